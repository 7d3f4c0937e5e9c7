"""The best solution so far."""

import warnings
from collections.abc import Callable, Mapping, Sequence

import attrs

from bp.runtime.bounds import Bounds
from instances import TOLERANCE, Constraint, InputError, Instance, Route, check
from masters import Formulation

#: A proof must resolve costs to this share of a short leg's, or else to ten times the tolerance.
_RESOLUTION = 1e-3


class RejectedSolution(RuntimeWarning):
    """The search has built a solution that breaks a rule of a route. It goes on without it."""


class TooLenient(Exception):
    """A search that leaves a resource's rounding out has built routes that break a rule."""


class Incumbent:
    """The best solution that has passed the checker. Its cost goes to ``bounds``.

    ``announce`` is told who found each new incumbent. With ``warn``, routes that break a rule are a
    fault to report, or in a ``lenient`` search raise TooLenient.
    """

    def __init__(
        self,
        instance: Instance,
        bounds: Bounds,
        announce: Callable[[str], None],
        *,
        warn: bool = True,
        lenient: bool = False,
    ) -> None:
        self._instance, self._bounds, self._announce = instance, bounds, announce
        self._warn, self._lenient = warn, lenient
        self.routes: tuple[Route, ...] | None = None
        #: The values of the instance's own variables that go with them.
        self.variables: Mapping[str, float] = {}
        #: Who found them.
        self.source = ""
        #: Inequalities that a user has said every feasible solution keeps.
        self.valid_inequalities: list[Constraint] = []

    def measure_in(self, formulation: Formulation, *, use_step: bool) -> None:
        """Sets the bounds' tolerances, and with ``use_step`` the step that divides all costs."""
        step = formulation.granularity if use_step else 0.0
        resolution = max(10 * TOLERANCE, _RESOLUTION * formulation.scale.finest_cost)
        self._bounds.set_precision(unit=formulation.scale.unit, resolution=resolution, step=step)

    def offer(self, routes: Sequence[Route], source: str) -> bool:
        """Keeps the routes if they pass the checker and are better, and says whether it did."""
        verdict = check(self._instance, routes)
        if not verdict.ok:
            if self._warn:
                self._report(routes)
            return False
        if not self._bounds.improve(verdict.objective):
            return False
        self.routes, self.variables, self.source = tuple(routes), verdict.variables, source
        self.require_valid(self.valid_inequalities, "rows")
        self._announce(source)
        return True

    def offer_if_feasible(self, routes: Sequence[Route], source: str) -> bool:
        """Like ``offer``, without a warning, for a heuristic that may not know every rule."""
        return bool(check(self._instance, routes)) and self.offer(routes, source)

    def require_valid(self, cuts: Sequence[Constraint], place: str) -> None:
        """Raises InputError if the incumbent shows that one of a user's cuts is not valid."""
        if cuts and self.routes is not None:
            tightened = self._instance.adding(*cuts)
            for fault in check(tightened, self.routes, variables=self.variables).violations:
                raise InputError(f"{place}: a feasible solution breaks this cut: {fault}")

    def _report(self, routes: Sequence[Route]) -> None:
        """Heuristics and solvers may break a user's constraint. Any other violation is a fault."""
        for violation in check(attrs.evolve(self._instance, constraints=()), routes).violations[:1]:
            if self._lenient:
                raise TooLenient
            message = f"the search built routes that break a rule, and dropped them: {violation}"
            warnings.warn(message, RejectedSolution, stacklevel=3)
