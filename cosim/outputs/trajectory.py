"""Streams trajectory.csv and decisions.csv to disk, in whole rows."""

import os
from pathlib import Path

import numpy as np

from cosim.files.folder import DECISIONS, TRAJECTORY
from cosim.loop.tape import Layout
from cosim.outputs.steps import Steps
from cosim.plant.matching.wiring import Bundle
from optimizers import Diagnostics
from optimizers.boundary.arrays import Flags, Floats, Indices

_PER_CASE = {"air": "degC", "food": "degC", "wall": "degC", "refrigerant": "kg"}


class TrajectoryWriter:
    def __init__(self, folder: Path, layout: Layout, outputs: Bundle) -> None:
        self._folder = folder
        self._signals = [key for key in _PER_CASE if key in outputs.spans]
        cases = range(1, layout.cases + 1)
        states = [f"{key}_{i}_{_PER_CASE[key]}" for key in self._signals for i in cases]
        header = [
            "time_s",
            *(f"valve_{i}" for i in cases),
            *(f"compressor_{j}" for j in range(1, layout.compressors + 1)),
            *states,
            *("suction_bar", "power_kW", "energy_kWh"),
        ]
        self._format = "%.15g,%s" + "%.8g," * (len(states) + 2) + "%.10g\n"
        self._last: Steps | None = None
        _append(folder / TRAJECTORY, ",".join(header) + "\n")

    def add(self, steps: Steps) -> None:
        rows = np.flatnonzero(steps.decided)
        self._last = None  # If this write fails, no closing row follows it.
        self._write(steps, rows, steps.power_kW[rows])
        self._last = steps
        notes = np.column_stack([steps.time_s[rows], steps.notes[rows]])
        notes = notes[
            np.nan_to_num(notes[:, 1:3]).any(axis=1) | np.isfinite(notes[:, 3:]).any(axis=1)
        ]
        if len(notes):
            path = self._folder / DECISIONS
            header = "" if path.exists() else ",".join(["time_s", *Diagnostics._fields]) + "\n"
            row_format = "%.15g" + ",%.6g" * len(Diagnostics._fields) + "\n"
            text = "".join(row_format % tuple(row) for row in notes.tolist())
            _append(path, header + text.replace("nan", ""))

    def finish(self) -> None:
        """Add the last state reached, with the actions still in force."""
        steps, self._last = self._last, None
        if steps:
            last = np.array([-1])
            self._write(steps, last, steps.states["power"][last, 0])

    def _write(self, steps: Steps, instants: Indices, power: Floats) -> None:
        states = [steps.states[key][instants] for key in (*self._signals, "suction")]
        numbers = np.column_stack([*states, power, steps.energy_kWh[instants]]).tolist()
        flags = _as_text(np.hstack([steps.valves[instants], steps.compressors[instants]]))
        rows = zip(steps.time_s[instants].tolist(), flags, numbers, strict=True)
        text = "".join([self._format % (time, on, *values) for time, on, values in rows])
        _append(self._folder / TRAJECTORY, text)


def _as_text(flags: Flags) -> list[str]:
    """Each row as "0,1,...,", without formatting its numbers one by one."""
    characters = np.full((len(flags), 2 * flags.shape[1]), ord(","), dtype=np.uint8)
    characters[:, ::2] = flags + ord("0")
    return [row.tobytes().decode() for row in characters]


def _append(path: Path, text: str) -> None:
    """If the disk fills up, the file still ends with a whole row."""
    data = text.encode()
    with path.open("ab", buffering=0) as file:
        start, written = file.tell(), 0
        try:
            while written < len(data):
                written += file.write(memoryview(data)[written:])
        except OSError:
            os.ftruncate(file.fileno(), start + data.rfind(b"\n", 0, written) + 1)
            raise
