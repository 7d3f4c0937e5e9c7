"""The dense simplex method against HiGHS, through every kind of change to an LP."""

import math
import pickle

import numpy as np
import pytest

from masters import _core
from masters.solvers import master_lp
from masters.solvers.interface import Sparse
from masters.solvers.master_lp import MasterLp
from pricing.cancellation import CancellationToken, under

ORDERS = 14


class Twins:
    """One degenerate LP on both methods. Its first columns, which stay, keep it feasible."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.both = self.dense, self.highs = MasterLp("highs"), MasterLp("highs", dense=False)
        self.matrix, self.costs = np.zeros((0, 0)), np.zeros(0)
        self.lower = self.upper = self.limits = np.zeros(0)
        self._rows(np.ones(ORDERS), np.ones(ORDERS), np.zeros((ORDERS, 0)))
        self._columns(np.full(ORDERS, 500.0), np.eye(ORDERS), np.full(ORDERS, np.inf))
        self._columns(-self.rng.random(ORDERS), -np.eye(ORDERS), np.full(ORDERS, 0.1))

    def _rows(self, lower, upper, entries):
        self.lower, self.upper = np.r_[self.lower, lower], np.r_[self.upper, upper]
        self.matrix = np.c_[self.matrix, entries.T]
        for lp in self.both:
            lp.add_rows(lower, upper, Sparse.of(entries))

    def _columns(self, costs, entries, limits):
        self.costs, self.limits = np.r_[self.costs, costs], np.r_[self.limits, limits]
        self.matrix = np.r_[self.matrix, entries]
        for lp in self.both:
            lp.add_columns(costs, Sparse.of(entries), limits)

    def add_columns(self):
        entries = self.rng.choice([0.0, 1, 2], (15, len(self.lower)), p=[0.72, 0.25, 0.03])
        self._columns(self.rng.integers(5, 12, 15).astype(float), entries, np.full(15, np.inf))

    def row(self):
        entries = self.rng.choice([0, 1, 1.5], len(self.costs), p=[0.6, 0.35, 0.05])
        at_least = self.rng.random() < 0.5
        entries[: 2 * ORDERS] = np.r_[np.full(ORDERS, at_least), np.zeros(ORDERS)]
        return (2.0, np.inf, entries) if at_least else (-np.inf, 1.0, entries)

    def add_rows(self):
        self._rows(*map(np.array, zip(*(self.row() for _ in range(3)), strict=True)))

    def delete_columns(self):
        gone = 2 * ORDERS + np.flatnonzero(self.rng.random(len(self.costs) - 2 * ORDERS) < 0.3)
        self.costs, self.limits, self.matrix = (
            np.delete(each, gone, axis=0) for each in (self.costs, self.limits, self.matrix)
        )
        for lp in self.both:
            lp.delete_columns(gone)

    def delete_rows(self):
        gone = ORDERS + np.flatnonzero(self.rng.random(len(self.lower) - ORDERS) < 0.3)
        self.lower, self.upper = np.delete(self.lower, gone), np.delete(self.upper, gone)
        self.matrix = np.delete(self.matrix, gone, axis=1)
        for lp in self.both:
            lp.delete_rows(gone)

    def set_costs(self):
        self.costs[:ORDERS] = self.rng.uniform(1, 30, ORDERS)
        for lp in self.both:
            lp.set_costs(self.costs[:ORDERS])

    def reload_basis(self):
        self.dense.set_basis(pickle.loads(pickle.dumps(self.dense.basis())))

    def change(self):
        changes = [self.add_columns, self.add_rows, self.delete_columns, self.delete_rows]
        changes += [self.add_columns, self.set_costs, self.reload_basis]
        for k in self.rng.integers(len(changes), size=self.rng.integers(1, 5)):
            changes[k]()

    def check(self):
        found, expected = (lp.solve("rows", math.inf) for lp in self.both)
        assert found.value == pytest.approx(expected.value, abs=1e-6)
        assert found.value == pytest.approx(self.costs @ found.primal)
        assert found.activities == pytest.approx(found.primal @ self.matrix, abs=1e-8)
        assert (found.activities >= self.lower - 1e-7).all()
        assert (found.activities <= self.upper + 1e-7).all()
        reduced = self.costs - self.matrix @ found.duals
        assert found.reduced_costs == pytest.approx(reduced, abs=1e-8)
        assert (reduced[found.primal < self.limits - 1e-7] >= -2e-8).all()
        assert self.dense.basic_columns()[(found.primal > 1e-6) & np.isinf(self.limits)].all()


@pytest.mark.parametrize("seed", range(12))
def test_the_dense_method_agrees_with_highs_after_any_changes(seed):
    twins = Twins(seed)
    for _ in range(30):
        twins.change()
        twins.check()
    assert isinstance(twins.dense.basis(), tuple), "it never needed HiGHS"


@pytest.mark.parametrize("seed", range(4))
def test_a_probe_with_enough_pivots_gives_the_value_and_changes_nothing(seed):
    twins = Twins(seed)
    for _ in range(8):
        twins.change()
        twins.check()
        row, limits = twins.row(), {"pivots": 500, "seconds": math.inf}
        found, expected = (lp.probe(*row, 80.0, basis=lp.basis(), **limits) for lp in twins.both)
        assert found == pytest.approx(expected, abs=1e-3)
        base = twins.dense.solve("rows", math.inf)
        assert base.iterations == 0
        halfway = (base.value + expected) / 2
        early = twins.dense.probe(*row, 80.0, basis=None, cutoff=halfway, **limits)
        assert halfway - 1e-3 <= early <= expected + 1e-3


@pytest.mark.parametrize("seed", range(4))
def test_highs_takes_over_an_lp_that_grows_too_large(seed, monkeypatch):
    monkeypatch.setattr(master_lp, "MOST_DENSE_ROWS", ORDERS + 4)
    twins = Twins(seed)
    for _ in range(20):
        twins.change()
        twins.check()
    assert not isinstance(twins.dense.basis(), tuple)
    twins.dense.clear()
    assert isinstance(twins.dense.basis(), tuple)


def test_highs_takes_over_where_the_dense_method_proves_nothing(monkeypatch):
    twins = Twins(0)
    twins.add_columns()
    twins.check()
    monkeypatch.setattr(_core.Program, "solve", lambda *_: (None, 0.0))
    assert twins.dense.solve("rows", math.inf).iterations == 0
    twins.add_rows()
    twins.check()


def test_a_solve_that_is_asked_to_stop_gives_nothing_and_can_go_on():
    twins = Twins(0)
    for _ in range(6):
        twins.add_columns()
    with under(CancellationToken(0.0)):
        assert twins.dense.solve("rows", math.inf) is None
    twins.check()
    assert isinstance(twins.dense.basis(), tuple), "it never needed HiGHS"


def test_an_infeasible_or_unbounded_program_is_not_called_optimal():
    for cost, entry in [(1.0, -1.0), (-1.0, 1.0)]:
        program = _core.Program()
        program.add_rows(np.ones(1), np.full(1, np.inf), *Sparse.of(np.zeros((1, 0))).arrays)
        column = Sparse.of(np.full((1, 1), entry))
        program.add_columns(np.full(1, cost), np.full(1, np.inf), *column.arrays)
        assert program.solve(1e-8)[0] is None


def test_the_compiled_program_refuses_what_it_does_not_have():
    program = _core.Program()
    with pytest.raises(ValueError, match="no such row or column"):
        program.delete_rows(np.zeros(1, np.int32))
    with pytest.raises(ValueError, match="no such row or column"):
        program.add_columns(np.ones(1), np.ones(1), *Sparse.of(np.ones((1, 1))).arrays)
    with pytest.raises(ValueError, match="one infinite side"):
        program.add_rows(np.zeros(1), np.ones(1), *Sparse.of(np.zeros((1, 0))).arrays)
    with pytest.raises(ValueError, match="another program"):
        program.set_basis(np.zeros(1, np.int8), np.zeros(0, np.int8))
