"""Several depots, shifts, limits on duration, a type's own matrices, and allowed types."""

import math
import pickle
from itertools import pairwise, permutations
from random import Random

import numpy as np
import pytest

import bp
from bp import InputError, Instance, Node, VehicleType
from bp.heuristics.pyvrp.local_search import LocalSearch
from experiments.soak.depots import draw_depots
from experiments.soak.enumeration import all_routes, optimum
from instances import check
from pricing.evaluator import Evaluator
from pricing.resources.duration import Duration
from tests.pricing.listed_routes import assert_pricing_is_exact


def line(*fleet, a=None, b=None, east=None, **rules):
    """The depots W and E at 0 and 30, with the customers a and b at 10 and 20."""
    nodes = (
        Node("W", "depot", 0, 0),
        Node("a", "customer", 10, 0, **a or {}),
        Node("b", "customer", 20, 0, **b or {}),
        Node("E", "depot", 30, 0, **east or {}),
    )
    return Instance("line", nodes, fleet, **rules)


def van(name="van", start="W", **fields):
    return VehicleType(name, start=start, **fields)


KNOWN = pytest.mark.parametrize(
    ("instance", "objective"),
    [
        (line(van(end="E")), 30),
        (line(van(), van("other", "E"), a={"vehicles": ["other"]}, b={"vehicles": ["van"]}), 80),
        (line(van(shift=(5, 30)), van("other", "E", fixed_cost=1, max_duration=25)), 41),
        (line(van(distance=2 - 2 * np.eye(4)), van("other", "E")), 6),
        (line(van(max_duration=40), a={"windows": [(50, 55)]}, b={"windows": [(90, 95)]}), 60),
        (line(van(max_duration=65), a={"windows": [(50, 55)]}, b={"windows": [(90, 95)]}), 40),
    ],
)


@KNOWN
def test_pyvrp_is_told_the_rules(instance, objective):
    best, *_ = LocalSearch(instance, seed=0).run(100, seconds=60)
    assert check(instance, best).objective == pytest.approx(objective)


@KNOWN
@pytest.mark.parametrize("method", ["bp", "compact", "heuristic", "savings"])
def test_every_method_keeps_the_rules(instance, objective, method):
    result = bp.solve(instance, method=method, time_limit=0.1 if method == "heuristic" else 60)
    assert result.objective == pytest.approx(objective)


def test_the_departure_is_put_off_no_further_than_it_must_be():
    instance = line(
        van(max_duration=45), a={"windows": [(20, 22), (70, 80)]}, b={"windows": [(85, 95)]}
    )
    route = bp.schedule(instance, 0, [1, 2])
    assert [stop.start for stop in route.stops] == [60, 70, 85, 105]
    assert check(instance, [route])


def test_an_open_route_ends_its_shift_with_its_last_service():
    def status(ends):
        return bp.solve(line(van(shift=(0, ends)), b={"service": 5}, open_routes=True)).status

    assert (status(25), status(24)) == ("optimal", "infeasible")


def test_only_the_closing_of_the_last_depot_counts():
    assert (
        bp.solve(line(van(end="E"), east={"windows": [(50, 60)]})).routes[0].stops[-1].start == 30
    )
    assert bp.solve(line(van(end="E"), east={"windows": [(0, 29)]})).status == "infeasible"


@pytest.mark.parametrize(
    ("instance", "violation"),
    [
        (line(van(start="E", end="W")), "begins at 'W', but its vehicle starts from 'E'"),
        (line(van(end="E")), "ends at 'W', but its vehicle must end at 'E'"),
        (line(van(shift=(1, 99))), "departs at 0, before its shift begins at 1"),
        (line(van(shift=(0, 39))), "ends at 40, after its shift ends at 39"),
        (line(van(max_duration=39)), "lasts for 40, but max_duration is 39"),
        (line(van(), a={"vehicles": []}), "vehicle 'van' may not serve this customer"),
        (line(van(duration=np.full((4, 4), 11))), "cannot be there before 11"),
        (line(van(distance=np.full((4, 4), math.inf))), "the arc to it from 'W' is forbidden"),
    ],
)
def test_the_checker_names_each_rule(instance, violation):
    route = bp.schedule(line(van()), 0, [1, 2])
    assert any(violation in line for line in check(instance, [route]).violations)


