"""Huge limits, costs and coefficients, and rows that count stations and nights."""

import copy
import itertools
import json
import math
import random
import sys

import numpy as np
import pytest

import bp
from bp.routing.incumbent import Incumbent
from bp.runtime.bounds import Bounds
from masters import Formulation
from tests.bp.builders import line
from tests.bp.search.test_exactness import HEURISTICS, SHORTCUTS, assert_solves
from tests.cases import DATA, FAMILIES, seeded, small_cases, sweep

PROOFS = [json.loads(row) for row in (DATA / "faults/proofs.jsonl").read_text().splitlines()]
NO_HEURISTICS = dict.fromkeys(HEURISTICS, False)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize("case", PROOFS, ids=lambda case: case["instance"]["name"])
def test_inputs_that_strain_a_proof(case, bare, solver):
    settings = case.get("settings", {}) | dict.fromkeys(SHORTCUTS * bare, False)
    start = [bp.Route.from_dict(route) for route in case["start"]] if "start" in case else None
    instance = bp.Instance.from_dict(case["instance"])
    assert_solves(instance, case["objective"], solver=solver, start=start, **settings)


def with_idle_limits(data, huge):
    """The same problem, with a limit that never binds wherever it had none."""
    data = copy.deepcopy(data)
    for node in data["nodes"]:
        if node["kind"] == "customer":
            node.setdefault("windows", [[0, huge]])
    for vehicle in data["fleet"]:
        for key in ("count", "capacity", "max_leg", "max_driving"):
            vehicle.setdefault(key, int(huge))
    customers = [node["id"] for node in data["nodes"] if node["kind"] == "customer"]
    ones = dict.fromkeys(customers, 0.7)
    windows = {id: [0, 0.7 * 3 * len(customers)] for id in customers}
    data["resources"] = [{"name": "r", "per_node": ones, "windows": windows, "limit": huge}]
    data["constraints"] = [{"sum": {"visits": ones}, "lower": -huge, "upper": huge}]
    return bp.Instance.from_dict(data)


@pytest.mark.parametrize("huge", [1e11, 1e18, 1e300])
@pytest.mark.parametrize("family", FAMILIES)
@sweep("count", 1, 2)
def test_limits_that_never_bind_change_nothing(family, huge, count):
    for case in small_cases(family)[:count]:
        assert_solves(with_idle_limits(case["instance"], huge), case["objective"])


@pytest.mark.parametrize("limit", [None, 1e15, 1e300])
def test_small_windows_under_a_huge_limit_or_none(limit):
    ones, windows = dict.fromkeys("123", 0.7), dict.fromkeys("123", (0, 1.4))
    resource = bp.DeclaredResource("r", per_node=ones, windows=windows, limit=limit)
    assert_solves(line({}, {}, {}).adding(resource), 80)


@pytest.mark.parametrize("drain", ["distance", "time"])
@pytest.mark.parametrize("recharge", ["full", "partial"])
def test_a_huge_battery_is_no_battery(drain, recharge):
    battery = {"drain": drain, "capacity": 1e18, "rate": 1, "charge_rate": 1, "recharge": recharge}
    assert_solves(line({}, {}, {"kind": "station"}, fleet=[{"battery": battery}]), 40)


def plans(count, demands, capacity):
    """Every set of routes over the customers from 1 to count."""
    for order in itertools.permutations(range(1, count + 1)):
        for breaks in itertools.product([False, True], repeat=count - 1):
            edges = [0, *(at for at, cut in enumerate(breaks, 1) if cut), count]
            routes = [order[a:b] for a, b in itertools.pairwise(edges)]
            fits = (sum(demands[c] for c in route) <= capacity for route in routes)
            if routes == sorted(routes) and all(fits):
                yield [leg for route in routes for leg in itertools.pairwise((0, *route, 0))]


def draw_map(rng, count=6, **vehicle):
    demands = [0, *(rng.randint(2, 5) for _ in range(count))]
    distance = np.array([[rng.randint(1, 30) for _ in demands] for _ in demands], dtype=float)
    np.fill_diagonal(distance, 0)
    customers = ({"demand": demand} for demand in demands[1:])
    instance = line(*customers, fleet=[{"capacity": 10, **vehicle}], distance=distance)
    return instance, list(plans(count, demands, 10))


def total(matrix, plan):
    return math.fsum(matrix[leg] for leg in plan)


