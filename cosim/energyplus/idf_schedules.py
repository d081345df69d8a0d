"""EnergyPlus's schedules as the timetables of a scenario."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

import numpy as np

from cosim.energyplus.idf import Building, Item, Table

Day = tuple[tuple[int, float], ...]
"""The minutes after midnight at which a value starts, each with that value."""
Week = dict[str, Day]
Season = tuple[date, date, Week]

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_TYPES = {"weekday": _WEEKDAYS[:5], "weekend": _WEEKDAYS[5:], "alldays": _WEEKDAYS}
_YEARLY = ("Schedule:Compact", "Schedule:Constant", "Schedule:Year", "Schedule:File")
_NEW_YEAR, _YEAR_END = date(2023, 1, 1), date(2023, 12, 31)


class Timetables:
    """Collects the schedules that the refrigeration uses. A constant one is just its number."""

    def __init__(self, building: Building) -> None:
        self._building = building
        self.written: Table = {}
        steps = [step.number("number_of_timesteps_per_hour") for step in building.all("Timestep")]
        per_hour = steps[0] if steps and steps[0] >= 1 and 60 % steps[0] == 0 else 4
        self._step_min = int(60 // per_hour)

    def of(self, owner: Item, key: str, unset: float | None = None) -> float | str:
        if unset is not None and not owner.has(key):
            return unset
        schedule = self._building.named_by(owner, key, *_YEARLY, "ExternalInterface:Schedule")
        seasons = self._seasons(schedule)
        values = {value for _, _, week in seasons for day in week.values() for _, value in day}
        if len(values) == 1:
            return values.pop()
        self.written[schedule.name] = _written(seasons)
        return schedule.name

    def _seasons(self, schedule: Item) -> list[Season]:
        if schedule.kind == "Schedule:Constant":
            day = ((0, schedule.number("hourly_value")),)
            return [(_NEW_YEAR, _YEAR_END, dict.fromkeys(_WEEKDAYS, day))]
        if schedule.kind not in ("Schedule:Compact", "Schedule:Year"):
            raise schedule.unfit("it is not read. Write its values as a Schedule:Compact.")
        is_compact = schedule.kind == "Schedule:Compact"
        seasons = self._compact(schedule) if is_compact else self._year(schedule)
        if sum((last - first).days % 365 + 1 for first, last, _ in seasons) != 365:
            raise schedule.unfit("its dates do not cover the year once. Correct them.")
        for _, _, week in seasons:
            for name in set(_WEEKDAYS) - week.keys():
                week[name] = ((0, 0.0),)
                self._building.assume("0 on the days that a schedule omits", schedule.name)
        return seasons

    def _compact(self, schedule: Item) -> list[Season]:
        # "Until: 7:00" may be typed in any case, and with or without its colon and spaces.
        text = ",".join(filter(None, (row.text("field") for row in schedule.rows()))).lower()
        before, *periods = re.split(r"through\s*:?", text)
        seasons: list[Season] = []
        for period in periods:
            end, *days = re.split(r",\s*for\s*:?", period)
            week: Week = {}
            for day in days:
                names, *steps = re.split(r",\s*until\s*:?", day)
                names, _, how = names.partition("interpolate")
                pairs = [step.strip(", ").partition(",")[::2] for step in steps]
                _assign(week, names, self._day(schedule, pairs, how.strip(": ")), schedule)
            first = seasons[-1][1] + timedelta(1) if seasons else _NEW_YEAR
            seasons.append((first, _date(schedule, end), week))
        if before or not seasons:
            raise schedule.unfit("it must begin with Through. Correct it.")
        return seasons

    def _year(self, schedule: Item) -> list[Season]:
        seasons = []
        for row in schedule.rows():
            given = self._building.named_by(row, "schedule_week_name", "Schedule:Week:")
            week: Week = {}
            if given.kind == "Schedule:Week:Daily":
                week = {n: self._named_day(given, f"{n}_schedule_day_name") for n in _WEEKDAYS}
            for part in given.rows():
                day = self._named_day(part, "schedule_day_name")
                _assign(week, part.text("daytype_list").lower(), day, given)
            first, last = (
                _date(schedule, f"{row.number(f'{end}_month'):g}/{row.number(f'{end}_day'):g}")
                for end in ("start", "end")
            )
            seasons.append((first, last, week))
        return seasons

    def _named_day(self, owner: Item, key: str) -> Day:
        day = self._building.named_by(owner, key, "Schedule:Day:")
        if day.kind == "Schedule:Day:Hourly":
            pairs = [(f"{hour}:00", day.text(f"hour_{hour}")) for hour in range(1, 25)]
        elif day.kind == "Schedule:Day:Interval":
            pairs = [(row.text("time"), row.text("value_until_time")) for row in day.rows()]
        else:
            each = int(day.number("minutes_per_item"))
            pairs = [
                (f"{n * each // 60}:{n * each % 60:02}", row.text("value"))
                for n, row in enumerate(day.rows(), 1)
            ]
        return self._day(day, pairs, day.text("interpolate_to_timestep").lower())

    def _day(self, schedule: Item, untils: Iterable[tuple[str, str]], how: str) -> Day:
        """Each minute's value as EnergyPlus applies it, which depends on its time step."""
        minutes, start = np.zeros(1440), 0
        for until, text in untils:
            found = re.fullmatch(r"(?i)(?:until\s*:?)?\s*(\d\d?):([0-5]?\d)\s*", until)
            end = int(found[1]) * 60 + int(found[2]) if found else -1
            if not start <= end <= 1440:
                raise schedule.unfit(f"{until.strip()!r} is not a later time of day. Correct it.")
            value = schedule.as_number(text, f"the value until {until.strip()}")
            before = minutes[start - 1] if how == "linear" and start else value
            minutes[start:end] = np.linspace(before, value, end - start + 1)[1:]
            start = end
        if start < 1440:
            self._building.assume("0 for the rest of a day that a schedule omits", schedule.name)
        steps = minutes.reshape(-1, self._step_min)
        if how == "linear":
            minutes = np.repeat(steps.mean(axis=1), self._step_min)
        elif how not in ("average", "yes") and (steps != steps[:, -1:]).any():
            minutes = np.repeat(steps[:, -1], self._step_min)
            self._building.assume(
                f"Times move to the start of their time step of {self._step_min} minutes, as in "
                "EnergyPlus, in schedules that do not interpolate",
                schedule.name,
            )
        changes = np.flatnonzero(np.diff(minutes, prepend=np.nan))
        return tuple(zip(changes.tolist(), minutes[changes].tolist(), strict=True))


