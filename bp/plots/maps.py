"""Routes on a map."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Unpack

import attrs
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from bp import Result
from bp.plots.labels import Labels
from bp.plots.lettering import Lettering, lay_out
from bp.plots.style import (
    GREY,
    INK,
    PLACES,
    colour,
    drawing,
    finish,
    marker,
    numbered,
    route_name,
    text,
)
from instances import Instance, Route
from instances.display import figure
from instances.model.matrices import bridged, shortest_paths
from instances.model.requests import amount_of
from pricing.arrays import Floats, floats

#: More ids would cover the map, and more routes would make the legend longer than it.
_MOST_NAMED, _MOST_IN_LEGEND = 60, 17
#: Inferred positions are refined in so many steps, for up to so many nodes: a step is quadratic.
_REFINEMENTS, _MOST_REFINED = 100, 500
#: The dashes and the width of a leg, by whether it begins or ends at the depot.
_LEGS = {False: ("solid", 1.3), True: ((0, (4, 2.5)), 0.7)}
#: Where along a leg an arrow or a number may go, from the best to the worst.
_ALONG = np.array([0.5, 0.35, 0.65, 0.2, 0.8])
_ARROW = Path([(1, 0), (-1, 0.7), (-0.6, 0), (-1, -0.7), (1, 0)])
_LEGS_PER_ARROW = 7


@attrs.frozen
class _Piece:
    """A route, or one of its days or trips. The ``counts`` say which, as in ``{"trip": 2}``."""

    look: int
    name: str
    counts: dict[str, int]
    stops: list[int]
    served: list[int]


def routes(
    instance: Instance,
    result: Result | None = None,
    *,
    ax: Axes | None = None,
    only: Sequence[int] | None = None,
    ids: bool | None = None,
    **labels: Unpack[Labels],
) -> Figure:
    """Draws the routes on a map, each with its colour, its marker, its number and an arrow.

    Each day and each trip is numbered too: 2.3 is the third of route 2. Legs at the depot are
    dashed. Without coordinates, the positions are inferred from the distances.

    Parameters
    ----------
    instance
        The instance whose nodes are drawn.
    result
        The result whose routes are drawn. Without one, the map has only the nodes.
    ax
        The axes to draw on. By default the plot gets a figure of its own.
    only
        The numbers, from 1, of the routes to draw. By default all are drawn.
    ids
        Whether the customers get their ids, where those fit. By default up to 60 do.
    **labels
        The ``title``, ``xlabel``, ``ylabel``, ``xunit`` and ``yunit``, or ``legend=False``. A unit
        is a name, or a name and its size in the data's own units, as in ``("h", 60)``.
    """
    located = all(node.x is not None for node in instance.nodes)
    points = np.array([(n.x, n.y) for n in instance.nodes]) if located else _laid_out(instance)
    is_bare = getattr(result, "routes", None) == ()
    drawn = [] if result is None or is_bare else numbered(instance, result, only)
    pieces = [
        piece
        for number, route, _ in drawn
        for piece in _pieces(instance, number, route, alone=len(drawn) == 1)
    ]
    across, up = np.ptp(points, axis=0)
    flat = len(pieces) < 8 and up < 0.8 * across
    with drawing(ax, max(2.8, 1 + 4.5 * up / across) if flat else 4.8) as ax:
        for piece in pieces:
            _draw(ax, points, piece, instance.depots)
        _explain(ax, pieces)
        _mark_places(ax, instance, result, points, pieces)
        givers = _mark_pickups(ax, instance, points, pieces)
        stays = (stop for _, route, _ in drawn for stop in route.stops)
        if nights := [instance.index(stop.node) for stop in stays if stop.night]:
            x, y = points[nights].T
            ax.scatter(x, y, 170, fc="none", ec=INK, lw=0.8, label="Night", zorder=3)
        ax.set_aspect("equal", adjustable="datalim")
        if not located:
            ax.set(xticks=[], yticks=[])
            ax.spines[:].set_visible(False)
        cost = f": cost {figure(result.objective)}" if result and result.routes else ""
        axes = ("x", "y") if located else ("Positions inferred from the distances", "")
        page = finish(ax, instance.name + cost, *axes, labels)
        named = _named(instance, result, pieces, ids)
        _letter(ax, instance, points, pieces, [*nights, *givers], named)
        return page


def _pieces(instance: Instance, number: int, route: Route, *, alone: bool) -> list[_Piece]:
    """Cuts a route at its nights and reloads. If it is ``alone``, each piece has its own look."""
    places = [instance.index(stop.node) for stop in route.stops]
    kinds = [
        "night" if s.night else instance.nodes[p].kind
        for s, p in zip(route.stops, places, strict=True)
    ]
    cuts = [k for k, kind in enumerate(kinds[:-1]) if kind in ("night", "warehouse")]
    pieces = []
    for count, (first, last) in enumerate(pairwise([0, *cuts, len(places) - 1])):
        counts = {} if alone and cuts else {"route": number + 1}
        for unit, kind in (("day", "night"), ("trip", "warehouse")):
            if kind in kinds:
                counts[unit] = 1 + kinds[: first + 1].count(kind)
        look, name = number, route_name(instance, number, route)
        if "route" not in counts:
            look, name = count, ", ".join(f"{u} {k}" for u, k in counts.items()).capitalize()
        served = [places[k] for k in range(first + 1, last + 1) if kinds[k] == "customer"]
        pieces.append(_Piece(look, name, counts, places[first : last + 1], served))
    return pieces


def _draw(ax: Axes, points: Floats, piece: _Piece, depots: Sequence[int]) -> None:
    for at_depot, (dashes, width) in _LEGS.items():
        legs = [
            points[list(leg)] for leg in pairwise(piece.stops) if _is_at(depots, leg) == at_depot
        ]
        lines = LineCollection(legs, colors=colour(piece.look), linestyles=[dashes], lw=width)
        ax.add_collection(lines, autolim=False)
    ax.plot(*points[piece.served].T, ls="", zorder=4, **marker(piece.look))


def _explain(ax: Axes, pieces: Sequence[_Piece]) -> None:
    """Gives the legend the routes, the dashes and the numbers."""
    looks = {piece.name: piece.look for piece in pieces}
    if len(looks) > _MOST_IN_LEGEND:
        ax.plot([], [], "o-", color=GREY, ms=4, lw=1.3, label="Route and customer")
    else:
        for name, look in looks.items():
            ax.plot([], [], lw=1.3, label=name, **marker(look))
    if pieces:
        dashes, width = _LEGS[True]
        ax.plot([], [], color=INK, ls=dashes, lw=width, label="Leg at the depot")
    for units in dict.fromkeys(tuple(piece.counts) for piece in pieces):
        if len(units) > 1 or len(looks) > _MOST_IN_LEGEND:
            sample = f"${'.'.join('123'[: len(units)])}$"
            name = ".".join(units).capitalize() if len(units) > 1 else f"Number of the {units[0]}"
            size = 6.5 * len(units) - 1
            ax.plot([], [], ls="", marker=sample, ms=size, mew=0, color=INK, label=name)


def _mark_places(
    ax: Axes, instance: Instance, result: Result | None, points: Floats, pieces: Sequence[_Piece]
) -> None:
    kinds = np.array([_kind(instance, result, position) for position in range(len(points))])
    kinds[[place for piece in pieces for place in piece.served]] = ""
    for kind, (shape, area, face) in PLACES.items():
        if (here := kinds == kind).any():
            (x, y), edge, layer = points[here].T, INK, 4.5 if kind == "Depot" else 3.5
            if kind == "Customer" and pieces:
                kind, face, edge, area = "On another route", GREY, GREY, 4
            ax.scatter(x, y, area, face, marker=shape, ec=edge, lw=0.6, label=kind, zorder=layer)


def _mark_pickups(
    ax: Axes, instance: Instance, points: Floats, pieces: Sequence[_Piece]
) -> list[int]:
    """Frames the places that hand over goods, and returns them. It also links each request's stops.

    Where routes are drawn, only their own customers count.
    """
    shown = {place for piece in pieces for place in piece.served} or set(instance.customers)
    pairs = [[instance.index(r.pickup), instance.index(r.delivery)] for r in instance.requests]
    if pairs := [pair for pair in pairs if pair[0] in shown]:
        links = LineCollection(list(points[pairs]), colors=GREY, ls=":", lw=0.8, label="Request")
        links.set_zorder(1)
        ax.add_collection(links, autolim=False)
    givers = [k for k in sorted(shown) if amount_of(instance.nodes[k].pickup)]
    if givers := givers + [pickup for pickup, _ in pairs]:
        x, y = points[givers].T
        ax.scatter(x, y, 75, marker="s", fc="none", ec=INK, lw=0.5, label="Pickup", zorder=3)
    return givers


def _kind(instance: Instance, result: Result | None, position: int) -> str:
    node = instance.nodes[position]
    if result and node.id in result.unserved:
        return "Unserved"
    if node.opening_cost is not None and not (result and node.id in result.opened):
        return f"{node.kind.capitalize()}, not opened"
    if node.opening_cost is not None and node.kind == "warehouse":
        return "Warehouse, opened"
    return node.kind.capitalize()


def _named(
    instance: Instance, result: Result | None, pieces: Sequence[_Piece], ids: bool | None
) -> list[int]:
    """The places that get their ids. Customers come last, as each of the others matters."""
    customers = [place for piece in pieces for place in piece.served] or [*instance.customers]
    customers += map(instance.index, result.unserved if result and pieces else ())
    visited = {place for piece in pieces for place in piece.stops}
    named = [*instance.depots] if len(instance.depots) > 1 else []
    named += [
        place
        for place, node in enumerate(instance.nodes)
        if node.kind in ("warehouse", "station")
        and (place in visited or not pieces or len(instance.nodes) <= _MOST_NAMED)
    ]
    if len(set(customers)) <= _MOST_NAMED if ids is None else ids:
        named += [*instance.depots, *customers]
    return list(dict.fromkeys(named))


def _letter(
    ax: Axes,
    instance: Instance,
    points: Floats,
    pieces: Sequence[_Piece],
    framed: Sequence[int],
    named: Sequence[int],
) -> None:
    """Adds the numbers, the arrows and the ids, in this order of need."""
    lay_out([ax])
    lettering = Lettering(ax)
    radii = np.array([2.5 if node.kind == "customer" else 4.0 for node in instance.nodes])
    radii[list(framed)] = 6.0
    for radius in np.unique(radii):
        lettering.keep_clear(points[radii == radius], radius)
    for line, piece in enumerate(pieces):
        lettering.avoid(points[piece.stops], line)
    moves = [
        [leg for leg in pairwise(piece.stops) if np.ptp(points[list(leg)], axis=0).any()]
        for piece in pieces
    ]
    for line, (piece, legs) in enumerate(zip(pieces, moves, strict=True)):
        if legs and len(pieces) > 1:
            words = ".".join(map(str, piece.counts.values()))
            # The legs at the depot run side by side, so a number on one would be in doubt.
            inner = [leg for leg in legs if not _is_at(instance.depots, leg)]
            spots, _ = _spots(points, inner or legs, instance.depots)
            lettering.badge(words, spots, line, colour(piece.look))
    for line, (piece, legs) in enumerate(zip(pieces, moves, strict=True)):
        arrows = math.ceil(len(legs) / _LEGS_PER_ARROW)
        for k in range(arrows):
            stretch = legs[k * len(legs) // arrows : (k + 1) * len(legs) // arrows]
            spots, headings = _spots(points, stretch, instance.depots)
            best = lettering.clearest(spots, (3.5, 3.5), line)
            head = MarkerStyle(_ARROW).rotated(rad=math.atan2(*headings[best][::-1]))
            ax.plot(*spots[best], marker=head, ms=7.5, mew=0, c=colour(piece.look), gid="arrow")
    for place in named:
        lettering.beside(text(instance.nodes[place].id), points[place], radii[place])


def _is_at(depots: Sequence[int], leg: tuple[int, int]) -> bool:
    return any(end in depots for end in leg)


def _spots(
    points: Floats, legs: Sequence[tuple[int, int]], depots: Sequence[int]
) -> tuple[Floats, Floats]:
    """Points on the legs and the headings there. Long legs away from the depot come first."""
    legs = sorted(legs, key=lambda leg: (_is_at(depots, leg), -math.dist(*points[list(leg)])))
    tails, heads = points[np.transpose(legs)]
    spots = tails[:, None] + _ALONG[:, None] * (heads - tails)[:, None]
    return spots.reshape(-1, 2), np.repeat(heads - tails, len(_ALONG), axis=0)


def _laid_out(instance: Instance) -> Floats:
    """Infers positions by classical scaling, then stress majorisation (de Leeuw 1977)."""
    there = instance.distance
    if (unknown := np.isinf(there)).any():
        # A forbidden arc is drawn as long as its reverse, or else as the way round.
        around = np.minimum(there, there.T)
        if len(there) <= _MOST_REFINED:
            around = np.where(np.isinf(around), shortest_paths(around), around)
        there = np.where(unknown, bridged(around, np.isinf(around)), there)
    back = there.T
    # Open routes often state the way home as 0.
    wanted = np.where((there == 0) | (back == 0), there + back, (there + back) / 2)
    centring = np.eye(len(wanted)) - 1 / len(wanted)
    values, vectors = np.linalg.eigh(-centring @ wanted**2 @ centring / 2)
    points = np.pad(vectors * np.sqrt(values.clip(0)), ((0, 0), (1, 0)))[:, :-3:-1]
    for _ in range(_REFINEMENTS if len(wanted) <= _MOST_REFINED else 0):
        apart = np.linalg.norm(points[:, None] - points, axis=2)
        pull = np.divide(wanted, apart, out=np.zeros_like(apart), where=apart > 0)
        points = (np.diag(pull.sum(axis=1)) - pull) @ points / len(wanted)
    return floats(points)
