"""The loads that a Python resource implies, found by listing its states. This runs any code.

The legs from the depot suggest an amount for each stop, in each number of the state. Every state
that turns up is then extended along every arc, and each step must add the amounts of its head. A
state beyond the amounts of all customers together is not followed, as no route visits one twice.
So by induction the table holds every state of every route, whose numbers are the sums over its
stops. The greatest of them in a state that can end are therefore limits that every route keeps.

If nothing is charged, and each step or end that is refused would pass one of those limits, then a
route within the limits meets no refusal. The loads then say all that the resource does.
"""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from typing import Any

import attrs
import numpy as np

from instances import Instance
from instances.model.courses import is_value
from instances.model.custom import DeclaredResource, Resource
from instances.model.resource_calls import Successor, as_successors, finished, successors
from pricing.arrays import Floats, floats
from pricing.cancellation import current_token
from pricing.resources.contract import stretched
from pricing.resources.implied_sums import Implied
from pricing.resources.opaque_code import may_read
from pricing.resources.tracing import Untraceable

#: The most states, the most calls of ``extend``, and the most parts of one state.
_MOST_STATES, _MOST_CALLS, _MOST_PARTS = 10_000, 500_000, 32
#: How far a step may be from its amount, as a share of the largest number.
_ROUNDING = 1e-14

#: All of a state: its types and other parts, and its numbers.
_Key = tuple[tuple[object, ...], tuple[float, ...]]


def tabulated(instance: Instance, resource: Resource) -> Implied:
    """Finds the loads, or raises Untraceable if the states are many or their numbers no sums."""
    return _Table(instance, resource).implied()


class _Table:
    """The levels at which a resource lets a route end, and those that it refuses."""

    def __init__(self, instance: Instance, resource: Resource) -> None:
        self._instance, self._resource, self._costs = instance, resource, False
        self._tails = _tails_by_head(instance, resource)
        depot, start = instance.depot, resource.start()
        self._origin = floats(_key(start)[1])
        allowed = [k for k in np.flatnonzero(~instance.forbidden[depot]).tolist() if k != depot]
        first = [
            (head, state)
            for head in allowed
            for state in self._states(successors(resource, start, depot, head))
        ]
        heads, keys = [head for head, _ in first], [_key(state) for _, state in first]
        changes = self._numbers(keys) - self._origin
        #: Levels count from the start, upwards or downwards.
        self._signs = np.where((changes < 0).any(axis=0), -1.0, 1.0)
        #: A stop that no route can begin with is taken to be barred.
        self._amounts = np.full((len(instance.nodes), len(self._origin)), math.inf)
        self._amounts[heads] = changes * self._signs
        others = sorted(set(heads) - set(instance.customers))
        if (self._amounts < 0).any() or self._amounts[others].any():
            raise Untraceable
        total = self._amounts[sorted(set(heads))].sum(axis=0)
        # A step that adds nothing must be exact, so each customer rounds once at most.
        is_whole = ~(changes % 1).any(axis=0) & (self._origin % 1 == 0)
        self._error = np.where(is_whole, 0.0, _ROUNDING * (np.abs(self._origin) + total))
        self._noise = 2 * len(instance.nodes) * self._error
        self._ceiling = total + self._noise
        self._ends: list[Floats] = []
        self._refused = [self._amounts[sorted(set(allowed) - set(heads))]]
        self._seen: set[_Key] = set()
        self._queue: list[tuple[Any, _Key]] = []
        self._reach(np.zeros(len(self._origin)), first)
        self._explore()

    def implied(self) -> Implied:
        if not self._ends:
            raise Untraceable
        limits = np.max(self._ends, axis=0) + self._noise
        refused = np.concatenate(self._refused)
        near = refused > limits - 3 * self._noise
        beyond = refused - self._noise > [stretched(stretched(limit)) for limit in limits]
        parts = list(range(len(limits)))
        for part in parts[::-1]:
            # A number that only counts has a greatest value too, which adds nothing.
            rest = [each for each in parts if each != part]
            if all((by[:, rest].any(axis=1) >= by[:, part]).all() for by in (near, beyond)):
                parts = rest
        sums = tuple(self._declared(part, limits[part]) for part in parts)
        if self._costs or not beyond.any(axis=1).all():
            only_rounding = not self._costs and bool(near.any(axis=1).all())
            return Implied(sums, self._resource, self._costs, only_rounding)
        return Implied(sums, None, False)

    def _declared(self, part: int, limit: float) -> DeclaredResource:
        amounts = np.nan_to_num(self._amounts[:, part], posinf=2 * limit + 1)
        nodes, depot = self._instance.nodes, self._instance.depot
        return DeclaredResource(
            str(self._resource.name),
            per_node={node.id: amounts[k] for k, node in enumerate(nodes) if k != depot},
            limit=limit,
            vehicles=getattr(self._resource, "vehicles", None),
        )

    def _explore(self) -> None:
        """Extends each state in the queue, which grows meanwhile."""
        token, depot = current_token(), self._instance.depot
        calls = sum(map(len, self._tails.values()))
        for state, key in self._queue:
            token.enforce()
            if len(self._queue) > _MOST_STATES or len(self._queue) * calls > _MOST_CALLS:
                raise Untraceable
            level, steps, barred = (floats(key[1]) - self._origin) * self._signs, [], []
            for head, answer in self._answers(state):
                if head == depot:
                    self._end(level, self._states_in(answer))
                elif answer is not None and (states := self._states_in(answer)):
                    steps += [(head, each) for each in states]
                else:
                    barred.append(head)
            if self._instance.open_routes:
                self._end(level, [state])
            self._refused.append(level + self._amounts[barred])
            self._reach(level, steps)
            if _key(state) != key:
                raise Untraceable

    def _answers(self, state: Any) -> Iterator[tuple[int, Any]]:
        """Each arc's head and answer. Arcs into a node that answer alike may count as one."""
        extend = self._resource.extend
        for head, tails in self._tails.items():
            yield head, (first := extend(state, tails[0], head))
            if len(tails) > 1:
                others = [extend(state, tail, head) for tail in tails[1:]]
                if not (is_value(first) and others.count(first) == len(others)):
                    yield from ((head, answer) for answer in others)

    def _states_in(self, answer: Any) -> list[Any]:
        # The usual answer is spared the general reading, which takes longer than the call.
        is_pair = type(answer) is tuple and len(answer) == 2
        if is_pair and type(answer[1]) in (int, float) and answer[1] == 0:
            return [answer[0]]
        return self._states(as_successors(self._resource, answer, "extend"))

    def _states(self, pairs: Sequence[Successor]) -> list[Any]:
        self._costs = self._costs or any(cost for _, cost in pairs)
        return [state for state, _ in pairs]

    def _end(self, level: Floats, states: Sequence[Any]) -> None:
        costs = [cost for state in states if (cost := finished(self._resource, state)) < math.inf]
        self._costs = self._costs or any(costs)
        if costs:
            self._ends.append(level)
        else:
            self._refused.append(level[None])

    def _reach(self, level: Floats, steps: Sequence[tuple[int, Any]]) -> None:
        """Tests the steps from a level, each a head and a state, and queues the new states."""
        keys, amounts = [_key(s) for _, s in steps], self._amounts[[head for head, _ in steps]]
        levels = (self._numbers(keys) - self._origin) * self._signs
        if not (np.abs(levels - level - amounts) <= self._error * (amounts > 0)).all():
            raise Untraceable
        possible = (levels <= self._ceiling).all(axis=1).tolist()
        for (_, state), key, is_possible in zip(steps, keys, possible, strict=True):
            if is_possible and key not in self._seen:
                self._seen.add(key)
                self._queue.append((state, key))

    def _numbers(self, keys: Sequence[_Key]) -> Floats:
        """A row for each state. One with more or fewer numbers than the start raises an error."""
        numbers = floats([numbers for _, numbers in keys]).reshape(len(keys), len(self._origin))
        if not (np.abs(numbers) < 1e15).all():
            raise Untraceable
        return numbers


