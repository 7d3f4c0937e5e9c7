"""Instances of every family with arcs removed, against enumeration and a limit on legs."""

import math
from functools import partial

import numpy as np
import pytest

import bp
from bp import plots
from bp.heuristics.pyvrp.local_search import LocalSearch
from experiments.soak import random_instances
from experiments.soak.enumeration import optimum
from experiments.soak.journeys import cheapest_routes, journey_optimum
from instances import check, schedule
from instances.transform.relaxations import relaxed
from tests.bp.builders import line
from tests.bp.search.test_exactness import HEURISTICS, SHORTCUTS, assert_solves
from tests.cases import sweep

# A product of infinity and 0 shows as such a warning.
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RING = [[0, 1, None], [None, 0, 1], [1, None, 0]]
WAYS = [{}, dict.fromkeys(SHORTCUTS, False), {"method": "compact"}]


def thinned(instance, seed):
    """Without a share of its arcs. Every third instance loses them through its durations."""
    rng = np.random.default_rng([seed, 9])
    gone = rng.random(instance.distance.shape) < rng.choice([0.1, 0.25, 0.45])
    if seed % 3:
        return instance.replace(distance=np.where(gone, math.inf, instance.distance))
    times = instance.distance if instance.duration is None else instance.duration
    return instance.replace(duration=np.where(gone, math.inf, times))


def by_long_legs(instance):
    """The optimum of the same problem, with a leg too long to drive for each forbidden arc."""
    matrices = {"distance": instance.distance, "duration": instance.duration}
    long = {k: np.where(instance.forbidden, 900, m) for k, m in matrices.items() if m is not None}
    fleet = [vehicle.replace(max_leg=vehicle.max_leg or 200) for vehicle in instance.fleet]
    return bp.solve(instance.replace(fleet=fleet, **long), solver="highs").objective


FAMILIES = {
    "classic": (partial(random_instances.draw_instance, customers=5), optimum),
    "urban": (partial(random_instances.draw_urban, places=4), optimum),
    "journey": (
        random_instances.draw_journey,
        lambda made: journey_optimum(made, cheapest_routes(made)),
    ),
    "week": (partial(random_instances.draw_week, customers=3), by_long_legs),
    "mixed": (random_instances.draw_mixed, by_long_legs),
}


@pytest.mark.parametrize("family", FAMILIES)
@sweep("seeds", [0, 1, 3], [2, 4, 5])
def test_every_family_keeps_off_forbidden_arcs(family, seeds):
    draw, oracle = FAMILIES[family]
    for seed in seeds:
        instance = thinned(draw(seed), seed)
        expected = oracle(instance)
        for way in WAYS[: 2 if family == "mixed" or seed > 2 else 3]:
            assert_solves(instance, expected, **way)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("method", ["bp", "compact"])
def test_null_forbids_an_arc(method, solver):
    way = {"method": method, "solver": solver}
    assert_solves(line({}, {}, distance=[[0, 1, 4], [4, 0, 1], [1, None, 0]]), 3, **way)
    assert_solves(line({}, {}, distance=RING, fleet=[{"distance_cost": 0}]), 0, **way)
    # An open route does not drive home.
    no_way_home = [[0, 1, None], [None, 0, 1], [None, None, 0]]
    assert_solves(line({}, {}, distance=no_way_home, open_routes=True), 2, **way)
    assert_solves(line({}, {}, distance=no_way_home), None, **way)


def test_the_reason_names_forbidden_arcs():
    (reason,) = bp.solve(line({}, duration=[[0, None], [1, 0]]), solver="highs").reasons
    assert (
        reason
        == "no vehicle can serve customer 1 (v0: every way there or back has a forbidden arc)"
    )


@pytest.mark.parametrize("key", ["distance", "duration"])
def test_the_checker_rejects_a_forbidden_arc(key):
    instance = line({}, {}, **{key: RING})
    assert bp.check(instance, bp.solve(instance, solver="highs"))
    backwards = schedule(instance, 0, [2, 1])
    with pytest.raises(bp.InputError, match=r"stop 2 \('2'\): the arc to it from '0' is forbidden"):
        bp.solve(instance, start=[backwards])


