"""What the search of a decomposition has found and proven, and its JSON form."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, Self

import attrs
import numpy as np

from bp.decomposition.problem import solution_of
from bp.results import frames, stored
from bp.results.outcome import Outcome
from bp.runtime.ending import Status
from bp.runtime.events import Statistics, StoppedBy
from instances.errors import InputError, placed, shown
from instances.model import fields
from instances.model.records import from_record
from pricing.patterns.contract import Pattern

if TYPE_CHECKING:
    import pandas as pd

KIND, FORMAT = "decomposition", 1


@attrs.frozen(kw_only=True)
class DecompositionResult(Outcome):
    """What :func:`solve` has found and proven for a :class:`Decomposition`.

    Parameters
    ----------
    name
        The name of the problem.
    status, stopped_by, objective, bound, root_bound, seconds, reasons
        As in a :class:`Result`. A proof rests on what the pricing function has declared.
    patterns
        The patterns of the solution, each with the number of times that it is used.
    statistics, settings, versions
        The counts and the course of the search, its settings, and the versions of the software.
    """

    name: str
    status: Status
    stopped_by: StoppedBy | None = None
    objective: float | None = None
    bound: float | None = None
    root_bound: float | None = None
    seconds: float | None = None
    reasons: tuple[str, ...] = ()
    patterns: Mapping[Pattern, int] = attrs.field(
        factory=dict, repr=lambda patterns: f"<{sum(patterns.values())} patterns>"
    )
    statistics: Statistics = attrs.field(factory=Statistics, repr=False)
    settings: Mapping[str, Any] = attrs.field(factory=dict, repr=False)
    versions: Mapping[str, str] = attrs.field(factory=dict, repr=False)

    def __attrs_post_init__(self) -> None:
        self._settle(name=fields.label, patterns=solution_of)

    def to_frame(self, part: str = "patterns") -> "pd.DataFrame":
        """Converts a part of the result to a pandas DataFrame.

        Parameters
        ----------
        part
            The ``patterns`` of the solution, or the ``history`` or ``tree`` of the search.
        """
        import pandas as pd

        with placed("part"):
            fields.one_of("patterns", "history", "tree")(part)
        if part != "patterns":
            return frames.frame(part, (), (), self.statistics)
        rows = [(times, p.cost, dict(p.rows), p.data) for p, times in self.patterns.items()]
        return pd.DataFrame(rows, columns=["times", "cost", "rows", "data"])

    def _repr_html_(self) -> str:
        return self._summary_html(self.reasons)

    def to_dict(self) -> dict[str, Any]:
        """Converts the result to the JSON format.

        Rows and data must be numbers, strings, or tuples of those.
        """
        patterns = [
            {
                "times": n,
                "cost": p.cost,
                "rows": _plain(tuple(p.rows.items())),
                "data": _plain(p.data),
            }
            for p, n in self.patterns.items()
        ]
        return (
            {"kind": KIND, "format": FORMAT}
            | attrs.asdict(self, recurse=False)
            | {"reasons": list(self.reasons), "patterns": patterns}
            | {"statistics": stored.plain_statistics(self.statistics)}
        )

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Builds a result from a dictionary in the JSON format.

        Parameters
        ----------
        data
            The keys and values of a result file.
        """
        data = stored.dictionary(data)
        if data.get("kind") != KIND:
            raise InputError(f"kind: expected {KIND!r}, got {shown(data.get('kind'))}")
        stored.require_format(data, FORMAT)
        with placed("patterns"):
            data["patterns"] = dict(fields.each(_pattern)(data.get("patterns")))
        return from_record(cls, data, skip={"kind", "format"})


def _plain(value: Any) -> Any:
    """A row or a pattern's data in JSON's types, from which ``_hashable`` gives it back."""
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, float) and np.isfinite(value):
        return value
    raise InputError(f"JSON cannot hold {shown(value)}; use finite numbers, strings and tuples")


def _hashable(value: Any) -> Hashable:
    if isinstance(value, Mapping):
        raise InputError(f"expected a number, a string or a list, got {shown(value)}")
    return tuple(map(_hashable, value)) if fields.is_list(value) else value


def _pattern(value: Any) -> tuple[Pattern, Any]:
    data = stored.dictionary(value)
    entries: Any = fields.each(_hashable)(data.get("rows"))
    if not all(isinstance(entry, tuple) and len(entry) == 2 for entry in entries):
        raise InputError("rows: expected pairs of a row and its entry")
    cost: Any = data.get("cost")
    return Pattern(dict(entries), cost, _hashable(data.get("data"))), data.get("times")
