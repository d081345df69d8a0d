"""Cheap signs that something may be wrong with a case, taken at every sample."""

import math
from typing import NamedTuple

import numpy as np

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.interface import Measurement, Setup

PATIENCE_S = 240.0
"""A symptom that passes sooner, as that of a shopper's door does, is left to the controller."""
_MEAN_S, _USUAL_S = 60.0, 3600.0
# A case is pressed where its valve is nearly always open, or twice as long as usual, or open at
# times while the air is too warm.
_FULL_DUTY, _SOME_DUTY, _WARM_K = 0.9, 0.1, 0.1
# A case has at most so long to come back from a defrost.
_RECOVERY_S = 1800.0
# It is overcooled where its valve stays shut, this far below the limit.
_COLD_K = 1.0
# A smaller error of a sensor cannot freeze the food of a case that is held at its upper limit.
_SAFE_K, _LEAST_JUMP_K, _JUMP_NOISES = 1.5, 2.0, 8.0


class Sample(NamedTuple):
    measured: Measurement
    valves: Flags
    """Those that were open since the last sample."""
    pressed_s: Floats
    """For how long each case has been short of cooling."""
    overcooled_s: Floats
    is_thawing: Flags
    """In a defrost, or not yet back from one. Such a case shows no symptom."""
    is_odd: bool
    """Whether anything calls for a closer look."""


def jump_K(setup: Setup) -> Floats:
    """The least leap of each reading that makes its sensor a suspect."""
    bands = setup.limits.by_case(setup.design.cases)
    least = max(_LEAST_JUMP_K, _JUMP_NOISES * setup.air_noise_K)
    return np.maximum(bands.air_max_degC - bands.food_min_degC - _SAFE_K, least)


class Symptoms:
    def __init__(self, setup: Setup, sample_s: float) -> None:
        self.upper_degC = setup.limits.by_case(setup.design.cases).air_max_degC
        self.upper_degC.flags.writeable = False
        self._sample_s, self._weight = sample_s, -math.expm1(-sample_s / _MEAN_S)
        # A rated case is known to vary, with its covers and its goods, so only extremes count.
        self._is_rated = setup.design.suction_bar is not None
        band_K = self.upper_degC - setup.limits.by_case(setup.design.cases).air_min_degC
        self._cold_K = band_K if self._is_rated else _COLD_K
        self._leap_K = jump_K(setup).min()
        self._last_degC: Floats | None = None
        self._over_K, self._duty, self._usual_duty = np.zeros((3, setup.design.cases))
        self._pressed_s, self._cold_s = np.zeros((2, setup.design.cases))
        self._samples, self._recovers_s = 0, np.full(setup.design.cases, -math.inf)
        self._is_thawing = np.zeros(setup.design.cases, dtype=bool)

    def recovering(self, measured: Measurement) -> Flags:
        """Cases in a defrost, or not yet back from one. Call it before `record`."""
        if measured.defrosting is not None:
            self._recovers_s[measured.defrosting] = measured.time_s + _RECOVERY_S
            self._is_thawing = self._recovers_s > measured.time_s
        return self._is_thawing

    def record(self, measured: Measurement, valves: Flags) -> Sample:
        air = measured.air_degC.copy()
        over_K = air - self.upper_degC
        is_watched = ~self._is_thawing
        if self._last_degC is None:
            is_odd = not np.ptp(over_K) < self._leap_K
        else:
            change_K = np.abs(air - self._last_degC)
            is_odd = not (change_K.min() > 0 and (change_K * is_watched).max() < self._leap_K)
        if is_odd:
            over_K = np.where(np.isfinite(over_K), over_K, 0.0)
        self._last_degC = air
        self._over_K += self._weight * (over_K - self._over_K)
        self._duty += self._weight * (valves - self._duty)
        is_pressed = (self._duty > self._much(valves)) & is_watched
        self._pressed_s = (self._pressed_s + self._sample_s) * is_pressed
        self._cold_s = (self._cold_s + self._sample_s) * ((self._over_K < -self._cold_K) & ~valves)
        is_odd = is_odd or max(self._pressed_s.max(), self._cold_s.max()) >= PATIENCE_S
        return Sample(
            measured, valves, self._pressed_s, self._cold_s, self._is_thawing, bool(is_odd)
        )

    def _much(self, valves: Flags) -> Floats:
        """The duty from which a case counts as pressed."""
        if self._is_rated:
            return np.where(self._over_K > _COLD_K / 2, _FULL_DUTY, 1.0)
        self._samples += 1
        slow = max(1 / self._samples, min(self._sample_s / _USUAL_S, 1.0))
        self._usual_duty += slow * (valves - self._usual_duty)
        return np.minimum(_SOME_DUTY + 2 * self._usual_duty * (self._over_K < _WARM_K), _FULL_DUTY)
