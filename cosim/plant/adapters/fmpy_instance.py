"""An FMI 2.0 or 3.0 instance through FMPy."""

import ctypes
import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import fmpy
import numpy as np
from fmpy import fmi2, fmi3
from fmpy.fmi1 import FMICallException

from cosim.errors import InputError
from cosim.plant.adapters.binary import identifier
from cosim.plant.adapters.event_mode import same_instant_s
from cosim.plant.adapters.experiment import Experiment, made_by
from cosim.plant.adapters.instance import DISCARD, PENDING, WARNING, Group, Log, by_type
from cosim.plant.unpacking.variables import Variable
from optimizers.boundary.arrays import Floats

_C_NAMES = {"Real": "double", "Float64": "double", "Float32": "float", "Integer": "int"}
# FMPy's proxy for formatted messages keeps one logger for the whole process, and so do we.
_LOG = Log()
_DO_STEP_STATUS, _LAST_SUCCESSFUL_TIME, _TERMINATED = 0, 2, 3  # Of fmi2StatusKind.


class FmpyInstance:
    log = _LOG

    def __init__(
        self, folder: Path, description: Any, experiment: Experiment, used: Sequence[Variable]
    ) -> None:
        _LOG.begin(used)
        self._is_2 = is_2 = description.fmiVersion[0] == "2"
        self._fmi = "fmi2" if is_2 else "fmi3"
        self._fmu = fmu = _instantiate(folder, description, experiment)
        self._quieten([category.name for category in description.logCategories])
        if not experiment.model_exchange:
            self.do_step = self._stepper_2() if is_2 else self._stepper_3(experiment)
            return
        self.set_time = self._native("SetTime")
        self.get_states = self._native("GetContinuousStates")
        self.set_states = self._native("SetContinuousStates")
        self.get_derivatives = self._native(f"Get{'' if is_2 else 'ContinuousState'}Derivatives")
        self.get_nominals = self._native("GetNominalsOfContinuousStates")
        self.get_indicators = self._native("GetEventIndicators")
        self.enter_continuous_mode = _checked(fmu.enterContinuousTimeMode)
        self.completed_step = _checked(fmu.completedIntegratorStep)

    def setter(self, variables: Sequence[Variable]) -> Callable[[Floats], None]:
        calls = [(*self._transfer("Set", group), group.places) for group in by_type(variables)]

        def write(values: Floats) -> None:
            for call, buffer, places in calls:
                buffer[:] = values[places] if buffer.dtype.kind == "f" else values[places].round()
                call()

        return write

    def getter(self, variables: Sequence[Variable]) -> Callable[[], Floats]:
        calls = [(*self._transfer("Get", group), group.places) for group in by_type(variables)]
        values = np.empty(sum(variable.size for variable in variables))

        def read() -> Floats:
            for call, buffer, places in calls:
                call()
                values[places] = buffer
            return values

        return read

    def set_text(self, variable: Variable, text: str) -> None:
        _checked(self._fmu.setString)([variable.reference], [text])

    def get_text(self, variable: Variable) -> str:
        (text,) = _checked(self._fmu.getString)([variable.reference])
        return text.decode(errors="replace") if isinstance(text, bytes) else text or ""

    def enter_initialisation(
        self, start_s: float, stop_s: float | None, tolerance: float | None
    ) -> None:
        experiment = {"tolerance": tolerance, "startTime": start_s, "stopTime": stop_s}
        if self._is_2:
            _checked(self._fmu.setupExperiment)(**experiment)
        _checked(self._fmu.enterInitializationMode)(**({} if self._is_2 else experiment))

    def exit_initialisation(self) -> None:
        _checked(self._fmu.exitInitializationMode)()

    def close(self) -> None:
        _checked(self._fmu.terminate)()
        self._fmu.freeInstance()

    def enter_event_mode(self) -> None:
        _checked(self._fmu.enterEventMode)()

    def enter_step_mode(self) -> None:
        _checked(self._fmu.enterStepMode)()

    def update_discrete_states(self) -> tuple[bool, bool, float]:
        update = self._fmu.newDiscreteStates if self._is_2 else self._fmu.updateDiscreteStates
        again, end, _, _, has_next, next_s = _checked(update)()
        return again, end, next_s if has_next else math.inf

    def _quieten(self, categories: list[str]) -> None:
        """Keep only warnings and errors of an FMU that may well log every call.

        One with no other category stays as it is: PythonFMU logs its exceptions under none.
        """
        wanted = [name for name in categories if str(name).startswith("logStatus")]
        if "logStatusError" in wanted and set(categories) - {*wanted, "logAll"}:
            choose = self._native("SetDebugLogging")
            choose(False, 0, None)
            choose(True, len(wanted), (ctypes.c_char_p * len(wanted))(*map(str.encode, wanted)))

    def _stepper_2(self) -> Callable[[float, float], float | None]:
        """As in `_transfer`, the arguments are converted once."""
        start, length = ctypes.c_double(), ctypes.c_double()
        component = ctypes.c_void_p(self._fmu.component)
        step = partial(self._fmu.dll["fmi2DoStep"], component, start, length, 1)

        def do_step(time_s: float, step_s: float) -> None:
            start.value, length.value = time_s, step_s
            if (status := step()) > WARNING:
                self._follow_up(status, time_s)

        return do_step

    def _follow_up(self, status: int, time_s: float) -> None:
        """Wait for a step that runs on by itself, and ask why one was cut short."""

        def ask(kind: str, question: int, answer: Any) -> Any:
            function = self._fmu.dll[f"fmi2Get{kind}Status"]
            function(ctypes.c_void_p(self._fmu.component), question, ctypes.byref(answer))
            return answer.value

        while status == PENDING:
            time.sleep(1e-4)
            status = ask("", _DO_STEP_STATUS, ctypes.c_int(PENDING))
        if status == DISCARD and ask("Boolean", _TERMINATED, ctypes.c_int(0)):
            raise _LOG.ended(ask("Real", _LAST_SUCCESSFUL_TIME, ctypes.c_double(time_s)))
        if status > WARNING:
            raise _LOG.refusal("fmi2DoStep", status)

    def _stepper_3(self, experiment: Experiment) -> Callable[[float, float], float | None]:
        step, component = self._fmu.dll.fmi3DoStep, self._fmu.component
        event, end, early = ctypes.c_bool(), ctypes.c_bool(), ctypes.c_bool()
        reached = ctypes.c_double()
        answers = [ctypes.byref(answer) for answer in (event, end, early, reached)]
        # FMI lets a step end beside its goal. One that tells no time is a whole step off.
        leeway_s = 1.5 * experiment.step_s

        def do_step(time_s: float, step_s: float) -> float | None:
            nonlocal leeway_s
            event.value = early.value = False  # Some FMUs write only what is true.
            reached.value = time_s
            status = step(component, time_s, step_s, True, *answers)
            if end and status <= DISCARD:
                raise _LOG.ended(reached.value)
            if status > WARNING:
                raise _LOG.refusal("fmi3DoStep", status)
            if early and experiment.event_mode:
                return reached.value
            if early and reached.value < time_s + step_s - same_instant_s(time_s):
                raise _LOG.failure("it returned early from a step, which it was not allowed to")
            if abs(reached.value - time_s - step_s) > leeway_s:
                leeway_s = math.inf
                _LOG.write(
                    WARNING,
                    f"its time is {reached.value:.12g} s after a step to {time_s + step_s:.12g} s. "
                    "If it has a fixed step, set fmu.step_s and the sample time to that.",
                )
            return time_s + step_s if event else None

        return do_step

    def _transfer(self, verb: str, group: Group) -> tuple[Callable[[], None], Any]:
        """A ready call and its buffer.

        FMPy's `getReal` and its kin build new C arrays at each call, which would cost more than a
        plant step does.
        """
        names = _C_NAMES | {"Boolean": "int" if self._is_2 else "bool"}
        data = (getattr(ctypes, f"c_{names.get(group.type, group.type.lower())}") * group.size)()
        count = len(group.references)
        references = (ctypes.c_uint * count)(*group.references)
        arguments = [ctypes.c_void_p(self._fmu.component), references, ctypes.c_size_t(count), data]
        arguments += [] if self._is_2 else [ctypes.c_size_t(group.size)]
        # Indexing gives the function with no declared types, so that no argument is converted.
        function = partial(self._fmu.dll[name := self._fmi + verb + group.type], *arguments)

        def call() -> None:
            if (status := function()) > WARNING:
                raise _LOG.refusal(name, status)

        return call, np.ctypeslib.as_array(data)

    def _native(self, name: str) -> Callable[..., None]:
        """The C function that FMPy has loaded and typed, without its two Python layers."""
        function, component = getattr(self._fmu.dll, self._fmi + name), self._fmu.component

        def call(*arguments: Any) -> None:
            if (status := function(component, *arguments)) > WARNING:
                raise _LOG.refusal(self._fmi + name, status)

        return call


