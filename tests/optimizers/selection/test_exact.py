"""The exact optimum against a list of every plan."""

import math

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizers import Predictor, exact, greedy
from optimizers.selection.separable import solve_by_units

seeds = st.integers(0, 10**6)
thresholds = st.sampled_from([0.0, 0.01, 1.0, 20.0])
caps = st.none() | st.integers(0, 8)


def assert_optimal(chosen, plans, violations, threshold, cap):
    counts = plans.sum(axis=1)
    allowed = counts <= (math.inf if cap is None else cap)
    within = allowed & (violations <= threshold + 1e-9)
    assert chosen.feasible == within.any()
    assert not chosen.timed_out
    if within.any():
        assert chosen.plan.sum() == counts[within].min()
        allowed = counts == counts[within].min()
    assert cap is None or chosen.plan.sum() <= cap
    assert chosen.violation == pytest.approx(violations[allowed].min(), rel=1e-5, abs=1e-5)


@given(seeds, st.integers(1, 12), thresholds, caps)
@settings(max_examples=50)
def test_the_milp_agrees_with_enumeration(random_problem, enumerate_plans, seed, n, limit, cap):
    problem = random_problem(seed, n)
    assert solve_by_units(problem, limit, cap) is None
    assert_optimal(exact(problem, limit, cap), *enumerate_plans(problem), limit, cap)


@given(seeds, thresholds, caps)
@settings(max_examples=10)
def test_separate_units_agree_with_enumeration(random_problem, enumerate_plans, seed, limit, cap):
    problem = random_problem(seed, 14, unit=5)
    assert solve_by_units(problem, limit, cap) is not None
    assert_optimal(exact(problem, limit, cap), *enumerate_plans(problem), limit, cap)


def test_an_output_that_no_valve_reaches_still_counts():
    cooled = 13
    b = np.vstack([-0.05 * np.eye(cooled), np.zeros(cooled)])
    predictor = Predictor(np.zeros((14, 14)), b, np.zeros(14), range(14), 60)
    problem = predictor.problem([5.1] * cooled + [6.0], 5.0)
    assert exact(problem, 60.0).plan.sum() == cooled
    assert not exact(problem, 59.0).feasible


def test_the_time_limit_returns_the_best_found_and_says_so(random_problem):
    problem = random_problem(2, 40)
    late = exact(problem, 4.0, time_limit_s=1e-9)
    assert late.timed_out
    assert math.isnan(late.bound)
    assert late.feasible
    assert late.plan.sum() == greedy(problem, 4.0).plan.sum()


def tangle(seed, valves, unit, size_K=1.0, step_s=0.5):
    """Valves that each cool several cases of their unit, which often misleads greedy."""
    rng = np.random.default_rng(seed)
    units = rng.permutation(valves) // unit
    b = -rng.uniform(0.3, 1, (valves, valves)) * (rng.random((valves, valves)) < 0.5)
    b *= units[:, None] == units
    a, c = np.zeros((valves, valves)), rng.uniform(0, 0.2, valves)
    rate = size_K * 0.5 / step_s
    predictor = Predictor(a, rate * b, rate * c, range(valves), 3 * step_s, points=3)
    state = size_K * rng.uniform(-0.2, 1, valves)
    return predictor.problem(state, 0, gains=rng.uniform(0.5, 1.5, valves))


MISLEADING = [
    (2, 7, 7, 0.05, None),
    (7, 7, 7, 0.3, None),
    (17, 7, 7, 1.0, None),
    (21, 7, 7, 0.3, 3),
    (15, 7, 7, 0.3, 3),
    (4, 7, 7, 0.0, 2),
    (7, 13, 5, 0.05, None),
    (10, 13, 5, 1.0, None),
    (8, 13, 5, 0.3, 3),
]


@pytest.mark.parametrize(("seed", "valves", "unit", "limit", "cap"), MISLEADING)
def test_the_optimum_is_found_where_greedy_misses_it(
    enumerate_plans, capfd, seed, valves, unit, limit, cap
):
    problem = tangle(seed, valves, unit)
    chosen = exact(problem, limit, cap)
    assert_optimal(chosen, *enumerate_plans(problem), limit, cap)
    assert (chosen.plan != greedy(problem, limit, cap).plan).any()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("size_K", "step_s"), [(1e-4, 0.5), (1, 0.02), (1, 50), (30, 0.5)])
@pytest.mark.parametrize(("seed", "limit", "cap"), [(2, 0.6, None), (21, None, 2)])
def test_the_optimum_is_the_same_at_any_scale(enumerate_plans, size_K, step_s, seed, limit, cap):
    plans, violations = enumerate_plans(tangle(seed, 7, 7, step_s=1))
    allowed = violations <= limit if limit else plans.sum(axis=1) <= cap
    ranks = np.lexsort((violations, plans.sum(axis=1) if limit else violations, ~allowed))
    scaled = limit and limit * size_K**2 * step_s
    chosen = exact(tangle(seed, 7, 7, size_K, step_s), scaled, cap)
    assert chosen.plan.ravel().tolist() == plans[ranks[0]].tolist()


@pytest.mark.parametrize("seed", [2, 7, 17])
def test_a_plan_that_misses_the_threshold_by_less_than_the_solver_sees_is_refused(
    enumerate_plans, seed
):
    problem = tangle(seed, 7, 7, size_K=30)
    plans, violations = enumerate_plans(problem)
    limit = violations[plans.sum(axis=1) == 2].min() * (1 - 2e-9)
    chosen = exact(problem, limit)
    assert (chosen.feasible, chosen.timed_out, chosen.plan.sum()) == (True, False, 3)
    assert chosen.violation == pytest.approx(violations[plans.sum(axis=1) == 3].min())


def test_the_solver_is_given_only_the_time_that_remains(monkeypatch):
    problem = tangle(2, 7, 7)
    monkeypatch.setattr("time.monotonic", lambda: 0.0)
    late = exact(problem, 0.05, time_limit_s=1e-12)
    assert late.timed_out
    assert (late.plan == greedy(problem, 0.05).plan).all()
    assert not exact(problem, 0.05, time_limit_s=0.9).timed_out


@pytest.mark.parametrize(("seed", "valves", "unit", "limit", "cap"), MISLEADING[:6])
def test_an_unproven_answer_is_taken_only_if_it_beats_greedy(
    monkeypatch, seed, valves, unit, limit, cap
):
    class Interrupted(highspy.Highs):
        def getModelStatus(self):
            return highspy.HighsModelStatus.kTimeLimit

    monkeypatch.setattr(highspy, "Highs", Interrupted)
    problem = tangle(seed, valves, unit)
    late, first = exact(problem, limit, cap), greedy(problem, limit, cap)
    assert late.timed_out
    assert late.violation <= max(limit, first.violation + 1e-9)
