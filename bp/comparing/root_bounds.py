"""The root bounds of ever stronger relaxations."""

import math
import time
from collections.abc import Sequence
from typing import Any

import attrs

from bp.baselines.compact import CompactRun
from bp.baselines.printed import PrintedRun
from bp.comparing.listing import Listing
from bp.results.result import Result
from bp.runtime.limits import Clock
from bp.settings import as_given
from bp.solving import require_instance, solve
from instances import InputError, Instance
from instances.display import Table
from instances.errors import placed
from instances.model import fields
from masters.solvers import SolverError, solver_in_use

_NO_CUTS = {"capacity_cuts": False, "rank1_cuts": False}
_SWITCHES: dict[str, dict[str, Any]] = {
    "ng-route": _NO_CUTS | {"elementary": False, "ng_growth": False},
    "elementary": _NO_CUTS | {"elementary": True},
    "capacity-cuts": {"elementary": True, "capacity_cuts": True, "rank1_cuts": False},
    "rank1-cuts": {"elementary": True, "capacity_cuts": True, "rank1_cuts": True},
}
RUNGS = ("compact-lp", *_SWITCHES)
#: A rung on request. It relaxes a study's own problem, so it is no bound on the instance.
_PRINTED = "printed-lp"


@attrs.frozen
class Rung:
    """The root bound of one relaxation.

    Parameters
    ----------
    name
        The relaxation.
    bound
        Its value, or None if it was not solved or is infeasible.
    seconds
        The wall time that it took.
    note
        Why there is no bound, if there is none. For ``printed-lp``, what its value stands for.
    """

    name: str
    bound: float | None
    seconds: float
    note: str = ""


@attrs.frozen(repr=False)
class Ladder(Listing[Rung]):
    """The root bounds of several relaxations. It is a sequence of rungs, which names index too.

    Parameters
    ----------
    rungs
        The bound of each relaxation.
    objective
        The best known cost of a solution, against which the gaps are measured.
    proven
        Whether one of the runs has proven an optimum.
    """

    rungs: tuple[Rung, ...]
    objective: float | None = None
    proven: bool = False

    @property
    def _entries(self) -> tuple[Rung, ...]:
        return self.rungs

    def __getitem__(self, key: int | str) -> Rung:
        return {rung.name: rung for rung in self}[key] if isinstance(key, str) else self.rungs[key]

    @property
    def table(self) -> Table:
        """A row for each rung, with the share of the weakest rung's gap that it closes."""
        best, rows = self.objective, []
        valid = [rung for rung in self if rung.name != _PRINTED]
        weakest = min((rung.bound for rung in valid if rung.bound is not None), default=0.0)
        for rung in self:
            gap = closed = None
            if best is not None and rung.bound is not None and rung in valid:
                left = max(0.0, best - rung.bound)
                gap = left / best if best else 0.0
                closed = 1 - left / (best - weakest) if left > 1e-9 * best else 1.0
            row = {"name": rung.name, "bound": rung.bound, "gap": gap, "gap_closed": closed}
            rows.append(row | {"seconds": rung.seconds})
        notes = [f"{rung.name}: {rung.note}" for rung in self if rung.note]
        if best is not None:
            what = "the optimum" if self.proven else "the best solution known"
            notes.append(f"Gaps are to {what}, {best:.10g}.")
        return Table(rows, {"gap": ".2%", "gap_closed": ".1%", "seconds": ".2f"}, notes)


def bounds(
    instance: Instance,
    *,
    rungs: Sequence[str] = RUNGS,
    objective: float | None = None,
    **settings: Any,
) -> Ladder:
    """Computes the root bounds of ever stronger relaxations, each from scratch.

    Parameters
    ----------
    instance
        The instance to bound.
    rungs
        The relaxations to solve: ``compact-lp`` is the LP of the compact MILP, ``ng-route`` and
        ``elementary`` are the master over such routes, and ``capacity-cuts`` and ``rank1-cuts`` add
        those cuts to the elementary master in turn. ``printed-lp``, which is not among the
        default ones, is the LP of a study's printed MILP. It bounds only that model's own problem.
    objective
        The cost of a known solution, to measure the gaps against unless the runs' own heuristics
        find a better one.
    **settings
        Fields of :class:`Settings`, such as ``time_limit`` and ``ng_size``, which apply to each
        rung.
    """
    require_instance(instance)
    with placed("rungs"):
        names = fields.each(fields.one_of(*RUNGS, _PRINTED))(rungs)
    with placed("objective"):
        objective = fields.optional(fields.non_negative)(objective)
    asked = as_given(settings)
    for name in sorted(settings.keys() & {"cutoff", "gap", "checkpoint", *_SWITCHES["ng-route"]}):
        raise InputError(f"{name}: would change what the rungs stand for")
    found: list[Rung] = []
    results: list[Result] = []
    with solver_in_use(asked.solver) as solver:
        for name in names:
            began = time.perf_counter()
            try:
                result, bound, note = _relax(instance, name, settings | {"solver": solver.name})
            except (InputError, SolverError) as error:
                if name in _SWITCHES and not isinstance(error, SolverError):
                    raise
                found.append(Rung(name, None, time.perf_counter() - began, str(error)))
                results += filter(None, [getattr(error, "result", None)])
                continue
            results.append(result)
            found.append(Rung(name, bound, time.perf_counter() - began, note))
            if result.stopped_by == "interrupt":
                break
    met = min((r.objective for r in results if r.objective is not None), default=None)
    best = met if objective is None else min(objective, math.inf if met is None else met)
    return Ladder(tuple(found), best, any(result.status == "optimal" for result in results))


def _relax(
    instance: Instance, name: str, settings: dict[str, Any]
) -> tuple[Result, float | None, str]:
    """Solves a relaxation, and gives its result, its bound and any note."""
    chosen = as_given(settings)
    if name == _PRINTED:
        return _relax_printed(PrintedRun(instance, chosen, Clock(chosen.time_limit), ()))
    if name in _SWITCHES:
        result = solve(instance, **settings | _SWITCHES[name] | {"root_only": True})
    else:
        run = CompactRun(instance, chosen, Clock(chosen.time_limit), ())
        result = run.run("compact", CompactRun.relax)
    if result.status == "infeasible":
        return result, None, "proves the instance infeasible"
    if result.stopped_by not in (None, "node_limit") or result.root_bound is None:
        return result, None, f"{_stopped(result)} at a bound of {result.bound or 0:g}"
    return result, result.root_bound, ""


def _relax_printed(run: PrintedRun) -> tuple[Result, float | None, str]:
    result = run.run("printed", PrintedRun.relax)
    own = result.printed
    assert own is not None
    if own.status == "infeasible":
        return result, None, f"proves the printed {own.model} model infeasible, not the instance"
    if own.root_bound is None:
        return result, None, _stopped(result)
    note = f"bounds the printed {own.model} model's own problem, not bp's, so it has no gap"
    if own.sense == "max":
        note += f"; it is the upper bound {own.root_bound:.10g} on the study's f, as a cost"
    return result, run.model.cost(own.root_bound), note


def _stopped(result: Result) -> str:
    return f"stopped by {(result.stopped_by or 'time_limit').replace('_', ' ')}"
