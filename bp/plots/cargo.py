"""What the routes carry, and what they pay."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Unpack

import attrs
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from bp import Result
from bp.plots.columns import in_columns
from bp.plots.labels import Labels, number, unit_of
from bp.plots.lettering import SIZE, Lettering, extent, lay_out, width_of
from bp.plots.style import (
    GREY,
    INK,
    colour,
    drawing,
    finish,
    marker,
    numbered,
    panels,
    route_name,
    stroke,
    text,
)
from instances import InputError, Instance, Tariff
from instances.checker.pickups import taken_on
from instances.checker.tour import Tour, Trip, resolve
from instances.model.requests import amount_of
from instances.solutions.assignment import fillings

#: A compartment's name, its size, and what each customer has in it.
_Hold = tuple[str, float, list[tuple[str, float]]]
_Point = tuple[float, float]
#: The lines of a loading plan that fit a page, and the inches that each one takes.
_MOST_LINES, _PITCH = 44, 0.17
#: Routes crowd at the ends of the steps, where more numbers could not be told apart.
_MOST_NUMBERED = 10


@attrs.frozen
class _Bar:
    """A compartment on a trip, which has ``served`` some of the customers of its ``pieces``."""

    route: int
    served: Collection[str]
    name: str
    size: float
    pieces: list[tuple[str, float]]


def loading(
    instance: Instance,
    result: Result,
    *,
    ax: Axes | None = None,
    only: Sequence[int] | None = None,
    **labels: Unpack[Labels],
) -> Figure:
    """Draws how full each compartment is on each trip, with a piece for each order or box.

    With pickups, a bar shows the trip's fullest leg. What stays on board for a later trip is
    hatched. The amounts beside the bars are in the ``xunit``. On
    a figure of its own, a long plan runs over two or three columns.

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
    # A string is the heading of a trip with several compartments.
    lines: list[_Bar | str] = []
    starts = []
    for count, route, _ in numbered(instance, result, only):
        tour = resolve(instance, route)
        for trip_count, trip in enumerate(tour.trips, 1):
            name = route_name(instance, count, route) + f", trip {trip_count}" * (
                len(tour.trips) > 1
            )
            served = {visit.node.id for visit in trip.deliveries}
            holds = (hold for hold in _holds(tour, trip) if hold[1])
            bars = [_Bar(count, served, text(hold), size, pieces) for hold, size, pieces in holds]
            if bars and (served or trip.cargo):
                starts.append(len(lines))
                lines += [name, *bars] if bars[0].name else [attrs.evolve(bars[0], name=name)]
    if not lines:
        raise InputError("no route has a capacity or compartments")
    columns = in_columns(len(lines), len(lines) if ax else _MOST_LINES, starts)
    parts = [lines[column.start : column.stop] for column in columns]
    longest, unit = max(map(len, parts)), unit_of(labels, "x")
    with panels(ax, len(parts), len(parts), 1.1 + _PITCH * longest) as axes:
        for panel, part in zip(axes, parts, strict=True):
            _draw_bars(panel, part, unit)
            panel.set(xlim=(0, 1.006), ylim=(longest - 0.3, -0.7))
        labels["xunit"] = ""
        varies = bool(instance.features & {"pickups", "requests"})
        share = "Share of the capacity" + " on the fullest leg" * varies
        page = finish(axes, f"{instance.name}: loading", share, "", labels)
        lay_out(axes)
        for panel, part in zip(axes, parts, strict=True):
            _name_pieces(panel, part)
        return page


def _draw_bars(ax: Axes, lines: Sequence[_Bar | str], unit: tuple[str, float]) -> None:
    names = {}
    for y, bar in enumerate(lines):
        if isinstance(bar, str):
            ax.text(
                0, y + 0.1, bar, va="center_baseline", size=SIZE, weight="bold", in_layout=False
            )
            continue
        names[y] = bar.name
        ax.barh(y, 1, 0.8, fc="none", ec=GREY, lw=0.5)
        for id, left, share in _stacked(bar):
            (piece,) = ax.barh(y, share, 0.8, left, fc=(colour(bar.route), 0.35), ec=INK, lw=0.4)
            if id not in bar.served:
                piece.set(hatch="////", label="For a later trip")
        filled = sum(amount for _, amount in bar.pieces)
        amounts = " / ".join(number(amount / unit[1], 6) for amount in (filled, bar.size))
        ax.text(1.02, y, f"{amounts} {unit[0]}".strip(), va="center_baseline", size=SIZE)
    ax.set_yticks([*names], [*names.values()], fontsize=SIZE)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.xaxis.set_major_formatter(PercentFormatter(1))


def _stacked(bar: _Bar) -> Iterator[tuple[str, float, float]]:
    """Each piece's customer, and its start and length as shares of the compartment."""
    left = 0.0
    for id, amount in bar.pieces:
        if amount:
            yield id, left, amount / bar.size
        left += amount / bar.size


def _name_pieces(ax: Axes, lines: Sequence[_Bar | str]) -> None:
    for y, bar in enumerate(lines):
        for id, left, share in _stacked(bar) if isinstance(bar, _Bar) else ():
            if width_of(text(id), SIZE - 1) + 1.5 < share * extent(ax)[0]:
                label = ax.text(left + share / 2, y, text(id), size=SIZE - 1, in_layout=False)
                label.set(ha="center", va="center_baseline")


