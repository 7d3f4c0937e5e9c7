"""Tanks that take any one product, and flexible compartments, from the data to the report."""

import pickle
from itertools import combinations_with_replacement, permutations

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bp
from bp import Filling, FlexibleCompartments, InputError, VehicleType
from bp.results.report import print_report
from experiments.soak.enumeration import all_routes, optimum
from experiments.soak.pickups import draw_collecting_tanks
from experiments.soak.tanks import draw_tanks, keeps_apart
from instances import check, schedule
from masters import Formulation, MasterSolution
from masters.cuts.compartment_counts import CompartmentCuts
from pricing import Column, Columns
from pricing.resources import FlexibleLoads, TankLoads
from tests.instances.builders import road, route

METHODS = ["bp", "compact", "savings", "heuristic"]
ORDERS = {"a": {"demand": {"oil": 5, "gas": 1}}, "b": {"demand": {"oil": 2, "salt": 2}}}
SIZES = {"oil": 7, "gas": 2, "salt": 2}


def flexible(capacity, count=None, step=None):
    return {"capacity": capacity, "flexible_compartments": {"count": count, "step": step}}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("vehicle", "routes"),
    [
        ({"tanks": [4, 3, 2, 1]}, 1),
        ({"tanks": [6, 6, 6]}, 2),
        ({"tanks": [9, 9]}, 2),
        ({"tanks": [4, 3, 2, 1], "capacity": 9}, 2),
        (flexible(10, 3), 1),
        (flexible(99, 2), 2),
        (flexible(12, step=2), 1),
        (flexible(11.5, step=2), 2),
    ],
)
def test_products_share_a_trip_only_if_each_gets_room_of_its_own(method, vehicle, routes):
    result = bp.solve(
        road(vehicle, ORDERS), method=method, time_limit=0.2 if method == "heuristic" else None
    )
    assert (len(result.routes), result.objective) == (routes, 20 + 20 * routes)


def test_tanks_are_dealt_out_anew_for_each_trip():
    instance = road({"tanks": [5, 2], "count": 1}, ORDERS | {"W": {}})
    (found,) = bp.solve(instance).routes
    stated = {stop.tanks for stop in found.stops} - {None}
    assert stated == {("oil", "gas"), ("oil", "salt")} or stated == {
        ("oil", "gas"),
        ("salt", "oil"),
    }


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_that_of_enumeration(seed):
    instance = (draw_tanks if seed % 3 else draw_collecting_tanks)(seed)
    solver = ["highs", "gurobi"][seed % 2]
    result = bp.solve(instance, solver=solver, local_search=False, ruin_recreate=False)
    assert result.objective == pytest.approx(optimum(instance))


def test_the_result_gives_the_assignment_and_keeps_it(tmp_path, capsys):
    instance = road({"tanks": [4, 1, 9.5, 3, 2]}, ORDERS)
    stops = list(schedule(instance, 0, [1, 2]).stops)
    stops[0] = attrs.evolve(stops[0], tanks=("oil", "gas", None, "oil", "salt"))
    result = bp.solve(instance, start=[bp.Route("van", stops)])
    (trip,) = result.measures[0].trips
    held = [(4, 4, "oil"), (1, 1, "gas"), (9.5, 0, None), (3, 3, "oil"), (2, 2, "salt")]
    assert trip.fillings == tuple(Filling(*each) for each in held)
    assert result.measures[0].occupancy["tank 2"] == 0
    assert result.to_frame("compartments")["load"].tolist() == [4, 1, 0, 3, 2]
    result.write(tmp_path / "result.json")
    for copy in (bp.Result.read(tmp_path / "result.json"), pickle.loads(pickle.dumps(result))):
        assert (copy.routes, copy.measures) == (result.routes, result.measures)
    print_report(instance, result)
    assert ["1", "1", "4", "salt", "2", "2"] in map(str.split, capsys.readouterr().out.split("\n"))
    (axes,) = bp.plots.loading(instance, result).axes
    assert [label.get_text() for label in axes.get_yticklabels()][2:4] == [
        "tank 2: empty",
        "tank 3: oil",
    ]


def test_flexible_compartments_are_the_smallest_that_hold_the_load():
    result = bp.solve(road(flexible(20, step=2), ORDERS))
    assert result.routes[0].stops[0].compartment_sizes == {"gas": 2, "oil": 8, "salt": 2}