@pytest.mark.parametrize("tariff", [None, {"starts": [0, 9], "prices": [5], "rate_beyond": 1}])
def test_local_search_finds_the_only_tour_of_a_sparse_graph(tariff):
    distance = np.full((9, 9), math.inf)
    distance[np.arange(9), (np.arange(9) + 4) % 9] = 10
    instance = line(*[{}] * 8, distance=distance, fleet=[{"tariff": tariff}])
    ((route,),) = LocalSearch(instance, 0).run(200, math.inf)
    assert [int(stop.node) for stop in route.stops] == [4 * k % 9 for k in range(10)]


def test_a_station_may_be_the_only_way_round_a_forbidden_arc():
    battery = {"drain": "time", "capacity": 99, "rate": 1, "charge_rate": 1, "recharge": "partial"}
    van = {"count": 1, "battery": battery}
    days = [[0, 50], [60, 110]]
    instance = line({}, {"kind": "station"}, fleet=[van], days=days, duration=RING)
    assert relaxed(instance) is None
    assert bp.solve(instance).statistics.iterations == 0
    assert_solves(instance, 40, **dict.fromkeys(HEURISTICS, False))
    assert_solves(instance, 40)


def test_a_map_is_laid_out_without_the_forbidden_arcs():
    nodes = [bp.Node("D", "depot"), *(bp.Node(id, "customer", penalty=9) for id in "abc")]
    distance = np.pad(
        np.array(line({}, {}, distance=RING).distance), (0, 1), constant_values=math.inf
    )
    instance = bp.Instance("ring", nodes, [bp.VehicleType("van")], distance)
    result = assert_solves(instance, 12)
    (ax,) = plots.routes(instance, result).axes
    assert np.isfinite(np.concatenate([each.get_offsets() for each in ax.collections])).all()


@pytest.mark.parametrize("seed", range(6))
def test_rules_on_arcs_take_the_infinite_entries_of_forbidden_arcs(seed, tmp_path):
    plain = thinned(random_instances.draw_instance(seed, customers=5), 3 * seed + 1)
    most = 0.9 * (bp.solve(plain, solver="highs").distance or 1)

    def ruled(legs):
        cost = bp.Tariff((0, most / 2), (1,), 2)
        length = bp.DeclaredResource("length", per_arc=legs, limit=most, cost=cost)
        return plain.adding(length, bp.Sum(per_arc=-legs) >= -1.5 * most)

    instance = ruled(plain.distance)
    bp.write(instance, tmp_path / "ruled.json")
    assert bp.read(tmp_path / "ruled.json") == instance
    finite = bp.solve(ruled(np.where(plain.forbidden, 0, plain.distance)), solver="highs")
    assert_solves(instance, finite.objective)


def test_a_route_on_a_forbidden_arc_still_has_a_finite_cost_under_such_rules():
    length = bp.DeclaredResource("length", per_arc=RING, cost=bp.Tariff((0, 9), (1,), 0))
    instance = line({}, {}, distance=RING).adding(length, bp.Sum(per_arc=RING) <= 3)
    verdict = check(instance, [schedule(instance, 0, [2, 1])])
    assert verdict.objective == 1
    assert ["is forbidden" in violation for violation in verdict.violations] == [True] * 3


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (None, "row 1, column 2: must be finite, as the instance does not forbid the arc from '0'"),
        (math.inf, "row 1, column 2: must be finite"),
        (math.nan, "row 1, column 2: must be a number"),
    ],
)
def test_an_arc_that_is_allowed_needs_a_finite_entry(entry, cause):
    legs, instance = [[0, entry, None], *RING[1:]], line({}, {}, distance=RING)
    with pytest.raises(bp.InputError, match=cause):
        instance.adding(bp.Sum(per_arc=legs) <= 3)
    with pytest.raises(bp.InputError, match=cause):
        instance.adding(bp.DeclaredResource("length", per_arc=legs, limit=3))
