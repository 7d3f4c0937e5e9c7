"""The set-partitioning master, on which the master of every variant builds.

With a variable x[r] for each route r, and u[c] for leaving out the optional customer c::

    minimise    sum of cost[r] x[r]  +  sum of penalty[c] u[c]
    subject to  sum of visits[o, r] x[r]  +  u[customer of o]  =  1     for each order o
                min_count[k] <= sum of x[r] on type k <= count[k]      for each vehicle type k
                x >= 0 and u >= 0, both integral

An instance's own constraints add rows, and its own variables columns. The other modules of this
package say what their variants add or change.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from random import Random

import attrs
import numpy as np

from instances import DeclaredResource, Instance, Route
from instances.model.custom import is_clock
from instances.model.custom_validation import require_sum_fits
from instances.model.sums import Constraint, Sum
from masters import user_rows
from masters.formulations.cost_scale import CostScale
from masters.formulations.location import Facilities
from masters.formulations.own_variables import OwnVariables
from masters.formulations.route_counts import RouteCounts
from masters.rows import ArcRow, LinearRow, Role, Row, RowSet
from masters.sum_terms import terms_of
from pricing import Column, Columns, Orders, Subproblem, subproblems
from pricing.arrays import Floats, Mask, floats
from pricing.evaluator import Evaluator
from pricing.gauges import Gauge
from pricing.networks.goods import pairs_of
from pricing.networks.subproblems import with_sums_for
from pricing.routes import path_of, route_of

#: Some paths, and the networks among which each takes the cheapest.
Paths = tuple[tuple[int, ...], Sequence[tuple[int, ...]]]


class Formulation:
    """The rows, networks and other variables of a master: all that no node changes.

    With ``split_bands`` each band of a tariff has a network of its own. If ``lenient``, the
    networks leave out each Python resource that its sums equal up to rounding, clocks apart.
    """

    #: False where a column is only a part of a route, such as one day.
    columns_are_routes = True
    #: True where columns may break rules of the instance, so that the master only bounds it.
    is_relaxation = False
    #: True where a resource is left out, so that a column may break it by rounding.
    is_lenient = False

    def __init__(
        self, instance: Instance, *, split_bands: bool = True, lenient: bool = False
    ) -> None:
        orders = Orders.of(instance)
        parts = subproblems(orders, split_bands=split_bands)
        rests = (each.rest for each in orders.implied if lenient and each.only_rounding)
        if rules := [rest for rest in rests if rest is not None and not is_clock(rest)]:
            self.is_lenient, parts = True, [with_sums_for(part, rules) for part in parts]
        self._set_up(orders, parts)

    def _set_up(self, orders: Orders, parts: list[Subproblem]) -> None:
        self.instance = instance = orders.instance
        self.orders, self.size, self.subproblems = orders, len(orders), parts
        self.networks = [subproblem.network for subproblem in self.subproblems]
        #: The networks of each vehicle type.
        self.fleets = [
            tuple(s.network.index for s in self.subproblems if s.vehicle == vehicle)
            for vehicle in range(len(instance.fleet))
        ]
        penalties = [instance.nodes[node].penalty for node in self.orders.nodes]
        self.required: Mask = np.array([penalty is None for penalty in penalties])
        self.required[self.orders.groups == 0] = False
        optional = {
            group: penalty
            for group, penalty in zip(self.orders.groups.tolist(), penalties, strict=True)
            if penalty is not None and group
        }
        #: What leaving out each optional customer costs, and which orders that settles.
        self.penalties = floats(list(optional.values()))
        self.left_out: Mask = np.equal.outer(
            list(optional), self.orders.groups[1 : self.orders.count + 1]
        )
        self.facilities = Facilities(orders, first_variable=len(self.penalties))
        built_in = np.r_[self.penalties, self.facilities.costs]
        coded = (each for each in instance.resources if not isinstance(each, DeclaredResource))
        #: The vertices as the vehicle type of each network sees them.
        self.views = [orders.seen_by(instance.fleet[part.vehicle]) for part in parts]
        self._gauges = [Gauge(self.views, resource) for resource in coded]
        self.own_variables = own = OwnVariables(orders, self._gauges, first=len(built_in))
        #: The variables that are not routes: leaving each customer out, opening each station, and
        #: then the instance's own.
        self.variable_costs: Floats = np.r_[built_in, own.costs]
        #: The largest value that each of them takes in any solution. It may be infinite.
        self.variable_limits = np.r_[np.ones(len(built_in)), own.limits]
        self.scale = CostScale(orders, parts, self.variable_costs)
        #: The rows of each constraint that a master has been given as part of the problem.
        self.stated: dict[Constraint, list[LinearRow]] = {}

    @property
    def granularity(self) -> float:
        """A step of which every solution's cost is a multiple, or 0 if there is none."""
        return self.scale.granularity

    @property
    def slow_pricing(self) -> bool:
        """Whether exact pricing is likely to be so slow that other work should come first."""
        declared = (each for network in self.networks for _, each in network.ranked)
        # Searches leave a user's resource out until it binds, unless it is known to cost.
        carried = (each for each in declared if each.costs or not each.is_slow)
        return self.shares_waypoints or any(any(d.resets) or d.extension for d in carried)

    @property
    def shares_waypoints(self) -> bool:
        """Whether columns can meet at a vertex, so that integral arc flows do not fix them."""
        return self.columns_are_routes and self.size > self.orders.count + 1

    @property
    def links_stations(self) -> bool:
        """Whether candidate stations need linking rows, as no other row ties routes to them."""
        return self.columns_are_routes and len(self.facilities) > 0

    @property
    def tracked(self) -> Mask:
        """The vertices by which enumeration tells columns apart. No column repeats one."""
        mask: Mask = self.orders.groups > 0
        return mask if self.columns_are_routes else np.ones_like(mask)

    def rows(self) -> RowSet:
        """A row for each order, in the order of the vertices, then the fleet's counts."""
        rows = self._order_rows()
        for vehicle, networks in zip(self.instance.fleet, self.fleets, strict=True):
            least, most = vehicle.min_count, vehicle.count
            if least == most:
                rows.append(ArcRow("fleet", (0,), least, least, networks=networks))
                continue
            if least > 0:
                rows.append(ArcRow("fleet", (0,), lower=least, networks=networks))
            if most is not None:
                rows.append(ArcRow("fleet", (0,), upper=most, networks=networks))
        return RowSet(
            [*rows, *self._own_rows, *self.own_variables.rows()], self.size, len(self.networks)
        )

    @cached_property
    def _own_rows(self) -> list[LinearRow]:
        return [row for each in self.instance.constraints for row in self.rows_of(each, "own")]

    def rows_of(self, constraint: Constraint, role: Role) -> list[LinearRow]:
        """The rows of a user's constraint or cut."""
        require_sum_fits(self.instance, constraint.sum)
        own = self.own_variables.restated(constraint.sum.variables)
        terms = terms_of(self.orders, self._gauges, constraint.sum)
        rows = list(user_rows.rows_of(self.orders, self.subproblems, constraint, terms, own, role))
        if role == "own":
            self.stated.setdefault(constraint, []).extend(rows)
        return rows

    def row_of(self, total: Sum) -> tuple[LinearRow, float]:
        """A row without limits, and the constant by which a user's sum exceeds its activity."""
        require_sum_fits(self.instance, total)
        own = self.own_variables.restated(total.variables)
        terms = terms_of(self.orders, self._gauges, total)
        row = user_rows.row_of(self.orders, self.subproblems, terms, "branch")
        return attrs.evolve(row, variables=own.entries), total.constant + own.offset

    def _order_rows(self) -> list[Row]:
        left_out = {k + 1: ((variable, 1),) for variable, k in np.argwhere(self.left_out).tolist()}
        return [
            ArcRow("order", (vertex,), 1, 1, variables=left_out.get(vertex, ()))
            for vertex in range(1, self.orders.count + 1)
        ]

    def least_total(
        self, least_by_network: Floats, cutoff: float = math.inf, rows: Sequence[ArcRow] = ()
    ) -> float:
        """The least sum of values that are at least these, over some routes of a solution.

        A solution that costs at most ``cutoff`` can only pay for so many routes, and it keeps
        those of the ``rows`` that limit their number.
        """
        return self._route_counts.least_total(least_by_network, cutoff, rows)

    @cached_property
    def _route_counts(self) -> RouteCounts:
        fleets = list(zip(self.fleets, self._most_columns(), strict=True))
        return RouteCounts(self.networks, fleets, self.required, self.orders.count)

    def _most_columns(self) -> list[int | None]:
        """How many columns of each vehicle type a solution may have."""
        return [vehicle.count for vehicle in self.instance.fleet]

    def lazy_rows(self, chosen: Columns) -> list[LinearRow]:
        """Rows that every solution meets and these columns do not, if they amount to no routes."""
        return []

    def first_paths(self) -> Iterator[Paths]:
        """What a master starts with: a route to each order, and for each request."""
        for networks in self.fleets:
            alone = ((vertex,) for vertex in range(1, self.orders.count + 1))
            yield networks, [*alone, *pairs_of(self.orders)]

    def paths(self, routes: Iterable[Route]) -> Iterator[Paths]:
        for vehicle, networks in zip(self.instance.fleet, self.fleets, strict=True):
            yield networks, [self.path(route) for route in routes if route.vehicle == vehicle.name]

    def signature(self, column: Column) -> Hashable:
        """What columns have in common that can stand in for each other in a solution."""
        alone = Columns.of([column])
        counted = (row.coefficients(alone)[0] for row in self._own_rows)
        return column.network, frozenset(v for v in column.path if v <= self.orders.count), *counted

    def column(self, network: int, path: tuple[int, ...]) -> Column:
        """With an infinite cost if the network forbids the path."""
        return Column(path, self._evaluators[network].cost(path), network)

    def sampled(
        self, columns: Columns, values: Floats, rng: Random
    ) -> list[tuple[int, tuple[int, ...]]]:
        """Draws whole routes from a fractional solution, each with its vehicle type."""
        drawn = (c for c, value in zip(columns, values, strict=True) if rng.random() < value)
        return [(self.subproblems[column.network].vehicle, column.path) for column in drawn]

    def routes(self, columns: Iterable[Column]) -> tuple[Route, ...]:
        """Elementary columns as scheduled routes."""
        ordered = sorted(columns, key=lambda column: (column.network, column.path))
        return tuple(
            route_of(self.orders, self.subproblems[c.network], self._plain(c)) for c in ordered
        )

    def _plain(self, column: Column) -> tuple[int, ...]:
        """The path without the stations and the nights that it can do without at no cost."""
        orders, path = self.orders, column.path
        for position in reversed(range(0 if self._own_rows else len(path))):
            if not orders.kinds[path[position]].handles_goods:
                rest = path[position + 1 :]
                if orders.nights[path[position]]:
                    rest = tuple(map(orders.a_night_earlier, rest))
                shorter = path[:position] + rest
                if self.column(column.network, shorter).cost <= column.cost * (1 + 1e-14):
                    path = shorter
        return path

    @cached_property
    def _evaluators(self) -> list[Evaluator]:
        return [Evaluator(network) for network in self.networks]

    def path(self, route: Route) -> tuple[int, ...]:
        return path_of(self.orders, route)
