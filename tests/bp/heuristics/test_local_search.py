import math
import random
import subprocess
import sys
from pathlib import Path

import pytest

from bp.heuristics.pyvrp.local_search import LocalSearch
from bp.heuristics.pyvrp.translation import Translation
from instances import Instance, Route, check, example, schedule
from instances.model.custom import ById
from tests.bp.builders import line
from tests.cases import small_cases

pytestmark = pytest.mark.filterwarnings("error")

TARIFF = {"starts": [0, 20, 40], "prices": [10, 30], "rate_beyond": 2}


def objectives(instance, solutions):
    verdicts = [check(instance, routes) for routes in solutions]
    assert all(verdicts)
    return [verdict.objective for verdict in verdicts]


def best(instance, iterations=60):
    found = objectives(instance, LocalSearch(instance, 0).run(iterations, math.inf))
    return found[0] if found else None


def scattered(customers):
    draw = random.Random(5).uniform
    nodes = [
        {"x": draw(-50, 50), "y": draw(-50, 50), "demand": draw(1, 9)} for _ in range(customers)
    ]
    return line(*nodes, fleet=[{"capacity": 25}])


@pytest.mark.parametrize("family", ["windows", "tariff", "compartments"])
def test_small_cases_reach_their_optima(family):
    cases = small_cases(family)
    found = [best(Instance.from_dict(case["instance"]), 200) for case in cases]
    assert found == pytest.approx([case["objective"] for case in cases])


@pytest.mark.parametrize(
    ("name", "optimum"), [("tariff-rio", 1750), ("fuel-test2-split", 146.71), ("fuel-15x3", 94.59)]
)
def test_published_instances_reach_their_optima(name, optimum):
    assert best(example(name), 200) == pytest.approx(optimum)


def test_a_users_load_is_searched_as_a_capacity_is():
    plain = scattered(12)
    plain = plain.replace(fleet=[plain.fleet[0].replace(min_count=2)])
    bare = plain.replace(fleet=[plain.fleet[0].replace(capacity=None)])
    loads = {ById({node.id: node.demand for node in plain.nodes[1:]}, float): [25]}
    assert Translation(bare, loads).data == Translation(plain).data


FEATURES = {
    "no customers": (line(), 0),
    "no vehicles": (line({}, fleet=[{"count": 0}]), None),
    "no vehicles, but a penalty": (line({"penalty": 3}, fleet=[{"count": 0}]), 3),
    "too heavy": (line({"demand": 2}, fleet=[{"capacity": 1}]), None),
    "all at one address": (line({"x": 0}, {"x": 0}), 0),
    "thirds that fill a vehicle": (line(*[{"demand": 1 / 3}] * 3, fleet=[{"capacity": 1}]), 60),
    "decimals that fill a vehicle": (
        line({"demand": 0.1}, {"demand": 0.2}, fleet=[{"capacity": 0.3}]),
        40,
    ),
    "min_count": (line({}, {}, {}, fleet=[{"min_count": 2}]), 80),
    "min_count of a dear type": (line({}, {}, fleet=[{}, {"min_count": 1, "fixed_cost": 9}]), 49),
    "min_count above the customers": (line({}, fleet=[{"min_count": 2}]), None),
    "unlisted product": (
        line(
            {"demand": {"a": 1e-9}},
            fleet=[{"capacity": {"b": 5}}, {"capacity": {"a": 5}, "fixed_cost": 1}],
        ),
        21,
    ),
    "the later window": (
        line({"windows": [[0, 5], [30, 30]]}, {"windows": [[20, 20]]}, fleet=[{"count": 1}]),
        40,
    ),
    "speed": (
        line({"windows": [[0, 5]]}, fleet=[{}, {"speed": 2, "distance_cost": 3}]),
        60,
    ),
    "rest": (line({"windows": [[0, 11]]}, {"windows": [[0, 21]]}, fleet=[{"rest": 1}]), 60),
    "max_leg": (line({}, {}, {}, fleet=[{"max_leg": 20, "min_count": 2}]), None),
    "max_driving": (line({}, {"x": -10}, fleet=[{"max_driving": 20, "fixed_cost": 1}]), 42),
    "driving_cost": (line({}, fleet=[{"driving_cost": 2}], duration=[[0, 1], [3, 0]]), 28),
    "open routes": (line({}, {}, open_routes=True, depot={"windows": [[0, 1]]}), 20),
    "penalties": (line({"penalty": 50}, {"penalty": 5}), 25),
    "huge penalties": (line({"penalty": 1e15}, {"penalty": 1e15}), 40),
    "on the edge of a band": (line({}, fleet=[{"tariff": TARIFF}]), 10),
    "beyond the last band": (line({}, {}, {}, fleet=[{"tariff": TARIFF}]), 70),
    "a count over all bands": (line({}, {"x": -10}, fleet=[{"tariff": TARIFF, "count": 1}]), 30),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_feature(feature):
    instance, optimum = FEATURES[feature]
    assert best(instance) == pytest.approx(optimum)


@pytest.mark.parametrize("cost", [1e-12, 1e15])
def test_the_unit_of_cost_does_not_matter(cost):
    customers = [{"x": x, "demand": 1} for x in (10, -10, 20, -20)]
    instance = line(*customers, fleet=[{"capacity": 2, "distance_cost": cost}])
    assert best(instance) / cost == pytest.approx(80)


def test_the_fleet_grows_as_far_as_windows_demand():
    assert best(line(*[{"x": 5, "windows": [[5, 5]], "service": 1}] * 20)) == 200


def test_solutions_are_distinct_and_sorted():
    instance = scattered(30)
    solutions = LocalSearch(instance, 0).run(100, math.inf)
    found = objectives(instance, solutions)
    assert len(set(solutions)) == len(solutions) > 1
    assert found == sorted(found)


def test_instalments_add_up_to_one_run():
    instance = scattered(40)
    search = LocalSearch(instance, 3)
    search.run(70, math.inf)
    assert search.run(80, math.inf) == LocalSearch(instance, 3).run(150, math.inf)


def test_a_better_start_is_taken_and_a_worse_one_is_not():
    instance = scattered(60)
    good = LocalSearch(instance, 0).run(300, math.inf)[0]
    poor = [schedule(instance, 0, [customer]) for customer in instance.customers]
    search = LocalSearch(instance, 1)
    assert search.run(1, math.inf)[0] != good
    assert search.run(0, math.inf, good)[0] == good
    assert search.run(0, math.inf, poor)[0] == good


def test_a_start_that_splits_orders_is_survived():
    for case in small_cases("split"):
        instance = Instance.from_dict(case["instance"])
        start = [Route.from_dict(route) for route in case["routes"] or ()]
        found = objectives(instance, LocalSearch(instance, 0).run(10, math.inf, start))
        assert all(value >= case["objective"] - 1e-6 for value in found)


def test_no_time_means_no_search():
    assert LocalSearch(scattered(30), 0).run(10**9, 0.0) == []


def test_pyvrp_is_imported_only_when_a_search_runs():
    code = "import sys, bp.heuristics.pyvrp.local_search; print('pyvrp' in sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[3])
    assert output.strip() == b"False"