def _instantiate(folder: Path, description: Any, experiment: Experiment) -> Any:
    is_2, model_exchange = description.fmiVersion[0] == "2", experiment.model_exchange
    kinds = (fmi2.FMU2Slave, fmi2.FMU2Model) if is_2 else (fmi3.FMU3Slave, fmi3.FMU3Model)
    try:
        fmu = kinds[model_exchange](
            guid=description.guid,
            unzipDirectory=str(folder.absolute()),
            modelIdentifier=identifier(description, model_exchange),
        )
    except AttributeError as error:
        raise InputError(
            f"The FMU's binary lacks a function that FMI requires ({str(error).split()[-1]}). "
            "Export it again."
        ) from None
    options = {"callbacks": _callbacks()} if is_2 else {"logMessage": _note}
    if experiment.event_mode:
        may_vary = description.coSimulation.canHandleVariableCommunicationStepSize
        options |= {"eventModeUsed": True, "earlyReturnAllowed": may_vary}
    try:
        # Dymola logs errors in any case, and with logging on, a line for every value passed.
        fmu.instantiate(loggingOn=not made_by("Dymola", description), **options)
    except Exception:  # noqa: BLE001 - FMPy raises the base class.
        raise _LOG.failure("it could not be instantiated") from None
    return fmu


@cache
def _callbacks() -> Any:
    """Made once: the proxy would go on calling a logger that had been freed with its instance."""
    callbacks = fmi2.fmi2CallbackFunctions()
    callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(_note)
    callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
    callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)
    with suppress(OSError):  # FMPy has no proxy for Linux on ARM. Messages then keep their %s.
        from fmpy.logging import addLoggerProxy

        addLoggerProxy(ctypes.byref(callbacks))
    return callbacks


def _note(*arguments: Any) -> None:
    status, _, message = arguments[-3:]
    if status >= WARNING:
        _LOG.write(status, (message or b"").decode(errors="replace"))


def _checked(method: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            return method(*arguments, **keywords)
        except FMICallException as error:
            raise _LOG.refusal(error.function, error.status) from None

    return call
