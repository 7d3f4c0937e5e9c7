"""Raising the bound in affordable steps, where exact pricing at the master's duals stalls."""

import math

from pricing.arrays import Floats

#: The work that an exact call may take, in multiples of the last one that finished.
_EFFORT_MARGIN = 5
_LEAST_EFFORT = 1e-5
#: Once a call has stalled, the next may take at least this share of the run's work so far.
_EFFORT_SHARE = 0.06
#: After a call that did not finish: the factor on the step, and those on the effort with and
#: without a step left to shorten.
_SHORTER, _MORE, _MUCH_MORE = 0.5, 1.3, 2.0
_SHORTEST_STEP = 0.1
#: The factor on the step after a call that finished within its effort.
_LONGER = 1.4


class InOut:
    """Prices part of the way from the duals with the best bound to those of the master.

    Near duals whose bound is proven, few routes come close to a negative reduced cost, so
    completion bounds prune well. A call there finds a column, or else raises the bound, since the
    Lagrangian function is concave. After Ben-Ameur and Neto 2007, with the step set by the work.
    """

    def __init__(self, effort: float) -> None:
        #: The work after which an exact call is given up.
        self.effort = max(effort, _LEAST_EFFORT)
        self._step = 1.0
        self._centre: Floats | None = None
        self._bound, self._improved = -math.inf, False
        #: Whether the last call's bound was further below the best than its value was above.
        self._lags = False
        #: How often an exact call has run out of its effort with nothing to show. An effort of 0
        #: has run out from the start.
        self.stalls = int(effort == 0)

    def reset(self) -> None:
        """Forgets the centre, as the rows or the costs have changed."""
        self._centre, self._bound, self._step = None, -math.inf, 1.0

    def offer(self, point: Floats, bound: float, value: float = 0.0) -> None:
        """Makes these duals the centre if their bound is the best so far.

        Duals that earn a ``value`` above their bound still have columns of negative reduced cost,
        so pricing near them is no easier. They are scaled down until they earn the bound.
        """
        self._improved = bound > self._bound
        self._lags = bound < self._bound and self._bound - bound > value - self._bound
        if self._improved:
            scale = max(bound, 0.0) / value if value > max(bound, 0.0) else 1.0
            self._centre, self._bound = scale * point, bound

    def point(self, duals: Floats) -> Floats | None:
        """Where to price exactly, or None if no shorter step is needed."""
        if self._centre is None or self._step >= 1:
            return None
        return self._centre + self._step * (duals - self._centre)

    def finished(self, work: float, *, proved: bool) -> None:
        """Notes a call that finished, and whether that was with a proof rather than a column."""
        if self._step >= 1:
            self.effort = max(self.effort, _EFFORT_MARGIN * work * proved)
        elif (proved or self._improved) and work < self.effort:
            self._step = min(1.0, _LONGER * self._step)
        elif proved:
            self.effort *= _MORE

    def stalled(self, run_work: float) -> None:
        """Notes a call that ran out of its effort, in a run that has taken ``run_work`` so far.

        The step stays if the call has proven a fair bound all the same, as the next may after the
        first stall.
        """
        self.stalls += 1
        self.effort = max(self.effort, _EFFORT_SHARE * run_work)
        shortens = self._lags and self.stalls > 1
        self.effort *= _MORE if shortens and self._step > _SHORTEST_STEP else _MUCH_MORE
        if shortens:
            self._step = max(_SHORTEST_STEP, _SHORTER * self._step)
