"""Pricing, arc fixing and enumeration, compared with a list of all routes."""

import math

import pytest

from experiments.soak.enumeration import all_routes
from pricing import Column, Columns, Duals, Labeller, LabellerOptions
from tests.pricing.espprc.test_labellers import draw_duals, reduced_cost


def assert_pricing_is_exact(instance, part, rng, *others):
    """Tests a subproblem under random duals on arcs and cuts. ``others`` are further pricers."""
    network, routes = part.network, all_routes(instance, part.vehicle)
    on_visits = Duals.on_visits(rng.uniform(0, 40, network.size) * (network.groups > 0))
    duals = on_visits if "warehouses" in instance.features else draw_duals(rng, network.size)
    reduced = {path: reduced_cost(duals, path, cost) for path, cost in routes.items()}
    least, labeller = min(reduced.values(), default=math.inf), Labeller(network)
    for pricer in (labeller, Labeller(network, options=LabellerOptions(guide_above=0)), *others):
        found = pricer.price(duals, ceiling=1e6).reduced_costs
        assert found.min(initial=math.inf) == pytest.approx(least)
    if not routes:
        return
    labeller.arcs = labeller.label_both_ways(duals, least + 10).useful_arcs()
    below = (Column(path, 0.0) for path, cost in reduced.items() if cost < least + 9.99)
    assert labeller.admits(Columns.of(below)).all()

    def cheapest_by_set(costs):
        dearest_first = sorted(costs, key=lambda each: -each[1])
        return {frozenset(v for v in path if network.groups[v]): c for path, c in dearest_first}

    # Under duals on visits alone, the cheapest route on a set also has its least reduced cost.
    reduced = {path: reduced_cost(on_visits, path, cost) for path, cost in routes.items()}
    gap = min(reduced.values()) + 20
    listed = Labeller(network).label_both_ways(on_visits, gap).routes(gap, 10**6)
    wanted = cheapest_by_set((path, c) for path, c in routes.items() if reduced[path] < gap)
    assert cheapest_by_set((each.path, each.cost) for each in listed) == pytest.approx(wanted)
