"""Pricing under completion bounds, for networks on which dominance alone leaves too many labels."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from pricing import _core
from pricing.columns import Columns
from pricing.duals import Duals
from pricing.espprc.backoff import Backoff
from pricing.espprc.bucket_graph import BucketGraph
from pricing.espprc.completion_bounds import BACKWARD, FORWARD, CompletionBounds
from pricing.espprc.searches import Guidance, Meter, Searches
from pricing.pricer import Priced
from pricing.stages import Stage

#: The labels that a heuristic beam builds on each level of the main resource, at least and at most.
_NARROWEST, _WIDEST = 40, 4000
#: Each beam of an exact call is this many times as wide as the one before.
_WIDER = 4
#: The factor by which the heuristic beam follows what exact calls turn out to need.
_ADAPTATION = 1.2
#: The shares of a full search's expected work that a beam before it, and its tables, may take.
_BEAM_SHARE, _TABLE_SHARE = 0.2, 1.0
_MOST_TABLES = 24
#: A full search may take this many times its expected work before it gets more tables.
_PATIENCE = 3
#: A beam over sets has a level for each number of orders, which are fewer, so each holds more.
_SET_WIDTH = 5
#: The work of a search from which the other way of labelling is tried, and the share of that work
#: within which it must finish to take over.
_WORTH_A_RACE, _CLEAR_WIN = 0.15, 0.7
#: A beam's columns spare the rest of an exact call if they reach this share of the relaxed bound:
#: the first for the beam under a rough table, and the second for those under valid ones.
_AMPLE, _WORTHWHILE = 0.1, 1e-3


class GuidedPricing:
    """Beam searches ranked by cost plus completion bound, and a full search pruned by it.

    Every step that finishes proves a bound: a table by its best route, a beam by the best label
    that it had no room for, and the full search by its answer. Labels are ng-labels in buckets, or
    elementary ones that are compared by sets of orders, whichever has last won a race.
    """

    def __init__(self, graph: BucketGraph, searches: Searches, bounds: CompletionBounds) -> None:
        self._graph, self._searches, self.bounds = graph, searches, bounds
        self._width = float(_NARROWEST)
        #: Backward labels that cover the whole route bound far better than further tables would.
        self._most_tables = 1 if graph.declared[0].backward_first else _MOST_TABLES
        #: Whether labels go by sets, and when a long search is next repeated in the other way.
        self._by_sets, self._races = bool(graph.options.by_sets), Backoff(1)
        #: What the last full search and the last beam took.
        self._search_work = self._beam_work = 0.0
        #: The duals and the arcs on which the first beams have failed, and what those proved.
        self._opened: tuple[object, object, float] = None, None, -math.inf

    @property
    def has_chosen_sets(self) -> bool:
        """Whether labels by sets have won the last race."""
        return self._by_sets and self._graph.options.by_sets is None

    def heuristic(
        self, duals: Duals, ceiling: float, most: int, meter: Meter, wider: float = 1
    ) -> Priced:
        """Searches with a beam under a rough table, which proves nothing."""
        tables = self.bounds.rough_table(duals, meter)
        return self._beam(duals, Stage.CAREFUL, ceiling, most, meter, tables, wider * self._width)

    def exact(self, duals: Duals, ceiling: float, most: int, meter: Meter) -> Priced:
        """Prices exactly. Only the steps after the first beams count against the meter's work.

        However it ends, the answer has the best bound that any step has proven.
        """
        allowance, meter.limit = meter.left().work, math.inf
        last_duals, last_arcs, floor = self._opened
        if last_duals is duals and last_arcs is self._graph.arcs:
            meter.floor, priced = max(meter.floor, floor), _nothing()
        else:
            priced = self._open(duals, ceiling, most, meter)
        if not self._settles(priced, ceiling, meter):
            self._opened = duals, self._graph.arcs, meter.floor
            meter.limit = meter.work + allowance
            priced = self._close(duals, ceiling, most, meter, priced)
        if meter.too_many_sets:
            self._by_sets = bool(self._graph.options.by_sets)
        return attrs.evolve(priced, bound=min(meter.floor, ceiling), work=meter.work)

    def survey(self, duals: Duals, most: int, meter: Meter) -> Priced:
        """Bounds all reduced costs cheaply, by one table and a beam under it."""
        if self.bounds.inherited(duals) >= 0:
            return attrs.evolve(_nothing(), bound=0.0, work=meter.work)
        tables, priced = self.bounds.tables(duals, FORWARD, 1, meter), _nothing()
        if meter.floor < 0:
            priced = self._beam(duals, Stage.EXACT, 0.0, most, meter, tables, self._width)
        return attrs.evolve(priced, bound=min(meter.floor, 0.0), work=meter.work)

    def guidance(self, duals: Duals, meter: Meter, *, by_sets: bool = False) -> Guidance:
        """Makes tables for a full search, as many as that search is likely to repay."""
        work = _TABLE_SHARE / 2 * min(self._search_work, 2 * meter.left().work)
        both = self._graph.options.bidirectional and not self._graph.mirrors(duals)
        directions = [FORWARD, BACKWARD] if both and not by_sets else [FORWARD]
        tables = {each: self._tables(duals, each, work, meter) for each in directions}
        return Guidance(tables, by_sets=by_sets and bool(tables[FORWARD]))

    def _open(self, duals: Duals, ceiling: float, most: int, meter: Meter) -> Priced:
        """Takes the cheap steps: an earlier bound, and beams under a rough and a valid table."""
        bounds = self.bounds
        if bounds.inherited(duals) >= ceiling:
            meter.floor = ceiling
            return _nothing()
        if self._graph.options.eager and bounds.estimate < ceiling:
            priced = self.heuristic(duals, ceiling, most, meter, _WIDER)
            if _best(priced, ceiling) < ceiling - max(
                _AMPLE * (ceiling - bounds.estimate), self._graph.noise(priced.columns)
            ):
                self._width = min(_WIDEST, math.sqrt(_ADAPTATION) * self._width)
                return priced
        tables = bounds.tables(duals, FORWARD, 1, meter)
        if meter.floor >= ceiling:
            return _nothing()
        return self._beam(duals, Stage.EXACT, ceiling, most, meter, tables, _WIDER * self._width)

    def _close(
        self, duals: Duals, ceiling: float, most: int, meter: Meter, priced: Priced
    ) -> Priced:
        """Widens the beam while that is cheap beside a full search, and then makes one."""
        width = _WIDER * self._width
        affordable = _BEAM_SHARE * min(self._search_work, meter.left().work) / _WIDER
        while self._beam_work < affordable and width < _WIDER**2 * _WIDEST:
            width *= _WIDER
            tables = self._tables(duals, FORWARD, _WIDER * self._beam_work, meter)
            priced = self._beam(duals, Stage.EXACT, ceiling, most, meter, tables, width)
            if self._settles(priced, ceiling, meter):
                self._width = min(_WIDEST, _ADAPTATION * self._width)
                return priced
        if meter.left().work <= 0:
            return attrs.evolve(priced, finished=False)
        best = _best(priced, ceiling)
        target = min(ceiling, best + 1e-9 * (1 + abs(best)))
        while True:
            guidance = self.guidance(duals, meter, by_sets=self._by_sets)
            if meter.floor >= best:
                return priced
            # A search that takes far longer than expected starts again under more tables.
            expected = max(self._search_work, self.bounds.table_work / (_TABLE_SHARE / 2))
            can_add = self.bounds.has_more and len(guidance.tables[FORWARD]) < self._most_tables
            patience = _PATIENCE * expected if can_add else math.inf
            if 2 * patience > meter.left().work:
                patience = math.inf
            before = meter.work
            full = self._searches.run(duals, Stage.EXACT, target, most, meter, guidance, patience)
            spent = meter.work - before
            if full.finished or spent < patience:
                break
            self._search_work = _PATIENCE * spent
            found = attrs.evolve(full, finished=True)
            if len(found.columns) and self._settles(found, ceiling, meter):
                return found
        self._races.count(spent >= _WORTH_A_RACE and self._graph.options.by_sets is None)
        if self._races.is_due:
            self._races.tried()
            allowed = spent * (_CLEAR_WIN if full.finished else 1)
            meter.limit, before = meter.work + allowed, meter.work
            other = self.guidance(duals, meter, by_sets=not self._by_sets)
            rival = self._searches.run(duals, Stage.EXACT, target, most, meter, other)
            # Each search bounds all elementary routes, so the floor is the better of the two.
            if rival.finished:
                full, spent, self._by_sets = rival, meter.work - before, not self._by_sets
        self._search_work = spent if full.finished else max(self._search_work, 2 * spent)
        if self._beam_work > _BEAM_SHARE * self._search_work:
            self._width = max(_NARROWEST, self._width / _ADAPTATION)
        # Tables hold for elementary routes, so they may prune an ng-route that a beam has found.
        return full if len(full.columns) else attrs.evolve(priced, finished=full.finished)

    def _settles(self, priced: Priced, ceiling: float, meter: Meter) -> bool:
        """Whether the answer is exact, or good enough for a caller that wants columns soon."""
        best = _best(priced, ceiling)
        if meter.floor >= best or not priced.finished:
            return True
        spread = ceiling - meter.floor if meter.floor > -math.inf else 0.0
        return self._graph.options.eager and best < ceiling - max(
            _WORTHWHILE * spread, self._graph.noise(priced.columns)
        )

    def _beam(
        self,
        duals: Duals,
        stage: Stage,
        ceiling: float,
        most: int,
        meter: Meter,
        tables: Sequence[_core.BoundTable],
        width: float,
    ) -> Priced:
        by_sets = self._by_sets and bool(tables)
        guidance = Guidance({FORWARD: tables}, int(width * (_SET_WIDTH if by_sets else 1)), by_sets)
        priced = self._searches.run(duals, stage, ceiling, most, meter, guidance)
        self._beam_work = meter.last
        return priced

    def _tables(
        self, duals: Duals, direction: _core.Direction, work: float, meter: Meter
    ) -> list[_core.BoundTable]:
        return self.bounds.tables(duals, direction, self._most_tables, meter, work)


def _nothing() -> Priced:
    return Priced(Columns.of(), np.zeros(0))


def _best(priced: Priced, ceiling: float) -> float:
    return float(priced.reduced_costs.min(initial=ceiling))
