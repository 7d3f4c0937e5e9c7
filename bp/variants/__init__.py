"""What each feature of an instance adds to the search: rows, cuts, branching and root bounds."""

from bp.routing.state import SearchState
from bp.variants.aggregate import AggregateBound
from bp.variants.base import Variant
from bp.variants.battery_relaxations import BatteryRelaxations
from bp.variants.bin_packing import FixedSequence
from bp.variants.classic import Classic
from bp.variants.compartments import EarlyCuts
from bp.variants.location import Location, WarehousesFirst
from bp.variants.mixed_fleet import FleetPrice, MixedFleet
from bp.variants.multi_day import MultiDay
from bp.variants.multi_trip import MultiTrip
from bp.variants.optional_customers import OptionalCustomers
from bp.variants.own_variables import IntegerVariables
from bp.variants.short_bands import ShortBands, short_bands
from bp.variants.split_orders import SplitOrders
from bp.variants.stretches import Stretches
from bp.variants.tariff import TariffBands
from bp.variants.total_length import TotalLengthBound
from bp.variants.urban import FleetFirst
from bp.variants.waypoints import SharedWaypoints
from masters.bounds.total_length import TotalLength
from masters.formulations.multi_day import DayFormulation
from masters.formulations.multi_trip import MultiTripFormulation


def variants_of(state: SearchState) -> list[Variant]:
    """The built-in variants that apply to a search.

    Together their candidates are complete: when none is fractional and no route has a cycle, the
    solution amounts to routes, as far as the built-in rows can tell.
    """
    formulation, settings = state.formulation, state.settings
    features = formulation.instance.features
    variants: list[Variant] = [Location(state)] if len(formulation.facilities) else []
    # A run that ends at the root is after the bound of the master as it stands.
    if settings.aggregate_bound and formulation.orders.count and not settings.root_only:
        variants.append(AggregateBound(state))
        if settings.total_length and TotalLength.applies(formulation):
            variants.append(TotalLengthBound(state))
    if settings.stretches and Stretches.applies(formulation) and not settings.root_only:
        variants.append(Stretches(state))
    if isinstance(formulation, DayFormulation):
        return [*variants, MultiDay(formulation, state.run)]
    if settings.fixed_sequence and FixedSequence.applies(formulation) and not settings.root_only:
        variants.append(FixedSequence(state))
    if settings.short_bands and not settings.root_only and (bands := short_bands(formulation)):
        variants.append(ShortBands(state, bands))
    variants.append(MixedFleet())
    if formulation.own_variables.integers:
        variants.append(IntegerVariables())
    if len(formulation.penalties):
        variants.append(OptionalCustomers(state))
    if "tariff" in features:
        variants.append(TariffBands(state))
    split = formulation.orders.count > len(formulation.instance.customers)
    classic = SplitOrders(state) if split else Classic(state)
    variants += [FleetPrice(state), classic]
    by_product = len(formulation.instance.products) > 1
    if by_product and settings.early_cuts and settings.capacity_cuts and not settings.root_only:
        variants.append(EarlyCuts(state, classic))
    if isinstance(formulation, MultiTripFormulation):
        variants.append(MultiTrip(formulation, state.run))
    if formulation.shares_waypoints:
        variants.append(SharedWaypoints())
    dear = any(vehicle.fixed_cost for vehicle in formulation.instance.fleet)
    if dear and formulation.slow_pricing and settings.fleet_first and not settings.root_only:
        variants.append(FleetFirst(state))
    if "warehouse_opening" in features and settings.fleet_first and not settings.root_only:
        variants.append(WarehousesFirst(state))
    if settings.day_columns and {"battery", "days"} <= features and not formulation.is_relaxation:
        variants.append(BatteryRelaxations())
    return variants
