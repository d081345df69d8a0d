"""The time label of each row, put together from stamps, dates, hours and interval numbers."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from cosim.files.decimals import Decimals
from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.stamps import ABSENT, parse_ordinal, parse_span, plain
from cosim.prices.cells.timezones import DAY_S, HOUR_S, Seconds, find_zone, parse_offset
from cosim.prices.choices import Reading, listing, quote
from cosim.prices.layout.header import UNNAMED
from cosim.prices.layout.long_form import Column, Table
from cosim.prices.layout.roles import YES, Role
from cosim.prices.timing.dates import Stamps, cell_error, midnights, read_stamps, settle_order

# A tariff with no dates is laid on 1 January 2001, when no market's clock changed.
NOMINAL_DAY = 11323 * DAY_S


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
    length: int = 0
    # For numbered hours or periods: the start of each row's day, and which of the two they are.
    midnight: Seconds | None = None
    counts_periods: bool = False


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
    offset = np.full(len(table.lines), ABSENT)
    for column in found[Role.OFFSET][:1]:
        offsets = [parse_offset(plain(cell)) for cell in column.values]
        offset = np.array([ABSENT if o is None else o for o in offsets])[column.codes]
    flag = np.zeros(len(table.lines), bool)
    for column in found[Role.CLOCK_CHANGE][:1]:
        flag = np.array([plain(cell) in YES for cell in column.values])[column.codes]
    zone = next(filter(None, (find_zone(column.name) for column in columns)), None)
    labels = Labels(columns, days[0], offset, flag, not dated, zone)
    if clocks:
        labels = _from_clocks(labels, days, clocks, table, reading)
        if found[Role.DURATION] and labels.end is None and not labels.marks_end:
            end = labels.wall + _durations(table, found[Role.DURATION][0], reading)
            return replace(labels, end=end)
        return labels
    if counters:
        return _from_counters(labels, found, table, reading)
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
    if len(starts) > 1 and np.diff(starts).min() > DAY_S:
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
    if len(times) < 3 or times[-1] % DAY_S or (stamps.offset == 0).all():
        return False
    steps = np.diff(times)
    has_24 = stamps.seconds.max() == DAY_S and stamps.seconds.min() > 0
    if (has_24 and np.median(steps) <= HOUR_S) or (
        times[0] % DAY_S == steps[0] <= HOUR_S and str(labels.zone) != "UTC"
    ):
        reading.note(
            "The times begin after midnight and stop at midnight, as ends of intervals do."
        )
        return True
    return False


def _ordinals(table: Table, column: Column, reading: Reading) -> NDArray[np.int64]:
    parsed = [parse_ordinal(cell) for cell in column.values]
    if None in parsed:
        row = int(np.argmax(column.codes == parsed.index(None)))
        raise cell_error(table, column, row, "is not a whole number. Correct the row.", reading)
    return np.array(parsed, np.int64)[column.codes].T


def _from_counters(
    labels: Labels, found: dict[Role, list[Column]], table: Table, reading: Reading
) -> Labels:
    column = (found[Role.HOUR] + found[Role.PERIOD])[0]
    number, is_repeat, part = _ordinals(table, column, reading)
    is_hours = bool(found[Role.HOUR]) or bool(part.any())
    if found[Role.HOUR] and found[Role.PERIOD] and found[Role.PERIOD][0].values != ["0"]:
        part = _ordinals(table, found[Role.PERIOD][0], reading)[0]
        if part.max() > 12:  # periods of the day, beside which the hour is redundant
            column, number, part, is_hours = found[Role.PERIOD][0], part, 0 * part, False
        elif part.min() == 0:
            part = part + 1
    given = 60 * (reading.interval_min or 0)
    if is_hours:
        step = HOUR_S
        length = given or (_part_length(part, number, reading) if part.any() else HOUR_S)
        first = _first_hour(column, number, table, reading)
    else:
        step = length = given or _period_length(column, number, reading)
        first = min(1, int(number.min()))
    seconds = (number - first) * step + np.maximum(part - 1, 0) * length
    for minutes in found[Role.MINUTE][:1] if is_hours and not part.any() else []:
        seconds, length = seconds + 60 * _ordinals(table, minutes, reading)[0], given
    if (outside := (seconds < 0) | (seconds >= DAY_S + HOUR_S)).any():
        fault = "lies outside the day. Correct it, or check --labels and --interval-min."
        raise cell_error(table, column, int(outside.argmax()), fault, reading)
    return replace(
        labels,
        wall=labels.wall + seconds,
        flag=labels.flag | (is_repeat > 0),
        length=length,
        midnight=labels.wall,
        counts_periods=not is_hours,
    )


def _first_hour(column: Column, number: Seconds, table: Table, reading: Reading) -> int:
    """The number of the hour that begins at midnight."""
    name = column.name
    if reading.labels:
        first = int(reading.labels == "end")
    elif number.min() == 0:
        first = 0
    elif (
        number.max() >= 24
        or len(np.unique(number)) == 23
        or says.END(name)
        or says.ENDING_HOUR(name)
        or any(map(says.ENDING_TITLE, table.title))
    ):
        first = 1
    else:
        reading.ask(
            f"Does {quote(name)} give the start or the end of each hour? "
            "Give --labels with one of start, end."
        )
        first = 0
    reading.note(f"Hour {first} is the hour from 00:00 to 01:00.")
    return first


def _part_length(part: Seconds, hour: Seconds, reading: Reading) -> int:
    top = int(part.max())
    is_complete = len(np.unique(hour)) > 1 and top in (2, 6)
    length = HOUR_S // (top if is_complete else 4 if top <= 4 else 12)
    reading.note(f"The intervals within an hour are taken as {length // 60} minutes each.")
    return length


def _period_length(column: Column, number: Seconds, reading: Reading) -> int:
    count = int(number.max()) + int(number.min() == 0)
    fitting = [m for m in (60, 30, 15, 5) if 23 * 60 <= count * m <= 25 * 60]
    if says.HALF_HOUR(column.name) and count <= 50:
        fitting = [30]
    if not fitting:
        reading.ask(
            f"How long is a period of {quote(column.name)}? The file holds no whole day. "
            f"Give --interval-min with one of {listing(['5', '15', '30', '60'])}."
        )
        return 60
    reading.note(f"Periods of {fitting[0]} minutes are counted from midnight.")
    return 60 * fitting[0]
