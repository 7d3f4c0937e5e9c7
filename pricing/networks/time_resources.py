"""The one resource that keeps a vehicle's time: the simplest that its rules allow."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import attrs
import numpy as np

from instances import InputError, Node, VehicleType
from instances.model.custom import DeclaredResource, carried_by, clock_of
from instances.model.stations import most_calls
from instances.model.vehicle import segments_at
from pricing.arrays import Floats, floats
from pricing.networks.vertices import Orders
from pricing.resources import (
    ArcSum,
    Resource,
    RideThrough,
    TimeEnergy,
    TimeWindows,
    TimeWithLoading,
)
from pricing.resources.battery import BatteryParameters, Place
from pricing.resources.battery_costs import Charger, TimeEnergyCost
from pricing.resources.contract import SLACK, Span, stretched
from pricing.resources.duration import Duration, DurationByCases
from pricing.resources.loading_time import Releases
from pricing.resources.python_resource import on_vertices
from pricing.vertex_kinds import Kind


def can_depart(orders: Orders) -> bool:
    """Whether the depots are still open when the shift and the first day begin."""
    first = max([orders.hours.first_departure, *(opens for opens, _ in orders.instance.days[:1])])
    return first <= orders.hours.last_departure + SLACK


def arrival_rates(orders: Orders, vehicle: VehicleType) -> Floats:
    rates = np.where(orders.nights, 0.0, vehicle.arrival_cost)
    rates[0] *= not orders.instance.open_routes
    return rates


def volume_of(vehicle: VehicleType) -> float:
    """The most box volume that a trip can hold, the tolerance of each compartment included."""
    return math.fsum(map(stretched, vehicle.compartments))


def clock(orders: Orders, vehicle: VehicleType, driving: Floats) -> Resource | None:
    """None where time neither limits nor costs, or where a user's resource keeps it."""
    if clock_of(orders.instance.resources, vehicle.name) is not None:
        return None
    takes_time = vehicle.handling_time and any(orders.reloads) and _most_boxes(orders, vehicle)
    rides = bool(orders.instance.ride_through and takes_time)
    timer = _clock(orders, vehicle, driving, [0 if rides else len(own) for own in orders.boxes])
    if not (rides and isinstance(timer, TimeWithLoading | TimeEnergy)):
        return timer
    reloads = sum(orders.visits.values())
    return RideThrough(timer, orders.boxes, vehicle.compartments, orders.reloads, reloads)


def _clock(
    orders: Orders, vehicle: VehicleType, driving: Floats, loaded: Sequence[int]
) -> Resource | None:
    """``loaded`` has, by vertex, the boxes that the warehouse of its own trip must load."""
    windows, counts = _windows(orders), [len(boxes) for boxes in orders.boxes]
    stays, rest = _stays_and_rests(orders, vehicle)
    legs = orders.moves * (stays[:, None] + driving + rest)
    loading = vehicle.handling_time * sum(counts) * any(orders.reloads)
    spare = loading + _legs_of_reloads(orders, legs)
    if vehicle.battery or orders.instance.days:
        return _journey(orders, vehicle, legs, windows, stays, loaded, spare)

    closes = [max((end for _, end in spans), default=math.inf) for spans in windows]
    releases = _releases(orders, windows[0][0][0])
    last_release = max(releases.dates, default=0.0)
    if not vehicle.arrival_cost:
        if min(closes) == math.inf and last_release <= releases.last_start:
            return None
        if not (any(windows[1:]) or loading or last_release):
            # Only the total matters, and half of each stop on either side reads the same backwards.
            stops = np.add.outer(stays + rest, stays + rest) / 2
            limit = closes[0] - windows[0][0][0]
            return ArcSum(orders.moves * (driving + stops), limit, _deadline(orders, vehicle))
        # A leg need not count beyond the last edge of any window, and a prohibitive one must not.
        edges = [edge for spans in windows for span in spans for edge in span if edge < math.inf]
        longest = max(last_release, *edges) + 1
        legs, spare = (
            np.minimum(legs, longest),
            min(spare, loading + sum(orders.visits.values()) * longest),
        )
    name = "time windows" + " and shift" * bool(vehicle.shift)
    time = TimeWindows(legs, windows, name, spare + last_release)
    if not (loading or vehicle.arrival_cost or last_release):
        return time
    name += " and release dates" * bool(last_release)
    rates, most = arrival_rates(orders, vehicle), _most_boxes(orders, vehicle)
    trips = loaded, vehicle.handling_time, orders.reloads, most
    return TimeWithLoading(time, rates, floats(orders.moves), *trips, name, releases)


