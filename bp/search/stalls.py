"""What a node does while column generation takes long: heuristics, and relaxed masters."""

import math
from contextlib import suppress

import attrs

from bp.colgen.loop import ColumnGeneration, Relaxation
from bp.colgen.stabilisation import StabilityCentre
from bp.heuristics import Heuristics
from bp.routing.state import SearchState
from bp.runtime.events import Progress
from bp.runtime.run import Run
from bp.trips.search import TripSearch
from masters import MasterSolution
from masters.formulations.relaxed import RelaxedFormulation
from masters.formulations.trips import TripFormulation
from masters.rows import LinearRow, is_cut

#: The heuristics get a turn after this much other work, or this share of all so far if more.
_LEAST_INTERVAL, _INTERVAL_SHARE = 1.0, 0.1
#: A relaxed LP may take this share of the run's work so far, and at least this much.
_WORK_SHARE, _LEAST_WORK = 0.25, 1.0
#: The trip relaxation also starts once the first LP has taken this many times ``stall_work``.
_PATIENCE = 5
#: The relaxed master's duals replace those of a master whose value lies this share above its own.
_FAR = 0.05


class _Enough(Exception):
    """A relaxed master has had its work."""


class Stalls:
    """Is called between the iterations of column generation."""

    def __init__(self, state: SearchState) -> None:
        self._state, self._run = state, state.run
        self._trips: TripSearch | None = None
        self._paid_until = 0.0
        self._relaxed = state.formulation.is_relaxation or not state.settings.relaxed_master

    def heuristics_have_run(self) -> None:
        self._paid_until = self._run.work

    def pause(
        self, heuristics: Heuristics, solution: MasterSolution, stalls: int
    ) -> StabilityCentre | None:
        """Gives the heuristics their share. After a stall, relaxations raise the bound."""
        centre, state, formulation = None, self._state, self._state.formulation
        if not self._trips and self._wants_trips(stalls):
            self._trips = TripSearch(state, lambda: self._share(heuristics, None, False))
        if self._trips:
            self._trips.take_turn()
            if state.bounds.node_is_closed:
                return None
        if stalls and not self._relaxed and (self._trips is None or self._trips.has_ended):
            self._relaxed = True
            if formulation.columns_are_routes and not state.lp.centre:
                centre = self._solve_with_one_resource()
        self._share(heuristics, solution, stalls > 0)
        return centre if centre and solution.value > (1 + _FAR) * centre.bound else None

    def _wants_trips(self, stalls: int) -> bool:
        """On long routes, heuristic pricing may go on for minutes before an exact call stalls."""
        state, settings = self._state, self._run.settings
        drags = not state.lp.centre and state.lp.work > _PATIENCE * settings.stall_work
        # A run that ends at the root is after the bound of the master as it stands.
        wanted = (stalls > 0 or drags) and settings.trips and not settings.root_only
        return (
            wanted
            and not state.formulation.is_relaxation
            and TripFormulation.applies(state.formulation)
        )

    def _share(
        self, heuristics: Heuristics, solution: MasterSolution | None, stalled: bool
    ) -> None:
        """Those that work on the master run only once the master is as solved as it will get."""
        earned = self._run.work - self._paid_until
        if earned < max(_LEAST_INTERVAL, _INTERVAL_SHARE * self._run.work):
            return
        if solution is None or not stalled:
            heuristics.advance(solution)
        else:
            if not self._state.lp.centre:
                # Not even the first LP is solved, so a better plan is the likeliest gain.
                heuristics.favour_dives(solution.value)
            heuristics.improve(Relaxation(solution, -math.inf, solution.duals, None, 0.0))
        self.heuristics_have_run()

    def _solve_with_one_resource(self) -> StabilityCentre | None:
        """Solves the node's LP over routes that keep one resource.

        It has the node's rows but its cuts, and every real route at no more than the real cost.
        Its duals leave no real route a negative reduced cost, so in-out steps can start from them.
        """
        state, real = self._state, self._run
        chosen = [(each.network, each.best_relaxation) for each in state.pricers.labellers]
        if not any(relaxation and relaxation.dualised for _, relaxation in chosen):
            return None
        real.statistics.relaxed_masters += 1
        networks = [(r.network(own), r.dualised) if r else (own, ()) for own, r in chosen]
        kept = (row for row in state.master.rows.rows if not is_cut(row))
        # A resource that is left out measures nothing.
        rows = [row for row in kept if not (isinstance(row, LinearRow) and row.is_gauged)]
        most_work = max(_LEAST_WORK, _WORK_SHARE * real.work)

        def listen(progress: Progress) -> None:
            self._prove(run.bounds.node)
            if run.work > most_work:
                raise _Enough

        settings = attrs.evolve(
            real.settings, root_only=True, elementary=False, relaxation_bounds=False, in_out=False
        )
        run = Run(settings, real.clock, [listen])
        relaxed = SearchState(RelaxedFormulation(state.formulation, rows, networks), run)
        # A master holds a path once, so it must be at the cost that its own pricing finds.
        known = list(state.master.columns)
        paths = (((k,), [c.path for c in known if c.network == k]) for k in range(len(networks)))
        relaxed.master.add_columns(relaxed.pricers.cheapest_columns(paths))
        relaxed.master.box = state.master.box
        found = None
        with suppress(_Enough):
            found = ColumnGeneration(relaxed.lp).solve()
        real.count(run.work)
        self._prove(run.bounds.node)
        if found is None:
            return None
        return StabilityCentre(dict(zip(rows, found.point.tolist(), strict=False)), found.bound)

    def _prove(self, bound: float) -> None:
        before = self._state.bounds.overall
        self._state.bounds.prove(bound, "a master with relaxed pricing")
        if self._state.bounds.overall > before:
            self._run.emit("bound", "relaxed master")
