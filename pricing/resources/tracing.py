"""Running a resource's method on a symbolic state, to learn what it does to every state at once.

Each number of the state is replaced by a term that records additions and multiplications by
constants. A comparison of a term splits the run in two, and each branch knows the range of states
that take it. Whatever else is computed from a term is unknown, and a comparison of that splits the
run without narrowing any range. So the branches cover all that the method can do, given that
``opaque_code.py`` keeps out what a term cannot notice.

A term is exact and the method rounds, so the edge of a range is known only to within that rounding.
A sum of fractions allows for it in its limits. For whole numbers it matters only where the edge is
next to one, and that number then belongs to both branches.
"""

import copy
import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np

#: The most comparisons that split one run, and the most branches of one call.
_MOST_SPLITS, _MOST_BRANCHES = 40, 200
#: More than the rounding of one call, as a share of its largest number.
_ROUNDING = 1e-14


class Untraceable(BaseException):
    """The method needs an actual number. This is no Exception, which the method might catch."""


class Bound(NamedTuple):
    """One end of a range, which it belongs to unless it is ``strict``."""

    value: float
    strict: bool = False


_ANYWHERE = Bound(-math.inf), Bound(math.inf)


class Branch:
    """One way through a method: its ``answer``, and the range of each number that leads there.

    It is ``blind`` if it also rests on a comparison that the ranges do not show, and has
    ``guessed`` if that is for more than rounding. Its ``reach`` is the largest finite offset of a
    term, in the units of the state.
    """

    def __init__(self, size: int, choices: list[bool]) -> None:
        self.lows, self.highs = [_ANYWHERE[0]] * size, [_ANYWHERE[1]] * size
        self.blind = self.guessed = self.refused = self.meets_infinity = False
        self.reach = 0.0
        self.answer: Any = None
        self._choices, self._made = choices, 0

    @classmethod
    def at(cls, numbers: Sequence[float]) -> "Branch":
        """The branch of one actual state."""
        branch = cls(len(numbers), [])
        branch.lows = branch.highs = [Bound(float(number)) for number in numbers]
        return branch

    def asks_about(self, part: int) -> bool:
        """Whether the method has compared that number of the state."""
        return self.lows is not self.highs and (self.lows[part], self.highs[part]) != _ANYWHERE

    def guess(self) -> bool:
        """Answers a comparison that narrows no range."""
        self.blind = self.guessed = True
        return self._choose()

    def is_below(self, part: int, limit: float, *, strict: bool) -> bool:
        """Whether a number of the state is at most ``limit``, or with ``strict`` less."""
        low, high = self.lows[part], self.highs[part]
        if math.isinf(limit):
            return limit > 0
        if min(abs(limit - low.value), abs(limit - high.value)) < 1e-9 * (1 + abs(limit)):
            # Rounding may let a state through that the ranges rule out, so both ways are taken.
            self.blind = True
        elif not low.value < limit < high.value:
            return limit > high.value
        if is_below := self._choose():
            self.highs[part] = Bound(limit, strict) if limit < high.value else high
        else:
            self.lows[part] = Bound(limit, not strict) if limit > low.value else low
        return is_below

    def is_about_below(self, part: int, limit: float) -> bool:
        """As ``is_below``, where the limit itself may go either way."""
        low, high = self.lows[part], self.highs[part]
        if not low.value <= limit <= high.value:
            return self.is_below(part, limit, strict=False)
        self.blind = True
        if is_below := self._choose():
            self.highs[part] = Bound(limit)
        else:
            self.lows[part] = Bound(limit)
        return is_below

    def refuse(self) -> NoReturn:
        """Gives up, also if the method goes on to catch what this raises."""
        self.refused = True
        raise Untraceable

    def _choose(self) -> bool:
        if self._made == len(self._choices):
            if self._made == _MOST_SPLITS:
                self.refuse()
            self._choices.append(True)
        self._made += 1
        return self._choices[self._made - 1]


