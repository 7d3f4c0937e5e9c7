import math
from pathlib import Path

import attrs
import pytest

import bp as api
from bp.refusals import require_solvable
from experiments.soak import families, medium, python_resources, running, trials
from experiments.soak.depots import OWN_TO_A_TYPE
from experiments.soak.features import FEATURES

RUNS = "plain", "start", "cutoff"


def overcharging(instance, **settings):
    """Solves another problem, in which every vehicle costs one more."""
    fleet = [vehicle.replace(fixed_cost=vehicle.fixed_cost + 1) for vehicle in instance.fleet]
    return running.solve(instance.replace(fleet=fleet), **settings)


def test_a_short_soak_is_clean(bp):
    count = len(trials.KINDS)
    status, out, _ = bp(f"soak --count {count} --time-limit 0.1")
    drawn, _, enumerated, _, *solved, faulty = map(int, out.splitlines()[-1].split()[1:])
    assert (status, drawn, enumerated, solved, faulty) == (0, count, 15, [count] * 3, 0)


def test_a_wrong_proof_is_caught_and_its_instance_kept(bp, monkeypatch):
    monkeypatch.setattr(trials, "solve", overcharging)
    status, out, _ = bp("soak --count 1")
    assert (status, "FAULT: seed 0" in out) == (1, True)
    assert api.read("soak-faults/seed-0.json") == trials.KINDS["classic"][0](0)


@pytest.mark.filterwarnings("default")
def test_a_plan_that_the_checker_refuses_is_a_fault(monkeypatch):
    def doubled(self, *_):
        return 2 * api.solve(self._instance, method="savings").routes

    monkeypatch.setattr("bp.heuristics.ruin_recreate.RuinRecreate.run", doubled)
    assert "RejectedSolution" in trials.trial(1, {}, 0.1).faults[0]


def test_a_short_medium_soak_is_clean_and_saves_its_summary(bp):
    status, out, _ = bp("soak --tier medium --count 10")
    rows = {name: rest for name, *rest in map(str.split, filter(None, out.splitlines()))}
    assert (status, rows["all"][0], rows["all"][-1]) == (0, "10", "0")
    assert {family.name for family in families.TURNS} | {*FEATURES, *running.PARTS} <= rows.keys()
    assert int(rows["strong_branching_lps"][0]) > 0
    assert Path("soak-faults/seeds-0-9.txt").read_text() == out


def test_the_medium_tier_draws_every_feature_and_size():
    drawn = [families.draw(seed) for seed in range(150)]
    assert set().union(*(each.features for each in drawn)) == {*FEATURES, *OWN_TO_A_TYPE}
    assert {len(each.instance.customers) for each in drawn} == {9, *range(11, 17)}


@pytest.mark.parametrize("seed", [30418, 33006, 33081])
def test_the_medium_tier_draws_nothing_that_is_refused(seed):
    instance = python_resources.in_python(families.draw(seed).instance)
    require_solvable(instance)
    assert api.subproblems(api.Orders.of(instance))


def test_a_medium_fault_is_saved_with_the_forced_settings_and_can_be_replayed(bp, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(medium, "solve", overcharging)
        status, out, _ = bp(
            "soak --tier medium --count 1 --solver highs --on smoothing --off diving "
            "--set ng-size=5 --set node_limit=null --set cutoff=null --set branch_first=arc"
        )
    assert (status, "FAULT: seed 0" in out) == (1, True)
    (run,) = (p for p in Path("soak-faults").glob("seed-0.*.json") if p.stem[7:] in RUNS)
    result = medium.replay("soak-faults/seed-0.json", run)
    assert result.objective == pytest.approx(
        api.Result.read("soak-faults/seed-0.oracle.json").objective
    )
    forced = {"smoothing": True, "diving": False, "ng_size": 5, "branch_first": "arc"}
    assert (forced | {"solver": "highs", "node_limit": None}).items() <= result.settings.items()


def test_a_crash_leaves_the_summary_of_the_seeds_before_it(tmp_path):
    def trial(seed):
        if seed == 5:
            raise MemoryError
        return running.Trial("any", api.example("fuel-test1"), (), ())

    with pytest.raises(MemoryError):
        running.soak(trial, running.Summary((), {"ng_size": 2}), 3, 9, tmp_path, print)
    assert (tmp_path / "seeds-3-11.txt").read_text().startswith("Seeds 3 to 4, ng_size=2\n")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--tier large", "tier"),
        ("--set ng_size", "NAME=VALUE"),
        ("--set ng_sise=2", "ng_size"),
        ("--set ng_size=0", "at least 1"),
        ("--out taken", "taken"),
    ],
)
def test_bad_flags_are_refused(bp, flags, message):
    Path("taken").touch()
    status, _, err = bp(f"soak {flags}")
    assert (status, message in err) == (2, True)


def test_each_wrong_claim_is_a_fault():
    instance, steps = api.example("fuel-test1"), []
    result = api.solve(instance, solver="highs", listeners=[steps.append])
    best = result.objective

    def faults(optimum=best, steps=steps, **changes):
        changed = attrs.evolve(result, **changes)
        return " ".join(medium.judge(instance, changed, steps, optimum, 1e-4))

    assert faults() == ""
    assert "the proven objective" in faults(best - 1e-3)
    assert "a solution costs" in faults(best + 1e-3)
    assert "no solution" in faults(math.inf)
    assert "after a step" in faults(steps=[attrs.evolve(steps[0], bound=best + 1e-3)])
    assert "ends as feasible" in faults(status="feasible", stopped_by="time_limit")
    unsure = {"status": "feasible", "reasons": ("floating-point precision",)}
    assert "ends as" not in faults(bound=best * (1 - 1e-10), **unsure)
    assert "ends as" in faults(bound=best * (1 - 1e-7), **unsure)
