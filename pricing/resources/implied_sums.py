"""What a user's resource comes to: the sums that it implies, and whatever they leave unsaid."""

import math
from collections.abc import Iterable, Mapping, Sequence

import attrs

from instances import Instance
from instances.model.custom import DeclaredResource, Resource, carried_by

#: For some amounts by node id, the most that a route of each vehicle type may have of them.
Loads = Mapping[Mapping[str, float], Sequence[float]]


@attrs.frozen
class Implied:
    """Some declared ``sums`` that every route keeps, and a ``rest`` unless they say all.

    ``costs`` says whether the resource can charge anything, and is None if that is not known. With
    ``only_rounding`` the rest charges nothing, and is expected to refuse a route that keeps the
    sums only where one of them is next to a limit. No proof rests on that expectation.
    """

    sums: tuple[DeclaredResource, ...]
    rest: Resource | None
    costs: bool | None
    only_rounding: bool = False

    @property
    def is_only_sums(self) -> bool:
        """Whether the sums say all, if only up to rounding."""
        return self.rest is None or self.only_rounding

    @property
    def is_only_loads(self) -> bool:
        """Whether it does nothing but limit sums over the stops, as capacities do."""
        plain = all(_is_load(total) and not total.windows for total in self.sums)
        return plain and self.is_only_sums and not self.costs


def own_loads(instance: Instance, implied: Iterable[Implied]) -> Loads:
    """Gathers the limits on a sum over the stops. A vehicle type that has none gets infinity."""
    loads: dict[Mapping[str, float], list[float]] = {}
    for total in (total for each in implied for total in each.sums if _is_load(total)):
        limits = loads.setdefault(total.per_node, [math.inf] * len(instance.fleet))
        for k, vehicle in enumerate(instance.fleet):
            if total.limit is not None and carried_by([total], vehicle.name):
                limits[k] = min(limits[k], total.limit)
    return loads


def _is_load(total: DeclaredResource) -> bool:
    return total.limit is not None and not (total.per_arc or total.resets)
