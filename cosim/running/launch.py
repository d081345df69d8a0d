"""Gathers what a run needs from outside its scenario: the FMU and the prices."""

from datetime import UTC, datetime
from io import StringIO
from pathlib import Path

from cosim.errors import InputError
from cosim.loop.job import Tariff
from cosim.plant.prepare import build_fmu
from cosim.running.progress import Progress
from cosim.scenario.load import SHIPPED
from cosim.scenario.schema import Scenario
from fmu import export
from optimizers import Schedule

_ROUTES = {"omc": "OpenModelica", "builtin": "the built-in route"}


def read_tariff(scenario: Scenario, progress: Progress) -> Tariff | None:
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


def find_fmu(scenario: Scenario, progress: Progress) -> Path:
    if scenario.fmu.file:
        return Path(scenario.fmu.file)
    built = build_fmu(scenario)
    progress.say(describe(built, scenario))
    return built.path


def describe(built: export.Built, scenario: Scenario) -> str:
    store = scenario.store
    return (
        f"FMU: the {store.plant} plant with {store.cases} cases, exported by "
        f"{_ROUTES[built.compiler]} ({built.compiler})."
    )
