"""Declared resources and the built-in clock, restated in each form that Python code can take.

An instance is drawn with a declared resource, which an oracle can solve and a file can hold. Its
name says which code ``in_python`` puts in its place.
"""

import math
from importlib.util import find_spec
from itertools import count
from random import Random
from typing import Any

import attrs

import bp
from experiments.soak import random_instances
from instances import TOLERANCE, Instance, VehicleType
from instances.model.custom import DeclaredResource

#: Compiling takes as long as several trials, so few resources get it.
_COMPILED, _WITH_CLOCK = 0.04, 0.4
#: Numba never frees its code, some megabytes for each resource, so later ones stay plain Python.
_MOST_COMPILED, _COMPILATIONS = 60, count()


def draw_record(random: Random, ids: list[str], limit: int, price: float) -> dict[str, Any]:
    """Draws a limit on a sum over the stops, whose second half may cost ``price`` a unit."""
    traits = [random.choice([*_FORMS])]
    traits += ["compiled"] * (random.random() < _COMPILED)
    traits += ["clock"] * (random.random() < _WITH_CLOCK)
    # Quarters are not whole, and still add up without rounding.
    unit = random.choice([1, 0.25])
    uses = {id: unit * random.randint(1, 5) for id in ids}
    record = {"name": " ".join(["python", *traits]), "per_node": uses, "limit": unit * limit}
    cost = {"starts": [0, unit * limit / 2], "prices": [0], "rate_beyond": price / unit}
    return record | ({"cost": cost} if random.random() < 0.5 else {})


def draw_instance(seed: int) -> Instance:
    """Draws a classic or an urban instance of the small tier with such a resource."""
    random = Random(f"python {seed}")
    plain = random.choice([random_instances.draw_urban, random_instances.draw_instance])(seed)
    ids = [plain.nodes[k].id for k in plain.customers]
    record = draw_record(random, ids, random.randint(5, 12), random.randint(1, 4))
    return plain.replace(resources=[record])


def _may_circle(instance: Instance) -> bool:
    """Whether a route could charge for ever, so that a Python resource would be refused."""
    ends = (
        instance.nodes[instance.ends(v)[1]] for v in instance.fleet if v.battery and not v.shift
    )
    return not instance.days and any(instance.open_routes or not end.windows for end in ends)


def in_python(instance: Instance) -> Instance:
    """Rewrites each declared resource whose name starts with ``python`` as its name says."""
    resources: list[Any] = []
    for resource in instance.resources:
        kind, *traits = resource.name.split()
        if kind != "python" or not isinstance(resource, DeclaredResource) or _may_circle(instance):
            resources.append(resource)
            continue
        code: list[Any] = [_FORMS[traits[0]](instance, resource)]
        needs_built_in = instance.features & {"days", "release", "shifts", "max_duration"}
        if "clock" in traits and not (needs_built_in or instance.ride_through):
            plain = (v for v in instance.fleet if not (v.battery or v.arrival_cost))
            code += [_Clock(instance, vehicle) for vehicle in plain if not vehicle.handling_time]
        compiles = "compiled" in traits and find_spec("numba") is not None
        compiles = compiles and next(_COMPILATIONS) < _MOST_COMPILED
        resources += [bp.compiled(code[0]) if compiles else code[0], *code[1:]]
    return attrs.evolve(instance, resources=tuple(resources))


class _Traced:
    """The level itself, which tracing can follow."""

    def __init__(self, instance: Instance, declared: DeclaredResource) -> None:
        self.name, self.limit, cost = declared.name, declared.limit or 0.0, declared.cost
        self.uses = [declared.per_node.get(node.id, 0.0) for node in instance.nodes]
        self.free, self.rate = (cost.starts[-1], cost.rate_beyond) if cost else (0.0, 0.0)

    def due(self, level: float) -> float:
        return self.rate * max(0.0, level - self.free) if self.rate else 0.0

    def start(self) -> Any:
        return 0

    def extend(self, level: Any, tail: int, head: int) -> Any:
        reached = level + self.uses[head]
        return (reached, self.due(reached) - self.due(level)) if reached <= self.limit else None

    def extend_to_night(self, state: Any, tail: int, head: int) -> Any:
        return state, 0.0

    def dominance_cost(self, level: Any, other: Any) -> float:
        return 0.0 if level <= other else math.inf


