"""Takes a fresh instance through FMI's initialisation, with the scenario's values."""

from collections.abc import Callable

import numpy as np

from cosim.errors import InputError
from cosim.plant.adapters.instance import FmuError, Instance
from cosim.plant.matching.parameters import Setting
from cosim.plant.prepare import Blueprint
from cosim.plant.unpacking.variables import Variable
from optimizers.boundary.arrays import Floats


def initialise(
    instance: Instance, blueprint: Blueprint, stop_s: float | None, write_ports: Callable[[], None]
) -> None:
    """Parameters are set before initialisation mode, and inputs within it."""
    experiment, ports = blueprint.experiment, blueprint.wiring.inputs.variables
    held = [setting for setting in blueprint.settings if setting[0].causality == "input"]
    parameters = [setting for setting in blueprint.settings if setting[0].causality != "input"]
    _set(instance, parameters)
    try:
        instance.enter_initialisation(experiment.start_s, stop_s, experiment.tolerance)
        _set(instance, held)
        write_ports()
        instance.exit_initialisation()
    except FmuError as error:
        told = "no stop time" if stop_s is None else f"a stop time of {stop_s:.12g} s"
        raise FmuError(
            f"{error}\n  It was given a start time of {experiment.start_s:.12g} s and {told}. If "
            f"either is the cause, set fmu.start_s, or fmu.stop_time={str(stop_s is None).lower()}."
        ) from None
    _check_taken(instance, [*parameters, *(s for s in held if s[0] not in ports)])


def _set(instance: Instance, settings: list[Setting]) -> None:
    variables, wanted = _numbers(settings)
    try:
        instance.setter(variables)(wanted)
        for variable, text in settings:
            if isinstance(text, str):
                instance.set_text(variable, text)
    except FmuError as error:
        named = ", ".join(variable.name for variable, _ in settings[-10:])
        raise InputError(
            f"The FMU refused the value given for one of {named}. Check their ranges: {error}"
        ) from None


def _check_taken(instance: Instance, settings: list[Setting]) -> None:
    """Read the values back: some FMUs accept one and then ignore it."""
    variables, wanted = _numbers(settings)
    taken = np.isclose(instance.getter(variables)(), wanted, rtol=1e-6, atol=0)
    names = np.repeat([v.name for v in variables], [v.size for v in variables])
    ignored = list(dict.fromkeys(names[~taken]))
    ignored += [v.name for v, t in settings if isinstance(t, str) and instance.get_text(v) != t]
    if ignored:
        raise InputError(
            f"The FMU did not take the value given for {', '.join(ignored[:10])}. Set the "
            "parameters that it derives from, or change the model and export it again."
        )


def _numbers(settings: list[Setting]) -> tuple[list[Variable], Floats]:
    numeric = [(variable, values) for variable, values in settings if not isinstance(values, str)]
    return [v for v, _ in numeric], np.array([value for _, values in numeric for value in values])
