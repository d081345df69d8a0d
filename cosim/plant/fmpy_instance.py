"""An FMI 2.0 or 3.0 instance through FMPy."""

import ctypes
import math
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from fmpy import instantiate_fmu
from fmpy.fmi1 import FMICallException

from cosim.plant.instance import FmuError
from cosim.plant.variables import Variable
from optimizers.arrays import Floats

_STATUS = {2: "discard", 3: "error", 4: "fatal"}
_MOST_EVENT_ITERATIONS = 1000


class FmpyInstance:
    def __init__(self, folder: Path, description: Any, model_exchange: bool) -> None:
        self._log: deque[str] = deque(maxlen=4)
        self._fmi = f"fmi{description.fmiVersion[0]}"
        kind = "ModelExchange" if model_exchange else "CoSimulation"
        try:
            self._fmu = instantiate_fmu(str(folder), description, kind, logger=self._note)
        except Exception as error:  # noqa: BLE001 - FMPy raises the base class.
            raise self._failure(str(error)) from None
        fmu, is_2 = self._fmu, self._fmi == "fmi2"
        self._do_step = self._checked(fmu.doStep) if not model_exchange else None
        if model_exchange:
            self.set_time = self._checked(fmu.setTime)
            self.get_states = self._checked(fmu.getContinuousStates)
            self.set_states = self._checked(fmu.setContinuousStates)
            self.get_derivatives = self._checked(
                fmu.getDerivatives if is_2 else fmu.getContinuousStateDerivatives
            )
            self.get_nominals = self._checked(fmu.getNominalsOfContinuousStates)
            self.get_indicators = self._checked(fmu.getEventIndicators)
            self.enter_event_mode = self._checked(fmu.enterEventMode)

    def setter(self, variables: Sequence[Variable]) -> Callable[[Floats], None]:
        calls = self._transfers("Set", variables)

        def write(values: Floats) -> None:
            for call, buffer, places in calls:
                buffer[:] = values[places]
                call()

        return write

    def getter(self, variables: Sequence[Variable]) -> Callable[[], Floats]:
        calls = self._transfers("Get", variables)
        values = np.empty(sum(variable.size for variable in variables))

        def read() -> Floats:
            for call, buffer, places in calls:
                call()
                values[places] = buffer
            return values

        return read

    def initialise(self) -> None:
        if self._fmi == "fmi2":
            self._checked(self._fmu.setupExperiment)()
        self._checked(self._fmu.enterInitializationMode)()
        self._checked(self._fmu.exitInitializationMode)()

    def close(self) -> None:
        self._checked(self._fmu.terminate)()
        self._fmu.freeInstance()

    def do_step(self, time_s: float, step_s: float) -> None:
        assert self._do_step is not None
        answer = self._do_step(time_s, step_s)
        if self._fmi == "fmi3" and answer[1]:
            raise self._failure("it asked to end the simulation")

    def leave_event_mode(self) -> float:
        fmu = self._fmu
        update = fmu.newDiscreteStates if self._fmi == "fmi2" else fmu.updateDiscreteStates
        for _ in range(_MOST_EVENT_ITERATIONS):
            again, terminate, _, _, has_next, next_s = self._checked(update)()
            if terminate:
                raise self._failure("it asked to end the simulation")
            if not again:
                self._checked(fmu.enterContinuousTimeMode)()
                return float(next_s) if has_next else math.inf
        raise self._failure("its event iteration does not settle")

    def completed_step(self) -> bool:
        event, terminate = self._checked(self._fmu.completedIntegratorStep)()
        if terminate:
            raise self._failure("it asked to end the simulation")
        return bool(event)

    def _transfers(self, verb: str, variables: Sequence[Variable]) -> list[tuple[Any, Any, Any]]:
        """For each type: a ready call, its buffer, and the buffer's places among the values.

        FMPy's `getReal` and its kin build new C arrays at each call, which would cost more than a
        plant step does.
        """
        types = np.repeat([v.type for v in variables], [v.size for v in variables])
        transfers = []
        for kind in dict.fromkeys(variable.type for variable in variables):
            references = [variable.reference for variable in variables if variable.type == kind]
            places = np.flatnonzero(types == kind)
            data = (self._c_type(kind) * len(places))()
            arguments = [(ctypes.c_uint * len(references))(*references), len(references), data]
            arguments += [len(places)] if self._fmi == "fmi3" else []
            function = getattr(self._fmu, f"{self._fmi}{verb}{kind}")
            call = self._checked(function, self._fmu.component, *arguments)
            everything = len(places) == len(types)
            transfers.append((call, np.ctypeslib.as_array(data), ... if everything else places))
        return transfers

    def _c_type(self, kind: str) -> Any:
        boolean = "int" if self._fmi == "fmi2" else "bool"
        names = {"Real": "double", "Float64": "double", "Float32": "float", "Integer": "int"}
        return getattr(ctypes, "c_" + (names | {"Boolean": boolean}).get(kind, kind.lower()))

    def _checked(self, function: Callable[..., Any], *bound: Any) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            try:
                return function(*bound, *arguments)
            except FMICallException as error:
                status = _STATUS.get(error.status, error.status)
                raise self._failure(f"{error.function} returned {status}") from None

        return call

    def _note(self, *arguments: Any) -> None:
        status, _, message = arguments[-3:]
        text = (message or b"").decode(errors="replace").strip()
        if status > 0 and text not in self._log:
            self._log.append(text)

    def _failure(self, what: str) -> FmuError:
        return FmuError("".join([what, *(f"\n  It logged: {line}" for line in self._log)]))
