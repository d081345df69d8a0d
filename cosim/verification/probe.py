"""The actions of the open-loop check."""

import numpy as np

from optimizers import Action, Measurement, Setup

_OPEN_S, _CLOSED_S = (40.0, 400.0), (60.0, 700.0)
_STAGES_BAR, _STAGES_K = (1.2, 2.2), (-3.0, 5.0)


class Probe:
    """Switches each valve at random, so that every conductance carries a changing heat flow.

    The rack follows the pressure, which keeps it where the refrigerant's fits hold. The
    compressors take turns, so that each input is used.
    """

    sample_s = 20.0

    def __init__(self, setup: Setup) -> None:
        cases, compressors = setup.design.cases, setup.design.compressors
        self._random = np.random.default_rng(0)
        self._valves = np.arange(cases) % 3 != 0  # The first step inverts them all.
        self._due_s = np.zeros(cases)
        self._running = self._lead = 0
        shares = (np.arange(compressors) + 0.5) / compressors
        (first, last), gas = _STAGES_BAR, setup.design.refrigerant
        if design_bar := setup.design.suction_bar:
            first, last = gas.bar_at(np.add(gas.evaporation_degC(design_bar), _STAGES_K))
        self._stages_bar = first + shares * (last - first)

    def step(self, measured: Measurement) -> Action:
        due = self._due_s <= measured.time_s
        self._valves = self._valves ^ due
        shortest, longest = np.where(self._valves[due, None], _OPEN_S, _CLOSED_S).T
        self._due_s[due] = measured.time_s + self._random.uniform(shortest, longest)
        stages = measured.suction_bar > self._stages_bar
        self._lead += int(stages.sum() != self._running)
        self._running = int(stages.sum())
        return Action(self._valves, np.roll(stages, self._lead))
