"""Recorded actions, played back as a controller that ignores what it measures."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cosim.errors import InputError
from cosim.loop.timeline import TICKS_PER_S
from optimizers import Action, Measurement
from optimizers.boundary.arrays import Flags, Floats

_COLUMN = re.compile(r"time_s|(valve|compressor)_\d+", re.IGNORECASE)


@dataclass(frozen=True)
class Recording:
    """Row k applies from `times_s[k]` on. The last row only marks the end."""

    times_s: Floats
    valves: Flags
    compressors: Flags

    def step(self, measured: Measurement) -> Action:
        row = self.times_s.searchsorted(measured.time_s + 0.5 / TICKS_PER_S, side="right") - 1
        return Action(self.valves[row], self.compressors[row])


def read_actions(path: Path, cases: int, compressors: int) -> Recording:
    """Read the time, valve and compressor columns of a file in the form of trajectory.csv."""
    from cosim.files.columns import read_numbers  # The process that steps the FMU never reads one.

    table = read_numbers(path, "actions", lambda name: bool(_COLUMN.fullmatch(name)))
    columns = {name.lower(): values for name, values in table.items()}
    if "time_s" not in columns:
        raise InputError(f"{path} has no time_s column. Give a file in the form of trajectory.csv.")
    times = columns["time_s"]
    if len(times) < 2 or times[0] != 0:
        raise InputError(f"{path} needs a row at time_s 0 and a later one that marks the end.")
    if (late := np.flatnonzero(~(np.diff(times) > 0))).size or not np.isfinite(times[-1]):
        row = late[0] if late.size else -2
        raise InputError(
            f"{path}: time_s goes from {times[row]:g} to {times[row + 1]:g}. "
            "Sort the rows by time, with one row for each instant."
        )

    def flags(kind: str, count: int, key: str) -> Flags:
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
        for row, column in np.argwhere((values != 0) & (values != 1))[:1]:
            raise InputError(
                f"{path}: {names[column]} is {values[row, column]:g} at {times[row]:g} s. "
                "Make it 0 or 1."
            )
        return values.astype(bool)

    valves = flags("valve", cases, "store.cases")
    return Recording(times, valves, flags("compressor", compressors, "store.compressors"))
