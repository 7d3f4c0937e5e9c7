"""A search with workers proves the same optimum, repeats itself, and keeps its limits."""

import attrs
import pytest

import bp
from bp.search.parallel import tasks
from tests.bp.hard import scattered, stop_after
from tests.bp.search.test_checkpoint import SHORTCUTS, in_instalments
from tests.bp.workers import PARALLEL, assert_proven, bushy, on_threads
from tests.cases import small_cases, sweep


@pytest.fixture(scope="module")
def optimum():
    return bp.solve(bushy(), solver="highs").objective


@pytest.fixture(autouse=True)
def quick_workers(monkeypatch):
    on_threads(monkeypatch)


def course(**settings):
    """All that a run has done, but for the seconds."""
    steps = []
    result = bp.solve(bushy(), listeners=[steps.append], **settings)
    statistics = attrs.evolve(result.statistics, seconds={}, history=())
    return result, (result.routes, statistics, [attrs.evolve(s, seconds=0) for s in steps])


@pytest.mark.parametrize(
    "chosen",
    [
        {},
        {"threads": 4, "local_search": True, "diving": True, "master_mip": True},
        {"enumeration": True, "final_mip": False, "max_enumerated_routes": 300},
    ],
    ids=["two", "four", "pools"],
)
def test_one_seed_gives_one_search_whatever_the_timing(monkeypatch, optimum, chosen):
    result, first = course(**PARALLEL | chosen)
    assert_proven(result, optimum)
    assert 0 < result.statistics.worker_nodes < result.statistics.nodes
    assert all(step.bound is None or step.bound <= optimum for step in first[2])
    on_threads(monkeypatch, delay=0.01)
    assert course(**PARALLEL | chosen)[1] == first


def test_workers_take_nodes_on_gurobi():
    result = bp.solve(scattered(14, seed=3), **PARALLEL | {"solver": "gurobi"})
    assert_proven(result, bp.solve(scattered(14, seed=3), solver="highs").objective)
    assert result.statistics.worker_nodes


def test_a_run_that_stops_at_a_gap_repeats_too(monkeypatch, optimum):
    chosen = PARALLEL | {"gap": 0.008, "start": bp.solve(bushy(), solver="highs")}
    result, first = course(**chosen)
    assert (result.stopped_by, result.statistics.worker_nodes > 0) == ("gap", True)
    assert result.bound <= optimum <= result.objective
    on_threads(monkeypatch, delay=0.01)
    assert course(**chosen)[1] == first


def test_workers_take_strong_branching_and_heuristics_at_the_root(monkeypatch):
    done = set()
    for kind in (tasks.TryCandidates, tasks.SearchLocally):

        def perform(self, *arguments, plain=kind.perform):
            result = plain(self, *arguments)
            done.add((type(self), getattr(self, "trials", None) and self.trials.priced))
            return result

        monkeypatch.setattr(kind, "perform", perform)
    chosen = PARALLEL | {"threads": 3, "local_search": True}
    bp.solve(bushy(), node_limit=1, **chosen | {"local_search": False, "ruin_recreate": False})
    bp.solve(scattered(22), node_limit=1, **chosen | {"capacity_cuts": True})
    trials = {(tasks.TryCandidates, priced) for priced in (False, True)}
    assert done == {*trials, (tasks.SearchLocally, None)}


def test_a_short_run_starts_no_worker(monkeypatch):
    monkeypatch.setattr("bp.search.parallel.team.WorkerProcess", None)
    usual = PARALLEL | {"parallel_above": bp.Settings().parallel_above}
    assert course(**usual)[1] == course(**usual | {"threads": 1})[1]


@pytest.mark.parametrize("limit", [2, 3, 6])
def test_the_node_limit_counts_the_nodes_of_all_processes(optimum, limit):
    result = bp.solve(bushy(), node_limit=limit, **PARALLEL | {"threads": 3})
    assert (result.stopped_by, result.statistics.nodes) == ("node_limit", limit)
    assert result.bound <= optimum


def test_a_search_in_instalments_never_loses_ground(tmp_path, optimum):
    results = in_instalments(bushy(), tmp_path / "run", 30, **PARALLEL | {"threads": 3})
    assert_proven(results[-1], optimum)
    bounds = [result.bound for result in results]
    assert (len(bounds) > 2, bounds) == (True, sorted(bounds))
    assert results[-1].statistics.worker_nodes


