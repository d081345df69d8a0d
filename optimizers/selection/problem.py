"""The valve selection problem of one sample time: the paper's J and V on a linear prediction."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from optimizers.boundary.arrays import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class Response:
    """How far each choice lowers the temperatures that it reaches, at each time point.

    A choice is one valve in one period; choice `p * valves + j` is valve j in period p. Choice c
    reaches the outputs `rows[starts[c]:starts[c + 1]]`, and the same slice of `drops` holds one
    row of kelvins for each of them.
    """

    starts: Indices
    rows: Indices
    drops: Floats
    outputs: int
    periods: int
    step_s: float
    error_K: float
    """With unit gains, no prediction is warmer than the untruncated one by more than this."""

    @classmethod
    @cache
    def apart(cls, valves: int) -> "Response":
        """Each valve lowers an output of its own by one kelvin, at a single time point."""
        return cls(np.arange(valves + 1), np.arange(valves), np.ones((valves, 1)), valves, 1, 1, 0)

    @property
    def choices(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def owners(self) -> Indices:
        """The choice to which each row of `drops` belongs."""
        return np.repeat(np.arange(self.choices), np.diff(self.starts))

    @cached_property
    def matrix(self) -> sparse.csc_array:
        """The same drops, with a row for each (output, time point) and a column for each choice."""
        points = self.drops.shape[1]
        flat_rows = (self.rows[:, None] * points + np.arange(points)).ravel()
        return sparse.csc_array(
            (self.drops.ravel(), flat_rows, self.starts * points),
            shape=(self.outputs * points, self.choices),
        )


@dataclass(frozen=True, eq=False)
class Problem:
    """Made by `Predictor.problem`, and solved by `linear`, `greedy` or `exact`."""

    response: Response
    free_excess: Floats
    """Temperature above the limit with every valve closed, by output and time point."""
    gains: Floats
    """A factor on the response of each choice."""

    def excess(self, valves: ArrayLike) -> Floats:
        """Predicted temperature minus its limit. `valves` may be fractional."""
        drop: Floats = self.response.matrix @ (self.gains * np.ravel(valves))
        return self.free_excess - drop.reshape(self.free_excess.shape)

    def violation(self, valves: ArrayLike) -> float:
        """J: the squared excess, summed over outputs and integrated over time, in K²·s."""
        return self.response.step_s * squared_excess(self.excess(valves))

    def value(self, valves: ArrayLike) -> float:
        """V = J(0) − J."""
        return self.response.step_s * squared_excess(self.free_excess) - self.violation(valves)


@dataclass(frozen=True, eq=False)
class Selection:
    """The answer to a `Problem`."""

    plan: Flags
    """Open valves, by period and valve."""
    violation: float
    """J of the plan."""
    feasible: bool
    """Whether J is within the threshold."""
    bound: float
    """A proven lower bound on V(plan) / V(best plan with as many open valves)."""
    timed_out: bool = False

    @property
    def valves(self) -> Flags:
        """The valves to open now."""
        first: Flags = self.plan[0]
        return first


def squared_excess(excess: Floats) -> float:
    above = np.maximum(excess, 0.0).ravel()
    return float(above @ above)


def meets(violation: float, threshold: float | None) -> bool:
    """J ≤ Δ, but for rounding. With no threshold, every J does."""
    return threshold is None or violation <= threshold * (1 + 1e-9) + 1e-9


class Draft:
    """A plan that grows by one valve at a time. Each change touches only the outputs it reaches."""

    def __init__(self, problem: Problem, threshold: float | None, max_open: int | None) -> None:
        if (threshold is not None and not threshold >= 0) or (max_open or 0) < 0:
            raise ValueError("threshold and max_open must not be negative")
        response = problem.response
        self._problem, self._threshold = problem, threshold
        self._starts: list[int] = response.starts.tolist()
        self._drops = problem.gains[response.owners, None] * response.drops
        self._valves = response.choices // response.periods
        self._room = [math.inf if max_open is None else max_open] * response.periods
        # Valves only cool, so what is below its limit stays there and can count as zero.
        self._above = np.maximum(problem.free_excess, 0.0)
        self._trial: tuple[int, float, Indices, Floats] | None = None
        self._open = np.zeros(response.choices, dtype=bool)
        self._violation = response.step_s * squared_excess(self._above)

    @property
    def done(self) -> bool:
        """The stopping rules: J ≤ Δ (Algorithms 3 and 4), or K valves open (1 and 2)."""
        enough = self._threshold is not None and meets(self._violation, self._threshold)
        return enough or not any(self._room)

    def has_room(self, choice: int) -> bool:
        return self._room[choice // self._valves] > 0

    def gain(self, choice: int) -> float:
        """How much J would fall if this valve opened as well."""
        return self._try(choice)[1]

    def gains(self) -> Floats:
        """`gain` for every choice at once."""
        response = self._problem.response
        before = self._above[response.rows]
        fall = np.minimum(before, self._drops)
        by_row = np.einsum("et,et->e", fall, 2 * before - fall)
        by_choice = np.bincount(response.owners, by_row, response.choices)
        return np.asarray(response.step_s * by_choice, dtype=np.float64)

    def open(self, choice: int) -> None:
        _, gain, rows, after = self._try(choice)
        self._above[rows], self._trial = after, None
        self._violation -= gain
        self._open[choice] = True
        self._room[choice // self._valves] -= 1

    def selection(self, bound: float) -> Selection:
        violation = self._problem.response.step_s * squared_excess(self._above)
        plan = self._open.reshape(-1, self._valves)
        return Selection(plan, violation, meets(violation, self._threshold), bound)

    def _try(self, choice: int) -> tuple[int, float, Indices, Floats]:
        if self._trial is None or self._trial[0] != choice:
            response = self._problem.response
            span = slice(self._starts[choice], self._starts[choice + 1])
            rows = response.rows[span]
            before = self._above.take(rows, axis=0)
            after = np.maximum(before - self._drops[span], 0.0)
            fall = float(np.vdot(before, before)) - float(np.vdot(after, after))
            self._trial = choice, response.step_s * fall, rows, after
        return self._trial
