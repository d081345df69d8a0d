"""A value that follows the store's clock: lights, night covers, defrosts or the shop's air."""

import datetime
import math
import re
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from optimizers.boundary.arrays import Floats

DAY_S = 86400
Day = tuple[tuple[float, float], ...]
"""Pairs of seconds after midnight and the value from then on. The first is at midnight."""

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_TYPICAL_YEAR = 2023
_FORMS = (
    'give a number, the name of a schedule, a day such as {"07:00" = 1, "22:00" = 0}, a list of '
    "such days that each say their `days` or `dates`, or {every_min = 60, values = [...]}"
)


@dataclass(frozen=True)
class _Rule:
    steps: Day
    weekdays: frozenset[int] = frozenset(range(7))
    first: int = 0
    last: int = 364

    def covers(self, weekday: int, day_of_year: int) -> bool:
        in_season = (day_of_year - self.first) % 365 <= (self.last - self.first) % 365
        return in_season and weekday in self.weekdays


@dataclass(frozen=True)
class Timetable:
    """Days of which the first that fits a date holds, or a series from 1 January that recurs."""

    rules: tuple[_Rule, ...] = ()
    series: tuple[float, ...] = ()
    every_s: float = 3600
    written: Any = field(default=None, compare=False)

    @classmethod
    def of(cls, written: object) -> Self:
        if isinstance(written, cls):
            return written
        if isinstance(written, dict) and "values" in written:
            return cls((), *_series(written), written)
        if not isinstance(written, dict | list):
            return cls((_Rule(((0.0, _number(written)),)),), written=written)
        rules = tuple(map(_rule, written if isinstance(written, list) else [written]))
        for weekday, name in enumerate(_WEEKDAYS):
            for day in range(365):
                if not any(rule.covers(weekday, day) for rule in rules):
                    date = datetime.date(_TYPICAL_YEAR, 1, 1) + datetime.timedelta(day)
                    raise ValueError(
                        f"it says nothing of a {name} on {date:%m-%d}; end the list with a day "
                        "that has no `days` and no `dates`"
                    )
        return cls(rules, written=written)

    @classmethod
    def pulses(cls, starts_s: list[float], length_s: float) -> Self:
        """1 for `length_s` from each of these times of every day, and otherwise 0."""
        edges = {0.0, *((start + part) % DAY_S for start in starts_s for part in (0, length_s))}
        steps = tuple(
            (at, float(any((at + 1e-6 - start) % DAY_S < length_s for start in starts_s)))
            for at in sorted(edges)
        )
        return cls((_Rule(steps),))

    @property
    def values(self) -> tuple[float, ...]:
        return self.series or tuple(value for rule in self.rules for _, value in rule.steps)

    @property
    def mean(self) -> float:
        """Over a typical year."""
        if self.series:
            return float(np.mean(self.series))
        first = datetime.date(_TYPICAL_YEAR, 1, 1)
        days = 7 if all(rule.last - rule.first == 364 for rule in self.rules) else 364
        times_s, values = self.over(first, days)
        return float(np.diff(times_s, append=days * DAY_S) @ values / (days * DAY_S))

    def over(self, first: datetime.date, days: int) -> tuple[Floats, Floats]:
        """The seconds after the midnight that starts `first` at which a value starts, and those."""
        dates = (first + datetime.timedelta(day) for day in range(days))
        steps = [
            (day * DAY_S + at, value)
            for day, date in enumerate(dates)
            for at, value in self._day(date)
        ]
        times_s, values = np.array(steps).T
        is_new = np.diff(values, prepend=math.nan) != 0
        return times_s[is_new], values[is_new]

    def _day(self, date: datetime.date) -> Day:
        day = _day_of_year(date.month, min(date.day, 28) if date.month == 2 else date.day)
        if not self.series:
            return next(rule.steps for rule in self.rules if rule.covers(date.weekday(), day))
        count = round(DAY_S / self.every_s)
        return tuple(
            (k * self.every_s, self.series[(day * count + k) % len(self.series)])
            for k in range(count)
        )


def clock_s(text: object) -> float:
    """Seconds after midnight."""
    found = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", str(text), re.ASCII)
    if not found:
        raise ValueError(f'{text!r} is no time of day; write one from "00:00" to "23:59"')
    return 3600.0 * int(found[1]) + 60 * int(found[2]) + int(found[3] or 0)


def is_timetable(table: dict[str, Any]) -> bool:
    """Whether this is a day or a series, and so one value."""
    return {"every_min", "values"} <= table.keys() or any(
        re.fullmatch(r"\d\d?(:\d\d)+", str(key)) for key in table
    )


def _rule(written: object) -> _Rule:
    if not isinstance(written, dict):
        raise ValueError(_FORMS)
    times = {key: value for key, value in written.items() if key not in ("days", "dates")}
    steps = sorted((clock_s(key), _number(value)) for key, value in times.items())
    if not steps or len(dict(steps)) < len(steps):
        raise ValueError('a day needs one or more different times, such as "07:00" = 1')
    # Before its first time, a day has the value of its last.
    at_midnight = steps[bisect_right(steps, (0, math.inf)) - 1][1]
    day = tuple(({0.0: at_midnight} | dict(steps)).items())
    days, dates = written.get("days", list(_WEEKDAYS)), written.get("dates", ["01-01", "12-31"])
    if not (isinstance(days, list) and days and all(name in _WEEKDAYS for name in days)):
        raise ValueError(f"days is {days!r}; list some of {', '.join(_WEEKDAYS)}")
    try:
        first, last = (_day_of_year(*map(int, date.split("-"))) for date in dates)
    except (ValueError, TypeError, AttributeError, OverflowError):
        raise ValueError(
            f'dates is {dates!r}; give the first and the last as month-day: ["06-01", "08-31"]'
        ) from None
    return _Rule(day, frozenset(map(_WEEKDAYS.index, days)), first, last)


def _series(written: dict[str, Any]) -> tuple[tuple[float, ...], float]:
    values, every_min = written["values"], _number(written.get("every_min"))
    if written.keys() != {"every_min", "values"} or not (isinstance(values, list) and values):
        raise ValueError(_FORMS)
    if every_min < 1 or 1440 % every_min or len(values) * every_min % 1440:
        raise ValueError(
            f"{len(values)} values, one every {every_min:g} minutes, do not fill whole days; "
            "give a day, a year or any number of days from 1 January"
        )
    return tuple(map(_number, values)), 60 * every_min


def _day_of_year(month: int, day: int) -> int:
    return (datetime.date(_TYPICAL_YEAR, month, day) - datetime.date(_TYPICAL_YEAR, 1, 1)).days


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e12:
        raise ValueError(f"{repr(value)[:40]} is not a number; {_FORMS}")
    return float(value)


def _write(value: Timetable | str) -> object:
    return value if isinstance(value, str) else value.written


Stated = Annotated[Timetable, PlainValidator(Timetable.of), PlainSerializer(_write)]
Timed = Annotated[
    Timetable | str,
    PlainValidator(lambda value: value if isinstance(value, str) else Timetable.of(value)),
    PlainSerializer(_write),
]
"""A timetable, or the name of one under `schedules`."""

ALWAYS, NEVER = Timetable.of(1), Timetable.of(0)
