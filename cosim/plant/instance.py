"""What coldloop needs from a library that loads FMUs. FMPy and PyFMI each provide it."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from cosim.plant.variables import Variable
from optimizers.arrays import Floats


class FmuError(Exception):
    """The FMU refused a call. The message holds what it logged."""


class Instance(Protocol):
    """One instantiated FMU. Values are those of the given variables, end to end, as floats."""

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

    def leave_event_mode(self) -> float:
        """Settle the discrete states, and return the time of the next time event, or infinity."""

    def completed_step(self) -> bool:
        """Whether the FMU asks for an event."""
