"""Whole searches on many bands against enumeration, with the shortcuts for tariffs at work."""

import math
from collections import Counter
from functools import cache

import pytest

import bp
from bp.branching.describe import describe
from bp.routing.column_archive import ColumnArchive
from bp.routing.partial_pricing import PartialPricing
from bp.routing.pricers import Pricers
from bp.search.fixing_and_enumeration import FixingAndEnumeration
from experiments.soak.enumeration import optimum
from experiments.soak.tariffs import draw_bands
from instances import Tariff
from tests.bp.search.test_many_networks import routes_of
from tests.cases import sweep

#: A heuristic would find the plan that a wrong rule has lost.
OFF = ("local_search", "ruin_recreate", "master_mip", "diving", "aggregate_bound", "enumeration")
OFF += ("capacity_cuts", "rank1_cuts")
BARE = dict.fromkeys(OFF, False) | {"guide_above": 0, "stall_work": 0, "ng_size": 2}


def after(monkeypatch, owner, name, check):
    method = getattr(owner, name)

    def checked(self, *arguments):
        result = method(self, *arguments)
        check(self, result, *arguments)
        return result

    monkeypatch.setattr(owner, name, checked)


@sweep("seeds", range(12), range(12, 150))
def test_no_network_is_spared_or_ruled_out_that_has_a_route_to_offer(seeds, monkeypatch):
    seen, listed = Counter(), cache(routes_of)

    def least(labeller, duals):
        routes = listed(labeller.network)
        return duals.reduced_costs(routes.take(labeller.admits(routes))).min(initial=math.inf)

    def priced(pricers, result, *_):
        for k, (labeller, duals) in enumerate(zip(pricers.labellers, result.duals, strict=True)):
            assert result.bounds[k] <= least(labeller, duals) + 1e-6
            seen["spared"] += pricers.knapsacks.least(k, duals) >= 0

    rule_out = FixingAndEnumeration._rule_out_networks

    def ruled_out(fixing, duals, gap):
        networks = list(zip(fixing._state.pricers.labellers, duals, strict=True))
        before = [least(*each) for each in networks]
        rule_out(fixing, duals, gap)
        for each, cost in zip(networks, before, strict=True):
            if least(*each) != cost:
                assert cost > gap
                seen["ruled out"] += 1

    def branched(pricers, _, row):
        seen["steps"] += "tariff steps" in describe(pricers._formulation, (row,))

    def noted(turns, *_):
        seen["dormant"] += turns._dormant.any()

    after(monkeypatch, Pricers, "price", priced)
    after(monkeypatch, Pricers, "respect", branched)
    after(monkeypatch, PartialPricing, "note", noted)
    monkeypatch.setattr(FixingAndEnumeration, "_rule_out_networks", ruled_out)
    monkeypatch.setattr(ColumnArchive, "is_due", True)
    monkeypatch.setattr("bp.routing.pricers._FIRST_TRY", 1e-6)
    for seed in seeds:
        best = optimum(instance := draw_bands(seed))
        # Under a tight cutoff, fixing removes the most.
        cutoff = best + seed % 3 if best is not None and seed % 4 else None
        result = bp.solve(instance, solver=["highs", "gurobi"][seed % 2], cutoff=cutoff, **BARE)
        expected = ("infeasible", None) if best is None else ("optimal", pytest.approx(best))
        assert (result.status, result.objective) == expected, seed
    assert all(seen[part] for part in ("spared", "ruled out", "steps", "dormant")), seen


@pytest.mark.parametrize("band_branching", [False, True])
@pytest.mark.parametrize(("past", "cost"), [(0, 10), (9e-7, 10), (1.2e-6, 11.2), (3e-6, 11.5)])
def test_the_rate_beyond_begins_where_the_tolerance_ends(past, cost, band_branching):
    nodes = [bp.Node("D", "depot", 0, 0), bp.Node("c", "customer", 5, 0)]
    tariff = Tariff((0, 4, 10 - past), (7, 10), 1e6)
    other = 10.5 if cost == 10 else 11.5
    fleet = [
        bp.VehicleType("hired", distance_cost=0, tariff=tariff),
        bp.VehicleType("own", distance_cost=0, fixed_cost=other),
    ]
    instance = bp.Instance("edge", nodes, fleet)
    result = bp.solve(instance, solver="highs", band_branching=band_branching, **BARE)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost))
    compact = bp.solve(instance, method="compact", solver=["highs", "gurobi"][band_branching])
    assert compact.bound <= compact.objective == pytest.approx(cost)
