"""Instances with known answers, for the tests of every package."""

import csv
import json
from pathlib import Path
from typing import Any

import pytest

DATA = Path(__file__).resolve().parent / "data"
FAMILIES = tuple(sorted(path.stem for path in (DATA / "small").glob("*.jsonl")))

PUBLISHED = list(csv.DictReader((DATA / "published.csv").read_text("utf-8").splitlines()))
"""A row for each example from a study: instance, objective, proven, printed, printed_seconds."""

SYNTHETIC = {
    "classic-vans": 247.52399036,
    "dairy-week": 23.4140133,
    "electric-vans": 439,
    "urban-bicycles": 40008.8960641,
}
"""The other bundled examples, with the optima that the soak's dynamic programme gives."""

BENCHMARKS = DATA.parents[2] / "shared" / "benchmarks"
needs_benchmarks = pytest.mark.skipif(
    not BENCHMARKS.is_dir(), reason="the public benchmark files are not beside the checkout"
)


def small_cases(family: str) -> list[dict[str, Any]]:
    """Tiny cases solved by exhaustive search, each with instance, status, objective and routes."""
    lines = (DATA / "small" / f"{family}.jsonl").read_text("utf-8").splitlines()
    return [json.loads(line) for line in lines]


def sweep(name, quick, full):
    """Runs a test with a ``quick`` value of a parameter, and as an exhaustive one in ``full``."""
    return pytest.mark.parametrize(name, [quick, pytest.param(full, marks=pytest.mark.exhaustive)])


def seeded(quick, all_told):
    """Runs a test on the first ``quick`` seeds, and as an exhaustive one on the others."""
    slow = (pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(quick, all_told))
    return pytest.mark.parametrize("seed", [*range(quick), *slow])


def holds(new, old):
    """Whether everything in the old data is in the new, which may have gained keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old
