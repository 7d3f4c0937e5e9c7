"""Resources that Numba compiles. Each takes about a second, so they are few."""

import gc
import math
import pickle
import sys
import weakref
from functools import partial
from itertools import product
from types import ModuleType
from typing import NamedTuple

import cloudpickle
import pytest

import bp
from tests.gallery.brute_force import least_cost, solved_cost
from tests.tanks import Tank, TwoWayTank, cost_with, timeless

PLAIN = timeless(4)


def test_without_numba_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    with pytest.raises(bp.InputError, match=r"tank: compiling needs Numba.*bp-routing\[numba\]"):
        bp.compiled(Tank(PLAIN))


@pytest.fixture
def numba():
    pytest.importorskip("numba")


@pytest.mark.usefixtures("numba")
def test_choices_and_joins_give_the_enumerated_optimum_without_the_interpreter():
    tank = bp.compiled(TwoWayTank(PLAIN, 4))
    expected = least_cost(PLAIN, partial(cost_with, tank, PLAIN))
    assert solved_cost(PLAIN.adding(tank)) == pytest.approx(expected)
    assert bp.solve(PLAIN.adding(tank)).objective == pytest.approx(expected)

    (part,) = bp.subproblems(bp.Orders.of(PLAIN.adding(tank)))
    duals, labeller, called = bp.Duals.on_visits([0] + [30] * 5), bp.Labeller(part.network), set()
    sys.setprofile(lambda frame, *_: called.add(frame.f_code.co_filename))
    try:
        bound = labeller.price(duals).bound
    finally:
        sys.setprofile(None)
    assert Tank.extend.__code__.co_filename not in called
    assert bound == pytest.approx(bp.PythonLabeller(part.network).price(duals).bound)

    # Numba keeps its code for ever, which must not keep the user's data.
    data = weakref.ref(tank.burns)
    del tank, part, labeller
    for _ in range(2):
        gc.collect()
    assert data() is None


class Carried(NamedTuple):
    load: float
    has_turned: bool


def toll(head):
    return 2 if head in {1, 2} else 0


class Notebook:
    """Reads a global instance and a set, calls helpers, and starts from an integer."""

    name = "load"

    def __init__(self, limit):
        self.limit, self.last = limit, {3, 4}

    def fits(self, load):
        return load <= self.limit

    def start(self):
        return Carried(0, False)

    def extend(self, state, tail, head):
        load = state.load + PLAIN.nodes[head].demand / 2
        if self.fits(load):
            return Carried(load, state.has_turned or head in self.last), toll(head)

    def finish(self, state):
        return 5 if state.has_turned else 0

    def dominance_cost(self, state, other, node):
        return math.inf if state.load > other.load else 5.0 * (state.has_turned > other.has_turned)


@pytest.mark.usefixtures("numba")
def test_a_notebooks_class_compiles_as_written_and_follows_its_data():
    rule = bp.compiled(plain := Notebook(5))
    kernels, costs = rule.current_kernels(), []
    for limit in (5, 3):
        rule.limit = limit
        costs.append(solved_cost(PLAIN.adding(rule)))
        assert costs[-1] == pytest.approx(solved_cost(PLAIN.adding(plain)))
        assert (rule.current_kernels() is kernels) == (limit == 5)
    assert costs[0] < costs[1]
    assert pickle.loads(cloudpickle.dumps(rule)).limit == 3


class Faulty:
    name = "faulty"

    def __init__(self, **members):
        self.by_stop, self.by_id = [0.0, 1.0], {"c1": 1}
        vars(self).update(members)

    def start(self):
        return 0

    def extend(self, stops, tail, head):
        return stops + 1, self.by_stop[stops]

    def dominance_cost(self, stops, other):
        return math.inf


class ReadsADictionary(Faulty):
    def extend(self, stops, tail, head):
        return stops, self.by_id["c1"]


@pytest.mark.usefixtures("numba")
@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (Faulty(start=frozenset), "start: a state must be made of numbers and tuples"),
        (ReadsADictionary(), "extend: self.by_id is a dict that makes no array of numbers"),
        (Faulty(extend=lambda s, i, j: (PLAIN.lenght, 0)), "extend: .*PLAIN has no attribute"),
        (Faulty(extend=lambda s, i, j: ((s, s), 0)), "extend: every state must have the form"),
        (Faulty(extend=lambda s, i, j: (s.load, 0)), r"extend: Unknown attribute 'load'.*line \d+"),
        (Faulty(dominance_cost=lambda a, b: a <= b), "dominance_cost: a cost must be a number"),
    ],
)
def test_what_numba_cannot_type_is_named(rule, message):
    with pytest.raises(bp.InputError, match=f"resource faulty: cannot compile {message}"):
        bp.compiled(rule)


@pytest.mark.usefixtures("numba")
def test_an_error_in_compiled_code_is_raised_by_the_plain_method():
    (part,) = bp.subproblems(bp.Orders.of(PLAIN.adding(bp.compiled(Faulty()))))
    with pytest.raises(IndexError, match="list index out of range"):
        bp.Labeller(part.network).price(bp.Duals.on_visits([0] + [50] * 5))


@pytest.mark.usefixtures("numba")
def test_an_integer_that_outgrows_its_bits_is_an_error_and_a_module_is_followed():
    data = ModuleType("data")
    data.first = 60
    rule = bp.compiled(Faulty(extend=lambda seen, _, head: (seen | 1 << data.first + head, 0)))
    with pytest.raises(bp.InputError, match="compiled integers have only 64 bits"):
        bp.solve(PLAIN.adding(rule))
    data.first = 50
    assert not rule._kernels.is_current()


@pytest.mark.exhaustive
@pytest.mark.usefixtures("numba")
def test_compiled_integers_give_pythons_answer_or_none():
    from pricing.resources.jit.constants import Constants

    def add_in_place(a, b):
        a += b
        return a

    numbers = [0, 1, -1, 3, -7, 62, 63, 64, 70, 2**31, 2**32 + 1, 2**62, -(2**62), 2**63 - 1]
    functions = [add_in_place, lambda a, b: a - b, lambda a, b: a * b]
    shifts = [lambda a, b: a << b, lambda a, b: a >> b, lambda a, b: a**b]
    for plain in functions + shifts:
        fast = called_from_python(Constants().read(lambda plain=plain: plain, "plain"))
        for a, b in product(numbers, [n for n in numbers if plain in functions or 0 <= n < 99]):
            if -(2**63) <= (answer := plain(a, b)) < 2**63:
                assert fast(a, b) == answer
            else:
                with pytest.raises(OverflowError):
                    fast(a, b)


def called_from_python(function):
    return sys.modules["numba"].njit(lambda a, b: function(a, b))
