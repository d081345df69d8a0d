"""The scores of each case and of each compressor, over a whole run."""

from typing import Any

import numpy as np

from cosim.loop.actions import Levels
from cosim.outputs.steps import Steps
from optimizers import Limits
from optimizers.boundary.arrays import Flags, Floats


class _Switched:
    """A row of valves or compressors. What is on at time 0 has not been seen to start."""

    def __init__(self, count: int) -> None:
        self.starts, self.on_s = np.zeros((2, count))
        self.shortest_s = np.full(count, np.nan)
        self._since_s = np.full(count, np.nan)
        self._last: Flags | None = None

    def add(self, time_s: Floats, on: Levels) -> None:
        self.on_s += np.einsum("t,tu->u", np.diff(time_s), on)
        if on.dtype != bool:  # What modulates has no starts to count.
            self.starts[:] = np.nan
            return
        before = np.vstack([on[:1] if self._last is None else self._last, on[:-1]])
        self._last = on[-1:]
        units, rows = np.nonzero((on != before).T)  # By unit, and then in order of time.
        if not len(units):
            return
        at_s, starts = time_s[rows], on[rows, units]
        is_first = np.diff(units, prepend=-1) > 0
        lasted_s = at_s - np.where(is_first, self._since_s[units], np.roll(at_s, 1))
        np.add.at(self.starts, units, starts)
        np.fmin.at(self.shortest_s, units[~starts], lasted_s[~starts])
        np.fmax.at(self._since_s, units, at_s)


class Equipment:
    def __init__(self, limits: Limits, cases: int, compressors: int) -> None:
        self._bands = limits.by_case(cases)
        self._valves, self._rack = _Switched(cases), _Switched(compressors)
        self._seconds = 0.0
        self._extremes: dict[str, Floats] = {}
        self._integrals: dict[str, Floats] = {}

    def add(self, steps: Steps) -> None:
        self._valves.add(steps.time_s, steps.valves)
        self._rack.add(steps.time_s, steps.compressors)
        seconds, bands = np.diff(steps.time_s), self._bands
        self._seconds += float(seconds.sum())
        weights_s = np.convolve(seconds, [0.5, 0.5])  # The trapezoidal rule.
        air = steps.states["air"]
        integrands = {"mean_air_excess_K": steps.air_above_K(bands.air_max_degC)}
        if "defrosting" in steps.states:
            integrands["defrost_fraction"] = steps.states["defrosting"]
        extremes: list[tuple[str, np.ufunc, Floats]] = [("max_air_degC", np.maximum, air)]
        if (food := steps.states.get("food")) is not None:
            outside = np.abs(food - food.clip(bands.food_min_degC, bands.food_max_degC))
            integrands |= {"mean_food_degC": food, "food_excess_Kh": outside}
            extremes += [("min_food_degC", np.minimum, food), ("max_food_degC", np.maximum, food)]
        for key, values in integrands.items():
            self._integrals[key] = self._integrals.get(key, 0.0) + weights_s @ values
        for key, extreme, values in extremes:
            here = extreme.reduce(values)
            self._extremes[key] = extreme(here, self._extremes.setdefault(key, here))

    def result(self) -> dict[str, Any]:
        """Nothing for a run that took no step."""
        if not (seconds := self._seconds):
            return {}
        valves, rack = self._valves, self._rack
        starts_per_h, openings_per_h = (3600 * part.starts / seconds for part in (rack, valves))
        integrals = {
            key: total / (3600 if key.endswith("_Kh") else seconds)
            for key, total in self._integrals.items()
        }
        return {
            "max_starts_per_h": _number(starts_per_h.max()),
            "shortest_run_s": _number(np.fmin.reduce(rack.shortest_s)),
            "max_openings_per_h": _number(openings_per_h.max()),
            "by_compressor": _rows(
                "compressor",
                starts_per_h=starts_per_h,
                shortest_run_s=rack.shortest_s,
                on_fraction=rack.on_s / seconds,
            ),
            "by_case": _rows(
                "case",
                openings_per_h=openings_per_h,
                open_fraction=valves.on_s / seconds,
                **self._extremes,
                **integrals,
            ),
        }


def _rows(part: str, **columns: Floats) -> list[dict[str, Any]]:
    return [
        {part: number, **dict(zip(columns, map(_number, values), strict=True))}
        for number, values in enumerate(zip(*columns.values(), strict=True), 1)
    ]


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
