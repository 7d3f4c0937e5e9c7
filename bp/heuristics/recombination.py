"""The cheapest plan that can be put together from the routes of other plans."""

from collections.abc import Sequence

import numpy as np

from masters import ArcRow, Formulation
from masters.restricted_mip import MIP_STOPS, Selection, select
from masters.solvers.interface import Sparse
from masters.solvers.master_lp import MasterLp
from pricing import Column, Columns

#: The nodes of the MIP solver.
_NODES = 50
#: A search that stops by work is offered this many times the stops that a MIP solver could take.
_SPARE_STOPS = 3
#: The work of the LP for each entry of its matrix.
_ENTRY_WORK = 2e-8


def recombine(
    formulation: Formulation,
    solver: str,
    routes: Sequence[Column],
    *,
    cutoff: float,
    most_stops: float,
    seconds: float,
    same_fleet: Sequence[int] | None = None,
) -> Selection:
    """Solves the master as an LP on the routes, and as a MIP on those that it prices best.

    Parameters
    ----------
    formulation, solver
        The master, and the name of the solver.
    routes
        Feasible and elementary. The first of them are kept if the licence limits their number.
    cutoff
        Only a plan that costs less is sought.
    most_stops
        The stops of all the routes that the MIP is given, which is what its work goes by.
    seconds
        The time limit.
    same_fleet
        The routes that each network must have, if any. Where vehicles are dear, an LP that may
        use a fraction of one says little of the driving.
    """
    model, rows, unit = MasterLp(solver), formulation.rows(), formulation.scale.unit
    if same_fleet is not None:
        counts = (ArcRow("fleet", (0,), n, n, networks=(k,)) for k, n in enumerate(same_fleet))
        rows = rows.like(list(dict.fromkeys([*rows.rows, *counts])))
    others = len(formulation.variable_costs)
    count = int(min(len(routes), model.most_columns - others - len(rows)))
    if count <= 0:
        return Selection(None, False, 0.0)
    columns = Columns.of(routes[:count])
    costs = np.r_[columns.costs, formulation.variable_costs] / unit
    entries = np.vstack([rows.coefficients(columns), rows.variables(others)])
    model.add_rows(rows.lower, rows.upper, Sparse.of(np.zeros((len(rows), 0))))
    model.add_columns(costs, Sparse.of(entries))
    # The routes may be unable to meet a user's constraint, so each row has an artificial variable.
    signs = np.where(rows.lower > 0, 1.0, -1.0)
    model.add_columns(np.full(len(rows), 1 + 10 * costs.max()), Sparse.of(np.diag(signs)))
    lp = model.solve("rows", seconds)
    if lp is None:
        return Selection(None, False, 0.0)
    work = _ENTRY_WORK * entries.size + model.work
    reduced_costs = lp.reduced_costs[: len(columns)]
    order = np.argsort(reduced_costs, kind="stable")
    order = order[reduced_costs[order] < cutoff / unit - lp.value]
    order = order[np.cumsum(columns.lengths[order]) <= _SPARE_STOPS * most_stops]
    if not len(order):
        return Selection(None, False, work)
    found = select(
        formulation,
        solver,
        rows,
        columns.take(order),
        unit=unit,
        cutoff=cutoff,
        nodes=_NODES,
        seconds=seconds,
        work=(most_stops / MIP_STOPS) ** 2,
    )
    return Selection(found.columns, False, work + found.work, found.other_costs)
