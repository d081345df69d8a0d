"""What coldloop needs from a library that loads FMUs. FMPy and PyFMI each provide it."""

import re
import sys
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from cosim.plant.unpacking.printable import printable
from cosim.plant.unpacking.variables import Variable
from optimizers.boundary.arrays import Floats

WARNING, DISCARD, ERROR, FATAL, PENDING = range(1, 6)
_STATUS = {DISCARD: "discard", ERROR: "error", FATAL: "fatal", PENDING: "pending"}
_ASKED_TO_END = "it asked to end the simulation"
_MOST_WARNINGS = 10


class FmuError(Exception):
    """The FMU refused a call. The message holds what it logged."""

    is_discard = False
    """Whether FMI lets the instance go on, with other values."""
    ended_s: float | None = None
    """The time at which it asked to end, if that is what happened."""


class Log:
    """Keeps an FMU's last warnings and errors, and shows its first warnings as they come."""

    def __init__(self) -> None:
        self.begin(())

    def begin(self, variables: Iterable[Variable]) -> None:
        """`variables` are those to name where a message has their references."""
        self._lines: deque[str] = deque(maxlen=4)
        self._warnings = 0
        self._names = {"": "#"}
        for variable in variables:  # As FMI 2 and FMI 3 write them.
            for kind in (variable.type[0].lower(), ""):
                self._names[f"{kind}{variable.reference}"] = variable.name

    def write(self, status: int, message: str) -> None:
        named = re.sub(
            r"#(|[ribs]?\d+)#", lambda found: self._names.get(found[1], found[0]), message
        )
        if not (line := printable(named, 1000)) or line in self._lines:
            return
        self._lines.append(line)
        if status == WARNING and self._warnings < _MOST_WARNINGS:
            self._warnings += 1
            last = " (No more are shown.)" if self._warnings == _MOST_WARNINGS else ""
            print(f"The FMU warns: {line}{last}", file=sys.stderr, flush=True)

    def failure(self, what: str) -> FmuError:
        return FmuError("".join([what, *(f"\n  It logged: {line}" for line in self._lines)]))

    def refusal(self, function: str, status: int) -> FmuError:
        error = self.failure(f"{function} returned {_STATUS.get(status, status)}")
        error.is_discard = status == DISCARD
        return error

    def ended(self, time_s: float) -> FmuError:
        error = self.failure(_ASKED_TO_END)
        error.ended_s = time_s
        return error


class Group(NamedTuple):
    """The variables of one type, which one FMI call sets or gets."""

    type: str
    references: list[int]
    places: Any
    """Where their values lie among those of all the variables."""
    size: int


def by_type(variables: Sequence[Variable]) -> list[Group]:
    types = np.repeat([v.type for v in variables], [v.size for v in variables])
    groups = []
    for kind in dict.fromkeys(variable.type for variable in variables):
        references = [variable.reference for variable in variables if variable.type == kind]
        places = np.flatnonzero(types == kind)
        everything = len(places) == len(types)
        groups.append(Group(kind, references, ... if everything else places, len(places)))
    return groups


class Instance(Protocol):
    """One instantiated FMU. Values are those of the given variables, end to end, as floats."""

    log: Log

    def setter(self, variables: Sequence[Variable]) -> Callable[[Floats], None]: ...

    def getter(self, variables: Sequence[Variable]) -> Callable[[], Floats]:
        """The array that the getter returns may be reused by its next call."""

    def set_text(self, variable: Variable, text: str) -> None: ...

    def get_text(self, variable: Variable) -> str: ...

    def enter_initialisation(
        self, start_s: float, stop_s: float | None, tolerance: float | None
    ) -> None: ...

    def exit_initialisation(self) -> None: ...

    def close(self) -> None: ...

    def do_step(self, time_s: float, step_s: float) -> float | None:
        """Co-Simulation only. Returns the time at which it stopped for an event, if it did."""

    def enter_step_mode(self) -> None:
        """FMI 3 Co-Simulation only. The rest is for Model Exchange, with CVode's C arrays."""

    def set_time(self, time_s: float) -> None: ...

    def get_states(self, values: Any, count: int) -> None: ...

    def set_states(self, values: Any, count: int) -> None: ...

    def get_derivatives(self, values: Any, count: int) -> None: ...

    def get_nominals(self, values: Any, count: int) -> None: ...

    def get_indicators(self, values: Any, count: int) -> None: ...

    def enter_event_mode(self) -> None: ...

    def update_discrete_states(self) -> tuple[bool, bool, float]:
        """Whether to call again, whether to end, and the next time event or infinity."""

    def enter_continuous_mode(self) -> None: ...

    def completed_step(self) -> tuple[bool, bool]:
        """Whether the FMU asks for an event, and whether it asks to end."""
