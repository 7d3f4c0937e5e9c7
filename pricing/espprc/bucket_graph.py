"""A network as the compiled labeller holds it at one node, and the requests that it takes."""

import math

import numpy as np
from numpy.typing import NDArray

from pricing import _core
from pricing.arrays import Floats, Ints, Mask
from pricing.cancellation import current_token
from pricing.columns import Columns
from pricing.duals import Duals
from pricing.espprc.ng_neighbourhoods import Neighbourhoods
from pricing.espprc.options import LabellerOptions
from pricing.evaluator import Evaluator
from pricing.networks.arcs import Arcs
from pricing.networks.compiling import WORK_UNIT, compiled, reserve_for
from pricing.networks.network import Network
from pricing.resources import Declaration
from pricing.stages import Budget

#: The size of a Move in pricing/native/labelling/graph.hpp.
_MOVE_BYTES = 48
#: The buckets of a vertex. Fewer leave many arcs within a level, and more are mostly empty.
_FEWEST_LEVELS, _MOST_LEVELS = 64, 256


class BucketGraph:
    """The arcs that fixing and branching have left, the ng-neighbourhoods, and the midpoint."""

    def __init__(self, network: Network, near: Neighbourhoods, options: LabellerOptions) -> None:
        self.token = current_token()
        self.token.enforce()
        self.network, self.options = network, options
        self.declared = [declaration for _, declaration in network.ranked]
        #: The two vertices of each request.
        self.pairs = [pair for declaration in self.declared for pair in declaration.pairs]
        self._extensions = [each.extension and each.extension() for each in self.declared]
        self.core = compiled(network, extensions=self._extensions)
        extended = any(declaration.extension for declaration in self.declared)
        self._evaluator = Evaluator(network) if extended else None
        reserve_for(network, per_pair=0, per_arc=_MOVE_BYTES)
        self._arcs = Arcs(*self.core.arcs())
        self._symmetric = options.symmetry and options.bidirectional and network.symmetric
        self._midpoint = 0.5
        self._levels = level_count(self.declared[0], self._arcs) if options.buckets else 1
        self._neighbourhoods = near
        self.core.set_neighbours(near.members)

    @property
    def arcs(self) -> Arcs:
        return self._arcs

    @arcs.setter
    def arcs(self, arcs: Arcs) -> None:
        if arcs is not self._arcs:
            self.core.set_arcs(arcs.ends, arcs.windows)
            self._arcs = arcs

    @property
    def neighbourhoods(self) -> Neighbourhoods:
        return self._neighbourhoods

    @neighbourhoods.setter
    def neighbourhoods(self, neighbourhoods: Neighbourhoods) -> None:
        if neighbourhoods is not self._neighbourhoods:
            self.core.set_neighbours(neighbourhoods.members)
            self._neighbourhoods = neighbourhoods

    @property
    def search_bytes(self) -> int:
        """The memory that a search needs before its first label: reduced costs, and its moves."""
        directions = 1 if self._symmetric and self._arcs.reversible else 2
        return 16 * self.network.size**2 + _MOVE_BYTES * directions * len(self._arcs)

    def columns(self, starts: NDArray[np.int64], vertices: Ints) -> Columns:
        """The paths with their costs, which are infinite for those that a resource forbids."""
        costs, _ = self.core.evaluate(starts, vertices)
        costs += self.network.fixed_cost
        if self._evaluator is not None:
            for k in np.flatnonzero(np.isfinite(costs)):
                costs[k] = self._evaluator.cost(vertices[starts[k] : starts[k + 1]].tolist())
        return Columns(starts, vertices, costs, np.full(len(costs), self.network.index, np.int32))

    def admits(self, columns: Columns) -> Mask:
        """Which of the columns the current arcs and neighbourhoods still allow."""
        return self.core.admits(columns.starts, columns.vertices).astype(bool)

    def reduced_costs(self, duals: Duals) -> Floats:
        """The reduced cost of each arc, with the fixed cost on those out of the depot."""
        cost = self.network.cost
        if duals.arcs.shape != cost.shape:
            raise ValueError(f"duals for {len(duals.arcs)} vertices on a network of {len(cost)}")
        if duals.cost_weight != 1:
            cost = np.multiply(cost, duals.cost_weight, out=cost.copy(), where=np.isfinite(cost))
        reduced = cost - duals.arcs
        if duals.cuts.prizes.any():
            reduced -= duals.cuts.prizes
        reduced[0] += duals.cost_weight * self.network.fixed_cost
        if self.pairs:
            # The master splits a request's dual between its stops at will. Even shares change no
            # route's total, and make paths comparable whatever requests they have open.
            pickups, deliveries = np.transpose(self.pairs)
            earned = np.nan_to_num(duals.arcs[0] + duals.arcs[:, 0], posinf=0.0, neginf=0.0)
            excess = (earned[pickups] - earned[deliveries]) / 2
            reduced[:, pickups] += excess
            reduced[:, deliveries] -= excess
        # A route and its reverse have one reduced cost, so their mean is that too.
        return (reduced + reduced.T) / 2 if self.mirrors(duals) else reduced

    def noise(self, columns: Columns) -> float:
        """A reduced cost this near to the ceiling may be that of a column which the master has."""
        return max(self.options.negligible, 1e-6 * float(np.abs(columns.costs).max(initial=0)))

    def mirrors(self, duals: Duals) -> bool:
        """Whether a backward label is a forward label that is read from the other end."""
        reversible = self._arcs.reversible and duals.reversible and duals.cuts.has_backward_form
        return self._symmetric and reversible

    def request(self, duals: Duals, resources: list[int], budget: Budget) -> _core.Request:
        """Asks for exact labelling on these resources, by their positions in ``declared``."""
        self.token.reserve(self.search_bytes)
        for declared, extension in zip(self.declared, self._extensions, strict=True):
            if declared.take_duals:
                declared.take_duals(extension, duals)
        options, request = self.options, _core.Request(self.token)
        request.resources, request.cost_weight = resources, duals.cost_weight
        request.levels, request.bucketed = self._levels, True
        two_way = options.bidirectional and duals.cuts.only_penalties
        request.midpoint = self._midpoint if two_way and not self.network.one_way else 1.0
        request.midpoint *= not (two_way and self.declared[0].backward_first)
        joins = duals.cuts.has_backward_form and not self.network.one_way
        request.finish_forward = not (
            joins and all(self.declared[k].joins_exactly for k in resources)
        )
        request.symmetric = self.mirrors(duals)
        request.completion_bounds = options.completion_bounds
        request.weed_from = options.weed_from
        request.vectorised, request.parallel = options.vectorised, options.parallel
        request.seconds, request.work_limit = budget.seconds, budget.work / WORK_UNIT
        return request

    def move_midpoint(self, imbalance: float) -> None:
        """Shifts the midpoint away from the direction that took ``imbalance`` times the work."""
        if self.options.moving_midpoint and abs(math.log(imbalance)) > 0.2:
            step = min(0.05, 0.03 * abs(math.log(imbalance)))
            self._midpoint = min(0.9, max(0.1, self._midpoint + (-step if imbalance > 1 else step)))


def nearness(network: Network) -> Floats:
    """How near vertices are, by cost and else by the main resource."""
    return network.cost + network.ranked[0][1].use * 1e-9


def level_count(main: Declaration, arcs: Arcs) -> int:
    """Enough levels of the main resource that few arcs stay within one."""
    start, end = main.windows[0][0]
    uses = main.use[arcs.ends[:, 0], arcs.ends[:, 1]]
    short = np.quantile(uses[uses > 0], 0.01) if uses.any() else math.inf
    return int(np.clip((end - start) / short, _FEWEST_LEVELS, _MOST_LEVELS))
