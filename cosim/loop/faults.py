"""A scenario's faults. They act between the controller and the FMU, and so on any FMU."""

import math

import numpy as np

from cosim.loop.actions import Levels
from cosim.loop.timeline import TICKS_PER_S
from cosim.scenario.events import Event
from cosim.scenario.schema import Scenario
from optimizers.boundary.arrays import Floats


class SensorFaults:
    """Biases add up. A stuck sensor shows neither bias nor noise, and a lost one shows nothing."""

    def __init__(self, scenario: Scenario) -> None:
        order = ("sensor-bias", "sensor-stuck", "sensor-lost")
        self.faults = [fault for kind in order for fault in scenario.faults if fault.kind == kind]
        self._groups = list(enumerate((group.name for group in scenario.groups), 1))

    def distort(self, time_s: float, air_degC: Floats, suction_bar: Floats) -> None:
        """Changes the readings in place."""
        for fault in _holding(self.faults, time_s):
            hit = np.array(fault.cases, dtype=int) - 1
            if fault.kind == "sensor-bias":
                air_degC[hit] += fault.bias_K
                is_hit = [
                    not fault.groups or any(k in fault.groups for k in g) for g in self._groups
                ]
                suction_bar[is_hit] += fault.bias_bar or 0.0
            else:
                air_degC[hit] = fault.value_degC if fault.kind == "sensor-stuck" else math.nan


class ActuatorFaults:
    """Of two faults in one valve, the one that began later holds."""

    def __init__(self, scenario: Scenario) -> None:
        self.faults = [f for f in scenario.faults if f.kind in ("valve-stuck", "compressor-failed")]
        self._now: list[Event] = []
        self._asked: tuple[Levels, Levels] | None = None

    def changes_s(self) -> list[float]:
        return sorted(t for f in self.faults for t in (f.at_s, f.end_s) if t < math.inf)

    def move_to(self, time_s: float) -> tuple[Levels, Levels] | None:
        """What the last action comes to from now on, if a fault begins or ends here."""
        before, self._now = self._now, _holding(self.faults, time_s)
        return self.obey(*self._asked) if self._asked and self._now != before else None

    def obey(self, valves: Levels, compressors: Levels) -> tuple[Levels, Levels]:
        """What is really on under this action."""
        self._asked = valves.copy(), compressors.copy()
        valves, compressors = valves.copy(), compressors.copy()
        for fault in self._now:
            valves[np.array(fault.cases, dtype=int) - 1] = fault.state == "open"
            compressors[np.array(fault.compressors, dtype=int) - 1] = False
        return valves, compressors


def _holding(faults: list[Event], time_s: float) -> list[Event]:
    time_s += 2 / TICKS_PER_S  # An edge that was rounded down to this instant has passed.
    return [fault for fault in faults if fault.at_s <= time_s < fault.end_s]
