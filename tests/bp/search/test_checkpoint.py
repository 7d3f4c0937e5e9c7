"""A search that is saved, ended in any way, and resumed, comes to the same optimum."""

import json
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import attrs
import pytest

import bp
from bp.runtime.limits import StopSearch
from bp.search.checkpoint import container
from experiments.cli import main
from tests.bp.hard import BARE, BRANCHING, scattered, stop_after
from tests.cases import small_cases, sweep

#: Saved by ``bp.solve(scattered(), node_limit=2, checkpoint=..., **BRANCHING)``.
FORMAT_1 = Path(__file__).parents[2] / "data" / "format-1.checkpoint"
SHORTCUTS = ["ruin_recreate", "final_mip", "ng_growth"]


@pytest.fixture(scope="module")
def optimum():
    return bp.solve(scattered(), solver="highs").objective


@pytest.fixture
def file(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.fixture
def saved(file):
    return Path(shutil.copy(FORMAT_1, file))


def in_instalments(instance, file, steps, **chosen):
    """Each run is longer than the last, until one finishes."""
    results = []
    while not results or results[-1].stopped_by:
        listeners = [stop_after(steps + len(results) ** 2)]
        results.append(
            bp.solve(instance, checkpoint=file, resume=bool(results), listeners=listeners, **chosen)
        )
    return results


@pytest.mark.parametrize(
    "chosen",
    [
        BRANCHING,
        BRANCHING | {"solver": "gurobi"},
        {"solver": "highs", "enumeration": False, "capacity_cuts": False},
        {"solver": "highs", "final_mip": False, "rank1_cuts": False, "capacity_cuts": False},
    ],
    ids=["branching", "gurobi", "cuts", "pools"],
)
def test_a_search_in_instalments_never_loses_ground(file, optimum, chosen):
    results = in_instalments(scattered(), file, 1, **chosen)
    assert (len(results) > 2, results[-1].objective) == (True, optimum)
    bounds = [result.bound for result in results]
    assert bounds == sorted(bounds)
    assert all(node.outcome != "open" for node in results[-1].statistics.tree)


@pytest.mark.parametrize(
    "family", ["windows", "tariff", "split", "boxes", "reloads", "nightly", "location"]
)
@sweep("count", 3, 6)
def test_every_variant_resumes_to_its_optimum(tmp_path, family, count):
    chosen = BRANCHING | dict.fromkeys(SHORTCUTS, False) | {"ng_size": 2}
    for number, case in enumerate(small_cases(family)[:count]):
        instance = bp.Instance.from_dict(case["instance"])
        result = in_instalments(instance, tmp_path / str(number), 2, **chosen)[-1]
        assert result.objective == pytest.approx(case["objective"], abs=1e-6)


def test_a_run_killed_outright_resumes_to_the_same_optimum(tmp_path, file, optimum):
    (tmp_path / "in.json").write_text(json.dumps(scattered().to_dict()))
    script = f"""if True:
        import sys, time, bp
        def hang(progress):
            if progress.nodes == 3:
                time.sleep(600)
        bp.solve(bp.read(sys.argv[1]), checkpoint=sys.argv[2], checkpoint_period=0,
                 listeners=[hang], **{BRANCHING})"""
    with subprocess.Popen([sys.executable, "-c", script, tmp_path / "in.json", file]) as process:
        try:
            while not (file.exists() and container.read(file)[0]["counts"]["nodes"] >= 2):
                assert process.poll() is None
                time.sleep(0.05)
        finally:
            process.kill()
    seen = []
    result = bp.solve(scattered(), checkpoint=file, resume=True, listeners=[seen.append], **BARE)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert seen[0].nodes >= 3


def test_a_finished_search_resumes_to_its_result_at_once(file):
    first = bp.solve(scattered(), checkpoint=file, **BRANCHING)
    again = bp.solve(scattered(), checkpoint=file, resume=True, time_limit=0, **BRANCHING)
    assert (again.status, again.routes, again.root_bound) == (
        "optimal",
        first.routes,
        first.root_bound,
    )
    assert again.statistics.tree == first.statistics.tree


def test_the_first_format_is_still_read(saved, optimum):
    result = bp.solve(scattered(), checkpoint=saved, resume=True, node_limit=1, **BRANCHING)
    assert (result.stopped_by, result.statistics.nodes) == ("node_limit", 3)
    assert bp.solve(scattered(), checkpoint=saved, resume=True, **BARE).objective == optimum


def assert_refused(file, message, instance=None, **chosen):
    before = file.read_bytes()
    with pytest.raises(bp.InputError, match=f"run.checkpoint: .*{message}"):
        bp.solve(instance or scattered(), checkpoint=file, **{"resume": True, **BARE, **chosen})
    assert file.read_bytes() == before


def test_another_instance_or_other_settings_are_refused(saved):
    assert_refused(saved, "another instance", scattered(capacity=46))
    farther = attrs.evolve(scattered(), distance=scattered().distance * 2)
    assert_refused(saved, "another instance", farther)
    assert_refused(saved, "cutoff=None", cutoff=900)
    assert_refused(saved, "band_branching=True", band_branching=False)
    assert_refused(saved, "exists already", resume=False)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-1], "damaged"),
        (lambda data: data[:40], "damaged"),
        (lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:], "damaged"),
        (lambda data: data.replace(b'"created":', b'"created":1'), "damaged"),
        (lambda data: data.replace(b"checkpoint 1", b"checkpoint 2"), "only format 1"),
        (lambda data: b"", "not a checkpoint"),
        (lambda data: b'{"status": "optimal"}', "not a checkpoint"),
    ],
)
def test_a_damaged_file_is_refused(saved, damage, message):
    saved.write_bytes(damage(saved.read_bytes()))
    assert_refused(saved, message)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"formulation": "0"}, "another formulation"), ({"parts": [["Path", {}]]}, "cannot read")],
)
def test_a_file_of_another_version_is_refused(saved, change, message):
    document, arrays = container.read(saved)
    container.write(saved, document | change, arrays)
    assert_refused(saved, message)


