"""Dear vehicles on routes that are slow to price, as in the urban problem: the fleet first."""

import math
from typing import Any

import attrs

from bp.colgen.loop import ColumnGeneration
from bp.routing.fractional import Fractional
from bp.routing.state import SearchState
from bp.tree.candidate import Candidate
from bp.variants.base import Variant
from bp.variants.mixed_fleet import FleetPrice, MixedFleet
from masters import ArcRow
from masters.bounds.fleet import cheapest_fleet
from masters.formulations.mixed_fleet import fleet_cost_row

#: The rounds of heuristic pricing after which the numbers of vehicles are read.
_ITERATIONS = 60


class FleetFirst(Variant):
    """Bounds each node by its cheapest fleet, and branches on the fleet before exact pricing."""

    def __init__(self, state: SearchState) -> None:
        self._state = state

    def before_pricing(self, generation: ColumnGeneration[Any]) -> Candidate | None:
        return self._fractional_count(generation) if self._bound_by_fleet() else None

    def _bound_by_fleet(self) -> bool:
        """Bounds the node, and rules out types that are too dear. False if that closes it."""
        state, bounds = self._state, self._state.bounds
        formulation, rows, solver = (
            state.formulation,
            state.master.rows.arc_rows,
            state.settings.solver,
        )
        state.run.statistics.fleet_bounds += 1

        def bound_with(row: ArcRow) -> float:
            fleet = cheapest_fleet(formulation, solver, [*rows, row])
            return math.inf if fleet is None else fleet.bound

        with state.run.clock.spending("mip"):
            fleet = cheapest_fleet(formulation, solver, rows)
            bounds.prove(math.inf if fleet is None else fleet.bound, "the cheapest fleet")
            if fleet is None or fleet.bound == math.inf or bounds.node_is_closed:
                return False
            for networks in formulation.fleets:
                unused = ArcRow("branch", (0,), upper=0, networks=networks)
                used = ArcRow("branch", (0,), lower=1, networks=networks)
                if unused not in rows and bound_with(used) > bounds.node_cutoff:
                    state.lp.impose(unused)
        if price := fleet_cost_row(formulation):
            least = attrs.evolve(
                price, lower=(fleet.counts * price.by_network(len(fleet.counts))).sum()
            )
            if least not in rows:
                state.lp.impose(least)
        return True

    def _fractional_count(self, generation: ColumnGeneration[Any]) -> Candidate | None:
        """A number of vehicles to branch on. Branching needs no bound, so heuristics price."""
        solution = Fractional(self._state, generation.estimate(_ITERATIONS))
        if solution.uses_artificials:
            return None
        types = {None, *self._state.formulation.fleets}
        counts = [
            candidate
            for candidate in (
                *MixedFleet().candidates(solution),
                *FleetPrice(self._state).candidates(solution),
            )
            if isinstance(row := candidate.row, ArcRow)
            and row.heads == (0,)
            and (row.weights or row.networks in types)
        ]
        return max(counts, key=lambda candidate: candidate.prior_score, default=None)
