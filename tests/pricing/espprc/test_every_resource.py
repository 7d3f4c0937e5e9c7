"""Two-way, guided and weeded labelling against enumeration, on networks with every resource."""

import math
from collections import Counter
from unittest import mock

import attrs
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from instances import Tariff
from pricing import (
    Budget,
    Duals,
    Labeller,
    LabellerOptions,
    Neighbourhoods,
    Network,
    Orders,
    PythonLabeller,
    Stage,
    subproblems,
)
from pricing.espprc.backoff import Backoff
from pricing.espprc.bucket_graph import BucketGraph
from pricing.espprc.completion_bounds import BACKWARD, FORWARD, CompletionBounds
from pricing.espprc.options import TunedOptions
from pricing.espprc.relaxed_labelling import Pass, RelaxedLabelling
from pricing.espprc.searches import Guidance, Meter, Searches
from pricing.networks.relaxations import relaxations
from pricing.rank1 import RyanFosterRow, SubpathRow
from pricing.resources import ArcSum, Load, TariffBands
from pricing.resources.custom import Level
from tests.pricing.networks import (
    DRAWS,
    cases,
    cost_of,
    draw_symmetric,
    draw_twin_stations,
    listed_routes,
)

SWITCHES = "buckets", "completion_bounds", "symmetry", "vectorised", "lazy_resources"
options = st.builds(
    TunedOptions,
    weed_from=st.sampled_from([1, 2, 3, 5, 8, 128]),
    **dict.fromkeys(SWITCHES, st.sampled_from([True, True, False])),
)
guided = st.builds(
    attrs.evolve,
    options,
    guide_above=st.just(0.0),
    bidirectional=st.booleans(),
    by_sets=st.sampled_from([True, False, None]),
)
beams = st.sampled_from([0.25, 1, 40])


def labeller_for(case, options, beam=40):
    """An elementary labeller. With ``guide_above=0`` it is guided from its first call."""
    labeller = Labeller(case.network, case.near(), options, elementary=True)
    with mock.patch("pricing.espprc.guided._NARROWEST", beam):
        labeller.guided = not options.guide_above and labeller.best_relaxation is not None
    # A resumed search may have smaller neighbourhoods than those that its tables are made with.
    labeller._plain_trials, labeller.neighbourhoods = Backoff(math.inf), case.near()
    return labeller


def assert_exact(case, priced, ceiling):
    case.assert_truthful(priced)
    assert priced.finished
    assert priced.bound == pytest.approx(min(case.least, ceiling), abs=1e-6)
    assert priced.reduced_costs.min(initial=ceiling) == pytest.approx(priced.bound, abs=1e-6)


@given(cases(), options)
def test_two_way_pricing_finds_the_best_route(case, options):
    labeller = labeller_for(case, attrs.evolve(options, relaxation_bounds=False))
    for midpoint in case.rng.uniform(0.05, 0.7, 3):
        labeller._graph._midpoint, ceiling = midpoint, case.rng.choice([math.inf, case.gap()])
        assert_exact(case, labeller.price(case.duals, ceiling=ceiling), ceiling)


@given(cases(DRAWS))
def test_two_way_pricing_in_python_finds_the_best_route(case):
    assume(case.network.size < 9)
    priced = PythonLabeller(case.network, bidirectional=True).price(case.duals, ceiling=math.inf)
    assert_exact(case, priced, math.inf)


@given(cases(), guided, beams)
def test_guided_pricing_finds_the_best_route_as_the_duals_move(case, options, beam):
    labeller = labeller_for(case, options, beam)
    for _ in range(2):
        ceiling = case.rng.choice([math.inf, case.gap(), case.least - 0.01])
        case.assert_truthful(labeller.price(case.duals, Stage.CAREFUL, ceiling=ceiling))
        with mock.patch("pricing.espprc.guided._WORTH_A_RACE", 0):
            assert_exact(case, labeller.price(case.duals, ceiling=ceiling), ceiling)
        case.set_duals(case.draw_duals())


