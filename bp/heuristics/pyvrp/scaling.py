"""Real quantities as the integers that PyVRP counts in."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from instances import TOLERANCE

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]

# Absorbs the error of a product such as 0.3 * 10, in scaled units.
_NOISE = 1e-6
#: Amounts are taken for fractions only up to this denominator.
_MOST_PARTS = 10_000


@attrs.frozen
class Scale:
    """A power of ten, so that data with few decimals is exact.

    Other data is rounded on the safe side: what a route uses goes up, and its limits go down.
    Nothing comes out above ``ceiling``, which keeps sums clear of overflow.
    """

    factor: float
    ceiling: int

    @classmethod
    def fitting(cls, largest: float, digits: int) -> Self:
        """The finest scale on which ``largest`` is at most ``10**digits``."""
        size = math.log10(min(max(largest, 1e-280), 1e300)) if largest > 0 else 0.0
        return cls(10.0 ** math.floor(digits - size), 10 ** (digits + 2))

    def suiting(self, amounts: Iterable[float]) -> Self:
        """A scale on which fractions such as thirds are exact too, so that a full load fits."""
        parts = 1
        for amount in set(amounts):
            if amount * self.factor < self.ceiling:
                near = Fraction(amount).limit_denominator(_MOST_PARTS)
                parts = math.lcm(parts, near.denominator)
                if abs(near - amount) > 1e-14 * amount or parts > self.factor:
                    return self
        return attrs.evolve(self, factor=self.factor - self.factor % parts) if parts > 1 else self

    def usage(self, values: ArrayLike) -> Integers:
        return np.ceil(self._scaled(values) - _NOISE).astype(np.int64)

    def limit(self, value: float) -> int:
        return math.floor(self._scaled(value + TOLERANCE / 2) + _NOISE)

    def nearest(self, value: float) -> int:
        return round(float(self._scaled(value)))

    def _scaled(self, values: ArrayLike) -> Reals:
        scaled: Reals = np.minimum(values, self.ceiling / self.factor) * self.factor
        return scaled


def typical(matrix: Reals) -> float:
    """The largest entry, leaving out those so far above the rest that they mean "no road"."""
    positive = matrix[(matrix > 0) & np.isfinite(matrix)]
    if not positive.size:
        return 0.0
    middle = float(np.partition(positive, (positive.size - 1) // 2)[(positive.size - 1) // 2])
    return float(positive[positive <= 1000 * middle].max())
