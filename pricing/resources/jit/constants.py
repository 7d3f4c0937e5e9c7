"""Freezing what a resource's methods read, so that Numba can compile them as they are written.

Numba takes the attributes of a module for constants. So ``self``, and any other object that a
method reaches, is replaced by a module that looks its attributes up on demand. Lists become arrays,
and the functions that a method calls are compiled along with it.
"""

import dis
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from functools import partial
from numbers import Number
from operator import getitem
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import attrs
import numba
import numpy as np

from pricing.resources.jit.integers import CheckedCompiler

#: Numba's options for all that is compiled. An index out of range raises, as it does in Python.
OPTIONS = {"boundscheck": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
#: A tuple of up to this many numbers of one type stays a tuple, since it may be a state.
_SHORT = 8


class Constants:
    """Gives Numba's forms of values, and remembers what it has read."""

    def __init__(self) -> None:
        self._readings: list[tuple[Callable[[], Any], Any]] = []
        self._stand_ins: dict[int, tuple[Any, Any]] = {}
        #: Why a value that a method reads has no such form.
        self.complaints: list[str] = []

    def is_current(self) -> bool:
        """Whether all that has been read still has the same value."""
        try:
            return all(_fingerprint(read()) == seen for read, seen in self._readings)
        except (AttributeError, KeyError):
            return False

    def release(self) -> None:
        """Lets go of the user's objects and data, which Numba's tables would keep for ever."""
        for _, stand_in in self._stand_ins.values():
            if isinstance(stand_in, ModuleType):
                for name in [name for name in vars(stand_in) if name != "__name__"]:
                    delattr(stand_in, name)
        self._readings.clear()
        self._stand_ins.clear()

    def method(self, owner: Any, name: str) -> tuple[Any, ModuleType]:
        """A method as a compiled function, and the value of its first argument."""
        self._note(partial(getattr, owner, name))
        method = getattr(owner, name)
        if isinstance(method, MethodType) and isinstance(method.__func__, FunctionType):
            return self._function(method.__func__), self._namespace(method.__self__, "self")
        function = self._frozen(method, name)
        return jit(lambda _, *arguments: function(*arguments)), self._namespace(owner, "self")

    def read(self, source: Callable[[], Any], name: str) -> Any:
        """Numba's form of what ``source`` gives, which the user's code calls ``name``."""
        self._note(source)
        return self._frozen(source(), name)

    def _note(self, source: Callable[[], Any]) -> None:
        self._readings.append((source, _fingerprint(source())))

    def _frozen(self, value: Any, name: str) -> Any:
        if _is_collection(value):
            if (data := _data(value)) is not None:
                return data
            self.complaints.append(
                f"{name} is a {type(value).__name__} that makes no array of numbers; use a list "
                "or an array by position, with rows of one length"
            )
            return value
        if isinstance(value, MethodType) and isinstance(value.__func__, FunctionType):
            function, owner = self._function(value.__func__), self._namespace(value.__self__, name)
            return jit(lambda *arguments: function(owner, *arguments))
        if isinstance(value, FunctionType):
            return value if _is_known(value.__module__ or "") else self._function(value)
        if isinstance(value, ModuleType) and _is_known(value.__name__):
            return value
        if callable(value) or isinstance(value, Number | np.generic | str | None):
            return value
        return self._namespace(value, name)

    def _namespace(self, owner: Any, name: str) -> ModuleType:
        def look_up(attribute: str) -> Any:
            if attribute.startswith("__") or not hasattr(owner, attribute):
                raise AttributeError(f"{name} has no attribute {attribute}")
            value = self.read(partial(getattr, owner, attribute), f"{name}.{attribute}")
            return vars(module).setdefault(attribute, value)

        module: ModuleType = self._stand_ins.setdefault(id(owner), (owner, ModuleType(name)))[1]
        vars(module).setdefault("__getattr__", look_up)
        return module

    def _function(self, function: FunctionType) -> Any:
        """Compiles a copy of a function whose globals and free variables are frozen."""
        if id(function) not in self._stand_ins:
            code, names = function.__code__, {"__name__": function.__module__}
            cells = tuple(CellType() for _ in code.co_freevars)
            copy = FunctionType(code, names, function.__name__, function.__defaults__, cells)
            self._stand_ins[id(function)] = function, jit(copy, CheckedCompiler)
            for name in sorted(set(_globals_of(code)) & set(function.__globals__)):
                names[name] = self.read(partial(getitem, function.__globals__, name), name)
            for name, own, cell in zip(
                code.co_freevars, function.__closure__ or (), cells, strict=True
            ):
                cell.cell_contents = self.read(partial(getattr, own, "cell_contents"), name)
        return self._stand_ins[id(function)][1]


def jit(function: Callable[..., Any], compiler: Any = None) -> Any:
    """Makes a function callable from compiled code, by Numba's own pipeline or another."""
    return numba.njit(**OPTIONS, pipeline_class=compiler)(function)


def _is_known(module: str) -> bool:
    """Whether Numba itself compiles what a module of this name offers."""
    return module.partition(".")[0] in {"numpy", "numba", *sys.stdlib_module_names}


def _globals_of(code: CodeType) -> Iterator[str]:
    yield from (each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _globals_of(inner)


def _is_collection(value: Any) -> bool:
    return isinstance(value, Sequence | Set | Mapping | np.ndarray) and not isinstance(value, str)


def _data(values: Any) -> Any:
    """A collection as a short tuple, an array of numbers or an array of records, or else None."""
    if isinstance(values, Mapping):
        return None
    if isinstance(values, tuple) and all(isinstance(each, int | float) for each in values):
        is_uniform = len(set(map(type, values))) == 1
        if hasattr(values, "_fields") or (is_uniform and len(values) <= _SHORT):
            return values
    if isinstance(values, Set):
        # Only membership, length and iteration are asked of a set, and an array has them too.
        is_flat = all(isinstance(each, Number) for each in values)
        return _numbers(sorted(values)) if is_flat else None
    if not isinstance(values, np.ndarray) and values and _fields_of(values[0]):
        return _records(values)
    return _numbers(values)


def _numbers(values: Any) -> Any:
    with suppress(ValueError):
        if (array := np.array(values, order="C")).dtype.kind in "biuf":
            return array.astype(np.int64) if array.size == 0 else array
    return None


def _fields_of(value: Any) -> list[str]:
    if attrs.has(type(value)):
        return [field.name for field in attrs.fields(type(value))]
    return [*getattr(value, "_fields", ()), *getattr(value, "__dict__", ())]


def _records(values: Sequence[Any]) -> Any:
    """The fields that hold numbers in every object, such as the demands of the nodes."""
    columns = {
        name: column
        for name in _fields_of(values[0])
        if (column := _numbers([getattr(each, name, None) for each in values])) is not None
        and column.size
    }
    layout = [(name, column.dtype, column.shape[1:]) for name, column in columns.items()]
    records = np.zeros(len(values), np.dtype(layout, align=True))
    for name, column in columns.items():
        records[name] = column
    return records if columns else None


def _fingerprint(value: Any) -> Any:
    """Something that differs once the value, as compiled code has it, does."""
    if _is_collection(value):
        data = _data(value)
        return (data.dtype, data.shape, data.tobytes()) if isinstance(data, np.ndarray) else data
    if isinstance(value, MethodType):
        return value.__func__, _Same(value.__self__)
    return repr(value) if isinstance(value, Number | np.generic | str) else _Same(value)


@attrs.frozen
class _Same:
    """Equals another only if both hold the very same object."""

    value: Any = attrs.field(eq=id)
