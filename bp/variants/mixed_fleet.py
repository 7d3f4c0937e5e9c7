"""One or more vehicle types: branching on their numbers, their orders and the fleet's price."""

import math
from collections.abc import Iterable, Iterator

from bp.branching.assignments import assignment_candidates
from bp.routing.fractional import Fractional
from bp.routing.state import SearchState
from bp.tree.candidate import Candidate, fractionality
from bp.variants.base import Variant
from masters.formulations.mixed_fleet import fleet_cost_row, type_groups
from pricing.arrays import floats

#: The price has weights in the thousands, which magnify the LP's noise.
_PRICE_INTEGRALITY = 1e-4


class MixedFleet(Variant):
    """Integral assignments of orders to types fix who drives each route."""

    def candidates(self, solution: Fractional) -> Iterable[Candidate]:
        formulation = solution.formulation
        groups = type_groups(formulation)
        return assignment_candidates(formulation, solution.master_solution, groups)


class FleetPrice(Variant):
    """Where fixed costs differ, their total is the first thing to branch on.

    That is not so where driving costs nothing, as under a tariff, since the total is then the
    objective. A lower limit on it would hold the LP at one value, where no cut or branching shows a
    gain and the duals fix nothing. So it waits until that side is past the cutoff.
    """

    def __init__(self, state: SearchState) -> None:
        self._bounds, self._row = state.bounds, fleet_cost_row(state.formulation)
        self._prices = floats([network.fixed_cost for network in state.formulation.networks])
        fleet = state.formulation.instance.fleet
        self._is_objective = not any(
            v.distance_cost or v.driving_cost or v.arrival_cost for v in fleet
        )

    def candidates(self, solution: Fractional) -> Iterator[Candidate]:
        row, lp = self._row, solution.master_solution
        if not row or len(set(row.weights or ())) < 2:
            return
        weights = row.by_network(len(self._prices))
        total = float(lp.values @ weights[lp.columns.networks])
        next_price = math.ceil(total) * self._prices.max() / weights.max()
        levels_the_lp = self._is_objective and next_price <= self._bounds.cutoff
        if fractionality(total) > _PRICE_INTEGRALITY and not levels_the_lp:
            yield Candidate("count", row, total, math.inf)
