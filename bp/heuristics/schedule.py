"""The schedule of ruin and recreate, whose steps are compiled.

It decides where each run of steps starts, how it cools, when a cheaper fleet is tried, and when the
routes that have been met are recombined.
"""

import math
import random
import time
from collections import deque
from collections.abc import Generator, Iterator, Sequence

import attrs

from bp.heuristics.budgets import Budgets
from bp.heuristics.fleets import Counts, Fleets
from bp.heuristics.recombination import recombine
from instances import check
from masters import Formulation
from pricing import Column
from pricing.annealing import Annealing, Regime, Span
from pricing.cancellation import current_token

#: The steps for each customer of the first cooling and of the longest, and the growth in between.
_FIRST_COOLING, _LONGEST_COOLING, _GROWTH = 20, 1000, 1.4
#: Temperatures, in mean costs of a stop: the range that a cooling starts in, and its end.
_HOT, _COLD = (0.3, 4.0), 0.02
#: The start of a cooling from nothing, and the highest of the one that ends at the horizon.
_FRESH_HOT, _LAST_HOT = 3.0, 0.8
#: Of the coolings with at least so many steps for each customer, this share start from nothing.
_FRESH_COOLING, _FRESH_SHARE = 25, 0.5
#: A tariff's steps grow during a cooling, or the routes would freeze in the bands that they have
#: while they are hot and long. A search that is to keep its bands has them steep from the start.
_RISING, STEEP = (0.05, 0.8), (0.5, 0.8)
#: A cooling draws one of each. See ``Regime``.
_REMOVALS, _LENIENCIES = (7.0, 10.0, 15.0, 20.0), (0.3, 1.0, 2.0)
_REPLAN_SHARE = 0.1
#: On a small instance a step removes no more than a few customers, and this share of all.
_FEWEST_REMOVALS, _REMOVED_SHARE = 3, 0.25
#: What leaving out a required customer costs at first, in mean costs of a stop.
_ABSENCE_PRICE = 12.0
#: An optional customer is sought like a required one if its penalty is this many mean costs.
_DEAR_PENALTY = 100
#: The share of the fixed costs in a stop's mean cost, unless they outweigh all the others.
_FIXED_SHARE = 0.3
#: The work of trying a cheaper fleet, as a share of the last cooling's, at first and at least.
_SQUEEZE_SHARE, _LEAST_SQUEEZE_SHARE = 1.0, 0.25
#: The temperatures meanwhile, of which one is drawn.
_SQUEEZE_HEATS = (0.5, 4.0)
#: The same shares for trying smaller budgets under a tariff, and a try's steps for each customer.
_UNDERCUT_SHARE, _LEAST_UNDERCUT_SHARE, _UNDERCUT_STEPS = 2.0, 0.5, 30
#: Meanwhile: the temperatures, in steps of the tariff, of which one is drawn; and the steepness.
_UNDERCUT_HEATS, _UNDERCUT_STEEPNESS = (0.02, 0.06), (0.7, 0.7)
#: The most work of recombining, as a share of that of the steps, and the routes that it draws on.
_RECOMBINATION_SHARE, _POOLED = 0.25, 5000
#: Less work than this is not worth setting up a MIP for.
_LEAST_RECOMBINATION = 0.03
#: The stops of the routes in a MIP that may take one unit of work.
_MIP_STOPS = 12_000
#: The share of MIPs that keep the fleet of the best plan, which makes their LP much tighter.
_SAME_FLEET_SHARE = 0.4
#: Routes that are longer than this on average seldom fit together anew.
_LONGEST_RECOMBINED = 25
#: The suggestions that may wait for their turn, and the steps for each customer that one gets.
_MOST_SKETCHES, _SKETCH_COOLING = 10, 10
#: The share of a horizon that is kept for the last recombination.
_RESERVE = 0.08
#: The most work between two looks at the clock.
_SLICE = 0.05
_ENDED = object()


