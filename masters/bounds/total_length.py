"""The aggregate relaxation of a tariff, with Benders cuts on the total length of the routes."""

from collections import defaultdict

import attrs
import numpy as np

from instances import DeclaredResource, Instance, Tariff
from masters.bounds.aggregate import AggregateRelaxation
from masters.bounds.legs import Legs
from masters.formulations.set_partitioning import Formulation
from pricing.arrays import Floats, floats
from pricing.resources.contract import stretched

#: The features under which a solution's length is the cost of the same routes in ``by_length``.
_KEPT = frozenset(
    {
        *("capacity", "products", "windows", "mixed_fleet", "open_routes", "split_orders"),
        *("tariff", "rest", "max_leg", "max_driving", "forbidden_arcs", "arrival_cost"),
        *("tanks", "flexible_compartments", "resources", "constraints", "variables"),
    }
)
_MOST_NODES = 2000
#: Where a last band is held to its end, a unit beyond it counts for this many more.
_STEEP = 4.0


@attrs.frozen
class Proposal:
    """No solution costs less than ``bound``, and the relaxation reaches that with this fleet.

    ``counts`` are the routes of each band, and ``room`` the total length that those bands allow.
    ``banded_room`` also counts what lies beyond their ends at the steep rate. There are no routes
    if the solver has failed or run out of time.
    """

    bound: float
    counts: tuple[int, ...]
    room: float
    banded_room: float


class TotalLength(AggregateRelaxation):
    """Chooses whole numbers of routes in each band, which must have room for the least length."""

    def __init__(self, formulation: Formulation, solver: str) -> None:
        super().__init__(formulation, solver)
        self._ends = floats([band.end if band.end < np.inf else 0.0 for band in self.bands])
        for k, beyond in self._beyond.items():
            self._mip.require(0.0, (self._length[0][k : k + 1], 1.0), (beyond, -1.0))

    @staticmethod
    def applies(formulation: Formulation) -> bool:
        """Whether there is a tariff, and the relaxation's totals can be the routes' lengths."""
        instance = formulation.instance
        if formulation.is_relaxation or not {"tariff"} <= instance.features <= _KEPT:
            return False
        return not Legs(formulation.orders, instance.distances).shortens_any

    @property
    def lps(self) -> int:
        """The LPs that have been solved so far."""
        return self._mip.lps

    def by_length(self) -> Instance:
        """The instance with any number of vehicles, which pay for their distance alone.

        It has a type for each band, which keeps to the band's end, and then one for each of the
        instance's types, which does not. A last band may pass its end, at a steep rate.
        """
        instance, costs = self._instance, ("fixed_cost", "driving_cost", "arrival_cost")
        free = {"tariff": None, "count": None, "min_count": 0, "distance_cost": 1.0}
        types = [v.replace(**free, **dict.fromkeys(costs, 0.0)) for v in instance.fleet]
        fleet, limited = [], defaultdict[float, list[str]](list)
        for k, band in enumerate(self.bands):
            # A route that passes the end within the tolerance pays for nothing beyond it.
            edges = 0.0, stretched(band.end)
            steep = Tariff(edges, (0.0,), _STEEP) if k in self._beyond else None
            fleet.append(types[band.type].replace(name=f"band {k}", tariff=steep))
            if band.rate_beyond is None and band.end < np.inf:
                limited[band.end].append(fleet[-1].name)
        fleet += [vehicle.replace(name=f"type {k}") for k, vehicle in enumerate(types)]
        legs = tuple(map(tuple, instance.distance.tolist()))
        limits = [
            DeclaredResource(f"end {k}", per_arc=legs, limit=end, vehicles=tuple(names))
            for k, (end, names) in enumerate(limited.items())
        ]
        return instance.replace(fleet=fleet, resources=limits, constraints=(), variables=())

    def propose(self, seconds: float) -> Proposal:
        """Solves the relaxation with the cuts so far."""
        bound = self._mip.bound(*self._costs, seconds=seconds, most_nodes=_MOST_NODES)
        routes, (length, legs) = self._mip.solution[self._routes], self._length
        room = np.maximum(routes * self._ends, legs.unit * self._mip.solution[length]).sum()
        beyond = legs.unit * sum(self._mip.solution[each].sum() for each in self._beyond.values())
        counts = tuple(routes.round().astype(int).tolist())
        return Proposal(bound, counts, room, room + _STEEP * beyond)

    def cut(self, constant: float, rates: Floats) -> None:
        """Adds that the length is at least ``constant`` plus a rate for each route.

        That must hold for the cost of all solutions of ``by_length``, with ``rates`` by its types.
        A band takes the better of its own rate and that of its type, and a last band then counts
        what lies beyond its end as ``by_length`` does. A rate of minus infinity is not known, and
        such a route switches the cut off.
        """
        (length, legs), count = self._length, len(self.bands)
        own, of_type = rates[:count], rates[count + self._types]
        off = -max(0.0, constant) - self._orders.count * rates.max(initial=0.0)
        steep = [(b, _STEEP * legs.unit) for k, b in self._beyond.items() if own[k] > of_type[k]]
        per_route = np.maximum(own, of_type).clip(min=off)
        self._mip.require(constant, (length, legs.unit), (self._routes, -per_route), *steep)
