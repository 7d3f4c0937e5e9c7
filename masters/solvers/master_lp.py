"""The LP of a routing master: on bp's dense simplex method where that is quicker than HiGHS."""

import math
from typing import Any

import numpy as np

from masters import _core
from masters.solvers import LinearModel, choose_solver, new_model
from masters.solvers.interface import DUAL_TOLERANCE, Change, LpSolution, Sparse
from pricing.arrays import Floats, Indices, Mask, floats
from pricing.cancellation import current_token

#: With more rows, the inverse of the basis outgrows the cache, and sparse factors are quicker.
MOST_DENSE_ROWS = 640
#: The work of a call to the dense method, beyond what that counts itself.
_CALL_WORK = 1e-4
_BASIC = 1


class MasterLp:
    """An LP with the methods of a ``LinearModel``, which counts its ``work``.

    Cuts make a master's basis so dense that an explicit inverse beats the sparse factors of HiGHS,
    and it outlasts every change to rows and columns. So on HiGHS a ``dense`` LP starts on bp's own
    method. It goes to the solver, until it is next cleared, when it grows too large, is given a
    basis of the solver's, or that method fails to prove a solution optimal.
    """

    def __init__(self, solver: str, *, dense: bool = True) -> None:
        self._model: LinearModel = new_model(solver)
        self._starts_dense = dense and choose_solver(solver) == "highs"
        self._dense: _core.Program | None = None
        self.most_columns = self._model.most_columns
        self.work = 0.0
        self.clear()

    @property
    def native(self) -> Any:
        """The gurobipy or highspy model. It is empty while the dense method holds the LP."""
        return self._model.native

    def clear(self) -> None:
        self._model.clear()
        self._dense = _core.Program() if self._starts_dense else None

    def add_columns(self, costs: Floats, entries: Sparse, upper: Floats | None = None) -> None:
        if self._dense is None:
            self._model.add_columns(costs, entries, upper)
        else:
            limits = np.full(len(costs), np.inf) if upper is None else upper
            self._dense.add_columns(costs, limits, *entries.arrays)

    def add_rows(self, lower: Floats, upper: Floats, entries: Sparse) -> None:
        if self._dense is not None and self._dense.rows + len(lower) > MOST_DENSE_ROWS:
            self._hand_over()
        if self._dense is None:
            self._model.add_rows(lower, upper, entries)
        else:
            self._dense.add_rows(lower, upper, *entries.arrays)

    def delete_columns(self, which: Indices) -> None:
        (self._dense or self._model).delete_columns(which.astype(np.int32))

    def delete_rows(self, which: Indices) -> None:
        (self._dense or self._model).delete_rows(which.astype(np.int32))

    def set_costs(self, costs: Floats) -> None:
        (self._dense or self._model).set_costs(costs)

    def basis(self) -> Any:
        return (self._dense or self._model).basis()

    def set_basis(self, basis: Any) -> None:
        if basis is None:
            return
        if self._dense is not None and isinstance(basis, tuple):
            self._dense.set_basis(*basis)
        else:
            self._hand_over()
            self._model.set_basis(basis)

    def basic_columns(self) -> Mask:
        if self._dense is None:
            return self._model.basic_columns()
        return np.asarray(self._dense.basis()[0] == _BASIC)

    def solve(self, after: Change, seconds: float) -> LpSolution | None:
        if self._dense is not None:
            if seconds <= 0:
                return None
            fields, work = self._dense.solve(DUAL_TOLERANCE)
            self.work += _CALL_WORK + work
            if fields is not None:
                return LpSolution(*fields)
            if current_token().due():
                return None
            self._hand_over()
        if (found := self._model.solve(after, seconds)) is not None:
            self._count_pivots(found.iterations)
        return found

    def probe(
        self,
        lower: float,
        upper: float,
        entries: Floats,
        shortfall_cost: float,
        *,
        basis: Any,
        pivots: int,
        seconds: float,
        cutoff: float = math.inf,
    ) -> float:
        """Estimates the value with one more row, by dual pivots from the LP's own ``basis``.

        The row may fall short of a positive ``lower`` at a cost. Past ``cutoff`` it may stop.
        """
        least, most = floats([lower]), floats([upper])
        line, cost = Sparse.of(entries[None]), floats([shortfall_cost])
        if self._dense is not None:
            trial = self._dense.copy()
            trial.add_rows(least, most, *line.arrays)
            if lower > 0:
                trial.add_columns(cost, floats([np.inf]), *_unit(trial.rows - 1).arrays)
            value, work = trial.estimate(pivots, cutoff)
            self.work += 5 * _CALL_WORK + work
            return value
        model, position = self._model, self._model.rows
        model.add_rows(least, most, line)
        if lower > 0:
            model.add_columns(cost, _unit(position))
        value, spent = model.objective_after(pivots, seconds)
        self._count_pivots(spent)
        if lower > 0:
            model.delete_columns(np.array([len(entries)]))
        model.delete_rows(np.array([position]))
        model.set_basis(basis)
        return value

    def _hand_over(self) -> None:
        if (dense := self._dense) is None:
            return
        self._dense = None
        lower, upper, costs, limits, *entries = dense.contents()
        self._model.add_rows(lower, upper, Sparse.of(np.zeros((len(lower), 0))))
        self._model.add_columns(costs, Sparse(*entries), limits)
        self._model.set_basis(dense.basis())

    def _count_pivots(self, pivots: int) -> None:
        nonzeros = self._model.nonzeros
        self.work += 3e-4 + 4e-8 * nonzeros + pivots * (1e-5 + 2e-9 * nonzeros)


def _unit(row: int) -> Sparse:
    return Sparse(np.array([0, 1], np.int32), np.array([row], np.int32), np.ones(1))
