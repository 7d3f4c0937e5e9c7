"""VRPLIB solution files, which number the customers from 1 in the order of the instance.

The format knows neither vehicle types nor split orders. Where an instance has them, the extra
lines `Vehicles:` and `Products:` hold them as JSON lists. Two conventions are PyVRP's: where
several depots come first, a customer's number is its position among all nodes; and a file with a
route for every vehicle, used or not, lists them in the order of the fleet. As in PyVRP too, the
number of a depot within a route stands for a reload there.
"""

import json
import math
import os
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import attrs

from instances.checker import check
from instances.errors import InputError, misspelt, nearest, placed, shown, warn
from instances.files import FilePath, parse_json, read_text, write_text
from instances.io.formats import cordeau, tour
from instances.io.formats.benchmarks import is_multi_trip
from instances.io.formats.lines import Line, is_number, number, split_lines
from instances.io.formats.vrplib.fleet import vehicle_order
from instances.io.formats.vrprep.elements import is_xml
from instances.io.formats.vrprep.solution import parse_routes
from instances.model import fields
from instances.model.fields import Converter
from instances.model.instance import Instance
from instances.model.route import Route
from instances.solutions.scheduling import schedule
from instances.tolerance import within
from instances.transform.reloads import depot_twins

_ROUTE = re.compile(r"route[\s;]*+#?[\s;]*+(\d+)[\s;]*:(.*)", re.IGNORECASE)
_ENTRY = re.compile(r"(?!route\b|\w+\s*#)([^\W\d]\w*)[\s;:=]*(.*)", re.IGNORECASE)
_KEYS = ("cost", "vehicles", "products")
# A key of several words, such as `Cost per route:`, is none of ours.
_LONG_KEY = re.compile(r"(?!(?i:route)[^:\d]*+\d)[^\W\d]\w*+[\s-]++(?:[^\W\d]|\()[^:#\[]*+:.*")
_BEYOND_THE_FORMAT = frozenset({"warehouses", "stations", "days"})


@attrs.frozen
class CostMismatch:
    """A stated cost that is not that of the routes. Imprecise arithmetic explains a slight one."""

    message: str
    is_slight: bool


def route_sizes(text: str) -> list[int]:
    """The number of customers on each route that is not empty."""
    routes = filter(None, (_ROUTE.fullmatch(line.text) for line in split_lines(text)))
    return [size for route in routes if (size := len(route[2].replace(";", " ").split()))]


def is_route(line: Line) -> bool:
    """Whether a line has the form ``Route #k: customers``."""
    return bool(_ROUTE.fullmatch(line.text))


def write_sol(
    instance: Instance, routes: Iterable[Route], objective: float, path: FilePath
) -> None:
    """Writes routes and their cost as a VRPLIB solution. Times are not kept.

    Parameters
    ----------
    instance
        The instance that the routes are for. It may have no stations or days, and no warehouses but
        those that stand for depots.
    routes
        The routes of a solution.
    objective
        The cost to state.
    path
        The file to create or replace.
    """
    routes = tuple(routes)
    with placed(os.fspath(path)):
        require_expressible(instance)
        numbers = {position: n for n, position in enumerate(instance.customers, _first(instance))}
        numbers |= _reload_numbers(instance)
        served = [[s for s in route.stops if instance.index(s.node) in numbers] for route in routes]
        with placed("objective"):
            cost = fields.finite(objective)
    lines = [
        f"Route #{n}: " + " ".join(str(numbers[instance.index(stop.node)]) for stop in stops)
        for n, stops in enumerate(served, 1)
    ]
    if len(instance.fleet) > 1:
        lines.append("Vehicles: " + json.dumps([route.vehicle for route in routes]))
    if instance.split_orders:
        orders = [[stop.products or () for stop in stops] for stops in served]
        lines.append("Products: " + json.dumps(orders))
    write_text(path, "\n".join([*lines, f"Cost {cost:.15g}", ""]))


def read_sol(instance: Instance, path: FilePath) -> tuple[Route, ...]:
    """Reads the routes of a VRPLIB or Cordeau solution, and gives each its earliest schedule.

    The routes are not judged, but a stated cost that is not theirs gives an InputWarning. A
    tour of TSPLIB or LKH-3 is read too, and so is a solution in VRP-REP's XML, with the charges
    that it states.

    Parameters
    ----------
    instance
        The instance that the solution is for.
    path
        The file to read.
    """
    return parse_sol(instance, read_text(path), path)


