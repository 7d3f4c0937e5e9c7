"""Gives the vehicle types of any drawn instance their own depots, hours, matrices and customers."""

from collections.abc import Callable, Collection
from contextlib import suppress
from random import Random
from typing import Any

import numpy as np

from bp.refusals import require_solvable
from experiments.soak import random_instances
from instances import InputError, Instance

_Record = dict[str, Any]


def draw_depots(seed: int) -> Instance:
    """A small instance without batteries or days, with some of the ``OWN_TO_A_TYPE``."""
    random = Random(f"depots {seed}")
    plain = random.choice(
        [
            random_instances.draw_instance(seed, customers=5),
            random_instances.draw_instance(seed, customers=4),
            random_instances.draw_urban(seed),
            random_instances.draw_reloading(seed),
        ]
    )
    return with_own(plain, _some(random), random, horizon=80)


def draw_depots_journey(seed: int) -> Instance:
    """The same with a battery, days or both, all in whole numbers."""
    random = Random(f"depots {seed}")
    draw = random.choice([random_instances.draw_journey, random_instances.draw_reloading_journey])
    return with_own(draw(seed), _some(random), random, horizon=32)


def with_own(
    instance: Instance, features: Collection[str], random: Random, horizon: int
) -> Instance:
    """Adds some of the ``OWN_TO_A_TYPE``, but none that would make a combination that is refused.

    Whole numbers stay whole. The ``horizon`` is about the time that a route has.
    """
    for name in (name for name in OWN_TO_A_TYPE if name in features):
        data = instance.to_dict() | {"distance": instance.distance}
        OWN_TO_A_TYPE[name](data, random, horizon)
        with suppress(InputError):
            require_solvable(changed := Instance.from_dict(data))
            instance = changed
    return instance


def _some(random: Random) -> list[str]:
    return random.sample(list(OWN_TO_A_TYPE), random.randint(1, 4))


def _depots(data: _Record, random: Random, horizon: int) -> None:
    """One or two more depots, each at the address of another node, with hours of their own."""
    nodes, fleet = data["nodes"], data["fleet"]
    places = [*range(len(nodes)), *random.sample(range(len(nodes)), random.randint(1, 2))]
    _reindex(data, places)
    for place in places[len(nodes) :]:
        depot = {key: nodes[place][key] for key in "xy" if key in nodes[place]}
        depot |= {"id": f"D{len(nodes)}", "kind": "depot", "service": random.choice([0, 0, 1])}
        hours = [random.choice([0, 0, 3]), random.randint(horizon // 2, 3 * horizon // 2)]
        nodes.append(depot | {"windows": [hours] * (random.random() < 0.75)})
    if len(fleet) == 1:
        fleet.append(fleet[0] | {"name": "other", "min_count": 0})
    depots = [node["id"] for node in nodes if node["kind"] == "depot"]
    for vehicle in fleet:
        vehicle["start"] = random.choice(depots)
        if random.random() < 0.4 and not data.get("open_routes"):
            vehicle["end"] = random.choice(depots)


def _reindex(value: Any, places: list[int]) -> None:
    """Gives every matrix by node, at any depth, the rows and columns of these places."""
    for key, part in value.items() if isinstance(value, dict) else enumerate(value):
        if key in ("distance", "duration", "per_arc") and np.ndim(part) == 2:
            value[key] = [[part[tail][head] for head in places] for tail in places]
        elif isinstance(part, dict | list):
            _reindex(part, places)


def _shifts(data: _Record, random: Random, horizon: int) -> None:
    for vehicle in _some_types(data, random):
        ends = random.choice([None, *[random.randint(3 * horizon // 5, horizon)] * 3])
        vehicle["shift"] = [random.randint(0, horizon // 4), ends]


def _max_duration(data: _Record, random: Random, horizon: int) -> None:
    for vehicle in _some_types(data, random):
        vehicle["max_duration"] = random.randint(horizon // 4, 2 * horizon // 3)


def _own_matrices(data: _Record, random: Random, horizon: int) -> None:
    """Entries change by whole numbers, and a few more arcs are forbidden."""
    size = len(data["nodes"])
    shared = np.nan_to_num(np.array(data["distance"], dtype=float), nan=np.inf, posinf=np.inf)
    shared[Instance.from_dict(data).forbidden] = np.inf
    for vehicle in _some_types(data, random):
        for key in random.choice([["distance"], ["duration"], ["distance", "duration"]]):
            changes = random.choices([-2, -1, 0, 1, 3, np.inf], [4, 4, 4, 4, 3, 1], k=size * size)
            vehicle[key] = np.maximum(shared + np.reshape(changes, (size, size)), 0)


def _allowed_types(data: _Record, random: Random, horizon: int) -> None:
    fleet = data["fleet"]
    if len(fleet) == 1:
        fleet.append(fleet[0] | {"name": "other", "min_count": 0})
    for node in data["nodes"]:
        if node["kind"] == "customer" and random.random() < 0.45:
            count = random.randint("penalty" not in node, len(fleet) - 1)
            node["vehicles"] = [vehicle["name"] for vehicle in random.sample(fleet, count)]


def _some_types(data: _Record, random: Random) -> list[_Record]:
    return [each for each in data["fleet"] if random.random() < 0.7] or data["fleet"][:1]


#: The features, in the order in which they are added.
OWN_TO_A_TYPE: dict[str, Callable[[_Record, Random, int], None]] = {
    "depots": _depots,
    "allowed_types": _allowed_types,
    "own_matrices": _own_matrices,
    "shifts": _shifts,
    "max_duration": _max_duration,
}
