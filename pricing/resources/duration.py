"""A limit on the time from departure to return, where the departure may be put off.

With one window at each vertex, two numbers sum up a path (Savelsbergh 1992): the latest departure
that keeps its windows, and how long it takes from that departure, which no other makes shorter.
A leg of length d to the window [a, b] takes them to::

    duration' = max(duration + d, a - departure)
    departure' = min(departure, b - duration - d)

Both are monotone, so a shorter duration with a later departure dominates. Whether the windows can
be kept at all is left to the clock.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import attrs

from pricing import _core
from pricing.arrays import Floats, floats
from pricing.resources.contract import Declaration, Span, stretched
from pricing.resources.loading_time import Releases
from pricing.resources.time_windows import TimeWindows


class _Part(NamedTuple):
    """A part of a route: its least duration, and its latest departure or its earliest return."""

    duration: float
    edge: float


@attrs.frozen(eq=False)
class Duration:
    """Some departure up to ``last_departure`` must make the route last no more than ``limit``.

    ``legs`` are those of the clock, and each vertex has one of the ``windows``. It is a relaxation
    if a vertex's window spans several real ones, or if some stops take longer than ``legs`` say.
    """

    legs: Floats = attrs.field(converter=floats)
    windows: Sequence[Span]
    last_departure: float
    limit: float
    name: str = "max_duration"

    def start(self) -> _Part:
        return _Part(0.0, self.last_departure)

    def extend(self, state: _Part, tail: int, head: int) -> tuple[_Part, float] | None:
        (opens, closes), arrival = self.windows[head], state.duration + self.legs[tail, head]
        return self._within(max(arrival, opens - state.edge), min(state.edge, closes - arrival))

    def dominance_cost(self, state: _Part, other: _Part) -> float:
        return 0.0 if state.duration <= other.duration and state.edge >= other.edge else math.inf

    def start_backward(self) -> _Part:
        return _Part(0.0, 0.0)

    def extend_backward(self, state: _Part, tail: int, head: int) -> tuple[_Part, float] | None:
        # Putting the forward step into `join_cost`, and collecting the terms, gives this step.
        opens, closes = self.windows[head]
        duration = max(state.duration, state.edge - closes) + self.legs[tail, head]
        return self._within(duration, max(state.edge, opens + state.duration))

    def backward_dominance_cost(self, state: _Part, other: _Part) -> float:
        return 0.0 if state.duration <= other.duration and state.edge <= other.edge else math.inf

    def join_cost(self, vertex: int, forward: _Part, backward: _Part) -> float:
        duration = max(forward.duration + backward.duration, backward.edge - forward.edge)
        return 0.0 if duration <= stretched(self.limit) else math.inf

    def declare(self) -> Declaration:
        def extension() -> _core.ResourceExtension:
            return _core.Duration(self.windows, self.last_departure, stretched(self.limit))

        return attrs.evolve(Declaration.up_to(self.legs, self.limit), extension=extension)

    def _within(self, duration: float, edge: float) -> tuple[_Part, float] | None:
        return (_Part(duration, edge), 0.0) if duration <= stretched(self.limit) else None


class _Case(NamedTuple):
    """One way to time a path: its earliest start, its ``_Part``, and the boxes still on board.

    Its trip has waited for all goods that are ``released`` by that time.
    """

    time: float
    duration: float
    departure: float
    boxes: float
    released: float


@attrs.frozen(eq=False)
class DurationByCases:
    """The same limit where a vertex has several windows, or a trip's start depends on its goods.

    It is a Python resource on vertices, with a successor for each window that a stop may use and
    each number of ``boxes`` that a warehouse may load, and for each of the ``releases`` that a trip
    may wait for. Once those are chosen, the steps are those of ``Duration`` beside the clock's.
    ``loading`` has the time for each number of boxes, and is
    empty if loading takes none.
    """

    time: TimeWindows
    last_departure: float
    limit: float
    boxes: Sequence[int]
    reloads: Sequence[bool]
    loading: Sequence[float]
    releases: Releases = attrs.Factory(Releases)
    name: str = "max_duration"

    def start(self) -> _Case:
        return _Case(self.time.start(), 0.0, self.last_departure, math.inf, 0.0)

    def extend(self, state: _Case, tail: int, head: int) -> list[tuple[_Case, float]]:
        date, states = self.releases.of([head]), [state]
        if self.releases.dates and (tail == 0 or self.reloads[tail]):
            dates = {date} if self.reloads[head] else set(self.releases.dates)
            states = [self._waited(state, tail, each) for each in sorted(dates)]
        steps = (self._step(each, tail, head) for each in states if date <= each.released)
        return [case for cases in steps for case in cases]

    def _waited(self, state: _Case, origin: int, date: float) -> _Case:
        ready = self.releases.ready(origin, date)
        duration = max(state.duration, ready - state.departure)
        return state._replace(time=max(state.time, ready), duration=duration, released=date)

    def _step(self, state: _Case, tail: int, head: int) -> list[tuple[_Case, float]]:
        leg, left = float(self.time.legs[tail, head]), state.boxes - self.boxes[head]
        loads = list[tuple[float, float]](enumerate(self.loading) if self.reloads[head] else ())
        released, cases = 0.0 if self.reloads[head] else state.released, []
        for opens, closes in self.time.open[head] if left >= 0 else ():
            start = max(state.time + leg, opens)
            duration = max(state.duration + leg, opens - state.departure)
            departure = min(state.departure, closes - state.duration - leg)
            cases += [
                (_Case(start + stay, duration + stay, departure, boxes, released), 0.0)
                for boxes, stay in loads or [(left, 0.0)]
                if start <= closes and duration + stay <= stretched(self.limit)
            ]
        return cases

    def dominance_cost(self, state: _Case, other: _Case) -> float:
        # Each step is monotone in the three times, so this state can make the other's choices.
        # More boxes on board, or a later date waited for, only admit more customers to the trip.
        sooner = state.time <= other.time and state.duration <= other.duration
        freer = state.departure >= other.departure and state.boxes >= other.boxes
        return 0.0 if sooner and freer and state.released >= other.released else math.inf
