"""Running the trials of a tier, keeping the faulty ones, and counting what they did."""

import json
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import Any

import attrs

import bp
from bp.routing.incumbent import RejectedSolution
from instances import InputError, Instance
from instances.errors import placed
from instances.files import FilePath, require_writable, write_text
from instances.model import fields

#: An instance of the soak that branch-and-price has not closed in these seconds shows a fault.
PATIENCE = 120.0
#: The parts of the method are the counts of a search, less those that measure its size.
PARTS = tuple(
    field.name
    for field in attrs.fields(bp.Statistics)
    if field.type is int
    and field.name
    not in ("nodes", "iterations", "columns", "variables", "binaries", "nonzeros", "constraints")
)
#: The log gets a line of progress after so many seeds.
_SEEDS_PER_LINE = 50


@attrs.frozen
class Trial:
    """What became of one seed.

    Parameters
    ----------
    kind
        The family of the instance.
    instance
        The instance, which is saved if there is a fault.
    outcomes
        The headings of the summary that it counts under.
    faults
        A line for each thing that is wrong.
    fired, features
        Whether each part of the method was at work, and whether the instance has each feature.
    results
        What to save beside a faulty instance, by the suffix of its file.
    """

    kind: str
    instance: Instance
    outcomes: tuple[str, ...]
    faults: tuple[str, ...]
    fired: Mapping[str, bool] = attrs.Factory(dict)
    features: Mapping[str, bool] = attrs.Factory(dict)
    results: Mapping[str, bp.Result] = attrs.Factory(dict)


@attrs.define
class Summary:
    """Numbers of instances: by kind and outcome, by part of the method, and by feature.

    ``headings`` are the outcomes to show, and ``forced`` the settings that all runs were given.
    """

    headings: Sequence[str]
    forced: Mapping[str, Any]
    seeds: list[int] = attrs.Factory(list)
    kinds: dict[str, Counter[str]] = attrs.Factory(lambda: defaultdict(Counter))
    fired: Counter[str] = attrs.Factory(Counter)
    features: Counter[str] = attrs.Factory(Counter)
    faults: list[str] = attrs.Factory(list)

    def add(self, seed: int, trial: Trial) -> None:
        """Counts the trial of one seed."""
        self.seeds.append(seed)
        self.kinds[trial.kind].update(["drawn", *trial.outcomes, *["faulty"] * bool(trial.faults)])
        self.fired.update({part: int(fired) for part, fired in trial.fired.items()})
        self.features.update({name: int(used) for name, used in trial.features.items()})
        self.faults += (f"seed {seed}: {fault}" for fault in trial.faults[:1])

    def __str__(self) -> str:
        tables = [
            bp.Table([{heading: name, "instances": count} for name, count in counts.items()])
            for heading, counts in (("feature", self.features), ("part", self.fired))
            if counts
        ]
        rows = [
            {"kind": kind} | {name: own[name] for name in ("drawn", *self.headings, "faulty")}
            for kind, own in (self.kinds | {"all": sum(self.kinds.values(), Counter())}).items()
        ]
        tables.append(bp.Table(rows, notes=[f"FAULT: {fault}" for fault in self.faults]))
        return "\n\n".join([self._scope(), *map(str, tables)])

    def _scope(self) -> str:
        done = f"Seeds {self.seeds[0]} to {self.seeds[-1]}" if self.seeds else "No seeds"
        forced = "".join(f", {name}={json.dumps(value)}" for name, value in self.forced.items())
        return done + forced


def soak(
    trial: Callable[[int], Trial],
    summary: Summary,
    first: int,
    count: int,
    out: FilePath,
    log: Callable[[str], None],
) -> Summary:
    """Add ``count`` seeds from ``first`` to the summary, or as many as end before Ctrl-C.

    The summary and any fault are saved in ``out`` after each seed, so even a crash loses nothing.
    """
    with placed("first"):
        fields.natural(first)
    with placed("count"):
        fields.ordinal(count)
    report = Path(out, f"seeds-{first}-{first + count - 1}.txt")
    with suppress(OSError):
        report.parent.mkdir(parents=True, exist_ok=True)
    require_writable(report)
    with suppress(KeyboardInterrupt):
        for done, seed in enumerate(range(first, first + count), 1):
            made = trial(seed)
            summary.add(seed, made)
            if made.faults:
                log(f"FAULT: {summary.faults[-1]}")
                bp.write(made.instance, Path(out, f"seed-{seed}.json"))
                for suffix, result in made.results.items():
                    result.write(Path(out, f"seed-{seed}.{suffix}.json"))
            write_text(report, f"{summary}\n")
            if done % _SEEDS_PER_LINE == 0:
                log(f"{done} of {count} drawn, {len(summary.faults)} faulty")
    return summary


def provoking(random: Random) -> dict[str, Any]:
    """Draws settings under which pricing counts as slow, as it never is at the soak's sizes."""
    slow = {name: 0.0 for name in ("guide_above", "stall_work") if random.random() < 0.5}
    return {**slow, "by_sets": random.random() < 0.5, "parallel_above": 0.0}


def parts_at_work(result: bp.Result) -> dict[str, bool]:
    """The ``PARTS`` that a run has used."""
    return {part: True for part in PARTS if getattr(result.statistics, part)}


def solve(instance: Instance, **settings: Any) -> bp.Result:
    """Solve as ``bp.solve`` does, but pass Ctrl-C on, so that it ends the soak.

    A plan that the checker has refused is an error here, although the search would go on.
    """
    with warnings.catch_warnings(action="error", category=RejectedSolution):
        try:
            result = bp.solve(instance, **settings)
        except InputError:
            # The model may be too large for the Gurobi licence. Any other refusal comes again.
            result = bp.solve(instance, **settings | {"solver": "highs"})
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    return result
