"""The master over a fixed set of columns, as a MIP."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from masters.formulations.set_partitioning import Formulation
from masters.partition_search import best_partition, is_partitioning
from masters.rows import Row, RowSet
from masters.solvers import choose_solver, new_model
from masters.solvers.interface import Sparse
from masters.solvers.master_lp import MOST_DENSE_ROWS
from pricing import Columns
from pricing.arrays import Floats

#: Beyond these, in the master's unit, rounding comes near the solver's tolerances of 1e-6.
_LARGEST_COST, _SMALLEST_ENTRY = 1e8, 1e-4
#: The counted work of a MIP, in about seconds: for setting it up, and for each simplex iteration.
#: Each has a fixed part, and a part for every entry of the matrix.
_SET_UP_WORK, _SET_UP_WORK_PER_ENTRY = 0.01, 1e-5
_PIVOT_WORK, _PIVOT_WORK_PER_ENTRY = 7e-5, 8e-9
#: A MIP solver cannot be stopped by work. It gets columns with so many stops for one unit of work.
MIP_STOPS = 12_000
#: The work that bp's own search gets in place of one node of a MIP solver.
_NODE_WORK = 2e-3


@attrs.frozen(eq=False)
class Selection:
    """The columns that the MIP solver has chosen, if any, and the work that it took.

    ``proven`` says that no choice among the columns offered is cheaper, or without a choice that
    none is below the cutoff.
    """

    columns: Columns | None
    proven: bool
    work: float
    #: What the variables that are not routes cost beside the columns.
    other_costs: float = 0.0


def has_own_search(formulation: Formulation, solver: str, rows: RowSet) -> bool:
    """Whether bp's own branch-and-cut stands in for the solver, given ordinary columns."""
    plain = not len(formulation.variable_costs) and rows.dtype == np.int16
    return plain and len(rows) <= MOST_DENSE_ROWS and choose_solver(solver) == "highs"


def select(
    formulation: Formulation,
    solver: str,
    rows: RowSet,
    columns: Columns,
    *,
    unit: float,
    cutoff: float,
    nodes: int,
    seconds: float,
    work: float | None = None,
    step: float = 0.0,
    favoured: int = 0,
    cuts: Sequence[Row] = (),
) -> Selection:
    """Solves the master as a MIP over some elementary columns.

    In place of HiGHS, bp's own branch-and-cut takes a master that has no variables but routes.

    Parameters
    ----------
    formulation
        The formulation that the rows and columns belong to.
    solver
        The name of the MIP solver.
    rows, columns
        The rows to meet, and the columns to choose from.
    unit
        The cost that the solver sees as 1.
    cutoff
        Only choices that cost less are sought.
    nodes, seconds
        The limits of the solver's search.
    work
        About the work to spend, if that is limited. The most promising columns then come first.
    step
        A choice is no better than another unless it is cheaper by more than this.
    favoured
        So many of the first columns always take part.
    cuts
        Valid rows, which only bp's own search makes use of.
    """
    if len(columns) and has_own_search(formulation, solver, rows):
        strong, orders = rows.like([*rows.rows, *cuts]), formulation.orders.count
        entries, costs = strong.coefficients(columns), columns.costs / unit
        if is_partitioning(strong, entries, orders):
            own = best_partition(
                strong,
                entries,
                costs,
                orders,
                cutoff=cutoff / unit,
                work=_NODE_WORK * nodes if work is None else work,
                step=step / unit,
                favoured=len(columns) if work is None else favoured,
            )
            taken = None if own.chosen is None else columns.take(own.chosen)
            return Selection(taken, own.proven and costs.max() <= _LARGEST_COST, own.work)
    kept = np.cumsum(columns.lengths) <= (math.inf if work is None else MIP_STOPS * math.sqrt(work))
    kept[:favoured] = True
    found = _by_solver(formulation, solver, rows, columns.take(kept), unit, cutoff, nodes, seconds)
    return attrs.evolve(found, proven=found.proven and bool(kept.all()))


def _by_solver(
    formulation: Formulation,
    solver: str,
    rows: RowSet,
    columns: Columns,
    unit: float,
    cutoff: float,
    nodes: int,
    seconds: float,
) -> Selection:
    model = new_model(solver)
    if formulation.links_stations:
        rows = rows.like([*rows.rows, *formulation.facilities.links_of(columns)])
    costs = np.r_[columns.costs, formulation.variable_costs]
    entries = np.vstack([rows.coefficients(columns), rows.variables(len(costs) - len(columns))])
    if not 0 < len(entries) <= model.most_columns:
        return Selection(None, False, 0.0)
    model.add_rows(rows.lower, rows.upper, Sparse.of(np.zeros((len(rows), 0))))
    model.add_columns(costs / unit, Sparse.of(entries))
    nonzeros = model.nonzeros
    integer = np.ones(len(costs), dtype=bool)
    integer[len(columns) + formulation.own_variables.continuous] = False
    found = model.solve_integer(cutoff / unit, nodes, seconds, integer)
    chosen, other_costs = None, 0.0
    if found.primal is not None:
        values = np.where(integer, found.primal.round(), found.primal)
        times = values[: len(columns)].astype(int)
        chosen = columns.take(np.repeat(np.arange(len(columns)), times))
        other_costs = float(values[len(columns) :] @ formulation.variable_costs)
    work = _SET_UP_WORK + _SET_UP_WORK_PER_ENTRY * nonzeros
    work += found.iterations * (_PIVOT_WORK + _PIVOT_WORK_PER_ENTRY * nonzeros)
    return Selection(
        chosen, found.proven and _is_well_scaled(costs / unit, entries), work, other_costs
    )


def _is_well_scaled(costs: Floats, entries: Floats) -> bool:
    """Whether the solver's tolerances are small enough for its verdict to count as a proof."""
    sizes = np.abs(entries[entries != 0])
    return bool(costs.max() <= _LARGEST_COST and sizes.min(initial=1) >= _SMALLEST_ENTRY)
