"""A relaxation that knows only totals: routes, length and time, by vehicle type and tariff band."""

import math
from collections.abc import Iterator
from functools import cached_property

import attrs
import numpy as np

from instances import TOLERANCE, Node, VehicleType
from instances.transform.magnitudes import common_step
from instances.transform.timeline import hours, opening
from masters.bounds.forest import ForestBound
from masters.bounds.legs import Legs
from masters.bounds.safe_mip import SafeMip, Terms
from masters.formulations.compartments import goods
from masters.formulations.optional_customers import left_out_rows
from masters.formulations.set_partitioning import Formulation
from masters.rows import ArcRow
from pricing.arrays import Floats, Indices, floats

#: The forest bound is linearised at these multiples of the least number of routes, and at these
#: shares of the optional orders left out.
_MORE_ROUTES, _LEFT_OUT = (1, 1.25, 1.5, 2, 3, 5), (0, 0.03, 0.1, 0.25, 0.5, 0.8)
#: A limit of more typical round trips than this is left out, as it would drown its row.
_LOOSEST = 1e4
#: The total length that the bands allow is branched on if no band has more of their common step.
_MOST_STEPS = 100


@attrs.frozen
class Band:
    """The routes of ``fleet[type]`` that pay ``price``, and ``rate_beyond`` past their ``end``."""

    type: int
    vehicle: VehicleType
    price: float
    end: float = math.inf
    rate_beyond: float | None = None


