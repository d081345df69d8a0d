"""The time label of each row, put together from stamps, dates, hours and interval numbers."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from cosim.files.decimals import Decimals
from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.stamps import ABSENT, parse_span, plain
from cosim.prices.cells.timezones import (
    DAY_S,
    HOUR_S,
    NOMINAL_DAY,
    Seconds,
    find_zone,
    parse_offset,
)
from cosim.prices.choices import Reading, quote
from cosim.prices.layout.header import UNNAMED
from cosim.prices.layout.long_form import Column, Table
from cosim.prices.layout.roles import YES, Role
from cosim.prices.timing.counters import read_counters
from cosim.prices.timing.dates import Stamps, cell_error, midnights, read_stamps, settle_order


@dataclass(frozen=True)
class Labels:
    """Wall-clock seconds as written. An offset is ABSENT where the cell has none."""

    columns: list[Column]
    wall: Seconds
    offset: Seconds
    flag: NDArray[np.bool_]
    is_daily: bool
    zone: tzinfo | None = None
    end: Seconds | None = None
    end_offset: Seconds | None = None
    marks_end: bool = False
    length: Seconds | None = None
    # For numbered hours or periods: the start of each row's day, and which of the two they are.
    midnight: Seconds | None = None
    counts_periods: bool = False

    def take(self, rows: NDArray[np.intp]) -> "Labels":
        return Labels(*(v[rows] if isinstance(v, np.ndarray) else v for v in vars(self).values()))  # type: ignore[arg-type]


def time_columns(table: Table, roles: list[Role]) -> list[dict[Role, list[Column]]]:
    """The sets of columns that each tell the time; one that tells UTC comes first."""
    found: dict[Role, list[Column]] = {role: [] for role in Role}
    absolute: dict[Role, list[Column]] = {role: [] for role in Role}
    for column, role in zip(table.columns, roles, strict=True):
        span = parse_span(column.cell(0), is_time=True) if role is Role.DATED else None
        is_absolute = span is not None and span[0].seconds != ABSENT
        if span and is_absolute:
            is_absolute = span[0].offset != ABSENT or str(find_zone(column.name)) == "UTC"
        (absolute if is_absolute else found)[role].append(column)
    stamped = absolute[Role.DATED]
    # UTC dates at midnight beside a column of hours are dates, and an end needs its start.
    is_dates = len(stamped) == 1 and not found[Role.DATED] and _is_dates(stamped[0])
    is_ends = all(map(_is_end, stamped)) and any(says.START(c.name) for c in found[Role.DATED])
    if not stamped or is_dates or is_ends:
        found[Role.DATED] += stamped
        return [found]
    return [absolute, found]


def _is_dates(column: Column) -> bool:
    spans = (parse_span(cell, is_time=True) for cell in column.values)
    return all(span is None or span[0].seconds <= 0 for span in spans)


def _is_end(column: Column) -> bool:
    return says.END(column.name) and not says.START(column.name)


def _pair(columns: list[Column]) -> list[Column]:
    """The first column of starts and the first of ends, of those that there are."""
    if len(columns) == 2 and all(column.name.startswith(UNNAMED) for column in columns):
        return columns
    starts = [column for column in columns if not _is_end(column)]
    starts.sort(key=lambda column: not says.START(column.name))
    return starts[:1] + [column for column in columns if _is_end(column)][:1]


def _read_pair(table: Table, columns: list[Column], reading: Reading) -> list[Stamps]:
    stamps: list[Stamps] = []
    for column in _pair(columns):
        stamps += filter(None, read_stamps(table, column, reading))
    return stamps[:2]


def read_labels(table: Table, found: dict[Role, list[Column]], reading: Reading) -> Labels:
    timed = [column for column in found[Role.DATED] if not _is_dates(column)]
    dated = _read_pair(table, timed or found[Role.DATED] or _joined_date(found), reading)
    clocks = [] if timed and len(dated) == 2 else _read_pair(table, found[Role.CLOCK], reading)
    if timed:  # of the times of day, only an end can add to a full stamp
        clocks = dated + clocks[-1:] if clocks and _is_end(clocks[-1].column) else dated
    counters = [] if clocks else found[Role.HOUR][:1] + found[Role.PERIOD][:1]
    if not (dated or clocks or counters):
        raise reading.error("its days have no year or month. Write full dates, as 2024-07-03.")
    order = settle_order(table, dated, bool(clocks or counters), reading) if dated else ""
    days = [midnights(s, order) for s in dated] or [np.full(len(table.lines), NOMINAL_DAY)]
    columns = list(dict.fromkeys([stamps.column for stamps in dated + clocks] + counters))
    zone = next(filter(None, (find_zone(column.name) for column in columns)), None)
    offset = np.full(len(table.lines), ABSENT)
    for column in found[Role.OFFSET][:1]:
        offsets = [parse_offset(plain(cell)) for cell in column.values]
        if column.values in (["CET"], ["EET"], ["WET"]):  # as in a header, with summer time
            zone, offsets = zone or find_zone(column.values[0]), [None]
        offset = np.array([ABSENT if o is None else o for o in offsets])[column.codes]
    flag = np.zeros(len(table.lines), bool)
    for column in found[Role.CLOCK_CHANGE][:1]:
        flag = np.array([plain(cell) in YES for cell in column.values])[column.codes]
    labels = Labels(columns, days[0], offset, flag, not dated or table.is_weekly, zone)
    if clocks:
        labels = _from_clocks(labels, days, clocks, table, reading)
        if found[Role.DURATION] and labels.end is None and not labels.marks_end:
            end = labels.wall + _durations(table, found[Role.DURATION][0], reading)
            return replace(labels, end=end)
        return labels
    if counters:
        counted = read_counters(days[0], found, table, reading)
        return replace(
            labels,
            wall=days[0] + counted.seconds,
            flag=flag | counted.is_repeat,
            length=counted.length,
            midnight=days[0],
            counts_periods=counted.is_periods,
        )
    return _from_dates(labels, days, reading)


def _durations(table: Table, column: Column, reading: Reading) -> Seconds:
    seconds = Decimals().parse(column.values)[column.codes] * (
        60 if says.MINUTE(column.name) else HOUR_S
    )
    if (bad := ~((seconds >= 1) & (seconds <= 366 * DAY_S))).any():
        fault = "is not a duration. Write a positive number, for a year at most."
        raise cell_error(table, column, int(bad.argmax()), fault, reading)
    return np.rint(seconds).astype(np.int64)


def _joined_date(found: dict[Role, list[Column]]) -> list[Column]:
    parts = found[Role.YEAR][:1] + found[Role.MONTH][:1] + found[Role.DAY][:1]
    if len(parts) < 3:
        return []
    keys, codes = np.unique([part.codes for part in parts], axis=1, return_inverse=True)
    values = ["-".join(p.values[k] for p, k in zip(parts, key, strict=True)) for key in keys.T]
    return [Column("-".join(part.name for part in parts), values, codes.ravel().astype(np.int32))]


def _from_dates(labels: Labels, days: list[Seconds], reading: Reading) -> Labels:
    starts = np.unique(days[0])
    if len(days) == 2:
        if np.isin(days[1], starts).any() and (days[1] > days[0]).all():
            return replace(labels, end=days[1])
        reading.note("A price holds to the end of its last day.")
        return replace(labels, end=days[1] + DAY_S)
    if len(starts) > 1 and np.diff(starts).min() > DAY_S and not labels.is_daily:
        return labels
    reading.note("The file has no times of day, so each price holds for its whole day.")
    return replace(labels, end=days[0] + DAY_S)


def _from_clocks(
    labels: Labels, days: list[Seconds], clocks: list[Stamps], table: Table, reading: Reading
) -> Labels:
    first, last = clocks[0], clocks[-1]
    wall = days[0] + np.maximum(first.seconds, 0)
    offset = np.where(first.offset == ABSENT, labels.offset, first.offset)
    labels = replace(labels, wall=wall, offset=offset, flag=labels.flag | (first.is_repeat > 0))
    if len(clocks) == 1:
        return replace(labels, marks_end=_marks_end(labels, first, table, reading))
    end = np.where(days[-1] == ABSENT, days[0], days[-1]) + np.maximum(last.seconds, 0)
    end += np.select([end % 60 == 59, end % 300 == 240], [1, 60 * (not (wall % 300).any())])
    # An end before its start is on the next day, unless the clock went back between the two.
    is_same_day = (last.date == ABSENT) | (end % DAY_S == 0)
    is_whole_day = (end == wall) & ((wall % DAY_S == 0) | labels.is_daily)
    end += DAY_S * (is_same_day & ((end + HOUR_S <= wall) | is_whole_day))
    return replace(labels, end=end, end_offset=last.offset.astype(np.int64))


def _marks_end(labels: Labels, stamps: Stamps, table: Table, reading: Reading) -> bool:
    name, times = stamps.column.name, np.unique(labels.wall)
    if reading.labels or says.START(name):
        return reading.labels == "end"
    if says.END(name) or says.ENDING_STAMP(name) or any(map(says.ENDING_TITLE, table.title)):
        return True
    for column in table.columns:  # a range beside the stamp, such as 00:00 - 00:15
        span = parse_span(column.cell(0))
        if span and span[1].seconds != ABSENT and (span[1].seconds - labels.wall[0]) % DAY_S == 0:
            reading.note(f"The times are the ends of the ranges in {quote(column.name)}.")
            return True
    step = int(np.median(np.diff(times))) if len(times) > 1 else 60 * (reading.interval_min or 60)
    if step < HOUR_S and any(says.ENDING_PRICE(column.name) for column in table.columns):
        reading.note("NYISO's real-time stamps are ends of intervals.")
        return True
    if len(times) < 2:
        return False
    first, last = times[[0, -1]] % DAY_S
    is_utc = (stamps.offset == 0).all() or str(labels.zone) == "UTC"
    is_late = first == times[1] - times[0] <= HOUR_S and not is_utc
    has_24 = stamps.seconds.max() == DAY_S and stamps.seconds.min() > 0 and step <= HOUR_S
    # From 01:00+01:00 to midnight is also a day in UTC, by its starts.
    is_utc_day = first == stamps.offset[labels.wall.argmin()]
    if len(times) > 2 and not last and (has_24 or (is_late and not is_utc_day)):
        reading.note(
            "The times begin after midnight and stop at midnight, as ends of intervals do."
        )
        return True
    if (is_late and (step < HOUR_S or len(times) > 22) and not labels.is_daily) or (
        step <= 900 and first % HOUR_S == step and last % HOUR_S == 0
    ):
        reading.ask(
            f"Does {quote(name)} give the start or the end of each interval? Its times begin one "
            "step late, as ends do. Give --labels with one of start, end."
        )
    return False
