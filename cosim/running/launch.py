"""The one way from a scenario to a job: gather its FMU and prices, then unpack and match."""

from dataclasses import dataclass
from datetime import UTC, datetime
from io import StringIO
from pathlib import Path

from cosim.errors import InputError
from cosim.loop.catalogue import ControllerLike, locate
from cosim.loop.disturbances import Disturbances
from cosim.loop.job import Job, Tariff
from cosim.plant.prepare import build_fmu, prepare
from cosim.running.progress import QUIET, Progress
from cosim.scenario.load import SHIPPED
from cosim.scenario.schema import Scenario
from fmu import export
from optimizers import Schedule

_ROUTES = {"omc": "OpenModelica", "builtin": "the built-in route"}


@dataclass(frozen=True)
class Launch:
    """A scenario with everything that it needs from outside itself."""

    scenario: Scenario
    controller: ControllerLike
    fmu: Path
    tariff: Tariff | None

    def job(self, folder: Path, progress: Progress = QUIET) -> Job:
        """Unpack the FMU into `folder`, and check the scenario against it. No FMU code runs."""
        scenario, blueprint = prepare(self.scenario, self.fmu, folder)
        Disturbances(scenario, blueprint.wiring.inputs.spans)  # It refuses a load with no input.
        for note in blueprint.notes:
            progress.say(note)
        return Job(scenario, blueprint, self.controller, self.tariff)


class Launcher:
    """Each FMU is built, and each price file is read, once for all its scenarios."""

    def __init__(self, progress: Progress = QUIET) -> None:
        self.progress = progress
        self._fmus: dict[str, Path] = {}
        self._tariffs: dict[str, Tariff | None] = {}

    def launch(self, scenario: Scenario, controller: ControllerLike | None = None) -> Launch:
        """With no `controller`, the scenario's own."""
        chosen = scenario.controller.name if controller is None else controller
        name = locate(chosen)
        keys = scenario.controller.model_copy(update={"name": name})
        scenario = scenario.model_copy(update={"controller": keys})
        if (prices := repr((scenario.prices, scenario.duration_s))) not in self._tariffs:
            self._tariffs[prices] = _read_tariff(scenario, self.progress)
        if (plant := plant_key(scenario)) not in self._fmus:
            self._fmus[plant] = _find_fmu(scenario, self.progress)
        sent = name if isinstance(chosen, str) else chosen
        return Launch(scenario, sent, self._fmus[plant], self._tariffs[prices])


def plant_key(scenario: Scenario) -> str:
    """Equal for two scenarios that step the same FMU through the same ports."""
    store = scenario.store
    return repr((scenario.fmu, store.plant, store.cases, store.rack_size, store.neighbours))


def _find_fmu(scenario: Scenario, progress: Progress) -> Path:
    if scenario.fmu.file:
        return Path(scenario.fmu.file)
    built = build_fmu(scenario)
    progress.say(describe(built, scenario))
    return built.path


def _read_tariff(scenario: Scenario, progress: Progress) -> Tariff | None:
    source = scenario.prices
    options = source.model_dump(exclude={"file", "start", "forecast"}, exclude_none=True)
    if source.file is None:
        if given := [*options, *(["start"] if source.start else [])]:
            raise InputError(
                f"prices.{given[0]} is set, but there are no prices. Add --prices FILE."
            )
        return None
    from cosim.prices import read_prices  # Most runs have no prices.

    file = Path(source.file)
    prices = read_prices(file, **options)
    origin = file.name + (f", {source.zone}" if source.zone else "")
    if file.parent == SHIPPED.resolve():
        origin = "a synthetic day, made up for coldloop"
    progress.say(f"Prices: {origin}.\n{prices.describe()}")
    prices = prices.window(source.start, scenario.duration_s)
    first, text = int(prices.start[0]), StringIO()
    prices.write_csv(text)
    return Tariff(
        Schedule(tuple(map(float, prices.start - first)), tuple(prices.per_kwh.tolist())),
        prices.currency,
        f"{datetime.fromtimestamp(first, UTC):%Y-%m-%dT%H:%M:%SZ}",
        text.getvalue(),
        origin,
    )


def describe(built: export.Built, scenario: Scenario) -> str:
    store = scenario.store
    return (
        f"FMU: the {store.plant} plant with {store.cases} cases, exported by "
        f"{_ROUTES[built.compiler]} ({built.compiler})."
    )
