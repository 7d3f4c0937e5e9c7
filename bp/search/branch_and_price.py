"""One run of branch-cut-and-price, from an instance to a checked result."""

from collections.abc import Sequence
from contextlib import ExitStack, nullcontext
from functools import partial

from bp.extensions import Extensions
from bp.results.infeasibility import explain
from bp.results.result import Result, build_result
from bp.routing.incumbent import TooLenient
from bp.routing.state import SearchState
from bp.runtime.ending import Ending, tell
from bp.runtime.events import COUNTS, Listener, Progress, Statistics, StoppedBy
from bp.runtime.history import History
from bp.runtime.limits import Clock
from bp.runtime.run import Run
from bp.search.checkpoint.saving import Saved, Saver, open_for
from bp.search.node import RoutingNodeSolver
from bp.search.parallel.team import Team, team_for
from bp.settings import Settings
from bp.tree.branch_and_bound import Tree
from instances import Instance, Route, check
from masters import SolverError
from pricing.cancellation import current_token


def branch_and_price(
    instance: Instance,
    settings: Settings,
    clock: Clock,
    listeners: Sequence[Listener],
    start: Sequence[Route] | None,
    extensions: Extensions | None = None,
) -> Result:
    """Solves an instance by branch-cut-and-price, within the limits that ``clock`` keeps.

    ``start`` is a feasible solution to improve on. A SolverError carries the result so far.

    A Python resource that its sums equal up to rounding is at first left to the checker. The sums
    are a relaxation, so all bounds hold, and every incumbent has passed the resource itself. If
    the checker refuses a plan, the search begins again with the resource in its networks, from the
    incumbent and the bound so far. Workers and a user's parts of the method always see it.
    """
    lenient = extensions is None and settings.threads == 1 and settings.scheduler is None
    with clock.watching(settings.memory_limit), ExitStack() as stack:
        current_token().threads = settings.threads
        saved = open_for(instance, settings)
        history, bound, earlier = History(), 0.0, Statistics()
        # The run's own listeners come first, so that they miss no step if another raises.
        own: list[Listener] = [history]

        def listen(progress: Progress) -> None:
            tell(clock, (*own, *listeners), progress, settings.gap)

        while True:
            early = partial(_before_the_search, instance, settings, clock, saved, start, bound)
            try:
                with clock.until_stopped():
                    run = Run(settings, clock, [listen])
                    solver = RoutingNodeSolver(instance, run, extensions, lenient=lenient)
                    state, tree = solver.state, solver.tree
                    team = team_for(instance, solver, stack)
                    if saved:
                        saved.restore(solver)
            except SolverError as error:
                error.result = early(error)
                raise
            if clock.stopped_by:
                return early()

            if settings.checkpoint is not None:
                own.append(stack.enter_context(Saver(solver)))
            if bound:
                run.bounds.prove_everywhere(bound, "the search that left rounding out")
            try:
                stopped_by = _search(state, tree, team, start, earlier.nodes)
            except TooLenient:
                lenient, start = False, state.incumbent.routes
                bound, earlier = run.bounds.overall, run.statistics
                earlier.nodes -= tree.in_a_node
                continue
            except SolverError as error:
                error.result = _conclude(
                    state, tree, history, earlier, "solver_failure", [str(error)]
                )
                raise
            return _conclude(state, tree, history, earlier, stopped_by, [])


def _search(
    state: SearchState, tree: Tree, team: Team | None, start: Sequence[Route] | None, spent: int
) -> StoppedBy | None:
    with state.run.clock.until_stopped():
        if start is not None:
            state.incumbent.offer(start, "start")
        with team or nullcontext():
            return None if tree.search(spent) else "node_limit"
    return state.run.clock.stopped_by


def _before_the_search(
    instance: Instance,
    settings: Settings,
    clock: Clock,
    saved: Saved | None,
    start: Sequence[Route] | None,
    proven: float,
    failure: SolverError | None = None,
) -> Result:
    """The result of a run that was stopped while it set up."""
    bound, resumed = (saved.bound, saved.routes) if saved else (proven, None)
    solutions = [routes for routes in (resumed, start) if routes is not None]
    best = min(solutions, key=lambda routes: check(instance, routes).objective, default=None)
    return build_result(
        instance,
        status="unknown" if best is None else "feasible",
        stopped_by="solver_failure" if failure else clock.stopped_by,
        routes=best,
        bound=bound if best is None else min(bound, check(instance, best).objective),
        root_bound=None,
        seconds=clock.elapsed,
        statistics=Statistics(seconds=clock.seconds()),
        settings=settings,
        reasons=[str(failure)] if failure else [],
    )


def _conclude(
    state: SearchState,
    tree: Tree,
    history: History,
    earlier: Statistics,
    stopped_by: StoppedBy | None,
    reasons: list[str],
) -> Result:
    ending = Ending.of(state.run, stopped_by)
    if ending.is_unproven:
        reasons = [state.bounds.why_unproven(ending.bound)]
    if ending.status == "infeasible":
        with state.run.clock.until_stopped():
            reasons = explain(state.formulation, state.run.clock)

    with state.run.clock.last_event():
        state.run.emit("end", ending.status)
    statistics = state.run.statistics
    for name in COUNTS:
        setattr(statistics, name, getattr(statistics, name) + getattr(earlier, name))
    statistics.history, statistics.tree = history.points, tree.listed()
    statistics.variables, statistics.constraints = (
        len(state.master.columns),
        len(state.master.rows),
    )
    statistics.seconds = state.run.clock.seconds()
    return build_result(
        state.formulation.instance,
        status=ending.status,
        stopped_by=ending.stopped_by,
        routes=state.incumbent.routes,
        bound=ending.bound,
        root_bound=ending.root_bound,
        seconds=state.run.clock.elapsed,
        statistics=statistics,
        settings=state.settings,
        reasons=reasons,
    )
