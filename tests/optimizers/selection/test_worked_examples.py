"""Problems small enough to solve on paper."""

import math

import numpy as np
import pytest

from optimizers import Predictor, exact, greedy, linear
from optimizers.selection.exact_selection import audit, exact_in_loop
from optimizers.selection.linear_selection import marginal_benefit
from optimizers.selection.separable import solve_by_units

each_algorithm = pytest.mark.parametrize("select", [linear, greedy, exact])


def problem(excess_K, drops_K, periods=1, gains=1.0):
    """Cases that hold their temperature, and one time point in 2 s, so that J = 2 Σ excess².

    `drops_K` has a row for each valve: how far it cools each case in a period.
    """
    n = len(excess_K)
    b = -np.array(drops_K, float).T / 2
    predictor = Predictor(np.zeros((n, n)), b, np.zeros(n), range(n), 2, periods=periods, points=1)
    return predictor.problem(excess_K, 0, gains=gains)


def opened(selection):
    assert selection.plan.dtype == bool
    return np.flatnonzero(selection.plan).tolist()


def test_j_is_the_integral_of_the_squared_excess_and_v_is_its_fall():
    three = problem([3, 0.5, -1], [[1, 0, 4], [0.5, 2, 0]], gains=[2, 1])
    assert three.excess([1, 0]).ravel() == pytest.approx([1, 0.5, -9])
    assert three.violation([0, 0]) == pytest.approx(2 * (9 + 0.25))
    assert three.violation([1, 0]) == pytest.approx(2 * (1 + 0.25))
    assert three.value([0, 1]) == pytest.approx(18.5 - 2 * 2.5**2)
    # DV(0) = 2 × 2 Σ excess × drop, over the cases that are too warm.
    assert marginal_benefit(three) == pytest.approx([4 * 3 * 2, 4 * (3 * 0.5 + 0.5 * 2)])


@pytest.mark.parametrize(("drop_K", "rho"), [(0.4, 0.95), (2, 0.75), (4, 0.5), (16, 0.125)])
def test_rho_of_theorem_1_is_the_value_over_its_linear_promise(drop_K, rho):
    """For an excess e and a drop d it is 1 − d / 2e, and e / 2d once d passes e."""
    assert linear(problem([4], [[drop_K]])).bound == pytest.approx(rho)


def test_rho_counts_only_the_valves_that_open():
    chosen = linear(problem([4, 3, 1], np.diag([2, 1, 1])), max_open=2)
    assert opened(chosen) == [0, 1]
    assert chosen.bound == pytest.approx((16 - 4 + 9 - 4) / (2 * 4 * 2 + 2 * 3 * 1))


def test_rho_is_at_most_one_in_spite_of_rounding():
    bounds = [linear(problem([e], [[2e-9]])).bound for e in (30, 50, 70)]
    assert max(bounds) <= 1
    assert bounds == pytest.approx([1, 1, 1], abs=1e-4)


@each_algorithm
@pytest.mark.parametrize("threshold", [None, 0.0])
def test_a_store_within_its_limits_opens_nothing(select, threshold):
    chosen = select(problem([-1, 0], np.eye(2)), threshold)
    assert (opened(chosen), chosen.violation, chosen.feasible) == ([], 0, True)
    assert chosen.timed_out is False
    assert chosen.bound == (1 - 1 / math.e if select is greedy else 1)


@each_algorithm
@pytest.mark.parametrize(
    ("threshold", "max_open", "valves", "violation", "feasible"),
    [
        (28.0, None, [], 28, True),
        (27.9, None, [1], 10, True),
        (10.0, None, [1], 10, True),
        (9.9, None, [1, 2], 2, True),
        (0.0, None, [0, 1, 2], 0, True),
        (0.0, 2, [1, 2], 2, False),
        (0.0, 0, [], 28, False),
        (10.0, 2, [1], 10, True),
        (None, 1, [1], 10, True),
    ],
)
def test_valves_open_until_the_threshold_or_the_cap(
    select, threshold, max_open, valves, violation, feasible
):
    chosen = select(problem([1, 3, 2], 3 * np.eye(3)), threshold, max_open)
    assert (opened(chosen), chosen.feasible) == (valves, feasible)
    assert chosen.violation == pytest.approx(violation, abs=1e-9)


