"""The screen on cuts and labelling in two passes, against the enumeration of long routes."""

import math
from functools import cache
from itertools import permutations
from unittest import mock

import attrs
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from experiments.soak.random_instances import draw_instance
from pricing import (
    Budget,
    Column,
    Columns,
    Duals,
    Labeller,
    Neighbourhoods,
    Network,
    Rank1Cut,
    Stage,
)
from pricing.espprc.ng_neighbourhoods import cut_to
from pricing.espprc.options import TunedOptions
from pricing.resources import ArcSum
from tests.pricing.espprc.test_every_resource import (
    assert_enumeration_lists_a_stand_in_for_each_route,
    assert_fixing_keeps_the_routes_below_the_gap,
)
from tests.pricing.networks import cases, draw_symmetric

SIZE = 8
MULTIPLIERS = [((1, 1, 1), 2), ((2, 1, 1, 1), 3), ((2, 2, 1, 1, 1), 4), ((3, 2, 2, 1, 1), 5)]
seeds = st.integers(0, 2**32)
options = st.builds(
    TunedOptions,
    weed_from=st.sampled_from([2, 8, 128]),
    vectorised=st.booleans(),
    symmetry=st.booleans(),
    relaxation_bounds=st.just(False),
    two_passes_above=st.just(0.0),
)


@cache
def all_paths():
    paths = (p for count in range(1, SIZE) for p in permutations(range(1, SIZE), count))
    return Columns.of(Column(path, 0.0) for path in paths)


class Problem:
    """A network on which most sequences are routes, under up to more cuts than a key has bits."""

    def __init__(self, seed, fixed_cost=0.0):
        rng = self.rng = np.random.default_rng(seed)
        cost, use = rng.uniform(1, 10, (2, SIZE, SIZE))
        if rng.random() < 0.5:
            cost, use = (cost + cost.T) / 2, (use + use.T) / 2
        self.network = Network(cost, [ArcSum(use, limit := 36.0)], fixed_cost=fixed_cost)
        count = rng.choice([3, 20, 90])
        cuts = {self.draw_cut(): -rng.exponential(6 / count) for _ in range(count)}
        self.duals = Duals.on_visits(rng.uniform(0, 16, SIZE), cuts)
        paths = all_paths().take(all_paths().totals(use) <= limit)
        self.routes = attrs.evolve(paths, costs=paths.totals(cost) + fixed_cost)
        self.reduced = self.duals.reduced_costs(self.routes)

    def draw_cut(self):
        rng = self.rng
        numerators, denominator = MULTIPLIERS[rng.integers(len(MULTIPLIERS))]
        order = (1 + rng.permutation(SIZE - 1)).tolist()
        vertices = tuple(v for v in order if rng.random() < 0.5)
        arcs = tuple(map(tuple, rng.integers(1, SIZE, (rng.choice([0, 4]), 2)).tolist()))
        return Rank1Cut(tuple(order[: len(numerators)]), numerators, denominator, vertices, arcs)

    def labeller(self, options, size=SIZE):
        near = Neighbourhoods.nearest(self.network.cost, self.network.groups, size)
        return Labeller(self.network, near, options)

    def gap(self):
        """Halfway between two reduced costs, so that rounding decides nothing."""
        values = np.unique(self.reduced.round(4))
        return values[(at := self.rng.integers(60)) : at + 2].mean()


def first_pass_of(size):
    """Has every exact search try a first pass of this size, with all the work that it takes."""
    constants = {"_FIRST_SIZE": size, "_LEAST_SIZE": 1, "_LEAST_WORK": 1.0, "_SECOND_PASS": 1e3}
    return mock.patch.multiple("pricing.espprc.two_passes", **constants, _LEAST_FORGOTTEN=0.01)


@given(seeds, options, st.sampled_from([0.0, 1e7]))
def test_the_screen_on_cuts_loses_no_route(seed, options, fixed_cost):
    problem = Problem(seed, fixed_cost)
    labeller = problem.labeller(attrs.evolve(options, two_passes_above=math.inf))
    priced = labeller.price(problem.duals, ceiling=math.inf, most=1)
    assert priced.bound == pytest.approx(problem.reduced.min(), abs=1e-6)
    labeller.arcs = labeller.label_both_ways(problem.duals, gap := problem.gap()).useful_arcs()
    assert labeller.admits(problem.routes.take(problem.reduced < gap)).all()


@given(seeds, options, st.sampled_from(list(Stage)))
def test_vector_instructions_change_neither_the_routes_nor_the_work(seed, options, stage):
    problem = Problem(seed)
    with_them, without = (
        problem.labeller(attrs.evolve(options, vectorised=on)).price(problem.duals, stage)
        for on in (True, False)
    )
    assert (list(with_them.columns), with_them.work) == (list(without.columns), without.work)


