"""The simple rival of `mpc`'s plan: the same fast layers, cooled ahead by a rule with no solver."""

import math
from collections.abc import Sequence

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import Measurement, Setup
from optimizers.controllers.mpc.hierarchy import StoreMpc
from optimizers.controllers.rescaling import rescaled


class Rule:
    """For `hours` before a dearer price, air is `air_K` and suction `suction_K` under its limit."""

    has_failed = False
    peaks_kW = ()

    def __init__(self, setups: Sequence[Setup]) -> None:
        self._settings, self._is_ahead = setups[0].settings, False
        self._setups = [rescaled(setup)[0] for setup in setups]
        self._ahead_s = np.arange(0, 3600 * self._settings["hours"] + 1, 900.0)

    def update(self, measured: Sequence[Measurement], _fans_kW: float) -> None:
        now = measured[0]
        prices, times_s = now.price_forecast, now.time_s + self._ahead_s
        self._is_ahead = prices is not None and prices.over(times_s).max() > prices.at(now.time_s)

    def aims(self, group: int, time_s: float) -> tuple[Floats | float, float]:
        if not self._is_ahead:
            return math.inf, math.inf
        design, limits = self._setups[group].design, self._setups[group].limits
        highest_degC = design.refrigerant.evaporation_degC(limits.suction_max_bar.at(time_s))
        return (
            limits.by_case(design.cases).air_max_degC - self._settings["air_K"],
            float(design.refrigerant.bar_at(highest_degC - self._settings["suction_K"])),
        )


class ByTheClock(StoreMpc):
    def __init__(self, setups: Sequence[Setup]) -> None:
        super().__init__(setups, setups[0].control.mpc, setups[0].control)
        self._planner = Rule(setups)  # type: ignore[assignment]
