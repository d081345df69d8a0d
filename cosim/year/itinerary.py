"""From what the user asks for to the runs that make up a year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from cosim.errors import InputError
from cosim.loop.catalogue import label
from cosim.loop.job import Conditions
from cosim.outputs.report.score_table import BASELINE
from cosim.prices.cells.timezones import DAY_S, HOUR_S
from cosim.prices.layout.weekdays import parse_months
from cosim.prices.tariffs.charges import Charge, Month, Rates
from cosim.scenario.schema import Dates, Scenario
from cosim.weather import Calendar
from cosim.workers.parcel import IDEAL, Packer, Parcel
from cosim.year.stand_ins import StandIn, stand_ins

LEAD_IN_S = 12 * HOUR_S


class Wish(NamedTuple):
    source: str
    overrides: Mapping[str, object]
    controllers: dict[str, str]
    """By the name that is shown."""
    days: int | None
    months: set[int]
    with_ideal: bool
    """Whether it is to be added to the controllers, if the plant can take it."""

    @classmethod
    def of(
        cls,
        source: str,
        overrides: Mapping[str, object],
        controllers: Sequence[str] | None,
        days: int | None,
        months: str,
        with_ideal: bool = True,
    ) -> "Wish":
        names = controllers or [BASELINE, "mpc"]
        if len(named := {label(name): name for name in names}) < len(names):
            raise InputError("Two controllers have the same name. Give each once, or rename one.")
        if not (numbers := parse_months(months)):
            raise InputError(f"--months takes a list such as Jun-Sep or 1,4,7,10, not {months!r}.")
        for key, option in (
            ("duration_s", "--days or --months"),
            ("controller.name", "--controller"),
        ):
            if key in overrides:
                raise InputError(f"A year sets {key} itself. Leave that out, and give {option}.")
        with_ideal &= len(named) > 1 and IDEAL not in named
        return cls(source, overrides, named, days, numbers, with_ideal)


class Stretch(NamedTuple):
    """A month, and the parts of it that are run."""

    month: Month
    charges: tuple[Charge, ...]
    parts: list[StandIn]
    dates: list[str]
    """On which each part begins."""


class Leg(NamedTuple):
    """One run."""

    controller: str
    stretch: int
    part: int
    parcel: Parcel


@dataclass(frozen=True)
class Itinerary:
    scenario: Scenario
    conditions: Conditions
    """Of the first instant, for what they say of their sources."""
    stretches: list[Stretch]
    legs: list[Leg]
    notes: tuple[str, ...] = ()

    @property
    def controllers(self) -> list[str]:
        return list(dict.fromkeys(leg.controller for leg in self.legs))


def plan(wish: Wish, packer: Packer) -> Itinerary:
    """Every month's weather and prices are checked before anything runs."""
    scenario = _completed(wish, packer)
    bare = scenario.model_copy(update={"lead_in_s": 0.0, "duration_s": 1.0})
    first = packer.pack(bare).conditions
    controllers, notes = dict(wish.controllers), list[str]()
    if wish.with_ideal and (reason := packer.blueprint(bare).only_switches):
        notes.append(f"{IDEAL}, the best case, is left out: it gives fractions, but {reason}.")
    elif wish.with_ideal:
        controllers[IDEAL] = IDEAL
    start_utc, zone = first.calendar.start_utc, first.calendar.timezone
    rates = (first.tariff and first.tariff.rates) or Rates(timezone=zone)

    def packed(start: float, duration_s: float, lead_in_s: float, controller: str) -> Parcel:
        dates = Dates(start=Calendar(round(start - lead_in_s), zone).start, timezone=zone)
        keys = scenario.controller.model_copy(update={"name": controller})
        span = {"duration_s": lead_in_s + duration_s, "lead_in_s": lead_in_s, "calendar": dates}
        return packer.pack(scenario.model_copy(update=span | {"controller": keys}))

    whole = [m for m in rates.months(start_utc, start_utc + 400 * DAY_S) if m.start >= start_utc]
    stretches, legs = list[Stretch](), list[Leg]()
    for month in (month for month in whole[:12] if month.number in wish.months):
        duration_s, clock = float(month.end - month.start), Calendar(month.start, rates.timezone)
        try:
            seen = packed(month.start, duration_s, 0.0, scenario.controller.name).conditions
        except InputError as error:
            raise InputError(
                f"The year needs weather and prices for all of {month}, by the clock of "
                f"{rates.timezone}. Choose other months with --start or --months, or another "
                f"clock with --set calendar.timezone=NAME.\n{error}"
            ) from None
        parts = stand_ins(replace(seen, calendar=clock), duration_s, wish.days or month.days)
        for at, (start_s, stop_s, *_) in enumerate(parts):
            for name, controller in controllers.items():
                span = month.start + start_s, stop_s - start_s, round(scenario.lead_in_s) * 1.0
                legs.append(Leg(name, len(stretches), at, packed(*span, controller)))
        dates = [clock.local(part.start_s).date().isoformat() for part in parts]
        stretches.append(Stretch(month, rates.of_month(month), parts, dates))
    return Itinerary(scenario, first, stretches, legs, tuple(notes))


def _completed(wish: Wish, packer: Packer) -> Scenario:
    """With made-up weather and prices where it has none, and a year's own defaults."""
    keys = {**wish.overrides, "duration_s": 62.0 * DAY_S}
    given = packer.load(wish.source, keys)
    defaults = {
        "prices.file": not given.prices.file and "sample",
        "weather.typical": not given.weather.file,
        # The hour that autumn repeats is missing from many downloads.
        "prices.fill_min": given.prices.fill_min is None and 60,
        "lead_in_s": not (given.lead_in_s or "lead_in_s" in keys) and LEAD_IN_S,
    }
    return packer.load(wish.source, keys | {key: v for key, v in defaults.items() if v})
