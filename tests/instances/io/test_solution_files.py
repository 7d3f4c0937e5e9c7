"""Tour files, and the forms in which the benchmark sets publish their solutions."""

import pytest

from experiments.verification import check_file
from instances import InputError, check, read, read_sol
from tests.cases import BENCHMARKS, needs_benchmarks
from tests.instances.builders import FORMATS


def tour(nodes):
    head = f"NAME : a.tour\nCOMMENT : Cost = 0_1\nTYPE : TOUR\nDIMENSION : {len(nodes.split())}"
    return "\n".join([head, "TOUR_SECTION", *nodes.split(), "-1", "EOF"])


def routes_in(text, folder, instance):
    (path := folder / "a.tour").write_text(text)
    return read_sol(instance, path)


@pytest.mark.parametrize(
    "text", [tour("1 2 3 5 4"), tour("3 5 4 6 1 2"), "tour_section:\n1 4 5 2 3 -1\n-1"]
)
def test_a_tour_is_cut_at_the_copies_of_the_depot(tmp_path, text):
    instance = read(FORMATS / "pickups" / "lkh.vrpb")
    routes = routes_in(text, tmp_path, instance)
    assert {"".join(stop.node for stop in route.stops) for route in routes} == {"1231", "141"}
    assert check(instance, routes).objective == 36


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tour("1 2 3 2 4"), "line 9: node 2 is listed twice"),
        (tour("1 2 3 9 4"), "line 9: expected a node from 1 to 5, got '9'"),
        (tour("1 2 3 x 4"), "line 9: expected a number"),
        (tour("1 2 3 5 4").partition("\n5")[0], "line 4: DIMENSION: is 5, but the tour has 3"),
        ("TOUR_SECTION\n-1", "lacks the depot"),
    ],
)
def test_a_fault_in_a_tour_is_reported_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        routes_in(text, tmp_path, read(FORMATS / "pickups" / "lkh.vrpb"))


def test_a_tour_cannot_choose_among_vehicle_types(tmp_path):
    instance = read(FORMATS / "pickups" / "lkh.vrpb")
    mixed = instance.replace(fleet=[*instance.fleet, instance.fleet[0].replace(name="other")])
    with pytest.raises(InputError, match="names no depots or vehicle types"):
        routes_in(tour("1 2 3 5 4"), tmp_path, mixed)


# Optimal routes that bp has found, each in the form that its set's solutions are published in.
CORDEAU = """1318.95
1 1 170.71 54 0 1 9 17 25 33 36 28 20 12 4 0
1 2 170.71 54 0 2 10 18 26 34 35 27 19 11 3 0
1 3 128.48 51 0 5 13 21 29 37 24 16 8 0
1 4 189.57 57 0 6 14 22 30 38 73 65 39 31 23 15 7 0
2 1 128.48 51 0 41 49 57 76 68 60 52 44 0
2 2 189.57 57 0 42 50 58 66 74 32 40 75 67 59 51 43 0
2 3 170.71 54 0 46 54 62 70 78 79 71 63 55 47 0
2 4 170.71 54 0 48 56 64 72 80 77 69 61 53 45 0
"""
BY_VEHICLE = {1: "7", 2: "11", 21: "2", 22: "20", 41: "1 16 9 10", 42: "4 15 5", 43: "8 3"}
BY_VEHICLE |= {44: "13 19 17", 45: "14 6", 61: "18 12"}
PYVRP = "".join(f"Route #{k}: {BY_VEHICLE.get(k, '')}\n" for k in range(1, 101)) + "Cost: 1144.22"
BACKHAULS = "1 10 25 21 23 2 27 12 26 14 18 6 28 16 9 3 29 17 22 15 11 13 4 5 30 24 20 7 8 19"
PICKUPS = (
    "1 3 44 15 12 4 10 50 52 13 17 43 30 46 53 31 8 7 2 19 26 54 32 25 23 55 35 33 21 45 "
    "56 38 22 24 9 11 20 29 57 42 14 27 49 5 39 36 41 58 48 6 28 47 16 37 34 59 51 40 18"
)


@needs_benchmarks
@pytest.mark.parametrize(
    ("file", "text", "published"),
    [
        ("mdvrp/p13.txt", CORDEAU, 1318.95),
        ("hfvrp/small/vfmpfv03.txt", PYVRP, 1144.22),
        ("vrpb/A2.vrpb", tour(BACKHAULS), 180119.21),
        ("vrpspd/SCA8-1.vrpspd", tour(PICKUPS), 1049.65),
    ],
    ids=["mdvrp", "hfvrp", "vrpb", "vrpspd"],
)
def test_an_optimal_solution_is_accepted_at_the_published_value(tmp_path, file, text, published):
    (path := tmp_path / "solution").write_text(text)
    verdict = check_file(str(BENCHMARKS / file), read(BENCHMARKS / file), str(path))
    assert (verdict.violations, verdict.objective) == ((), pytest.approx(published, abs=0.011))
