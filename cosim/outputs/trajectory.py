"""Streams trajectory.csv and decisions.csv to disk, in whole rows."""

import os
from pathlib import Path

import numpy as np

from cosim.files.folder import DECISIONS, TRAJECTORY
from cosim.loop.actions import FRACTION_DIGITS, Levels
from cosim.loop.playback import MODULATED, group_columns
from cosim.loop.tape import Layout
from cosim.outputs.steps import Steps
from cosim.plant.matching.wiring import Bundle
from optimizers import Diagnostics
from optimizers.boundary.arrays import Floats, Indices

_PER_CASE = {"air": "degC", "food": "degC", "wall": "degC", "refrigerant": "kg"}
# These follow the energy, where the plant has them.
_PER_GROUP = {
    "group_power": ("rack", "kW"),
    "condensing": ("condensing", "degC"),
    "discharge": ("discharge", "bar"),
    "outdoor": ("outdoor", "degC"),
}


class TrajectoryWriter:
    def __init__(
        self,
        folder: Path,
        layout: Layout,
        outputs: Bundle,
        every_s: float | None = None,
        modulates: bool = False,
    ) -> None:
        """With `every_s`, only the first decision in each span of that length gets a row.

        The actions are then left out, since they would not hold until the next row.
        """
        self._folder, self._every_s, self._span = folder, every_s, -1.0
        sizes = {key: span.stop - span.start for key, span in outputs.spans.items()}
        self._signals = [key for key in _PER_CASE if key in sizes]
        self._further = [key for key in _PER_GROUP if key in sizes]
        cases = range(1, layout.cases + 1)
        actions = [f"valve_{i}" for i in cases]
        actions += [f"compressor_{j}" for j in range(1, layout.compressors + 1)]
        states = [f"{key}_{i}_{_PER_CASE[key]}" for key in self._signals for i in cases]
        states += [*group_columns("suction", "bar", sizes["suction"]), "power_kW"]
        further = [n for key in self._further for n in group_columns(*_PER_GROUP[key], sizes[key])]
        if layout.set_points and not every_s:
            further += group_columns("condensing_set", "degC", layout.set_points)
        defrosts = [f"defrosting_{i}" for i in cases if "defrosting" in sizes]
        header = ["time_s", *(() if every_s else actions), *states, "energy_kWh", *further]
        marks = [MODULATED] if modulates and not every_s else []
        self._format = "%.15g%s" + ",%.8g" * len(states) + ",%.10g" + ",%.8g" * len(further)
        self._format += "%s" + ",1" * len(marks) + "\n"
        self._last: Steps | None = None
        self._set_degC = np.full((1, layout.set_points), np.nan)
        _append(folder / TRAJECTORY, ",".join(header + defrosts + marks) + "\n")

    def add(self, steps: Steps) -> None:
        rows = np.flatnonzero(steps.decided)
        if self._every_s and len(rows):
            spans = (steps.time_s[rows] + 1e-7) // self._every_s
            rows, self._span = rows[np.diff(spans, prepend=self._span) > 0], spans[-1]
        self._last = None  # If this write fails, no closing row follows it.
        self._write(steps, rows, steps.power_kW[rows], steps.condensing_set_degC[rows])
        self._last = steps
        if len(rows):
            self._set_degC = steps.condensing_set_degC[rows[-1:]]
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
            self._write(steps, last, steps.states["power"][last, 0], self._set_degC)

    def _write(self, steps: Steps, instants: Indices, power: Floats, set_degC: Floats) -> None:
        states = [steps.states[key][instants] for key in (*self._signals, "suction")]
        further = [steps.states[key][instants] for key in self._further]
        actions = np.hstack([steps.valves[instants], steps.compressors[instants]])
        defrosts = none = actions[:, :0]
        if "defrosting" in steps.states:
            defrosts = steps.states["defrosting"][instants] > 0.5
        further += [] if self._every_s else [set_degC]
        rows = zip(
            steps.time_s[instants].tolist(),
            _as_text(none if self._every_s else actions),
            np.column_stack([*states, power, steps.energy_kWh[instants], *further]).tolist(),
            _as_text(defrosts),
            strict=True,
        )
        text = "".join([self._format % (time, on, *values, end) for time, on, values, end in rows])
        _append(self._folder / TRAJECTORY, text)


def _as_text(flags: Levels) -> list[str]:
    """Each row as ",0,1...", which for true flags needs no formatting one by one."""
    if not flags.size:
        return [""] * len(flags)
    if flags.dtype != bool:
        row_format = f",%.{FRACTION_DIGITS}g" * flags.shape[1]
        return [row_format % tuple(row) for row in flags.tolist()]
    characters = np.full((len(flags), 2 * flags.shape[1]), ord(","), dtype=np.uint8)
    characters[:, 1::2] = flags + ord("0")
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
