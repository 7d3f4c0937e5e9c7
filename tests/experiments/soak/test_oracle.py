"""The soak's dynamic programme against exhaustive search."""

import pytest

from experiments.soak import families, trials
from experiments.soak.oracle import Oracle, TooManyLabels
from experiments.soak.python_resources import in_python
from instances import Instance, check
from tests.bp.search.test_forbidden_arcs import thinned
from tests.cases import FAMILIES, small_cases, sweep

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def assert_optimum(instance, objective):
    oracle = Oracle(instance)
    if objective is None:
        assert oracle.optimum is None
        return
    assert oracle.optimum.cost == pytest.approx(objective, abs=1e-5)
    other = oracle.runner_up(0.01)
    assert other is None or other.cost > oracle.optimum.cost + 0.01
    for plan in filter(None, (oracle.optimum, other)):
        assert not check(instance, plan.routes, objective=plan.cost).violations


@pytest.mark.parametrize("family", FAMILIES)
@sweep("stride", 2, 1)
def test_small_cases(family, stride):
    for case in small_cases(family)[::stride]:
        assert_optimum(Instance.from_dict(case["instance"]), case["objective"])


@pytest.mark.parametrize("kind", ["classic", "urban", "journey"])
def test_enumeration_agrees_also_where_arcs_are_forbidden(kind):
    draw, enumerated = trials.KINDS[kind]
    for seed in range(16):
        instance = thinned(draw(seed), seed) if seed % 2 else draw(seed)
        assert_optimum(instance, enumerated(instance))


def test_what_it_cannot_solve_exactly_is_refused():
    journey = Instance.from_dict(small_cases("battery-partial")[0]["instance"])
    with pytest.raises(ValueError, match="whole times"):
        Oracle(journey.replace(distance=journey.distance * 1.01, duration=None))
    drawn = next(d for d in map(families.draw, range(200)) if "python_resource" in d.features)
    with pytest.raises(ValueError, match="resource in Python"):
        Oracle(in_python(drawn.instance))
    with pytest.raises(TooManyLabels):
        Oracle(drawn.instance, most_labels=10)
