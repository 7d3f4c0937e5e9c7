"""Signals, memory, gaps, listeners that stop, failing solvers, and solves side by side."""

import io
import json
import math
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import attrs
import gurobipy
import highspy
import numpy as np
import psutil
import pytest

import bp
from bp.runtime.interrupts import holding_signals
from bp.runtime.limits import Clock
from bp.runtime.log import ProgressLog
from experiments.cli import main
from masters import _core
from masters.solvers import new_model
from masters.solvers.interface import Sparse
from pricing import Duals, Labeller, Neighbourhoods, Orders, subproblems
from pricing.cancellation import Stopped
from pricing.evaluator import Evaluator
from tests.bp.hard import BARE, BRANCHING, scattered, stop_after
from tests.signals import ENDING, posix

SOLVERS = ["highs", "gurobi"]


@pytest.fixture(scope="module")
def solved():
    return bp.solve(scattered(), **BRANCHING)


def course(result):
    history = [attrs.evolve(point, seconds=0) for point in result.statistics.history]
    return result.routes, history, attrs.evolve(result.statistics, seconds={}, history=())


def endless_pricing():
    """Elementary paths through 60 customers, nearly all worth a visit."""
    orders = Orders.of(scattered(60, capacity=400))
    near = Neighbourhoods.nearest(orders.distance, orders.groups, 60)
    labeller = Labeller(subproblems(orders)[0].network, near)
    return labeller.price(Duals.on_visits([0] + [60] * 60))


def soon(action):
    threading.Timer(0.1, action).start()


def test_a_listener_stops_the_run_and_the_others_still_hear_its_end(solved):
    seen = []
    result = bp.solve(scattered(), listeners=[stop_after(25), seen.append], **BRANCHING)
    assert (result.stopped_by, seen[-1].step) == ("interrupt", "end")
    assert 0 < result.bound <= solved.objective


def test_a_gap_ends_the_run_as_soon_as_it_is_met(solved):
    result = bp.solve(scattered(), gap=0.05, start=solved, **BRANCHING)
    assert (result.status, result.stopped_by) == ("feasible", "gap")
    assert 0 < result.gap <= 0.05
    assert bp.solve(scattered(), gap=0, **BRANCHING).status == "optimal"


@pytest.mark.parametrize(
    "wrong", [{"gap": 5}, {"gap": -1}, {"memory_limit": 0}, {"resume": True}, {"checkpoint": 3}]
)
def test_senseless_limits_are_refused(wrong):
    with pytest.raises(bp.InputError, match=next(iter(wrong))):
        bp.solve(scattered(), **wrong)


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_reaches_into_the_compiled_labeller(number):
    clock = Clock(10)
    with clock.watching(), clock.until_stopped():
        soon(lambda: os.kill(os.getpid(), number))
        priced = endless_pricing()
        clock.remaining()
    assert (priced.finished, priced.bound, clock.stopped_by) == (False, -math.inf, "interrupt")
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


@posix
@pytest.mark.parametrize("on_main_thread", [True, False])
def test_a_signal_ends_a_solve_on_any_thread(solved, on_main_thread):
    def solve():
        def listener(progress):
            if progress.nodes == 2:
                os.kill(os.getpid(), signal.SIGTERM)

        return bp.solve(scattered(), listeners=[listener], threads=2, **BRANCHING)

    with ThreadPoolExecutor() as pool:
        result = solve() if on_main_thread else pool.submit(solve).result()
    assert result.stopped_by == "interrupt"
    assert 0 < result.bound <= solved.objective


@posix
def test_the_programs_own_handler_is_called_and_kept():
    calls = []
    before = signal.signal(signal.SIGTERM, lambda *_: calls.append(1))
    try:
        clock = Clock(None)
        with clock.watching(), clock.until_stopped():
            signal.raise_signal(signal.SIGTERM)
            clock.remaining()
        signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert (clock.stopped_by, calls) == ("interrupt", [1, 1])


def signal_at(step, number=signal.SIGTERM):
    return lambda progress: progress.step == step and signal.raise_signal(number)


@posix
@pytest.mark.parametrize("number", ENDING)
@pytest.mark.parametrize("method", ["bp", "compact"])
def test_a_signal_that_comes_after_the_proof_still_shows(number, method):
    instance, late = bp.example("fuel-5x1"), signal_at("end", number)
    result = bp.solve(instance, method=method, solver="highs", listeners=[late])
    assert (result.status, result.stopped_by) == ("optimal", "interrupt")
    assert bp.check(instance, bp.Result.from_dict(result.to_dict()))


