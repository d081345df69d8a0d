"""A running FMU. This is where other people's native code is first called."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cosim.plant.adapters import binary
from cosim.plant.adapters.co_simulation import EventMode, StepMode
from cosim.plant.adapters.event_mode import same_instant_s
from cosim.plant.adapters.experiment import made_by
from cosim.plant.adapters.fmpy_instance import FmpyInstance
from cosim.plant.adapters.instance import FmuError, Instance
from cosim.plant.adapters.pyfmi_instance import PyfmiInstance
from cosim.plant.initialisation import initialise
from cosim.plant.prepare import Blueprint
from cosim.plant.unpacking.printable import printable
from optimizers.boundary.arrays import Floats


class _Stepper(Protocol):
    """Times are the FMU's own."""

    @property
    def do_step(self) -> Callable[[float, float], object]: ...

    def change(self, time_s: float, write: Callable[[], None]) -> Floats | None:
        """Call `write` where FMI allows it. Returns the outputs after it, if they can be had."""


class Plant:
    """A fresh instance at time 0. It is never reset or rolled back: many FMUs crash on both."""

    def __init__(
        self,
        blueprint: Blueprint,
        duration_s: float = math.inf,
        loads: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        """`loads` are inputs at time 0, as for `apply`. The FMU finds its start under them."""
        experiment, inputs = blueprint.experiment, blueprint.wiring.inputs
        self._start_s = self._now_s = experiment.start_s
        self._end_s = self._start_s + duration_s
        stop_s = self._end_s if experiment.tells_stop and duration_s < math.inf else None
        self._ports = {
            key: (inputs.places[span], inputs.offset[span], inputs.scale[span])
            for key, span in inputs.spans.items()
        }
        given = dict(blueprint.settings)
        starts = (given.get(v) or v.start or (0.0,) * v.size for v in inputs.variables)
        self._values = np.array([value for start in starts for value in start], float)
        self._place(loads or {})
        self._action = self._applied = b""
        self._own_degC = inputs.ours(self._values)[inputs.spans.get("condensing_set", slice(0))]
        self.valves_open, self.compressors_on = (
            np.frombuffer(bytes(len(self._ports[key][0])), bool) for key in ("valve", "compressor")
        )

        self._instance = instance = _instantiate(blueprint)
        self._write = partial(instance.setter(inputs.variables), self._values)
        initialise(instance, blueprint, stop_s, self._write)
        outputs = blueprint.wiring.outputs
        self.read = instance.getter(outputs.variables)
        """The outputs in the FMU's own units. The array is reused. After `apply`, step first."""
        self.power_place = int(outputs.places[outputs.spans["power"].start])
        self.power_after = math.nan
        """Under the last change of inputs. It is NaN for an FMU that tells only after a step."""
        self._stepper = _stepper(instance, blueprint, self.read, stop_s)
        self._do_step = self._stepper.do_step

    def step(self, time_s: float, step_s: float) -> None:
        time_s += self._start_s
        self._now_s = time_s + step_s
        if self._now_s > self._end_s:  # By rounding. An FMU may refuse any step past its stop time.
            time_s -= min(2 * (self._now_s - self._end_s), same_instant_s(time_s))
        try:
            self._do_step(time_s, step_s)
        except FmuError as error:
            if error.ended_s is None or error.ended_s < self._end_s - same_instant_s(time_s):
                self._heed(error)
                raise

    def act(
        self, valves: NDArray[Any], compressors: NDArray[Any], condensing_degC: Floats | None = None
    ) -> bool:
        """Set the actions: flags or fractions. Most samples change none, and those cost no call.

        A set point of NaN puts that input back to its value at the start.
        """
        action = switches = valves.tobytes() + compressors.tobytes()
        if condensing_degC is not None:
            action += condensing_degC.tobytes()
        if action == self._action:
            return False
        self._action = action
        if len(switches) > len(valves) + len(compressors):  # Fractions take more than a byte.
            switches = (valves > 0).tobytes() + (compressors > 0).tobytes()
        on = np.frombuffer(switches, bool)  # Read-only, so controllers can be given it.
        self.valves_open, self.compressors_on = on[: len(valves)], on[len(valves) :]
        signals: dict[str, ArrayLike] = {"valve": valves, "compressor": compressors}
        if (asked := condensing_degC) is not None:
            signals["condensing_set"] = np.where(np.isnan(asked), self._own_degC, asked)
        return self.apply(signals)

    def apply(self, signals: Mapping[str, ArrayLike]) -> bool:
        """Set inputs, by signal name and in our units. Returns whether any of them changed."""
        self._place(signals)
        if (state := self._values.tobytes()) == self._applied:
            return False
        self._applied = state
        try:
            reading = self._stepper.change(self._now_s, self._write)
        except FmuError as error:
            self._heed(error)
            raise
        self.power_after = math.nan if reading is None else reading[self.power_place]
        return True

    def close(self) -> None:
        self._instance.close()

    def _heed(self, error: FmuError) -> None:
        """An FMU that asks to end must be terminated, and may write its own results then."""
        if error.ended_s is not None:
            with suppress(FmuError):
                self.close()

    def _place(self, signals: Mapping[str, ArrayLike]) -> None:
        for key, value in signals.items():
            places, offset, scale = self._ports[key]
            self._values[places] = np.subtract(value, offset) / scale


def _instantiate(blueprint: Blueprint) -> Instance:
    folder, description = blueprint.folder, blueprint.description
    back_end = PyfmiInstance if blueprint.backend == "pyfmi" else FmpyInstance
    with binary.loaded(binary.library_path(folder, description, blueprint.model_exchange)):
        try:
            return back_end(folder, description, blueprint.experiment, blueprint.variables)
        except FmuError as error:
            exchange = blueprint.model_exchange
            interface = description.modelExchange if exchange else description.coSimulation
            if not interface.needsExecutionTool:
                raise
            tool = printable(description.generationTool or "the tool that made it")
            raise FmuError(f"{error}\n  It says that it needs {tool} on this machine.") from None


def _stepper(
    instance: Instance, blueprint: Blueprint, read: Callable[[], Floats], stop_s: float | None
) -> _Stepper:
    description, experiment = blueprint.description, blueprint.experiment
    if experiment.model_exchange:
        from cosim.plant.adapters.model_exchange import ModelExchange  # Loads SUNDIALS.

        return ModelExchange(instance, read, description, experiment, stop_s)
    if experiment.event_mode:
        return EventMode(instance, read, experiment.start_s)
    return StepMode(instance, read, made_by("coldloop", description))
