"""The compressor rack: how many compressors to run (Section 3.1), and which ones."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from optimizers.boundary.arrays import Flags, Floats, Indices
from optimizers.controllers.dwell import Bank
from optimizers.sharing.draw import choices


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


class Rack(Bank):
    """Of equal compressors, starts the one that has run least and stops the one that has run most.

    It switches only as many as the count changes by, so spreading the hours costs no switch. A
    capacity is in compressors of the mean size, so among equals it is the count itself.
    """

    def __init__(self, sizes: Floats, min_on_s: float = 0.0, min_off_s: float = 0.0) -> None:
        super().__init__(len(sizes), min_on_s, min_off_s)
        self._sizes, self._is_equal = sizes, not np.ptp(sizes)
        self._run_s = np.zeros(len(sizes))
        self._time_s = self._need = 0.0
        self.failed = np.zeros(len(sizes), dtype=bool)
        self._counts = np.arange(len(sizes) + 1.0)
        self._ladder: Floats | None = self._counts

    @property
    def ladder(self) -> Floats:
        """The capacity that each count would give, were the rack switched to it now."""
        if self._ladder is None:
            order = [*self._queue(False, self._time_s)[::-1], *self._queue(True, self._time_s)]
            self._ladder = np.cumsum([0.0, *self._sizes[order]])
        return self._ladder

    @property
    def capacity(self) -> float:
        return float(self._sizes @ self.on)

    @property
    def available(self) -> int:
        return len(self._counts) - 1

    def count_for(self, capacity: Any) -> Any:
        """The inverse of `ladder`, as a fraction between two counts."""
        return np.interp(capacity, self.ladder, self._counts)

    def prepare(self, time_s: float, need: float, failed: Flags, running: Flags) -> None:
        """Take in what is really on, and the capacity that the load is thought to need."""
        self._count_hours(time_s)
        self._need = need
        if running.tobytes() != self.on.tobytes():
            self.switch(running, time_s)
        if failed.tobytes() != self.failed.tobytes():
            self.failed = failed
            self._counts = np.arange(np.count_nonzero(~failed) + 1.0)
        self._ladder = self._counts if self._is_equal else None

    def switch_to(self, count: int, time_s: float) -> Flags:
        self._count_hours(time_s)
        if change := count - self.count:
            on = self.on.copy()
            on[self._queue(change > 0, time_s)[: abs(change)]] = change > 0
            self.switch(on, time_s)
        return self.on

    @property
    def levels(self) -> Floats:
        """The capacities that the sound compressors can make, from 0 upwards."""
        return _levels(tuple(self._sizes[~self.failed].tolist()))

    def options(self, time_s: float, may_cut_short: bool = False) -> Flags:
        """A row for each capacity that can run now. `may_cut_short` waives a minimum on time."""
        locked_s = self.locked_s(time_s)
        order = np.lexsort((np.where(self.on, -self._run_s, self._run_s), locked_s))
        is_free = ((locked_s == 0) | (self.on & may_cut_short)) & (self.on | ~self.failed)
        return choices(self._sizes[order], self.on[order], is_free[order])[:, order.argsort()]

    def _count_hours(self, time_s: float) -> None:
        self._run_s += self.on * (time_s - self._time_s)
        self._time_s = time_s

    def _queue(self, starting: bool, time_s: float) -> Indices:
        """Who starts, or stops, in which order. Those that must still wait come last."""
        locked_s = self.locked_s(time_s)
        order: Indices = np.lexsort((self._run_s if starting else -self._run_s, locked_s))
        order = order.compress((self.on[order] != starting) & ~self.failed[order])
        if self._is_equal:
            return order
        # The largest that does not overshoot the need, or else the smallest. So the large ones
        # carry the base load, and a small one cycles.
        gap = (self._need - self.capacity) * (1 if starting else -1)
        free, queue = order[locked_s[order] == 0].tolist(), []
        while free:
            sizes = self._sizes[free]
            best = np.argmax(sizes * (sizes <= gap)) if sizes.min() <= gap else sizes.argmin()
            gap -= sizes[best]
            queue.append(free.pop(best))
        return np.array([*queue, *order[len(queue) :]], dtype=np.intp)


@lru_cache(maxsize=64)
def _levels(sizes: tuple[float, ...]) -> Floats:
    each, none = np.array(sizes), np.zeros(len(sizes), dtype=bool)
    return np.asarray(choices(each, none, ~none) @ each) if sizes else np.zeros(1)
