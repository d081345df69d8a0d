import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizers import exact
from optimizers.selection.exact_selection import exact_in_loop


@given(st.integers(0, 999), st.integers(1, 10), st.sampled_from([0.5, 5.0]), st.integers(2, 10))
@settings(max_examples=12)
def test_the_table_of_a_small_store_finds_what_the_milp_finds(random_problem, seed, n, limit, cap):
    problem = random_problem(seed, n)
    tabulated, solved = exact_in_loop(problem, limit, cap, 1e-9), exact(problem, limit, cap)
    assert not tabulated.timed_out
    assert tabulated.violation == pytest.approx(solved.violation, rel=1e-5, abs=1e-6)
    assert not solved.feasible or tabulated.plan.sum() == solved.plan.sum()
