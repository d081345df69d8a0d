"""The calendar and the weather of one run, on its own clock."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cosim.prices.cells.timezones import DAY_S, HOUR_S, local_text, named_zone, offsets_at, to_utc
from cosim.prices.tariffs.billing import AHEAD_S
from optimizers import Schedule

Floats = NDArray[np.float64]

SUMMER_DAY = "2023-07-03"
"""Where nothing says when a run starts. It is a Monday."""
MADE_UP = "a summer day from 18 to 32 °C, made up for coldloop"


@dataclass(frozen=True)
class Calendar:
    """When a run starts, and the clock on the store's wall, which may keep summer time."""

    start_utc: int = int(datetime.fromisoformat(SUMMER_DAY).replace(tzinfo=UTC).timestamp())
    timezone: str = "UTC"

    @property
    def start(self) -> str:
        """As `--start` takes it."""
        return local_text(self.start_utc, named_zone(self.timezone))

    def local(self, time_s: float = 0.0) -> datetime:
        """The date, weekday and time of day at a time of the run."""
        moment = datetime.fromtimestamp(self.start_utc, UTC) + timedelta(seconds=time_s)
        return moment.astimezone(named_zone(self.timezone))

    def wall_s(self, times_s: ArrayLike) -> Floats:
        """Seconds since 1970 by the wall clock. `% 86400` is the time of day."""
        utc = self.start_utc + np.atleast_1d(np.asarray(times_s, np.float64))
        return utc + offsets_at(np.floor(utc).astype(np.int64), named_zone(self.timezone))

    def run_s(self, wall_s: ArrayLike) -> Floats:
        """The inverse of `wall_s`. An hour that the clocks repeat counts the first time."""
        wall = np.atleast_1d(np.asarray(wall_s, np.float64))
        whole = np.floor(wall).astype(np.int64)
        return wall - whole + to_utc(whole, named_zone(self.timezone))[0] - self.start_utc

    def midnights(self, duration_s: float) -> NDArray[np.int64]:
        """The `wall_s` at which each day of the run begins, from the day before its first."""
        first, last = self.wall_s([0, duration_s]) // DAY_S
        return np.arange(int(first) - 1, int(last) + 1) * DAY_S

    @staticmethod
    def weekday(wall_s: ArrayLike) -> NDArray[np.int64]:
        """Monday is 0."""
        return (np.asarray(wall_s).astype(np.int64) // DAY_S + 3) % 7


@dataclass(frozen=True, eq=False)
class Weather:
    """Outdoor temperatures that cover a run, and a day more where they are known.

    Between two of them it changes linearly.
    """

    times_s: Floats
    degC: Floats
    hottest_degC: float
    """Of the whole file, though the run may be in winter."""
    source: str
    """Where it is from, in words for the report."""

    @classmethod
    def made_up(cls, calendar: Calendar, duration_s: float) -> "Weather":
        """The same day again and again, hottest at 15:00."""
        hours = np.arange(math.ceil((duration_s + AHEAD_S) / HOUR_S) + 2, dtype=np.float64)
        times_s = hours * HOUR_S - calendar.start_utc % HOUR_S
        angle = 2 * np.pi * (calendar.wall_s(times_s) % DAY_S - 15 * HOUR_S) / DAY_S
        return cls(times_s, np.round(25 + 7 * np.cos(angle), 2), 32.0, MADE_UP)

    def outdoor_degC(self, times_s: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(times_s, np.float64), self.times_s, self.degC))

    def forecast(self, duration_s: float) -> Schedule:
        """The mean of each hour of the run, and of the day after it as far as that is known."""
        end_s = min(duration_s + AHEAD_S, float(self.times_s[-1]))
        edges_s = np.append(np.arange(0.0, end_s, HOUR_S), end_s)
        knots_s = np.union1d(edges_s, self.times_s.clip(0, end_s))
        areas = np.diff(knots_s) * self.outdoor_degC((knots_s[:-1] + knots_s[1:]) / 2)
        degC = np.add.reduceat(areas, knots_s.searchsorted(edges_s[:-1])) / np.diff(edges_s)
        return Schedule(tuple(edges_s[:-1].tolist()), tuple(degC.tolist()))

    def csv(self, calendar: Calendar) -> str:
        """A table that reads back to the same numbers, with no options."""
        instants = (self.times_s + calendar.start_utc).astype(np.int64).astype("datetime64[s]")
        rows = zip(np.datetime_as_string(instants).tolist(), self.degC.tolist(), strict=True)
        return "time_utc,outdoor_degC\n" + "".join(f"{t}Z,{degC:.4f}\n" for t, degC in rows)
