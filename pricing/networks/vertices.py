"""The vertices that the networks of one instance share."""

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property, reduce

import attrs
import numpy as np

from instances import Instance, VehicleType
from instances.model.matrices import Arcs, bridged
from instances.model.node import ordered_products
from instances.released import with_defaults_for_new_fields
from instances.transform.timeline import Hours, departure, hours, opening
from pricing.arrays import Floats, Ints, Mask, floats
from pricing.resources.finding_sums import implied_by
from pricing.resources.implied_sums import Implied
from pricing.vertex_kinds import Kind


@with_defaults_for_new_fields(instance=None, nodes=(), products=(), count=0, nights=())
@attrs.frozen(eq=False)
class Orders:
    """The vertices that all networks of an instance share.

    The depot comes first, then the orders, and then the waypoints: warehouses, stations and nights.
    An order is a customer, or one of its products if orders may split. There is a vertex for each
    night at each place to spend it.

    What vertex 0 stands for, and how long an arc is, depends on the vehicle type. ``seen_by`` gives
    the vertices as one type has them. Without a type, an arc is as short as it is for any.

    Parameters
    ----------
    instance
        The instance that the vertices belong to.
    nodes
        For each vertex, the position of its node in ``instance.nodes``.
    products
        For each vertex, its product if it is one of a customer's split orders, and else None.
    count
        The number of orders. They are the vertices 1 to ``count``.
    nights
        For each vertex, which night it is, counting from 1, or 0 if it is no night.
    vehicle
        The type whose depots, hours and matrices hold, if any.
    """

    instance: Instance
    nodes: Sequence[int]
    products: Sequence[str | None]
    count: int
    nights: Sequence[int]
    vehicle: VehicleType | None = None

    @classmethod
    def of(cls, instance: Instance) -> "Orders":
        """Lists the vertices of an instance.

        Parameters
        ----------
        instance
            The instance. Its stations get a vertex by day only if some vehicle has a battery.
        """
        nodes: list[int] = [instance.ends(0)[0]]
        products: list[str | None] = [None]
        for customer in instance.customers:
            named = ordered_products(instance.nodes[customer]) if instance.split_orders else ()
            for product in named or (None,):
                nodes.append(customer)
                products.append(product)
        count, places = len(nodes) - 1, list(enumerate(instance.nodes))
        stations = [k for k, node in places if node.kind == "station"]
        nodes += [k for k, node in places if node.kind == "warehouse" and node.max_visits]
        nodes += stations if any(vehicle.battery for vehicle in instance.fleet) else []
        nights = [0] * len(nodes)
        for night in range(1, len(instance.days)):
            nodes += [*stations, *instance.customers]
            nights += [night] * (len(nodes) - len(nights))
        return cls(instance, nodes, products + [None] * (len(nodes) - count - 1), count, nights)

    def seen_by(self, vehicle: VehicleType) -> "Orders":
        """Gives the same vertices with the depots, hours and matrices of a vehicle type.

        Parameters
        ----------
        vehicle
            One of the instance's types.
        """
        if len(self._views) == 1:
            return self
        return self._views[_outlook(self.instance, vehicle)]

    @cached_property
    def _views(self) -> dict[Hashable, "Orders"]:
        """Types that differ in none of those things share a view."""
        instance = self.instance
        fleet = instance.fleet if self.vehicle is None else [self.vehicle]
        unlike = {_outlook(instance, vehicle): vehicle for vehicle in fleet}
        if len(unlike) == 1:
            return dict.fromkeys(unlike, self)
        return {
            key: attrs.evolve(self, nodes=[instance.ends(v)[0], *self.nodes[1:]], vehicle=v)
            for key, v in unlike.items()
        }

    @property
    def _type(self) -> VehicleType:
        return self.vehicle or self.instance.fleet[0]

    @cached_property
    def heads(self) -> list[int]:
        """Like ``nodes``, but for the heads of arcs: vertex 0 is the depot where a route ends."""
        return [self.instance.ends(self._type)[1], *self.nodes[1:]]

    @cached_property
    def hours(self) -> Hours:
        """When routes may begin and end, on the instance's clock. It takes one type's view."""
        assert len(self._views) == 1
        return hours(self.instance, self._type)

    def __len__(self) -> int:
        return len(self.nodes)

    @cached_property
    def kinds(self) -> list[Kind]:
        by_day = {
            "depot": Kind.HOME,
            "customer": Kind.DELIVERY,
            "warehouse": Kind.WAREHOUSE,
            "station": Kind.STATION,
        }
        by_night = {"customer": Kind.NIGHT, "station": Kind.NIGHT_AT_STATION}
        kinds = (self.instance.nodes[node].kind for node in self.nodes)
        return [
            (by_night if night else by_day)[kind]
            for kind, night in zip(kinds, self.nights, strict=True)
        ]

    @cached_property
    def vertices_at(self) -> dict[tuple[str, int], list[int]]:
        """By node id and night, or 0 by day; the depot is left out."""
        found: dict[tuple[str, int], list[int]] = {}
        for vertex in range(1, len(self)):
            node = self.instance.nodes[self.nodes[vertex]]
            found.setdefault((node.id, self.nights[vertex]), []).append(vertex)
        return found

    def a_night_earlier(self, vertex: int) -> int:
        """The same place on the night before, or the vertex itself if it is no night."""
        if not self.nights[vertex]:
            return vertex
        place = self.instance.nodes[self.nodes[vertex]].id
        return self.vertices_at[place, self.nights[vertex] - 1][0]

    @cached_property
    def later_nights(self) -> list[int]:
        """The vertex of the same place on the next night, and 0 where there is none."""
        later = [0] * len(self)
        for vertex, night in enumerate(self.nights):
            if night > 1:
                later[self.a_night_earlier(vertex)] = vertex
        return later

    @cached_property
    def hosts(self) -> list[int]:
        """The group of the customer at whose address a night is spent, and 0 for other vertices."""
        group_of = dict(zip(self.nodes[1 : self.count + 1], self.groups[1:].tolist(), strict=False))
        return [
            group_of[node] if kind == Kind.NIGHT else 0
            for node, kind in zip(self.nodes, self.kinds, strict=True)
        ]

    @cached_property
    def reloads(self) -> list[bool]:
        """Which vertices are warehouses."""
        return [kind == Kind.WAREHOUSE for kind in self.kinds]

    @cached_property
    def groups(self) -> Ints:
        """The customer of each vertex, counting from 1, or 0 if it is none."""
        groups = np.cumsum(np.diff(self.nodes, prepend=self.nodes[0]) != 0, dtype=np.int32)
        groups[self.count + 1 :] = 0
        return groups

    @cached_property
    def moves(self) -> Mask:
        """Which arcs lead to a new stop, and not to another order of the same customer."""
        stops = np.where(self.groups > 0, self.groups, -np.arange(len(self)))
        return np.not_equal.outer(stops, stops)

    @cached_property
    def boxes(self) -> list[tuple[float, ...]]:
        return [
            self.instance.nodes[node].boxes if group else ()
            for node, group in zip(self.nodes, self.groups, strict=True)
        ]

    @cached_property
    def volumes(self) -> Floats:
        return floats([math.fsum(boxes) for boxes in self.boxes])

    @cached_property
    def visits(self) -> dict[int, int]:
        """How often a route can call at each warehouse. Each call is followed by a customer."""
        nodes, customers = self.instance.nodes, len(self.instance.customers)
        warehouses = np.flatnonzero(self.reloads).tolist()
        return {v: int(min(nodes[self.nodes[v]].max_visits, customers)) for v in warehouses}

    @cached_property
    def origin(self) -> float:
        """The moment that clocks count from, since timestamps are too large for the tolerance.

        It is the depot's opening, which checkpoints rely on, unless all happens far later.
        """
        opens, leaves = (moment(self.instance, self.vehicle) for moment in (opening, departure))
        return leaves if leaves - opens > 1e9 else opens

    @cached_property
    def distance(self) -> Floats:
        if len(self._views) > 1:
            return reduce(np.minimum, (view.distance for view in self._views.values()))
        return self.legs(self.instance.distances(self._type))

    @property
    def apart(self) -> Floats:
        """The least distance between the nodes of two vertices, infinite where it is forbidden."""
        matrices = {id(each): each for each in map(self.instance.distances, self.instance.fleet)}
        return reduce(np.minimum, matrices.values())[np.ix_(self.nodes, self.nodes)]

    @cached_property
    def forbidden(self) -> Mask:
        """Which arcs the instance forbids. The end of an open route is not driven, so never is."""
        if len(self._views) > 1:
            return reduce(np.logical_and, (view.forbidden for view in self._views.values()))
        arcs: Mask = self._forbidden_legs[np.ix_(self.nodes, self.heads)]
        arcs[:, 0] &= not self.instance.open_routes
        return arcs

    @property
    def _forbidden_legs(self) -> Arcs:
        return self.instance.forbidden_arcs(self._type)

    @cached_property
    def driven(self) -> Mask:
        """Which arcs are legs that a vehicle may drive."""
        return (self.legs(np.ones_like(self.instance.distance)) > 0) & ~self.forbidden

    @cached_property
    def implied(self) -> list[Implied]:
        """What each of the instance's resources comes to."""
        return [implied_by(self.instance, resource) for resource in self.instance.resources]

    def legs(self, matrix: Floats) -> Floats:
        """A matrix by node as one by vertex: nothing within a customer, or home on open routes.

        A forbidden arc gets a finite entry, since its infinite cost is what bars it. Where the
        types differ, this takes the view of one of them.
        """
        assert len(self._views) == 1
        matrix = bridged(matrix, self._forbidden_legs)
        legs = np.where(self.moves, matrix[np.ix_(self.nodes, self.heads)], 0.0)
        if self.instance.open_routes:
            legs[:, 0] = 0.0
        return legs

    def at_stops(self, by_id: Mapping[str, float]) -> Floats:
        """Numbers by node id as numbers by vertex: 0 for other nodes, and for nights."""
        ids = (self.instance.nodes[node].id for node in self.nodes)
        return floats([by_id.get(id, 0.0) for id in ids]) * np.equal(self.nights, 0)

    def demands(self, product: str | None = None) -> Floats:
        """Gives the demand of each vertex, which is 0 at the depot and the waypoints.

        Parameters
        ----------
        product
            The product to count. None means all of them together.
        """
        amounts = []
        for node, own in zip(self.nodes, self.products, strict=True):
            demand = self.instance.nodes[node].demand
            named = demand.items() if isinstance(demand, Mapping) else [(None, demand)]
            amounts.append(
                math.fsum(a for p, a in named if own in (None, p) and product in (None, p))
            )
        return floats(amounts) * (self.groups > 0)


def _outlook(instance: Instance, vehicle: VehicleType) -> Hashable:
    """All that a view of the vertices takes from a vehicle type."""
    matrices = id(vehicle.distance), id(vehicle.duration)
    return instance.ends(vehicle), vehicle.shift, vehicle.max_duration, matrices
