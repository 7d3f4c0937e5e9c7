"""Branching rows in words, with the ids of the instance."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from masters import ArcRow, Formulation
from masters.formulations.tariff import step_rows
from masters.rows import BlockRow, LinearRow, Row
from pricing.rank1 import RyanFosterRow, SubpathRow


def describe(formulation: Formulation, rows: Sequence[Row]) -> str:
    """Such as ``c3-c7 <= 0`` or ``routes >= 4``."""
    return ", ".join(_decision(formulation, row) for row in rows)


def _decision(formulation: Formulation, row: Row) -> str:
    if isinstance(row, RyanFosterRow):
        first, second = (_vertex(formulation, member) for member in row.members)
        return f"{first} {'with' if row.together else 'apart from'} {second}"
    if isinstance(row, SubpathRow):
        return f"{'>'.join(_vertex(formulation, v) for v in row.subpath)} {_side(row)}"
    if isinstance(row, BlockRow):
        block = row.blocks[0]
        tails, heads = _places(formulation, block.tails), _places(formulation, block.heads)
        return f"{tails}{'-' if len(row.blocks) > 1 else '>'}{heads} {_side(row)}"
    if isinstance(row, LinearRow) and row.is_gauged and row.role == "cut":
        return "trips within the fleet"
    if isinstance(row, LinearRow):
        touched = [
            vertex
            for term in row.terms
            for vertex in (
                *np.flatnonzero(term.entries),
                *np.transpose(divmod(term.arcs, formulation.size)).flat,
            )
        ]
        own = (formulation.own_variables.integers[column] for column, _ in row.variables)
        subjects = filter(None, (_places(formulation, touched), *own))
        return f"sum on {'/'.join(subjects)} {_side(row)}"
    if not isinstance(row, ArcRow):
        return f"{type(row).__name__} {_side(row)}"
    if on_variable := formulation.own_variables.decision(row):
        return on_variable
    for station, vertices in enumerate(formulation.facilities.vertices):
        if row.variables == ((formulation.facilities.variable(station), 1),):
            return f"{_place(formulation, vertices[0])} open"
    if row.upper == 0 and row.heads in formulation.facilities.vertices:
        return f"{_place(formulation, row.heads[0])} closed"
    if row.variables and not row.heads:
        counted = all(weight == 1 for _, weight in row.variables)
        return f"{'customers left out' if counted else 'penalty units'} {_side(row)}"
    names = [_vertex(formulation, head) for head in row.heads[:3]]
    if row.weights:
        steps = attrs.evolve(row, lower=-math.inf, upper=math.inf) in step_rows(formulation)
        return f"{'tariff steps' if steps else 'fleet cost units'} {_side(row)}"
    if row.heads == (0,):
        subject = "routes"
    elif row.origin == "inside" and len(names) == 2:
        subject = "-".join(names)
    elif row.origin == "outside":
        subject = f"visits to {_places(formulation, row.heads)}"
    else:
        subject = " ".join(names + ["..."] * (len(row.heads) > 3)) or "row"
    if row.networks is not None:
        subject += f" by {_vehicles(formulation, row.networks)}"
    return f"{subject} {_side(row)}"


def _side(row: Row) -> str:
    if row.upper == math.inf:
        return f">= {row.lower:g}"
    return f"{'=' if row.lower == row.upper else '<='} {row.upper:g}"


def _place(formulation: Formulation, vertex: int) -> str:
    return formulation.instance.nodes[formulation.orders.nodes[vertex]].id


def _places(formulation: Formulation, vertices: Sequence[int]) -> str:
    ids = list(dict.fromkeys(_place(formulation, vertex) for vertex in vertices))
    return "/".join(ids[:3] + ["..."] * (len(ids) > 3))


def _vertex(formulation: Formulation, vertex: int) -> str:
    product, night = formulation.orders.products[vertex], formulation.orders.nights[vertex]
    detail = f"night {night}" if night else product
    return _place(formulation, vertex) + (f" ({detail})" if detail else "")


def _vehicles(formulation: Formulation, networks: Sequence[int]) -> str:
    names = []
    for vehicle, own in zip(formulation.instance.fleet, formulation.fleets, strict=True):
        chosen = [formulation.subproblems[k].band for k in own if k in networks]
        bands = ",".join(str(band) for band in chosen if band is not None)
        if chosen:
            whole = len(chosen) == len(own) or not bands
            names.append(vehicle.name if whole else f"{vehicle.name} band {bands}")
    return "/".join(names)
