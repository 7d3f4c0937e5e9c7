"""ng-neighbourhoods (Baldacci, Mingozzi and Roberti 2011): which cycles a route may not make."""

from collections.abc import Sequence

import attrs
import numpy as np

from pricing.arrays import Floats, Ints, Mask
from pricing.columns import Columns
from pricing.networks.network import Network
from pricing.networks.vertices import Orders
from pricing.resources.requests import Requests


@attrs.frozen(eq=False)
class Neighbourhoods:
    """The ng-neighbourhoods, which say what customers a route remembers at each vertex.

    A route may return to a customer only once it has forgotten it. Every elementary route is an
    ng-route, so bounds over ng-routes hold, whatever the neighbourhoods.

    Parameters
    ----------
    members
        A mask by vertex and group. Where it is true, a route that remembers that customer still
        does so after passing that vertex.
    groups
        The customer of each vertex, as in ``Network.groups``.
    """

    members: Mask
    groups: Ints

    @classmethod
    def nearest(cls, distance: Floats, groups: Ints, size: int) -> "Neighbourhoods":
        """Makes the neighbourhood of each vertex from the customers that are nearest to it.

        Parameters
        ----------
        distance
            A matrix by tail and head. The shorter of the two directions counts.
        groups
            The customer of each vertex, as in ``Network.groups``.
        size
            The number of customers in a neighbourhood. That includes the vertex's own, if it has
            one.
        """
        apart = _apart(distance, groups, groups.max() + 1)
        nearest = 1 + np.argsort(apart[:, 1:], axis=1, kind="stable")[:, :size]
        members = np.zeros(apart.shape, dtype=bool)
        np.put_along_axis(members, nearest, True, axis=1)
        return cls(members, groups)

    def forbidding(self, columns: Columns, largest: float = np.inf) -> "Neighbourhoods":
        """Grown to forbid the cycles of ``columns``, where no set then exceeds ``largest``.

        Returns itself when there is nothing to add.
        """
        members = self.members.copy()
        for column in columns.take(~columns.elementary(self.groups)):
            last_seen: dict[int, int] = {}
            for position, group in enumerate(self.groups[list(column.path)].tolist()):
                between = list(column.path[last_seen.get(group, position) + 1 : position])
                last_seen[group] = position
                lacking = [v for v in between if not members[v, group]]
                if group and lacking and members[lacking].sum(axis=1).max() < largest:
                    members[lacking, group] = True
        return (
            self if np.array_equal(members, self.members) else attrs.evolve(self, members=members)
        )


def first_neighbourhoods(orders: Orders, networks: Sequence[Network], size: int) -> Neighbourhoods:
    """The nearest customers of each vertex, of whom a request counts as its pickup.

    No path repeats a delivery without its pickup, so deliveries need not be remembered. Nor need
    the pickups that the windows keep a path from coming back to.
    """
    paired = [r for network in networks for r in network.resources if isinstance(r, Requests)]
    if not paired:
        return Neighbourhoods.nearest(orders.apart, orders.groups, size)
    pickups, deliveries = np.transpose(paired[0].pairs)
    apart, groups = np.minimum(orders.apart, orders.apart.T), orders.groups.copy()
    on_cycles = np.any([each.on_cycles for each in paired], axis=0)
    on_cycles[pickups, range(len(pickups))] = True
    nearer = np.minimum(apart[:, pickups], apart[:, deliveries])
    apart[:, pickups], apart[:, deliveries] = np.where(on_cycles, nearer, np.inf), np.inf
    by_group = apart[:, np.unique(groups, return_index=True)[1]]
    by_group[:, 0] = np.inf
    members = np.zeros(by_group.shape, dtype=bool)
    np.put_along_axis(members, np.argsort(by_group, axis=1, kind="stable")[:, :size], True, axis=1)
    groups[deliveries] = 0
    return Neighbourhoods(members & np.isfinite(by_group), groups)


def cut_to(near: Neighbourhoods, distance: Floats, size: int) -> Neighbourhoods:
    """Keeps up to ``size`` members of each neighbourhood, the nearest by ``distance``."""
    apart = _apart(distance, near.groups, near.members.shape[1])
    order = np.lexsort((apart, ~near.members), axis=1)
    kept = np.zeros_like(near.members)
    np.put_along_axis(kept, order[:, :size], True, axis=1)
    return attrs.evolve(near, members=near.members & kept)


def _apart(distance: Floats, groups: Ints, count: int) -> Floats:
    """How far each vertex is from each of ``count`` groups, the shorter way.

    Its own comes before all, and one without a vertex, such as a request's delivery, after all.
    """
    present, first = np.unique(groups, return_index=True)
    apart = np.full((len(groups), count), np.inf)
    apart[:, present] = np.minimum(distance, distance.T)[:, first]
    apart[np.arange(len(groups)), groups] = -np.inf
    return apart
