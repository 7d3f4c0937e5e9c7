"""The subproblem of Benders decomposition under a tariff: the least length that a fleet drives."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

import attrs
import numpy as np

from bp.colgen.loop import ColumnGeneration, Relaxation
from bp.routing.dual_guess import guess_duals
from bp.routing.fractional import Fractional
from bp.routing.state import SearchState
from bp.runtime.bounds import Bounds
from bp.runtime.run import Run
from bp.variants.classic import Classic
from masters import ArcRow, Formulation, MasterSolution
from masters.bounds.total_length import Proposal, TotalLength
from pricing import Columns
from pricing.arrays import Floats

#: A round of tightening must close this share of what is to spare for another to follow: without
#: the bands, and with them.
_LOOSE_GAIN, _BANDED_GAIN = 0.1, 0.05
#: An LP ends above this multiple of the room of the bands. Without them, also of the incumbent.
_LOOSE_MARGIN, _BANDED_MARGIN = 1.12, 1.04
#: A slow LP also ends once its bound cuts off the proposal, and is within this share of the
#: master's value in its present box.
_NEAR = 0.03
#: How often the LP of one fleet is set up.
_MOST_RETURNS = 3
#: The work of pricing a network that the fleet does not use: at least, and as a share of the LP's.
_LIFTING_WORK, _LIFTING_SHARE = 0.03, 0.05


class _NearEnough(Exception):
    """The rest of an LP would add little to its cut."""


class LeastLength:
    """The LP of the least total length, for given numbers of routes.

    Its networks are the types of ``TotalLength.by_length``. ``spent`` is told of all its work.
    """

    def __init__(
        self, real: SearchState, fleets: TotalLength, spent: Callable[[float], None]
    ) -> None:
        formulation, self._spent = Formulation(fleets.by_length()), spent
        settings = attrs.evolve(real.settings, cutoff=None, elementary=False)
        self._state = state = SearchState(formulation, Run(settings, real.run.clock))
        #: For each band, the network of its type without a limit on the length.
        self._loose = [len(fleets.bands) + band.type for band in fleets.bands]
        routes = real.pricers.columns_of(real.incumbent.routes or ())
        types = tuple(sorted(set(self._loose)))
        plan = state.pricers.cheapest_columns([(types, _paths(routes))])
        self._generation = ColumnGeneration[MasterSolution](
            state.lp,
            guess_duals=lambda: guess_duals(state.master, plan),
            pause=self._between_iterations,
        )
        self._classic, self._length = Classic(state), float(plan.costs.sum())
        self._arcs = state.pricers.state().arcs
        self._paths = [*_paths(plan), *_paths(real.master.columns)]
        self._counted = self._gain = self._bound = self._room = 0.0
        #: The rows on the number of routes by network, and what the last solve gave under them.
        self._counts: dict[int, ArcRow] = {}
        self._last: Relaxation[MasterSolution] | None = None
        self._tried: list[dict[int, ArcRow]] = []

    def cut(self, proposal: Proposal) -> tuple[float, Floats] | None:
        """A constant and a rate for the routes of each network, which together bound the length.

        This is the Lagrangian bound as a function of the counts: each route's length is at least
        what the other rows pay it, plus the dual of its count and the least reduced cost. None if
        the proposal is not likely to be cut off.
        """
        state, master = self._state, self._state.master
        if not any(proposal.counts) or (cutoff := self._prepare(proposal)) is None:
            return None
        state.run.bounds = state.bounds = Bounds(cutoff)
        state.bounds.set_precision(unit=master.unit, resolution=math.inf, step=0.0)
        started, counts = state.run.work, self._counts
        self._last, self._room = None, proposal.banded_room if self._is_banded else proposal.room
        with suppress(_NearEnough):
            self._last = self._generation.solve()
        if (best := self._generation.best) is None:
            self._pause()
            return None
        self._gain, self._bound = best.bound - self._bound, best.bound
        positions = [master.rows.rows.index(row) for row in counts.values()]
        rates, others = np.full(len(self._arcs), -math.inf), best.point.copy()
        rates[list(counts)] = best.point[positions] + best.least[list(counts)]
        others[positions] = 0
        self._lift(rates, others, _LIFTING_WORK + _LIFTING_SHARE * (state.run.work - started))
        self._pause()
        return master.dual_value(others), rates

    def _prepare(self, proposal: Proposal) -> float | None:
        """Sets up the next LP that may cut off a proposal, and gives the value that is enough.

        The first LP for some numbers of vehicles is without bands, and so serves all their bands.
        """
        loose = _rows(Counter(np.repeat(self._loose, proposal.counts).tolist()))
        if is_new := loose not in self._tried:
            self._change_fleet(loose)
        if is_new or (self._counts == loose and self._tighten(proposal.room, _LOOSE_GAIN)):
            return _LOOSE_MARGIN * max(self._length, proposal.room)
        banded, room = _rows(+Counter(dict(enumerate(proposal.counts)))), proposal.banded_room
        if self._counts != banded:
            if goes_on := self._tried.count(banded) < _MOST_RETURNS:
                self._change_fleet(banded)
        elif self._last:
            goes_on = self._tighten(room, _BANDED_GAIN)
        else:
            # The last LP had ended early, and the proposal has bought more room since.
            goes_on = self._bound < _BANDED_MARGIN * room and self._gain > 0
        return _BANDED_MARGIN * room if goes_on else None

    def _lift(self, rates: Floats, duals: Floats, work: float) -> None:
        """Fills in the rates of the other bands of the types in use, and of the other types."""
        state, used = self._state, rates > -math.inf
        loose = np.array([*self._loose, *sorted(set(self._loose))])
        wanted = np.isin(loose, loose[used]) | (loose == np.arange(len(loose)))
        paid = state.master.rows.for_pricing(duals, 1.0)
        ceiling = rates.max() + self._length / sum(row.lower for row in self._counts.values())
        for k in np.flatnonzero(wanted & ~used).tolist():
            labeller = state.pricers.labellers[k]
            closed, labeller.arcs = labeller.arcs, self._arcs[k]
            with state.run.clock.spending("pricing"):
                budget = state.run.budget(work)
                priced = labeller.price(paid[k], ceiling=ceiling, most=1, budget=budget)
            rates[k], labeller.arcs = priced.bound, closed
            state.pricers.work += priced.work

    def _change_fleet(self, counts: dict[int, ArcRow]) -> None:
        """The paths so far go to each network in use, and the others are not priced."""
        state, master, pricers = self._state, self._state.master, self._state.pricers
        every = np.ones((state.formulation.size,) * 2, dtype=bool)
        for k, (labeller, arcs) in enumerate(zip(pricers.labellers, self._arcs, strict=True)):
            labeller.arcs = arcs if k in counts else arcs.without(every)
        # Without routes to single orders a short band may have no column, and its dual no limit.
        alone = ((order,) for order in range(1, master.partition_size + 1))
        paths = list(dict.fromkeys([*_paths(master.columns), *self._paths, *alone]))
        master.keep_rows(np.array([row not in self._counts.values() for row in master.rows.rows]))
        master.keep_columns(np.isin(master.columns.networks, list(counts)))
        master.add_rows(list(counts.values()))
        columns = pricers.cheapest_columns(((k,), paths) for k in counts)
        master.add_columns(columns.take(pricers.admits(columns)))
        self._counts, self._paths, self._bound = counts, [], -math.inf
        self._tried.append(counts)
        state.lp.centre = None

    def _tighten(self, room: float, least_gain: float) -> bool:
        """Adds capacity cuts and forbids cycles, if that may raise the LP above ``room``."""
        state, last = self._state, self._last
        if last is None or least_gain * (room - last.solution.value) > self._gain:
            return False
        with state.run.clock.spending("cuts"):
            cuts = list(self._classic.separate(Fractional(state, last.solution)))
        if cuts:
            state.master.add_rows(cuts)
        return state.forbid_cycles(last.solution, state.settings.max_ng_size) or bool(cuts)

    @property
    def _is_banded(self) -> bool:
        return min(self._counts) < len(self._loose)

    def _between_iterations(self, solution: MasterSolution, _stalls: int) -> None:
        """Any duals give a cut, so a slow LP need not be solved to the end."""
        self._pause()
        best = self._generation.best
        enough = max((1 + _NEAR) * self._room, (1 - _NEAR) * solution.value)
        if best and best.bound > enough and self._state.pricers.is_slow:
            raise _NearEnough

    def _pause(self) -> None:
        work, self._counted = self._state.run.work - self._counted, self._state.run.work
        self._spent(work)


def _rows(fleet: Counter[int]) -> dict[int, ArcRow]:
    return {k: ArcRow("branch", (0,), n, n, networks=(k,)) for k, n in fleet.items()}


def _paths(columns: Columns) -> list[tuple[int, ...]]:
    return [column.path for column in columns]
