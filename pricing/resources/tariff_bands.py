"""A price that rises in steps with the length of a route."""

import math
from bisect import bisect_left

import attrs

from instances import Tariff
from pricing.arrays import Floats, floats
from pricing.resources.contract import SLACK, Declaration


@attrs.frozen(eq=False)
class TariffBands:
    """Charges what ``tariff`` asks above its first price, which belongs in the fixed cost."""

    distance: Floats = attrs.field(converter=floats)
    tariff: Tariff
    name: str = "tariff"

    def surcharge(self, length: float) -> float:
        starts, prices = self.tariff.starts, self.tariff.prices
        band = bisect_left(starts, length - SLACK, 1, len(prices)) - 1
        # The last band too reaches as far as the tolerance. Past that, the rate runs from its edge.
        beyond = length - starts[-1] if length - SLACK > starts[-1] else 0.0
        return prices[band] - prices[0] + self.tariff.rate_beyond * beyond

    def start(self) -> float:
        return 0.0

    def extend(self, state: float, tail: int, head: int) -> tuple[float, float]:
        length = state + self.distance[tail, head]
        return length, self.surcharge(length) if head == 0 else 0.0

    def dominance_cost(self, state: float, other: float) -> float:
        # Prices never fall, so the shorter route pays no more. The longer one can at worst climb
        # every step still ahead of the other, and pay the rate on its lead and on the tolerance.
        if state <= other:
            return 0.0
        edge = self.tariff.starts[-1]
        steps_ahead = self.surcharge(edge) - self.surcharge(min(other, edge))
        forgiven = SLACK if other - SLACK <= edge else 0.0
        return steps_ahead + self.tariff.rate_beyond * (state - other + forgiven)

    def start_backward(self) -> float | None:
        """The length that is still to come, or None at the end, where the route has paid."""
        return None

    def extend_backward(self, state: float | None, tail: int, head: int) -> tuple[float, float]:
        return (state or 0.0) + self.distance[tail, head], 0.0

    def backward_dominance_cost(self, state: float | None, other: float | None) -> float:
        # Only the total counts, so either half of a route compares as the other does.
        return self.dominance_cost(state or 0.0, other or 0.0)

    def join_cost(self, vertex: int, forward: float, backward: float | None) -> float:
        return 0.0 if backward is None else self.surcharge(forward + backward)

    def declare(self) -> Declaration:
        starts, prices = self.tariff.starts, self.tariff.prices
        steps = [(starts[f] + SLACK, prices[f] - prices[0]) for f in range(1, len(prices))]
        rate, end = self.tariff.rate_beyond, starts[-1]
        if rate:
            # A label's value stops at the window's end, so the step for the tolerance is before it.
            end += SLACK
            steps += [(math.nextafter(end, 0), prices[-1] - prices[0] + rate * (end - starts[-1]))]
        return Declaration(self.distance, [[(0.0, end)]] * len(self.distance), rate, steps)
