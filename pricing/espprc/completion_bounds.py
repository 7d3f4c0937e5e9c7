"""Completion bounds for a network: which relaxations supply them, and at which multipliers."""

import math
from functools import cached_property

import numpy as np

from pricing import _core
from pricing.arrays import Floats
from pricing.duals import Duals
from pricing.espprc.backoff import Backoff
from pricing.espprc.bucket_graph import BucketGraph
from pricing.espprc.ng_neighbourhoods import Neighbourhoods
from pricing.espprc.relaxed_labelling import Detail, Pass, RelaxedLabelling
from pricing.espprc.searches import Meter
from pricing.networks.relaxations import Relaxation, relaxations
from pricing.stages import Budget

FORWARD, BACKWARD = _core.Direction.FORWARD, _core.Direction.BACKWARD

#: The steps that the multipliers take before their first table is used.
_FIRST_STEPS = 3
#: Every so many sets of duals, the other relaxations may take over from the leading one.
_CHALLENGE_PERIOD = 10
#: The work after which a relaxed pass is given up. It doubles, up to a limit, if no relaxation can
#: do with it.
_MOST_WORK, _UTMOST_WORK = 0.5, 2.0
#: The sets of duals after which relaxations that were too slow first get another chance.
_REPRIEVE = 20
#: The levels of a table, and the remembered customers that it tells apart, if valid or rough.
_LEVELS, _BITS, _ROUGH_LEVELS, _ROUGH_BITS = 96, 6, 48, 4
#: The relaxations that get further tables, and their steps on those before they scatter.
_LEADING, _VALID_STEPS = 2, 3
#: As shares of the largest multiplier: how far they scatter, and a step that counts as none.
_SCATTER, _SAME = 0.15, 0.02
#: A multiplier of 0 scatters by this share of that.
_IDLE_SCATTER = 0.3
#: The most cells of one table. Large networks get fewer bits.
_MOST_CELLS = 1 << 20


