"""Turns the store's limits into the temperatures, pressures and counts that the layers aim at."""

import math
from dataclasses import dataclass

import numpy as np

from optimizers import refrigerant
from optimizers.arrays import Floats
from optimizers.cases import AIR, FOOD
from optimizers.controller import Measurement, Setup
from optimizers.mpc.evaporators import Evaporators
from optimizers.observer import Estimate
from optimizers.settings import BilevelSettings

# The pressures of the property fits, for reading them backwards.
_BARS = np.linspace(0.2, 3.3, 311)
_EVAPORATION_DEGC = refrigerant.evaporation_degC(_BARS)
# No aim is set below this, unless the limit itself is.
_LOWEST_AIM_BAR = 0.7
# How fast the pressure is brought down ahead of a lower limit, and how far ahead that starts.
_RAMP_BAR_S, _RAMP_S = 0.001, np.arange(0.0, 601.0, 20.0)
# The margin under the pressure limit: a least one, plus so many mean errors of prediction.
_MARGIN_BAR, _MARGIN_ERRORS, _WIDEST_MARGIN_BAR = 0.003, 3.0, 0.15
_ERROR_MEMORY_S, _LOAD_MEMORY_S = 600.0, 120.0
# Food near its limit lowers its case's air by this many kelvins for each of its own.
_FOOD_GAIN, _FOOD_MARGIN_K = 3.0, 0.2
# One case that cannot keep up must not pull the whole store down by more than this.
_WIDEST_SPREAD_K = 0.5


@dataclass(frozen=True)
class Aims:
    lower_degC: float
    upper_degC: Floats
    """For each case's air, lowered where the food is warm."""
    spread_K: float
    """How far the warmer cases stand above the mean, which the mean must leave room for."""
    limit_bar: float
    """No valve may carry the pressure past this."""
    working_bar: float
    """Where the pressure is held: at the limit, or lower if the evaporators need that."""
    most: int
    """The compressors that the power cap allows during this sample."""


class Envelope:
    def __init__(
        self, setup: Setup, evaporators: Evaporators, sample_s: float, shared: BilevelSettings
    ) -> None:
        self._design, self._limits, self._sample_s = setup.design, setup.limits, sample_s
        self._evaporators, self._shared = evaporators, shared
        self._one_kW = np.array([setup.design.compressor_kW(bar) for bar in _BARS])
        self._lower_degC = max(setup.limits.air_min_degC, setup.limits.food_min_degC)
        self._error_bar = _MARGIN_BAR + setup.suction_noise_bar
        self._spread_K = _WIDEST_SPREAD_K  # Room for error, until the observer has settled.
        self._holding_W = np.zeros(setup.design.cases)
        self._need_kg_s = 0.0

    def update(self, measured: Measurement, estimate: Estimate, surprise_bar: float) -> Aims:
        """`surprise_bar` is how far the pressure now is from where the last decision put it."""
        limits, state, time_s = self._limits, estimate.cases, measured.time_s
        safe = limits.food_max_degC - _FOOD_MARGIN_K
        for_food = safe + _FOOD_GAIN * (limits.food_max_degC - state[FOOD])
        coldest = min((self._lower_degC + limits.air_max_degC) / 2, safe)
        upper = np.minimum(np.maximum(for_food, coldest), limits.air_max_degC)

        slow = self._sample_s / _ERROR_MEMORY_S
        self._error_bar += slow * (abs(surprise_bar) - self._error_bar)
        spread = min(float((state[AIR] - upper).std()), _WIDEST_SPREAD_K)
        self._spread_K += slow * (spread - self._spread_K)
        fast = self._sample_s / min(time_s + self._sample_s, _LOAD_MEMORY_S)
        self._holding_W += fast * (self._evaporators.holding_W(state, upper) - self._holding_W)
        per_kg = self._evaporators.cooling_J_kg(estimate.suction_bar)
        self._need_kg_s = float(self._holding_W.sum()) / per_kg + estimate.unknown_kg_s

        margin = min(_MARGIN_BAR + _MARGIN_ERRORS * self._error_bar, _WIDEST_MARGIN_BAR)
        cap_kW = min(measured.power_cap_kW, limits.power_cap_kW.at(time_s + self._sample_s))
        ahead_s = time_s + _RAMP_S
        caps_kW = limits.power_cap_kW.over(ahead_s)
        caps_kW[0] = cap_kW
        bars = self._under_cap(caps_kW, limits.suction_max_bar.over(ahead_s))[1]
        limit = min(bars[0], limits.suction_max_bar.at(time_s + self._sample_s))
        ramped = min(float((bars + _RAMP_BAR_S * _RAMP_S).min()), limit)
        evaporation = self._evaporators.evaporation_degC(self._holding_W, upper).min()
        able = max(float(np.interp(evaporation, _EVAPORATION_DEGC, _BARS)), _LOWEST_AIM_BAR)
        working = min(ramped - margin, able)
        if not self._evaporators.stores_cold:
            # In the paper's model a lower pressure looks cheaper. That is a flaw and no saving, so
            # the pressure stays where the paper's own controllers hold it.
            working = min(working, self._shared.suction_bar.at(time_s) + self._shared.band_bar)
        # A compressor draws more as the pressure rises, so the cap is judged at the highest.
        one_kW = self._design.compressor_kW(max(limit, estimate.suction_bar + margin / 2))
        most = math.floor(min(cap_kW / one_kW + 1e-9, self._design.compressors))
        return Aims(self._lower_degC, upper, self._spread_K, limit - margin, working, most)

    def capacity(self, caps_kW: Floats, bar: float) -> Floats:
        """The most vapour that each cap lets the rack move, in compressors running at `bar`."""
        counts, bars = self._under_cap(caps_kW, np.full(len(caps_kW), bar))
        return counts * refrigerant.density_kg_m3(bars) / refrigerant.density_kg_m3(bar)

    def _under_cap(self, caps_kW: Floats, limits_bar: Floats) -> tuple[Floats, Floats]:
        """The most compressors that each cap allows, and the highest pressure for so many.

        Where those that fit at the limit cannot carry the load, one more may fit at a lower
        pressure, and move more vapour there.
        """
        design = self._design
        if np.isinf(caps_kW).all():
            return np.full(len(caps_kW), float(design.compressors)), limits_bar
        fitting = caps_kW / np.interp(limits_bar, _BARS, self._one_kW)
        count = np.floor(np.minimum(fitting, design.compressors))
        lowered = np.interp(caps_kW / (count + 1), self._one_kW, _BARS) - 1e-4
        drawn = count * refrigerant.density_kg_m3(limits_bar)
        need = self._need_kg_s / design.compressor_kg_s(1.0) * refrigerant.density_kg_m3(1.0)
        more = (count + 1) * refrigerant.density_kg_m3(lowered)
        better = (drawn < need) & (more > 1.05 * drawn) & (lowered > _LOWEST_AIM_BAR)
        better &= count < design.compressors
        return count + better, np.where(better, lowered, limits_bar)
