"""Keeping a symbolic state out of code that could tell it from a number, or keep it.

A term learns of every operator and conversion that is applied to it. It learns nothing of a test of
its identity or type, of an error that only a number would raise, or of being stored. Those show in
the bytecode, so each function is read before it runs.
"""

import dis
import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from types import CodeType, FrameType, FunctionType, MethodType
from typing import Any

#: Their code is not read. Nor is that of bp, or the methods that attrs writes.
_TRUSTED_PACKAGES = frozenset({"numpy", "attr", *sys.stdlib_module_names})
_TRUSTED_FILES = (
    "<attrs",
    *(str(Path(__file__).parents[2] / each / "_")[:-1] for each in ("instances", "pricing", "bp")),
)
#: The start of every handler of errors, and the assignments that may outlast a call.
_OPAQUE = frozenset({"PUSH_EXC_INFO", "STORE_ATTR", "STORE_GLOBAL", "STORE_SUBSCR"})
#: The ways to a function's arguments that do not name them.
_PEEKING = frozenset({"locals", "vars", "eval", "exec", "_getframe", "currentframe"})


class Opaque(BaseException):
    """A function cannot be traced. This is no Exception, which a library might catch."""


@contextmanager
def refusing_opaque_code() -> Iterator[None]:
    """Raises Opaque in place of the first call of such code, which must end the block.

    The collector is paused, since it calls the code of others at any time.
    """
    before, collects = sys.gettrace(), gc.isenabled()

    def on_call(frame: FrameType, *_: Any) -> None:
        if frame.f_code.co_filename.startswith(_TRUSTED_FILES):
            return
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package not in _TRUSTED_PACKAGES and _is_opaque(frame.f_code):
            raise Opaque

    gc.disable()
    sys.settrace(on_call)
    try:
        yield
        # Raising ends the watch, and a finaliser swallows what is raised in it.
        if sys.gettrace() is not on_call:
            raise Opaque
    finally:
        sys.settrace(before)
        if collects:
            gc.enable()


def may_read(method: Callable[..., Any], position: int) -> bool:
    """False only if a method's code never names its argument at this position."""
    if isinstance(method, MethodType):
        method, position = method.__func__, position + 1
    if not isinstance(method, FunctionType) or (code := method.__code__).co_argcount <= position:
        return True
    named = {
        name
        for step in dis.get_instructions(code)
        for name in (step.argval if isinstance(step.argval, tuple) else [step.argval])
    }
    return not named.isdisjoint({code.co_varnames[position], *_PEEKING})


@lru_cache(maxsize=256)
def _is_opaque(code: CodeType) -> bool:
    return any(
        step.opname in _OPAQUE
        or (step.opname == "IS_OP" and (last.opname, last.argval) != ("LOAD_CONST", None))
        or (step.opname == "LOAD_GLOBAL" and step.argval in ("type", "id"))
        or (step.opname == "STORE_DEREF" and step.argval in code.co_freevars)
        for last, step in pairwise(dis.get_instructions(code))
    )
