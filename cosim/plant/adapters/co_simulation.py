"""Steps a Co-Simulation instance, and changes its inputs.

FMI forbids reading an output after setting an input, until a step has been taken. So the outputs
under new inputs can be had at once only in FMI 3's event mode, or after a step that takes no time.
"""

from collections.abc import Callable

from cosim.plant.adapters.event_mode import MOST_EVENTS_A_STEP, chattering, same_instant_s, settle
from cosim.plant.adapters.instance import Instance
from optimizers.boundary.arrays import Floats

_NO_TIME_S = 1e-30


class StepMode:
    """For an FMU that handles its own events."""

    def __init__(self, instance: Instance, read: Callable[[], Floats], is_ours: bool) -> None:
        """Only our own FMUs are known to come to no harm from a step that takes no time."""
        self.do_step: Callable[[float, float], object] = instance.do_step
        self._read = read if is_ours else None

    def change(self, time_s: float, write: Callable[[], None]) -> Floats | None:
        write()
        if self._read is None:
            return None
        self.do_step(time_s, _NO_TIME_S)
        return self._read()


class EventMode:
    """For an FMI 3 instance that stops at its events. It starts in event mode.

    Without this mode, Dymola's FMI 3 exports lose the first change of a discrete input.
    """

    def __init__(self, instance: Instance, read: Callable[[], Floats], time_s: float) -> None:
        self._instance, self._read = instance, read
        self._next_event_s = settle(instance, time_s)
        instance.enter_step_mode()

    def change(self, time_s: float, write: Callable[[], None] = lambda: None) -> Floats:
        self._instance.enter_event_mode()
        write()
        self._next_event_s = settle(self._instance, time_s)
        reading = self._read()
        self._instance.enter_step_mode()
        return reading

    def do_step(self, time_s: float, step_s: float) -> None:
        end_s = time_s + step_s
        margin_s = same_instant_s(end_s)
        for _ in range(MOST_EVENTS_A_STEP):
            # A time event that rounding puts just beside the end takes the end's place.
            if is_due := self._next_event_s <= end_s + margin_s:
                step_s = self._next_event_s - time_s
            stopped_s = self._instance.do_step(time_s, step_s)
            time_s = time_s + step_s if stopped_s is None else stopped_s
            if is_due or stopped_s is not None:
                self.change(time_s)
            if (step_s := end_s - time_s) <= margin_s:
                return
        raise chattering()
