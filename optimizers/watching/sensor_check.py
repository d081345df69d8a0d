"""Finds air sensors that are lost, stuck or far off, by holding each against the model."""

import numpy as np

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.interface import Alarm, Setup
from optimizers.watching.symptoms import PATIENCE_S, Sample, jump_K
from optimizers.watching.twin import Twin

# No sensor in a case can read this far from 0 °C.
_ABSURD_K = 70.0
# A reading that stands still is set aside once the model has moved by this much more than the
# sensor's resolution, and raises its alarm after so long.
_MOVED_K, _COARSEST_K, _STUCK_S = 0.1, 0.25, 600.0
# An offset is ruled out by an unexplained load of this share of what the offset itself would
# explain, plus this share of the evaporator's capacity.
_MISFIT, _SLACK = 0.5, 0.05
# Or by a further surprise of this share of it, straight after the leap.
_MOVING = 0.2
# A first reading shows no leap, so an offset that it suggests is tried for longer.
_LONG_TRIAL_S = 1080.0

_TEXTS = {
    "sensor-lost": "gives no reading. The case runs on the other cases and its own past",
    "sensor-stuck": "is stuck at {air:.1f} °C. The case runs on the other cases and its own past",
    "sensor-bias": "leapt by {offset:+.1f} K, and nothing else did. Its readings are corrected",
}


