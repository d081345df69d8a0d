"""A reference result, and the settings in which a run may differ from what made it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cosim.scenario.schema import Scenario
from cosim.scenario.store import parameter_keys
from cosim.scenario.supermarket.timetable import is_timetable
from cosim.verification.traces.trace import Trace

Settings = Mapping[str, Any]
"""By dotted scenario key, as JSON holds them."""

_CONTROLLER_KEYS = ("controller.", "limits.")
_SHOWN_CHARACTERS = 60


@dataclass(frozen=True)
class Reference:
    trace: Trace
    source: str
    """fresh, stored, file or run."""
    description: str
    settings: Settings = field(default_factory=dict)
    """Empty where they are not known."""
    stale_files: tuple[str, ...] = ()
    """The library's files that have changed since it was made."""
    notes: tuple[str, ...] = ()


def settings(scenario: Scenario) -> dict[str, Any]:
    """Every key that shapes the result of a check, less the physical ones that are unset."""
    written = scenario.without_faults().model_dump(mode="json")
    found: dict[str, Any] = {"store.neighbours": sorted(map(sorted, scenario.store.pairs))}
    for table in ("store", "start"):
        for key, _ in parameter_keys(getattr(scenario, table)):
            value = written[table][key]
            if isinstance(value, list) and len(set(value)) == 1:
                value = value[0]
            if value is not None:
                found[f"{table}.{key}"] = value
    found |= {f"loads.{key}": value for key, value in written["loads"].items()}
    found |= {"events": written["events"], "fmu.parameters": written["fmu"]["parameters"]}
    found |= {f"controller.pi.{key}": value for key, value in written["controller"]["pi"].items()}
    if market := scenario.supermarket:
        found |= _flat("supermarket", market.model_dump(mode="json", exclude_defaults=True))
    else:
        found |= {f"limits.{k}": written["limits"][k] for k in ("air_min_degC", "air_max_degC")}
    # The trip through SI and back leaves noise in the last digits.
    return dict(
        json.loads(json.dumps(found), parse_float=lambda text: float(f"{float(text):.10g}"))
    )


def differences(ours: Settings, theirs: Settings, *, closed_loop: bool) -> list[str]:
    return [
        f"{key} is {_shown(value)}, not {_shown(theirs[key])}"
        for key, value in ours.items()
        if theirs.get(key, value) != value and (closed_loop or not key.startswith(_CONTROLLER_KEYS))
    ]


def _flat(path: str, value: object) -> dict[str, Any]:
    if not isinstance(value, dict) or is_timetable(value):
        return {path: value}
    return {k: v for key, item in value.items() for k, v in _flat(f"{path}.{key}", item).items()}


def _shown(value: object) -> str:
    text = f"{value:.10g}" if isinstance(value, float) else json.dumps(value)
    return text if len(text) <= _SHOWN_CHARACTERS else f"{text[:_SHOWN_CHARACTERS]}..."
