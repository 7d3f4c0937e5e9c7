"""Finding the sums that a user's resource implies: by tracing it, or else by listing its states."""

from collections.abc import Callable

from instances import Instance
from instances.model.custom import DeclaredResource, Resource, carried_by
from instances.model.resource_calls import Dominance, successors
from pricing.cancellation import current_token
from pricing.resources.implied_sums import Implied
from pricing.resources.opaque_code import Opaque
from pricing.resources.tabulated_sums import tabulated
from pricing.resources.traced_sums import traced
from pricing.resources.tracing import Untraceable


def implied_by(instance: Instance, resource: DeclaredResource | Resource) -> Implied:
    """Finds the sums that every route keeps if it keeps the resource. There may be none."""
    if isinstance(resource, DeclaredResource):
        return Implied((resource,), None, resource.cost is not None)
    _try_dominance(instance, resource)
    if instance.features & {"depots", "own_matrices"} or len(instance.days) > 1:
        return Implied((), resource, None)
    found = attempt(traced, instance, resource)
    if found.is_only_sums or (found.sums and found.costs):
        return found
    listed = attempt(tabulated, instance, resource)
    return listed if listed.is_only_sums or (listed.sums and not found.sums) else found


def attempt(
    way: Callable[[Instance, Resource], Implied], instance: Instance, resource: Resource
) -> Implied:
    """What one way finds, which is nothing if it gives up."""
    try:
        return way(instance, resource)
    except (Opaque, Untraceable, Exception):
        # An error that a real state causes as well comes up in the search.
        current_token().enforce()
        return Implied((), resource, None)


def _try_dominance(instance: Instance, resource: Resource) -> None:
    """Refuses a rule that gives no number, even if the search should never need to ask it."""
    vehicle = next((v for v in instance.fleet if carried_by([resource], v.name)), 0)
    depot, _ = instance.ends(vehicle)
    for head in instance.customers:
        if not instance.forbidden_arcs(vehicle)[depot, head]:
            for state, _ in successors(resource, resource.start(), depot, head):
                Dominance(resource)(state, state, head)
                return
