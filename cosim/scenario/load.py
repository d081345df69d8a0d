"""Builds a scenario in layers: the plant's defaults, a shipped base, the file, then overrides."""

import datetime
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cosim.errors import InputError
from cosim.files.complaints import suggest, validate
from cosim.files.toml import read_toml
from cosim.scenario.schema import FmuSource, Scenario
from cosim.scenario.supermarket.timetable import is_timetable

SHIPPED = Path(__file__).with_name("shipped")
SAMPLE_TARIFF = SHIPPED / "sample-tariff.csv"
ScenarioLike = Scenario | str | PathLike[str]
Tables = dict[str, Any]

_PLANTS = ("paper", "detailed")
_PATH_KEYS = (
    ("prices", "file"),
    ("prices", "tariff"),
    ("weather", "file"),
    ("fmu", "file"),
    ("fmu", "model"),
    ("fmu", "ports"),
)
# An option that names a plant replaces the file's, of either kind.
_RIVALS = {"file": ("model", "libraries"), "model": ("file",)}
_NOT_OF_A_FILE = {"forecast", "tariff", "demand_per_kW", "window_min", "fill_min"}
# These are values, though TOML writes them as tables: a later layer replaces them whole.
_WHOLE = ("periods",)


def is_model(source: str | PathLike[str]) -> bool:
    """Whether this names Modelica source, which stands for a scenario with that model."""
    path = re.sub(r":[A-Za-z_][\w.]*$", "", os.fspath(source))
    return path.endswith(".mo") or os.path.isfile(Path(path, "package.mo"))  # noqa: PTH113


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.toml"))


def load_scenario(
    source: ScenarioLike = "paper", overrides: Mapping[str, object] | None = None
) -> Scenario:
    """Read a shipped name or a TOML file. `overrides` maps dotted keys to values."""
    return load_fitted(source, overrides, lambda _: {})


def load_fitted(
    source: ScenarioLike,
    overrides: Mapping[str, object] | None,
    told_by: Callable[[FmuSource], Tables],
) -> Scenario:
    """What the user's own plant tells of itself goes over the shipped layers, under the user's."""
    if isinstance(source, Scenario):
        # Left unset, these can still be told.
        unset = {"store": {"cases", "neighbours"} - source.store.model_fields_set}
        own = source.model_dump(exclude_none=True, exclude=unset)
        label, shipped = f"The scenario {source.name}", Tables()
    else:
        label, (shipped, own) = f"The scenario {source}", _layers(source)
    changes: Tables = {}
    for key, value in (overrides or {}).items():
        changes = _merged(changes, _nested(key, value))
    changes = _anchored(changes, Path.cwd())

    def over(base: Tables) -> Tables:
        return _merged(_merged(base, own), changes, replacing_plant=True)

    data = over(shipped)
    if (fmu := _given_plant(data)) and (told := told_by(fmu)):
        data = over(_merged(shipped, told))
        _check_sizes(data, told, fmu)
    store, usual = data.get("store"), "supermarket" if "supermarket" in data else "paper"
    plant = store.get("plant", usual) if isinstance(store, dict) else usual
    if plant in (*_PLANTS, "supermarket") and not isinstance(source, Scenario):
        defaults = _read(SHIPPED / f"{plant}.toml")
        defaults.pop("supermarket", None)  # A store has only the cases that it names.
        data = _merged(defaults, data)
    return validate(Scenario, data, label)


