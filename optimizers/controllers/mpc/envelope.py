"""Turns the limits and the plan into the temperatures and the capacity to aim at."""

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import Setup
from optimizers.boundary.settings import BilevelSettings
from optimizers.controllers.mpc.aims import BEHIND_K, FAST_S, LONG_S, SLOW_S, SPARE, Aims, Orders
from optimizers.controllers.mpc.food import FoodGuard
from optimizers.controllers.mpc.suction import Suction
from optimizers.estimation.case_models import AIR
from optimizers.estimation.evaporators import Evaporators
from optimizers.estimation.observer import Estimate
from optimizers.watching.watch import Findings

# The mean excess of the air that is aimed at. Under `conventional` it is half as much again.
_TOLERATED_K = 0.02
# The rack's cycle starts this far under the limits, and moves until the excess is as tolerated.
_FIRST_K = 0.15


class Envelope:
    def __init__(
        self, setup: Setup, evaporators: Evaporators, sample_s: float, shared: BilevelSettings
    ) -> None:
        self._design, self._evaporators, self._sample_s = setup.design, evaporators, sample_s
        self._air_max_degC = setup.limits.by_case(setup.design.cases).air_max_degC
        self._defrosts = setup.routine is not None
        self.food = FoodGuard(setup, evaporators)
        self.suction = Suction(setup, evaporators, sample_s, shared)
        self._below_K, self._under_K = _FIRST_K + setup.air_noise_K, np.zeros(setup.design.cases)

    def update(
        self,
        found: Findings,
        estimate: Estimate,
        orders: Orders,
        levels: Floats,
        capacity: float,
        strength: float,
    ) -> Aims:
        """The rack runs at `capacity` of its `levels`, and draws `strength` times its rating."""
        evaporators, state = self._evaporators, estimate.cases
        is_relieved = found.held | (found.air_max_degC > self._air_max_degC)
        safe = np.minimum(
            self.food.upper_degC(found.measured.time_s, state, self._under_K), found.air_max_degC
        )
        upper = safe = np.where(is_relieved, found.air_max_degC, safe)
        pressures = self.suction.choose(found, estimate, safe, orders, levels)
        bar = pressures.working_bar
        if np.ndim(orders.air_degC):
            planned = np.maximum(orders.air_degC, evaporators.coldest_degC(state, bar, SPARE))
            upper = np.where(is_relieved, safe, np.minimum(safe, planned))
        # A case comes back from its defrost first in the queue, but at the others' pressure.
        is_counted = ~(found.held | found.recovering)
        # An aim that only makes room for a defrost may be passed, since its mean is what counts.
        crest_degC = found.air_max_degC if self._defrosts else safe
        over_K = np.minimum(np.maximum(state[AIR] - crest_degC, 0.0), BEHIND_K) - _TOLERATED_K
        self._below_K += self._sample_s / FAST_S * (over_K * (is_counted & (upper == safe))).mean()
        self._below_K = min(max(self._below_K, -BEHIND_K), BEHIND_K)
        under_K = np.minimum(np.maximum(upper - state[AIR], -BEHIND_K), BEHIND_K)
        self._under_K += self._sample_s / LONG_S * 2 * is_counted * (under_K - self._under_K)
        one_kg_s = self._design.compressor_kg_s(bar) * strength
        J_kg = evaporators.cooling_J_kg(estimate.suction_bar)

        def balance(aim_degC: Floats) -> tuple[float, float]:
            """The cold in store beyond these aims, and the capacity that holds them."""
            air_degC = np.where(is_counted, aim_degC, np.maximum(aim_degC, state[AIR] - BEHIND_K))
            air_degC -= self._below_K
            if not evaporators.stores_cold:  # The ripple of its air is a load, and no reserve.
                air_degC = np.minimum(air_degC, state[AIR])
            taken_W = evaporators.holding_W(state, air_degC) + evaporators.model.exchange @ air_degC
            if not is_counted.all():
                full_W = evaporators.full_W(bar, state[AIR])
                pulling_W = taken_W + evaporators.quick_J_K * (state[AIR] - aim_degC) / FAST_S
                taken_W = np.where(found.recovering, np.minimum(pulling_W, full_W), taken_W)
                taken_W = np.where(found.held_open, full_W, taken_W)
            need_kg_s = taken_W @ ~found.held_shut / J_kg + estimate.unknown_kg_s
            return float(evaporators.stored_J(state, air_degC) @ is_counted), need_kg_s / one_kg_s

        stored_J, need = balance(upper)
        allowed = orders.allowed_kW / self._design.compressor_kW(bar)
        if allowed < levels[-1] > 0:
            # While the window has time left to make up for it, the next step may run.
            step, is_over = levels[1], capacity > allowed
            allowed += step * orders.left * (1 if is_over else 1 / 3)
            spare_J, least = (stored_J, need) if upper is safe else balance(safe)
            if spare_J < is_over * BEHIND_K / 2 * evaporators.quick_J_K.sum():
                least -= min(spare_J, 0.0) / (J_kg * one_kg_s * SLOW_S)
                enough = levels.take(np.searchsorted(levels, least), mode="clip")
                allowed = max(allowed, float(enough) + step / 2)
        wished = min(allowed, pressures.most_soon)
        return Aims(
            self.food.lower_degC, upper, self._below_K, stored_J, pressures, one_kg_s, need, wished
        )
