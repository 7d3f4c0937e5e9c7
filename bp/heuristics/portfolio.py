"""Sharing the work out among the heuristics."""

import math
import random
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Protocol

import attrs
import numpy as np

from bp.colgen.loop import ColumnGeneration, Relaxation
from bp.extensions import Heuristic
from bp.heuristics.diving import Trail, dive
from bp.heuristics.pyvrp.local_search import LocalSearch
from bp.heuristics.restricted_mip import select_among
from bp.heuristics.ruin_recreate import RuinRecreate
from bp.routing.fractional import Fractional
from bp.routing.state import SearchState
from masters import ArcRow, MasterSolution
from masters.rows import is_cut
from pricing import Column, Columns, Rank1Cut
from pricing.resources.implied_sums import own_loads

#: The used routes that are kept for the master's MIP, and the most that it is given from one list.
_MOST_MIP_COLUMNS, _MOST_PRICED, _MIP_NODES = 5000, 2500, 100
#: The MIP goes on to routes that were never used if it has this share of its work left.
_EASY_MIP = 0.7
#: The share of the work that the MIP gets at first, and its least turn.
_MIP_SHARE, _LEAST_MIP = 0.1, 0.1
#: The features that the translation to PyVRP keeps, or can leave to the checker.
_IN_PYVRP = frozenset(
    {
        *("capacity", "products", "windows", "mixed_fleet", "open_routes", "split_orders"),
        *("penalties", "tariff", "rest", "max_leg", "max_driving", "stations", "forbidden_arcs"),
        *("release", "resources", "constraints", "variables"),
        *("depots", "shifts", "max_duration", "own_matrices", "allowed_types"),
        *("pickups", "backhauls"),
    }
)
#: Of those, the ones on which ruin and recreate does better.
_BETTER_WITHOUT_PYVRP = frozenset({"resources", "products", "tariff", "split_orders"})
#: On the others, each finds plans that the other misses. They share the turns from this much work.
_BOTH_FROM = 1.5
#: Ruin and recreate's work before the first LP: for each pair of orders, and at most. Where pricing
#: is quick it gets only a share of that, as the relaxation soon has better advice.
_FIRST_WORK, _MOST_FIRST_WORK, _QUICK_SHARE = 3e-4, 3.0, 0.25
#: The most work before its best plan is offered to the incumbent.
_INSTALMENT = 0.25
#: The routes of its pool that the master gets, for each order.
_POOLED = 3
#: The plans that are drawn from a relaxation whose columns are parts of routes, at each turn.
_SKETCHES = 5
#: How a share changes after a success and after a failure, and the range of its weight.
_REWARD, _FORFEIT, _WEIGHTS = 1.6, 0.8, (0.35, 3.0)
#: A dive that is cut short finds little, so it may take this many times what it is owed, or this
#: share of the run's work.
_OVERDRAFT, _DIVE_SHARE = 10, 0.6
#: The further share that dives get where no proof is in reach, from this relative gap on.
_FAVOURED_SHARE, _WIDE_GAP = 1.0, 0.05
#: The last steps of a dive, as a share of all, are rounded. That gets a share of the dive's work.
_DEEP_SHARE, _ROUNDING_SHARE, _LEAST_ROUNDING = 0.4, 0.2, 0.1
#: A heuristic waits until it is owed this share of all that it has spent.
_LEAST_TURN = 0.25


@attrs.define(eq=False)
class _Account:
    """A heuristic runs whenever it has had less than its share of all work, by a useful amount.

    The share grows when it finds something, and shrinks when it does not.
    """

    run: Heuristic
    share: float
    least: float
    weight: float = 1.0
    credit: float = 0.0
    spent: float = 0.0


class Delegate(Protocol):
    """Other processes, which can take the turns of local search."""

    def is_free(self) -> bool:
        """Whether one of them has nothing better to do."""

    def search(self, work: float, near: MasterSolution | None = None) -> None:
        """Has them call ``Heuristics.take_turn``, now or later."""


