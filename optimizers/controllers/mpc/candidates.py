"""The schedules of the rack that are worth comparing, and which of them the dwell times allow."""

import math
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.controllers.mpc.cycle import Cycle
from optimizers.controllers.rack import Rack

_STEP_S, _STEPS = 10.0, 16
# The numbers of samples for which a schedule may hold a count before it changes.
_HOLDS = (1, 2, 3, 4, 6, 8, 11)


class Stages(NamedTuple):
    """One schedule: the capacity that runs in each step from now on."""

    step_s: float
    capacities: Floats

    def running_s(self, times_s: Floats) -> Floats:
        """Compressor seconds from now until each time."""
        starts_s = self.step_s * np.arange(len(self.capacities))
        within_s = np.maximum(times_s[:, None] - starts_s, 0.0)
        running: Floats = within_s @ np.diff(self.capacities, prepend=0.0)
        return running


class Schedules:
    """A schedule is a column of compressor counts, with a row for each step of the horizon."""

    def __init__(self, rack: Rack, sample_s: float) -> None:
        self._rack = rack
        self.stride = math.ceil(sample_s / _STEP_S)
        """Steps in one sample."""
        self.step_s = max(sample_s, _STEP_S) / self.stride
        self.ends_s = self.step_s * np.arange(1.0, max(_STEPS, 4 * self.stride) + 1)
        since_s = np.subtract.outer(self.ends_s, self.ends_s) + 1e-6
        self._held_on = 1.0 * ((since_s > 0) & (since_s < rack.min_on_s))
        self._held_off = 1.0 * ((since_s > 0) & (since_s < rack.min_off_s))

    def allowed(self, time_s: float, cycle: Cycle, most: Floats) -> tuple[Floats, Floats]:
        """Counts and numbers of switches, for the load that `cycle` describes.

        `most` is for each step. It comes from the power cap, and goes before a minimum on time.
        """
        rack, highest, most = self._rack, int(most.max()), most[:, None]
        locked = rack.locked_s(time_s) > (self.ends_s - self.step_s)[:, None]
        fewest = np.minimum((locked & rack.on).sum(axis=1, keepdims=True), most)
        rested = rack.available - (locked & ~rack.on & ~rack.failed).sum(axis=1, keepdims=True)
        duty = round(20 * cycle.duty) / 20
        counts = _candidates(rack.count, cycle.low, duty, highest, len(self.ends_s), self.stride)
        counts = np.minimum(np.maximum(counts, fewest), np.minimum(rested, most))
        change = counts - np.vstack([np.full(counts.shape[1], rack.count), counts[:-1]])
        starts, stops = np.maximum(change, 0.0), np.maximum(-change, 0.0)
        early = self._held_on @ starts + fewest > counts
        early |= self._held_off @ stops + counts > rested
        keep = ~early.any(axis=0)
        keep[0] = True
        return counts[:, keep], (starts + stops).sum(axis=0)[keep]


@lru_cache(maxsize=256)
def _candidates(running: int, low: int, duty: float, most: int, steps: int, stride: int) -> Floats:
    """The first changes nothing, so it wins a tie. The others change once or twice, or cycle."""
    jump = max(2, round(low / 4))
    near = (running - jump, running - 1, running, running + 1, running + jump)
    levels = sorted({min(max(level, 0), most) for level in (*near, *range(low - 1, low + 3))})
    holds = [hold * stride for hold in _HOLDS if hold * stride < steps]
    step = np.arange(steps)
    columns = [np.full(steps, level) for level in (running, *levels)]
    for first, second, hold in product(levels, levels, holds):
        if first != second and (first == running or second in (running, low, low + 1)):
            columns.append(np.where(step < hold, first, second))
    for level, wait, hold in product((running - 1, running + 1), holds, holds):
        if level in levels and wait + hold < steps:
            columns.append(np.where((wait <= step) & (step < wait + hold), level, running))
    for lead, brief in product(holds, holds[:-1]):
        period = brief / min(duty, 1 - duty)
        for first, second, share in ((low, low + 1, duty), (low + 1, low, 1 - duty)):
            away = (step >= lead) & ((step - lead) % period < share * period - 1e-9)
            columns.append(np.minimum(np.where(away, second, first), most))
    return np.array(columns, dtype=float).T.copy()
