"""All the temperatures of a weather file, and the part of them that a run needs."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from cosim.errors import InputError
from cosim.prices.cells.timezones import DAY_S, HOUR_S, NOMINAL_DAY, Seconds, offsets_at
from cosim.prices.tariffs.billing import AHEAD_S
from cosim.weather.outdoors import Calendar, Floats, Weather

LIMIT_BYTES = 100_000_000
LONGEST_GAP_S = 6 * HOUR_S
COLDEST_DEGC, HOTTEST_DEGC = -70.0, 60.0
TYPICAL_YEAR = 2023
"""Where a typical year is laid if nothing else is said. It begins on a Sunday, as theirs do."""


@dataclass(frozen=True, eq=False)
class Observations:
    """`times` are seconds since 1970, in order, with a temperature each.

    They are UTC if `is_utc`, and otherwise by the clock of the place. A typical year is by the
    place's standard time, unless it is in UTC. `zone` is the place's, if the file tells it.
    """

    times: Seconds
    degC: Floats
    zone: tzinfo | None
    is_utc: bool
    source: str
    notes: tuple[str, ...] = ()
    is_typical: bool = False
    elevation_m: float | None = None

    def as_typical(self) -> "Observations":
        """As one year that stands for every year, whichever years its days come from."""
        times = self.times
        if self.is_utc and self.zone:
            times = times + _standard_offset(self.zone, int(times[0]))
        # Midnight at the end of a stretch is 24:00 of its last day.
        is_last = np.append(np.diff(times) > DAY_S, True)
        days = (times - is_last) // DAY_S
        has_leap_day = (_day_of_leap_year(days) == 59).any()
        laid, kept = _laid(times, days, 2000 if has_leap_day else 2001)
        laid, first = np.unique(laid, return_index=True)
        if len(times) - len(laid) > 12:
            raise InputError(
                f"The weather of {self.source} has the same day in several years, so it is no "
                "typical year. Keep one year of it, or leave out weather.typical."
            )
        is_utc = self.is_utc and not self.zone
        return replace(
            self, times=laid, degC=self.degC[kept][first], is_utc=is_utc, is_typical=True
        )

    @property
    def first(self) -> str:
        """The start of a run that names none. Hours that are named by their ends count whole."""
        time = int(self.times[0])
        local = time + (_offset(self.zone, time) if self.is_utc and self.zone else 0)
        time -= local % DAY_S if local % DAY_S <= min(self._step_s, HOUR_S) else 0
        moment = datetime(1970, 1, 1) + timedelta(seconds=time)
        if self.is_typical:
            is_leap_day = (moment.month, moment.day) == (2, 29)
            moment = moment.replace(year=TYPICAL_YEAR + is_leap_day)
        return moment.isoformat() + "Z" * self.is_utc

    def describe(self) -> str:
        span = "in a typical year" if self.is_typical else self._span(*self.times[[0, -1]])
        found = (
            f"{len(self.times):,} temperatures {span}, "
            f"between {self.degC.min():.1f} and {self.degC.max():.1f} °C."
        )
        return "\n".join([found, *self.notes])

    def led_in(self, calendar: Calendar, lead_in_s: float) -> "Observations":
        """If a lead-in comes before the first temperature, the first day repeats in it."""
        begin = calendar.start_utc if self.is_utc else calendar.wall_s(0)[0]
        if self.is_typical or not (lead_in_s and 0 < self.times[0] - begin <= lead_in_s + HOUR_S):
            return self
        first = self.times < self.times[0] + DAY_S
        back = np.arange(-(lead_in_s // DAY_S) - 1, 0).astype(np.int64)[:, None] * DAY_S
        degC = np.append(np.tile(self.degC[first], len(back)), self.degC)
        return replace(self, times=np.append(self.times[first] + back, self.times), degC=degC)

    def window(self, calendar: Calendar, duration_s: float) -> Weather:
        """The weather of a run, and of the day after it up to any gap.

        For the run, the first and the last value each hold for one step more.
        """
        times, degC = self.times, self.degC
        if self.is_typical:
            times, degC = self._repeated(calendar.local().year, calendar.local(duration_s).year)
        if self.is_utc:
            times_s = (times - calendar.start_utc).astype(np.float64)
        elif self.is_typical:
            offset = _standard_offset(calendar.local().tzinfo or UTC, calendar.start_utc)
            times_s = (times - offset - calendar.start_utc).astype(np.float64)
        else:
            times_s = calendar.run_s(times)
        times_s, at = np.unique(times_s, return_index=True)
        times, degC = times[at], degC[at]
        run = f"The run lasts from {calendar.local():%Y-%m-%d %H:%M} for {duration_s / HOUR_S:g} h"
        step_s = min(self._step_s, LONGEST_GAP_S)
        if times_s[0] > step_s or times_s[-1] < duration_s - step_s:
            raise InputError(
                f"{run}, but the weather of {self.source} goes only {self._span(*times[[0, -1]])}. "
                "Choose another --start, shorten duration_s, or let its days stand for those of "
                "any year with --set weather.typical=true."
            )
        first = max(int(np.searchsorted(times_s, 0, "right")) - 1, 0)
        kept = slice(first, int(np.searchsorted(times_s, duration_s)) + 1)
        later = slice(kept.stop, int(np.searchsorted(times_s, duration_s + AHEAD_S)) + 1)
        later_s, later_degC = times_s[later], degC[later]
        times, times_s, degC = times[kept], times_s[kept], degC[kept]
        is_gap = np.diff(times_s) > LONGEST_GAP_S
        if (
            touched := is_gap & (times_s[1:] > step_s) & (times_s[:-1] < duration_s - step_s)
        ).any():
            gap = self._span(*times[int(touched.argmax()) :][:2])
            raise InputError(
                f"{run}, but the weather of {self.source} has no temperature {gap}, and only gaps "
                f"of up to {LONGEST_GAP_S // HOUR_S} hours are bridged. Choose another --start, "
                "shorten duration_s, or fill the gap in the file."
            )
        # What lies across a gap at either end says nothing about the run.
        is_near = (times_s >= -LONGEST_GAP_S) & (times_s <= duration_s + LONGEST_GAP_S)
        times_s, degC = times_s[is_near], degC[is_near]
        if times_s[0] > 0:
            times_s, degC = np.append(0.0, times_s), np.append(degC[0], degC)
        if times_s[-1] < duration_s:
            times_s, degC = np.append(times_s, np.ceil(duration_s)), np.append(degC, degC[-1])
        goes_on = np.logical_and.accumulate(np.diff(later_s, prepend=times_s[-1]) <= LONGEST_GAP_S)
        times_s, degC = np.append(times_s, later_s[goes_on]), np.append(degC, later_degC[goes_on])
        return Weather(times_s, np.round(degC, 4), float(self.degC.max()), self.source)

    @property
    def _step_s(self) -> int:
        return int(np.median(np.diff(self.times))) if len(self.times) > 1 else HOUR_S

    def _repeated(self, first: int, last: int) -> tuple[Seconds, Floats]:
        days = (self.times - (self.times == self.times[-1])) // DAY_S
        years = [_laid(self.times, days, year) for year in range(first - 1, last + 2)]
        rows = np.concatenate([kept for _, kept in years])
        return np.concatenate([times for times, _ in years]), self.degC[rows]

    def _span(self, *times: int) -> str:
        ends = (f"{datetime.fromtimestamp(int(t), UTC):%Y-%m-%d %H:%M}" for t in times)
        return "from " + " to ".join(ends) + " UTC" * self.is_utc


def made_up_year() -> Observations:
    """A temperate year with warm and cold spells, hottest at 15:00 and in July."""
    hours = np.arange(365 * 24)
    turns = 2 * np.pi * hours / 24
    season = 13 - 11 * np.cos((turns - 2 * np.pi * 20) / 365)
    spells = 2.5 * np.sin(turns * 40 / 365) + 1.5 * np.sin(turns * 67 / 365)
    degC = np.round(season + spells + 5 * np.cos(turns - 2 * np.pi * 15 / 24), 2)
    source = f"a year from {degC.min():.0f} to {degC.max():.0f} °C, made up for coldloop"
    return Observations(NOMINAL_DAY + hours * HOUR_S, degC, None, False, source, is_typical=True)


def _offset(zone: tzinfo, utc: int) -> int:
    return int(offsets_at(np.array([utc]), zone)[0])


def _standard_offset(zone: tzinfo, utc: int) -> int:
    return min(_offset(zone, utc + quarter * 91 * DAY_S) for quarter in range(4))


def _is_leap(years: Seconds) -> Seconds:
    return np.array((years % 4 == 0) & ((years % 100 != 0) | (years % 400 == 0)), np.int64)


def _day_of_leap_year(days: Seconds) -> Seconds:
    """From 0, so that 29 February is 59 and 1 March is always 60."""
    years = days.astype("datetime64[D]").astype("datetime64[Y]")
    day: Seconds = days - years.astype("datetime64[D]").astype(np.int64)
    return day + (day >= 59) * (1 - _is_leap(years.astype(np.int64) + 1970))


def _laid(times: Seconds, days: Seconds, year: int) -> tuple[Seconds, Seconds]:
    """The times moved to the same dates of `year`, and the row that each comes from.

    29 February is dropped where the year has none, and repeats the 28th where the times have none.
    """
    day, seconds, rows = _day_of_leap_year(days), times - days * DAY_S, np.arange(len(times))
    if not _is_leap(np.array([year]))[0]:
        rows = rows[day != 59]
        day = day[rows] - (day[rows] > 59)
    elif not (day == 59).any():
        copied = rows[day == 58]
        rows, day = np.append(rows, copied), np.append(day, day[copied] + 1)
    new_year = int(datetime(year, 1, 1, tzinfo=UTC).timestamp())
    return new_year + day * DAY_S + seconds[rows], rows