class Heuristics:
    """The primal heuristics of one search.

    Parameters
    ----------
    state
        The search, whose incumbent they improve.
    generation
        The column generation that dives use.
    own
        A user's heuristics, which get a share of the work like the others.
    """

    def __init__(
        self,
        state: SearchState,
        generation: ColumnGeneration[MasterSolution],
        own: Sequence[Heuristic],
    ) -> None:
        self._state, self._generation = state, generation
        settings = state.settings
        instance, implied = state.formulation.instance, state.formulation.orders.implied
        self._local_search = LocalSearch(instance, settings.seed, own_loads(instance, implied))
        self._iteration_work = 6e-4 * (1 + len(state.formulation.networks) / 8)
        self._once_used: dict[Column, None] = {}
        self._paid_until = 0.0
        self._rng = random.Random(settings.seed)
        features = instance.features
        if all(each.is_only_loads for each in implied):
            features -= {"resources"}
        self._beyond_pyvrp = not features <= _IN_PYVRP - _BETTER_WITHOUT_PYVRP
        replaced = self._beyond_pyvrp and settings.ruin_recreate
        self._by_pyvrp = settings.local_search and features <= _IN_PYVRP and not replaced
        self._local = _Account(self._search_locally, settings.heuristic_share, 0.05)
        self._diving = _Account(self._dive, 0.08, 0.15)
        accounts = [
            (self._by_pyvrp or self._needs_ruin_recreate(), self._local),
            (settings.diving, self._diving),
            (settings.master_mip, _Account(self._select, _MIP_SHARE, _LEAST_MIP)),
        ]
        self._accounts = [_Account(heuristic, 0.1, 0.0) for heuristic in own]
        self._accounts += [account for enabled, account in accounts if enabled]
        self.delegate: Delegate | None = None

    def skip(self, work: float) -> None:
        """Gives the heuristics no share of this much of the run's work."""
        self._paid_until += work

    def favour_dives(self, value: float) -> None:
        """Gives dives more of the work, the further the incumbent is above the LP's ``value``."""
        objective, account = self._state.bounds.objective, self._diving
        width = min(1.0, max(0.0, 1 - value / objective) / _WIDE_GAP) if objective > 0 else 0.0
        earned = self._state.run.work - self._paid_until
        account.credit += _FAVOURED_SHARE * min(1.0, account.weight) * width * earned

    def start(self) -> None:
        """Gives the master its first columns: a route to each order, and a first solution."""
        state = self._state
        parts = [state.pricers.cheapest_columns(state.formulation.first_paths())]
        size = state.formulation.orders.count + 1
        with state.run.clock.spending("heuristics"):
            if self._by_pyvrp:
                parts += self._local_search_columns(2 * size)
            if self._needs_ruin_recreate():
                share = 1.0 if state.formulation.slow_pricing else _QUICK_SHARE
                self._ruin_and_recreate(share * min(_FIRST_WORK * size**2, _MOST_FIRST_WORK))
                parts.append(self._pooled_columns())
        parts.append(state.pricers.columns_of(state.incumbent.routes or ()))
        state.master.add_columns(Columns.joined(parts[::-1]))

    def improve(self, relaxation: Relaxation[MasterSolution], *, last_call: bool = False) -> None:
        """Runs the heuristics that are due, or on the ``last_call`` all of them."""
        state = self._state
        self.remember(relaxation.solution.columns)
        self._pay()
        for account in self._accounts:
            if state.bounds.node > state.bounds.cutoff:
                break
            # The others work on the master, and what they find is wanted at once.
            if account is self._local and self._hand_over(relaxation.solution):
                continue
            urgent = last_call or (state.bounds.cutoff == math.inf and account.spent == 0)
            if account.credit >= account.least or urgent:
                view = Fractional(state, relaxation.solution, relaxation.duals)
                self._take(account, partial(account.run, view))

    def advance(self, near: MasterSolution | None) -> None:
        """Gives local search alone what it is owed, while the master is not yet solved."""
        self._pay()
        is_due = self._local in self._accounts and self._local.credit >= self._local.least
        if not self._hand_over(near) and is_due:
            self._take(self._local, partial(self._search_near, near))

    def _pay(self) -> None:
        earned, self._paid_until = self._state.run.work - self._paid_until, self._state.run.work
        for account in self._accounts:
            account.credit += account.share * account.weight * earned

    def _hand_over(self, near: MasterSolution | None) -> bool:
        """Gives the turn of local search to another process, if one is free."""
        if delegate := self._free_delegate():
            delegate.search(max(self._local.credit, 0.0), near)
            self._local.credit = min(self._local.credit, 0.0)
        return delegate is not None

    def _take(self, account: _Account, turn: Callable[[float], None]) -> None:
        """Runs a heuristic for what it is owed, which earns the others nothing."""
        run, bounds = self._state.run, self._state.bounds
        before, objective = run.work, bounds.objective
        with run.clock.spending("heuristics"):
            turn(max(account.credit, account.least))
        account.credit -= run.work - before
        account.spent += run.work - before
        account.least = max(account.least, _LEAST_TURN * account.spent)
        weight = account.weight * (_REWARD if bounds.objective < objective else _FORFEIT)
        account.weight = min(max(weight, _WEIGHTS[0]), _WEIGHTS[1])
        self._paid_until += run.work - before

    def search(self, work: float) -> None:
        """Spends ``work`` on the heuristics that need no relaxation."""
        if delegate := self._free_delegate():
            delegate.search(work)
        else:
            self._search(work)

    def take_turn(self, work: float, near: MasterSolution | None) -> Columns:
        """Searches for another process, and gives the columns for that one to ``remember``."""
        kept, self._once_used = self._once_used, {}
        self._search_near(near, work)
        found, self._once_used = Columns.of(self._once_used), kept
        return found

    def _free_delegate(self) -> Delegate | None:
        """Without a cutoff the search can do little, so it does not go on before they have run."""
        searches = self._by_pyvrp or self._needs_ruin_recreate()
        wanted = searches and self._state.bounds.cutoff < math.inf
        return self.delegate if wanted and self.delegate and self.delegate.is_free() else None

    def _search(self, work: float) -> None:
        with self._state.run.clock.spending("heuristics"):
            if self._by_pyvrp and self._needs_ruin_recreate():
                work /= 2
            if self._by_pyvrp:
                self._local_search_columns(int(work / self._iteration_work))
            if self._needs_ruin_recreate():
                self._ruin_and_recreate(work)

    def remember(self, columns: Columns) -> None:
        """Keeps the latest elementary columns for the master's MIP."""
        elementary = columns.take(columns.elementary(self._state.formulation.orders.groups))
        for column in elementary:
            self._once_used.pop(column, None)
            self._once_used[column] = None
        for stale in list(self._once_used)[:-_MOST_MIP_COLUMNS]:
            del self._once_used[stale]

    def _search_locally(self, solution: Fractional, work: float) -> None:
        self._search_near(solution.master_solution, work)

    def _search_near(self, lp: MasterSolution | None, work: float) -> None:
        formulation = self._state.formulation
        # Local optima lie far apart, and the relaxation points to other ones.
        if lp and self._needs_ruin_recreate():
            for _ in range(_SKETCHES):
                self._ruin_recreate.suggest(formulation.sampled(lp.columns, lp.values, self._rng))
        self._search(work)
        if self._needs_ruin_recreate():
            self.remember(self._pooled_columns())

    def _needs_ruin_recreate(self) -> bool:
        state = self._state
        is_hard = state.incumbent.routes is None or state.run.work > _BOTH_FROM
        return state.settings.ruin_recreate and (self._beyond_pyvrp or (self._by_pyvrp and is_hard))

    @cached_property
    def _ruin_recreate(self) -> RuinRecreate:
        # It takes much memory and time to set up, so a run that is to stop must not begin to.
        self._state.run.clock.remaining()
        formulation, settings = self._state.formulation, self._state.settings
        return RuinRecreate(formulation.instance, settings.seed, settings.solver, formulation)

    def _ruin_and_recreate(self, work: float) -> None:
        """In instalments, so that a solution is on record as soon as there is one."""
        search = self._ruin_recreate
        self._state.run.statistics.ruin_recreates += 1
        instalments, until = math.ceil(work / _INSTALMENT), search.work + work
        for _ in range(instalments):
            self._exchange_plans(min(_INSTALMENT, until - search.work))

    def _exchange_plans(self, work: float) -> None:
        """Gives ruin and recreate the incumbent and some work, and takes its best plan."""
        state, search = self._state, self._ruin_recreate
        before, known = search.work, state.incumbent.routes
        best = search.run(work, state.run.clock.remaining(), known)
        state.run.count(search.work - before)
        if best is not None and best != known and state.incumbent.offer(best, "ruin and recreate"):
            self.remember(state.pricers.columns_of(best))

    def _pooled_columns(self) -> Columns:
        """The routes of ruin and recreate's best plans, if the master's columns are routes."""
        formulation = self._state.formulation
        if not formulation.columns_are_routes:
            return Columns.of()
        routes = self._ruin_recreate.pooled(_POOLED * formulation.orders.count)
        return self._state.pricers.cheapest_columns(
            (networks, [route.path for route in routes if route.network == vehicle])
            for vehicle, networks in enumerate(formulation.fleets)
        )

    def _local_search_columns(self, iterations: int) -> list[Columns]:
        state = self._state
        state.run.statistics.local_searches += 1
        found = self._local_search.run(
            iterations,
            state.run.clock.remaining(),
            state.incumbent.routes,
            lambda made: state.run.pulse(made * self._iteration_work),
        )
        state.run.count(iterations * self._iteration_work)
        if found:
            state.incumbent.offer(found[0], "local search")
        columns = [state.pricers.columns_of(routes) for routes in found]
        self.remember(Columns.joined(columns))
        return columns

    def _dive(self, solution: Fractional, work: float) -> None:
        state = self._state
        before = state.run.work
        state.run.statistics.dives += 1
        trail = dive(state, self._generation, max(_OVERDRAFT * work, _DIVE_SHARE * before))
        if self._needs_ruin_recreate() and not state.bounds.node_is_closed:
            self._round(trail, _LEAST_ROUNDING + _ROUNDING_SHARE * (state.run.work - before))

    def _round(self, trail: Trail, work: float) -> None:
        """Has ruin and recreate complete the last steps of a dive."""
        state, formulation, search = self._state, self._state.formulation, self._ruin_recreate
        deep = trail.solutions[-math.ceil(_DEEP_SHARE * len(trail.solutions)) :]
        sketches = [formulation.sampled(lp.columns, lp.values, self._rng) for lp in deep]
        routes = [
            Column(column.path, column.cost, formulation.subproblems[column.network].vehicle)
            for column in (trail.columns if formulation.columns_are_routes else ())
        ]
        self._exchange_plans(0.0)
        before = search.work
        search.round(sketches, routes, work, state.run.clock.remaining())
        state.run.count(search.work - before)
        self._exchange_plans(0.0)

    def _select(self, solution: Fractional, work: float) -> None:
        """A MIP over the routes that LPs and plans have used, and if that is easy over others too.

        Those routes make far better plans than as many of least reduced cost.
        """
        state, formulation = self._state, self._state.formulation
        state.run.statistics.master_mips += 1
        pools = [pool.shortlist or pool.routes for pool in state.pricers.pools or ()]
        cuts = [
            row.with_full_memory(formulation.size) if isinstance(row, Rank1Cut) else row
            for row in state.master.rows.rows
            if type(row) in (Rank1Cut, ArcRow) and is_cut(row)
        ]
        until = state.run.work + work
        columns = dict.fromkeys(state.pricers.columns_of(state.incumbent.routes or ()))
        for more in Columns.of(self._once_used), Columns.joined([state.master.columns, *pools]):
            favoured = len(columns)
            columns |= dict.fromkeys(self._best_priced(more, solution))
            finished = select_among(
                state,
                Columns.of(columns),
                formulation.rows(),
                _MIP_NODES,
                "master MIP",
                work=until - state.run.work,
                favoured=favoured,
                cuts=cuts,
            )
            if not finished or until - state.run.work < _EASY_MIP * work:
                return

    def _best_priced(self, columns: Columns, solution: Fractional) -> Columns:
        columns = columns.take(columns.elementary(self._state.formulation.orders.groups))
        costs = np.zeros(len(columns))
        for network in np.unique(columns.networks):
            own = columns.networks == network
            costs[own] = solution.pricing_duals[network].reduced_costs(columns.take(own))
        return columns.take(np.argsort(costs, kind="stable")[:_MOST_PRICED])
