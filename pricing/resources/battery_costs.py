"""The clock and the battery of a route whose cost depends on how much it charges where."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise, product

import attrs
import numpy as np

from pricing import _core
from pricing.arrays import Floats, floats
from pricing.resources.battery import Place, State, TimeEnergy
from pricing.resources.contract import SLACK, Declaration, Span
from pricing.resources.loading_time import TimeWithLoading
from pricing.vertex_kinds import Kind

#: The first columns of a schedule: when it is ready to go on, what it has drained, and its cost.
#: Then come, for each stop so far, its start and when the vehicle was ready to go on from it.
_TIME, _DRAINED, _COST = range(3)


@attrs.frozen
class Charger:
    """How a vertex charges, and what a unit of energy and a unit of charging time cost there.

    ``rate`` holds for a battery that is nearly full. Each of the ``bends`` of a curve is an amount
    drained, and the faster rate that holds beyond it.
    """

    rate: float = 1.0
    price: float = 0.0
    time_cost: float = 0.0
    bends: tuple[tuple[float, float], ...] = ()

    @property
    def segments(self) -> tuple[tuple[float, float], ...]:
        """From a full battery down: how much is drained at a segment's full end, and its rate."""
        return ((0.0, self.rate), *self.bends)

    @property
    def costs(self) -> bool:
        """Whether charging costs anything."""
        return bool(self.price or self.time_cost)

    def charged(self, schedules: Floats, segment: int, to: int) -> Floats:
        """Charges from a ``segment`` to the full end of the segment ``to``, if that is a rise."""
        if to > segment:
            return schedules
        (end, rate), (target, _) = self.segments[segment], self.segments[to]
        passed = pairwise(self.segments[to : segment + 1])
        time = (schedules[:, _DRAINED] - end) / rate
        time += sum((low - high) / slower for (high, slower), (low, _) in passed)
        after = schedules.copy()
        after[:, _TIME] += time
        after[:, _COST] += self.price * (after[:, _DRAINED] - target) + self.time_cost * time
        after[:, _DRAINED] = target
        return after


@attrs.frozen
class _Way(State):
    """A row for each extreme schedule, and the least of their costs as ``cost``."""

    schedules: Floats = attrs.field(kw_only=True, eq=False)