@posix
@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"node_limit": 1}, {"gap": 0.5}])
def test_a_signal_shows_although_a_limit_came_first(solved, limit):
    late = signal_at("end")
    result = bp.solve(scattered(), start=solved, listeners=[late], **limit, **BRANCHING)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")


@pytest.mark.parametrize("method", ["bp", "compact"])
def test_a_keyboard_interrupt_in_the_last_listener_loses_nothing(method):
    def listener(progress):
        if progress.step == "end":
            raise KeyboardInterrupt

    result = bp.solve(bp.example("fuel-5x1"), method=method, solver="highs", listeners=[listener])
    assert (result.status, result.stopped_by) == ("optimal", "interrupt")


@posix
def test_a_second_ctrl_c_breaks_into_the_run_but_not_into_its_result(monkeypatch):
    monkeypatch.setattr("bp.runtime.interrupts._PATIENCE", 0)
    clock = Clock(None)
    with clock.watching():
        with clock.until_stopped():
            for _ in range(500):
                signal.raise_signal(signal.SIGINT)
                threading.Event().wait(0.02)
        with clock.last_event():
            assert clock.stopped_by == "interrupt"
        signal.raise_signal(signal.SIGINT)


@posix
def test_a_signal_between_two_solves_of_a_command_stops_the_next():
    with holding_signals():
        signal.raise_signal(signal.SIGTERM)
        stopped = bp.solve(scattered(), **BARE)
        overloaded = bp.solve(bp.read("fuel-20x1", vehicles=1), **BARE)
    assert (stopped.status, stopped.stopped_by) == ("unknown", "interrupt")
    assert (overloaded.status, overloaded.stopped_by) == ("infeasible", "interrupt")
    assert bp.solve(scattered(5), **BARE).stopped_by is None


@posix
def test_a_signal_that_is_ignored_or_has_another_use_does_not_stop_the_run():
    calls = []
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal.signal(signal.SIGUSR1, lambda *_: calls.append(1))
    listeners = [signal_at("end", signal.SIGHUP), signal_at("end", signal.SIGUSR1)]
    assert (bp.solve(scattered(5), listeners=listeners, **BARE).stopped_by, calls) == (None, [1])


@posix
def test_a_solver_that_dies_of_the_same_signal_is_no_failure():
    clock = Clock(None)
    with clock.watching(), clock.until_stopped():
        signal.raise_signal(signal.SIGTERM)
        raise bp.SolverError("the process that runs HiGHS has died")
    assert clock.stopped_by == "interrupt"


@pytest.mark.parametrize("error", [BrokenPipeError(), OSError(28, "full"), ValueError("closed")])
def test_a_log_that_cannot_be_written_does_not_end_the_run(error):
    class Broken(io.StringIO):
        def write(self, text):
            raise error

    assert bp.solve(scattered(5), listeners=[ProgressLog(Broken())], **BARE).status == "optimal"


@posix
def test_a_log_that_nobody_reads_does_not_outlast_the_time_limit():
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    os.write(writer, bytes(2**22))
    os.set_blocking(writer, True)
    with open(writer, "w") as full, open(reader):
        result = bp.solve(scattered(), listeners=[ProgressLog(full)], time_limit=0.1, **BARE)
    assert result.stopped_by == "time_limit"


def test_memory_that_one_compiled_call_takes_ends_the_run():
    clock = Clock(None)
    with clock.watching((psutil.Process().memory_info().rss / 2**20 + 10) / 0.9):  # noqa: SIM117
        with clock.until_stopped():
            endless_pricing()
            clock.remaining()
    assert clock.stopped_by == "memory_limit"


def test_too_little_memory_to_begin_with_keeps_the_start(solved):
    result = bp.solve(scattered(), memory_limit=1, start=solved, **BARE)
    assert (result.stopped_by, result.objective) == ("memory_limit", solved.objective)


def test_a_hard_packing_gives_up_rather_than_guess():
    boxes = np.random.default_rng(0).uniform(0.25, 0.42, 300)
    boxes *= 99.9999 / boxes.sum()
    nodes = [bp.Node("d", "depot", 0, 0), bp.Node("c", "customer", 1, 0, boxes=tuple(boxes))]
    instance = bp.Instance("boxes", nodes, [bp.VehicleType("van", compartments=(1,) * 100)])
    with Clock(0.1).watching(), pytest.raises(Stopped):
        Evaluator(subproblems(Orders.of(instance))[0].network).cost([1])