@given(cases(), guided, beams, st.booleans())
def test_guided_pricing_that_is_eager_or_cut_short_has_a_valid_bound(case, options, beam, eager):
    labeller = labeller_for(case, attrs.evolve(options, eager=eager), beam)
    for work in (0, 1e-6, 1e-4, math.inf):
        priced = labeller.price(case.duals, ceiling=(gap := case.gap()), budget=Budget(work=work))
        case.assert_truthful(priced)
        assert len(priced.columns) or not priced.finished
        assert (priced.reduced_costs < gap).all()
    assert priced.finished


@given(cases(), guided, st.booleans())
def test_guided_pricing_holds_when_its_searches_keep_starting_again(case, options, eager):
    labeller, gap = labeller_for(case, attrs.evolve(options, eager=eager), 0.25), case.gap()
    run, tries = Searches.run, iter([1e-5, 1e-4])

    def impatient(self, duals, stage, ceiling, most, meter, guidance=None, most_work=math.inf):
        if most_work == math.inf or (work := next(tries, None)) is None:
            return run(self, duals, stage, ceiling, most, meter, guidance, most_work)
        priced = run(self, duals, stage, ceiling, most, meter, guidance, work)
        meter.work += most_work
        return attrs.evolve(priced, finished=False)

    with mock.patch.object(Searches, "run", impatient):
        priced = labeller.price(case.duals, ceiling=gap)
    if eager and len(priced.columns):
        case.assert_truthful(priced)
    elif not eager:
        assert_exact(case, priced, gap)
    else:
        assert priced.bound == pytest.approx(gap)
        assert case.least >= gap - 1e-6


def test_eager_pricing_does_not_settle_for_a_negligible_route():
    # A master has no use for such a route, so it needs the bound. This one costs nothing.
    network = Network(np.zeros((3, 3)), [Load([0, 1, 1], 1.5)])
    options = TunedOptions(guide_above=0, eager=True, negligible=1e-6)
    labeller = Labeller(network, options=options)
    labeller.price(Duals.on_visits([0, 0, 0]), Stage.CAREFUL)
    labeller.guided = True
    labeller.price(Duals.on_visits([0, 1e-12, 0]), Stage.CAREFUL)
    assert labeller.price(Duals.on_visits([0, 1e-12, 0])).bound == pytest.approx(0, abs=1e-9)


@given(cases(), guided, st.sampled_from([1, 2, 5]), st.sampled_from([0, 1, 4]))
def test_a_beam_loses_no_route_below_the_least_estimate_that_it_drops(case, options, width, count):
    assume(case.duals.cuts.only_penalties)
    graph, meter = BucketGraph(case.network, near := case.near(), options), Meter(Budget())
    tables = CompletionBounds(graph, near).tables(case.duals, FORWARD, count, meter)
    guidance = Guidance({FORWARD: tables}, width, by_sets=bool(options.by_sets and tables))
    searches = Searches(graph, elementary=True)
    case.assert_truthful(searches.run(case.duals, Stage.EXACT, math.inf, 5, meter, guidance))


@given(cases(), guided, beams)
def test_a_survey_has_a_valid_bound_as_the_duals_move(case, options, beam):
    labeller = Labeller(case.network, case.near(), attrs.evolve(options, eager=True))
    with mock.patch("pricing.espprc.guided._NARROWEST", beam):
        for work in (1e-6, math.inf):
            case.assert_truthful(labeller.survey(case.duals, 5, Budget(work=work)))
            case.set_duals(case.draw_duals())


@pytest.mark.exhaustive
def test_a_search_with_too_many_sets_of_orders_is_finished_by_ng_labels():
    # Any 12 of 26 customers make a route, and the arcs allow one sequence of each choice.
    cost = np.where(np.triu(np.ones((27, 27)), 1), 1.0, np.inf)
    cost[1:, 0] = 1
    network = Network(cost, [Load([0] + 26 * [1], 12)])
    duals, meter = Duals.on_visits(np.arange(27.0)), Meter(Budget())
    near = Neighbourhoods.nearest(cost, network.groups, 2)
    graph = BucketGraph(network, near, LabellerOptions())
    tables = CompletionBounds(graph, near).tables(duals, FORWARD, 1, meter)
    guidance = Guidance({FORWARD: tables}, by_sets=True)
    priced = Searches(graph, elementary=True).run(duals, Stage.EXACT, 0, 5, meter, guidance)
    assert priced.finished
    assert priced.bound == priced.reduced_costs[0] == 13 - sum(range(15, 27))


