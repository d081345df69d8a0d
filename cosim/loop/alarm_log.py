"""A run's alarms, in memory of a fixed size that outlives the process which raised them."""

import json
from collections.abc import Iterable
from typing import Any

from optimizers import Alarm

MOST_ALARMS, BYTES = 1000, 2**18
_RAISED, _USED, _HEADER_BYTES = 0, 1, 16


class AlarmLog:
    """It counts every alarm, and keeps the first ones."""

    def __init__(self, memory: memoryview) -> None:
        self._header, self._lines = memory[:_HEADER_BYTES].cast("q"), memory[_HEADER_BYTES:]

    def unmap(self) -> None:
        self._header = memoryview(bytearray(self._header)).cast("q")
        self._lines = memoryview(bytearray(self._lines))

    def write(self, time_s: float, alarms: Iterable[tuple[Alarm, str | None]]) -> None:
        """Each comes with the name of its group, in a store of several."""
        header = self._header
        for (kind, text, case), group in alarms:
            header[_RAISED] += 1
            if header[_RAISED] <= MOST_ALARMS:
                entry = {"time_s": time_s, "case": case, "kind": kind, "text": text}
                entry |= {"group": group} if group else {}
                line, used = f"{json.dumps(entry, ensure_ascii=False)}\n".encode(), header[_USED]
                if used + len(line) <= len(self._lines):
                    self._lines[used : used + len(line)] = line
                    header[_USED] = used + len(line)

    @property
    def count(self) -> int:
        return self._header[_RAISED]

    def result(self) -> dict[str, Any]:
        lines = bytes(self._lines[: self._header[_USED]]).splitlines()
        return {"alarm_count": self.count, "alarms": list(map(json.loads, lines))}