def parse_sol(instance: Instance, text: str, path: FilePath) -> tuple[Route, ...]:
    """Does what ``read_sol`` does, for a text that has been read from ``path`` already."""
    routes, mismatch = parse_solution(instance, text, path)
    if mismatch is not None:
        warn(mismatch.message)
    return routes


def parse_solution(
    instance: Instance, text: str, path: FilePath
) -> tuple[tuple[Route, ...], CostMismatch | None]:
    """The routes in the text of a VRPLIB solution, and any fault in the cost that it states."""
    with placed(os.fspath(path)):
        if is_xml(text):
            return parse_routes(instance, text), None
        require_expressible(instance)
        lines = split_lines(text)
        if tour.is_tour(lines):
            return tuple(
                schedule(instance, 0, own) for own in tour.routes_of(instance, lines)
            ), None
        if cordeau.is_solution(lines):
            cost, listed = cordeau.solution(instance, lines)
            routes = tuple(schedule(instance, *route) for route in listed if route[1])
            return routes, _compare_cost(cost, cost.text, check(instance, routes).objective, path)
        sequences, entries = _content(instance, lines)
        # Some solvers list their unused vehicles as empty routes.
        routes = tuple(
            schedule(instance, vehicle, nodes, products)
            for nodes, vehicle, products in zip(
                sequences,
                _vehicles(instance, entries.get("vehicles"), len(sequences)),
                _products(instance, entries.get("products"), sequences),
                strict=True,
            )
            if nodes
        )
        if "cost" not in entries:
            return routes, None
        actual = check(instance, routes).objective
        mismatch = _compare_cost(*entries["cost"], actual, path)
        in_tenths = is_multi_trip(instance.name) and not _compare_cost(
            *entries["cost"], 10 * actual, path
        )
        return routes, None if in_tenths else mismatch


def require_expressible(instance: Instance) -> None:
    """Refuses an instance whose routes have stops that a VRPLIB solution cannot hold."""
    warehouses = sum(node.kind == "warehouse" for node in instance.nodes)
    numbered = {"warehouses"} if len(set(_reload_numbers(instance).values())) == warehouses else ()
    if beyond := sorted(instance.features.difference(numbered) & _BEYOND_THE_FORMAT):
        raise InputError(f"a VRPLIB solution cannot express {', '.join(beyond)}; use JSON")


def _content(
    instance: Instance, lines: Sequence[Line]
) -> tuple[list[list[int]], dict[str, tuple[Line, str]]]:
    """The customers of each route, and each key's line and value.

    Solvers add keys of their own about their run, which are passed over.
    """
    others: list[tuple[Line, str, str]] = []
    sequences: dict[str, list[int]] = {}
    entries: dict[str, tuple[Line, str]] = {}
    for line in lines:
        entry = _ENTRY.fullmatch(line.text)
        key = entry[1].lower() if entry else ""
        with line.place():
            if route := _ROUTE.fullmatch(line.text):
                if route[1] in sequences:
                    raise InputError(f"route {route[1]} is listed twice")
                sequences[route[1]] = _customers(instance, route[2].replace(";", " ").split())
            elif _LONG_KEY.fullmatch(line.text) or (not sequences and _is_title(line)):
                continue
            elif entry is None or (misspelt(key, ["route"]) and re.match(r"\d+\s*:", entry[2])):
                raise InputError(f"expected 'Route #k: customers', got {shown(line.text)}")
            elif key not in _KEYS:
                others.append((line, entry[1], entry[2]))
            elif key == "vehicles" and is_number(entry[2]):
                continue
            elif key in entries:
                raise InputError(f"{entry[1]} appears twice")
            else:
                entries[key] = (line, entry[2])
    for line, word, value in others:
        missed = misspelt(word, (key for key in _KEYS if key not in entries))
        if missed and (is_number(value) if missed == "cost" else value.startswith("[")):
            raise line.error(f"unknown key {shown(word)}; did you mean {missed!r}?")
    if not sequences and "cost" not in entries:
        raise InputError("this is not a VRPLIB solution: it has no 'Route #k:' line")
    return list(sequences.values()), entries


