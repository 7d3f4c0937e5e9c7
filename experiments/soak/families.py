"""Seeded instances of 11 to 16 customers: which features go together, and how long routes are."""

from collections.abc import Mapping
from contextlib import suppress
from random import Random

import attrs

from bp.refusals import require_solvable
from experiments.soak.depots import OWN_TO_A_TYPE, with_own
from experiments.soak.features import FEATURES, Draft
from experiments.soak.metamorphic import rescaled
from experiments.soak.releases import draw_multi_trip, with_releases
from instances import InputError, Instance


@attrs.frozen
class Family:
    """The ``chances`` of its features, and its sizes.

    ``most`` is the largest number of customers. ``stops`` is the range of customers on a route when
    there are 11 in all. Larger instances get shorter routes. ``side`` is that of the map.
    """

    name: str
    most: int
    stops: tuple[float, float]
    side: int
    chances: Mapping[str, float]


@attrs.frozen
class Drawn:
    """An instance, and the factor ``money`` by which its costs were scaled."""

    family: str
    features: frozenset[str]
    instance: Instance
    money: float


#: The chances of the features that a family does not name.
_ANYWHERE = {
    "clusters": 0.6,
    "distances": 1.0,
    "no_triangle": 0.3,
    "durations": 0.1,
    "forbidden_arcs": 0.28,
    "mixed_fleet": 0.55,
    "identical_types": 0.1,
    "counts": 0.45,
    "fixed_costs": 0.5,
    "windows": 0.35,
    "several_windows": 0.15,
    "rest": 0.12,
    "driving_limits": 0.12,
    "tariffs": 0.1,
    "open_routes": 0.12,
    "optional_customers": 0.2,
    "declared_resource": 0.13,
    "python_resource": 0.04,
    "rows": 0.22,
    "extreme_rows": 0.45,
    "huge_limits": 0.1,
    "huge_costs": 0.1,
    "tiny_costs": 0.1,
    "full_recharge": 0.45,
}
#: The chances of the features that are drawn only beside a battery.
_CHARGING = {"charge_rates": 0.25, "energy_prices": 0.3}
#: Likewise, and beside products, where one of the two is drawn at most.
_CURVES = {"charging_curves": 0.3, "charging_cost": 0.2}
_DIVISIONS = {"flexible_compartments": 0.25, "tanks": 0.25}
#: Likewise beside warehouses.
_RELOADING = {"warehouse_opening": 0.4, "ride_through": 0.6}
#: These are drawn apart from the others, so that a seed keeps the rest of its features.
_COLLECTING = {"pickups": 0.2, "backhauls": 0.4, "requests": 0.15}
#: The features of an instance that do not go with release dates.
_WITHOUT_RELEASES = {"battery", "days", "ride_through"}
#: A feature is dropped unless one of these is there, and whenever one of those is.
_NEEDS = {
    "extreme_rows": {"rows"},
    "split_orders": {"products"},
    "handling_time": {"boxes"},
    "full_recharge": {"battery_by_distance", "battery_by_time"},
}
_YIELDS_TO = {"battery_by_time": {"battery_by_distance"}, "capacity": {"products"}}

_PLAIN = {"fractions": 0.4, "deadline": 0.4, "capacity": 1.0}
_STATIONS = {"stations": 1.0, "optional_customers": 0.65, "opening_costs": 0.85}
#: These would carry something from one day into the next, which rules out day columns.
_BY_DAY = dict.fromkeys(
    ("driving_limits", "tariffs", "declared_resource", "python_resource", "rows", "huge_limits"),
    0.0,
)
_CLASSIC = Family("classic", 16, (4.0, 6.0), 40, _PLAIN | {"arrival_cost": 0.05})
_TARIFF = Family(
    "tariff", 15, (3.5, 5.0), 40, _PLAIN | {"tariffs": 1, "mixed_fleet": 0.7, "open_routes": 0.4}
)
_FUEL = Family(
    "fuel",
    14,
    (3.5, 5.0),
    40,
    _PLAIN | {"products": 1, "split_orders": 0.6, "rest": 0.6, "driving_limits": 0.6},
)
_URBAN = Family(
    "urban",
    12,
    (3.2, 4.2),
    40,
    {"fractions": 0.3, "deadline": 1, "capacity": 0.2, "boxes": 1, "warehouses": 0.75}
    | {"handling_time": 0.7, "arrival_cost": 0.65},
)
_ELECTRIC = Family(
    "electric",
    13,
    (2.8, 3.8),
    12,
    _STATIONS
    | {"deadline": 1, "capacity": 1, "battery_by_distance": 0.7, "battery_by_time": 1}
    | {"arrival_cost": 0.3},
)
_DAYS = _STATIONS | _BY_DAY | {"days": 1, "mixed_fleet": 0.2, "identical_types": 0.04}
_WEEK = Family("week", 11, (4.2, 5.2), 12, _DAYS | {"fractions": 0.3, "clusters": 0.9})
_COOLING = Family(
    "cooling",
    11,
    (2.0, 2.6),
    8,
    _DAYS | {"battery_by_distance": 0.25, "battery_by_time": 1, "arrival_cost": 0.15},
)
_MIXED = Family(
    "mixed",
    11,
    (2.4, 3.2),
    8,
    _STATIONS
    | {"deadline": 1, "capacity": 1, "products": 0.4, "split_orders": 0.3, "boxes": 0.7}
    | {"warehouses": 0.5, "handling_time": 0.6, "days": 0.45, "tariffs": 0.35, "rows": 0.35}
    | {"battery_by_distance": 0.5, "battery_by_time": 0.5, "arrival_cost": 0.4},
)
#: The families take these turns. Some parts of the method serve one family alone.
TURNS = (
    *(_CLASSIC, _WEEK, _TARIFF, _ELECTRIC, _FUEL, _COOLING, _URBAN, _MIXED) * 2,
    *(_CLASSIC, _WEEK, _ELECTRIC, _COOLING, _WEEK, _WEEK, _COOLING, _URBAN, _WEEK),
)


