"""Column generation one step at a time."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import attrs

from bp.extensions import Extensions
from bp.routing.fractional import Fractional, Share, scheduled, share
from bp.runtime.limits import Clock
from bp.runtime.run import Run
from bp.search.assembly import assemble
from bp.search.cut_loop import CutLoop
from bp.settings import as_given
from instances import InputError, Instance, Route
from instances.errors import placed, shown
from instances.model import fields
from instances.model.sums import Constraint
from masters.solvers import solver_in_use
from pricing import Columns, Network, Stage
from pricing.arrays import Floats

if TYPE_CHECKING:
    import networkx as nx

#: In the master's unit. A reduced cost nearer to 0 is within the LP solver's tolerance.
_THRESHOLD = 1e-7


@attrs.frozen(eq=False)
class NewColumns:
    """What one round of pricing has found, the least reduced cost first.

    Parameters
    ----------
    columns, routes
        The columns as the master takes them, and in the terms of the instance.
    reduced_costs
        The reduced cost of each.
    bound
        The Lagrangian bound on the instance, or minus infinity after a heuristic stage.
    """

    columns: Columns = attrs.field(repr=False)
    routes: tuple[Share, ...] = attrs.field(repr=lambda routes: f"<{len(routes)} routes>")
    reduced_costs: Floats = attrs.field(repr=False)
    bound: float

    def __len__(self) -> int:
        return len(self.columns)


class Workbench:
    """The root master of an instance and its pricers, for column generation one step at a time.

    Nothing changes except through these methods. A column is always a complete route, never a
    single day. The master starts with a route to each customer.

    Parameters
    ----------
    instance
        The instance to work on.
    extensions
        A user's own pricers, cuts and variants.
    **settings
        Fields of :class:`Settings`, such as ``solver`` and ``ng_size``.
    """

    def __init__(
        self, instance: Instance, *, extensions: Extensions | None = None, **settings: Any
    ) -> None:
        settings |= {"root_only": True, "day_columns": False, "trip_columns": False}
        # The solver itself must solve every LP, so that `model` has the solution to read.
        settings["dense_simplex"] = False
        with solver_in_use(as_given(settings).solver, keep_models=True) as solver:
            chosen = as_given(settings | {"solver": solver.name})
            self._extensions = extensions or Extensions()
            self._state, self._variants = assemble(
                instance, Run(chosen, Clock(None)), self._extensions
            )
        self._instance, state = instance, self._state
        state.bounds.enter_node(0.0, is_root=True)
        state.master.add_columns(state.pricers.cheapest_columns(state.formulation.first_paths()))

    @property
    def instance(self) -> Instance:
        """The instance with the rows that have been added, for ``solve`` to go past the root."""
        return self._instance

    @property
    def model(self) -> Any:
        """The gurobipy or highspy model, to read. Its costs are in multiples of ``unit``."""
        return self._state.master.model.native

    @property
    def unit(self) -> float:
        """The cost that the LP solver sees as 1."""
        return self._state.master.unit

    @property
    def networks(self) -> list[Network]:
        """The pricing networks: one for each vehicle type, or for each band of its tariff."""
        return list(self._state.formulation.networks)

    @property
    def bound(self) -> float:
        """The best bound that pricing has proven so far."""
        return self._state.bounds.node

    def graph(self, network: int = 0) -> "nx.DiGraph[int]":
        """Builds the networkx graph of a pricing network, with the reduced cost of each arc.

        It is that of ``Network.to_graph``, and each vertex also has its ``node``, ``product`` and
        ``night``. An arc's ``reduced_cost`` is under all of the master's duals that lie on arcs.

        Parameters
        ----------
        network
            The position of the network in ``networks``.
        """
        graph, orders = self.networks[network].to_graph(), self._state.formulation.orders
        for vertex, data in graph.nodes(data=True):
            data["node"] = orders.instance.nodes[orders.nodes[vertex]].id
            data.update(product=orders.products[vertex], night=orders.nights[vertex])
        duals = self.solve_master().pricing_duals[network].arcs
        for tail, head, data in graph.edges(data=True):
            data["reduced_cost"] = data["cost"] - float(duals[tail, head])
        return graph

    def solve_master(self) -> Fractional:
        """Solves the restricted master over the columns and rows that it has now."""
        return Fractional(self._state, self._state.lp.solve_master())

    def price(self, stage: Stage = Stage.EXACT, most: int = 100) -> NewColumns:
        """Finds columns of negative reduced cost under the master's duals, and adds none of them.

        Parameters
        ----------
        stage
            A heuristic stage of labelling, or the exact one, which also proves a bound.
        most
            The most columns to look for.
        """
        state, solution = self._state, self.solve_master()
        priced = state.pricers.price(solution.master_solution.duals, stage, most, state.run.budget)
        bound = state.master.dual_value(solution.master_solution.duals)
        bound += state.formulation.least_total(priced.bounds)
        state.bounds.prove(bound)
        useful = priced.reduced_costs < -_THRESHOLD * self.unit
        columns = priced.columns.take(useful)
        routes = tuple(share(state.formulation, column, 0.0) for column in columns)
        return NewColumns(columns, routes, priced.reduced_costs[useful], bound)

    def add_columns(self, new: NewColumns | Iterable[Route | Iterable[str]]) -> int:
        """Adds columns to the master, and says how many of them it did not have yet.

        Parameters
        ----------
        new
            What ``price`` has found, or some routes. A plain list of customer ids is scheduled
            on the cheapest type of vehicle that can serve them in that order.
        """
        state = self._state
        if isinstance(new, NewColumns):
            columns = new.columns
        else:
            columns = state.pricers.columns_of(
                [self._route(k, each) for k, each in enumerate(new, 1)]
            )
        if len(state.master.columns) + len(columns) > state.master.room:
            state.lp.solve_master()
            state.master.prune_columns(int(state.master.room / 2))
        return state.master.add_columns(columns)

    def _route(self, number: int, given: Route | Iterable[str]) -> Route:
        if isinstance(given, Route):
            return given
        with placed(f"column {number}"):
            if isinstance(given, str) or not isinstance(given, Iterable):
                raise InputError(f"expected a route or a list of customer ids, got {shown(given)}")
            ids = list(fields.each(fields.label)(list(given)))
            if (route := scheduled(self._state.formulation, ids)) is None:
                raise InputError(f"no vehicle can serve {shown(ids)} in that order")
        return route

    def add_row(self, constraint: Constraint) -> None:
        """Adds a constraint to the master. Bounds then hold for the solutions that keep it.

        Parameters
        ----------
        constraint
            The constraint to add.
        """
        if not isinstance(constraint, Constraint):
            raise InputError(f"expected a constraint, got {type(constraint).__name__}")
        self._state.master.add_rows(self._state.formulation.rows_of(constraint, "own"))
        self._instance = self._instance.adding(constraint)

    def converge(self) -> Fractional | None:
        """Generates columns until none is left, and returns the solution of the relaxation.

        None proves that the relaxation is infeasible.
        """
        relaxation = self._state.column_generation().solve()
        self._state.master.box = None
        return self.solve_master() if relaxation else None

    def add_cuts(self) -> bool:
        """Solves the relaxation, and separates one round of cuts as the search does.

        Returns whether the round has tightened the relaxation.
        """
        state = self._state
        relaxation = state.column_generation().solve()
        state.master.box = None
        if relaxation is None or self.bound == math.inf:
            return False
        return CutLoop(state, self._variants, self._extensions.cuts).separate(relaxation)
