"""Sums over all routes of a solution and a user's variables, and constraints on them."""

import math
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from numbers import Real
from typing import Any, NoReturn, Self, TypeGuard

import attrs
import numpy as np

from instances.errors import InputError, placed, shown
from instances.model import fields
from instances.model.custom import ById, InstanceData, Table, table
from instances.model.fields import Amounts
from instances.model.matrices import Matrix
from instances.model.records import record
from instances.released import with_defaults_for_new_fields

_Leg = tuple[str, str, float]


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool)


def _by_name(values: Any) -> Amounts:
    if not isinstance(values, Mapping):
        raise InputError(f"expected a number for each of some names, got {shown(values)}")
    numbers = {}
    for name, number in values.items():
        with placed(shown(name)):
            numbers[fields.label(name)] = fields.finite(number)
    return Amounts(numbers)


def _vehicles(value: Any) -> tuple[str, ...] | Amounts:
    return _by_name(value) if isinstance(value, Mapping) else fields.each(fields.label)(value)


def _legs(value: Any) -> tuple[_Leg, ...]:
    def leg(entry: Any) -> _Leg:
        if not fields.is_list(entry) or len(entry) != 3:
            raise InputError(f"expected a tail, a head and a number, got {shown(entry)}")
        return fields.label(entry[0]), fields.label(entry[1]), fields.finite(entry[2])

    if isinstance(value, Mapping):
        value = [(*ends, n) if isinstance(ends, tuple) else (ends, n) for ends, n in value.items()]
    return fields.each(leg)(value)


class Linear:
    """The arithmetic and the comparisons that sums and variables share."""

    __slots__ = ()
    # NumPy's numbers then leave an operation to these methods.
    __array_ufunc__ = None

    def _as_sum(self) -> "Sum":
        raise NotImplementedError

    def __add__(self, other: "Linear | float") -> "Sum":
        if _is_number(other):
            other = Sum(constant=other)
        if not isinstance(other, Linear):
            return NotImplemented
        return _added(self._as_sum(), other._as_sum())

    __radd__ = __add__

    def __mul__(self, factor: float) -> "Sum":
        if isinstance(factor, Linear):
            raise TypeError("a product of sums or variables is not linear")
        if not _is_number(factor):
            return NotImplemented
        with placed("factor"):
            return _scaled(self._as_sum(), fields.finite(factor))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Sum":
        return self * (1 / divisor) if _is_number(divisor) else NotImplemented

    def __neg__(self) -> "Sum":
        return self * -1

    def __sub__(self, other: "Linear | float") -> "Sum":
        return self + -other if isinstance(other, Linear) or _is_number(other) else NotImplemented

    def __rsub__(self, other: float) -> "Sum":
        return -self + other

    def __le__(self, upper: "Linear | float") -> "Constraint":
        total, limit = self._against(upper)
        return Constraint(total, upper=limit)

    def __ge__(self, lower: "Linear | float") -> "Constraint":
        total, limit = self._against(lower)
        return Constraint(total, lower=limit)

    def __lt__(self, other: object) -> NoReturn:
        raise TypeError("a constraint cannot be strict; compare a sum by <=, >= or ==")

    __gt__ = __lt__

    def __eq__(self, other: object) -> "Constraint":  # type: ignore[override]
        """Gives an equation. As a truth value, it says whether the two sides are the same value."""
        if not (isinstance(other, Linear) or (_is_number(other) and math.isfinite(other))):
            return NotImplemented
        total, side = self._against(other)
        equation = Constraint(total, lower=side, upper=side)
        object.__setattr__(equation, "_truth", not self != other)
        return equation

    def __ne__(self, other: object) -> bool:
        return _identity(self) != _identity(other)

    def __hash__(self) -> int:
        return hash(_identity(self))

    def _against(self, other: "Linear | float") -> tuple["Sum", float]:
        return (self - other, 0.0) if isinstance(other, Linear) else (self._as_sum(), other)