def test_one_thread_resumes_what_several_have_saved(tmp_path, optimum):
    def stop(progress):
        if progress.nodes >= 8:
            raise bp.StopSearch

    first = bp.solve(bushy(), checkpoint=tmp_path / "run", listeners=[stop], **PARALLEL)
    assert (first.stopped_by, first.statistics.worker_nodes > 0) == ("interrupt", True)
    alone = PARALLEL | {"threads": 1}
    assert_proven(bp.solve(bushy(), checkpoint=tmp_path / "run", resume=True, **alone), optimum)


@pytest.mark.parametrize("lifetime", [0, 3, 20])
def test_a_lost_worker_loses_no_node(monkeypatch, optimum, lifetime):
    on_threads(monkeypatch, lifetime=lifetime)
    with pytest.warns(RuntimeWarning, match="goes on without a worker .*: it has gone"):
        assert_proven(bp.solve(bushy(), **PARALLEL), optimum)


def test_a_worker_with_another_problem_is_turned_away(monkeypatch, optimum):
    monkeypatch.setattr(tasks, "greeting", lambda _: "another")
    with pytest.warns(RuntimeWarning, match="has set up another problem"):
        result = bp.solve(bushy(), **PARALLEL)
    assert (result.objective, result.statistics.worker_nodes) == (optimum, 0)


def test_a_solution_that_only_a_worker_accepts_proves_nothing(monkeypatch, optimum):
    def perform(self, solver, packing, plain=tasks.SolveNode.perform):
        solver.state.bounds.improve(1.0)
        return plain(self, solver, packing)

    monkeypatch.setattr(tasks.SolveNode, "perform", perform)
    with pytest.warns(RuntimeWarning, match="does not pass the checker"):
        assert_proven(bp.solve(bushy(), **PARALLEL), optimum)


def test_the_node_selection_of_a_user_picks_the_nodes_of_the_workers(optimum):
    picked = set()

    def shallowest(nodes):
        picked.add((node := min(nodes, key=lambda each: each.depth)).id)
        return node

    result = bp.solve(bushy(), extensions=bp.Extensions(node_selection=shallowest), **PARALLEL)
    assert_proven(result, optimum)
    assert len(picked) >= result.statistics.nodes - 1 > result.statistics.worker_nodes > 0


def test_a_variant_is_copied_once_it_has_bounded_the_root(optimum):
    class Prepared(bp.Variant):
        def root_bound(self, root):
            self.least = 2
            return 0.0

        def separate(self, solution):
            yield bp.Sum(routes=1) >= self.least

    result = bp.solve(bushy(), extensions=bp.Extensions(variants=[Prepared()]), **PARALLEL)
    assert (result.objective, result.statistics.worker_nodes > 0) == (optimum, True)


def test_a_constraint_is_not_doubled_by_its_way_through_a_worker(tmp_path):
    instance = bushy().adding(bp.Sum(routes=1) <= 9)
    chosen = PARALLEL | {"checkpoint": tmp_path / "run", "node_limit": 5}
    assert bp.solve(instance, **chosen).statistics.worker_nodes
    assert b"LinearRow" not in (tmp_path / "run").read_bytes()


@pytest.mark.parametrize(
    "family", ["windows", "tariff", "split", "boxes", "reloads", "nightly", "location"]
)
@sweep("count", 3, 5)
def test_every_variant_comes_to_its_optimum(family, count):
    chosen = PARALLEL | dict.fromkeys(SHORTCUTS, False) | {"ng_size": 2, "stretches": False}
    for case in small_cases(family)[:count]:
        result = bp.solve(bp.Instance.from_dict(case["instance"]), **chosen)
        assert result.objective == pytest.approx(case["objective"], abs=1e-6)


@pytest.mark.exhaustive
def test_the_bound_holds_wherever_the_run_is_stopped(optimum):
    for steps in range(0, 200, 3):
        result = bp.solve(bushy(), listeners=[stop_after(steps)], **PARALLEL)
        assert result.bound <= optimum
