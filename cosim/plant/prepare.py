"""Everything about a scenario's FMU that can be settled without running its code."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.plant.adapters import binary, pyfmi_instance
from cosim.plant.adapters.experiment import Experiment, plan_experiment
from cosim.plant.matching import parameters
from cosim.plant.matching.ports import read_ports
from cosim.plant.matching.wiring import Wiring, wire
from cosim.plant.unpacking.archive import unpack
from cosim.plant.unpacking.variables import Variable, read_variables
from cosim.scenario.schema import Scenario
from fmu import export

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
    experiment: Experiment
    notes: tuple[str, ...] = ()
    """What the user should know before the run."""

    @property
    def model_exchange(self) -> bool:
        return self.experiment.model_exchange

    @property
    def step_s(self) -> float:
        return self.experiment.step_s

    @property
    def variables(self) -> list[Variable]:
        """Those that a run sets or reads."""
        ports = self.wiring.inputs.variables + self.wiring.outputs.variables
        return [*ports, *(variable for variable, _ in self.settings)]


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

    experiment = plan_experiment(description, scenario, file.name, notes)
    plan = Blueprint(folder, description, wiring, settings, options.backend, experiment)
    if options.backend == "pyfmi":
        pyfmi_instance.check_support(description, plan.model_exchange, plan.variables)
    if binary.provide(file, folder, description, plan.model_exchange):
        notes.append(f"{file.name} has no binary for this machine, so its C sources are compiled.")
    for name in _VARIABLE_LISTS:
        setattr(description, name, [])
    return scenario, replace(plan, notes=tuple(notes))
