"""Concave charging curves and the cost of charging time, in whole solves."""

import pickle

import numpy as np
import pytest

import bp
from bp import Battery, InputError, Node, VehicleType
from bp.results.report import print_report
from instances import check
from pricing.evaluator import Evaluator
from tests.bp.variants.test_charging import EXACT, roads, solved
from tests.instances.builders import road, route
from tests.pricing.networks import cost_of, next_stops

#: It gains 4 in a unit of time up to 8, and then 1/2.
BENT = Battery("distance", 10, 1, recharge="partial", curve=[(2, 8), (6, 10)])


@pytest.mark.parametrize(("method", "solver"), EXACT)
def test_each_station_charges_up_to_the_bend_if_it_can(method, solver):
    nodes = [Node("s", "station"), Node("t", "station", charge_rate=1), Node("c", "customer")]
    instance = roads(nodes, {"Ds": 8, "st": 4, "tc": 7}, BENT, charging_cost=2)
    result, _, charged = solved(instance, method, solver)
    assert charged == pytest.approx([0, 6, 3, 0])
    assert result.costs["charging"] == pytest.approx(2 * (1.5 + 3))


@pytest.mark.parametrize(("method", "solver"), EXACT)
@pytest.mark.parametrize(("closes", "status"), [(14.25, "optimal"), (14.2, "infeasible")])
def test_the_time_to_charge_depends_on_the_level_on_arrival(method, solver, closes, status):
    # From 7 to 9 it takes 1/4 and then 2.
    nodes = [Node("s", "station"), Node("c", "customer", windows=[(0, closes)])]
    instance = roads(nodes, {"Ds": 3, "sc": 9}, BENT)
    assert bp.solve(instance, method=method, solver=solver).status == status


@pytest.mark.parametrize(("method", "solver"), EXACT)
def test_a_station_that_is_quicker_near_the_top_is_worth_a_loop(method, solver):
    nodes = [Node("s", "station", curve=[(0.5, 5), (50.5, 10)]), Node("c", "customer")]
    nodes.append(Node("t", "station", charge_rate=1))
    instance = roads(nodes, {"Ds": 10, "st": 1, "ts": 1, "sc": 9}, BENT, charging_cost=1)
    result, stops, charged = solved(instance, method, solver)
    assert (stops, charged) == ("Dstsc", pytest.approx([0, 5, 6, 0, 0]))
    assert result.objective == pytest.approx(21 + 0.5 + 6)


@pytest.mark.parametrize(("method", "solver"), EXACT)
def test_a_night_pays_for_all_that_the_curve_gives_until_the_morning(method, solver):
    nodes = [Node("s", "station", energy_price=2), Node("c", "customer", windows=[(13, 30)])]
    days = [(0, 10), (13, 30)]
    instance = roads(nodes, {"Ds": 6, "sc": 1}, BENT, days, charge_from_night=1, charging_cost=1)
    result, _, charged = solved(instance, method, solver)
    assert charged == pytest.approx([0, 5, 0])
    assert (result.costs["energy"], result.costs["charging"]) == pytest.approx((10, 3))


def test_a_plan_that_saves_a_fraction_of_charging_time_is_not_cut_off_by_whole_distances():
    nodes = [Node("s", "station", charge_rate=2), Node("t", "station"), Node("c", "customer")]
    instance = roads(nodes, {"Ds": 6, "Dt": 6, "sc": 5, "tc": 5}, BENT, charging_cost=1)
    result = bp.solve(instance, start=[route("D@0 s@6-6.5 c@11.5")], ruin_recreate=False)
    assert result.objective == pytest.approx(11.25)


def week_of_bends():
    nodes = [Node("D", "depot", service=1), Node("a", "customer"), Node("b", "customer")]
    nodes += [Node("s", "station", service=1, charge_rate=1)]
    nodes += [Node("t", "station", curve=[(1.5, 6), (21.5, 11)])]
    distance = [[0, 5, 2, 3, 2], [5, 0, 5, 4, 0], [2, 5, 0, 5, 1], [3, 4, 5, 0, 3], [0, 3, 1, 3, 0]]
    van = VehicleType("van", 1, battery=BENT.replace(curve=[(4.5, 9), (6.5, 11)]), charging_cost=1)
    return bp.Instance("week", nodes, [van], distance, days=[(0, 10), (24, 40), (42, 70)])