@attrs.frozen
class Plan:
    """Routes whose networks are vehicle types, and their cost with penalties and openings."""

    routes: tuple[Column, ...] = ()
    cost: float = math.inf


class Schedule:
    """The tasks of the search, as generators that yield whenever they may be interrupted."""

    def __init__(self, formulation: Formulation, solver: str, seed: int) -> None:
        self._formulation, self._solver, self._rng = formulation, solver, random.Random(seed)
        self._customers = len(formulation.instance.customers)
        self._fleets = Fleets(formulation, solver)
        self._budgets = Budgets(formulation, self._fleets, self._rng)
        self.annealing = Annealing(formulation.orders, formulation.networks, seed)
        #: The best plan, and the one that coolings start from. The steps know nothing of a user's
        #: constraints and variables, so the second may break the former and not pay the latter.
        self.best = self._lead = Plan()
        self.sketches: deque[list[Column]] = deque(maxlen=_MOST_SKETCHES)
        self._tasks: Iterator[None] | None = None
        self._steps, self._mip_work = 0, 0.0
        self._until = self._deadline = self._horizon = math.inf

    @property
    def work(self) -> float:
        return self.annealing.work + self._mip_work

    def advance(self, work: float, seconds: float, work_left: float = math.inf) -> None:
        """Goes on with the tasks until they end, the work or the seconds do, or the solve."""
        self._until, self._deadline = self.work + work, time.perf_counter() + seconds
        self._horizon, stop = (1 - _RESERVE) * (self.work + work_left), current_token()
        # An exception ends a generator, so the next call then begins the tasks anew.
        tasks, self._tasks = self._tasks or self._all_tasks(), None
        while self.work < self._until and time.perf_counter() < self._deadline and not stop.due():
            if next(tasks, _ENDED) is _ENDED:
                break
        self._tasks = tasks

    def consider(self, plan: Plan) -> None:
        if plan.cost < self._lead.cost:
            self._lead = plan
        instance = self._formulation.instance
        if plan.cost < self.best.cost and (instance.constraints or instance.variables):
            verdict = check(instance, self._formulation.routes(plan.routes))
            if not verdict:
                return
            if instance.variables and verdict.objective != plan.cost:
                plan = Plan(plan.routes, verdict.objective)
        if plan.cost < self.best.cost:
            self.best = plan

    def _all_tasks(self) -> Iterator[None]:
        """Finds a first plan, and then cools again and again, each time for longer."""
        if self._lead.cost == math.inf:
            required = [penalty == math.inf for penalty in self.annealing.penalties]
            self._load((), self._fleets.whole, required, 0.0)
            while self._lead.cost == math.inf:
                yield from self._anneal(_SLICE, 0.0, 0.0, until_complete=True)
        steps, squeeze_share, undercut_share = (
            float(_FIRST_COOLING),
            _SQUEEZE_SHARE,
            _UNDERCUT_SHARE,
        )
        while True:
            while (yield from self._squeeze(squeeze_share * self._work_of(steps))):
                squeeze_share = _SQUEEZE_SHARE
            squeeze_share = max(_LEAST_SQUEEZE_SHARE, squeeze_share / _GROWTH)
            work, left = self._work_of(steps), self._horizon - self.work
            hot = _HOT[0] * (_HOT[1] / _HOT[0]) ** self._rng.random()
            if 0 < left < 2 * work:
                yield from self._cool(self._lead.routes, left, min(hot, _LAST_HOT))
            elif steps >= _FRESH_COOLING and self._rng.random() < _FRESH_SHARE:
                yield from self._cool((), work, _FRESH_HOT)
            else:
                yield from self._cool(self._lead.routes, work, hot)
            until = self.work + work
            while self.sketches and self.work < until:
                yield from self._cool(
                    self.sketches.pop(), self._work_of(_SKETCH_COOLING), _HOT[0], STEEP
                )
            self._recombine()
            yield
            if (yield from self._undercut(undercut_share * self._work_of(steps))):
                undercut_share = _UNDERCUT_SHARE
            else:
                undercut_share = max(_LEAST_UNDERCUT_SHARE, undercut_share / _GROWTH)
            steps = min(_GROWTH * steps, _LONGEST_COOLING)

    def _work_of(self, steps: float) -> float:
        """The work of so many steps for each customer."""
        return steps * self._customers * self.annealing.work / (self._steps + self._customers / 10)

    def _cool(
        self, routes: Sequence[Column], work: float, hot: float, steepness: Span = _RISING
    ) -> Iterator[None]:
        """One cooling. It keeps to the lead plan's customers and fleet where those come first."""
        scale, dear, served = self._stop_cost(), self._dear_customers(), self._served()
        required = [wanted and group in served for group, wanted in enumerate(dear)]
        if required != dear:
            required = [penalty == math.inf for penalty in self.annealing.penalties]
        most = self._fleets.whole
        if self._fleet_comes_first() and all(required[1:]):
            # A sketch may have more routes of a type than there are vehicles.
            most = tuple(map(min, most, self._fleets.of(routes or self._lead.routes)))
        self._load(routes, most, required, scale, self._rng.choice(_LENIENCIES))
        yield from self._anneal(work, hot * scale, _COLD * scale, steepness)

    def _squeeze(self, work: float) -> Generator[None, None, bool]:
        """Tries to serve all dear customers, or else with a cheaper fleet. True on success."""
        lead, fleets, annealing = self._lead, self._fleets, self.annealing
        scale, dear, served = self._stop_cost(), self._dear_customers(), self._served()
        fleet, target = fleets.of(lead.routes), None
        if any(wanted and group not in served for group, wanted in enumerate(dear)):
            target = fleets.whole
        elif 2 * fleets.cost(fleet) > lead.cost:
            target = fleets.next_below(fleet)
        if target is None or self._horizon - self.work < 2 * work:
            return False
        self._load(fleets.fitted(lead.routes, target), target, dear, scale)
        heat = scale * self._rng.choice(_SQUEEZE_HEATS)
        yield from self._anneal(work, heat, heat, until_complete=True)
        if not annealing.complete:
            return False
        if self._lead is lead:
            yield from self._cool(annealing.best(), work / 2, _HOT[0])
        return self._lead is not lead

    def _undercut(self, work: float) -> Generator[None, None, bool]:
        """Tries budgets just below the lead's cost, until ``work`` passes without a success."""
        first, until, dear = self._lead, self.work + work, self._dear_customers()
        while all(dear[1:]) and self.work < until and not 0 < self._horizon - self.work < 2 * work:
            lead = self._lead
            if (target := self._budgets.next_below(lead.routes, lead.cost)) is None:
                break
            self._load(target.start, target.fleet, dear, self._stop_cost(), budget=target.budget)
            heat = self._budgets.step * self._rng.choice(_UNDERCUT_HEATS)
            turn = max(self._work_of(_UNDERCUT_STEPS), _SLICE / 100)
            yield from self._anneal(turn, heat, heat, _UNDERCUT_STEEPNESS, until_complete=True)
            self._budgets.note(target, self.annealing.least_absent)
            if self._lead is not lead:
                until = self.work + work
        return self._lead is not first

    def _anneal(
        self,
        work: float,
        hot: float,
        cold: float,
        steepness: Span = STEEP,
        *,
        until_complete: bool = False,
    ) -> Iterator[None]:
        """Runs the loaded search in slices, while the temperature falls from hot to cold."""
        annealing, progress = self.annealing, 0.0
        while progress < 1:
            if (left := self._horizon - self.work) > 0:
                work = min(work, left / (1 - progress))
            before = annealing.work
            part = max(0.0, min(_SLICE, (1 - progress) * work, self._until - self.work)) + 1e-9
            ends = progress, min(1.0, progress + part / work)
            heat, steep = _part((hot, cold), ends), _part(steepness, ends)
            self._steps += annealing.run(part, heat, steep, until_complete=until_complete)
            progress += (annealing.work - before) / work
            if annealing.best_cost < self.best.cost * (1 - 1e-12):
                self.consider(Plan(annealing.best(), annealing.best_cost))
            yield
            if until_complete and annealing.complete:
                return

    def _recombine(self) -> None:
        """Solves a set-partitioning MIP on the pool, if its share of the work allows one."""
        credit = _RECOMBINATION_SHARE * self.annealing.work - self._mip_work
        long_routes = self._customers > _LONGEST_RECOMBINED * len(self._lead.routes)
        if credit < _LEAST_RECOMBINATION or (long_routes and self.best is self._lead):
            return
        self._recombine_with((), credit, same_fleet=self._rng.random() < _SAME_FLEET_SHARE)

    def _recombine_with(self, others: Sequence[Column], work: float, *, same_fleet: bool) -> None:
        pooled = self.annealing.pooled(round(_POOLED * min(1.0, work) ** 0.5))
        same_fleet = self.best is self._lead and (same_fleet or self._fleet_comes_first())
        found = recombine(
            self._formulation,
            self._solver,
            [*self.best.routes, *pooled, *others],
            cutoff=self.best.cost * (1 - 1e-9),
            most_stops=_MIP_STOPS * math.sqrt(work),
            seconds=max(0.0, self._deadline - time.perf_counter()),
            same_fleet=self._fleets.of(self.best.routes) if same_fleet else None,
        )
        self._mip_work += found.work
        if found.columns is not None:
            self.consider(
                Plan(tuple(found.columns), math.fsum(found.columns.costs) + found.other_costs)
            )

    def _load(
        self,
        routes: Sequence[Column],
        most: Counts,
        required: Sequence[bool],
        scale: float,
        leniency: float = 0.0,
        budget: float = math.inf,
    ) -> None:
        removals = self._rng.choice(_REMOVALS)
        removals = min(removals, _FEWEST_REMOVALS + _REMOVED_SHARE * self._customers)
        price = _ABSENCE_PRICE * scale
        regime = Regime(most, required, removals, price, leniency, _REPLAN_SHARE, budget)
        self.annealing.load(routes, regime)

    def _served(self) -> set[int]:
        groups = self._formulation.orders.groups.tolist()
        return {groups[vertex] for route in self._lead.routes for vertex in route.path}

    def _dear_customers(self) -> list[bool]:
        """By group, who must be served or costs far more to leave out than to serve."""
        least = _DEAR_PENALTY * self._stop_cost()
        return [penalty > least for penalty in self.annealing.penalties]

    def _costs(self) -> tuple[float, float]:
        """The fixed costs of the lead plan's routes, and their other costs."""
        fixed = self._fleets.cost(self._fleets.of(self._lead.routes))
        return fixed, max(0.0, math.fsum(route.cost for route in self._lead.routes) - fixed)

    def _fleet_comes_first(self) -> bool:
        """Whether any vehicle costs more than all the driving, and its price is no tariff."""
        cheapest = min(network.fixed_cost for network in self._formulation.networks)
        return (
            0 < self._costs()[1] < cheapest and "tariff" not in self._formulation.instance.features
        )

    def _stop_cost(self) -> float:
        """The mean cost of a stop in the lead plan, which is the unit of temperature."""
        fixed, varying = self._costs()
        total = varying if self._fleet_comes_first() else varying + _FIXED_SHARE * fixed
        return total / max(1, len(self._served() - {0}))


def _part(span: Span, shares: Span) -> Span:
    """The values that a geometric schedule has at two shares of its way."""
    first, last = span
    start, end = (first and first * (last / first) ** share for share in shares)
    return start, end
