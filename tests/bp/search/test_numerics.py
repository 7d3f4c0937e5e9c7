"""Extreme scales, exact edges, empty instances, and runs that must repeat."""

import math
from concurrent.futures import ThreadPoolExecutor

import attrs
import pytest

import bp
from experiments.soak.metamorphic import rescaled
from tests.bp.builders import line
from tests.bp.search.test_exactness import assert_solves
from tests.cases import FAMILIES, small_cases, sweep

each_way = pytest.mark.parametrize(
    "way",
    [{"method": m, "solver": s} for m in ("bp", "compact") for s in ("highs", "gurobi")],
    ids=lambda way: "-".join(way.values()),
)


@sweep("stride", 3, 1)
@pytest.mark.parametrize(("turn", "money"), list(enumerate([1e-3, 1e6, math.pi / 7])))
@pytest.mark.parametrize("family", FAMILIES)
def test_scaled_costs_scale_the_optimum(family, turn, money, stride):
    for case in small_cases(family)[turn % stride : 3 : stride]:
        result = bp.solve(rescaled(bp.Instance.from_dict(case["instance"]), money), solver="highs")
        expected = case["objective"] and pytest.approx(money * case["objective"], rel=1e-9)
        assert (result.status, result.objective) == (case["status"], expected)


@each_way
@pytest.mark.parametrize(("closes", "cost"), [(0.6, 0.4), (0.6 - 1e-5, 0.6)])
def test_service_that_exactly_fills_a_window(way, closes, cost):
    first = {"x": 0.1, "windows": [[0.1, 0.1]], "service": 0.1 + 0.3}
    assert_solves(line(first, {"x": 0.2, "windows": [[0.3, closes]]}), cost, **way)


@each_way
@pytest.mark.parametrize(("edge", "price"), [(0.6, 5), (0.6 - 1e-5, 9)])
def test_a_route_exactly_on_a_band_edge(way, edge, price):
    tariff = {"starts": [0, edge, 2], "prices": [5, 9], "rate_beyond": 1}
    distance = [[0, 0.1, 1], [1, 0, 0.2], [0.3, 1, 0]]
    assert_solves(line({}, {}, fleet=[{"tariff": tariff}], distance=distance), price, **way)


@each_way
def test_costs_that_are_all_zero(way):
    instance = line(*[{"demand": 1}] * 4, fleet=[{"distance_cost": 0, "capacity": 2}])
    assert assert_solves(instance, 0, **way).gap == 0


@each_way
def test_only_fixed_costs_and_penalties(way):
    shops = [{"demand": 1, "penalty": penalty} for penalty in (9, 9, 4, 2, 9)]
    fleet = [{"distance_cost": 0, "fixed_cost": 7, "capacity": 2}]
    assert assert_solves(line(*shops, fleet=fleet), 16, **way).unserved == ("4",)


@each_way
@pytest.mark.parametrize("rules", [{}, {"days": [[0, 30], [40, 70]]}, {"open_routes": True}])
def test_no_customer_and_one(way, rules):
    assert assert_solves(line(**rules), 0, **way).routes == ()
    assert_solves(line({}, **rules), 10 if "open_routes" in rules else 20, **way)
    assert_solves(line(fleet=[{"min_count": 1}], **rules), None, **way)


def course(instance, solver):
    result = bp.solve(instance, solver=solver, seed=5, enumeration=False)
    counts = attrs.evolve(result.statistics, seconds={}, history=())
    return result.routes, counts, [(p.bound, p.objective) for p in result.statistics.history]


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_a_seed_gives_one_search_even_beside_other_solves(solver):
    instances = [bp.example("fuel-20x2"), bp.generate_urban(2), bp.generate_dairy(customers=9)]
    alone = [course(instance, solver) for instance in instances]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(course, instances, [solver] * 3)) == alone
