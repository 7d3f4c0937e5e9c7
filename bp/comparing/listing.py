"""A sequence of findings that shows itself as a table."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Generic, TypeVar

from instances.display import Table

if TYPE_CHECKING:
    import pandas as pd

_Entry = TypeVar("_Entry")


class Listing(ABC, Generic[_Entry]):
    """Iterates over its entries, and prints as its ``table``."""

    __slots__ = ()

    @property
    @abstractmethod
    def table(self) -> Table:
        """A row for each entry."""

    @property
    @abstractmethod
    def _entries(self) -> Sequence[_Entry]: ...

    def __iter__(self) -> Iterator[_Entry]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def to_frame(self) -> "pd.DataFrame":
        """Converts the ``table`` to a pandas DataFrame."""
        return self.table.to_frame()

    def __repr__(self) -> str:
        return repr(self.table)

    def _repr_html_(self) -> str:
        return self.table.to_html()
