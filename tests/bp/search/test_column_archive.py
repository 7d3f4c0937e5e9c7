"""The archive gives back the columns that the master has used, where the node still allows them."""

import numpy as np
import pytest

import bp
from bp.routing import column_archive
from bp.routing.column_archive import ColumnArchive
from experiments.soak.random_instances import draw_instance
from pricing import Column, Columns, Duals


def test_each_column_comes_once_and_at_the_duals_of_its_network():
    archive = ColumnArchive()
    first, second, dear = Column((1, 2), 5.0), Column((1, 2), 4.0, 1), Column((2,), 9.0)
    archive.note(Columns.of([first, dear]), "rows")
    archive.note(Columns.of([first, second]), "rows")
    duals = [Duals.on_visits([0, 4, 4]), Duals.on_visits([0, 1, 4])]
    columns, costs = archive.below(duals, 0.0, 5)
    assert (list(columns), costs.tolist()) == ([first, second], [-3, -1])
    assert (
        list(archive.below(duals, 0.0, 1)[0]) == list(archive.below(duals, -2.0, 5)[0]) == [first]
    )


def test_it_is_due_after_many_solutions_on_the_same_rows_and_forgets_the_oldest(monkeypatch):
    monkeypatch.setattr(column_archive, "_MOST_COLUMNS", 8)
    archive, rows = ColumnArchive(), object()
    for vertex in range(1, 31):
        assert archive.is_due == (vertex > 21)
        archive.note(Columns.of([Column((vertex,), 0.0)]), rows)
    columns, _ = archive.below([Duals.on_visits(np.arange(31.0))], 0.0, 100)
    assert columns.vertices.tolist() == [30, 29, 28, 27, 26, 25]
    archive.note(columns, object())
    assert not archive.is_due


@pytest.mark.parametrize("seed", range(6))
def test_a_tree_that_always_reads_it_finds_the_optimum(seed, monkeypatch):
    instance = draw_instance(seed)
    expected = bp.solve(instance, solver="highs")
    monkeypatch.setattr(ColumnArchive, "is_due", True)
    off = ("local_search", "ruin_recreate", "master_mip", "enumeration", "rank1_cuts")
    result = bp.solve(instance, solver="highs", ng_size=1, **dict.fromkeys(off, False))
    assert (result.status, result.objective) == (expected.status, pytest.approx(expected.objective))