def tariff(
    instance: Instance,
    result: Result,
    *,
    ax: Axes | None = None,
    only: Sequence[int] | None = None,
    **labels: Unpack[Labels],
) -> Figure:
    """Draws the price steps of each vehicle type in use, with the routes marked on them.

    Up to ten routes have their numbers beside them. With more, each step says how many it has.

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
    tariffs = {vehicle.name: vehicle.tariff for vehicle in instance.fleet if vehicle.tariff}
    marks = [
        (count, route.vehicle, (measures.distance, measures.costs["tariff"]))
        for count, route, measures in numbered(instance, result, only)
        if route.vehicle in tariffs
    ]
    if not marks:
        raise InputError("no route has a tariff")
    used = {name: steps for name, steps in tariffs.items() if any(m[1] == name for m in marks)}
    longest = max(length for *_, (length, _) in marks)
    edges = sorted(start for steps in used.values() for start in steps.starts)
    # As far as the end of the band that the longest route lies in.
    end = 1.12 * next((edge for edge in edges if edge >= longest), longest)
    with drawing(ax) as ax:
        stairs = [_stairs(steps, end) for steps in used.values()]
        for look, (name, line) in enumerate(zip(used, stairs, strict=True)):
            ax.plot(*np.transpose(line), lw=1.1, **stroke(look))
            own = [at for _, vehicle, at in marks if vehicle == name]
            ax.plot(*np.transpose(own), ls="", zorder=3, gid="routes", **marker(look))
            ax.plot([], [], lw=1.1, label=text(name), **stroke(look) | marker(look))
        few = len(marks) <= _MOST_NUMBERED
        ax.plot([], [], "o", color=GREY, ms=4, label="Route, by number" if few else "Route")
        ax.set(xlim=(0, end or 1), ylim=(0, 1.05 * ax.get_ylim()[1]))
        page = finish(ax, f"{instance.name}: tariff", "Length of the route", "Price", labels)
        lay_out([ax])
        lettering = Lettering(ax)
        for line in stairs:
            lettering.avoid(line)
        lettering.keep_clear([at for *_, at in marks], 2.5)
        words = [(str(count + 1), at) for count, _, at in marks] if few else _counted(marks)
        for each in words:
            lettering.beside(*each)
        return page


def _counted(marks: Sequence[tuple[int, str, _Point]]) -> Iterator[tuple[str, _Point]]:
    """Says how many routes pay each price, at the shortest of them."""
    steps = defaultdict(list)
    for _, vehicle, at in marks:
        steps[vehicle, at[1]].append(at)
    for paying in steps.values():
        if len(paying) > 1:
            yield f"{len(paying)} routes", min(paying)


def _stairs(steps: Tariff, end: float) -> list[_Point]:
    bands = zip(steps.starts, steps.starts[1:], steps.prices, strict=False)
    line = [(min(x, end), price) for a, b, price in bands if a <= end for x in (a, b)]
    if end > steps.starts[-1]:
        line.append((end, steps.prices[-1] + steps.rate_beyond * (end - steps.starts[-1])))
    return line


def _fullest_leg(tour: Tour, trip: Trip, product: str | None) -> list[tuple[str, float]]:
    """What each customer has on board, of one product or of all, where a trip carries most."""
    taken, legs = list(taken_on(tour)), []
    for visit in (trip.origin, *trip.visits):
        lots = [(v.node.id, v.goods) for v in trip.deliveries if v.number > visit.number]
        legs.append([(id, amount_of(lot, product)) for id, lot in lots + taken[visit.number - 1]])
    return max(legs, key=lambda pieces: sum(amount for _, amount in pieces))


def _holds(tour: Tour, trip: Trip) -> Iterator[_Hold]:
    capacity, rooms = tour.vehicle.capacity, tour.vehicle.compartments
    filled = fillings(tour, trip)
    if isinstance(capacity, Mapping):
        for product, room in capacity.items():
            yield product, room, _fullest_leg(tour, trip, product)
    elif capacity:
        yield "load" * bool(rooms or filled), capacity, _fullest_leg(tour, trip, None)
    poured: dict[str | None, float] = defaultdict(float)
    for k, each in enumerate(filled):
        name = f"tank {k}: {each.product or 'empty'}" if tour.vehicle.tanks else str(each.product)
        # A product's customers are served from its tanks in turn.
        lots = _fullest_leg(tour, trip, each.product) if each.product else []
        edges = np.cumsum([0.0, *(amount for _, amount in lots)])
        shares = np.diff(np.clip(edges - poured[each.product], 0.0, each.load)).tolist()
        poured[each.product] += each.load
        yield name, each.size, [(id, share) for (id, _), share in zip(lots, shares, strict=True)]
    if trip.stated_volumes(len(rooms)) is None:
        yield "boxes", sum(rooms), [(box.visit.node.id, box.volume) for box in trip.cargo]
    elif "boxes" in tour.instance.features:
        boxes = [(box.compartment, box.visit.node.id, box.volume) for box in trip.cargo]
        for k, room in enumerate(rooms):
            yield f"compartment {k}", room, [(id, box) for place, id, box in boxes if place == k]
