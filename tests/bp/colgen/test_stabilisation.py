"""Dual smoothing, and the box step."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from bp.colgen.stabilisation import BoxStep, Smoothing, StabilityCentre


def test_delayed_smoothing_starts_from_the_best_duals_that_it_has_seen():
    smoothing = Smoothing(StabilityCentre({"a": 0.0}, 1.0), ["a"], delay=2)
    for dual, merit in (4.0, 3.0), (6.0, 2.0):
        duals = np.array([dual])
        assert smoothing.point(duals, 0) is duals
        smoothing.learn(duals, merit, np.ones(1), duals)
    assert smoothing.point(np.array([8.0]), 0) == pytest.approx([6.0])


@pytest.mark.parametrize(("cutoff", "radius"), [(math.inf, 1.5 * 2.25 * 5.0625), (13, 1.5**3)])
def test_the_box_widens_ever_faster_but_not_far_past_the_cutoff(cutoff, radius):
    master = SimpleNamespace(partition_size=1, unit=1, phase_one=False, initial_artificial_cost=99)
    box = BoxStep(master)
    box.guess(np.array([10.0]))
    for value in 10, 11.5, 12.9:
        solution = SimpleNamespace(value=value, uses_artificials=True, duals=np.array([value]))
        assert box.expand(solution, cutoff)
    assert master.box.radius == pytest.approx(radius)
