"""The highest suction pressure that the limit, the coils, the plan and a power cap allow."""

import math

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import Setup
from optimizers.boundary.settings import BilevelSettings
from optimizers.controllers.mpc.aims import (
    BEHIND_K,
    CAP_TIMES_S,
    FAST_S,
    SLOW_S,
    SPARE,
    Orders,
    Pressures,
    weight,
)
from optimizers.estimation.case_models import AIR
from optimizers.estimation.evaporators import Evaporators
from optimizers.estimation.observer import Estimate
from optimizers.watching.watch import Findings

LOWEST_BAR = 0.7
"""No aim is set below this, unless the limit itself is."""
# How fast the pressure is brought down ahead of a lower limit.
_RAMP_BAR_S = 0.001
# The margin under the limit: a least one, plus so many mean errors of prediction.
_MARGIN_BAR, _MARGIN_ERRORS, _WIDEST_MARGIN_BAR = 0.002, 2.5, 0.15


class Suction:
    def __init__(
        self, setup: Setup, evaporators: Evaporators, sample_s: float, shared: BilevelSettings
    ) -> None:
        self._setup, self._design, self._sample_s = setup, evaporators.design, sample_s
        self._evaporators, self._shared = evaporators, shared
        self._bars = self._design.refrigerant.bars
        self._one_kW = np.array([self._design.compressor_kW(bar) for bar in self._bars])
        self._error_bar = 3 * _MARGIN_BAR + setup.suction_noise_bar
        self._sag_bar = self._sunk_bar = self._settled_W = 0.0
        self._holding_W, self._lasting_W = np.zeros((2, setup.design.cases))
        self._last: Pressures | None = None

    def highest_bar(self, time_s: float) -> float:
        limit = self._setup.limits.suction_max_bar.at(time_s) - self._setup.suction_tolerance_bar
        if self._evaporators.stores_cold:
            return limit
        # In the paper's model a lower pressure looks cheaper. That is a flaw and no saving, so the
        # pressure stays where the paper's own controllers hold it.
        return min(limit, self._shared.suction_bar.at(time_s) + self._shared.band_bar)

    @property
    def margin_bar(self) -> float:
        return min(_MARGIN_BAR + _MARGIN_ERRORS * self._error_bar, _WIDEST_MARGIN_BAR)

    @property
    def headroom_bar(self) -> float:
        """How far under its limit the mean pressure stays at best."""
        return self.margin_bar + self._sag_bar

    def learn(self, bar: float, surprise_bar: float) -> None:
        """`surprise_bar` is how far the pressure is from where the last decision put it."""
        slow, fast = self._sample_s / SLOW_S, self._sample_s / FAST_S
        self._error_bar += slow * (abs(surprise_bar) - self._error_bar)
        if last := self._last:
            # Whole pulses leave the pressure short of its ceiling. A deeper dip is a surplus.
            deepest_bar = min(2 * self._sag_bar + _MARGIN_BAR, _WIDEST_MARGIN_BAR / 4)
            sag_bar = min(max(last.ceiling_bar - bar, 0.0), deepest_bar)
            self._sag_bar += slow * (sag_bar - self._sag_bar)
            self._sunk_bar += fast * (last.working_bar - bar - self._sunk_bar)

    def choose(
        self, found: Findings, estimate: Estimate, air_degC: Floats, orders: Orders, levels: Floats
    ) -> Pressures:
        """For cases that must hold `air_degC`, and a rack that can run at `levels`."""
        time_s, margin, setup = found.measured.time_s, self.margin_bar, self._setup
        able = min(self._able_bar(found, estimate, air_degC), orders.bar)
        bars = setup.limits.suction_max_bar.over(time_s + CAP_TIMES_S) - setup.suction_tolerance_bar
        most = soon = math.inf
        if orders.caps_kW.min() < math.inf:
            sample = math.ceil(self._sample_s / CAP_TIMES_S[1])
            caps_kW = orders.caps_kW.copy()
            caps_kW[0] = caps_kW[: sample + 1].min()
            if self._design.suction_bar is None:
                bars = self._under_cap(caps_kW, bars, levels, estimate, air_degC)
            # A compressor's power moves with the pressure, so the cap is judged at the worst.
            now_kW = self._design.compressor_kW(estimate.suction_bar + margin / 2)
            fitting = caps_kW / np.maximum(np.interp(bars, self._bars, self._one_kW), now_kW)
            most, soon = float(fitting[0]), float(fitting[: 2 * sample + 2].min())
        # Cases that are too warm may lag behind the ramp, but not so far as to miss the step.
        ramp_bar = _RAMP_BAR_S * np.maximum(CAP_TIMES_S - self._sample_s, 0.0)
        limit, ramped = (float((bars + pace * ramp_bar).min()) - margin for pace in (2, 1))
        ceiling = min(ramped, able + self._sag_bar, self.highest_bar(time_s))
        self._last = Pressures(limit, ceiling, ceiling - self._sag_bar, self._sunk_bar, most, soon)
        return self._last

    def _able_bar(self, found: Findings, estimate: Estimate, air_degC: Floats) -> float:
        """It falls at once for several cases, and for a single one only if its need lasts."""
        evaporators, time_s = self._evaporators, found.measured.time_s
        holding_W = evaporators.holding_W(estimate.cases, air_degC)
        holding_W += evaporators.model.exchange @ air_degC
        self._holding_W += weight(time_s, self._sample_s, FAST_S) * (holding_W - self._holding_W)
        self._lasting_W += weight(time_s, self._sample_s, SLOW_S) * (holding_W - self._lasting_W)
        needs_W = np.array([self._holding_W, np.minimum(self._holding_W, self._lasting_W)])
        needed_degC = evaporators.evaporation_degC(needs_W, air_degC, SPARE)
        if self._design.suction_bar is not None:  # Frost can outrun the observer.
            needed_degC -= np.clip(estimate.cases[AIR] - air_degC - BEHIND_K / 2, 0.0, 2.0)
        now, lasting = np.where(found.held | found.recovering, math.inf, needed_degC)
        warmest_degC = min(np.sort(now)[min(1, len(now) - 1)], lasting.min())
        return max(float(self._design.refrigerant.bar_at(warmest_degC)), LOWEST_BAR)

    def _under_cap(
        self, caps_kW: Floats, bars: Floats, levels: Floats, estimate: Estimate, air_degC: Floats
    ) -> Floats:
        """The highest pressure under each cap, given the limits `bars`.

        Where the capacity that fits at the limit cannot carry the load, the next may fit at a lower
        pressure, and move more vapour there.
        """
        evaporators, one_kg_s = self._evaporators, self._design.compressor_kg_s
        place = np.searchsorted(
            levels, caps_kW / np.interp(bars, self._bars, self._one_kW), "right"
        )
        fitting, more = levels[place - 1], levels.take(place, mode="clip") + 1e-9
        lowered = np.interp(caps_kW / more, self._one_kW, self._bars) - 1e-4
        # The need once the food has settled starts from the data sheet, and moves slowly.
        settled_W = (evaporators.gained_W(estimate.cases) - evaporators.leak_W_K * air_degC).sum()
        self._settled_W += (self._sample_s / SLOW_S if self._settled_W else 1) * (
            settled_W - self._settled_W
        )
        need_kg_s = max(self._holding_W.sum(), self._settled_W) / evaporators.cooling_J_kg(bars)
        fitting_kg_s = fitting * one_kg_s(bars)
        is_better = (
            (fitting_kg_s < need_kg_s + estimate.unknown_kg_s)
            & (more * one_kg_s(lowered) > SPARE * fitting_kg_s)
            & (lowered > LOWEST_BAR)
            # What fits now must be able to pull the pressure down that far.
            & ((fitting * one_kg_s(lowered) > estimate.unknown_kg_s) | (fitting == 0))
        )
        return np.where(is_better, np.minimum(lowered, bars), bars)
