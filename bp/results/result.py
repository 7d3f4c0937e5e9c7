"""What a run has found and proven, and its JSON form."""

from collections.abc import Mapping, Sequence
from functools import cache
from importlib import metadata
from platform import python_version
from typing import TYPE_CHECKING, Any, Self

import attrs

import instances
from bp.results import frames, stored
from bp.results.outcome import Outcome
from bp.results.printed import PrintedOutcome, printed_facts
from bp.runtime.ending import Status
from bp.runtime.events import Statistics, StoppedBy
from bp.settings import Settings
from instances import InputError, Instance, Route, RouteMeasures, Stock, TripMeasures, Verdict
from instances.checker.constraints import value_of
from instances.display import figure
from instances.errors import shown
from instances.io.formats.request import options_of
from instances.model import fields
from instances.model.measurable import EMITTED
from instances.model.records import from_record, record
from instances.model.sums import Linear, as_sum
from instances.released import with_defaults_for_new_fields
from instances.solutions.charging import Charge
from instances.solutions.itinerary import DayMeasures
from instances.solutions.resources import ResourceMeasures

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
#: A result may call itself optimal at this relative gap, as other solvers' tolerances leave one.
_OPTIMALITY_GAP = 1e-6


@with_defaults_for_new_fields(status="unknown")
@attrs.frozen(kw_only=True)
class Result(Outcome):
    """What a run has found and proven.

    There is a solution exactly when ``objective`` is not None: ``routes`` is also empty for a
    solution that serves nobody.

    Parameters
    ----------
    name, method
        The name of the instance, and the method that solved it.
    status
        ``optimal`` or ``infeasible``, which are proven, or else ``feasible`` with a solution and
        ``unknown`` without one.
    stopped_by
        None if the search finished, or else ``time_limit``, ``node_limit``, ``memory_limit``,
        ``gap``, ``interrupt`` or ``solver_failure``.
    objective
        The cost of the solution.
    bound, root_bound
        Lower bounds on the optimum, at the end and after the root. They hold however the run ended.
    distance
        The length of all routes.
    seconds
        The wall time of the run.
    costs
        The objective in its parts, by name.
    unserved, opened
        The ids of the customers that are left out, and of the places that are opened.
    variables
        The value of each of the instance's own variables, by its name.
    reasons
        Why the instance is infeasible, or why a finished search has proven no optimum.
    routes
        The routes of the solution.
    measures
        The figures of each route, or of none.
    stock
        What each warehouse must hold.
    statistics
        The counts and the course of the search.
    settings
        Every setting of the run.
    versions
        The versions of Python, bp and its libraries.
    reading
        The options with which the instance was read.
    printed
        The printed model's own answer, if the method has solved one.
    """

    _ADVICE = "use .json, or write_sol for the routes as .sol"

    name: str | None = None
    method: str = "bp"
    status: Status
    stopped_by: StoppedBy | None = None
    objective: float | None = None
    bound: float | None = None
    root_bound: float | None = None
    distance: float | None = None
    seconds: float | None = None
    costs: Mapping[str, float] = attrs.Factory(dict)
    unserved: tuple[str, ...] = ()
    opened: tuple[str, ...] = ()
    variables: Mapping[str, float] = attrs.Factory(dict)
    reasons: tuple[str, ...] = ()
    routes: tuple[Route, ...] = attrs.field(default=(), repr=lambda r: f"<{len(r)} routes>")
    measures: tuple[RouteMeasures, ...] = attrs.field(default=(), repr=False)
    stock: tuple[Stock, ...] = attrs.field(default=(), repr=False)
    statistics: Statistics = attrs.field(factory=Statistics, repr=False)
    settings: Mapping[str, Any] = attrs.field(factory=dict, repr=False)
    versions: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    reading: Mapping[str, Any] = attrs.field(factory=dict, repr=False)
    printed: PrintedOutcome | None = attrs.field(default=None, repr=False)

    def __attrs_post_init__(self) -> None:
        names = fields.each(fields.label)
        self._settle(
            name=fields.optional(fields.label),
            method=fields.label,
            distance=fields.optional(fields.finite),
            costs=stored.numbers,
            unserved=names,
            opened=names,
            variables=stored.numbers,
            routes=fields.each(lambda r: r if isinstance(r, Route) else Route.from_dict(r)),
            measures=fields.each(_measures),
            stock=fields.each(record(Stock)),
            reading=stored.dictionary,
            printed=fields.optional(record(PrintedOutcome)),
        )
        if self.measures and len(self.measures) != len(self.routes):
            raise InputError("measures: give them for every route, or for none")

    @property
    def totals(self) -> dict[str, float]:
        """The sums of the routes' measures and their mean occupancy, where all routes have them.

        A gas such as ``NOx`` is under ``emissions_NOx``.
        """
        totals = {}
        for key in ("driving_time", "distribution_time", "mean_occupancy", "fuel", "co2"):
            values = [getattr(measures, key) for measures in self.measures]
            if values and None not in values:
                totals[key] = sum(values) / (len(values) if key == "mean_occupancy" else 1)
        for gas in self.measures[0].emissions if self.measures else ():
            if all(gas in measures.emissions for measures in self.measures):
                totals[EMITTED + gas] = sum(measures.emissions[gas] for measures in self.measures)
        return totals

    def value_of(self, instance: Instance, total: Linear) -> float:
        """Evaluates a sum on the solution.

        Parameters
        ----------
        instance
            The instance that was solved.
        total
            The sum or the variable to evaluate.
        """
        if self.objective is None:
            raise InputError("the result has no solution to evaluate a sum on")
        return value_of(instance, self.routes, self.variables, as_sum(total))

    def to_dict(self) -> dict[str, Any]:
        """Converts the result to the JSON format."""
        routes = [route.to_dict() for route in self.routes]
        for route, measures in zip(routes, self.measures, strict=False):
            route["measures"] = measures.to_dict()
        return {
            "format": FORMAT,
            "name": self.name,
            "method": self.method,
            "status": self.status,
            "stopped_by": self.stopped_by,
            "objective": self.objective,
            "bound": self.bound,
            "root_bound": self.root_bound,
            "gap": self.gap,
            "distance": self.distance,
            "seconds": self.seconds,
            "costs": dict(self.costs),
            "totals": self.totals,
            "unserved": list(self.unserved),
            "opened": list(self.opened),
            **({"variables": dict(self.variables)} if self.variables else {}),
            "reasons": list(self.reasons),
            "routes": routes,
            "stock": [held.to_dict() for held in self.stock],
            "statistics": stored.plain_statistics(self.statistics),
            "settings": dict(self.settings),
            "versions": dict(self.versions),
            **({"reading": dict(self.reading)} if self.reading else {}),
            **({"printed": self.printed.to_dict()} if self.printed else {}),
        }

    def to_frame(self, part: str = "stops") -> "pd.DataFrame":
        """Converts a part of the result to a pandas DataFrame.

        Parameters
        ----------
        part
            The ``stops``, ``routes``, ``days`` or ``trips`` of the solution, its ``compartments``
            if they are tanks or flexible, or the ``history`` or ``tree`` of the search.
        """
        return frames.frame(part, self.routes, self.measures, self.statistics)

    def _repr_html_(self) -> str:
        lists = {"Unserved": self.unserved, "Opened": self.opened}
        lists["Variables"] = settled(self.variables)
        notes = [*self.reasons, *(f"{key}: {', '.join(ids)}" for key, ids in lists.items() if ids)]
        if self.printed:
            facts_of_model = printed_facts(self.printed, self.statistics)
            notes += (f"{label}: {line}" if label else line for label, line in facts_of_model)
        routes = frames.route_table(self.routes, self.measures)
        return self._summary_html(notes) + routes.head().to_html()

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Builds a result from a dictionary in the JSON format.

        Parameters
        ----------
        data
            The keys and values of a result file. Only ``status`` is required.
        """
        data = stored.dictionary(data)
        if data.get("kind") == "decomposition":
            raise InputError("this is the result of a decomposition, which has no routes")
        stored.require_format(data, FORMAT)
        if "nodes" in data and "status" not in data:
            raise InputError("this is an instance, not a result")
        if fields.is_list(routes := data.get("routes")):
            data["measures"] = [
                route["measures"]
                for route in routes or ()
                if isinstance(route, Mapping) and "measures" in route
            ]
        return from_record(cls, data, skip={"format", "gap", "totals"})


def settled(variables: Mapping[str, float]) -> tuple[str, ...]:
    """Words the values of those variables that are not 0."""
    return tuple(f"{name} = {figure(value)}" for name, value in variables.items() if value)


def build_result(
    instance: Instance,
    *,
    status: Status,
    stopped_by: StoppedBy | None,
    routes: Sequence[Route] | None,
    bound: float | None,
    root_bound: float | None,
    seconds: float,
    statistics: Statistics,
    settings: Settings,
    reasons: Sequence[str] = (),
    method: str = "bp",
) -> Result:
    """The result of a search, with every figure of its solution taken from the checker.

    ``routes`` is None where there is no solution. An infinite bound or limit is stored as None.
    """
    result = Result(
        name=instance.name,
        method=method,
        status=status,
        stopped_by=stopped_by,
        bound=stored.finite_or_none(bound),
        root_bound=stored.finite_or_none(root_bound),
        seconds=seconds,
        reasons=tuple(reasons),
        statistics=statistics,
        settings={
            key: stored.finite_or_none(value) for key, value in attrs.asdict(settings).items()
        },
        versions=versions(),
        reading=options_of(instance),
    )
    if routes is None:
        return result
    verdict = instances.check(instance, routes)
    if not verdict:
        raise RuntimeError(
            f"bp found a solution to {instance.name} that its checker rejects, which is a bug: "
            + "; ".join(verdict.violations)
        )
    return with_solution(result, instance, routes, verdict)


def with_solution(
    result: Result, instance: Instance, routes: Sequence[Route], verdict: Verdict
) -> Result:
    """A copy of ``result`` that holds these routes, and the figures of the verdict on them."""
    return attrs.evolve(
        result,
        objective=verdict.objective,
        distance=verdict.distance,
        costs=verdict.costs,
        unserved=verdict.unserved,
        opened=verdict.opened,
        variables=verdict.variables,
        routes=tuple(routes),
        measures=tuple(instances.measure(instance, route) for route in routes),
        stock=instances.stock(instance, routes),
    )


def check(instance: Instance, result: Result | Mapping[str, Any]) -> Verdict:
    """Judges a result: its routes by the rules, and its figures and status by the routes.

    A bound or a proof of infeasibility cannot be verified from a result; only that it does not
    contradict the rest.

    Parameters
    ----------
    instance
        The instance whose rules apply.
    result
        A result, or its dictionary in the JSON format.
    """
    if not isinstance(result, Result):
        result = Result.from_dict(result)
    if result.objective is None and not result.routes:
        verdict = Verdict((), 0.0, 0.0, {}, (), ())
        found = []
        if result.status in ("optimal", "feasible"):
            found.append(f"status: is {result.status}, but there is no solution")
    else:
        verdict = instances.check(
            instance,
            result.routes,
            objective=result.objective,
            unserved=result.unserved,
            opened=result.opened,
            variables=result.variables or None,
        )
        found = _contradictions(result, verdict)
    return attrs.evolve(verdict, violations=(*verdict.violations, *found))


def _contradictions(result: Result, verdict: Verdict) -> list[str]:
    found = []
    if result.status in ("infeasible", "unknown"):
        found.append(f"status: is {result.status}, but there is a solution")
    if result.distance is not None and (
        _above(result.distance, verdict.distance) or _above(verdict.distance, result.distance)
    ):
        found.append(
            f"distance: stated as {shown(result.distance)}, but it is {shown(verdict.distance)}"
        )
    for key, bound in (("bound", result.bound), ("root_bound", result.root_bound)):
        if bound is not None and _above(bound, verdict.objective):
            found.append(f"{key}: {shown(bound)} is above the objective {shown(verdict.objective)}")
    if result.status == "optimal" and result.bound is not None:
        proven = result.bound + _OPTIMALITY_GAP * abs(result.bound)
        if _above(verdict.objective, proven):
            found.append(
                f"status: is optimal, but the bound {shown(result.bound)} is below "
                f"the objective {shown(verdict.objective)}"
            )
    return found


def _above(value: float, other: float) -> bool:
    return value > other + instances.TOLERANCE + 1e-9 * abs(other)


def versions(*more: str) -> dict[str, str]:
    """Finds the versions of Python, bp, its solvers and any further packages that are installed."""
    names = ("bp-routing", "highspy", "gurobipy", "pyvrp", "numpy", *more)
    return {"python": python_version()} | {name: v for name in names if (v := _version_of(name))}


@cache
def _version_of(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _measures(value: Any) -> RouteMeasures:
    measures = attrs.evolve(record(RouteMeasures)(value))
    number = fields.optional(fields.finite)
    fields.settle(
        measures,
        distance=fields.finite,
        driving_time=fields.finite,
        cost=fields.finite,
        tariff_band=fields.optional(fields.natural),
        load=fields.quantity,
        occupancy=lambda shares: fields.Amounts(stored.numbers(shares)),
        mean_occupancy=number,
        distribution_time=fields.finite,
        fuel=number,
        co2=number,
        costs=lambda parts: fields.Amounts(stored.numbers(parts)),
        trips=fields.each(record(TripMeasures)),
        battery=fields.each(record(Charge)),
        days=fields.each(record(DayMeasures)),
        emissions=fields.gases,
        resources=fields.each(record(ResourceMeasures)),
    )
    return measures
