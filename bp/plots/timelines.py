"""Routes along the clock: the schedule, and the battery's level."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, Unpack

import attrs
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bp import Result
from bp.plots.columns import in_columns
from bp.plots.labels import Labels
from bp.plots.lettering import SIZE, Lettering, extent, lay_out
from bp.plots.style import (
    GREY,
    INK,
    PALE,
    PLACES,
    colour,
    finish,
    numbered,
    panels,
    route_name,
    stroke,
    text,
)
from instances import Battery, InputError, Instance, Node, Route, RouteMeasures, Stop, VehicleType
from instances.model.curves import charging_time
from instances.model.custom import clock_of
from instances.model.fields import Span
from instances.model.requests import amount_of
from instances.model.vehicle import segments_at
from pricing.arrays import Floats, floats

#: The lines of a schedule that fit a page, and the inches that each one takes at least and at most.
_MOST_LINES, _TIGHT, _LOOSE = 64, 0.115, 0.16


@attrs.frozen
class _Line:
    """A line of the schedule: a stop with its arrival and the departure before it.

    At a depot it also has the vehicle's shift, if there is one.
    """

    route: int
    name: str
    stop: Stop
    node: Node
    arrival: float
    departure: float | None
    shift: Span | None


def schedule(
    instance: Instance,
    result: Result,
    *,
    ax: Axes | None = None,
    only: Sequence[int] | None = None,
    **labels: Unpack[Labels],
) -> Figure:
    """Draws the routes along the clock: each stop with its id, its windows, its wait and its stay.

    Nights are shaded, and a shift is hatched on the lines of the depots. Stops that take goods on
    say so. On a figure of its own, a long schedule runs over two or three columns.

    Parameters
    ----------
    instance
        The instance that was solved.
    result
        A result with routes.
    ax
        The axes to draw on. By default the plot gets a figure of its own.
    only
        The numbers, from 1, of the routes to draw. By default all are drawn.
    **labels
        The ``title``, ``xlabel``, ``ylabel``, ``xunit`` and ``yunit``, or ``legend=False``. A unit
        is a name, or a name and its size in the data's own units, as in ``("h", 60)``.
    """
    # A string is the heading of a route.
    lines: list[_Line | str] = []
    drawn = numbered(instance, result, only)
    for number, route, _ in drawn:
        lines.append(route_name(instance, number, route))
        lines += _lines(instance, number, route)
    headings = [k for k, line in enumerate(lines) if isinstance(line, str)]
    columns = in_columns(len(lines), len(lines) if ax else _MOST_LINES, headings)
    parts = [lines[column.start : column.stop] for column in columns]
    for column, part in zip(columns, parts, strict=True):
        if column.start not in headings:
            part.insert(0, f"{lines[max(k for k in headings if k < column.start)]}, continued")
    longest = max(map(len, parts))
    pitch = _LOOSE if longest <= _MOST_LINES / 2 else _TIGHT
    with panels(ax, len(parts), len(parts), 1.3 + pitch * longest) as axes:
        for panel, part in zip(axes, parts, strict=True):
            # The columns of one route follow each other in time, and need not share a range.
            _draw_lines(panel, instance, part, _period(part if len(drawn) == 1 else lines))
            panel.set_ylim(longest - 0.3, -0.7)
        page = finish(axes, f"{instance.name}: schedule", "Time", "", labels)
        lay_out(axes)
        for panel in axes:
            size = min(SIZE, 0.9 * extent(panel)[1] / longest)
            panel.tick_params(axis="y", length=0, labelsize=size)
            for heading in panel.texts:
                heading.set_fontsize(size)
        return page


def _lines(instance: Instance, number: int, route: Route) -> Iterator[_Line]:
    departure, trip, remarks = None, 1, _remarks_on_goods(instance)
    shift = next(vehicle.shift for vehicle in instance.fleet if vehicle.name == route.vehicle)
    for stop, arrival in _arrivals(instance, route):
        node = _node(instance, stop)
        name, is_depot = text(node.id), node.kind == "depot"
        if is_depot and len(instance.depots) == 1:
            name = "Depot"
        elif is_depot and "depot" not in node.id.lower():
            name = f"Depot {name}"
        if stop.night:
            name += " (night)"
        elif node.kind == "warehouse":
            trip += 1
            name += f" (trip {trip})"
        elif node.id in remarks:
            name += f" ({remarks[node.id]})"
        yield _Line(number, name, stop, node, arrival, departure, shift if is_depot else None)
        departure = stop.leave


def _remarks_on_goods(instance: Instance) -> dict[str, str]:
    """Gives by id a few words on each customer that has a pickup, or is a stop of a request."""
    remarks = {node.id: ["pickup"] for node in instance.nodes if amount_of(node.pickup)}
    for request in instance.requests:
        remarks.setdefault(request.pickup, []).append(f"to {request.delivery}")
        remarks.setdefault(request.delivery, []).append(f"from {request.pickup}")
    return {id: text(", ".join(words)) for id, words in remarks.items()}


def _period(lines: Sequence[_Line | str]) -> tuple[float, float]:
    stops = [line for line in lines if isinstance(line, _Line)]
    first, last = min(line.arrival for line in stops), max(line.stop.leave for line in stops)
    margin = 0.03 * (last - first) or 1.0
    return first - margin, last + margin


def _draw_lines(
    ax: Axes, instance: Instance, lines: Sequence[_Line | str], period: tuple[float, float]
) -> None:
    stops = {y: line for y, line in enumerate(lines) if isinstance(line, _Line)}
    across = ax.get_yaxis_transform()
    for y, line in enumerate(lines):
        if isinstance(line, str):
            heading = ax.text(0.01, y, line, transform=across, va="center_baseline", weight="bold")
            heading.set(in_layout=False, clip_on=True)
    windows = [
        (y, opens, min(closes, period[1]) - opens)
        for y, line in stops.items()
        for opens, closes in line.node.windows
        if not line.stop.night and opens < period[1]
    ]
    if windows:
        at, opens, widths = zip(*windows, strict=True)
        ax.barh(at, widths, 0.72, opens, fc="#DCEAF4", ec=GREY, lw=0.35, label="Window")
    if shifts := [(y, *line.shift) for y, line in stops.items() if line.shift]:
        at, begins, ends = np.transpose(shifts)
        spans = np.minimum(ends, period[1]) - begins
        ax.barh(at, spans, 0.72, begins, fc="none", ec=GREY, lw=0.35, hatch="////", label="Shift")
    after = max(0.0, period[0])
    if released := [(n.node.release, y) for y, n in stops.items() if n.node.release > after]:
        dates, rows = zip(*released, strict=True)
        ax.scatter(dates, rows, 14, GREY, marker=">", lw=0, label="Release date")
    for y, line in stops.items():
        if line.departure is not None:
            ax.plot([line.departure, line.arrival], [y - 1, y], color=colour(line.route), lw=0.9)
    blurred = any(_has_own_clock(instance, vehicle.name) for vehicle in instance.fleet)
    ax.plot([], [], color=INK, lw=0.9, label="Driving or waiting" if blurred else "Driving")
    waits = [
        (y, n.arrival, n.stop.start) for y, n in stops.items() if n.stop.start > n.arrival + 1e-6
    ]
    if waits:
        idle = "Waiting or rest" if "rest" in instance.features else "Waiting"
        at, arrivals, starts = zip(*waits, strict=True)
        ax.hlines(at, arrivals, starts, INK, ":", lw=1, label=idle)
    stays = [(n.stop.leave - n.stop.start, n.stop.start, colour(n.route)) for n in stops.values()]
    lengths, begins, shades = zip(*stays, strict=True)
    ax.barh([*stops], lengths, 0.45, begins, color=shades, ec=shades, lw=0.6, zorder=2, gid="stay")
    ax.plot([], [], color=INK, lw=3.5, solid_capstyle="butt", label="Stay")
    for kind in ("Warehouse", "Station"):
        if calls := [(n.stop.start, y) for y, n in stops.items() if n.node.kind == kind.lower()]:
            (shape, area, face), (x, at) = PLACES[kind], zip(*calls, strict=True)
            ax.scatter(x, at, area / 2.5, face, marker=shape, ec=INK, lw=0.5, zorder=3, label=kind)
    _shade_nights(ax, instance, period[1])
    ax.set_yticks([*stops], [line.name for line in stops.values()])
    ax.tick_params(axis="y", length=0, labelsize=SIZE)
    ax.grid(axis="y", color=PALE, lw=0.4)
    ax.set(xlim=period, axisbelow=True)


def battery(
    instance: Instance,
    result: Result,
    *,
    ax: Axes | None = None,
    only: Sequence[int] | None = None,
    **labels: Unpack[Labels],
) -> Figure:
    """Draws the battery's level over time, with the customers and the stations marked on it.

    On a figure of its own, each route that has a battery gets a panel.

    Parameters
    ----------
    instance
        The instance that was solved.
    result
        A result with routes.
    ax
        The axes to draw on. By default the plot gets a figure of its own.
    only
        The numbers, from 1, of the routes to draw. By default all are drawn.
    **labels
        The ``title``, ``xlabel``, ``ylabel``, ``xunit`` and ``yunit``, or ``legend=False``. A unit
        is a name, or a name and its size in the data's own units, as in ``("h", 60)``.
    """
    charged = [each for each in numbered(instance, result, only) if each[2].battery]
    if not charged:
        raise InputError("no route has a battery")
    count = len(charged)
    columns = 1 if count <= 3 else 2 if count <= 10 else 3
    height = max(3.4, 0.9 + 1.3 * math.ceil(count / columns))
    first = min(route.stops[0].start for _, route, _ in charged)
    last = max(route.stops[-1].leave for _, route, _ in charged)
    with panels(ax, count, columns, height) as axes:
        drawn: dict[Axes, list[_Curve]] = {panel: [] for panel in axes}
        for k, (number, route, measures) in enumerate(charged):
            panel, name = axes[k % len(axes)], route_name(instance, number, route)
            if len(axes) > 1:
                panel.set_title(name, size=8, pad=3)
                look: dict[str, Any] = {"color": colour(number)}
            else:
                look = stroke(number) | {"label": name}
            drawn[panel].append(curve := _curve(instance, route, measures))
            panel.plot(*curve.levels.T, lw=1.2, **look)
            panel.axhline(curve.capacity, color=GREY, ls="--", lw=0.6, label="Capacity", zorder=1)
        full = max(curve.capacity for curves in drawn.values() for curve in curves)
        margin = 0.04 * (last - first) or 1.0
        for panel, curves in drawn.items():
            for kind in ("Customer", "Station"):
                if calls := [at for c in curves for n, at in c.calls if n.kind == kind.lower()]:
                    (shape, area, face), (x, y) = PLACES[kind], zip(*calls, strict=True)
                    area = min(area, 30)
                    panel.scatter(
                        x, y, area, face, marker=shape, ec=INK, lw=0.6, zorder=3, label=kind
                    )
            _shade_nights(panel, instance, last)
            panel.set(xlim=(first - margin, last + margin), ylim=(-0.08 * full, 1.1 * full))
            if len(axes) > 1:
                panel.tick_params(labelsize=SIZE)
        page = finish(axes, f"{instance.name}: battery", "Time", "Battery level", labels)
        lay_out(axes)
        for panel, curves in drawn.items():
            _name_calls(panel, curves)
        return page


@attrs.frozen(eq=False)
class _Curve:
    """A battery's level as corners in time and level, and the point of each call on it."""

    capacity: float
    levels: Floats
    calls: list[tuple[Node, tuple[float, float]]]


