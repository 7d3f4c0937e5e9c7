"""The compact MILPs and relax-and-fix, against stored optima and branch-and-price."""

import highspy
import numpy as np
import psutil
import pytest

import bp
import instances
from bp.baselines.relax_and_fix import time_shares
from bp.baselines.relax_and_fix_start import start_for
from experiments.soak.trials import KINDS
from masters.compact import CompactModel, subprocess_solver
from tests.bp.builders import line
from tests.cases import FAMILIES, small_cases, sweep

#: For each family, a case that is feasible and quick.
QUICK = {"battery-timed": 8, "boxes": 7, "mixed": 11, "reloads": 3, "tariff": 4}


def assert_matches(case, solver):
    instance = bp.Instance.from_dict(case["instance"])
    try:
        result = bp.solve(instance, method="compact", solver=solver)
    except bp.InputError as error:
        if "Gurobi licence" not in str(error):
            raise
        pytest.skip("too large for this Gurobi licence")
    objective = case["objective"]
    assert (result.status, result.objective) == (case["status"], pytest.approx(objective, abs=1e-6))
    assert result.method == "compact"
    assert bp.check(instance, result)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_small_case_of_each_family(family, solver):
    assert_matches(small_cases(family)[QUICK.get(family, 1)], solver)


@pytest.mark.exhaustive
@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("number", range(20))
@pytest.mark.parametrize("family", FAMILIES)
def test_every_small_case(family, number, solver):
    assert_matches(small_cases(family)[number], solver)


@pytest.mark.parametrize(
    ("name", "objective"),
    [
        ("tariff-rio", 1750),
        ("fuel-test1", 113.44),
        ("fuel-test2-split", 146.71),
        ("fuel-10x3", 53.53),
    ],
)
def test_published_values(name, objective):
    result = bp.solve(bp.example(name), method="compact", solver="highs")
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective))
    assert result.root_bound < objective
    assert result.statistics.variables > 0


@sweep("seeds", [7001], [7000, *range(7002, 7006)])
@pytest.mark.parametrize("kind", [k for k in KINDS if k not in ("own-master", "own-resource")])
def test_fresh_instances_agree_with_branch_and_price(kind, seeds):
    for seed in seeds:
        instance = KINDS[kind][0](seed)
        ours, theirs = (bp.solve(instance, method=m, solver="highs") for m in ("bp", "compact"))
        assert (theirs.status, theirs.objective) == (ours.status, pytest.approx(ours.objective))


def root_bound(instance):
    return bp.bounds(instance, rungs=["compact-lp"], solver="highs")[0].bound


@pytest.mark.parametrize("family", ["reloads", "mixed"])
def test_the_inequalities_for_reloads_cut_off_no_optimum(family):
    for case in small_cases(family):
        if case["objective"] is not None:
            instance = bp.Instance.from_dict(case["instance"])
            assert root_bound(instance) <= case["objective"] + 1e-6


def test_the_lp_sees_that_goods_need_a_further_trip():
    far = {"kind": "warehouse", "x": 100}
    bulky = line(*[{"boxes": [2], "x": 1}] * 2, far, fleet=[{"compartments": [3], "count": 1}])
    assert root_bound(bulky) == pytest.approx(200)


def test_the_lp_pays_for_the_arrival_times_of_a_vehicle_that_reloads():
    van = {"capacity": 1, "count": 1, "distance_cost": 0, "arrival_cost": 1}
    instance = line({"demand": 1}, {"demand": 1}, {"kind": "warehouse"}, fleet=[van])
    assert bp.solve(instance, method="compact").objective == pytest.approx(10 + 30 + 40 + 60)
    assert root_bound(instance) == pytest.approx(120)


