"""The columns that the master has used lately, for when it needs again one that it has dropped."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from pricing import Columns, Duals
from pricing.arrays import Floats

#: The pricing calls on one set of rows after which the archive is searched.
_PATIENCE = 20
#: The most columns that it holds, and the share of them that stays when it is full.
_MOST_COLUMNS, _KEPT_SHARE = 4000, 0.75


class ColumnArchive:
    """Keeps the columns of the master's solutions, and prices them by inspection.

    A master under a dual box drops the columns of the solutions that it had outside the box. Where
    routes are long, heuristic pricing does not find them again, and so the duals drift back to
    where those columns had ruled them out. That can go round for a thousand iterations.
    """

    def __init__(self) -> None:
        self._columns = Columns.of()
        self._keys: set[tuple[int, bytes]] = set()
        #: Most relaxations are solved before the archive is due, and then these are never read.
        self._unread: deque[Columns] = deque(maxlen=2 * _PATIENCE)
        self._rows: object = None
        self._calls = 0

    @property
    def is_due(self) -> bool:
        """Whether the relaxation in hand has taken long enough."""
        return self._calls > _PATIENCE

    def note(self, used: Columns, rows: object) -> None:
        """Counts a pricing call on a master that has these ``rows``, and has ``used`` these last."""
        self._calls, self._rows = 1 + self._calls * (rows is self._rows), rows
        if not self._unread or used is not self._unread[-1]:
            self._unread.append(used)

    def below_zero(self, duals: Sequence[Duals], most: int) -> tuple[Columns, Floats, int]:
        """The columns of least reduced cost under each network's duals, and the stops inspected."""
        self._read()
        columns, costs = self._columns, np.zeros(len(self._columns))
        for network in np.unique(columns.networks):
            own = columns.networks == network
            costs[own] = duals[network].reduced_costs(columns if own.all() else columns.take(own), 0)
        best = np.flatnonzero(costs < 0)
        best = best[np.argsort(costs[best], kind="stable")[:most]]
        return columns.take(best), costs[best], len(columns.vertices)

    def _read(self) -> None:
        parts = [self._columns]
        while self._unread:
            keys = (used := self._unread.popleft()).keys()
            parts.append(used.take(np.array([key not in self._keys for key in keys], dtype=bool)))
            self._keys.update(keys)
        self._columns = columns = Columns.joined(parts)
        if len(columns) > _MOST_COLUMNS:
            self._columns = columns.take(np.arange(len(columns))[-int(_KEPT_SHARE * _MOST_COLUMNS) :])
            self._keys = set(self._columns.keys())
