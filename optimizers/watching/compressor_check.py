"""Finds failed compressors by their run signals, and starts others in their place."""

import numpy as np

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.interface import Alarm


class CompressorCheck:
    """A failed compressor stays called for, so that it shows at once when it works again."""

    def __init__(self, sizes: Floats) -> None:
        self._sizes, self._has_failures = sizes, False
        self.failed = self.running = self._called = np.zeros(len(sizes), dtype=bool)

    def check(self, running: Flags | None) -> list[Alarm]:
        self.running = self._called if running is None else running
        if not self._has_failures and self.running.tobytes() == self._called.tobytes():
            return []
        before, self.failed = self.failed, self._called & ~self.running
        self._has_failures = bool(self.failed.any())
        return [
            Alarm("compressor-failed", f"Compressor {each + 1} does not run. Others stand in.")
            for each in np.flatnonzero(self.failed & ~before)
        ]

    def work_round(self, asked: Flags) -> Flags:
        if self._has_failures:
            for dead in np.flatnonzero(asked & self.failed):
                idle = np.flatnonzero(~asked & ~self.failed)
                if len(idle):
                    misfit = np.abs(self._sizes[idle] - self._sizes[dead])
                    asked[idle[np.lexsort((~self.running[idle], misfit))[0]]] = True
            asked |= self.failed
        self._called = asked
        return asked
