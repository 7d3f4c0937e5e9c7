"""A user's variables, and sums by vehicle type and by measure, against enumeration."""

import math
import pickle
from random import Random

import attrs
import numpy as np
import pytest

import bp
from bp import Sum, Variable
from bp.settings import SWITCHES
from experiments.soak.oracle import Oracle
from experiments.soak.own_masters import draw_master, optimum
from experiments.soak.random_instances import draw_journey, draw_week
from masters.formulations.variable_ranges import needed_ranges
from pricing import Orders

#: With these off, the tree has to find and prove the optimum by itself.
BARE = dict.fromkeys(("local_search", "ruin_recreate", "master_mip", "final_mip"), False)


def seeds(quick, thorough):
    slow = (pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(quick, thorough))
    return [*range(quick), *slow]


def solved(instance, seed, **forced):
    """The optimum under random switches. No bound on the way may pass it."""
    random, steps = Random(seed), []
    chosen = {name: random.random() < 0.6 for name in SWITCHES} | (BARE if seed % 4 < 2 else {})
    solver = ("highs", "gurobi")[seed % 2]
    result = bp.solve(instance, solver=solver, listeners=[steps.append], **chosen | forced)
    assert result.status in ("optimal", "infeasible")
    assert bp.check(instance, result)
    if result.objective is not None:
        bounds = [step.bound for step in steps if step.bound is not None]
        assert max(bounds, default=-math.inf) <= result.objective + 1e-6
        assert result.variables.keys() == {variable.name for variable in instance.variables}
    return result.objective


@pytest.mark.parametrize("seed", seeds(20, 400))
def test_own_variables_and_rows_give_the_enumerated_optimum(seed):
    instance = draw_master(seed)
    assert solved(instance, seed) == pytest.approx(optimum(instance), abs=1e-5)


@pytest.mark.parametrize("seed", seeds(4, 100))
def test_with_nights_and_batteries_an_overrun_costs_what_the_oracle_finds(seed):
    plain = draw_journey(seed) if seed % 2 else draw_week(seed, 4)
    over = Variable("over", cost=4, integer=seed % 3 == 0)
    instance = plain.adding(over, Sum.of("distance") - 2.5 * over <= 6)
    best = Oracle(instance).optimum
    assert solved(instance, seed) == pytest.approx(best and best.cost)


def town(customers=11, seed=5):
    """Vans that are cheap, and bicycles that are clean."""
    rng = np.random.default_rng(seed)
    nodes = [bp.Node("D", "depot", 0, 0)]
    nodes += [
        bp.Node(f"c{k}", "customer", *rng.uniform(-9, 9, 2), demand=1 + k % 3)
        for k in range(customers)
    ]
    van = bp.VehicleType("van", capacity=8, fuel_per_distance=0.5, co2_per_fuel=2)
    bicycle = van.replace(name="bicycle", capacity=5, distance_cost=1.5, fuel_per_distance=0.125)
    return bp.Instance("town", nodes, [van, bicycle])


def with_permits(instance):
    permits = Variable("permits", cost=9, integer=True)
    return instance.adding(permits, Sum.of("distance", {"van": 1, "bicycle": 0.25}) <= 11 * permits)


@pytest.fixture(scope="module")
def permitted():
    instance = with_permits(town())
    return instance, Oracle(instance).optimum.cost


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_the_whole_method_works_on_an_own_master(permitted, solver):
    instance, best = permitted
    usual = bp.solve(instance, solver=solver)
    by_tree = bp.solve(instance, solver=solver, enumeration=False, strong_branching=False, **BARE)
    assert [usual.objective, by_tree.objective] == pytest.approx([best, best])
    assert usual.statistics.enumerated_routes > 0 < by_tree.statistics.fixed_arcs
    assert any(node.decision.startswith("permits <= ") for node in by_tree.statistics.tree)
    assert usual.costs["variables"] == 9 * usual.variables["permits"] > 0


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_enumeration_keeps_a_dearer_route_only_where_a_row_may_want_it(side, monkeypatch):
    # Under the lower limit most routes have a reduced cost of 0, and are slow to list.
    monkeypatch.setattr("bp.search.fixing_and_enumeration._LEAST_WORK", 5.0)
    plain = town(9)
    least = bp.solve(plain.replace(fleet=plain.fleet[:1]), solver="highs").distance
    # More distance on the same routes is the cheapest way to meet the lower limit.
    limit = {"upper": 0.8 * least, "lower": least + 0.3}[side]
    total = Sum.of("distance", {"van": 1, "bicycle": 0.25})
    instance = plain.adding(bp.Constraint(total, **{side: limit}))
    oracle = Oracle(instance)
    start = oracle.runner_up(1e-3).routes
    result = bp.solve(instance, solver="highs", start=start, local_search=False, diving=False)
    assert result.statistics.enumerated_routes > 0
    assert result.objective == pytest.approx(oracle.optimum.cost)


