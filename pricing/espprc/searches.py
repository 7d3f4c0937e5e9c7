"""Single searches of the compiled labeller, with the relaxations that they may take back."""

import math
import time
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from pricing import _core
from pricing.arrays import Floats
from pricing.columns import Columns
from pricing.duals import Duals
from pricing.espprc.backoff import Backoff
from pricing.espprc.bucket_graph import BucketGraph
from pricing.espprc.two_passes import TwoPasses
from pricing.networks.compiling import WORK_UNIT
from pricing.pricer import Priced
from pricing.stages import Budget, Stage

#: The heuristic stages use no more levels than this, and the greedy one only so many arcs.
_HEURISTIC_LEVELS, _GREEDY_ARCS = 48, 12
#: A beam has fewer levels than a full search, so that more labels compete on each.
_BEAM_LEVELS = 64
#: The labels that the careful stage keeps in a bucket, with sums alone and with more.
_FEW_LABELS, _MORE_LABELS = 4, 16
#: How many of the cheapest routes that break a relaxed rule decide what is taken back.
_CULPRITS = 10


class Meter:
    """What one pricing call has left to spend, and what its searches so far have shown."""

    def __init__(self, budget: Budget) -> None:
        self._deadline, self.limit = time.monotonic() + budget.seconds, budget.work
        self.work = self.last = 0.0
        #: The least reduced cost lies between these.
        self.floor, self.best = -math.inf, math.inf
        #: Whether a join has made a route that forward extension does not bear out.
        self.joins_failed = False
        #: Whether a search by sets has run into its cap on labels, so that ng-labels take over.
        self.too_many_sets = False

    def left(self, most_work: float = math.inf) -> Budget:
        return Budget(self._deadline - time.monotonic(), min(most_work, self.limit - self.work))


@attrs.frozen(eq=False)
class Guidance:
    """Tables of completion bounds by the direction of the labels that they prune, and a beam.

    Without a table for backward labels, the search is forward only.
    """

    tables: Mapping[_core.Direction, Sequence[_core.BoundTable]]
    beam_width: int = 0
    #: Whether labels are elementary, and compared only with those on the same set of orders.
    by_sets: bool = False


