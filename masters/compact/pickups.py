"""Pickups, backhauls and paired requests.

For each capacity, three flows make up the load on an arc ``a`` (Montané and Galvão 2006)::

    due[a]        falls by each demand, and is 0 into a warehouse or an end
    collected[a]  rises by each pickup, and is 0 out of a warehouse or the start
    paired[a]     rises and falls by the amount of each request, and is 0 out of the start
    due[a] + collected[a] + paired[a] <= capacity x[a]

The order of stops is kept by numbers that each arc hands on (Furtado, Munari and Morabito 2017)::

    x[u, v] = 1  implies  late[v] >= late[u]     or 1 after a pickup; 0 at a delivery
    x[u, v] = 1  implies  order[v] >= order[u] + 1
    x[u, v] = 1  implies  route[v] = route[u]    or v's own number after the start
    calls[p] = calls[d],  order[p] < order[d],  route[p] = route[d]     for each request (p, d)
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping

from instances.model.requests import amount_of
from masters.compact.algebra import Linear, total
from masters.compact.arc_variables import ArcVariables
from masters.compact.graph import MARGIN, Arc, Role, Vertex

_ENDS = (Role.START, Role.END)


def add_pickups(variables: ArcVariables) -> None:
    """Adds what the instance's pickups and requests ask. No two routes may meet at a night."""
    instance, capacity = variables.instance, variables.vehicle.capacity
    if not instance.features & {"pickups", "requests"}:
        return
    if isinstance(capacity, Mapping):
        for product in instance.products:
            _limit_load(variables, product, capacity.get(product, 0.0))
    elif capacity is not None:
        _limit_load(variables, None, capacity)
    if "backhauls" in instance.features:
        _deliver_first(variables)
    if instance.requests:
        _pair(variables)


def _place(vertex: Vertex) -> Hashable:
    """A customer's vertices of all days count as one, since only one of them is visited."""
    return vertex.node if vertex.role == Role.DELIVERY else vertex


def _limit_load(variables: ArcVariables, product: str | None, room: float) -> None:
    instance, milp, calls = variables.instance, variables.milp, variables.calls(Role.DELIVERY)
    lots = [lot for node in instance.nodes for lot in (node.demand, node.pickup)]
    lots += [request.amount for request in instance.requests]
    if sum(amount_of(lot, product) for lot in lots) <= room:
        return
    dropped: dict[Hashable, Linear] = defaultdict(Linear)
    for (customer, own), brings in variables.brings.items():
        if own is None or product in (None, own):
            dropped[customer] -= amount_of(instance.nodes[customer].demand, own or product) * brings
    taken: dict[Hashable, Linear] = {
        c: amount_of(instance.nodes[c].pickup, product) * calls[c] for c in calls
    }
    moved: dict[Hashable, Linear] = {
        c: sign * amount_of(request.amount, product) * calls[c]
        for request in instance.requests
        for id, sign in ((request.pickup, 1), (request.delivery, -1))
        if (c := instance.index(id)) in calls
    }
    flows = [
        _flow(variables, "due", dropped, room, into=(Role.WAREHOUSE, Role.END)),
        _flow(variables, "collected", taken, room, out_of=(Role.WAREHOUSE, Role.START)),
        _flow(variables, "paired", moved, room, into=(Role.END,), out_of=(Role.START,)),
    ]
    for arc, x in variables.x.items():
        milp.add("on_board", total(flow.get(arc, 0.0) for flow in flows) <= (room + MARGIN) * x)


def _flow(
    variables: ArcVariables,
    name: str,
    rises: Mapping[Hashable, Linear],
    room: float,
    into: tuple[Role, ...] = (),
    out_of: tuple[Role, ...] = (),
) -> dict[Arc, Linear]:
    """A flow that ``rises`` at customers. It is 0 on arcs ``into`` and ``out_of`` some roles."""
    if not any(any(rise.terms.values()) for rise in rises.values()):
        return {}
    flow = {
        arc: variables.milp.real(name, 0, room + MARGIN)
        for arc in variables.x
        if arc[0].role not in out_of and arc[1].role not in into
    }
    balances: dict[Hashable, list[Linear]] = defaultdict(list)
    for vertex in variables.vertices:
        if vertex.role not in (*_ENDS, *into, *out_of):
            own = balances[_place(vertex)]
            own += [flow[arc] for arc in variables.leaving[vertex] if arc in flow]
            own += [-1 * flow[arc] for arc in variables.entering[vertex] if arc in flow]
    for place, parts in balances.items():
        variables.milp.add(name, total(parts).equals(rises.get(place, 0.0)))
    return flow


def _deliver_first(variables: ArcVariables) -> None:
    milp, arriving, leaving = variables.milp, {}, {}
    for vertex in variables.vertices:
        node, serves = variables.instance.nodes[vertex.node], vertex.role == Role.DELIVERY
        receives = serves and (amount_of(node.demand) or node.boxes)
        arriving[vertex] = leaving[vertex] = milp.real("late", 0, not receives)
        if serves and amount_of(node.pickup):
            leaving[vertex] = Linear(constant=1.0)
    for (tail, head), x in variables.x.items():
        if tail.role != Role.START and head.role not in (Role.WAREHOUSE, Role.END):
            milp.add_if("deliveries_first", x, arriving[head] >= leaving[tail])


def _pair(variables: ArcVariables) -> None:
    instance, milp, calls = variables.instance, variables.milp, variables.calls(Role.DELIVERY)
    places = dict.fromkeys(_place(v) for v in variables.vertices if v.role not in _ENDS)
    numbers = {place: number for number, place in enumerate(places, 1)}
    order = {place: milp.real("order", 1, len(places)) for place in places}
    route = {place: milp.real("route", 1, len(places)) for place in places if variables.shared}
    for (tail, head), x in variables.x.items():
        before, after = _place(tail), _place(head)
        if tail.role != Role.START and head.role != Role.END:
            milp.add_if("in_order", x, order[after] >= order[before] + 1)
        if route and head.role != Role.END:
            same = route[after] - (numbers[after] if tail.role == Role.START else route[before])
            milp.add_if("same_route", x, same <= 0)
            milp.add_if("same_route", x, same >= 0)
    for request in instance.requests:
        pickup, delivery = instance.index(request.pickup), instance.index(request.delivery)
        milp.add("both_stops", calls.get(pickup, Linear()).equals(calls.get(delivery, 0.0)))
        if pickup in calls and delivery in calls:
            milp.add("pickup_first", order[delivery] >= order[pickup] + 1)
            if route:
                milp.add("one_route", route[pickup].equals(route[delivery]))
