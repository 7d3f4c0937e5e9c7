"""The answers that the networks have given to one set of duals."""

import math

import numpy as np

from pricing import Columns
from pricing.arrays import Floats, floats
from pricing.pricer import Priced, merged

#: The work of calling a pricer, beyond what the pricer counts.
_WORK_PER_CALL = 2e-4


class Answers:
    """Keeps the best bound of each network, and its ``most`` best columns.

    A column is good if its reduced cost is below minus ``worthwhile``.
    """

    def __init__(self, most: int, worthwhile: float) -> None:
        self.most, self._worthwhile = most, worthwhile
        self.by_network: dict[int, Priced] = {}
        #: How many good columns each network has given.
        self.good: dict[int, int] = {}
        self.work = 0.0

    def add(self, network: int, answer: Priced) -> None:
        self.work += answer.work + _WORK_PER_CALL
        earlier = self.by_network.get(network)
        self.by_network[network] = kept = merged(earlier, answer, self.most) if earlier else answer
        self.good[network] = int((kept.reduced_costs < -self._worthwhile).sum())

    @property
    def found(self) -> int:
        """The good columns of all networks."""
        return sum(self.good.values())

    @property
    def least(self) -> float:
        """The lowest reduced cost of a good column, or 0."""
        costs = (each.reduced_costs.min(initial=0) for each in self.by_network.values())
        return float(min(costs)) if self.found else 0.0

    def bound(self, network: int) -> float:
        """The network's bound, which is minus infinity if it has not been asked."""
        return self.by_network[network].bound if network in self.by_network else -math.inf

    def best(self, most: int) -> tuple[Columns, Floats]:
        """The best columns of all networks, with their reduced costs."""
        answers = self.by_network.values()
        costs = np.concatenate([floats([]), *(answer.reduced_costs for answer in answers)])
        best = np.argsort(costs, kind="stable")[:most]
        return Columns.joined([answer.columns for answer in answers]).take(best), costs[best]
