"""Turns the store's limits into the temperatures, pressures and counts that the layers aim at."""

import math
from dataclasses import dataclass

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import Setup
from optimizers.boundary.settings import BilevelSettings
from optimizers.controllers.rack import Rack
from optimizers.estimation.case_models import AIR, FOOD
from optimizers.estimation.evaporators import Evaporators
from optimizers.estimation.observer import Estimate
from optimizers.watching.symptoms import RECOVERY_S
from optimizers.watching.watch import Findings

# No aim is set below this, unless the limit itself is.
_LOWEST_AIM_BAR = 0.7
# How fast the pressure is brought down ahead of a lower limit, and how far ahead that starts.
_RAMP_BAR_S, CAP_TIMES_S = 0.001, np.arange(0.0, 601.0, 10.0)
# The margin under the pressure limit: a least one, plus so many mean errors of prediction.
_MARGIN_BAR, _MARGIN_ERRORS, _WIDEST_MARGIN_BAR = 0.003, 3.0, 0.15
_ERROR_MEMORY_S, _LOAD_MEMORY_S = 600.0, 120.0
# Food near its limit lowers its case's air by this many kelvins for each of its own.
_FOOD_GAIN, _FOOD_MARGIN_K = 3.0, 0.35
# One case that cannot keep up must not pull the whole store down by more than this.
_WIDEST_SPREAD_K, _FIRST_SPREAD_K = 0.5, 0.3
# To catch up or cool ahead, the rack may run this many times what the load needs, and one more.
_REBOUND = 2.0
# Under a cap, the pressure is lowered only to move at least this many times the vapour.
_WORTHWHILE = 1.05


@dataclass(frozen=True)
class Aims:
    lower_degC: Floats
    upper_degC: Floats
    """For each case's air, lowered where the food is warm."""
    spread_K: float
    """How far the warmer cases stand above the mean, which the mean must leave room for."""
    limit_bar: float
    """No valve may carry the pressure past this."""
    working_bar: float
    """Where the pressure is held: at the limit, or lower if the evaporators need that."""
    counts: Floats
    """The most compressors that may run, from now on in steps of ten seconds."""

    @property
    def most(self) -> int:
        return int(self.counts[0])

    def most_until(self, ends_s: Floats) -> Floats:
        """The most that may run in each step, given the steps' ends from now."""
        most: Floats = self.counts[np.searchsorted(CAP_TIMES_S[:-1], ends_s)]
        most[0] = self.counts[0]
        return most


