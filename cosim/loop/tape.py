"""The block of memory on which the master writes every plant step.

It can lie in a file that two processes map. The one that steps the FMU only ever writes here, so
when it crashes or hangs the other still has every row, and knows what it was doing.
"""

import mmap
from collections.abc import Callable
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cosim.loop import alarm_log
from cosim.loop.actions import Levels
from optimizers import Diagnostics
from optimizers.boundary.arrays import Floats

_BLOCK_BYTES, _MOST_ROWS, _FEWEST_ROWS = 4 * 2**20, 4096, 16
_USED, _ACTIVITY, _MODULATES, _FORESEES, _HEADER = range(5)

# The columns of a row. The time and the outputs are the state; the rest is filled by a decision.
TIME, DECIDED, DECISION_MS, POWER_AFTER = range(4)
NOTES = slice(4, 4 + len(Diagnostics._fields))
SWITCHED, MODULATED = 1, 2
"""What DECIDED holds in a row with a decision."""
_NO_NOTES = Diagnostics()


class Activity(IntEnum):
    STARTING = 0
    PLANT = 1
    CONTROLLER = 2


class Layout(NamedTuple):
    cases: int
    compressors: int
    readings: int
    set_points: int = 0

    @property
    def valves(self) -> slice:
        return slice(NOTES.stop, NOTES.stop + self.cases)

    @property
    def rack(self) -> slice:
        return slice(self.valves.stop, self.valves.stop + self.compressors)

    @property
    def condensing(self) -> slice:
        return slice(self.rack.stop, self.rack.stop + self.set_points)

    @property
    def outputs(self) -> slice:
        return slice(self.condensing.stop, self.condensing.stop + self.readings)


class Tape:
    """`when_full` must lead to a call of `take`, from this process or the other."""

    def __init__(
        self,
        layout: Layout,
        file: Path | None = None,
        when_full: Callable[[], object] = lambda: None,
    ) -> None:
        width = layout.outputs.stop
        self._capacity = min(max(_BLOCK_BYTES // (8 * width), _FEWEST_ROWS), _MOST_ROWS)
        size = 8 * (_HEADER + self._capacity * width) + alarm_log.BYTES
        if file is None:
            memory = mmap.mmap(-1, size)
        else:
            if not file.exists():
                file.write_bytes(bytes(size))  # Not sparse: a full disk must show here, not later.
            with file.open("r+b") as handle:
                memory = mmap.mmap(handle.fileno(), size)
        self._layout = layout
        self._lie_in(memory)
        self.alarms = alarm_log.AlarmLog(memoryview(memory)[-alarm_log.BYTES :])
        self._valves, self._rack, self._condensing = layout.valves, layout.rack, layout.condensing
        self.when_full, self._mark = when_full, SWITCHED

    def unmap(self) -> None:
        """Let go of the file, and keep what is on the tape."""
        self._lie_in(bytearray(self._memory))
        self.alarms.unmap()

    def _lie_in(self, memory: mmap.mmap | bytearray) -> None:
        self._memory, view = memory, memoryview(memory)[: -alarm_log.BYTES]
        self._header = view[: 8 * _HEADER].cast("q")
        self._rows = np.frombuffer(view[8 * _HEADER :]).reshape(self._capacity, -1)
        self._times, self._outputs = self._rows[:, TIME], self._rows[:, self._layout.outputs]

    @property
    def activity(self) -> Activity:
        return Activity(self._header[_ACTIVITY])

    @activity.setter
    def activity(self, activity: Activity) -> None:
        self._header[_ACTIVITY] = activity

    def declare(self, modulates: bool, foresees: bool) -> None:
        """What kind of controller this is. Only the process that makes it can tell."""
        self._header[_MODULATES], self._header[_FORESEES] = modulates, foresees
        self._mark = MODULATED if modulates else SWITCHED

    @property
    def traits(self) -> dict[str, bool]:
        """Those that were declared true, as kpis.json has them."""
        places = {"modulates": _MODULATES, "foresees": _FORESEES}
        return {trait: True for trait, place in places.items() if self._header[place]}

    @property
    def time_s(self) -> float:
        """The time of the last state."""
        return float(self._times[max(self._header[_USED] - 1, 0)])

    def write_state(self, time_s: float, reading: Floats) -> None:
        if self._header[_USED] == self._capacity:
            self.when_full()
        row = self._header[_USED]
        self._times[row] = time_s
        self._outputs[row] = reading
        self._header[_USED] = row + 1

    def write_decision(
        self,
        valves: Levels,
        rack: Levels,
        notes: Diagnostics | None,
        ms: float,
        power_after: float,
        condensing_degC: Floats | None = None,
    ) -> None:
        """Add what is on from the last state on. `power_after` is in the FMU's unit.

        `ms` is NaN where a fault made the change, between two decisions.
        """
        row = self._rows[self._header[_USED] - 1]
        row[self._valves], row[self._rack] = valves, rack
        if condensing_degC is not None:
            row[self._condensing] = condensing_degC
        row[DECISION_MS : NOTES.stop] = (ms, power_after, *(notes or _NO_NOTES))
        row[DECIDED] = self._mark

    def take(self) -> Floats:
        """The rows so far. The last one stays, to open the next block. The writer must be idle."""
        used = self._header[_USED]
        block = self._rows[:used].copy()
        if used:
            self._rows[0] = block[-1]
            self._rows[1:used, DECIDED] = 0
            self._header[_USED] = 1
        return block
