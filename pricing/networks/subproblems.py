"""From an instance to the networks of its vehicle types, all over the same vertices."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from instances import Tariff, VehicleType
from instances.model import custom
from instances.model.custom import DeclaredResource, carried_by
from pricing.arrays import Floats
from pricing.cancellation import reserve_matrices
from pricing.networks.goods import goods_resources
from pricing.networks.network import Network
from pricing.networks.tanks import product_resources
from pricing.networks.time_resources import (
    arrival_rates,
    can_depart,
    clock,
    duration_limits,
    volume_of,
)
from pricing.networks.vertices import Orders
from pricing.resources import ArcSum, Compartments, Load, Resource, RideThrough, TariffBands
from pricing.resources.contract import SLACK, stretched
from pricing.resources.custom import Level
from pricing.resources.implied_sums import Implied
from pricing.resources.python_resource import PythonResource, on_vertices
from pricing.vertex_kinds import Kind

#: Stands for no limit, since a labeller needs finite windows.
_NO_LIMIT = 1e300
#: Beyond this many vertices, heuristics no longer weigh all ways to load boxes ahead.
_MOST_WEIGHED = 16


@attrs.frozen(eq=False)
class Subproblem:
    """The pricing problem of one vehicle type, or of one band of its tariff.

    Parameters
    ----------
    network
        The graph and the resources of its routes.
    vehicle
        The position of the type in ``instance.fleet``.
    band
        The position of the band in the type's tariff. None if there is no tariff, or if one network
        serves all bands.
    """

    network: Network
    vehicle: int
    band: int | None = None


def subproblems(orders: Orders, *, split_bands: bool = True) -> list[Subproblem]:
    """Builds a subproblem for each vehicle type, or for each band of its tariff.

    A band's network holds every route short enough for it, at that band's price. A route that a
    cheaper band would take is thus offered too dear as well, which no optimum makes use of. A band
    needs no network if the next one has the same price. Each network's index is its position in the
    list.

    Parameters
    ----------
    orders
        The vertices of the instance, from ``Orders.of``.
    split_bands
        Whether bands get networks of their own. Otherwise a type has one network, on which its
        tariff is a resource.
    """
    found: list[Subproblem] = []
    shared = orders
    for position, vehicle in enumerate(shared.instance.fleet):
        orders = shared.seen_by(vehicle)
        reserve_matrices(6 + len(orders.visits) + 3 * len(orders.instance.resources), len(orders))
        driving = orders.legs(orders.instance.driving_times(vehicle))
        cost = _arc_costs(orders, vehicle, driving)
        timer = clock(orders, vehicle, driving)
        resources = [*goods_resources(orders, vehicle, timer), *_loads(orders, vehicle)]
        resources += duration_limits(orders, vehicle, driving)
        if vehicle.max_driving is not None:
            resources.append(ArcSum(driving, vehicle.max_driving))
        least = vehicle.fixed_cost
        for own, implied in zip(orders.instance.resources, shared.implied, strict=True):
            if carried_by([own], vehicle.name):
                resources += _custom(orders, implied)
                least += sum(each.cost.prices[0] for each in implied.sums if each.cost)
        for band, price, extra in _bands(orders, vehicle.tariff, split_bands):
            fixed_cost = least + price
            network = Network(cost, [*resources, *extra], fixed_cost, orders.groups, len(found))
            found.append(Subproblem(network, position, band))
    return found


def for_heuristics(network: Network) -> Network:
    """The network, or a quicker one whose routes are among its own and cost no less.

    Where boxes ride through warehouses, each warehouse then loads as few as its own trip allows.
    """
    if network.size <= _MOST_WEIGHED or RideThrough not in map(type, network.resources):
        return network
    resources = [
        attrs.evolve(each, rough=True) if isinstance(each, RideThrough) else each
        for each in network.resources
    ]
    return attrs.evolve(network, resources=resources)


def without_loading(part: Subproblem) -> Subproblem:
    """A relaxation in which boxes that may ride through warehouses take no time to load there."""
    resources = [
        attrs.evolve(each.clock, most_boxes=0) if isinstance(each, RideThrough) else each
        for each in part.network.resources
    ]
    return attrs.evolve(part, network=attrs.evolve(part.network, resources=resources))


def with_sums_for(part: Subproblem, rules: Sequence[custom.Resource]) -> Subproblem:
    """A relaxation that keeps, of some Python resources, only the sums that they imply."""
    resources = [
        each
        for each in part.network.resources
        if not (isinstance(each, PythonResource) and any(each.resource is rule for rule in rules))
    ]
    return attrs.evolve(part, network=attrs.evolve(part.network, resources=resources))


def _arc_costs(orders: Orders, vehicle: VehicleType, driving: Floats) -> Floats:
    cost = vehicle.distance_cost * orders.distance + vehicle.driving_cost * driving
    # The clock counts from the depot's opening, so that much of each start is paid on the arc.
    cost += orders.moves * arrival_rates(orders, vehicle) * orders.origin
    cost[orders.forbidden] = np.inf
    if vehicle.max_leg is not None:
        cost[driving > vehicle.max_leg + SLACK] = np.inf
    # A customer's orders are dropped in one fixed sequence, so each choice of them is one path.
    cost[np.tril(~orders.moves)] = np.inf
    # The trip after a warehouse serves a customer.
    kinds, nights = np.array(orders.kinds), np.array(orders.nights)
    cost[np.outer(orders.reloads, (kinds == Kind.HOME) | orders.reloads)] = np.inf
    cost[(nights[:, None] > 0) & (nights > 0) & (nights[:, None] + 1 != nights)] = np.inf
    cost[0, nights > 1] = np.inf
    if orders.instance.open_routes:
        cost[orders.count + 1 :, 0] = np.inf
    if not can_depart(orders):
        cost[0] = np.inf
    roomiest = stretched(max(vehicle.compartments)) if vehicle.compartments else -1.0
    barred = np.array([max(boxes, default=-1.0) > roomiest for boxes in orders.boxes])
    barred |= (kinds == Kind.STATION) & (vehicle.battery is None)
    allowed = (orders.instance.nodes[node].vehicles for node in orders.nodes)
    barred |= np.equal(nights, 0) & [v is not None and vehicle.name not in v for v in allowed]
    cost[barred] = cost[:, barred] = np.inf
    return cost


def _loads(orders: Orders, vehicle: VehicleType) -> Iterator[Resource]:
    if vehicle.compartments and orders.volumes.sum() > (room := volume_of(vehicle) - SLACK):
        yield Load(orders.volumes, room, "volume of the compartments", orders.reloads)
    yield from product_resources(orders, vehicle)
    if len(vehicle.compartments) > 1 and orders.volumes.sum() > max(vehicle.compartments):
        yield Compartments(orders.boxes, vehicle.compartments, orders.reloads)
    for warehouse, visits in orders.visits.items():
        if visits < len(orders.instance.customers):
            calls = np.zeros((len(orders), len(orders)))
            calls[:, warehouse] = 1
            node = orders.instance.nodes[orders.nodes[warehouse]]
            yield ArcSum(calls, visits, f"limit on visits to {node.id}")
    if vehicle.max_reloads is not None and vehicle.max_reloads < sum(orders.visits.values()):
        yield ArcSum(np.tile(orders.reloads, (len(orders), 1)), vehicle.max_reloads, "max_reloads")


def _custom(orders: Orders, implied: Implied) -> Iterator[Resource]:
    for own in implied.sums:
        yield from _declared(orders, own)
    if implied.rest is not None:
        vertices = orders.nodes, orders.nights, orders.driven
        yield on_vertices(implied.rest, *vertices, implied.costs, end=orders.heads[0])


def _declared(orders: Orders, own: DeclaredResource) -> Iterator[Resource]:
    at_stop = orders.at_stops(own.per_node)
    # Where only the total matters, half of a stop on either side reads the same backwards.
    total_only = not (own.windows or own.resets)
    use = orders.moves * (np.add.outer(at_stop, at_stop) / 2 if total_only else at_stop)
    if own.per_arc is not None:
        use += orders.legs(np.array(own.per_arc) * ~np.eye(len(own.per_arc), dtype=bool))
    if own.limit is not None or own.windows:
        limit = _NO_LIMIT if own.limit is None else min(own.limit, _NO_LIMIT)
        ids = [
            "" if night else orders.instance.nodes[node].id
            for node, night in zip(orders.nodes, orders.nights, strict=True)
        ]
        spans = (own.windows.get(id, (0.0, limit)) for id in ids)
        windows = [(least, stretched(min(most, limit))) for least, most in spans]
        yield Level(use, windows, [id in own.resets for id in ids], own.name)
    if own.cost:
        yield TariffBands(use, own.cost, own.name)


def _bands(
    orders: Orders, tariff: Tariff | None, split: bool
) -> Iterator[tuple[int | None, float, list[Resource]]]:
    """Each network's band, the least that its routes pay, and the resource that goes with it."""
    if tariff is None:
        yield None, 0.0, []
    elif not split:
        yield None, tariff.prices[0], [TariffBands(orders.distance, tariff)]
    else:
        *cheaper, top = tariff.prices
        for band, price in enumerate(cheaper):
            if price < tariff.prices[band + 1]:
                yield (
                    band,
                    price,
                    [ArcSum(orders.distance, tariff.starts[band + 1], "tariff band")],
                )
        beyond = Tariff((0.0, tariff.starts[-1]), (top,), tariff.rate_beyond)
        yield (
            len(cheaper),
            top,
            [TariffBands(orders.distance, beyond)] if tariff.rate_beyond else [],
        )
