"""What a master asks of an LP and MIP solver."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, Protocol

import attrs
import numpy as np
from numpy.typing import NDArray

from instances import InputError
from pricing.arrays import Floats, Indices, Ints, Mask

#: Tighter than both solvers' defaults, so that pricing can use a threshold of 1e-7.
DUAL_TOLERANCE = 1e-8
#: The absolute gap at which a MIP counts as solved: a tenth of what the search can tell apart.
MIP_GAP = 1e-7


class SolverError(RuntimeError):
    """The LP or MIP solver gave no usable answer. Nothing is concluded from such a call.

    If the error ends a solve, its ``result`` is the result up to then, with the incumbent and a
    valid bound.
    """

    result: Any = None


class SizeLimitError(SolverError, InputError):
    """A model has outgrown the licence. A search that meets this still has its ``result``."""


class SolverUnavailable(InputError):
    """Gurobi cannot start, as when its licence has expired or has no free seat."""

    #: How every account of such a failure begins.
    WORDS = "Gurobi cannot start"

    def __str__(self) -> str:
        return f"solver: {self.reason}; use highs"

    @property
    def reason(self) -> str:
        """The failure in words, without the advice."""
        return f"{self.WORDS} ({self.args[0]})"


@attrs.frozen(eq=False)
class Sparse:
    """Lines of a matrix; line k has ``values[starts[k]:starts[k + 1]]`` at those ``indices``."""

    starts: Ints
    indices: Ints
    values: Floats

    @property
    def arrays(self) -> tuple[Ints, Ints, Floats]:
        return self.starts, self.indices, self.values

    @classmethod
    def of(cls, dense: NDArray[Any]) -> "Sparse":
        """Compresses the rows of a dense matrix."""
        lines, width = dense.shape
        at = np.flatnonzero(dense != 0)
        starts = np.searchsorted(at, np.arange(lines + 1) * width)
        values = dense.ravel()[at].astype(np.float64)
        return cls(starts.astype(np.int32), (at % max(width, 1)).astype(np.int32), values)


@attrs.frozen(eq=False)
class LpSolution:
    """An optimal solution of an LP, with each row's dual and activity, and the pivots it took."""

    value: float
    primal: Floats
    duals: Floats
    reduced_costs: Floats
    activities: Floats
    iterations: int


@attrs.frozen(eq=False)
class MipSolution:
    """The answer of ``solve_integer``.

    ``proven`` says that no solution is cheaper than ``primal``, or without one than the cutoff.
    """

    proven: bool
    primal: Floats | None
    iterations: int


@attrs.frozen(eq=False)
class MipLimits:
    """The limits, the start and the callbacks of ``solve_mixed``."""

    cutoff: float
    nodes: int | None
    threads: int
    seed: int
    #: Values of some variables, for the solver to complete.
    start: Mapping[int, float] | None
    #: Told of the bound and the nodes, and of each better solution, as the solver goes.
    on_bound: Callable[[float, int], None]
    on_solution: Callable[[Floats], None]


@attrs.frozen(eq=False)
class MixedSolution:
    """The answer of ``solve_mixed``.

    No solution below the cutoff costs less than ``bound``, which is infinite if there is none.
    """

    finished: bool
    primal: Floats | None
    bound: float
    nodes: int


Change = Literal["columns", "rows"]


class LinearModel(Protocol):
    """A model that minimises over variables of at least 0, and keeps its basis between solves."""

    @property
    def most_columns(self) -> float:
        """How many variables the licence allows."""

    @property
    def native(self) -> Any:
        """The gurobipy or highspy model."""

    @property
    def nonzeros(self) -> int:
        """The number of entries in the matrix."""

    @property
    def rows(self) -> int:
        """The number of rows."""

    def clear(self) -> None:
        """Removes all rows and columns."""

    def add_columns(self, costs: Floats, entries: Sparse, upper: Floats | None = None) -> None:
        """Adds a variable for each cost, with its line of ``entries`` and any upper limit."""

    def add_rows(self, lower: Floats, upper: Floats, entries: Sparse) -> None:
        """Adds a row for each line of ``entries``. Each is an equation or has one infinite side."""

    def delete_columns(self, which: Indices) -> None:
        """Deletes the variables at these positions. The later ones move up."""

    def delete_rows(self, which: Indices) -> None:
        """Deletes the rows at these positions. The later ones move up."""

    def set_costs(self, costs: Floats) -> None:
        """Changes the costs of the first ``len(costs)`` variables."""

    def basis(self) -> Any:
        """Gives the basis, in a form that ``set_basis`` takes back on a model of the same shape.

        It can be pickled.
        """

    def set_basis(self, basis: Any) -> None:
        """Makes the next solve start from a basis that ``basis`` gave."""

    def basic_columns(self) -> Mask:
        """Marks the variables that are basic in the last solution."""

    def solve(self, after: Change, seconds: float) -> LpSolution | None:
        """Solves a feasible, bounded LP. Returns None if the time runs out or it is cancelled.

        ``after`` says what has changed since the last solve, which chooses the primal or the dual
        simplex.
        """

    def objective_after(self, iterations: int, seconds: float) -> tuple[float, int]:
        """Makes at most so many dual simplex iterations, and gives the objective and their number.

        The objective is an estimate, not a bound.
        """

    def solve_integer(
        self, cutoff: float, nodes: int, seconds: float, integer: Mask | None = None
    ) -> MipSolution:
        """Seeks the best solution below ``cutoff``, with all or the marked variables integer."""

    def restrict(self, lower: Floats, upper: Floats, integer: Mask) -> None:
        """Sets the bounds and the kind of every variable."""

    def solve_mixed(self, seconds: float, limits: MipLimits) -> MixedSolution:
        """Solves a MIP or an LP with bounded variables under the solver's own defaults.

        The model may be infeasible.
        """
