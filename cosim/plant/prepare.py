"""Everything about a scenario's FMU that can be settled without running its code."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.plant import parameters
from cosim.plant.archive import unpack
from cosim.plant.ports import read_ports
from cosim.plant.variables import read_variables
from cosim.plant.wiring import Wiring, wire
from cosim.scenario.schema import Scenario
from fmu import export

_STEP_S = 1.0
# OpenModelica's Co-Simulation takes one Euler step for each call, 0.02 K off at 1 s.
_EULER_STEP_S = 0.1


@dataclass(frozen=True)
class Blueprint:
    """How to instantiate an unpacked FMU. It can be sent to another process."""

    folder: Path
    description: Any
    wiring: Wiring
    settings: list[parameters.Setting]
    backend: str
    model_exchange: bool
    step_s: float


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

    is_ours = (description.modelName or "").startswith("Coldloop") and "mFood[1]" in variables
    if is_ours:
        scenario = parameters.completed(scenario, variables)
    euler = "OpenModelica" in (description.generationTool or "")
    model_exchange = _uses_model_exchange(description, options.interface, euler, source)
    return scenario, Blueprint(
        folder,
        description,
        wiring,
        parameters.settings(scenario, variables, is_ours, file.name),
        options.backend,
        model_exchange,
        options.step_s or (_EULER_STEP_S if euler and not model_exchange else _STEP_S),
    )


def _uses_model_exchange(description: Any, wanted: str, euler: bool, source: str) -> bool:
    offers = {
        "co-simulation": description.coSimulation,
        "model-exchange": description.modelExchange,
    }
    offered = [name for name, interface in offers.items() if interface is not None]
    if not offered:
        raise InputError(f"{source} has neither Co-Simulation nor Model Exchange. Export one.")
    if wanted == "auto":
        wanted = offered[-1] if euler else offered[0]
    if wanted not in offered:
        raise InputError(f"{source} has no {wanted}. Set fmu.interface to {offered[0]} or auto.")
    return wanted == "model-exchange"
