"""Dual smoothing."""

import numpy as np
import pytest

from bp.colgen.stabilisation import Smoothing, StabilityCentre


def test_delayed_smoothing_starts_from_the_best_duals_that_it_has_seen():
    smoothing = Smoothing(StabilityCentre({"a": 0.0}, 1.0), ["a"], delay=2)
    for dual, merit in (4.0, 3.0), (6.0, 2.0):
        duals = np.array([dual])
        assert smoothing.point(duals, 0) is duals
        smoothing.learn(duals, merit, np.ones(1), duals)
    assert smoothing.point(np.array([8.0]), 0) == pytest.approx([6.0])
