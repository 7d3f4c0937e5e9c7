"""The compiled labeller, the Python labeller and plain enumeration agree on random duals."""

import math
from functools import cached_property, lru_cache
from itertools import pairwise
from unittest import mock

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.soak.enumeration import all_routes
from experiments.soak.random_instances import draw_instance, draw_urban
from instances import read
from pricing import (
    Budget,
    CutDuals,
    Duals,
    Labeller,
    LabellerOptions,
    Neighbourhoods,
    Orders,
    PythonLabeller,
    Rank1Cut,
    Stage,
    subproblems,
)
from pricing.evaluator import Evaluator
from pricing.rank1 import RyanFosterRow
from tests.cases import DATA
from tests.rank1 import rank1_coefficient

seeds = st.integers(0, 2**32)
switches = st.builds(
    LabellerOptions,
    **dict.fromkeys(
        [
            "buckets",
            "bidirectional",
            "completion_bounds",
            "symmetry",
            "vectorised",
            "lazy_resources",
            "parallel",
        ],
        st.booleans(),
    ),
)
MULTIPLIERS = [((1,), 2), ((1, 1, 1), 2), ((2, 1, 1, 1), 3), ((3, 2, 2, 1, 1), 5)]


def draw_duals(rng, size):
    cuts = {}
    for _ in range(rng.choice([0, 3, 40])):
        numerators, denominator = MULTIPLIERS[rng.integers(len(MULTIPLIERS))]
        if len(numerators) < size:
            order = (1 + rng.permutation(size - 1)).tolist()
            members = tuple(order[: len(numerators)])
            vertices = tuple(v for v in order if rng.random() < 0.3)
            arcs = tuple(map(tuple, rng.integers(1, size, (rng.choice([0, 6]), 2)).tolist()))
            cuts[Rank1Cut(members, numerators, denominator, vertices, arcs)] = -5 * rng.random()
    visits = Duals.on_visits(rng.uniform(-3, rng.choice([15, 40]), size), cuts)
    if rng.random() < 0.5:
        return visits
    arcs = visits.arcs + rng.normal(0, 4, (size, size))
    return Duals(arcs, CutDuals(size, cuts), cost_weight=float(rng.random() < 0.8))


def reduced_cost(duals, path, cost):
    collected = sum(duals.arcs[arc] for arc in pairwise((0, *path, 0)))
    collected += sum(dual * rank1_coefficient(cut, path) for cut, dual in duals.cuts.duals.items())
    return duals.cost_weight * cost - collected


@lru_cache(maxsize=256)
def listed(draw, seed):
    return (instance := draw(seed)), all_routes(instance, 0)


class Problem:
    """Tests share the instances, since listing their routes is most of the work."""

    def __init__(self, seed, draw=draw_instance):
        self.rng = np.random.default_rng(seed)
        instance, self.costs = listed(draw, seed % settings().max_examples)
        self.orders = Orders.of(instance)
        self.network = subproblems(self.orders, split_bands=False)[0].network
        self.duals = draw_duals(self.rng, self.network.size)

    @cached_property
    def reduced(self):
        return {p: reduced_cost(self.duals, p, cost) for p, cost in self.costs.items()}

    @property
    def least(self):
        return min(self.reduced.values(), default=math.inf)

    def neighbourhoods(self):
        size = self.rng.integers(1, 5)
        return Neighbourhoods.nearest(self.orders.distance, self.orders.groups, size)

    def gap(self):
        """Halfway between two reduced costs, so that rounding decides nothing."""
        values = np.unique(np.round([*self.reduced.values(), 1e3, 2e3], 5))
        position = self.rng.integers(min(len(values) - 1, 40))
        return values[position : position + 2].mean()

    def assert_truthful(self, priced):
        for column, claimed in zip(priced.columns, priced.reduced_costs, strict=True):
            assert column.cost == pytest.approx(self.costs[column.path])
            assert claimed == pytest.approx(self.reduced[column.path], abs=1e-7)
        assert self.duals.reduced_costs(priced.columns) == pytest.approx(priced.reduced_costs)


