import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.linalg import expm

from optimizers import Predictor


def simulate(a, b, c, x, inputs, step_s):
    """The exact solution under inputs that are held for one step each."""
    path = []
    for u in inputs:
        augmented = np.zeros((len(x) + 1,) * 2)
        augmented[:-1] = np.column_stack([a, b @ u + c])
        x = (expm(augmented * step_s) @ np.append(x, 1))[:-1]
        path.append(x)
    return np.array(path).T


@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(0, 2), st.sampled_from([1e-3, 1, 50]))
@settings(max_examples=15)
def test_predictions_are_the_exact_solution(seed, periods, coast, stiffness):
    assert_exact(seed, periods, coast, stiffness)


@pytest.mark.parametrize(("periods", "coast", "stiffness"), [(1, 0, 1e-3), (3, 1, 1), (2, 2, 50)])
def test_slow_and_stiff_models_are_predicted_exactly(periods, coast, stiffness):
    assert_exact(1, periods, coast, stiffness)


def assert_exact(seed, periods, coast, stiffness):
    rng = np.random.default_rng(seed)
    a = rng.random((5, 5)) * (rng.random((5, 5)) < 0.5) * stiffness
    a -= np.diag(a.sum(axis=1) + 0.01)
    b, c, x = -rng.random((5, 3)) / 50, rng.normal(size=5) / 50, rng.normal(size=5)
    plan, gains = rng.random((periods, 3)), rng.random(3)
    predictor = Predictor(a, b, c, [0, 3], 30, periods=periods, coast=coast, points=3)
    inputs = np.repeat(np.vstack([plan * gains, np.zeros((coast, 3))]), 3, axis=0)
    expected = simulate(a, b, c, x, inputs, 10)[[0, 3]] - [[1], [2]]
    assert predictor.problem(x, [1, 2], gains=gains).excess(plan) == pytest.approx(
        expected, abs=1e-7
    )


@given(st.integers(0, 10**6), st.sampled_from([1e-9, 1e-5, 1e-2]))
@settings(max_examples=15)
def test_truncation_stays_within_its_bound_and_errs_warm(seed, cutoff):
    n, rng = 40, np.random.default_rng(seed)
    a = sparse.diags_array([0.01, -0.03, 0.01], offsets=[-1, 0, 1], shape=(n, n)).toarray()
    b, c, x, valves = -0.08 * np.eye(n), np.full(n, 0.1), rng.random(n), rng.random(n) < 0.7
    predictor = Predictor(a, b, c, range(n), 60, cutoff_K=cutoff)
    problem = predictor.problem(x, 0)
    error = problem.excess(valves) - simulate(a, b, c, x, [valves] * 6, 10)
    assert error.min() >= -1e-12
    assert error.max() <= predictor.error_K + 1e-12
    assert predictor.error_K < 30 * cutoff
    assert len(problem.response.rows) < 0.6 * n * n


def test_a_lone_case_approaches_its_balance_at_six_points_of_one_period():
    """x' = −x / 10 − u + 0.5 + 0.3 settles at 8, or at −2 with the valve open."""
    predictor = Predictor([[-0.1]], [[-1]], [0.5], [0], 6)
    left = np.exp(-np.arange(1, 7) / 10)
    problem = predictor.problem([3], 1, forcing=0.3)
    assert problem.excess([0])[0] == pytest.approx(8 - 5 * left - 1, abs=1e-12)
    assert problem.excess([1])[0] == pytest.approx(-2 + 5 * left - 1, abs=1e-12)
    assert predictor.error_K < 1e-12


def test_a_very_stiff_case_is_at_its_balance_at_once():
    problem = Predictor([[-1e9]], [[-2e9]], [3e9], [0], 60, points=1).problem([9], 0)
    assert [problem.excess([u]).item() for u in (0, 1)] == pytest.approx([3, 1])


