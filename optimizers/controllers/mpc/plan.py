"""The slow layer: a linear programme that says when cooling ahead pays."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from optimizers.boundary.arrays import Floats
from optimizers.boundary.settings import MpcSettings
from optimizers.controllers.mpc.average import AverageCase
from optimizers.controllers.mpc.envelope import Aims
from optimizers.estimation.case_models import AIR, LOAD, WALL
from optimizers.estimation.evaporators import Evaporators
from optimizers.estimation.observer import Estimate

STEP_S = 300.0
# The air is planned to stay this far above its lower limit, which leaves room for the pulses.
_ROOM_K = 1.0
# Air that is too warm costs this many times the energy that it saves, at the highest price.
_EXCESS_WEIGHT = 10.0
# A smaller dip below the limit is not worth following.
_AHEAD_K = 0.3


class PlanError(Exception):
    """The solver failed, or reached its limit of iterations or time."""


@dataclass(frozen=True)
class Course:
    """How to cool ahead."""

    times_s: Floats
    air_degC: Floats
    """The mean over the cases."""
    count: float
    """The compressors that this takes until the next plan."""

    def air_at(self, times_s: Floats | float) -> Floats:
        return np.asarray(np.interp(times_s, self.times_s, self.air_degC))


class Plan:
    """Minimises price × energy + wear for the average case, with a fractional rack."""

    def __init__(self, evaporators: Evaporators, settings: MpcSettings) -> None:
        self._evaporators, self._settings = evaporators, settings
        self.steps = steps = math.ceil(settings.plan_s / STEP_S)
        self._case = case = AverageCase(evaporators, STEP_S)
        self._powers = np.array(
            [np.linalg.matrix_power(case.transition, k) for k in range(steps + 1)]
        )
        lags = np.subtract.outer(np.arange(steps), np.arange(steps))
        # The fall of each state at the end of step i, for each watt of cooling during step j.
        pulse = self._powers @ case.cooling_K_W
        self._fall_K_W = np.where(lags >= 0, np.moveaxis(pulse[np.abs(lags)], -1, 0), 0.0)

    def solve(
        self, time_s: float, estimate: Estimate, aims: Aims, prices: Floats, most: Floats
    ) -> Course | None:
        """The course to follow, or None where it is best to stay at the limit for now.

        `prices` are relative to the usual one, and `most` counts compressors at the working
        pressure.
        """
        design, evaporators, settings = self._evaporators.design, self._evaporators, self._settings
        bar, steps, each = aims.working_bar, self.steps, np.eye(self.steps)
        one_kg_s = design.compressor_kg_s(bar)
        one_W = one_kg_s * evaporators.cooling_J_kg(bar) / design.cases
        gained_W = evaporators.gained_W(estimate.cases).mean()
        warmed = np.cumsum(self._powers[:-1] @ self._case.warming_K_W, axis=0) * gained_W
        free = (self._powers[1:] @ estimate.cases[:LOAD].mean(axis=1) + warmed).T
        fall = self._fall_K_W * one_W
        upper = float(aims.upper_degC.mean())
        # Air that is below the band already cannot be helped, and must not fail the plan.
        lower = np.minimum(min(aims.lower_degC.mean() + _ROOM_K, upper), free[AIR])
        at_zero_W, slope_W_K = evaporators.capacity_W(bar)
        change = np.diff(each, axis=0, prepend=0)
        before = each[0] * evaporators.holding_W(estimate.cases, estimate.cases[AIR].mean()).mean()

        # The unknowns, for each step: compressors that serve the cases, switches, and air excess.
        constraints: list[tuple[list[Floats | None], Floats]] = [
            ([-fall[AIR], None, -each], upper - free[AIR]),
            ([fall[AIR], None, None], free[AIR] - lower),
            (
                [each + slope_W_K / one_W * fall[WALL], None, None],
                np.maximum(at_zero_W + slope_W_K * free[WALL], 0.0) / one_W,
            ),
            ([change, -each, None], before / one_W),
            ([-change, -each, None], -before / one_W),
        ]
        step_kWh = design.compressor_kW(bar) * STEP_S / 3600
        kelvin_kWh = step_kWh * evaporators.heat_J_K.sum() / (one_W * STEP_S)
        excess = _EXCESS_WEIGHT * kelvin_kWh * max(float(np.abs(prices).max()), 1.0)
        # Without this credit for the cold that is left, every plan would end by coasting.
        left = evaporators.heat_J_K @ fall[:, -1] / (one_W * STEP_S)
        energy = step_kWh * (prices - prices[-1] * left)
        others = estimate.unknown_kg_s / one_kg_s
        highest = np.concatenate([np.maximum(most - others, 0.0), np.full(2 * steps, np.inf)])
        result = linprog(
            np.concatenate([energy, np.full(steps, settings.switch_kWh), np.full(steps, excess)]),
            sparse.block_array([blocks for blocks, _ in constraints]),
            np.concatenate([limit for _, limit in constraints]),
            bounds=np.column_stack([np.zeros(3 * steps), highest]),
            method="highs-ds",
            options={"maxiter": settings.plan_iterations, "time_limit": settings.time_limit_s},
        )
        if not result.success:
            raise PlanError(result.message)
        counts = result.x[:steps]
        air = np.array([estimate.cases[AIR].mean(), *(free[AIR] - fall[AIR] @ counts)])
        if air[1] > upper - _AHEAD_K or counts[0] < 0.01:
            return None
        return Course(time_s + STEP_S * np.arange(steps + 1.0), air, float(counts[0] + others))
