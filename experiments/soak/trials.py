"""The small tier: an instance of 3 to 5 customers, and several ways to its optimum."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from random import Random
from typing import Any

import bp
from bp.comparing.bound_consistency import ReportedBounds, contradictions
from bp.settings import SWITCHES
from experiments.soak import (
    depots,
    own_masters,
    pickups,
    python_resources,
    random_instances,
    releases,
)
from experiments.soak.curves import draw_curves
from experiments.soak.enumeration import optimum
from experiments.soak.grid import grid_is_exact
from experiments.soak.journeys import cheapest_routes, journey_optimum
from experiments.soak.metamorphic import renumbered, rescaled
from experiments.soak.oracle import Oracle
from experiments.soak.running import PARTS, PATIENCE, Trial, parts_at_work, provoking, solve
from experiments.soak.tanks import draw_tanks
from experiments.soak.tariffs import draw_bands
from instances import Instance, Route


def _by_whole_times(instance: Instance) -> float | None:
    return journey_optimum(instance, cheapest_routes(instance))


def _by_sets(instance: Instance) -> float | None:
    best = Oracle(instance).optimum
    return best.cost if best else None


_Oracle = Callable[[Instance], float | None]
KINDS: dict[str, tuple[Callable[[int], Instance], _Oracle | None]] = {
    "classic": (partial(random_instances.draw_instance, customers=5), optimum),
    "urban": (random_instances.draw_urban, optimum),
    "journey": (random_instances.draw_journey, _by_whole_times),
    "week": (partial(random_instances.draw_week, customers=4), None),
    "mixed": (random_instances.draw_mixed, None),
    "charging": (random_instances.draw_charging, _by_whole_times),
    "reloading": (random_instances.draw_reloading, optimum),
    "reloading-journey": (random_instances.draw_reloading_journey, _by_sets),
    "pickups": (pickups.draw_listable, optimum),
    "mixed-pickups": (pickups.draw_mixed, None),
    "depots": (depots.draw_depots, optimum),
    "depots-journey": (depots.draw_depots_journey, _by_sets),
    "released": (releases.draw_released, optimum),
    "released-shifts": (releases.draw_released_shifts, optimum),
    "multi-trip": (releases.draw_multi_trip, optimum),
    "tanks": (draw_tanks, optimum),
    "collecting-tanks": (pickups.draw_collecting_tanks, optimum),
    "curves": (draw_curves, _by_whole_times),
    "own-master": (own_masters.draw_master, own_masters.optimum),
    "own-resource": (python_resources.draw_instance, _by_sets),
    "bands": (draw_bands, optimum),
}
HEADINGS = "feasible", "enumeration", "compact", "bp", "renumbered", "rescaled"


def trial(seed: int, forced: Mapping[str, Any], compact_seconds: float = 2.0) -> Trial:
    """Solve the instance of a seed in each way, with the ``forced`` settings in all of them.

    The kinds of instance take turns, and so do the two solvers. A way is counted if it settles the
    instance. If it does not, its bound must still agree.
    """
    kind = _kind(seed)
    draw, oracle = KINDS[kind]
    instance, reported, faults = draw(seed), [], []
    fired = dict.fromkeys(PARTS, False)
    if oracle:
        status = "optimal" if grid_is_exact(instance, step=1) else "feasible"
        reported.append(ReportedBounds.of("enumeration", status, oracle(instance)))
    for way, problem, money, settings in _ways(instance, seed, compact_seconds):
        try:
            result = solve(python_resources.in_python(problem), **settings | dict(forced))
        except Exception as error:
            faults.append(f"{way} raises {error!r}")
            continue
        if way != "compact" and result.status not in ("optimal", "infeasible"):
            faults.append(f"{way} ends as {result.status}")
        faults += (f"{way}: {line}" for line in bp.check(problem, result).violations)
        fired |= parts_at_work(result)
        figures = (result.objective, result.bound, result.root_bound)
        reported.append(ReportedBounds.of(way, result.status, *(f and f / money for f in figures)))
    proofs = tuple(bounds.source for bounds in reported if bounds.bound >= bounds.objective)
    feasible = any(bounds.objective < float("inf") for bounds in reported)
    outcomes = (*["feasible"] * feasible, *proofs)
    return Trial(kind, instance, outcomes, (*faults, *contradictions(reported)), fired)


def _ways(
    instance: Instance, seed: int, compact_seconds: float
) -> Iterator[tuple[str, Instance, float, dict[str, Any]]]:
    random = Random(seed)
    solver, other = random.sample(["highs", "gurobi"], 2)
    usual = {"solver": solver, "time_limit": PATIENCE}
    yield "bp", instance, 1.0, usual
    if not (instance.constraints or instance.resources):
        yield "compact", instance, 1.0, usual | {"method": "compact", "time_limit": compact_seconds}
    # A heuristic would find the route that a wrong dominance rule has lost.
    bare = usual | {"local_search": False, "ruin_recreate": False}
    flipped = {name: not getattr(bp.Settings(), name) for name in random.sample([*SWITCHES], 6)}
    chosen = flipped | {"solver": other, "ng_size": random.randint(1, 8)}
    yield "renumbered", renumbered(instance, seed), 1.0, bare | chosen | provoking(random)
    money, length = random.choice([1e-3, 0.37, 1e6]), random.choice([0.25, 1, 3, 1000])
    yield "rescaled", rescaled(instance, money, length), money, bare | provoking(random)
    if _kind(seed) == "bands" and (plan := _plan_without_tariffs(instance)):
        # The total-length bound waits for a plan, and an optimal one would hide its faults.
        slow = {"stall_work": 0.0, "heuristic_pricing": False, "columns_per_iteration": 2}
        yield "started", instance, 1.0, bare | slow | {"start": plan}


def _kind(seed: int) -> str:
    return list(KINDS)[seed % len(KINDS)]


def _plan_without_tariffs(instance: Instance) -> Sequence[Route] | None:
    fleet = [vehicle.replace(tariff=None) for vehicle in instance.fleet]
    return solve(instance.replace(fleet=fleet), solver="highs", time_limit=PATIENCE).routes
