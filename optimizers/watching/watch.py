"""Stands between a store and its controller, and changes nothing while the store is healthy."""

import math
from collections import deque
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.interface import Action, Alarm, Measurement, Setup
from optimizers.watching.compressor_check import CompressorCheck
from optimizers.watching.symptoms import Sample, Symptoms

if TYPE_CHECKING:
    from optimizers.watching.diagnosis import Diagnosis

# The model sleeps until there is a symptom, and then learns from this much of the past.
_MEMORY_S = 1800.0


class Findings(NamedTuple):
    """What a controller should act on. Every array has a value for each case or compressor."""

    measured: Measurement
    """With an estimate in place of each reading that cannot be used."""
    air_max_degC: Floats
    """The temperature to aim under. It is above the limit in a case that is overloaded."""
    held_shut: Flags
    """Valves that will be shut whatever is asked, being stuck, under test or defrosting."""
    held_open: Flags
    failed: Flags
    """Compressors that do not run when they are told to."""
    valves: Flags
    """Those that have been open since the last sample, as far as the watch can tell."""
    running: Flags
    recovering: Flags
    """Cases in a defrost, or still warm from one."""

    @property
    def held(self) -> Flags:
        return self.held_shut | self.held_open


class Watch:
    """At every sample, call `check` before deciding and pass the decision through `guard`.

    `floats_suction` says that the controller lowers the pressure for a case that needs it.
    """

    def __init__(
        self, setup: Setup, sample_s: float | None = None, *, floats_suction: bool = False
    ) -> None:
        self._setup, self._sample_s = setup, sample_s or setup.sample_s
        self._floats_suction, self._is_on = floats_suction, setup.control.watch.enabled
        self._symptoms = Symptoms(setup, self._sample_s)
        self._compressors = CompressorCheck(setup.design.sizes)
        self._unread: deque[Sample] = deque(maxlen=math.ceil(_MEMORY_S / self._sample_s) + 1)
        self._diagnosis: Diagnosis | None = None
        self._valves = self._defrosting = self._none = np.zeros(setup.design.cases, dtype=bool)
        self._alarms: list[Alarm] = []

    def check(self, measured: Measurement) -> Findings:
        rack, valves = self._compressors, self._valves
        self._alarms += rack.check(measured.compressors_on if self._is_on else None)
        valves = valves & ~self._defrosting
        recovering = self._symptoms.recovering(measured)
        found = measured, self._symptoms.upper_degC, self._none, self._none
        if self._is_on:
            sample = self._symptoms.record(measured, valves)
            if len(self._unread) == self._unread.maxlen:
                self._diagnosis = None  # It has missed a sample, and must start again.
            self._unread.append(sample)
            if sample.is_odd or (self._diagnosis and self._diagnosis.is_busy):
                found = self._diagnose()
        if measured.defrosting is not None:
            seen, aims, shut, opened = found
            self._defrosting = thaws = measured.defrosting
            found = seen, np.where(thaws, seen.air_degC, aims), shut | thaws, opened & ~thaws
        return Findings(*found, rack.failed, valves, rack.running, recovering)

    def guard(self, action: Action) -> Action:
        """The action with the watch's own valves, stand-ins for failed compressors, and alarms."""
        valves = self._valves = np.array(action.valves, dtype=bool)
        if self._diagnosis and self._diagnosis.is_busy:
            valves, self._valves = self._diagnosis.valves.override(valves)
        compressors = self._compressors.work_round(np.array(action.compressors, dtype=bool))
        alarms, self._alarms = (*action.alarms, *self._alarms), []
        return Action(valves, compressors, action.diagnostics, alarms, action.condensing_degC)

    def _diagnose(self) -> tuple[Measurement, Floats, Flags, Flags]:
        from optimizers.watching.diagnosis import Diagnosis  # It loads SciPy.

        if self._diagnosis is None:
            self._diagnosis = Diagnosis(self._setup, self._sample_s, self._floats_suction)
        diagnosis, sample = self._diagnosis, self._unread[-1]
        while self._unread:
            self._alarms += diagnosis.follow(self._unread.popleft())
        self._alarms += diagnosis.examine(sample)
        measured = replace(sample.measured, air_degC=diagnosis.air_degC)
        return measured, diagnosis.aims_degC, *diagnosis.valves.held()
