"""The smaller budgets that a plan under a tariff might be squeezed into.

A shorter route gains nothing until it drops a band, and other routes must grow to let it. Annealing
seldom gets there. Under a budget the band is dropped first, and the customers that this displaces
get ever dearer until the routes make room for them.
"""

import math
from collections.abc import Sequence
from random import Random

import attrs

from bp.heuristics.fleets import Counts, Fleets
from masters import Formulation
from pricing import Column

#: A budget is below the plan's cost by this share of a step of the tariff.
_LEAST_CUT = 0.02
#: Fleets are ranked by the customers that a try is expected to leave out. For a new one that is
#: a constant, and so many for each vehicle that changes and for each step in its price.
_UNTRIED, _PER_VEHICLE, _PER_STEP = 0.3, 0.15, 0.2
#: For another it is the fewest so far, and so many for each try.
_PER_TRY = 0.3


@attrs.frozen
class Target:
    """Vehicles by type, what their routes may cost beyond the first bands, and routes within that.

    The fleet is paid for whether it drives or not, or longer bands would use up its price.
    """

    fleet: Counts
    budget: float
    start: Sequence[Column]


class Budgets:
    """Proposes targets in turn. The formulation has one network for each vehicle type."""

    def __init__(self, formulation: Formulation, fleets: Fleets, rng: Random) -> None:
        self._fleets, self._rng = fleets, rng
        self._fixed_costs = [network.fixed_cost for network in formulation.networks]
        self.step = formulation.scale.tariff_step
        #: The cost to beat, and for each fleet near that plan's its rank and its tries.
        self._cost, self._ranks = math.inf, dict[Counts, tuple[float, int]]()

    def next_below(self, routes: Sequence[Column], cost: float) -> Target | None:
        """A target that would beat the plan of these routes and this cost, if there is one."""
        if not self.step:
            return None
        fleets, limit = self._fleets, cost - _LEAST_CUT * self.step
        if cost != self._cost:
            own = fleets.of(routes)
            near = (each for each in fleets.around(own) if fleets.cost(each) <= limit)
            self._cost, self._ranks = cost, {each: (self._guess(each, own), 0) for each in near}
        if not self._ranks:
            return None
        fleet = min(self._ranks, key=lambda f: self._ranks[f][0] + _PER_TRY * self._ranks[f][1])
        budget = limit - fleets.cost(fleet)
        extra = {route.path: route.cost - self._fixed_costs[route.network] for route in routes}
        start = fleets.fitted(self._rng.sample(routes, len(routes)), fleet)
        start.sort(key=lambda route: extra[route.path] and self._rng.random())
        while start and math.fsum(extra[route.path] for route in start) > budget:
            start.pop()
        return Target(fleet, budget, start)

    def note(self, target: Target, absent: float) -> None:
        """Records how many customers a try has left out at best."""
        fewest, tries = self._ranks[target.fleet]
        self._ranks[target.fleet] = min(fewest, absent) if tries else absent, tries + 1

    def _guess(self, fleet: Counts, own: Counts) -> float:
        vehicles = sum(abs(a - b) for a, b in zip(fleet, own, strict=True))
        steps = abs(self._fleets.cost(fleet) - self._fleets.cost(own)) / self.step
        return _UNTRIED + _PER_VEHICLE * vehicles + _PER_STEP * steps