def test_a_checkpoint_and_workers_go_on_with_an_own_master(permitted, tmp_path):
    instance, best = permitted
    slow = {"solver": "highs", "enumeration": False, "checkpoint": str(tmp_path / "run"), **BARE}
    rule = bp.Extensions(branching=[lambda _: [Sum(routes=1, vehicles={"van": 2, "bicycle": 1})]])
    assert bp.solve(instance, node_limit=2, extensions=rule, **slow).stopped_by == "node_limit"
    resumed = bp.solve(instance, resume=True, threads=2, parallel_above=0, **slow)
    assert (resumed.status, resumed.objective) == ("optimal", pytest.approx(best))


def test_an_own_master_is_stored_with_its_instance_and_its_result(permitted, tmp_path):
    instance = permitted[0].adding(Sum(routes=1) + 2 * Sum.of("co2", ["van"]) + 1 <= 900)
    result = bp.solve(instance, solver="highs", root_only=True)
    bp.write(instance, tmp_path / "town.json")
    result.write(tmp_path / "result.json")
    assert bp.read(tmp_path / "town.json") == instance == pickle.loads(pickle.dumps(instance))
    assert bp.Result.read(tmp_path / "result.json").variables == result.variables != {}
    assert "permits = " in result._repr_html_()


@pytest.mark.parametrize("method", ["compact", "printed"])
def test_a_model_without_own_variables_says_so(method):
    with pytest.raises(bp.InputError, match="variables"):
        bp.solve(bp.example("fuel-5x1").adding(Variable("y", cost=1, lower=2)), method=method)


@pytest.mark.parametrize("method", ["heuristic", "savings"])
def test_a_heuristic_pays_for_the_variables(method):
    instance = with_permits(town(6))
    result = bp.solve(instance, method=method, solver="highs")
    assert bp.check(instance, result)
    assert result.costs["variables"] > 0


def test_types_that_differ_only_in_what_a_sum_counts_are_not_merged():
    van = town().fleet[0]
    fleet = [van, van.replace(name="clean", fuel_per_distance=0), van.replace(name="twin")]
    plain = town(5).replace(fleet=fleet)
    for total in (Sum.of("co2"), Sum(routes=1, vehicles={"van": 2, "clean": 0, "twin": 2})):
        result = bp.solve(plain.adding(total <= 0), solver="highs")
        assert {route.vehicle for route in result.routes} == {"clean"}


def test_a_continuous_cost_voids_the_step_of_whole_costs():
    nodes = [bp.Node("D", "depot"), bp.Node("a", "customer"), bp.Node("b", "customer")]
    plain = bp.Instance("pair", nodes, [bp.VehicleType("van")], np.ones((3, 3)))
    toll = Variable("toll", cost=0.25)
    instance = plain.adding(toll, Sum(arcs={("a", "b"): 3, ("b", "a"): 0.3}) <= toll)
    start = [bp.schedule(instance, 0, [1, 2])]
    assert bp.solve(instance, start=start, **BARE).objective == pytest.approx(3.075)


@pytest.mark.parametrize("upper", [20, None])
def test_huge_fixed_costs_are_proven_beside_variables(upper):
    plain, permits = town(5), Variable("permits", cost=9, upper=upper, integer=True)

    def routing_cost(fixed_cost):
        fleet = [vehicle.replace(fixed_cost=fixed_cost) for vehicle in plain.fleet]
        rules = permits, Sum.of("co2") <= 11 * permits
        result = bp.solve(plain.replace(fleet=fleet).adding(*rules), solver="highs")
        assert result.status == "optimal"
        return result.costs["distance"] + result.costs["variables"]

    assert routing_cost(1e13) == pytest.approx(routing_cost(1e4))


@pytest.mark.parametrize("seed", seeds(8, 150))
def test_the_needed_ranges_are_finite_and_keep_the_optimum(seed):
    instance = draw_master(seed)
    ranges = needed_ranges(Orders.of(instance), ())
    assert np.isfinite(ranges).all()
    narrowed = [
        attrs.evolve(variable, lower=least, upper=most)
        for variable, (least, most) in zip(instance.variables, ranges.tolist(), strict=True)
    ]
    assert optimum(instance.replace(variables=narrowed)) == pytest.approx(optimum(instance))


