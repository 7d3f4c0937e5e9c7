"""The stretch relaxation, against the oracle's enumeration."""

import itertools
import math

import attrs
import numpy as np
import pytest

import bp
from bp.runtime.limits import Clock
from bp.runtime.run import Run
from bp.variants.stretch_search import StretchSearch
from bp.variants.stretches import Stretches
from experiments.soak.oracle import Oracle
from experiments.soak.random_instances import draw_week
from instances.generate import dairy
from masters._core import FlowGraph
from masters.bounds.stretches.cuts import StretchCuts
from masters.bounds.stretches.lost_time import lost_times
from masters.bounds.stretches.lp import Rows, StretchLp
from masters.bounds.stretches.model import FIRST, LAST, MIDDLE, StretchModel
from masters.bounds.stretches.nights import NightPlanner
from masters.bounds.stretches.solutions import IntegralPoint
from masters.formulations import formulate
from tests.cases import seeded


def odd_week(seed):
    """Any matrix, windows, limits and days, and for every third seed a cooling battery."""
    instance = draw_week(seed)
    vehicle = instance.fleet[0]
    if seed % 3 == 0:
        # The oracle charges in whole units.
        battery = bp.Battery("time", 8 + seed % 29, 1, 2, "partial")
        vehicle = attrs.evolve(vehicle, battery=battery, speed=1)
        nodes = [attrs.evolve(node, service=round(node.service)) for node in instance.nodes]
        instance = attrs.evolve(instance, nodes=nodes, distance=instance.distance.round())
    return attrs.evolve(instance, fleet=[vehicle])


def busy_week(seed):
    """Eight customers on a map, and days so short that the stretches' hours bind."""
    rng = np.random.default_rng(seed)
    nodes = [bp.Node("D", "depot", 0, 0)]
    for k in range(8):
        where, service = rng.uniform(-2, 2, 2), rng.uniform(0.5, 3)
        nodes.append(bp.Node(f"c{k}", "customer", *where, service=service, penalty=30))
    for k in range(2):
        price = int(rng.integers(0, 3))
        nodes.append(bp.Node(f"s{k}", "station", *rng.uniform(-2, 2, 2), opening_cost=price))
    length, count, first = rng.uniform(4, 8), *map(int, rng.integers(1, 3, 2))
    days = [(24 * day, 24 * day + length) for day in range(rng.integers(3, 6))]
    truck = bp.VehicleType("truck", count=count, charge_from_night=first)
    return bp.Instance("busy", nodes, [truck], days=days)


def point_of(model, routes):
    """The integral point that the model's docstring maps a solution to."""
    instance, values = model.instance, np.zeros(len(model.costs))
    vertex_of = {instance.nodes[place].id: vertex for vertex, place in enumerate(model.places)}
    values[model.left_out], values[model.routes] = 1, len(routes)
    for route in routes:
        stops, nights, walk = route.stops[1:], 0, [model.start]
        served = [k for k, s in enumerate(stops) if vertex_of[s.node] < model.count and not s.night]
        for k, stop in enumerate(stops[: served[-1] + 1]):
            vertex, nights = vertex_of[stop.node], nights + stop.night
            binding = instance.fleet[0].battery or (stop.night and nights >= model.free_days)
            if k in served or (binding and vertex in model.stations and vertex != walk[-1]):
                walk.append(vertex)
        at = [k for k, vertex in enumerate(walk) if vertex in model.stations]
        for k, (tail, head) in enumerate(itertools.pairwise([*walk, model.home])):
            layer = FIRST if not at or k < at[0] else MIDDLE if k < at[-1] else LAST
            assert model.edge[layer, tail, head] >= 0
            values[model.edge[layer, tail, head]] += 1
            if head < model.count:
                values[[model.serves[layer, head], model.left_out[head]]] = 1, 0
        stations = np.array(walk)[at] - model.count
        np.add.at(values, np.r_[model.stops[stations], model.arrivals[stations[:1]]], 1)
        values[model.departures[stations[-1:]]] += 1
        values[model.opened[stations]] = model.upper[model.opened[stations]]
    return values


def left_sides(model, rows, values):
    return Rows(model, rows).coefficients(np.arange(len(values))) @ values


@seeded(8, 80)
@pytest.mark.parametrize("week", [odd_week, busy_week])
def test_solutions_keep_every_row_and_cut(week, seed):
    instance = week(seed)
    oracle, model = Oracle(instance), StretchModel(instance)
    lp, rows = StretchLp(model, "highs", 1.0, 1e3), list(model.rows())
    for _ in range(6):
        point = lp.solve(9.0)
        rows += (cuts := StretchCuts(model, point.values).violated())
        lp.price(point), lp.add(cuts)
    for plan in filter(None, [oracle.optimum, *map(oracle.runner_up, (0.1, 1, 3, 10))]):
        values = point_of(model, plan.routes)
        assert point.bound - 1e-9 <= values @ model.costs <= plan.cost + 1e-9
        assert (values <= model.upper).all()
        for row, side in zip(rows, left_sides(model, rows, values), strict=True):
            assert row.least - 1e-9 <= side <= (row.least + 1e-9 if row.exact else math.inf)