def _is_title(line: Line) -> bool:
    """Whether a line above the routes is prose, and not a route or a key with a slip in it."""
    match = re.match(r"([a-z]*)[\s;:=#]*([\d\[]?)", line.text, re.IGNORECASE)
    return not (match and match[2] and nearest(match[1], ("route", *_KEYS)))


def _customers(instance: Instance, words: Sequence[str]) -> list[int]:
    numbers = [fields.natural(number(word)) for word in words]
    first, last = _first(instance), _first(instance) + len(instance.customers) - 1
    reloads = {n: position for position, n in _reload_numbers(instance).items()}
    for n in numbers:
        if not (first <= n <= last or n in reloads):
            raise InputError(f"no customer {n}: they run from {first} to {last}")
    # PyVRP may write a trip without customers, which is no trip.
    kept = (n for n, after in pairwise([*numbers, 0]) if not (n in reloads and after < first))
    return [reloads[n] if n in reloads else instance.customers[n - first] for n in kept]


def _reload_numbers(instance: Instance) -> dict[int, int]:
    """The number of each warehouse that stands for a depot, if the depots have numbers."""
    if _first(instance) != len(instance.depots):
        return {}
    return {twin: instance.depots.index(depot) for twin, depot in depot_twins(instance).items()}


def _first(instance: Instance) -> int:
    """The number of the first customer."""
    depots = instance.depots
    return len(depots) if depots[-1] == len(depots) - 1 else 1


def _per_route(entry: tuple[Line, str], convert: Converter[Any], routes: int) -> Sequence[Any]:
    line, text = entry
    with line.place():
        values = fields.each(convert)(parse_json(text))
    if len(values) != routes:
        raise line.error(f"expected an entry for each of {routes} routes, got {len(values)}")
    return values


def _vehicles(instance: Instance, entry: tuple[Line, str] | None, routes: int) -> list[int]:
    names = [vehicle.name for vehicle in instance.fleet]
    if len(names) == 1 and entry is None:
        return [0] * routes
    if entry is None and sum(vehicle.count or 0 for vehicle in instance.fleet) == routes:
        return vehicle_order(instance)
    if entry is None:
        raise InputError("the fleet is mixed, so a line 'Vehicles: [...]' must name each route's")
    return [names.index(name) for name in _per_route(entry, fields.one_of(*names), routes)]


def _products(
    instance: Instance, entry: tuple[Line, str] | None, sequences: Sequence[Sequence[int]]
) -> Sequence[Sequence[tuple[str, ...]] | None]:
    if entry is None:
        return [None] * len(sequences)
    if not instance.split_orders:
        raise entry[0].error("products are listed, but the instance does not split orders")
    orders = _per_route(entry, fields.each(fields.each(fields.label)), len(sequences))
    for route, (listed, nodes) in enumerate(zip(orders, sequences, strict=True), 1):
        if len(listed) != len(nodes):
            raise entry[0].error(f"route {route} has {len(nodes)} customers, not {len(listed)}")
    return orders


def _compare_cost(line: Line, text: str, actual: float, path: FilePath) -> CostMismatch | None:
    with line.place():
        stated = number(text)
    mantissa, _, exponent = text.replace(",", ".").lower().partition("e")
    last_place = 10.0 ** min(float(exponent or 0) - len(mantissa.partition(".")[2]), 0)
    error = abs(stated - actual)
    is_rounded = within(error, last_place / 2 + 1e-12 * actual)
    # An integer for a cost that is not integral is more often a sum of rounded arcs.
    if within(error, 1e-12 * actual) or (is_rounded and last_place < 1):
        return None
    # Single precision, or decimals that were cut off and not rounded, leave errors of this size.
    allowance = max(min(1e-5 * actual, 0.05), last_place if last_place < 0.1 else 0.0)
    is_slight = is_rounded or error <= allowance
    remark = "the difference is slight" if is_slight else "is the rounding the same?"
    for factor in (10, 100, 1000, 10_000):
        if not is_slight and math.isclose(stated, factor * actual, rel_tol=1e-4):
            remark = f"is it scaled by {factor}?"
    return CostMismatch(
        f"{os.fspath(path)}: line {line.number}: the cost is stated as {text}, but these routes "
        f"cost {shown(actual)}; {remark}",
        is_slight,
    )
