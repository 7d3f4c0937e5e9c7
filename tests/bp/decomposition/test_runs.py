"""The limits, the listeners and the result of a decomposition's run."""

import json
import pickle
import random
import signal
import time

import attrs
import pytest

import bp
from masters.patterns.master import PatternMaster
from tests.bp.decomposition.listed import odd_rings, scanning

ROWS, PATTERNS = odd_rings(3, 3)
RINGS = bp.Decomposition(scanning(PATTERNS), exactly=ROWS, costs=1, name="rings")


@pytest.fixture(scope="module")
def result():
    return bp.solve(RINGS, solver="highs")


def after_branching(act):
    def price(request):
        if request.together or request.apart:
            act(request)
        return RINGS.pricing(request)

    return attrs.evolve(RINGS, pricing=price)


def stop_at_a_node(progress):
    if progress.step == "node":
        raise bp.StopSearch


def out_of_memory(request):
    raise MemoryError


@pytest.mark.parametrize(
    ("problem", "arguments", "stopped_by"),
    [
        (RINGS, {"node_limit": 1}, "node_limit"),
        (RINGS, {"root_only": True}, "node_limit"),
        (RINGS, {"gap": 0.2}, "gap"),
        (RINGS, {"listeners": [stop_at_a_node]}, "interrupt"),
        (after_branching(lambda _: signal.raise_signal(signal.SIGINT)), {}, "interrupt"),
        (after_branching(lambda r: time.sleep(r.seconds)), {"time_limit": 1}, "time_limit"),
        (after_branching(out_of_memory), {}, "memory_limit"),
    ],
)
def test_a_run_that_is_stopped_keeps_its_solution_and_its_bound(problem, arguments, stopped_by):
    result = bp.solve(problem, solver="highs", **arguments)
    assert (result.status, result.stopped_by) == ("feasible", stopped_by)
    assert (result.objective, result.bound) == (6, 5)
    assert problem.violations(result.patterns) == ()


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"memory_limit": 1}])
@pytest.mark.parametrize("costs", [1, (0, 1)])
def test_a_run_without_any_room_keeps_its_start(limit, costs):
    result = bp.solve(attrs.evolve(RINGS, costs=costs), start=PATTERNS[9:], **limit)
    assert (result.stopped_by, result.objective, result.bound) == (*limit, 9, 0)


def test_rounding_gives_a_solution_before_the_root_is_solved():
    def stop_at_a_solution(progress):
        if progress.step == "incumbent":
            assert progress.note == "rounding"
            raise bp.StopSearch

    demands = {45: 97, 36: 610, 31: 395, 14: 211}
    problem = bp.Decomposition(bp.Knapsack({w: w for w in demands}, 100), at_least=demands, costs=1)
    result = bp.solve(problem, listeners=[stop_at_a_solution])
    assert (result.status, result.statistics.dives) == ("feasible", 0)
    assert problem.violations(result.patterns) == ()


def test_a_cutoff_below_the_optimum_proves_just_that():
    result = bp.solve(RINGS, cutoff=4)
    assert (result.bound, result.stopped_by) == (5, None)
    assert result.reasons == ("no solution costs 4 or less",)


def test_a_failing_solver_leaves_the_result_so_far(monkeypatch):
    def fail(*_):
        raise bp.SolverError("broken")

    monkeypatch.setattr(PatternMaster, "add_rows", fail)
    with pytest.raises(bp.SolverError) as caught:
        bp.solve(RINGS)
    result = caught.value.result
    assert (result.stopped_by, result.objective, result.bound) == ("solver_failure", 6, 5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ng_size": 3}, "ng_size: only a routing instance takes it"),
        ({"method": "compact"}, "method: only a routing instance takes it"),
        ({"extensions": bp.Extensions()}, "extensions: only a routing instance takes it"),
        ({"time_limt": 3}, "did you mean 'time_limit'"),
        ({"start": PATTERNS[:1]}, "the starting solution is not feasible: the row"),
        ({"start": [1]}, "start: expected a Pattern"),
    ],
)
def test_what_does_not_apply_is_refused(arguments, message):
    with pytest.raises(bp.InputError, match=message):
        bp.solve(RINGS, **arguments)


def test_the_log_and_the_listeners_follow_the_search(capsys, result):
    told = []
    again = bp.solve(RINGS, solver="highs", log=True, listeners=[told.append])
    assert {"pricing", "incumbent", "node", "end"} <= {progress.step for progress in told}
    assert "end: optimal" in capsys.readouterr().err
    assert again.statistics.tree == result.statistics.tree


def test_a_result_can_be_the_start(result):
    assert bp.solve(RINGS, start=result, time_limit=0).patterns == result.patterns


def test_the_plots_and_the_frames_read_a_result(result):
    assert "rings" in bp.plots.convergence(result).axes[0].get_title(loc="left")
    assert any("together" in words.get_text() for words in bp.plots.tree(result).axes[0].texts)
    assert result.to_frame()["times"].sum() == 6
    assert len(result.to_frame("tree")) == len(result.statistics.tree) == len(result.tree_graph())
    assert "optimal" in result._repr_html_()


def test_a_result_is_stored_whole_and_with_its_version(result, tmp_path):
    result = attrs.evolve(result, patterns={**result.patterns, bp.Pattern([1], 2.5, (1, "a")): 3})
    result.write(path := tmp_path / "result.json")
    assert bp.DecompositionResult.read(path) == result == pickle.loads(pickle.dumps(result))
    assert json.loads(path.read_text())["format"] == 1
    with pytest.raises(bp.InputError, match="a newer version of bp wrote it"):
        bp.DecompositionResult.from_dict(result.to_dict() | {"format": 2})
    with pytest.raises(bp.InputError, match="the result of a decomposition"):
        bp.Result.read(path)
    with pytest.raises(bp.InputError, match="patterns: entry 1: rows: expected pairs"):
        bp.DecompositionResult.from_dict(result.to_dict() | {"patterns": [{"rows": [1]}]})
    with pytest.raises(bp.InputError, match="JSON cannot hold frozenset"):
        attrs.evolve(result, patterns=[bp.Pattern([frozenset()])]).write(path)
    with pytest.raises(bp.InputError, match=r"\.csv is another format's ending; use \.json"):
        result.write(tmp_path / "result.csv")
    assert list(tmp_path.iterdir()) == [path]
    assert bp.DecompositionResult.read(path) == result


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_a_dive_packs_triplets_that_fill_every_bin(solver):
    rng, weights, told = random.Random(0), [], []
    for first in (rng.randint(380, 490) for _ in range(20)):
        second = rng.randint(250, (1000 - first) // 2)
        weights += first, second, 1000 - first - second
    pricing = bp.Knapsack({weight: weight for weight in weights}, 1000)
    problem = bp.Decomposition(pricing, at_least=weights, costs=1, hereditary=True)
    result = bp.solve(problem, solver=solver, listeners=[told.append])
    assert (result.status, result.objective) == ("optimal", 20)
    assert "diving" in {progress.note for progress in told if progress.step == "incumbent"}