@pytest.mark.parametrize("draw", [draw_instance, draw_urban])
@given(seeds, switches)
def test_elementary_pricing_finds_the_best_route(draw, seed, options):
    problem = Problem(seed, draw)
    compiled = Labeller(problem.network, problem.neighbourhoods(), options, elementary=True)
    # The second call runs with the midpoint moved and the neighbourhoods grown.
    for pricer in (PythonLabeller(problem.network), compiled, compiled):
        priced = pricer.price(problem.duals, ceiling=math.inf)
        assert priced.bound == pytest.approx(problem.least, abs=1e-7)
        assert priced.reduced_costs.min(initial=math.inf) == pytest.approx(priced.bound, abs=1e-9)
        problem.assert_truthful(priced)


@given(seeds, switches, st.sampled_from([0.0, math.inf]))
def test_elementary_pricing_that_fixes_arcs_on_the_way_finds_it_too(seed, options, ceiling):
    problem = Problem(seed)
    labeller = Labeller(problem.network, problem.neighbourhoods(), options, elementary=True)
    arcs = labeller.arcs
    with mock.patch("pricing.espprc.labeller._WORTH_FIXING", 0.0):
        priced = labeller.price(problem.duals, ceiling=ceiling)
    assert priced.bound == pytest.approx(min(problem.least, ceiling), abs=1e-7)
    assert labeller.arcs is arcs
    problem.assert_truthful(priced)


@given(seeds, switches)
def test_both_labellers_give_one_ng_bound_below_the_elementary_one(seed, options):
    problem = Problem(seed)
    near = problem.neighbourhoods()
    bound = Labeller(problem.network, near, options).price(problem.duals, ceiling=math.inf).bound
    plain = PythonLabeller(problem.network, near).price(problem.duals, ceiling=math.inf).bound
    assert bound == pytest.approx(plain, abs=1e-7)
    assert bound <= problem.least + 1e-7


@given(seeds, st.sampled_from([draw_instance, draw_urban]), st.sampled_from(list(Stage)[:2]))
def test_a_heuristic_stage_gives_real_routes_and_no_bound(seed, draw, stage):
    problem = Problem(seed, draw)
    priced = Labeller(problem.network).price(problem.duals, stage)
    problem.assert_truthful(priced)
    assert priced.bound == -math.inf


@given(seeds, switches)
def test_arc_fixing_keeps_every_route_below_the_gap(seed, options):
    problem = Problem(seed)
    labeller = Labeller(problem.network, problem.neighbourhoods(), options, elementary=True)
    gap = problem.gap()
    for _ in range(2):
        labeller.arcs = labeller.label_both_ways(problem.duals, gap).useful_arcs()
    kept = [path for path, reduced in problem.reduced.items() if reduced < gap]
    # Under duals that favour one of those routes, pricing must still reach it.
    for position in problem.rng.permutation(len(kept))[:5]:
        path = kept[position]
        arcs = np.full(problem.network.cost.shape, -1000.0)
        arcs[(0, *path), (*path, 0)] = 0
        priced = labeller.price(Duals(arcs), ceiling=math.inf)
        assert priced.columns[0].path == path
        assert labeller.admits(priced.columns)[0]


@given(seeds, switches, st.booleans())
def test_enumeration_lists_a_stand_in_for_every_route_below_the_gap(seed, options, marked):
    problem = Problem(seed)
    size = problem.network.size
    # Only under duals on visits is the cheaper of two routes on one set also the better priced.
    duals = Duals.on_visits(problem.rng.uniform(0, 20, size))
    problem.reduced = {p: reduced_cost(duals, p, cost) for p, cost in problem.costs.items()}
    gap = problem.gap()
    arc_classes = np.full((size, size), -1, dtype=np.int32)
    arc_classes[1, 2] = arc_classes[2, 1] = 0 if marked else -1

    def identity(path):
        return frozenset(path), any(arc_classes[arc] == 0 for arc in pairwise(path))

    expected = {}
    for path, cost in problem.costs.items():
        if problem.reduced[path] < gap:
            expected[identity(path)] = min(cost, expected.get(identity(path), math.inf))
    label_both_ways = Labeller(problem.network, problem.neighbourhoods(), options).label_both_ways(
        duals, gap
    )
    listed = list(label_both_ways.routes(gap, 10**6, arc_classes=arc_classes))
    assert {identity(c.path): c.cost for c in listed} == pytest.approx(expected)
    assert len(listed) == len(expected)
    assert all(column.cost == pytest.approx(problem.costs[column.path]) for column in listed)
    if expected:
        assert label_both_ways.routes(gap, len(expected) - 1, arc_classes=arc_classes) is None


