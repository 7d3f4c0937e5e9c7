"""bp's own branch-and-cut for set partitioning, against plain enumeration."""

import math
from functools import cache
from operator import add

import numpy as np
import pytest

from masters import ArcRow
from masters.partition_search import best_partition, is_partitioning
from masters.rows import RowSet
from pricing import Column, Columns, Rank1Cut
from pricing.cancellation import CancellationToken, under

ORDERS = 12


def draw(seed):
    """Routes on two networks, with a limit on the one, a least number in all, and a cut."""
    rng = np.random.default_rng(seed)
    paths = [
        1 + rng.permutation(ORDERS)[: rng.integers(2, 6)] for _ in range(rng.integers(40, 160))
    ]
    costs = [len(path) + rng.integers(3, 7) if seed % 2 else 4 + rng.random() for path in paths]
    columns = Columns.of(
        Column(tuple(path.tolist()), float(cost), int(rng.integers(2)))
        for path, cost in zip(paths, costs, strict=True)
    )
    rows = [ArcRow("order", (vertex,), 1, 1) for vertex in range(1, ORDERS + 1)]
    rows += [
        Rank1Cut((1, 2, 3), (1, 1, 1), 2).with_full_memory(ORDERS + 1),
        ArcRow("fleet", (0,), upper=int(rng.integers(3)), networks=(0,)),
        ArcRow("branch", (0,), lower=int(rng.integers(3, 7))),
        ArcRow("branch", (4, 5, 6, 7), lower=int(rng.integers(2)), origin="inside"),
    ]
    row_set = RowSet(rows, ORDERS + 1, 2)
    return row_set, row_set.coefficients(columns), columns.costs


#: Costs that are all tied, nearly tied, mostly fixed, forbidding, and of every size.
AWKWARD_COSTS = {
    "zero": lambda rng, sizes: 0.0 * sizes,
    "tied": lambda rng, sizes: 16 * sizes + 1e-5 * rng.random(len(sizes)),
    "fixed": lambda rng, sizes: 2**14 + rng.random(len(sizes)),
    "forbidding": lambda rng, sizes: rng.choice([9, 10.3, 12.7, 1e8 / 3], len(sizes)),
    "spread": lambda rng, sizes: 10 ** rng.uniform(-6, 8, len(sizes)),
}


def draw_awkward(seed, costs):
    """Columns on the same orders, which differ in rows of each sense with entries of both signs."""
    rng = np.random.default_rng(seed)
    visits = np.vstack([np.eye(ORDERS)[:6], rng.random((40, ORDERS)) < 0.25])
    visits = np.tile(visits[visits.any(axis=1)], (2, 1))
    entries = np.c_[visits, rng.choice([-1, 0, 0, 1], (len(visits), 3))].astype(np.int16)
    rows = [ArcRow("order", (vertex,), 1, 1) for vertex in range(1, ORDERS + 1)]
    rows += [ArcRow("branch", (0,), *each) for each in [(0, 0), (-math.inf, 0), (1, math.inf)]]
    return RowSet(rows, ORDERS + 1, 1), entries, AWKWARD_COSTS[costs](rng, visits.sum(axis=1))


def optimum(rows, entries, costs):
    sets = (entries[:, :ORDERS] @ (1 << np.arange(ORDERS))).tolist()

    @cache
    def least(served, totals):
        if served == (1 << ORDERS) - 1:
            return 0.0 if meets(rows, np.array([(1,) * ORDERS + totals])) else math.inf
        first = ~served & (served + 1)
        options = (
            costs[k] + least(served | own, tuple(map(add, totals, sides[k])))
            for k, own in enumerate(sets)
            if own & first and not own & served
        )
        return min(options, default=math.inf)

    sides = entries[:, ORDERS:].tolist()
    return least(0, (0,) * len(sides[0]))


def meets(rows, chosen):
    totals = chosen.sum(axis=0)
    return (rows.lower <= totals).all() and (totals <= rows.upper).all()


def check(seed):
    rows, entries, costs = model = draw(seed)
    assert is_partitioning(rows, entries, ORDERS)
    best, limits = optimum(*model), {"work": math.inf, "step": 0.9 * (seed % 2)}
    for cutoff in math.inf, best + 1e-4:
        found = best_partition(*model, ORDERS, cutoff=cutoff, favoured=seed % 5, **limits)
        assert found.proven
        if best == math.inf:
            assert found.chosen is None
        else:
            assert meets(rows, entries[found.chosen])
            assert costs[found.chosen].sum() == pytest.approx(best, abs=1e-7)
    none = best_partition(*model, ORDERS, cutoff=best - 1e-4, **limits)
    assert (none.chosen, none.proven) == (None, True)


@pytest.mark.parametrize("seed", range(30))
def test_the_search_finds_and_proves_the_optimum(seed):
    check(seed)


def check_awkward(seed, kind):
    rows, entries, costs = model = draw_awkward(seed, kind)
    best = optimum(*model)
    for cutoff in math.inf, best + 1e-6:
        found = best_partition(*model, ORDERS, cutoff=cutoff, work=1.0)
        assert found.proven or best > 1e6
        if best == math.inf:
            assert found.chosen is None
        else:
            assert meets(rows, entries[found.chosen])
            assert costs[found.chosen].sum() <= best + 2e-7 or not found.proven


@pytest.mark.parametrize("kind", AWKWARD_COSTS)
def test_the_search_copes_with_awkward_costs_and_rows(kind):
    for seed in range(4):
        check_awkward(seed, kind)


@pytest.mark.exhaustive
def test_the_search_finds_and_proves_many_optima():
    for seed in range(30, 600):
        check(seed)
    for kind in AWKWARD_COSTS:
        for seed in range(4, 60):
            check_awkward(seed, kind)


def test_a_search_that_is_asked_to_stop_proves_nothing():
    with under(CancellationToken(0.0)):
        found = best_partition(*draw(0), ORDERS, cutoff=math.inf, work=math.inf)
    assert (found.chosen, found.proven) == (None, False)


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_a_search_that_runs_out_of_work_proves_nothing_false(seed):
    model = draw(seed)
    best = optimum(*model)
    answers = [
        best_partition(*model, ORDERS, cutoff=math.inf, work=work)
        for work in (0.0, *np.geomspace(1e-5, 1, 30))
    ]
    for found in (each for each in answers if each.proven):
        cost = math.inf if found.chosen is None else model[2][found.chosen].sum()
        assert cost == pytest.approx(best)
    assert answers[-1].proven
    assert not answers[0].proven


def test_a_column_that_repeats_an_order_or_has_none_is_left_to_the_solver():
    rows, entries, _ = draw(0)
    for visits in 0, 2:
        changed = entries.copy()
        changed[0, :ORDERS] = visits
        assert not is_partitioning(rows, changed, ORDERS)
