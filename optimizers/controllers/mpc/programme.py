"""A linear programme that is written down block by block, and solved by HiGHS."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import linprog

from optimizers.boundary.arrays import Floats, Indices

Term = tuple[Floats | float, Indices]
"""Coefficients, and the unknowns that they multiply."""


class PlanError(Exception):
    """The solver failed, or reached its limit of iterations or time."""


class Programme:
    def __init__(self) -> None:
        self._bounds: list[Floats] = []
        self._costs: list[Term] = []
        self._entries: dict[bool, list[Any]] = {False: [], True: []}
        self._limits: dict[bool, list[Floats]] = {False: [], True: []}

    def unknowns(
        self, shape: tuple[int, ...], low: ArrayLike = 0.0, high: ArrayLike = math.inf
    ) -> Indices:
        first = sum(map(len, self._bounds))
        self._bounds.append(np.stack([np.broadcast_to(b, shape).ravel() for b in (low, high)], 1))
        return first + np.arange(math.prod(shape)).reshape(shape)

    def pay(self, *terms: Term) -> None:
        self._costs += terms

    def require(self, limit: Floats, *terms: Term, exactly: bool = False) -> None:
        """Each sum is at most its `limit`. A term's further axes, in front, are summed over."""
        first = sum(map(len, self._limits[exactly]))
        rows = first + np.arange(limit.size).reshape(limit.shape)
        for factor, unknowns in terms:
            self._entries[exactly].append(
                [a.ravel() for a in np.broadcast_arrays(np.asarray(factor), rows, unknowns)]
            )
        self._limits[exactly].append(limit.ravel())

    def solve(self, iterations: int, time_limit_s: float) -> Floats:
        bounds = np.concatenate(self._bounds)
        cost = np.zeros(len(bounds))
        for factor, unknowns in self._costs:
            np.add.at(cost, unknowns, np.broadcast_to(factor, unknowns.shape))
        blocks = []
        for exactly in (False, True):
            values, rows, columns = map(np.concatenate, zip(*self._entries[exactly], strict=True))
            limits = np.concatenate(self._limits[exactly])
            blocks += [
                sparse.csr_array((values, (rows, columns)), (len(limits), len(cost))),
                limits,
            ]
        options = {"maxiter": iterations, "time_limit": time_limit_s}
        result = linprog(cost, *blocks, bounds=bounds, method="highs-ds", options=options)
        if not result.success:
            raise PlanError(result.message)
        solution: Floats = result.x
        return solution
