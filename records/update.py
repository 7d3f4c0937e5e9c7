"""Merges campaigns on the step-cost benchmark into the records in this folder.

Usage: ``python records/update.py DATA RUNS...``, with the data folder and folders of saved runs.
"""

import csv
import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Self

import attrs

import bp
from experiments.campaign.entries import Entry

FOLDER = Path(__file__).parent
HEADING = "instance,published,value,bound,proven"
SUITES = "tariff", "tariff-real", "tariff-all"
#: The table's decimals, and the difference that its rounding may leave between equal values.
DECIMALS, ROUNDING = 4, 1e-4


@attrs.frozen
class Record:
    """The best value and the best bound that any run has found for an instance."""

    instance: str
    published: float
    value: float
    bound: float

    def merged(self, other: Self) -> Self:
        """The better value and the better bound of two records, which must not contradict."""
        value, bound = min(self.value, other.value), max(self.bound, other.bound)
        if bound > value + ROUNDING:
            raise bp.InputError(f"{self.instance}: the bound {bound} is above the value {value}")
        return attrs.evolve(self, value=value, bound=min(bound, value))

    def line(self) -> str:
        """The row of the table. A bound that does not meet the value is rounded down."""
        value, is_proven = round(self.value, DECIMALS), self.bound >= self.value - ROUNDING
        bound = value if is_proven else math.floor(round(self.bound / ROUNDING, 3)) * ROUNDING
        figures = (f"{each:.12g}" for each in (self.published, value, bound))
        return ",".join([self.instance, *figures, "yes" if is_proven else "no"])


def read_records(folder: Path) -> dict[str, Record]:
    """Reads the table of a folder, by instance. It is empty if there is none."""
    if not (table := folder / "stepcost.csv").exists():
        return {}
    _, *rows = csv.reader(table.read_text().splitlines())
    return {name: Record(name, *map(float, figures)) for name, *figures, _ in rows}


def update(folder: Path, entries: Iterable[Entry], runs: Iterable[Path]) -> None:
    """Merges saved runs into the table, and keeps each plan that beats the published value."""
    by_name, records = {entry.name: entry for entry in entries}, read_records(folder)
    plans = {}
    for path in runs:
        run = bp.read_json(path)
        entry = by_name.get(run["instance"])
        if not (entry and entry.known and run["method"] == "bp" and run["objective"] is not None):
            continue
        result = bp.Result.from_dict(run["result"])
        if not (verdict := bp.check(entry.instance, result)):
            raise bp.InputError(f"{path}: {verdict.violations[0]}")
        new = Record(entry.name, entry.known.objective, run["objective"], run["bound"])
        old = records.get(entry.name)
        records[entry.name] = new.merged(old or new)
        to_beat = new.published - entry.known.precision
        if new.value < (min(to_beat, old.value - ROUNDING) if old else to_beat):
            plans[entry.name] = entry.instance, result.routes, new.value

    (folder / "stepcost").mkdir(exist_ok=True)
    for name, plan in plans.items():
        bp.write_sol(*plan, folder / "stepcost" / f"{name}.sol")
    lines = [HEADING, *(records[name].line() for name in sorted(records))]
    bp.write_text(folder / "stepcost.csv", "\n".join(lines) + "\n")


def benchmark(data: str | Path) -> list[Entry]:
    """Lists the instances of the benchmark, whose files are in the ``data`` folder."""
    entries = (entry for suite in SUITES for entry in bp.read_suite(suite, data).entries)
    return [entry for entry in entries if entry.name not in bp.examples()]


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    saved = (path for each in sys.argv[2:] for path in sorted(Path(each).glob("*.json")))
    update(FOLDER, benchmark(sys.argv[1]), saved)
