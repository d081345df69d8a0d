"""Integrates a Model Exchange instance with FMPy's CVode, and handles its events."""

from collections.abc import Callable
from ctypes import byref, c_double, c_void_p
from typing import Any

from fmpy.sundials import CVodeSolver, cvode
from fmpy.sundials.libraries import sundials_core, sundials_cvode

from cosim.plant.adapters.event_mode import MOST_EVENTS_A_STEP, chattering, same_instant_s, settle
from cosim.plant.adapters.experiment import Experiment, made_by
from cosim.plant.adapters.instance import FmuError, Instance
from optimizers.boundary.arrays import Floats

_TOLERANCE = 1e-9
_MOST_REFUSALS = 20
_BATCH, _STUCK_S = 500, 1e-8
_PAUSED = -1  # CV_TOO_MUCH_WORK, after as many steps as were allowed.
_NEVER_S = 1e300
_BELOW_ZERO = -1e-100


class ModelExchange:
    """Steps an instance that has just been initialised, and so is in event mode."""

    def __init__(
        self,
        instance: Instance,
        read: Callable[[], Floats],
        description: Any,
        experiment: Experiment,
        stop_s: float | None,
    ) -> None:
        self._instance, self._read, self._time_s = instance, read, experiment.start_s
        self._stop_s = _NEVER_S if stop_s is None else stop_s
        self._leave_event_mode()
        self._solver = _Solver(instance, description, experiment)
        self._solver.restart(self._time_s, min(self._next_event_s, self._stop_s))

    def change(self, time_s: float, write: Callable[[], None]) -> Floats:
        """Event mode is the only one in which discrete inputs take effect."""
        self._event(write)
        return self._read()

    def do_step(self, time_s: float, step_s: float) -> None:
        end_s, events = time_s + step_s, 0
        margin_s = same_instant_s(end_s)
        while self._time_s < end_s:
            target_s, crossed = min(end_s, self._next_event_s), False
            if target_s - self._time_s > margin_s:
                crossed, target_s = self._solver.advance(target_s)
            self._time_s = max(target_s, self._time_s)
            self._instance.set_time(self._time_s)
            asked, end = self._instance.completed_step()
            if end:
                raise self._instance.log.ended(self._time_s)
            if crossed or asked or self._time_s >= self._next_event_s:
                if (events := events + 1) > MOST_EVENTS_A_STEP:
                    raise chattering()
                self._event()

    def _event(self, write: Callable[[], None] = lambda: None) -> None:
        self._instance.enter_event_mode()
        write()
        self._leave_event_mode()
        self._solver.restart(self._time_s, min(self._next_event_s, self._stop_s))

    def _leave_event_mode(self) -> None:
        self._next_event_s = settle(self._instance, self._time_s)
        self._instance.enter_continuous_mode()


class _HeldInputs:
    def apply(self, time_s: float) -> None:
        """CVodeSolver calls this to interpolate inputs. Ours are held between events."""


class _Solver(CVodeSolver):  # type: ignore[misc]
    """An exception cannot pass through CVode's C code, so a refusal is kept and raised after."""

    def __init__(self, instance: Instance, description: Any, experiment: Experiment) -> None:
        # An FMU that keeps a history, as for a delay, must hear of each step.
        self._batch = 1 if description.modelExchange.needsCompletedIntegratorStep else _BATCH
        # OpenModelica says "error" where FMI has "discard", and can go on after it.
        self._survives_errors = made_by("OpenModelica", description)
        self._reached = c_double()
        self._refusals: list[BaseException] = []
        super().__init__(
            nx=description.numberOfContinuousStates,
            nz=description.numberOfEventIndicators,
            get_x=instance.get_states,
            set_x=instance.set_states,
            get_dx=instance.get_derivatives,
            get_z=instance.get_indicators,
            get_nominals=instance.get_nominals,
            set_time=instance.set_time,
            input=_HeldInputs(),
            startTime=experiment.start_s,
            # Else it looks far ahead, under inputs that will not hold that long.
            maxStep=experiment.step_s,
            relativeTolerance=experiment.tolerance or _TOLERANCE,
            maxNumSteps=self._batch,
        )
        # SUNDIALS would print each pause as an error.
        sundials_core.SUNContext_ClearErrHandlers(self.sunctx)
        sundials_core.SUNContext_PushErrHandler(self.sunctx, self.ehfun_, None)

    def restart(self, time_s: float, bound_s: float) -> None:
        """Start again from the FMU's states. It will not be evaluated beyond `bound_s`."""
        self.reset(time_s)
        cvode.CVodeSVtolerances(self.cvode_mem, self.reltol, self.abstol)  # It keeps a copy.
        sundials_cvode.CVodeSetStopTime(c_void_p(self.cvode_mem), c_double(bound_s))
        self._taken, self._before_s = 0, time_s

    def advance(self, target_s: float) -> tuple[bool, float]:
        """Take a batch of steps. Returns whether an indicator crossed, and the time reached."""
        flag = cvode.CVode(self.cvode_mem, target_s, self.x, byref(self._reached), cvode.CV_NORMAL)
        reached_s, is_stuck = self._reached.value, False
        self._taken += self._batch
        if flag >= 0 or self._taken >= _BATCH:
            is_stuck = flag < 0 and reached_s - self._before_s < _STUCK_S
            self._taken, self._before_s = 0, reached_s
        if flag < _PAUSED or is_stuck:
            cause = "It makes no headway." if is_stuck else self.error_info[-1]
            failure = FmuError(f"CVode cannot integrate it. {cause}")
            raise self._refusals[0] if self._refusals else failure
        if flag >= 0:
            self._refusals.clear()
        if not self.discrete:
            self.set_x(self.px, self.nx)
        return flag == cvode.CV_ROOT_RETURN, reached_s

    def f(self, *arguments: Any) -> int:
        return self._guarded(super().f, arguments)

    def g(self, *arguments: Any) -> int:
        """FMI counts an indicator of exactly 0 as below zero. CVode would ignore it."""
        status, indicators = self._guarded(super().g, arguments), arguments[2]
        if 0 in (values := indicators[: self.nz]):
            for at, value in enumerate(values):
                indicators[at] = value or _BELOW_ZERO
        return status

    def _guarded(self, callback: Callable[..., int], arguments: tuple[Any, ...]) -> int:
        """On 1, CVode tries a shorter step. On -1, it gives up."""
        try:
            return callback(*arguments)
        except FmuError as error:
            if not (error.is_discard or self._survives_errors):
                self._refusals = [error]
                return -1
            self._refusals.append(error)
            return 1 if len(self._refusals) < _MOST_REFUSALS else -1
        except KeyboardInterrupt as interrupt:
            self._refusals = [interrupt]
            return -1
