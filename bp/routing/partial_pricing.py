"""Partial pricing: which networks are priced in a call, and in what order."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pricing import Stage
from pricing.arrays import Floats

#: A network without a worthwhile column rests for some calls, while the others find enough.
_REST, _ENOUGH = 4, 10
#: Where pricing is slow, the rest doubles with each further failure, up to this many times.
_MOST_DOUBLINGS = 3
#: How many of many networks are priced together. It is fixed so that threads change no answer.
_BATCH = 2
#: The promise of a network grows by this factor with each call that passes it over.
_AGEING = 1.3
#: A network is idle if even its relaxation is this share of its price away from a column.
_IDLE_MARGIN = 0.1
#: After so many failures, heuristics let a network rest on if its relaxation has no column either.
_DORMANT = 2


class PartialPricing:
    """Puts first the networks that have lately given the best columns for their ``prices``.

    With ``many`` networks that stand in for each other, a call ends as soon as it has enough.
    """

    def __init__(self, prices: Floats, *, many: bool) -> None:
        self._prices, self._many = prices, many
        self._rest, self._failures = np.zeros((2, len(prices)), dtype=int)
        self._promise = np.full(len(prices), -math.inf)
        self._idle, self._dormant = np.zeros((2, len(prices)), dtype=bool)

    def turns(
        self, alive: Sequence[int], stage: Stage, most: int, *, slow: bool, listed: bool
    ) -> Iterator[tuple[list[int], int]]:
        """Yields networks to price together, and how many good columns then end the call."""
        active = [k for k in alive if self._rest[k] <= 0]
        resting = [k for k in alive if self._rest[k] > 0]
        if self._many and not listed and (slow or stage < Stage.EXACT):
            active.sort(key=self._promise.__getitem__)
            while len(active) > _BATCH:
                yield active[:_BATCH], _ENOUGH if slow else most
                active = active[_BATCH:]
        yield active, 1 if slow else _ENOUGH
        if self._many and slow and stage < Stage.EXACT:
            resting = [k for k in resting if not self._dormant[k]]
        yield [k for k in resting if not (slow and self._idle[k])], 1
        yield [k for k in resting if slow and self._idle[k]], 0

    def begin_call(self) -> None:
        self._rest -= 1
        self._promise = np.maximum(self._promise * _AGEING, np.minimum(self._promise, -1e9))

    def note(self, network: int, best: float, good: int, margin: float | None) -> None:
        """Records a network's least reduced cost and its number of worthwhile columns.

        ``margin`` is the estimate from its relaxation, if it was priced under one.
        """
        self._promise[network] = best / self._prices[network]
        if margin is not None:
            self._idle[network] = margin > _IDLE_MARGIN * self._prices[network]
        self._failures[network] = 0 if good else self._failures[network] + (margin is not None)
        if good or margin is not None:
            self._dormant[network] = self._failures[network] >= _DORMANT and (margin or 0) > 0
        doublings = np.clip(self._failures[network] - 1, 0, _MOST_DOUBLINGS)
        self._rest[network] = 0 if good else _REST * 2**doublings
