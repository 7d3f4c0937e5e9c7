"""Pareto fronts. The gallery's test compares whole fronts with enumeration."""

import attrs
import pytest

import bp
from tests.bp.search.test_own_masters import town

CO2 = bp.Sum.of("co2")


@pytest.fixture(scope="module")
def front():
    return bp.pareto_front(town(5), CO2, solver="highs")


def test_a_step_leaves_out_only_the_points_within_it(front):
    coarse = bp.pareto_front(town(5), CO2, step=8, solver="highs", start=front[-1].result)
    assert coarse.complete
    assert 1 < len(coarse) < len(front)
    for point in front:
        assert any(p.cost <= point.cost + 1e-9 and p.value < point.value + 8 for p in coarse)


def test_of_equally_cheap_solutions_only_the_least_sum_stays():
    van = town().fleet[0]
    instance = town(4).replace(fleet=[van, van.replace(name="clean", fuel_per_distance=0)])
    dirty = bp.solve(instance.adding(bp.Sum(routes=1, vehicles=["clean"]) <= 0), solver="highs")
    (only,) = bp.pareto_front(instance, CO2, solver="highs", start=dirty)
    assert (only.value, only.cost) == (0, pytest.approx(dirty.objective))


def test_a_front_that_is_cut_short_says_so():
    def stop(progress):
        if progress.objective is not None:
            raise bp.StopSearch

    for arguments in ({"most_solves": 1}, {"listeners": [stop]}):
        short = bp.pareto_front(town(5), CO2, solver="highs", **arguments)
        assert (len(short), short.complete, "may lack points" in repr(short)) == (1, False, True)


def test_the_table_and_the_plot_show_each_point(front):
    first, second, *_ = front
    prices = front.to_frame()["price"]
    assert prices[1] == pytest.approx((second.cost - first.cost) / (first.value - second.value))
    unproven = attrs.evolve(first, result=attrs.evolve(first.result, status="feasible", bound=1.0))
    (ax,) = bp.plots.pareto(attrs.evolve(front, points=(unproven, *front.points[1:]))).axes
    drawn = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert drawn["Proven"] == [[point.value, point.cost] for point in front.points[1:]]
    assert drawn["Gap to the bound"] == [[first.value, first.cost], [first.value, 1.0]]
    assert (ax.get_xlabel(), ax.get_ylim()[0] > 1) == ("co2", True)


def test_an_infeasible_instance_has_an_empty_front():
    empty = bp.pareto_front(town(3).adding(CO2 <= -1), CO2, solver="highs")
    assert (len(empty), empty.complete) == (0, True)
    with pytest.raises(bp.InputError, match="no points"):
        bp.plots.pareto(empty)
    with pytest.raises(bp.InputError, match="what pareto_front returns, got list"):
        bp.plots.pareto([])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"total": "co2"}, "total: expected"),
        ({"step": 0}, "step: must be at least"),
        ({"most_solves": 0}, "most_solves"),
        ({"checkpoint": "run"}, "checkpoint: holds one solve"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(bp.InputError, match=cause):
        bp.pareto_front(town(3), **{"total": CO2} | arguments)
