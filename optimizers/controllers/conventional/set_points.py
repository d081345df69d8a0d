"""The thermostats' set points."""

import math

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import Setup
from optimizers.boundary.settings import ConventionalSettings
from optimizers.watching.watch import Findings

# The set point stays under the limit by this many mean deviations of the air, taken over so many
# pulses. Past the knee it moves by more, so that the excess stays small. It never moves by more
# than a share of the band.
_DEVIATIONS, _DEVIATION_PULSES, _KNEE_K, _WIDEST_MARGIN = 0.7, 10.0, 0.17, 0.3
# Food this near its limit lowers its air by so many kelvins for each of its own.
_FOOD_ROOM_K, _FOOD_GAIN = 0.9, 3.0
_START_PULSES = 5.0


class SetPoints:
    """How far under its limit each case is aimed: for the ripple of its air, and for its food."""

    def __init__(self, setup: Setup, settings: ConventionalSettings) -> None:
        design, self._share = setup.design, settings.sample_s / settings.pulse_s
        bands = setup.limits.by_case(design.cases)
        self._upper_degC = bands.air_max_degC
        self._widest_K = _WIDEST_MARGIN * (bands.air_max_degC - bands.air_min_degC)
        self._noise_K = math.sqrt(2 / math.pi) * setup.air_noise_K
        food_above_K = bands.food_max_degC - bands.air_max_degC
        self._least_K = np.maximum(-food_above_K, 0.0) + self._noise_K / 5
        self._near_degC = bands.food_max_degC - np.clip(2 * food_above_K, 0.0, _FOOD_ROOM_K)
        self._food_weight = -np.expm1(-settings.sample_s * design.food_air_W_K / design.food_J_K)
        self._is_first = True
        self._food_degC, self._deviation_K, self._start_K = np.zeros((3, design.cases))
        self._margin_K = self._least_K

    def errors_K(self, found: Findings) -> Floats:
        air = found.measured.air_degC
        error_K = air - found.air_max_degC + self._margin_K
        if self._is_first:
            self._is_first = False
            self._food_degC, self._start_K = air.copy(), np.maximum(-error_K, 0.0)
        # The air, lagged as the food lags it, stands in for a probe in the goods.
        self._food_degC += self._food_weight * (air - self._food_degC)
        # A case that starts cold is let up slowly, or its valve would stay shut until too late.
        self._start_K *= 1 - self._share / _START_PULSES
        error_K += self._start_K
        surprise_K = np.minimum(np.abs(error_K) - self._deviation_K, 2 * _KNEE_K)
        self._deviation_K += self._share / _DEVIATION_PULSES * surprise_K
        return error_K

    def revise(self, found: Findings) -> None:
        ripple_K = np.sqrt(np.maximum(self._deviation_K**2 - self._noise_K**2, 0.0))
        margin_K = _DEVIATIONS * ripple_K + np.maximum(ripple_K - _KNEE_K, 0.0)
        for_food_K = np.maximum(_FOOD_GAIN * (self._food_degC - self._near_degC), 0.0)
        for_food_K *= found.air_max_degC <= self._upper_degC  # Not where the watch has given way.
        self._margin_K = self._least_K + np.minimum(margin_K + for_food_K, self._widest_K)
