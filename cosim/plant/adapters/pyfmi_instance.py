"""An FMI 2.0 instance, or an FMI 3.0 Model Exchange one, through PyFMI."""

import ctypes
import importlib.util
import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
from numpy.ctypeslib import as_array

from cosim.errors import InputError
from cosim.plant.adapters.experiment import Experiment
from cosim.plant.adapters.instance import DISCARD, ERROR, FATAL, WARNING, Log, by_type
from cosim.plant.unpacking.variables import Variable
from optimizers.boundary.arrays import Floats

_HOW_TO_GET = (
    "Install it with `conda install -c conda-forge pyfmi` (the release on PyPI is too old), "
    "or use --backend fmpy."
)
_FROM_WARNINGS_UP = 3
_STATUS = {"Warning": WARNING, "Discard": DISCARD, "Error": ERROR, "Fatal": FATAL}
_LAST_SUCCESSFUL_TIME, _TERMINATED = 2, 3  # Of fmi2StatusKind.

P = ParamSpec("P")
R = TypeVar("R")


def check_support(description: Any, model_exchange: bool, used: Iterable[Variable]) -> None:
    """Refuse what PyFMI cannot do, before any of the FMU's code runs."""
    if importlib.util.find_spec("pyfmi") is None:
        raise InputError(f"PyFMI is not installed. {_HOW_TO_GET}")
    if description.fmiVersion[0] == "3" and not model_exchange:
        raise InputError("PyFMI has no FMI 3 Co-Simulation. Use --backend fmpy for this FMU.")
    if array := next((variable.name for variable in used if variable.is_array), None):
        raise InputError(f"PyFMI has no array variables, and {array} is one. Use --backend fmpy.")


def _checked(
    method: Callable[Concatenate["PyfmiInstance", P], R],
) -> Callable[Concatenate["PyfmiInstance", P], R]:
    @wraps(method)
    def call(self: "PyfmiInstance", /, *arguments: P.args, **keywords: P.kwargs) -> R:
        try:
            return method(self, *arguments, **keywords)
        except self.refusal as error:
            failure = self.log.failure(str(error).partition(". ")[0])
            failure.is_discard = self.stream.status < ERROR  # PyFMI does not pass the status on.
            raise failure from None

    return call


class _LogStream(io.StringIO):
    """Without a stream, PyFMI writes a log file into the working directory."""

    def __init__(self, log: Log) -> None:
        super().__init__()
        self._log, self.status = log, 0

    def write(self, text: str) -> int:
        # After "FMIL: module = ..., log level = 2: ", the FMU's own lines have its status.
        if own := re.search(r"\[FMU status:(\w+)\] ?(.*)", text, re.DOTALL):
            self.status = _STATUS.get(own[1], 0)
            self._log.write(self.status, own[2])
        elif "log level = 3" not in text:
            self._log.write(ERROR, text.split(": ", 2)[-1])
        return len(text)