@seeded(16, 600)
def test_rows_at_any_scale_against_enumeration(seed):
    rng = random.Random(seed)
    instance, every = draw_map(rng)
    draw = rng.choice([lambda: rng.randint(0, 5), lambda: rng.randint(-5, 5), rng.random])
    weights = np.array([[float(draw()) for _ in range(7)] for _ in range(7)])
    weights *= rng.choice([1, 1, 1e-7, 1e4, 1e9])
    best = min(every, key=lambda plan: total(instance.distance, plan))
    for _ in range(rng.randint(0, 4)):
        leg = rng.choice(rng.choice([best, rng.choice(every)]))
        weights[leg] = rng.choice([-1, 1]) * rng.choice([1e8, 1e9, 1e15, math.pi * 1e10])
    limit = total(weights, rng.choice(every)) + rng.choice([0, 0, 5e-7, -5e-7, 1e-5, -1e-5])
    sides = rng.choice([["lower"], ["upper"], ["upper"], ["lower", "upper"]])
    constraint = bp.Constraint(bp.Sum(per_arc=weights), **dict.fromkeys(sides, limit))

    def keeps(plan):
        value, slack = total(weights, plan), 1e-6 + 1e-9
        above = "upper" in sides and value > limit + slack + 1e-13 * abs(limit)
        return not (above or ("lower" in sides and limit > value + slack + 1e-13 * abs(value)))

    optimum = min((total(instance.distance, p) for p in every if keeps(p)), default=None)
    solver = rng.choice(["highs", "gurobi"])
    assert_solves(instance.adding(constraint), optimum, solver=solver, **NO_HEURISTICS)


@pytest.mark.parametrize("symmetric", [False, True])
@seeded(5, 10)
def test_enumeration_keeps_routes_that_only_tiny_coefficients_tell_apart(seed, symmetric):
    rng = random.Random(seed)
    instance, every = draw_map(rng, 4)
    weights = np.array([[float(rng.randint(0, 5)) for _ in range(5)] for _ in range(5)])
    distance = instance.distance + symmetric * instance.distance.T
    legs = rng.sample(list(itertools.permutations(range(5), 2)), 2)
    for leg, weight in zip(legs, (math.pi * 1e9, -1e9), strict=True):
        for each in (leg, leg[::-1])[: 1 + symmetric]:
            weights[each], distance[each] = weight, 200
    limit = total(weights, min(every, key=lambda plan: total(distance, plan))) - 1
    optimum = min((total(distance, p) for p in every if total(weights, p) <= limit), default=None)
    instance = instance.replace(distance=distance).adding(bp.Sum(per_arc=weights) <= limit)
    assert_solves(instance, optimum, cutoff=optimum and optimum + 30, **NO_HEURISTICS)


def test_large_coefficients_that_nearly_cancel():
    row = bp.Sum(visits={"1": 1e10, "2": -1e10 - 5e-5}) <= -3e-5
    assert_solves(line({}, {}).adding(row), 40, **NO_HEURISTICS)


def with_two_stations():
    battery = {"drain": "distance", "capacity": 99, "rate": 1, "charge_rate": 1, "recharge": "full"}
    return line({}, *[{"kind": "station"}] * 2, fleet=[{"battery": battery}])


def test_a_row_counts_nothing_on_a_forbidden_arc():
    instance = with_two_stations()
    distance = instance.distance.copy()
    distance[2, 3] = distance[3, 2] = math.inf
    row = bp.Sum(arcs={("2", "1"): 1, ("3", "1"): 1}) >= 1
    assert_solves(instance.replace(distance=distance).adding(row), 40)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("huge", [1e30, sys.float_info.max])
def test_a_huge_limit_on_routes_of_any_length(huge, solver):
    instance = with_two_stations().adding(bp.DeclaredResource("r", per_node={"1": 1}, limit=5))
    calls = bp.Sum(visits={"1": 0.5})
    assert_solves(instance.adding(calls >= huge), None, solver=solver)
    assert_solves(instance.adding(calls <= huge), 20, solver=solver)


@pytest.mark.filterwarnings("ignore:overflow")
def test_limits_near_the_largest_number():
    huge = sys.float_info.max
    battery = {"drain": "distance", "capacity": huge, "rate": 1, "charge_rate": 0.1}
    fleet = [{"battery": battery | {"recharge": "full"}}]
    assert_solves(line({"penalty": 1e9, "x": 1000}, {"penalty": 1}, fleet=fleet), 2000)
    fleet = [{"count": int(huge), "capacity": 1}]
    assert_solves(line({"demand": 1}, {"demand": 1}, {"kind": "warehouse"}, fleet=fleet), 60)
    assert_solves(line({"x": 10.25}), 20.5, cutoff=huge)


def test_a_solution_better_by_one_step_counts_at_any_tolerance():
    instance = line({"x": 100_000_001}, {"x": -100_000_002})
    incumbent = Incumbent(instance, bounds := Bounds(), print)
    incumbent.measure_in(Formulation(instance), use_step=True)
    assert incumbent.offer(bp.solve(instance).routes, "test")
    assert bounds.meets(bounds.objective - 0.1)
    assert not bounds.meets(bounds.objective - 1)


