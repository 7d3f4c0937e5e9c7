"""The declared resources that a Python resource implies, found by tracing its extension function.

Let y be a number of the state, counted from its start, upwards or downwards. Suppose that on no
branch of any arc (i, j) a value y >= 0 falls. Let d be its least rise on that arc, and [a, b] the
range that it can have at j. The level L' = max(L + d, a) starts at 0 as y does, and by induction
never exceeds y. So every route that the resource allows keeps that level within b. The level can
then order labels, bound completions and give capacity cuts, none of which a black box can.

A number that is set back to its start on the way home, where ``finish`` does not look at it, is
taken to stay as it was. No route goes on from there, so the resource cannot tell the difference.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import is_dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from instances import Instance
from instances.model.custom import DeclaredResource, Resource
from instances.model.resource_calls import successors
from pricing.cancellation import current_token
from pricing.resources.implied_sums import Implied
from pricing.resources.opaque_code import refusing_opaque_code
from pricing.resources.tracing import (
    Bound,
    Branch,
    Term,
    Unread,
    Untraceable,
    branches,
    is_plain_number,
    parts_of,
)

#: Tracing takes some tens of microseconds for each arc, so larger instances go without.
_MOST_NODES = 201
#: More than the rounding of the numbers along a route, as a share of the largest.
_ROUNDING = 1e-12

#: A tail of None stands for all but the depot.
_Arc = tuple[int | None, int]


class _Line(NamedTuple):
    """``slope`` times a number, plus ``offset``. It is ``whole`` if it keeps integers exact."""

    slope: float
    offset: float
    whole: bool


class _Outcome(NamedTuple):
    """A successor: the branch that gives it, and each of its numbers by the same one before."""

    branch: Branch
    lines: Sequence[_Line | None]
    is_free: bool


def traced(instance: Instance, resource: Resource) -> Implied:
    """Finds the sums, or raises Opaque or Untraceable."""
    if len(instance.nodes) > _MOST_NODES:
        raise Untraceable
    with refusing_opaque_code():
        found = _Traced(instance, resource)
    return found.implied()


class _Traced:
    """All that a resource can do on each arc, and at the end of a route."""

    def __init__(self, instance: Instance, resource: Resource) -> None:
        self.instance, self._resource, self._start = instance, resource, resource.start()
        self.origins = parts_of(self._start)
        if not all(is_plain_number(x) and math.isfinite(x) for x in self.origins):
            raise Untraceable
        self.outcomes: dict[_Arc, list[_Outcome]] = {}
        token, allowed = current_token(), ~instance.forbidden
        np.fill_diagonal(allowed, False)
        allowed[:, instance.depot] &= not instance.open_routes
        for head, column in enumerate(allowed.T):
            token.enforce()
            self._trace_arcs(np.flatnonzero(column).tolist(), head)
        ends = list(branches(getattr(resource, "finish", lambda state: 0), self._start))
        self.ends = [_Outcome(b, (), _is_zero(b.answer)) for b in ends if b.answer is not None]
        if len(ends) == 1:
            self._overlook_unloading()

    def implied(self) -> Implied:
        by_arc = [*self.outcomes.values(), self.ends]
        everything = [outcome for own in by_arc for outcome in own]
        costs = not all(outcome.is_free for outcome in everything)
        # Then each arc allows a box of states, and the numbers do not affect each other.
        says_all = not costs and all(len(own) < 2 for own in by_arc) and bool(self.ends)
        says_all &= not any(outcome.branch.guessed for outcome in everything)
        is_exact = not any(outcome.branch.blind for outcome in everything)
        sums, bars_arcs = [], all(by_arc)
        for part in range(len(self.origins)):
            levels = (_Level(self, part, sign) for sign in (1, -1))
            if level := next((each for each in levels if each.rises and each.limits), None):
                sums.append(level.declared(self._resource))
                says_all &= level.says_all()
                is_exact &= level.is_whole
                bars_arcs |= level.limit < math.inf
            else:
                says_all &= not any(each.branch.asks_about(part) for each in everything)
        says_all &= bars_arcs
        if says_all and is_exact:
            return Implied(tuple(sums), None, costs)
        return Implied(tuple(sums), self._resource, costs, only_rounding=says_all)

    def _overlook_unloading(self) -> None:
        for (_, head), own in self.outcomes.items():
            for k, outcome in enumerate(own if head == self.instance.depot else ()):
                lines = [
                    _Line(1.0, 0.0, True) if line and line[:2] == (0, origin) else line
                    for line, origin in zip(outcome.lines, self.origins, strict=True)
                ]
                own[k] = outcome._replace(lines=lines)

    def _trace_arcs(self, tails: list[int], head: int) -> None:
        """Traces the arcs into a node, all at once if the resource does not look at their tails."""
        if (depot := self.instance.depot) in tails:
            tails.remove(depot)
            first = successors(self._resource, self._start, depot, head)
            self.outcomes[depot, head] = [self._outcome(Branch.at(self.origins), *p) for p in first]
        probe = Branch(0, [])
        with suppress(Untraceable, Exception):
            shared = self._on_arc(Unread(probe), tails[0], head)
            if not probe.refused:
                self.outcomes[None, head] = shared
                return
        self.outcomes |= {(tail, head): self._on_arc(tail, tail, head) for tail in tails}

    def _on_arc(self, tail: int | Unread, example: int, head: int) -> list[_Outcome]:
        actual = successors(self._resource, self._start, example, head)
        outcomes = [
            self._outcome(branch, *pair)
            for branch in branches(self._resource.extend, self._start, tail, head)
            if (answer := branch.answer) is not None
            for pair in (answer if type(answer) is list else [answer])
        ]
        # A library that tells a term from a number would be misread.
        if not all(any(self._foretells(each, *pair) for each in outcomes) for pair in actual):
            raise Untraceable
        return outcomes

    def _outcome(self, branch: Branch, state: Any, cost: Any) -> _Outcome:
        if len(parts := parts_of(state)) != len(self.origins):
            raise Untraceable
        lines = [_line(x, part) for part, x in enumerate(parts)]
        # Terms stand for finite numbers, in states of one kind.
        kinds = {type(each) for each in (state, self._start)}
        is_other_kind = len(kinds) > 1 and any(
            issubclass(kind, tuple) or is_dataclass(kind) for kind in kinds
        )
        if is_other_kind or (branch.meets_infinity and None in lines):
            raise Untraceable
        return _Outcome(branch, lines, _is_zero(cost))

    def _foretells(self, outcome: _Outcome, state: Any, cost: float) -> bool:
        return not (cost and outcome.is_free) and all(
            line is None or math.isclose(line.slope * origin + line.offset, x, abs_tol=1e-9)
            for line, origin, x in zip(outcome.lines, self.origins, parts_of(state), strict=True)
        )


class _Level:
    """One number of a traced state, counted from its start in the direction of ``sign``."""

    def __init__(self, traced: _Traced, part: int, sign: int) -> None:
        self._instance, self._outcomes, self._ends = traced.instance, traced.outcomes, traced.ends
        self._part, self._sign, self._origin = part, sign, float(traced.origins[part])
        lines = [outcome.lines[part] for own in self._outcomes.values() for outcome in own]
        everything = [*self._ends, *(each for own in self._outcomes.values() for each in own)]
        #: The size of the numbers that the method adds and compares, apart from the level.
        self._size = abs(self._origin) + max((each.branch.reach for each in everything), default=0)
        self.is_whole = self._origin.is_integer() and all(line and line.whole for line in lines)
        count = len(self._instance.nodes)
        self._uses: dict[_Arc, float] = {}
        self._lows, self._highs = [math.inf] * count, [math.inf] * count
        self.limit = math.inf
        self.rises = None not in lines and self._survey()
        if self.rises and self.limit == math.inf and self.limits:
            # The limits at the customers give one at the depot.
            self._survey()

    @property
    def limits(self) -> bool:
        """Whether the level has a limit anywhere."""
        return any(-math.inf < high < math.inf for high in (self.limit, *self._highs))

    @property
    def _noise(self) -> float:
        finite = [high for high in (self.limit, *self._highs) if math.isfinite(high)]
        return 0 if self.is_whole else _ROUNDING * (self._size + max(finite))

    def says_all(self) -> bool:
        """Whether the declared level allows no value that the resource refuses, but by rounding."""
        noise = self._noise
        for (tail, head), own in self._outcomes.items():
            for outcome in own:
                (low, high), line = self._range(outcome.branch), outcome.lines[self._part]
                if tail == self._instance.depot:
                    continue
                if line is None or line.slope != 1 or low > 0 or (tail, head) not in self._uses:
                    return False
                if high < min(self._highs[head], self.limit) - self._uses[tail, head] - noise:
                    return False
        from_start = all(self._range(end.branch)[0] == 0 for end in self._ends)
        return from_start and self.limit >= 0

    def declared(self, resource: Resource) -> DeclaredResource:
        """The level as a resource of the same name, on the same vehicles."""
        nodes, depot, noise = self._instance.nodes, self._instance.depot, self._noise
        # An arc that no state can take uses more than the limit, and one that is absent nothing.
        barred = 2 * max(self.limit, 0) + 1 if self.limit < math.inf else 0.0
        uses = np.full((len(nodes), len(nodes)), np.nan)
        others = np.arange(len(nodes)) != depot
        for tail, head in self._outcomes:
            uses[others if tail is None else tail, head] = self._uses.get((tail, head), barred)
        # Within rounding of the least, what all arcs into a stop use is what the stop uses.
        least = np.fmin.reduce(uses, axis=0, initial=max(barred, *self._uses.values()))
        by_stop = not (uses - least > noise).any() and not (uses[:, depot] > 0).any()
        stops = [(k, node.id) for k, node in enumerate(nodes) if k != depot]
        lows = np.where(np.greater(self._lows, least + noise), self._lows, 0.0)
        windows = {
            id: (lows[k], self._highs[k] + noise)
            for k, id in stops
            if self._highs[k] >= 0 and (lows[k] or self._highs[k] < self.limit - noise)
        }
        if not (by_stop or windows or self._instance.open_routes or (uses[depot] > 0).any()):
            # Only the total counts, so a stop may as well use its amount as the route leaves it.
            least = np.fmin.reduce(uses, axis=1, initial=np.nanmax(uses))
            by_stop = not (uses - least[:, None] > noise).any()
        return DeclaredResource(
            str(resource.name),
            per_arc=None if by_stop else np.nan_to_num(uses).tolist(),
            per_node={id: least[k] for k, id in stops if by_stop},
            limit=max(self.limit, 0) + noise,
            windows=windows,
            vehicles=getattr(resource, "vehicles", None),
        )

    def _survey(self) -> bool:
        """Works out the uses, the windows and the limit. False if the level can fall."""
        before, count = self._highs, len(self._highs)
        self._uses, self._lows, self._highs = {}, [math.inf] * count, [-math.inf] * count
        for (tail, head), rise, ends in self._steps(before):
            if rise < -_ROUNDING * abs(self._origin):
                return False
            self._uses[tail, head] = min(max(rise, 0.0), self._uses.get((tail, head), math.inf))
            self._lows[head] = min(self._lows[head], *ends)
            self._highs[head] = max(self._highs[head], *ends, 0.0)
        instance = self._instance
        last = max(self._highs) if instance.open_routes else self._highs[instance.depot]
        allowed = max((self._range(end.branch)[1] for end in self._ends), default=math.inf)
        self.limit = min(last, allowed)
        return bool(self._uses)

    def _steps(self, highs: Sequence[float]) -> Iterator[tuple[_Arc, float, Sequence[float]]]:
        """Each outcome that a level can have: its arc, its least rise, and its extreme values."""
        highest = max(high for k, high in enumerate(highs) if k != self._instance.depot)
        for (tail, head), own in self._outcomes.items():
            for outcome in own:
                low, high = self._range(outcome.branch)
                if tail != self._instance.depot:
                    high = min(high, highest if tail is None else highs[tail])
                if high < low - (not self.is_whole) * 1e-8 * (1 + low + self._size):
                    continue
                line, span = outcome.lines[self._part], (low, max(low, high))
                assert line is not None
                shift = self._sign * (line.offset + (line.slope - 1) * self._origin)
                rise = min(shift + _times(line.slope - 1, y) for y in span)
                yield (tail, head), rise, [shift + _times(line.slope, y) for y in span]

    def _range(self, branch: Branch) -> tuple[float, float]:
        """The levels from 0 up that take a branch."""
        low, high = branch.lows[self._part], branch.highs[self._part]
        ends = [low.value, high.value]
        if self.is_whole:
            ends = [-_floor(Bound(-low.value, low.strict)), _floor(high)]
        least, most = (self._sign * (end - self._origin) for end in ends[:: self._sign])
        return max(least, 0.0), most


def _line(value: Any, part: int) -> _Line | None:
    if type(value) is Term:
        return _Line(value.slope, value.offset, value.whole) if value.part == part else None
    if not (is_plain_number(value) and math.isfinite(number := float(value))):
        raise Untraceable
    return _Line(0.0, number, number.is_integer() and abs(number) < 1e12)


def _is_zero(cost: Any) -> bool:
    if type(cost) is Term:
        return cost.part is not None and cost.slope == cost.offset == 0
    return isinstance(cost, Real) and not isinstance(cost, bool) and float(cost) == 0


def _times(factor: float, value: float) -> float:
    return factor and factor * value


def _floor(bound: Bound) -> float:
    """The largest integer that an upper bound allows."""
    if math.isinf(bound.value):
        return bound.value
    return math.ceil(bound.value) - 1 if bound.strict else math.floor(bound.value)
