import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizers import Predictor, exact, greedy, linear
from optimizers.selection.exact_selection import audit
from optimizers.selection.linear_selection import marginal_benefit

seeds = st.integers(0, 10**6)
thresholds = st.sampled_from([0.0, 0.01, 1.0, 20.0])


@given(seeds, st.integers(2, 25), thresholds)
def test_lazy_greedy_is_algorithm_4(random_problem, seed, cases, threshold):
    problem, chosen = random_problem(seed, cases), np.zeros(cases, dtype=bool)
    while problem.violation(chosen) > threshold + 1e-9 and not chosen.all():
        values = [problem.value(chosen | extra) for extra in np.eye(cases, dtype=bool)]
        if max(values) <= problem.value(chosen):
            break
        chosen[np.argmax(np.where(chosen, -1, values))] = True
    assert greedy(problem, threshold).valves.tolist() == chosen.tolist()


@given(seeds, st.integers(2, 25), thresholds)
def test_linear_opens_the_shortest_run_of_best_valves(random_problem, seed, cases, threshold):
    problem = random_problem(seed, cases)
    chosen, benefit = linear(problem, threshold), marginal_benefit(problem)
    if chosen.valves.any():
        assert benefit[chosen.valves].min() >= benefit[~chosen.valves].max(initial=0)
        shorter = chosen.valves & (benefit > benefit[chosen.valves].min())
        assert problem.violation(shorter) > threshold
    assert chosen.violation == pytest.approx(problem.violation(chosen.valves), abs=1e-9)


@pytest.mark.parametrize("select", [linear, greedy, exact])
def test_a_threshold_out_of_reach_is_reported(select):
    problem = Predictor([[0.0]], [[-0.001]], [0.0], [0], 60).problem([9.0], 5.0)
    chosen = select(problem, 1.0)
    assert chosen.valves.tolist() == [True]
    assert not chosen.feasible


@given(seeds, st.integers(3, 8), st.sampled_from([linear, greedy]))
@settings(max_examples=15)
def test_the_audit_reports_the_true_gap(random_problem, enumerate_plans, seed, cases, select):
    problem = random_problem(seed, cases)
    chosen, (plans, violations) = select(problem, 1.0), enumerate_plans(problem)
    ratio, extra = audit(problem, chosen, 1.0, None, 60)
    counts = plans.sum(axis=1)
    best = violations[0] - violations[counts <= chosen.plan.sum()].min()
    assert ratio * best == pytest.approx(problem.value(chosen.plan), rel=1e-5, abs=1e-5)
    assert ratio >= chosen.bound - 1e-9
    if chosen.feasible:
        assert extra == chosen.plan.sum() - counts[violations <= 1].min()