class _Listed(_Traced):
    """``float`` hides the level from tracing, so its states must be listed."""

    def extend(self, level: Any, tail: int, head: int) -> Any:
        reached = float(level) + self.uses[head]
        return (reached, self.due(reached) - self.due(level)) if reached <= self.limit else None


class _TwoWay(_Traced):
    """A backward state is what the stops after its node use."""

    def start_backward(self) -> float:
        return 0.0

    def extend_backward(self, level: float, tail: int, head: int) -> Any:
        return self.extend(level, tail, head)

    def backward_dominance_cost(self, level: float, other: float) -> float:
        return 0.0 if level <= other else math.inf

    def join_cost(self, node: int, ahead: float, behind: float) -> float | None:
        if ahead + behind > self.limit:
            return None
        return max(0.0, self.due(ahead + behind) - self.due(ahead) - self.due(behind))


class _Signed(_Traced):
    """The level is negative at odd nodes, so dominance needs the node. ``float`` hides it."""

    def extend(self, state: float, tail: int, head: int) -> Any:
        level = abs(float(state))
        reached = level + self.uses[head]
        if reached > self.limit:
            return None
        return reached * (1 - head % 2 * 2), self.due(reached) - self.due(level)

    def extend_to_night(self, state: float, tail: int, head: int) -> Any:
        return abs(state) * (1 - head % 2 * 2), 0.0

    def dominance_cost(self, state: float, other: float, node: int = 0) -> float:
        return 0.0 if (state - other) * (1 - node % 2 * 2) <= 0 else math.inf


class _Guessing(_Traced):
    """Guesses whether the legs to come are odd in number, and pays what is due whenever they are.

    Only one of the two guesses can finish. A backward state is a level and the parity of its legs.
    """

    def start(self) -> tuple[float, int, float]:
        return 0.0, -1, 0.0

    def extend(self, state: tuple[float, int, float], tail: int, head: int) -> Any:
        level, parity, paid = state
        reached = level + self.uses[head]
        owed = max(0.0, self.due(reached) - paid)
        return [
            ((reached, left, paid + owed * left), owed * left)
            for left in range(2)
            if reached <= self.limit and left != parity
        ]

    def finish(self, state: tuple[float, int, float]) -> float | None:
        return None if state[1] == 1 else max(0.0, self.due(state[0]) - state[2])

    def dominance_cost(self, state: Any, other: Any) -> float:
        is_ahead = state[0] <= other[0] and state[1] == other[1]
        return other[2] - state[2] if is_ahead else math.inf

    def start_backward(self) -> tuple[float, int]:
        return 0.0, 0

    def extend_backward(self, state: tuple[float, int], tail: int, head: int) -> Any:
        return (state[0] + self.uses[head], 1 - state[1]), 0.0

    def backward_dominance_cost(self, state: Any, other: Any) -> float:
        return 0.0 if state[0] <= other[0] and state[1] == other[1] else math.inf

    def join_cost(self, node: int, ahead: Any, behind: Any) -> float:
        total = ahead[0] + behind[0]
        fits = total <= self.limit and ahead[1] != 1 - behind[1]
        return max(0.0, self.due(total) - ahead[2]) if fits else math.inf


_FORMS = {
    "traced": _Traced,
    "two-way": _TwoWay,
    "signed": _Signed,
    "guessing": _Guessing,
    "listed": _Listed,
}


class _Clock:
    """The start of each stop of one vehicle type, as the built-in clock has it."""

    def __init__(self, instance: Instance, vehicle: VehicleType) -> None:
        self.name, self.vehicles = f"clock of {vehicle.name}", [vehicle.name]
        self._nodes, self._rest = instance.nodes, vehicle.rest
        self._driving = instance.driving_times(vehicle).tolist()
        self._opens = min(instance.nodes[instance.depot].windows, default=(0.0, 0.0))[0]

    def start(self) -> float:
        return self._opens

    def extend(self, time: float, tail: int, head: int) -> tuple[float, float] | None:
        node = self._nodes[head]
        time += self._nodes[tail].service + self._driving[tail][head]
        time += self._rest * (node.kind == "customer")
        for opens, closes in node.windows or [(-math.inf, math.inf)]:
            if time <= closes + TOLERANCE:
                return (time if node.kind == "depot" else max(time, opens)), 0.0
        return None

    def dominance_cost(self, time: float, other: float) -> float:
        return 0.0 if time <= other else math.inf

    def stop_times(self, time: float, node: int) -> tuple[float, float]:
        return time, time + self._nodes[node].service
