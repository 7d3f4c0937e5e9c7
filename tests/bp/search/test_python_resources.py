"""The forms of a Python resource: choices, backward forms and clocks, and what results show."""

import io
import math
from functools import partial
from itertools import accumulate, product
from typing import NamedTuple

import numpy as np
import pytest
from rich.console import Console

import bp
from bp.results.report import print_report
from bp.search import node as search_node
from bp.settings import SWITCHES
from experiments.soak import python_resources
from experiments.soak.oracle import Oracle
from tests.gallery.brute_force import least_cost, script, tiny_instance
from tests.tanks import Tank, TwoWayTank, cost_with, timeless

SoftWindows = script("soft_windows")["SoftWindows"]


def solved(instance, seed):
    rng = np.random.default_rng(seed)
    switches = {name: bool(rng.random() < 0.7) for name in SWITCHES}
    switches |= {"ruin_recreate": seed % 4 == 0, "local_search": False}
    result = bp.solve(instance, solver=("highs", "gurobi")[seed % 2], **switches)
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.objective is None else result.objective


@pytest.mark.parametrize("seed", range(6))
def test_several_successors_give_the_enumerated_optimum(seed):
    plain = timeless(seed)
    expected = least_cost(plain, partial(cost_with, Tank(plain, 4), plain))
    for kind in (Tank, TwoWayTank):
        assert solved(plain.adding(kind(plain, 4)), seed) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(30))
def test_code_that_restates_a_declared_resource_or_the_clock_keeps_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(python_resources, "_COMPILED", 0)
    declared = python_resources.draw_instance(seed)
    best = Oracle(declared).optimum
    found = solved(python_resources.in_python(declared), seed)
    assert found == pytest.approx(best.cost if best else math.inf)


class Tenths:
    """A capacity without a tolerance, so the order of its stops decides whether a load fits."""

    name = "load"

    def __init__(self, instance, limit, convert=lambda load: load):
        self.demands, self.limit = [node.demand / 10 for node in instance.nodes], limit
        self.convert = convert

    def start(self):
        return 0.0

    def extend(self, load, tail, head):
        load = self.convert(load) + self.demands[head]
        return (load, 0.0) if load <= self.limit else None

    def dominance_cost(self, load, other):
        return 0.0 if load <= other else math.inf

    def cost_of(self, instance, path):
        *_, load = accumulate(self.demands[node] for node in path)
        return instance.distance[path[:-1], path[1:]].sum() if load <= self.limit else math.inf


@pytest.mark.parametrize("count", [8, pytest.param(150, marks=pytest.mark.exhaustive)])
def test_a_search_that_leaves_rounding_out_begins_again_where_it_decides(count, monkeypatch):
    searches, assemble = [], search_node.assemble

    def noting(problem, *arguments, lenient):
        searches[-1].append(lenient)
        return assemble(problem, *arguments, lenient=lenient)

    monkeypatch.setattr(search_node, "assemble", noting)
    for seed, limit in product(range(count), (0.6, 0.7 + 1e-9, 0.9 - 1e-9)):
        plain, steps = timeless(seed, 6), []
        rule = Tenths(plain, limit, *[float] * (seed % 3 == 0))
        expected = least_cost(plain, partial(rule.cost_of, plain))
        searches.append([])
        chosen = {"solver": ("highs", "gurobi")[seed % 2], "local_search": seed % 4 == 0}
        result = bp.solve(plain.adding(rule), listeners=[steps.append], **chosen)
        assert (result.status, result.objective) == ("optimal", pytest.approx(expected))
        bounds = [step.bound for step in steps if step.bound is not None]
        assert bounds == sorted(bounds)
        assert searches[-1] == [True] or limit != 0.7 + 1e-9
        if len(searches[-1]) > 1:
            searches.append([])
            assert bp.solve(plain.adding(rule), node_limit=1, **chosen).statistics.nodes == 1
    assert [True, False] in searches


