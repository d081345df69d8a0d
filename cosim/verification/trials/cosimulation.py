"""The co-simulations that are verified. Each is an ordinary run, read back from its folder."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from cosim.errors import InputError, RunError
from cosim.files import folder as files
from cosim.loop.catalogue import ControllerLike
from cosim.plant.building import variables_of
from cosim.plant.matching.data_sheet import overrides
from cosim.running.launch import Launcher
from cosim.running.progress import Progress
from cosim.running.session import Session
from cosim.scenario.load import load_scenario
from cosim.scenario.schema import PriceSource, Scenario
from cosim.verification.probe import Probe
from cosim.verification.traces.naming import own_namings, read_trace
from cosim.verification.traces.trace import Trace

PROBE = f"{Probe.__module__}:{Probe.__name__}"


@dataclass(frozen=True)
class Run:
    folder: Path
    scenario: Scenario
    """With the values that the FMU had for unset keys."""
    step_s: float
    error: str | None = None
    overrides: tuple[str, ...] = ()
    """The scenario's keys that changed the user's plant."""

    @cached_property
    def trace(self) -> Trace:
        """Raises RunError if the run did not reach its end."""
        if self.error:
            raise RunError(self.error)
        file, end_s = self.folder / files.TRAJECTORY, self.scenario.duration_s
        trace = read_trace(file, self.scenario.store, own_namings(self.scenario)[1]).trace
        if trace.end_s < end_s - 1e-4:
            raise InputError(
                f"{file} ends at {trace.end_s:g} s, short of duration_s, {end_s:g} s. "
                "Run it that long."
            )
        return trace.until(end_s)


@dataclass(frozen=True)
class Runner:
    folder: Path
    force: bool
    progress: Progress

    def run(self, name: str, scenario: Scenario, controller: ControllerLike) -> Run:
        """A run that fails once it has started is returned with its error."""
        folder, error = self.folder / name, None
        unpriced = scenario.model_copy(update={"prices": PriceSource()})
        if scenario.calendar.start or scenario.weather.file:
            unpriced = scenario  # Its calendar may rest on its prices.
        in_full = unpriced.model_copy(update={"rows_s": None})
        launch = Launcher(self.progress).launch(in_full, controller)
        session = Session(launch, folder, self.force, self.progress)
        try:
            session.complete(name)
        except RunError as failure:
            error = str(failure)
        plan = session.job.blueprint
        return Run(folder, session.job.scenario, plan.step_s, error, plan.overrides)


def finished_run(folder: Path, until_s: float | None) -> Run:
    scenario = load_scenario(folder / files.SCENARIO, {"duration_s": until_s} if until_s else {})
    kpis = files.read_json(folder / files.KPIS, ["complete", "plant_step_s"])
    if not kpis["complete"]:
        raise InputError(f"The run in {folder} did not finish. Run it again.")
    try:
        changes = overrides(scenario, variables_of(scenario.fmu))
    except InputError:  # The rows can be verified without the FMU that made them.
        changes = ()
    return Run(folder, scenario, kpis["plant_step_s"], overrides=changes)
