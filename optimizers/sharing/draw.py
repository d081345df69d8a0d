"""What a rack of unequal compressors can run, and what that draws at the present efficiency."""

from functools import lru_cache

import numpy as np

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.design import Design
from optimizers.boundary.interface import Measurement

# In shares of the smallest compressor: capacities that count as one, and the least step.
_ALIKE, _LEAST_STEP = 0.1, 0.5


class Draw:
    """The data sheet's power holds for one condensing temperature, so the meter corrects it."""

    def __init__(self, design: Design) -> None:
        self._design, self._factor = design, 1.0

    def read(self, measured: Measurement) -> None:
        """While the rack stands, or where it has no meter of its own, the correction stays."""
        if measured.store_kW is None or measured.compressors_on is None:
            return
        capacity = float(self._design.sizes @ measured.compressors_on)
        sheet_kW = capacity * self._design.compressor_kW(measured.suction_bar)
        if sheet_kW > 0 and measured.power_kW > 0:
            self._factor = measured.power_kW / sheet_kW

    def kW(self, bar: float) -> float:
        """Of a compressor of the mean size."""
        return self._factor * self._design.compressor_kW(bar)

    def most_kW(self, bar: float, limit_bar: float) -> float:
        """The most on the way to the limit, by which a cap is judged. CO₂ may draw less there."""
        return max(self.kW(bar), self.kW(limit_bar))


def choices(sizes: Floats, on: Flags, is_free: Flags) -> Flags:
    """A row for each capacity that switching the free compressors gives, with fewest switches."""
    grain, rows = _ALIKE * sizes.min(), on[None, :]
    for each in np.flatnonzero(is_free):
        rows = np.vstack([rows, rows ^ (np.arange(len(on)) == each)])
        rows = rows[(rows != on).sum(axis=1).argsort(kind="stable")]
        rows = rows[np.unique(np.round(rows @ sizes / grain), return_index=True)[1]]
    return rows


@lru_cache(maxsize=64)
def steps(sizes: tuple[float, ...]) -> tuple[float, ...]:
    """From each capacity of a rack to the next. Among equal compressors, each is one of them."""
    each, none = np.array(sizes), np.zeros(len(sizes), dtype=bool)
    rungs = [0.0]
    for capacity in choices(each, none, ~none) @ each:
        if capacity - rungs[-1] >= _LEAST_STEP * each.min():
            rungs.append(float(capacity))
    return tuple(np.diff(rungs).tolist())


def steps_in(capacity: float, rack: tuple[float, ...]) -> int:
    """How many of a rack's `steps` come nearest to this capacity."""
    return int(np.abs(np.cumsum([0.0, *rack]) - capacity).argmin())