def test_a_model_in_single_precision_is_solved_in_double():
    a, b = np.float32([[-0.3]]), np.float32([[-0.7, -0.1, -1e-9]])
    single = Predictor(a, b, [0], np.float32([0]), 7)
    double = Predictor(a.tolist(), b.tolist(), [0], [0], 7)
    assert single.error_K == double.error_K
    assert (single.problem([9], 0).excess([1] * 3) == double.problem([9], 0).excess([1] * 3)).all()


def test_a_stored_zero_is_neither_a_warm_valve_nor_a_wrong_flow():
    zero = sparse.csr_array(([0.0], ([0], [1])), shape=(2, 2))
    assert Predictor(zero, zero, [0, 0], [0], 1).problem([2, 2], 0).value([1, 1]) == 0


@pytest.mark.parametrize("periods", [1, 3])
def test_the_error_bound_is_the_sum_of_the_responses_that_were_dropped(periods):
    b = [[-1, -0.003, -0.004], [0, -0.005, 0]]
    still = np.zeros((2, 2))
    predictor = Predictor(still, b, [0, 0], [0, 1], 0.5, periods=periods, points=2, cutoff_K=0.25)
    assert predictor.error_K == pytest.approx(periods * 0.5 * 0.007)
    kept = predictor.problem([0, 0], 0).excess(np.ones(3 * periods))
    assert kept[:, -1] == pytest.approx([-0.5 * periods, 0])


def test_a_response_spreads_only_as_far_as_it_stays_above_the_cutoff():
    a = sparse.diags_array([0.01, -0.03, 0.01], offsets=[-1, 0, 1], shape=(9, 9)).toarray()
    b, rest = -0.8 * np.eye(9, 1), np.zeros(9)
    predictor = Predictor(a, b, rest, range(9), 20, points=2, coast=2, cutoff_K=0.01)
    kept = -predictor.problem(rest, 0).excess([1])
    whole = -simulate(a, b, rest, rest, np.array([[1], [1], [0], [0], [0], [0]]), 10)
    assert (kept[whole < 0.01] == 0).all()
    assert (whole - kept).max() < 0.03
    assert (whole - kept).max() == pytest.approx(predictor.error_K)


@pytest.mark.parametrize(
    "wrong", [{"sample_s": 0}, {"sample_s": np.inf}, {"periods": 0}, {"coast": -1}, {"points": 0}]
)
def test_an_empty_or_endless_horizon_is_refused(wrong):
    with pytest.raises(ValueError, match="must be positive"):
        Predictor([[0]], [[-1]], [0], [0], **{"sample_s": 60} | wrong)


def test_a_state_must_fit_the_model_and_a_valve_may_be_dead_but_not_warm():
    predictor = Predictor([[0]], [[-1]], [0], [0], 1, points=1)
    for state in ([np.nan], [1, 2]):
        with pytest.raises(ValueError, match="1 finite numbers"):
            predictor.problem(state, 0)
    with pytest.raises(ValueError, match="must not be negative"):
        predictor.problem([1], 0, gains=-0.1)
    assert predictor.problem([1], 0, gains=0).value([1]) == 0


@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        ([[-1, -1], [0, -1]], [[-1], [0]], "warm to cold"),
        ([[-1, 0], [0, -1]], [[1], [0]], "must cool"),
        ([[-1, 0], [0, np.nan]], [[-1], [0]], "finite"),
        ([[-1, 0], [0, -1]], [[-1]], "one row for each state"),
        ([[-1, 0], [0, -1]], [-1, 0], "one row for each state"),
        ([[-1, 0, 0], [0, -1, 0]], [[-1], [0]], "one row for each state"),
        ([[-1]], [[-1]], "one row for each state"),
    ],
)
def test_a_model_for_which_the_theorems_fail_is_refused(a, b, message):
    with pytest.raises(ValueError, match=message):
        Predictor(a, b, [0, 0], [0], 60)