class Envelope:
    def __init__(
        self,
        setup: Setup,
        evaporators: Evaporators,
        rack: Rack,
        sample_s: float,
        shared: BilevelSettings,
    ) -> None:
        self._design, self._limits, self._sample_s = setup.design, setup.limits, sample_s
        self._evaporators, self._shared = evaporators, shared
        self._rack, self._tolerance_bar = rack, setup.suction_tolerance_bar
        self._bars = setup.design.refrigerant.bars
        self._one_kW = np.array([setup.design.compressor_kW(bar) for bar in self._bars])
        self._bands = bands = setup.limits.by_case(setup.design.cases)
        self._lower_degC = np.maximum(bands.air_min_degC, bands.food_min_degC)
        # Food with a limit above its air's is meant to ride through defrosts, and needs the room.
        self._food_room_K = np.clip(1.3 * (bands.food_max_degC - bands.air_max_degC), 0.0, 1.0)
        self._error_bar = _MARGIN_BAR + setup.suction_noise_bar
        self._spread_K = _FIRST_SPREAD_K  # Room for error, until the observer has settled.
        self._holding_W, self._lasting_W = np.zeros((2, setup.design.cases))
        self._need_kg_s = self._lasting_kg_s = self._others_kg_s = 0.0
        self._thawed_s = np.full(setup.design.cases, -math.inf)
        self.need = 0.0
        """The capacity that the load takes."""

    def update(
        self,
        found: Findings,
        estimate: Estimate,
        surprise_bar: float,
        ahead_K: Floats | None,
        caps_kW: Floats,
    ) -> Aims:
        """`surprise_bar` is how far the pressure now is from where the last decision put it.

        `caps_kW` are those at `CAP_TIMES_S` from now.
        """
        limits, time_s = self._limits, found.measured.time_s
        is_held = found.held_shut | found.held_open
        is_relieved = is_held | (found.air_max_degC > self._bands.air_max_degC)
        upper = self.band_degC(estimate.cases[FOOD])[1] - (0.0 if ahead_K is None else ahead_K)
        upper = np.minimum(upper, found.air_max_degC)
        upper = np.where(is_relieved, found.air_max_degC, upper)
        if found.measured.defrosting is not None:
            # A case comes back from its defrost first in the queue, but at the others' pressure.
            self._thawed_s[found.measured.defrosting] = time_s
            is_back = time_s < self._thawed_s + RECOVERY_S
            upper = np.where(
                is_back, np.maximum(upper, estimate.cases[AIR] - _WIDEST_SPREAD_K), upper
            )
            is_held = is_held | is_back
        self._learn(found, estimate, upper, surprise_bar)
        margin = min(_MARGIN_BAR + _MARGIN_ERRORS * self._error_bar, _WIDEST_MARGIN_BAR)
        caps_kW[0] = caps_kW[: math.ceil(self._sample_s / CAP_TIMES_S[1]) + 1].min()
        limits_bar = limits.suction_max_bar.over(time_s + CAP_TIMES_S) - self._tolerance_bar
        bars = self._under_cap(caps_kW, limits_bar)[1]
        # Cases that are too warm may lag behind the ramp, but not so far as to miss the step.
        ramp_bar = _RAMP_BAR_S * np.maximum(CAP_TIMES_S - self._sample_s, 0.0)
        limit, ramped = (float((bars + pace * ramp_bar).min()) for pace in (2, 1))
        # The pressure falls at once for several cases, and for a single one only if its need lasts.
        needs_W = np.array([self._holding_W, np.minimum(self._holding_W, self._lasting_W)])
        now, lasting = np.where(
            is_held, math.inf, self._evaporators.evaporation_degC(needs_W, upper)
        )
        warmest_degC = min(np.sort(now)[min(1, len(now) - 1)], lasting.min())
        able = max(float(self._design.refrigerant.bar_at(warmest_degC)), _LOWEST_AIM_BAR)
        working = min(ramped - margin, able, self.highest_bar(time_s))
        self.need = self._need_kg_s / self._design.compressor_kg_s(working)
        rack = self._rack.available
        if estimate.suction_bar < limit:
            rack = max(self._enough(self.need), self._rack.count)
        # A compressor draws more as the pressure rises, so the cap is judged at the highest.
        bars = np.maximum(bars, estimate.suction_bar + margin / 2)
        most = np.minimum(self._fitting(caps_kW, bars), rack)
        return Aims(self._lower_degC, upper, self._spread_K, limit - margin, working, most)

    def highest_bar(self, time_s: float) -> float:
        limit = self._limits.suction_max_bar.at(time_s) - self._tolerance_bar
        if self._evaporators.stores_cold:
            return limit
        # In the paper's model a lower pressure looks cheaper. That is a flaw and no saving, so the
        # pressure stays where the paper's own controllers hold it.
        return min(limit, self._shared.suction_bar.at(time_s) + self._shared.band_bar)

    def most(self, need: float) -> float:
        """The most capacity that is run for a load of `need`."""
        return float(self._rack.ladder[self._enough(need)])

    def band_degC(self, food_degC: Floats) -> tuple[Floats, Floats]:
        limits = self._bands
        safe = limits.food_max_degC - _FOOD_MARGIN_K
        for_food = safe + _FOOD_GAIN * (limits.food_max_degC - self._food_room_K - food_degC)
        coldest = np.minimum((self._lower_degC + limits.air_max_degC) / 2, safe)
        upper: Floats = np.minimum(np.maximum(for_food, coldest), limits.air_max_degC)
        return self._lower_degC, upper

    def _learn(
        self, found: Findings, estimate: Estimate, upper: Floats, surprise_bar: float
    ) -> None:
        """Follow the running means: the error in pressure, the spread of the air, and the load."""
        evaporators, state, time_s = self._evaporators, estimate.cases, found.measured.time_s
        slow = self._sample_s / _ERROR_MEMORY_S
        self._error_bar += slow * (abs(surprise_bar) - self._error_bar)
        over_K = state[AIR] - upper
        spread = min(float(over_K.std()), _WIDEST_SPREAD_K)
        if found.held_open.any():  # Its neighbours are cold, which is of no use to the others.
            spread = float(over_K.max() - over_K.mean())
        self._spread_K += slow * (spread - self._spread_K)
        fast = self._sample_s / min(time_s + self._sample_s, _LOAD_MEMORY_S)
        holding_W = evaporators.holding_W(state, upper) + evaporators.model.exchange @ upper
        self._holding_W += fast * (holding_W - self._holding_W)
        lasts = self._sample_s / min(time_s + self._sample_s, _ERROR_MEMORY_S)
        self._lasting_W += lasts * (holding_W - self._lasting_W)
        per_kg = evaporators.cooling_J_kg(estimate.suction_bar)
        self._others_kg_s = estimate.unknown_kg_s
        self._need_kg_s = float(self._holding_W.sum()) / per_kg + self._others_kg_s
        # The need once the food has settled. It starts from the data sheet and moves slowly.
        lasting_W = evaporators.gained_W(state) - evaporators.leak_W_K * upper
        lasting = float(lasting_W.sum()) / per_kg + self._others_kg_s
        self._lasting_kg_s += (slow if time_s else 1.0) * (lasting - self._lasting_kg_s)

    def _enough(self, need: float) -> int:
        return min(math.ceil(self._rack.count_for(_REBOUND * need)) + 1, self._rack.available)

    def _fitting(self, caps_kW: Floats, bars: Floats) -> Floats:
        affordable = caps_kW / np.interp(bars, self._bars, self._one_kW)
        return np.asarray(np.floor(self._rack.count_for(affordable)))

    def _capacity(self, counts: Floats) -> Floats:
        return self._rack.ladder.take(counts.astype(np.intp), mode="clip")

    def _under_cap(self, caps_kW: Floats, limits_bar: Floats) -> tuple[Floats, Floats]:
        """The most compressors that each cap allows, and the highest pressure for so many.

        Where those that fit at the limit cannot carry the load, one more may fit at a lower
        pressure, and move more vapour there.
        """
        design, available = self._design, self._rack.available
        if np.isinf(caps_kW).all() or not available:
            return np.full(len(caps_kW), float(available)), limits_bar
        count = self._fitting(caps_kW, limits_bar)
        fitting, more = self._capacity(count), self._capacity(count + 1)
        lowered = np.interp(caps_kW / more, self._one_kW, self._bars) - 1e-4
        at_limit_kg_s = design.swept_m3_s * design.refrigerant.density_kg_m3(limits_bar)
        lowered_kg_s = design.swept_m3_s * design.refrigerant.density_kg_m3(lowered)
        better = (
            (fitting * at_limit_kg_s < max(self._need_kg_s, self._lasting_kg_s))
            & (more * lowered_kg_s > _WORTHWHILE * fitting * at_limit_kg_s)
            & (lowered > _LOWEST_AIM_BAR)
            & (count < available)
            # Those that fit now must be able to pull the pressure down that far.
            & ((fitting * lowered_kg_s > self._others_kg_s) | (count == 0))
        )
        return count + better, np.where(better, lowered, limits_bar)
