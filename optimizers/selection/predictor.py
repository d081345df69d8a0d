"""The predictor x' = Ax + Bu + C, discretised exactly and kept sparse."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from optimizers.boundary.arrays import Floats
from optimizers.selection.problem import Problem, Response

# Entries of a transition matrix below this are rounding noise.
_ROUNDING = 1e-15


class Predictor:
    """Turns a state of any linear thermal model into a valve selection `Problem`.

    `a`, `b` and `c` may be dense or sparse, in seconds and kelvins. The paper's theorems need
    heat to flow from warm to cold (no negative entry of A off its diagonal) and valves to cool (no
    positive entry of B). `outputs` lists the states that have an upper limit.

    The plan has `periods` samples. J is summed at `points` instants in each of them, and in `coast`
    further samples with all valves closed, which lets a lagging plant show a valve's effect.
    Responses below `cutoff_K` are dropped; `error_K` bounds what that costs.
    """

    def __init__(
        self,
        a: Any,
        b: Any,
        c: ArrayLike,
        outputs: ArrayLike,
        sample_s: float,
        *,
        periods: int = 1,
        coast: int = 0,
        points: int = 6,
        cutoff_K: float = 1e-9,
    ) -> None:
        a, b = sparse.csr_array(a, dtype=float), sparse.csr_array(b, dtype=float)
        self._c = np.asarray(c, dtype=float)
        self._outputs = np.asarray(outputs, dtype=np.intp)
        _check_thermal(a, b, self._c)
        if not (0 < sample_s < math.inf and periods >= 1 and coast >= 0 and points >= 1):
            raise ValueError(
                "sample_s, periods and points must be positive, and coast not negative"
            )
        step_s = sample_s / points
        self._transition, self._hold = discretise(a, step_s)
        self._points = points * (periods + coast)
        pulses, error_K = self._pulses(-b, points, cutoff_K)
        self._response = _arrange(pulses, periods, points, step_s, periods * error_K)

    @property
    def error_K(self) -> float:
        """Truncation makes no prediction colder, and none warmer by more than this × the gain."""
        return self._response.error_K

    def problem(
        self,
        state: ArrayLike,
        upper: ArrayLike,
        *,
        gains: ArrayLike = 1.0,
        forcing: ArrayLike = 0.0,
    ) -> Problem:
        """Start from `state`. `gains` scales the columns of B, and `forcing` is added to C."""
        x = np.asarray(state, dtype=float)
        if x.shape != self._c.shape or not np.isfinite(x).all():
            raise ValueError(f"the state must be {len(self._c)} finite numbers")
        periods = self._response.periods
        scale = np.broadcast_to(np.asarray(gains, dtype=float), self._response.choices // periods)
        if not (scale >= 0).all():
            raise ValueError("gains must not be negative: an open valve cools")
        drift = self._hold @ (self._c + np.asarray(forcing, dtype=float))
        free = np.empty((len(self._outputs), self._points))
        for point in range(self._points):
            x = self._transition @ x + drift
            free[:, point] = x[self._outputs]
        limit = np.reshape(np.asarray(upper, dtype=float), (-1, 1))
        return Problem(self._response, free - limit, np.tile(scale, periods))

    def _pulses(self, cooling: Any, open_points: int, cutoff_K: float) -> tuple[list[Any], float]:
        """The drop at each time point from opening each valve for the first sample only.

        Every term is non-negative, so for any valves the truncation error lies between zero and
        its value with all valves open. That one response is cheap to compute in full.
        """
        push = _pruned(self._hold @ cooling, cutoff_K)
        full_push = self._hold @ cooling.sum(axis=1)
        transition = _pruned(self._transition.copy(), cutoff_K / 100)
        drop, full = push, full_push
        pulses, error_K = [], 0.0
        for point in range(self._points):
            if point:
                drop, full = transition @ drop, self._transition @ full
                if point < open_points:
                    drop, full = drop + push, full + full_push
                drop = _pruned(drop, cutoff_K)
            pulses.append(drop[self._outputs])
            error_K = max(error_K, float((full[self._outputs] - pulses[-1].sum(axis=1)).max()))
        return pulses, error_K


def discretise(a: Any, step_s: float) -> tuple[Any, Any]:
    """Sparse exp(A h) and its integral over the step, by scaling, a Taylor series and squaring.

    SciPy's sparse `expm` solves a linear system, which fills a long row of cases in completely.
    """
    norm = float(abs(a).sum(axis=1).max()) * step_s
    halvings = max(0, math.ceil(math.log2(norm))) if norm else 0
    h = step_s / 2**halvings
    identity = sparse.eye_array(a.shape[0], format="csr")
    term = series = identity
    order = 1
    while term.nnz:
        order += 1
        term = _pruned(term @ (a * (h / order)), _ROUNDING)
        series = series + term
    hold = series * h
    transition = _pruned(identity + a @ hold, _ROUNDING)
    for _ in range(halvings):
        hold = _pruned(hold + transition @ hold, _ROUNDING * h)
        transition = _pruned(transition @ transition, _ROUNDING)
    return transition, hold


def _pruned(matrix: Any, floor: float) -> Any:
    matrix.data[np.abs(matrix.data) < floor] = 0.0
    matrix.eliminate_zeros()
    return matrix


def _arrange(
    pulses: list[Any], periods: int, points: int, step_s: float, error_K: float
) -> Response:
    """Lay the pulses out by valve, and repeat them, delayed, for each later period."""
    outputs, valves = pulses[0].shape
    reach = sparse.csc_array(sum(abs(pulse) for pulse in pulses))
    reach.sort_indices()

    def keys(matrix: Any) -> Any:
        return np.repeat(np.arange(valves) * outputs, np.diff(matrix.indptr)) + matrix.indices

    places = keys(reach)
    drops = np.zeros((periods, reach.nnz, len(pulses)))
    for point, pulse in enumerate(map(sparse.csc_array, pulses)):
        drops[0, np.searchsorted(places, keys(pulse)), point] = np.maximum(pulse.data, 0.0)
    for period in range(1, periods):
        drops[period, :, period * points :] = drops[0, :, : -period * points]
    starts = np.concatenate([[0], np.tile(np.diff(reach.indptr), periods).cumsum()])
    rows = np.tile(reach.indices.astype(np.intp), periods)
    return Response(starts, rows, drops.reshape(-1, len(pulses)), outputs, periods, step_s, error_K)


def _check_thermal(a: Any, b: Any, c: Floats) -> None:
    if b.ndim != 2 or a.shape != (b.shape[0],) * 2 or c.shape != b.shape[:1]:
        raise ValueError(f"A {a.shape}, B {b.shape} and C {c.shape} need one row for each state")
    if not all(np.isfinite(values).all() for values in (a.data, b.data, c)):
        raise ValueError("A, B and C must be finite")
    entries = a.tocoo()
    if (entries.data[entries.row != entries.col] < 0).any():
        raise ValueError(
            "A has a negative entry off its diagonal: heat must flow from warm to cold"
        )
    if (b.data > 0).any():
        raise ValueError("B has a positive entry: opening a valve must cool")
