"""VRPLIB files with release dates and reloads, and their solutions."""

import math

import pandas as pd
import pytest

from experiments.campaign.published import listing
from instances import (
    InputError,
    InputWarning,
    VehicleType,
    check,
    from_tables,
    read,
    read_sol,
    write,
    write_sol,
)
from tests.cases import BENCHMARKS, needs_benchmarks

TEXT = """NAME: trips
TYPE: MTVRPTWR
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 3
VEHICLES: 2
CAPACITY: 5
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
DEMAND_SECTION
1 0
2 4
3 4
TIME_WINDOW_SECTION
1 0 100
2 0 50
3 0 60
RELEASE_TIME_SECTION
1 0
2 0
3 25
VEHICLES_RELOAD_DEPOT_SECTION
1 1
2 1
DEPOT_SECTION
1
EOF
"""
RELOADS = "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1\n"


@pytest.fixture
def load(tmp_path):
    def load(old="", new=""):
        (tmp_path / "a.vrp").write_text(TEXT.replace(old, new))
        return read(tmp_path / "a.vrp")

    return load


@pytest.mark.parametrize("reloads", [RELOADS, "VEHICLES_RELOAD_DEPOT: 1\n", ""])
def test_the_depot_gets_a_warehouse(load, reloads):
    instance = load(RELOADS, reloads)
    assert [node.release for node in instance.nodes] == [0, 0, 25, 0]
    twin = instance.nodes[-1]
    assert (twin.id, twin.max_visits, twin.vehicles) == ("1-reload", math.inf, None)
    assert instance.distance[-1].tolist() == [0, 5, 1, 0]


def test_vehicles_differ_in_their_reloads_and_are_written_back(load, tmp_path):
    own = "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2\nVEHICLES_MAX_RELOADS_SECTION\n1 2\n2 0\n"
    instance = load(RELOADS, own)
    assert [vehicle.max_reloads for vehicle in instance.fleet] == [2, 0]
    assert instance.nodes[-1].vehicles == ("type1",)
    for name in ("b.vrp", "b.json"):
        write(instance, tmp_path / name)
        assert read(tmp_path / name) == instance


def test_a_zero_in_a_solution_is_a_reload(load, tmp_path):
    instance, path = load(), tmp_path / "a.sol"
    path.write_text("Route #1: 1 0 0 2 0\nCost 12\n")
    routes = read_sol(instance, path)
    assert [stop.leave for stop in routes[0].stops] == [0, 5, 25, 26, 27]
    write_sol(instance, routes, 12, path)
    assert path.read_text() == "Route #1: 1 0 2\nCost 12\n"


def test_only_the_benchmark_truncates_and_states_tenths(load, tmp_path):
    path = tmp_path / "a.sol"
    path.write_text("Route #1: 1 0 2\nCost: 128\nOptimal: True\n")
    instance = load("trips", "R2_2_01R0.25")
    assert check(instance, read_sol(instance, path)).objective == pytest.approx(12.8)
    with pytest.warns(InputWarning, match="stated as 128"):
        read_sol(load(), path)


@needs_benchmarks
@pytest.mark.parametrize(("name", "value"), [("R201R0.5", 1442.6), ("R2_2_08R0.75", 5289.2)])
def test_published_solutions(name, value):
    instance = read(BENCHMARKS / "multitrip" / f"{name}.vrp")
    verdict = check(instance, read_sol(instance, BENCHMARKS / "multitrip" / f"{name}.sol"))
    assert verdict.ok
    assert verdict.objective == pytest.approx(value)


@needs_benchmarks
@pytest.mark.exhaustive
def test_all_published_solutions_pass_at_their_values():
    listed = list(listing("multitrip", BENCHMARKS))
    assert listed
    for name, make, known in listed:
        instance = make()
        verdict = check(instance, read_sol(instance, BENCHMARKS / "multitrip" / f"{name}.sol"))
        assert verdict.violations == (), name
        assert verdict.objective == pytest.approx(known.objective, abs=known.precision), name


def test_tables_hold_release_dates_and_unlimited_visits():
    places = {"id": ["D", "a", "W"], "kind": ["depot", "customer", "warehouse"], "x": 0, "y": 0}
    places |= {"Release time": ["", "08:30", ""], "max visits": ["", "", "inf"]}
    instance = from_tables(pd.DataFrame(places), VehicleType("van"), time_unit="hours")
    assert (instance.nodes[1].release, instance.nodes[2].max_visits) == (8.5, math.inf)
    assert from_tables(instance.to_frame(), VehicleType("van")).nodes == instance.nodes


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 25", "3 -25", "line 22: .*release: "),
        ("1 1\n2 1\n", "1 1\n2 3\n", "line 25: node 3 is no depot"),
        ("RELEASE_TIME_SECTION\n1 0\n2 0\n3 25\n", "", "RELEASE_TIME_SECTION is missing"),
        ("CAPACITY", "VEHICLES_MAX_RELOADS: 1.5\nCAPACITY", "line 6: VEHICLES_MAX_RELOADS: "),
    ],
)
def test_errors_name_their_place(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(old, new)