def test_enumeration_asks_for_the_memory_of_its_sets():
    # Each of these 1,464 sets counts some 3,500 classes of arcs, and its label is small.
    network = Network(np.ones((13, 13)), [Load([0] + 12 * [1], 3)])
    labeller = Labeller(network)
    labels = labeller.label_both_ways(Duals.on_visits(np.zeros(13)), 10)
    classes = 21 * np.arange(169, dtype=np.int32).reshape(13, 13)
    assert len(labels.routes(10, 10**5, arc_classes=classes)) == 12 + 12 * 11 + 12 * 11 * 10
    labeller._graph.token.set_headroom(2e6)
    try:
        with pytest.raises(MemoryError):
            labels.routes(10, 10**5, arc_classes=classes)
    finally:
        labeller._graph.token.set_headroom(math.inf)


@given(cases(), guided, st.sampled_from([FORWARD, BACKWARD]))
def test_no_table_exceeds_the_completion_of_any_route(case, options, direction):
    options = attrs.evolve(options, symmetry=False)
    graph, meter = BucketGraph(case.network, near := case.near(), options), Meter(Budget())
    bounds = CompletionBounds(graph, near)
    tables = bounds.tables(case.duals, direction, 5, meter)
    assume(tables and case.duals.cuts.only_penalties)
    assert meter.floor <= case.least + 1e-7
    # Labels that leave a resource out read the tables too.
    others = [k for k in range(1, len(graph.declared)) if case.rng.random() < 0.8]
    priced = [k for k, d in enumerate(graph.declared) if k and (d.rate is not None or d.costs)]
    request = graph.request(case.duals, [0, *sorted({*others, *priced})], Budget())
    request.guide(direction, tables)
    reduced, cuts = graph.reduced_costs(case.duals), case.duals.cuts.for_labels
    for path in sorted(case.reduced, key=case.reduced.get)[:60]:
        estimates = graph.core.estimates_by_stop(reduced, cuts, request, direction, path)
        assert len(estimates) == len(path)
        assert max(estimates) <= case.reduced[path] + 1e-7, path

    arcs = case.duals.arcs + case.rng.normal(0, 0.1, reduced.shape) * (case.network.groups > 0)
    case.set_duals(attrs.evolve(case.duals, arcs=arcs, reversible=False))
    assert bounds.inherited(case.duals) <= case.least + 1e-7


def two_relaxations():
    rng = np.random.default_rng(0)
    cost, length = rng.uniform(1, 9, (2, 7, 7))
    network = Network(cost, [Load([0, *rng.integers(1, 4, 6)], 9), ArcSum(length, 18)])
    near, duals = Neighbourhoods.nearest(cost, network.groups, 6), Duals.on_visits([0] + 6 * [9])
    least = min(cost_of(network, path) - 9 * len(path) for path in listed_routes(network, rng))
    return CompletionBounds(BucketGraph(network, near, LabellerOptions()), near), duals, least


def test_another_relaxation_stands_in_for_one_whose_pass_is_given_up():
    (bounds, duals, least), meter = two_relaxations(), Meter(Budget())
    bounds.rough_table(duals, meter)
    slow = bounds._labellings[0]

    def run(reduced, weight, values, direction, detail, budget):
        if detail.rough:
            return type(slow).run(slow, reduced, weight, values, direction, detail, budget)
        return Pass(None, -math.inf, 2 * budget.work)

    with mock.patch.object(slow, "run", run):
        assert len(bounds.tables(duals, FORWARD, 1, meter)) == 1
        assert -math.inf < meter.floor <= least
        wasted, meter = meter.work, Meter(Budget())
        assert len(bounds.tables(attrs.evolve(duals), FORWARD, 2, meter)) >= 1
    assert bounds.leader is not slow.relaxation
    assert meter.work < wasted / 2
    for _ in range(20):
        bounds.tables(attrs.evolve(duals), FORWARD, 1, meter)
    assert not bounds._too_slow


