"""Which nodes are finished as a MIP."""

import pytest

from bp import Extensions, Instance, Node, Settings, VehicleType
from bp.heuristics.restricted_mip import suits_final_mip
from bp.routing.pricers import Pricers
from bp.runtime.limits import Clock
from bp.runtime.run import Run
from bp.search.assembly import assemble


@pytest.mark.parametrize("day_columns", [False, True])
def test_only_the_own_search_is_given_many_routes(day_columns, monkeypatch):
    nodes = [Node("D", "depot", 0, 0), Node("s", "station", 3, 0)]
    nodes += [Node(f"c{x}", "customer", x, 1, service=6, demand=1) for x in range(1, 4)]
    instance = Instance(
        "week", nodes=nodes, fleet=[VehicleType("van")], days=[(0, 10), (24, 34), (48, 58)]
    )
    settings = Settings(solver="highs", day_columns=day_columns)
    state, _ = assemble(instance, Run(settings, Clock(None)), Extensions())
    monkeypatch.setattr(Pricers, "pooled_count", lambda _: 1000)
    assert suits_final_mip(state) is not day_columns
