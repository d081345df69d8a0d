"""The zones' hourly temperature and humidity, from the results of an EnergyPlus run."""

import re
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.files.decimals import Decimals
from cosim.files.rows import Row, read_sheets
from optimizers.boundary.arrays import Floats

LIMIT_BYTES = 2_000_000_000
VARIABLES = {"degC": "Zone Mean Air Temperature", "humidity_percent": "Zone Air Relative Humidity"}
_UNITS = {"degC": "C", "humidity_percent": "%"}
_COLUMN = re.compile(r"\s*(.*):([^:\[]*?)\s*\[(.*)\]\s*\((?:hourly|timestep)\)\s*", re.IGNORECASE)
_STAMP = re.compile(
    r"\s*(?:\d{4}[-/])?(\d\d?)[-/](\d\d?)(?:/\d{2,4})?[ T]+(\d\d?):(\d\d)(?::\d\d)?\s*"
)
_NEW_YEAR = date(2023, 1, 1)


@dataclass(frozen=True)
class ZoneResults:
    """`series` has 365 days of 24 hours, by zone and key. A day that was not run has the mean."""

    series: dict[str, dict[str, Floats]]
    days: list[int]
    """Those that were run, from 0."""

    @property
    def longest_stretch(self) -> list[int]:
        stretches = np.split(self.days, np.flatnonzero(np.diff(self.days) > 1) + 1)
        return [int(day) for day in max(stretches, key=len)]


def read_zone_results(path: Path, zones: Sequence[str]) -> ZoneResults:
    file = f"The results file {path}"
    with closing(read_sheets(path, "results", LIMIT_BYTES)) as sheets:
        sheet = next(sheets, None)
        header = (
            next((c for _, c in sheet.rows if "date/time" in c[0].lower()), []) if sheet else []
        )
        if not (sheet and header):
            raise InputError(f"{file} has no column Date/Time. Give EnergyPlus's eplusout.csv.")
        places = _columns(header, zones, file)
        hours, cells = [], list[list[str]]()
        for row in sheet.rows:
            line, width = row[0], len(row[1])
            picked = [row[1][at].strip() if at < width else "" for at in places.values()]
            if "".join(row[1][len(header) :]).strip():
                raise InputError(f"{file}, line {line}, has more cells than names. Write it again.")
            if any(picked) and (hour := _hour(row, file)) is not None:
                hours.append(hour)
                cells.append(picked)
    if not hours:
        raise InputError(f"{file} has no hourly rows. Run EnergyPlus for a weather period.")
    decimals, flat = Decimals(), [cell for row in cells for cell in row]
    values = decimals.parse(flat)
    if unread := decimals.settle(sheet.separator) or next(
        (cell for cell, value in zip(flat, values, strict=True) if cell and np.isnan(value)), None
    ):
        raise InputError(f"{file} has {unread[:40]!r} for a number. Write it again.")
    years = [_by_hour(np.array(hours), column) for column in values.reshape(len(hours), -1).T]
    is_run = np.asarray(~np.isnan(years).any(axis=(0, 2)))
    if not is_run.any():
        raise InputError(f"{file} has no whole day. Run EnergyPlus for a weather period.")
    series: dict[str, dict[str, Floats]] = {zone: {} for zone in zones}
    for (zone, key), year in zip(places, years, strict=True):
        series[zone][key] = np.where(is_run[:, None], year, year[is_run].mean(axis=0))
    return ZoneResults(series, np.flatnonzero(is_run).tolist())


def _columns(header: list[str], zones: Sequence[str], file: str) -> dict[tuple[str, str], int]:
    found = {
        (parts[1].upper(), parts[2].upper()): (at, parts[3])
        for at, name in enumerate(header)
        if (parts := _COLUMN.fullmatch(name))
    }
    places = {}
    for zone in zones:
        for key, variable in VARIABLES.items():
            at, unit = found.get((zone.upper(), variable.upper()), (0, ""))
            if not at:
                raise InputError(
                    f"{file} has no hourly {variable} of the zone {zone!r}. "
                    f"Add `Output:Variable,*,{variable},Hourly;` to the model, and run it again."
                )
            if unit != _UNITS[key]:
                raise InputError(f"{file} has {variable} in {unit!r}. Write it in SI units.")
            places[zone, key] = at
    return places


def _hour(row: Row, file: str) -> int | None:
    """The hour of the year, from 0, in which the row's interval ends. 29 February has none."""
    line, (stamp, *_) = row
    try:
        month, day, hour, minute = map(
            int, found.groups() if (found := _STAMP.fullmatch(stamp)) else ()
        )
        if (month, day) == (2, 29):
            return None
        days = (date(_NEW_YEAR.year, month, day) - _NEW_YEAR).days
        if hour * 60 + minute > 1440:
            raise ValueError
    except ValueError:
        raise InputError(
            f"{file}, line {line}: {stamp[:40]!r} is not a time such as 07/21 14:00:00. "
            "Give the file as EnergyPlus wrote it."
        ) from None
    return (days * 24 + hour - (minute == 0)) % 8760


def _by_hour(hours: NDArray[np.int64], values: Floats) -> Floats:
    """The mean of each hour. Design days come first, so a later pass of an hour replaces theirs."""
    hours, values = hours[~np.isnan(values)], values[~np.isnan(values)]
    year = np.full(8760, np.nan)
    if hours.size:
        firsts = np.flatnonzero(np.diff(hours, prepend=-1))
        means = np.add.reduceat(values, firsts) / np.diff(firsts, append=len(hours))
        for hour, mean in zip(hours[firsts], means, strict=True):
            year[hour] = mean
    return year.reshape(365, 24)
