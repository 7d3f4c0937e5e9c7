"""All that column generation asks of a restricted master and of a pricing problem.

Rows are any hashable objects, and columns come in batches whose contents the loop never reads.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Generic, Protocol, Self, TypeVar

import attrs
from numpy.typing import NDArray

from masters.dual_box import DualBox
from pricing.arrays import Floats, Indices, Mask
from pricing.stages import Budget, Stage


class ColumnBatch(Protocol):
    """Some columns in a fixed order."""

    def __len__(self) -> int: ...

    def take(self, which: Indices | Mask) -> Self:
        """The columns at these positions."""


class LpSolution(Protocol):
    """An optimum of the restricted master. Its ``value`` is no bound on anything."""

    @property
    def value(self) -> float: ...
    @property
    def values(self) -> Floats:
        """The positive values of columns."""

    @property
    def duals(self) -> Floats: ...
    @property
    def uses_artificials(self) -> bool: ...


Solution = TypeVar("Solution", bound=LpSolution)
_Solution_co = TypeVar("_Solution_co", bound=LpSolution, covariant=True)
_Batch = TypeVar("_Batch", bound=ColumnBatch)


class RestrictedMaster(Protocol[_Solution_co]):
    """An LP over the columns so far, which an artificial variable for each row keeps feasible."""

    #: The cost that the LP solver sees as 1. Tolerances are multiples of it.
    unit: float
    #: Counted work so far.
    work: float
    #: In phase one only the artificial variables cost anything.
    phase_one: bool
    box: DualBox | None

    @property
    def row_keys(self) -> Sequence[Hashable]: ...
    @property
    def right_hand_sides(self) -> Floats: ...
    @property
    def partition_size(self) -> int:
        """The number of partitioning rows, which come first."""

    @property
    def initial_artificial_cost(self) -> float: ...

    def size(self) -> tuple[int, int]:
        """The numbers of columns and of cuts."""

    def solve(self, seconds: float) -> _Solution_co | None:
        """Solves the LP, or returns None when the time runs out."""

    def dual_value(self, duals: Floats) -> float:
        """What every solution costs at least, beyond the reduced costs of its columns."""

    def coefficients(self, columns: Any) -> NDArray[Any]:
        """The entries of a batch, by column and then row."""

    def reduced_costs(self, columns: Any, duals: Floats) -> Floats: ...

    def add_columns(self, columns: Any) -> int:
        """Adds those that are new, and says how many."""

    def drop_idle_columns(self) -> None:
        """Is called after each solve, and may remove columns that are not basic."""

    def raise_artificial_cost(self) -> None: ...

    def add_rows(self, rows: Sequence[Any]) -> None: ...

    def basis(self) -> Any: ...

    def probe(self, row: Any, basis: Any, seconds: float, cutoff: float) -> float:
        """Estimates the LP's value with one more row, and goes back to ``basis``.

        It may stop once the value is above ``cutoff``.
        """

    def state(self) -> Any:
        """An immutable record, from which ``restore`` sets the master up again."""

    def restore(self, state: Any) -> None: ...


@attrs.frozen(eq=False)
class PricingResult(Generic[_Batch]):
    """The best columns of all subproblems, the least reduced cost first.

    ``bounds`` has a lower bound on the reduced costs of each subproblem, which is minus infinity
    where nothing was proven. A call that has not ``finished`` may still have bounds.
    ``duals`` are the duals in the form that the subproblems took them.
    """

    columns: _Batch
    reduced_costs: Floats
    bounds: Floats
    finished: bool = True
    work: float = 0.0
    duals: Any = None
    #: Whether a subproblem was searched under completion bounds from a relaxation.
    guided: bool = False
    #: False if a call at the exact stage may finish with neither a column nor a proof of none.
    conclusive: bool = True


class PricingProblem(Protocol):
    """The subproblems that supply a master with columns."""

    #: Counted work so far.
    work: float

    @property
    def by_inspection(self) -> bool:
        """Whether the columns have been enumerated, so that pricing only scans a list."""

    @property
    def is_slow(self) -> bool:
        """Whether exact pricing may stall, and the heuristic stages often miss columns."""

    def price(
        self, duals: Floats, stage: Stage, most: int, budget: Callable[[], Budget]
    ) -> PricingResult[Any]:
        """Finds up to ``most`` columns of negative reduced cost under the rows' ``duals``."""

    def least_total(self, bounds: Floats, cutoff: float) -> float:
        """The least sum of reduced costs over the columns of a solution within ``cutoff``."""

    def respect(self, row: Any) -> None:
        """Is told of a branching row, and may stop generating the columns that it rules out."""

    def state(self) -> Any:
        """An immutable record, from which ``restore`` sets the subproblems up again."""

    def restore(self, state: Any) -> None: ...
