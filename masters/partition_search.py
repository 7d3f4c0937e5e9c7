"""bp's own branch-and-cut for a master of routes alone, which is quicker there than HiGHS.

It adds subset-row cuts and branches on pairs of orders, and it stops after a given amount of work.
"""

import math

import attrs
import numpy as np
from numpy.typing import NDArray

from masters import _core
from masters.rows import RowSet, is_cut
from masters.solvers.interface import MIP_GAP, Sparse
from pricing.arrays import Floats, Indices

#: The work of setting up, for each entry of the matrix.
_ENTRY_WORK = 1e-8


@attrs.frozen(eq=False)
class Partition:
    """The positions of the chosen columns, if any, with the meaning of a ``Selection``."""

    chosen: Indices | None
    proven: bool
    work: float


def is_partitioning(rows: RowSet, entries: NDArray[np.int16], orders: int) -> bool:
    """Whether ``best_partition`` takes this model, whose ``entries`` are by column and then row."""
    visits = entries[:, :orders]
    return bool(
        (rows.upper >= 0).all()
        and (rows.lower[:orders] == 1).all()
        and (rows.upper[:orders] == 1).all()
        and (visits.max(axis=1, initial=0) == 1).all()
        and (visits >= 0).all()
    )


def best_partition(
    rows: RowSet,
    entries: NDArray[np.int16],
    costs: Floats,
    orders: int,
    *,
    cutoff: float,
    work: float,
    step: float = 0.0,
    favoured: int = 0,
) -> Partition:
    """Seeks the cheapest choice of columns that meets the rows.

    Parameters
    ----------
    rows, entries, costs
        The model. Its first rows are those of the ``orders``.
    cutoff
        Only choices that cost less are sought.
    work
        The work after which the search is given up.
    step
        A choice counts as better than another only if it is cheaper by more than this.
    favoured
        So many of the first columns take part from the start, whatever their reduced costs.
    """
    if cutoff == math.inf:
        cutoff = 1 + orders * max(costs.max(), 0.0)
    cuts = np.array([is_cut(row) for row in rows.rows], dtype=bool)
    order = np.argsort(cuts, kind="stable")
    lower, upper = rows.lower[order], rows.upper[order]
    artificials = np.eye(len(rows), dtype=np.int16)[lower > 0]
    costs = np.r_[np.full(len(artificials), 1 + 2 * abs(cutoff)), costs]
    program = _core.Program()
    program.add_rows(lower, upper, *Sparse.of(np.zeros((len(rows), 0))).arrays)
    matrix = Sparse.of(np.vstack([artificials, entries.take(order, axis=1)]))
    program.add_columns(costs, np.full(len(costs), np.inf), *matrix.arrays)
    chosen, proven, spent = program.partition(
        orders, int((~cuts).sum()), len(artificials), favoured, cutoff, max(step, MIP_GAP), work
    )
    positions = None if chosen is None else np.array(chosen, dtype=np.intp)
    return Partition(positions, proven, spent + _ENTRY_WORK * entries.size)
