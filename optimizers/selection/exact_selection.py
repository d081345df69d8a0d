"""The bilevel optimum of Section 3.2, and the audit of the two approximations against it."""

import math

from optimizers.selection.greedy_selection import greedy
from optimizers.selection.milp import solve_milp
from optimizers.selection.problem import Problem, Selection, meets
from optimizers.selection.separable import solve_by_units


def exact(
    problem: Problem,
    threshold: float | None = None,
    max_open: int | None = None,
    *,
    time_limit_s: float = 10.0,
) -> Selection:
    """The fewest valves that keep J within `threshold`, and of those the set with least J.

    With no threshold, or one out of reach, it is the set with least J among those that open at
    most `max_open` valves a period. Past the time limit it returns the best set found, never worse
    than greedy's, with `timed_out` set.
    """
    return _optimum(problem, threshold, max_open, None, time_limit_s)


def exact_in_loop(
    problem: Problem, threshold: float, max_open: int | None, time_limit_s: float
) -> Selection:
    """`exact`, but a small store is tabulated too. The MILP then remains as a separate check."""
    return _optimum(problem, threshold, max_open, None, time_limit_s, even_one=True)


def audit(
    problem: Problem, chosen: Selection, threshold: float, max_open: int | None, time_limit_s: float
) -> tuple[float, float]:
    """V(chosen) / V(best with as many valves), and the valves opened beyond the bilevel optimum.

    A figure whose solve ran out of time is NaN.
    """
    count = int(chosen.plan.sum())
    best = _optimum(problem, None, max_open, count, time_limit_s)
    fewest = _optimum(problem, threshold, max_open, None, time_limit_s)
    reachable = problem.value(best.plan)
    ratio = min(problem.value(chosen.plan) / reachable, 1.0) if reachable > 0 else 1.0
    return (
        math.nan if best.timed_out else ratio,
        math.nan if fewest.timed_out else count - int(fewest.plan.sum()),
    )


def _optimum(
    problem: Problem,
    threshold: float | None,
    max_open: int | None,
    max_total: int | None,
    time_limit_s: float,
    even_one: bool = False,
) -> Selection:
    periods = problem.response.periods
    if periods == 1 and max_total is not None:
        max_open, max_total = max_total, None
    plan, timed_out = solve_by_units(problem, threshold, max_open, even_one), False
    if plan is None:
        # Greedy knows no cap on the total, so under one the search starts from all valves closed.
        start = greedy(problem, threshold, max_open if max_total is None else 0).plan.ravel()
        plan, timed_out = solve_milp(problem, start, threshold, max_open, max_total, time_limit_s)
    violation = problem.violation(plan)
    return Selection(
        plan.reshape(periods, -1),
        violation,
        meets(violation, threshold),
        bound=math.nan if timed_out else 1.0,
        timed_out=timed_out,
    )
