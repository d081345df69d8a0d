"""Reads a weather file: EPW, or a table whose times are understood as a price file's are."""

import re
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC
from pathlib import Path

import numpy as np

from cosim.errors import InputError
from cosim.files.downloads import read_members
from cosim.files.rows import Row, sheets_in
from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.stamps import ABSENT, parse_ordinal
from cosim.prices.cells.timezones import DAY_S, HOUR_S, Seconds, fixed, named_zone
from cosim.prices.choices import Reading
from cosim.prices.layout.long_form import Column, Table, load_table
from cosim.prices.layout.roles import Role, assign_roles, drop_remarks
from cosim.prices.reader import clock_zone, local_zone
from cosim.prices.timing.changes import Mask
from cosim.prices.timing.intervals import Timeline
from cosim.prices.timing.labels import Labels, read_labels, time_columns
from cosim.weather.epw import is_epw, read_epw
from cosim.weather.observations import LIMIT_BYTES, Observations
from cosim.weather.outdoors import Floats
from cosim.weather.thermometer import temperature_column, temperatures_degC

_NO_YEAR = re.compile(r"(\d\d?([-/.])\d\d?)\.?( +\d\d?:\d\d(:\d\d)?)?")
_RUN_TOGETHER = re.compile(r"(19|20)\d\d(0\d|1[012])[0-3]\d[0-2]\d([0-5]\d)?")
_SHORT_NAMES = {"mo": "month", "dy": "day", "yr": "year"}


@dataclass(frozen=True)
class _WeatherReading(Reading):
    """Speaks of temperatures and of the keys of [weather], where the shared steps mean prices."""

    def note(self, sentence: str) -> None:
        if not sentence.startswith("Hour "):  # A temperature is of an instant, not of an hour.
            super().note(_reworded(sentence))

    def opening(self, head: list[Row]) -> list[Row]:
        """Open-Meteo puts a table about the place above the temperatures."""
        place = dict(zip(head[0][1], head[1][1], strict=False)) if len(head) > 2 else {}
        if not re.fullmatch(r"-?[0-4]?\d{1,4}", offset := place.get("utc_offset_seconds", "")):
            return head
        return [(head[1][0], [str(fixed(int(offset)))]), *head[2:]]

    def error(self, message: str, place: str = "") -> InputError:
        return super().error(_reworded(message), place)

    def ask(self, question: str) -> None:
        raise self.error(question)


def _reworded(message: str) -> str:
    message = re.sub(r"(?<= )price(?=s?\b)", "temperature", message)
    message = re.sub(r"(?<= )--([a-z-]+)", lambda m: f"weather.{m[1].replace('-', '_')}", message)
    return message.replace(" weather.unit", " --weather-unit")


def read_weather(
    path: Path,
    *,
    unit: str | None = None,
    timezone: str | None = None,
    column: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    typical: bool | None = None,
) -> Observations:
    """Each keyword is the key of [weather] of that name."""
    reading = _WeatherReading(
        path, None, timezone, unit, date_order, None, column, sheet, decimal, None,
        what="weather", limit_bytes=LIMIT_BYTES,
    )  # fmt: skip
    if timezone is not None:
        try:
            named_zone(timezone)
        except InputError as error:
            raise reading.error(f" {error}") from None
    found = _read_epw(reading) or _read_table(reading, typical)
    return found.as_typical() if typical and not found.is_typical else found


def _read_epw(reading: Reading) -> Observations | None:
    """The file if it is EPW, or the EPW file among the others of a download."""
    with closing(read_members(reading.path, reading.what, LIMIT_BYTES)) as members:
        found = []
        for member, file, stream in members:
            if member.lower().endswith(".epw") or not member:
                for sheet in sheets_in(stream, file, LIMIT_BYTES):
                    if (first := next(sheet.rows, None)) and is_epw(first):
                        found.append(read_epw(first, sheet.rows, reading))
    if len(found) > 1:
        raise reading.error(f"it holds {len(found)} EPW files. Unpack the one that you need.")
    if not found and reading.path.suffix.lower() == ".epw":
        raise reading.error(
            "it does not begin with LOCATION, as an EPW file does. Download it again."
        )
    if found and (reading.unit not in (None, "C") or reading.timezone or reading.column):
        raise reading.error("it is EPW, which needs no --unit, --timezone or --column. Drop them.")
    return found[0] if found else None


