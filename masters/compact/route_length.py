"""The limit on driving, and the tariff's price for a route's length.

A single vehicle has one ``length`` and one ``driving`` time, which are sums over its arcs, and
``ends = routes``. On shared variables each arc into an end has its own, from a flow as in
``arc_variables``, and ``ends`` is that arc's variable. For each of them::

    band[f]  binary: the route pays the price of band f
    beyond   its length beyond the last band

Constraints::

    driving <= max_driving ends
    sum of band[f] = ends
    length <= sum of starts[f + 1] band[f] + beyond
    beyond > 0  implies  band[last] = 1

The objective gains ``sum of prices[f] band[f] + rate_beyond beyond``. Prices never fall, so the
cheapest band that covers the length is the right one. A route that passes the last band by no more
than the tolerance pays no rate. Under a steep rate that shows, so a binary ``passes <= band[last]``
then stands for ``band[last]`` in the last constraint.
"""

from collections.abc import Callable

from instances import TOLERANCE
from masters.compact.algebra import Linear, total
from masters.compact.arc_variables import ArcVariables
from masters.compact.graph import MARGIN, Arc, Role

#: A share of the last band's price that lies within the tolerance on costs.
_NEGLIGIBLE = 1e-7


def add_route_length(variables: ArcVariables) -> None:
    """Adds the limit on driving and the tariff, as far as the vehicle type has them."""
    milp, vehicle, graph = variables.milp, variables.vehicle, variables.graph
    if vehicle.max_driving is not None:
        for driven, ends in _totals(variables, "driving", graph.driving, vehicle.max_driving):
            milp.add("max_driving", driven <= (vehicle.max_driving + MARGIN) * ends)
    if (tariff := vehicle.tariff) is None:
        return
    longest = sum(max(map(graph.distance, arcs)) for arcs in variables.leaving.values() if arcs)
    for length, ends in _totals(variables, "length", graph.distance, longest):
        bands = [milp.integer("band") for _ in tariff.prices]
        beyond = milp.real("beyond", 0, longest)
        milp.add("one_band", total(bands).equals(ends))
        paid_for = total(end * band for end, band in zip(tariff.starts[1:], bands, strict=True))
        passes = bands[-1]
        if tariff.rate_beyond * TOLERANCE > _NEGLIGIBLE * tariff.prices[-1]:
            passes = milp.integer("passes")
            milp.add("passes_last", passes <= bands[-1])
        milp.add("band_covers", length <= paid_for + MARGIN * (ends - passes) + beyond)
        milp.add("beyond_last", beyond <= longest * passes)
        prices = (price * band for price, band in zip(tariff.prices, bands, strict=True))
        milp.pay(total(prices) + tariff.rate_beyond * beyond)


def _totals(
    variables: ArcVariables, name: str, use: Callable[[Arc], float], limit: float
) -> list[tuple[Linear, Linear]]:
    """For each way that a route can end: its total, and whether one ends that way."""
    if not variables.shared:
        return [(total(use(arc) * x for arc, x in variables.x.items()), variables.routes)]
    so_far = variables.accumulate(name, use, limit)
    return [(so_far[arc], x) for arc, x in variables.x.items() if arc[1].role == Role.END]
