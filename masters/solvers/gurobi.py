"""The model on Gurobi."""

import math
import time
from collections.abc import Callable, Iterator
from functools import wraps
from itertools import pairwise
from typing import Any, Concatenate, ParamSpec, TypeVar

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from masters.solvers.gurobi_progress import Reporter
from masters.solvers.interface import (
    DUAL_TOLERANCE,
    MIP_GAP,
    Change,
    LpSolution,
    MipLimits,
    MipSolution,
    MixedSolution,
    SizeLimitError,
    SolverError,
    Sparse,
)
from masters.solvers.licence import LIMITED_SIZE, current_seat
from pricing.arrays import Floats, Indices, Mask, floats
from pricing.cancellation import current_token

_PRIMAL, _DUAL = 0, 1
#: Gurobi takes no larger seed.
_SEEDS = 2_000_000_000
_P = ParamSpec("_P")
_T = TypeVar("_T")


def fully_licensed() -> bool:
    """Whether Gurobi takes a model beyond pip's size limit. Raises if it cannot start."""
    with current_seat() as seat:
        return seat.environment.unlimited


def _guarded(
    method: Callable[Concatenate["GurobiModel", _P], _T],
) -> Callable[Concatenate["GurobiModel", _P], _T]:
    """Turns Gurobi's errors into those that a search ends on with its result.

    On a remote server any call may fail, not only one that optimises.
    """

    @wraps(method)
    def call(self: "GurobiModel", /, *arguments: _P.args, **keywords: _P.kwargs) -> _T:
        try:
            with self._seat.environment.in_use:
                return method(self, *arguments, **keywords)
        except gp.GurobiError as error:
            if error.errno == GRB.Error.OUT_OF_MEMORY:
                raise MemoryError from error
            raise SolverError(f"Gurobi failed: {error}") from error

    return call