def test_separation_that_is_cut_short_does_not_pass_for_complete():
    with Clock(0).watching(), pytest.raises(Stopped):
        _core.separate_capacity(np.eye(3), np.ones((1, 3)), np.ones(3, dtype=bool), 0.1)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_stop_reaches_into_a_mip(solver):
    """A market split problem, which no solver finishes."""
    entries = np.random.default_rng(0).integers(0, 100, (60, 7))
    sides, clock = (entries.sum(axis=0) // 2).astype(float), Clock(None)
    with clock.watching():
        model = new_model(solver)
        model.add_rows(sides, sides, Sparse.of(np.zeros((7, 0))))
        model.add_columns(np.ones(60), Sparse.of(entries), np.ones(60))
        soon(lambda: clock.stop("interrupt"))
        assert not model.solve_integer(math.inf, 10**9, math.inf).proven


def test_a_stop_reaches_into_a_large_lp():
    entries, clock = np.random.default_rng(0).integers(1, 100, (400, 200)), Clock(None)
    with clock.watching():
        model = new_model("highs")
        model.add_rows(np.ones(200), np.full(200, np.inf), Sparse.of(np.zeros((200, 0))))
        model.add_columns(np.ones(400), Sparse.of(entries))
        clock.stop("interrupt")
        assert model.solve("rows", math.inf) is None


def test_a_run_that_is_stopped_in_its_set_up_has_a_result(solved, monkeypatch):
    def overdue(*_):
        raise Stopped

    monkeypatch.setattr("bp.routing.state.Pricers", overdue)
    result = bp.solve(scattered(), start=solved, time_limit=0, **BARE)
    assert (result.stopped_by, result.objective, result.bound) == (
        "time_limit",
        solved.objective,
        0,
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_one_seed_gives_one_search_whatever_else_the_process_solves(solver):
    def solve(**more):
        return bp.solve(scattered(18), solver=solver, seed=7, enumeration=False, **more)

    alone = solve()
    with ThreadPoolExecutor(3) as pool:
        beside = pool.submit(solve)
        stopped = pool.submit(solve, listeners=[stop_after(1)])
        timed_out = pool.submit(solve, time_limit=0)
    assert course(beside.result()) == course(alone)
    assert (stopped.result().stopped_by, timed_out.result().stopped_by) == (
        "interrupt",
        "time_limit",
    )


def break_solvers(monkeypatch, fails):
    """While ``fails()``, HiGHS calls the LP infeasible and Gurobi raises.

    The dense simplex method gives up at once, so that every LP reaches them.
    """

    class Highs(highspy.Highs):
        def getModelStatus(self):
            return highspy.HighsModelStatus.kInfeasible if fails() else super().getModelStatus()

    class Model(gurobipy.Model):
        def optimizeAsync(self, *callback):
            if fails():
                raise gurobipy.GurobiError(gurobipy.GRB.Error.NUMERIC, "numerical trouble")
            super().optimizeAsync(*callback)

    monkeypatch.setattr("masters._core.Program.solve", lambda *_: (None, 0.0))
    monkeypatch.setattr(highspy, "Highs", Highs)
    monkeypatch.setattr(gurobipy, "Model", Model)


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_lp_that_fails_twice_in_a_row_is_solved_again(solved, solver, monkeypatch):
    calls = iter(range(10**9))
    break_solvers(monkeypatch, lambda: next(calls) % 7 < 2)
    result = bp.solve(scattered(), **BRANCHING | {"solver": solver})
    assert (result.status, result.objective) == ("optimal", solved.objective)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_that_keeps_failing_proves_nothing_and_loses_nothing(solved, solver, monkeypatch):
    seen = []
    break_solvers(monkeypatch, lambda: bool(seen) and seen[-1].nodes >= 2)
    with pytest.raises(bp.SolverError) as raised:
        bp.solve(
            scattered(), start=solved, listeners=[seen.append], **BRANCHING | {"solver": solver}
        )
    result = raised.value.result
    assert (result.status, result.objective) == ("feasible", solved.objective)
    assert 0 < result.bound < solved.objective
    assert "could not solve" in result.reasons[0]


def test_the_command_saves_what_it_had_when_the_solver_fails(tmp_path, monkeypatch):
    break_solvers(monkeypatch, lambda: True)
    (tmp_path / "in.json").write_text(json.dumps(scattered().to_dict()))
    monkeypatch.chdir(tmp_path)
    assert main(["solve", "in.json", "--solver", "highs", "--out", "out.json"]) == 3
    assert bp.Result.read("out.json").status == "feasible"
