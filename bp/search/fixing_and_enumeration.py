"""Reduced-cost arc fixing and route enumeration.

A route whose reduced cost exceeds the gap is in no solution that beats the incumbent. Solutions
hold only elementary routes, so that is true even if the bound is over those alone, and lies above
the value of a master with ng-routes.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from bp.colgen.loop import Relaxation
from bp.routing.state import SearchState
from masters import ArcRow, MasterSolution
from pricing import Columns, Duals, Rank1Cut
from pricing.espprc.arc_fixing import TwoWayLabels
from pricing.inspection import RoutePool
from pricing.rank1 import SubpathRow

#: Each partial route counts its arcs by class, which takes two bytes for each.
_MOST_ARC_CLASSES = 400
#: An enumeration may take this share of the work so far, up to a limit.
_SHARE, _MOST_WORK = 0.2, 4.0
#: The work that an enumeration may take however young the run is.
_LEAST_WORK = 0.03
#: Where pricing needs completion bounds, the alternative is so slow that it may take far more.
_GUIDED_WORK, _GUIDED_SHARE = 1.0, 2.0
#: Another attempt is made once the gap has shrunk to this share of that of the last one.
_NARROWER = 0.85
#: Routes grow about as the sixth power of the gap, so a trial at this share of it foretells a
#: failure. The trial gets a 15th of the routes and a tenth of the work.
_TRIAL_GAP, _TRIAL_ROUTES, _TRIAL_WORK = 0.6, 15, 10
#: Labelling both ways may take this much work, and this many times that of exact pricing.
_LABELLING_WORK, _LABELLING_FACTOR = 0.05, 15
#: It never takes more than this much work and this share of the run's so far. If that was too
#: little, the gap must shrink by this further factor before the next attempt.
_LABELLING_CAP, _LABELLING_SHARE, _AFTER_FAILURE = 0.3, 0.1, 0.7


@attrs.frozen
class Attempts:
    """The gaps at which a node or its ancestors last fixed arcs, and last failed to enumerate."""

    labelled: float = math.inf
    overflowed: float = math.inf


class FixingAndEnumeration:
    """Arc fixing, route enumeration and the thinning of the pool, at one node."""

    def __init__(self, state: SearchState, attempts: Attempts) -> None:
        self._state = state
        self.attempts = attempts

    def apply(self, relaxation: Relaxation[MasterSolution]) -> bool:
        """Fixes, enumerates or thins the pool. True if the master must be solved again."""
        state, settings = self._state, self._state.settings
        gap = state.bounds.node_cutoff - relaxation.bound + state.bounds.tolerance
        if gap == math.inf:
            return False
        with state.run.clock.spending("pricing"):
            if state.pricers.pools:
                pools = zip(state.pricers.pools, relaxation.duals, strict=True)
                state.pricers.pools = tuple(pool.below(duals, gap) for pool, duals in pools)
                return False
            if gap > _NARROWER * self.attempts.labelled or not (
                settings.arc_fixing or settings.enumeration
            ):
                return False
            if not relaxation.duals[0].cuts.only_penalties:
                return False
            self._rule_out_networks(relaxation.duals, gap)
            if self._is_too_wide(relaxation, gap):
                return False
            self.attempts = attrs.evolve(self.attempts, labelled=gap)
            labellings = label_both_ways(state, relaxation, gap)
            changed = self._enumerate(labellings, relaxation.duals, gap) or self._fix_arcs(
                labellings
            )
            if not all(each.finished for each in labellings):
                self.attempts = attrs.evolve(self.attempts, labelled=_AFTER_FAILURE * gap)
            state.pricers.work += sum(each.work for each in labellings)
        return changed

    def _rule_out_networks(self, duals: Sequence[Duals], gap: float) -> None:
        """Removes the networks that have no route within the gap even by their knapsack bound."""
        pricers = self._state.pricers
        dear = tuple(k for k, own in enumerate(duals) if pricers.knapsacks.least(k, own) > gap)
        if dear and self._state.settings.arc_fixing:
            pricers.forbid(ArcRow("branch", (0,), upper=0, networks=dear))

    def _is_too_wide(self, relaxation: Relaxation[MasterSolution], gap: float) -> bool:
        """Whether labelling is slow, and the gap is more than the orders pay an average route."""
        state, routes = self._state, relaxation.solution.values.sum()
        paid = np.abs(relaxation.point[: state.master.partition_size]).sum()
        return state.pricers.any_guided and bool(gap * routes > paid)

    def _fix_arcs(self, labellings: list[TwoWayLabels]) -> bool:
        state = self._state
        if not state.settings.arc_fixing:
            return False
        useful = state.pricers.each(lambda k: labellings[k].useful_arcs())
        for labeller, arcs in zip(state.pricers.labellers, useful, strict=True):
            if arcs is not None:
                state.run.statistics.fixed_arcs += len(labeller.arcs) - len(arcs)
                labeller.arcs = arcs
        admitted = state.pricers.admits(state.master.columns)
        state.master.keep_columns(admitted)
        return not admitted.all()

    def _enumerate(
        self, labellings: list[TwoWayLabels], duals: Sequence[Duals], gap: float
    ) -> bool:
        state, master = self._state, self._state.master
        if not state.settings.enumeration or gap > _NARROWER * self.attempts.overflowed:
            return False
        # Enumeration keeps the cheapest of some routes, which may not have the best measure.
        if master.rows.limits_measures:
            return False
        most = state.settings.max_enumerated_routes
        work = min(_LEAST_WORK + _SHARE * state.run.work, _MOST_WORK)
        if state.pricers.any_guided:
            work = _GUIDED_WORK + _GUIDED_SHARE * state.run.work
        found = list_routes(
            state, labellings, _TRIAL_GAP * gap, most // _TRIAL_ROUTES, work / _TRIAL_WORK
        )
        if found is not None:
            found = list_routes(state, labellings, gap, most, work)
        if found is None:
            self.attempts = attrs.evolve(self.attempts, overflowed=gap)
            return False
        state.pricers.pools = tuple(
            RoutePool(routes).below(each, gap) for routes, each in zip(found, duals, strict=True)
        )
        count = sum(map(len, found))
        state.run.statistics.enumerated_routes += count
        master.keep_columns(master.columns.elementary(state.formulation.orders.groups))
        # Without labels to compare, a cut can afford to forget nothing.
        size = state.formulation.size
        lifted = dict.fromkeys(cut.with_full_memory(size) for cut in master.rows.rank1_cuts)
        if lifted:
            master.keep_rows(np.array([not isinstance(row, Rank1Cut) for row in master.rows.rows]))
            master.add_rows(list(lifted))
        state.run.emit("enumeration", f"{count} routes")
        return True


def label_both_ways(
    state: SearchState, relaxation: Relaxation[MasterSolution], gap: float
) -> list[TwoWayLabels]:
    """Labels each network for the routes below ``gap``."""
    work = _LABELLING_WORK + _LABELLING_FACTOR * relaxation.pricing_work
    work = min(work, _LABELLING_CAP + _LABELLING_SHARE * state.run.work)
    guided = sum(labeller.guided for labeller in state.pricers.labellers)

    def label(network: int) -> TwoWayLabels:
        labeller = state.pricers.labellers[network]
        # Under completion bounds, enumeration can do without these labels.
        most = (
            min(work / guided, _LABELLING_CAP + relaxation.pricing_work)
            if labeller.guided
            else work
        )
        return labeller.label_both_ways(relaxation.duals[network], gap, state.run.budget(most))

    return state.pricers.each(label)


def list_routes(
    state: SearchState, labellings: list[TwoWayLabels], gap: float, most: int, work: float
) -> list[Columns] | None:
    """Each network's routes below ``gap``, or None if they are too many or take too long."""
    rows, tracked, found = state.master.rows, state.formulation.tracked, []
    kinds = state.formulation.facilities.numbers()
    classes = [rows.arc_classes(tracked, kinds, network) for network in state.formulation.networks]
    # No count of arcs says whether a route drives a subpath.
    on_subpaths = any(type(row) is SubpathRow for row in rows.rank1_cuts)
    if on_subpaths or any(each.max() > _MOST_ARC_CLASSES for each in classes):
        return None
    for each, arc_classes in zip(labellings, classes, strict=True):
        before = each.work
        routes = each.routes(gap, most, state.run.budget(work), arc_classes, tracked)
        if routes is None:
            return None
        found.append(routes)
        most, work = max(0, most - len(routes)), work - (each.work - before)
    return found
