"""An instance as a PyVRP model, and routes to and from it."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

import attrs
import numpy as np
import pyvrp

from bp.heuristics.pyvrp.modes import Mode, at_one_depot, modes_of
from bp.heuristics.pyvrp.scaling import Integers, Reals, Scale, typical
from instances import TOLERANCE, Instance, Route, VehicleType, schedule
from instances.model.requests import amount_of
from instances.transform.timeline import Hours, departure, hours
from pricing.cancellation import current_token
from pricing.resources.implied_sums import Loads

Plan = list[tuple[int, list[int]]]
"""The mode and the clients of each route."""

_SPARE_VEHICLES = 3
# Under a tariff most moves change no price. Distance then costs this share of a typical price,
# which pulls routes towards the band below.
_TIE_BREAK = 0.05
# What passing the end of a band costs within a move, in typical prices per unit of distance.
_BAND_HARDNESS = 1.0


@attrs.frozen
class _Dimension:
    """One kind of load, in integers: each client's demand and pickup, and each type's capacity."""

    demands: list[int]
    capacities: list[int]
    pickups: list[int]


class Translation:
    """The PyVRP model of an instance with at least one customer and one vehicle.

    Customers are served whole. One with several windows is a group of clients, of which one is
    visited. Each vehicle that ``min_count`` demands has a *token*: a client at a copy of the depot
    that only its type can carry, one to a route, and that must be followed by a customer. The
    model has one depot, and each type's matrices put that type's own depots in its place.
    """

    def __init__(self, instance: Instance, loads: Loads | None = None) -> None:
        self.instance = instance
        # Good plans share most of their routes.
        self._schedule = lru_cache(len(instance.nodes))(partial(schedule, instance))
        self.modes = [
            mode
            for index, vehicle in enumerate(instance.fleet)
            if vehicle.count != 0
            for mode in modes_of(instance, index)
        ]
        self._visits = [
            (node, window)
            for node in instance.customers
            for window in instance.nodes[node].windows or ((0.0, math.inf),)
        ]
        self._tokens = _tokens(instance, loads or {})
        #: The position in ``instance.nodes`` of each client; for a token, the depot's.
        self.nodes = [node for node, _ in self._visits] + [instance.depot] * len(self._tokens)
        self._dimensions = self._load_dimensions(loads or {})

        longest = max(typical(instance.distances(mode.vehicle)) for mode in self.modes) or 1.0
        tariffs = [m.fixed for m in self.modes if instance.fleet[m.vehicle].tariff]
        band_rate = (min((p for p in tariffs if p), default=0.0) or 1.0) / longest
        #: A cost per unit of distance that guides the search, but is no part of the objective.
        self.tie_break = _TIE_BREAK * band_rate if tariffs else 0.0
        route_costs = [mode.fixed + mode.rate * typical(mode.lengths) for mode in self.modes]
        prizes = [node.penalty or 0.0 for node in instance.nodes]
        self.cost_scale = Scale.fitting(max(*route_costs, *prizes, self.tie_break * longest), 11)
        #: What a long leg on a vehicle of its own costs, scaled.
        self.leg_cost = max(self.cost_scale.nearest(max(route_costs)), 10**6)
        #: Under a tariff, PyVRP's penalty on excess distance doubles as the rate beyond the last
        #: band, so it does not adapt. Otherwise None.
        self.band_penalty: float | None = None
        if tariffs:
            steepest = max(_BAND_HARDNESS * band_rate, *(mode.rate_beyond for mode in self.modes))
            per_unit = steepest * self.cost_scale.factor / Scale.fitting(longest, 6).factor
            self.band_penalty = min(per_unit, 1e7)
        self.data = self._problem_data()

    @property
    def violation_sizes(self) -> list[float]:
        """A large excess of each load, of time and of length: the order of PyVRP's penalties."""
        loads = [float(max(*d.demands, *d.pickups, 1)) for d in self._dimensions]
        times = np.array(self.data.duration_matrix(0), dtype=float)
        return [*loads, max(typical(times), 1.0), 1e6]

    def make_room(self, modes: Iterable[int]) -> bool:
        """Keep spare vehicles beside routes in these modes. True if that changed ``data``.

        Every vehicle slows each iteration down, so an unlimited fleet grows only as needed.
        """
        types, grown = self.data.vehicle_types(), False
        for mode, used in Counter(modes).items():
            if types[mode].num_available < min(used + 1, most := self._most(self.modes[mode])):
                wanted = min(used + max(_SPARE_VEHICLES, used // 2), most)
                types[mode], grown = types[mode].replace(num_available=wanted), True
        if grown:
            # Two matrices for each profile, each copied twice.
            current_token().reserve(32 * self.data.num_profiles * self.data.num_locations**2)
            self.data = self.data.replace(vehicle_types=types)
        return grown

    def routes(self, plan: Plan) -> tuple[Route, ...]:
        """The scheduled routes of a plan, in an order that depends on nothing else."""
        orders = sorted(
            (
                tuple(self.nodes[client] for client in clients if client < len(self._visits)),
                self.modes[mode].vehicle,
            )
            for mode, clients in plan
        )
        return tuple(self._schedule(vehicle, nodes) for nodes, vehicle in orders)

    def plan(self, routes: Sequence[Route]) -> Plan:
        """The plan nearest to valid routes: a split customer stays on its first route only."""
        unvisited: dict[str, list[int]] = {}
        for client, (node, _) in enumerate(self._visits):
            unvisited.setdefault(self.instance.nodes[node].id, []).append(client)
        tokens = dict(enumerate(self._tokens, len(self._visits)))
        widest = {self.instance.fleet[m.vehicle].name: index for index, m in enumerate(self.modes)}
        plan = []
        for route in routes:
            clients = [
                next((c for c in choices if stop.start <= self._end(c)), choices[-1])
                for stop in route.stops
                if (choices := unvisited.pop(stop.node, None))
            ]
            if clients:
                mode = widest[route.vehicle]
                token = [t for t, owner in tokens.items() if owner == self.modes[mode].vehicle][:1]
                if token:
                    del tokens[token[0]]
                plan.append((mode, token + clients))
        return plan

    def neighbours(self, size: int) -> dict[pyvrp.Activity, list[pyvrp.Activity]]:
        """For each client, those that are close in space and time (Vidal et al. 2013)."""
        clients = self.data.clients()
        places = np.ix_(*[[client.location for client in clients]] * 2)
        early, late, service = (
            np.array([[getattr(client, key)] for client in clients], dtype=float)
            for key in ("tw_early", "tw_late", "service_duration")
        )
        times = np.min(self.data.duration_matrices(), axis=0)[places].astype(float)
        # Summed in place, since this is where a large instance needs the most memory.
        longest = typical(times) or 1.0
        apart = 0.2 * np.maximum(early.T - late - service - times, 0)
        apart += np.maximum(early + service + times - late.T, 0)
        apart /= longest
        del times
        lengths = self.modes[0].lengths[np.ix_(self.nodes, self.nodes)]
        apart += lengths / (typical(lengths) or 1.0)
        ranks = np.argsort(np.minimum(apart, apart.T), axis=1, kind="stable")[:, : 2 * size]
        activities = [activity(client) for client in range(len(clients))]
        return {
            activities[client]: [
                activities[other] for other in ranked if self.nodes[other] != self.nodes[client]
            ][:size]
            for client, ranked in enumerate(ranks.tolist())
        }

    def _end(self, client: int) -> float:
        return self._visits[client][1][1] + TOLERANCE

    def _most(self, mode: Mode) -> int:
        clients = len(self.nodes)
        return min(self.instance.fleet[mode.vehicle].count or clients, clients)

    def _load_dimensions(self, own: Loads) -> list[_Dimension]:
        instance, dimensions = self.instance, []
        loads: list[tuple[Sequence[float], Sequence[float], Sequence[float]]] = []
        for product in (None, *instance.products):
            rooms = [_capacity(vehicle, product) for vehicle in instance.fleet]
            taken = [amount_of(node.pickup, product) for node in instance.nodes]
            loads.append(([amount_of(n.demand, product) for n in instance.nodes], taken, rooms))
        nothing = [0.0] * len(instance.nodes)
        loads += (
            ([each.get(n.id, 0.0) for n in instance.nodes], nothing, own[each]) for each in own
        )
        for brought, collected, capacities in loads:
            if min(capacities) < (total := sum(brought) + sum(collected)):
                scale = Scale.fitting(total, 9).suiting([*brought, *collected])
                # Rounding must not let a trace of a product onto a vehicle that cannot take it.
                amounts = np.array([brought, collected])[:, self.nodes]
                demands, pickups = np.maximum(scale.usage(amounts), amounts > 0).tolist()
                limits = [scale.limit(room) if room else 0 for room in capacities]
                dimensions.append(_Dimension(demands, limits, pickups))
        for owner in sorted(set(self._tokens)):
            arc_classes = [0] * len(self._visits) + [int(t == owner) for t in self._tokens]
            carriers = [int(index == owner) for index in range(len(instance.fleet))]
            dimensions.append(_Dimension(arc_classes, carriers, [0] * len(self.nodes)))
        return dimensions

    def _problem_data(self) -> pyvrp.ProblemData:
        instance = self.instance
        shifts = [hours(instance, vehicle) for vehicle in instance.fleet]
        opens = departure(instance)
        closes = max(opens, *(shift.last_return for shift in shifts))
        # No route that leaves on opening and never idles is out for longer than this.
        leg = max(
            typical(instance.driving_times(mode.vehicle)) + instance.fleet[mode.vehicle].rest
            for mode in self.modes
        )
        busy = sum(node.service + leg for node in instance.nodes)
        last_opening = max(opens, *(begin for _, (begin, _) in self._visits))
        last_opening = max(last_opening, *(node.release for node in instance.nodes))
        last_opening = max(last_opening, *(shift.first_departure for shift in shifts))
        horizon = min(last_opening + busy, closes) - opens
        clock = Scale.fitting(horizon, 9)
        end = clock.limit(horizon) + (len(instance.nodes) * 2 if horizon < closes - opens else 0)
        clock = attrs.evolve(clock, ceiling=2 * end + 10**8)

        profiles: dict[tuple[bytes, bytes], int] = {}
        lengths: list[Any] = []
        durations: list[Any] = []
        vehicle_types = []
        for mode in self.modes:
            ruler = self._ruler(mode)
            pair = self._with_token_place(ruler.usage(mode.lengths), 0), self._times(mode, clock)
            profile = profiles.setdefault((pair[0].tobytes(), pair[1].tobytes()), len(profiles))
            if profile == len(lengths):
                lengths.append(pair[0])
                durations.append(pair[1])
            rate = (mode.rate + self.tie_break) * self.cost_scale.factor / ruler.factor
            vehicle_types.append(
                pyvrp.VehicleType(
                    num_available=min(self._most(mode), self._first_fleet()),
                    capacity=[dimension.capacities[mode.vehicle] for dimension in self._dimensions],
                    fixed_cost=self.cost_scale.nearest(mode.fixed),
                    **_on_the_clock(shifts[mode.vehicle], clock, opens, end),
                    max_distance=ruler.limit(mode.limit) if mode.limit < math.inf else 2**62,
                    unit_distance_cost=round(min(max(1.0, rate), 1e9)),
                    profile=profile,
                )
            )
        clients, groups = self._clients(clock, opens, end)
        return pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0) for _ in lengths[0]],
            clients=clients,
            depots=[pyvrp.Depot(instance.depot)],
            vehicle_types=vehicle_types,
            distance_matrices=lengths,
            duration_matrices=durations,
            groups=groups,
        )

    def _first_fleet(self) -> int:
        needed = [sum(d.demands) // max(*d.capacities, 1) for d in self._dimensions]
        return max(needed, default=0) // len(self.modes) + _SPARE_VEHICLES

    def _ruler(self, mode: Mode) -> Scale:
        """The scale of a mode's lengths."""
        ruler = Scale.fitting(typical(mode.lengths), 6)
        if mode.rate_beyond and self.band_penalty:
            # On this scale, the penalty for excess distance is the mode's rate beyond its limit.
            factor = mode.rate_beyond * self.cost_scale.factor / self.band_penalty
            return attrs.evolve(ruler, factor=min(max(factor, ruler.factor / 1e3), ruler.factor))
        return ruler

    def _times(self, mode: Mode, clock: Scale) -> Integers:
        """The time of each leg, with rest and loading. A leg that is not allowed takes too long."""
        instance, vehicle = self.instance, self.instance.fleet[mode.vehicle]
        driving = instance.driving_times(mode.vehicle)
        times: Reals = driving + vehicle.rest
        start, end = instance.ends(vehicle)
        times[:, end] = driving[:, end]
        times[start] += instance.nodes[start].service
        times[instance.forbidden_arcs(vehicle)] = math.inf
        named = (node.vehicles for node in instance.nodes)
        times[:, [names is not None and vehicle.name not in names for names in named]] = math.inf
        if instance.backhauls:
            # A customer with neither goods may still come in between, which the checker sees.
            gives = [amount_of(node.pickup) > 0 for node in instance.nodes]
            times[np.outer(gives, [amount_of(n.demand) > 0 for n in instance.nodes])] = math.inf
        if vehicle.max_leg is not None:
            times[driving > vehicle.max_leg + TOLERANCE] = math.inf
        times = at_one_depot(instance, mode.vehicle, times)
        return self._with_token_place(clock.usage(times), clock.ceiling)

    def _with_token_place(self, matrix: Integers, barred: int) -> Integers:
        """The matrix with the tokens' copy of the depot, and no way back for open routes."""
        depot = self.instance.depot
        if self.instance.open_routes:
            matrix[:, depot] = 0
        if self._tokens:
            matrix = np.pad(matrix, (0, 1), constant_values=barred)
            matrix[-1] = matrix[depot]
            matrix[-1, depot], matrix[depot, -1] = barred, 0
        np.fill_diagonal(matrix, 0)
        return matrix

    def _clients(
        self, clock: Scale, opens: float, end: int
    ) -> tuple[list[pyvrp.Client], list[pyvrp.ClientGroup]]:
        nodes = self.instance.nodes
        loads = [[d.demands[client] for d in self._dimensions] for client in range(len(self.nodes))]
        clients: list[pyvrp.Client] = []
        groups: dict[int, pyvrp.ClientGroup] = {}
        # A depot's service is part of the first leg, and may come before the goods are released.
        loading = min(nodes[depot].service for depot in self.instance.depots)
        for client, (position, (earliest, latest)) in enumerate(self._visits):
            node = nodes[position]
            required, grouped = node.penalty is None, len(node.windows) > 1
            if grouped:
                groups.setdefault(position, pyvrp.ClientGroup([], required)).add_client(client)
            early = int(clock.usage(max(earliest - opens, 0.0)))
            late = min(clock.limit(max(latest - opens, 0.0)), end)
            if latest + TOLERANCE < opens:
                early = clock.ceiling
            ready = node.release - opens - loading
            clients.append(
                pyvrp.Client(
                    position,
                    delivery=loads[client],
                    pickup=[dimension.pickups[client] for dimension in self._dimensions],
                    service_duration=int(clock.usage(node.service)),
                    tw_early=early,
                    tw_late=max(early, late),
                    release_time=min(int(clock.usage(max(ready, 0.0))), max(early, late)),
                    prize=self.cost_scale.nearest(node.penalty or 0.0),
                    required=required and not grouped,
                    group=len(groups) - 1 if grouped else None,
                )
            )
        clients += [pyvrp.Client(len(nodes), load, tw_late=end) for load in loads[len(clients) :]]
        return clients, list(groups.values())


def activity(client: int) -> pyvrp.Activity:
    """PyVRP's name for the visit to a client."""
    return pyvrp.Activity(pyvrp.ActivityType.CLIENT, client)


def _on_the_clock(shift: Hours, clock: Scale, opens: float, end: int) -> dict[str, Any]:
    """The fields of a PyVRP vehicle type for its hours, from ``opens`` up to ``end``."""

    def latest(span: float) -> int:
        return end if span == math.inf else min(clock.limit(max(span, 0.0)), end)

    back = latest(shift.last_return - opens)
    first = min(int(clock.usage(max(shift.first_departure - opens, 0.0))), back)
    fields = {"tw_early": first, "tw_late": back}
    if shift.longest < math.inf:
        leaves = max(first, latest(shift.last_departure - opens))
        fields |= {"shift_duration": latest(shift.longest), "start_late": leaves}
    return fields


def _capacity(vehicle: VehicleType, product: str | None) -> float:
    if isinstance(vehicle.capacity, Mapping):
        return math.inf if product is None else vehicle.capacity.get(product, 0.0)
    return vehicle.capacity if product is None and vehicle.capacity is not None else math.inf


def _tokens(instance: Instance, own: Loads) -> list[int]:
    """The vehicle type of each token. None is needed where the load alone fills the fleet."""
    if len(instance.fleet) == 1:
        vehicle = instance.fleet[0]
        required = [node for node in instance.nodes if node.penalty is None]
        loads = [
            (sum(amount_of(node.demand, product) for node in required), _capacity(vehicle, product))
            for product in (None, *instance.products)
        ]
        loads += ((sum(each.get(node.id, 0.0) for node in required), own[each][0]) for each in own)
        if any(total > (vehicle.min_count - 1) * (room + TOLERANCE) for total, room in loads):
            return []
    return [index for index, vehicle in enumerate(instance.fleet) for _ in range(vehicle.min_count)]