def parse_assignment(text: str) -> tuple[str, object]:
    """Split `KEY=VALUE`. The value is TOML where it parses as such, and otherwise text."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not key:
        raise InputError(f"--set takes KEY=VALUE, such as duration_s=3600, not {text!r}.")
    try:
        parsed = tomllib.loads(f"value = {value}")
    except (ValueError, RecursionError):
        return key, value
    is_text = key in ("name", "prices.zone") and not isinstance(parsed["value"], str)
    return key, value if len(parsed) > 1 or is_text else parsed["value"]


def _given_plant(data: Tables) -> FmuSource | None:
    try:
        fmu = FmuSource.model_validate(data.get("fmu", {}))
    except ValidationError:
        return None  # It is reported with the scenario's other faults.
    return fmu if fmu.is_given else None


def _check_sizes(data: Tables, told: Tables, fmu: FmuSource) -> None:
    for key in ("cases", "compressors") if isinstance(data["store"], dict) else ():
        size = told["store"].get(key)
        if size and data["store"][key] != size and not fmu.ports:
            raise InputError(
                f"{fmu.model or fmu.file} has {size} {key}, which no scenario can change. "
                f"Leave out store.{key} = {data['store'][key]}, or add --set store.{key}={size}."
            )


def _layers(source: str | PathLike[str]) -> tuple[Tables, Tables]:
    """What is shipped, and what is the user's."""
    if source in _PLANTS:
        # Its file is the plant's defaults, which go in last, once the plant is known.
        return {"name": source, "store": {"plant": source}}, {}
    if source in shipped_names():
        return _shipped(str(source)), {}
    if is_model(source):
        return _layers("detailed")[0], _anchored({"fmu": {"model": source}}, Path.cwd())
    path = Path(source)
    if not path.suffix and len(path.parts) <= 1 and len(path.name) < 200 and not path.exists():
        raise InputError(
            f"There is no scenario file or shipped scenario called {str(source)!r}. "
            + suggest(str(source), shipped_names())
        )
    if not (given := _read(path)):
        raise InputError(
            f"The scenario file {path} sets nothing. Check that it was saved, or write a new one "
            "with `coldloop init`."
        )
    data = {"name": path.stem, **given}
    base = data.pop("base", None)
    if base is None:
        return {}, data
    if base not in shipped_names():
        raise InputError(
            f"{path}: base {base!r} is not a shipped scenario. "
            + suggest(str(base), shipped_names())
        )
    return _layers(base)[0], data


def _shipped(name: str) -> Tables:
    """One with a base has that store's cases, and machines of its own."""
    data = _read(SHIPPED / f"{name}.toml")
    if base := data.pop("base", None):
        under = _shipped(base)
        return _merged(under, data) | {"supermarket": under["supermarket"] | data["supermarket"]}
    return data


def _read(path: Path) -> Tables:
    return _anchored(read_toml(path, "scenario"), path.resolve().parent)


def _anchored(data: Tables, folder: Path) -> Tables:
    """Make the paths in one layer absolute, and a TOML date the text that a `start` takes."""

    def table(name: str) -> Tables:
        return found if isinstance(found := data.get(name), dict) else {}

    for name, key in _PATH_KEYS:
        if isinstance(path := table(name).get(key), str | PathLike):
            is_ours = (name, path) == ("prices", "sample") and not (folder / path).is_file()
            table(name)[key] = str(SAMPLE_TARIFF.resolve() if is_ours else folder / path)
    if isinstance(paths := table("fmu").get("libraries"), list | tuple):
        table("fmu")["libraries"] = [
            str(folder / path) if isinstance(path, str | PathLike) else path for path in paths
        ]
    for name in ("prices", "calendar"):
        if isinstance(start := table(name).get("start"), datetime.date):
            table(name)["start"] = start.isoformat()
    if isinstance(controller := table("controller").get("name"), str) and ".py:" in controller:
        table("controller")["name"] = str(folder / controller)
    return data


def _nested(key: str, value: object) -> Tables:
    # An FMU's parameter names hold dots of their own.
    parts = key.split(".", 2 if key.startswith("fmu.parameters.") else 8)
    for part in reversed(parts[1:]):
        value = {part: value}
    return {parts[0]: value}


def _merged(under: Tables, over: Tables, *, replacing_plant: bool = False) -> Tables:
    merged = dict(under)
    prices, calendar = over.get("prices"), under.get("calendar")
    if isinstance(prices, dict) and "start" in prices and isinstance(calendar, dict):
        # There is one start, so the later layer's holds under either name.
        merged["calendar"] = {key: value for key, value in calendar.items() if key != "start"}
    for key, value in over.items():
        below: Any = merged.get(key)
        are_tables = isinstance(value, dict) and isinstance(below, dict)
        if not are_tables or key in _WHOLE or is_timetable(value) or is_timetable(below):
            merged[key] = value
            continue
        if key in ("prices", "weather") and "file" in value and "file" in below:
            # What describes one file says nothing about another.
            below = {name: below[name] for name in below.keys() & _NOT_OF_A_FILE}
        if key == "fmu" and replacing_plant:
            rivals = {rival for name in value for rival in _RIVALS.get(name, ())}
            below = {name: item for name, item in below.items() if name not in rivals}
        merged[key] = _merged(below, value)
    return merged