@pytest.mark.parametrize("seed", range(4))
def test_all_labellers_agree_in_one_direction_and_in_two(seed):
    plain = timeless(seed, 6)
    prizes = np.random.default_rng(seed).uniform(5, 40, 7)
    duals, bounds = bp.Duals.on_visits([0, *prizes[1:]]), []
    for kind in (Tank, TwoWayTank):
        (part,) = bp.subproblems(bp.Orders.of(plain.adding(kind(plain, 3))))
        assert part.network.joins_exactly == (kind is TwoWayTank)
        for pricer in (
            bp.Labeller,
            bp.PythonLabeller,
            partial(bp.PythonLabeller, bidirectional=True),
        ):
            bounds.append(pricer(part.network).price(duals).bound)
    assert bounds == pytest.approx([bounds[1]] * 6)
    assert bounds[0] < 0


class Counted:
    """Counts the calls of its extension function. Its state is a tally, which hides the sum."""

    name = "stops"

    def __init__(self, limit):
        self.limit, self.calls = limit, []

    def start(self):
        return frozenset()

    def extend(self, stops, tail, head):
        self.calls.append((stops, tail, head))
        return (stops | {len(stops)}, 0.0) if len(stops) < self.limit else None

    def dominance_cost(self, stops, other, tolerance=0.5):
        assert tolerance == 0.5
        return 0.0 if stops <= other else math.inf


def test_the_interpreter_is_spared_what_it_has_answered_and_what_does_not_bind():
    vans, calls = bp.example("classic-vans"), {}
    duals = bp.Duals.on_visits([0] + [60] * len(vans.customers))
    for limit in (3, 99):
        (part,) = bp.subproblems(bp.Orders.of(vans.adding(rule := Counted(limit))))
        labeller = bp.Labeller(part.network)
        best = labeller.price(duals, most=1).columns[0]
        calls[limit] = len(rule.calls)
        assert (len(best.path) == 2) == (limit == 3)
        labeller.price(duals, most=1)
        assert len(rule.calls) - calls[limit] <= calls[limit] / 2
    assert calls[99] < calls[3] / 5


@pytest.mark.parametrize(
    ("method", "wrong"),
    [
        ("join_cost", lambda node, level, needed: 0.0 if level > needed else None),
        ("join_cost", lambda node, level, needed: 0.0),
        ("backward_dominance_cost", lambda needed, other: 0.0),
        ("dominance_cost", lambda level, other, node: 0.0 if node > 1 else math.inf),
    ],
)
def test_a_wrong_join_or_dominance_rule_gets_a_counterexample(method, wrong):
    plain = timeless(1, 3)
    tank = TwoWayTank(plain, 4)
    assert bp.find_counterexample(plain, tank) is None
    setattr(tank, method, wrong)
    found = bp.find_counterexample(plain, tank)
    assert (found.method, method in str(found)) == (method, True)
    assert found.claimed != found.extra


def test_joins_are_tested_on_open_routes_too():
    plain = timeless(1, 3).replace(open_routes=True)
    tank = TwoWayTank(plain, 4)
    assert bp.find_counterexample(plain, tank) is None
    tank.finish = lambda level: 1.0
    assert bp.find_counterexample(plain, tank).method == "join_cost"


def test_half_a_backward_form_is_refused():
    tank = Tank(plain := timeless(0))
    tank.start_backward = tank.start
    with pytest.raises(bp.InputError, match="tank: its backward form lacks extend_backward, "):
        plain.adding(tank)


@pytest.fixture(scope="module")
def late():
    plain = tiny_instance(1)
    instance = plain.adding(SoftWindows(plain, 0.01))
    return plain, instance, bp.solve(instance, solver="highs")


def test_the_schedule_is_that_of_the_users_clock(late):
    plain, instance, result = late
    stops = result.to_frame("stops")
    closes = [plain.nodes[plain.index(id)].windows[0][1] for id in stops.node]
    assert list(stops.start) == list(stops.lateness_state)
    assert list(stops.lateness_cost) == pytest.approx(0.01 * np.maximum(0, stops.start - closes))
    assert stops.lateness_cost.sum() == pytest.approx(result.costs["resources"]) != 0
    assert "outside its windows" in bp.check(plain, result).violations[0]
    first = result.routes[0]
    assert bp.schedule(instance, 0, [plain.index(s.node) for s in first.stops[1:-1]]) == first