@pytest.mark.parametrize("select", [linear, greedy])
def test_a_valve_opens_for_any_gain_but_not_for_none(select):
    assert opened(select(problem([-1, 0.01, 0, 2], np.eye(4)))) == [1, 3]


@pytest.mark.parametrize("select", [linear, greedy])
def test_of_equal_valves_the_first_open(select):
    assert opened(select(problem([1, 2] * 20, np.eye(40)), max_open=5)) == [1, 3, 5, 7, 9]


@pytest.mark.parametrize(
    ("violation", "threshold", "feasible"),
    [(0.5e-9, 0, True), (2e-9, 0, False), (1e6 + 5e-4, 1e6, True), (1e6 + 2e-3, 1e6, False)],
)
def test_the_threshold_forgives_rounding_only(violation, threshold, feasible):
    assert greedy(problem([math.sqrt(violation / 2)], [[1]]), threshold, 0).feasible == feasible


@pytest.mark.parametrize("limits", [(-0.1, None), (math.nan, None), (None, -1)])
@each_algorithm
def test_a_negative_limit_is_refused(select, limits):
    with pytest.raises(ValueError, match="must not be negative"):
        select(problem([1], [[1]]), *limits)


def test_greedy_sees_that_two_valves_do_the_same_work_and_linear_does_not():
    twins = problem([2, 1], [[2, 0], [2, 0], [0, 1]])
    assert opened(greedy(twins)) == [0, 2]
    assert opened(linear(twins, max_open=2)) == [0, 1]
    # The second twin still gains 2 here, which has fallen behind the third valve's 4.5.
    assert opened(greedy(problem([3, 1.5], [[2, 0], [2, 0], [0, 2]]), max_open=2)) == [0, 2]


def test_greedy_takes_the_largest_fall_of_j_not_the_steepest():
    # The falls are 2 × (4, 5, 4.41, 4.75), and the slopes 4 × (20, 3, 4.41, 2.5).
    four = problem([2, 3, 2.1, 5], np.diag([10, 1, 2.1, 0.5]))
    assert [opened(greedy(four, max_open=k)) for k in (1, 2, 3)] == [[1], [1, 3], [1, 2, 3]]
    assert [opened(linear(four, max_open=k)) for k in (1, 2, 3)] == [[0], [0, 2], [0, 1, 2]]


@each_algorithm
def test_the_cap_holds_in_each_period(select):
    chosen = select(problem([9, 8, 7, 0, 0, 0, 0], np.eye(7), periods=2), max_open=2)
    assert opened(chosen) == [0, 1, 7 + 0, 7 + 1]
    assert chosen.violation == pytest.approx(2 * (64 + 49 + 49 + 49 + 36 + 49))


@each_algorithm
def test_the_valves_to_open_now_are_those_of_the_first_period(select):
    chosen = select(problem([1, -1], np.eye(2), periods=2), 0.0)
    assert chosen.plan.tolist() == [[True, False], [False, False]]
    assert chosen.valves.tolist() == [True, False]


@pytest.mark.parametrize(
    ("periods", "max_open", "bound"),
    [(1, 1, 1 - 1 / math.e), (2, None, 1 - 1 / math.e), (2, 1, 0.5)],
)
def test_greedy_promises_one_half_only_under_a_cap_on_several_periods(periods, max_open, bound):
    assert greedy(problem([1], [[1]], periods), max_open=max_open).bound == bound


def trap(periods=1):
    """Valve 0 looks best, but 1 and 2 together cool all four cases."""
    return problem([1, 1, 1, 1], [[1, 0.5, 1, 0], [1, 1, 0, 0], [0, 0, 1, 1]], periods)


@pytest.mark.parametrize("periods", [1, 2])
def test_the_audit_of_greedy_in_its_trap(periods):
    chosen = greedy(trap(periods), 0.0)
    assert (opened(chosen), opened(exact(trap(periods), 0.0))) == ([0, 1, 2], [1, 2])
    assert audit(trap(periods), chosen, 0.0, None, 60) == pytest.approx((1, 1))
    # With two valves, a case stays 0.5 K too warm.
    chosen = greedy(trap(periods), 1.0)
    assert opened(chosen) == [0, 2]
    assert audit(trap(periods), chosen, 1.0, None, 60) == pytest.approx((3.75 / 4, 0))


