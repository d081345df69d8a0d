"""From an EnergyPlus file to a checked scenario, with what was assumed and what was left out."""

import calendar
import os
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from cosim.energyplus.eplusout import VARIABLES, ZoneResults, read_zone_results
from cosim.energyplus.idf import Building, Table, Unfit, read_building
from cosim.energyplus.idf_cases import GROUND
from cosim.energyplus.idf_systems import RACK, Systems
from cosim.energyplus.readable import readable_toml
from cosim.errors import InputError
from cosim.files.complaints import listing, validate
from cosim.scenario.schema import FORMAT_VERSION, Scenario
from cosim.weather.observations import TYPICAL_YEAR, Observations
from cosim.weather.weather_file import read_weather

_SHOP = {"degC": 22, "humidity_percent": 45}
_GROUND_DEGC = 18.0
_MONTHS = [
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
]  # fmt: skip
_WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]


@dataclass(frozen=True)
class Imported:
    toml: str
    notes: list[str]
    """They also stand at the top of the scenario."""


def import_store(
    file: Path, folder: Path, weather: Path | None = None, results: Path | None = None
) -> Imported:
    """`folder` is where the scenario will stand, from which it names the weather file."""
    building = read_building(file)
    observed = read_weather(weather) if weather else None
    try:
        systems = Systems(building, _elevation_m(building, observed))
        problems = [*systems.problems, *_outside_influences(building)]
        if not (problems or systems.tables["groups"]):
            problems = [
                "it has no Refrigeration:CompressorRack, System or TranscriticalSystem. "
                "Give a model with refrigerated cases."
            ]
        if problems:
            raise Unfit("\n  ".join(dict.fromkeys(problems[:30])))
        market = systems.tables
        zones = list(dict.fromkeys(_zones_in([market[k] for k in market if k != "schedules"])))
        rooms = [zone for zone in zones if zone != GROUND]
        run = read_zone_results(results, rooms) if results else None
        market["zones"] = {GROUND: _ground(building)} if GROUND in zones else {}
        market["zones"] |= _rooms(building, rooms, run)
        start, days = _period(building, observed, run)
    except Unfit as problem:
        raise InputError(listing(f"{file} cannot be imported:", [str(problem)])) from None
    tables = {
        "format_version": FORMAT_VERSION,
        "name": file.stem[:200] or "store",
        "duration_s": 86400 * min(days, 7),
        "calendar": {"start": start.isoformat()} if start else {},
        "weather": {"file": _from(folder, weather)} if weather else {},
        "controller.conventional": _control(building, systems),
        "supermarket": market,
    }
    if not weather:
        building.assume("A made-up summer day, until --weather gives a file")
    _leave_out_the_rest(building)
    notes = [*_listed("Assumed", building.assumed), *_listed("Left out", building.left_out)]
    toml = readable_toml([f"Imported from {file.name}.", *notes], tables)
    given = {"supermarket": tomllib.loads(toml)["supermarket"], "store": {"plant": "supermarket"}}
    validate(Scenario, given, f"{file} cannot be imported. Its store")
    return Imported(toml, notes)


def _listed(heading: str, notes: dict[str, list[str]]) -> Iterator[str]:
    yield from ("", f"{heading}:")
    for sentence, names in notes.items():
        yield f"- {sentence}{': ' * bool(names)}{', '.join(names)}."


def _from(folder: Path, file: Path) -> str:
    """A relative path where the two can move together."""
    file, folder = file.resolve(), folder.resolve()
    is_near = file.is_relative_to(folder.parent) and len(folder.parts) > 2
    return Path(os.path.relpath(file, folder) if is_near else file).as_posix()


def _elevation_m(building: Building, observed: Observations | None) -> float:
    """As in EnergyPlus, the weather file's holds over the model's."""
    if observed and observed.elevation_m is not None:
        return observed.elevation_m
    return next((site.number("elevation") for site in building.all("Site:Location")), 0.0)


def _outside_influences(building: Building) -> Iterator[str]:
    """Other objects that change what the refrigeration does."""
    for coil in building.all("Coil:Heating:Desuperheater", "Coil:WaterHeating:Desuperheater"):
        source = coil.text("heating_source_object_type").lower()
        if source == RACK.lower():
            building.leave_out(
                "Heat recovery from a rack, which changes none of its energy", coil.name
            )
        elif source.startswith("refrigeration:"):
            yield f"{coil}: heat recovery from a condenser is not modelled."
    schedules = {item.name.upper() for item in building.used if item.kind.startswith("Schedule:")}
    for actuator in building.all("EnergyManagementSystem:Actuator", "ExternalInterface:Actuator"):
        kind = actuator.text("actuated_component_type").lower()
        name = actuator.text("actuated_component_unique_name").upper()
        if kind.startswith("refrigeration") or (kind.startswith("schedule") and name in schedules):
            yield f"{actuator}: programs that control the refrigeration are not modelled."


