"""Dual stabilisation: smoothing, and the box step."""

import math
from collections.abc import Hashable, Mapping, Sequence

import attrs
import numpy as np

from bp.colgen.protocols import LpSolution, RestrictedMaster
from masters.dual_box import DualBox
from pricing.arrays import Floats, floats

#: The radius of a box, as a share of the mean dual: around a guess, and around proven duals.
_GUESSED, _PROVEN = 0.1, 0.05
_WIDENING, _NARROWING = 1.5, 0.9
#: The most radii that a box moves at once. Duals can lie far below it while a row lacks columns.
_REACH = 5
#: In the master's unit. A narrower box is within the LP solver's noise.
_LEAST_RADIUS = 1e-3
#: The weight of the centre in smoothing: at first, at least (or else none), at most, and its step.
_FIRST_WEIGHT, _LEAST_WEIGHT, _MOST_WEIGHT, _WEIGHT_STEP = 0.5, 0.05, 0.9, 0.1


@attrs.frozen(eq=False)
class StabilityCentre:
    """The duals behind the last relaxation's bound, which the next one starts from."""

    duals: Mapping[Hashable, float]
    bound: float

    def point(self, rows: Sequence[Hashable]) -> Floats:
        """The duals of these rows, with 0 for those that it does not know."""
        return floats([self.duals.get(row, 0.0) for row in rows])


class Smoothing:
    """Prices between the master's duals and the best seen, with a weight that adjusts itself.

    After Wentges 1997, and Pessoa, Sadykov, Uchoa and Vanderbeck 2018. For the first
    ``delay`` calls that it learns from, it only keeps track of the best duals.
    """

    def __init__(
        self, start: StabilityCentre | None, rows: Sequence[Hashable], delay: int = 0
    ) -> None:
        self._weight, self._delay = _FIRST_WEIGHT, delay
        self._centre = start.point(rows) if start else None
        self._merit = self._proven = start.bound if start else -math.inf

    def point(self, duals: Floats, mispricings: int) -> Floats:
        """The duals to price at. Each mispricing moves them nearer to the master's ``duals``."""
        weight = 1 - (mispricings + 1) * (1 - self._weight) if mispricings < 2 else 0.0
        if self._centre is None or self._delay or weight < _LEAST_WEIGHT:
            return duals
        return weight * self._centre + (1 - weight) * duals

    def learn(self, point: Floats, merit: float, ascent: Floats, duals: Floats) -> bool:
        """Adjusts the weight, and makes ``point`` the centre if it is the best so far.

        ``merit`` estimates the Lagrangian function there, and ``ascent`` its slope.
        """
        if self._delay:
            self._delay -= 1
        elif self._centre is not None:
            if (ascent * (duals - self._centre)).sum() > 0:
                self._weight = max(0.0, self._weight - _WEIGHT_STEP)
            else:
                self._weight = min(_MOST_WEIGHT, self._weight + _WEIGHT_STEP * (1 - self._weight))
        if merit <= self._merit:
            return False
        self._centre, self._merit = point, merit
        return True

    def reset_merit(self) -> None:
        """Forgets the centre's merit, which a weaker pricing stage had overrated."""
        self._merit = self._proven


class BoxStep:
    """Holds the partitioning rows' duals in a box around the best ones (du Merle et al. 1999).

    The box also stands in for columns that cuts, branching or fixing have just taken away. A
    relaxation counts as solved only once the box no longer binds, so it changes no bound.
    """

    def __init__(self, master: RestrictedMaster[LpSolution]) -> None:
        self._master = master
        self._rows = master.partition_size
        #: The factor by which the box is next widened.
        self._widening = _WIDENING
        #: The master's value before the last widening.
        self._value = math.inf

    def note_columns(self) -> None:
        """Notes that pricing has found columns, so that the box is still of use."""
        self._widening = _WIDENING

    def guess(self, duals: Floats) -> None:
        """Starts around a guess at the duals."""
        self._around(duals, _GUESSED)

    def settle(self, duals: Floats) -> None:
        """Centres the box on the optimal duals of a relaxation, for the next one."""
        self._around(duals[: self._rows], _PROVEN)

    def narrow(self) -> None:
        """Shrinks the box, after duals within it turned out worse than its centre."""
        if (box := self._master.box) and box.radius > _LEAST_RADIUS * self._master.unit:
            self._master.box = DualBox(box.centre, _NARROWING * box.radius)

    def follow(self, duals: Floats) -> None:
        """Moves the box towards better duals."""
        if box := self._master.box:
            reach = _REACH * box.radius
            centre = duals[: self._rows].clip(box.centre - reach, box.centre + reach)
            self._master.box = DualBox(centre, box.radius)

    def expand(self, solution: LpSolution, cutoff: float) -> bool:
        """Moves and widens a box that binds, and at last removes it. False if none binds.

        It widens ever faster while no columns come, as when the node is infeasible. But it widens
        no more than should take the master's value to the ``cutoff``, judging by the last gain.
        Beyond that the duals are free to drift, and pricing under large duals is slow.
        """
        master = self._master
        if master.box is None or master.phase_one or not solution.uses_artificials:
            return False
        gain, gap = solution.value - self._value, cutoff - solution.value
        enough = max(_WIDENING, gap / gain) if gain > 0 and gap > 0 else math.inf
        factor = min(self._widening, enough)
        radius = factor * master.box.radius
        self._widening, self._value = min(factor**2, 1e6), solution.value
        within = radius < master.initial_artificial_cost
        master.box = DualBox(solution.duals[: self._rows], radius) if within else None
        return True

    def _around(self, centre: Floats, share: float) -> None:
        self._widening = _WIDENING
        radius = share * np.abs(centre).sum() / max(1, len(centre))
        self._master.box = (
            DualBox(centre, radius) if radius > _LEAST_RADIUS * self._master.unit else None
        )
