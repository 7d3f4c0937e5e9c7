"""The sums that tracing and tabulation find, against the resource itself on every short route."""

import gc
import math
import sys
from collections import namedtuple
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from itertools import pairwise, permutations
from random import Random

import numpy as np
import pytest

import bp
from instances.checker import custom
from instances.checker.tour import resolve
from instances.model.courses import course_of
from pricing.resources.finding_sums import attempt, implied_by
from pricing.resources.tabulated_sums import tabulated
from pricing.resources.traced_sums import traced
from tests.gallery.brute_force import script, tiny_instance
from tests.tanks import Tank

PLAIN = tiny_instance(3, customers=4)
DEMAND, DISTANCE = [node.demand for node in PLAIN.nodes], PLAIN.distance
Mode, HUB = IntEnum("Mode", "EMPTY FULL"), 2


class Rule:
    name = "rule"

    def __init__(self, start, step, allows=lambda state, head: True, **members):
        self.start, self._step, self._allows = lambda: start, step, allows
        vars(self).update(members)

    def extend(self, state, tail, head):
        state = self._step(state, tail, head)
        return (state, 0) if self._allows(state, head) else None

    def dominance_cost(self, state, other):
        return math.inf


def loaded(load, tail, head):
    return load + DEMAND[head]


def swallowing(load, tail, head):
    try:
        return int(load)
    except BaseException:
        return loaded(load, tail, head)


def dividing(level, tail, head):
    try:
        1 / (level - 2)
    except ZeroDivisionError:
        return level
    return level + 2


class Recording(Rule):
    most = 0

    def extend(self, state, tail, head):
        self.most = max(self.most, state)
        return super().extend(state, tail, head)


@cache
def route_through(open_routes, order):
    return bp.schedule(PLAIN.replace(open_routes=open_routes), 0, order)


def check_on_all_routes(instance, rule, way=traced):
    """No sum may refuse a route that the rule allows. Sums that say all allow no other."""
    implied, allowed = attempt(way, instance, rule), set()
    summed = instance.adding(*implied.sums)
    for order in (order for size in (1, 2, 3, 4) for order in permutations(range(1, 5), size)):
        path = [0, *order, *[0] * (not instance.open_routes)]
        course = course_of(rule, [(*leg, False) for leg in pairwise(path)])
        tour = resolve(summed, route_through(instance.open_routes, order))
        keeps_sums = not any(custom.violations(tour))
        assert keeps_sums >= course.is_feasible, order
        assert keeps_sums == course.is_feasible or implied.rest is rule, order
        assert implied.costs is not False or course.costs[-1] == 0
        allowed.add(keeps_sums)
    return implied, allowed


