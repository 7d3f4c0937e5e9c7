"""Whole solves against known optima: stored cases, published instances and enumeration."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bp
from bp.settings import SWITCHES
from experiments.soak.enumeration import optimum
from experiments.soak.random_instances import draw_instance, draw_urban
from tests.cases import PUBLISHED, SYNTHETIC, small_cases, sweep

FAMILIES = ["windows", "tariff", "compartments", "split", "boxes", "reloads"]
JOURNEYS = ["battery-full", "battery-partial", "nightly", "location", "battery-timed", "mixed"]
CASES = [case for family in FAMILIES for case in small_cases(family)]
HEURISTICS = ["local_search", "ruin_recreate", "diving", "master_mip"]
#: With these off, a tiny instance is left to column generation and branching.
SHORTCUTS = [*HEURISTICS, "enumeration", "final_mip", "capacity_cuts", "rank1_cuts", "ng_growth"]


def assert_solves(instance, objective, **chosen):
    result = bp.solve(instance, **{"solver": "highs", **chosen})
    assert result.stopped_by is None
    if objective is None:
        assert (result.status, result.objective) == ("infeasible", None), instance.name
        assert result.reasons
    else:
        assert result.status == "optimal", instance.name
        assert result.objective == pytest.approx(objective, abs=1e-6), instance.name
        assert result.bound == result.objective
        assert result.root_bound is None or result.root_bound <= result.objective
        assert bp.check(instance, result).ok
    return result


def solve_cases(cases, **chosen):
    return [
        assert_solves(bp.Instance.from_dict(case["instance"]), case["objective"], **chosen)
        for case in cases
    ]


@pytest.mark.parametrize(
    ("solver", "stride"),
    [("highs", 1), ("gurobi", 4), pytest.param("gurobi", 1, marks=pytest.mark.exhaustive)],
)
@pytest.mark.parametrize("family", FAMILIES + JOURNEYS)
def test_small_cases(family, solver, stride):
    solve_cases(small_cases(family)[::stride], solver=solver)


@pytest.mark.parametrize(
    ("solver", "stride"),
    [
        ("highs", 3),
        ("gurobi", 7),
        *(pytest.param(s, 1, marks=pytest.mark.exhaustive) for s in ("highs", "gurobi")),
    ],
)
def test_small_cases_by_branching_alone(solver, stride):
    bare = dict.fromkeys(SHORTCUTS, False)
    results = solve_cases(CASES[::stride], solver=solver, ng_size=2, **bare)
    assert max(result.statistics.nodes for result in results) > 3


@sweep("stride", 3, 1)
@pytest.mark.parametrize("family", JOURNEYS)
def test_journeys_by_branching_alone(family, stride):
    solve_cases(small_cases(family)[::stride], ng_size=2, **dict.fromkeys(SHORTCUTS, False))


@sweep("stride", 23, 3)
@pytest.mark.parametrize("switch", SWITCHES)
def test_small_cases_with_one_switch_flipped(switch, stride):
    flipped = {
        "local_search": False,
        "ruin_recreate": False,
        switch: not getattr(bp.Settings(), switch),
    }
    solve_cases(CASES[list(SWITCHES).index(switch) % stride :: stride], **flipped)


@sweep("stride", 17, 1)
@pytest.mark.parametrize("by_sets", [False, True])
def test_small_cases_when_pricing_counts_as_slow_from_the_start(by_sets, stride):
    cases = [case for family in FAMILIES + JOURNEYS for case in small_cases(family)]
    slow = {"guide_above": 0, "stall_work": 0, "by_sets": by_sets, "ruin_recreate": by_sets}
    results = solve_cases(cases[by_sets % stride :: stride], local_search=False, **slow)
    assert sum(result.statistics.guided_pricings for result in results) > 0


@sweep("stride", 2, 1)
def test_small_cases_with_every_switch_off(stride):
    solve_cases(CASES[::stride], **dict.fromkeys(SWITCHES, False))


@pytest.mark.parametrize(
    ("parts", "count"),
    [
        (["capacity_cuts"], "capacity_cuts"),
        (["rank1_cuts"], "rank1_cuts"),
        (["local_search"], "fixed_arcs"),
        (["local_search"], "strong_branching_lps"),
        (["local_search", "enumeration", "rank1_cuts"], "enumerated_routes"),
        (["local_search", "enumeration", "final_mip"], "final_mips"),
    ],
)
@sweep("stride", 6, 2)
def test_small_cases_where_one_part_has_to_do_the_work(parts, count, stride):
    chosen = {name: name in parts for name in SHORTCUTS}
    results = solve_cases(CASES[::stride], ng_size=4, **chosen)
    assert sum(getattr(result.statistics, count) for result in results) > 0


@sweep("stride", 8, 4)
def test_small_cases_when_every_round_of_cuts_is_rolled_back(monkeypatch, stride):
    monkeypatch.setattr("bp.search.node._ROLLBACK_WORK", 0.0)
    monkeypatch.setattr("bp.search.node._ROLLBACK_FACTOR", 0.0)
    results = solve_cases(CASES[::stride], ng_size=2, enumeration=False, local_search=False)
    assert sum(result.statistics.rollbacks for result in results) > 0


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: row["instance"])
def test_published_instances(row, solver):
    assert_solves(bp.example(row["instance"]), float(row["objective"]), solver=solver)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("name", SYNTHETIC)
def test_synthetic_examples(name, solver):
    assert_solves(bp.example(name), SYNTHETIC[name], solver=solver)


def test_the_fuel_study_emits_what_it_printed():
    result = bp.solve(bp.example("fuel-test1"), solver="highs")
    assert sorted(round(route.co2, 1) for route in result.measures) == [7.7, 84.2]


@pytest.mark.parametrize("draw", [draw_instance, draw_urban])
@given(st.integers(0, 2**32), st.sets(st.sampled_from(sorted(SWITCHES))), st.integers(1, 8))
def test_random_instances_under_random_switches(draw, seed, flipped, ng_size):
    instance = draw(seed)
    chosen = {name: not getattr(bp.Settings(), name) for name in flipped}
    assert_solves(instance, optimum(instance), ng_size=ng_size, **chosen)