@given(seeds)
def test_the_band_networks_together_price_like_the_whole_tariff(seed):
    problem = Problem(seed)
    bands = [s.network for s in subproblems(problem.orders) if s.vehicle == 0]
    bounds = [Labeller(band).price(problem.duals, ceiling=math.inf).bound for band in bands]
    assert min(bounds) == pytest.approx(problem.least, abs=1e-7)


@pytest.mark.parametrize("pricer", [Labeller, PythonLabeller])
def test_a_call_that_runs_out_of_time_proves_nothing(pricer):
    problem = Problem(1)
    priced = pricer(problem.network).price(problem.duals, budget=Budget(seconds=0))
    assert (priced.finished, priced.bound) == (False, -math.inf)


@given(seeds)
def test_urban_ng_bounds_stay_below_the_best_route_with_rewards_on_pairs(seed):
    problem = Problem(seed, draw_urban)
    network, duals = problem.network, problem.duals
    if network.size > 2:
        pair = attrs.evolve(RyanFosterRow.of(1, 2, network.size), together=True)
        duals = attrs.evolve(duals, cuts=CutDuals(network.size, {**duals.cuts.duals, pair: 9.0}))
    least = min((reduced_cost(duals, *route) for route in problem.costs.items()), default=math.inf)
    near = problem.neighbourhoods()
    assert Labeller(network, near).price(duals, ceiling=math.inf).bound <= least + 1e-7
    for pricer in (Labeller(network, near, elementary=True), PythonLabeller(network)):
        assert pricer.price(duals, ceiling=math.inf).bound == pytest.approx(least, abs=1e-7)
    # Without a reward, completion bounds prune whatever cannot get below the ceiling.
    guided = Labeller(network, near, elementary=True).price(
        problem.duals, ceiling=problem.least + 0.01
    )
    assert guided.bound == pytest.approx(problem.least, abs=1e-7)


@given(seeds)
def test_the_evaluator_costs_replans_and_extends_like_enumeration(seed):
    problem = Problem(seed, draw_urban)
    evaluator, count = Evaluator(problem.network), problem.orders.count

    def bare(path):
        return tuple(vertex for vertex in path if vertex <= count)

    paths = list(problem.costs)
    for position in problem.rng.permutation(len(paths))[:8]:
        path = paths[position]
        assert evaluator.cost(path) == pytest.approx(problem.costs[path])
        best = min(cost for other, cost in problem.costs.items() if bare(other) == bare(path))
        replanned = evaluator.replanned(path)
        assert replanned.cost == pytest.approx(best) == problem.costs[replanned.path]
        for order in set(range(1, count + 1)) - set(path):
            plain = [(*path[:at], order, *path[at:]) for at in range(len(path) + 1)]
            cheapest = min(problem.costs.get(longer, math.inf) for longer in plain)
            if longer := evaluator.inserted(path, order):
                assert longer.cost == pytest.approx(problem.costs[longer.path])
            assert (longer.cost if longer else math.inf) <= cheapest + 1e-9


@pytest.mark.parametrize("buckets", [True, False])
def test_paths_stay_short_where_time_sets_no_limit(buckets):
    # Open electric routes, on which only the capacity ends a path.
    network = subproblems(Orders.of(read(DATA / "no-time-limit.json")))[0].network
    duals = Duals.on_visits([0, *[20] * 13, 0, 0])
    labeller = Labeller(network, options=LabellerOptions(buckets=buckets))
    priced = labeller.price(duals, budget=Budget(work=0.1))
    plain = LabellerOptions(lazy_resources=False, completion_bounds=False)
    assert priced.finished
    assert priced.bound == pytest.approx(Labeller(network, options=plain).price(duals).bound)
