"""Release dates and reloads at the depot, on whole routes and on single trips."""

from itertools import combinations, permutations, product

import numpy as np
import pytest

import bp
from experiments.soak.enumeration import all_routes, optimum
from experiments.soak.oracle import Oracle
from experiments.soak.releases import draw_multi_trip, draw_released, draw_released_shifts
from instances import Instance, Node, VehicleType, check, schedule, with_depot_reloads
from masters.formulations import formulate
from masters.formulations.multi_trip import MultiTripFormulation
from pricing import Column, Columns, Duals, Labeller, Neighbourhoods, _core
from pricing.gauges import GaugedDuals
from pricing.trips.single import UnderWay
from pricing.trips.timetables import conflict, overloads, timetable

BARE = {"local_search": False, "ruin_recreate": False, "diving": False, "master_mip": False}


def shuttle(windows, releases=(), count=1, **vehicle):
    """Customers 5 away from the depot, of which a trip can serve one."""
    dates = [*releases, *[0] * len(windows)]
    shops = [
        Node(f"c{k}", "customer", 5, 0, [window], demand=1, release=dates[k])
        for k, window in enumerate(windows)
    ]
    fleet = [VehicleType("van", count, capacity=1, **vehicle)]
    return with_depot_reloads(Instance("shuttle", [Node("D", "depot", 0, 0), *shops], fleet))


def assert_optimum(instance, expected, **settings):
    result = bp.solve(instance, **settings)
    assert result.status == ("infeasible" if expected is None else "optimal")
    assert result.objective == (expected and pytest.approx(expected))
    return result


def test_a_trip_waits_for_its_goods():
    instance = shuttle([(0, 99), (0, 99)], releases=(3, 30))
    route = schedule(instance, 0, [1, 3, 2])
    times = [(stop.start, stop.leave) for stop in route.stops]
    assert times == [(3, 3), (8, 8), (13, 30), (35, 35), (40, 40)]
    assert check(instance, [route]).ok
    later = instance.replace(nodes=[n.replace(release=n.release * 1.1) for n in instance.nodes])
    assert check(later, [route]).violations[1] == (
        "route 1: stop 3 ('D-reload'): leaves at 30 with goods for stop 4 ('c1'), "
        "which are released at 33"
    )


@pytest.mark.parametrize("method", ["bp", "compact"])
def test_max_reloads_limits_the_trips(method):
    assert_optimum(shuttle([(0, 99)] * 3, max_reloads=2), 30, method=method)
    limited = shuttle([(0, 99)] * 3, max_reloads=1)
    assert_optimum(limited, None, method=method)
    (fault,) = check(limited, [schedule(limited, 0, [1, 4, 2, 4, 3])]).violations
    assert fault == "route 1: reloads 2 times, but max_reloads is 1"


def test_a_late_release_is_named_as_the_cause():
    result = assert_optimum(shuttle([(0, 20)], releases=(16,)), None)
    assert "release dates" in result.reasons[0]


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_trips_that_never_must_overlap_may_still_have_no_timetable(solver):
    # Each trip takes 10 and can leave from 0 to 15, so two fit and three do not.
    result = assert_optimum(shuttle([(0, 20)] * 3), None, solver=solver, aggregate_bound=False)
    assert result.statistics.timetable_cuts > 0


def test_without_any_deadline_goods_may_come_late():
    assert_optimum(shuttle([(0, None)] * 3, releases=(50,), count=2), 30, **BARE)


@pytest.mark.parametrize("method", ["bp", "compact"])
@pytest.mark.parametrize(("release", "cost"), [(12, 5), (13, None)])
def test_an_open_route_cannot_wait_for_goods_in_a_closed_depot(method, release, cost):
    nodes = [Node("D", "depot", 0, 0, [(0, 10)], 2), Node("c", "customer", 5, 0, release=release)]
    instance = Instance("closing", nodes, [VehicleType("van")], open_routes=True)
    assert_optimum(instance, cost, method=method)
    stops = [bp.Stop("D", 10, release), bp.Stop("c", 20, 20)]
    assert check(instance, [bp.Route("van", stops)]).ok == (cost is not None)


@pytest.mark.parametrize("method", ["heuristic", "savings"])
def test_heuristics_reload(method):
    result = bp.solve(shuttle([(0, 99)] * 3, releases=(40, 0, 20)), method=method, time_limit=0.2)
    assert result.objective == 30


@pytest.mark.parametrize("seed", range(8))
def test_trips_and_routes_reach_the_optimum(seed):
    instance, solver = draw_multi_trip(seed), ("highs", "gurobi")[seed % 2]
    assert isinstance(formulate(instance, by_trip=True), MultiTripFormulation)
    for by_trip in (True, False):
        assert_optimum(instance, optimum(instance), trip_columns=by_trip, solver=solver, **BARE)


@pytest.mark.parametrize("seed", range(8))
def test_release_dates_combine_with_loading_and_arrival_costs(seed):
    instance = draw_released(seed)
    assert_optimum(instance, optimum(instance), **BARE)


@pytest.mark.parametrize("seed", range(4))
def test_release_dates_combine_with_shifts_and_a_longest_duration(seed):
    instance = draw_released_shifts(seed)
    assert_optimum(instance, optimum(instance), **BARE)


@pytest.mark.parametrize("method", ["bp", "compact"])
def test_waiting_for_goods_is_paid_for(method):
    # The vehicle reaches c0, the depot, c1 and the depot at 5, 10, 35 and 40.
    instance = shuttle([(0, 9), (0, 99)], (0, 30), arrival_cost=1)
    assert_optimum(instance, 20 + 90, method=method)


