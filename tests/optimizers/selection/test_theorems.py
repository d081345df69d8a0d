"""The paper's propositions, on random stores and both predictors."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimizers import greedy, linear
from optimizers.selection.linear_selection import marginal_benefit

seeds, sizes, periods = st.integers(0, 10**6), st.integers(2, 9), st.integers(1, 3)


@given(seeds, sizes, periods)
def test_opening_valves_never_warms_any_case(random_problem, seed, cases, horizon):
    problem, rng = random_problem(seed, cases, horizon), np.random.default_rng(seed)
    fewer = rng.random(cases * horizon)
    more = fewer + rng.random(cases * horizon)
    assert (problem.excess(fewer) >= problem.excess(more)).all()
    assert problem.excess(fewer).sum() > problem.excess(more).sum()


@given(seeds, sizes, periods)
def test_value_is_monotone_and_submodular(random_problem, seed, cases, horizon):
    problem, rng = random_problem(seed, cases, horizon), np.random.default_rng(seed)
    large = rng.random(cases * horizon) < 0.6
    small = large & (rng.random(cases * horizon) < 0.5)
    assert problem.value(np.zeros_like(small)) == 0
    assert problem.value(small) <= problem.value(large) + 1e-9
    for extra in np.eye(cases * horizon, dtype=bool)[~large]:
        early = problem.value(small | extra) - problem.value(small)
        assert early >= problem.value(large | extra) - problem.value(large) - 1e-9


@given(seeds, sizes, periods)
def test_casadi_gradient_matches_finite_differences(random_problem, seed, cases, horizon):
    problem = random_problem(seed, cases, horizon)
    nudges = 1e-6 * np.eye(cases * horizon)
    differences = [(problem.value(nudge) - problem.value(-nudge)) / 2e-6 for nudge in nudges]
    assert marginal_benefit(problem) == pytest.approx(differences, rel=1e-4, abs=1e-3)


@given(seeds, sizes, st.integers(1, 8))
def test_both_suboptimality_bounds_hold(random_problem, enumerate_plans, seed, cases, most):
    problem = random_problem(seed, cases)
    plans, violations = enumerate_plans(problem)
    best = violations[0] - violations[plans.sum(axis=1) <= most].min()
    by_linear, by_greedy = linear(problem, max_open=most), greedy(problem, max_open=most)
    assert by_greedy.bound == 1 - 1 / math.e
    assert 0 < by_linear.bound <= 1
    for chosen in (by_linear, by_greedy):
        assert chosen.plan.sum() <= most
        assert chosen.bound * best - 1e-9 <= problem.value(chosen.plan) <= best + 1e-9


@given(seeds, st.integers(2, 4), st.integers(2, 3), st.integers(1, 2))
def test_bounds_hold_over_several_periods(random_problem, enumerate_plans, seed, cases, n, most):
    problem = random_problem(seed, cases, n)
    plans, violations = enumerate_plans(problem)
    allowed = (plans.reshape(-1, n, cases).sum(axis=2) <= most).all(axis=1)
    best = violations[0] - violations[allowed].min()
    for chosen in (linear(problem, max_open=most), greedy(problem, max_open=most)):
        assert chosen.plan.shape == (n, cases)
        assert (chosen.plan.sum(axis=1) <= most).all()
        assert problem.value(chosen.plan) >= chosen.bound * best - 1e-9
