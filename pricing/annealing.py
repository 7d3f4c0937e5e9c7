"""The compiled ruin and recreate. All it knows of the rules is what the networks' labels say."""

import math
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from pricing import _core
from pricing.cancellation import current_token
from pricing.columns import Column
from pricing.evaluator import Evaluator
from pricing.networks.compiling import WORK_UNIT
from pricing.networks.goods import pairs_of, pickups_of
from pricing.networks.network import Network
from pricing.networks.subproblems import for_heuristics
from pricing.networks.vertices import Orders
from pricing.resources import TariffBands

#: Where length costs nothing, a round trip to an average customer is made to weigh this share of a
#: vehicle's fixed cost, since short routes leave room for more customers.
_TIE_BREAK = 0.1

#: The first and the last value of a quantity that changes geometrically.
Span = tuple[float, float]


@attrs.frozen
class Regime:
    """How the search goes on from a start.

    Parameters
    ----------
    most
        The most routes of each vehicle type.
    required
        Whether each customer, by group, is sought to be served at any cost.
    removals
        The customers that a step takes out, on average.
    absence_price
        What leaving out a required customer of average size costs at first, under ``leniency``.
    leniency
        The steps to spend with a required customer left out, for each step with none.
    replan_share
        The share of the work that may go into placing all the waypoints of a route anew.
    budget
        The most that the routes may cost beyond their fixed costs. The start must keep it, and a
        customer that would pass it is left out.
    """

    most: Sequence[int]
    required: Sequence[bool]
    removals: float
    absence_price: float
    leniency: float
    replan_share: float
    budget: float = math.inf


class Annealing:
    """Ruin and recreate under simulated annealing, from one start at a time.

    Parameters
    ----------
    orders
        The vertices. There must be a customer.
    networks
        One for each vehicle type, of which there must be one.
    seed
        With the calls and their work, it decides every step.
    """

    def __init__(self, orders: Orders, networks: Sequence[Network], seed: int) -> None:
        nodes = [orders.instance.nodes[node] for node in orders.nodes]
        #: What leaving out each customer costs, by group.
        self.penalties = [0.0] * (len(orders.instance.customers) + 1)
        for group, node in zip(orders.groups[1 : orders.count + 1], nodes[1:], strict=False):
            self.penalties[group] = math.inf if node.penalty is None else node.penalty
        # A request is left out as a whole.
        for pair in pairs_of(orders):
            first, second = orders.groups[list(pair)]
            both = self.penalties[first] + self.penalties[second]
            self.penalties[first] = self.penalties[second] = both
        opening_costs = {node.id: node.opening_cost for node in nodes if node.opening_cost}
        numbers = {id: number for number, id in enumerate(opening_costs)}
        fleet = [
            (
                Evaluator(for_heuristics(network), orders.hosts, orders.later_nights).core,
                network.fixed_cost,
                vehicle.min_count,
                _tie_break(orders, network),
            )
            for network, vehicle in zip(networks, orders.instance.fleet, strict=True)
        ]
        self._core = _core.Annealing(
            fleet,
            np.ascontiguousarray(orders.distance),
            self.penalties,
            _sizes(orders),
            [numbers.get(node.id, -1) for node in nodes],
            list(opening_costs.values()),
            pairs_of(orders),
            seed % 2**64,
            current_token(),
        )

    @property
    def work(self) -> float:
        """The counted work so far."""
        return self._core.work() * WORK_UNIT

    @property
    def complete(self) -> bool:
        """Whether the current plan serves every required customer."""
        return self._core.complete()

    @property
    def least_absent(self) -> float:
        """How near a plan has come to complete since ``load``, in customers of average size."""
        return self._core.least_absent()

    @property
    def best_cost(self) -> float:
        """The cost of the best feasible plan since ``load``, which is infinite without one."""
        return self._core.best_cost()

    def best(self) -> tuple[Column, ...]:
        """The routes of that plan."""
        return _columns(self._core.best())

    def pooled(self, count: int) -> tuple[Column, ...]:
        """At most ``count`` of the routes that the best plans of all starts have had."""
        return _columns(self._core.pooled(count))

    def load(self, routes: Iterable[Column], regime: Regime) -> None:
        """Starts from routes that may break rules, and may miss customers or repeat them."""
        fields = attrs.astuple(regime, recurse=False)
        self._core.load([(route.path, route.cost, route.network) for route in routes], *fields)

    def run(
        self, work: float, temperature: Span, steepness: Span, *, until_complete: bool = False
    ) -> int:
        """Spends ``work`` on steps while the temperature falls, and returns their number.

        The ``steepness``, above 0 and at most 1, is the share of a tariff's steps that the search
        feels. The rest of each is a ramp. The best plan is still chosen by its true cost.
        """
        return self._core.run(work / WORK_UNIT, temperature, steepness, until_complete)


def _columns(routes: Iterable[tuple[Sequence[int], float, int]]) -> tuple[Column, ...]:
    return tuple(Column(tuple(path), cost, vehicle) for path, cost, vehicle in routes)


def _sizes(orders: Orders) -> list[float]:
    """How hard each customer is to fit in, by group: about 1 on average, and never near 0."""
    kinds = orders.volumes, orders.demands(), pickups_of(orders)
    shares = sum(goods / (goods.sum() or 1) for goods in kinds)
    sizes = np.bincount(orders.groups, shares)
    return list(0.2 + 0.8 * sizes / sizes[1:].mean()) if sizes.any() else [1.0] * len(sizes)


def _tie_break(orders: Orders, network: Network) -> float:
    """What a unit of distance adds to the ramp of a network that does not price it."""
    priced = any(isinstance(r, TariffBands) and r.tariff.prices[1:] for r in network.resources)
    if priced or network.cost.any(where=network.cost < math.inf):
        return 0.0
    trip = (orders.distance[0] + orders.distance[:, 0])[1 : orders.count + 1].mean()
    return float(_TIE_BREAK * network.fixed_cost / trip) if trip > 0 else 0.0
