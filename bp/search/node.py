"""The work on one routing node: price, look for solutions, fix and enumerate, cut, and branch."""

import math
from collections.abc import Callable, Iterable
from numbers import Real

import attrs

from bp.branching.describe import describe
from bp.colgen.loop import PricingTooSlow, Relaxation
from bp.colgen.node_lp import Snapshot
from bp.colgen.stabilisation import StabilityCentre
from bp.extensions import Extensions
from bp.heuristics import Heuristics
from bp.heuristics.restricted_mip import select_among, suits_final_mip
from bp.routing.fractional import Fractional
from bp.routing.pricers import PricersState
from bp.routing.state import SearchState
from bp.runtime.run import Run
from bp.runtime.trace import Reason
from bp.search.assembly import assemble
from bp.search.branch_selection import BranchSelection
from bp.search.cut_loop import CutLoop
from bp.search.fixing_and_enumeration import Attempts, FixingAndEnumeration
from bp.search.packing import Packed
from bp.search.stalls import Stalls
from bp.tree.branch_and_bound import Branching, OpenNode, Tree
from bp.tree.candidate import Children
from bp.variants.base import Root
from instances import InputError, Instance
from masters import Formulation, MasterSolution
from masters.rows import Row, is_cut
from pricing import Columns

#: The MIP solver's nodes, after which our own tree goes on with the enumerated routes.
_MIP_NODES = 500
#: A round of cuts is taken back when exact pricing grows by this factor, and beyond this work.
_ROLLBACK_FACTOR, _ROLLBACK_WORK = 10, 2.0
#: The share of a node's work so far that goes into trying to branch on a count before cutting.
_COUNT_SHARE = 0.3

_Relaxation = Relaxation[MasterSolution]


@attrs.frozen(eq=False)
class Outline:
    """A node's relaxation without the LP solver's state: cuts and decisions, columns, pricers."""

    rows: tuple[Row, ...]
    columns: Columns
    pricers: PricersState