@given(seeds, options, st.integers(1, 5))
def test_two_passes_find_the_best_route_and_keep_all_below_the_gap(seed, options, size):
    problem = Problem(seed)
    gap = problem.gap()
    with first_pass_of(size):
        labeller = problem.labeller(options)
        near = labeller.neighbourhoods
        labels = labeller.label_both_ways(problem.duals, gap)
        priced = labeller.price(problem.duals, ceiling=gap)
    assert labeller._searches.passes._in_two > 0
    assert labeller.neighbourhoods is near
    assert priced.bound == pytest.approx(problem.reduced.min(), abs=1e-7)
    assert priced.columns.elementary(problem.network.groups).all()
    below = problem.routes.take(problem.reduced < gap)
    listed = {frozenset(route.path) for route in labels.routes(gap, 10**5)}
    assert listed == {frozenset(route.path) for route in below}
    labeller.arcs = labels.useful_arcs()
    assert labeller.admits(below).all()


@given(seeds, options, st.integers(3, 6))
def test_two_passes_give_the_bound_of_one_as_they_race(seed, options, size):
    problem = Problem(seed)
    one = problem.labeller(attrs.evolve(options, two_passes_above=math.inf), size)
    with first_pass_of(2), mock.patch("pricing.espprc.two_passes._LEAST_WORK", 0.0):
        two = problem.labeller(options, size)
        for _ in range(4):
            duals = Duals.on_visits(problem.rng.uniform(0, 16, SIZE), problem.duals.cuts.duals)
            ceiling, work = problem.rng.uniform(-60, 0), problem.rng.choice([1e-5, math.inf])
            priced = two.price(duals, ceiling=ceiling, budget=Budget(work=work))
            exact = pytest.approx(one.price(duals, ceiling=ceiling).bound, abs=1e-7)
            assert priced.finished or work < math.inf
            assert priced.bound == (exact if priced.finished else -math.inf)


@given(seeds, options, st.integers(1, 5))
def test_keys_hold_where_memories_take_several_words_and_outgrow_a_key(seed, options, size):
    problem, count = Problem(seed), 140
    places = np.r_[0, 1 + problem.rng.permutation(count - 1)[: SIZE - 1]]
    # The other customers are out of reach, and only take up bits.
    cost, (use, prizes) = np.full((count, count), np.inf), np.ones((2, count, count))
    among, (own,) = np.ix_(places, places), problem.network.resources
    cost[among], use[among] = problem.network.cost, own.declare().use
    prizes[among] = problem.duals.arcs
    network = Network(cost, [ArcSum(use, own.limit)])
    members = problem.rng.random((count, count)) < problem.rng.choice([0.1, 0.5])
    members[:, places], members[:, 0] = True, False
    with first_pass_of(size):
        labeller = Labeller(network, Neighbourhoods(members, network.groups), options)
        priced = labeller.price(Duals(prizes), ceiling=math.inf)
    least = Duals(problem.duals.arcs).reduced_costs(problem.routes).min()
    assert priced.bound == pytest.approx(least, abs=1e-7)


@given(cases([draw_instance, draw_symmetric]), options, st.booleans())
def test_two_passes_hold_with_every_sum_and_row_and_under_tables(case, options, guided):
    assume(case.network.only_sums)
    options = attrs.evolve(options, relaxation_bounds=guided, guide_above=0.0 if guided else 1.0)
    with first_pass_of(1):
        labeller = Labeller(case.network, case.near(), options, elementary=True)
        priced = labeller.price(case.duals, ceiling=(gap := case.gap()))
        case.assert_truthful(priced)
        assert priced.bound == pytest.approx(min(case.least, gap), abs=1e-6)
        assume(case.duals.cuts.only_penalties)
        assert_enumeration_lists_a_stand_in_for_each_route(case, options)
        assert_fixing_keeps_the_routes_below_the_gap(case, options)


def test_neighbourhoods_are_cut_although_deliveries_belong_to_no_group():
    line = np.abs(np.subtract.outer(range(6), range(6))).astype(float)
    members = np.tile([False, True, False, True, True, False], (6, 1))
    near = Neighbourhoods(members, np.array([0, 1, 0, 3, 4, 0]))
    kept = [np.flatnonzero(row).tolist() for row in cut_to(near, line, 2).members]
    assert kept == [[1, 3], [1, 3], [1, 3], [3, 4], [3, 4], [3, 4]]


def test_a_neighbourhood_is_cut_to_its_nearest_members():
    line = np.abs(np.subtract.outer(*2 * [np.array([0.0, 1, 2, 4, 8])]))
    near = Neighbourhoods(np.array([[False, True, False, True, True]] * 5), np.arange(5))
    kept = [np.flatnonzero(row).tolist() for row in cut_to(near, line, 2).members]
    assert kept == [[1, 3], [1, 3], [1, 3], [1, 3], [3, 4]]
