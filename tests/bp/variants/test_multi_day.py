"""A column for each day, against a column for each route."""

import math

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bp
from bp import Battery, Instance, Node, VehicleType
from bp.settings import SWITCHES
from experiments.soak.random_instances import draw_week
from instances.transform.relaxations import longest_stretch, relaxed
from masters.formulations import formulate
from masters.formulations.multi_day import DayFormulation

seeds = st.integers(0, 2**32)


def optimum(instance, **settings):
    result = bp.solve(instance, **{"solver": "highs", **settings})
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.objective is None else result.objective


@settings(max_examples=settings.default.max_examples // 3)
@given(seeds)
def test_day_columns_and_whole_routes_agree(seed):
    instance, rng = draw_week(seed), np.random.default_rng(seed)
    switches = {name: bool(rng.random() < 0.6) for name in SWITCHES} | {"day_columns": True}
    solver = "gurobi" if seed % 4 == 0 else "highs"
    assert optimum(instance, solver=solver, **switches) == pytest.approx(
        optimum(instance, day_columns=False, stretches=False)
    )


@settings(max_examples=settings.default.max_examples // 5)
@given(seeds)
def test_a_relaxation_without_the_battery_never_exceeds_the_optimum(seed):
    plain, rng = draw_week(seed, customers=4, metric=True), np.random.default_rng(seed)
    battery = Battery(
        str(rng.choice(["time", "time", "distance"])), rng.uniform(8, 35), 1, 2, "partial"
    )
    instance = attrs.evolve(plain, fleet=[attrs.evolve(v, battery=battery) for v in plain.fleet])
    best = optimum(instance, day_columns=False, stretches=False)
    assert optimum(relaxed(instance) or instance) <= best + 1e-6
    bounds = []
    listeners = [lambda progress: bounds.append(progress.bound or 0)]
    assert optimum(instance, listeners=listeners, ruin_recreate=seed % 2 == 0) == pytest.approx(
        best
    )
    assert max(bounds) <= best + 1e-6


def line(customers, **vehicle):
    nodes = [Node("D", "depot", 0, 0), Node("s", "station", 3, 0, opening_cost=2)]
    nodes += [Node(f"c{x}", "customer", x, 0, service=6, demand=1) for x in range(1, customers + 1)]
    days = [(24 * day, 24 * day + 10) for day in range(5)]
    return Instance("line", nodes, [VehicleType("truck", count=1, **vehicle)], days=days)


@pytest.mark.parametrize(
    ("vehicle", "by_day"),
    [
        ({}, True),
        ({"capacity": 4}, True),
        ({"capacity": 3}, False),
        ({"max_driving": 20}, False),
        ({"battery": Battery("time", 30, 1, 1, "partial")}, False),
    ],
)
def test_columns_are_days_unless_something_carries_over(vehicle, by_day):
    assert isinstance(formulate(line(4, **vehicle)), DayFormulation) == by_day


def test_a_late_night_opens_the_station_and_no_night_is_spent_for_nothing():
    result = bp.solve(line(4, charge_from_night=2))
    (route,) = result.routes
    assert (result.objective, result.opened) == (10, ("s",))
    assert [stop.node for stop in route.stops if stop.night][1:] == ["s", "s"]


@pytest.mark.parametrize("stretches", [True, False])
def test_a_week_of_twenty_customers_is_proven(stretches):
    rng = np.random.default_rng(1)
    nodes = [Node("D", "depot", 0, 0), Node("s", "station", 0, 2)]
    nodes += [Node(f"c{k}", "customer", *rng.uniform(-2, 2, 2), service=1) for k in range(20)]
    days = [(24 * day, 24 * day + 12) for day in range(5)]
    truck = VehicleType("truck", count=1, charge_from_night=2)
    result = bp.solve(
        Instance("week", nodes, [truck], days=days), solver="highs", stretches=stretches
    )
    assert result.status == "optimal"
    assert [stop.node for stop in result.routes[0].stops if stop.night][1] == "s"


def road(*places, days, **rules):
    """Each place is an id, a kind, a position on a line, and perhaps more fields."""
    nodes = [bp.Node(id, kind, x, 0, **dict(more)) for id, kind, x, *more in places]
    fleet = [bp.VehicleType("van", count=2, charge_from_night=1)]
    return bp.Instance("road", [bp.Node("D", "depot", 0, 0), *nodes], fleet, days=days, **rules)


def test_a_candidate_station_between_two_days_without_deliveries_is_paid_in_full():
    stations = ("s1", "station", 10, ("opening_cost", 50)), ("s2", "station", 20)
    shops = ((f"c{k}", "customer", 22 + k / 2) for k in range(5))
    days = [(24 * day, 24 * day + 10) for day in range(4)]
    result = bp.solve(road(*stations, *shops, days=days, open_routes=True), solver="highs")
    assert (result.status, result.objective, result.opened) == ("optimal", 74, ("s1",))


@pytest.mark.parametrize("day_columns", [True, False])
def test_the_last_day_may_never_close(day_columns):
    places = ("a", "customer", 4), ("b", "customer", 8), ("s", "station", 4)
    result = bp.solve(road(*places, days=[(0, 5), (10, None)]), day_columns=day_columns)
    assert (result.status, result.objective) == ("optimal", 16)


def test_a_result_gives_the_plan_day_by_day():
    places = ("a", "customer", 3), ("s", "station", 5), ("b", "customer", 7)
    result = bp.solve(road(*places, days=[(0, 5), (10, 19)]))
    first, second = result.measures[0].days
    assert (first.day, first.distance, first.night, second.night) == (1, 5, "s", None)
    assert sorted(first.customers + second.customers) == ["a", "b"]
    assert bp.Result.from_dict(result.to_dict()) == result


@pytest.mark.parametrize(
    ("hours", "stretch"), [(5, 5), (12, 8), (20, 12), (36, 20), (math.inf, 28)]
)
def test_the_working_time_that_one_charge_covers(hours, stretch):
    battery = bp.Battery("time", hours, 1, 1, "partial") if hours < math.inf else None
    instance = road(days=[(0, 8), (16, 24), (32, 40), (60, 64)])
    vehicle = bp.VehicleType("reefer", battery=battery)
    assert longest_stretch(instance, vehicle) == pytest.approx(stretch, abs=1e-5)
