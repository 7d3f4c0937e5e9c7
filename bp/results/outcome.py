"""What the results of a routing instance and of a decomposition have in common."""

import json
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self, get_args

import instances
from bp.results import frames, stored
from bp.runtime.ending import Status
from bp.runtime.events import Statistics, StoppedBy, relative_gap
from instances.display import Table
from instances.errors import placed
from instances.files import FilePath
from instances.io.formats.suffixes import require_json_name
from instances.model import fields

if TYPE_CHECKING:
    import networkx as nx


class Outcome(ABC):
    """The gap, the tree and the JSON file of a result. Its fields are the subclass's."""

    __slots__ = ()
    #: What to say to one who gives ``write`` the ending of another format.
    _ADVICE: ClassVar[str] = "use .json"
    objective: float | None
    bound: float | None
    statistics: Statistics

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Converts the result to the JSON format."""

    @classmethod
    @abstractmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Builds a result from a dictionary in the JSON format."""

    @property
    def gap(self) -> float | None:
        """The share of the objective that the bound leaves open."""
        return relative_gap(self.objective, self.bound)

    def tree_graph(self) -> "nx.DiGraph[int]":
        """Builds the networkx graph of the search tree.

        A node has its ``bound`` and ``outcome``, and an arc its branching ``decision``.
        """
        return frames.tree_graph(self.statistics.tree)

    def to_json(self) -> str:
        """Converts the result to strict JSON text."""
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    @classmethod
    def read(cls, path: FilePath) -> Self:
        """Reads a result from a JSON file.

        Parameters
        ----------
        path
            The file to read.
        """
        data = instances.read_json(path)
        with placed(os.fspath(path)):
            return cls.from_dict(data)

    def write(self, path: FilePath) -> None:
        """Saves the result as JSON.

        Parameters
        ----------
        path
            The file to create or replace. The ending of another format, such as ``.sol``, is
            refused.
        """
        require_json_name(path, self._ADVICE)
        instances.write_text(path, self.to_json() + "\n")

    def _settle(self, **converters: fields.Converter[Any]) -> None:
        """Converts the fields that all results have, and those that are named."""
        figures = ("objective", "bound", "root_bound", "seconds")
        fields.settle(
            self,
            status=fields.one_of(*get_args(Status)),
            stopped_by=fields.optional(fields.one_of(*get_args(StoppedBy))),
            **dict.fromkeys(figures, fields.optional(fields.finite)),
            reasons=fields.each(fields.label),
            statistics=stored.statistics,
            settings=stored.dictionary,
            versions=stored.dictionary,
            **converters,
        )

    def _summary_html(self, notes: Sequence[str]) -> str:
        keys = ("name", "status", "stopped_by", "objective", "bound", "gap", "seconds")
        facts = {key: value for key in keys if (value := getattr(self, key)) is not None}
        return Table([facts], {"gap": ".2%", "seconds": ".2f"}, notes).to_html()
