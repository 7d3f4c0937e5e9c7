"""Long routes under a tariff: a bound from the least total length that each fleet must drive."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from bp.routing.state import SearchState
from bp.variants.base import Root, Variant
from bp.variants.least_length import LeastLength
from masters import SolverError
from masters.bounds.total_length import TotalLength

#: Routes with this many orders on average are slow to price on a band's network.
_LONG_ROUTE = 10
#: Column generation goes first, for this many times ``stall_work``, with long routes and without.
_LONG_WAIT, _SHORT_WAIT = 1, 40
#: The work for each unit of column generation's: with long routes and the best bound, and else.
_LEADING_SHARE, _TRAILING_SHARE = 9.0, 0.5
#: The work of one LP of the aggregate relaxation.
_LP_WORK = 3e-4


class TotalLengthBound(Variant):
    """Benders decomposition, in turns with the column generation of a root that takes long.

    A band's network limits a length that costs nothing, so few of its labels dominate each other.
    Here a small MIP chooses the bands, and routes pay for their distance alone, as in a classic
    problem. The LP of those routes tells the MIP how long the routes of its fleet must be in all.
    """

    def __init__(self, state: SearchState) -> None:
        self._state, self._run = state, state.run
        self._steps: Iterator[float] = iter(())
        self._credit = self._paid_until = self._bound = 0.0

    def root_bound(self, root: Root) -> float:
        self._steps = self._decompose(root.improve)
        wait = _LONG_WAIT if self._has_long_routes() else _SHORT_WAIT
        self._paid_until = self._state.lp.work + wait * self._run.settings.stall_work
        return 0.0

    def between_iterations(self) -> None:
        run, bounds, earned = self._run, self._run.bounds, self._state.lp.work - self._paid_until
        if earned < 0 or run.statistics.nodes > 1 or not self._state.incumbent.routes:
            return
        trailing = self._bound and bounds.overall > bounds.overall_from(self._bound)
        leading = self._has_long_routes() and not trailing
        self._credit += earned * (_LEADING_SHARE if leading else _TRAILING_SHARE)
        self._paid_until += earned
        while self._credit > 0 and not bounds.node_is_closed:
            before, self._bound = run.work, next(self._steps, -math.inf)
            if self._bound == -math.inf:
                self._paid_until = math.inf
                return
            self._credit -= run.work - before
            if bounds.overall_from(self._bound) > bounds.overall:
                bounds.prove_everywhere(min(self._bound, bounds.objective), "the total length")
                run.emit("bound", "total length")

    def _has_long_routes(self) -> bool:
        routes = self._state.incumbent.routes or ()
        return 0 < _LONG_ROUTE * len(routes) <= self._state.formulation.orders.count

    def _decompose(self, improve: Callable[[float], None]) -> Iterator[float]:
        """Yields rising bounds. If the solver fails, column generation goes on alone."""
        state, run = self._state, self._run

        def spent(work: float) -> None:
            run.count(work)
            improve(run.settings.heuristic_share * work)

        fleets = TotalLength(state.formulation, run.settings.solver)
        lengths = LeastLength(state, fleets, spent)
        with suppress(SolverError):
            while True:
                before = fleets.lps
                with run.clock.spending("mip"):
                    proposal = fleets.propose(run.clock.remaining())
                run.count(_LP_WORK * (fleets.lps - before))
                yield proposal.bound
                if not (cut := lengths.cut(proposal)):
                    return
                fleets.cut(*cut)
                run.statistics.length_cuts += 1
