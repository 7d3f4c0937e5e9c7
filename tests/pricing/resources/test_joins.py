"""Joining a forward and a backward label at any split gives what forward extension gives."""

import math
from itertools import pairwise

import attrs
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from instances import InputError
from pricing import Budget, Duals, LabellerOptions, Neighbourhoods, Orders, subproblems
from pricing.espprc.bucket_graph import BucketGraph
from pricing.resources import TimeEnergy, TimeWithLoading, TwoWayResource
from tests.cases import seeded
from tests.pricing.networks import DRAWS, RIDING, cost_of, extended, next_stops, random_rows

seeds = st.integers(0, 2**32)


def random_paths(network, rng, walks=12):
    """Feasible paths, and those that one more arc has just made infeasible."""
    for _ in range(walks):
        path, states = [0], [resource.start() for resource in network.resources]
        while len(path) < 10:
            heads = [head for head in next_stops(network, path) if head]
            for head in rng.permutation(heads)[:4].tolist():
                yield (*path[1:], head)
                if answer := extended(network, states, path[-1], head):
                    path, states = [*path, head], answer[0]
                    break
            else:
                break


def network_of(draw, seed):
    try:
        return subproblems(orders := Orders.of(draw(seed)), split_bands=False)[0].network, orders
    except InputError:
        return None, None


def assert_joins(joined, forward, exactly, path):
    assert joined[-1] == pytest.approx(forward), path
    if exactly:
        assert joined == pytest.approx([forward] * len(joined)), path
    else:
        assert max(joined) <= forward + 1e-9, path


@pytest.mark.parametrize("draw", DRAWS)
@settings(max_examples=settings().max_examples // 2)
@given(seeds)
def test_a_compiled_join_at_any_split_equals_forward_extension(draw, seed):
    rng, (network, orders) = np.random.default_rng(seed), network_of(draw, seed)
    if network is None:
        return
    near = Neighbourhoods.nearest(orders.distance, orders.groups, 1)
    graph = BucketGraph(network, near, LabellerOptions(symmetry=False))
    duals = Duals.on_visits(rng.uniform(0, 9, network.size), random_rows(network, rng))
    request = graph.request(duals, list(range(len(graph.declared))), Budget())
    for path in set(random_paths(network, rng)):
        column = graph.columns(np.array([0, len(path)]), np.array(path, dtype=np.int32))
        (forward,) = duals.reduced_costs(column)
        joined = graph.core.costs_by_split(
            graph.reduced_costs(duals), duals.cuts.for_labels, request, path
        )
        assert_joins(joined, forward, network.joins_exactly, path)


def labels_along(start, extend, arcs):
    """The state and the cost before each arc and after the last. An infinite cost has no state."""
    labels = [(start, 0.0)]
    for tail, head in arcs:
        state, cost = labels[-1]
        answer = extend(state, tail, head) if cost < math.inf else None
        labels.append((answer[0], cost + answer[1]) if answer else (None, math.inf))
    return labels


def both_ways(resource, path):
    """For each stop of a path, the depot included: the vertex and the labels of both directions."""
    arcs = list(pairwise((0, *path, 0)))
    ahead = labels_along(resource.start(), resource.extend, arcs)
    behind = labels_along(resource.start_backward(), resource.extend_backward, arcs[::-1])
    return list(zip((0, *path, 0), ahead, behind[::-1], strict=True))


def joined_cost(resource, vertex, ahead, behind):
    parts = ahead[1] + behind[1]
    return parts if parts == math.inf else parts + resource.join_cost(vertex, ahead[0], behind[0])


@pytest.mark.parametrize("draw", DRAWS)
@settings(max_examples=settings().max_examples // 6)
@given(seeds)
def test_python_joins_equal_forward_extension_and_keep_what_dominance_promises(draw, seed):
    rng, (network, _) = np.random.default_rng(seed), network_of(draw, seed)
    if network is None:
        return
    paths = list(dict.fromkeys(random_paths(network, rng, walks=5)))
    for resource in network.resources:
        if not isinstance(resource, TwoWayResource):
            assert not resource.declare().joins_exactly
            continue
        exactly, inner = resource.declare().joins_exactly, []
        for path in paths:
            stops = both_ways(resource, path)
            joined = [joined_cost(resource, *stop) for stop in stops]
            assert_joins(joined, stops[-1][1][1], exactly, (resource.name, path))
            inner += (stop for stop in stops[1:-1] if stop[1][1] + stop[2][1] < math.inf)
        inner.sort(key=lambda stop: (stop[0], rng.random()))
        for (vertex, (ahead, _), (theirs, _)), (there, _, (mine, _)) in pairwise(inner):
            if vertex == there:
                promised = resource.backward_dominance_cost(mine, theirs)
                promised += resource.join_cost(vertex, ahead, theirs)
                assert resource.join_cost(vertex, ahead, mine) <= promised + 1e-9


@pytest.mark.parametrize("draw", RIDING)
@seeded(2, 4)
def test_joins_bound_a_route_whose_boxes_ride_through(draw, seed):
    for test in (
        test_a_compiled_join_at_any_split_equals_forward_extension,
        test_python_joins_equal_forward_extension_and_keep_what_dominance_promises,
    ):
        test.hypothesis.inner_test(draw, seed)


def strained(network, time, energy):
    """The network with only its clock, on which each leg takes so many times as much of both."""
    clock = network.resources[0]
    changes = {"energy": energy * clock.energy} if isinstance(clock, TimeEnergy) else {}
    slower = attrs.evolve(clock.time, legs=time * clock.time.legs)
    return attrs.evolve(network, resources=[attrs.evolve(clock, time=slower, **changes)])


@given(st.sampled_from(DRAWS[1:6]), seeds, st.sampled_from([(1, 0), (0, 1), (1, 1)]))
def test_no_join_loses_a_route_at_the_edge_of_the_tolerance(draw, seed, strains):
    rng, (network, orders) = np.random.default_rng(seed), network_of(draw, seed)
    assume(network and any(isinstance(r, TimeEnergy | TimeWithLoading) for r in network.resources))
    paths = [path for path in random_paths(network, rng, 4) if cost_of(network, path) < math.inf]
    assume(paths)
    path, fits, fails = paths[rng.integers(len(paths))], 0.0, 32.0

    def under(strain):
        return strained(network, *(1 + strain * share for share in strains))

    for _ in range(40):
        middle = (fits + fails) / 2
        fits, fails = (middle, fails) if cost_of(under(middle), path) < math.inf else (fits, middle)
    edge = under(max(0.0, fits - 1e-10))
    (clock,), near = edge.resources, Neighbourhoods.nearest(orders.distance, orders.groups, 1)
    assert max(joined_cost(clock, *stop) for stop in both_ways(clock, path)) < math.inf, path
    graph, duals = BucketGraph(edge, near, LabellerOptions()), Duals(np.zeros(edge.cost.shape))
    request = graph.request(duals, list(range(len(graph.declared))), Budget())
    joined = graph.core.costs_by_split(
        graph.reduced_costs(duals), duals.cuts.compiled, request, path
    )
    assert max(joined) <= joined[-1] + 1e-6, path
