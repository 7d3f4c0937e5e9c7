"""Following a Python resource along a route, through the cheapest of its successors."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import attrs

from instances.model.custom import Resource
from instances.model.resource_calls import Dominance, finished, own_measure, successors

#: Up to this many states at a stop, all are followed, so a wrong dominance rule has no say.
_MOST_WAYS = 500


class Way(NamedTuple):
    """One way in which a resource gets to a stop: its state, the cost so far, and its last step."""

    state: Any
    cost: float
    before: "Way | None" = None


@attrs.frozen
class Course:
    """The states of a resource along a route, from the depot on, and the cost up to each.

    The last cost includes that of ``finish``. If the route breaks the resource, ``is_feasible`` is
    false, and the course ends at the last stop that can be reached. ``measure`` is what the
    resource's method of that name makes of the last state, and by default the total cost.
    """

    states: tuple[Any, ...]
    costs: tuple[float, ...]
    is_feasible: bool
    measure: float


def course_of(
    resource: Resource,
    legs: Iterable[tuple[int, int, bool]],
    admits: Callable[[int, Any], bool] | None = None,
) -> Course:
    """Finds a cheapest course of a resource along some legs.

    A leg is its tail and its head, as positions in the instance's nodes, and whether it leads to a
    night. ``admits`` may rule out states by the number of legs that lead to them.
    """
    ways = [Way(resource.start(), 0.0)]
    for number, (tail, head, night) in enumerate(legs, 1):
        ahead = advanced(resource, ways, tail, head, "extend_to_night" if night else "extend")
        ahead = [way for way in ahead if admits is None or admits(number, way.state)]
        if not ahead:
            return _course(resource, ways[0], is_feasible=False)
        ways = undominated(Dominance(resource), ahead, head) if len(ahead) > _MOST_WAYS else ahead
    ends = (way._replace(cost=way.cost + finished(resource, way.state)) for way in ways)
    best = min(ends, key=lambda way: way.cost)
    is_feasible = best.cost < math.inf
    return _course(resource, best if is_feasible else ways[0], is_feasible=is_feasible)


def advanced(
    resource: Resource, ways: Sequence[Way], tail: int, head: int, method: str = "extend"
) -> list[Way]:
    """The ways after one more leg, cheapest first. Of those with equal states, one is kept."""
    ahead = [
        Way(state, way.cost + cost, way)
        for way in ways
        for state, cost in successors(resource, way.state, tail, head, method)
    ]
    if len(ahead) < 2:
        return ahead
    distinct: dict[Any, Way] = {}
    for way in sorted(ahead, key=lambda way: way.cost):
        key = (type(way.state), way.state) if is_value(way.state) else object()
        distinct.setdefault(key, way)
    return list(distinct.values())


def undominated(dominance: Dominance, cheapest_first: Sequence[Way], node: int) -> list[Way]:
    """Drops each way that a cheaper one dominates."""
    kept: list[Way] = []
    for way in cheapest_first:
        if not any(own.cost + dominance(own.state, way.state, node) <= way.cost for own in kept):
            kept.append(way)
    return kept


def is_value(state: Any) -> bool:
    """Whether every state of its type that equals this one behaves like it."""
    if isinstance(state, tuple | frozenset):
        # Named tuples of two kinds are equal if their numbers are.
        return all(is_value(part) and not hasattr(part, "_fields") for part in state)
    return state is None or isinstance(state, int | float | str)


def _course(resource: Resource, last: Way, *, is_feasible: bool) -> Course:
    ways = [last]
    while before := ways[-1].before:
        ways.append(before)
    measure = own_measure(resource, last.state)
    states, costs, _ = zip(*reversed(ways), strict=True)
    return Course(states, costs, is_feasible, last.cost if measure is None else measure)
