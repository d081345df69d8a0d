import numpy as np
import pytest
from hypothesis import given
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
def test_predictions_are_the_exact_solution(seed, periods, coast, stiffness):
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


@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        ([[-1, -1], [0, -1]], [[-1], [0]], "warm to cold"),
        ([[-1, 0], [0, -1]], [[1], [0]], "must cool"),
        ([[-1, 0], [0, np.nan]], [[-1], [0]], "finite"),
        ([[-1, 0], [0, -1]], [[-1]], "one row for each state"),
    ],
)
def test_a_model_for_which_the_theorems_fail_is_refused(a, b, message):
    with pytest.raises(ValueError, match=message):
        Predictor(a, b, [0, 0], [0], 60)
