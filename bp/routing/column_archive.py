"""The columns that the master has used lately, for when it needs again one that it has dropped."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from pricing import Columns, Duals
from pricing.arrays import Floats

#: The solutions on one set of rows after which the archive is searched.
_PATIENCE = 20
#: The most columns that it holds, and the share of them that stays when it is full.
_MOST_COLUMNS, _KEPT_SHARE = 4000, 0.75
_WORK_PER_CALL, _WORK_PER_STOP = 3e-4, 8e-9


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
        self._solves = 0

    @property
    def is_due(self) -> bool:
        """Whether the relaxation in hand has taken long enough."""
        return self._solves > _PATIENCE

    @property
    def inspection_work(self) -> float:
        return _WORK_PER_CALL + _WORK_PER_STOP * len(self._columns.vertices)

    def note(self, used: Columns, rows: object) -> None:
        """Takes the columns of a solution of a master with these ``rows``."""
        self._solves, self._rows = 1 + self._solves * (rows is self._rows), rows
        self._unread.append(used)

    def below(self, duals: Sequence[Duals], ceiling: float, most: int) -> tuple[Columns, Floats]:
        """The columns of least reduced cost below the ceiling, under each network's duals."""
        self._read()
        columns, costs = self._columns, np.zeros(len(self._columns))
        for network in np.unique(columns.networks):
            own = columns.networks == network
            priced = columns if own.all() else columns.take(own)
            costs[own] = duals[network].reduced_costs(priced, ceiling)
        best = np.flatnonzero(costs < ceiling)
        best = best[np.argsort(costs[best], kind="stable")[:most]]
        return columns.take(best), costs[best]

    def _read(self) -> None:
        parts = [self._columns]
        while self._unread:
            keys = (used := self._unread.popleft()).keys()
            parts.append(used.take(np.array([key not in self._keys for key in keys], dtype=bool)))
            self._keys.update(keys)
        self._columns = columns = Columns.joined(parts)
        if len(columns) > _MOST_COLUMNS:
            self._columns = columns.take(
                np.arange(len(columns))[-int(_KEPT_SHARE * _MOST_COLUMNS) :]
            )
            self._keys = set(self._columns.keys())