def _legs_of_reloads(orders: Orders, legs: Floats) -> float:
    """The most that a route's legs out of warehouses take together."""
    return float(sum(calls * legs[warehouse].max() for warehouse, calls in orders.visits.items()))


def _releases(orders: Orders, first: float) -> Releases:
    """The release dates on the clock, or none if all goods are there by the ``first`` departure."""
    nodes = [orders.instance.nodes[node] for node in orders.nodes]
    dates = [max(0.0, node.release - orders.origin) for node in nodes]
    if max(dates) <= first:
        return Releases()
    services = [node.service * (node.kind in ("depot", "warehouse")) for node in nodes]
    return Releases(dates, services, orders.hours.last_departure - orders.origin + SLACK)


def duration_limits(orders: Orders, vehicle: VehicleType, driving: Floats) -> Iterator[Resource]:
    """The resources for a ``max_duration`` that is more than a deadline, and that can bind.

    A route that leaves after every opening and release date never waits, and can as well leave at
    the last of them. So the horizon of the earliest schedules holds for later departures too.
    """
    if (longest := orders.hours.longest) == math.inf:
        return
    stays, rest = _stays_and_rests(orders, vehicle)
    legs, boxes = orders.moves * (stays[:, None] + driving + rest), list(map(len, orders.boxes))
    handling = vehicle.handling_time * any(orders.reloads) * any(boxes)
    # A longer leg breaks the limit all the same, and a prohibitive one must not set the horizon.
    legs, windows = np.minimum(legs, longest + 1), _windows(orders)
    releases = _releases(orders, windows[0][0][0])
    spare = min(longest, handling * sum(boxes) + _legs_of_reloads(orders, legs))
    time = TimeWindows(legs, windows, spare=spare + max(releases.dates, default=0.0))
    if time.open[0][0][1] - time.start() <= longest:
        return
    last = min(orders.hours.last_departure - orders.origin + SLACK, time.open[0][0][1])
    hulls = [(spans[0][0], spans[-1][1]) if spans else (0.0, 0.0) for spans in time.open]
    yield Duration(time.legs, hulls, last, longest)
    if handling or releases.dates or any(len(spans) > 1 for spans in time.open):
        loads = [handling * count for count in range(1 + _most_boxes(orders, vehicle))]
        cases = DurationByCases(
            time, last, longest, boxes, orders.reloads, loads if handling else [], releases
        )
        everywhere = np.ones_like(orders.moves)
        yield on_vertices(cases, range(len(orders)), orders.nights, everywhere, costs=False)


def _stays_and_rests(orders: Orders, vehicle: VehicleType) -> tuple[Floats, Floats]:
    """The time that each vertex takes, without loading, and the rest on the way to it."""
    service = floats([orders.instance.nodes[node].service for node in orders.nodes])
    unloading = vehicle.handling_time * floats([len(boxes) for boxes in orders.boxes])
    rests = np.where(orders.groups > 0, vehicle.rest, 0.0)
    return np.where(orders.nights, 0.0, service + unloading), rests


def _deadline(orders: Orders, vehicle: VehicleType) -> str:
    """Names the rule that sets the last return."""
    last = orders.hours.last_return
    if any(last == end for _, end in orders.instance.nodes[orders.heads[0]].windows):
        return "depot's closing time"
    return "shift" if vehicle.shift and last == vehicle.shift[1] else "max_duration"


def _windows(orders: Orders) -> list[list[Span]]:
    instance, days = orders.instance, _days(orders)
    windows = [
        [days[night - 1]] if night else _on_the_clock(orders, instance.nodes[node].windows)
        for node, night in zip(orders.nodes, orders.nights, strict=True)
    ]
    first = max(0.0, orders.hours.first_departure - orders.origin, days[0][0])
    windows[0] = [(first, max(first, min(orders.hours.last_return - orders.origin, days[-1][1])))]
    return windows


def _days(orders: Orders) -> list[Span]:
    return _on_the_clock(orders, orders.instance.days) or [(0.0, math.inf)]


def _on_the_clock(orders: Orders, spans: Sequence[Span]) -> list[Span]:
    """Spans counted from the origin. What lies long before it is moved up, to keep sums exact."""
    return [(max(a - orders.origin, -1e9), max(b - orders.origin, -1e9)) for a, b in spans]


def _most_boxes(orders: Orders, vehicle: VehicleType) -> int:
    smallest_first = np.cumsum(sorted(volume for boxes in orders.boxes for volume in boxes))
    return int((smallest_first <= volume_of(vehicle)).sum())