def _assign(week: Week, day_types: str, day: Day, schedule: Item) -> None:
    """Holidays and design days are passed over."""
    names = [name for name in _WEEKDAYS if name in day_types]
    names += [name for word, group in _DAY_TYPES.items() if word in day_types for name in group]
    if "allotherdays" in day_types:
        names += [name for name in _WEEKDAYS if name not in week]
    elif not names and not re.search("holiday|designday|customday", day_types):
        raise schedule.unfit(f"{day_types.strip(', ')!r} is no type of day. Correct it.")
    week.update(dict.fromkeys(names, day))


def _date(schedule: Item, text: str) -> date:
    months = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
    numbers = [n for n, name in enumerate(months, 1) if name in text]
    numbers += map(int, re.findall(r"\d{1,4}", text))
    try:
        month, day = numbers
        return date(_NEW_YEAR.year, month, min(day, 28) if (month, day) == (2, 29) else day)
    except ValueError:
        raise schedule.unfit(f"{text.strip(', ')[:40]!r} is no date. Write it as 12/31.") from None


def _written(seasons: list[Season]) -> object:
    """The first rule that fits a date holds, so the commonest day comes last and names no days."""
    rules: list[Table] = []
    is_seasonal = any(week != seasons[0][2] for _, _, week in seasons)
    for first, last, week in seasons if is_seasonal else seasons[:1]:
        by_day: dict[Day, list[str]] = {}
        for name in _WEEKDAYS:
            by_day.setdefault(week[name], []).append(name[:3])
        ordered = sorted(by_day, key=lambda day: len(by_day[day]))
        for day in ordered:
            rule: Table = {"dates": [f"{first:%m-%d}", f"{last:%m-%d}"]} if is_seasonal else {}
            rule |= {} if day is ordered[-1] else {"days": by_day[day]}
            steps = day[1:] if len(day) > 1 and day[0][1] == day[-1][1] else day
            rules.append(rule | {f"{at // 60:02}:{at % 60:02}": value for at, value in steps})
    return rules if len(rules) > 1 else rules[0]
