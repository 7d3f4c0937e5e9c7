"""The column generation loop, which solves the linear relaxation of a node."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any, Generic

import attrs
import numpy as np

from bp.colgen.farley import farley_bound
from bp.colgen.in_out import InOut
from bp.colgen.node_lp import NodeLp
from bp.colgen.protocols import PricingResult, Solution
from bp.colgen.stabilisation import BoxStep, Smoothing, StabilityCentre
from bp.runtime.bounds import capped_gap
from bp.runtime.limits import TimeUp
from masters.solvers import SolverError
from pricing.arrays import Floats
from pricing.stages import Stage

#: In the master's unit, and looser than the LP's dual tolerance, or a column could return for ever.
_THRESHOLD = 1e-7
#: The share of ``columns_per_iteration`` that each stage is asked for.
_COLUMN_SHARE = {Stage.GREEDY: 0.4, Stage.CAREFUL: 2 / 3, Stage.EXACT: 1.0}
#: A heuristic stage that finds fewer columns than this has run dry.
_FEW = 10
#: After cuts or branching, so many pricing calls often suffice, so smoothing waits for them.
_UNSMOOTHED = 15
#: The most iterations that the greedy stage sits out when it keeps running dry.
_MOST_SKIPS = 8
#: Column generation ends when it could gain no more than this share of the gap.
_TAIL = 0.03
#: A value stands still if so many iterations lower it by less than this share of the gap.
_STILL_ITERATIONS, _STILL = 5, 0.005
#: How often the cost of the artificial variables is raised before the master is given up.
_MOST_RAISES = 20
#: What the next stage may cost, in iterations at this one: above the first the loop starts a stage
#: lower, and below the second it goes on to the next stage when this one runs dry.
_STEP_DOWN, _STEP_UP = 3, 10
#: The work of a quick pricing call, as a share of ``stall_work``.
_QUICK_CALL = 0.02


class PricingTooSlow(Exception):
    """An exact pricing call ran over its limit on work."""


@attrs.frozen(eq=False)
class Relaxation(Generic[Solution]):
    """A solved linear relaxation.

    A solution costs at least ``bound`` plus the reduced cost of any one of its columns, under the
    duals ``point``. ``duals`` are those duals as the subproblems took them, and ``pricing_work`` is
    the work of that exact pricing call, and ``least`` has its bound on each subproblem.
    """

    solution: Solution
    bound: float
    point: Floats
    duals: Any
    pricing_work: float
    least: Floats = attrs.Factory(lambda: np.zeros(0))


class ColumnGeneration(Generic[Solution]):
    """Prices in stages, from heuristic to exact, at stabilised duals.

    Parameters
    ----------
    lp
        The master and the pricing problem, as they stand at the node in hand.
    is_integral
        Offers an LP solution to the incumbent, and says whether the incumbent is then as cheap.
    guess_duals
        A guess at the duals of the partitioning rows, to start the box step from, or None.
    pause
        Is called between iterations with the master's solution and the number of exact calls that
        have stalled so far. It must leave the master as it is, and may return better duals.
    first_stage
        The first stage that the pricing problem has.
    ceiling
        A cost that the optimum does not exceed if there is a solution. With one there is no phase
        one: the artificial variables get dearer until the bound passes it or the cutoff.
    is_enough
        Says whether an LP solution without artificial variables will do, whatever pricing may find.
    """

    def __init__(
        self,
        lp: NodeLp[Solution],
        is_integral: Callable[[Solution], bool] = lambda _: False,
        guess_duals: Callable[[], Floats | None] = lambda: None,
        pause: Callable[[Solution, int], StabilityCentre | None] = lambda *_: None,
        *,
        first_stage: Stage = Stage.GREEDY,
        ceiling: float | None = None,
        is_enough: Callable[[Solution], bool] = lambda _: False,
    ) -> None:
        self._first, self._ceiling, self._is_enough = first_stage, ceiling, is_enough
        self._lp, self._run, self._master = lp, lp.run, lp.master
        self._is_integral, self._guess_duals, self._pause = is_integral, guess_duals, pause
        self._box, self._in_out = BoxStep(lp.master), InOut(lp.run.settings.stall_work)
        #: How often the greedy stage has run dry in a row, and the iterations that it now sits out.
        self._dry = self._skips = 0
        #: Whether the last exact call that finished has found columns.
        self._heuristics_missed = False
        self._last_work = {listed: dict.fromkeys(Stage, 0.0) for listed in (False, True)}
        self._lp_work = 0.0
        #: The best bound of the solve in hand, or of the last one. Phase one has no part in it.
        self.best: Relaxation[Solution] | None = None

    def solve(self, work_limit: float = math.inf) -> Relaxation[Solution] | None:
        """Solves the relaxation, or returns None once the node is proven to be of no interest.

        Raises PricingTooSlow if one pricing call takes more than ``work_limit``.
        """
        run, master = self._run, self._master
        self._start_box()
        self.best = None
        for _ in range(_MOST_RAISES):
            relaxation = self._converge(work_limit)
            if relaxation is None:
                return None
            if not relaxation.solution.uses_artificials:
                duals = dict(zip(master.row_keys, relaxation.point.tolist(), strict=True))
                self._lp.centre = StabilityCentre(duals, relaxation.bound)
                if run.settings.box_step:
                    self._box.settle(relaxation.point)
                return relaxation
            if self._ceiling is None and self._fails_phase_one(work_limit):
                run.bounds.prove(math.inf)
                return None
            master.raise_artificial_cost()
        raise SolverError("the master is neither feasible nor provably infeasible within tolerance")

    def start_from(self, point: Floats) -> None:
        """Prices at a guess at all duals, and stabilises the next solve around it."""
        run, master = self._run, self._master
        priced, value = self._price(point, self._lowest_stage()), master.dual_value(point)
        bound = value + self._lp.pricing.least_total(priced.bounds, run.bounds.node_cutoff)
        self._closes_node(self._tightened(value, bound, priced.bounds))
        self._add(priced, None)
        duals = dict(zip(master.row_keys, point.tolist(), strict=True))
        self._lp.centre = StabilityCentre(duals, bound)
        if run.settings.box_step:
            self._box.guess(point[: master.partition_size])

    def estimate(self, iterations: int) -> Solution:
        """Solves the master after some rounds of heuristic pricing. That proves nothing."""
        self._start_box()
        stage = self._lowest_stage()
        solution = self._lp.solve_master()
        for _ in range(iterations):
            added = self._add(self._price(solution.duals, stage), None)
            if added < _FEW and stage == Stage.GREEDY:
                stage = Stage.CAREFUL
                added += self._add(self._price(solution.duals, stage), None)
            if not (added or self._widen(solution)):
                break
            solution = self._solve_master()
        return solution

    def approximate(self) -> Solution:
        """Prices heuristically until the master's value stands still. That proves nothing."""
        run, values = self._run, deque[float](maxlen=_STILL_ITERATIONS)
        solution, stage = self._solve_master(), self._lowest_stage()
        while True:
            run.statistics.iterations += 1
            values.append(solution.value)
            gap = abs(capped_gap(run.bounds.node_cutoff, solution.value))
            still = len(values) == values.maxlen and values[0] - values[-1] <= _STILL * gap
            added = 0 if still else self._add(self._price(solution.duals, stage), None)
            if added < _FEW and stage == Stage.GREEDY and not still:
                stage = Stage.CAREFUL
            elif not added:
                if not self._widen(solution):
                    break
                values.clear()
            solution = self._solve_master()
            run.emit("pricing", stage.name.lower())
        if run.settings.box_step and not solution.uses_artificials:
            self._box.settle(solution.duals)
        return solution

    def _fails_phase_one(self, work_limit: float) -> bool:
        self._master.phase_one = True
        self._run.statistics.phase_ones += 1
        try:
            return self._converge(work_limit) is None
        finally:
            self._master.phase_one = False

    def _start_box(self) -> None:
        wanted = self._run.settings.box_step and not (self._lp.centre or self._master.box)
        if wanted and (duals := self._guess_duals()) is not None:
            self._box.guess(duals)

    def _converge(self, work_limit: float) -> Relaxation[Solution] | None:
        run, master, pricing, in_out = self._run, self._master, self._lp.pricing, self._in_out
        steered = run.settings.smoothing and not pricing.by_inspection
        in_out.reset()
        start = None if master.phase_one else self._lp.centre
        smoothing = self._centred(start, steered, _UNSMOOTHED if start else 0)
        stage = Stage.GREEDY
        best: Relaxation[Solution] | None = None
        while True:
            solution = self._solve_master()
            run.statistics.iterations += 1
            if not (solution.uses_artificials or master.phase_one) and self._is_enough(solution):
                unproven = Relaxation(solution, -math.inf, solution.duals, None, 0.0)
                return attrs.evolve(best or unproven, solution=solution)
            stage, mispricings, added = self._first_stage(stage), 0, 0
            while True:
                short_step = in_out.point(solution.duals) if stage == Stage.EXACT else None
                point = (
                    smoothing.point(solution.duals, mispricings)
                    if short_step is None
                    else short_step
                )
                smoothed = point is not solution.duals
                priced = self._price(point, stage, work_limit, proving=True)
                run.statistics.smoothed_pricings += smoothed
                value = master.dual_value(point)
                # The Lagrangian bound. It is finite only if every subproblem has proven a bound.
                bound = value + pricing.least_total(priced.bounds, run.bounds.node_cutoff)
                # Quick calls soon reach the LP's value, and tightening would take longer than they.
                quick = priced.work < _QUICK_CALL * run.settings.stall_work and not pricing.is_slow
                tightened = bound if quick else self._tightened(value, bound, priced.bounds)
                now = Relaxation(solution, bound, point, priced.duals, priced.work, priced.bounds)
                if bound > (best.bound if best else -math.inf):
                    best, self.best = now, self.best if master.phase_one else now
                if self._closes_node(tightened):
                    return None
                in_out.offer(point, tightened, value)
                if best and not added and self._has_tailed_off(solution, best.bound):
                    return attrs.evolve(best, solution=solution)
                if steered and priced.finished and (mispricings == 0 or stage == Stage.EXACT):
                    self._steer(smoothing, solution, point, value, priced)
                added += self._add(priced, solution.duals if smoothed else None)
                self._note_yield(stage, priced, added, mispricings)
                if added and not self._worth_going_on(stage, added):
                    break
                if not priced.finished or short_step is not None:
                    break
                if not added and smoothed and (len(priced.columns) or stage == Stage.EXACT):
                    mispricings += 1
                elif stage >= self._trusted_stage(solution) and self._widen(solution):
                    run.statistics.box_steps += 1
                    break
                elif stage < Stage.EXACT:
                    stage = Stage(stage + 1)
                    smoothing.reset_merit()
                else:
                    self._require_agreement(solution.value, bound, priced)
                    return now
            run.emit("pricing", stage.name.lower())
            if not master.phase_one and (centre := self._pause(solution, in_out.stalls)):
                smoothing = self._centred(centre, steered)
            if not master.phase_one and run.bounds.node_is_closed:
                return None

    def _centred(self, centre: StabilityCentre | None, steered: bool, delay: int = 0) -> Smoothing:
        """Stabilises around duals whose bound is proven, if there are any."""
        rows = self._master.row_keys
        if centre:
            self._in_out.offer(centre.point(rows), centre.bound)
        return Smoothing(centre if steered else None, rows, delay)

    def _note_yield(
        self, stage: Stage, priced: PricingResult[Any], added: int, mispricings: int
    ) -> None:
        if stage == Stage.GREEDY and not mispricings:
            self._dry = 0 if added >= _FEW else self._dry + 1
            self._skips = min(self._dry - 1, _MOST_SKIPS) * self._lp.pricing.is_slow
        elif stage == Stage.EXACT and priced.finished:
            self._in_out.finished(priced.work, proved=not added)
            self._heuristics_missed = added > 0
        elif stage == Stage.EXACT and not added:
            self._in_out.stalled(self._run.work)
            self._run.statistics.stalled_pricings += 1

    def _trusted_stage(self, solution: Solution) -> Stage:
        """The first stage whose failure to find a column is a reason to widen the box."""
        if solution.value > self._run.bounds.node_cutoff:
            # The box is wide enough for duals that close the node.
            return Stage.EXACT
        if not self._lp.pricing.is_slow:
            return Stage.GREEDY
        return Stage.EXACT if self._heuristics_missed else Stage.CAREFUL

    def _widen(self, solution: Solution) -> bool:
        return self._box.expand(solution, self._run.bounds.node_cutoff)

    def _solve_master(self) -> Solution:
        before = self._master.work
        solution = self._lp.solve_master()
        self._lp_work = 0.7 * self._lp_work + 0.3 * (self._master.work - before)  # a running mean
        with self._run.clock.spending("lp"):
            self._master.drop_idle_columns()
        return solution

    def _first_stage(self, last: Stage) -> Stage:
        """The stage to start an iteration at. A cheap one must save more than its extra LPs."""
        last = max(last, self._lowest_stage())
        self._skips -= 1
        if self._skips >= 0 and last <= Stage.CAREFUL:
            return Stage.CAREFUL
        if last > self._lowest_stage() and self._step_up(Stage(last - 1)) > _STEP_DOWN:
            return Stage(last - 1)
        while last < Stage.EXACT and 0 < self._step_up(last) < 1:
            last = Stage(last + 1)
        return last

    def _lowest_stage(self) -> Stage:
        if not self._run.settings.heuristic_pricing:
            return Stage.EXACT
        return Stage.CAREFUL if self._lp.pricing.by_inspection else self._first

    def _worth_going_on(self, stage: Stage, added: int) -> bool:
        return stage < Stage.EXACT and added < _FEW and self._step_up(stage) < _STEP_UP

    def _step_up(self, stage: Stage) -> float:
        """What the next stage costs, in iterations at this one."""
        work = self._last_work[self._lp.pricing.by_inspection]
        return work[Stage(stage + 1)] / (self._lp_work + work[stage])

    def _price(
        self, point: Floats, stage: Stage, work_limit: float = math.inf, *, proving: bool = False
    ) -> PricingResult[Any]:
        """A call that is cut short raises only while ``proving``. An estimate just goes on."""
        run, pricing = self._run, self._lp.pricing
        most = max(1, round(_COLUMN_SHARE[stage] * run.settings.columns_per_iteration))
        # A call without a limit of its own is given up too, for one at easier duals.
        may_step = stage == Stage.EXACT and work_limit == math.inf and run.settings.in_out
        limit = self._in_out.effort if may_step and pricing.is_slow else work_limit
        with run.clock.spending("pricing"):
            priced = pricing.price(point, stage, most, lambda: run.budget(limit))
        run.statistics.heuristic_pricings += stage < Stage.EXACT
        run.statistics.guided_pricings += priced.guided
        if not priced.finished:
            run.clock.remaining()
            if proving and limit == work_limit:
                raise PricingTooSlow if work_limit < math.inf else TimeUp
        self._last_work[pricing.by_inspection][stage] = priced.work
        return priced

    def _tightened(self, value: float, bound: float, least: Floats) -> float:
        """A better bound on the node than the Lagrangian ``bound``, but none to fix arcs by."""
        if self._master.phase_one or not self._run.settings.farley_bound:
            return bound
        return farley_bound(value, bound, lambda cost: self._lp.pricing.least_total(least, cost))

    def _closes_node(self, bound: float) -> bool:
        """Records a Lagrangian bound. In phase one a positive bound proves infeasibility."""
        if self._master.phase_one:
            return bound > 10 * _THRESHOLD * self._master.unit
        if self._ceiling is not None and bound > self._ceiling:
            bound = math.inf
        if bound > -math.inf:
            self._run.bounds.prove(bound)
        return self._run.bounds.node_is_closed

    def _has_tailed_off(self, solution: Solution, bound: float) -> bool:
        """Whether the rest of the way would neither close the node nor raise its bound much."""
        gap = self._run.bounds.node_cutoff - solution.value
        if (
            solution.uses_artificials
            or self._master.phase_one
            or not solution.value - bound < _TAIL * gap < math.inf
        ):
            return False
        # An integral solution ends the node, which takes a bound that meets it.
        return not self._is_integral(solution)

    def _require_agreement(self, value: float, bound: float, priced: PricingResult[Any]) -> None:
        """Each row may account for a small error, and so may each column of a solution."""
        error = 10 * _THRESHOLD * self._master.unit
        excess = value - bound - 1e-9 * abs(bound)
        if not priced.conclusive or excess <= error * len(self._master.row_keys):
            return
        if excess > -self._lp.pricing.least_total(np.full(len(priced.bounds), -error), math.inf):
            raise SolverError("pricing and the master LP disagree on the reduced costs")

    def _add(self, priced: PricingResult[Any], recheck_at: Floats | None) -> int:
        """Adds the columns that improve the master, whose duals may not be those priced at."""
        master, columns, costs = self._master, priced.columns, priced.reduced_costs
        if recheck_at is not None and len(columns):
            costs = master.reduced_costs(columns, recheck_at)
        with self._run.clock.spending("lp"):
            added = master.add_columns(columns.take(costs < -_THRESHOLD * master.unit))
        self._run.statistics.columns += added
        if added:
            self._box.note_columns()
        return added

    def _steer(
        self,
        smoothing: Smoothing,
        solution: Solution,
        point: Floats,
        value: float,
        priced: PricingResult[Any],
    ) -> None:
        """Tells smoothing and the box step how good the duals at ``point`` were.

        The valid Lagrangian bound assumes the largest number of columns that a solution can have.
        Stabilisation only needs an estimate, so it uses the number in the LP's solution.
        """
        master, count = self._master, max(1.0, solution.values.sum())
        best = priced.columns.take(np.arange(min(1, len(priced.columns))))
        subgradient = master.right_hand_sides - count * master.coefficients(best).sum(axis=0)
        merit = value + count * priced.reduced_costs[:1].sum()
        better = smoothing.learn(point, merit, subgradient, solution.duals)
        if master.phase_one:
            return
        if better:
            self._box.follow(point)
        elif not solution.uses_artificials:
            self._box.narrow()
