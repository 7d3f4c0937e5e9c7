"""Small instances with so many types and bands that a tariff's own bounds come to work."""

import math
from itertools import accumulate, pairwise
from random import Random

from experiments.soak.random_instances import draw_instance
from instances import Instance, Tariff, VehicleType


def draw_bands(seed: int) -> Instance:
    """Every customer is required, as the bound from the total length needs, and some arcs go."""
    random, plain = Random(f"bands {seed}"), draw_instance(seed, customers=5)
    distance = plain.distance.copy()
    for _ in range(random.choice([0, 0, 0, 4])):
        distance[tuple(random.sample(range(len(distance)), 2))] = math.inf
    nodes = [node.replace(penalty=None) for node in plain.nodes]
    return with_bands(plain.replace(nodes=nodes, distance=distance), random)


def with_bands(instance: Instance, random: Random) -> Instance:
    """Gives most types a tariff, and the first type a dearer twin with twice its capacity."""
    first = instance.fleet[0]
    larger = first.replace(
        name="larger", capacity=_doubled(first), fixed_cost=first.fixed_cost + 9, min_count=0
    )
    fleet = [
        vehicle.replace(tariff=_tariff(instance, random), distance_cost=random.choice([0, 0, 0.25]))
        if random.random() < 0.9
        else vehicle
        for vehicle in (*instance.fleet, larger)
    ]
    return instance.replace(fleet=fleet)


def _doubled(vehicle: VehicleType) -> float | dict[str, float] | None:
    capacity = vehicle.capacity
    if capacity is None or isinstance(capacity, int | float):
        return capacity and 2 * capacity
    return {product: 2 * room for product, room in capacity.items()}


def _tariff(instance: Instance, random: Random) -> Tariff:
    """The bands end exactly where some routes do. Prices may be equal, or not whole."""
    lengths = (round(_some_length(instance, random), 9) for _ in range(random.randint(2, 5)))
    ends = sorted({length for length in lengths if 0 < length < math.inf}) or [10.0]
    steps = [random.choice([0, 2, 3, 5, 5, 7.3]) for _ in ends[1:]]
    prices = accumulate(steps, initial=random.choice([0, 6, 10, 10.7, 25]))
    return Tariff((0.0, *ends), tuple(prices), random.choice([0, 0.5, 3, 3]))


def _some_length(instance: Instance, random: Random) -> float:
    others = range(1, len(instance.nodes))
    stops = [0, *random.sample(others, random.randint(1, min(3, len(others))))]
    legs = pairwise(stops + [0] * (not instance.open_routes))
    return float(sum(instance.distance[leg] for leg in legs))