def test_a_period_under_a_cap_may_stay_closed():
    assert opened(exact(trap(2), 0.0, 3)) == [1, 2]


def test_exact_keeps_greedys_plan_where_no_other_is_better():
    for cap in (1, 2, 3):
        assert opened(exact(problem([1] * 5, np.eye(5)), max_open=cap)) == [*range(cap)]


def test_the_audit_keeps_the_cap_of_each_period():
    two = problem([1, 1], np.eye(2), periods=2)
    assert audit(two, greedy(two, 0.0, 1), 0.0, 1, 60) == pytest.approx((1, 0))
    assert audit(two, greedy(two, 0.0), 0.0, 1, 60)[0] == 1
    assert audit(trap(), greedy(trap(), 0.0, 1), 0.0, 1, 60) == pytest.approx((1, 0))


@pytest.mark.parametrize("periods", [1, 2])
def test_the_audit_compares_with_as_many_valves(periods):
    small = problem([0.2, 0.3], np.diag([10, 0.3]), periods)
    chosen = linear(small, 0.2 * periods)
    assert opened(chosen) == [0]
    assert audit(small, chosen, 0.2 * periods, None, 60) == pytest.approx((4 / 9, 0))


def test_the_audit_of_no_valves_finds_no_fault():
    assert audit(trap(), greedy(trap(), 9.0), 9.0, None, 60) == (1, 0)


def test_an_audit_out_of_time_gives_no_figures():
    assert np.isnan(audit(trap(), greedy(trap(), 1.0), 1.0, None, 0)).all()


@pytest.mark.parametrize(("threshold", "max_open"), [(1.0, None), (0.0, 2), (None, 2)])
def test_exact_out_of_time_is_greedy_with_no_bound(threshold, max_open):
    late = exact(trap(), threshold, max_open, time_limit_s=0)
    assert (opened(late), late.timed_out) == ([0, 2], True)
    assert math.isnan(late.bound)


def test_exact_needs_no_time_where_nothing_can_be_better():
    assert exact(trap(), 9.0, time_limit_s=0).timed_out is False
    assert exact(trap(), time_limit_s=0).timed_out is False


@pytest.mark.parametrize(("unit", "timed_out"), [(12, False), (13, True)])
def test_units_of_up_to_twelve_valves_need_no_solver(unit, timed_out):
    store = problem([20, 20], [[1, 0]] * unit + [[0, 1]])
    assert exact(store, max_open=3, time_limit_s=0).timed_out is timed_out


@pytest.mark.parametrize(
    ("threshold", "max_open", "valves"),
    [(2.6, None, [11, 12]), (2.4, None, [0, 11, 12]), (0, 1, [12]), (None, None, [0, 11, 12])],
)
def test_separate_units_share_the_threshold_and_the_cap(threshold, max_open, valves):
    """The last case has no valve, and adds 2 to J."""
    store = problem([0.5, *[-1] * 10, 2, 3, 1], np.eye(13, 14), gains=[1] * 11 + [2, 3])
    assert opened(exact(store, threshold, max_open)) == valves


def test_equal_valves_of_interleaved_units_open_in_order():
    """Valves 0, 20 and 40 cool case 0, and so on. The last case has no valve."""
    store = problem([1] * 21, np.tile(np.eye(20, 21), (3, 1)))
    assert opened(exact(store, 2.0)) == [*range(20)]


def test_a_small_store_is_tabulated_in_closed_loop_only():
    store = problem([3, 2, 1], np.tile(3 * np.eye(3), (4, 1)))
    assert solve_by_units(store, 2.0, None) is None
    assert exact(store, 2.0, time_limit_s=0).timed_out
    for cap, valves in ((None, [0, 1]), (1, [0])):
        chosen = exact_in_loop(store, 2.0, cap, 0)
        assert (opened(chosen), chosen.timed_out) == (valves, False)
    assert exact_in_loop(trap(2), 0.0, None, 0).timed_out