class SensorCheck:
    """A leap in a reading is first taken for the sensor's offset, in the model alone.

    A door or warm goods leave heat that the offset cannot explain, and that rules it out.
    """

    def __init__(self, setup: Setup, twin: Twin, sample_s: float) -> None:
        design, cases = setup.design, setup.design.cases
        self._twin, self._sample_s, self._jump_K = twin, sample_s, jump_K(setup)
        self._upper_degC = setup.limits.by_case(cases).air_max_degC
        self._neighbours, self._shared_W_K = (
            design.exchange_W_K > 0,
            -design.exchange_W_K.diagonal(),
        )
        self._links_W_K = twin.evaporators.leak_W_K + self._shared_W_K
        self._last_degC, self._resolution_K = np.full(cases, np.nan), _COARSEST_K
        self._is_first, self._noise_K = True, 5 * setup.air_noise_K
        self._still_s, self._lowest, self._highest = np.zeros((3, cases))
        self._offset_K, self._offset_s, self._misfit_s = np.zeros((3, cases))
        self.is_blind, self._was_used, self._is_off = np.zeros((3, cases), dtype=bool)
        self._is_from_start = np.zeros(cases, dtype=bool)
        self._raised = {kind: np.zeros(cases, dtype=bool) for kind in _TEXTS}
        self.air_degC = np.zeros(cases)
        """The readings, mended."""

    @property
    def is_busy(self) -> bool:
        return bool(self.is_blind.any() or self._offset_K.any())

    def follow(self, sample: Sample) -> list[Alarm]:
        twin, air = self._twin, sample.measured.air_degC
        expected = twin.expect(sample)
        is_lost = ~(np.abs(air) < _ABSURD_K)
        air = np.where(is_lost, np.nan, air)
        is_still = self._note_stillness(air, expected)
        if is_still.any():
            twin.retract(is_still & self._was_used)
        self._test_offsets(air - self._offset_K - expected, is_still, sample.is_thawing)
        self._was_used, self._is_first = ~(is_lost | is_still), False
        twin.learn(sample, air - self._offset_K, self._was_used, self._offset_K != 0)

        moved_K = np.fmax(self._highest, air) - np.fmin(self._lowest, air)
        self.is_blind = is_lost | (is_still & (moved_K > _MOVED_K + 2 * self._resolution_K))
        # A leap out of all reason is not passed on even while it is in doubt.
        is_absurd = (np.abs(self._offset_K) > 3 * self._jump_K) & ~self._is_from_start
        # During a long trial, enough is corrected that the food cannot freeze.
        partly_K = self._is_from_start * np.maximum(self._offset_K - self._jump_K, 0.0)
        corrected = air - np.where(self._is_off | is_absurd, self._offset_K, partly_K)
        self.air_degC = np.where(self.is_blind, expected, corrected)
        is_stuck = self.is_blind & (self._still_s >= _STUCK_S)
        found = zip(_TEXTS, (is_lost, is_stuck, self._is_off), strict=True)
        return [alarm for kind, cases in found for alarm in self._raise(kind, cases, air)]

    def _note_stillness(self, air: Floats, expected: Floats) -> Flags:
        change_K, self._last_degC = np.abs(air - self._last_degC), air
        self._resolution_K = change_K.min(where=change_K > 0, initial=self._resolution_K)
        is_still: Flags = change_K == 0
        self._still_s = (self._still_s + self._sample_s) * is_still
        self._lowest = np.where(is_still, np.minimum(self._lowest, expected), air)
        self._highest = np.where(is_still, np.maximum(self._highest, expected), air)
        return is_still

    def _test_offsets(self, gap_K: Floats, is_still: Flags, is_thawing: Flags) -> None:
        leapt = (np.abs(gap_K) > self._jump_K) & ~(is_still | is_thawing)
        if not (leapt.any() or self._offset_K.any()):
            return
        twin = self._twin
        slack_W = _SLACK * twin.evaporators.full_W(twin.bar, self._upper_degC)
        if self._is_first:
            # A case may really start warm, and only the heat that it exchanges can show that.
            leapt &= self._last_degC > self._upper_degC + self._jump_K / 2
            leapt &= (1 - _MISFIT) * self._links_W_K * gap_K > slack_W
            leapt &= self._last_degC > np.nanmin(self._last_degC) + self._jump_K
            self._is_from_start = leapt
        else:
            leapt &= self._was_used
        # Air that is really warmed or cooled goes on moving, and an offset does not.
        is_fresh = ~leapt & (self._offset_s <= 2 * self._sample_s)
        self._offset_K[
            is_fresh & (np.abs(gap_K) > _MOVING * np.abs(self._offset_K) + self._noise_K)
        ] = 0
        if leapt.sum() <= max(len(leapt) // 3, 1):  # Else it is the store that has changed.
            self._offset_K[leapt] += gap_K[leapt]
            # The model is still settling at the start, so no surprise counts there.
            self._offset_s[leapt] = 2 * self._sample_s * self._is_first
        size_K = np.abs(self._offset_K)
        misfits = np.abs(twin.extra_W) > _MISFIT * self._links_W_K * size_K + slack_W
        # Neighbours feel a case that is really warmer, and not one that only reads so.
        felt_W = np.abs(self._neighbours @ twin.extra_W)
        misfits |= felt_W > _MISFIT * self._shared_W_K * size_K + 2 * slack_W
        self._misfit_s = (self._misfit_s + self._sample_s) * (misfits & ~is_thawing)
        self._offset_s += self._sample_s
        trial_s = np.where(self._is_from_start, _LONG_TRIAL_S, PATIENCE_S)
        is_due = (self._offset_s >= trial_s) & ~misfits
        is_ruled_out = self._misfit_s >= np.where(self._is_off, 2 * PATIENCE_S, PATIENCE_S / 4)
        self._offset_K[is_ruled_out | is_still | (size_K < self._jump_K / 2)] = 0.0
        self._is_off = (self._is_off | is_due) & (self._offset_K != 0)
        self._is_from_start = self._is_from_start & (self._offset_K != 0)

    def _raise(self, kind: str, cases: Flags, air: Floats) -> list[Alarm]:
        new, self._raised[kind] = np.flatnonzero(cases & ~self._raised[kind]).tolist(), cases
        what = (_TEXTS[kind].format(air=air[k], offset=self._offset_K[k]) for k in new)
        return [
            Alarm(kind, f"The air sensor of case {case + 1} {text}.", case + 1)
            for case, text in zip(new, what, strict=True)
        ]
