"""The cheaper fleets that a plan might be squeezed into."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from operator import le

import numpy as np

from masters import Formulation
from masters.bounds.fleet import cheapest_fleet
from masters.formulations.compartments import goods
from pricing import Column

#: Numbers of routes, by vehicle type.
Counts = tuple[int, ...]

#: A fleet near another has up to so many vehicles less, and up to so many more of one type.
_MOST_SOLD, _MOST_BOUGHT = 2, 3


class Fleets:
    """Proposes fleets in turn. The formulation has one network for each vehicle type."""

    def __init__(self, formulation: Formulation, solver: str) -> None:
        self._formulation, self._solver = formulation, solver
        fleet, orders = formulation.instance.fleet, formulation.orders
        self._fixed_costs = np.array([network.fixed_cost for network in formulation.networks])
        self._least = [vehicle.min_count for vehicle in fleet]
        #: All the vehicles that a plan can use.
        self.whole: Counts = tuple(
            orders.count if v.count is None else min(v.count, orders.count) for v in fleet
        )
        trips = 1 + sum(orders.visits.values())
        #: For each kind of goods, the share of it that a vehicle of each type can carry.
        self._shares = [
            np.minimum(trips * rooms / demands.sum(), 2)
            for demands, rooms in goods(formulation)
            if demands.any()
        ]
        self._cheapest: list[Counts] | None = None
        self._tries: Counter[Counts] = Counter()

    def of(self, routes: Sequence[Column]) -> Counts:
        """The fleet that these routes use."""
        used = Counter(route.network for route in routes)
        return tuple(used[vehicle] for vehicle in range(len(self.whole)))

    def cost(self, counts: Counts) -> float:
        """The fixed costs of a fleet."""
        return float(self._fixed_costs @ counts)

    def next_below(self, counts: Counts) -> Counts | None:
        """A cheaper fleet with room for all goods: of those least tried, the roomiest."""
        options = [
            other
            for other in dict.fromkeys([*self._near(counts), *self._cheapest_of_all()])
            if self.cost(other) < self.cost(counts) and any(other) and self._room(other) >= 1
        ]
        # What fits a fleet also fits one with more vehicles.
        options = [a for a in options if not any(a != b and all(map(le, a, b)) for b in options)]
        if not options:
            return None
        chosen = min(options, key=lambda other: (self._tries[other], -self._room(other)))
        self._tries[chosen] += 1
        return chosen

    def around(self, counts: Counts) -> list[Counts]:
        """The fleet itself and those near it that have room for all goods."""
        more = (tuple(n + (v == k) for v, n in enumerate(counts)) for k in range(len(counts)))
        near = dict.fromkeys([counts, *self._near(counts), *more])
        return [c for c in near if any(c) and self._room(c) >= 1 and all(map(le, c, self.whole))]

    def fitted(self, routes: Sequence[Column], counts: Counts) -> list[Column]:
        """The routes on that fleet. The shortest move to other types, or are left out."""
        spare, kept, others = list(counts), [], []
        for route in sorted(routes, key=lambda route: -len(route.path)):
            if spare[route.network]:
                spare[route.network] -= 1
                kept.append(route)
            else:
                others.append(route)
        vehicles = (vehicle for vehicle, left in enumerate(spare) for _ in range(left))
        return kept + [Column(r.path, r.cost, v) for r, v in zip(others, vehicles, strict=False)]

    def _room(self, counts: Counts) -> float:
        return min((float(shares @ counts) for shares in self._shares), default=math.inf)

    def _near(self, counts: Counts) -> Iterator[Counts]:
        types = range(len(counts))
        used = [vehicle for vehicle in types if counts[vehicle] and self._fixed_costs[vehicle]]
        for number in range(1, _MOST_SOLD + 1):
            for sold in itertools.combinations_with_replacement(used, number):
                for bought, more in itertools.product(types, range(_MOST_BOUGHT + 1)):
                    other = tuple(counts[v] - sold.count(v) + more * (v == bought) for v in types)
                    if all(self._least[v] <= other[v] <= self.whole[v] for v in types):
                        yield other

    def _cheapest_of_all(self) -> list[Counts]:
        if self._cheapest is None:
            formulation = self._formulation
            found = cheapest_fleet(formulation, self._solver, formulation.rows().arc_rows)
            self._cheapest = [tuple(map(int, found.counts))] if found else []
        return self._cheapest
