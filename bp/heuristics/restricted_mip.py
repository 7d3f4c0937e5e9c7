"""Solutions as a choice among known columns."""

import math
from collections.abc import Sequence

from bp.routing.state import SearchState
from masters.restricted_mip import has_own_search, select
from masters.rows import Row, RowSet
from pricing import Columns

#: The MIP is solved so many times at most, each time with the lazy rows that the last one broke.
_MOST_ROUNDS = 4
#: bp's own search takes so many times the routes that are worth a MIP solver's final MIP.
_OWN_REACH = 20
#: A better solution gains a full step, so it gains more than this share of one despite rounding.
_STEP_SHARE = 0.9


def suits_final_mip(state: SearchState) -> bool:
    """Whether the node's routes are enumerated, and few enough to finish it as a MIP."""
    own = has_own_search(state.formulation, state.settings.solver, state.master.rows)
    # A day may serve no order, and such a column leaves the MIP to the solver.
    factor = _OWN_REACH if own and state.formulation.columns_are_routes else 1
    return state.pricers.pooled_count() <= factor * state.settings.final_mip_routes


def select_among(
    state: SearchState,
    columns: Columns,
    rows: RowSet,
    nodes: int,
    source: str,
    *,
    work: float | None = None,
    favoured: int = 0,
    cuts: Sequence[Row] = (),
) -> bool:
    """Offers the best choice to the incumbent; true if no other is under the cutoff then."""
    columns = columns.take(columns.elementary(state.formulation.orders.groups))
    for _ in range(_MOST_ROUNDS):
        found = select(
            state.formulation,
            state.settings.solver,
            rows,
            columns,
            unit=state.master.unit,
            cutoff=state.bounds.cutoff,
            nodes=nodes,
            seconds=state.run.clock.remaining(),
            work=work,
            step=_STEP_SHARE * state.bounds.step,
            favoured=favoured,
            cuts=cuts,
        )
        state.run.count(found.work)
        if found.columns is None:
            return found.proven
        if not (broken := state.formulation.lazy_rows(found.columns)):
            break
        rows = rows.like([*rows.rows, *broken])
    else:
        return False
    state.incumbent.offer(state.formulation.routes(found.columns), source)
    # A choice that the checker rejects may hide a feasible one behind it.
    cost = math.fsum(found.columns.costs) + found.other_costs
    return found.proven and state.bounds.meets(cost)
