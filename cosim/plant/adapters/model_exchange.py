"""Integrates a Model Exchange instance with FMPy's CVode, and handles its events."""

import math
from collections.abc import Callable
from typing import Any

from fmpy.sundials import CVodeSolver

from cosim.plant.adapters.instance import ASKED_TO_END, FmuError, Instance

_TOLERANCE = 1e-9
_SAME_INSTANT_S = 1e-7
_MOST_EVENTS_A_STEP = 10_000
_MOST_EVENT_ITERATIONS = 1000
_MOST_REFUSALS = 20
_STUCK_S = 1e-8
_TOO_MUCH_WORK = -1


class ModelExchange:
    """Steps an instance that has just been initialised, and so is in event mode."""

    def __init__(self, instance: Instance, states: int, indicators: int, step_s: float) -> None:
        self._instance, self._time_s = instance, 0.0
        self._next_event_s = self._leave_event_mode()
        self._solver = _Solver(
            nx=states,
            nz=indicators,
            get_x=instance.get_states,
            set_x=instance.set_states,
            get_dx=instance.get_derivatives,
            get_z=instance.get_indicators,
            get_nominals=instance.get_nominals,
            set_time=instance.set_time,
            input=_HeldInputs(),
            startTime=0.0,
            maxStep=step_s,  # Else it looks far ahead, under inputs that will not hold that long.
            relativeTolerance=_TOLERANCE,
            maxNumSteps=500,
        )

    def event(self, change: Callable[[], None] = lambda: None) -> None:
        """Make `change` in event mode, the only one in which discrete inputs take effect."""
        self._instance.enter_event_mode()
        change()
        self._next_event_s = self._leave_event_mode()
        self._solver.reset(self._time_s)

    def do_step(self, time_s: float, step_s: float) -> None:
        end_s = time_s + step_s
        for _ in range(_MOST_EVENTS_A_STEP):
            target_s, crossed = min(end_s, self._next_event_s), False
            if target_s - self._time_s > _SAME_INSTANT_S:
                crossed, target_s = self._solver.advance(self._time_s, target_s)
            self._time_s = max(target_s, self._time_s)
            self._instance.set_time(self._time_s)
            asked, end = self._instance.completed_step()
            if end:
                raise self._instance.log.failure(ASKED_TO_END)
            if crossed or asked or self._time_s >= self._next_event_s:
                self.event()
            if self._time_s >= end_s:
                return
        raise FmuError(f"it raised over {_MOST_EVENTS_A_STEP:,} events in one step (chattering)")

    def _leave_event_mode(self) -> float:
        """Settle the discrete states, and return the time of the next time event."""
        for _ in range(_MOST_EVENT_ITERATIONS):
            again, end, next_s = self._instance.update_discrete_states()
            if end:
                raise self._instance.log.failure(ASKED_TO_END)
            if not again:
                self._instance.enter_continuous_mode()
                # Some FMUs go on naming the event that they have just had.
                return next_s if next_s > self._time_s else math.inf
        raise self._instance.log.failure("its event iteration does not settle")


class _HeldInputs:
    def apply(self, time_s: float) -> None:
        """CVodeSolver calls this to interpolate inputs. Ours are held between events."""


class _Solver(CVodeSolver):  # type: ignore[misc]
    """An exception cannot pass through CVode's C code, so a refusal is kept and raised after."""

    def advance(self, time_s: float, target_s: float) -> tuple[bool, float]:
        """Whether an event indicator crossed zero, and the time reached."""
        self._refusals: list[BaseException] = []
        self._tried_s = before_s = time_s
        while True:
            try:
                crossed, _, reached_s = self.step(time_s, target_s)
            except RuntimeError:
                code, _, _, cause = self.error_info
            else:
                return bool(crossed), float(reached_s)
            # CVode pauses after a batch of steps. It goes on only if they got somewhere.
            if code != _TOO_MUCH_WORK or self._tried_s - before_s < _STUCK_S:
                failure = FmuError(f"CVode cannot integrate it. {cause}")
                raise self._refusals[0] if self._refusals else failure
            before_s = self._tried_s

    def f(self, *arguments: Any) -> int:
        self._tried_s = arguments[0]
        return self._guarded(super().f, arguments)

    def g(self, *arguments: Any) -> int:
        return self._guarded(super().g, arguments)

    def _guarded(self, callback: Callable[..., int], arguments: tuple[Any, ...]) -> int:
        """On 1, CVode tries a shorter step. On -1, it gives up."""
        try:
            return callback(*arguments)
        except FmuError as error:
            self._refusals.append(error)
            return 1 if len(self._refusals) < _MOST_REFUSALS else -1
        except KeyboardInterrupt as interrupt:
            self._refusals = [interrupt]
            return -1
