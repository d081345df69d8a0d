"""Keeps each window of the meter under the peak that the plan has chosen."""

import math
from collections.abc import Sequence

from optimizers.boundary.interface import Measurement

# What a window is over or under is made up in no less than this share of its length.
_SHORTEST = 0.25


class PeakGuard:
    def __init__(self, sample_s: float) -> None:
        self._sample_s, self._window, self._used_kJ = sample_s, -math.inf, 0.0
        self.left = 1.0

    def room_kW(self, measured: Measurement, peaks_kW: Sequence[float]) -> float:
        """How much more than now the store may draw. Call it at every sample."""
        if not measured.demand_charges:
            return math.inf
        store_kW = measured.power_kW if measured.store_kW is None else measured.store_kW
        first, time_s = measured.demand_charges[0], measured.time_s
        window, gone_s = divmod(time_s - first.ends_s, first.window_s)
        self._used_kJ += store_kW * self._sample_s
        if window != self._window:
            self._window, self._used_kJ = window, store_kW * gone_s
        each = zip(measured.demand_charges, peaks_kW, strict=False)
        counting = (max(kW, charge.peak_kW) for charge, kW in each if charge.applies.at(time_s))
        if (peak_kW := min(counting, default=math.inf)) == math.inf:
            return math.inf
        self.left = 1 - gone_s / first.window_s
        left_s = max(first.window_s - gone_s, _SHORTEST * first.window_s)
        return peak_kW + (peak_kW * gone_s - self._used_kJ) / left_s - store_kW
