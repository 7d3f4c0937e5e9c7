"""Times whole solves on 50 customers with a user's resources. Run with ``make bench``."""

import math
from random import Random

import pytest

import bp
from tests.cases import BENCHMARKS, needs_benchmarks
from tests.gallery.brute_force import script

pytestmark = needs_benchmarks
#: The end of each period as a share of the horizon, and its speed.
PERIODS = (0.25, 1.0), (0.6, 1.5), (math.inf, 1.2)


class Capacity:
    name = "load"

    def __init__(self, instance, tolerance=1e-9):
        self.demand = [node.demand for node in instance.nodes]
        self.limit = instance.fleet[0].capacity + tolerance

    def start(self):
        return 0

    def extend(self, load, tail, head):
        load += self.demand[head]
        return (load, 0.0) if load <= self.limit else None

    def dominance_cost(self, load, other):
        return 0.0 if load <= other else math.inf


class RoomLeft(Capacity):
    """Counts down in a tuple, and has a backward form."""

    def start(self):
        return (self.limit,)

    def extend(self, state, tail, head):
        if self.demand[head] > state[0]:
            return None
        return (state[0] - self.demand[head],), 0.0

    def dominance_cost(self, state, other):
        return 0.0 if state[0] >= other[0] else math.inf

    def start_backward(self):
        return 0.0

    def extend_backward(self, load, tail, head):
        return load + self.demand[head], 0.0

    def backward_dominance_cost(self, load, other):
        return 0.0 if load <= other else math.inf

    def join_cost(self, node, state, load):
        return 0.0 if load <= state[0] else math.inf


class Untraceable(Capacity):
    def extend(self, load, tail, head):
        load = float(load) + self.demand[head]
        return (load, 0.0) if load <= self.limit else None


def with_demands(instance, demands):
    """Whole demands as they are, all in sevenths, or each made smaller by up to 2% at random."""
    random, (van,) = Random(1), instance.fleet
    unit, spread = {"whole": (1, 0), "sevenths": (7, 0), "arbitrary": (1, 0.02)}[demands]
    nodes = [
        node.replace(demand=node.demand / unit * (1 - spread * random.random()))
        for node in instance.nodes
    ]
    return instance.replace(nodes=nodes, fleet=[van.replace(capacity=van.capacity / unit)])


CAPACITIES = {
    "python": Capacity,
    "compiled": lambda instance: bp.compiled(Capacity(instance)),
    "compiled-room-left": lambda instance: bp.compiled(RoomLeft(instance)),
    "compiled-untraceable": lambda instance: bp.compiled(Untraceable(instance)),
    "compiled-without-tolerance": lambda instance: bp.compiled(Capacity(instance, 0)),
}


def read(name):
    if "-" in name:
        return bp.read(BENCHMARKS / "cvrplib" / f"{name}.vrp")
    return bp.read(BENCHMARKS / "solomon" / f"{name}.txt", customers=50)


def proven(benchmark, instance, rounds=1):
    settings = {"solver": "highs", "time_limit": 60}
    result = benchmark.pedantic(bp.solve, (instance,), settings, rounds=rounds)
    assert result.status == "optimal"
    return result.objective


def without_capacity(instance):
    return instance.replace(fleet=[instance.fleet[0].replace(capacity=None)])


@pytest.mark.parametrize("kind", ["built-in", *CAPACITIES])
@pytest.mark.parametrize("demands", ["whole", "sevenths", "arbitrary"])
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("C101", 362.4), ("RC101", 944), ("A-n48-k7", 1073), ("E-n51-k5", 521), ("P-n50-k10", 696)],
)
def test_capacity(benchmark, name, optimum, demands, kind):
    instance, benchmark.group = with_demands(read(name), demands), f"{demands} demands on {name}"
    if demands == "arbitrary":
        # Smaller demands may allow a cheaper plan.
        optimum = bp.solve(instance, solver="highs").objective
    if kind != "built-in":
        instance = without_capacity(instance).adding(CAPACITIES[kind](instance))
    if (demands, kind) != ("arbitrary", "compiled-untraceable"):
        assert proven(benchmark, instance, rounds=3) == pytest.approx(optimum)
        return
    # No sum is found here, so the run may end without a proof. Its bound is the figure.
    result = benchmark.pedantic(bp.solve, (instance,), {"solver": "highs", "time_limit": 15})
    benchmark.extra_info["bound"] = result.bound
    assert result.bound - 1e-6 <= optimum <= result.objective + 1e-6


@pytest.mark.parametrize("form", [lambda rule: rule, bp.compiled], ids=["python", "compiled"])
@pytest.mark.parametrize(
    ("example", "name"),
    [
        *(("soft_windows", name) for name in ("C101", "R101", "R103", "RC101")),
        *(("time_dependent", name) for name in ("R103", "RC101")),
        *(("load_dependent_fuel", name) for name in ("A-n48-k7", "E-n51-k5", "P-n50-k10")),
    ],
)
def test_gallery(benchmark, example, name, form):
    instance, names, benchmark.group = read(name), script(example), example
    if example == "soft_windows":
        rule = names["SoftWindows"](instance, price=1.0)
    elif example == "time_dependent":
        ((_, horizon),) = instance.nodes[instance.depot].windows
        rule = names["Traffic"](instance, [(share * horizon, speed) for share, speed in PERIODS])
    else:
        rule = names["Fuel"](instance, rate=1 / instance.fleet[0].capacity)
    proven(benchmark, instance.adding(form(rule)))
