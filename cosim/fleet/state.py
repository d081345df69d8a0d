"""What is asked of a fleet, and all that is known so far of its runs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cosim.fleet.event import Clock, Event
from cosim.fleet.ledger import UNCAPPED, Record
from cosim.scenario.schema import Scenario
from cosim.workers.parcel import Parcel


def is_real(scenario: Scenario) -> bool:
    return scenario.supermarket is not None


@dataclass(frozen=True)
class Request:
    """What the user asks for, as the options of `coldloop fleet` give it."""

    event: Event
    sources: Sequence[str] = ("detailed",)
    overrides: Mapping[str, object] = field(default_factory=dict)
    stores: int | None = None
    seed: int = 0
    sharing: Sequence[str] = ()
    period_s: float | None = None


@dataclass
class Fleet:
    """The stores and their clock, and all that is known so far of their runs."""

    folder: Path
    request: Request
    stores: list[Parcel]
    clock: Clock
    records: dict[str, Record] = field(default_factory=dict)
    scores: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Of the runs that reached their end."""
    error: str | None = "The fleet has not reached its end."

    @property
    def is_real(self) -> bool:
        return any(is_real(store.scenario) for store in self.stores)

    @property
    def usual_kW(self) -> float | None:
        """Of what is capped."""
        key = "event_power_kW" if self.request.event.cap_kW else "event_rack_kW"
        return self.scores[UNCAPPED][key] if self.scores else None

    @property
    def cap_kW(self) -> float | None:
        event = self.request.event
        return event.cap_kW if self.usual_kW is None else event.cap(self.usual_kW)

    def manifest(self) -> dict[str, Any]:
        request, ceiling = self.request, self.request.event.ceiling_percent
        return {
            "complete": self.error is None,
            "error": self.error,
            "coldloop_version": version("coldloop"),
            "scenarios": list(request.sources),
            "overrides": {key: str(value) for key, value in request.overrides.items()},
            "stores": len(self.stores),
            "seed": request.seed,
            "period_s": self.clock.period_s,
            "event_start_s": request.event.start_s,
            "event_end_s": request.event.end_s,
            "notice_s": request.event.notice_s,
            "ceiling_percent": None if ceiling == math.inf else ceiling,
            "capped": "meter" if request.event.cap_kW else "racks",
            "duration_s": self.clock.time_s(self.clock.periods),
            "usual_power_kW": self.usual_kW,
            "cap_kW": self.cap_kW,
            "runs": self.scores,
        }