def _zones_in(value: object) -> Iterator[str]:
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield from [inner] if key == "zone" and isinstance(inner, str) else _zones_in(inner)
    for inner in value if isinstance(value, list) else ():
        yield from _zones_in(inner)


def _ground(building: Building) -> Table:
    given = building.all("Site:GroundTemperature:BuildingSurface")
    by_month = [g.number(f"{month}_ground_temperature") for g in given[:1] for month in _MONTHS]
    if len(set(by_month)) <= 1:
        return {"degC": by_month[0] if by_month else _GROUND_DEGC}
    lasts = [calendar.monthrange(TYPICAL_YEAR, month)[1] for month in range(1, 13)]
    return {
        "degC": [
            {"dates": [f"{month:02}-01", f"{month:02}-{last}"], "00:00": degC}
            for month, (last, degC) in enumerate(zip(lasts, by_month, strict=True), 1)
        ]
    }


def _rooms(building: Building, names: list[str], run: ZoneResults | None) -> Table:
    if run is None:
        for name in names:
            building.assume(
                f"{_SHOP['degC']} °C and {_SHOP['humidity_percent']} % relative humidity all year, "
                "until --results gives EnergyPlus's own",
                name,
            )
        return dict.fromkeys(names, _SHOP)
    if len(run.days) < 365:
        building.assume(f"The results hold {len(run.days)} days. The others have their mean day")
    return {
        name: {
            key: {"every_min": 60, "values": run.series[name][key].round(1).ravel().tolist()}
            for key in VARIABLES
        }
        for name in names
    }


def _period(
    building: Building, observed: Observations | None, run: ZoneResults | None
) -> tuple[date | None, int]:
    """The first day and the length of the results, or else of the first RunPeriod."""
    new_year = date(TYPICAL_YEAR, 1, 1)
    first, days = new_year, 365
    for period in building.all("RunPeriod")[:1]:
        try:
            begin, end = (
                new_year.replace(
                    month=int(period.number(f"{end}_month")),
                    day=int(period.number(f"{end}_day_of_month")),
                )
                for end in ("begin", "end")
            )
            days = (end - begin).days % 365 + 1
            weekday = period.text("day_of_week_for_start_day").title()
            wanted = _WEEKDAYS.index(weekday if weekday in _WEEKDAYS else "Sunday")
            years = [year for year in range(TYPICAL_YEAR, 2040) if not calendar.isleap(year)]
            year = next(year for year in years if begin.replace(year).weekday() == wanted)
            first = begin.replace(int(period.number("begin_year", year)))
        except (ValueError, OverflowError):
            raise period.unfit("its dates are not those of a common year. Correct them.") from None
    if run:
        day = new_year + timedelta(run.longest_stretch[0])
        first = first if (first.month, first.day) == (day.month, day.day) else day
        days = len(run.longest_stretch)
    if observed and not observed.is_typical:
        return None, 1
    building.assume(f"A run starts on {first:%A, %Y-%m-%d}, and lasts up to a week")
    return first, days


def _control(building: Building, systems: Systems) -> Table:
    floating = systems.floats_suction
    floats = any(floating) and len(floating) == len(systems.tables["groups"]) and all(floating)
    if any(floating) and not floats:
        building.leave_out("Floating suction, which `conventional` has for all groups or for none")
    building.assume("`conventional` switches valves and compressors, where EnergyPlus is ideal")
    return {"floating_suction": floats, "floating_head": False}


def _leave_out_the_rest(building: Building) -> None:
    building.leave_out("The building and its HVAC. The cases do not cool or dry their zones")
    for kind, what in (
        ("RunPeriodControl:SpecialDays", "Holidays, which run as ordinary days"),
        (
            "RunPeriodControl:DaylightSavingTime",
            "Summer time, unless calendar.timezone names a zone",
        ),
    ):
        if building.all(kind):
            building.leave_out(what)
    systems = set(building.all(RACK, "Refrigeration:System", "Refrigeration:TranscriticalSystem"))
    for item in building.all("Refrigeration:"):
        if item not in building.used | systems:
            building.leave_out("What no system uses", str(item))
    for zone in building.all("Zone"):
        if zone in building.used and zone.number("multiplier") != 1:
            building.leave_out("The multiplier of a zone, whose cases count once", zone.name)
