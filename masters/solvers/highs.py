"""The model on HiGHS."""

import copyreg
import math
import time
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from masters.solvers.interface import (
    DUAL_TOLERANCE,
    MIP_GAP,
    Change,
    LpSolution,
    MipLimits,
    MipSolution,
    MixedSolution,
    SolverError,
    Sparse,
)
from pricing.arrays import Floats, Indices, Mask, floats
from pricing.cancellation import current_token

_Status = highspy.HighsModelStatus
_DUAL, _PRIMAL = 1, 4
_SOLVED = (_Status.kOptimal, _Status.kModelEmpty)
_CUT_SHORT = (_Status.kTimeLimit, _Status.kInterrupt)
_BASIS_STATUS = {int(each): each for each in highspy.HighsBasisStatus.__members__.values()}
_NO_LIMIT = 2**31 - 1
#: Polling calls Python on every pivot, so an LP with fewer entries, which is soon over, does not.
_WORTH_POLLING = 30_000
#: Unperturbed, the primal simplex may stall. The dual simplex takes over after so many pivots, and
#: so many more for each row.
_PRIMAL_PIVOTS, _PRIMAL_PIVOTS_PER_ROW = 2000, 10


class HighsModel:
    """A ``LinearModel`` on highspy. That protocol describes the methods."""

    most_columns = math.inf

    def __init__(self) -> None:
        self.native: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._token = current_token()
        self._mixed = False
        # No `threads` option: HiGHS fixes it for the whole process, and the simplex needs one.
        self._set(
            output_flag=False,
            parallel="off",
            presolve="off",
            solver="simplex",
            dual_feasibility_tolerance=DUAL_TOLERANCE,
            simplex_scale_strategy=0,
            # Measured on recorded masters: perturbing costs the primal simplex a third more pivots.
            primal_simplex_bound_perturbation_multiplier=0.0,
        )

    @property
    def nonzeros(self) -> int:
        return int(self.native.getNumNz())

    @property
    def rows(self) -> int:
        return int(self.native.getNumRow())

    def clear(self) -> None:
        self.native.clearModel()

    def add_columns(self, costs: Floats, entries: Sparse, upper: Floats | None = None) -> None:
        count = len(costs)
        bounds = np.zeros(count), np.full(count, np.inf) if upper is None else upper
        self._must(self.native.addCols(count, costs, *bounds, *_packed(entries)))

    def add_rows(self, lower: Floats, upper: Floats, entries: Sparse) -> None:
        self._must(self.native.addRows(len(lower), lower, upper, *_packed(entries)))

    def delete_columns(self, which: Indices) -> None:
        self._must(self.native.deleteCols(len(which), which.astype(np.int32)))

    def delete_rows(self, which: Indices) -> None:
        self._must(self.native.deleteRows(len(which), which.astype(np.int32)))

    def set_costs(self, costs: Floats) -> None:
        every = np.arange(len(costs), dtype=np.int32)
        self._must(self.native.changeColsCost(len(costs), every, costs))

    def basis(self) -> Any:
        basis = self.native.getBasis()
        return basis if basis.valid else None

    def set_basis(self, basis: Any) -> None:
        """It also takes the statuses of the columns and the rows, which it completes if short."""
        if isinstance(basis, tuple):
            basis = _basis_of(*map(bytes, basis))
            basis.alien = True
        if basis is not None:
            self._must(self.native.setBasis(basis))

    def basic_columns(self) -> Mask:
        basic = np.zeros(self.native.getNumCol(), dtype=bool)
        _, variables = self.native.getBasicVariables()
        basic[variables[variables >= 0]] = True
        return basic

    def solve(self, after: Change, seconds: float) -> LpSolution | None:
        status, deadline = _Status.kNotset, time.monotonic() + seconds
        if after == "columns":
            pivots = _PRIMAL_PIVOTS + _PRIMAL_PIVOTS_PER_ROW * self.rows
            status = self._simplex(_PRIMAL, pivots, seconds)
        # A warm start can go astray numerically, so a failure is tried again from nothing,
        # and at last with scaling.
        for attempt, strategy in enumerate((_DUAL, _DUAL, _PRIMAL, _DUAL)):
            if status in (*_SOLVED, *_CUT_SHORT):
                break
            if attempt:
                self.native.clearSolver()
            if attempt == 3:
                self._set(simplex_scale_strategy=2)
            status = self._simplex(strategy, _NO_LIMIT, deadline - time.monotonic())
        if status in _CUT_SHORT:
            return None
        if status not in _SOLVED:
            raise SolverError(f"HiGHS could not solve a master LP: {status.name}")
        solution = self.native.getSolution()
        return LpSolution(
            self.native.getObjectiveValue(),
            floats(solution.col_value),
            floats(solution.row_dual),
            floats(solution.col_dual),
            floats(solution.row_value),
            self._iterations(),
        )

    def objective_after(self, iterations: int, seconds: float) -> tuple[float, int]:
        self._simplex(_DUAL, iterations, seconds)
        return self.native.getObjectiveValue(), self._iterations()

    def solve_integer(
        self, cutoff: float, nodes: int, seconds: float, integer: Mask | None = None
    ) -> MipSolution:
        count = self.native.getNumCol()
        kinds = np.full(count, True if integer is None else integer, dtype=np.uint8)
        self._must(
            self.native.changeColsIntegrality(count, np.arange(count, dtype=np.int32), kinds)
        )
        self._set(
            solver="choose",
            presolve="choose",
            simplex_scale_strategy=2,
            primal_simplex_bound_perturbation_multiplier=1.0,
            mip_heuristic_effort=0.0,
            mip_heuristic_run_feasibility_jump=False,
            mip_heuristic_run_rens=False,
            mip_heuristic_run_rins=False,
            mip_heuristic_run_root_reduced_cost=False,
            mip_pscost_minreliable=2,
            mip_rel_gap=0.0,
            mip_abs_gap=MIP_GAP,
            mip_max_nodes=nodes,
            objective_bound=cutoff,
        )
        status = self._run(seconds, self.native.cbMipInterrupt)
        info = self.native.getInfo()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        primal = floats(self.native.getSolution().col_value) if found else None
        proven = status in (_Status.kOptimal, _Status.kInfeasible, _Status.kObjectiveBound)
        return MipSolution(proven, primal, self._iterations())

    def restrict(self, lower: Floats, upper: Floats, integer: Mask) -> None:
        every = np.arange(len(lower), dtype=np.int32)
        self._must(self.native.changeColsBounds(len(every), every, floats(lower), floats(upper)))
        self._mixed = bool(integer.any())
        if self._mixed:
            self._must(
                self.native.changeColsIntegrality(len(every), every, integer.astype(np.uint8))
            )

    def solve_mixed(self, seconds: float, limits: MipLimits) -> MixedSolution:
        native = self.native
        native.resetOptions()
        self._set(output_flag=False, parallel="off", mip_rel_gap=0.0, mip_abs_gap=MIP_GAP)
        self._set(
            random_seed=limits.seed % _NO_LIMIT,
            mip_max_nodes=min(limits.nodes or _NO_LIMIT, _NO_LIMIT),
        )
        self._set(objective_bound=limits.cutoff)
        if limits.start:
            numbers = np.array(list(limits.start), dtype=np.int32)
            native.setSolution(len(numbers), numbers, floats(list(limits.start.values())))
        else:
            # While it completes a start, HiGHS reports the bounds of that smaller problem.
            native.cbMipInterrupt.subscribe(
                lambda event: limits.on_bound(
                    event.data_out.mip_dual_bound, event.data_out.mip_node_count
                )
            )
        native.cbMipImprovingSolution.subscribe(
            lambda event: limits.on_solution(np.array(event.data_out.mip_solution))
        )
        poll = native.cbMipInterrupt if self._mixed else native.cbSimplexInterrupt
        deadline = time.monotonic() + seconds
        status = self._run(seconds, poll)
        if status == _Status.kSolveError:
            # It can fail just as its time ends, or in undoing presolve. A second run starts afresh.
            native.clearSolver()
            self._set(presolve="off")
            status = self._run(deadline - time.monotonic(), poll)
        native.cbMipImprovingSolution.clear()
        info = native.getInfo()
        nodes = max(0, info.mip_node_count)
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible, _Status.kObjectiveBound):
            return MixedSolution(True, None, math.inf, nodes)
        if status not in (_Status.kOptimal, _Status.kSolutionLimit, *_CUT_SHORT):
            raise SolverError(f"HiGHS could not solve the model: {status.name}")
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        finished = status == _Status.kOptimal
        bound = info.objective_function_value if finished else -math.inf
        if self._mixed and (finished or nodes or not limits.start):
            bound = info.mip_dual_bound
        return MixedSolution(
            finished, floats(native.getSolution().col_value) if found else None, bound, nodes
        )

    def write(self, path: str, columns: Sequence[str], rows: Sequence[str], offset: float) -> None:
        """Saves the model with these names, in the format that the ending of ``path`` asks for."""
        self.native.changeObjectiveOffset(offset)
        for name_one, names in (
            (self.native.passColName, columns),
            (self.native.passRowName, rows),
        ):
            for position, name in enumerate(names):
                name_one(position, name)
        self._must(self.native.writeModel(path))

    def _simplex(self, strategy: int, iterations: int, seconds: float) -> Any:
        self._set(simplex_strategy=strategy, simplex_iteration_limit=iterations)
        polled = self.nonzeros >= _WORTH_POLLING
        return self._run(seconds, self.native.cbSimplexInterrupt if polled else None)

    def _run(self, seconds: float, callback: Any) -> Any:
        # The time limit counts all runs of one object.
        self._set(time_limit=self.native.getRunTime() + max(seconds, 0.0))
        if callback is not None:
            callback.subscribe(self._poll)
        try:
            failed = self.native.run() == highspy.HighsStatus.kError
        finally:
            if callback is not None:
                callback.clear()
        status = self.native.getModelStatus()
        if status == _Status.kMemoryLimit:
            raise MemoryError
        return _Status.kSolveError if failed else status

    def _poll(self, event: Any) -> None:
        if self._token.due():
            event.interrupt()

    def _iterations(self) -> int:
        # After a run that has failed there is no count, and the value is whatever was in memory.
        status, count = self.native.getInfoValue("simplex_iteration_count")
        return max(0, int(count)) if status == highspy.HighsStatus.kOk else 0

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._must(self.native.setOptionValue(name, value))

    @staticmethod
    def _must(status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a change to the model")


def _basis_of(columns: bytes, rows: bytes) -> Any:
    basis: Any = highspy.HighsBasis()
    basis.col_status, basis.row_status = ([_BASIS_STATUS[k] for k in s] for s in (columns, rows))
    basis.valid, basis.alien = True, False
    return basis


def _reduced(basis: Any) -> tuple[Any, ...]:
    return _basis_of, (bytes(map(int, basis.col_status)), bytes(map(int, basis.row_status)))


# A node takes its basis along to another process, and highspy cannot pickle one.
copyreg.pickle(highspy.HighsBasis, _reduced)


def _packed(entries: Sparse) -> tuple[Any, ...]:
    return len(entries.values), entries.starts[:-1], entries.indices, entries.values