def test_the_checker_holds_a_route_to_the_users_clock(late):
    _, instance, result = late
    route = result.routes[0].to_dict()
    route["stops"][1]["start"] -= 1
    routes = [bp.Route.from_dict(route), *result.routes[1:]]
    (fault,) = bp.check_routes(instance, routes).violations
    assert fault.startswith("route 1: stop 2")
    assert "but by the lateness from" in fault


def test_a_clock_may_be_faster_than_the_matrix():
    plain = tiny_instance(0)
    slow = plain.replace(fleet=[plain.fleet[0].replace(speed=1e-3)])
    assert bp.solve(slow).status == "infeasible"
    expected = bp.solve(plain.adding(clock := SoftWindows(plain, 1))).objective
    assert bp.solve(slow.adding(clock)).objective == pytest.approx(expected)


@pytest.mark.parametrize(
    ("changes", "count", "message"),
    [
        ({}, 2, "vehicle 'van' can have one clock"),
        ({"days": [(0, 100)]}, 1, "the built-in clock, which days needs"),
        ({"fleet": [bp.VehicleType("van", arrival_cost=1)]}, 1, "arrival_cost of vehicle 'van'"),
    ],
)
def test_a_clock_is_refused_beside_rules_of_the_built_in_one(changes, count, message):
    plain = tiny_instance(0)
    with pytest.raises(bp.InputError, match=message):
        plain.replace(**changes).adding(*[SoftWindows(plain, 1)] * count)


class Visits(NamedTuple):
    count: int
    seen: frozenset


class Seen:
    name = "seen"

    def start(self):
        return Visits(0, frozenset())

    def extend(self, state, tail, head):
        return Visits(state.count + 1, state.seen | {head}), 0.0

    def dominance_cost(self, state, other):
        return 0.0


@pytest.fixture(scope="module")
def shown():
    plain = timeless(2)
    stops = bp.DeclaredResource("stops", per_node={n.id: 1 for n in plain.nodes[1:]}, limit=3)
    instance = plain.adding(Tank(plain, 3), Seen(), stops)
    return instance, bp.solve(instance, solver="highs")


def test_a_result_keeps_the_states_and_costs_through_a_file(shown, tmp_path):
    instance, result = shown
    result.write(tmp_path / "result.json")
    assert bp.Result.read(tmp_path / "result.json").measures == result.measures
    for route, measures in zip(result.routes, result.measures, strict=True):
        path, (tank, seen, stops) = (
            [instance.index(s.node) for s in route.stops],
            measures.resources,
        )
        assert tank.cost + measures.distance == pytest.approx(
            cost_with(instance.resources[0], instance, path)
        )
        assert tank.measure == 3 - tank.states[-1]
        assert seen.states[1] == {"count": 1, "seen": (path[1],)}
        assert stops.states[:-1] == tuple(range(len(path) - 1))
    assert {"tank_state", "tank_cost", "seen_count"} <= set(result.to_frame("stops"))
    routes = result.to_frame("routes")
    assert routes.tank_cost.sum() == pytest.approx(result.costs["resources"]) != 0
    assert routes.stops_measure.sum() == len(instance.customers)


def test_the_report_and_the_plot_show_the_states(shown):
    instance, result = shown
    print_report(instance, result, console := Console(file=io.StringIO(), width=200))
    states = result.measures[0].resources[0].states
    assert " > ".join(map(str, states)) in console.file.getvalue()
    levels, costs = bp.plots.resource(instance, result).axes
    assert tuple(levels.lines[0].get_ydata()) == states
    assert sum(line.get_ydata()[-1] for line in costs.lines) == result.costs["resources"]
    assert bp.plots.resource(instance, result, "seen", title="").axes[0].get_ylabel() == "count"
    with pytest.raises(bp.InputError, match=r"name: unknown value 'tnk'.*tank"):
        bp.plots.resource(instance, result, "tnk")


def test_a_state_that_contains_itself_is_stored_to_some_depth():
    state = [math.inf]
    state.append(state)
    measures = bp.ResourceMeasures("loop", [state], [0], 0)
    assert measures.states[0][1][1][0] == "inf"
    assert bp.ResourceMeasures("loop", measures.states, [0], 0) == measures
