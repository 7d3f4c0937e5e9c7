"""A hired fleet with tariff bands: rows on the fleet, and branching on bands and on their steps."""

import math
from collections.abc import Iterator

import numpy as np

from bp.branching.assignments import assignment_candidates
from bp.routing.fractional import Fractional
from bp.routing.state import SearchState
from bp.tree.candidate import Candidate, fractionality
from bp.variants.base import Variant
from instances import Instance
from masters.formulations.tariff import band_groups, room_rows, step_rows
from masters.rows import Row

#: The weights of a sum of steps magnify the LP's noise.
_INTEGRALITY = 1e-4


class TariffBands(Variant):
    """Each band has a network of its own, so it can be counted as a vehicle type is."""

    def __init__(self, state: SearchState) -> None:
        self._formulation, self._settings = state.formulation, state.settings
        self._steps = step_rows(state.formulation)

    def rows(self, instance: Instance) -> list[Row]:
        """Without these the root pays for a fraction of a vehicle, at duals of no use later."""
        formulation, settings = self._formulation, self._settings
        wanted = settings.capacity_cuts and not settings.root_only and len(instance.fleet) > 1
        rows = room_rows(formulation) if wanted and formulation.columns_are_routes else ()
        return list(dict.fromkeys(rows))

    def candidates(self, solution: Fractional) -> Iterator[Candidate]:
        formulation, lp = self._formulation, solution.master_solution
        routes = np.bincount(lp.columns.networks, lp.values, len(formulation.networks))
        for row in self._steps:
            if fractionality(total := float(routes @ row.by_network(len(routes)))) > _INTEGRALITY:
                yield Candidate("count", row, total, math.inf)
        yield from assignment_candidates(formulation, lp, band_groups(formulation))