class CompletionBounds:
    """The tables for the duals in hand, each made when it is first asked for.

    The best multipliers bound whole routes best. A partial route that has used much of one
    resource and little of another is bounded better by other ones, so hard searches get several.
    """

    def __init__(self, graph: BucketGraph, near: Neighbourhoods) -> None:
        self._graph = graph
        bits = int(np.clip(math.log2(_MOST_CELLS / (_LEVELS * graph.network.size)), 0, _BITS))
        self._fine = Detail(near, _LEVELS, bits)
        self._rough = Detail(near, _ROUGH_LEVELS, min(bits, _ROUGH_BITS), rough=True)
        self._duals: Duals | None = None
        self._arcs, self._rounds = graph.arcs, 0
        self._rng = np.random.default_rng(0)
        #: The labelling and the multipliers of each table so far, and their passes by direction.
        self._plans: list[tuple[RelaxedLabelling, Floats]] = []
        self._passes: dict[_core.Direction, list[Pass]] = {}
        #: The least reduced cost that the last rough pass found in the relaxation.
        self.estimate = -math.inf
        #: What one table takes.
        self.table_work = 0.0
        #: The work that a pass may take, and the relaxations that have needed more: for the duals
        #: in hand, and for their first table, which rules them out until the next reprieve.
        self._most_work, self._reprieves = _MOST_WORK, Backoff(_REPRIEVE)
        self._given_up, self._too_slow = set[RelaxedLabelling](), set[RelaxedLabelling]()

    @cached_property
    def _labellings(self) -> list[RelaxedLabelling]:
        """The one with the best bound comes first."""
        network = self._graph.network
        # Where arcs cost nothing, the multipliers have all of a route's price to account for.
        free = not network.cost[np.isfinite(network.cost)].any()
        scale = network.fixed_cost * free
        return [RelaxedLabelling(self._graph, each, scale) for each in relaxations(network)]

    @property
    def leader(self) -> Relaxation | None:
        """The relaxation that has lately given the best bound, if the network has any."""
        return self._labellings[0].relaxation if self._labellings else None

    @property
    def least(self) -> float:
        """A bound on the reduced cost of all routes, under the duals of the last ``tables``."""
        return max((each.least for each in self._passes.get(BACKWARD, ())), default=-math.inf)

    @property
    def has_more(self) -> bool:
        """Whether there are further tables to be made for the duals in hand."""
        return len(self._plans) < len(self._labellings) or bool(self._leading)

    @property
    def _leading(self) -> list[RelaxedLabelling]:
        first = self._plans[:_LEADING]
        return [each for each, values in first if values.any() and each not in self._given_up]

    def inherited(self, duals: Duals) -> float:
        """A bound on all routes from the last tables, less the most that the duals since can gain.

        A route enters each order and the depot at most once. It may come back to a waypoint, so
        any gain there leaves nothing proven.
        """
        if self._duals is None or self._duals.cost_weight != duals.cost_weight:
            return -math.inf
        now = self._arcs_now(duals)
        gains = np.subtract(self._reduced, now, out=np.full_like(now, -np.inf), where=now < np.inf)
        start, entries = gains[0].max(), gains[1:].max(axis=0, initial=0)
        is_order = self._graph.network.groups > 0
        if entries[~is_order][1:].any() or not math.isfinite(start + entries.sum()):
            return -math.inf
        total = start + entries[0] + entries[is_order].sum()
        return float(self.least - total - 1e-12 * abs(total))

    def rough_table(self, duals: Duals, meter: Meter) -> list[_core.BoundTable]:
        """Makes a table that ranks forward labels well. It drops most labels, so proves nothing."""
        if not self._labellings:
            return []
        reduced = self._arcs_now(duals)
        self._rounds += 1
        challenge = self._rounds % _CHALLENGE_PERIOD == 1
        passes = {}
        for labelling in self._labellings[: None if challenge else 1]:
            fresh = self._rounds == 1 or labelling is not self._labellings[0]
            for _ in range(_FIRST_STEPS if fresh else 1):
                values = labelling.multipliers.step(reduced, duals.cost_weight)
                passes[labelling] = self._run(
                    labelling, reduced, duals, values, BACKWARD, self._rough, meter
                )
        if challenge:
            self._labellings.sort(key=lambda each: (each in self._too_slow, -passes[each].least))
        self.estimate = passes[self._labellings[0]].least
        return [table] if (table := passes[self._labellings[0]].table) else []

    def tables(
        self,
        duals: Duals,
        direction: _core.Direction,
        count: int,
        meter: Meter,
        work: float = math.inf,
    ) -> list[_core.BoundTable]:
        """Gives the valid tables for labels of that direction, the best first.

        It makes more until there are ``count``, or until another would take them over ``work``.
        What they prove goes to the meter's floor.
        """
        if duals is not self._duals or self._graph.arcs is not self._arcs:
            self._begin(duals, meter)
        opposite = BACKWARD if direction == FORWARD else FORWARD
        passes = self._passes.setdefault(opposite, [])
        while len(made := [each.work for each in passes if each.table]) < count:
            # Under other multipliers a pass can take many times as long as the first.
            if made and sum(made) * (1 + 1 / len(made)) > work:
                break
            if len(passes) == len(self._plans):
                if not self.has_more:
                    break
                self._plan(duals)
            found = self._valid_pass(*self._plans[len(passes)], duals, opposite, meter)
            if found is None:
                break
            passes.append(found)
            if found.table and not made:
                self.table_work = found.work
        meter.floor = max(meter.floor, self.least)
        best_first = sorted(passes, key=lambda each: -each.least)
        return [each.table for each in best_first if each.table]

    def _begin(self, duals: Duals, meter: Meter) -> None:
        """Forgets the tables. A relaxation that was too slow gives way to the others, if any."""
        self._duals, self._arcs, self._plans, self._passes = duals, self._graph.arcs, [], {}
        self._reduced = self._arcs_now(duals)
        self._reprieves.count(bool(self._too_slow))
        if self._reprieves.is_due:
            self._reprieves.tried()
            self._too_slow.clear()
        elif 0 < len(self._too_slow) == len(self._labellings) and self._most_work < _UTMOST_WORK:
            self._most_work, self._too_slow = 2 * self._most_work, set()
        self._given_up = self._too_slow.copy()
        self._labellings.sort(key=self._too_slow.__contains__)
        self.rough_table(duals, meter)

    def _valid_pass(
        self,
        labelling: RelaxedLabelling,
        values: Floats,
        duals: Duals,
        direction: _core.Direction,
        meter: Meter,
    ) -> Pass | None:
        """It has no table if its relaxation is too slow. None if the time is up."""
        if labelling in self._given_up:
            return Pass(None, -math.inf, 0.0)
        found = self._run(labelling, self._reduced, duals, values, direction, self._fine, meter)
        if not found.table and found.work > self._most_work:
            self._given_up.add(labelling)
            earlier = self._plans[: len(self._passes.get(BACKWARD, ()))]
            if not any(each is labelling for each, _ in earlier):
                self._too_slow.add(labelling)
        return found if found.table or labelling in self._given_up else None

    def _plan(self, duals: Duals) -> None:
        """Chooses the next table: each relaxation at its best multipliers, then the leading ones.

        Their multipliers have been tuned on rough passes, which miss the worst routes. So they
        take some more steps on valid passes, and are then scattered.
        """
        turn, leading = len(self._plans) - len(self._labellings), self._leading
        labelling = self._labellings[turn] if turn < 0 else leading[turn % len(leading)]
        multipliers = labelling.multipliers
        # A rough pass since may have tuned them under another weight on costs.
        values = multipliers.within_prices(multipliers.values, duals.cost_weight)
        if turn < _VALID_STEPS * len(leading):
            values = multipliers.step(self._reduced, duals.cost_weight)
        known = (old for each, old in self._plans if each is labelling)
        if any(np.allclose(values, old, atol=_SAME * old.max(initial=0)) for old in known):
            spread = _SCATTER * values.max() * np.where(values > 0, 1, _IDLE_SCATTER)
            scattered = values + spread * self._rng.normal(size=len(values))
            values = multipliers.within_prices(scattered, duals.cost_weight)
        self._plans.append((labelling, values))

    def _run(
        self,
        labelling: RelaxedLabelling,
        reduced: Floats,
        duals: Duals,
        values: Floats,
        direction: _core.Direction,
        detail: Detail,
        meter: Meter,
    ) -> Pass:
        budget = Budget(meter.left().seconds, self._most_work)
        found = labelling.run(reduced, duals.cost_weight, values, direction, detail, budget)
        meter.work += found.work
        return found

    def _arcs_now(self, duals: Duals) -> Floats:
        return self._graph.arcs.only(self._graph.reduced_costs(duals))
