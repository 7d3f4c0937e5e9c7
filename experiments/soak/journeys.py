"""Batteries and days by trying every whole time, for ``draw_journey`` and ``draw_charging``."""

import heapq
import math
from collections.abc import Iterator
from functools import cache
from itertools import combinations_with_replacement, count, product
from typing import NamedTuple

from experiments.soak.curves import Charging
from instances import Instance

HORIZON = 32
#: The customers that a route serves, and the stations that it stops at.
_Visited = tuple[frozenset[int], frozenset[int]]


class _State(NamedTuple):
    """On leaving a stop."""

    here: int
    clock: int
    level: float
    day: int
    served: frozenset[int]
    stations: frozenset[int]
    may_deliver: bool


def cheapest_routes(instance: Instance) -> dict[_Visited, float]:
    """The least cost of a route, by the customers it serves and the stations it stops at."""
    (truck,), depot = instance.fleet, instance.nodes[instance.depot]
    battery, days = truck.battery, instance.days or ((0, HORIZON + 40 * instance.open_routes),)
    full = int(battery.capacity) if battery else 0
    by_time = battery is not None and battery.drain == "time"
    by_distance = bool(battery) and not by_time
    best: dict[_Visited, float] = {}
    ties = count()

    @cache
    def charged(station: int, level: float, stay: int) -> tuple[float, float]:
        """The level after a stay, and what the charge costs."""
        if battery is None:
            return level, 0.0
        curve = Charging.at(instance.nodes[station], battery)
        left, time = float(curve.after(level, stay)), min(stay, float(curve.time_to_fill(level)))
        paid = instance.nodes[station].energy_price * (left - level)
        return left, paid + truck.charging_cost * time

    def moves(state: _State) -> Iterator[tuple[float, _State | None]]:
        closes = int(days[state.day][1])
        for there, node in enumerate(instance.nodes):
            if instance.forbidden[state.here, there]:
                continue
            leg, stay = int(instance.distance[state.here, there]), int(node.service)
            arrival, level = state.clock + leg, state.level - leg * bool(battery)
            if (by_distance and level < 0) or arrival > closes:
                continue
            at = state._replace(here=there)
            if node.kind == "station":
                at = at._replace(
                    stations=state.stations | {there}, may_deliver=state.may_deliver and level >= 0
                )
                level = max(level, 0)
            if node.kind == "depot":
                if state.served and not instance.open_routes and arrival <= HORIZON:
                    yield leg + truck.arrival_cost * arrival, None
                continue

            price = node.energy_price or truck.charging_cost
            ready = arrival + int(truck.rest) * (node.kind == "customer")
            for start in range(ready, closes - stay + 1):
                if node.windows and not any(a <= start <= b for a, b in node.windows):
                    continue
                cost = leg + truck.arrival_cost * start
                if node.kind == "customer":
                    left = level - (start + stay - arrival) * by_time
                    if state.may_deliver and there not in state.served and left >= 0:
                        yield (
                            cost,
                            at._replace(
                                clock=start + stay, level=left, served=state.served | {there}
                            ),
                        )
                elif battery:
                    for parked in range(closes - start - stay + 1):
                        left, paid = charged(there, level, parked)
                        if battery.recharge == "partial" or left == full:
                            after = at._replace(clock=start + stay + parked, level=left)
                            yield cost + paid, after
                    if not price:
                        break

            if state.day + 1 < len(days):
                opens, closes_next = map(int, days[state.day + 1])
                at = at._replace(day=state.day + 1)
                if node.kind == "station":
                    starts = range(arrival, closes + 1) if price else [arrival]
                    for start, leave in product(starts, range(opens, closes_next + 1)):
                        left, paid = charged(there, level, leave - start)
                        yield leg + paid, at._replace(clock=leave, level=left)
                else:
                    left = level - (opens - arrival) * by_time
                    allowed = left >= 0 and at.day < (truck.charge_from_night or math.inf)
                    yield (
                        leg,
                        at._replace(
                            clock=opens, level=max(left, 0), may_deliver=at.may_deliver and allowed
                        ),
                    )

    service = int(depot.service)
    first = _State(
        instance.depot, service, full - service * by_time, 0, frozenset(), frozenset(), True
    )
    queue, least = [(0.0, next(ties), first)], {first: 0.0}
    fullest: dict[_State, float] = {}
    while queue:
        paid, _, state = heapq.heappop(queue)
        if paid > least[state]:
            continue
        # Curves make ever new fractions. There the answer is only an upper bound, so such a level
        # may give way to a higher one that was reached for no more.
        key = state._replace(level=0)
        if state.level % 1 and state.level <= fullest.get(key, -math.inf):
            continue
        fullest[key] = max(state.level, fullest.get(key, -math.inf))
        for cost, after in moves(state):
            ends = state if after is None else after
            if after is None or (instance.open_routes and after.served != state.served):
                visited = ends.served, ends.stations
                best[visited] = min(best.get(visited, math.inf), paid + cost)
            if after is not None and paid + cost < least.get(after, math.inf):
                least[after] = paid + cost
                heapq.heappush(queue, (paid + cost, next(ties), after))
    return best


def journey_optimum(instance: Instance, routes: dict[_Visited, float]) -> float | None:
    """The least cost of a solution made of ``cheapest_routes``, or None."""
    costs = []
    for used in range((instance.fleet[0].count or 0) + 1):
        for chosen in combinations_with_replacement(routes, used):
            served = [customer for customers, _ in chosen for customer in customers]
            penalties = [instance.nodes[c].penalty for c in instance.customers if c not in served]
            if len(served) == len(set(served)) and None not in penalties:
                opened = {station for _, stations in chosen for station in stations}
                opening = sum(instance.nodes[station].opening_cost or 0 for station in opened)
                costs.append(
                    sum(routes[key] for key in chosen) + sum(filter(None, penalties)) + opening
                )
    return min(costs, default=None)
