"""Minimum on and off times for a bank of valves or compressors."""

import numpy as np

from optimizers.boundary.arrays import Flags, Floats

_ROUNDING_S = 1e-6


class Bank:
    """Everything starts off and rested. `cycle_s` is the least time between two starts."""

    def __init__(self, size: int, min_on_s: float, min_off_s: float, cycle_s: float = 0.0) -> None:
        self.on = np.zeros(size, dtype=bool)
        self.min_on_s, self.min_off_s, self.cycle_s = min_on_s, min_off_s, cycle_s
        self._started_s = np.full(size, -np.inf)
        self._free_s = np.full(size, -np.inf)

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.on))

    def locked_s(self, time_s: float) -> Floats:
        """How much longer each unit must stay as it is."""
        locked: Floats = np.maximum(self._free_s - time_s - _ROUNDING_S, 0.0)
        return locked

    def rest_s(self, time_s: float) -> Floats:
        """How long each unit would have to stay off, were it stopped now."""
        rest: Floats = np.maximum(self._started_s + self.cycle_s - time_s, self.min_off_s)
        return rest

    def switch(self, on: Flags, time_s: float, run_s: Floats | None = None) -> None:
        """Those that start stay on for their `run_s`, or for the minimum."""
        starting, stopping = on & ~self.on, self.on & ~on
        self._free_s[stopping] = time_s + self.rest_s(time_s)[stopping]
        self._free_s[starting] = time_s + (self.min_on_s if run_s is None else run_s[starting])
        self._started_s[starting] = time_s
        self.on = on
