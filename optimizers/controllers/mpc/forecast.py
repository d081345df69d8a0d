"""What the plan expects: prices that are published ahead, and all else as it was a day ago."""

import math

import numpy as np
from numpy.typing import ArrayLike

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import ROUTINE_SLOT_S, Measurement

DAY_S = 86400.0
_SLOTS = round(DAY_S / ROUTINE_SLOT_S)


class Yesterday:
    """Remembers one day of some values, as their means over each few minutes."""

    def __init__(self, width: int) -> None:
        self.days = np.full((_SLOTS, width), np.nan)
        self._slot, self._count = -1, 0
        self._before = self.days[0].copy()

    def record(self, time_s: float, values: ArrayLike) -> None:
        slot = int(time_s // ROUTINE_SLOT_S)
        row = self.days[slot % _SLOTS]
        if slot != self._slot:
            self._slot, self._count, self._before = slot, 0, row.copy()
            row[:] = 0.0
        self._count += 1
        row += (np.asarray(values) - row) / self._count

    def ahead(self, times_s: Floats, now: ArrayLike, fades_s: float = math.inf) -> Floats:
        """Each value moves on from `now` as it did a day ago, and stays put on the first day.

        The difference from that day is forgotten over `fades_s`.
        """
        slots = (times_s // ROUTINE_SLOT_S).astype(np.intp) % _SLOTS
        past = np.where((slots == self._slot % _SLOTS)[:, None], self._before, self.days[slots])
        kept = np.exp((self._slot * ROUTINE_SLOT_S - times_s) / fades_s)[:, None]
        guess = past + kept * (np.asarray(now) - self._before)
        return np.where(np.isnan(guess), now, guess)


class Forecast:
    """Of prices. It is told nothing but each `Measurement`."""

    def __init__(self) -> None:
        self._past = Yesterday(1)
        self.usual = 1.0
        """The mean size of the last day's prices, as of the last forecast."""

    def record(self, measured: Measurement) -> None:
        if measured.price_per_kWh is not None:
            self._past.record(measured.time_s, measured.price_per_kWh)

    def relative(self, measured: Measurement, times_s: Floats) -> Floats:
        """Expected prices over the usual one. With none, energy is the cost."""
        if measured.price_per_kWh is None:
            return np.ones_like(times_s)
        if measured.price_forecast is not None:
            prices = measured.price_forecast.over(times_s)
        else:
            prices = self._past.ahead(times_s, measured.price_per_kWh)[:, 0]
        scale = float(np.nanmean(np.abs(self._past.days)) or np.abs(prices).mean())
        self.usual = scale or 1.0
        return prices / scale if scale else np.ones_like(times_s)
