"""The pricing problem of a routing master: an ESPPRC on each network."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import attrs
import numpy as np

from bp.colgen.protocols import PricingResult
from bp.routing.answers import Answers
from bp.routing.column_archive import ColumnArchive
from bp.routing.knapsack_bounds import KnapsackBounds
from bp.routing.partial_pricing import PartialPricing
from bp.routing.surveys import Call, Surveys
from bp.settings import Settings
from instances import Route
from masters import ArcRow, Master, MasterSolution
from masters.formulations.set_partitioning import Paths
from masters.rows import BlockRow, Row
from pricing import Budget, Column, Columns, Duals, Labeller, LabellerOptions, Neighbourhoods, Stage
from pricing.arrays import Floats, Mask, floats
from pricing.cancellation import current_token, reserve_matrices
from pricing.espprc.ng_neighbourhoods import first_neighbourhoods
from pricing.espprc.options import TunedOptions
from pricing.gauges import GaugedDuals, price_gauged
from pricing.inspection import RoutePool
from pricing.networks.arcs import Arcs
from pricing.pricer import Priced, Pricer, PricerMaker
from pricing.user_pricers import CheckedPricers

_T = TypeVar("_T")
#: From this many networks on, they share their columns and take turns.
_MANY = 4
#: In the master's unit: a reduced cost that the loop may not count as negative.
_NEGLIGIBLE = 1e-6
#: After one network's full search has found a column, the next may take this share of its work.
_FOLLOW_UP = 0.5
#: The work that one of many networks gets before the others have been asked.
_FIRST_TRY = 0.1


@attrs.frozen(eq=False)
class PricersState:
    arcs: tuple[Arcs, ...]
    neighbourhoods: tuple[Neighbourhoods, ...]
    pools: tuple[RoutePool, ...] | None


class Pricers:
    """A labeller for each network, which ``pools`` replace once the routes are enumerated."""

    def __init__(
        self, master: Master, settings: Settings, makers: Sequence[PricerMaker] = ()
    ) -> None:
        self._master, formulation = master, master.formulation
        self._formulation, self._threads = formulation, settings.threads
        #: Whether workers may take the run's other threads for a while.
        self._shares_threads = current_token().threads > 1
        shared = set(attrs.fields_dict(LabellerOptions)) & set(attrs.fields_dict(Settings))
        options = TunedOptions(
            **{name: getattr(settings, name) for name in shared},
            parallel=settings.threads > len(formulation.networks),
            eager=True,
            negligible=_NEGLIGIBLE * formulation.scale.unit,
        )
        orders = formulation.orders
        reserve_matrices(3.2, len(orders))
        nearest = first_neighbourhoods(orders, formulation.networks, settings.ng_size)
        self.labellers = [
            Labeller(network, nearest, options, elementary=settings.elementary)
            for network in formulation.networks
        ]
        self._pricers = [
            CheckedPricers([make(each.network) for make in makers], each) if makers else each
            for each in self.labellers
        ]
        self.pools: tuple[RoutePool, ...] | None = None
        self.work = 0.0
        self._surveys = Surveys(self.labellers, self._pricers)
        self._archive = ColumnArchive()
        self._many = formulation.columns_are_routes and len(self.labellers) >= _MANY
        prices = [max(n.fixed_cost, formulation.scale.route_cost) for n in formulation.networks]
        self._turns = PartialPricing(floats(prices), many=self._many)
        self.knapsacks = KnapsackBounds(formulation)
        self._worthwhile = 1e-5 * formulation.scale.route_cost

    @property
    def by_inspection(self) -> bool:
        """Whether the routes have been enumerated."""
        return bool(self.pools)

    @property
    def is_slow(self) -> bool:
        """Whether labelling is slow enough that the heuristic stages often miss columns."""
        return not self.pools and (self._formulation.slow_pricing or self.any_guided)

    @property
    def any_guided(self) -> bool:
        """Whether some network is priced under completion bounds."""
        return not self.pools and any(each.guided for each in self.labellers)

    def least_total(self, bounds: Floats, cutoff: float) -> float:
        """The least sum of reduced costs over the routes of a solution within ``cutoff``."""
        return self._formulation.least_total(bounds, cutoff, self._master.rows.arc_rows)

    def respect(self, row: Row) -> None:
        """Stops pricing what a branching row rules out altogether."""
        if isinstance(row, ArcRow | BlockRow) and row.upper == 0:
            self.forbid(row)

    def note(self, solution: MasterSolution) -> None:
        """Keeps the columns of a solution, which the master may drop and need again."""
        if not self.pools:
            self._archive.note(solution.columns, self._master.rows)

    def columns_of(self, routes: Sequence[Route]) -> Columns:
        """The columns that stand for these routes."""
        return self.cheapest_columns(self._formulation.paths(routes))

    def state(self) -> PricersState:
        arcs = tuple(labeller.arcs for labeller in self.labellers)
        return PricersState(arcs, tuple(each.neighbourhoods for each in self.labellers), self.pools)

    def restore(self, state: PricersState) -> None:
        for labeller, arcs, near in zip(
            self.labellers, state.arcs, state.neighbourhoods, strict=True
        ):
            labeller.arcs, labeller.neighbourhoods = arcs, near
        self.pools = state.pools

    def each(self, task: Callable[[int], _T], networks: Sequence[int] | None = None) -> list[_T]:
        """``task`` for each network, side by side if there are threads, answers in order."""
        networks = range(len(self.labellers)) if networks is None else networks
        busy = self._shares_threads and current_token().threads <= 1
        if busy or min(self._threads, len(networks)) <= 1:
            return [task(network) for network in networks]
        # Each search asks for its own memory, but those side by side could all be told yes.
        sizes = sorted(self.labellers[network].search_bytes for network in networks)
        current_token().reserve(0 if self.pools else sum(sizes[-self._threads :]))
        with ThreadPoolExecutor(self._threads) as executor:
            return list(executor.map(task, networks))

    def price(
        self, duals: Floats, stage: Stage, most: int, budget: Callable[[], Budget]
    ) -> PricingResult[Columns]:
        """Prices the networks under the rows' ``duals``.

        Networks that had nothing lately are left out, unless the others have too little. A slow
        network gets no full search as long as any other has a column to offer without one.
        """
        by_network = self._master.rows.for_pricing(duals, self._master.cost_weight)
        count, slow = len(self.labellers), self.any_guided
        alive = [k for k in range(count) if self._has_routes(k)]
        if self._many and self.labellers[0].options.relaxation_bounds and not self.pools:
            alive = [k for k in alive if self.knapsacks.least(k, by_network[k]) < 0]
        answers = Answers(most if count == 1 else max(1, most // 2), self._worthwhile)
        for labeller in self.labellers:
            labeller.nearby.known = self._master.columns
        ask = partial(self._ask, answers, by_network, stage, budget)

        defer = slow and stage == Stage.EXACT and (len(alive) > 1 or self._surveys.climbs)
        deferred = {k: 0.0 for k in alive if defer and self.labellers[k].guided}
        if self._many and stage == Stage.EXACT and not self.pools:
            # A network may turn out to be slow only in this call.
            deferred = dict.fromkeys(alive, min(_FIRST_TRY, budget().work)) | deferred
        turns = self._turns.turns(alive, stage, most, slow=slow, listed=bool(self.pools))
        for networks, enough in turns:
            ask(networks, deferred)
            if answers.found >= enough:
                break
        # A survey and a move to another network would both overlook the charges for measures.
        on_arcs = not any(isinstance(each, GaugedDuals) for each in by_network)
        surveyed = slow and stage == Stage.EXACT and on_arcs
        call = Call(answers, by_network, alive, budget, self.work)
        if surveyed and self._surveys.climbs:
            finished = self._surveys.climb(call)
        else:
            finished = self._search_in_full(answers, ask, deferred, budget)
            if surveyed:
                self._surveys.follow(call, finished=finished)
        self.work += answers.work
        self._note_promise(answers, under_tables=slow and stage > Stage.GREEDY)

        bounds = np.zeros(count)
        bounds[alive] = [answers.bound(k) for k in alive]
        columns, costs = answers.best(most)
        if self._many and self._master.cost_weight and len(columns) and on_arcs and not self.pools:
            columns, costs = self._on_best_networks(columns, costs, by_network, alive)
        if self._archive.is_due and on_arcs and not self.pools:
            columns, costs = self._with_archived(columns, costs, by_network, most)
        guided = stage > Stage.GREEDY and self.any_guided
        conclusive = self._master.settles_variables(duals)
        return PricingResult(
            columns, costs, bounds, finished, answers.work, by_network, guided, conclusive
        )

    def _ask(
        self,
        answers: Answers,
        duals: Sequence[Duals],
        stage: Stage,
        budget: Callable[[], Budget],
        networks: Sequence[int],
        work_limits: Mapping[int, float],
    ) -> None:
        """Prices these networks. Those with ``work_limits`` get them in place of the budget's."""
        pricers: Sequence[Pricer] = self.pools or self._pricers

        def price(k: int) -> Priced:
            allowed = budget()
            allowed = attrs.evolve(allowed, work=work_limits.get(k, allowed.work))
            if isinstance(own := duals[k], GaugedDuals) and not self.pools:
                return price_gauged(
                    pricers[k], self.labellers[k], own, stage, answers.most, allowed
                )
            return pricers[k].price(duals[k], stage, most=answers.most, budget=allowed)

        for k, answer in zip(networks, self.each(price, networks), strict=True):
            answers.add(k, answer)

    @staticmethod
    def _search_in_full(
        answers: Answers,
        ask: Callable[[Sequence[int], Mapping[int, float]], None],
        deferred: Mapping[int, float],
        budget: Callable[[], Budget],
    ) -> bool:
        """Gives the deferred networks their full searches. False if the call is cut short."""
        waiting = [k for k, a in answers.by_network.items() if k in deferred and not a.finished]
        opened = answers.work
        for k in sorted(waiting, key=answers.bound):
            if not answers.found:
                ask([k], {})
            elif (spent := answers.work - opened) > 0:
                # A full search has been paid for, and gives a bound only with those of the others.
                ask([k], {k: min(budget().work, _FOLLOW_UP * spent)})
        # A call with a good column has done its job. Without one, every network has been searched
        # in full, or the budget is spent.
        return all(
            a.finished or (answers.found > 0 and k in deferred)
            for k, a in answers.by_network.items()
        )

    def _note_promise(self, answers: Answers, *, under_tables: bool) -> None:
        self._turns.begin_call()
        for k, answer in answers.by_network.items():
            margin = self.labellers[k].margin if under_tables else None
            self._turns.note(k, answer.reduced_costs.min(initial=0), answers.good[k], margin)

    def _on_best_networks(
        self, columns: Columns, costs: Floats, duals: Sequence[Duals], alive: Sequence[int]
    ) -> tuple[Columns, Floats]:
        """Moves each column to the band or the type on which its reduced cost is least.

        So one search serves all the networks that can drive its routes.
        """
        paid = np.array([columns.totals(each.arcs) for each in duals])
        # What a route pays the cuts that labels carry is the same on every network.
        on_cuts = costs - columns.costs + paid[columns.networks, np.arange(len(columns))]
        prices, networks, costs = columns.costs.copy(), columns.networks.copy(), costs.copy()
        for k in alive:
            labeller, rest = self.labellers[k], on_cuts - paid[k]
            least = labeller.network.fixed_cost + columns.totals(labeller.network.cost) + rest
            if not len(which := np.flatnonzero(least < costs - self._worthwhile)):
                continue
            some = columns.take(which)
            moved = labeller.columns(some.starts, some.vertices)
            reduced = moved.costs + rest[which]
            better = (reduced < costs[which]) & labeller.admits(moved)
            which = which[better]
            prices[which], networks[which], costs[which] = moved.costs[better], k, reduced[better]
        order = np.argsort(costs, kind="stable")
        return Columns(columns.starts, columns.vertices, prices, networks).take(order), costs[order]

    def _with_archived(
        self, columns: Columns, costs: Floats, duals: Sequence[Duals], most: int
    ) -> tuple[Columns, Floats]:
        """Adds the best of the archive's columns that the labellers could still produce."""
        known, reduced = self._archive.below(duals, -self._worthwhile, max(1, most // 2))
        self.work += self._archive.inspection_work
        if not len(known):
            return columns, costs
        admitted = self.admits(known)
        costs = np.r_[costs, reduced[admitted]]
        order = np.argsort(costs, kind="stable")
        return Columns.joined([columns, known.take(admitted)]).take(order), costs[order]

    def _has_routes(self, network: int) -> bool:
        return bool(len(self.pools[network].routes if self.pools else self.labellers[network].arcs))

    def pooled(self) -> Columns:
        return Columns.joined([pool.routes for pool in self.pools or ()])

    def pooled_count(self) -> float:
        """Infinite as long as the routes have not been enumerated."""
        return sum(len(pool.routes) for pool in self.pools) if self.pools else math.inf

    def cheapest_columns(self, paths: Iterable[Paths]) -> Columns:
        """Each path on the cheapest of its networks, if one takes it."""
        return Columns.joined([self._cheapest(*each) for each in paths])

    def _cheapest(self, networks: Sequence[int], paths: Sequence[tuple[int, ...]]) -> Columns:
        bare = Columns.of(Column(path, 0.0) for path in paths)
        options = Columns.joined(
            [self.labellers[k].columns(bare.starts, bare.vertices) for k in networks]
        )
        costs = options.costs.reshape(len(networks), len(paths))
        best = costs.argmin(axis=0) * len(paths) + np.arange(len(paths))
        return options.take(best[np.isfinite(options.costs[best])])

    def admits(self, columns: Columns) -> Mask:
        """Which columns the labellers could still produce."""
        admitted = np.zeros(len(columns), dtype=bool)
        for network in np.unique(columns.networks):
            own = columns.networks == network
            admitted[own] = self.labellers[network].admits(columns.take(own))
        return admitted

    def forbid(self, row: ArcRow | BlockRow) -> None:
        """Removes the arcs, or the pooled routes, that the row counts."""
        for tails, heads, counted in row.parts(self._formulation.size, len(self.labellers)):
            # A network with no way back to the depot has no use for any of its arcs.
            forbidden = np.outer(tails, heads | (tails.all() and heads[0]))
            if self.pools is None:
                for k in np.flatnonzero(counted):
                    self.labellers[k].arcs = self.labellers[k].arcs.without(forbidden)
            else:
                pools = zip(self.pools, counted, strict=True)
                self.pools = tuple(pool.avoiding(forbidden) if n else pool for pool, n in pools)

    def forbid_cycles(self, columns: Columns, largest: float) -> bool:
        """Grows the ng-neighbourhoods against the cycles of these columns; false if none grew."""
        before = dict.fromkeys(labeller.neighbourhoods for labeller in self.labellers)
        after = {near: near.forbidding(columns, largest) for near in before}
        for labeller in self.labellers:
            labeller.neighbourhoods = after[labeller.neighbourhoods]
        return any(old is not new for old, new in after.items())