class Term:
    """``slope`` times the state's number ``part``, plus ``offset``. Without a part it is unknown.

    It is ``whole`` if only integers were added and only signs changed, so nothing was rounded.
    """

    __slots__ = "_branch", "offset", "part", "slope", "whole"
    # This makes NumPy's numbers leave their operators to this class, and its functions fail.
    __array_ufunc__ = None

    def __init__(
        self,
        branch: Branch,
        part: int | None = None,
        slope: float = 1.0,
        offset: float = 0.0,
        whole: bool = True,
    ) -> None:
        self._branch, self.slope, self.offset, self.whole = branch, slope, offset, whole
        self.part = part
        if not math.isfinite(slope + offset):
            self.part, branch.meets_infinity = None, True
        elif slope and abs(offset) > branch.reach * abs(slope):
            branch.reach = abs(offset / slope)

    def __add__(self, other: Any) -> "Term":
        if type(other) is not Term:
            amount = self._number(other)
            whole = self.whole and amount.is_integer() and abs(amount) < 1e12
            return Term(self._branch, self.part, self.slope, self.offset + amount, whole)
        part = self.part if self.part == other.part else None
        return Term(self._branch, part, self.slope + other.slope, self.offset + other.offset, False)

    def __mul__(self, other: Any) -> "Term":
        if type(other) is Term:
            return self._unknown()
        factor = self._number(other)
        whole = self.whole and abs(factor) == 1
        return Term(self._branch, self.part, self.slope * factor, self.offset * factor, whole)

    def __truediv__(self, other: Any) -> "Term":
        return self._unknown() if type(other) is Term else self * (1 / self._number(other))

    def __neg__(self) -> "Term":
        return self * -1

    def __sub__(self, other: Any) -> "Term":
        return self + (-other if type(other) is Term else -self._number(other))

    def __rsub__(self, other: float) -> "Term":
        return -self + other

    def __abs__(self) -> "Term":
        return -self if self < 0 else self

    def __le__(self, other: Any) -> bool:
        return self._is_below(other, strict=False)

    def __lt__(self, other: Any) -> bool:
        return self._is_below(other, strict=True)

    def __ge__(self, other: Any) -> bool:
        return not self._is_below(other, strict=True)

    def __gt__(self, other: Any) -> bool:
        return not self._is_below(other, strict=False)

    def __eq__(self, other: Any) -> bool:
        return self.__le__(other) and self.__ge__(other)

    def __bool__(self) -> bool:
        return self < 0 or self > 0

    def _is_below(self, other: Any, *, strict: bool) -> bool:
        term, limit = (self - other, 0.0) if type(other) is Term else (self, self._number(other))
        # Rounding would decide under a slope of next to 0, or might make an integer of the edge.
        noise = 1e-15 * (abs(limit) + abs(term.offset))
        blurred = term.whole and 0 < min(limit % 1, -limit % 1) < noise
        blurred = blurred or (not term.whole and _ROUNDING * self._branch.reach > 0.1)
        if term.part is None or abs(term.slope) < 1e-9 or blurred:
            return self._branch.guess()
        edge = (limit - term.offset) / term.slope
        if not term.whole and (number := _whole_number_near(edge, self._branch.reach)) is not None:
            return self._branch.is_about_below(term.part, number) == (term.slope > 0)
        if term.slope > 0:
            return self._branch.is_below(term.part, edge, strict=strict)
        return not self._branch.is_below(term.part, edge, strict=not strict)

    def _number(self, value: Any) -> float:
        is_number = is_plain_number(value) or isinstance(value, int | np.bool_)
        if not is_number or math.isnan(value):
            self._branch.refuse()
        return float(value)

    def _unknown(self, *_: Any) -> "Term":
        return Term(self._branch)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        self._branch.refuse()

    __radd__, __rmul__ = __add__, __mul__
    __rtruediv__ = __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __pow__ = _unknown
    __float__ = __int__ = __index__ = __hash__ = __round__ = __array__ = _refuse
    __repr__ = __format__ = __getattr__ = _refuse

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        # isinstance asks for this, and its answer could send a term where no number goes.
        self._branch.refuse()


class Unread(Term):
    """Stands for an argument that the method is thought to ignore. Any use refuses its branch."""

    __slots__ = ()
    __add__ = __radd__ = __mul__ = __rmul__ = __truediv__ = _is_below = Term._refuse
    __rtruediv__ = __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __pow__ = Term._refuse


def is_plain_number(value: Any) -> bool:
    """Whether it computes as a double would. Narrow types round or wrap around much sooner."""
    return type(value) in (float, int, np.float64, np.int64, np.int32)


def _whole_number_near(edge: float, reach: float) -> float | None:
    nearest = float(round(edge)) if math.isfinite(edge) else math.nan
    return nearest if abs(edge - nearest) <= _ROUNDING * (1 + abs(edge) + reach) else None


def parts_of(state: Any) -> Sequence[Any]:
    """The numbers or terms of a state."""
    if names := _fields_of(state):
        return [getattr(state, name) for name in names]
    return state if issubclass(type(state), tuple) else (state,)


def _fields_of(state: Any) -> list[str]:
    """The fields of a dataclass, which must be all that it holds. Other states have none."""
    if not dataclasses.is_dataclass(type(state)):
        return []
    names = [field.name for field in dataclasses.fields(state)]
    if getattr(state, "__dict__", {}).keys() - names:
        raise Untraceable
    return names


def _like(example: Any, parts: Sequence[Any]) -> Any:
    """A state of the example's form with these numbers or terms."""
    if names := _fields_of(example):
        state = copy.copy(example)
        for name, part in zip(names, parts, strict=True):
            object.__setattr__(state, name, part)
        return state
    return getattr(example, "_make", tuple)(parts) if isinstance(example, tuple) else parts[0]


def branches(method: Callable[..., Any], example: Any, *arguments: Any) -> Iterator[Branch]:
    """Yields every way through a method, for the states that have the form of an example."""
    size, choices = len(parts_of(example)), list[bool]()
    for _ in range(_MOST_BRANCHES):
        branch = Branch(size, choices)
        answer = method(_like(example, [Term(branch, k) for k in range(size)]), *arguments)
        branch.answer = list(answer) if issubclass(type(answer), Iterator) else answer
        if branch.refused:
            raise Untraceable
        yield branch
        while choices and not choices[-1]:
            choices.pop()
        if not choices:
            return
        choices[-1] = False
    raise Untraceable
