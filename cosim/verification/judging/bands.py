"""Compares two traces inside bands of time and value.

A value passes if it lies within the value band of the range that the reference covers within the
time band of the same instant.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cosim.errors import InputError, RunError
from cosim.files.complaints import suggest
from cosim.verification.traces.trace import ACTIONS, UNITS, Trace, column_name
from optimizers.boundary.arrays import Flags, Floats

MAX_TIME_BAND_S = 600.0
_ROUNDING = 1e-9


class Width(NamedTuple):
    value: float
    percent: bool = False
    """Whether `value` is a percentage of the reference's largest magnitude."""

    def around(self, reference: Floats) -> float:
        return self.value * float(np.abs(reference).max()) / 100 if self.percent else self.value


@dataclass(frozen=True)
class Bands:
    time_s: float
    widths: Mapping[str, Width]
    """By signal. Only these are compared."""

    def changed(self, time_s: float | None, widths: Mapping[str, Width]) -> "Bands":
        return Bands(self.time_s if time_s is None else time_s, {**self.widths, **widths})

    def with_actions(self) -> "Bands":
        """Valves and compressors must agree as well. They can only be shifted in time."""
        return Bands(self.time_s, {**self.widths, **dict.fromkeys(ACTIONS, Width(0.0))})


OPEN_LOOP = Bands(
    0.01,
    {
        "air": Width(0.005),
        "food": Width(0.003),
        "wall": Width(0.02),
        "refrigerant": Width(0.002),
        "suction": Width(0.001),
        "power": Width(0.1, percent=True),
        "energy": Width(0.02, percent=True),
    },
)
# Its suction may be anything from 1 to 30 bar. This share is about 0.03 K of evaporation.
REAL_STORE = {"suction": Width(0.1, percent=True)}
# Wide enough for a thermostat that switches a sample early or late.
CLOSED_LOOP = Bands(
    3.0,
    {
        "air": Width(0.1),
        "food": Width(0.02),
        "wall": Width(0.2),
        "refrigerant": Width(0.02),
        "suction": Width(0.02),
        "power": Width(2.0, percent=True),
        "energy": Width(0.5, percent=True),
    },
).with_actions()


def parse_widths(texts: Iterable[str]) -> dict[str, Width]:
    """Read `air=0.01` or `power=0.5%`."""
    widths = {}
    for text in texts:
        key, _, number = (part.strip() for part in text.partition("="))
        if key not in UNITS:
            raise InputError(f"--band takes SIGNAL=WIDTH, not {text!r}. {suggest(key, UNITS)}")
        try:
            value = float(number.removesuffix("%"))
        except ValueError:
            value = math.nan
        if not 0 <= value <= 1e9:
            raise InputError(f"--band {text!r} needs a width of 0 or more, such as 0.01 or 0.5%.")
        widths[key] = Width(value, number.endswith("%"))
    return widths


@dataclass(frozen=True)
class Match:
    """One quantity at the instants compared, with a column for each case or compressor."""

    key: str
    time_s: Floats
    reference: Floats
    actual: Floats
    low: Floats
    high: Floats
    """With `low`, the range of the reference within the time band."""
    width: float

    def name(self, column: int) -> str:
        return column_name(self.key, column, self.actual.shape[1])

    @property
    def gap(self) -> Floats:
        """How far each value lies from that range."""
        return np.maximum(np.maximum(self.actual - self.high, self.low - self.actual), 0.0)

    @property
    def outside(self) -> Flags:
        return ~(self.gap <= self.width + _ROUNDING)

    @property
    def passed(self) -> bool:
        return not self.outside.any()

    @property
    def worst(self) -> tuple[int, int]:
        """The row and column of the largest gap or, where there is none, difference."""
        size = self.gap if self.gap.any() else np.abs(self.actual - self.reference)
        row, column = np.unravel_index(size.argmax(), size.shape)
        return int(row), int(column)


def compare(reference: Trace, actual: Trace, bands: Bands) -> list[Match]:
    """Compare at every instant that both have, so that no value is an interpolation."""
    time_s = np.intersect1d(reference.time_s, actual.time_s)
    if len(time_s) < 2 or time_s[-1] != actual.end_s:
        raise RunError(f"The reference has no row at {actual.end_s:.10g} s, where the run ends.")
    keys = [key for key in bands.widths if key in reference.signals and key in actual.signals]
    if not UNITS.keys() & keys:
        raise InputError(
            f"The reference has only {', '.join(k for k in UNITS if k in reference.signals)}, and "
            "the FMU has no such output. Save air, suction or power in the reference too."
        )
    theirs, ours = reference.at(time_s), actual.at(time_s)
    matches = []
    for key in keys:
        # A run takes no action at its last instant, though the reference may.
        rows = slice(-1 if key in (*ACTIONS, "power") else None)
        low, high = envelope(reference, key, time_s[rows], bands.time_s)
        expected, found = theirs.signals[key][rows], ours.signals[key][rows]
        width = bands.widths[key].around(expected)
        matches.append(Match(key, time_s[rows], expected, found, low, high, width))
    return matches


def envelope(trace: Trace, key: str, time_s: Floats, reach_s: float) -> tuple[Floats, Floats]:
    """The least and the greatest value within `reach_s` of each of these instants of the trace."""
    times, values = trace.time_s, trace.signals[key]
    starts, ends = np.maximum(time_s - reach_s, 0), np.minimum(time_s + reach_s, trace.end_s)
    spans = np.column_stack([times.searchsorted(starts), times.searchsorted(ends, side="right")])
    padded = np.vstack([values, values[-1:]])  # reduceat takes no index past the end.

    def between_rows(at_s: Floats) -> Floats:
        before = trace.rows_at(at_s)
        if key in ACTIONS:
            return values[before]
        length_s = np.append(np.diff(times), np.inf)[before]
        share = ((at_s - times[before]) / length_s)[:, None]
        return values[before] + share * (padded[before + 1] - values[before])  # type: ignore[no-any-return]

    edges = between_rows(starts), between_rows(ends)
    low, high = (
        extreme.reduce([extreme.reduceat(padded, spans.ravel())[::2], *edges])
        for extreme in (np.minimum, np.maximum)
    )
    return low, high