@attrs.frozen(eq=False)
class TimeEnergyCost(TimeEnergy):
    """A battery with arrival costs, or with a curve and prices for each vertex in ``chargers``.

    No one schedule of a path is then best for all completions. Once the windows and the other
    choices are fixed, the schedules are the points of a polytope. A way holds those corners that
    the others do not cover, and stands for all their convex combinations.

    Each way also has the state of the base class, whose ``cells`` charge at the fastest rate. That
    part keeps the order of the stops, and joins with the base's backward form, a relaxation. The
    compiled backward form also bounds the costs of arrivals and of energy.
    """

    chargers: Sequence[Charger]
    #: How far a limit is drawn in from the edge of its tolerance. Schedules aim to keep it there.
    margin: float = SLACK

    def start(self) -> tuple[State, ...]:
        time = self.time.start()
        schedules = floats([[time, self.cells.per_time * time, 0.0, time, time]])
        return (_Way(time, start=time, schedules=schedules),)

    def timetable(self, path: Sequence[int], counts: Sequence[int] = ()) -> list[Span]:
        vertices, state = (0, *path, 0), self._ways_home(path, counts)
        if not state and self.margin:
            # Labels meet the limits in another order, which may show at the tolerance's edge.
            return attrs.evolve(self, margin=0.0).timetable(path, counts)
        if not state:
            raise ValueError(f"the path {path} breaks the {self.name}")
        schedules = np.vstack([_schedules(way) for way in state])
        cheapest = schedules[schedules[:, _COST] <= schedules[:, _COST].min() * (1 + 1e-14)]
        times = cheapest[cheapest[:, _TIME].argmin(), 3:].reshape(-1, 2).tolist()
        stays = (self.places[vertex].stay for vertex in vertices)
        return [(start, ready + stay) for (start, ready), stay in zip(times, stays, strict=True)]

    def declare(self) -> Declaration:
        def extension() -> _core.ResourceExtension:
            chargers = [(each.segments, each.price, each.time_cost) for each in self.chargers]
            return _core.TimeEnergyCost(self._compiled(), chargers, self._last_wait, self._horizon)

        declared = self.time.declare()
        return attrs.evolve(
            declared, extension=extension, is_main=True, joins_exactly=False, relaxed=self._arrivals
        )

    @property
    def _arrivals(self) -> TimeWithLoading | None:
        """The arrival costs of a vehicle that never has to charge, load or sleep, if it has any."""
        rates, size = floats([place.rate for place in self.places]), len(self.places)
        if not rates.any():
            return None
        return TimeWithLoading(self.time, rates, self.stops, [0] * size, 0.0, [False] * size, 0)

    @cached_property
    def _last_wait(self) -> float:
        """No window and no day opens later."""
        return max(opens for spans in (*self.time.open, self.days) for opens, _ in spans)

    @property
    def _horizon(self) -> float:
        return self.time.open[0][0][1] - self.margin

    def _drain(self, schedules: Floats) -> float:
        """What waiting drains. A vehicle that will never have to wait can keep its lead instead."""
        waits = schedules[:, _TIME].min(initial=math.inf) < self._last_wait
        return self.cells.per_time * bool(waits)

    def _extra(self, way: State, other: State) -> float:
        """A completion of the other starts from a combination of its corners.

        If each of those is covered by a schedule that costs at most so much more, then so is the
        combination. That schedule can wait until the other goes on, and then copy its times: with
        no less energy, it charges no more at any stop.
        """
        if not way.has_rights_of(other):
            return math.inf
        mine, theirs = _schedules(way), _schedules(other)
        costs = floats(_core.costs_at(_corners(theirs), _corners(mine), self._drain(mine)))
        return float((costs - theirs[:, _COST] * (1 + 1e-13)).max())

    def _ways_on(self, way: State, tail: int, head: int) -> Iterator[State]:
        place, cells = self.places[head], self.cells
        for (chosen, loading), window in product(self._choices(way, head), self.time.open[head]):
            if (relaxed := self._driven(chosen, tail, head, window, loading)) is None:
                continue
            busy = 0.0 if place.kind == Kind.HOME else place.stay + loading
            closes = min(window[1], self.days[way.day][1] + SLACK - busy) - self.margin
            assert isinstance(relaxed, _Way)
            may_be_flat = chosen.done and cells.per_time > 0
            for flat in (False, True)[: 1 + may_be_flat]:
                arrived = self._arrived(_schedules(way), tail, head, closes)
                started = self._started(arrived, place, window[0], loading, flat=flat)
                for segment, starts in self._by_segment(started, head):
                    starts[:, _COST] += self.stops[tail, head] * place.rate * starts[:, -2]
                    for left in self._charged(starts, head, segment, relaxed.day, closes):
                        if len(left):
                            left[:, -1] = left[:, _TIME]
                            kept = _pruned(left, self._drain(left))
                            yield attrs.evolve(relaxed, cost=kept[:, _COST].min(), schedules=kept)

    def _by_segment(self, starts: Floats, head: int) -> Iterator[tuple[int, Floats]]:
        """The schedules that arrive in each segment of the head's curve.

        The time to charge is concave in the level on arrival, and linear only within a segment.
        """
        if not (ends := [drained for drained, _ in self.chargers[head].bends]):
            yield 0, starts
            return
        for segment, (least, most) in enumerate(pairwise([-math.inf, *ends, math.inf])):
            within = _split(starts, _DRAINED, least)
            within = _split(_pruned(within[within[:, _DRAINED] >= least], 0.0), _DRAINED, most)
            yield segment, _pruned(within[within[:, _DRAINED] <= most], 0.0)

    def _arrived(self, schedules: Floats, tail: int, head: int, closes: float) -> Floats:
        """The schedules that reach the head in time, with the arrival as their start there."""
        leg, before = self.time.legs[tail, head], self.places[tail]
        running = leg - before.stay * before.parked
        moved = np.pad(schedules, ((0, 0), (0, 2)))
        moved[:, _TIME] += leg
        moved[:, _DRAINED] += self.energy[tail, head] + self.cells.per_time * running
        moved[:, -2] = moved[:, _TIME]
        return self._limited(moved, _TIME, closes)

    def _started(
        self, schedules: Floats, place: Place, opens: float, loading: float, *, flat: bool
    ) -> Floats:
        """The schedules after any wait, night and loading, if the battery lasts or is ``flat``."""
        cells, sleeps = self.cells, place.kind == Kind.NIGHT
        until = self.days[place.night][0] if sleeps else opens
        waited = _split(schedules, _TIME, until)
        waiting = np.maximum(0.0, until - waited[:, _TIME])
        waited[:, _DRAINED] += cells.per_time * (waiting + loading) * (not place.parked)
        if sleeps:
            waited[:, _TIME] = until
        else:
            waited[:, -2] = np.maximum(waited[:, _TIME], until)
            waited[:, _TIME] = waited[:, -2] + loading
        if flat:
            waited[:, _DRAINED] = cells.capacity
            return waited
        unloading = cells.per_time * place.stay * (place.kind == Kind.DELIVERY)
        most = cells.capacity - unloading + (SLACK - self.margin)
        return self._limited(_pruned(waited, cells.per_time), _DRAINED, most)

    def _charged(
        self, starts: Floats, head: int, segment: int, day: int, closes: float
    ) -> Iterator[Floats]:
        """The convex sets of ways to leave the head on that ``day``, from one ``segment``.

        What a vehicle may do from each start is a box whose sides are linear in that start. So the
        corners of the outcome are among those of the boxes at the corners.
        """
        place, charger = self.places[head], self.chargers[head]
        if not (place.parked and len(starts)):
            yield starts
            return
        night = place.kind == Kind.NIGHT_AT_STATION
        morning = self.days[day][0] if night else 0.0
        last = min(self._horizon, self.days[day][1] - place.stay + (SLACK - self.margin))

        def leaving_at(ends: Sequence[int], *parts: Floats) -> list[Floats]:
            return [charger.charged(part, segment, to) for part in parts for to in reversed(ends)]

        # A parked vehicle charges until it is full. Either it stays on from there, or it leaves as
        # it stops charging, and can only stay longer by starting later.
        full, every = charger.charged(starts, segment, 0), range(segment + 2)
        stays, late = full.copy(), starts.copy()
        stays[:, _TIME] = np.maximum(stays[:, _TIME], max(last, morning))
        late[:, _TIME] = late[:, -2] = np.maximum(starts[:, _TIME], closes)
        late[:, _COST] += place.rate * (late[:, _TIME] - starts[:, _TIME])
        if self.cells.always_full and not night:
            choices = [[full, stays]]
        elif charger.costs:
            # A combination across a bend of the curve gains more energy than it would pay for.
            spans: list[Sequence[int]] = [*pairwise(every)] if charger.price else [every]
            choices = [*(leaving_at(ends, starts, late) for ends in spans), [full, stays]]
        else:
            # A combination then costs no less than it would to charge for all of its stay.
            choices = [[*leaving_at(every, starts), stays]]
        for parts in choices:
            leaving = _split(np.vstack(parts), _TIME, morning)
            leaving = _pruned(leaving[leaving[:, _TIME] >= morning], self.cells.per_time)
            yield self._limited(leaving, _TIME, last)

    def _limited(self, schedules: Floats, column: int, most: float) -> Floats:
        """Cuts off what lies above a limit, but keeps the corners within the tolerance of it."""
        both = _split(schedules, column, most)
        within = both[both[:, column] <= most + self.margin]
        return _pruned(within, self.cells.per_time) if len(both) > len(schedules) else within


def _schedules(way: State) -> Floats:
    assert isinstance(way, _Way)
    return way.schedules


def _corners(schedules: Floats) -> Floats:
    return np.ascontiguousarray(schedules[:, :3])


def _pruned(schedules: Floats, drain: float) -> Floats:
    return schedules[_core.uncovered(_corners(schedules), drain)]


def _split(schedules: Floats, column: int, level: float) -> Floats:
    """Adds the points at which the segments between the schedules cross a level."""
    below = schedules[schedules[:, column] < level]
    steps = schedules[schedules[:, column] > level][:, None] - below
    shares = (level - below[:, column]) / steps[:, :, column]
    crossings = (below + shares[:, :, None] * steps).reshape(-1, schedules.shape[1])
    crossings[:, column] = level
    return np.vstack([schedules, crossings])
