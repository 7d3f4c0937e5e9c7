"""The solution files that commands read and write."""

import os
import warnings

import attrs

import instances
from bp.decomposition.result import KIND, DecompositionResult
from bp.results.result import Result, with_solution
from instances import InputError, InputWarning, Instance, Route, files
from instances.errors import placed
from instances.files import FilePath, looks_like_json, parse_json, read_text
from instances.io.formats.sol import parse_sol, require_expressible
from instances.io.formats.suffixes import require_json_name, suffix


def require_writable(path: FilePath, not_over: FilePath | None = None) -> None:
    """Refuse, before any work is done, a path that cannot be written or that is ``not_over``."""
    files.require_writable(path)
    if not_over and all(map(os.path.isfile, (path, not_over))) and os.path.samefile(path, not_over):
        raise InputError(f"{os.fspath(path)}: would overwrite the instance")


def require_format(instance: Instance, path: FilePath) -> None:
    """Refuse, before solving, a name that promises a format which cannot hold the result."""
    if _is_sol(path):
        with placed(os.fspath(path)):
            require_expressible(instance)
    else:
        require_json_name(path, "bp saves a result as .json, or its routes as .sol")


def write_result(instance: Instance, result: Result, path: FilePath) -> None:
    """Save a result as JSON, or its routes in VRPLIB's format if the name ends in ``.sol``."""
    if not _is_sol(path):
        result.write(path)
    elif result.objective is None:
        message = f"{os.fspath(path)}: not written, as there is no solution"
        warnings.warn(message, InputWarning, stacklevel=2)
    else:
        instances.write_sol(instance, result.routes, result.objective, path)


def read_start(instance: Instance, path: FilePath) -> tuple[Route, ...]:
    """The routes in a result or a VRPLIB solution, which must keep the rules of ``instance``."""
    result = read_result(instance, path)
    if result.objective is None and not result.routes:
        raise InputError(f"{os.fspath(path)}: holds no solution to start from")
    return result.routes


def read_result(instance: Instance, path: FilePath) -> Result:
    """A result, or a VRPLIB solution as one. Its routes must keep the rules of ``instance``."""
    text = read_text(path)
    if (result := parse_result(text, path)) is None:
        result = Result(status="feasible", routes=parse_sol(instance, text, path))
    elif result.objective is None and not result.routes:
        return result
    if not (verdict := instances.check(instance, result.routes)):
        raise InputError(f"{os.fspath(path)}: does not fit the instance: {verdict.violations[0]}")
    return with_solution(attrs.evolve(result, name=instance.name), instance, result.routes, verdict)


def read_outcome(path: FilePath) -> Result | DecompositionResult:
    """A result of either kind, as it stands in its JSON file."""
    data = instances.read_json(path)
    with placed(os.fspath(path)):
        has_patterns = isinstance(data, dict) and data.get("kind") == KIND
        return (DecompositionResult if has_patterns else Result).from_dict(data)


def _is_sol(path: FilePath) -> bool:
    return suffix(path) == ".sol"


def parse_result(text: str, path: FilePath) -> Result | None:
    """Parses a text as a result, or returns None if it is a VRPLIB solution.

    It takes the text and not only the path, since a pipe can be read only once.
    """
    if not looks_like_json(text) and '"status"' not in text:
        return None
    with placed(os.fspath(path)):
        return Result.from_dict(parse_json(text))
