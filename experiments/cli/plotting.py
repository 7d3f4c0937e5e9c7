"""``bp plot``."""

from inspect import signature
from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.cli.app import app
from experiments.cli.options import (
    Customers,
    Name,
    Recharge,
    Rounding,
    Vehicles,
    argument,
    given,
    log,
    option,
    read,
)

_OF_THE_PLAN = ("routes", "schedule", "battery", "loading", "tariff", "resource")
_OF_THE_SEARCH = ("convergence", "tree")


@app.command()
def plot(
    file: Annotated[
        str, argument("FILE", "An instance file or a bundled example; or a result alone.")
    ],
    result: Annotated[
        str | None, argument("RESULT", "A result in JSON, or a VRPLIB .sol file.")
    ] = None,
    customers: Customers = None,
    vehicles: Vehicles = None,
    instance: Name = None,
    rounding: Rounding = None,
    recharge: Recharge = None,
    kind: Annotated[
        str, option("KIND", ", ".join(_OF_THE_PLAN + _OF_THE_SEARCH) + "; routes by default.")
    ] = "routes",
    out: Annotated[str | None, option("FILE", "A .png, .pdf or .svg; RESULT-KIND.png.")] = None,
    title: Annotated[str | None, option("TEXT", "The title; '' for none.")] = None,
    xlabel: Annotated[str | None, option("TEXT", "The name of the horizontal axis.")] = None,
    ylabel: Annotated[str | None, option("TEXT", "The name of the vertical axis.")] = None,
    xunit: Annotated[
        str | None, option("UNIT", "Its unit, such as km; h=60 shows minutes as hours.")
    ] = None,
    yunit: Annotated[str | None, option("UNIT", "The same for the vertical axis.")] = None,
    no_legend: Annotated[bool, typer.Option("--no-legend", help="Leave out the legend.")] = False,
    only: Annotated[str | None, option("N,...", "Draw only the routes of these numbers.")] = None,
    ids: Annotated[
        bool | None, typer.Option("--ids/--no-ids", help="routes: name the customers.")
    ] = None,
    name: Annotated[
        str | None, option("TEXT", "resource: which one; the first by default.")
    ] = None,
    part: Annotated[str | None, option("TEXT", "resource: only its state, or its cost.")] = None,
    scale: Annotated[str | None, option("S", "convergence: auto, linear or log.")] = None,
    log_time: Annotated[
        bool | None, typer.Option("--log-time", help="convergence: time on a log scale.")
    ] = None,
    outline: Annotated[
        bool | None, typer.Option("--outline/--no-outline", help="tree: a line for each node.")
    ] = None,
) -> None:
    """Draw a result. The kinds convergence and tree need no instance."""
    from bp import plots
    from bp.plots.labels import checked
    from bp.plots.style import require_image
    from experiments import files
    from instances import InputError
    from instances.errors import placed
    from instances.model import fields

    with placed("kind"):
        draw = getattr(plots, fields.one_of(*_OF_THE_PLAN, *_OF_THE_SEARCH)(kind))
    if result is None and kind in _OF_THE_PLAN:
        raise InputError(f"the kind {kind} needs an instance and a result: bp plot FILE RESULT")
    require_image(out := out or f"{Path(result or file).stem}-{kind}.png")
    units = {"xunit": _unit(xunit), "yunit": _unit(yunit)}
    labels = checked(
        {"title": title, "xlabel": xlabel, "ylabel": ylabel, "legend": not no_legend} | units
    )
    choices = given(only=_numbers(only), ids=ids, scale=scale, log_time=log_time, outline=outline)
    choices |= given(name=name, part=part)
    for flag in choices.keys() - signature(draw).parameters.keys():
        raise InputError(f"--{flag.replace('_', '-')}: does not apply to the kind {kind}")
    if result is None:
        subject: tuple[Any, ...] = (files.read_outcome(file),)
    else:
        problem = read(file, customers, vehicles, instance, rounding, recharge)
        found = files.read_result(problem, result)
        subject = (found,) if kind in _OF_THE_SEARCH else (problem, found)
    with placed(result or file):
        figure = draw(*subject, **choices, **labels)
    plots.save(figure, out)
    log(f"wrote {out}")


def _unit(text: str | None) -> str | tuple[str, Any] | None:
    """Reads ``h=60`` as a name and a size. The plot refuses a size that is no number."""
    if text is None or "=" not in text:
        return text
    name, _, size = text.rpartition("=")
    try:
        return name, float(size)
    except ValueError:
        return name, size


def _numbers(text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(number) for number in text.split(",")]
    except ValueError:
        raise typer.BadParameter("expected numbers such as 1,3", param_hint="--only") from None
