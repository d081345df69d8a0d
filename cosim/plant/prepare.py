"""Everything about a scenario's FMU that can be settled without running its code."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.plant.adapters import binary, pyfmi_instance
from cosim.plant.matching import parameters
from cosim.plant.matching.ports import read_ports
from cosim.plant.matching.wiring import Wiring, wire
from cosim.plant.unpacking.archive import unpack
from cosim.plant.unpacking.variables import read_variables
from cosim.scenario.schema import FmuSource, Scenario
from fmu import export

_STEP_S = 1.0
# OpenModelica's Co-Simulation takes one Euler step for each call. At 0.1 s, the walls of the
# detailed plant are over 0.01 K off.
_EULER_STEP_S = 0.04
_VARIABLE_LISTS = ("modelVariables", "outputs", "derivatives", "initialUnknowns", "eventIndicators")


@dataclass(frozen=True)
class Blueprint:
    """How to instantiate an unpacked FMU. It can be sent to another process."""

    folder: Path
    description: Any
    """FMPy's, less its lists of variables, which can take seconds to send."""
    wiring: Wiring
    settings: list[parameters.Setting]
    backend: str
    model_exchange: bool
    step_s: float
    notes: tuple[str, ...] = ()
    """What the user should know before the run."""


def build_fmu(scenario: Scenario, *, baked: bool = False) -> export.Built:
    """Export the scenario's own FMU, or find it in the cache.

    A run sets the physical keys as parameters, so that one FMU serves every store of its layout.
    `baked` makes them the FMU's start values, for use in other tools.
    """
    store = scenario.store
    values = parameters.library_parameters(scenario) if baked else {}
    layout = export.Store(store.plant, store.cases, store.rack_size, store.pairs, values)
    try:
        return export.build(layout, scenario.fmu.compiler)
    except export.ExportError as error:
        raise InputError(str(error)) from None


def prepare(scenario: Scenario, file: Path, folder: Path) -> tuple[Scenario, Blueprint]:
    """Unpack `file` into `folder`. Returns the scenario completed from it, and the blueprint."""
    options, store, source = scenario.fmu, scenario.store, f"The FMU {file}"
    ports = read_ports(Path(options.ports)) if options.ports else None
    description = unpack(file, folder)
    variables = read_variables(description)
    wiring = wire(variables, ports, store.cases, store.rack_size, source)

    notes = []
    if is_ours := parameters.is_from_library(variables):
        scenario = parameters.completed(scenario, variables)
    elif keys := parameters.physical_keys(scenario):
        notes.append(
            f"{file.name} is not built on coldloop's library, so these keys do not change it: "
            f"{', '.join(keys)}. Set its own parameters under [fmu.parameters]."
        )
    if store.plant == "paper" and "wall" in wiring.outputs.spans:
        notes.append(
            f"{file.name} has evaporator walls, but the controllers are set up for the paper's "
            'plant, and will misjudge it. Use the scenario `detailed`, or base = "detailed".'
        )
    settings = parameters.settings(scenario, variables, is_ours, file.name)

    euler = "OpenModelica" in (description.generationTool or "")
    model_exchange = _uses_model_exchange(description, options, euler, source)
    if options.backend == "pyfmi":
        used = [*wiring.inputs.variables, *wiring.outputs.variables, *(v for v, _ in settings)]
        pyfmi_instance.check_support(description, model_exchange, used)
    if binary.provide(file, folder, description, model_exchange):
        notes.append(f"{file.name} has no binary for this machine, so its C sources are compiled.")
    step_s = options.step_s or (_EULER_STEP_S if euler and not model_exchange else _STEP_S)
    for name in _VARIABLE_LISTS:
        setattr(description, name, [])
    return scenario, Blueprint(
        folder, description, wiring, settings, options.backend, model_exchange, step_s, tuple(notes)
    )


def _uses_model_exchange(description: Any, options: FmuSource, euler: bool, source: str) -> bool:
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
        wanted = offered[-1] if euler or beyond_pyfmi else offered[0]
    if wanted not in offered:
        raise InputError(f"{source} has no {wanted}. Set fmu.interface to {offered[0]} or auto.")
    return wanted == "model-exchange"
