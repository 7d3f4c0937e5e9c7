"""Heuristic pricing near the master's routes, for networks on which exact labelling is slow."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from pricing.columns import Columns
from pricing.duals import Duals
from pricing.espprc.bucket_graph import BucketGraph
from pricing.espprc.route_search import RouteSearch
from pricing.espprc.searches import Meter, Searches
from pricing.pricer import Priced, merged
from pricing.stages import Budget, Stage

#: It runs where exact labelling takes this many times the work from which labels are guided.
_SLOW = 2
#: The routes whose arcs are recombined, and before each stage the best arcs out of each vertex too.
_ROUTES, _BEST_ARCS = 400, {Stage.CAREFUL: 6, Stage.EXACT: 10}
#: Before each stage: the share of exact labelling's work that a step gets, at least and at most.
_EFFORTS = {Stage.CAREFUL: (0.04, 0.003, 0.025), Stage.EXACT: (0.12, 0.003, 0.15)}
#: The labels that a bucket keeps follow that work within this range, from its lower end.
_FEWEST_LABELS, _MOST_LABELS = 8, 256
#: The share of the columns that are asked for which spares the rest of the careful stage.
_PLENTY = 0.25


class NearbyPricing:
    """Labels the few arcs that the best ``known`` routes use, and then searches locally from them.

    Labels on those arcs feel every cut and resource, which completion bounds do not. They join
    parts of different routes, and local search brings in other arcs. Neither proves anything.
    """

    def __init__(self, graph: BucketGraph, searches: Searches) -> None:
        self._graph, self._searches, self._local = graph, searches, RouteSearch(graph)
        #: Routes to start from. Those of other networks are passed over.
        self.known = Columns.of()
        self._exact_work, self._labels = 0.0, dict.fromkeys(_EFFORTS, float(_FEWEST_LABELS))
        self._last: tuple[Duals, Stage] | None = None

    def note_exact(self, work: float) -> None:
        """Records what an exact call took. Most are cut short, so the longest of late counts."""
        self._exact_work = max(0.85 * self._exact_work, work)

    def before(
        self, stage: Stage, duals: Duals, ceiling: float, most: int, meter: Meter
    ) -> tuple[Priced | None, bool]:
        """Gives its columns, if it has run, and whether they spare the labelling of that stage."""
        is_quick = self._exact_work < _SLOW * self._graph.options.guide_above
        if stage not in _EFFORTS or is_quick or self._last == (duals, stage):
            return None, False
        self._last, found = (duals, stage), None
        for priced in self._steps(stage, duals, ceiling, most, meter):
            found = merged(found, priced, most) if found else priced
            good = (found.reduced_costs < ceiling - self._graph.noise(found.columns)).sum()
            if good >= (1 if stage == Stage.EXACT else _PLENTY * most):
                return attrs.evolve(found, finished=True), True
        return found, False

    def _steps(
        self, stage: Stage, duals: Duals, ceiling: float, most: int, meter: Meter
    ) -> Iterator[Priced]:
        routes = self.known.take(self.known.networks == self._graph.network.index)
        if not len(routes):
            return
        routes = routes.take(np.argsort(duals.reduced_costs(routes), kind="stable")[:_ROUTES])
        share, least, utmost = _EFFORTS[stage]
        work = min(max(share * self._exact_work, least), utmost)
        sparse = self._on_arcs_of(routes, _BEST_ARCS[stage], duals)
        request = self._searches.request(sparse, Stage.CAREFUL, Budget(meter.left().seconds))
        request.labels_per_bucket = round(self._labels[stage])
        if priced := self._searches.once(sparse, Stage.CAREFUL, request, ceiling, most, meter):
            labels = self._labels[stage] * min(2.0, math.sqrt(work / (meter.last + 1e-9)))
            self._labels[stage] = min(max(labels, _FEWEST_LABELS), _MOST_LABELS)
            yield priced
        # It moves one order at a time, which parts the stops of a request. With a single resource
        # to fill, labels miss little that it finds.
        if not (self._graph.pairs or self._searches.in_two_passes):
            yield self._local.run(routes, duals, ceiling, most, meter, work)

    def _on_arcs_of(self, routes: Columns, best_arcs: int, duals: Duals) -> Duals:
        """Duals under which only these arcs, each vertex's best and the depot's are finite."""
        graph = self._graph
        kept = routes.flow(np.ones(len(routes)), graph.network.size) > 0
        reduced = graph.arcs.only(graph.reduced_costs(duals))
        best = np.argpartition(reduced, min(best_arcs, len(reduced) - 1), axis=1)[:, :best_arcs]
        np.put_along_axis(kept, best, True, axis=1)
        kept[0] = kept[:, 0] = True
        if graph.mirrors(duals):
            kept |= kept.T
        return attrs.evolve(duals, arcs=np.where(kept, duals.arcs, -np.inf))
