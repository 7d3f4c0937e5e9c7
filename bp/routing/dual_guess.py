"""A first guess at the orders' duals, from the costs of a solution's routes."""

import attrs
import numpy as np

from masters import Formulation, Master
from pricing import Columns
from pricing.arrays import Floats, floats


def guess_duals(master: Master, routes: Columns) -> Floats:
    """Shares out the cost of each route among its orders."""
    counts = [row for row in master.rows.arc_rows if row.heads == (0,) and row.lower > 0]
    fixed = floats([network.fixed_cost for network in master.formulation.networks])
    if any(row.weights and row.role != "fleet" for row in counts):
        # The row on the fleet's price pays for the vehicles, and the orders for the rest.
        routes = attrs.evolve(routes, costs=routes.costs - fixed[routes.networks])
    elif step := master.formulation.scale.tariff_step:
        # So does a row on the fleet that the routes only just meet, but for the first band's step.
        paid = np.zeros(len(routes))
        for row in counts:
            weights = row.by_network(len(fixed))
            if (own := weights[routes.networks]).sum() == row.lower:
                dual = ((fixed - step)[weights > 0] / weights[weights > 0]).min()
                paid = max(paid, dual * own, key=np.sum)
        routes = attrs.evolve(routes, costs=routes.costs - paid)
    return _shared_costs(master.formulation, routes)


def _shared_costs(formulation: Formulation, routes: Columns) -> Floats:
    """Two thirds of a route's cost go by the legs next to each order, and one third evenly."""
    shares = formulation.left_out / formulation.left_out.sum(axis=1, keepdims=True)
    duals: Floats = (shares * formulation.penalties[:, None]).sum(axis=0)
    for route in routes:
        stops = np.array([vertex for vertex in route.path if vertex <= len(duals)])
        if not len(stops):
            continue
        legs = formulation.orders.distance[stops[:-1], stops[1:]]
        legs = np.pad(legs, 1, constant_values=legs.sum() / max(1, len(legs))) + 1e-9
        beside = legs[1:] + legs[:-1]
        duals[stops - 1] = route.cost * (2 * beside / beside.sum() + 1 / len(stops)) / 3
    return duals
