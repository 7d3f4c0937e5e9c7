"""What all figures share: the page, the look of a series, and names as plain text.

No series may differ from another by colour alone, so each takes a ``marker``, a ``stroke`` or a
``fill``. A plot takes ``**labels: Unpack[Labels]``, and hands them to ``finish``.
"""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bp import Result
from bp.plots.labels import Labels, caption, checked, convert
from instances import InputError, Instance, Route, RouteMeasures, measure
from instances.errors import placed, printable
from instances.files import FilePath, require_writable, write_bytes
from instances.model import fields

#: Paul Tol's muted scheme, which colour-blind readers can tell apart.
_COLOURS = (
    *("#332288", "#CC6677", "#117733", "#DDAA33", "#3399CC"),
    *("#882255", "#44AA99", "#999933", "#AA4499"),
)
INK, GREY, PALE = "#222222", "#888888", "#E6E6E6"
#: Markers, with sizes at which they look equally large. The map keeps others for its places.
_SHAPES = (("o", 4), ("v", 4.6), ("*", 6.5), ("o", 4), ("P", 5), ("d", 4.4), ("v", 4.6), ("p", 4.8))
_DASHES = (
    "-",
    (0, (4, 1.5)),
    (0, (1, 1.2)),
    (0, (5, 1.2, 1, 1.2)),
    (0, (8, 2)),
    (0, (3, 1, 1, 1, 1, 1)),
)
_HATCHES = (None, "////", "....", "\\\\\\\\", "xxxx", "----", "||||")
#: The marker, its area and its fill, for each kind of place.
PLACES = {
    "Customer": ("o", 11, INK),
    "Unserved": ("X", 45, "#CC3311"),
    "Warehouse": ("D", 35, "#DDAA33"),
    "Warehouse, opened": ("D", 35, "#DDAA33"),
    "Warehouse, not opened": ("D", 35, "white"),
    "Station": ("^", 60, "#DDAA33"),
    "Station, not opened": ("^", 60, "white"),
    "Depot": ("s", 50, INK),
}
#: In inches: the width of a page's text.
WIDTH = 6.5
_LEGEND_LINES = 22
_ENDINGS = (".png", ".pdf", ".svg")
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 12),
    "hatch.linewidth": 0.5,
    "legend.handlelength": 2.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "text.usetex": False,
}


class _Page(Figure):
    """Shows itself in a notebook that has not loaded pyplot."""

    def _repr_png_(self) -> bytes:
        return _rendered(self, "png", 100)


@contextmanager
def drawing(ax: Axes | None, height: float = 3.6, width: float = WIDTH) -> Iterator[Axes]:
    """Applies the common style inside the block, and gives ``ax`` or the axes of a new figure."""
    with panels(ax, 1, 1, height, width) as (only,):
        yield only


@contextmanager
def panels(
    ax: Axes | None, count: int, columns: int, height: float, width: float = WIDTH
) -> Iterator[list[Axes]]:
    """Is like ``drawing``, but a new figure gets ``count`` axes, row by row."""
    with mpl.rc_context(_STYLE):
        if ax:
            yield [ax]
            return
        page = _Page((width, height), layout="constrained")
        grid = page.add_gridspec(math.ceil(count / columns), columns)
        yield [page.add_subplot(grid[number]) for number in range(count)]


def finish(
    axes: Axes | Sequence[Axes],
    title: str,
    x: str = "",
    y: str = "",
    labels: Labels | None = None,
    *,
    legend: bool = True,
) -> Figure:
    """Labels one or several axes, and puts the legend outside them, where it hides nothing.

    The user's ``labels`` take the place of the plot's own ``title``, ``x`` and ``y``.
    """
    axes, labels = [axes] if isinstance(axes, Axes) else axes, checked(labels or {})
    title, legend = labels.get("title", text(title)), legend and labels.get("legend", True)
    x, y = caption(labels, "x", x), caption(labels, "y", y)
    entries: dict[str, Any] = {}
    for ax in axes:
        convert(ax, labels)
        handles, names = ax.get_legend_handles_labels()
        entries |= zip(names, handles, strict=True)
    # The axes may lie in a subfigure, whose own `figure` is the whole page.
    page, keys = axes[0].figure.figure, ([*entries.values()], [*entries])
    if len(axes) == 1:
        axes[0].set(title=title, xlabel=x, ylabel=y)
        if legend and entries:
            columns = math.ceil(len(entries) / _LEGEND_LINES)
            axes[0].legend(*keys, loc="upper left", bbox_to_anchor=(1.01, 1), ncols=columns)
        return page
    if title:
        page.suptitle(title, x=0.01, ha="left", size=_STYLE["axes.titlesize"])
    if y:
        page.supylabel(y, size=_STYLE["font.size"])
    grid = axes[0].get_gridspec()
    for ax in axes[-grid.ncols :] if grid else ():
        ax.set_xlabel(x)
    if legend and entries:
        page.legend(*keys, loc="outside lower center", ncols=min(len(entries), 6))
    return page


