"""The parts of one search on a routing instance, and how they are joined."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial

import numpy as np

from bp.colgen.loop import ColumnGeneration
from bp.colgen.node_lp import NodeLp
from bp.colgen.stabilisation import StabilityCentre
from bp.routing.dual_guess import guess_duals
from bp.routing.incumbent import Incumbent
from bp.routing.pricers import Pricers
from bp.runtime.run import Run
from bp.tree.candidate import INTEGRALITY, fractionality
from instances import Sum
from masters import Formulation, Master, MasterSolution
from masters.rows import LinearRow
from pricing.arrays import Floats
from pricing.pricer import PricerMaker

#: The solutions in a row in which a cut may be idle.
_CUT_PATIENCE = 1


class SearchState:
    """Gives a formulation its master, pricers and incumbent, and joins them to a run.

    ``lp`` is the master and the pricers as the generic search sees them.
    """

    def __init__(
        self, formulation: Formulation, run: Run, own_pricers: Sequence[PricerMaker] = ()
    ) -> None:
        self.formulation, self.run = formulation, run
        self.settings, self.bounds = run.settings, run.bounds
        self.master = Master(formulation, run.settings.solver, dense=run.settings.dense_simplex)
        self.pricers = Pricers(self.master, run.settings, own_pricers)
        self.lp = NodeLp(run, self.master, self.pricers, self.pricers.note)
        self.incumbent = Incumbent(
            formulation.instance,
            run.bounds,
            partial(run.emit, "incumbent"),
            warn=not formulation.is_relaxation,
            lenient=formulation.is_lenient,
        )
        self.incumbent.measure_in(formulation, use_step=run.settings.granularity)
        #: The row of each sum that a user's rule has offered, so that it keeps its pseudo-costs.
        self.sums: dict[Sum, LinearRow] = {}

    def column_generation(
        self, pause: Callable[[MasterSolution, int], StabilityCentre | None] = lambda *_: None
    ) -> ColumnGeneration[MasterSolution]:
        """Makes a column generation loop on this master and these pricers."""
        return ColumnGeneration(self.lp, self.offer_if_integral, self._guess_duals, pause)

    def _guess_duals(self) -> Floats | None:
        routes = self.incumbent.routes
        return guess_duals(self.master, self.pricers.columns_of(routes)) if routes else None

    def age_cuts(self, solution: MasterSolution) -> None:
        """Drops the cuts that have been idle for too long."""
        if self.settings.cut_ageing:
            self.run.statistics.aged_cuts += self.master.age_cuts(solution, _CUT_PATIENCE)

    def forbid_cycles(self, solution: MasterSolution, largest: float) -> bool:
        """Grows the ng-neighbourhoods against the solution's cycles, and says whether any grew."""
        if self.pricers.by_inspection or not self.settings.ng_growth:
            return False
        most_used = solution.columns.take(np.argsort(-solution.values, kind="stable"))
        if not self.pricers.forbid_cycles(most_used, largest):
            return False
        self.run.statistics.ng_growths += 1
        self.master.keep_columns(self.pricers.admits(self.master.columns))
        return True

    def offer_if_integral(self, solution: MasterSolution, source: str = "master") -> bool:
        """Offers an LP solution that amounts to routes, and says if the incumbent is as cheap.

        Columns of one signature can stand in for each other, so it is enough that they add up
        to an integer. The cheapest of them is then no dearer than their mixture.
        """
        if solution.uses_artificials:
            return False
        if not solution.columns.elementary(self.formulation.orders.groups).all():
            return False
        totals: dict[Hashable, float] = {}
        cheapest = {}
        for k in np.argsort(-solution.columns.costs):
            column = solution.columns[k]
            key = self.formulation.signature(column)
            totals[key] = totals.get(key, 0.0) + solution.values[k]
            cheapest[key] = column
        if any(fractionality(total) > INTEGRALITY for total in totals.values()):
            return False
        chosen = [cheapest[key] for key, total in totals.items() for _ in range(round(total))]
        if sum(column.cost for column in chosen) < self.bounds.objective:
            self.incumbent.offer(self.formulation.routes(chosen), source)
        # The checker may have rejected them, or the LP not have paid in full for their stations.
        return self.bounds.meets(solution.value)
