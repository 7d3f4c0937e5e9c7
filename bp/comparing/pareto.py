"""The Pareto front of cost against a sum, by the epsilon-constraint method."""

from typing import Any

import attrs

from bp.comparing.listing import Listing
from bp.results.result import Result
from bp.solving import require_instance, solve
from instances import TOLERANCE, InputError, Instance
from instances.display import Table
from instances.errors import placed
from instances.model import fields
from instances.model.custom_validation import require_sum_fits
from instances.model.sums import Linear, Sum, as_sum

#: The default step, as a share of the sum. An LP still tells limits apart that differ by this.
_STEP_SHARE = 1e-4
#: No step is smaller, or the last solution would keep the next limit within the tolerance.
_LEAST_STEP = 10 * TOLERANCE
#: The endings of a solve that are meant for the whole front.
_FINAL = ("interrupt", "memory_limit")


@attrs.frozen
class FrontPoint:
    """A solution on a Pareto front.

    Parameters
    ----------
    value, cost
        The solution's sum, and its objective.
    result
        The solve that found it. Its ``bound`` holds for all solutions whose sum is no larger.
    """

    value: float
    cost: float
    result: Result = attrs.field(repr=False)


@attrs.frozen(repr=False)
class Front(Listing[FrontPoint]):
    """The solutions that trade cost against a sum. It is a sequence of points, the cheapest first.

    Parameters
    ----------
    name
        The name of the instance.
    label
        What tables and plots call the sum.
    points
        The solutions, each dearer than the last and with a smaller sum.
    complete
        Whether every solve was a proof, and the last has shown that the sum can fall no further.
    """

    name: str
    label: str
    points: tuple[FrontPoint, ...]
    complete: bool

    @property
    def _entries(self) -> tuple[FrontPoint, ...]:
        return self.points

    def __getitem__(self, position: int) -> FrontPoint:
        return self.points[position]

    @property
    def table(self) -> Table:
        """A row for each point, with the price of each unit that it saves on the one before."""
        rows = []
        for last, point in zip((None, *self), self, strict=False):
            price = last and (point.cost - last.cost) / (last.value - point.value)
            row = {"value": point.value, "cost": point.cost, "price": price}
            rows.append(row | {key: getattr(point.result, key) for key in ("status", "bound")})
        notes = [
            f"The value is {self.label}.",
            *["The front may lack points."] * (not self.complete),
        ]
        return Table(rows, notes=notes)


def pareto_front(
    instance: Instance,
    total: Linear,
    *,
    step: float | None = None,
    most_solves: int = 100,
    label: str | None = None,
    **arguments: Any,
) -> Front:
    """Traces the Pareto front of cost against a sum, both of which are to be small.

    Each solve asks for a sum at least a ``step`` below the last one's. So it also finds the points
    that no weighted sum of the two would. If the front is complete, every solution costs at least
    as much as some point whose sum is less than a step above its own.

    Parameters
    ----------
    instance
        The instance to solve.
    total
        The sum or the variable to trade against the cost. Negate one that is to be large.
    step
        The least fall in the sum from one solve to the next. By default it is 0.01% of the sum.
    most_solves
        The number of solves after which the front is left incomplete.
    label
        What tables and plots call the sum. By default it is the name of its measure or variable.
    **arguments
        Those of :func:`solve`, for each solve. Only the first takes the ``start``.
    """
    require_instance(instance)
    with placed("total"):
        require_sum_fits(instance, total := as_sum(total))
    with placed("most_solves"):
        most_solves = fields.ordinal(most_solves)
    with placed("step"):
        if step is not None and fields.finite(step) < _LEAST_STEP:
            raise InputError(f"must be at least {_LEAST_STEP:g}, got {step:g}")
    if arguments.get("checkpoint") is not None:
        raise InputError("checkpoint: holds one solve, and a front takes several")
    with placed("label"):
        label = _name_of(total) if label is None else fields.label(label)

    points: list[FrontPoint] = []
    limited, proven, start = instance, True, arguments.pop("start", None)
    for _ in range(most_solves):
        result = solve(limited, start=start, **arguments)
        proven &= result.status in ("optimal", "infeasible")
        if result.objective is None:
            return Front(instance.name, label, tuple(points), proven)
        value, cost = result.value_of(limited, total), result.objective
        # A solve minimises the cost alone, so the next may find the same cost at a smaller sum.
        points = [each for each in points if each.cost < cost - TOLERANCE - 1e-12 * abs(cost)]
        points.append(FrontPoint(value, cost, result))
        if result.stopped_by in _FINAL:
            break
        limit = value - (step or max(_STEP_SHARE * abs(value), _LEAST_STEP))
        limited, start = instance.adding((total <= limit).named(label)), None
    return Front(instance.name, label, tuple(points), complete=False)


def _name_of(total: Linear) -> str:
    held = as_sum(total)
    names = [*held.measures.items(), *held.variables.items()]
    rest = attrs.evolve(held, measures={}, variables={}) != Sum()
    return names[0][0] if len(names) == 1 and names[0][1] == 1 and not rest else "the sum"
