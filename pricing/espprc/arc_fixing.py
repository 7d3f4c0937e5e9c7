"""Arc fixing and route enumeration, from one labelling in both directions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pricing import _core
from pricing.arrays import Floats, Ints, Mask
from pricing.columns import Columns
from pricing.duals import Duals
from pricing.espprc.bucket_graph import BucketGraph
from pricing.espprc.two_passes import TwoPasses
from pricing.networks.arcs import Arcs
from pricing.networks.compiling import WORK_UNIT
from pricing.stages import UNLIMITED, Budget


class Ranked(NamedTuple):
    """What a best-first search has found: routes, and the relaxed routes that it has followed.

    A route below the ceiling that is left out costs at least ``floor``, or no less than all of a
    full list. The floor is infinite if the search has finished.
    """

    routes: Columns
    leads: Columns
    floor: float


class TwoWayLabels:
    """What the labels of both directions say about the routes below a gap.

    A backward form that is only a relaxation weakens what they say, and never makes it wrong. They
    rest on the graph's arcs as they were, so they are of no use once those have changed. If they
    run out of their budget, enumeration goes by the forward labels' ``tables`` instead.
    """

    def __init__(
        self,
        graph: BucketGraph,
        request: _core.Request,
        duals: Duals,
        gap: float,
        tables: Sequence[_core.BoundTable] = (),
        spent: float = 0.0,
        passes: TwoPasses | None = None,
    ) -> None:
        self._graph, self._duals, self._arcs = graph, duals, graph.arcs
        self._reduced, self._resources = graph.reduced_costs(duals), request.resources
        request.midpoint = min(request.midpoint, 0.9)
        self._tables = tables
        passes = passes or TwoPasses(graph)
        self._core, other = passes.both_ways(self._reduced, duals, request, gap)
        self._enumeration_work = (spent + other) / WORK_UNIT

    @property
    def work(self) -> float:
        return (self._core.work() + self._enumeration_work) * WORK_UNIT

    @property
    def finished(self) -> bool:
        """Whether the labelling has kept within its budget."""
        return self._core.finished()

    def useful_arcs(self) -> Arcs | None:
        """Finds arcs and windows that hold every route below the gap; None if over the budget."""
        self._require_fresh()
        found = self._core.useful_arcs()
        return found and Arcs(*found, self._arcs.reversible and self._duals.reversible)

    def routes(
        self,
        gap: float,
        most: int,
        budget: Budget = UNLIMITED,
        arc_classes: Ints | None = None,
        tracked: Mask | None = None,
    ) -> Columns | None:
        """Enumerates the elementary routes below ``gap``. None if they exceed a limit.

        ``gap`` is at most that of the labels. Of the routes that visit one set of ``tracked``
        vertices, by default the orders, only a cheapest is kept. ``arc_classes`` numbers the arcs
        that the master tells apart, with -1 for the others: routes then stand in for each other
        only if they use each class equally often.
        """
        self._require_fresh()
        graph, duals = self._graph, self._duals
        if arc_classes is None:
            arc_classes = np.full(self._reduced.shape, -1, dtype=np.int32)
        tracked = graph.network.groups > 0 if tracked is None else tracked
        request = self._with_all_resources(budget)
        request.guide(_core.Direction.FORWARD, self._tables)
        starts, vertices, finished, work = self._core.enumerate(
            graph.core,
            self._reduced,
            duals.cuts.for_labels,
            request,
            arc_classes,
            tracked,
            gap,
            most,
        )
        self._enumeration_work += work
        if not finished:
            return None
        found = graph.columns(starts, vertices)
        return found.take(np.isfinite(found.costs))

    def ranked(self, tolls: Floats, ceiling: float, most: int, budget: Budget) -> Ranked:
        """Searches best first for the ``most`` cheapest elementary routes below ``ceiling``.

        The duals are nothing but the ``tolls``, by group, and the labels' gap is at least the
        ceiling plus all of them. ``pricing/native/labelling/ranking.hpp`` has the argument.
        """
        self._require_fresh()
        graph, request = self._graph, self._with_all_resources(budget)
        routes, leads, floor, work = self._core.rank(
            graph.core, self._reduced, tolls.tolist(), request, ceiling, most
        )
        self._enumeration_work += work
        return Ranked(graph.columns(*routes), graph.columns(*leads), floor)

    def _with_all_resources(self, budget: Budget) -> _core.Request:
        others = [k for k in range(len(self._graph.declared)) if k not in self._resources]
        return self._graph.request(self._duals, self._resources + others, budget)

    def _require_fresh(self) -> None:
        if self._graph.arcs is not self._arcs:
            raise RuntimeError("the labeller's arcs have changed since the labelling")