def test_hopeless_passes_take_ever_less_of_the_work():
    (bounds, duals, _), works = two_relaxations(), []

    def run(self, reduced, weight, values, direction, detail, budget):
        return Pass(None, -math.inf, 0.0 if detail.rough else 1.01 * budget.work)

    with mock.patch.object(RelaxedLabelling, "run", run):
        for _ in range(30):
            meter = Meter(Budget())
            assert bounds.tables(attrs.evolve(duals), FORWARD, 3, meter) == []
            works.append(meter.work)
    assert max(works) < 5
    assert works.count(0) > 20


def test_passes_get_more_work_until_some_relaxation_gives_a_table():
    with mock.patch("pricing.espprc.completion_bounds._MOST_WORK", 1e-9):
        (bounds, duals, least), meter = two_relaxations(), Meter(Budget())
    found = [bool(bounds.tables(attrs.evolve(duals), FORWARD, 1, meter)) for _ in range(30)]
    assert (found[0], found[-1]) == (False, True)
    assert -math.inf < meter.floor <= least


def test_tables_keep_to_their_work_and_end_when_the_time_is_up():
    (bounds, duals, _), meter = two_relaxations(), Meter(Budget())
    assert len(bounds.tables(duals, FORWARD, 24, meter, work=0.0)) == 1
    assert 1 < len(bounds.tables(duals, FORWARD, 24, meter, work=3.5 * bounds.table_work)) < 6
    with mock.patch.object(RelaxedLabelling, "run", return_value=Pass(None, -math.inf, 0.0)):
        assert bounds.tables(attrs.evolve(duals), FORWARD, 24, meter) == []
    assert bounds.tables(attrs.evolve(duals), FORWARD, 1, meter)


@pytest.mark.parametrize("seed", [1, 18, 37])
def test_tables_hold_for_phase_one_after_a_pass_under_the_true_costs(seed):
    rng = np.random.default_rng(seed)
    cost, length, time = rng.uniform(1, 9, (3, 6, 6))
    sums = Load([0, *rng.integers(1, 4, 5)], 9), ArcSum(time, 18)
    network = Network(cost, [*sums, TariffBands(length, Tariff((0, 8), (0,), 3))])
    near, meter = Neighbourhoods.nearest(cost, network.groups, 6), Meter(Budget())
    bounds = CompletionBounds(BucketGraph(network, near, LabellerOptions()), near)
    duals = Duals.on_visits(prizes := rng.uniform(5, 25, 6))
    phase_one = attrs.evolve(duals, cost_weight=0.0)
    bounds.tables(phase_one, FORWARD, 10, meter)
    for _ in range(2):
        bounds.rough_table(duals, meter)
    bounds.tables(phase_one, FORWARD, 12, meter)
    assert meter.floor <= min(-prizes[[0, *path]].sum() for path in listed_routes(network, rng))


def test_no_relaxation_mirrors_tight_windows_about_a_huge_limit():
    windows = [(0, 1e14), (0, 0.1003), (0.2, 0.2006)]
    level = Level(np.full((3, 3), 0.1003), windows, [False] * 3, "level")
    network = Network(np.ones((3, 3)), [Load([0, 1, 1], 2), level])
    assert cost_of(network, (1, 2)) == 3
    assert all(each.resource.name != "level" for each in relaxations(network))


def test_no_multiplier_pays_for_circling_between_waypoints():
    # Each pass of a waypoint makes room in the level, and takes nothing of the load.
    level = Level(np.ones((5, 5)), [(0, 3)] * 5, [False] * 3 + [True] * 2, "level")
    load = Load([0, 1, 1, 0, 0], 1.5)
    network = Network(np.full((5, 5), 0.1), [load, level], groups=[0, 1, 2, 0, 0])
    (relaxation,) = relaxations(network)
    assert all(each.shares[3, 4] + each.shares[4, 3] >= 0 for each in relaxation.dualised)


def test_a_table_does_not_prune_a_label_for_a_customer_that_it_is_about_to_forget():
    # On the way to 3, the label from 1 dominates that from 2, which alone may go on to 1.
    cost = np.full((4, 4), np.inf)
    cost[[0, 0, 1, 2, 3, 1, 3], [1, 2, 3, 3, 1, 0, 0]] = 0, 1, 0, 0, -10, -2, 0
    use = np.ones((4, 4))
    use[0, 2] = 1.5
    network, duals = Network(cost, [ArcSum(use, 4.6)]), Duals(np.zeros((4, 4)))
    large, small = (Neighbourhoods.nearest(use, network.groups, size) for size in (4, 1))
    graph, meter = BucketGraph(network, small, LabellerOptions()), Meter(Budget())
    guidance = Guidance({FORWARD: CompletionBounds(graph, large).tables(duals, FORWARD, 1, meter)})
    priced = Searches(graph, elementary=True).run(duals, Stage.EXACT, -1, 5, meter, guidance)
    assert priced.bound == -11


