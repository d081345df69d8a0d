"""Recorded actions, played back as a controller that ignores what it measures."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cosim.errors import InputError
from cosim.loop.actions import CONDENSING_DEGC, FRACTION_DIGITS, Levels
from cosim.loop.timeline import TICKS_PER_S
from cosim.scenario.groups import Group
from optimizers import Action, Measurement
from optimizers.boundary.arrays import Floats

MODULATED = "modulated"
"""A column of ones that allows fractions. Without it, one is taken for a slip."""
_COLUMN = re.compile(rf"time_s|{MODULATED}|(valve|compressor)_\d+", re.IGNORECASE)
_SET_POINT = re.compile(r"condensing_set(_\d+)?_degC", re.IGNORECASE)


@dataclass(frozen=True)
class Recording:
    """Row k applies from `times_s[k]` on. The last row only marks the end."""

    times_s: Floats
    valves: Levels
    compressors: Levels
    condensing_degC: Floats | None = None
    """A column for each group. NaN leaves the plant's own set point."""

    @property
    def modulates(self) -> bool:
        return bool(self.valves.dtype != bool)

    def of(self, group: Group, place: int) -> "Recording":
        """The part that belongs to the group at this place among the store's."""
        valves, rack = self.valves[:, group.case_places], self.compressors[:, group.rack_places]
        set_points = None if self.condensing_degC is None else self.condensing_degC[:, [place]]
        return Recording(self.times_s, valves, rack, set_points)

    def step(self, measured: Measurement) -> Action:
        row = self.times_s.searchsorted(measured.time_s + 0.5 / TICKS_PER_S, side="right") - 1
        if self.condensing_degC is None or math.isnan(degC := self.condensing_degC.item(row, 0)):
            return Action(self.valves[row], self.compressors[row])
        return Action(self.valves[row], self.compressors[row], condensing_degC=degC)


def group_columns(stem: str, unit: str, groups: int) -> list[str]:
    """The names in trajectory.csv of a signal that each group has."""
    numbers = [f"_{number}" for number in range(1, groups + 1)] if groups > 1 else [""]
    return [f"{stem}{number}_{unit}" for number in numbers]


def read_actions(path: Path, cases: int, compressors: int, groups: int = 1) -> Recording:
    """Read the times and the actions of a file in the form of trajectory.csv."""
    from cosim.files.columns import read_numbers  # The process that steps the FMU never reads one.

    def is_wanted(name: str) -> bool:
        return bool(_COLUMN.fullmatch(name) or _SET_POINT.fullmatch(name))

    table = read_numbers(path, "actions", is_wanted, lambda name: bool(_SET_POINT.fullmatch(name)))
    columns = {name.lower(): values for name, values in table.items()}
    modulates = bool(np.any(columns.pop(MODULATED, 0)))
    if "time_s" not in columns:
        raise InputError(f"{path} has no time_s column. Give a file in the form of trajectory.csv.")
    if len(columns) == 1:
        raise InputError(
            f"{path} has no valve or compressor column. A run with rows_s writes none, since it "
            "skips decisions: run it again without that key."
        )
    times = columns["time_s"]
    if len(times) < 2 or times[0] != 0:
        raise InputError(f"{path} needs a row at time_s 0 and a later one that marks the end.")
    if (late := np.flatnonzero(~(np.diff(times) > 0))).size or not np.isfinite(times[-1]):
        row = late[0] if late.size else -2
        raise InputError(
            f"{path}: time_s goes from {times[row]:g} to {times[row + 1]:g}. "
            "Sort the rows by time, with one row for each instant."
        )

    def levels(kind: str, count: int, key: str) -> Levels:
        names = [f"{kind}_{i}" for i in range(1, count + 1)]
        given = [name for name in columns if name.startswith(kind)]
        if set(given) != set(names):
            odd = sorted(set(given) ^ set(names), key=lambda name: (len(name), name))[0]
            raise InputError(
                f"{path} has {len(given)} {kind} columns, and the store needs {kind}_1 to "
                f"{names[-1]} ({odd} is {'extra' if odd in given else 'missing'}). "
                f"Mend the file, or set {key}."
            )
        values = np.column_stack([columns[name] for name in names])
        is_sound = (values >= 0) & (values <= 1) if modulates else (values == 0) | (values == 1)
        for row, column in np.argwhere(~is_sound)[:1]:
            remedy = f"0 or 1, or allow fractions with a column `{MODULATED}` of ones"
            raise InputError(
                f"{path}: {names[column]} is {values[row, column]:g} at {times[row]:g} s. "
                f"Make it {'a number from 0 to 1' if modulates else remedy}."
            )
        return values.astype(float).round(FRACTION_DIGITS) if modulates else values.astype(bool)

    valves = levels("valve", cases, "store.cases")
    rack = levels("compressor", compressors, "store.compressors")
    return Recording(times, valves, rack, _set_points(path, columns, groups))


def _set_points(path: Path, columns: dict[str, Floats], groups: int) -> Floats | None:
    names = group_columns("condensing_set", "degC", groups)
    if not (given := set(filter(_SET_POINT.fullmatch, columns))):
        return None
    if given != set(map(str.lower, names)):
        raise InputError(
            f"{path} has {len(given)} condensing set points. Give the columns {', '.join(names)}, "
            "or none."
        )
    values, (low, high) = np.column_stack([columns[n.lower()] for n in names]), CONDENSING_DEGC
    for row, column in np.argwhere((values < low) | (values > high))[:1]:
        raise InputError(
            f"{path}: {names[column]} is {values[row, column]:g} at {columns['time_s'][row]:g} s. "
            f"Give {low} to {high}, or leave it empty."
        )
    return values
