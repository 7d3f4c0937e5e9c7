"""The records for the step-cost benchmark, and the script that keeps them."""

import json
import runpy
from pathlib import Path

import pytest

import bp
from experiments.campaign.entries import Entry
from experiments.campaign.published import Known
from instances.checker import check
from tests.cases import BENCHMARKS

RECORDS = Path(__file__).parents[1] / "records"
SCRIPT = runpy.run_path(str(RECORDS / "update.py"))
TABLE = SCRIPT["read_records"](RECORDS)


def test_each_improved_value_has_a_solution_that_states_it():
    files = {path.stem: path.read_text() for path in (RECORDS / "stepcost").iterdir()}
    assert files.keys() == {name for name, r in TABLE.items() if r.value < r.published - 0.05}
    for name, text in files.items():
        (cost,) = (line.split()[-1] for line in text.splitlines() if line.startswith("Cost"))
        assert float(cost) == pytest.approx(TABLE[name].value, abs=1e-4), name


@pytest.mark.skipif(not BENCHMARKS.is_dir(), reason="needs the public benchmark files")
@pytest.mark.filterwarnings("ignore:.*1.350 is read as 1350")
def test_the_solutions_pass_the_checker():
    entries = {entry.name: entry for entry in SCRIPT["benchmark"](BENCHMARKS)}
    for name, record in TABLE.items():
        assert record.published == entries[name].known.objective
        assert record.bound <= min(record.value, record.published + 0.05)
    for path in (RECORDS / "stepcost").iterdir():
        instance = entries[path.stem].instance
        verdict = check(instance, bp.read_sol(instance, path))
        assert verdict, path.name
        assert verdict.objective == pytest.approx(TABLE[path.stem].value, abs=1e-4)


def test_an_update_keeps_the_best_of_each_run_and_refuses_a_contradiction(tmp_path):
    instance = bp.example("tariff-rio")
    entries = [Entry("rio", lambda: instance, Known(5000, False, 0.05))]
    best, worse = bp.solve(instance), bp.solve(instance, method="savings")
    assert best.objective == 1750 < worse.objective

    def update(result, bound):
        run = {"instance": "rio", "method": "bp", "objective": result.objective, "bound": bound}
        (path := tmp_path / "run.json").write_text(json.dumps(run | {"result": result.to_dict()}))
        SCRIPT["update"](tmp_path, entries, [path])
        assert "Cost 1750" in (tmp_path / "stepcost" / "rio.sol").read_text()
        return (tmp_path / "stepcost.csv").read_text().splitlines()[1]

    assert update(best, 1600.00009) == "rio,5000,1750,1600,no"
    assert update(worse, 1700) == "rio,5000,1750,1700,no"
    with pytest.raises(bp.InputError, match="rio: the bound 1751 is above the value 1750"):
        update(worse, 1751)
    assert update(worse, 1750) == "rio,5000,1750,1750,yes"