def _gains_by_circling(orders: Orders, vehicle: VehicleType) -> str | None:
    """A user's resource for which it may pay to come back to a station."""
    stations = {node.id for node in orders.instance.nodes if node.kind == "station"}
    for resource in carried_by(orders.instance.resources, vehicle.name) if stations else ():
        if not isinstance(resource, DeclaredResource) or stations & set(resource.resets):
            return resource.name
    return None


def _journey(
    orders: Orders,
    vehicle: VehicleType,
    legs: Floats,
    windows: list[list[Span]],
    stays: Floats,
    loaded: Sequence[int],
    spare: float,
) -> TimeEnergy:
    battery, days, cells = vehicle.battery, _days(orders), BatteryParameters()
    energy = np.zeros_like(legs)
    spare += max(0.0, days[-1][0])
    if battery:
        by_time = battery.drain == "time"
        nodes = (orders.instance.nodes[node] for node in orders.nodes)
        chargers = [_charger(vehicle, node) for node in nodes]
        offers = {chargers[v] for v, kind in enumerate(orders.kinds) if kind == Kind.STATION}
        speeds = [rate for offer in offers for _, rate in offer.segments] or [battery.charge_rate]
        cells = BatteryParameters(
            battery.capacity,
            battery.rate * by_time,
            max(speeds),
            battery.recharge == "full",
        )
        energy = orders.distance * battery.rate * (not by_time)
        stations = np.equal(orders.kinds, Kind.STATION)
        repeats = floats(list(most_calls(orders.instance, vehicle).values()))
        calls = (2 * orders.count + 1) * repeats.sum()
        spare += (2 * orders.count + 1) * (repeats * legs[stations].max(axis=1)).sum()
        # No route charges more than it drains, however large its battery.
        last_opening = max((start for spans in windows for start, _ in spans), default=0.0)
        drained = cells.per_time * (last_opening + legs.max(axis=1).sum() + spare)
        drained += (calls + len(orders) + sum(orders.visits.values())) * energy.max()
        spare += min(calls * battery.capacity, drained) / min(speeds)
        if name := _gains_by_circling(orders, vehicle):
            spare = math.inf
            if max((end for _, end in windows[0]), default=math.inf) == math.inf:
                raise InputError(
                    f"{orders.instance.name}: resource {name}: with a battery and stations, it "
                    "needs days, or closed routes and a depot that closes"
                )
    rates = arrival_rates(orders, vehicle)
    places = [
        Place(kind, night, float(stays[v]), float(rates[v]), loaded[v])
        for v, (kind, night) in enumerate(zip(orders.kinds, orders.nights, strict=True))
    ]
    plain = TimeEnergy(
        TimeWindows(legs, windows, spare=spare),
        places,
        floats(orders.moves),
        energy,
        cells,
        days,
        vehicle.charge_from_night or math.inf,
        vehicle.handling_time,
        _most_boxes(orders, vehicle),
        " and ".join(
            ["windows", *["days"] * bool(orders.instance.days), *["battery"] * bool(battery)]
        ),
    )
    if battery is None or not offers:
        return plain
    can_delay = by_time or not cells.always_full or len(days) > 1
    if len(speeds) == 1 and not (offers.pop().costs or (vehicle.arrival_cost and can_delay)):
        return plain
    _require_one_call_to_do(plain, chargers, orders)
    return TimeEnergyCost(**attrs.asdict(plain, recurse=False), chargers=chargers)


def _charger(vehicle: VehicleType, node: Node) -> Charger:
    battery = vehicle.battery
    if battery is None or node.kind != "station":
        return Charger()
    from_full = reversed(segments_at(battery, node))
    (_, rate), *bends = ((battery.capacity - high, rate) for _, high, rate in from_full)
    return Charger(rate, node.energy_price, vehicle.charging_cost, tuple(bends))


def _require_one_call_to_do(clock: TimeEnergy, chargers: list[Charger], orders: Orders) -> None:
    """Refuses a station at which it may pay to stop twice in a row, as no network has that arc.

    A vehicle could charge in one window, and then stay parked until the next without paying.
    """
    if clock.cells.always_full or not clock.cells.per_time:
        return
    for vertex, charger in enumerate(chargers):
        gaps = [(ends, opens) for (_, ends), (opens, _) in pairwise(clock.time.open[vertex])]
        cost = "energy_price" if charger.price else "charging_cost"
        if charger.costs and any(a <= x and y <= b + SLACK for x, y in gaps for a, b in clock.days):
            raise InputError(
                f"{orders.instance.name}: station {orders.instance.nodes[orders.nodes[vertex]].id}"
                f": cannot solve {cost} with several windows in one day, for a battery that "
                "drains by time and recharges in part"
            )