def test_corners_stay_few_where_bends_and_mornings_cut_them_in_turn():
    # Each cut squares the corners, so that one label would take minutes if they were not pruned.
    result = bp.solve(week_of_bends())
    assert (result.status, result.objective) == ("optimal", pytest.approx(6))


def test_thinning_many_corners_ahead_of_a_cut_changes_no_cost():
    # The resource in Python prunes only after it has cut at a limit.
    network = bp.subproblems(bp.Orders.of(week_of_bends()))[0].network
    rng, evaluator, feasible = np.random.default_rng(0), Evaluator(network), 0
    for _ in range(600):
        path = (0,)
        for _ in range(rng.integers(4, 8)):
            path += tuple(rng.permutation([v for v in next_stops(network, path) if v])[:1].tolist())
        cost = cost_of(network, path[1:])
        assert evaluator.cost(path[1:]) == pytest.approx(cost), path
        feasible += cost < np.inf
    assert feasible > 30


def test_the_checker_follows_the_curve_and_stops_counting_once_the_battery_is_full():
    battery = Battery("distance", 30, 1, recharge="partial", curve=[(1, 20), (6, 30)])
    nodes = {"S": {}, "b": {"penalty": 0}}
    instance = road({"battery": battery.replace(rate=1.5), "charging_cost": 1}, nodes)
    assert check(instance, [route("D@0 a@10 S@15-16.875 D@31.875")]).ok
    (fault,) = check(instance, [route("D@0 a@10 S@15-16.375 D@31.375")]).violations
    assert "the battery has run out, by 1" in fault
    assert check(instance, [route("D@0 a@10 S@15-99 D@114")]).costs["charging"] == 5.625


def test_the_report_and_the_plot_show_the_charge(capsys):
    nodes = [Node("s", "station"), Node("c", "customer")]
    instance = roads(nodes, {"Ds": 6, "sc": 9}, BENT, charging_cost=1)
    result = bp.solve(instance)
    print_report(instance, result)
    assert "Charging cost" in capsys.readouterr().out
    lines = [line for axes in bp.plots.battery(instance, result).axes for line in axes.lines]
    assert any([7, 8] in line.get_xydata().tolist() for line in lines)


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        ([(1, 2), (2, 10)], r"must be concave, but the rate rises from 2 to 8 at \[1, 2\]"),
        ([(1, 8), (1, 10)], "time and level must both rise"),
        ([(1, 8), (3, 9)], "ends at the level 9, below the battery's capacity 10"),
        ([(0, 0)], "needs a point beyond"),
        ([1, 10], r"entry 1: expected a pair \[time, level\]"),
    ],
)
def test_a_bad_curve_is_refused_with_its_place(curve, message):
    with pytest.raises(InputError, match=f"curve: {message}"):
        BENT.replace(curve=curve)
    with pytest.raises(InputError, match=f"node 'S': curve: {message}"):
        road({"battery": BENT}, {"S": {"curve": curve}})


def test_files_and_tables_hold_curves(tmp_path):
    instance = road({"battery": BENT, "charging_cost": 2}, {"S": {"curve": [(0.5, 6), (2, 12)]}})
    bp.write(instance, tmp_path / "curves.json")
    assert bp.read(tmp_path / "curves.json") == instance == pickle.loads(pickle.dumps(instance))
    assert bp.from_tables(instance.to_frame(), instance.to_frame("fleet"), name="road") == instance
    (tmp_path / "nodes.csv").write_text(
        "id;kind;x;y;curve\nD;depot;0;0;\nS;station;15;0;0,5=6 2=12"
    )
    (tmp_path / "fleet.csv").write_text(
        "name,charging cost,battery drain,battery capacity,battery rate,battery recharge,"
        "battery curve\nvan,2,distance,10,1,partial,2=8 6=10\n"
    )
    read = bp.from_tables(tmp_path / "nodes.csv", tmp_path / "fleet.csv")
    assert read.nodes[-1] == instance.nodes[-1]
    assert read.fleet == (VehicleType("van", battery=BENT, charging_cost=2),)
