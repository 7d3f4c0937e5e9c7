"""The set-partitioning master, and what each variant adds to it or makes of it."""

from instances import Instance
from masters.formulations.multi_day import DayFormulation
from masters.formulations.multi_trip import MultiTripFormulation
from masters.formulations.set_partitioning import Formulation
from pricing.networks.days import Week


def formulate(
    instance: Instance,
    *,
    split_bands: bool = True,
    by_day: bool = True,
    by_trip: bool = False,
    lenient: bool = False,
) -> Formulation:
    """Chooses the master for an instance.

    Columns are days if ``by_day`` allows that and the days are independent. They are trips
    if ``by_trip`` allows that and vehicles reload at the depot at will, and otherwise routes.
    With ``split_bands`` each band of a tariff has a network of its own. ``lenient`` is as for
    ``Formulation``.
    """
    routes = Formulation(instance, split_bands=split_bands, lenient=lenient)
    if by_trip and (trips := MultiTripFormulation.of(routes)):
        return trips
    by_day &= all(Week.applies(routes.orders, each) for each in routes.subproblems)
    return DayFormulation(routes) if by_day and routes.orders.count and routes.fleets else routes
