"""Arrival costs with a battery, and stations with their own rate and price, in whole solves."""

import math
import pickle
from collections import Counter

import attrs
import numpy as np
import pytest

import bp
from bp import Battery, Instance, Node, Route, Stop, VehicleType
from bp.results.report import print_report
from experiments.soak.curves import concave_curve
from instances import check
from instances.model.stations import most_calls
from masters import Formulation
from pricing import Duals, Labeller
from pricing.resources import ArcSum

EXACT = [("bp", "highs"), ("bp", "gurobi"), ("compact", "highs"), ("compact", "gurobi")]
PARTIAL = Battery("distance", 10, 1, 1, "partial")


def roads(nodes, arcs, battery=PARTIAL, days=(), **vehicle):
    """An open route on which only the given arcs, by the ids of their ends, can be driven."""
    nodes = [Node("D", "depot"), *nodes]
    distance = [[arcs.get(tail.id + head.id) for head in nodes] for tail in nodes]
    van = VehicleType("van", battery=battery, **vehicle)
    return Instance("roads", nodes, [van], distance, open_routes=True, days=days)


def solved(instance, method, solver):
    result = bp.solve(instance, method=method, solver=solver)
    assert result.status == "optimal"
    (route,), (measures,) = result.routes, result.measures
    stops = "".join(stop.node for stop in route.stops)
    return result, stops, [charge.charged for charge in measures.battery]


@pytest.mark.parametrize(("method", "solver"), EXACT)
def test_a_charge_is_put_where_it_delays_the_fewest_arrivals(method, solver):
    # The wait at b hides 2 of the 4 units that are lacking. They delay a, but not t, c and d.
    nodes = [Node(id, "station") for id in "st"] + [Node(id, "customer") for id in "acd"]
    nodes.append(Node("b", "customer", windows=[(9, 99)]))
    arcs = {"Ds": 5, "sa": 1, "ab": 1, "bt": 1, "tc": 3, "cd": 3}
    result, stops, charged = solved(roads(nodes, arcs, arrival_cost=1), method, solver)
    assert (stops, charged) == ("Dsabtcd", pytest.approx([0, 2, 0, 0, 2, 0, 0]))
    assert result.costs["arrival"] == pytest.approx(5 + 8 + 9 + 10 + 15 + 18)


@pytest.mark.parametrize(("method", "solver"), EXACT)
def test_a_deadline_splits_a_charge_between_a_cheap_station_and_a_fast_one(method, solver):
    nodes = [
        Node("s", "station", energy_price=1),
        Node("f", "station", charge_rate=4, energy_price=2),
        Node("c", "customer", windows=[(0, 20)]),
    ]
    result, _, charged = solved(roads(nodes, {"Ds": 8, "sf": 1, "fc": 7}), method, solver)
    assert charged == pytest.approx([0, 10 / 3, 8 / 3, 0])
    assert result.costs["energy"] == pytest.approx(26 / 3)
    assert result.objective == pytest.approx(16 + 26 / 3)


@pytest.mark.parametrize(("method", "solver"), EXACT)
def test_a_cheap_station_is_worth_a_loop_from_a_dear_one(method, solver):
    nodes = [
        Node("s", "station", energy_price=5, opening_cost=3),
        Node("t", "station"),
        Node("c", "customer"),
    ]
    instance = roads(nodes, {"Ds": 10, "st": 1, "ts": 1, "sc": 10})
    result, stops, charged = solved(instance, method, solver)
    assert (stops, charged) == ("Dstsc", pytest.approx([0, 1, 10, 1, 0]))
    assert result.objective == pytest.approx(22 + 10 + 3)


@pytest.mark.parametrize(("method", "solver"), EXACT)
def test_a_night_at_a_station_is_paid_for_from_the_latest_moment_to_plug_in(method, solver):
    nodes = [Node("s", "station", energy_price=2), Node("c", "customer", windows=[(13, 30)])]
    instance = roads(nodes, {"Ds": 8, "sc": 1}, days=[(0, 10), (13, 30)], charge_from_night=1)
    result, _, charged = solved(instance, method, solver)
    assert result.routes[0].stops[1] == Stop("s", 10, 13, night=True, load=0)
    assert (charged, result.objective) == (pytest.approx([0, 3, 0]), pytest.approx(9 + 6))


