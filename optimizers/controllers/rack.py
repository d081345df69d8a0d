"""The compressor rack: how many compressors to run (Section 3.1), and which ones."""

import math

import numpy as np

from optimizers.boundary.arrays import Flags


def conservative_count(
    needed: float, error_bar: float, running: int | None, band_bar: float | None
) -> int:
    """Round the `needed` number of compressors so that the pressure moves towards its reference.

    With no band this is the paper's rule as printed. With one, the count stays as it is until the
    pressure leaves the band.
    """
    if band_bar is not None and running is not None and abs(error_bar) <= band_bar:
        return running
    return math.floor(needed) if error_bar < 0 else math.ceil(needed)


class Rack:
    """Starts the compressor that has run least and stops the one that has run most.

    It switches only as many as the count changes by, so spreading the hours costs no switch.
    """

    def __init__(self, size: int) -> None:
        self._on = np.zeros(size, dtype=bool)
        self._run_s = np.zeros(size)
        self._time_s = 0.0

    def switch_to(self, count: int, time_s: float) -> Flags:
        self._run_s += self._on * (time_s - self._time_s)
        self._time_s = time_s
        change = count - int(self._on.sum())
        if change:
            starting = change > 0
            order = np.argsort(self._run_s if starting else -self._run_s, kind="stable")
            self._on = self._on.copy()
            self._on[order[self._on[order] != starting][: abs(change)]] = starting
        return self._on
