"""The restricted master LP: its rows, its columns, and the bound that its duals give."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from masters.dual_box import DualBox
from masters.formulations.set_partitioning import Formulation
from masters.rows import Row, RowSet, is_cut
from masters.solvers.interface import DUAL_TOLERANCE, Change, Sparse
from masters.solvers.master_lp import MasterLp
from pricing import Columns
from pricing.arrays import Floats, Indices, Mask, floats

# What each variable is. A number from 0 up is the artificial variable of that row.
_ROUTE, _DECISION, _SURPLUS = -1, -2, -3
#: A surplus earns money inside a box, so without a limit the LP could be unbounded.
_MOST_SURPLUS = 0.1
#: The columns that a master holds before it is pruned, and the share of them that it then keeps.
_SPARE_COLUMNS, _COLUMNS_PER_ROW, _KEPT_SHARE = 400, 3, 0.6
#: Room under a size-limited licence for the columns of one more pricing call.
_LICENCE_MARGIN = 200
#: The rounding of a dual, as a share of its size or of the LP's unit.
_DUAL_ROUNDING = 1e-13
#: The dual simplex pivots after which strong branching takes an LP's value as it stands.
_PROBE_ITERATIONS = 300


@attrs.frozen(eq=False)
class MasterSolution:
    """An optimum of the restricted master. Its ``value`` is no bound on anything."""

    value: float
    #: The columns in use, and how much.
    columns: Columns
    values: Floats
    duals: Floats
    slacks: Floats
    #: Whether it needs artificial variables to meet the rows.
    uses_artificials: bool
    #: The values of the variables that are neither routes nor artificial.
    variables: Floats = attrs.Factory(lambda: np.zeros(0))

    def flows(self, formulation: Formulation) -> Floats:
        """By network, tail and head."""
        columns, networks = self.columns, range(len(formulation.networks))
        return np.array(
            [
                columns.flow(self.values * (columns.networks == k), formulation.size)
                for k in networks
            ]
        )


@attrs.frozen(eq=False)
class MasterState:
    """All that is needed to set the master up again, warm."""

    rows: RowSet
    ages: Indices
    columns: Columns
    variables: Indices
    box: DualBox | None
    basis: Any


class Master:
    """The restricted master LP. Each row has an artificial variable, so it is always feasible.

    The artificials' cost proves nothing. Infeasibility is settled in phase one, where they alone
    cost anything. Routes have no upper bound, which would hide part of a dual.
    """

    def __init__(self, formulation: Formulation, solver: str, *, dense: bool = True) -> None:
        self.formulation = formulation
        self.model = MasterLp(solver, dense=dense)
        self.unit = formulation.scale.unit
        self._aged_at = -math.inf
        self._artificial_cost = formulation.scale.initial_artificial_cost
        self._phase_one = False
        rows = formulation.rows()
        variables = np.r_[
            np.flatnonzero(rows.lower > 0),
            np.full(formulation.orders.count, _SURPLUS),
            np.full(len(formulation.variable_costs), _DECISION),
        ]
        ages = np.zeros(len(rows), np.intp)
        self.restore(MasterState(rows, ages, Columns.of(), variables, None, None))

    @property
    def work(self) -> float:
        return self.model.work

    @work.setter
    def work(self, work: float) -> None:
        self.model.work = work

    @property
    def row_keys(self) -> Sequence[Row]:
        return self.rows.rows

    @property
    def right_hand_sides(self) -> Floats:
        return self.rows.sides

    @property
    def partition_size(self) -> int:
        return self.formulation.orders.count

    @property
    def initial_artificial_cost(self) -> float:
        return self.formulation.scale.initial_artificial_cost

    def size(self) -> tuple[int, int]:
        """The numbers of columns and of cuts."""
        return len(self.columns), sum(map(is_cut, self.rows.rows))

    # Saving and restoring

    def state(self) -> MasterState:
        basis = self.model.basis()
        return MasterState(self.rows, self._ages, self.columns, self._variables, self._box, basis)

    def restore(self, state: MasterState) -> None:
        self.rows, self._ages, self.columns = state.rows, state.ages, state.columns
        self._variables, self._box = state.variables, state.box
        self._known = set(self.columns.keys())
        self._reduced_costs: Floats | None = None
        self._changed: Change | None = "rows"

        entries = self._entries(self.rows)
        entries[self._variables == _SURPLUS, np.arange(self.formulation.orders.count)] = -1
        entries[self._variables >= 0, self._variables[self._variables >= 0]] = 1
        self.model.clear()
        self.model.add_rows(
            self.rows.lower, self.rows.upper, Sparse.of(np.zeros((len(self.rows), 0)))
        )
        upper = np.where(self._variables == _SURPLUS, _MOST_SURPLUS, np.inf)
        self.model.add_columns(self._costs(), Sparse.of(entries), upper)
        self.model.set_basis(state.basis)
        self.work += 1e-3 + 6e-9 * entries.size

    # Costs

    @property
    def phase_one(self) -> bool:
        return self._phase_one

    @phase_one.setter
    def phase_one(self, on: bool) -> None:
        if on != self._phase_one:
            self._phase_one = on
            self._reprice()

    @property
    def cost_weight(self) -> float:
        return 0.0 if self._phase_one else 1.0

    @property
    def box(self) -> DualBox | None:
        return self._box

    @box.setter
    def box(self, box: DualBox | None) -> None:
        self._box = box
        last = np.flatnonzero(self._variables == _SURPLUS).max(initial=-1)
        self.model.set_costs(self._costs()[: last + 1])
        self._changed = self._changed or "columns"

    def raise_artificial_cost(self) -> None:
        self._artificial_cost *= 8
        self._reprice()

    def _reprice(self) -> None:
        self.model.set_costs(self._costs())
        self._changed = "columns"

    def _costs(self) -> Floats:
        price = 128 * self.unit if self._phase_one else self._artificial_cost
        costs = np.full(len(self._variables), price)
        if self._box is not None and not self._phase_one:
            costs[: len(self._box.centre)] = self._box.radius + self._box.centre
            costs[self._variables == _SURPLUS] = self._box.radius - self._box.centre
        costs[self._variables == _ROUTE] = self.cost_weight * self.columns.costs
        costs[self._variables == _DECISION] = self.cost_weight * self.formulation.variable_costs
        return costs / self.unit

    # Columns

    @property
    def room(self) -> float:
        """How many columns the solver's licence lets the master hold."""
        return self.model.most_columns - (len(self._variables) - len(self.columns))

    def add_columns(self, columns: Columns) -> int:
        """Adds those that are new, as far as the licence has room, and says how many."""
        room = self.room - len(self.columns)
        fresh: list[int] = []
        for position, key in enumerate(columns.keys()):
            if key not in self._known and (len(fresh) < room or not fresh):
                self._known.add(key)
                fresh.append(position)
        if fresh:
            new = columns.take(np.array(fresh))
            costs = self.cost_weight * new.costs / self.unit
            self.model.add_columns(costs, Sparse.of(self.rows.coefficients(new)))
            self.columns = Columns.joined([self.columns, new])
            self._variables = np.r_[self._variables, np.full(len(new), _ROUTE)]
            self._reduced_costs, self._changed = None, self._changed or "columns"
        return len(fresh)

    def coefficients(self, columns: Columns) -> NDArray[Any]:
        """By column, then row."""
        return self.rows.coefficients(columns)

    def reduced_costs(self, columns: Columns, duals: Floats) -> Floats:
        paid = (self.coefficients(columns) * duals).sum(axis=1)
        return floats(self.cost_weight * columns.costs - paid)

    def keep_columns(self, keep: Mask) -> None:
        if keep.all():
            return
        gone = np.flatnonzero(self._variables == _ROUTE)[~keep]
        self.model.delete_columns(gone)
        self._variables = np.delete(self._variables, gone)
        self._known.difference_update(self.columns.take(~keep).keys())
        self.columns = self.columns.take(keep)
        self._reduced_costs = None

    def drop_idle_columns(self) -> None:
        """Just after a solve, prunes a master that has grown enough to slow the simplex method."""
        most = min(_SPARE_COLUMNS + _COLUMNS_PER_ROW * len(self.rows), self.room - _LICENCE_MARGIN)
        if len(self.columns) > most:
            self.prune_columns(int(_KEPT_SHARE * most))

    def prune_columns(self, most: int) -> None:
        """Just after a solve, keeps the basis and the columns that come nearest to entering it."""
        if self._reduced_costs is None or len(self.columns) <= most:
            return
        merit = np.where(self.model.basic_columns(), -np.inf, self._reduced_costs)
        merit = merit[self._variables == _ROUTE]
        keep = merit == -np.inf
        keep[np.argsort(merit, kind="stable")[:most]] = True
        self.keep_columns(keep)

    # Rows

    def _entries(self, rows: RowSet) -> NDArray[Any]:
        """All but those of the artificials: by variable, then row."""
        entries = np.zeros((len(self._variables), len(rows)), dtype=rows.dtype)
        entries[self._variables == _ROUTE] = rows.coefficients(self.columns)
        entries[self._variables == _DECISION] = rows.variables(len(self.formulation.variable_costs))
        return entries

    def add_rows(self, rows: Sequence[Row]) -> None:
        new, first = self.rows.like(rows), len(self.rows)
        self.model.add_rows(new.lower, new.upper, Sparse.of(self._entries(new).T))
        self.rows = self.rows.like((*self.rows.rows, *rows))
        self._ages = np.r_[self._ages, np.zeros(len(new), np.intp)]
        short = first + np.flatnonzero(new.lower > 0)
        if len(short):
            self._variables = np.r_[self._variables, short]
            units = np.equal.outer(short, np.arange(len(self.rows)))
            self.model.add_columns(self._costs()[-len(short) :], Sparse.of(units))
        self._reduced_costs, self._changed = None, "rows"

    def keep_rows(self, keep: Mask) -> None:
        if keep.all():
            return
        gone = np.flatnonzero(~keep)
        orphans = np.flatnonzero(np.isin(self._variables, gone))
        if len(orphans):
            self.model.delete_columns(orphans)
        self.model.delete_rows(gone)
        variables = np.delete(self._variables, orphans)
        self._variables = variables - np.searchsorted(gone, variables)
        self.rows = self.rows.like(
            row for row, kept in zip(self.rows.rows, keep, strict=True) if kept
        )
        self._ages, self._reduced_costs = self._ages[keep], None

    def age_cuts(self, solution: MasterSolution, patience: int) -> int:
        """Drops the cuts that have been idle in more than ``patience`` solutions in a row.

        A slack cut ages twice as fast. A rank-1 cut, whose row slows every pivot, goes at once.
        While the value stands still no cut has a dual, so then only slack ones count as idle.
        Returns how many were dropped.
        """
        idle = np.array([is_cut(row) for row in self.rows.rows], dtype=bool) & (solution.duals == 0)
        if abs(solution.value - self._aged_at) <= 1e-6 * self.unit:
            idle &= solution.slacks > 0.1
        self._aged_at = solution.value
        self._ages = np.where(idle, self._ages + 1 + (solution.slacks > 0.1), 0)
        kept = self._ages <= patience * self.rows.on_arcs
        self.keep_rows(kept)
        return int((~kept).sum())

    # Solving

    def solve(self, seconds: float = math.inf) -> MasterSolution | None:
        """None when the time runs out."""
        lp = self.model.solve(self._changed or "rows", seconds)
        if lp is None:
            return None
        self._reduced_costs, self._changed = lp.reduced_costs, None
        values = lp.primal[self._variables == _ROUTE]
        used = np.flatnonzero(values > 1e-7)
        return MasterSolution(
            lp.value * self.unit,
            self.columns.take(used),
            values[used],
            self.rows.signed(lp.duals * self.unit),
            np.abs(lp.activities - self.rows.sides),
            lp.primal[(self._variables >= 0) | (self._variables == _SURPLUS)].sum() > 1e-7,
            lp.primal[self._variables == _DECISION],
        )

    def basis(self) -> Any:
        return self.model.basis()

    def probe(self, row: Row, basis: Any, seconds: float, cutoff: float = math.inf) -> float:
        """About what the LP would cost with one more row, or any value if that is above ``cutoff``.

        The master must be solved, at ``basis``, and is left so.
        """
        return self.unit * self.model.probe(
            row.lower,
            row.upper,
            self._entries(self.rows.like([row]))[:, 0],
            self._artificial_cost / self.unit,
            basis=basis,
            pivots=_PROBE_ITERATIONS,
            seconds=seconds,
            cutoff=cutoff / self.unit,
        )

    def dual_value(self, duals: Floats) -> float:
        """What every solution costs at least, beyond the reduced costs of its routes.

        This holds for any duals of the right signs, optimal or not. In phase one, where solutions
        cost nothing, a positive total therefore proves that there is none.
        """
        earned, gains = self._gains(duals)
        paid = duals * self.rows.sides
        rounding = 1e-15 * (np.abs(paid).sum() + np.abs(earned).sum())
        return float(paid.sum() + gains.sum() - rounding)

    def settles_variables(self, duals: Floats) -> bool:
        """Whether a user's variables take next to nothing off the ``dual_value``.

        At an LP's optimum they may, if a wide range makes up for a reduced cost within tolerance.
        """
        if not self.formulation.instance.variables:
            return True
        return bool(self._gains(duals)[1].sum() >= -DUAL_TOLERANCE * self.unit)

    def _gains(self, duals: Floats) -> tuple[Floats, Floats]:
        """What each variable's column earns, and the negative reduced costs times their ranges."""
        costs, (rows, variables, values) = (
            self.formulation.variable_costs,
            self.rows.variable_entries,
        )
        earned = floats(np.bincount(variables, values * duals[rows], len(costs)))
        reduced, limits = self.cost_weight * costs - earned, self.formulation.variable_limits
        # Without a limit, a reduced cost counts as 0 only if it is lost in the duals' rounding.
        sizes = np.abs(values) * (np.abs(duals[rows]) + self.unit)
        is_rounding = -reduced <= _DUAL_ROUNDING * np.bincount(variables, sizes, len(costs))
        falls = (reduced < 0) & ~(is_rounding & np.isinf(limits))
        return earned, reduced[falls] * limits[falls]
