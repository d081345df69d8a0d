"""A run of any length, reduced to a fixed number of time buckets with its peaks intact."""

import math

import numpy as np

from cosim.outputs.steps import Steps
from optimizers.boundary.arrays import Floats

_BUCKETS = 1440
_CASES_DRAWN, _VALVES_DRAWN = 10, 50
_MOST_VALUES = 300_000
_SPANNED = ("air", "food", "suction", "condensing", "discharge", "outdoor")


class Overview:
    """Keeps `<signal>_min` and `<signal>_max`, or a sum, for each bucket.

    Air and food have a column for each of the first cases. In a larger store, a last column spans
    all the others. A store with suction groups keeps every case, since any may turn out the worst.
    """

    def __init__(self, duration_s: float, grouped_cases: int = 0) -> None:
        """`grouped_cases` is the number of cases of a store with suction groups."""
        self._is_grouped, most = grouped_cases > 0, _MOST_VALUES // max(grouped_cases, 1)
        self._buckets = min(_BUCKETS, math.ceil(duration_s), most)
        self._bucket_s = duration_s / self._buckets
        self._arrays: dict[str, Floats] = {}

    def add(self, steps: Steps) -> None:
        seconds, states = np.diff(steps.time_s), steps.states
        bucket = ((steps.time_s[:-1] + seconds / 2) // self._bucket_s).astype(int)
        buckets, firsts = np.unique(np.minimum(bucket, self._buckets - 1), return_index=True)

        def fold(key: str, operation: np.ufunc, values: Floats) -> None:
            empty = 0.0 if operation is np.add else np.nan
            kept = self._arrays.setdefault(key, np.full((self._buckets, *values.shape[1:]), empty))
            kept[buckets] = operation(kept[buckets], operation.reduceat(values, firsts))

        for suffix, extreme in (("min", np.fmin), ("max", np.fmax)):
            for key in states.keys() & _SPANNED:
                values = states[key]
                if values.shape[1] > _CASES_DRAWN and not self._is_grouped:
                    others = extreme.reduce(values[:, _CASES_DRAWN:], axis=1)
                    values = np.column_stack([values[:, :_CASES_DRAWN], others])
                fold(f"{key}_{suffix}", extreme, extreme(values[:-1], values[1:]))
            fold(f"power_{suffix}", extreme, extreme(steps.power_kW, states["power"][1:, 0]))
            fold(f"compressors_{suffix}", extreme, steps.compressors.sum(axis=1).astype(float))
            if steps.price_per_kWh is not None:
                fold(f"price_{suffix}", extreme, steps.price_per_kWh)
        used_kWh = np.diff(steps.energy_kWh)
        fold("seconds", np.add, seconds)
        fold("energy", np.add, used_kWh)
        if self._is_grouped:
            judged = 1 - states.get("excused", np.zeros_like(states["air"]))[1:]
            fold("judged_s", np.add, judged_s := judged * seconds[:, None])
            fold("judged_air", np.add, judged_s * states["air"][1:])
            for key in states.keys() & {"condenser_energy", "case_energy"}:
                fold(key, np.add, np.diff(states[key][:, 0]))
        else:
            fold("open_s", np.add, steps.valves[:, :_VALVES_DRAWN] * seconds[:, None])
        if steps.price_per_kWh is not None:
            fold("cost", np.add, used_kWh * steps.price_per_kWh)

    def result(self) -> dict[str, Floats]:
        """The buckets that hold any step, with `time_s` at their middles."""
        if not self._arrays:
            return {}
        arrays = {"time_s": (np.arange(self._buckets) + 0.5) * self._bucket_s, **self._arrays}
        if self._is_grouped:  # It only draws pictures, and half the digits pack twice as fast.
            arrays |= {key: rows.astype("f4") for key, rows in arrays.items() if rows.ndim > 1}
        return {key: values[arrays["seconds"] > 0] for key, values in arrays.items()}
