"""The primal and dual bounds of a search, and the precision to which they are proofs."""

import math

#: The rounding error of a bound, as a share of its size: some hundred roundings of a double.
_ROUNDING = 3e-14
#: A solved LP may be this many tolerances above its bound, as each route adds a little.
_LP_SLACK = 100
#: In the master's unit: the precision of an LP's value, ten times the threshold of pricing.
_LP_PRECISION = 1e-6
#: Bounds are rounded up to a cost step only if it is so many times the error that they may have.
_STEP_MARGIN = 4
#: A solution becomes the incumbent if it is cheaper by this share of the tolerance. A smaller gain
#: is rounding, as from adding up the same routes in another order.
_LEAST_GAIN = 1e-3
#: Progress is measured against the gap, but against no more than this share of the LP's value.
_WIDEST_GAP = 0.03


def capped_gap(cutoff: float, value: float) -> float:
    """The gap by which an LP's progress is judged. A poor incumbent, or none, does not widen it."""
    return min(cutoff - value, _WIDEST_GAP * abs(value))


class Bounds:
    """The incumbent's cost and the lower bounds. They change only through these methods.

    Lower bounds speak of the solutions that cost no more than ``cutoff``. No cost is negative, so
    0 is a bound from the start.

    Parameters
    ----------
    user_cutoff
        Solutions that cost more are of no interest.
    prune
        False to solve each node to the end even when its bound has passed the cutoff.
    """

    def __init__(self, user_cutoff: float | None = None, *, prune: bool = True) -> None:
        self._user_cutoff = math.inf if user_cutoff is None else user_cutoff
        self._prune = prune
        self._granularity = self._lp_tolerance = 0.0
        self._resolution = math.inf
        self._at_root = False
        self._everywhere = 0.0
        #: What has proven each of the bounds that are not the master's own.
        self._sources: dict[float, str] = {}
        #: The bound of the node in hand, or of the last one if there is none.
        self._latest = 0.0
        self.objective = math.inf
        #: The bounds of the node in hand, of the open nodes and of the root.
        self.node, self.open = 0.0, math.inf
        self.root: float | None = None
        self.open_nodes = 0
        #: A bound on the nodes that were given up because rounding left them undecided.
        self.unsettled = math.inf

    def set_precision(self, *, unit: float, resolution: float, step: float) -> None:
        """Sets the tolerances.

        ``unit`` is the cost that the LP solver sees as 1, and ``resolution`` the least difference
        in cost that a proof must resolve. A ``step`` above 0 divides the cost of every solution.
        """
        self._granularity, self._resolution = step, resolution
        self._lp_tolerance = _LP_PRECISION * unit

    @property
    def tolerance(self) -> float:
        """Costs that differ by no more than this cannot be told apart."""
        size = self.objective if self.objective < math.inf else 0.0
        return max(self._lp_tolerance, _ROUNDING * size)

    @property
    def step(self) -> float:
        """What a better solution is better by at least, or 0 without granularity."""
        return self._granularity if self._granularity > _STEP_MARGIN * self.tolerance else 0.0

    @property
    def grain(self) -> float:
        """Bounds that round up to the same multiple of this leave room for the same solutions."""
        return self.step or _LP_SLACK * self.tolerance

    def improve(self, objective: float) -> bool:
        """Records the cost of a feasible solution, and says whether it is a new incumbent."""
        if objective >= self.objective - _LEAST_GAIN * min(self.tolerance, self._resolution):
            return False
        self.objective = objective
        return True

    def enter_node(self, bound: float, *, is_root: bool = False) -> None:
        """Starts on a node with the bound that it inherits. Infinity means that none is in hand."""
        self.node, self._at_root = self.inherited(bound), is_root
        if bound < math.inf:
            self._latest = self.node

    def inherited(self, bound: float) -> float:
        """Raises a node's bound to the one on all nodes."""
        return max(bound, self._everywhere)

    def prove(self, bound: float, source: str = "") -> None:
        """Records a bound on the node in hand. Its ``source`` is named unless it is the master."""
        if source and bound > min(self.node, self.open):
            self._sources[bound] = source
        self._latest = self.node = max(self.node, bound)
        if self._at_root:
            self.root = self.node

    def prove_everywhere(self, bound: float, source: str = "") -> None:
        """Records a bound on all nodes."""
        self._everywhere = max(self._everywhere, bound)
        self.prove(bound, source)

    def set_open_nodes(self, bounds: list[float]) -> None:
        """Records the bounds of the nodes that wait."""
        self.open, self.open_nodes = min(bounds, default=math.inf), len(bounds)

    def resume(self, root: float | None, unsettled: float, bound: float) -> None:
        """Takes over what an earlier run has proven."""
        self.root, self.unsettled, self._everywhere = root, unsettled, bound
        self._sources[bound] = "the run that made the checkpoint"

    @property
    def node_cutoff(self) -> float:
        """The bound above which work on a node stops."""
        return self.cutoff if self._prune else math.inf

    @property
    def node_is_closed(self) -> bool:
        """Whether the bound of the node in hand has passed the cutoff, or is infinite."""
        return self.node > self.node_cutoff or self.node == math.inf

    @property
    def overall(self) -> float:
        """A lower bound on all solutions."""
        return self.overall_from(self._proven)

    @property
    def _proven(self) -> float:
        return max(self._everywhere, min(self.node, self.open))

    def why_above(self, value: float) -> str:
        """Why the overall bound is above this value of a restricted master. Empty if it is not."""
        proven, value = self._proven, value + _LP_SLACK * self.tolerance
        if self.overall <= value:
            return ""
        if proven <= value:
            return "it is rounded up, as the costs of all solutions are multiples of one step"
        if proven < math.inf and proven in self._sources:
            return f"it comes from {self._sources[proven]}"
        if not value < self._latest <= self.cutoff:
            return "that master's node is closed, and no open node has so low a bound"
        return (
            "pricing has proven it, and this master is looser, by a box on its duals, "
            "artificial variables, columns with cycles or dropped cuts"
        )

    def meets(self, bound: float) -> bool:
        """Whether the incumbent is as cheap as the value or the bound of a solved LP."""
        slack = min(_LP_SLACK * self.tolerance, max(self.tolerance, self._resolution))
        # However wide the tolerance, a solution that is better by a full step counts.
        return self.objective <= bound + min(slack, self.step / 2 or math.inf)

    def leave_unsettled(self, bound: float) -> None:
        """Gives up on solutions that cost at least ``bound``, which then limits the proof."""
        self.unsettled = min(self.unsettled, bound)

    @property
    def cutoff(self) -> float:
        """The cost above which a solution is of no interest, by the incumbent or by the user."""
        improvement = max(self.step - self.tolerance, self.tolerance)
        leeway = max(self.tolerance, _ROUNDING * self._user_cutoff)
        return min(self.objective - improvement, self._user_cutoff + leeway)

    def overall_from(self, bound: float) -> float:
        """Turns a bound on the solutions below the cutoff into one on all solutions."""
        bound = min(bound, self.unsettled)
        if self.step:
            limit = min(bound - self.tolerance, self._user_cutoff + self.tolerance)
            if _STEP_MARGIN * _ROUNDING * limit < self.step:
                bound = round(math.ceil(limit / self.step) * self.step, 9)
            else:
                # At this size rounding hides the step.
                bound = min(bound * (1 - _ROUNDING), self._user_cutoff)
        else:
            if self.tolerance > self._resolution:
                # What the user's cutoff has pruned lay above it by the tolerance.
                lowered = min(bound, self.objective - self.tolerance) - self.tolerance
                return max(0.0, min(lowered, self._user_cutoff))
            bound = min(bound, self._user_cutoff)
        return self.objective if bound >= self.objective - self.tolerance else bound

    def why_unproven(self, bound: float) -> str:
        """Why a search that has run to its end has proven no more than ``bound``."""
        if self._user_cutoff < min(self.objective, self.unsettled):
            return f"no solution costs {self._user_cutoff:.12g} or less"
        if self.objective == math.inf:
            return "floating-point precision cannot settle whether there is a solution"
        return (
            "floating-point precision cannot support a proof at this range of numbers: "
            f"a solution may be cheaper by up to {self.objective - bound:.3g}"
        )
