"""How the three selection algorithms scale, and lazy greedy against dense Algorithm 4."""

import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.measuring import fastest
from benchmarks.table import Row, show
from cosim.scenario.store import Store
from optimizers import Problem, Selection, exact, greedy, linear
from optimizers.boundary.arrays import Flags
from optimizers.estimation.case_models import AIR, FOOD, ROWS, PaperCases

SAMPLE_S = 60.0
LAYOUTS = {"units": "separate units", "row": "one row"}


def problem_for(cases: int, layout: str) -> Problem:
    """Set a predictor up, for a seeded state in which most valves must open, as in closed loop."""
    rng = np.random.default_rng(0)
    masses = rng.uniform(160, 240, cases).tolist()
    store = Store.model_validate({"cases": cases, "neighbours": layout, "food_kg": masses})
    model, state = PaperCases(store.design()), np.zeros((ROWS, cases))
    state[FOOD], state[AIR] = rng.uniform(3.3, 4.2, cases), rng.uniform(2.7, 5.0, cases)
    return model.outlook(model.predictor(SAMPLE_S, 1), state, 1.4, 5.0, SAMPLE_S).problem


def dense_algorithm_4(problem: Problem, threshold: float) -> Callable[[], Flags]:
    """Each round scores all closed valves at once, in place, on the rows still above the limit."""
    all_drops = np.ascontiguousarray((problem.response.matrix.toarray() * problem.gains).T)
    weight = problem.response.step_s

    def decide() -> Flags:
        excess = problem.free_excess.ravel()
        drops, closed = all_drops.compress(excess > 0, axis=1), np.arange(len(all_drops))
        excess = excess[excess > 0]
        work = np.empty_like(drops)
        while len(closed) and weight * np.sum(np.maximum(excess, 0) ** 2) > threshold:
            after = work[: len(closed)]
            np.maximum(np.subtract(excess, drops[: len(closed)], out=after), 0, out=after)
            best, last = int(np.einsum("vp,vp->v", after, after).argmin()), len(closed) - 1
            excess = excess - drops[best]
            drops[best], closed[best] = drops[last], closed[last]
            closed = closed[:last]
        return ~np.isin(np.arange(len(all_drops)), closed)

    return decide


def against_dense() -> Row:
    problem = problem_for(1000, "units")
    dense = dense_algorithm_4(problem, 100)
    same = bool((dense() == greedy(problem, 100).valves).all())
    slow, fast = fastest(dense, partial(greedy, problem, 100), repeats=3)
    return Row(
        "`greedy`, 1,000 cases, against dense NumPy",
        f"{slow / fast:.0f} times faster ({fast * 1e3:.0f} ms, {slow:.2f} s), "
        f"{'the same' if same else 'OTHER'} valves",
        "50 times, the same valves",
        same and slow / fast >= 50,
    )


def scaling(select: Callable[[Problem, float], Selection], layout: str) -> Row:
    def decide(cases: int) -> None:
        select(problem_for(cases, layout), cases / 10)

    def peak_mb(cases: int) -> float:
        tracemalloc.start()
        decide(cases)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / 1e6

    small_s, large_s = fastest(partial(decide, 1000), partial(decide, 10_000))
    small_mb, large_mb = peak_mb(1000), peak_mb(10_000)
    return Row(
        f"`{select.__name__}` with set-up, from 1,000 to 10,000 cases in {LAYOUTS[layout]}",
        f"{large_s / small_s:.1f} times the time ({large_s:.2f} s), "
        f"{large_mb / small_mb:.1f} times the memory ({large_mb:.0f} MB)",
        "15 times; 1 s, 1 GB",
        max(large_s / small_s, large_mb / small_mb) <= 15 and large_s < 1 and large_mb < 1000,
    )


def exact_by_units() -> Row:
    (seconds,) = fastest(lambda: exact(problem_for(1000, "units"), 100))
    problem = problem_for(1000, "units")
    best = exact(problem, 100)
    return Row(
        "`exact`, 1,000 cases in units of ten, with set-up",
        f"{seconds:.2f} s; {best.plan.sum()} valves, against {greedy(problem, 100).plan.sum()} "
        "for `greedy`",
        "proven optimal in 1 s",
        seconds < 1 and not best.timed_out,
    )


def measure() -> list[Row]:
    growth = [scaling(select, layout) for select in (linear, greedy) for layout in LAYOUTS]
    return [against_dense(), *growth, exact_by_units()]


if __name__ == "__main__":
    show(measure())