def _curve(instance: Instance, route: Route, measures: RouteMeasures) -> _Curve:
    parameters = _vehicle(instance, route).battery
    assert parameters is not None
    levels, calls = floats([*_levels(instance, route, measures, parameters)]), []
    for stop, level in zip(route.stops, measures.battery, strict=True):
        node = _node(instance, stop)
        if node.kind == "station":
            calls.append((node, (stop.start, level.arriving)))
        elif node.kind == "customer" and not stop.night:
            calls.append((node, (stop.start, float(np.interp(stop.start, *levels.T)))))
    return _Curve(parameters.capacity, levels, calls)


def _name_calls(ax: Axes, curves: Sequence[_Curve]) -> None:
    lettering, calls = Lettering(ax), [call for curve in curves for call in curve.calls]
    for curve in curves:
        lettering.avoid(curve.levels)
    lettering.keep_clear([at for _, at in calls], 2.5)
    for node, at in sorted(calls, key=lambda call: call[0].kind != "station"):
        lettering.beside(text(node.id), at)


def _levels(
    instance: Instance, route: Route, measures: RouteMeasures, parameters: Battery
) -> Iterator[tuple[float, float]]:
    for (stop, arrival), level in zip(_arrivals(instance, route), measures.battery, strict=True):
        yield arrival, level.arriving
        node = _node(instance, stop)
        if node.kind == "station":
            plugged_in = stop.start + node.service * (not stop.night)
            yield plugged_in, level.arriving
            segments = segments_at(parameters, node)
            bends = (low for low, _, _ in segments if level.arriving < low < level.leaving)
            for reached in (*bends, level.leaving):
                yield plugged_in + charging_time(segments, level.arriving, reached), reached
        elif parameters.drain == "time" and parameters.rate and not level.leaving:
            yield min(stop.leave, arrival + level.arriving / parameters.rate), 0.0
        yield stop.leave, level.leaving


def _arrivals(instance: Instance, route: Route) -> Iterator[tuple[Stop, float]]:
    driving = instance.driving_times(_vehicle(instance, route))
    if _has_own_clock(instance, route.vehicle):
        yield from ((stop, stop.start) for stop in route.stops)
        return
    yield route.stops[0], route.stops[0].start
    for before, stop in pairwise(route.stops):
        leg = driving[instance.index(before.node), instance.index(stop.node)]
        yield stop, min(stop.start, before.leave + float(leg))


def _has_own_clock(instance: Instance, vehicle: str) -> bool:
    """Whether a user's resource sets the times. It gives the starts, but not the arrivals."""
    return clock_of(instance.resources, vehicle) is not None


def _node(instance: Instance, stop: Stop) -> Node:
    return instance.nodes[instance.index(stop.node)]


def _vehicle(instance: Instance, route: Route) -> VehicleType:
    return next(vehicle for vehicle in instance.fleet if vehicle.name == route.vehicle)


def _shade_nights(ax: Axes, instance: Instance, until: float) -> None:
    for (_, closes), (opens, _) in pairwise(instance.days):
        if closes < until:
            ax.axvspan(closes, opens, color="#D9D9D9", lw=0, zorder=0, label="Night")