def searched(instance):
    """The bound of the whole tree, without an incumbent that could hide one that is too high."""
    run = Run(bp.Settings(solver="highs", cutoff=1e3), Clock(None))
    run.bounds.set_precision(unit=1.0, resolution=1e-4, step=0.0)
    model, planner = StretchModel(instance), NightPlanner(instance)

    def settle(values):
        nightly = not instance.fleet[0].battery
        return IntegralPoint(model, values).surcharges(planner, 1e-7) if nightly else ()

    search = StretchSearch(model, run, 1.0, settle, lambda bound: None)
    while not search.step():
        pass
    return search.bound


@seeded(5, 100)
def test_the_tree_never_exceeds_the_optimum(seed):
    best = Oracle(instance := odd_week(seed)).optimum
    assert searched(instance) <= (best.cost + 1e-6 if best else math.inf)


@seeded(2, 20)
def test_the_tree_is_exact_for_one_truck_on_a_map(seed):
    instance = busy_week(seed)
    instance = attrs.evolve(instance, fleet=[attrs.evolve(instance.fleet[0], count=1)])
    assert searched(instance) == pytest.approx(Oracle(instance).optimum.cost, abs=1e-5)


@seeded(2, 20)
def test_a_solve_finds_the_optimum_without_other_heuristics(seed):
    instance = busy_week(seed)
    off = dict.fromkeys(("ruin_recreate", "local_search", "diving", "master_mip"), False)
    result = bp.solve(instance, solver=("highs", "gurobi")[seed % 2], cutoff=1e3, **off)
    assert result.status == "optimal"
    assert result.statistics.stretch_nodes
    assert result.objective == pytest.approx(Oracle(instance).optimum.cost)


@pytest.mark.parametrize("recharge", ["nightly", "partial"])
def test_a_week_of_long_days_is_proven_without_pricing(recharge):
    result = bp.solve(dairy("C", customers=24, recharge=recharge), solver="highs")
    assert (result.status, result.statistics.iterations) == ("optimal", 0)


@pytest.mark.parametrize("opens", [0, 1.7e9, 1.7e12, 1.7e15])
@pytest.mark.parametrize("charge", [10.1, 10.7])
def test_a_charge_that_just_lasts_is_not_rounded_away_among_timestamps(opens, charge):
    nodes = [
        bp.Node("D", "depot", 0, 0, windows=[(opens, opens + 80)]),
        bp.Node("c", "customer", 10, 0, service=charge - 10, penalty=50),
    ]
    van = bp.VehicleType("van", battery=bp.Battery("time", charge, 1, 1, "partial"))
    days = [(opens, opens + 30), (opens + 50, opens + 80)]
    assert searched(bp.Instance("tight", nodes, [van], days=days)) == pytest.approx(20)


@pytest.mark.parametrize("recharge", ["nightly", "partial"])
def test_a_feature_that_the_relaxation_does_not_know_turns_it_off(recharge, monkeypatch):
    formulation = formulate(instance := dairy("C", customers=6, recharge=recharge))
    assert Stretches.applies(formulation)
    monkeypatch.setattr(bp.Instance, "features", instance.features | {"ferries"})
    assert not Stretches.applies(formulation)


def test_a_night_that_falls_on_a_long_leg_loses_time():
    places = [("D", "depot", 0), ("a", "customer", 6), ("b", "customer", 13), ("s", "station", 19)]
    nodes = [bp.Node(id, kind, x, 0) for id, kind, x in places]
    truck = bp.VehicleType("truck", count=1, charge_from_night=2)
    model = StretchModel(bp.Instance("road", nodes, [truck], days=[(0, 10), (24, 34), (48, 58)]))
    values = np.zeros(len(model.costs))
    values[model.edge[FIRST, [model.start, 0, 1], [0, 1, 2]]] = 1
    # From either end the first day gets 6 of its 10 hours along, so 19 hours are 3 too many.
    cuts = list(lost_times(model, values))
    lacking = [cut.least for cut in cuts] - left_sides(model, cuts, values)
    assert lacking * model.hours[FIRST] / 2 == pytest.approx([3, 3], abs=1e-3)


def test_duals_pay_each_variable_by_its_coefficients():
    model, rng = StretchModel(busy_week(0)), np.random.default_rng(0)
    cuts = [model.duration(model.customers & (rng.random(model.size) < 0.5), k) for k in range(3)]
    rows = Rows(model, [*model.rows(), *cuts])
    duals = rng.normal(size=len(rows.least))
    assert rows.paid(duals) == pytest.approx(duals @ rows.coefficients(np.arange(len(model.costs))))


@seeded(5, 50)
def test_a_minimum_cut_is_the_least_of_all_cuts(seed):
    rng = np.random.default_rng(seed)
    capacities = rng.random((7, 7)) * (rng.random((7, 7)) < 0.6)
    sides = [np.array([False, *bits, True]) for bits in itertools.product([False, True], repeat=5)]
    least = min(capacities[~side][:, side].sum() for side in sides)
    graph = FlowGraph(capacities)
    side = graph.cut_below(0, 6, least + 1e-6)
    assert capacities[~side][:, side].sum() == pytest.approx(least)
    assert graph.cut_below(0, 6, least - 1e-6) is None