@pytest.mark.parametrize("change", [{"fixed_cost": 1}, {"max_reloads": 1}, {"arrival_cost": 1}])
def test_trips_that_depend_on_their_route_are_no_columns(change):
    assert formulate(shuttle([(0, 99)] * 2, **change), by_trip=True).columns_are_routes


def test_a_checkpoint_keeps_the_rows_on_trips(tmp_path):
    instance, settings = draw_multi_trip(29, 8), BARE | {"checkpoint": tmp_path / "trips.ckpt"}
    first = bp.solve(instance, node_limit=2, **settings)
    assert first.stopped_by == "node_limit"
    assert first.statistics.timetable_cuts
    assert_optimum(instance, Oracle(instance).optimum.cost, resume=True, **settings)


def priced_trips(seed):
    """A labeller of trips, duals with prices on some moments, and every feasible trip."""
    instance, rng = draw_multi_trip(seed), np.random.default_rng(seed)
    network = formulate(instance, by_trip=True).networks[0]
    one_trip = instance.replace(fleet=[instance.fleet[0].replace(max_reloads=0)])
    clock, routes = network.resources[0], all_routes(one_trip, 0)
    trips = Columns.of(Column(path, cost) for path, cost in routes.items())
    periods = rng.uniform(0, [60, 30 * (seed % 3 > 0)], (seed % 4, 2))
    prices = {UnderWay(clock, a, a + b): rng.uniform(0, 9) for a, b in periods}
    duals = GaugedDuals.of(Duals.on_visits([0, *rng.uniform(0, 20, 5), 0]), prices)
    return Labeller(network, Neighbourhoods.nearest(network.cost, network.groups, 6)), duals, trips


@pytest.mark.parametrize("seed", range(20))
def test_labels_pay_for_the_periods_in_which_a_trip_is_under_way(seed):
    labeller, duals, trips = priced_trips(seed)
    priced = labeller.price(duals)
    assert priced.bound == pytest.approx(duals.reduced_costs(trips).min(initial=0))
    assert set(priced.columns) <= set(trips)


@pytest.mark.parametrize("seed", range(20))
def test_enumeration_keeps_a_stand_in_for_every_trip(seed):
    labeller, duals, trips = priced_trips(seed)
    clock = labeller.network.resources[0]
    kept = labeller.label_both_ways(duals, 5.0).routes(5.0, 1000)
    assert set(kept) <= set(trips)
    wanted = trips.take(duals.reduced_costs(trips) < 5.0)
    for trip, (end, duration, latest) in zip(wanted, clock.timings(wanted), strict=True):
        assert any(
            set(other.path) == set(trip.path)
            and other.cost <= trip.cost
            and own[2] >= latest
            and all(max(own[0], d + own[1]) <= max(end, d + duration) + 1e-9 for d in (0, latest))
            for other, own in zip(kept, clock.timings(kept), strict=True)
        )


def keeps_time(trips, order):
    free = 0
    for end, duration, latest in trips[list(order)]:
        if free > latest:
            return False
        free = max(end, free + duration)
    return True


def has_timetable(trips, vehicles):
    def one_can_drive(own):
        return any(keeps_time(trips, order) for order in permutations(own))

    return any(
        all(one_can_drive(np.flatnonzero(np.equal(choice, k))) for k in range(vehicles))
        for choice in product(range(vehicles), repeat=len(trips))
    )


def draw_timings(seed):
    """Trips in whole units of time, of which some must wait and some take none; and a fleet."""
    rng, vehicles = np.random.default_rng(seed), 1 + seed % 2
    first, duration, slack, wait = rng.integers(0, [[12], [8], [9], [3]], (4, 3 + 2 * vehicles))
    return np.c_[first + duration + wait, duration, first + slack].astype(float), vehicles


@pytest.mark.parametrize("seed", range(6))
def test_a_least_share_is_that_of_the_best_departure(seed):
    trips, _ = draw_timings(seed)
    periods = np.array([*combinations(range(28), 2), *((k + 0.5,) * 2 for k in range(28))])
    starts, ends = periods.T
    for (end, duration, latest), shares in zip(
        trips, _core.least_shares(trips, periods).T, strict=True
    ):
        leaves = np.arange(latest + 1)[:, None]
        returns = np.maximum(end, leaves + duration)
        overlaps = (np.minimum(returns, ends) - np.maximum(leaves, starts)).clip(min=0)
        is_away = (leaves < starts) & (starts < returns)
        each = np.where(starts < ends, overlaps / np.maximum(ends - starts, 1), is_away)
        assert shares == pytest.approx(each.min(axis=0))


def test_trips_that_overload_a_period_have_no_timetable():
    drawn = map(draw_timings, range(40))
    crowded = [(trips, n) for trips, n in drawn if overloads(trips, np.ones(len(trips)), n)]
    assert len(crowded) > 5
    assert not any(has_timetable(trips, vehicles) for trips, vehicles in crowded)


@pytest.mark.parametrize("seed", range(60))
def test_timetables_against_all_assignments(seed):
    trips, vehicles = draw_timings(seed)
    orders, _ = timetable(trips, vehicles)
    assert (orders is not None) == has_timetable(trips, vehicles)
    if orders is None:
        assert not has_timetable(trips[conflict(trips, vehicles)[0]], vehicles)
    else:
        assert sorted(trip for order in orders for trip in order) == list(range(len(trips)))
        assert len(orders) <= vehicles
        assert all(orders)
        assert all(keeps_time(trips, order) for order in orders)
