"""Column generation where exact pricing stalls, on the master that knows nothing of routes."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bp.colgen.farley import farley_bound
from bp.colgen.in_out import InOut
from bp.colgen.loop import ColumnGeneration
from tests.bp.colgen.fakes import StallingPricer, cutting_stock
from tests.bp.colgen.test_loop import ROLLS, full_lp

orders = st.dictionaries(st.integers(3, 19), st.integers(1, 12), min_size=2, max_size=4)


def stalling(widths, demands, roll, loose, **settings):
    lp = cutting_stock(widths, demands, roll, stall_work=0, **settings)
    lp.pricing = StallingPricer(lp.master, widths, roll, loose)
    return lp


@settings(max_examples=settings().max_examples // 3)
@given(orders, st.sampled_from([0.0, 0.05, 1.0, math.inf]), st.booleans(), st.booleans())
def test_it_ends_at_the_lp_over_all_columns_and_no_bound_passes_it(orders, loose, smooth, farley):
    lp = stalling([*orders], [*orders.values()], 20, loose, smoothing=smooth, farley_bound=farley)
    relaxation = ColumnGeneration(lp).solve()
    assert lp.run.statistics.stalled_pricings > 0
    assert relaxation.solution.value == pytest.approx(full_lp(lp))
    assert relaxation.bound == pytest.approx(full_lp(lp))
    assert lp.run.bounds.node == pytest.approx(full_lp(lp))


def test_after_stalls_without_a_bound_it_prices_between_the_best_duals_and_the_masters():
    lp = stalling(*ROLLS, 0.05, smoothing=False)

    def lose_bounds(solution, stalls):
        lp.pricing.loose = math.inf if stalls > 1 else 0.05

    assert ColumnGeneration(lp, pause=lose_bounds).solve().bound == pytest.approx(full_lp(lp))
    assert lp.run.statistics.smoothed_pricings > 0


def test_without_in_out_steps_no_call_is_given_up():
    lp = stalling(*ROLLS, 0.05, in_out=False)
    assert ColumnGeneration(lp).solve().bound == pytest.approx(full_lp(lp))
    assert lp.run.statistics.stalled_pricings == 0


@pytest.mark.parametrize("loose", [0.05, math.inf])
def test_stalls_in_phase_one_prove_nothing_false(loose):
    assert ColumnGeneration(stalling([11, 12], [2, 3], 20, loose)).solve().bound == pytest.approx(5)
    lp = stalling([3, 21], [1, 1], 20, loose)
    assert (ColumnGeneration(lp).solve(), lp.run.bounds.node) == (None, math.inf)


def test_a_stalled_call_that_proves_a_fair_bound_gets_more_work_at_the_same_duals():
    in_out, duals = InOut(1.0), np.array([8.0])
    in_out.offer(np.array([0.0]), 3.0)
    for _ in range(3):
        in_out.offer(duals, bound=2.0, value=8.0)
        in_out.stalled(0)
    assert in_out.point(duals) is None
    assert in_out.effort == 8


def test_the_step_shortens_with_each_further_stall_and_comes_back_with_proofs():
    in_out, duals = InOut(1.0), np.array([8.0])
    in_out.offer(np.array([0.0]), 3.0)
    in_out.offer(duals, bound=-5.0, value=8.0)
    in_out.stalled(0)
    assert in_out.point(duals) is None
    in_out.stalled(0)
    in_out.stalled(0)
    assert in_out.point(duals) == [2.0]
    for _ in range(5):
        in_out.finished(0.1, proved=True)
    assert in_out.point(duals) is None


@given(st.floats(1, 1e6), st.floats(0.01, 5), st.integers(1, 1000))
def test_farleys_bound_never_passes_the_cheapest_solution_that_the_duals_allow(value, loss, most):
    # Each column costs 1 or more, and has a reduced cost of at least minus the loss.
    def least_total(cost):
        return -loss * min(most, cost)

    plain = value + least_total(math.inf)
    assert plain <= farley_bound(value, plain, least_total)
    assert farley_bound(value, plain, least_total) <= max(plain, value / (1 + loss)) * (1 + 1e-12)


def test_duals_that_earn_more_than_their_bound_are_scaled_down_to_it():
    in_out, duals = InOut(1.0), np.array([4.0, 6.0])
    in_out.offer(duals, bound=8.0, value=10.0)
    in_out.offer(duals, bound=-math.inf, value=10.0)
    in_out.stalled(0.0)
    in_out.stalled(0.0)
    assert in_out.point(duals) == pytest.approx(0.9 * duals)