class RoutingNodeSolver:
    """Solves the nodes of one instance, for the ``tree`` that it makes.

    One that ``leads`` also runs the searches that bound all nodes. A worker's leaves them to it.
    ``lenient`` is as for ``Formulation``.
    """

    def __init__(
        self,
        problem: Instance | Formulation,
        run: Run,
        extensions: Extensions | None = None,
        *,
        leads: bool = True,
        lenient: bool = False,
    ) -> None:
        self._run, self.extensions = run, extensions or Extensions()
        state, variants = assemble(problem, run, self.extensions, lenient=lenient)
        self.state, self._variants = state, variants
        self._generation = (
            state.column_generation(self._pause) if leads else state.column_generation()
        )
        self._selection = BranchSelection(
            state, self._generation, variants, self.extensions.branching
        )
        self.strong_branching = self._selection.strong
        self.heuristics = Heuristics(state, self._generation, self.extensions.heuristics)
        self._stalls = Stalls(state)
        self._fixing: FixingAndEnumeration | None = None
        self._blank = state.master.state()
        self._first_rows = frozenset(self._blank.rows.rows)
        #: Whether the variants have bounded the root, or the search has resumed after that.
        self.is_past_root_bounds = False
        self.tree = Tree(run, self, self.extensions.node_selection)

    def start(self) -> None:
        self._bound_root(at_once=True)
        self.heuristics.start()

    def load(self, node: OpenNode) -> None:
        lp, master = self.state.lp, self.state.master
        if isinstance(node.parent, Outline):
            lp.restore(Snapshot(self._blank, node.parent.pricers, None))
            if node.parent.rows:
                master.add_rows(node.parent.rows)
            master.add_columns(node.parent.columns)
        elif isinstance(node.parent, Packed):
            lp.restore(node.parent.snapshot())
        elif node.parent:
            lp.restore(node.parent)
        for row in node.decisions:
            lp.impose(row)

    def solve(self, node: OpenNode) -> Branching:
        if node.parent is None:
            self._bound_root(at_once=False)
        self.is_past_root_bounds = True
        fixing = self._fixing = FixingAndEnumeration(self.state, node.attempts or Attempts())
        ending = self._process(fixing)
        self._fixing = None
        if isinstance(ending, str):
            return Branching(attempts=fixing.attempts, reason=ending)
        return Branching(ending, self.state.lp.snapshot(), fixing.attempts)

    def describe(self, decisions: tuple[Row, ...]) -> str:
        return describe(self.state.formulation, decisions)

    def note_progress(self) -> None:
        """Gives the tree an outline of the node in hand, so that a checkpoint has its work."""
        state = self.state
        if self._fixing is None:
            return
        rows: Iterable[Row] = state.master.rows.rows
        if (centre := state.lp.centre) and not state.pricers.by_inspection:
            # Cuts that no relaxation has been solved with may yet prove too slow to price.
            rows = (row for row in rows if row in centre.duals or not is_cut(row))
        outline = self.outline(rows, state.master.columns, state.pricers.state())
        self.tree.note_progress(outline, self._fixing.attempts)

    def outline(self, rows: Iterable[Row], columns: Columns, pricers: PricersState) -> Outline:
        """Leaves out the rows that every master of the instance starts with."""
        return Outline(tuple(row for row in rows if row not in self._first_rows), columns, pricers)

    def _bound_root(self, *, at_once: bool) -> None:
        root, bounds = Root(self.state, self.heuristics.search, _auxiliary), self._run.bounds
        for variant in (each for each in self._variants if each.bounds_at_once == at_once):
            bound, name = variant.root_bound(root), type(variant).__name__
            if isinstance(bound, bool) or not isinstance(bound, Real) or math.isnan(bound):
                raise InputError(f"variant {name}: root_bound must give a number, got {bound!r}")
            if bound > bounds.node:
                if bound > bounds.objective + bounds.tolerance:
                    raise InputError(
                        f"variant {name}: its root bound {bound:g} is above the cost "
                        f"{bounds.objective:g} of a feasible solution"
                    )
                bounds.prove(float(bound), variant.bound_name or f"the variant {name}")
                self._run.emit("bound")

    def _process(self, fixing: FixingAndEnumeration) -> Children | Reason:
        """Gives the children, with the master and pricers as they should find them, or why none."""
        state, run, settings = self.state, self._run, self._run.settings
        cut_loop, started = CutLoop(state, self._variants, self.extensions.cuts), run.work
        counts_matter = not settings.root_only and (
            any(network.fixed_cost for network in state.formulation.networks)
            or bool(state.formulation.own_variables.integers)
        )
        for variant in self._variants:
            if not self._is_closed() and (choice := variant.before_pricing(self._generation)):
                return self._selection.children(choice)
        if self._is_closed():
            return "bound"
        cutting, mip_due, counted_at = True, settings.final_mip, 0.0
        relaxation = self._generation.solve()
        while relaxation is not None:
            if reason := self._why_closed(relaxation):
                return reason
            solution = relaxation.solution
            state.age_cuts(solution)
            reduced = fixing.apply(relaxation)
            if mip_due and suits_final_mip(state):
                mip_due = False
                if self._finish_as_mip():
                    return "enumeration"
            for variant in () if settings.root_only else self._variants:
                if children := variant.before_cutting(Fractional(state, solution)):
                    return children
            if not settings.root_only and (children := self._selection.by_priority(solution)):
                return children
            if counts_matter and reduced and not counted_at and state.pricers.any_guided:
                # Completion bounds know no cuts, so the counts must not miss their turn.
                relaxation = self._generation.solve()
                continue
            if counts_matter and not reduced and run.work - started >= 2 * counted_at:
                counted_at = run.work - started
                if children := self._selection.decisive(solution, _COUNT_SHARE * counted_at):
                    return children

            before = state.lp.snapshot()
            cutting = cutting and cut_loop.separate(relaxation)
            if cutting:
                cut_loop.go_ahead(relaxation, self._generation)
            if cutting or reduced:
                relaxation = self._solve_again(relaxation, before, cut_loop)
            elif settings.root_only:
                self.heuristics.improve(relaxation, last_call=True)
                return ((),)
            else:
                return self._selection.branch(solution, run.work - started)
        return "bound"

    def _is_closed(self) -> bool:
        return self._run.bounds.node_is_closed or self._run.bounds.node == math.inf

    def _pause(self, solution: MasterSolution, stalls: int) -> StabilityCentre | None:
        for variant in self._variants:
            variant.between_iterations()
        return self._stalls.pause(self.heuristics, solution, stalls)

    def _why_closed(self, relaxation: _Relaxation) -> Reason | None:
        bounds = self._run.bounds
        if self.state.offer_if_integral(relaxation.solution) and bounds.meets(bounds.node):
            return "integral"
        self.heuristics.improve(relaxation)
        self._stalls.heuristics_have_run()
        return "bound" if bounds.node_is_closed else None

    def _solve_again(
        self, last: _Relaxation, before: Snapshot, cut_loop: CutLoop
    ) -> _Relaxation | None:
        """Solves the relaxation after a round of cuts, which is rolled back if pricing stalls."""
        run, settings = self._run, self._run.settings
        limit = max(_ROLLBACK_WORK, _ROLLBACK_FACTOR * last.pricing_work)
        if settings.rollback_work is not None:
            limit = settings.rollback_work
        try:
            return self._generation.solve(limit if settings.rollback else math.inf)
        except PricingTooSlow:
            self.state.lp.restore(before)
            cut_loop.back_off()
            run.statistics.rollbacks += 1
            run.emit("rollback")
        return self._generation.solve()

    def _finish_as_mip(self) -> bool:
        state = self.state
        self._run.statistics.final_mips += 1
        routes, rows = state.pricers.pooled(), state.master.rows
        with self._run.clock.spending("mip"):
            return select_among(state, routes, rows, _MIP_NODES, "final MIP")


def _auxiliary(problem: Instance | Formulation, run: Run) -> tuple[SearchState, Callable[[], bool]]:
    solver = RoutingNodeSolver(problem, run)
    return solver.state, solver.tree.search