class AggregateRelaxation:
    """A MIP over the number of routes in each band, their total length, and who is left out.

    Every solution gives values to these variables that meet all rows and cost no more than it
    does, as the method that adds each kind of row explains. The order of the stops, the windows,
    batteries, packing and a user's rules are all dropped. The instance must have an order.
    """

    def __init__(self, formulation: Formulation, solver: str) -> None:
        self._formulation, self._orders = formulation, formulation.orders
        self._instance = formulation.instance
        #: The bands of all types. A type without a tariff has one.
        self.bands = list(_bands(self._instance.fleet))
        self._types = np.array([band.type for band in self.bands])
        self._mip = mip = SafeMip(solver)
        self._routes = mip.variables(len(self.bands), self._orders.count, integer=True)
        self._left_out = mip.variables(len(formulation.penalties), 1.0)
        self._costs: list[Terms] = [
            (self._routes, [band.vehicle.fixed_cost + band.price for band in self.bands]),
            (self._left_out, formulation.penalties),
        ]
        #: For each last band, the length beyond its end, in the unit of the legs.
        self._beyond: dict[int, Indices] = {}
        self._trips = 1 + sum(self._orders.visits.values())
        self._count_vehicles_and_customers()
        self._carry_goods(np.ones(self._orders.count), np.ones(len(self.bands)))
        self._travel()
        self._add_integral_sums()

    def least_cost(self, seconds: float) -> float:
        """A lower bound on every solution's cost. It is infinite if there is no solution."""
        return self._mip.bound(*self._costs, seconds=seconds)

    def least_routes(self, seconds: float) -> float:
        """A lower bound on the number of routes in every solution."""
        return float(np.ceil(self._mip.bound((self._routes, 1.0), seconds=seconds)))

    def least_left_out(self, row: ArcRow, seconds: float) -> float:
        """A lower bound on one of the ``left_out_rows`` in every solution."""
        weights = [weight for _, weight in row.variables]
        return float(np.ceil(self._mip.bound((self._left_out, weights), seconds=seconds)))

    def _count_vehicles_and_customers(self) -> None:
        """Each type keeps its counts, and customers are left out in whole numbers."""
        mip, types = self._mip, self._types
        for position, vehicle in enumerate(self._instance.fleet):
            mip.require(vehicle.min_count, (self._routes[types == position], 1.0))
            if vehicle.count is not None and vehicle.count < self._orders.count:
                mip.require(-vehicle.count, (self._routes[types == position], -1.0))
        for row in left_out_rows(self._formulation):
            weights = floats([weight for _, weight in row.variables])
            mip.integral_sum((self._left_out, weights))

    def _add_integral_sums(self) -> None:
        """Bands stand in for each other, so these sums are much better to branch on than they."""
        mip, routes = self._mip, self._routes
        if len(routes) > 1:
            mip.integral_sum((routes, 1.0))
        for first in range(self._types[-1], 0, -1):
            mip.integral_sum((routes, self._types >= first))
        ends = floats([band.end for band in self.bands])
        if len(routes) > len(self._instance.fleet) and np.isfinite(ends).all():
            beyond = ends - ends.min()
            if (step := common_step(beyond)) and beyond.max() <= _MOST_STEPS * step:
                mip.integral_sum((routes, (beyond / step).round()))

    def _cover(self, amounts: Floats, *supply: Terms) -> None:
        """The supply is at least the sum of these amounts over the orders that are served."""
        if amounts.any():
            self._mip.require(amounts.sum(), *supply, self._if_left_out(amounts))

    def _if_left_out(self, amounts: Floats) -> Terms:
        return self._left_out, self._formulation.left_out @ amounts

    @cached_property
    def _goods(self) -> list[tuple[Floats, Floats]]:
        """For each kind of goods: what each order takes, and what a trip of each band holds."""
        networks = [self._formulation.fleets[band.type][0] for band in self.bands]
        orders = slice(1, self._orders.count + 1)
        return [
            (demands[orders], np.minimum(rooms[networks], demands.sum()))
            for demands, rooms in goods(self._formulation, optional=True)
            if demands.any()
        ]

    def _carry_goods(self, orders: Floats, bands: Floats) -> None:
        """The orders marked 1 need a route of the bands marked 1, and room on its trips."""
        self._cover(orders, (self._routes, bands * orders.sum()))
        for demands, rooms in self._goods:
            room = np.minimum(self._trips * rooms, orders @ demands)
            self._cover(orders * demands, (self._routes, bands * room))

    def _travel(self) -> None:
        """Adds the length and the driving time of each band, where they cost or limit anything."""
        instance, vehicles = self._instance, [band.vehicle for band in self.bands]
        timed = self._working_time < math.inf or any(
            v.driving_cost or v.arrival_cost or v.max_driving is not None for v in vehicles
        )
        by_speed = instance.duration is None and all(v.duration is None for v in vehicles)
        if (timed and by_speed) or any(v.distance_cost or v.tariff for v in vehicles):
            legs = Legs(self._orders, instance.distances)
            length = self._add_totals(legs)
            self._length = length, legs
            self._pay_for_length(legs, length)
            if timed and by_speed:
                self._spend_time(legs, length, 1 / floats([v.speed for v in vehicles]))
        if timed and not by_speed:
            legs = Legs(self._orders, instance.driving_times)
            self._spend_time(legs, self._add_totals(legs), np.ones(len(vehicles)))

    def _add_totals(self, legs: Legs) -> Indices:
        """Adds each band's total of a matrix, in ``legs.unit``, with what bounds it from below.

        One bound is the forest's. The other is radial: a trip is at least as long as the shortest
        trip through any of its orders, and so at least their mean, weighted by demand over room.
        A route counts for no more than it takes to meet both, so a band without routes has none.
        """
        mip, count = self._mip, self._orders.count
        enough = legs.between.max(axis=1).sum()
        for demands, rooms in self._goods:
            enough = max(enough, demands @ legs.trips / rooms[rooms > 0].min(initial=math.inf))
        totals = mip.variables(len(self.bands), count * enough / legs.unit)
        self._limit(totals, np.full(len(totals), enough / legs.unit))
        for demands, rooms in self._goods:
            self._cover(demands * legs.trips, (totals, rooms * legs.unit))

        required = self._formulation.required[1 : count + 1]
        loads = [required @ demands / rooms.max() for demands, rooms in self._goods if rooms.any()]
        fewest = math.ceil(min(max([1, *loads]) / self._trips, count))
        forest = ForestBound.of(legs.between, fewest)
        for routes in sorted({round(fewest * factor) for factor in _MORE_ROUTES}):
            for left_out in sorted({round(share * (~required).sum()) for share in _LEFT_OUT}):
                constant, per_route, per_order = forest.tangent(routes, left_out)
                terms = (totals, legs.unit), (self._routes, -per_route)
                mip.require(constant, *terms, self._if_left_out(-per_order))
        return totals

    def _limit(self, totals: Indices, most: Floats) -> None:
        """Each route of a band adds at most so much to the band's total."""
        for k in np.flatnonzero(most < _LOOSEST)[:, None]:
            self._mip.require(0.0, (self._routes[k], most[k]), (totals[k], -1.0))

    def _pay_for_length(self, legs: Legs, length: Indices) -> None:
        """A band's routes are no longer than its end, unless they pay for the rest.

        So a band cannot serve the orders that are too far away, and longer bands must.
        """
        rates = floats([band.vehicle.distance_cost for band in self.bands])
        self._costs.append((length, legs.unit * rates))
        ends = _loosened(floats([band.end for band in self.bands]))
        for k, band in enumerate(self.bands):
            if band.rate_beyond is None:
                continue
            own, included, ends[k] = np.array([k]), ends[k] / legs.unit, math.inf
            if included < _LOOSEST:
                beyond = self._beyond[k] = self._mip.variables(1, self._mip.upper(length[k]))
                self._costs.append((beyond, legs.unit * band.rate_beyond))
                terms = (self._routes[own], included), (beyond, 1.0), (length[own], -1.0)
                self._mip.require(0.0, *terms)
        self._limit(length, ends / legs.unit)
        for end in np.unique(ends[ends < legs.round_trips.max()]):
            self._carry_goods(floats(legs.round_trips > end), floats(ends > end))

    def _spend_time(self, legs: Legs, totals: Indices, paces: Floats) -> None:
        """Driving keeps its limit, and fits the working time together with the stops.

        ``paces`` turn each band's legs into time. A stop's arrival cost counts from the earliest
        start there, and that of a route's return from its driving alone.
        """
        vehicles, driving = [band.vehicle for band in self.bands], legs.unit * paces
        limits = floats([math.inf if v.max_driving is None else v.max_driving for v in vehicles])
        self._limit(totals, np.minimum(_loosened(limits), self._working_time) / driving)
        if self._working_time < _LOOSEST * driving.min():
            self._cover(
                self._stays.min(axis=0), (self._routes, self._working_time), (totals, -driving)
            )
        self._costs.append((totals, driving * [v.driving_cost for v in vehicles]))

        rates = floats([v.arrival_cost for v in vehicles])
        if not rates.any():
            return
        early = opening(self._instance) - self._time_leeway
        opens = [min((start for start, _ in node.windows), default=0.0) for node in self._customers]
        starts = np.maximum(early + paces.min() * legs.outward, floats(opens) - self._time_leeway)
        starts = np.maximum(starts, 0.0) * self._first_orders
        shares = self._mip.variables(len(vehicles), 1.0)
        self._cover(starts, (shares, starts.sum()))
        self._limit(shares, np.ones(len(shares)))
        self._costs.append((shares, rates * starts.sum()))
        if not self._instance.open_routes:
            self._costs += [(self._routes, rates * max(0.0, early)), (totals, rates * driving)]

    @cached_property
    def _customers(self) -> list[Node]:
        """The customer of each order."""
        return [self._instance.nodes[k] for k in self._orders.nodes[1 : self._orders.count + 1]]

    @cached_property
    def _first_orders(self) -> Floats:
        """1 for one order of each customer, to count what a visit takes only once."""
        return floats(np.diff(self._orders.groups[: self._orders.count + 1]))

    @cached_property
    def _stays(self) -> Floats:
        """The time that a visit takes, by type and then order."""
        service = floats([node.service for node in self._customers])
        boxes = floats([len(node.boxes) for node in self._customers])
        stays = [service + v.rest + v.handling_time * boxes for v in self._instance.fleet]
        return floats(stays) * self._first_orders

    @cached_property
    def _time_leeway(self) -> float:
        """What the tolerance on times can add up to along a route."""
        spans = (*self._instance.days, *(s for node in self._instance.nodes for s in node.windows))
        spans += tuple(vehicle.shift for vehicle in self._instance.fleet if vehicle.shift)
        spans += tuple((node.release, math.inf) for node in self._customers)
        latest = max((edge for span in spans for edge in span if edge < math.inf), default=0.0)
        return (10 * TOLERANCE + 4 * math.ulp(latest)) * len(self._orders)

    @cached_property
    def _working_time(self) -> float:
        """The most that one route can spend on driving and on its visits."""
        instance = self._instance
        if "own_clock" in instance.features:
            return math.inf
        done = math.inf
        if instance.open_routes:
            closes = (max((b for _, b in n.windows), default=math.inf) for n in self._customers)
            done = max(closes) + self._stays.max()
        most = max(
            min(min(own.last_return, done) - own.first_departure, own.longest)
            for own in (hours(instance, vehicle) for vehicle in instance.fleet)
        )
        if instance.days:
            most = min(most, math.fsum(end - start for start, end in instance.days))
        return float(max(0.0, most) * (1 + 1e-9) + self._time_leeway)


def _bands(fleet: tuple[VehicleType, ...]) -> Iterator[Band]:
    for position, vehicle in enumerate(fleet):
        if tariff := vehicle.tariff:
            *cheaper, (price, end) = zip(tariff.prices, tariff.starts[1:], strict=True)
            yield from (Band(position, vehicle, *each) for each in cheaper)
            yield Band(position, vehicle, price, end, tariff.rate_beyond)
        else:
            yield Band(position, vehicle, 0.0)


def _loosened(limits: Floats) -> Floats:
    return limits * (1 + 1e-9) + 2 * TOLERANCE