def test_ranges_pass_along_equations_and_stay_open_where_nothing_limits_them():
    a, b, c, d = (Variable(name, lower=None) for name in "abcd")
    instance = town(2).adding(a, b, c, d, a == Sum(routes=1), b == 3 * a + 1, c == d + a)
    ranges = needed_ranges(Orders.of(instance), ())
    assert ranges[:2].ravel() == pytest.approx([0, 8, 1, 25])
    assert np.isinf(ranges[2:]).all()


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("weight", [1e-3, 1e-6, 1e-9])
def test_a_variable_too_light_for_the_lp_gives_no_false_bound(weight, solver):
    plain, grains = town(4), Variable("grains", integer=True)
    instance = plain.adding(grains, Sum.of("co2") <= 20 + weight * grains)
    try:
        result = bp.solve(instance, solver=solver, node_limit=10, **BARE)
    except bp.SolverError as error:
        result = error.result
    assert result.bound <= Oracle(plain).optimum.cost + 1e-6
    assert result.status == "optimal" or weight < 1e-3


@pytest.mark.parametrize("number", [1e9, -1e9])
def test_one_huge_number_does_not_blur_a_row_with_variables(number):
    over = Variable("over", cost=5)
    total = Sum(routes=1, vehicles=["van"]) + Sum(arcs={("c0", "c1"): number}, vehicles=["van"])
    instance = town(9).adding(over, total <= over)
    result = bp.solve(instance, solver="highs", node_limit=40)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(Oracle(instance).optimum.cost)


def test_earnings_give_a_negative_objective_with_its_bounds_gap_and_cutoff():
    plain, steps = with_permits(town(7)), []
    grant = Variable("grant", cost=-500, upper=1, integer=True)
    instance = plain.adding(grant, grant <= Sum(routes=1))
    best = bp.solve(plain, solver="highs").objective - 500
    result = bp.solve(instance, solver="highs", listeners=[steps.append])
    assert result.objective == result.bound == pytest.approx(best)
    assert max(step.bound for step in steps) <= best + 1e-6
    assert result.variables.keys() == {"permits", "grant"}
    assert bp.solve(instance, solver="highs", cutoff=best - 1).status != "optimal"
    assert bp.Result(status="feasible", objective=-100, bound=-110).gap == pytest.approx(0.1)
    with pytest.raises(bp.InputError, match="fixed at 1 and costs 500"):
        bp.Workbench(instance)


def test_a_variant_cuts_and_branches_on_variables(permitted):
    instance, best = permitted
    permits, shown = instance.variables[0], []

    class Permits(bp.Variant):
        def root_bound(self, root):
            shown.append(root)
            return 0.0

        def separate(self, solution):
            assert solution.value_of(2 * permits + 1) == 2 * solution.variables["permits"] + 1
            yield permits >= 1

        def priorities(self, solution):
            return [Sum(routes=1, vehicles=["van"]) - permits]

        def cut_policy(self, policy):
            return bp.CutPolicy(policy.largest_neighbourhood, non_robust=False)

    own = bp.Extensions(variants=[Permits()])
    result = bp.solve(instance, solver="highs", extensions=own, enumeration=False)
    assert result.objective == pytest.approx(best)
    assert "permits" in result.statistics.tree[1].decision
    assert (type(shown[0]), shown[0].incumbent) == (bp.Root, result.routes)

    wrong = bp.Extensions(cuts=[lambda _: [permits >= 99]])
    with pytest.raises(bp.InputError, match="a feasible solution breaks this cut"):
        bp.solve(instance, solver="highs", extensions=wrong, enumeration=False)
    halves = bp.Extensions(branching=[lambda _: [permits / 2]])
    with pytest.raises(bp.InputError, match="whole multiples of integer variables"):
        bp.solve(instance, solver="highs", extensions=halves, enumeration=False)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_dual_of_a_constraint_is_the_slope_of_the_relaxation(sign):
    def relaxed(budget):
        bench, co2 = bp.Workbench(town(8), solver="highs"), 1000 * Sum.of("co2")
        bench.add_row(row := co2 <= budget if sign > 0 else -co2 >= -budget)
        assert bench.instance.constraints == (row,)
        solution = bench.converge()
        return solution.value, solution.dual_of(row)

    (value, dual), (eased, _) = relaxed(40_000.5), relaxed(40_010.5)
    assert sign * dual == pytest.approx((eased - value) / 10, rel=1e-3)
    assert sign * dual < 0


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_a_big_m_of_any_size_means_the_same(solver):
    def solve(big):
        signed, spot = Variable("signed", cost=3, upper=1, integer=True), Variable("spot", cost=2.5)
        row = Sum(routes=1, vehicles=["van"]) <= big * signed + spot
        return bp.solve(town(9).adding(signed, spot, row), solver=solver, node_limit=20, **BARE)

    small, huge = solve(9), solve(1e11)
    assert (huge.status, huge.objective) == ("optimal", pytest.approx(small.objective))
    assert huge.variables == small.variables == {"signed": 1, "spot": 0}
