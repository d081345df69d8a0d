"""Reads the dry-bulb temperatures of an EnergyPlus weather file."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import chain, pairwise

import numpy as np

from cosim.files.rows import Row
from cosim.prices.cells.timezones import DAY_S, HOUR_S, fixed
from cosim.prices.choices import Reading, quote
from cosim.weather.observations import COLDEST_DEGC, HOTTEST_DEGC, Observations

_MISSING = 99.9
_EPOCH = date(1970, 1, 1).toordinal()


def is_epw(first: Row) -> bool:
    return first[1][0].strip().upper() == "LOCATION" and len(first[1]) >= 10


def read_epw(first: Row, rows: Iterator[Row], reading: Reading) -> Observations:
    """Hour 1 is the value at 01:00 standard time, as EnergyPlus takes it."""
    line, location = first[0], [cell.strip() for cell in first[1]]
    while not location[-1]:
        location.pop()
    offset_h = _number(location[-2] if len(location) >= 10 else "")
    if not -12 <= offset_h <= 14:
        raise reading.error(
            "LOCATION has no time zone as its ninth field. Mend it.", f"line {line}"
        )
    per_hour = 1.0
    for line, cells in rows:
        if cells[0].strip().upper() == "DATA PERIODS":
            per_hour = _number("".join(cells[2:3]))
        if cells[0].strip().isdecimal():
            rows = chain([(line, cells)], rows)
            break
    if not (per_hour >= 1 and 60 % per_hour == 0):
        raise reading.error("DATA PERIODS gives no number of records in an hour. Mend it.")
    records = [_record(row, int(per_hour), reading) for row in rows if row[1][0][:1] != "#"]
    known = [record for record in records if not math.isnan(record[2])]
    if len(known) < 2:
        raise reading.error("it holds no temperatures. Download it again.")
    if missing := len(records) - len(known):
        reading.note(f"Missing temperatures are bridged: {missing:,}.")
    days = [day for day, _, _ in records]
    is_dated = all(0 <= (b - a).days <= 2 for a, b in pairwise(days))
    times = np.array([(day.toordinal() - _EPOCH) * DAY_S + seconds for day, seconds, _ in known])
    degC = np.array([degC for _, _, degC in known])
    if len({(day, seconds) for day, seconds, _ in known}) < len(known):
        raise reading.error("it gives the same hour twice. Check DATA PERIODS, or remove the rows.")
    place = ", ".join(filter(None, [reading.path.name, location[1].strip("-")]))
    zone, order = fixed(round(offset_h * HOUR_S)), np.argsort(times)
    utc = times[order] - round(offset_h * HOUR_S)
    is_one_year = len({(day.month, day.day) for day in days}) == len(set(days))
    is_typical = is_one_year and (not is_dated or len(set(days)) >= 365)
    if is_typical and is_dated:
        reading.note(f"The weather of {days[0].year} stands for that of any year.")
    found = Observations(utc, degC[order], zone, True, place, tuple(reading.notes))
    if -500 < (elevation_m := _number(location[-1])) < 6000:
        found = replace(found, elevation_m=elevation_m)
    return found.as_typical() if is_typical else found


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _record(row: Row, per_hour: int, reading: Reading) -> tuple[date, int, float]:
    line, cells = row
    try:
        year, month, day, hour, minute = (int(cell) for cell in cells[:5])
        found, cell = date(year, month, day), cells[6].strip()
        cells[8]  # A row that was cut short may have lost digits.
        if not (1 <= hour <= 24 and 0 <= minute <= 60 and 1900 <= year < 2200):
            raise ValueError
    except (ValueError, IndexError, OverflowError):
        raise reading.error(
            f"{quote(','.join(cells[:7]))} is no record of an EPW file, which begins with year, "
            "month, day, hour from 1 to 24 and minute. Mend the row, or download it again.",
            f"line {line}",
        ) from None
    degC = _number(cell.replace("−", "-"))
    if not cell or _MISSING <= degC < math.inf:
        degC = math.nan
    elif not COLDEST_DEGC <= degC <= HOTTEST_DEGC:
        raise reading.error(
            f"{quote(cell)} is no outdoor temperature in °C. Mend it, or write 99.9 for a gap.",
            f"line {line}",
        )
    return found, (hour - 1) * HOUR_S + 60 * (minute if per_hour > 1 and minute else 60), degC