def assert_fixing_keeps_the_routes_below_the_gap(case, options):
    labeller, gap = labeller_for(case, options), case.gap()
    assume(case.duals.cuts.only_penalties)
    for _ in range(2):
        labeller.arcs = labeller.label_both_ways(case.duals, gap).useful_arcs()
    below = case.columns.take(np.array(list(case.reduced.values())) < gap)
    assert labeller.admits(below).all()
    # Under other duals too, pricing must still reach each of them.
    case.duals = duals = case.draw_duals()
    assert labeller.price(duals, ceiling=math.inf).bound <= duals.reduced_costs(below).min() + 1e-6


def assert_enumeration_lists_a_stand_in_for_each_route(case, options, work=math.inf):
    case.set_duals(case.draw_duals(on_sets=True))
    network, gap = case.network, case.gap()
    classes = np.full(network.cost.shape, -1, dtype=np.int32)
    classes[:, 1] = np.arange(network.size) % 2 - 1
    # Two waypoints could be circled any number of times, each a route of its own.
    if (network.groups == 0).sum() == 2:
        classes[:, -1] = 1

    def identity(path):
        counts = Counter(classes[(0, *path), (*path, 0)].tolist())
        return frozenset(v for v in path if network.groups[v]), counts[0], counts[1]

    labeller = labeller_for(case, options)
    assume(work or (labeller.guided and case.duals.cuts.only_penalties))
    labels = labeller.label_both_ways(case.duals, gap, Budget(work=work))
    assert labels.finished == bool(work)
    listed = {identity(c.path): c for c in labels.routes(gap, 10**5, arc_classes=classes)}
    for column in listed.values():
        assert column.cost == pytest.approx(cost_of(network, column.path))
    for path, reduced in case.reduced.items():
        assert reduced > gap or listed[identity(path)].cost <= case.costs[path] + 1e-6


@given(cases(), options | guided)
def test_arc_fixing_keeps_every_route_below_the_gap(case, options):
    assert_fixing_keeps_the_routes_below_the_gap(case, options)


@given(cases(), options | guided)
def test_enumeration_lists_a_stand_in_for_every_route_below_the_gap(case, options):
    assert_enumeration_lists_a_stand_in_for_each_route(case, options)


@given(cases(), guided)
def test_enumeration_goes_by_tables_where_the_labels_were_cut_short(case, options):
    assert_enumeration_lists_a_stand_in_for_each_route(case, options, work=0)


@given(cases([draw_symmetric]), st.integers(1, 12))
def test_a_symmetric_search_may_first_weed_while_it_completes_its_own_labels(case, weed_from):
    options = TunedOptions(weed_from=weed_from, lazy_resources=False)
    assert_enumeration_lists_a_stand_in_for_each_route(case, options)
    assert_fixing_keeps_the_routes_below_the_gap(case, options)


def test_no_backward_label_gains_time_by_circling_between_stations_at_one_address():
    for seed in range(150):
        network = subproblems(Orders.of(draw_twin_stations(seed)))[0].network
        duals, budget = Duals.on_visits(5.0 * (network.groups > 0)), Budget(work=0.02)
        assert Labeller(network).label_both_ways(duals, 1e3, budget).useful_arcs() is not None


def test_half_a_pair_earns_nothing_where_a_subpath_row_keeps_rows_off_backward_labels():
    network = Network(np.ones((4, 4)), [Load([0, 1, 1, 1], 1)])
    rows = {RyanFosterRow.of(1, 2, 4).split(0.5)[1]: 8.0, SubpathRow.of((1, 2, 3)): -1.0}
    priced = Labeller(network).price(Duals.on_visits([0, 1, 1, 0], rows), ceiling=math.inf)
    assert priced.bound == 1
    assert priced.reduced_costs.tolist() == [1, 1, 2]
