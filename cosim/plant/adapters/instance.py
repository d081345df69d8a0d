"""What coldloop needs from a library that loads FMUs. FMPy and PyFMI each provide it."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from cosim.plant.unpacking.printable import printable
from cosim.plant.unpacking.variables import Variable
from optimizers.boundary.arrays import Floats

STATUS = {2: "discard", 3: "error", 4: "fatal", 5: "pending"}
ASKED_TO_END = "it asked to end the simulation"


class FmuError(Exception):
    """The FMU refused a call. The message holds what it logged."""


class Log:
    """The last warnings and errors of an FMU."""

    def __init__(self) -> None:
        self._lines: deque[str] = deque(maxlen=4)

    def write(self, message: str) -> None:
        if (line := printable(message)) and line not in self._lines:
            self._lines.append(line)

    def clear(self) -> None:
        self._lines.clear()

    def failure(self, what: str) -> FmuError:
        return FmuError("".join([what, *(f"\n  It logged: {line}" for line in self._lines)]))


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

    def initialise(self) -> None: ...

    def close(self) -> None: ...

    def do_step(self, time_s: float, step_s: float) -> None:
        """Co-Simulation only. The rest is for Model Exchange, with C arrays as CVode has them."""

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
