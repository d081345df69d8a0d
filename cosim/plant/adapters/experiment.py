"""The terms on which an FMU is run: its interface, its clock and its step."""

import math
from dataclasses import dataclass
from typing import Any

from cosim.errors import InputError
from cosim.plant.adapters import binary
from cosim.plant.unpacking.printable import printable
from cosim.scenario.schema import MAX_STEPS, FmuSource, Scenario

_STEP_S = 1.0
# OpenModelica's Co-Simulation takes one Euler step for each call. At 0.1 s, the walls of the
# detailed plant are over 0.01 K off.
_EULER_STEP_S = 0.04
_SECONDS = (None, "", "s", "sec", "second", "seconds")


@dataclass(frozen=True)
class Experiment:
    model_exchange: bool
    step_s: float
    """The longest plant step."""
    grid_s: float | None = None
    """What every step must be a multiple of, if anything."""
    start_s: float = 0.0
    """The FMU's own time when the run's is 0."""
    tells_stop: bool = False
    tolerance: float | None = None
    event_mode: bool = False
    """Whether FMI 3 Co-Simulation leaves its events to us."""


def made_by(tool: str, description: Any) -> bool:
    return tool in (description.generationTool or "")


def plan_experiment(
    description: Any, scenario: Scenario, name: str, notes: list[str]
) -> Experiment:
    """`name` is the FMU's, for messages. What the user should know is added to `notes`."""
    options, source = scenario.fmu, f"The FMU {name}"
    exchange = _uses_model_exchange(description, options, source)
    has_clocks = _check_time(description, source)
    step_s, grid_s, event_mode = options.step_s or _STEP_S, None, False
    if not exchange:
        step_s, grid_s = _communication_step(description, options, name, notes)
        slave = description.coSimulation
        # After an event, the rest of the step is a step of another length.
        event_mode = slave.hasEventMode and (
            slave.canHandleVariableCommunicationStepSize or has_clocks
        )
    if scenario.duration_s / step_s > MAX_STEPS:
        raise InputError(
            f"{source} takes steps of {step_s:g} s, so the run would take more than "
            f"{MAX_STEPS:,}. Shorten duration_s, or export it with a longer step."
        )
    start_s = options.start_s or 0.0
    if options.start_s is None and (
        start_s := _declared(description.defaultExperiment, "startTime")
    ):
        notes.append(
            f"{name} starts at its own start time, {start_s:.12g} s. Rows and the scenario's times "
            "count from 0 there. Set fmu.start_s to start at another."
        )
    # EnergyPlus needs a stop time. JModelica's Model Exchange fails on one.
    tells_stop = not exchange if options.stop_time is None else options.stop_time
    return Experiment(exchange, step_s, grid_s, start_s, tells_stop, options.tolerance, event_mode)


def _uses_model_exchange(description: Any, options: FmuSource, source: str) -> bool:
    offers = {
        "co-simulation": description.coSimulation,
        "model-exchange": description.modelExchange,
    }
    offered = [name for name, interface in offers.items() if interface is not None]
    if not offered:
        raise InputError(f"{source} has neither Co-Simulation nor Model Exchange. Export one.")
    wanted: str = options.interface
    if wanted == "auto":
        beyond_pyfmi = options.backend == "pyfmi" and description.fmiVersion[0] == "3"
        better = beyond_pyfmi or (made_by("OpenModelica", description) and binary.has_cvode())
        wanted = offered[-1] if better else offered[0]
    if wanted not in offered:
        raise InputError(f"{source} has no {wanted}. Set fmu.interface to {offered[0]} or auto.")
    if wanted == "model-exchange" and not binary.has_cvode():
        raise InputError(
            "Model Exchange needs CVode, and FMPy brings none for this kind of machine. Use an FMU "
            "with Co-Simulation, with fmu.interface = co-simulation and --backend fmpy."
        )
    return wanted == "model-exchange"


def _check_time(description: Any, source: str) -> bool:
    """Refuse an FMU whose time we would drive wrongly. Returns whether it has clocks."""
    has_clocks = False
    for variable in description.modelVariables:
        if variable.type == "Clock":
            has_clocks = True
            if variable.causality == "input":
                raise InputError(
                    f"{source} has the input clock {printable(variable.name)}, and coldloop ticks "
                    "none. Export it with its clocks handled inside."
                )
        elif variable.causality == "independent":
            unit = variable.unit or (variable.declaredType and variable.declaredType.unit)
            if unit not in _SECONDS:
                raise InputError(
                    f"{source} counts {printable(variable.name)} in {printable(unit)}. Export it "
                    "with time in seconds."
                )
    return has_clocks


def _communication_step(
    description: Any, options: FmuSource, name: str, notes: list[str]
) -> tuple[float, float | None]:
    """The longest step, and what each must be a multiple of."""
    slave = description.coSimulation
    usual_s = _EULER_STEP_S if made_by("OpenModelica", description) else _STEP_S
    longest_s = options.step_s or usual_s
    grid_s = max(_declared(slave, "fixedInternalStepSize"), 0)
    if not (varies := slave.canHandleVariableCommunicationStepSize):
        grid_s = max(grid_s, _declared(description.defaultExperiment, "stepSize"))
    if not grid_s:
        if not (varies or options.step_s):
            notes.append(
                f"{name} needs steps of one length, and declares none, so they are {usual_s:g} s. "
                "If it was exported with another, set fmu.step_s to that."
            )
        return longest_s, None if varies else longest_s
    if (multiple := math.floor(longest_s / grid_s * (1 + 1e-4))) == 0 and options.step_s:
        raise InputError(
            f"The FMU {name} has a fixed step of {grid_s:g} s, and cannot take one of "
            f"{longest_s:g} s. Unset fmu.step_s, or export it with a shorter step."
        )
    return grid_s * (max(multiple, 1) if varies else 1), grid_s


def _declared(element: Any, attribute: str) -> float:
    """A number from the model description, or 0 if it has none."""
    text = str(getattr(element, attribute, None) or 0)
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(f"The FMU's {attribute}, {printable(text)!r}, is no number. Export it again.")
