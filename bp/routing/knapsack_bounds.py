"""Bounds on reduced costs that take no labelling: a route collects only what its load can hold."""

import math

import numpy as np

from masters import Formulation
from masters.formulations.compartments import goods
from pricing import Duals
from pricing.arrays import Floats
from pricing.gauges import GaugedDuals


class KnapsackBounds:
    """Spares the networks of large, dear vehicles, whose long routes are the slowest to label.

    An elementary route without waypoints enters each of its orders and the depot once, at best by
    the arc of least reduced cost. Resources and rank-1 cuts only add to that. Its orders fit its
    room, so together they gain no more than a fractional knapsack does.
    """

    def __init__(self, formulation: Formulation) -> None:
        self._networks = formulation.networks
        plain = formulation.columns_are_routes and not formulation.shares_waypoints
        self._goods = [] if formulation.is_relaxation or not plain else _distinct(formulation)

    def least(self, network: int, duals: Duals) -> float:
        """No elementary route of the network has a lower reduced cost. It may be minus infinity."""
        cuts, own = duals.cuts, self._networks[network]
        if not (self._goods and duals.cost_weight == 1) or isinstance(duals, GaugedDuals):
            return -math.inf
        if cuts.prizes.any() or not cuts.only_penalties:
            return -math.inf
        entering = (own.cost - duals.arcs).min(axis=0)
        gainful = 1 + np.flatnonzero(entering[1:] < 0)
        gains = -entering[gainful]
        most = min(_knapsack(gains, d[gainful], rooms[network]) for d, rooms in self._goods)
        return float((own.fixed_cost + entering[0]) - most - 1e-12 * (own.fixed_cost + most))


def _distinct(formulation: Formulation) -> list[tuple[Floats, Floats]]:
    kinds = goods(formulation, optional=True)
    return list({(d.tobytes(), r.tobytes()): (d, r) for d, r in kinds if d.any()}.values())


def _knapsack(gains: Floats, sizes: Floats, room: float) -> float:
    """The most that fits the room if items may be divided."""
    order = np.argsort(sizes / gains)
    filled, gained = np.cumsum(sizes[order]), np.cumsum(gains[order])
    whole = int(np.searchsorted(filled, room, side="right"))
    if whole == len(order):
        return float(gains.sum())
    item = order[whole]
    return float(gained[whole] - gains[item] * (filled[whole] - room) / sizes[item])
