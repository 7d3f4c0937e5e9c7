"""Pricing many slow networks in turns, with follow-up searches and surveys, against enumeration."""

import math
from collections import Counter

import attrs
import numpy as np
import pytest

import bp
from bp.routing.pricers import Pricers
from bp.routing.surveys import Surveys
from experiments.soak.enumeration import optimum
from instances import Tariff, VehicleType
from pricing import Column, Columns, Labeller, Stage
from pricing.pricer import Priced
from tests.bp.search.test_stalls import BARE
from tests.pricing.networks import draw_symmetric, listed_routes

SLOW = BARE | {"enumeration": False, "in_out": False, "relaxed_master": False, "ng_size": 2}
SLOW |= {"heuristic_pricing": False, "diving": False, "rollback": False, "nearby_pricing": False}


@pytest.fixture(autouse=True)
def narrow_beams_and_a_survey_on_every_call(monkeypatch):
    monkeypatch.setattr("pricing.espprc.guided._NARROWEST", 0.25)
    monkeypatch.setattr("pricing.espprc.guided._ADAPTATION", 1)
    monkeypatch.setattr("pricing.espprc.guided._BEAM_SHARE", 0)
    monkeypatch.setattr("bp.routing.surveys._PERIOD", 0)
    monkeypatch.setattr("bp.routing.surveys._LEAST_WORK", 1e-4)


def draw_bands(seed):
    """Two types with two tanks, and a network for each of their three tariff bands."""
    tariff = Tariff((0, 15, 22, 30), (10, 14, 19), 2.0)
    fleet = [
        VehicleType(name, capacity={"a": a, "b": b}, tariff=tariff, distance_cost=cost)
        for name, a, b, cost in [("s", 9, 12, 0.5), ("t", 13, 10, 0.6)]
    ]
    return draw_symmetric(seed).replace(fleet=fleet)


def routes_of(network):
    costs = listed_routes(network, np.random.default_rng(0))
    return Columns.of(Column(path, cost, network.index) for path, cost in costs.items())


def after_each_exact_call(monkeypatch, check):
    price = Pricers.price

    def checked(pricers, duals, stage, most, budget):
        result = price(pricers, duals, stage, most, budget)
        if stage == Stage.EXACT:
            check(pricers, result)
        return result

    monkeypatch.setattr(Pricers, "price", checked)


def check_bounds(pricers, result, listed):
    for labeller, duals, bound in zip(pricers.labellers, result.duals, result.bounds, strict=True):
        if labeller not in listed:
            listed[labeller] = routes_of(labeller.network)
        routes = listed[labeller].take(labeller.admits(listed[labeller]))
        assert bound <= duals.reduced_costs(routes).min(initial=0) + 1e-7
    if result.finished:
        assert result.reduced_costs.min(initial=0) < -1e-7 or result.bounds.min() > -1e-6


def test_searches_under_rising_ceilings_bound_every_network_validly(monkeypatch):
    seen, listed, price = Counter(), {}, Labeller.price

    def priced(labeller, duals, stage=Stage.EXACT, *, ceiling=0.0, **limits):
        answer = price(labeller, duals, stage, ceiling=ceiling, **limits)
        seen["proofs"] += answer.bound == ceiling < 0
        return answer

    def check(pricers, result):
        seen["stalls"] += not result.finished
        check_bounds(pricers, result, listed)

    monkeypatch.setattr("bp.routing.surveys._BUDGETS", 0.01)
    monkeypatch.setattr(Surveys, "climbs", property(lambda _: True, lambda *_: None), raising=False)
    monkeypatch.setattr(Labeller, "price", priced)
    after_each_exact_call(monkeypatch, check)
    for seed in range(4):
        settings = SLOW | {"in_out": True, "by_sets": seed % 2 == 0}
        result = bp.solve(instance := draw_bands(seed), **settings)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(instance)))
    assert seen["stalls"]
    assert seen["proofs"]


def test_surveys_and_follow_up_searches_bound_every_network_validly(monkeypatch):
    seen, listed, price, survey = Counter(), {}, Labeller.price, Labeller.survey

    def priced(labeller, duals, stage=Stage.EXACT, **limits):
        seen["follow-ups"] += labeller.guided and 0 < limits["budget"].work < math.inf
        return price(labeller, duals, stage, **limits)

    def surveyed(labeller, *arguments):
        answer = survey(labeller, *arguments)
        seen["surveys"] += answer.bound > -math.inf
        return answer

    def check(pricers, result):
        assert result.finished
        check_bounds(pricers, result, listed)

    monkeypatch.setattr(Labeller, "price", priced)
    monkeypatch.setattr(Labeller, "survey", surveyed)
    after_each_exact_call(monkeypatch, check)
    for seed in range(4):
        result = bp.solve(instance := draw_bands(seed), by_sets=seed % 2 == 0, **SLOW)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(instance)))
    assert seen["surveys"]
    assert seen["follow-ups"]


def test_a_survey_does_not_displace_the_columns_of_a_users_pricer(monkeypatch):
    offered, survey = [], Labeller.survey

    class Best:
        """Offers its network's best route without a bound, once the labellers are guided."""

        calls = 0

        def __init__(self, network):
            self.routes = routes_of(network)

        def price(self, duals, stage, **limits):
            costs = duals.reduced_costs(self.routes)
            best = np.argsort(costs)[: int(Best.calls > 0)]
            offered.extend(costs[best])
            return Priced(self.routes.take(best), costs[best])

    def poor(labeller, duals, *limits):
        """A beam need not find the best route. This one finds the worst below 0."""
        routes = routes_of(labeller.network)
        costs = duals.reduced_costs(routes)
        last = np.argsort(costs)[: (costs < 0).sum()][-1:]
        answer = survey(labeller, duals, *limits)
        return attrs.evolve(answer, columns=routes.take(last), reduced_costs=costs[last])

    def check(pricers, result):
        assert result.reduced_costs.min(initial=0) <= min([0, *offered]) + 1e-4
        offered.clear()
        Best.calls += 1

    monkeypatch.setattr(Labeller, "survey", poor)
    after_each_exact_call(monkeypatch, check)
    extensions, settings = bp.Extensions(pricers=[Best]), SLOW | {"arc_fixing": False}
    result = bp.solve(draw_bands(0), extensions=extensions, root_only=True, **settings)
    assert Best.calls > 2
    assert result.bound <= optimum(draw_bands(0)) + 1e-6