@pytest.mark.parametrize(("method", "solver"), EXACT)
@pytest.mark.parametrize(("closes", "bought"), [(99, 0), (18, 0.5), (8, 5)])
def test_a_cooler_waits_at_a_station_for_as_little_as_it_can(method, solver, closes, bought):
    # It needs 1 from the station to c. Until the window closes, it can be parked without charging.
    nodes = [
        Node("s", "station", windows=[(0, closes)], energy_price=1),
        Node("c", "customer", windows=[(20, 30)]),
    ]
    instance = roads(nodes, {"Ds": 5, "sc": 1}, Battery("time", 6, 1, 1, "partial"))
    assert solved(instance, method, solver)[0].costs["energy"] == pytest.approx(bought)


def test_an_early_cooler_does_not_dominate_a_later_one_if_it_would_run_flat_waiting():
    # By s and p it reaches x sooner, cheaper and fuller than by p and s, but cannot stay parked.
    nodes = [Node("s", "station", energy_price=0.1), Node("p", "customer", windows=[(0, 3)])]
    nodes += [Node("x", "customer"), Node("y", "customer", windows=[(20, 30)])]
    arcs = dict.fromkeys(("Ds", "sp", "px", "Dp", "ps", "xy"), 1) | {"sx": 3}
    formulation = Formulation(roads(nodes, arcs, Battery("time", 6, 1, 1, "partial")))
    priced = Labeller(formulation.networks[0]).price(Duals.on_visits([0, 50, 50, 50, 0]))
    assert priced.columns[0].path == (1, 4, 2, 3)


def test_a_price_is_refused_by_name_where_a_cooler_could_stop_twice_in_a_row():
    station = Node("s", "station", windows=[(0, 5), (9, 12)], energy_price=1)
    nodes, cooler = [station, Node("c", "customer")], Battery("time", 6, 1, 1, "partial")
    with pytest.raises(bp.InputError, match="station s: cannot solve energy_price with several"):
        bp.solve(roads(nodes, {"Ds": 5, "sc": 4}, cooler))
    daily = roads(nodes, {"Ds": 5, "sc": 4}, cooler, days=[(0, 8), (9, 20)])
    assert bp.solve(daily).status == "optimal"


def test_a_plan_that_saves_a_fraction_on_energy_is_not_cut_off_by_whole_distances():
    nodes = [Node("s", "station", energy_price=0.3), Node("t", "station", energy_price=0.1)]
    instance = roads([*nodes, Node("c", "customer")], {"Ds": 6, "Dt": 6, "sc": 5, "tc": 5})
    start = [Route("van", (Stop("D", 0, 0), Stop("s", 6, 7), Stop("c", 12, 12)))]
    for method in ("bp", "compact"):
        result = bp.solve(instance, method=method, start=start, ruin_recreate=False)
        assert result.objective == pytest.approx(11.1)


def test_huge_fixed_costs_keep_their_rank_above_dear_energy():
    nodes = [Node("s", "station", energy_price=1e5), *(Node(id, "customer") for id in "ab")]
    arcs = {"Da": 6, "Db": 6, "as": 1, "sb": 9}
    assert bp.solve(roads(nodes, arcs, fixed_cost=1e13)).objective == pytest.approx(
        1e13 + 16 + 6e5, abs=1
    )


@pytest.mark.parametrize("curved", [False, True])
def test_no_route_gains_by_more_calls_at_a_station_than_its_limit(curved):
    repeated = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        nodes = [Node("c", "customer", windows=[(rng.uniform(0, 30), rng.uniform(30, 60))])]
        for id in "stu":
            own = {"charge_rate": rng.choice([0.2, 1, 5]), "energy_price": rng.choice([0, 1, 9])}
            if curved:
                rates = sorted(rng.choice([0.1, 0.3, 1, 3, 9], 3, replace=False), reverse=True)
                curve = concave_curve(rates, sorted(rng.uniform(0, 0.9, 2)), PARTIAL.capacity)
                own = {"curve": curve, "energy_price": own["energy_price"] * (seed % 2)}
            nodes.append(
                Node(id, "station", windows=[(rng.uniform(0, 20), 50)][: rng.integers(2)], **own)
            )
        arcs = {a + b: rng.uniform(0, 2) for a in "stu" for b in "stu" if rng.random() < 0.8}
        battery = PARTIAL.replace(drain=str(rng.choice(["distance", "time"])))
        costs = {"distance_cost": rng.choice([0, 1, 5]), "arrival_cost": rng.choice([0, 0.1])}
        costs["charging_cost"] = 3 * curved
        instance = roads(nodes, arcs | {"Ds": 9.9, "sc": 9.9}, battery, **costs)
        (network,), limits = Formulation(instance).networks, []
        for station, most in most_calls(instance, instance.fleet[0]).items():
            limits.append(ArcSum(np.tile(np.arange(5) == station, (5, 1)) * 1.0, most))
        free, limited = (
            Labeller(each).price(Duals.on_visits(np.zeros(5)), ceiling=math.inf, most=1)
            for each in (network, attrs.evolve(network, resources=[*network.resources, *limits]))
        )
        assert limited.bound == pytest.approx(free.bound), seed
        repeated += any(Counter(column.path)[2] > 1 for column in free.columns)
    assert repeated > 20


