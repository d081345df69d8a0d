"""One of our controllers inside one of yours, with a setting that a sweep can tune.

coldloop sweep detailed --controller examples/wrapped_controller.py:Guarded \\
    --vary controller.settings.coldest_degC=2,3,4
"""

from dataclasses import replace

import numpy as np

from optimizers import Action, Alarm, Measurement, Setup, make


class Guarded:
    """Shuts the valve of a case that is too cold, and reports a compressor that does not start."""

    def __init__(self, setup: Setup) -> None:
        self.inner = make(setup.settings.get("inner", "pi-tuned"), setup)
        self.sample_s = getattr(self.inner, "sample_s", setup.sample_s)
        self.coldest_degC = setup.settings.get("coldest_degC", 1.0)
        self.asked = np.zeros(setup.design.compressors, dtype=bool)
        self.reported = self.asked.copy()

    def step(self, measured: Measurement) -> Action:
        assert measured.compressors_on is not None  # A run always fills it in.
        dead = self.asked & ~measured.compressors_on & ~self.reported
        self.reported |= dead
        alarms = [Alarm("no-start", f"Compressor {j + 1} is off.") for j in np.flatnonzero(dead)]

        action = self.inner.step(measured)
        self.asked = np.array(action.compressors, dtype=bool)
        valves = np.where(measured.air_degC < self.coldest_degC, False, action.valves)
        return replace(action, valves=valves, alarms=[*action.alarms, *alarms])
