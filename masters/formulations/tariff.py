"""The master of a hired fleet, whose routes are priced by distance band.

A column is a route together with a band b that is long enough for it, and costs that band's price::

    minimise  sum over bands b, and routes r no longer than starts[b + 1], of prices[b] x[r, b]

The rows are those of set partitioning. A route is thus also offered in the bands above its own,
which no optimum makes use of. The number of routes in any set of bands is integral.
"""

import math
from collections.abc import Iterator

import numpy as np

from masters.formulations.compartments import goods
from masters.formulations.mixed_fleet import LARGEST_WEIGHT
from masters.formulations.set_partitioning import Formulation
from masters.rows import ArcRow, Role
from pricing.arrays import Floats, floats

#: A capacity serves as a unit only if the largest vehicle counts for at most so many of it.
_MOST_UNITS = 12


def band_groups(formulation: Formulation) -> list[tuple[int, ...]]:
    """The networks of each band together with those above it, and of each band alone."""
    groups = []
    for networks in formulation.fleets:
        groups += [networks[first:] for first in range(1, len(networks))]
        groups += [(network,) for network in networks if len(networks) > 1]
    return list(dict.fromkeys(groups))


def step_rows(formulation: Formulation) -> list[ArcRow]:
    """Sums that count the routes' prices in whole steps: above each type's first band, and in all.

    Two routes in a second band cost about as much as one in the first and one in the third. So a
    branching on one band only moves the fraction to another, while one on these sums does not.
    """
    step = formulation.scale.tariff_step
    if not step or all(len(own) < 2 for own in formulation.fleets):
        return []
    prices = floats([network.fixed_cost for network in formulation.networks])
    first = floats(
        [prices[formulation.fleets[each.vehicle][0]] for each in formulation.subproblems]
    )
    sums = ((prices - first) / step).round(), (prices / step).round()
    return list(dict.fromkeys(_row("branch", w) for w in sums if 0 < w.max() <= LARGEST_WEIGHT))


def room_rows(formulation: Formulation) -> Iterator[ArcRow]:
    """The rounded capacity inequalities on all orders, with each capacity in turn as the unit.

    A vehicle counts for its room in that unit, rounded up. Together the routes have room for all
    goods, and the sum is whole, so the goods are rounded up too. That fails if routes can reload.
    """
    for demands, rooms in () if formulation.orders.visits else goods(formulation):
        for size in np.unique(rooms[(rooms > 0) & (rooms * _MOST_UNITS >= rooms.max())]):
            if size < math.inf:
                weights = np.maximum(np.ceil(rooms / size - 1e-5), rooms > 0)
                # Large enough for every vehicle to fit its units, the tolerance included.
                unit = (rooms[weights > 0] / weights[weights > 0]).max()
                if (least := math.ceil(demands.sum() / unit - 1e-9)) > 1:
                    yield _row("fleet", weights, least)


def _row(role: Role, weights: Floats, lower: float = -math.inf) -> ArcRow:
    networks = np.flatnonzero(weights)
    whole = tuple(weights[networks].astype(int).tolist())
    return ArcRow(role, (0,), lower, networks=tuple(networks.tolist()), weights=whole)