@with_defaults_for_new_fields()
@attrs.frozen(kw_only=True, eq=False, repr=False)
class Sum(Linear):
    """A linear expression in a solution: a number for each leg, stop, route and variable.

    Sums, variables and numbers can be added and subtracted, and multiplied or divided by a number.
    Comparing them, by ``<=``, ``>=`` or ``==``, gives a :class:`Constraint`.

    Parameters
    ----------
    per_arc
        What each leg counts, as a matrix in the order of the instance's nodes. The entry of an arc
        that the instance forbids may be infinite or None.
    arcs
        What some legs count on top of that, by the ids of their tail and head.
    visits
        What a stop counts, by node id. A night does not count.
    routes
        What each route counts.
    measures
        What each unit of a route's measures counts, by the names that ``Sum.of`` takes.
    vehicles
        The names of the vehicle types whose routes count in all of the above, or a factor for each
        of those types by its name. None means all.
    plus
        Further sums over routes, each with its own ``vehicles``. Adding sums fills this in.
    variables
        What each unit of a :class:`Variable` counts, by its name.
    constant
        What is counted once.
    """

    per_arc: Table | None = None
    arcs: tuple[_Leg, ...] = ()
    visits: Mapping[str, float] = {}
    routes: float = 0.0
    measures: Mapping[str, float] = {}
    vehicles: tuple[str, ...] | Mapping[str, float] | None = None
    plus: tuple["Sum", ...] = ()
    variables: Mapping[str, float] = {}
    constant: float = 0.0

    def __attrs_post_init__(self) -> None:
        fields.settle(
            self,
            per_arc=table(-math.inf),
            arcs=_legs,
            visits=lambda values: ById(values, fields.finite),
            routes=fields.finite,
            measures=_by_name,
            vehicles=fields.optional(_vehicles),
            plus=fields.each(record(Sum)),
            variables=_by_name,
            constant=fields.finite,
        )
        if any(part.plus or part.variables or part.constant for part in self.plus):
            raise InputError("plus: its sums may count routes alone; add any others with +")

    @classmethod
    def of(
        cls, measure: str, vehicles: tuple[str, ...] | Mapping[str, float] | None = None
    ) -> Self:
        """Makes the sum of a measure over all routes.

        Parameters
        ----------
        measure
            The name of one of the instance's resources, or else ``distance``, ``driving_time``,
            ``fuel``, ``co2``, or ``emissions_`` and the name of a gas.
        vehicles
            The names of the vehicle types whose routes count, or a factor for each by its name.
            None means all.
        """
        with placed("measure"):
            name = fields.label(measure)
        return cls(measures={name: 1.0}, vehicles=vehicles)

    def by_leg(self, instance: InstanceData) -> Matrix:
        """Adds ``per_arc`` and ``arcs`` into one matrix, in which an infinite entry counts as 0.

        Parameters
        ----------
        instance
            The instance whose nodes give the order of the rows and columns.
        """
        size = len(instance.nodes)
        matrix = np.zeros((size, size)) if self.per_arc is None else np.array(self.per_arc)
        matrix[np.isinf(matrix)] = 0.0
        for tail, head, number in self.arcs:
            matrix[instance.index(tail), instance.index(head)] += number
        return matrix

    def __repr__(self) -> str:
        given = {name: value for name in attrs.fields_dict(Sum) if (value := getattr(self, name))}
        shown = (f"{k}={'...' if k == 'per_arc' else repr(value)}" for k, value in given.items())
        return f"Sum({', '.join(shown)})"

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(_identity(self))

    def _as_sum(self) -> "Sum":
        return self


def parts_of(total: Sum) -> tuple[Sum, ...]:
    """The sums over routes that a sum is made of. Only their fields on routes count."""
    return total, *total.plus


def weight_of(part: Sum, vehicle: str) -> float:
    """The factor by which the routes of a vehicle type count in one part of a sum."""
    if isinstance(part.vehicles, Mapping):
        return part.vehicles.get(vehicle, 0.0)
    return float(part.vehicles is None or vehicle in part.vehicles)


def counting(total: Sum, vehicle: str) -> Iterator[tuple[Sum, float]]:
    """The parts of a sum in which the routes of a vehicle type count, each with its factor."""
    return ((part, weight) for part in parts_of(total) if (weight := weight_of(part, vehicle)))


