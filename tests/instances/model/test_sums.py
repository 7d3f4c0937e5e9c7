"""The arithmetic of sums and variables, and what the checker makes of them."""

import math

import numpy as np
import pytest

import bp
from bp import Constraint, InputError, Sum, Variable

OVER = Variable("over", cost=2)


@pytest.fixture
def plan():
    """A van drives D-a-D, which is 6 long, and a truck D-b-D, which is 8 long."""
    nodes = [
        bp.Node("D", "depot", 0, 0),
        bp.Node("a", "customer", 3, 0),
        bp.Node("b", "customer", 0, 4),
    ]
    van = bp.VehicleType(
        "van", speed=2, fuel_per_distance=0.5, co2_per_fuel=3, emissions={"NOx": 2}
    )
    fleet = [van, bp.VehicleType("truck", fuel_per_distance=1, co2_per_fuel=3)]
    stops = bp.DeclaredResource("stops", per_node={"a": 1, "b": 5}, limit=9, vehicles=["truck"])
    instance = bp.Instance("pair", nodes, fleet).adding(stops)
    return instance, [bp.schedule(instance, 0, [1]), bp.schedule(instance, 1, [2])]


@pytest.mark.parametrize(
    ("total", "value"),
    [
        (Sum.of("distance"), 14),
        (Sum.of("driving_time"), 11),
        (Sum.of("fuel"), 11),
        (Sum.of("co2"), 33),
        (Sum.of("emissions_NOx", ["van"]), 6),
        (Sum.of("stops"), 5),
        (Sum.of("distance", {"van": 2, "truck": -1}), 4),
        (Sum(routes=3, vehicles=["van"]) + Sum(routes=5, vehicles=["truck"]) - Sum(routes=1), 6),
        (sum(Sum(visits={id: 2}) for id in "aab") / 4, 1.5),
        (10 - np.float64(2) * (Sum(per_arc=np.ones((3, 3))) + Sum(per_arc=np.ones((3, 3)))), -6),
        (-(Sum(arcs={("D", "a"): 7}) + 3 * OVER - 1), -12),
    ],
)
def test_a_sum_has_its_value_in_the_checker_and_in_the_master(plan, total, value):
    instance, routes = plan
    instance = instance.adding(OVER, OVER == 2)
    result = bp.Result(status="feasible", objective=18, routes=routes, variables={"over": 2})
    assert result.value_of(instance, total) == pytest.approx(value)
    assert bp.check_routes(instance.adding(total == value), routes)
    assert not bp.check_routes(instance.adding(total >= value + 0.01), routes)
    bench = bp.Workbench(instance, solver="highs")
    for id, vehicle in (("a", "van"), ("b", "truck")):
        bench.add_row(Sum(visits={id: 1}, vehicles=[vehicle]) == 1)
    assert bench.converge().value_of(total) == pytest.approx(value)


def test_an_equation_is_a_constraint_and_sums_are_still_values():
    one, same, other = Sum(routes=1), Sum(routes=1.0), Sum(routes=2)
    assert (one == 3) == Constraint(one, lower=3, upper=3)
    assert one == same
    assert one != other
    assert not one == other  # noqa: SIM201
    assert (one in [other, 3, None, same], {one: 1}[same], len({one, same, other})) == (True, 1, 2)
    assert ((one <= 1) == (same <= 1), (one <= 1) == (other <= 1)) == (True, False)
    assert Sum(per_arc=np.ones((2, 2))) not in [Sum(per_arc=np.ones((3, 3)))]
    assert OVER in [Variable("over"), Variable("over", cost=2)]
    with pytest.raises(TypeError, match="not true or false"):
        _ = 1 <= one <= 2
    with pytest.raises(TypeError, match="not linear"):
        _ = one * OVER
    with pytest.raises(TypeError, match="cannot be strict"):
        _ = one > OVER


def test_the_state_that_the_first_release_pickled_is_completed():
    total, limit = object.__new__(Sum), object.__new__(Constraint)
    total.__setstate__({"per_arc": None, "arcs": (), "routes": 1.0, "vehicles": None})
    limit.__setstate__({"sum": total, "lower": None, "upper": 3.0, "name": "constraint"})
    assert {limit} == {Sum(routes=1) <= 3}


def test_scaling_keeps_the_entry_of_a_forbidden_arc():
    assert (0 * Sum(per_arc=[[0, None], [2, 0]])).per_arc == ((0, math.inf), (0, 0))


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (lambda: [Sum(routes=1) <= OVER], "no variable 'over'; add it too"),
        (lambda: [OVER, OVER], "the name 'over' is used 2 times"),
        (lambda: [Sum.of("c02") <= 1], "unknown measure 'c02'.*co2"),
        (lambda: [Sum.of("emissions_NOx") <= 1], "vehicle 'truck' has no emissions_NOx"),
        (lambda: [Sum(routes=1) + Sum.of("fuel", {"vn": 2}) <= 1], "unknown vehicle 'vn'"),
        (lambda: [Sum(routes=1, vehicles={"van": "2"}) <= 1], "vehicles: 'van': expected a number"),
        (lambda: [math.nan * OVER <= 1], "factor: expected a finite number"),
        (lambda: [Sum(plus=[OVER + 1]) <= 1], "may count routes alone"),
        (lambda: [Variable("y", cost=-1)], "'y': upper: is needed"),
        (lambda: [Variable("y", cost=1, lower=-math.inf)], "'y': lower: is needed"),
        (lambda: [Variable("y", lower=0.2, upper=0.8, integer=True)], "no whole number lies"),
        (lambda: [Variable("y", lower=None, integer=True)], "needs a lower or an upper limit"),
    ],
)
def test_what_does_not_fit_is_refused(plan, rules, cause):
    with pytest.raises(InputError, match=cause):
        plan[0].adding(*rules())


def test_the_checker_finds_the_cheapest_values_or_judges_those_stated(plan):
    instance, routes = plan
    crews = Variable("crews", cost=5, upper=2, integer=True)
    instance = instance.adding(OVER, crews, (Sum.of("distance") <= 6 * crews + OVER).named("hours"))
    verdict = bp.check_routes(instance, routes)
    assert (verdict.variables, verdict.objective) == ({"over": 2, "crews": 2}, 14 + 4 + 10)

    def faults(**values):
        return " ".join(bp.check_routes(instance, routes, variables=values).violations)

    assert bp.check_routes(instance, routes, variables={"over": 14, "crews": 0}).objective == 42
    assert faults(over=1, crews=2) == "hours: the sum is 1, above 0"
    assert faults(over=0, crews=3) == "variable 'crews': is 3, above 2"
    assert faults(over=9, crews=1.5) == "variable 'crews': is 1.5, which is no whole number"
    assert faults(over=14, crew=0) == "variables: 'crew' is unknown variables: 'crews' is missing"
    assert "no values keep" in bp.check_routes(instance.adding(OVER <= 1), routes).violations[0]
    assert bp.check_routes(instance.adding(OVER <= 2 - 5e-7), routes)
