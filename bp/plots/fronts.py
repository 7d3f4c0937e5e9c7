"""What it costs to lower a sum."""

from typing import Unpack

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bp import Front
from bp.plots.labels import Labels
from bp.plots.style import GREY, colour, drawing, finish, text
from instances import InputError


def pareto(front: Front, *, ax: Axes | None = None, **labels: Unpack[Labels]) -> Figure:
    """Draws a Pareto front, and the least cost under each limit on its sum.

    A point that is not proven optimal is hollow, with a line down to its bound.

    Parameters
    ----------
    front
        What ``pareto_front`` has returned.
    ax
        The axes to draw on. By default the plot gets a figure of its own.
    **labels
        The ``title``, ``xlabel``, ``ylabel``, ``xunit`` and ``yunit``. A unit is a name, or a name
        and its size in the data's own units, as in ``("t", 1000)``.
    """
    if not isinstance(front, Front):
        raise InputError(f"expected what pareto_front returns, got {type(front).__name__}")
    if not front.points:
        raise InputError("the front has no points to draw")
    proven = [point for point in front if point.result.status == "optimal"]
    unproven = [point for point in front if point.result.status != "optimal"]
    with drawing(ax) as ax:
        if len(front) > 1:
            name = f"Least cost{'' if front.complete else ' found'}\nwithin a limit"
            x, y = zip(*((point.value, point.cost) for point in front), strict=True)
            ax.step(x, y, where="pre", color=GREY, lw=0.8, label=name)
        for name, points, face in (
            ("Proven", proven, colour(0)),
            ("Not proven", unproven, "white"),
        ):
            if points:
                x, y = zip(*((point.value, point.cost) for point in points), strict=True)
                ax.plot(x, y, "o", color=colour(0), mfc=face, ms=4.5, label=name, zorder=3)
        # A bound may lie far below, and must not squeeze the front into a corner.
        ax.set_ylim(ax.get_ylim())
        for point in unproven:
            gap = (point.cost, point.result.bound or 0.0)
            ax.plot([point.value] * 2, gap, ":", color=colour(0), lw=0.8, label="Gap to the bound")
        return finish(ax, f"{front.name}: Pareto front", text(front.label), "Cost", labels)
