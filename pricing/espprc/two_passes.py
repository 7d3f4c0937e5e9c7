"""Exact labelling in two passes, of which the first has smaller ng-neighbourhoods."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from pricing import _core
from pricing.arrays import Floats
from pricing.duals import Duals
from pricing.espprc.bucket_graph import BucketGraph, nearness
from pricing.espprc.ng_neighbourhoods import Neighbourhoods, cut_to
from pricing.networks.compiling import WORK_UNIT

#: The customers that the first pass remembers at a vertex: at first, and at least.
_FIRST_SIZE, _LEAST_SIZE = 12, 10
#: The second pass's work as a share of the first's, above which that number grows, and shrinks.
_GROW, _SHRINK = 0.4, 0.08
#: The first pass must forget this many customers at the average vertex.
_LEAST_FORGOTTEN = 0.5
#: A first pass is given up at this many times the work of either way, or of this much.
_PATIENCE, _LEAST_WORK = 3, 1e-3
#: With each search in one pass, two passes are expected to take this share of what they last did.
_FORGIVENESS = 0.95
#: In labelling both ways, each direction of the second pass may take this share of the first pass's
#: work. If that is too little, the gap must shrink to this share before the next attempt.
_SECOND_PASS, _NARROWER = 1.5, 0.5


class TwoPasses:
    """Prunes labels by completions that know every cut, and the nearest customers of each vertex.

    Far neighbours multiply the labels, and change the cost of a completion only a little. So the
    first pass forgets them, and labels both ways over the whole range. The second keeps a label
    only if one of those completes it below the ceiling (Martinelli, Pecin and Poggi 2014).

    Every ng-route is also one under smaller neighbourhoods, with the same reduced cost. If that is
    below the ceiling, the first pass has a label that dominates each of its suffixes. Beyond what
    the suffix remembers, that label remembers only customers that are out of the suffix's reach,
    and so on no prefix that fits it. It thus completes whichever prefix the suffix completes.
    """

    def __init__(self, graph: BucketGraph) -> None:
        self._graph, self._size = graph, _FIRST_SIZE
        #: The work of the last search in one pass, and in two.
        self._in_one = self._in_two = 0.0
        #: The gap above which labelling both ways makes no second pass.
        self._too_wide = math.inf
        self._last: tuple[Neighbourhoods, int, Neighbourhoods | None] | None = None

    def price(
        self, reduced: Floats, duals: Duals, request: _core.Request, ceiling: float, most: int
    ) -> tuple[_core.Priced, float]:
        """Makes an exact search in the way that has been quicker, and counts the work of all."""
        core, cuts = self._graph.core, duals.cuts.for_labels
        spent, limit = 0.0, request.work_limit * WORK_UNIT
        deadline = time.monotonic() + request.seconds

        def allow(work: float) -> bool:
            """Sets the limits of each direction, and says whether the call's budget is wider."""
            request.work_limit = min(work, limit - spent / 2) / WORK_UNIT
            request.seconds = deadline - time.monotonic()
            return work < limit - spent / 2

        def search() -> tuple[_core.Priced, float]:
            answer = core.price(reduced, cuts, request, ceiling, most)
            return answer, answer.work * WORK_UNIT

        near = self._smaller() if duals.cuts.only_penalties and request.midpoint < 1 else None
        # The two ways take turns with ever more work, until one finishes.
        while True:
            if near is None or not self._are_quicker:
                least = self._graph.options.two_passes_above
                is_trial = allow(max(least, self._in_two) if near else math.inf)
                answer, work = search()
                spent += work
                self._in_two *= _FORGIVENESS
                self._in_one = work if answer.finished else _PATIENCE * max(work, self._in_two)
                if answer.finished or not is_trial or answer.work <= request.work_limit:
                    return answer, spent
            is_trial = allow(_PATIENCE * max(self._in_one, self._in_two, _LEAST_WORK))
            with self._under(near):
                first = _core.TwoWayLabels(core, reduced, cuts, request, ceiling)
            first_work = first.work() * WORK_UNIT
            spent += first_work
            if first.finished() or not is_trial or first.work() <= request.work_limit:
                break
            self._in_two = first_work
        if first.finished():
            request.complete_by(first)
        # A first pass that the call's budget or a signal has ended leaves nothing for a search.
        allow(math.inf if first.finished() else 0.0)
        answer, work = search()
        self._in_two = first_work + work
        self._size += (work > _GROW * first_work) - (work < _SHRINK * first_work)
        self._size = max(self._size, _LEAST_SIZE)
        return answer, spent + work

    def both_ways(
        self, reduced: Floats, duals: Duals, request: _core.Request, gap: float
    ) -> tuple[_core.TwoWayLabels, float]:
        """Labels both ways below ``gap``, and counts the work of a pass that it does not return.

        Under a wide gap the second pass takes far longer than the first, and adds little to it.
        """
        core, cuts, began = self._graph.core, duals.cuts.for_labels, time.monotonic()
        near = self._smaller() if self._are_quicker else None
        with self._under(near):
            first = _core.TwoWayLabels(core, reduced, cuts, request, gap)
        if near is None or not first.finished() or gap > self._too_wide:
            self._too_wide /= _FORGIVENESS
            return first, 0.0
        request.complete_by(first)
        limit = request.work_limit
        request.work_limit = min(limit, _SECOND_PASS * first.work())
        request.seconds -= time.monotonic() - began
        second = _core.TwoWayLabels(core, reduced, cuts, request, gap)
        if second.finished():
            second.allow(limit)
            return second, first.work() * WORK_UNIT
        self._too_wide = _NARROWER * gap
        return first, second.work() * WORK_UNIT

    @property
    def apply(self) -> bool:
        """Whether the neighbourhoods have grown enough for two passes."""
        return self._smaller() is not None

    @property
    def _are_quicker(self) -> bool:
        return self._in_one >= max(self._in_two, self._graph.options.two_passes_above)

    def _smaller(self) -> Neighbourhoods | None:
        """The neighbourhoods of the first pass, unless they would make too little difference."""
        graph, near = self._graph, self._graph.neighbourhoods
        # An extension's states may lose their meaning when the next search starts.
        if not (graph.options.completion_bounds and graph.network.only_sums):
            return None
        if self._last is None or self._last[:2] != (near, self._size):
            smaller = cut_to(near, nearness(graph.network), self._size)
            forgotten = (near.members.sum() - smaller.members.sum()) / len(near.members)
            self._last = near, self._size, smaller if forgotten >= _LEAST_FORGOTTEN else None
        if self._last[2] is None and self._size > _FIRST_SIZE:
            self._size -= 1
            return self._smaller()
        return self._last[2]

    @contextmanager
    def _under(self, near: Neighbourhoods | None) -> Iterator[None]:
        before = self._graph.neighbourhoods
        self._graph.neighbourhoods = near or before
        try:
            yield
        finally:
            self._graph.neighbourhoods = before
