"""Builds a scenario in layers: the plant's defaults, a shipped base, the file, then overrides."""

import datetime
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.files.complaints import suggest, validate
from cosim.files.toml import read_toml
from cosim.scenario.schema import Scenario

SHIPPED = Path(__file__).with_name("shipped")
ScenarioLike = Scenario | str | PathLike[str]
Tables = dict[str, Any]

_PLANTS = ("paper", "detailed")
_PATH_KEYS = (("prices", "file"), ("fmu", "file"), ("fmu", "ports"))
# These are values, though TOML writes them as tables: a later layer replaces them whole.
_WHOLE = ("periods",)


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.toml"))


def load_scenario(
    source: ScenarioLike = "paper", overrides: Mapping[str, object] | None = None
) -> Scenario:
    """Read a shipped name or a TOML file. `overrides` maps dotted keys to values."""
    if isinstance(source, Scenario):
        label, layers = f"The scenario {source.name}", [source.model_dump(exclude_none=True)]
    else:
        label, layers = f"The scenario {source}", _layers(source)
    changes: Tables = {}
    for key, value in (overrides or {}).items():
        changes = _merged(changes, _nested(key, value))
    layers.append(_anchored(changes, Path.cwd()))

    data: Tables = {}
    for layer in layers:
        data = _merged(data, layer)
    store = data.get("store")
    plant = store.get("plant", "paper") if isinstance(store, dict) else "paper"
    if plant in _PLANTS and not isinstance(source, Scenario):
        data = _merged(_read(SHIPPED / f"{plant}.toml"), data)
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


def _layers(source: str | PathLike[str]) -> list[Tables]:
    if source in _PLANTS:
        # Its file is the plant's defaults, which go in last, once the plant is known.
        return [{"name": source, "store": {"plant": source}}]
    if source in shipped_names():
        return [_read(SHIPPED / f"{source}.toml")]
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
        return [data]
    if base not in shipped_names():
        raise InputError(
            f"{path}: base {base!r} is not a shipped scenario. "
            + suggest(str(base), shipped_names())
        )
    return [*_layers(base), data]


def _read(path: Path) -> Tables:
    return _anchored(read_toml(path, "scenario"), path.resolve().parent)


def _anchored(data: Tables, folder: Path) -> Tables:
    """Make the paths in one layer absolute, and a TOML date the text that `prices.start` takes."""

    def table(name: str) -> Tables:
        return found if isinstance(found := data.get(name), dict) else {}

    for name, key in _PATH_KEYS:
        if isinstance(path := table(name).get(key), str | PathLike):
            table(name)[key] = str(folder / path)
    if isinstance(start := table("prices").get("start"), datetime.date):
        table("prices")["start"] = start.isoformat()
    if isinstance(controller := table("controller").get("name"), str) and ".py:" in controller:
        table("controller")["name"] = str(folder / controller)
    return data


def _nested(key: str, value: object) -> Tables:
    # An FMU's parameter names hold dots of their own.
    parts = key.split(".", 2 if key.startswith("fmu.parameters.") else 8)
    for part in reversed(parts[1:]):
        value = {part: value}
    return {parts[0]: value}


def _merged(under: Tables, over: Tables) -> Tables:
    merged = dict(under)
    for key, value in over.items():
        below = merged.get(key)
        if not (isinstance(value, dict) and isinstance(below, dict)) or key in _WHOLE:
            merged[key] = value
            continue
        if key == "prices" and "file" in value and "file" in below:
            # What describes one price file says nothing about another.
            below = {name: below[name] for name in below.keys() & {"forecast"}}
        merged[key] = _merged(below, value)
    return merged