def test_an_own_matrix_may_allow_what_the_instance_forbids():
    instance = line(van(distance=1 - np.eye(4)), van("other"), distance=np.full((4, 4), math.inf))
    assert bp.solve(instance).objective == 3


def test_own_matrices_are_stored_and_follow_their_nodes():
    matrix = [[0, 1, 2, None], [4, 0, 5, 6], [7, 8, 0, 9], [1, 2, 3, 0]]
    instance = line(van(distance=matrix, shift=(1, None)), a={"vehicles": ["van"]})
    assert (
        Instance.from_dict(instance.to_dict()) == pickle.loads(pickle.dumps(instance)) == instance
    )
    assert instance != instance.replace(fleet=[instance.fleet[0].replace(distance=None)])
    fewer = instance.replace(nodes=[instance.nodes[k] for k in (2, 0)])
    assert fewer.distances(0).tolist() == [[0, 7], [2, 0]]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: line(van(start=None)), "start: is needed, as there are several depots"),
        (lambda: line(van(end="a")), "vehicle 'van': end: 'a' is no depot"),
        (lambda: line(van(end="E"), open_routes=True), "end: an open route has none"),
        (lambda: line(van(), a={"vehicles": ["vna"]}), "node 'a': vehicles: unknown vehicle 'vna'"),
        (lambda: line(van(distance=[[0]])), "vehicle 'van': distance: expected 4 rows"),
        (
            lambda: van(duration=[[0, -1], [1, 0]]),
            "duration: row 1: column 2: must not be negative",
        ),
        (lambda: van(shift=(5, 4)), "shift: ends at 4, before it begins at 5"),
    ],
)
def test_bad_data_is_refused_with_its_place(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_types_that_a_customer_tells_apart_are_not_merged():
    fleet = van(count=1), van("twin", count=1), van("third", count=1)
    result = bp.solve(line(*fleet, a={"vehicles": ["van", "twin"]}, b={"vehicles": ["third"]}))
    assert result.objective == 60


def test_the_reasons_name_the_rules():
    fleet = van(max_duration=15), van("other", "E"), van("late", "E", shift=(9, 99))
    instance = line(*fleet, a={"vehicles": ["van", "late"]}, east={"windows": [(0, 8)]})
    reason = bp.solve(instance).reasons[0]
    assert "van: no route to it keeps the max_duration" in reason
    assert "other: it is not among the customer's vehicles" in reason
    assert "late: its depots are closed" in reason


def test_a_departure_that_may_be_put_off_is_refused_beside_arrival_costs():
    vehicle = van(max_duration=50, arrival_cost=1)
    assert bp.solve(line(vehicle)).status == "optimal"
    with pytest.raises(InputError, match="cannot solve max_duration with arrival_cost"):
        bp.solve(line(vehicle, a={"windows": [(50, 60)]}))


def test_shifts_may_be_timestamps():
    day = 1_700_000_000_000
    late = {"windows": [(day + 500, day + 510)]}
    result = bp.solve(line(van(shift=(day, day + 900), max_duration=40), a=late))
    assert (
        result.objective,
        result.routes[0].stops[-1].start - result.routes[0].stops[0].start,
    ) == (40, 40)


@pytest.mark.parametrize("longest", [1e12, 2.0**63])
@pytest.mark.parametrize("method", ["bp", "compact", "heuristic"])
def test_a_huge_duration_is_no_limit(longest, method):
    instance = line(van(max_duration=longest), a={"windows": [(50, 55), (70, 75)]})
    result = bp.solve(instance, method=method, time_limit=0.1 if method == "heuristic" else 60)
    assert result.objective == 40


def test_a_duration_binds_where_only_reloading_makes_a_route_so_long():
    def status(longest):
        instance = line(
            van(count=1, compartments=[1], handling_time=100, max_duration=longest),
            a={"boxes": [1], "windows": [(11, None)]},
            b={"boxes": [1]},
        )
        yard = Node("yard", "warehouse", 15, 0)
        return bp.solve(instance.replace(nodes=[*instance.nodes, yard])).status

    assert (status(340), status(339)) == ("optimal", "infeasible")


def test_the_schedule_shows_depots_and_shifts():
    instance = line(van(end="E", shift=(5, 35)))
    (ax,) = bp.plots.schedule(instance, bp.solve(instance)).axes
    assert [each.get_text() for each in ax.get_yticklabels()] == ["Depot W", "a", "b", "Depot E"]
    (shifts,) = (bars for bars in ax.containers if bars.get_label() == "Shift")
    assert [(bar.get_x(), bar.get_width()) for bar in shifts] == [(5, 30)] * 2


def test_pricing_takes_in_a_duration_that_the_legs_alone_exceed():
    instance = line(van(max_duration=30), a={"windows": [(11, 99)]})
    network = bp.subproblems(bp.Orders.of(instance))[0].network
    priced = bp.Labeller(network).price(bp.Duals.on_visits([0, 25, 50]))
    assert (priced.bound, priced.columns[0].path) == (-5, (1,))


class Toll:
    """Charges 7 for arriving at the depot E."""

    name = "toll"

    def start(self):
        return 0

    def extend(self, state, tail, head):
        return state, 7.0 * (head == 3)

    def dominance_cost(self, state, other):
        return 0.0


def test_a_python_resource_and_its_measure_see_each_types_depots():
    instance = line(van(end="E"), van("other")).adding(Toll())
    assert bp.find_counterexample(instance, Toll()) is None
    assert bp.solve(instance).objective == 37
    assert bp.solve(instance.adding(bp.Sum(measures={"toll": 1}) <= 0)).objective == 40


@pytest.mark.parametrize("seed", range(10))
def test_the_duration_joins_exactly_and_is_the_least_over_all_departures(seed):
    random = Random(seed)
    legs = np.reshape(random.choices(range(6), k=25), (5, 5))
    windows = [(0, 60), *((a, a + random.randint(0, 15)) for a in random.sample(range(30), 4))]
    resource = Duration(legs, windows, last_departure=20, limit=random.randint(8, 25))

    def keeps(route, departure):
        time = departure
        for tail, head in pairwise(route):
            if (time := max(time + legs[tail, head], windows[head][0])) > windows[head][1]:
                return None
        return time - departure <= resource.limit

    def follow(step, state, arcs):
        for arc in arcs:
            state = state and (step(state, *arc) or [None])[0]
        return state

    for route in ((0, *path, 0) for size in (2, 3) for path in permutations(range(1, 5), size)):
        arcs = list(pairwise(route))
        fits = follow(resource.extend, resource.start(), arcs) is not None
        if keeps(route, 0) is not None:
            assert fits == any(keeps(route, departure) for departure in range(21))
        for split, vertex in enumerate(route[:-1]):
            ahead = follow(resource.extend, resource.start(), arcs[:split])
            behind = follow(resource.extend_backward, resource.start_backward(), arcs[split:][::-1])
            assert fits == bool(ahead and behind and not resource.join_cost(vertex, ahead, behind))


@pytest.mark.parametrize("seed", range(24))
def test_pricing_and_the_search_agree_with_enumeration(seed):
    instance = draw_depots(seed)
    for part in bp.subproblems(bp.Orders.of(instance), split_bands=False):
        routes, evaluator = all_routes(instance, part.vehicle), Evaluator(part.network)
        assert {path: evaluator.cost(path) for path in routes} == pytest.approx(routes)
        assert_pricing_is_exact(instance, part, np.random.default_rng(seed))
    result = bp.solve(instance, local_search=False, ruin_recreate=False)
    assert result.objective == pytest.approx(optimum(instance))