EXACT = {
    "capacity": Rule(0, loaded, lambda load, _: load <= 7),
    "strictly below": Rule(0, loaded, lambda load, _: 7 > load),  # noqa: SIM300
    "with a tolerance": Rule(0.0, loaded, lambda load, _: not load > 7 + 1e-9),
    "room left": Rule(7, lambda room, _, j: room - np.float64(DEMAND[j]), lambda r, _: r >= 0),
    "at the end": Rule(0, loaded, finish=lambda load: 0 if load <= 7 else None),
    "unloading at home": Rule(
        0, lambda x, i, j: loaded(x, i, j) if j else 0, lambda load, _: load <= 7
    ),
    "two limits and a counter": Rule(
        (0, 0, 0.0),
        lambda s, i, j: (s[0] + DEMAND[j], round(DISTANCE[i, j]) + s[1], s[2] + 0.1),
        lambda s, _: s[0] <= 9 and s[1] <= 60,
    ),
}
RELAXED = {
    "fractions": Rule(0, lambda d, i, j: d + DISTANCE[i, j], lambda d, _: d <= 55),
    "rounding": Rule(0, lambda load, _, j: load + 0.1, lambda load, _: load <= 0.3),
    "a share": Rule(0, loaded, lambda load, _: load / 11 <= 1),
    "by the tail": Rule(0, lambda x, i, _: x + 0.5 + (i == 2) + i // 3, lambda x, _: x <= 3),
    "a least load too": Rule(0, loaded, lambda load, j: load <= 7 and (j < 3 or load >= 3)),
    "growth": Rule(1, lambda x, _, j: 1.5 * x + DEMAND[j], lambda x, _: x / 2 <= 5),
    "a product": Rule(
        (0, 0), lambda s, _, j: (s[0] + 1, s[1] + s[0] ** 2), lambda s, _: s[0] < 5 and s[1] < 6
    ),
    "soft windows": script("soft_windows")["SoftWindows"](
        PLAIN.replace(nodes=[PLAIN.nodes[0].replace(windows=[(5, 110)]), *PLAIN.nodes[1:]]), 1
    ),
    "traffic": script("time_dependent")["Traffic"](PLAIN, [(40, 0.6), (80, 2), (math.inf, 1)]),
}
UNKNOWN = {
    "a conversion": Rule(0, lambda x, i, j: loaded(float(x), i, j), lambda x, _: x <= 7),
    "a reset": Rule(0, lambda x, i, j: 0 if j == 2 else loaded(x, i, j), lambda x, _: x <= 7),
    "isinstance": Rule(0, lambda x, _, j: x + (not isinstance(x, int)), lambda x, _: x <= 1),
    "type": Rule(0, lambda x, _, j: x + (type(x) is not int), lambda x, _: x <= 1),
    "a caught refusal": Rule(0, swallowing, lambda x, _: x <= 7),
    "a flag": Rule(False, lambda x, _, j: x is False, lambda x, j: x or j != 1),
    "barred arcs alone": Rule(0, lambda x, i, j: x, lambda _, j: j != 2),
    "a mode": Rule(
        (Mode.EMPTY, 0),
        lambda s, *_: (Mode.FULL, s[1] + (s[0] is not Mode.FULL)),
        lambda s, _: s[1] <= 1,
    ),
    "the tail's identity": Rule(0, lambda x, i, _: x + (i is not HUB), lambda x, _: x <= 2),
    "a later type": Rule(0, lambda x, *_: x + float(type(x) is not float), lambda x, _: x <= 1),
    "a caught error": Rule(0, dividing, lambda x, _: x <= 4),
    "a record": Recording(0, loaded, lambda x, _: x <= 7),
    "single precision": Rule(0, lambda x, *_: x + np.float32(1000.1), lambda x, _: x <= 3000.2998),
    "an infinite state": Rule(
        0,
        lambda x, i, j: x + (math.inf if (i, j) == (1, 2) else 1),
        finish=lambda x: 9 if x == math.inf else 0,
    ),
    "refills": Tank(PLAIN, 3),
}


@pytest.mark.parametrize("open_routes", [False, True])
@pytest.mark.parametrize("name", [*EXACT, *RELAXED, *UNKNOWN])
def test_the_sums_hold_on_every_route_and_replace_only_what_they_equal(name, open_routes):
    rule = (EXACT | RELAXED | UNKNOWN)[name]
    implied, allowed = check_on_all_routes(PLAIN.replace(open_routes=open_routes), rule)
    assert (implied.rest is None) == (name in EXACT)
    assert bool(implied.sums) == (name not in UNKNOWN)
    assert allowed == {True, False} or name in UNKNOWN or open_routes
    check_on_all_routes(PLAIN.replace(open_routes=open_routes), rule, tabulated)


@dataclass(frozen=True)
class Cargo:
    load: int
    label: str = "goods"


class Blind(Rule):
    def extend(self, load, tail, head):
        load = int(load) + DEMAND[head]
        return None if load > 7 else (load, 0)


CAPACITIES = {
    **{name: EXACT[name] for name in ("capacity", "room left", "at the end", "unloading at home")},
    "a conversion": UNKNOWN["a conversion"],
    "on leaving": Rule(0, lambda x, i, _: x + DEMAND[i], lambda x, _: x <= 7),
    "without a look at the tail": Blind(0, None),
    "a dataclass": Rule(
        Cargo(0), lambda c, _, j: Cargo(c.load + DEMAND[j]), lambda c, _: c.load < 8
    ),
    "a dictionary": Rule(
        {"kg": 7}, lambda s, _, j: {"kg": s["kg"] - DEMAND[j]}, lambda s, _: s["kg"] >= 0
    ),
    "an array with a counter": Rule(
        np.zeros(2), lambda s, _, j: s + np.array([DEMAND[j], j > 0]), lambda s, _: s[0] <= 7
    ),
}


@pytest.mark.parametrize("name", CAPACITIES)
def test_a_restated_capacity_is_a_sum_over_the_stops(name):
    implied, _ = check_on_all_routes(PLAIN, CAPACITIES[name], implied_by)
    demands = {node.id: node.demand for node in PLAIN.nodes[1:]}
    assert implied.sums == (bp.DeclaredResource("rule", per_node=demands, limit=7),)
    assert implied.rest is None


@pytest.mark.parametrize("way", [traced, tabulated])
@pytest.mark.parametrize("limit", [0.6, 0.7, 0.7 + 1e-9, 0.75])
def test_a_capacity_in_tenths_is_a_load_up_to_rounding(limit, way):
    rule = Rule(0, lambda x, _, j: x + DEMAND[j] / 10, lambda x, _: x <= limit)
    assert check_on_all_routes(PLAIN, rule, way)[0].is_only_loads


def test_a_frozen_dataclass_of_numbers_is_traced_unless_it_holds_more():
    @dataclass(frozen=True)
    class Load:
        kg: float

    class Weighed(Load):
        def __init__(self, kg):
            vars(self).update(kg=kg, twice=2 * kg)

    plain = Rule(Load(0), lambda s, _, j: Load(s.kg + DEMAND[j]), lambda s, _: s.kg <= 7)
    assert check_on_all_routes(PLAIN, plain)[0].rest is None
    more = Rule(Weighed(0), lambda s, _, j: Weighed(s.twice + DEMAND[j]), plain._allows)
    assert check_on_all_routes(PLAIN, more)[0].sums == ()


def test_a_table_finds_the_load_of_a_rule_that_does_more():
    barred = Rule(0, lambda x, i, j: math.fsum([x, DEMAND[j]]), lambda x, j: x <= 7 - 3 * (j == 2))
    paid = Rule(0, barred._step, lambda x, _: x <= 7, finish=lambda x: (x > 5 and 1) or 0)
    for rule in barred, paid:
        implied, _ = check_on_all_routes(PLAIN, rule, implied_by)
        assert (implied.sums[0].limit, implied.is_only_sums) == (7, False)
        assert implied.costs == (rule is paid)


def test_a_table_misses_no_arc_and_no_part_of_a_state():
    def by_the_tail(x, i, j):
        return float(x) + DEMAND[j] * ((i, j) != (3, 2))

    def marking(cargo, i, j):
        return Cargo(cargo.load + DEMAND[j], "heavy" if j == 1 else cargo.label)

    unseen = Rule(0, by_the_tail, lambda x, _: x <= 7)
    marked = Rule(Cargo(0), marking, lambda c, j: (c.label, j) != ("heavy", 2))
    for rule in unseen, marked:
        assert not check_on_all_routes(PLAIN, rule, implied_by)[0].is_only_sums


def test_a_number_that_is_set_back_at_home_is_not_overlooked_if_the_end_reads_it():
    rule = Rule(0, lambda x, _, j: j and x + DEMAND[j], finish=lambda x: 0 if x <= 3 else None)
    assert check_on_all_routes(PLAIN, rule)[1] == {True}


def test_a_rule_that_does_nothing_is_no_sum():
    idle = implied_by(PLAIN, Rule(0, lambda state, *_: state))
    assert (idle.sums, idle.rest, idle.costs) == ((), None, False)


def test_a_rule_that_lets_no_route_end_is_not_replaced():
    rule = Rule(0, lambda x, *_: x, finish=lambda x: 0 if x < 0 else None)
    assert check_on_all_routes(PLAIN, rule)[0].rest is rule


@pytest.mark.parametrize("capacity", range(5, 16))
def test_a_share_of_a_capacity_allows_a_full_load(capacity):
    check_on_all_routes(PLAIN, Rule(0, loaded, lambda load, _: load / capacity <= 1))
    check_on_all_routes(PLAIN, Rule(0, loaded, lambda load, _: 0.1 * load < 0.1 * capacity))


def test_a_sum_allows_for_the_rounding_of_a_distant_origin():
    rule = Rule(0, lambda x, *_: x + 1e-4, lambda x, _: x + 1.7e12 <= 1.7e12)
    assert check_on_all_routes(PLAIN, rule)[0].sums[0].limit >= 1e-4


def test_tracing_leaves_no_mark_on_the_resource_or_the_interpreter():
    rule, before = Recording(0, loaded), sys.gettrace()
    attempt(traced, PLAIN, rule)
    assert (type(rule.most), sys.gettrace()) == (int, before)


def test_a_finaliser_that_ends_the_watch_on_code_ends_tracing(monkeypatch):
    class Passing:
        def __del__(self):
            self.is_gone = True

    monkeypatch.setattr(sys, "unraisablehook", lambda _: None)
    rule = Rule(0, lambda x, *_: Passing() and x + 1, lambda x, _: x <= 2)
    assert attempt(traced, PLAIN, rule).sums == ()
    assert gc.isenabled()


def test_equal_states_of_two_kinds_are_both_followed():
    Fast, Slow = namedtuple("Fast", "level"), namedtuple("Slow", "level")
    rule = Rule(0, None, finish=lambda state: 0 if isinstance(state, Slow) else 5)
    rule.extend = lambda *_: [(Fast(1), 0), (Slow(1), 1)]
    assert course_of(rule, [(0, 1, False)]).costs[-1] == 1


def random_rule(rng):
    """Sums, waits, slopes and comparisons, whose numbers often tie."""
    unit, sign = rng.choice([1, 1, 0.1]), rng.choice([1, -1])
    start, slope = unit * rng.choice([0, 3]), rng.choice([1, 1, 1, 2, 0.5])
    uses = [[unit * rng.randint(0, 3) for _ in range(5)] for _ in range(5)]
    by_stop = rng.random() < 0.4
    waits, edge = rng.random() < 0.3, unit * rng.randint(1, 6)
    lows = [start + unit * rng.randint(0, 4) for _ in range(5)]
    highs = [start + unit * rng.choice([5, 7, 7, 7, math.inf]) for _ in range(5)]
    compare = rng.choice([lambda a, b: a <= b, lambda a, b: a < b, lambda a, b: a != b])

    def step(state, tail, head):
        level = sign * state + uses[0 if by_stop else tail][head]
        level = edge + slope * (level - edge) if slope != 1 and level > edge else level
        return sign * (max(level, lows[head]) if waits else level)

    per, shift = rng.choice([(1, 0), (1, 0), (7, 0), (0.3, 0), (11, 0.1), (3, 1e6)])

    def allows(state, head):
        if per == 1:
            return compare(sign * state, highs[head])
        return compare(sign * state / per + shift, highs[head] / per + shift)

    return Rule(sign * start, step, allows)


def random_loads(rng):
    """Two sums over the stops, with limits anywhere, and now and then an arc that differs."""
    unit, sign = rng.choice([1, 0.1, 1 / 7]), rng.choice([1, -1])
    uses = [[unit * rng.randint(0, 3) * (k > 0) for k in range(5)] for _ in range(2)]
    most = [unit * rng.randint(2, 7) for _ in range(2)]
    odd, where = (rng.randint(0, 9), rng.randint(0, 4)), rng.choice([range(5), [0], [1, 2]])

    def step(state, tail, head):
        share = sign * (1 if (tail, head) != odd else 0.5)
        return tuple(x + share * own[head] for x, own in zip(state, uses, strict=True))

    def allows(state, head):
        return head not in where or all(sign * x <= y for x, y in zip(state, most, strict=True))

    return Rule((0, 0), step, allows)


@pytest.mark.parametrize(("way", "draw"), [(traced, random_rule), (tabulated, random_loads)])
@pytest.mark.parametrize("count", [40, pytest.param(1500, marks=pytest.mark.exhaustive)])
def test_the_sums_of_random_rules_hold_on_every_route(way, draw, count):
    kinds = set()
    for seed in range(count):
        instance = PLAIN.replace(open_routes=seed % 3 == 0)
        implied, _ = check_on_all_routes(instance, draw(Random(seed)), way)
        kinds.add((bool(implied.sums), implied.rest is None))
    assert {(True, True), (True, False), (False, False)} <= kinds