@pytest.mark.parametrize(
    ("vehicle", "stated", "fault"),
    [
        ({"tanks": [4, 3, 2, 1]}, {}, None),
        ({"tanks": [6, 6, 6]}, {}, "no assignment of the tanks holds"),
        ({"tanks": [7, 2, 2]}, {"tanks": ["gas", "oil", "salt"]}, "7 of 'oil', but gives it 2"),
        ({"tanks": [7, 2, 2]}, {"tanks": ["oil", None, "salt"]}, "'gas', but gives it no tank"),
        ({"tanks": [7, 2, 2]}, {"tanks": ["oil"]}, "of 1 tanks, but the vehicle has 3"),
        (flexible(12, step=2), {}, None),
        (flexible(11, step=2), {}, "compartments of 12 in all"),
        (flexible(12, 2), {}, "takes 3 compartments"),
        (flexible(12, step=2), {"compartment_sizes": SIZES}, "no multiple"),
        (flexible(12), {"compartment_sizes": SIZES | {"oil": 6}}, "but gives it 6"),
        ({}, {"compartment_sizes": {"oil": 7}}, "has no flexible compartments"),
    ],
)
def test_the_checker_judges_a_stated_assignment_and_otherwise_looks_for_one(vehicle, stated, fault):
    first, *rest = route("D@0 a@10 b@20 D@40").stops
    plan = [bp.Route("van", [attrs.evolve(first, **stated), *rest])]
    violations = check(road(vehicle, ORDERS), plan).violations
    assert [fault in line for line in violations] == [True] if fault else not violations


@given(st.integers(0, 2**32))
def test_pricing_and_the_checker_fill_tanks_as_trying_everything_does(seed):
    rng = np.random.default_rng(seed)
    tanks, loads = rng.integers(1, 8, rng.integers(1, 7)) / 10, rng.integers(0, 9, 3) / 10
    loads += rng.choice([0, 0, 0.9e-6, 1.1e-6], 3)
    demand = dict(zip("xyz", loads.tolist(), strict=True))
    instance = road({"tanks": tanks}, {"a": {"demand": demand}, "b": {"penalty": 0}})
    fits = keeps_apart(instance.fleet[0], loads.tolist())
    assert (Formulation(instance).column(0, (1,)).cost < np.inf) == fits
    assert check(instance, [route("D@0 a@10 D@20")]).ok == fits
    assert (schedule(instance, 0, [1]).stops[0].tanks is not None) == fits
    assert check(instance, [schedule(instance, 0, [1])]).ok == fits


@pytest.mark.parametrize(
    ("kind", "rule"),
    [
        (FlexibleLoads, (3, 2.0, 4)),
        (FlexibleLoads, (2, 3.0, 3)),
        (FlexibleLoads, (2, 0.0, 6)),
        (TankLoads, ([4, 2, 2],)),
    ],
)
def test_a_load_that_dominates_can_be_completed_by_all_that_completes_the_other(kind, rule):
    rng = np.random.default_rng(0)
    demands, pickups = rng.integers(1, 4, (2, 13, 3)) * (rng.random((2, 13, 3)) < 0.25)
    resource = kind(demands, pickups, [False] * 13, *rule)

    def states(extend):
        firsts = [answer[0] for v in range(13) if (answer := extend(resource.start(), 0, v))]
        return {answer[0] for s in firsts for v in range(13) if (answer := extend(s, 0, v))}

    ahead, behind = states(resource.extend), states(resource.extend_backward)
    fits = {a: {rest for rest in behind if not resource.join_cost(0, a, rest)} for a in ahead}
    pairs = [(a, b) for a, b in permutations(ahead, 2) if not resource.dominance_cost(a, b)]
    assert pairs
    assert all(fits[a] >= fits[b] for a, b in pairs)


@pytest.mark.parametrize("method", ["bp", "compact"])
@pytest.mark.parametrize(
    ("vehicle", "product", "cost"),
    [({"tanks": [5]}, "oil", 40), ({"tanks": [5]}, "milk", 60), (flexible(8), "milk", 60)],
)
def test_a_compartment_keeps_its_product_for_the_whole_trip(method, vehicle, product, cost):
    instance = road(vehicle, {"a": {"demand": {"oil": 4}}, "b": {"pickup": {product: 5}}})
    result = bp.solve(instance, method=method)
    assert result.objective == cost
    assert result.to_frame("compartments")["load"].max() == 5


