"""What a tariff adds to the search: rows on the fleet, knapsack bounds, steps and budgets."""

import itertools
import math
import random

import numpy as np
import pytest

import bp
from bp.heuristics.budgets import Budgets
from bp.heuristics.fleets import Fleets
from bp.routing.fractional import Fractional
from bp.routing.knapsack_bounds import KnapsackBounds
from bp.routing.state import SearchState
from bp.runtime.limits import Clock
from bp.runtime.run import Run
from bp.variants.mixed_fleet import FleetPrice
from experiments.soak.depots import draw_depots
from experiments.soak.pickups import draw_collecting_tanks, draw_listable
from experiments.soak.random_instances import draw_instance
from instances import Tariff
from masters import Formulation, MasterSolution
from masters.formulations.tariff import room_rows, step_rows
from pricing import Column, Columns, Duals
from pricing.annealing import Annealing, Regime
from tests.bp.search.test_many_networks import routes_of
from tests.bp.variants.test_total_length import all_routes


def hired(seed, customers=5):
    """Three sizes of vehicle, on a matrix without the triangle inequality."""
    rng = np.random.default_rng(seed)
    demands = rng.integers(0, 9, customers).tolist()
    nodes = [bp.Node(f"c{k}", "customer", demand=d) for k, d in enumerate(demands)]
    fleet = [
        bp.VehicleType(
            f"t{size}",
            capacity=size,
            tariff=Tariff((0, 12, 20, 30), (price, price + 5, price + 9), 1),
        )
        for size, price in [(8, 10), (12, 17), (21, 40)]
    ]
    distance = rng.integers(1, 10, (customers + 1,) * 2) * (1 - np.eye(customers + 1))
    return bp.Instance("hired", [bp.Node("D", "depot"), *nodes], fleet, distance=distance)


@pytest.mark.parametrize("seed", range(4))
def test_no_route_is_below_its_knapsack_bound(seed):
    formulation, rng = Formulation(hired(seed)), np.random.default_rng(seed)
    bounds, tight = KnapsackBounds(formulation), 0
    for k in range(len(formulation.networks)):
        routes = all_routes(formulation, k)
        for noise in (0, 3):
            duals = Duals(rng.normal(4, 4, 6) + rng.normal(0, noise, (6, 6)))
            least = duals.reduced_costs(routes).min(initial=math.inf)
            assert bounds.least(k, duals) <= least
            tight += bounds.least(k, duals) > least - 1
    assert tight


@pytest.mark.parametrize("draw", [draw_instance, draw_listable, draw_collecting_tanks, draw_depots])
@pytest.mark.parametrize("count", [5, pytest.param(100, marks=pytest.mark.exhaustive)])
def test_knapsack_bounds_hold_with_split_orders_pickups_requests_and_tanks(draw, count):
    bounded = 0
    for seed in range(count):
        formulation, rng = Formulation(draw(seed)), np.random.default_rng(seed)
        bounds = KnapsackBounds(formulation)
        for k, part in enumerate(formulation.subproblems):
            # Prizes so large that the load decides which route is best.
            duals = Duals.on_visits(rng.uniform(0, 1e4, formulation.size))
            least = bounds.least(k, duals)
            if least != -math.inf and formulation.instance.fleet[part.vehicle].count != 0:
                assert least <= duals.reduced_costs(routes_of(part.network)).min(initial=math.inf)
                bounded += 1
    assert bounded


@pytest.mark.parametrize("seed", range(6))
def test_every_fleet_with_room_for_the_goods_meets_the_rows(seed):
    formulation = Formulation(hired(seed, customers=8))
    rows, demand = list(room_rows(formulation)), formulation.orders.demands().sum()
    fleets = [n for n in itertools.product(range(9), repeat=3) if np.dot(n, (8, 12, 21)) >= demand]
    assert rows
    for row in rows:
        assert min(np.dot(n, row.by_network(9)[::3]) for n in fleets) >= row.lower


@pytest.mark.parametrize(
    ("distance_cost", "cutoff", "totals"),
    [(0, None, []), (0, 13, []), (0, 12.9, [12.5]), (1, None, [12.5])],
)
def test_a_price_that_is_the_objective_is_branched_on_only_at_the_cutoff(
    distance_cost, cutoff, totals
):
    instance = hired(0)
    fleet = [vehicle.replace(distance_cost=distance_cost) for vehicle in instance.fleet]
    run = Run(bp.Settings(solver="highs", cutoff=cutoff), Clock(None))
    state = SearchState(Formulation(instance.replace(fleet=fleet)), run)
    columns, no_rows = Columns.of([Column((1,), 10, 0), Column((1,), 15, 1)]), np.zeros(0)
    halves = MasterSolution(12.5, columns, np.full(2, 0.5), no_rows, no_rows, False)
    found = FleetPrice(state).candidates(Fractional(state, halves))
    assert [candidate.value for candidate in found] == totals


def test_steps_are_counted_above_the_first_band_and_in_all():
    above, in_all = (row.by_network(9).tolist() for row in step_rows(Formulation(hired(0))))
    assert (above, in_all) == ([0, 1, 2] * 3, [2, 3, 4, 4, 5, 6, 9, 10, 11])


@pytest.mark.parametrize("seed", range(5))
def test_a_plan_that_is_completed_under_a_target_is_cheaper(seed):
    formulation = Formulation(hired(seed, customers=14), split_bands=False)
    fleets, required = Fleets(formulation, "highs"), [False] + [True] * 14
    budgets = Budgets(formulation, fleets, random.Random(seed))
    annealing = Annealing(formulation.orders, formulation.networks, seed)
    annealing.load((), Regime(fleets.whole, required, 5, 1, 0, 0))
    routes, costs = annealing.best(), [annealing.best_cost]
    for _ in range(12):
        target = budgets.next_below(routes, costs[-1])
        annealing.load(target.start, Regime(target.fleet, required, 5, 1, 0, 0, target.budget))
        annealing.run(0.001, (0.2, 0.2), (0.7, 0.7), until_complete=True)
        budgets.note(target, annealing.least_absent)
        assert annealing.complete == (annealing.least_absent == 0)
        if annealing.complete:
            assert annealing.best_cost < costs[-1]
            routes, costs = annealing.best(), [*costs, annealing.best_cost]
    assert len(costs) > 1
