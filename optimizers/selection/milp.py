"""The exact problem as a mixed-integer linear program on HiGHS.

Each output's share of J is convex in the valves, so its tangent planes bound it from below. The
program with some of those planes is a relaxation. Planes are added at each answer until the
relaxation's optimum meets the best true objective, which proves that plan optimal.
"""

import math
import time
from typing import Any

import numpy as np
from scipy import sparse

from optimizers.boundary.arrays import Flags, Floats
from optimizers.selection.problem import Problem, meets

_GAP = 1e-7


def solve_milp(
    problem: Problem,
    start: Flags,
    threshold: float | None,
    max_open: int | None,
    max_total: int | None,
    time_limit_s: float,
) -> tuple[Flags, bool]:
    """Improve on the plan `start`. Returns the best plan, and whether time ran out."""
    deadline = time.monotonic() + time_limit_s
    violation = problem.violation(start)
    if threshold is not None and meets(violation, threshold) and not start.any():
        return start, False
    if threshold is not None and meets(problem.violation(np.ones(len(start))), threshold):
        best, timed_out = _Program(problem, threshold, max_open, max_total).improve(start, deadline)
        if timed_out or meets(problem.violation(best), threshold):
            return best, timed_out
    if violation == 0:
        return start, False
    return _Program(problem, None, max_open, max_total, violation).improve(start, deadline)


class _Program:
    """Binary valves, then one variable for each output that stands for its share of J / `scale`.

    With a threshold, the objective is the valve count plus at most one half for J, so that the
    count comes first. Without one it is J alone.
    """

    def __init__(
        self,
        problem: Problem,
        threshold: float | None,
        max_open: int | None,
        max_total: int | None,
        scale: float = 1.0,
    ) -> None:
        import highspy  # Only this solver needs it.

        self._problem, self._threshold = problem, threshold
        self._scale = max(threshold or scale, 1e-6)
        self._per_valve = float(threshold is not None)
        self._drops = sparse.csr_array(problem.response.matrix * problem.gains)
        self._status = highspy.HighsModelStatus
        self._highs = highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        valves, outputs = problem.response.choices, problem.response.outputs
        columns = np.arange(valves + outputs, dtype=np.int32)
        is_valve = columns < valves
        highs.addVars(len(columns), np.zeros(len(columns)), np.where(is_valve, 1.0, math.inf))
        highs.changeColsCost(len(columns), columns, np.where(is_valve, self._per_valve, 0.5))
        highs.changeColsIntegrality(len(columns), columns, is_valve.astype(np.uint8))
        if max_open is not None:
            for period in np.split(columns[:valves], problem.response.periods):
                highs.addRow(0, max_open, len(period), period, np.ones(len(period)))
        if max_total is not None:
            highs.addRow(0, max_total, valves, columns[:valves], np.ones(valves))
        if threshold is not None:
            highs.addRow(0, threshold / self._scale, outputs, columns[valves:], np.ones(outputs))
            self._limit_peaks(threshold)

    def improve(self, best: Flags, deadline: float) -> tuple[Flags, bool]:
        least = self._objective(best)
        self._add_tangents(best)
        seen = set()
        while (remaining := deadline - time.monotonic()) > 0:
            self._highs.setOptionValue("time_limit", remaining)
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == self._status.kInfeasible:
                return best, False
            solution = self._highs.getSolution()
            if not solution.value_valid:
                break
            plan = np.array(solution.col_value[: len(best)]) > 0.5
            if (objective := self._objective(plan)) < least:
                best, least = plan, objective
            if status != self._status.kOptimal:
                break
            if self._highs.getObjectiveValue() >= least - _GAP:
                return best, False
            if plan.tobytes() in seen:
                self._exclude(plan)
            seen.add(plan.tobytes())
            self._add_tangents(plan)
        return best, True

    def _objective(self, plan: Flags) -> float:
        violation = self._problem.violation(plan)
        if not meets(violation, self._threshold):
            return math.inf
        return self._per_valve * int(plan.sum()) + 0.5 * violation / self._scale

    def _limit_peaks(self, threshold: float) -> None:
        """No single excess may use up the whole threshold: linear rows that do most of the work."""
        free = self._problem.free_excess
        need = free - math.sqrt(threshold / self._problem.response.step_s)
        hot = np.flatnonzero(need.max(axis=1) > 0)
        worst = hot * free.shape[1] + need[hot].argmax(axis=1)
        self._add_rows(self._drops[worst], need.ravel()[worst])

    def _add_tangents(self, plan: Flags) -> None:
        above = np.maximum(self._problem.excess(plan), 0.0)
        outputs, points = above.shape
        weight = self._problem.response.step_s / self._scale
        by_output = sparse.csr_array(
            (2 * weight * above.ravel(), np.arange(above.size), np.arange(outputs + 1) * points)
        )
        slopes = by_output @ self._drops
        shares = weight * (above**2).sum(axis=1)
        rows = sparse.hstack([slopes, sparse.eye_array(outputs, format="csr")], format="csr")
        self._add_rows(rows[shares > 0], (shares + slopes @ plan)[shares > 0])

    def _exclude(self, plan: Flags) -> None:
        """Forbid a plan, already scored, that the solver's tolerances let through again."""
        flips = sparse.csr_array(np.where(plan, -1.0, 1.0)[None, :])
        self._add_rows(flips, np.array([1.0 - plan.sum()]))

    def _add_rows(self, rows: Any, at_least: Floats) -> None:
        unbounded = np.full(len(at_least), math.inf)
        self._highs.addRows(
            len(at_least), at_least, unbounded, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        )


_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": _GAP / 10,
    "mip_feasibility_tolerance": 1e-8,
    # On programs this small the heuristics cost more than the search that they would shorten.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
