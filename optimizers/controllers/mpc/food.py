"""How warm each case's air may be, if its food is to ride through the coming defrosts."""

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import ROUTINE_SLOT_S, Setup
from optimizers.estimation.case_models import FOOD
from optimizers.estimation.evaporators import Evaporators

# Food is estimated from the air, and is kept this far under its limit for that.
_MARGIN_K = 0.1
# Food that is too warm lowers its air by at most so many kelvins for each of its own.
_GAIN = 4.0
_AHEAD_S = np.arange(0.0, 12 * 3600, ROUTINE_SLOT_S)


class FoodGuard:
    def __init__(self, setup: Setup, evaporators: Evaporators) -> None:
        d, bands = setup.design, setup.limits.by_case(setup.design.cases)
        self._routine, self._air_max_degC = setup.routine, bands.air_max_degC
        self._safe_degC = bands.food_max_degC - _MARGIN_K
        self.lower_degC = np.maximum(bands.air_min_degC, bands.food_min_degC)
        middle_degC = (self.lower_degC + bands.air_max_degC) / 2
        self._coldest_degC = np.minimum(middle_degC, self._safe_degC - _MARGIN_K)
        self._design, self._quick_J_K = d, evaporators.quick_J_K
        self._kept = np.exp(-_AHEAD_S[:, None] * d.food_air_W_K / d.food_J_K)
        self._gains = 1 / np.maximum(
            1 - self._kept[: len(_AHEAD_S) if setup.routine else 1], 1 / _GAIN
        )
        self._slot, self._warmed_K = -1, np.zeros((1, d.cases))

    def upper_degC(self, time_s: float, state: Floats, under_K: Floats) -> Floats:
        """The warmest steady air under which the food stays safe from its present temperature.

        The mean air, which is what the food feels, stays `under_K` below its aim.
        """
        if self._routine and (slot := int(time_s // ROUTINE_SLOT_S)) > self._slot:
            self._slot, self._warmed_K = slot, self._warming_K(time_s)
        room_K = self._safe_degC - state[FOOD] - self._warmed_K
        # With no defrost ahead, the food's own estimate is near enough to steer by.
        air_K = np.where(
            self._warmed_K > 0,
            room_K * self._gains + under_K,
            room_K * _GAIN + np.minimum(under_K, 0.0),
        )
        return self._held(state[FOOD] + air_K.min(axis=0))

    @property
    def steady_degC(self) -> Floats:
        """The same for food that has settled to its air."""
        warmed_K = self._warmed_K.max(axis=0)
        return self._held(self._safe_degC + np.where(warmed_K > 0, -warmed_K, _MARGIN_K))

    def _held(self, degC: Floats) -> Floats:
        return np.minimum(np.maximum(degC, self._coldest_degC), self._air_max_degC)

    def _warming_K(self, time_s: float) -> Floats:
        """By slot, what the defrosts from now on add to the food."""
        assert self._routine
        d, expected = self._design, self._routine(time_s + _AHEAD_S)
        # With no cooling, the air settles where food and shop take its load between them.
        rise_K = expected.thawing_W / (d.food_air_W_K + expected.shop_W_K)
        warmed_K, kept = rise_K * (1 - self._kept[1]), self._kept[1]
        for slot in range(1, len(warmed_K)):
            warmed_K[slot] += kept * warmed_K[slot - 1]
        return np.asarray(warmed_K)
