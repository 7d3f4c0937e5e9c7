"""The work on one node of the trip relaxation: size the fleet, price, sequence, tighten, branch."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from bp.colgen.loop import ColumnGeneration, PricingTooSlow, Relaxation
from bp.colgen.node_lp import NodeLp
from bp.routing.dual_guess import guess_duals
from bp.routing.incumbent import Incumbent
from bp.runtime.run import Run
from bp.tree.branch_and_bound import Branching, OpenNode
from bp.tree.candidate import Children
from bp.tree.strong_branching import StrongBranching
from bp.trips.branching import count_candidates, trip_candidates
from bp.trips.pricers import TripPricers
from bp.trips.sequencing import Sequencing
from masters import ArcRow, Master, MasterSolution
from masters.bounds.fleet import cheapest_fleet
from masters.cuts.capacity import CapacityCuts
from masters.formulations.trips import TripFormulation
from pricing import Columns
from pricing.arrays import Floats, floats
from pricing.trips.network import Rules

#: The sizes of ng-neighbourhoods: at first, and at most. A round may add so many customers.
_FIRST_NG, _LARGEST_NG, _NG_GROWTH = 5, 11, 2
#: Labels keep the load at once if a trip holds no more than so many average customers. Otherwise
#: they do after the cuts, if exact pricing without it takes less than this work.
_SHORT_TRIP, _QUICK_PRICING = 8, 0.04
#: The work of a pricing call beyond which rules are not tightened, and are taken back.
_SLOW_PRICING, _MOST_PRICING = 0.6, 4.0
#: A node is branched on after so many rounds that each close less than this share of its gap.
_IDLE_ROUNDS, _LEAST_GAIN = 2, 0.05
#: The most capacity cuts of a round, and their work for each triple of vertices.
_MOST_CUTS, _SEPARATION_WORK = 40, 2e-8
#: The work of sequencing: as a share of each round's, and before branching of the node's.
_ROUND_SHARE, _NODE_SHARE = 0.15, 0.7
#: The work of strong branching, as a share of the node's.
_BRANCHING_SHARE = 0.2

#: The children of a node that is to be taken up again.
_AGAIN: Children = ((),)


class TurnIsOver(Exception):
    """Puts the node in hand back among the open ones, with its columns."""


@attrs.frozen
class _Rounds:
    """A node's rounds so far: the last LP's value, the idle rounds, and the work of all.

    ``unfinished`` is the work of the round in hand in earlier turns.
    ``rules`` are the last under which pricing has finished. They are ``final`` after a rollback.
    """

    value: float = -math.inf
    idle: int = 0
    work: float = 0.0
    rules: tuple[Rules, ...] | None = None
    final: bool = False
    unfinished: float = 0.0


class TripNodeSolver:
    """Makes one round at a node in each call, so that the tree always works on the least bound.

    Solutions go to ``incumbent``. ``pause`` is called between pieces of work. With True it may
    raise TurnIsOver.
    """

    def __init__(
        self,
        formulation: TripFormulation,
        run: Run,
        incumbent: Incumbent,
        pause: Callable[[bool], None],
    ) -> None:
        self._formulation, self._run, self._incumbent = formulation, run, incumbent
        self._master = master = Master(
            formulation, run.settings.solver, dense=run.settings.dense_simplex
        )
        self._pricers = TripPricers(master, formulation, min(_FIRST_NG, run.settings.ng_size))
        self._lp = lp = NodeLp(run, master, self._pricers)
        self._generation = ColumnGeneration(
            lp, guess_duals=self._guess_duals, pause=lambda *_: pause(True)
        )
        self._sequencing = Sequencing(master, formulation, run, incumbent, lambda: pause(False))
        self._strong = StrongBranching(lp, self._generation, ("count",), ("assignment", "arc"))
        self._cuts = CapacityCuts(formulation, tight=True)
        self._rounds = _Rounds()

    def start(self) -> None:
        """The heuristics of the main search supply the first solution."""

    def load(self, node: OpenNode) -> None:
        self._lp.restore(node.parent)
        for row in node.decisions:
            self._lp.impose(row)

    def describe(self, decisions: tuple[object, ...]) -> str:
        return ""

    def solve(self, node: OpenNode) -> Branching:
        self._rounds, is_new = node.attempts or _Rounds(), node.parent is None or node.decisions
        if is_new:
            self._rounds = attrs.evolve(self._rounds, idle=0, work=0.0)
        children, started = self._split_fleet() if is_new else None, self._run.work
        try:
            children = self._round() if children is None else children
        except TurnIsOver:
            work = self._rounds.unfinished + self._run.work - started
            self._rounds, children = attrs.evolve(self._rounds, unfinished=work), _AGAIN
        except PricingTooSlow:
            children = self._roll_back()
        return Branching(children, self._lp.snapshot() if children else None, self._rounds)

    def _split_fleet(self) -> Children | None:
        """Bounds the node by its cheapest fleet, and fixes the number of a dear type before any LP.

        A type is dear if one vehicle costs more than entering every customer.
        """
        formulation, rows = self._formulation, self._master.rows
        with self._run.clock.spending("mip"):
            fleet = cheapest_fleet(formulation, self._run.settings.solver, rows.arc_rows)
        self._run.bounds.prove(fleet.bound if fleet else math.inf)
        if fleet is None or self._run.bounds.node_is_closed:
            return ()
        prices = floats([network.fixed_cost for network in formulation.networks])
        for k, (least, most) in enumerate(formulation.route_counts(rows)):
            if least < most and prices[k] > max(0.0, fleet.bound - prices @ fleet.counts):
                count, row = int(fleet.counts[k]), ArcRow("branch", (0,), networks=(k,))
                sides = [attrs.evolve(row, lower=count, upper=count)]
                sides += [attrs.evolve(row, upper=count - 1)] * (count > least)
                sides += [attrs.evolve(row, lower=count + 1)] * (count < most)
                return tuple((side,) for side in sides)
        return None

    def _round(self) -> Children:
        run, last, started = self._run, self._rounds, self._run.work
        self._master.add_columns(self._incumbent_columns())
        relaxation = self._generation.solve(_MOST_PRICING)
        if relaxation is None:
            return ()
        solution, spent = relaxation.solution, last.unfinished + run.work - started
        if self._sequencing.closes(relaxation, _ROUND_SHARE * spent):
            return ()
        gap = min(run.bounds.cutoff - solution.value, abs(solution.value))
        idle = last.idle + (solution.value - last.value <= _LEAST_GAIN * gap)
        self._rounds = rounds = _Rounds(
            solution.value, idle, last.work + spent, self._pricers.restrictions.rules, last.final
        )
        candidates = count_candidates(self._formulation, solution)
        if not candidates and idle < _IDLE_ROUNDS and self._tighten(relaxation, idle):
            return _AGAIN
        if not candidates:
            candidates = trip_candidates(self._formulation, solution, self._master.rows)
            work = _NODE_SHARE * rounds.work if candidates else math.inf
            if self._sequencing.closes(relaxation, work):
                return ()
        if not candidates:
            return self._give_up()
        value, work = self._lp.solve_master().value, _BRANCHING_SHARE * rounds.work
        return tuple((row,) for row in self._strong.choose(candidates, value, work).sides())

    def _tighten(self, relaxation: Relaxation[MasterSolution], idle: int) -> bool:
        """Adds capacity cuts, and rules against the solution's routes. False if nothing changes.

        Rules that slow every later call wait until the cuts have tailed off.
        """
        run, master, solution = self._run, self._master, relaxation.solution
        with run.clock.spending("cuts"):
            cuts = self._cuts.violated(solution, _MOST_CUTS) if run.settings.capacity_cuts else []
            run.count(_SEPARATION_WORK * self._formulation.size**3)
            rules = old = self._pricers.restrictions.rules
            if not self._rounds.final and relaxation.pricing_work < _SLOW_PRICING:
                used = solution.columns.take(np.argsort(-solution.values, kind="stable"))
                by_type = [used.take(used.networks == k) for k in range(len(old))]
                rules = self._with_loads(by_type, _SHORT_TRIP)
                if rules == old and (idle or not cuts):
                    if relaxation.pricing_work < _QUICK_PRICING:
                        rules = self._with_loads(by_type, math.inf)
                    if rules == old:
                        rules = tuple(map(_with_fewer_cycles, old, by_type))
            if not cuts and rules == old:
                return False
            master.age_cuts(solution, 1)
            self._pricers.tighten(rules)
            if cuts:
                master.add_rows(cuts)
        return True

    def _with_loads(self, used: list[Columns], longest: float) -> tuple[Rules, ...]:
        """Gives a type its scarcest load if that cuts a route off, up to the ``longest`` trips."""
        formulation, rules = self._formulation, list(self._pricers.restrictions.rules)
        for k, network in enumerate(formulation.trip_networks):
            trips = [demands.sum() / room if room else 0.0 for demands, room in network.goods]
            if rules[k].goods is None and formulation.orders.count / longest < max([0, *trips]):
                loaded = attrs.evolve(rules[k], goods=int(np.argmax(trips)))
                if not all(network.admits(column.path, loaded) for column in used[k]):
                    rules[k] = loaded
        return tuple(rules)

    def _roll_back(self) -> Children:
        rules = self._rounds.rules
        if rules is None or rules == self._pricers.restrictions.rules:
            return self._give_up()
        self._pricers.tighten(rules)
        self._rounds = attrs.evolve(self._rounds, final=True)
        return _AGAIN

    def _give_up(self) -> Children:
        self._run.bounds.leave_unsettled(self._run.bounds.node)
        return ()

    def _incumbent_columns(self) -> Columns:
        formulation = self._formulation
        return Columns.of(
            formulation.trip_networks[k].with_loading(column)
            for (k,), paths in formulation.paths(self._incumbent.routes or ())
            for path in paths
            if (column := formulation.column(k, path)).cost < math.inf
        )

    def _guess_duals(self) -> Floats | None:
        """Where a row fixes the number of a type, that row pays for its vehicles."""
        formulation, columns = self._formulation, self._incumbent_columns()
        counts = zip(formulation.networks, formulation.route_counts(self._master.rows), strict=True)
        paid = floats([network.fixed_cost * (least == most) for network, (least, most) in counts])
        routes = attrs.evolve(columns, costs=columns.costs - paid[columns.networks])
        return guess_duals(self._master, routes) if len(routes) else None


def _with_fewer_cycles(rules: Rules, used: Columns) -> Rules:
    largest = min(rules.near.members.sum(axis=1).max() + _NG_GROWTH, _LARGEST_NG)
    return attrs.evolve(rules, near=rules.near.forbidding(used, largest))
