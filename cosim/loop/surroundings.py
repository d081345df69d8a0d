"""A real store's weather, shop air and schedules, as the FMU inputs that they drive."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cosim.scenario.supermarket.cabinets import CaseType
from cosim.scenario.supermarket.fluids import KELVIN
from cosim.scenario.supermarket.outfit import Case, Supermarket
from cosim.scenario.supermarket.timetable import ALWAYS, DAY_S, NEVER, Timetable
from cosim.weather import Calendar, Weather
from optimizers.boundary.arrays import Floats

# The outdoor air holds its mean for so long. It then moves by a few tenths of a kelvin.
_WEATHER_S = 600.0


class _Feed(NamedTuple):
    """A timetable's part in one element of an input."""

    name: str
    place: int
    table: Timetable | str
    scale: float = 1.0
    offset: float = 0.0
    delay_s: float = 0.0


class Surroundings:
    """The inputs have the FMU's names and units, but for `stocking`, which is in W."""

    def __init__(
        self, market: Supermarket, calendar: Calendar, weather: Weather, duration_s: float
    ) -> None:
        feeds = [*_feeds(market)]
        starts_s = np.arange(0, duration_s, _WEATHER_S)
        steps = [(starts_s, KELVIN + weather.outdoor_degC(starts_s + _WEATHER_S / 2))]
        known: dict[tuple[Timetable, float], tuple[Floats, Floats]] = {}
        for feed in feeds:
            table = market.timetable(feed.table)
            if (key := (table, feed.delay_s)) not in known:
                known[key] = on_the_run(table, feed.delay_s, calendar, duration_s)
            steps.append((known[key][0], known[key][1] * feed.scale + feed.offset))
        targets = [("TOutdoor", 0), *((feed.name, feed.place) for feed in feeds)]
        names, places = (np.array(column) for column in zip(*targets, strict=True))
        self._inputs = {
            name: (np.flatnonzero(names == name), places[names == name]) for name in dict(targets)
        }
        times_s = np.concatenate([times for times, _ in steps])
        order = np.argsort(times_s, kind="stable")
        self._times_s = times_s[order]
        self._feeds = np.repeat(np.arange(len(steps)), [len(times) for times, _ in steps])[order]
        self._values = np.concatenate([values for _, values in steps])[order]
        self._now, self._done = np.zeros(len(steps)), 0

    def changes_s(self) -> Iterator[float]:
        return map(float, np.unique(self._times_s))

    def at(self, time_s: float) -> dict[str, Floats]:
        """Quickest if time only moves on."""
        due = int(np.searchsorted(self._times_s, time_s, side="right"))
        since = self._done if due >= self._done else 0
        # Of several values for one place, NumPy keeps the last.
        self._now[self._feeds[since:due]] = self._values[since:due]
        self._done = due
        return {
            name: np.asarray(np.bincount(places, self._now[feeds]), float)
            for name, (feeds, places) in self._inputs.items()
        }


def _feeds(market: Supermarket) -> Iterator[_Feed]:
    for z, zone in enumerate(market.zones.values()):
        yield _Feed("TZone", z, zone.degC, offset=KELVIN)
        yield _Feed("phiZone", z, zone.humidity_percent, 0.01)
    for k, (*_, door) in enumerate(market.each_door):
        yield _Feed("opening", k, door.open)
    for i, case in enumerate(market.each_case):
        yield from _of_a_case(i, case)


def _of_a_case(i: int, case: Case) -> Iterator[_Feed]:
    sheet = case.sheet
    heating, dripping = sheet.defrost.timetables if sheet.defrost else (NEVER, NEVER)
    yield _Feed("defrost", i, heating, delay_s=case.defrost_delay_s % DAY_S)
    yield _Feed("drip", i, dripping, delay_s=case.defrost_delay_s % DAY_S)
    yield _Feed("lights", i, sheet.lights)
    yield _Feed("inUse", i, sheet.in_use)
    yield _Feed("PAppliances", i, NEVER)
    if isinstance(sheet, CaseType):
        yield _Feed("exposure", i, sheet.exposure)
        yield _Feed("stocking", i, sheet.stocking_W_m, case.lineup.length_m or 0)
    else:
        yield _Feed("exposure", i, ALWAYS)
        yield _Feed("stocking", i, sheet.stocking_W)
        yield from (_Feed("PAppliances", i, each.on, each.W) for each in sheet.appliances)


def on_the_run(
    table: Timetable, delay_s: float, calendar: Calendar, duration_s: float
) -> tuple[Floats, Floats]:
    """The times from 0 on at which its values start, and those."""
    if len(set(table.values)) == 1:
        return np.zeros(1), np.array(table.values[:1])
    midnights = calendar.midnights(duration_s)
    first = datetime.date(1970, 1, 1) + datetime.timedelta(int(midnights[0]) // DAY_S)
    wall_s, values = table.over(first, len(midnights))
    # Where the clocks skip an hour, what would start in it must still come in its turn.
    times_s = np.maximum.accumulate(calendar.run_s(midnights[0] + wall_s + delay_s))
    start = max(int(np.searchsorted(times_s, 0, side="right")) - 1, 0)
    end = max(int(np.searchsorted(times_s, duration_s)), start + 1)
    return np.concatenate([[0], times_s[start + 1 : end]]), values[start:end]
