"""The checks of the cases that need the model, in the order in which they build on each other."""

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import Alarm, Setup
from optimizers.watching.allowance import Allowance
from optimizers.watching.sensor_check import SensorCheck
from optimizers.watching.symptoms import Sample
from optimizers.watching.twin import Twin
from optimizers.watching.valve_check import ValveCheck

# A case with no sensor is aimed this share of its band below the limit, as room for error.
_BLIND_MARGIN = 0.1


class Diagnosis:
    def __init__(self, setup: Setup, sample_s: float, floats_suction: bool) -> None:
        twin, self._bands = Twin(setup, sample_s), setup.limits.by_case(setup.design.cases)
        self._twin = twin
        self._sensors = SensorCheck(setup, twin, sample_s)
        self.valves = ValveCheck(twin, self._bands.air_max_degC, sample_s)
        self._allowance = Allowance(setup, twin, sample_s, floats_suction)
        self.aims_degC: Floats = self._bands.air_max_degC
        self.is_busy = False
        """Whether it must see the next sample, symptom or not."""

    @property
    def air_degC(self) -> Floats:
        return self._sensors.air_degC

    def follow(self, sample: Sample) -> list[Alarm]:
        """Every sample passes through here, though perhaps late."""
        alarms = self._sensors.follow(sample)
        self.valves.follow()
        return alarms

    def examine(self, sample: Sample) -> list[Alarm]:
        """Act on the present sample."""
        valves, is_blind = self.valves, self._sensors.is_blind
        alarms = valves.examine(sample, is_blind)
        is_held = np.logical_or(*valves.held())
        self._twin.is_troubled = is_held | valves.is_overloaded
        rise_K = self._allowance.rise_K(valves.is_overloaded, is_held, sample.measured.time_s)
        lower, upper = self._bands.air_min_degC, self._bands.air_max_degC
        self.aims_degC = upper + rise_K - _BLIND_MARGIN * (upper - lower) * is_blind
        self.is_busy = self._sensors.is_busy or valves.is_busy
        return alarms
