"""The prices that the plan expects: those published ahead, or a guess from the past."""

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import Measurement

_DAY_S, _SLOT_S = 86400.0, 300.0
_SLOTS = round(_DAY_S / _SLOT_S)


class Forecast:
    """Remembers one day of prices. It is told nothing but each `Measurement`."""

    def __init__(self) -> None:
        self._past = np.full(_SLOTS, np.nan)
        self._slot = -1
        self._yesterday = np.nan
        self._usual = 0.0

    def record(self, measured: Measurement) -> None:
        slot = int(measured.time_s // _SLOT_S)
        if slot != self._slot and measured.price_per_kWh is not None:
            self._slot, self._yesterday = slot, self._past[slot % _SLOTS]
            self._past[slot % _SLOTS] = measured.price_per_kWh
            self._usual = float(np.nanmean(np.abs(self._past)))

    def relative(self, measured: Measurement, times_s: Floats) -> Floats:
        """Expected prices over the mean size of the last day's. With none, energy is the cost."""
        if measured.price_per_kWh is None:
            return np.ones_like(times_s)
        if measured.price_forecast is not None:
            prices = measured.price_forecast.over(times_s)
        else:
            # The price moves on from here as it did a day ago, and stays put on the first day.
            slots = (times_s // _SLOT_S).astype(np.intp) % _SLOTS
            change = np.nan_to_num(self._past[slots] - self._yesterday)
            prices = measured.price_per_kWh + np.where(slots == self._slot % _SLOTS, 0.0, change)
        scale = self._usual or float(np.abs(prices).mean())
        return prices / scale if scale else np.ones_like(times_s)