def test_a_missing_file_is_no_fresh_start(file):
    with pytest.raises(bp.InputError, match="cannot be read"):
        bp.solve(scattered(), checkpoint=file, resume=True)


def test_a_full_disk_does_not_cost_the_run(file, optimum, monkeypatch):
    def full(*_):
        raise bp.InputError("no space left on device")

    monkeypatch.setattr(container, "write_bytes", full)
    threads = threading.active_count()
    with pytest.warns(RuntimeWarning, match="not saved: no space"):
        assert bp.solve(scattered(), checkpoint=file, **BARE).objective == optimum
    assert threading.active_count() <= threads


def test_a_root_that_is_cut_short_keeps_its_columns_and_its_bound(file):
    def mid_root(progress):
        if progress.bound:
            raise StopSearch

    first = bp.solve(scattered(), checkpoint=file, listeners=[mid_root], **BRANCHING)
    seen = []
    bp.solve(scattered(), checkpoint=file, resume=True, listeners=[seen.append, mid_root], **BARE)
    assert (first.statistics.nodes, seen[0].nodes) == (1, 1)
    assert seen[0].bound >= first.bound > 0
    assert seen[0].columns > 2 * len(scattered().customers)


def test_the_command_resumes_and_keeps_the_result_off_the_checkpoint(saved, optimum, monkeypatch):
    monkeypatch.chdir(saved.parent)
    Path("in.json").write_text(json.dumps(scattered().to_dict()))
    command = ["solve", "in.json", "--checkpoint", saved.name, "--resume", "--out"]
    assert main([*command, saved.name]) == 2
    assert main([*command, "out.json"]) == 0
    assert bp.Result.read("out.json").objective == optimum
