"""The signals of one simulation over time, in our units, whichever tool made them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cosim.errors import InputError
from optimizers.boundary.arrays import Floats, Indices

ACTIONS = ("valve", "compressor")
SET_POINT, UNASKED_DEGC = "condensing_set", -273.15
"""A real store's further action, and its value while a group asks for none."""
LOADS = ("air_load", "door", "goods_flow", "goods_temperature", "extra_flow")
UNITS = {
    "air": "degC",
    "food": "degC",
    "wall": "degC",
    "refrigerant": "kg",
    "suction": "bar",
    "power": "kW",
    "energy": "kWh",
}
"""The outputs, each with its unit in trajectory.csv."""


def column_pattern(key: str, groups: int = 1) -> str:
    """The name of an action or an output in trajectory.csv, with `{i}` for its number."""
    is_single = key in ("power", "energy") or (key in ("suction", SET_POINT) and groups == 1)
    unit = "degC" if key == SET_POINT else UNITS.get(key)
    return "_".join([key, *["{i}"] * (not is_single), *filter(None, [unit])])


def column_name(key: str, column: int, columns: int) -> str:
    return column_pattern(key, columns).format(i=column + 1)


def on_clock(time_s: Floats) -> Floats:
    """To 0.1 ms. Solvers put an event a hair after its instant, and both must count as one."""
    return np.round(time_s, 4)


@dataclass(frozen=True)
class Trace:
    """Time never falls. Where it repeats, the last row holds the values from then on."""

    time_s: Floats
    signals: dict[str, Floats]
    """By signal: one row for each time, one column for each case or compressor."""

    @property
    def end_s(self) -> float:
        return float(self.time_s[-1])

    @property
    def instants(self) -> Floats:
        return np.unique(self.time_s)

    def rows_at(self, time_s: Floats) -> Indices:
        """The rows that are in force at these times."""
        return self.time_s.searchsorted(time_s, side="right") - 1

    def at(self, time_s: Floats) -> "Trace":
        """One row for each of these times, which must be among the instants."""
        rows = self.rows_at(time_s)
        return Trace(time_s, {key: values[rows] for key, values in self.signals.items()})

    def until(self, end_s: float) -> "Trace":
        """Up to the last instant that is no later than `end_s`."""
        kept = slice(self.time_s.searchsorted(on_clock(np.array(end_s)), side="right"))
        if not self.time_s[kept].any():
            raise InputError(
                f"There is no row to compare within {end_s:g} s. "
                f"Give a duration_s of {self.instants[1]:g} or more."
            )
        return Trace(self.time_s[kept], {key: v[kept] for key, v in self.signals.items()})

    def changes(self, keys: tuple[str, ...]) -> Indices:
        """The rows at which any of these signals differs from the row before."""
        values = np.hstack([self.signals[key] for key in keys if key in self.signals])
        return np.flatnonzero((values[1:] != values[:-1]).any(axis=1)) + 1

    def as_csv(self) -> str:
        """The actions and outputs in the form of trajectory.csv, to seven digits."""
        return "".join(f"{','.join(cells)}\n" for cells in self.at(self.instants)._cells())

    def _cells(self) -> Iterator[list[str]]:
        shown = {key: self.signals[key] for key in (*ACTIONS, *UNITS) if key in self.signals}
        widths = {key: values.shape[1] for key, values in shown.items()}
        yield ["time_s", *(column_name(k, i, n) for k, n in widths.items() for i in range(n))]
        # Rounding first keeps a charge that has boiled off from being written as 1.234567e-31.
        rows = np.hstack(list(shown.values())).round(7) + 0.0
        for time_s, row in zip(self.time_s.tolist(), rows.tolist(), strict=True):
            yield [f"{time_s:.12g}", *(f"{value:.7g}" for value in row)]
