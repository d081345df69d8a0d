"""Everything about a scenario's FMU that can be settled without running its code."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.plant.adapters import binary, pyfmi_instance
from cosim.plant.adapters.experiment import Experiment, plan_experiment
from cosim.plant.matching import data_sheet, parameters, real_store
from cosim.plant.matching.ports import SIGNALS, read_ports
from cosim.plant.matching.wiring import Wiring, wire, with_inputs
from cosim.plant.unpacking.archive import unpack
from cosim.plant.unpacking.printable import printable
from cosim.plant.unpacking.variables import Variable, read_variables
from cosim.scenario.schema import Scenario
from fmu.export.top_model import DESCRIPTION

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
    overrides: tuple[str, ...] = ()
    """The scenario's keys that change a user's plant, each with both its values."""
    only_switches: str | None = None
    """Why its valves and compressors cannot be given fractions, if they cannot."""

    def check_fractions(self, controller: str) -> None:
        if self.only_switches:
            raise InputError(
                f"{controller} gives fractions from 0 to 1, but {self.only_switches}. Choose a "
                "controller that switches, or a plant from coldloop's library."
            )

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


def prepare(scenario: Scenario, file: Path, folder: Path) -> tuple[Scenario, Blueprint]:
    """Unpack `file` into `folder`. Returns the scenario completed from it, and the blueprint."""
    options, store = scenario.fmu, scenario.store
    source = f"The model {options.model}" if options.model else f"The FMU {file}"
    ports = read_ports(Path(options.ports)) if options.ports else None
    description = unpack(file, folder)
    variables = read_variables(description)
    wiring = wire(variables, ports, store.cases, store.rack_size, source, len(scenario.groups))

    name = Path(options.model or file).name
    notes, told, given = list[str](), list[str](), None
    if market := scenario.supermarket:
        if real_store.is_its_plant(market, description, name, notes):
            given = dict(real_store.one_by_one(real_store.parameters(scenario, market)))
            wiring = with_inputs(wiring, variables, real_store.timed_inputs(market))
    else:
        scenario, told = data_sheet.settle(scenario, description, variables, wiring, name)
    if store.plant == "paper" and "wall" in wiring.outputs.spans:
        notes.append(
            f"{name} has evaporator walls, but the controllers are set up for the paper's "
            'plant, and will misjudge it. Use the scenario `detailed`, or base = "detailed".'
        )
    is_ours = parameters.is_from_library(variables)
    acting = data_sheet.acting(scenario, variables)
    settings = parameters.settings(acting, variables, is_ours, name, given)

    experiment = plan_experiment(description, scenario, file.name, notes)
    plan = Blueprint(folder, description, wiring, settings, options.backend, experiment)
    if options.backend == "pyfmi":
        pyfmi_instance.check_support(description, plan.model_exchange, plan.variables)
    if binary.provide(file, folder, description, plan.model_exchange):
        notes.append(f"{file.name} has no binary for this machine, so its C sources are compiled.")
    for key in _VARIABLE_LISTS:
        setattr(description, key, [])
    overrides = data_sheet.overrides(scenario, variables)
    reason = _only_switches(wiring, is_ours or DESCRIPTION in (description.description or ""), name)
    return scenario, replace(plan, notes=(*notes, *told), overrides=overrides, only_switches=reason)


def _only_switches(wiring: Wiring, is_ours: bool, name: str) -> str | None:
    """A Real input proves nothing: most models compare it with a half."""
    inputs = wiring.inputs
    by_place = [variable for variable in inputs.variables for _ in range(variable.size)]
    for key in ("valve", "compressor"):
        for variable in (by_place[place] for place in inputs.places[inputs.spans[key]]):
            if not variable.is_real:
                return f"the input {printable(variable.name)} of {name} is {variable.type}"
            if not (is_ours and SIGNALS[key].is_boundary(variable.name)):
                return (
                    f"the input {printable(variable.name)} of {name} is not one of coldloop's "
                    "library, and may read 0.4 as off"
                )
    return None