def test_a_cutoff_below_the_optimum_proves_no_infeasibility():
    result = bp.solve(bp.example("fuel-5x1"), method="compact", cutoff=30)
    assert result.status in ("unknown", "feasible")
    assert 30 <= result.bound <= 34.9


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_an_exported_model_has_the_optimum_and_none_of_the_names(tmp_path, ending):
    nasty = ({"id": id, "penalty": 70} for id in ("a b\nEnd", "-1e3 <= x", "\\ é:"))
    path = tmp_path / f"model.{ending}"
    bp.write_compact(line(*nasty, fleet=[{"name": "Bounds *", "fixed_cost": 5}]), path)
    assert path.read_text().isascii()
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(65)


def test_what_has_no_compact_model_is_refused_by_name():
    with pytest.raises(bp.InputError, match="no compact model has a user's constraints"):
        bp.solve(line({}).adding(bp.Sum(routes=1) <= 1), method="compact")
    with pytest.raises(bp.InputError, match="several days"):
        bp.solve(line({}), method="relax-and-fix")


def test_a_feature_that_the_compact_model_does_not_list_is_refused_by_name(monkeypatch):
    instance = line({})
    features = instance.features | {"capacity", "drones"}
    monkeypatch.setattr(bp.Instance, "features", property(lambda _: features))
    with pytest.raises(bp.InputError, match=r"no compact model has the feature drones$"):
        CompactModel(instance)


def test_a_model_beyond_the_licence_says_its_size_and_the_way_out(monkeypatch):
    monkeypatch.setattr("masters.solvers.gurobi.fully_licensed", lambda: False)
    with pytest.raises(bp.InputError, match=r"has \d+ variables and \d+ constraints.*use highs"):
        bp.solve(bp.generate_dairy(customers=20), method="compact", solver="gurobi")


def test_the_time_shares_are_the_studys():
    assert time_shares(6) == pytest.approx([0.07, 0.10, 0.13, 0.20, 0.23, 0.27])
    assert time_shares(3) == pytest.approx([0.17, 0.33, 0.50])


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("family", ["nightly", "location"])
def test_relax_and_fix_gives_checked_plans_and_valid_bounds(family, solver):
    plans = 0
    for case in small_cases(family)[:6]:
        instance = bp.Instance.from_dict(case["instance"])
        result = bp.solve(instance, method="relax-and-fix", solver=solver)
        assert bp.check(instance, result)
        if case["objective"] is not None:
            assert result.bound <= case["objective"] + 1e-6
            plans += bool(result.routes)
    assert plans >= 4


def test_a_step_of_relax_and_fix_starts_from_a_full_day():
    instance = bp.generate_dairy(customers=25, days=3)
    model = CompactModel(instance)
    values = np.zeros(len(model.milp.names))
    start = start_for(model, [], 0)
    values[list(start)] = list(start.values())
    (route,) = model.routes(values)
    assert instances.check(instance, [route])
    assert 10 < next(stop.start for stop in route.stops if stop.night) <= 12


def test_a_model_that_is_solved_in_another_process_gives_the_same(monkeypatch):
    monkeypatch.setattr(subprocess_solver, "_LARGE", 0)
    steps = []
    result = bp.solve(
        bp.example("fuel-test1"), method="compact", solver="highs", listeners=[steps.append]
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(113.44))
    assert {"node", "incumbent"} <= {progress.step for progress in steps}


@pytest.mark.parametrize(
    ("code", "limit", "stopped_by"),
    [
        ("time.sleep(600)", {"time_limit": 0.3}, "time_limit"),
        ("held = b'x' * 2**28; time.sleep(600)", {}, "memory_limit"),
        ("os.abort()", {}, "solver_failure"),
    ],
)
def test_a_solver_that_does_not_answer_is_killed(monkeypatch, code, limit, stopped_by):
    monkeypatch.setattr(subprocess_solver, "_LARGE", 0)
    monkeypatch.setattr(subprocess_solver, "_CHILD", f"import os, time; {code}")
    megabytes = (psutil.Process().memory_info().rss / 2**20 + 150) / 0.9
    try:
        result = bp.solve(
            line({}), method="compact", solver="highs", memory_limit=megabytes, **limit
        )
    except bp.SolverError as error:
        result = error.result
    assert (result.status, result.stopped_by, result.bound) == ("unknown", stopped_by, 0)
