"""A running FMU. This is where other people's native code is first called."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from cosim.errors import InputError
from cosim.plant.adapters import binary
from cosim.plant.adapters.fmpy_instance import FmpyInstance
from cosim.plant.adapters.instance import FmuError, Instance
from cosim.plant.adapters.pyfmi_instance import PyfmiInstance
from cosim.plant.matching.parameters import Setting
from cosim.plant.prepare import Blueprint
from optimizers.boundary.arrays import Flags


class Plant:
    """A fresh instance at time 0. It is never reset or rolled back: many FMUs crash on both."""

    def __init__(self, blueprint: Blueprint) -> None:
        description, wiring = blueprint.description, blueprint.wiring
        self._instance = instance = _instantiate(blueprint)
        _initialise(instance, blueprint.settings)
        inputs = wiring.inputs
        self._ports = {
            key: (inputs.places[span], inputs.offset[span], inputs.scale[span])
            for key, span in inputs.spans.items()
        }
        given = dict(blueprint.settings)
        starts = (given.get(v) or v.start or (0.0,) * v.size for v in wiring.inputs.variables)
        self._values = np.array([value for start in starts for value in start])
        self._action = self._applied = b""
        self._write = instance.setter(wiring.inputs.variables)
        self.read = instance.getter(wiring.outputs.variables)
        """The outputs in the FMU's own units. The array is reused."""
        self.power_place = int(wiring.outputs.places[wiring.outputs.spans["power"].start])
        self._solver = None
        if blueprint.model_exchange:
            from cosim.plant.adapters.model_exchange import (
                ModelExchange,  # Loads the SUNDIALS libraries.
            )

            sizes = description.numberOfContinuousStates, description.numberOfEventIndicators
            self._solver = ModelExchange(instance, *sizes, blueprint.step_s)
        self.step = (self._solver or instance).do_step

    def act(self, valves: Flags, compressors: Flags) -> bool:
        """Set the actions. Most samples change none, and those cost no call."""
        if (action := valves.tobytes() + compressors.tobytes()) == self._action:
            return False
        self._action = action
        return self.apply({"valve": valves, "compressor": compressors})

    def apply(self, signals: Mapping[str, ArrayLike]) -> bool:
        """Set inputs, by signal name and in our units. Returns whether any of them changed."""
        for key, value in signals.items():
            places, offset, scale = self._ports[key]
            self._values[places] = np.subtract(value, offset) / scale
        if (state := self._values.tobytes()) == self._applied:
            return False
        self._applied = state
        if self._solver:
            self._solver.event(lambda: self._write(self._values))
        else:
            self._write(self._values)
        return True

    def close(self) -> None:
        self._instance.close()


def _instantiate(blueprint: Blueprint) -> Instance:
    fmu = blueprint.folder, blueprint.description, blueprint.model_exchange
    with binary.loaded(binary.library_path(*fmu)):
        return PyfmiInstance(*fmu) if blueprint.backend == "pyfmi" else FmpyInstance(*fmu)


def _initialise(instance: Instance, settings: list[Setting]) -> None:
    """Set the parameters and read them back: some FMUs accept a value and then ignore it."""
    variables = [variable for variable, _ in settings]
    wanted = np.array([value for _, values in settings for value in values])
    try:
        instance.setter(variables)(wanted)
    except FmuError as error:
        named = ", ".join(variable.name for variable in variables[-10:])
        raise InputError(
            f"The FMU refused the value given for one of {named}. Check their ranges: {error}"
        ) from None
    instance.initialise()
    taken = np.isclose(instance.getter(variables)(), wanted, rtol=1e-6, atol=0)
    names = np.repeat([v.name for v in variables], [v.size for v in variables])
    if ignored := list(dict.fromkeys(names[~taken])):
        raise InputError(
            f"The FMU did not take the value given for {', '.join(ignored[:10])}. Set the "
            "parameters that it derives from, or change the model and export it again."
        )