def test_requests_are_refused_by_name():
    requests = [{"pickup": "a", "delivery": "b", "amount": {"oil": 1}}]
    with pytest.raises(InputError, match="cannot solve requests with tanks"):
        bp.solve(road({"tanks": [5]}, requests=requests))


def test_an_order_that_no_tanks_hold_is_named():
    (reason,) = bp.solve(road({"tanks": [4, 4]}, ORDERS)).reasons
    assert "customer a" in reason
    assert "assignment of products to tanks" in reason
    (reason,) = bp.solve(road({"tanks": [5, 2], "count": 1}, ORDERS)).reasons
    assert reason == "demand 10 exceeds the fleet's capacity 7"


@pytest.mark.parametrize(
    ("vehicle", "message"),
    [
        ({"tanks": [3, 0]}, "tanks: entry 2: must be above 0"),
        ({"flexible_compartments": {"count": 2}}, "need a capacity that is one number"),
        (flexible(5, 0), "flexible_compartments: count: must be above 0"),
        (flexible(5, step=1e-9), "step: must be at least"),
        (flexible(5, 2) | {"tanks": [1]}, "not both"),
    ],
)
def test_bad_data_is_refused_with_its_place(vehicle, message):
    with pytest.raises(InputError, match=f"vehicle 'van': .*{message}"):
        road(vehicle, ORDERS)


def test_demands_must_name_their_products():
    with pytest.raises(InputError, match="node 'a': demand: must name its products"):
        road({"tanks": [3]}, {"a": {"demand": 1}})


def test_files_and_tables_hold_tanks_and_compartments(tmp_path):
    walls = VehicleType("van", capacity=9, flexible_compartments=FlexibleCompartments(2, 0.5))
    instance = road(nodes=ORDERS).replace(fleet=[walls, VehicleType("tanker", tanks=(4, 2.5))])
    bp.write(instance, tmp_path / "both.json")
    assert bp.read(tmp_path / "both.json") == instance
    (tmp_path / "fleet.csv").write_text(
        "name,capacity,flexible compartments count,flexible compartments step,tanks\n"
        "van,9,2,0.5,\ntanker,,,,4 2.5\n"
    )
    for fleet in (tmp_path / "fleet.csv", instance.to_frame("fleet")):
        assert bp.from_tables(instance.to_frame(), fleet).fleet == instance.fleet
    with pytest.raises(InputError, match="flexible_compartments"):
        bp.write(instance, tmp_path / "both.vrp")


@pytest.mark.parametrize("vehicle", [{"tanks": [9, 9]}, flexible(99, 2), flexible(10, step=4)])
def test_cuts_round_each_product_up_to_whole_compartments(vehicle):
    # Any two of the three products share a trip, so the master takes each pair by half.
    nodes = [bp.Node(name, "customer", 5, 0, demand={name: 1}) for name in "xyz"]
    fleet = [VehicleType("van", **vehicle)]
    instance = bp.Instance("three", [bp.Node("D", "depot", 0, 0), *nodes], fleet)
    root = {"root_only": True, "rank1_cuts": False, "enumeration": False, "granularity": False}
    bounds = [bp.solve(instance, capacity_cuts=on, **root).root_bound for on in (False, True)]
    assert bounds == pytest.approx([15, 20], abs=1e-3)


def test_no_set_of_orders_fits_on_fewer_trips_than_its_cut_asks_for():
    binding = 0
    for seed in range(40):
        instance = (draw_tanks if seed % 3 else draw_collecting_tanks)(seed)
        if instance.split_orders or "warehouses" in instance.features:
            continue
        formulation = Formulation(instance)
        loads = {
            frozenset(path) for k in range(len(instance.fleet)) for path in all_routes(instance, k)
        }
        # Without any flow, every cut that the separator can make is violated.
        nothing = np.zeros(0)
        idle = MasterSolution(
            0.0, Columns.of([Column((1,), 0.0)]), np.zeros(1), *[nothing] * 2, False
        )
        for cut in CompartmentCuts(formulation).violated(idle, 0.0, 99):
            fewer = combinations_with_replacement(loads, int(cut.lower) - 1)
            assert not any(set(cut.heads) <= set().union(*trips) for trips in fewer), seed
            binding += cut.lower > 1
    assert binding > 5
