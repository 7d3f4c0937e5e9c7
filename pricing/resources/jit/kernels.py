"""A resource's methods as the C functions of ``pricing/native/resources/compiled_resource.hpp``."""

import math
import re
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

import numba
from numba import types
from numba.extending import intrinsic

from instances.errors import InputError
from instances.model import resource_calls
from instances.model.resource_calls import Dominance, has_backward_form, is_told_the_node
from pricing.resources.jit.constants import Constants, jit
from pricing.resources.jit.states import WORDS, Layout

_INDEX = types.int64
#: The methods in the order in which the core takes their addresses.
_METHODS = (
    *("extend", "extend_backward", "dominance_cost", "backward_dominance_cost"),
    *("extend_to_night", "finish", "join_cost"),
)


class Kernels:
    """Compiles the methods of a resource, or raises an InputError that names the one at fault."""

    def __init__(self, resource: Any) -> None:
        self._resource, self._constants = resource, Constants()
        weakref.finalize(self, self._constants.release)
        #: What the start states are, and the compiled functions by method.
        self._starts = repr(self._start_states())
        self._functions: dict[str, Any] = {}
        nights = ["extend_to_night"] * hasattr(resource, "extend_to_night")
        forward = self._side("start", ["extend", *nights], "dominance_cost")
        self._layouts = [forward]
        if hasattr(resource, "finish"):
            self._finish(forward)
        if has_backward_form(resource):
            backward = self._side("start_backward", ["extend_backward"], "backward_dominance_cost")
            self._layouts.append(backward)
            self._join(forward, backward)

    def is_current(self) -> bool:
        """Whether the resource's data is still what was compiled."""
        return self._constants.is_current() and self._starts == repr(self._start_states())

    @property
    def starts(self) -> list[list[int]]:
        """The words of the forward and the backward start, of which the second may have none."""
        return [*(layout.words() for layout in self._layouts), []][:2]

    @property
    def addresses(self) -> list[int]:
        """Where each function lies in memory while this object lives, or 0 if there is none."""
        return [getattr(self._functions.get(name), "address", 0) for name in _METHODS]

    def explain(
        self, method: str, words: Sequence[Sequence[int]], nodes: Sequence[int]
    ) -> NoReturn:
        """Repeats in plain Python a call that has failed, so that the user sees its own error."""
        resource = self._resource
        sides = (0, 1) if method == "join_cost" else ("backward" in method,) * 2
        states = [self._layouts[side].state(own) for side, own in zip(sides, words, strict=False)]
        if method == "finish":
            resource_calls.finished(resource, states[0])
        elif method == "join_cost":
            resource_calls.join_cost(resource, nodes[0], *states)
        elif method.endswith("dominance_cost"):
            Dominance(resource, method)(states[0], states[1], nodes[0])
        else:
            resource_calls.successors(resource, states[0], nodes[0], nodes[1], method)
        raise InputError(
            f"resource {resource.name}: {method} fails on {', '.join(map(repr, (*states, *nodes)))}"
            " when it is compiled, and not in plain Python; compiled integers have only 64 bits"
        )

    def _start_states(self) -> list[Any]:
        resource = self._resource
        return [resource.start(), has_backward_form(resource) and resource.start_backward()]

    def _side(self, start: str, extensions: Sequence[str], dominance: str) -> Layout:
        """Compiles one direction. A state that starts as 0 and goes on as 0.5 is a float."""
        state = getattr(self._resource, start)()
        with self._compiling(start):
            layout, last = Layout(state), None
        while layout.type != last:
            last = layout.type
            for name in extensions:
                with self._compiling(name):
                    pair = _pair_in(self._returned(name, layout.type, _INDEX, _INDEX))
                    layout = layout.widened(pair[0]) if pair else layout
        for name in extensions:
            with self._compiling(name):
                self._extension(name, layout)
        with self._compiling(dominance):
            self._dominance(dominance, layout)
        return layout

    def _extension(self, name: str, layout: Layout) -> None:
        rule, owner = self._constants.method(self._resource, name)
        load, write = layout.loader(), layout.writer()
        answer = _unless_none(self._returned(name, layout.type, _INDEX, _INDEX))
        certain = intrinsic(lambda typing, value: (answer(answer), _first_argument))

        def none(state: Any, tail: int, head: int, into: Any, room: int) -> int:
            rule(owner, load(state), tail, head)
            return 0

        def one(state: Any, tail: int, head: int, into: Any, room: int) -> int:
            successor = rule(owner, load(state), tail, head)
            if successor is None:
                return 0
            return 1 if write(into, 0, certain(successor)) else -1

        def several(state: Any, tail: int, head: int, into: Any, room: int) -> int:
            successors, count = rule(owner, load(state), tail, head), 0
            if successors is not None:
                for successor in certain(successors):
                    if count < room and not write(into, count, successor):
                        return -1
                    count += 1
            return count

        kind = none if not _pair_in(answer) else one if answer == _pair_in(answer) else several
        body = jit(kind)

        def guarded(state: Any, tail: int, head: int, into: Any, room: int) -> Any:
            try:
                return body(state, tail, head, into, room)
            except Exception:
                return -1

        self._functions[name] = numba.cfunc(_INDEX(WORDS, _INDEX, _INDEX, WORDS, _INDEX))(guarded)

    def _dominance(self, name: str, layout: Layout) -> None:
        rule, owner = self._constants.method(self._resource, name)
        load, told = layout.loader(), is_told_the_node(self._resource, name)
        _require_number(self._returned(name, layout.type, layout.type, *[_INDEX] * told))

        def with_node(a: Any, b: Any, node: int) -> Any:
            return rule(owner, load(a), load(b), node)

        def without(a: Any, b: Any, node: int) -> Any:
            return rule(owner, load(a), load(b))

        self._functions[name] = _on_two_states(with_node if told else without, below_zero=0.0)

    def _join(self, forward: Layout, backward: Layout) -> None:
        with self._compiling("join_cost"):
            rule, owner = self._constants.method(self._resource, "join_cost")
            _require_cost(self._returned("join_cost", _INDEX, forward.type, backward.type))
            ahead, behind = forward.loader(), backward.loader()
            self._functions["join_cost"] = _on_two_states(
                lambda a, b, node: _or_infinity(rule(owner, node, ahead(a), behind(b))),
                below_zero=math.nan,
            )

    def _finish(self, layout: Layout) -> None:
        with self._compiling("finish"):
            rule, owner = self._constants.method(self._resource, "finish")
            _require_cost(self._returned("finish", layout.type))
            load = layout.loader()

            def guarded(state: Any) -> Any:
                try:
                    cost = _or_infinity(rule(owner, load(state)))
                except Exception:
                    return math.nan
                return cost if cost >= 0 else math.nan

            self._functions["finish"] = numba.cfunc(types.float64(WORDS))(guarded)

    def _returned(self, name: str, *arguments: Any) -> Any:
        """Compiles a method for arguments of these types, and gives the type of its answer."""
        rule, owner = self._constants.method(self._resource, name)
        template, _, given, _ = rule.get_call_template((types.Module(owner), *arguments), {})
        return types.unliteral(template(rule.typingctx).apply(given, {}).return_type)

    @contextmanager
    def _compiling(self, method: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            cause = next(iter(self._constants.complaints), None) or _cause_of(error)
            raise InputError(
                f"resource {self._resource.name}: cannot compile {method}: {cause}"
            ) from None


def _on_two_states(function: Callable[..., Any], *, below_zero: float) -> Any:
    body = jit(function)

    def guarded(a: Any, b: Any, node: int) -> float:
        try:
            cost = float(body(a, b, node))
        except Exception:
            return math.nan
        return below_zero if cost < 0 else cost

    return numba.cfunc(types.float64(WORDS, WORDS, _INDEX))(guarded)


@jit
def _or_infinity(cost: float | None) -> float:
    return math.inf if cost is None else cost + 0.0


def _first_argument(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    context.nrt.incref(builder, signature.return_type, arguments[0])
    return arguments[0]


def _unless_none(kind: Any) -> Any:
    return kind.type if isinstance(kind, types.Optional) else kind


def _pair_in(answer: Any) -> Any:
    """The type of the pairs that an extension gives, or None if it only ever gives None."""
    if (kind := _unless_none(answer)) == types.none:
        return None
    if isinstance(kind, types.List | types.Generator):
        kind = kind.dtype if isinstance(kind, types.List) else kind.yield_type
    if not (isinstance(kind, types.BaseTuple) and len(kind) == 2):
        raise TypeError(f"it must give (state, cost), a list of such pairs, or None, got {answer}")
    _require_number(kind[1])
    return kind


def _require_number(kind: Any) -> None:
    if not isinstance(kind, types.Integer | types.Float):
        raise TypeError(f"a cost must be a number, such as 0 or math.inf, got {kind}")


def _require_cost(kind: Any) -> None:
    if kind != types.none:
        _require_number(_unless_none(kind))


def _cause_of(error: Exception) -> str:
    """What Numba says, without its colours and its lists of passes and candidates."""
    text = re.sub(r"\x1b\[\d+m", "", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    said = [line for line in lines if not line.startswith("Failed in ")] or [repr(error)]
    call = [line.removeprefix(">>> ") for line in said[1:2] if line.startswith(">>> ")]
    place = re.search(r'File "[^"]*", line (\d+):\n(?:.*\n)*?(.*)\n\s*\^', text)
    where = f" (line {place[1]}: {place[2].strip()})" if place else ""
    if ":=" in where and "cannot be determined" in text:
        return f"Numba cannot type := within a condition, so assign first{where}"
    return " ".join([said[0], *call]) + where
