"""An FMI 2.0 or 3.0 instance through FMPy."""

import ctypes
import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import fmpy
import numpy as np
from fmpy import fmi2, fmi3
from fmpy.fmi1 import FMICallException

from cosim.errors import InputError
from cosim.plant.adapters.binary import identifier
from cosim.plant.adapters.instance import ASKED_TO_END, STATUS, FmuError, Group, Log, by_type
from cosim.plant.unpacking.variables import Variable
from optimizers.boundary.arrays import Floats

_C_NAMES = {"Real": "double", "Float64": "double", "Float32": "float", "Integer": "int"}
# FMPy's proxy for formatted messages keeps one logger for the whole process, and so do we.
_LOG = Log()


class FmpyInstance:
    log = _LOG

    def __init__(self, folder: Path, description: Any, model_exchange: bool) -> None:
        self._is_2 = is_2 = description.fmiVersion[0] == "2"
        self._fmi = "fmi2" if is_2 else "fmi3"
        self._fmu = fmu = _instantiate(folder, description, model_exchange)
        if not model_exchange:
            self.do_step = self._stepper()
            return
        self.set_time = self._native("SetTime")
        self.get_states = self._native("GetContinuousStates")
        self.set_states = self._native("SetContinuousStates")
        self.get_derivatives = self._native(f"Get{'' if is_2 else 'ContinuousState'}Derivatives")
        self.get_nominals = self._native("GetNominalsOfContinuousStates")
        self.get_indicators = self._native("GetEventIndicators")
        self.enter_event_mode = _checked(fmu.enterEventMode)
        self.enter_continuous_mode = _checked(fmu.enterContinuousTimeMode)
        self.completed_step = _checked(fmu.completedIntegratorStep)
        self._update = _checked(fmu.newDiscreteStates if is_2 else fmu.updateDiscreteStates)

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

    def initialise(self) -> None:
        if self._is_2:
            _checked(self._fmu.setupExperiment)()
        _checked(self._fmu.enterInitializationMode)()
        _checked(self._fmu.exitInitializationMode)()

    def close(self) -> None:
        _checked(self._fmu.terminate)()
        self._fmu.freeInstance()

    def update_discrete_states(self) -> tuple[bool, bool, float]:
        again, end, _, _, has_next, next_s = self._update()
        return again, end, next_s if has_next else math.inf

    def _stepper(self) -> Callable[[float, float], None]:
        if self._is_2:
            return self._native("DoStep", 1)
        event, end, early = ctypes.c_bool(), ctypes.c_bool(), ctypes.c_bool()
        answers = [*map(ctypes.byref, (event, end, early)), ctypes.byref(ctypes.c_double())]
        step = self._native("DoStep", True, *answers)

        def do_step(time_s: float, step_s: float) -> None:
            step(time_s, step_s)
            if end:
                raise _LOG.failure(ASKED_TO_END)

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
            if (status := function()) > 1:
                raise _refusal(name, status)

        return call, np.ctypeslib.as_array(data)

    def _native(self, name: str, *last: Any) -> Callable[..., None]:
        """The C function that FMPy has loaded and typed, without its two Python layers."""
        function, component = getattr(self._fmu.dll, self._fmi + name), self._fmu.component

        def call(*first: Any) -> None:
            if (status := function(component, *first, *last)) > 1:
                raise _refusal(self._fmi + name, status)

        return call


def _instantiate(folder: Path, description: Any, model_exchange: bool) -> Any:
    is_2 = description.fmiVersion[0] == "2"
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
    _LOG.clear()
    logging = {"callbacks": _callbacks()} if is_2 else {"logMessage": _note}
    try:
        fmu.instantiate(**logging)
    except Exception:  # noqa: BLE001 - FMPy raises the base class.
        raise _LOG.failure("it could not be instantiated") from None
    return fmu


@cache
def _callbacks() -> Any:
    """Made once: the proxy would go on calling a logger that had been freed with its instance."""
    from fmpy.logging import addLoggerProxy

    callbacks = fmi2.fmi2CallbackFunctions()
    callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(_note)
    callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
    callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)
    addLoggerProxy(ctypes.byref(callbacks))
    return callbacks


def _note(*arguments: Any) -> None:
    status, _, message = arguments[-3:]
    if status > 0:
        _LOG.write((message or b"").decode(errors="replace"))


def _checked(method: Callable[[], Any]) -> Callable[[], Any]:
    def call() -> Any:
        try:
            return method()
        except FMICallException as error:
            raise _refusal(error.function, error.status) from None

    return call


def _refusal(function: str, status: int) -> FmuError:
    return _LOG.failure(f"{function} returned {STATUS.get(status, status)}")