def _tails_by_head(instance: Instance, resource: Resource) -> dict[int, list[int]]:
    """The arcs after a route's first. One stands for all into its head if no tail is ever read."""
    allowed = ~instance.forbidden
    np.fill_diagonal(allowed, False)
    allowed[instance.depot] = False
    allowed[:, instance.depot] &= not instance.open_routes
    most = None if may_read(resource.extend, 1) else 1
    if most is None and allowed.sum() > _MOST_CALLS:
        raise Untraceable
    tails = (np.flatnonzero(column)[:most].tolist() for column in allowed.T)
    return {head: own for head, own in enumerate(tails) if own}


def _key(state: Any) -> _Key:
    if type(state) in (int, float):
        return (type(state),), (state,)
    form: list[object] = []
    numbers, parts = [], [state]
    for part in parts:
        form.append(type(part))
        if part is None or type(part) is str or isinstance(part, Enum):
            form.append(part)
        elif type(part) in (int, float, bool) or isinstance(part, np.number | np.bool_):
            numbers.append(part)
        else:
            form.append(tuple(named := _parts_by_name(part)))
            parts += named.values()
            if len(parts) > _MOST_PARTS:
                raise Untraceable
    return tuple(form), tuple(numbers)


def _parts_by_name(state: Any) -> Mapping[Any, Any]:
    kind = type(state)
    if kind is dict:
        return dict(state)
    if kind in (tuple, list, np.ndarray) or ("_fields" in vars(kind) and isinstance(state, tuple)):
        return dict(enumerate(state))
    if dataclasses.is_dataclass(kind):
        names = [field.name for field in dataclasses.fields(kind)]
    elif attrs.has(kind):
        names = list(attrs.fields_dict(kind))
    else:
        raise Untraceable
    return {name: getattr(state, name) for name in names} | getattr(state, "__dict__", {})