def _read_table(reading: Reading, typical: bool | None) -> Observations:
    table = load_table(reading)
    # A legend below the rows may hold numbers, but does not begin with one.
    is_dated = np.array([cell[:1].isdigit() for cell in table.columns[0].values])
    if (rows := np.flatnonzero(is_dated[table.columns[0].codes])).size > len(table.lines) / 2:
        table = table.take(np.arange(rows[-1] + 1))
    values = temperature_column(table, reading)
    timing, has_year = _with_years([c for c in table.columns if c is not values], len(table.lines))
    table = replace(table, columns=timing)
    roles = assign_roles(table, reading)
    table = drop_remarks(replace(table, columns=[*timing, values]), [*roles, Role.AMOUNT], reading)
    degC = temperatures_degC(table, table.columns[-1], reading)
    table = replace(table, columns=table.columns[:-1])
    best, *others = time_columns(table, roles)
    # The minute of an hourly EPW record is 0 or 60, and means neither.
    best[Role.MINUTE] = [c for c in best[Role.MINUTE] if c.values not in (["0"], ["60"])]
    counters = [
        parse_ordinal(v) for c in best[Role.HOUR][:1] or best[Role.PERIOD] for v in c.values
    ]
    from_one = bool(counters) and all(found and found[0] for found in counters)
    labels = read_labels(table, best, replace(reading, labels="end" if from_one else "start"))
    if labels.is_daily:
        raise reading.error("its times have no dates. Write them as 2024-07-03 14:00.")
    if labels.midnight is None and not (labels.wall % DAY_S).any():
        raise reading.error("it has one temperature a day. Give one for every few hours at least.")

    clock = clock_zone(labels, table, reading)
    times, exists = Timeline(table, degC, clock or UTC, reading).instants(labels)
    times = times + _to_the_instant(labels, from_one)
    if missing := np.isnan(degC).sum():
        reading.note(f"Missing temperatures are bridged: {missing:,}.")
    zone = local_zone(labels, clock, others, table, reading) if clock else None
    if not clock:
        reading.note("The file states no time zone, so its times are the store's.")
    is_placed = str(zone) != "UTC" or reading.timezone is not None
    times, degC = _ordered(table, times, degC, exists, labels, reading)
    found = Observations(
        times, degC, zone if is_placed else None, clock is not None, reading.path.name,
        tuple(reading.notes),
    )  # fmt: skip
    if not has_year:  # The year that was filled in has a leap day, which the file may lack.
        return replace(found, times=_without_empty_leap_day(times)).as_typical()
    return found.as_typical() if typical is None and _is_patchwork(times) else found


def _with_years(columns: list[Column], rows: int) -> tuple[list[Column], bool]:
    """The columns, with 2000 as the year of dates that have none, and whether they had one."""
    columns = [replace(c, name=_SHORT_NAMES.get(c.name.lower(), c.name)) for c in columns]
    for at, column in enumerate(columns):
        if all(map(_RUN_TOGETHER.fullmatch, column.values)):  # It would pass for Unix time.
            spaced = [f"{cell[:8]} {cell[8:10]}:{cell[10:] or '00'}" for cell in column.values]
            columns[at] = replace(column, values=spaced)
        if says.TIME(column.name) and all(map(_NO_YEAR.fullmatch, column.values)):
            dated = [_NO_YEAR.sub(r"\1\g<2>2000\3", cell) for cell in column.values]
            if "date" in column.name.lower() or ":" in column.values[0]:
                return [*columns[:at], replace(column, values=dated), *columns[at + 1 :]], False
    names = [column.name for column in columns]
    if any(map(says.MONTH, names)) and not any(says.YEAR(n) or "date" in n.lower() for n in names):
        return [*columns, Column("year", ["2000"], np.zeros(rows, np.int32))], False
    return columns, True


def _without_empty_leap_day(times: Seconds) -> Seconds:
    leap_day = int(np.datetime64("2000-02-29", "s").astype(np.int64))
    if ((times > leap_day) & (times < leap_day + DAY_S)).any():
        return times
    return np.where(times > leap_day, times + 365 * DAY_S, times + 366 * DAY_S)


def _to_the_instant(labels: Labels, from_one: bool) -> Seconds | int:
    """From the start of what a row is labelled with: hour 1 is 01:00, and a range its middle."""
    if labels.end is not None:
        return (labels.end - labels.wall) // 2
    return labels.length if from_one and labels.length is not None else 0


def _ordered(
    table: Table, times: Seconds, degC: Floats, exists: Mask,
    labels: Labels, reading: Reading,
) -> tuple[Seconds, Floats]:  # fmt: skip
    rows = np.flatnonzero(exists & ~np.isnan(degC))
    rows = rows[np.argsort(times[rows], kind="stable")]
    is_repeat = np.append(False, np.diff(times[rows]) == 0)
    is_other = is_repeat & np.append(False, np.diff(degC[rows]) != 0)
    # With no time zone, the hour that autumn repeats cannot be told from its first pass.
    hour = labels.wall[rows] % DAY_S // HOUR_S
    days = np.unique(labels.wall[rows][is_other] // DAY_S)
    is_autumn = (hour >= 1) & (hour <= 3) & (labels.offset[rows] == ABSENT)
    if (is_other & ~is_autumn).any() or (np.diff(days) < 300).any():
        at = int(is_other.argmax())
        raise reading.error(
            f"it gives another temperature for the time of {table.place(int(rows[at - 1]))}. "
            "Keep the rows of one station, and one row for each time.",
            table.place(int(rows[at])),
        )
    rows = rows[~is_repeat]
    if len(rows) < 2:
        raise reading.error("it has only one temperature. Give one for every few hours at least.")
    return times[rows], degC[rows]


def _is_patchwork(times: Seconds) -> bool:
    """Whether it is twelve months that do not follow each other, as a typical year's are."""
    months, counts = np.unique(
        times.astype("datetime64[s]").astype("datetime64[M]"), return_counts=True
    )
    whole = months[counts > counts.max() / 2].astype(np.int64)
    return len(whole) == len(set((whole % 12).tolist())) == 12 and int(np.ptp(whole)) > 11
