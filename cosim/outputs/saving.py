"""Writes the files of a run's folder, other than its rows and its report."""

from collections.abc import Mapping
from importlib.metadata import version
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from cosim.files import folder as files
from cosim.loop.catalogue import label
from cosim.loop.job import Job
from cosim.outputs.recorder import Recorder
from cosim.plant.building import ModelCopy
from cosim.scenario.schema import Dates, WeatherSource
from cosim.scenario.write import complete_toml


def open_run(folder: Path, job: Job, force: bool, model: ModelCopy | None = None) -> None:
    """From here until `close_run`, the folder says that it is incomplete.

    The prices, the weather, the ports file and the model are copied in, so that the scenario runs
    again wherever it goes.
    """
    scenario, tariff, copies = job.scenario, job.tariff, {}
    if tariff:
        source = scenario.prices
        if tariff.copy is not None:
            copies[files.TARIFF] = tariff.copy
        if tariff.copy is None or source.tariff:
            copies[files.PRICES] = tariff.csv.encode()
            kept = source.model_dump(include={"forecast", "demand_per_kW", "window_min"})
            source = type(source)(file=files.PRICES, tariff=source.tariff and files.TARIFF, **kept)
        else:
            zone = tariff.rates and tariff.rates.timezone
            keys = {"file": files.TARIFF, "start": None, "timezone": zone}
            source = source.model_copy(update=keys)
        scenario = scenario.model_copy(update={"prices": source, "calendar": Dates()})
    if scenario.weather.file:
        copies[files.WEATHER] = job.weather.csv(job.calendar).encode()
        hottest_degC, forecast = job.weather.hottest_degC, scenario.weather.forecast
        weather = WeatherSource(file=files.WEATHER, hottest_degC=hottest_degC, forecast=forecast)
        scenario = scenario.model_copy(update={"weather": weather})
    if _is_dated(job):  # The copies are in UTC, and no longer tell the store's clock.
        calendar = Dates(start=job.calendar.start, timezone=job.calendar.timezone)
        scenario = scenario.model_copy(update={"calendar": calendar})
    if scenario.fmu.ports:
        copies[files.PORTS] = Path(scenario.fmu.ports).read_bytes()
        fmu = scenario.fmu.model_copy(update={"ports": files.PORTS})
        scenario = scenario.model_copy(update={"fmu": fmu})
    if model:
        copies |= model.files
        scenario = scenario.model_copy(update={"fmu": scenario.fmu.model_copy(update=model.keys)})
    copies[files.SCENARIO] = complete_toml(scenario).encode()
    files.claim(folder, files.RUN_FILES, force, _facts(job, "The run has not ended."))
    for name, content in copies.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        files.write_whole(folder / name, content)


def run_kpis(job: Job, recorder: Recorder, error: str | None) -> dict[str, Any]:
    """The content of kpis.json. `error` is why the run stopped early, if it did."""
    return {"format_version": files.FORMAT_VERSION} | _facts(job, error) | recorder.kpis()


def close_run(folder: Path, recorder: Recorder, kpis: Mapping[str, Any]) -> None:
    recorder.finish()
    arrays: dict[str, Any] = recorder.overview.result()
    np.savez_compressed(packed := BytesIO(), **arrays)
    files.write_whole(folder / files.OVERVIEW, packed.getvalue())
    files.write_whole(folder / files.KPIS, files.as_json(kpis))


def _is_dated(job: Job) -> bool:
    """Whether more than the prices follows the calendar."""
    scenario = job.scenario
    has_rates = job.tariff and job.tariff.rates
    return bool(
        scenario.weather.file or scenario.weather.typical or has_rates
    ) or scenario.store.plant not in ("paper", "detailed")


def _facts(job: Job, error: str | None) -> dict[str, Any]:
    blueprint, tariff = job.blueprint, job.tariff
    dated = {"start": job.calendar.start, "weather_source": job.weather.source}
    return {
        "complete": error is None,
        "error": error,
        "scenario": job.scenario.name,
        "controller": label(job.scenario.controller.name),
        "coldloop_version": version("coldloop"),
        "fmu_model": blueprint.description.modelName,
        "fmu_tool": blueprint.description.generationTool,
        "fmu_interface": "model-exchange" if blueprint.model_exchange else "co-simulation",
        "notes": list(blueprint.notes),
        "plant_step_s": blueprint.step_s,
        "price_source": tariff.source if tariff else None,
        "currency": tariff.currency if tariff else None,
        "start_utc": tariff.start_utc if tariff else None,
    } | (dated if _is_dated(job) else {})