class PyfmiInstance:
    """Only `_model` refers to PyFMI's object, which frees the instance when it is dropped."""

    def __init__(
        self, folder: Path, description: Any, experiment: Experiment, used: Sequence[Variable]
    ) -> None:
        try:
            from pyfmi import load_fmu
            from pyfmi.exceptions import FMUException
        except ImportError as error:
            raise InputError(f"PyFMI cannot be imported ({error}). {_HOW_TO_GET}") from None
        self.log, self.refusal = Log(), FMUException
        self.log.begin(used)
        self.stream = _LogStream(self.log)
        self._is_2 = description.fmiVersion[0] == "2"
        try:
            self._model = load_fmu(
                str(folder),
                kind="ME" if experiment.model_exchange else "CS",
                log_file_name=self.stream,
                log_level=_FROM_WARNINGS_UP,
                allow_unzipped_fmu=True,
            )
        except FMUException as error:
            raise self.log.failure(f"it could not be instantiated. PyFMI says: {error}") from None
        # Dropping it terminates the FMU, which FMI forbids after an error. So only `close` may.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._model))

    def setter(self, variables: Sequence[Variable]) -> Callable[[Floats], None]:
        calls = self._calls("set", variables)
        return lambda values: self._write(calls, values)

    def getter(self, variables: Sequence[Variable]) -> Callable[[], Floats]:
        calls, values = self._calls("get", variables), np.empty(len(variables))
        return lambda: self._read(calls, values)

    @_checked
    def set_text(self, variable: Variable, text: str) -> None:
        self._model.set_string([variable.reference], [text])

    @_checked
    def get_text(self, variable: Variable) -> str:
        return str(self._model.get_string([variable.reference])[0])

    @_checked
    def enter_initialisation(
        self, start_s: float, stop_s: float | None, tolerance: float | None
    ) -> None:
        experiment = (
            tolerance is not None,
            tolerance or 0,
            start_s,
            stop_s is not None,
            stop_s or 0,
        )
        if self._is_2:
            self._model.setup_experiment(*experiment)
        self._model.enter_initialization_mode(*(() if self._is_2 else experiment))

    @_checked
    def exit_initialisation(self) -> None:
        self._model.exit_initialization_mode()

    @_checked
    def close(self) -> None:
        if not self._is_2:  # PyFMI does this itself for FMI 2 alone.
            self._model.terminate()
        ctypes.pythonapi.Py_DecRef(ctypes.py_object(self._model))
        del self._model

    def do_step(self, time_s: float, step_s: float) -> None:
        if (status := self._model.do_step(time_s, step_s)) == DISCARD:
            with suppress(self.refusal):  # An FMU need not know its status.
                if self._model.get_boolean_status(_TERMINATED):
                    raise self.log.ended(self._model.get_real_status(_LAST_SUCCESSFUL_TIME))
        if status > WARNING:
            raise self.log.refusal("fmi2DoStep", status)

    @_checked
    def enter_step_mode(self) -> None:
        self._model.enter_step_mode()

    @_checked
    def set_time(self, time_s: float) -> None:
        self._model.time = time_s

    @_checked
    def get_states(self, values: Any, count: int) -> None:
        as_array(values, (count,))[:] = self._model.continuous_states

    @_checked
    def set_states(self, values: Any, count: int) -> None:
        self._model.continuous_states = as_array(values, (count,))

    @_checked
    def get_derivatives(self, values: Any, count: int) -> None:
        as_array(values, (count,))[:] = self._model.get_derivatives()

    @_checked
    def get_nominals(self, values: Any, count: int) -> None:
        as_array(values, (count,))[:] = self._model.nominal_continuous_states

    @_checked
    def get_indicators(self, values: Any, count: int) -> None:
        as_array(values, (count,))[:] = self._model.get_event_indicators()

    @_checked
    def enter_event_mode(self) -> None:
        self._model.enter_event_mode()

    @_checked
    def update_discrete_states(self) -> tuple[bool, bool, float]:
        self._model.event_update(intermediateResult=True)
        info = self._model.get_event_info()
        next_s = info.nextEventTime if info.nextEventTimeDefined else math.inf
        return info.newDiscreteStatesNeeded, info.terminateSimulation, next_s

    @_checked
    def enter_continuous_mode(self) -> None:
        self._model.enter_continuous_time_mode()

    @_checked
    def completed_step(self) -> tuple[bool, bool]:
        event, end = self._model.completed_integrator_step()
        return event, end

    def _calls(self, verb: str, variables: Sequence[Variable]) -> list[tuple[str, Any, Any]]:
        return [
            (f"{verb}_{group.type.lower()}", np.array(group.references, np.uint32), group.places)
            for group in by_type(variables)
        ]

    @_checked
    def _write(self, calls: list[tuple[str, Any, Any]], values: Floats) -> None:
        for name, references, places in calls:
            whole = not name.startswith(("set_real", "set_float"))
            given = values[places].round().astype(np.int64) if whole else values[places]
            getattr(self._model, name)(references, given)

    @_checked
    def _read(self, calls: list[tuple[str, Any, Any]], values: Floats) -> Floats:
        for name, references, places in calls:
            values[places] = getattr(self._model, name)(references)
        return values
