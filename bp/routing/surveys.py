"""Bounds on all networks at once, where exact pricing stops at its first columns or stalls."""

import math
from collections.abc import Callable, Sequence

import attrs

from bp.routing.answers import Answers
from pricing import Budget, Duals, Labeller
from pricing.arrays import floats
from pricing.pricer import Pricer

#: A survey comes after this many times the work that the last took, which counts as at least this.
_PERIOD, _LEAST_WORK = 4, 0.1
#: The first ceiling, as a share of the lowest bound, and each further one as a share of the last.
_FIRST_RUNG, _NEXT_RUNG = 0.35, 0.5
#: A ceiling within this share of the lowest bound saves little, so 0 takes its place.
_LAST_RUNG = 0.03
#: A climb may take so many times the budget of one network, or this share of all pricing so far.
_BUDGETS, _CLIMB_SHARE = 2, 0.3
#: The least share of the dearest network's ceiling that another gets.
_LEAST_WEIGHT = 0.25


@attrs.frozen(eq=False)
class Call:
    """An exact pricing call on the networks that are ``alive``, after ``work`` of other calls."""

    answers: Answers
    duals: Sequence[Duals]
    alive: Sequence[int]
    budget: Callable[[], Budget]
    work: float


class Surveys:
    """Adds bounds to the answers of slow exact calls, since a Lagrangian bound needs them all."""

    def __init__(self, labellers: Sequence[Labeller], pricers: Sequence[Pricer]) -> None:
        self._labellers, self._pricers = labellers, pricers
        # The first survey of many networks is dear, and at the first duals it proves little.
        self._due = _LEAST_WORK * (len(labellers) - 1)
        # A solution can hold more of the cheaper routes, so their bounds count for more.
        prices = floats([each.network.fixed_cost for each in labellers]).clip(min=1e-300)
        self._weights = (prices / prices.max(initial=0)).clip(min=_LEAST_WEIGHT).tolist()
        #: Whether full searches have stalled, so that they now go under rising ceilings.
        self.climbs = False

    def follow(self, call: Call, *, finished: bool) -> None:
        """Follows a call that went without ceilings, and bounds what it has left out when due."""
        self.climbs, before = not finished, call.answers.work
        if call.answers.found and call.work + before >= self._due:
            self._bound_all(call)
            self._pause(call, before)

    def climb(self, call: Call) -> bool:
        """Searches all networks under ever higher ceilings. False if the call is cut short.

        A search below a ceiling prunes far more, and if it finds nothing the ceiling is a bound.
        The same tables serve every step, and each takes about as long as all before it.

        Until there is a good column the ceilings go on up to 0. So a climb that finishes without
        one has bounded or searched every network at 0, as a call without ceilings would.
        """
        answers, before = call.answers, call.answers.work
        if answers.found and call.work + before < self._due:
            return True
        self._bound_all(call)
        lowest = min(map(answers.bound, call.alive), default=0.0)
        ceiling = _FIRST_RUNG * lowest if lowest > -math.inf else 0.0
        allowed = max(_BUDGETS * call.budget().work, _CLIMB_SHARE * call.work * bool(answers.found))
        until = answers.work + allowed
        while finished := all(
            self._raise(call, k, ceiling, until) for k in sorted(call.alive, key=answers.bound)
        ):
            if ceiling >= answers.least:
                break
            ceiling *= _NEXT_RUNG if _NEXT_RUNG * ceiling < _LAST_RUNG * lowest else 0.0
        self._pause(call, before)
        self.climbs = answers.found > 0 or not finished
        return finished or answers.found > 0

    def _raise(self, call: Call, network: int, ceiling: float, until: float) -> bool:
        """Raises a network's bound to the ceiling, or to the best column if that is lower."""
        answers, asked = call.answers, math.inf
        while True:
            target = self._weights[network] * min(ceiling, answers.least)
            if not answers.bound(network) < target < asked:
                return True
            if answers.work >= until:
                return False
            left, asked = attrs.evolve(call.budget(), work=until - answers.work), target
            priced = self._pricers[network].price(
                call.duals[network], ceiling=target, most=answers.most, budget=left
            )
            answers.add(network, priced)
            if not priced.finished:
                return False

    def _bound_all(self, call: Call) -> None:
        answers = call.answers
        for k in (k for k in call.alive if answers.bound(k) == -math.inf):
            brief = Budget(call.budget().seconds, _LEAST_WORK)
            answers.add(k, self._labellers[k].survey(call.duals[k], answers.most, brief))

    def _pause(self, call: Call, before: float) -> None:
        after = call.answers.work
        self._due = call.work + after + _PERIOD * max(after - before, _LEAST_WORK)
