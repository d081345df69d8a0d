"""Tells a stuck valve from an overloaded case, by temperatures alone."""

import math
from dataclasses import dataclass

import numpy as np

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.interface import Alarm
from optimizers.estimation.case_models import AIR
from optimizers.watching.symptoms import PATIENCE_S, Sample
from optimizers.watching.twin import Twin

# A case stands out by an unexplained load of this share of its evaporator's capacity.
_OUTSTANDING = 0.25
# A valve answers a test if it changes the cooling by this share of what the data sheet promises.
_ANSWER = 0.25
_LEAST_PHASE_S, _LEAST_SAMPLES, _RETRY_S = 150.0, 3, 6 * 3600.0

_TEXTS = {
    "valve-stuck-closed": "Case {} gets no cooling with its valve told to open. Move its food.",
    "valve-stuck-open": "Case {} is cooled with its valve told to close. Its food may freeze.",
    "sensor-bias": "Case {} reads colder than it can be with no cooling. Check its air sensor.",
    "overload": "Case {} needs far more cooling than usual. Look for an open door, or a sensor "
    "that reads high.",
}


@dataclass
class _Test:
    """The valve is shut for one phase and open for the next."""

    start_s: float
    phase_s: float
    least_W: float
    before_W: float
    shut_W: float | None = None


class ValveCheck:
    """An open door and a valve that is stuck shut give the same temperatures, until it is moved."""

    def __init__(self, twin: Twin, upper_degC: Floats, sample_s: float) -> None:
        self._twin, self._upper_degC, self._sample_s = twin, upper_degC, sample_s
        cases = len(upper_degC)
        self._closed, self._open, self.is_overloaded = np.zeros((3, cases), dtype=bool)
        self._standing_s, self._level, self._retry_s = np.zeros((3, cases))
        self._due_s: dict[int, float] = {}
        self._tests: dict[int, _Test] = {}

    @property
    def is_busy(self) -> bool:
        return bool(self._tests or (self._closed | self._open | self.is_overloaded).any())

    def follow(self) -> None:
        twin = self._twin
        capacity_W = np.maximum(twin.evaporators.full_W(twin.bar, self._upper_degC), 1.0)
        # A fault that comes on slowly is partly learnt as usual, so either measure counts.
        both_W = np.array([twin.apart_W, twin.extra_W])
        self._level = np.where(both_W[1] > 0, both_W.max(0), both_W[1]) / capacity_W / _OUTSTANDING
        self._standing_s = (self._standing_s + self._sample_s) * (np.abs(self._level) > 1)

    def examine(self, sample: Sample, is_blind: Flags) -> list[Alarm]:
        twin, level, time_s = self._twin, self._level, sample.measured.time_s
        # A stuck valve is still told to move, so the opposite surprise shows that it has.
        self._closed &= (level > -1) | (twin.state[AIR] > self._upper_degC)
        found = self._confirm_open(time_s)
        self.is_overloaded &= (level > 0.5) & ~is_blind
        found += [
            (case, self._conclude(case, time_s, is_blind | sample.is_thawing))
            for case in list(self._tests)
        ]

        is_new = (self._standing_s >= PATIENCE_S) & ~(is_blind | self.is_overloaded)
        is_new &= ~(np.logical_or(*self.held()) | sample.is_thawing)
        for case in np.flatnonzero(is_new & (level > 0) & (sample.pressed_s >= PATIENCE_S)):
            self._tests[int(case)] = self._new_test(int(case), time_s)
        # Less load is no fault. Heat that leaves a case on all sides but the shop's is.
        gained_W = twin.evaporators.gained_W(twin.state)
        gained_W -= twin.evaporators.design.ambient_W_K * twin.state[AIR]
        is_new &= (level < 0) & (sample.overcooled_s >= PATIENCE_S) & (gained_W < 0)
        is_new &= time_s >= self._retry_s
        self._open |= is_new
        self._standing_s[is_new] = 0.0
        self._due_s |= dict.fromkeys(np.flatnonzero(is_new).tolist(), time_s + PATIENCE_S)
        return [Alarm(kind, _TEXTS[kind].format(k + 1), k + 1) for k, kind in found if kind]

    def held(self) -> tuple[Flags, Flags]:
        """The valves that are shut, and those that are open, whatever the controller asks."""
        shut, opened = self._closed.copy(), self._open.copy()
        for case, test in self._tests.items():
            (shut if test.shut_W is None else opened)[case] = True
        return shut, opened

    def override(self, asked: Flags) -> tuple[Flags, Flags]:
        """What the valves are told, and what they are believed to do."""
        shut, opened = self.held()
        believed = (asked | opened) & ~shut
        return believed ^ (self._closed | self._open), believed

    def _confirm_open(self, time_s: float) -> list[tuple[int, str]]:
        """A valve is first taken as open in the model. If that does not fit, the sensor is off."""
        self._open &= self._level < 1
        found = []
        for case, due_s in list(self._due_s.items()):
            self._open[case] &= time_s < due_s or self._level[case] < 0.5
            if not self._open[case]:
                self._retry_s[case] = time_s + _RETRY_S
            if time_s >= due_s or not self._open[case]:
                del self._due_s[case]
                found.append((case, "valve-stuck-open" if self._open[case] else "sensor-bias"))
        return found

    def _new_test(self, case: int, time_s: float) -> _Test:
        twin = self._twin
        lag_s = float(np.full(len(self._level), twin.evaporators.lag_s)[case])
        phase_s = max(_LEAST_PHASE_S, _LEAST_SAMPLES * self._sample_s, 0.75 * lag_s)
        promised_W = twin.evaporators.full_W(twin.bar, twin.state[AIR])[case]
        promised_W *= -math.expm1(-phase_s / lag_s) if lag_s else 1.0
        return _Test(time_s, phase_s, _ANSWER * promised_W, twin.taken_W[case])

    def _conclude(self, case: int, time_s: float, is_blind: Flags) -> str:
        """The kind of the case's alarm, once its test has ended in one."""
        test, taken_W = self._tests[case], self._twin.taken_W[case]
        if not is_blind[case]:
            if time_s < test.start_s + test.phase_s:
                return ""
            if test.shut_W is None:
                test.shut_W, test.start_s = taken_W, time_s
                return ""
        del self._tests[case]
        self._standing_s[case] = 0.0
        if is_blind[case] or test.shut_W is None:
            return ""
        # Either move is enough, so a door that closes or opens during the test cannot fail it.
        if max(test.before_W, taken_W) - test.shut_W < test.least_W:
            self._closed[case] = True
            return "valve-stuck-closed"
        self.is_overloaded[case] = self._level[case] > 0.5
        return "overload" if self.is_overloaded[case] else ""