def test_a_large_bound_allows_for_rounding_before_there_is_a_solution():
    instance, optimum = line({}, {}), 1e15
    incumbent = Incumbent(instance, bounds := Bounds(optimum), print)
    incumbent.measure_in(Formulation(instance), use_step=True)
    assert bounds.cutoff >= optimum + 1
    assert optimum - 100 < bounds.overall_from(optimum + 1) <= optimum


def test_what_is_left_unproven_is_told_in_the_true_costs():
    shops = [{"demand": 1, "penalty": penalty} for penalty in (2**30, 2**66, 2718281 * 2**46)]
    result = bp.solve(line(*shops, fleet=[{"count": 1, "capacity": 1}]))
    assert result.status == "feasible"
    told = float(result.reasons[0].split()[-1])
    assert told == pytest.approx(result.objective - result.bound, rel=0.01)


@pytest.mark.parametrize("method", ["bp", "compact"])
@pytest.mark.parametrize("fixed_cost", [1e7, 1e9, 1e12, math.pi * 1e13])
def test_huge_fixed_costs_leave_the_routing_visible(fixed_cost, method):
    instance, every = draw_map(random.Random(fixed_cost), fixed_cost=fixed_cost)
    optimum = min(fixed_cost * (len(p) - 6) + total(instance.distance, p) for p in every)
    seen = []
    result = bp.solve(instance, method=method, listeners=[seen.append], **NO_HEURISTICS)
    assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)
    assert bp.check(instance, result).ok
    assert seen[-1].objective == pytest.approx(optimum, abs=0.1)
    assert all(step.bound is None or step.bound <= optimum + 0.1 for step in seen)
    assert bp.solve(instance, method=method, cutoff=optimum).objective == optimum
    assert bp.solve(instance, method=method, cutoff=optimum - 1).bound in (optimum - 1, optimum)


def test_costs_on_three_levels():
    shops = [{"demand": 1, "penalty": penalty} for penalty in (1e15, 2e15, 1e15, 1e15)]
    vans = [{"count": 1, "capacity": c, "fixed_cost": f} for c, f in [(2, 1e9), (1, 1e9 + 3)]]
    result = assert_solves(line(*shops, fleet=vans), 1e15 + 2e9 + 3 + 80)
    assert result.unserved == ("4",)


def test_a_gap_is_measured_in_the_true_costs():
    instance, _ = draw_map(random.Random(2), fixed_cost=1e12)
    result = bp.solve(instance, gap=0.6)
    assert result.gap <= 0.6
    assert (result.stopped_by, result.settings["gap"]) in [("gap", 0.6), (None, 0.6)]


def test_a_run_with_huge_costs_resumes(tmp_path):
    instance, _ = draw_map(random.Random(3), fixed_cost=1e12)
    path = tmp_path / "run.checkpoint"
    bp.solve(instance, checkpoint=path, root_only=True)
    assert_solves(instance, bp.solve(instance).objective, checkpoint=path, resume=True)


@pytest.mark.parametrize("method", ["bp", "compact"])
def test_a_proof_beyond_the_precision_is_not_claimed(method):
    near, every = draw_map(random.Random(4))
    distance = near.distance.copy()
    distance[0, 1:] += 1e14
    instance = bp.Instance("far", near.nodes, near.fleet, distance, duration=near.distance)
    result = bp.solve(instance, method=method)
    assert result.status == "feasible"
    assert result.bound <= min(total(distance, plan) for plan in every) <= result.objective
    assert result.gap < 1e-9
    assert "precision" in result.reasons[0]


def test_a_users_rule_may_branch_on_calls_at_stations():
    instance = bp.Instance.from_dict(PROOFS[0]["instance"] | {"constraints": []})
    instance = instance.adding(bp.Sum(visits={"near": math.pi}) <= 2)
    rule = bp.Extensions(branching=lambda solution: [bp.Sum(visits={"near": 1})])
    result = assert_solves(instance, 22, extensions=rule, **dict.fromkeys(SHORTCUTS, False))
    assert "near" in result.statistics.tree[1].decision


def test_a_solution_that_the_checker_rejects_does_not_end_the_run(monkeypatch):
    instance, every = draw_map(random.Random(5))
    routes = bp.solve(instance).routes
    monkeypatch.setattr("bp.heuristics.pyvrp.local_search.LocalSearch.run", lambda *_: [routes[1:]])
    with pytest.warns(RuntimeWarning, match="dropped them"):
        assert_solves(instance, min(total(instance.distance, plan) for plan in every))


def test_a_coarse_tolerance_leaves_a_finished_search_its_cutoff_as_the_bound():
    bounds = Bounds(3e9)
    bounds.set_precision(unit=1e6, resolution=1e-5, step=0.0)
    assert bounds.tolerance > 1e-5
    assert bounds.overall_from(math.inf) == bounds.overall_from(bounds.cutoff + 1e-3) == 3e9
    assert bounds.overall_from(3e9) == 3e9 - bounds.tolerance
