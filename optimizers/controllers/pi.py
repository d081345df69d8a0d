"""The paper's baseline (Section 2.3): a thermostat in each case and a PI rack."""

import math

import numpy as np

from optimizers.boundary.interface import Action, Measurement, Setup
from optimizers.boundary.settings import PiSettings


class Pi:
    """Hysteresis on the valves, and compressors staged from a PI output in percent."""

    def __init__(self, setup: Setup, settings: PiSettings) -> None:
        self._settings = settings
        self.sample_s = settings.valve_s
        self._open_above = setup.limits.air_max_degC - settings.open_margin_K
        self._close_below = (
            setup.limits.air_min_degC
            if settings.differential_K is None
            else self._open_above - settings.differential_K
        )
        size, sizes = setup.design.compressors, setup.design.sizes
        self._stages_percent = (sizes.cumsum() - sizes / 2) * 100 / size
        self._valves = np.zeros(setup.design.cases, dtype=bool)
        self._compressors = np.zeros(size, dtype=bool)
        self._integral_percent = 0.0
        self._rack_period = -1

    def step(self, measured: Measurement) -> Action:
        air = measured.air_degC
        self._valves = (air > self._open_above) | (self._valves & (air >= self._close_below))
        settings = self._settings
        error = measured.suction_bar - settings.suction_bar.at(measured.time_s)
        outside = error if abs(error) > settings.dead_band_bar else 0.0
        period = math.floor(measured.time_s / settings.rack_s + 1e-9)
        is_due, self._rack_period = period > self._rack_period, period
        if settings.integrate == "each-valve-step":
            self._integrate(outside * settings.valve_s)
        elif is_due:
            self._integrate(outside * max(settings.rack_s, settings.valve_s))
        if is_due:
            proportional = outside if settings.dead_band_on == "both" else error
            percent = settings.gain_percent_bar * proportional + self._integral_percent
            self._compressors = percent >= self._stages_percent
        return Action(self._valves, self._compressors)

    def _integrate(self, bar_s: float) -> None:
        percent = self._integral_percent + self._settings.integral_percent_bar_s * bar_s
        self._integral_percent = min(max(percent, 0.0), 100.0)