def _identity(value: object) -> Hashable:
    """A sum or a variable as a value for which ``==`` is a plain comparison."""
    if isinstance(value, Linear):
        held = (getattr(value, field.name) for field in attrs.fields(type(value)))  # type: ignore[arg-type]
        return type(value), *held
    return value


def as_sum(value: Any) -> Sum:
    """Converts a sum, a variable or the dictionary of a sum."""
    return value._as_sum() if isinstance(value, Linear) else record(Sum)(value)


@with_defaults_for_new_fields(sum=Sum(), upper=0)
@attrs.frozen
class Constraint:
    """Keeps a sum within limits.

    Parameters
    ----------
    sum
        The sum to limit.
    lower, upper
        The least and the greatest value that it may have. At least one is needed.
    name
        What messages call the constraint.
    """

    sum: Sum = attrs.field(eq=_identity)
    lower: float | None = attrs.field(default=None, kw_only=True)
    upper: float | None = attrs.field(default=None, kw_only=True)
    name: str = attrs.field(default="constraint", kw_only=True)
    #: For an equation from ``==``: whether its sides are the same value, as ``in`` would ask.
    _truth: bool | None = attrs.field(default=None, init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        number = fields.optional(fields.finite)
        fields.settle(self, sum=as_sum, lower=number, upper=number, name=fields.label)
        if self.lower is None and self.upper is None:
            raise InputError("give lower, upper or both")
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise InputError(f"lower: {shown(self.lower)} is above upper {shown(self.upper)}")

    def named(self, name: str) -> "Constraint":
        """Makes a copy of the constraint with another name.

        Parameters
        ----------
        name
            What messages call the copy.
        """
        return attrs.evolve(self, name=name)

    def __bool__(self) -> bool:
        if self._truth is None:
            raise TypeError(
                "a constraint is not true or false; for two limits give lower and upper"
            )
        return self._truth


def _added(first: Sum, second: Sum) -> Sum:
    """Parts that count the same vehicles become one, so a long sum stays small."""
    parts: list[Sum] = []
    for part in (*parts_of(first), *parts_of(second)):
        if not (part.per_arc or part.arcs or part.visits or part.routes or part.measures):
            continue
        at = next((k for k, other in enumerate(parts) if _are_alike(part, other)), len(parts))
        parts[at : at + 1] = [_joined(parts[at], part) if at < len(parts) else part]
    head, *rest = parts or [Sum()]
    return attrs.evolve(
        head,
        plus=tuple(attrs.evolve(part, plus=(), variables={}, constant=0.0) for part in rest),
        variables=_totals(first.variables, second.variables),
        constant=first.constant + second.constant,
    )


def _are_alike(first: Sum, second: Sum) -> bool:
    sizes = {len(part.per_arc) for part in (first, second) if part.per_arc}
    return first.vehicles == second.vehicles and len(sizes) < 2


def _joined(first: Sum, second: Sum) -> Sum:
    matrices = [np.array(part.per_arc) for part in (first, second) if part.per_arc]
    return Sum(
        per_arc=sum(matrices) if matrices else None,  # type: ignore[arg-type]
        arcs=first.arcs + second.arcs,
        visits=_totals(first.visits, second.visits),
        routes=first.routes + second.routes,
        measures=_totals(first.measures, second.measures),
        vehicles=first.vehicles,
    )


def _totals(first: Mapping[str, float], second: Mapping[str, float]) -> dict[str, float]:
    return {**first, **{key: first.get(key, 0.0) + number for key, number in second.items()}}


def _scaled(total: Sum, factor: float) -> Sum:
    def times(numbers: Mapping[str, float]) -> dict[str, float]:
        return {key: factor * number for key, number in numbers.items()}

    per_arc: Any = total.per_arc and np.array(total.per_arc)
    if total.per_arc:
        per_arc[np.isfinite(per_arc)] *= factor
    return Sum(
        per_arc=per_arc,
        arcs=tuple((tail, head, factor * number) for tail, head, number in total.arcs),
        visits=times(total.visits),
        routes=factor * total.routes,
        measures=times(total.measures),
        vehicles=total.vehicles,
        plus=tuple(_scaled(part, factor) for part in total.plus),
        variables=times(total.variables),
        constant=factor * total.constant,
    )
