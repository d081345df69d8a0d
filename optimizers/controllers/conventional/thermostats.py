"""A PI thermostat in each case, which sets the length of its valve's next pulse."""

import math

import numpy as np

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.interface import Setup
from optimizers.boundary.settings import ConventionalSettings
from optimizers.controllers.conventional.rationing import Allowance, Rationing
from optimizers.controllers.conventional.set_points import SetPoints
from optimizers.watching.watch import Findings

# The loop answers, and the integral acts, in about so many pulses.
_RESPONSE, _INTEGRAL = 2.0, 5.0
# The suction floats so that the busiest valve is open for this share of the time.
_BUSIEST = 0.85
_DUTIES, _LEAST_LIFT_K = np.linspace(0.0, 1.0, 41), 2.0
# Golden-ratio steps spread any run of neighbours evenly over the period.
_GOLDEN = (math.sqrt(5) - 1) / 2


class Thermostats:
    def __init__(self, setup: Setup, settings: ConventionalSettings) -> None:
        design, self._sample_s, self._pulse_s = setup.design, settings.sample_s, settings.pulse_s
        self._set_points, self._revise_s = SetPoints(setup, settings), 0.0
        self._gain_K, self._integral, self._cooling, full_W = _size(setup, settings.pulse_s)
        self._rationing = Rationing(full_W, settings.sample_s / settings.pulse_s)
        bands = setup.limits.by_case(design.cases)
        self._food_room_K, self._rationed_s = bands.food_max_degC - bands.air_max_degC, -math.inf
        self._weight = -math.expm1(-2 * settings.sample_s / settings.pulse_s)
        # A case's share of the period follows its coil, so that the vapour comes evenly.
        order = (np.arange(design.cases) * _GOLDEN % 1).argsort()
        coils = np.full(design.cases, design.air_wall_W_K)[order]
        self._due_s = self._pulse_s * ((coils.cumsum() - coils) / coils.sum())[order.argsort()]
        self._error_K = np.zeros(design.cases)
        self._duty = np.interp(self._integral, self._cooling, _DUTIES)
        self._owed_s = self._duty * self._due_s  # Each case bridges the wait for its first turn.
        self._closed = np.zeros(design.cases, dtype=bool)
        self.shortage = 0.0
        """From −1, where every evaporator has capacity to spare, to 1 where one has none."""

    def switch(self, found: Findings, has_room: bool, allowance: Allowance | None) -> Flags:
        """Without room in the manifold, pulses wait, as under a valve's pressure limit."""
        time_s = found.measured.time_s
        self._error_K += self._weight * (self._set_points.errors_K(found) - self._error_K)
        if (is_due := self._due_s < time_s + 1e-6).any():
            self._due_s += self._pulse_s * is_due
            self._start_pulses(is_due & ~found.held, found.recovering)
        if time_s >= self._revise_s:
            self._revise_s = time_s + self._pulse_s
            self._set_points.revise(found)
            counts = ~(found.held | found.recovering)
            busiest = self._duty.max(where=counts, initial=0.0)
            self.shortage = max((busiest - _BUSIEST) / (1 - _BUSIEST), -1.0)
        is_open: Flags = self._owed_s > self._sample_s / 2 if has_room else self._closed
        if allowance:
            # The air that is furthest above its food's limit comes first.
            asking, urgency_K = is_open & ~found.held_shut, self._error_K - self._food_room_K
            duties = self._duty * ~found.held_shut
            refused = asking & ~self._rationing.serve(asking, urgency_K, duties, allowance)
            if refused.any():
                is_open, self._rationed_s = is_open & ~refused, time_s
            # It is power that those cases lack, and a lower pressure would only waste some.
            if time_s < self._rationed_s + self._pulse_s:
                self.shortage = min(self.shortage, 0.0)
        else:
            self._rationing.forget()
        self._owed_s -= self._sample_s * is_open
        return is_open

    def _start_pulses(self, is_due: Flags, recovering: Flags) -> None:
        """A case that is still warm from its defrost does not raise its integral."""
        proportional = self._gain_K * self._error_K
        is_served = (self._owed_s < self._sample_s) & ~recovering
        self._integral += proportional / _INTEGRAL * (is_due & (is_served | (proportional < 0)))
        self._integral = np.minimum(np.maximum(self._integral, 0.0), 1.0)
        self._duty = np.interp(self._integral + proportional, self._cooling, _DUTIES)
        # What rounding to whole samples left over is carried into the next pulse.
        carried_s = np.minimum(self._owed_s, self._sample_s / 2)
        self._owed_s = np.where(is_due, carried_s + self._duty * self._pulse_s, self._owed_s)


def _size(setup: Setup, pulse_s: float) -> tuple[Floats, Floats, Floats, Floats]:
    """From the data sheet, in shares of an open valve's cooling: each case's gain for a kelvin,
    its load, and what each of `_DUTIES` gives. Last comes that cooling itself, in W."""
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
    return gain, np.clip(load_W / full_W, 0.0, 1.0), cooling / cooling[-1], full_W
