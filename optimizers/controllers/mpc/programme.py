"""A nonlinear programme that is written down once in CasADi, and solved many times by IPOPT."""

import math
from collections.abc import Mapping
from typing import Any

import casadi
import numpy as np
from numpy.typing import ArrayLike

from optimizers.boundary.arrays import Floats

Symbol = Any

# A plan need not be exact, and one this small is solved fastest with no scaling or refinement.
_IPOPT = {"tol": 1e-2, "mu_strategy": "adaptive", "mu_oracle": "loqo", "min_refinement_steps": 0}
_IPOPT |= {"mumps_pivot_order": 0, "mumps_permuting_scaling": 0, "mumps_scaling": 0}
_IPOPT |= {"print_level": 0, "sb": "yes"}


class PlanError(Exception):
    """The solver failed, or reached its limit of iterations or time."""


class Programme:
    """Unknowns and data are matrices with names. Their values are given to `solve`."""

    def __init__(self) -> None:
        self._unknowns: dict[object, Symbol] = {}
        self._data: dict[object, Symbol] = {}
        self._rows: list[Symbol] = []
        self._floors: list[Floats] = []
        self._solver: Any = None
        self.slacks: list[Symbol] = []

    def unknown(self, name: object, rows: int, columns: int) -> Symbol:
        return self._unknowns.setdefault(name, casadi.SX.sym("x", rows, columns))

    def given(self, name: object, rows: int, columns: int) -> Symbol:
        return self._data.setdefault(name, casadi.SX.sym("p", rows, columns))

    def slack(self, columns: int) -> Symbol:
        """A new row of unknowns from 0 up, by which a constraint may give at a price."""
        self.slacks.append(self.unknown(len(self.slacks), 1, columns))
        return self.slacks[-1]

    def require(self, smaller: Symbol, larger: Symbol, exactly: bool = False) -> None:
        self._rows.append(rows := casadi.vec(smaller - larger))
        self._floors.append(np.full(rows.numel(), 0.0 if exactly else -math.inf))

    def minimise(self, cost: Symbol, iterations: int, time_limit_s: float) -> None:
        x, p = (casadi.veccat(*each.values()) for each in (self._unknowns, self._data))
        limits = {"max_iter": iterations, "max_wall_time": time_limit_s}
        quiet = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False}
        options = {"ipopt": _IPOPT | limits, **quiet}
        problem = {"x": x, "p": p, "f": cost, "g": casadi.vertcat(*self._rows)}
        self._solver = casadi.nlpsol("plan", "ipopt", problem, options)

    def solve(
        self,
        data: Mapping[object, ArrayLike],
        ranges: Mapping[object, tuple[ArrayLike, ArrayLike, ArrayLike]],
    ) -> dict[object, Floats]:
        """`ranges` has the least value, a guess and the greatest value of each unknown."""

        def flat(symbols: Mapping[object, Symbol], values: Mapping[object, ArrayLike]) -> Floats:
            each = (np.broadcast_to(values[name], s.shape) for name, s in symbols.items())
            return np.concatenate([matrix.ravel("F") for matrix in each])

        ranges = {**dict.fromkeys(range(len(self.slacks)), (0.0, 0.0, math.inf)), **ranges}
        low, guess, high = (
            flat(self._unknowns, {name: each[at] for name, each in ranges.items()})
            for at in range(3)
        )
        given, floors = flat(self._data, data), np.concatenate(self._floors)
        if not (np.isfinite(given).all() and np.isfinite(guess).all() and (low <= high).all()):
            raise PlanError("its data are not numbers")
        found = self._solver(x0=guess, p=given, lbx=low, ubx=high, lbg=floors, ubg=0)
        if not (stats := self._solver.stats())["success"]:
            raise PlanError(stats["return_status"])
        ends = np.cumsum([symbol.numel() for symbol in self._unknowns.values()])
        parts = np.split(found["x"].full().ravel(), ends[:-1])
        return {
            name: part.reshape(symbol.shape, order="F")
            for (name, symbol), part in zip(self._unknowns.items(), parts, strict=True)
        }