def draw(seed: int, length: float = 1.0, variant: int = 0) -> Drawn:
    """Draw the instance of a seed, with routes of a share ``length`` of their usual length.

    Another ``variant`` is another instance of the same family.
    """
    family, random = TURNS[seed % len(TURNS)], Random(f"instance {seed} {variant}")
    features = _features(family, random) | _collecting(Random(f"pickups {seed} {variant}"))
    # bp refuses requests in tanks.
    features -= {"requests"} if features & _DIVISIONS.keys() else set()
    customers = random.randint(11, 12 if "split_orders" in features else family.most)
    orders = 15 if "split_orders" in features else customers
    stops = length * random.uniform(*family.stops) * (11 / orders) ** 0.6
    draft = Draft(random, features, customers, stops, family.side)
    for name, add in FEATURES.items():
        if name in features:
            add(draft)
    instance = Instance.from_dict(draft.data | {"name": f"{family.name}-{seed}"})
    apart = Random(f"depots {seed} {variant}")
    own = {name for name in OWN_TO_A_TYPE if apart.random() < 0.13}
    # The oracle tries only whole times of departure.
    own -= {"max_duration"} if "fractions" in features else set()
    instance = with_own(instance, own, apart, 3 * draft.horizon // 2)
    features |= instance.features & OWN_TO_A_TYPE.keys()
    late = Random(f"releases {seed} {variant}")
    if family is _CLASSIC and late.random() < 0.2:
        trips = draw_multi_trip(late.getrandbits(32), max(6, round(9 * min(1.0, length))))
        return Drawn(family.name, frozenset(), trips, 1.0)
    if late.random() < 0.25 and not instance.features & _WITHOUT_RELEASES:
        # They can make a vehicle wait, which some features do not allow beside a duration.
        with suppress(InputError):
            require_solvable(released := with_releases(instance, late, draft.horizon))
            instance = released
    return Drawn(family.name, features, rescaled(instance, draft.money), draft.money)


def _collecting(random: Random) -> set[str]:
    chosen = {name for name, chance in _COLLECTING.items() if random.random() < chance}
    return chosen if "pickups" in chosen else chosen - {"backhauls"}


def _features(family: Family, random: Random) -> frozenset[str]:
    chances = _ANYWHERE | dict(family.chances)
    special = _COLLECTING | _CHARGING | _RELOADING | _CURVES | _DIVISIONS
    general = (name for name in FEATURES if name not in special)
    chosen = {name for name in general if random.random() < chances.get(name, 0.0)}
    chosen -= {name for name, others in _YIELDS_TO.items() if chosen & others}
    chosen -= {name for name, others in _NEEDS.items() if not chosen & others}
    if chosen & {"battery_by_distance", "battery_by_time"}:
        chosen |= {
            name for name, chance in (_CHARGING | _CURVES).items() if random.random() < chance
        }
    if "products" in chosen and random.random() < sum(_DIVISIONS.values()):
        chosen.update(random.choices([*_DIVISIONS], [*_DIVISIONS.values()]))
    if "warehouses" in chosen:
        chosen |= {name for name, chance in _RELOADING.items() if random.random() < chance}
    if "handling_time" not in chosen:
        chosen.discard("ride_through")
    # bp refuses a Python resource with stations where no time ends a route.
    if {"stations", "open_routes"} <= chosen and "days" not in chosen:
        chosen.discard("python_resource")
    return frozenset(chosen)