def colour(number: int) -> str:
    """Gives the colour of the series with this number."""
    return _COLOURS[number % len(_COLOURS)]


def marker(number: int) -> dict[str, Any]:
    """Gives the colour and the marker of a series, as keywords of ``Axes.plot``."""
    (shape, size), hollow = _SHAPES[number % len(_SHAPES)], number % 2
    face = "white" if hollow else colour(number)
    return {"color": colour(number), "marker": shape, "ms": size, "mfc": face, "mew": 0.8}


def stroke(number: int) -> dict[str, Any]:
    """Gives the colour and the dashes of a series, as keywords of ``Axes.plot``."""
    return {"color": colour(number), "ls": _DASHES[number % len(_DASHES)]}


def fill(number: int) -> dict[str, Any]:
    """Gives the colour and the hatching of a series, as keywords of ``Axes.bar``."""
    hatch = _HATCHES[number % len(_HATCHES)]
    return {"fc": (colour(number), 0.55 if hatch else 1), "ec": INK, "lw": 0.4, "hatch": hatch}


def text(name: str) -> str:
    """Escapes a name, as Matplotlib typesets text between dollar signs and hides a leading _."""
    return "\u200b" * name.startswith("_") + printable(name).replace("$", r"\$")


def plan(instance: Instance, result: Result) -> list[tuple[Route, RouteMeasures]]:
    """Pairs each route of a result with its measures, and refuses a result without routes."""
    if not hasattr(result, "routes"):
        raise InputError(f"expected the Result of a routing instance, got {type(result).__name__}")
    if not result.routes:
        raise InputError("the result has no routes to draw")
    return [(route, measure(instance, route)) for route in result.routes]


def numbered(
    instance: Instance, result: Result, only: Sequence[int] | None = None
) -> list[tuple[int, Route, RouteMeasures]]:
    """Gives the ``plan`` with positions from 0, or ``only`` the routes with some numbers from 1."""
    routes = plan(instance, result)
    with placed("only"):
        wanted = range(1, len(routes) + 1) if only is None else only
        if not isinstance(wanted, range):
            wanted = fields.each(fields.ordinal)(wanted)
        if not wanted or min(wanted) < 1 or max(wanted) > len(routes):
            raise InputError(f"expected numbers of routes from 1 to {len(routes)}")
    return [(number - 1, *routes[number - 1]) for number in dict.fromkeys(wanted)]


def route_name(instance: Instance, number: int, route: Route) -> str:
    """Gives a route's label: its number from 1, and its vehicle type in a mixed fleet."""
    return text(f"Route {number + 1}" + f", {route.vehicle}" * (len(instance.fleet) > 1))


def require_image(path: FilePath) -> None:
    """Refuses a path that ``save`` could not write."""
    if Path(path).suffix.lower() not in _ENDINGS:
        raise InputError(f"{path}: expected a name that ends in {', '.join(_ENDINGS)}")
    require_writable(path)


def save(figure: Figure, path: FilePath) -> None:
    """Saves a figure as PNG at 200 dpi, or as PDF or SVG.

    Parameters
    ----------
    figure
        The figure to save.
    path
        A name that ends in ``.png``, ``.pdf`` or ``.svg``, which chooses the format.
    """
    require_image(path)
    write_bytes(path, _rendered(figure, Path(path).suffix.lower()[1:], 200))


def _rendered(figure: Figure, kind: str, dpi: int) -> bytes:
    image = io.BytesIO()
    # Publishers refuse the Type 3 fonts that are the default.
    with mpl.rc_context({"pdf.fonttype": 42, "hatch.linewidth": _STYLE["hatch.linewidth"]}):
        figure.savefig(image, format=kind, dpi=dpi, bbox_inches="tight")
    return image.getvalue()