class Searches:
    """Labels a graph with some resources left out, and with ng-routes for elementary ones.

    When the best route breaks such a rule, the rule is taken in and the search is made again:
    decremental state-space relaxation (DSSR), on resources as well as on customers.
    """

    def __init__(self, graph: BucketGraph, *, elementary: bool) -> None:
        self._graph, self._elementary = graph, elementary
        self.passes = TwoPasses(graph)
        network, declared = graph.network, graph.declared
        lazy = graph.options.lazy_resources
        self._binding = [
            k == 0 or d.rate is not None or d.costs or not lazy for k, d in enumerate(declared)
        ]
        self._binding[-1] |= network.endless
        if any(any(d.resets) for d in declared):
            # A route reloads only because something binds, so there is little to gain by waiting.
            self._binding = [
                b or not (d.extension or d is declared[-1])
                for b, d in zip(self._binding, declared, strict=True)
            ]
        if not network.only_sums and network.main_is_slack:
            # Nothing else would keep paths from growing many times as long as any route.
            self._binding = [
                b or not d.extension for b, d in zip(self._binding, declared, strict=True)
            ]
        # An extension makes labels so much dearer that it is left out again on every call.
        left_out = [k for k, d in enumerate(declared) if d.extension and not self._binding[k]]
        self._dear = [k for k in left_out if not declared[k].is_slow]
        # A slow one stays in for ever more calls, and for good if nothing else keeps paths short.
        self._slow = [k for k in left_out if declared[k].is_slow]
        needed = bool(self._slow) and network.main_is_slack
        self._slow_stay = Backoff(math.inf if needed else 2)
        for k in self._slow:
            self._binding[k] = needed

    @property
    def in_two_passes(self) -> bool:
        """Whether labels carry one resource, and their neighbourhoods allow two passes."""
        return sum(self._binding) == 1 and self.passes.apply

    def begin_call(self) -> None:
        self._slow_stay.count(1)
        for k in self._dear + self._slow * self._slow_stay.is_due:
            self._binding[k] = False

    def run(
        self,
        duals: Duals,
        stage: Stage,
        ceiling: float,
        most: int,
        meter: Meter,
        guidance: Guidance | None = None,
        most_work: float = math.inf,
    ) -> Priced:
        """Searches until no relaxation gets in the way, or ``most_work`` is spent."""
        until = meter.work + most_work
        while True:
            request = self.request(duals, stage, meter.left(until - meter.work), guidance)
            if priced := self.once(duals, stage, request, ceiling, most, meter):
                return priced

    def once(
        self,
        duals: Duals,
        stage: Stage,
        request: _core.Request,
        ceiling: float,
        most: int,
        meter: Meter,
    ) -> Priced | None:
        """Makes one search. None if it must be made again, as a relaxation or a cap was in its way.

        Its bound holds for elementary routes. An ng-route, even one that it returns, may be lower.
        """
        graph, network = self._graph, self._graph.network
        request.finish_forward |= meter.joins_failed
        request.by_sets &= not meter.too_many_sets
        reduced = graph.reduced_costs(duals)
        if stage == Stage.EXACT and not (request.beam_width or request.by_sets):
            answer, meter.last = self.passes.price(reduced, duals, request, ceiling, most)
        else:
            answer = graph.core.price(reduced, duals.cuts.for_labels, request, ceiling, most)
            meter.last = answer.work * WORK_UNIT
        starts, vertices, claimed = answer.take_routes()
        meter.work += meter.last
        within_budget = answer.work <= request.work_limit and meter.left().seconds > 0
        if request.by_sets and not answer.finished and within_budget:
            # Callers take an unfinished search for a spent budget, and more would not help.
            meter.too_many_sets = True
            return None
        found = graph.columns(starts, vertices)
        usable, costs = np.isfinite(found.costs), claimed
        if not network.only_sums:
            # A join may be a relaxation, and a label may aim for a later window than it needs.
            costs = claimed.copy()
            costs[usable] = duals.reduced_costs(found.take(usable))
        if self._slow and self._takes_in_slow(found, costs - claimed):
            return None
        if self._elementary:
            usable &= found.elementary(network.groups)
        bound = -math.inf
        if stage == Stage.EXACT and answer.finished:
            least = claimed.min(initial=ceiling)
            bound = min(least, answer.least_dropped)
            meter.floor = max(meter.floor, bound)
            meter.best = costs[usable].min(initial=meter.best)
            joined = request.midpoint < 1
            if joined:
                graph.move_midpoint(answer.imbalance)
            as_claimed = costs[:1] <= claimed[:1] + 1e-12 * (1 + np.abs(found.costs[:1]))
            good = (usable[:1] & as_claimed).all()
            if not (good or (graph.options.eager and (2 * costs[usable] < least).any())):
                if self.tighten(found.take(np.flatnonzero(~usable)[:_CULPRITS])):
                    return None
                if joined and not request.finish_forward:
                    meter.joins_failed = True
                    return None
        kept = np.flatnonzero(usable & (costs < ceiling))
        kept = kept[np.argsort(costs[kept], kind="stable")]
        return Priced(found.take(kept), costs[kept], bound, answer.finished, meter.work)

    def request(
        self, duals: Duals, stage: Stage, budget: Budget, guidance: Guidance | None = None
    ) -> _core.Request:
        """The request for a stage. A beam is a heuristic only if it has to drop a label."""
        graph, binding = self._graph, self._binding
        if guidance:
            # A resource that labels do not carry would count as unused in the tables.
            needed = {
                k for tables in guidance.tables.values() for t in tables for k in t.resources()
            }
            heuristic = stage < Stage.EXACT
            binding = [
                b or k in needed or (heuristic and not graph.declared[k].extension)
                for k, b in enumerate(binding)
            ]
        carried = [k for k, binds in enumerate(binding) if binds]
        slack = [k for k, binds in enumerate(binding) if not (binds or k in self._slow)]
        request = graph.request(duals, carried if stage == Stage.EXACT else carried + slack, budget)
        if guidance:
            for direction, tables in guidance.tables.items():
                request.guide(direction, tables)
            request.beam_width = guidance.beam_width
            if guidance.beam_width:
                request.levels = min(request.levels, _BEAM_LEVELS)
            request.uncompared = len(request.resources) - len(carried)
            request.by_sets = guidance.by_sets
            one_way = _core.Direction.BACKWARD not in guidance.tables
            if guidance.by_sets or (one_way and (guidance.beam_width or not request.symmetric)):
                request.midpoint, request.symmetric = 1.0, False
        elif stage == Stage.GREEDY:
            request.uncompared = len(request.resources) - 1
            request.ignore_memory = True
            request.arcs_per_vertex = _GREEDY_ARCS
            request.labels_per_bucket = 1 if graph.options.buckets else 0
            request.levels = min(request.levels, _HEURISTIC_LEVELS)
        elif stage == Stage.CAREFUL:
            request.uncompared = len(slack)
            request.labels_per_bucket = _FEW_LABELS if graph.network.only_sums else _MORE_LABELS
            request.levels = min(request.levels, _HEURISTIC_LEVELS)
        return request

    def _takes_in_slow(self, found: Columns, surcharges: Floats) -> bool:
        """Takes the slow resources in if the best route may owe its value to their absence.

        They cost at least 0, so a search without them is a relaxation, and its bound holds anyway.
        """
        if not len(found) or all(self._binding[k] for k in self._slow):
            return False
        if found.costs[0] == math.inf:
            best = found.take(np.arange(1))
            # A sum that the route breaks is the cheaper thing to take in.
            if self._graph.core.evaluate(best.starts, best.vertices)[0][0] == math.inf:
                return False
        elif surcharges[0] <= 1e-12 * (1 + abs(found.costs[0])):
            return False
        for k in self._slow:
            self._binding[k] = True
        self._slow_stay.tried()
        return True

    def tighten(self, culprits: Columns) -> bool:
        """Takes back a relaxation that let these routes through; false if there is none."""
        graph = self._graph
        summed, broken = graph.core.evaluate(culprits.starts, culprits.vertices)
        # Where all sums hold, any extension may be at fault. One may also be for its own sums.
        if (np.isfinite(summed) & np.isinf(culprits.costs)).any():
            broken[self._dear + self._slow] = True
        before = self._binding, graph.neighbourhoods
        self._binding = [bool(a or b) for a, b in zip(self._binding, broken, strict=True)]
        if self._elementary:
            graph.neighbourhoods = graph.neighbourhoods.forbidding(culprits)
        return before != (self._binding, graph.neighbourhoods)
