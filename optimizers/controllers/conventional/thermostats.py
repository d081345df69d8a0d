"""A PI thermostat in each case, which sets the length of its valve's next pulse."""

import math

import numpy as np

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.interface import Setup
from optimizers.boundary.settings import ConventionalSettings
from optimizers.watching.watch import Findings

# The loop answers, and the integral acts, in about so many pulses.
_RESPONSE, _INTEGRAL = 2.0, 5.0
# The set point stays under the limit by so many mean deviations of the air, over so many pulses.
_DEVIATIONS, _DEVIATION_PULSES, _WIDEST_MARGIN = 0.7, 10.0, 0.3
# The suction floats so that the busiest valve is open for this share of the time.
_BUSIEST = 0.85
_DUTIES, _LEAST_LIFT_K = np.linspace(0.0, 1.0, 41), 2.0
# Golden-ratio steps spread any run of neighbours evenly over the period.
_GOLDEN = (math.sqrt(5) - 1) / 2


class Thermostats:
    def __init__(self, setup: Setup, settings: ConventionalSettings) -> None:
        design, self._sample_s, self._pulse_s = setup.design, settings.sample_s, settings.pulse_s
        bands = setup.limits.by_case(design.cases)
        self._upper_degC = bands.air_max_degC
        self._for_food_K = np.maximum(bands.air_max_degC - bands.food_max_degC, 0.0)
        self._widest_K = _WIDEST_MARGIN * (bands.air_max_degC - bands.air_min_degC)
        self._gain_K, self._integral, self._cooling = _size(setup, settings.pulse_s)
        self._weight = -math.expm1(-2 * settings.sample_s / settings.pulse_s)
        self._noise_K = math.sqrt(2 / math.pi) * setup.air_noise_K
        ranks = (np.arange(design.cases) * _GOLDEN % 1).argsort().argsort()
        self._phases = ranks / design.cases
        self._start_K: Floats | None = None
        self._error_K, self._deviation_K, self._margin_K, self._owed_s = np.zeros((4, design.cases))
        # Each case bridges the wait for its first turn.
        duty = np.interp(self._integral, self._cooling, _DUTIES)
        self._owed_s += duty * self._pulse_s * self._phases
        self._periods = np.full(design.cases, -1.0)
        self._open = np.zeros(design.cases, dtype=bool)
        self.shortage = 0.0
        """From −1, where every evaporator has capacity to spare, to 1 where one has none."""

    def switch(self, found: Findings, has_room: bool) -> Flags:
        """Without room in the manifold, pulses wait, as under a valve's pressure limit."""
        measured, share = found.measured, self._sample_s / self._pulse_s
        error_K = measured.air_degC - found.air_max_degC + self._for_food_K + self._margin_K
        if self._start_K is None:
            self._start_K = np.maximum(-error_K, 0.0)
        # A case that starts cold is let up slowly, or its valve would stay shut until too late.
        self._start_K *= 1 - share / _INTEGRAL
        error_K += self._start_K
        self._error_K += self._weight * (error_K - self._error_K)
        deviation_K = np.minimum(np.abs(error_K), self._deviation_K + 0.3)
        self._deviation_K += share / _DEVIATION_PULSES * (deviation_K - self._deviation_K)

        periods = np.floor(measured.time_s / self._pulse_s - self._phases + 1e-9)
        if (is_due := periods > self._periods).any():
            self._periods = periods
            self._start_pulses(is_due & ~(found.held_shut | found.held_open), self._error_K)
        self._open = self._owed_s > self._sample_s / 2 if has_room else np.zeros_like(self._open)
        self._owed_s -= self._sample_s * self._open
        return self._open

    def _start_pulses(self, is_due: Flags, error_K: Floats) -> None:
        proportional = self._gain_K * error_K
        integral = np.clip(self._integral + proportional / _INTEGRAL, 0.0, 1.0)
        is_served = self._owed_s < self._sample_s
        self._integral = np.where(is_due & (is_served | (error_K < 0)), integral, self._integral)
        duty = np.interp(self._integral + proportional, self._cooling, _DUTIES)
        # What rounding to whole samples left over is carried into the next pulse.
        carried_s = np.minimum(self._owed_s, self._sample_s / 2)
        self._owed_s = np.where(is_due, carried_s + duty * self._pulse_s, self._owed_s)
        ripple_K = np.sqrt(np.maximum(self._deviation_K**2 - self._noise_K**2, 0.0))
        self._margin_K = np.minimum(_DEVIATIONS * ripple_K + self._noise_K / 5, self._widest_K)
        if is_due.any():
            busiest = duty.max(where=is_due | (self._owed_s > 0), initial=0.0)
            self.shortage = max((busiest - _BUSIEST) / (1 - _BUSIEST), -1.0)


def _size(setup: Setup, pulse_s: float) -> tuple[Floats, Floats, Floats]:
    """From the data sheet, in shares of an open valve's cooling: each case's gain for a kelvin,
    its load, and what each of `_DUTIES` gives."""
    d, bar = setup.design, setup.design.suction_bar or setup.limits.suction_max_bar.at(0)
    air = setup.limits.by_case(d.cases).air_max_degC
    evaporation = d.refrigerant.evaporation_degC(bar)
    load_W = d.ambient_W_K * (d.ambient_degC - air) + d.load_W
    links_W_K = d.food_air_W_K + d.ambient_W_K
    if setup.control.predictor == "wall":
        lift_K, mean = np.maximum(air - evaporation, _LEAST_LIFT_K), d.average
        full_W = lift_K / (1 / d.air_wall_W_K + 1 / d.wall_refrigerant_W_K)
        heat_J_K = d.air_J_K + d.wall_J_K * (1 + links_W_K / d.air_wall_W_K)
        # An evaporator fills during its pulse and boils dry after it, so short pulses give little.
        filled = -np.expm1(-_DUTIES * pulse_s / d.fill_s)
        wet_W_K = mean.wall_refrigerant_W_K * (_DUTIES - filled * d.fill_s / pulse_s)
        charge_J = mean.refrigerant_kg * d.refrigerant.latent_J_kg(bar)
        wet_W_K += filled * min(charge_J / lift_K.mean() / pulse_s, mean.wall_refrigerant_W_K)
        cooling = wet_W_K / (wet_W_K + mean.air_wall_W_K)
    else:
        full_W = np.full(d.cases, d.air_evaporator_W_K * max(-evaporation, _LEAST_LIFT_K))
        heat_J_K = d.air_J_K + (links_W_K + d.air_evaporator_W_K) * pulse_s
        load_W, cooling = load_W - d.air_evaporator_W_K * air, _DUTIES
    gain = heat_J_K / (_RESPONSE * pulse_s * full_W)
    return gain, np.clip(load_W / full_W, 0.0, 1.0), cooling / cooling[-1]
