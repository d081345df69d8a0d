"""Under a power cap, no more valves open than the compressors that it allows can keep up with."""

import math
from typing import NamedTuple

import numpy as np

from optimizers.boundary.arrays import Flags, Floats

# The vapour that an open valve gives is learnt over so many pulses.
_LEARNING_PULSES = 2.0


class Allowance(NamedTuple):
    """Flows of vapour, in compressors of the mean size."""

    now: float
    most: float


class Rationing:
    """Shutting every valve at the pressure limit is too late: wet coils boil on for a minute."""

    def __init__(self, coils_W: Floats, pulses_a_sample: float) -> None:
        self._coils_W, self._weight = coils_W, -math.expm1(-pulses_a_sample / _LEARNING_PULSES)
        self._open_W = self._flow = math.nan

    def forget(self) -> None:
        self._open_W = math.nan

    def serve(self, asking: Flags, urgency: Floats, duties: Floats, allowance: Allowance) -> Flags:
        """The most urgent of those that ask."""
        if math.isnan(self._open_W):
            self._open_W, self._flow = float(duties @ self._coils_W), allowance.now
        order = np.argsort(-urgency, kind="stable")
        asked_W = (self._coils_W * asking)[order]
        # Multiplied out, since either side may be 0.
        fits = (asked_W.cumsum() - asked_W / 2) * self._flow <= allowance.most * self._open_W
        served: Flags = asking & fits[order.argsort()]
        self._open_W += self._weight * (float(served @ self._coils_W) - self._open_W)
        self._flow += self._weight * (allowance.now - self._flow)
        return served
