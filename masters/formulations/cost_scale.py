"""The sizes of an instance's costs, from which the master takes its units and tolerances."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from instances.transform.magnitudes import common_step
from pricing import Orders, Subproblem
from pricing.arrays import Floats, floats
from pricing.cancellation import current_token, reserve_matrices


class CostScale:
    """Typical, smallest and largest costs, each worked out when it is first needed.

    ``variable_costs`` are those of the master's variables that are not routes.
    """

    def __init__(
        self, orders: Orders, subproblems: Sequence[Subproblem], variable_costs: Floats
    ) -> None:
        self._orders, self._subproblems, self._variable_costs = orders, subproblems, variable_costs
        self._networks = [subproblem.network for subproblem in subproblems]

    @cached_property
    def route_cost(self) -> float:
        """About the least that serving a typical order costs, which sets the tolerances.

        It goes by the cheapest arcs, since a huge cost is a common way to rule an arc out.
        """
        least = np.full(len(self._orders), np.inf)
        for network in self._networks:
            around = network.cost.min(axis=0) + network.cost.min(axis=1)
            least = np.minimum(least, network.fixed_cost + around + around[0])
        least = least[1 : self._orders.count + 1]
        for order, node in enumerate(self._orders.nodes[1 : self._orders.count + 1]):
            if (penalty := self._orders.instance.nodes[node].penalty) is not None:
                least[order] = min(least[order], penalty)
        typical = np.quantile(least, 0.5, method="lower") if len(least) else 0.0
        if 0 < typical < math.inf:
            return float(typical)
        return float(self._costs[self._costs > 0].min(initial=1.0))

    @cached_property
    def unit(self) -> float:
        """Costs reach a solver in this power of two, so its tolerances mean the same at any scale.

        Large costs are scaled down only as far as rounding requires, so that a fixed cost does not
        hide the routing.
        """
        magnitude = math.floor(math.log2(self.route_cost))
        return math.pow(2, min(magnitude - 4, max(0, magnitude - 14)))

    @cached_property
    def finest_cost(self) -> float:
        """The size of the cost differences that a proof must resolve: about that of a short leg.

        Where legs cost nothing, it is the least difference between two lump costs.
        """
        orders = slice(1, self._orders.count + 1)
        legs = np.full(self._orders.count, np.inf)
        for part in self._subproblems:
            vehicle = self._orders.instance.fleet[part.vehicle]
            view = self._orders.seen_by(vehicle)
            driving = view.legs(view.instance.driving_times(vehicle))[:, orders]
            costs = part.network.cost[:, orders]
            if vehicle.arrival_cost:
                costs = costs + vehicle.arrival_cost * driving
            legs = np.minimum(legs, np.where(costs > 0, costs, np.inf).min(axis=0))
        if np.isfinite(legs).any():
            return float(np.median(legs[np.isfinite(legs)]))
        lumps = np.r_[0.0, self._variable_costs, [network.fixed_cost for network in self._networks]]
        return float(np.diff(np.unique(lumps)).min(initial=np.inf))

    @cached_property
    def tariff_step(self) -> float:
        """What the next band of a tariff typically costs more, or 0 if there are no bands."""
        tariffs = (vehicle.tariff for vehicle in self._orders.instance.fleet if vehicle.tariff)
        steps = [step for tariff in tariffs for step in np.diff(tariff.prices) if step > 0]
        return float(np.median(steps)) if steps else 0.0

    @cached_property
    def initial_artificial_cost(self) -> float:
        """The first cost of an artificial variable: more than most orders are worth."""
        return float(
            np.clip(4 * self._costs.max(initial=0), 4 * self.route_cost, 64 * self.route_cost)
        )

    @cached_property
    def _costs(self) -> Floats:
        """Amounts of which every solution's cost is a sum, with signs."""
        matrices = len({id(network.cost) for network in self._networks})
        tariffs = sum(vehicle.tariff is not None for vehicle in self._orders.instance.fleet)
        reserve_matrices(2.2 * matrices + 4 * tariffs, len(self._orders))
        parts = [
            self._variable_costs,
            *{id(n.cost): n.cost.ravel() for n in self._networks}.values(),
        ]
        for vehicle in self._orders.instance.fleet:
            parts.append(floats([vehicle.fixed_cost, vehicle.arrival_cost]))
            if tariff := vehicle.tariff:
                lengths = np.append(self._orders.seen_by(vehicle).distance, tariff.starts[-1])
                parts += [floats(tariff.prices), tariff.rate_beyond * lengths]
        costs: Floats = np.concatenate(parts)
        return costs[np.isfinite(costs)]

    @cached_property
    def granularity(self) -> float:
        """A step of which every solution's cost is a multiple, or 0 if there is no such decimal."""
        timed = any(vehicle.arrival_cost for vehicle in self._orders.instance.fleet)
        priced = any(implied.costs is not False for implied in self._orders.implied)
        divisible = any(v.cost and not v.integer for v in self._orders.instance.variables)
        # Any amount of energy may be charged.
        charged = self._orders.instance.features & {"energy_price", "charging_cost"}
        if timed or priced or divisible or charged:
            return 0.0
        current_token().reserve(3.2 * self._costs.nbytes)
        return common_step(self._costs)
