"""The compiled labeller for the ESPPRC: which searches make up each stage of pricing."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pricing.arrays import Ints, Mask
from pricing.columns import Columns
from pricing.duals import Duals
from pricing.espprc.arc_fixing import TwoWayLabels
from pricing.espprc.backoff import Backoff
from pricing.espprc.bucket_graph import BucketGraph, nearness
from pricing.espprc.completion_bounds import FORWARD, CompletionBounds
from pricing.espprc.guided import GuidedPricing
from pricing.espprc.nearby import NearbyPricing
from pricing.espprc.ng_neighbourhoods import Neighbourhoods
from pricing.espprc.options import LabellerOptions
from pricing.espprc.searches import Meter, Searches
from pricing.networks.arcs import Arcs
from pricing.networks.network import Network
from pricing.networks.relaxations import Relaxation
from pricing.pricer import Priced, merged
from pricing.stages import UNLIMITED, Budget, Stage

#: The work of one search from which elementary pricing fixes arcs as it goes.
_WORTH_FIXING = 0.1
#: It then tries these shares of the way from its bound to its best route as ceilings. The work
#: about doubles from one to the next, so that the failures cost little.
_GUESSES = 0.4 * 1.17 ** np.arange(6)
#: The size of the neighbourhoods that elementary pricing starts from.
_NEIGHBOURS = 8
#: The most work that goes into testing whether a search without completion bounds is quicker.
_LONGEST_TRIAL = 0.5
#: That test is due again once fixing has left no more than this share of the arcs.
_FEWER_ARCS = 0.5


class Labeller:
    """Solves the ESPPRC, or its ng-route relaxation, by bidirectional labelling on a bucket graph.

    Where that takes long, it prunes labels by completion bounds from relaxations of the network.

    Parameters
    ----------
    network
        The graph with its resources.
    neighbourhoods
        The ng-neighbourhoods. Without them routes are elementary.
    options
        Switches for speed.
    elementary
        Whether routes are elementary. The neighbourhoods are then where DSSR starts from.
    """

    def __init__(
        self,
        network: Network,
        neighbourhoods: Neighbourhoods | None = None,
        options: LabellerOptions | None = None,
        *,
        elementary: bool = False,
    ) -> None:
        self.network = network
        self.options = options or LabellerOptions()
        self.elementary = elementary or neighbourhoods is None
        near = neighbourhoods or Neighbourhoods.nearest(
            nearness(network), network.groups, _NEIGHBOURS
        )
        self._graph = BucketGraph(network, near, self.options)
        self._first_neighbourhoods = near
        self._searches = Searches(self._graph, elementary=self.elementary)
        self.nearby = NearbyPricing(self._graph, self._searches)
        #: Whether searches run under completion bounds, and when that is tested again.
        self.guided = False
        self._plain_trials = Backoff(2)
        self._guided_work, self._arcs_at_trial = 0.0, 0

    @property
    def arcs(self) -> Arcs:
        """The arcs that fixing and branching have left."""
        return self._graph.arcs

    @arcs.setter
    def arcs(self, arcs: Arcs) -> None:
        if len(arcs) < _FEWER_ARCS * self._arcs_at_trial:
            self._plain_trials.count(math.inf)
        self._graph.arcs = arcs

    @property
    def neighbourhoods(self) -> Neighbourhoods:
        """The current ng-neighbourhoods, which elementary pricing grows as it goes."""
        return self._graph.neighbourhoods

    @neighbourhoods.setter
    def neighbourhoods(self, neighbourhoods: Neighbourhoods) -> None:
        self._graph.neighbourhoods = neighbourhoods

    @property
    def search_bytes(self) -> int:
        """The memory that a search needs before its first label."""
        return self._graph.search_bytes

    @property
    def best_relaxation(self) -> Relaxation | None:
        """The relaxation to one resource that has lately given the best bound."""
        return self._guided.bounds.leader

    @property
    def margin(self) -> float:
        """The bound on reduced costs that a relaxation has last given."""
        return self._guided.bounds.estimate if self.guided else -math.inf

    def columns(self, starts: NDArray[np.int64], vertices: Ints) -> Columns:
        """Makes columns of paths. The cost is infinite where a resource forbids the path.

        Parameters
        ----------
        starts, vertices
            The paths, as ``Columns`` holds them.
        """
        return self._graph.columns(starts, vertices)

    def admits(self, columns: Columns) -> Mask:
        """Which of the columns the current arcs and neighbourhoods still allow."""
        return self._graph.admits(columns)

    def price(
        self,
        duals: Duals,
        stage: Stage = Stage.EXACT,
        *,
        ceiling: float = 0.0,
        most: int = 100,
        budget: Budget = UNLIMITED,
    ) -> Priced:
        """Finds routes of low reduced cost.

        At the exact stage the first is a cheapest one, unless the options say ``eager``.

        Parameters
        ----------
        duals
            What the master pays a route.
        stage
            How hard to try. Only the exact stage gives a bound.
        ceiling
            The reduced cost that a route must be below.
        most
            How many routes to return at most.
        budget
            When to give up.
        """
        meter, nearby = Meter(budget), None
        self._searches.begin_call()
        # An exact search on sums that needs no guidance is worth many iterations of heuristics.
        at_once = stage == Stage.EXACT and self.network.only_sums and not self.guided
        if self.options.nearby_pricing and self.options.eager and not at_once:
            nearby, suffices = self.nearby.before(stage, duals, ceiling, most, meter)
            if nearby and suffices:
                return nearby
            meter.limit += meter.work
        before = meter.work
        priced = self._label(duals, stage, ceiling, most, meter)
        if stage == Stage.EXACT:
            self.nearby.note_exact(meter.work - before)
        return merged(nearby, priced, most) if nearby and len(nearby.columns) else priced

    def _label(self, duals: Duals, stage: Stage, ceiling: float, most: int, meter: Meter) -> Priced:
        allowance = meter.left().work
        # With one resource, tables know nothing that a first pass does not, and they lack the cuts.
        if self._searches.in_two_passes:
            self.guided = False
            return self._plain(duals, stage, ceiling, most, meter)
        if stage == Stage.GREEDY or not self._can_guide(duals):
            return self._plain(duals, stage, ceiling, most, meter)
        if self.elementary and not self.options.eager and len(self._graph.declared) == 1:
            return self._plain(duals, stage, ceiling, most, meter)
        exact = stage == Stage.EXACT
        if not self.guided or (exact and self._plain_trials.is_due and allowance > _LONGEST_TRIAL):
            # Each of the two directions gets this much.
            allowed = max(self.options.guide_above, self._guided_work / 2)
            priced = self._searches.run(duals, stage, ceiling, most, meter, most_work=allowed)
            if priced.finished or meter.left().seconds <= 0 or 0 < allowance <= allowed:
                self.guided &= not priced.finished
                return priced
            self.guided = self.best_relaxation is not None
            if not self.guided:
                return self._plain(duals, stage, ceiling, most, meter)
            self._plain_trials.tried()
            self._arcs_at_trial = len(self.arcs)
        if not exact:
            return self._guided.heuristic(duals, ceiling, most, meter)
        before = meter.work
        priced = self._guided.exact(duals, ceiling, most, meter)
        spent = min(meter.work - before, _LONGEST_TRIAL)
        self._guided_work = max(0.7 * self._guided_work, spent)
        self._plain_trials.count(spent / (self._guided_work or 1))
        return priced

    def survey(self, duals: Duals, most: int, budget: Budget) -> Priced:
        """Prices for a valid bound at little cost. A search that is not guided gets the budget."""
        meter = Meter(Budget(budget.seconds))
        self._searches.begin_call()
        if not (self.guided and self._can_guide(duals)):
            priced = self._label(duals, Stage.EXACT, 0.0, most, Meter(budget))
            if priced.bound > -math.inf or not (self.guided and self._can_guide(duals)):
                return priced
            meter.work = priced.work
        return self._guided.survey(duals, most, meter)

    def label_both_ways(self, duals: Duals, gap: float, budget: Budget = UNLIMITED) -> TwoWayLabels:
        """Labels both ways for the routes whose reduced cost is below ``gap``."""
        meter = Meter(budget)
        guidance = self._guided.guidance(duals, meter) if self.guided else None
        tables = guidance.tables[FORWARD] if guidance else ()
        # Where ng-labels have lost the race, they would not finish under a gap either.
        allowed = meter.left(0.0 if tables and self._guided.has_chosen_sets else math.inf)
        request = self._searches.request(duals, Stage.EXACT, allowed, guidance)
        passes = self._searches.passes
        return TwoWayLabels(self._graph, request, duals, gap, tables, meter.work, passes)

    @cached_property
    def _guided(self) -> GuidedPricing:
        bounds = CompletionBounds(self._graph, self._first_neighbourhoods)
        return GuidedPricing(self._graph, self._searches, bounds)

    def _can_guide(self, duals: Duals) -> bool:
        return self.options.relaxation_bounds and duals.cuts.only_penalties

    def _plain(self, duals: Duals, stage: Stage, ceiling: float, most: int, meter: Meter) -> Priced:
        searches, can_fix = self._searches, self.elementary and duals.cuts.only_penalties
        while True:
            request = searches.request(duals, stage, meter.left())
            if priced := searches.once(duals, stage, request, ceiling, most, meter):
                return priced
            if can_fix and meter.last > _WORTH_FIXING:
                return self._close_in(duals, ceiling, most, meter)

    def _close_in(self, duals: Duals, ceiling: float, most: int, meter: Meter) -> Priced:
        """Prices elementary routes that have grown slow, by looking below lower ceilings first.

        Few arcs can lie on a route that is nearly as cheap as the ng-bound, so fixing the others
        for the length of this call keeps large neighbourhoods affordable.
        """
        arcs, near, floor = self.arcs, self.neighbourhoods, meter.floor
        top = min(ceiling, meter.best, floor + abs(floor) + 1)
        guesses = [] if self.options.eager else (floor + (top - floor) * _GUESSES).tolist()
        try:
            for guess in (*guesses, ceiling):
                self.arcs, self.neighbourhoods, meter.floor = arcs, near, floor
                priced, fixed_at = None, math.inf
                while priced is None:
                    target = min(guess, meter.best + 1e-9 * (1 + abs(meter.best)))
                    if target - meter.floor < 0.7 * fixed_at:
                        fixed_at = target - meter.floor
                        labels = self.label_both_ways(duals, target, meter.left())
                        useful = labels.useful_arcs()
                        meter.work += labels.work
                        self.arcs = self.arcs if useful is None else useful
                    request = self._searches.request(duals, Stage.EXACT, meter.left())
                    priced = self._searches.once(duals, Stage.EXACT, request, target, most, meter)
                if len(priced.columns) or not priced.finished:
                    break
        finally:
            self.arcs = arcs
        assert priced is not None
        return priced
