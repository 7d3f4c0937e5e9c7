"""Pickups, backhauls and paired requests, by every method and against enumeration."""

import warnings

import numpy as np
import pytest

import bp
from bp.results.report import print_report
from experiments.soak.enumeration import optimum
from experiments.soak.oracle import Oracle
from experiments.soak.pickups import draw_listable
from pricing import Orders, PythonLabeller, subproblems
from tests.cases import BENCHMARKS, needs_benchmarks
from tests.instances.builders import FORMATS, road
from tests.pricing.listed_routes import assert_pricing_is_exact


def seeds(quick, all, first=0):
    slow = (pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(quick, all))
    return [*range(first, quick), *slow]


@pytest.mark.parametrize("seed", seeds(30, 400))
def test_pricing_arc_fixing_and_enumeration_agree_with_a_list_of_all_routes(seed):
    instance, rng = draw_listable(seed), np.random.default_rng(seed)
    part = subproblems(Orders.of(instance), split_bands=False)[0]
    assert_pricing_is_exact(instance, part, rng, PythonLabeller(part.network, bidirectional=True))


@pytest.mark.parametrize("seed", seeds(12, 200, first=3))
def test_the_search_the_compact_model_and_the_oracle_agree_with_enumeration(seed):
    instance = draw_listable(seed)
    best, by_sets = optimum(instance), Oracle(instance).optimum
    assert (by_sets and by_sets.cost) == pytest.approx(best)
    for settings in ({"local_search": False, "ruin_recreate": False}, {"method": "compact"}):
        result = bp.solve(instance, solver=("highs", "gurobi")[seed % 2], **settings)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.objective == pytest.approx(best)


@pytest.mark.parametrize("name", ["li-lim.txt", "lkh.vrpb", "lkh.vrpspd"])
@pytest.mark.parametrize("method", ["heuristic", "savings"])
def test_the_heuristics_find_the_optimum_of_a_tiny_file(name, method):
    instance = bp.read(FORMATS / "pickups" / name)
    result = bp.solve(instance, method=method, time_limit=0.3)
    assert result.objective == pytest.approx(optimum(instance))


def test_ruin_and_recreate_puts_stops_between_those_of_a_request():
    nodes = [
        bp.Node(k, "customer" if k else "depot", k, 0, [(k, k + 99 * (not k))]) for k in range(9)
    ]
    requests = [bp.Request(k, k + 4, 1) for k in range(1, 5)]
    instance = bp.Instance("line", nodes, [bp.VehicleType("van", count=1)], requests=requests)
    assert bp.solve(instance, method="heuristic", time_limit=0.3).objective == 16


def test_ruin_and_recreate_puts_no_request_between_the_orders_of_one_visit():
    instance = draw_listable(31172)
    assert {"requests", "split_orders"} <= instance.features
    with warnings.catch_warnings(action="error"):
        result = bp.solve(instance, method="heuristic")
    assert result.objective == pytest.approx(optimum(instance))


def test_a_delivery_may_be_the_only_way_round_a_long_leg():
    """Skipping it, as dominance by a subset of the open requests would, makes the route late."""
    distance = np.full((7, 7), 50.0)
    distance[range(7), np.roll(range(7), -1)] = 1
    distance[0, 2] = 1
    nodes = [bp.Node(0, "depot", windows=[(0, 9)])]
    nodes += [bp.Node(k, "customer", penalty=0 if k in (1, 4) else 99) for k in range(1, 7)]
    requests = [bp.Request(1, 4), bp.Request(2, 3), bp.Request(5, 6)]
    instance = bp.Instance("ring", nodes, [bp.VehicleType("van")], distance, requests=requests)
    result = bp.solve(instance, local_search=False, ruin_recreate=False)
    assert (result.status, result.objective) == ("optimal", 7)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"nodes": {"a": {"pickup": 4}, "b": {"pickup": 4}}}, "pickup 8 exceeds the fleet's"),
        (
            {"requests": [{"pickup": "a", "delivery": "b", "amount": 6}]},
            "no route to it keeps the order of the requests within the capacity",
        ),
    ],
)
def test_an_infeasible_instance_says_why(arguments, reason):
    result = bp.solve(road({"capacity": 5, "count": 1}, **arguments))
    assert result.status == "infeasible"
    assert reason in " ".join(result.reasons)


@pytest.mark.parametrize("method", ["bp", "compact"])
def test_a_huge_capacity_is_no_limit(method):
    requests = [{"pickup": "a", "delivery": "b", "amount": 4}]
    free, huge = (
        bp.solve(road({"capacity": room}, {"a": {"pickup": 2}}, requests=requests), method=method)
        for room in (None, 2.0**63)
    )
    assert (huge.status, huge.objective) == ("optimal", free.objective)


def test_reports_and_plots_show_what_is_picked_up(capsys):
    requests = [{"pickup": "a", "delivery": "b", "amount": 4}]
    instance = road({"capacity": 10}, {"a": {"pickup": 2}, "b": {"demand": 1}}, requests=requests)
    result = bp.solve(instance)
    print_report(instance, result)
    assert "Peak load" in capsys.readouterr().out
    assert "7 / 10" in [
        text.get_text() for text in bp.plots.loading(instance, result).axes[0].texts
    ]
    labels = bp.plots.routes(instance, result).axes[0].get_legend_handles_labels()[1]
    assert {"Pickup", "Request"} <= set(labels)
    names = [
        each.get_text() for each in bp.plots.schedule(instance, result).axes[0].get_yticklabels()
    ]
    assert names[1:3] == ["a (pickup, to b)", "b (from a)"]


@needs_benchmarks
@pytest.mark.parametrize(
    ("file", "value"),
    [
        ("vrpb/C2.vrpb", 215020.23),
        pytest.param("vrpspd/SCA8-1.vrpspd", 1049.65, marks=pytest.mark.exhaustive),
        pytest.param("pdptw-ropke/DD35.txt", 31210.89, marks=pytest.mark.exhaustive),
    ],
)
def test_published_values_are_proven(file, value):
    result = bp.solve(bp.read(BENCHMARKS / file), solver="highs")
    assert (result.status, result.objective) == ("optimal", pytest.approx(value, abs=0.011))
