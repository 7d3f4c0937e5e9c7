"""The restricted master LP over patterns."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import attrs
import numpy as np

from masters.dual_box import DualBox
from masters.patterns.batch import Batch
from masters.patterns.rows import Branch, Count, Rows, inside
from masters.solvers import new_model
from masters.solvers.interface import Change, Sparse
from pricing.arrays import Floats, Mask, floats

#: A surplus earns money inside a box, so it is held to this share of its row's side.
_MOST_SURPLUS = 0.1
#: The patterns that a master holds before it is pruned, and the share of them that it then keeps.
_SPARE_COLUMNS, _COLUMNS_PER_ROW, _KEPT_SHARE = 300, 3, 0.6
#: Room under a size-limited licence for the columns of one more pricing call.
_LICENCE_MARGIN = 200
#: The dual simplex pivots after which strong branching takes an LP's value as it stands.
_PROBE_ITERATIONS = 100
#: The cost of an artificial variable, in typical costs: at first, and at most.
_FIRST_PENALTY, _DEAREST_PENALTY = 4.0, 1e9


class Undecided(Exception):
    """The artificial variables cannot be made any dearer, and are still in use."""


@attrs.frozen(eq=False)
class PatternSolution:
    """An optimum of the restricted master, with the ``columns`` in use and their ``values``."""

    value: float
    columns: Batch
    values: Floats
    duals: Floats
    uses_artificials: bool


@attrs.frozen(eq=False)
class _State:
    branches: tuple[Branch, ...]
    columns: Batch
    fixed: Floats
    allowed: Mask
    is_pattern: Mask
    penalty: float
    box: DualBox | None = None
    basis: Any = None


class PatternMaster:
    """A ``RestrictedMaster`` over patterns, whose costs are about ``typical_cost``.

    The LP has an artificial and a surplus variable for each row that asks for something, and then
    the patterns, among which each ``Count`` puts one more artificial. A pattern that a decision
    rules out is held at 0 until it has left the basis. A dive fixes patterns by lower limits.
    """

    phase_one = False

    def __init__(self, rows: Rows, solver: str, typical_cost: float) -> None:
        self.rows, self._model, self.work = rows, new_model(solver), 0.0
        magnitude = math.floor(math.log2(typical_cost))
        self.unit = math.pow(2, min(magnitude, max(0, magnitude - 14)))
        self.initial_artificial_cost = _FIRST_PENALTY * typical_cost
        self._reduced_costs: Floats | None = None
        self._changed: Change | None = None
        none, own = np.zeros(0), np.zeros(2 * rows.demands, dtype=bool)
        empty = Batch.of([], rows.numbers)
        self.restore(_State((), empty, none, none > 0, own, self.initial_artificial_cost))

    @property
    def row_keys(self) -> Sequence[Hashable]:
        return (*range(len(self.rows)), *self.counts)

    @property
    def partition_size(self) -> int:
        return self.rows.demands

    def size(self) -> tuple[int, int]:
        return len(self.columns), 0

    def state(self) -> _State:
        held = self.branches, self.columns, self._fixed, self._allowed, self._is_pattern
        return _State(*held, self._penalty, self._box, self._model.basis())

    def restore(self, state: _State) -> None:
        self.branches, self.columns, self._is_pattern = (
            state.branches,
            state.columns,
            state.is_pattern,
        )
        self._fixed, self._allowed = state.fixed, state.allowed
        self._penalty, self._box = state.penalty, state.box
        self._known = set(self.columns.patterns)
        self._measure()

        size, demands, own = len(self._lower), self.rows.demands, np.flatnonzero(~self._is_pattern)
        owners, rows, values = self._entries(self.columns)
        entries = _sparse(
            np.r_[own, np.flatnonzero(self._is_pattern)[owners]],
            np.r_[:demands, :demands, len(self.rows) : size, rows],
            np.r_[np.repeat([1.0, -1.0, 1.0], [demands, demands, len(self.counts)]), values],
            len(self._is_pattern),
        )
        self._model.clear()
        self._model.add_rows(self._lower, self._upper, Sparse.of(np.zeros((size, 0))))
        self._model.add_columns(self._costs(), entries)
        self._limit_variables()
        self._model.set_basis(state.basis)
        self.work += 1e-3 + 1e-7 * len(values)

    def _measure(self) -> None:
        """Works out the rows' sides, and what the fixed patterns leave of them."""
        rows = self.rows
        self.counts = tuple(each for each in self.branches if isinstance(each, Count))
        self._lower = np.r_[rows.lower, [count.lower for count in self.counts]]
        self._upper = np.r_[rows.upper, [count.upper for count in self.counts]]
        owners, numbers, values = self._entries(self.columns)
        taken = np.bincount(numbers, values * self._fixed[owners], len(self._lower))
        sides = np.where(self._upper < np.inf, self._upper, self._lower)
        self.right_hand_sides: Floats = np.maximum(sides - taken, 0.0)
        self.fixed_cost = float(self._fixed @ self.columns.costs)
        self.is_diving = bool(self._fixed.any())
        #: The most that a further pattern needs to have in each row.
        self.room: Floats = np.where(rows.room < np.inf, self.right_hand_sides[: len(rows)], np.inf)

    # Costs

    @property
    def box(self) -> DualBox | None:
        return self._box

    @box.setter
    def box(self, box: DualBox | None) -> None:
        self._box = box
        self._model.set_costs(self._costs()[: 2 * self.rows.demands])
        self._changed = self._changed or "columns"

    def raise_artificial_cost(self) -> None:
        if self._penalty * _FIRST_PENALTY > _DEAREST_PENALTY * self.initial_artificial_cost:
            raise Undecided
        self._penalty *= 8
        self._model.set_costs(self._costs())
        self._changed = "columns"

    def _costs(self) -> Floats:
        costs = np.full(len(self._is_pattern), self._penalty)
        if box := self._box:
            costs[: 2 * len(box.centre)] = box.radius + np.concatenate([box.centre, -box.centre])
        costs[self._is_pattern] = self.columns.costs
        return costs / self.unit

    # Columns

    def _entries(self, columns: Batch) -> tuple[Any, Any, Floats]:
        """The pattern, the row and the value of each entry, those in the counts included."""
        if not self.counts:
            return columns.owners, columns.rows, columns.values
        numbers, owners = np.nonzero([inside(count.box, columns) for count in self.counts])
        return (
            np.r_[columns.owners, owners],
            np.r_[columns.rows, len(self.rows) + numbers],
            np.r_[columns.values, np.ones(len(owners))],
        )

    def coefficients(self, columns: Batch) -> Floats:
        entries, (owners, rows, values) = (
            np.zeros((len(columns), len(self._lower))),
            self._entries(columns),
        )
        entries[owners, rows] = values
        return entries

    def reduced_costs(self, columns: Batch, duals: Floats) -> Floats:
        owners, rows, values = self._entries(columns)
        return floats(columns.costs - np.bincount(owners, values * duals[rows], len(columns)))

    def fits(self, columns: Batch) -> Mask:
        """Marks the patterns that have room beside the fixed ones. A met demand may be passed."""
        return columns.within(np.where(self.rows.covering & (self.room == 0), np.inf, self.room))

    @property
    def allowed(self) -> Mask:
        """Marks the ``columns`` that no decision rules out."""
        return self._allowed

    @property
    def _licensed(self) -> float:
        return self._model.most_columns - (len(self._is_pattern) - len(self.columns))

    def add_columns(self, columns: Batch) -> int:
        room, fresh = self._licensed - len(self.columns), list[int]()
        for position, pattern in enumerate(columns.patterns):
            if pattern not in self._known and (len(fresh) < room or not fresh):
                self._known.add(pattern)
                fresh.append(position)
        if fresh:
            new = columns if len(fresh) == len(columns) else columns.take(np.array(fresh))
            self._model.add_columns(new.costs / self.unit, _sparse(*self._entries(new), len(new)))
            yes = np.ones(len(new), dtype=bool)
            self.columns, self._fixed = self.columns + new, np.append(self._fixed, 0.0 * yes)
            self._allowed = np.append(self._allowed, yes)
            self._is_pattern = np.append(self._is_pattern, yes)
            self._reduced_costs, self._changed = None, self._changed or "columns"
        return len(fresh)

    def drop_idle_columns(self) -> None:
        """Just after a solve, drops patterns that are ruled out, or far from entering the basis."""
        most = _SPARE_COLUMNS + _COLUMNS_PER_ROW * int(np.count_nonzero(self.right_hand_sides))
        most = int(min(most, self._licensed - _LICENCE_MARGIN))
        crowded = len(self.columns) > most or self._allowed.sum() < 0.8 * len(self.columns)
        if self._reduced_costs is None or not crowded:
            return
        keep = self._model.basic_columns()[self._is_pattern] | (self._fixed > 0)
        merit = np.where(self._allowed, self._reduced_costs[self._is_pattern], np.inf)
        best = np.argsort(merit, kind="stable")[: max(0, int(_KEPT_SHARE * most))]
        keep[best] |= self._allowed[best]
        if not keep.all():
            gone = np.flatnonzero(self._is_pattern)[~keep]
            self._model.delete_columns(gone)
            self._is_pattern, self.columns = (
                np.delete(self._is_pattern, gone),
                self.columns.take(keep),
            )
            self._fixed, self._allowed = self._fixed[keep], self._allowed[keep]
            self._known, self._reduced_costs = set(self.columns.patterns), None

    def fixed(self, columns: Batch) -> Floats:
        """How often each of these patterns is fixed."""
        at = np.flatnonzero(self._fixed).tolist()
        times = {self.columns.patterns[k]: self._fixed[k] for k in at}
        return floats([times.get(pattern, 0.0) for pattern in columns.patterns])

    def fix(self, columns: Batch, times: Floats) -> None:
        """Takes each of some patterns of the master so many more times, for a dive."""
        more = dict(zip(columns.patterns, times.tolist(), strict=True))
        self._fixed = self._fixed + [more.get(pattern, 0.0) for pattern in self.columns.patterns]
        self._measure()
        self._allowed = self._allowed & self.fits(self.columns)
        self._limit_variables()

    def _limit_variables(self) -> None:
        size, demands = len(self._is_pattern), self.rows.demands
        lower, upper = np.zeros(size), np.full(size, np.inf)
        upper[demands : 2 * demands] = _MOST_SURPLUS * self.right_hand_sides[:demands]
        lower[self._is_pattern] = self._fixed
        upper[self._is_pattern] = np.where(self._allowed, np.inf, self._fixed)
        self._model.restrict(lower, upper, np.zeros(size, dtype=bool))
        self._reduced_costs, self._changed = None, "rows"

    # Branching

    def add_rows(self, rows: Sequence[Branch]) -> None:
        for branch in rows:
            self.branches += (branch,)
            self._allowed = self._allowed & branch.allows(self.columns)
            if isinstance(branch, Count):
                entries = np.zeros((1, len(self._is_pattern)))
                entries[0, self._is_pattern] = inside(branch.box, self.columns)
                sides = floats([branch.lower]), floats([branch.upper])
                self._model.add_rows(*sides, Sparse.of(entries))
                artificial = _sparse(
                    np.zeros(1, np.intp), np.array([len(self._lower)]), floats([1]), 1
                )
                self._model.add_columns(floats([self._penalty / self.unit]), artificial)
                self._is_pattern = np.append(self._is_pattern, False)
                self._measure()
        self._limit_variables()

    def basis(self) -> Any:
        return self._model.basis()

    def probe(self, row: Branch, basis: Any, seconds: float, cutoff: float = math.inf) -> float:
        before = self.branches, self._allowed, self._is_pattern
        self.add_rows([row])
        value, spent = self._model.objective_after(_PROBE_ITERATIONS, seconds)
        self._count(spent)
        self.branches, self._allowed, self._is_pattern = before
        if isinstance(row, Count):
            self._measure()
            self._model.delete_columns(np.array([len(self._is_pattern)]))
            self._model.delete_rows(np.array([len(self._lower)]))
        self._limit_variables()
        self._model.set_basis(basis)
        return value * self.unit

    # Solving

    def solve(self, seconds: float = math.inf) -> PatternSolution | None:
        if (lp := self._model.solve(self._changed or "rows", seconds)) is None:
            return None
        self._count(lp.iterations)
        self._reduced_costs, self._changed = lp.reduced_costs, None
        values = lp.primal[self._is_pattern]
        used = np.flatnonzero(values > 1e-7)
        return PatternSolution(
            lp.value * self.unit,
            self.columns.take(used),
            values[used],
            self.signed(lp.duals * self.unit),
            bool(lp.primal[~self._is_pattern].sum() > 1e-7),
        )

    def signed(self, duals: Floats) -> Floats:
        """Gives each dual the sign that its row allows, and 0 to a covering row that is met."""
        most = np.where(self._lower == -np.inf, 0.0, np.inf)
        most[(self._upper == np.inf) & (self.right_hand_sides == 0)] = 0.0
        return floats(np.clip(duals, np.where(self._upper == np.inf, 0.0, -np.inf), most))

    def dual_value(self, duals: Floats) -> float:
        """What every solution costs at least, beyond the reduced costs of its free patterns."""
        paid = duals * self.right_hand_sides
        return float(self.fixed_cost + paid.sum() - 1e-15 * np.abs(paid).sum())

    def _count(self, iterations: int) -> None:
        nonzeros = self._model.nonzeros
        self.work += 1e-3 + 1e-7 * nonzeros + iterations * (2e-5 + 5e-9 * nonzeros)


def _sparse(lines: Any, indices: Any, values: Floats, count: int) -> Sparse:
    """Compresses ``count`` lines, whose entries come in any order."""
    order = np.argsort(lines, kind="stable")
    starts = np.searchsorted(lines[order], np.arange(count + 1))
    return Sparse(starts.astype(np.int32), indices[order].astype(np.int32), values[order])