def test_the_heuristic_finds_the_optimum_of_the_electric_example_with_all_three_rules():
    plain = bp.example("electric-vans")
    nodes = [
        node.replace(charge_rate=k % 3 + 1, energy_price=k % 3 / 4)
        if node.kind == "station"
        else node
        for k, node in enumerate(plain.nodes)
    ]
    instance = plain.replace(nodes=nodes, fleet=[v.replace(arrival_cost=0.1) for v in plain.fleet])
    exact = bp.solve(instance, ruin_recreate=False)
    assert (exact.status, exact.costs["energy"] > 0) == ("optimal", True)
    found = bp.solve(
        instance, method="heuristic", listeners=[stop_at(exact.objective)], time_limit=60
    )
    assert found.objective == pytest.approx(exact.objective)


def stop_at(objective):
    def listen(progress):
        if progress.objective is not None and progress.objective < objective + 1e-6:
            raise bp.StopSearch

    return listen


def priced():
    nodes = [Node("s", "station", charge_rate=2, energy_price=0.5), Node("c", "customer")]
    return roads(nodes, {"Ds": 8, "sc": 6})


@pytest.mark.parametrize(("leave", "energy", "faults"), [(9, 1, 1), (10, 2, 0), (50, 4, 0)])
def test_the_checker_charges_at_the_stations_rate_and_price_until_the_battery_is_full(
    leave, energy, faults
):
    stops = Stop("D", 0, 0), Stop("s", 8, leave), Stop("c", leave + 6, leave + 6)
    verdict = check(priced(), [Route("van", stops)])
    assert (verdict.costs["energy"], len(verdict.violations)) == (energy, faults)
    assert verdict.objective == 14 + energy


def test_the_report_and_the_stored_result_have_the_cost_of_energy(capsys):
    result = bp.solve(priced())
    assert bp.Result.from_dict(result.to_dict()).measures[0].costs["energy"] == 2
    print_report(priced(), result)
    report = capsys.readouterr().out
    assert "16 = distance 14 + energy 2" in report
    assert "Energy cost" in report


def test_a_stations_rate_and_price_are_stored_and_are_features_beside_a_battery(tmp_path):
    instance = priced()
    bp.write(instance, tmp_path / "priced.json")
    assert bp.read(tmp_path / "priced.json") == instance == pickle.loads(pickle.dumps(instance))
    assert {"charge_rate", "energy_price"} <= instance.features
    assert not {"charge_rate", "energy_price"} & instance.replace(fleet=[VehicleType("v")]).features
    (tmp_path / "nodes.csv").write_text(
        "id,kind,x,y,Charge rate,Energy price\n"
        "D,depot,0,0,,\ns,station,1,0,2,0.5\nc,customer,2,0,,0\n"
    )
    read = bp.from_tables(tmp_path / "nodes.csv", instance.to_frame("fleet"))
    assert read.nodes[1] == instance.nodes[1].replace(x=1, y=0)


@pytest.mark.parametrize(
    ("kind", "own", "message"),
    [
        ("customer", {"charge_rate": 1}, "charge_rate: only a station"),
        ("depot", {"energy_price": 1}, "energy_price: only a station"),
        ("station", {"charge_rate": 0}, "charge_rate: must be above 0"),
        ("station", {"energy_price": -1}, "energy_price: must not be negative"),
    ],
)
def test_a_wrong_rate_or_price_is_named(kind, own, message):
    with pytest.raises(bp.InputError, match=f"node 'n': {message}"):
        Node("n", kind, **own)
