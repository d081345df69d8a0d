"""The one way from a scenario to a job: gather its FMU and files, then unpack and match."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from cosim.loop.catalogue import ControllerLike, locate
from cosim.loop.disturbances import Disturbances
from cosim.loop.job import Conditions, Job
from cosim.plant.building import ModelCopy, build_fmu, class_of, copy_model, told_by
from cosim.plant.matching.real_store import circuits
from cosim.plant.prepare import prepare
from cosim.running.conditions import Almanac
from cosim.running.progress import QUIET, Progress
from cosim.scenario.load import ScenarioLike, Tables, load_fitted
from cosim.scenario.schema import FmuSource, Scenario
from cosim.scenario.supermarket.shortfalls import shortfalls
from fmu import export

_ROUTES = {"omc": "OpenModelica", "builtin": "the built-in route"}


@dataclass(frozen=True)
class Launch:
    """A scenario with everything that it needs from outside itself."""

    scenario: Scenario
    controller: ControllerLike
    fmu: Path
    conditions: Conditions
    model: ModelCopy | None = None

    def job(self, folder: Path, progress: Progress = QUIET) -> Job:
        """Unpack the FMU into `folder`, and check the scenario against it. No FMU code runs."""
        scenario, blueprint = prepare(self.scenario, self.fmu, folder)
        Disturbances(scenario, blueprint.wiring.inputs.spans)  # It refuses a load with no input.
        if scenario.supermarket:
            short = shortfalls(scenario.supermarket, self.conditions.weather.hottest_degC)
            blueprint = replace(blueprint, notes=(*blueprint.notes, *short))
        for note in blueprint.notes:
            progress.say(note)
        return Job(scenario, blueprint, self.controller, self.conditions)


class Launcher:
    """Each FMU is built, and each file of prices or weather is read, once for all its scenarios."""

    def __init__(self, progress: Progress = QUIET) -> None:
        self.progress = progress
        self._told: dict[str, Tables] = {}
        self._plants: dict[str, tuple[Path, ModelCopy | None]] = {}
        self._almanac = Almanac(progress)

    def load(self, source: ScenarioLike, overrides: Mapping[str, object] | None) -> Scenario:
        """The scenario, with the sizes and the layout that the user's own plant tells."""

        def ask(fmu: FmuSource) -> Tables:
            if (key := repr(fmu)) not in self._told:
                self._told[key] = told_by(fmu)
            return self._told[key]

        return load_fitted(source, overrides, ask)

    def launch(self, scenario: Scenario, controller: ControllerLike | None = None) -> Launch:
        """With no `controller`, the scenario's own."""
        chosen = scenario.controller.name if controller is None else controller
        name = locate(chosen)
        keys = scenario.controller.model_copy(update={"name": name})
        scenario = scenario.model_copy(update={"controller": keys})
        conditions = self._almanac.conditions(scenario)
        if (plant := plant_key(scenario)) not in self._plants:
            model = copy_model(scenario.fmu) if scenario.fmu.model else None
            self._plants[plant] = _find_fmu(scenario, self.progress), model
        fmu, model = self._plants[plant]
        sent = name if isinstance(chosen, str) else chosen
        return Launch(scenario, sent, fmu, conditions, model)


def plant_key(scenario: Scenario) -> str:
    """Equal for two scenarios that step the same FMU through the same ports."""
    store = scenario.store
    layout = circuits(scenario.supermarket) if scenario.supermarket else store.neighbours
    return repr((scenario.fmu, store.plant, store.cases, store.rack_size, layout))


def _find_fmu(scenario: Scenario, progress: Progress) -> Path:
    if scenario.fmu.file:
        return Path(scenario.fmu.file)
    built = build_fmu(scenario)
    progress.say(describe(built, scenario))
    return built.path


def describe(built: export.Built, scenario: Scenario) -> str:
    store = scenario.store
    plant = f"the {store.plant} plant with {store.cases} cases"
    if scenario.fmu.model:
        plant = f"the model {class_of(scenario.fmu)}"
    return f"FMU: {plant}, exported by {_ROUTES[built.compiler]} ({built.compiler})."