class GurobiModel:
    """A ``LinearModel`` on gurobipy. That protocol describes the methods."""

    def __init__(self) -> None:
        self._token = current_token()
        self._error = ""
        with current_seat() as self._seat:
            self.most_columns = math.inf if fully_licensed() else LIMITED_SIZE
            self.clear()

    @property
    @_guarded
    def nonzeros(self) -> int:
        self.native.update()
        return int(self.native.NumNZs)

    @property
    def rows(self) -> int:
        return len(self._rows)

    @_guarded
    def clear(self) -> None:
        self.native: Any = self._seat.new_model()
        self._set(Threads=1, OptimalityTol=DUAL_TOLERANCE, FeasibilityTol=1e-7)
        self._variables: list[gp.Var] = []
        self._rows: list[gp.Constr] = []

    @_guarded
    def add_columns(self, costs: Floats, entries: Sparse, upper: Floats | None = None) -> None:
        limits = [math.inf] * len(costs) if upper is None else upper.tolist()
        for cost, limit, line in zip(
            costs.tolist(), limits, _lines(entries, self._rows), strict=True
        ):
            self._variables.append(self.native.addVar(ub=limit, obj=cost, column=gp.Column(*line)))

    @_guarded
    def add_rows(self, lower: Floats, upper: Floats, entries: Sparse) -> None:
        for low, high, line in zip(lower, upper, _lines(entries, self._variables), strict=True):
            sense, side = (
                ("=", low) if low == high else ("<", high) if high < math.inf else (">", low)
            )
            self._rows.append(self.native.addLConstr(gp.LinExpr(*line), sense, side))

    @_guarded
    def delete_columns(self, which: Indices) -> None:
        self._variables = self._without(self._variables, which)

    @_guarded
    def delete_rows(self, which: Indices) -> None:
        self._rows = self._without(self._rows, which)

    @_guarded
    def set_costs(self, costs: Floats) -> None:
        self.native.update()
        self.native.setAttr("Obj", self._variables[: len(costs)], costs.tolist())

    @_guarded
    def basis(self) -> Any:
        try:
            return self._get("VBasis", self._variables), self._get("CBasis", self._rows)
        except (gp.GurobiError, AttributeError):
            return None

    @_guarded
    def set_basis(self, basis: Any) -> None:
        if basis is not None:
            self.native.update()
            self.native.setAttr("VBasis", self._variables, basis[0])
            self.native.setAttr("CBasis", self._rows, basis[1])
            self.native.update()

    @_guarded
    def basic_columns(self) -> Mask:
        return np.asarray(floats(self._get("VBasis", self._variables)) == GRB.BASIC)

    @_guarded
    def solve(self, after: Change, seconds: float) -> LpSolution | None:
        method, deadline = _PRIMAL if after == "columns" else _DUAL, time.monotonic() + seconds
        # A warm start can go astray numerically, so a failure is tried again from nothing.
        for retry in (_DUAL, _PRIMAL, None):
            status = self._run(deadline - time.monotonic(), Method=method, IterationLimit=math.inf)
            if status in (GRB.TIME_LIMIT, GRB.INTERRUPTED):
                return None
            if status == GRB.OPTIMAL:
                break
            if retry is None:
                raise SolverError(f"Gurobi could not solve a master LP: {self._error or status}")
            self.native.reset()
            method = retry
        return LpSolution(
            self.native.ObjVal,
            floats(self._get("X", self._variables)),
            floats(self._get("Pi", self._rows)),
            floats(self._get("RC", self._variables)),
            floats(self._get("RHS", self._rows)) - floats(self._get("Slack", self._rows)),
            int(self.native.IterCount),
        )

    @_guarded
    def objective_after(self, iterations: int, seconds: float) -> tuple[float, int]:
        self._run(seconds, Method=_DUAL, IterationLimit=iterations)
        try:
            return self.native.ObjVal, int(self.native.IterCount)
        except (gp.GurobiError, AttributeError):
            return -math.inf, iterations

    @_guarded
    def solve_integer(
        self, cutoff: float, nodes: int, seconds: float, integer: Mask | None = None
    ) -> MipSolution:
        self.native.update()
        marked = np.full(len(self._variables), True if integer is None else integer)
        kinds = np.where(marked, GRB.INTEGER, GRB.CONTINUOUS)
        self.native.setAttr("VType", self._variables, kinds.tolist())
        status = self._run(seconds, MIPGap=0.0, MIPGapAbs=MIP_GAP, NodeLimit=nodes, Cutoff=cutoff)
        primal = floats(self._get("X", self._variables)) if self.native.SolCount else None
        proven = status in (GRB.OPTIMAL, GRB.INFEASIBLE, GRB.CUTOFF)
        return MipSolution(proven, primal, int(self.native.IterCount))

    @_guarded
    def restrict(self, lower: Floats, upper: Floats, integer: Mask) -> None:
        self.native.update()
        kinds = np.where(integer, GRB.INTEGER, GRB.CONTINUOUS)
        for attribute, values in (("LB", lower), ("UB", upper), ("VType", kinds)):
            self.native.setAttr(attribute, self._variables, values.tolist())

    @_guarded
    def solve_mixed(self, seconds: float, limits: MipLimits) -> MixedSolution:
        native = self.native
        native.update()
        for number, value in (limits.start or {}).items():
            self._variables[number].Start = value
        self._set(
            MIPGap=0.0, MIPGapAbs=MIP_GAP, NodeLimit=limits.nodes or math.inf, Cutoff=limits.cutoff
        )
        self._set(Threads=limits.threads, Seed=limits.seed % _SEEDS)
        reporter = Reporter(native, self._variables, limits, self._token) if native.IsMIP else None
        status = self._run(seconds, reporter)
        if status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.CUTOFF):
            return MixedSolution(True, None, math.inf, int(native.NodeCount))
        if status not in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.NODE_LIMIT, GRB.INTERRUPTED):
            raise SolverError(f"Gurobi could not solve the model: {self._error or status}")
        finished = status == GRB.OPTIMAL
        bound = native.ObjVal if finished else -math.inf
        if native.IsMIP:
            bound = getattr(native, "ObjBound", -math.inf)
        primal = floats(self._get("X", self._variables)) if native.SolCount else None
        return MixedSolution(finished, primal, bound, int(native.NodeCount))

    def _run(self, seconds: float, reporter: Reporter | None = None, **parameters: float) -> int:
        self._set(TimeLimit=max(seconds, 0.0), **parameters)
        self._error = ""
        try:
            # The plain `optimize` takes SIGINT for itself, and loses one that comes near its end.
            with self._token.interrupting(self.native.terminate):
                if reporter:
                    reporter.optimise()
                else:
                    self.native.optimizeAsync()
                    self.native.sync()
        except gp.GurobiError as error:
            if error.errno == GRB.Error.OUT_OF_MEMORY:
                raise MemoryError from error
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                self._error = str(error)
                return GRB.NUMERIC
            raise SizeLimitError(
                f"solver: {len(self._rows)} rows and {len(self._variables)} columns are more than "
                f"the {LIMITED_SIZE} that this Gurobi licence allows; use highs, or a full licence"
            ) from None
        if self.native.Status == GRB.INTERRUPTED and not self._token.due():
            raise KeyboardInterrupt
        return int(self.native.Status)

    def _set(self, **parameters: float) -> None:
        for name, value in parameters.items():
            self.native.setParam(name, value)

    def _get(self, attribute: str, items: list[Any]) -> list[float]:
        return list(self.native.getAttr(attribute, items)) if items else []

    def _without(self, items: list[Any], which: Indices) -> list[Any]:
        gone = set(which.tolist())
        self.native.update()
        self.native.remove([items[k] for k in gone])
        self.native.update()
        return [item for k, item in enumerate(items) if k not in gone]


def _lines(entries: Sparse, items: list[Any]) -> Iterator[tuple[list[float], list[Any]]]:
    values, members = entries.values.tolist(), [items[k] for k in entries.indices.tolist()]
    for start, end in pairwise(entries.starts.tolist()):
        yield values[start:end], members[start:end]
