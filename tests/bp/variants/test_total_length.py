"""Benders cuts on the total length bound a tariff, and never pass its optimum."""

import itertools
import math

import numpy as np
import pytest

import bp
from bp.routing.state import SearchState
from bp.runtime.limits import Clock
from bp.runtime.run import Run
from bp.variants.least_length import LeastLength
from bp.variants.total_length import TotalLengthBound
from experiments.soak.enumeration import optimum
from experiments.soak.random_instances import draw_instance
from experiments.soak.tariffs import draw_bands
from instances import Tariff
from masters.bounds.total_length import TotalLength
from masters.formulations import formulate
from pricing import Columns
from tests.cases import sweep

SLOW = {"heuristic_pricing": False, "box_step": False, "columns_per_iteration": 2}


def with_narrow_bands(instance, seed):
    """Two sizes of each vehicle, so that some types can drive the routes of others."""
    rng, fleet = np.random.default_rng(seed), []
    step = float(np.median(instance.distance)) or 1.0
    for vehicle, larger in itertools.product(instance.fleet[:2], (False, True)):
        prices = np.cumsum([10 + 8 * larger, *rng.integers(2, 9, 4)]).tolist()
        tariff = Tariff([step * k for k in range(6)], prices, 20 / step)
        capacity = None if larger else vehicle.capacity
        name = f"{vehicle.name}-{larger}"
        fleet.append(vehicle.replace(name=name, tariff=tariff, capacity=capacity, distance_cost=0))
    return instance.replace(fleet=fleet)


def with_edges_moved(instance, by):
    def moved(tariff):
        return tariff and tariff.replace(starts=[0, *(end + by for end in tariff.starts[1:])])

    return instance.replace(fleet=[v.replace(tariff=moved(v.tariff)) for v in instance.fleet])


def drawn():
    for seed in itertools.count():
        instance = with_narrow_bands(draw_instance(seed, customers=5), seed)
        if TotalLength.applies(formulate(instance)) and (best := optimum(instance)) is not None:
            yield instance, best


def few_orders():
    return (each for each in drawn() if not each[0].split_orders)


def all_routes(formulation, network):
    orders = range(1, formulation.orders.count + 1)
    paths = (p for size in orders for p in itertools.permutations(orders, size))
    columns = (formulation.column(network, path) for path in paths)
    return Columns.of(c for c in columns if c.cost < math.inf)


def bounds_of(instance, solver):
    state = SearchState(formulate(instance), Run(bp.Settings(solver=solver), Clock(None)))
    state.incumbent.offer(bp.solve(instance, solver=solver).routes, "start")
    return list(TotalLengthBound(state)._decompose(lambda work: None))


def test_the_cuts_raise_the_bound_and_never_past_an_enumerated_optimum():
    raised = 0
    for k, (instance, best) in enumerate(itertools.islice(drawn(), 12)):
        bounds = bounds_of(instance, ["highs", "gurobi"][k % 2])
        assert max(bounds) <= best
        raised += bounds[-1] > bounds[0] + 0.5
    assert raised >= 3


@sweep("seeds", [*range(6), 53], range(6, 150))
def test_the_bound_holds_where_routes_end_on_the_edges_of_bands(seeds):
    tight = 0
    for seed in seeds:
        # Within the tolerance, a route just past an edge still pays the lower price.
        instance = with_edges_moved(draw_bands(seed), -9e-7 * (seed % 2))
        if (best := optimum(instance)) is not None:
            bounds = bounds_of(instance, "highs")
            assert max(bounds) <= best + 1e-9, seed
            tight += bounds[0] + 0.5 < bounds[-1] == pytest.approx(best, abs=1e-3)
    assert tight


def test_the_bound_holds_where_slow_lps_end_early(monkeypatch):
    ended, between = [], LeastLength._between_iterations

    def recorded(self, *arguments):
        ended.append(True)
        between(self, *arguments)
        ended.pop()

    monkeypatch.setattr(LeastLength, "_between_iterations", recorded)
    monkeypatch.setattr("bp.routing.pricers.Pricers.is_slow", True)
    monkeypatch.setattr("bp.colgen.loop.ColumnGeneration._lowest_stage", lambda _: bp.Stage.EXACT)
    for instance, best in itertools.islice(drawn(), 12):
        assert max(bounds_of(instance, "highs")) <= best
    assert ended


def test_each_rate_bounds_every_route_of_its_network(monkeypatch):
    cuts, lift = [], LeastLength._lift

    def recorded(self, rates, duals, work):
        lift(self, rates, duals, work)
        paid = self._state.master.rows.for_pricing(duals, 1.0)
        cuts.append((self._state.formulation, paid, rates, min(self._counts) < len(self._loose)))

    monkeypatch.setattr(LeastLength, "_lift", recorded)
    for instance, _ in itertools.islice(few_orders(), 4):
        bounds_of(instance, "highs")
    assert any(is_banded for *_, is_banded in cuts)
    for formulation, paid, rates, _ in cuts:
        for k in np.flatnonzero(rates > -math.inf):
            least = paid[k].reduced_costs(all_routes(formulation, k)).min(initial=math.inf)
            assert rates[k] <= least + 1e-6


@pytest.mark.parametrize(
    ("rates", "least", "counts"),
    [
        ({4: 0.5}, 12, (0, 0, 1, 0)),
        ({4: 0.5, 5: 0.5}, 15, (0, 1, 0, 0)),
        ({0: 0.5, 4: 0.0, 5: 0.0}, 12, (0, 0, 1, 0)),
    ],
)
def test_a_band_takes_its_own_rate_or_its_types_and_else_escapes_a_cut(rates, least, counts):
    nodes = [bp.Node("D", "depot", 0, 0), *(bp.Node(f"c{x}", "customer", x, 0) for x in (-1, 1))]
    fleet = [
        bp.VehicleType(name, capacity=capacity, tariff=Tariff((0, 4.2, 50), prices, 1))
        for name, capacity, prices in [("small", 5, (10, 15)), ("large", 9, (12, 18))]
    ]
    relaxation = TotalLength(formulate(bp.Instance("one", nodes, fleet)), "highs")
    assert relaxation.propose(math.inf).bound == pytest.approx(10)
    relaxation.cut(4.0, np.array([rates.get(k, -math.inf) for k in range(6)]))
    proposal = relaxation.propose(math.inf)
    assert (proposal.bound, proposal.counts) == (pytest.approx(least), counts)


@pytest.mark.parametrize("in_time", [0, 1])
def test_the_cuts_end_when_the_time_runs_out_within_a_proposal(in_time, monkeypatch):
    instance, best = next(drawn())
    propose, seconds = TotalLength.propose, iter([math.inf] * in_time + [1e-9])
    monkeypatch.setattr(TotalLength, "propose", lambda self, _: propose(self, next(seconds)))
    bounds = bounds_of(instance, "highs")
    assert (len(bounds), bounds[-1]) == (in_time + 1, 0)
    assert max(bounds) <= best


def test_a_search_reports_the_bound():
    notes = set()
    for instance, best in itertools.islice(drawn(), 6):
        listeners = [lambda progress: notes.add(progress.note)]
        result = bp.solve(instance, solver="highs", stall_work=0, listeners=listeners, **SLOW)
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))
    assert "total length" in notes
