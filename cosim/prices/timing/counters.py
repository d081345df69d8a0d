"""Numbered hours and periods as seconds from midnight."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.stamps import parse_ordinal
from cosim.prices.cells.timezones import (
    DAY_S,
    HOUR_S,
    Seconds,
)
from cosim.prices.choices import Reading, quote
from cosim.prices.layout.long_form import Column, Table
from cosim.prices.layout.roles import Role
from cosim.prices.timing.dates import cell_error


class Counted(NamedTuple):
    seconds: Seconds
    is_repeat: NDArray[np.bool_]
    length: Seconds | None
    is_periods: bool


def read_counters(
    midnight: Seconds, found: dict[Role, list[Column]], table: Table, reading: Reading
) -> Counted:
    column = (found[Role.HOUR] + found[Role.PERIOD])[0]
    number, is_repeat, part = _ordinals(table, column, reading)
    is_hours = (bool(found[Role.HOUR]) and len(np.unique(number)) < 46) or bool(part.any())
    if found[Role.HOUR] and found[Role.PERIOD] and found[Role.PERIOD][0].values != ["0"]:
        part = _ordinals(table, found[Role.PERIOD][0], reading)[0]
        if part.max() > 12:  # periods of the day, beside which the hour is redundant
            column, number, part, is_hours = found[Role.PERIOD][0], part, 0 * part, False
        elif part.min() == 0:
            part = part + 1
    given = 60 * (reading.interval_min or 0)
    day = np.unique(midnight, return_inverse=True)[1]
    length: Seconds | None
    if is_hours:
        step = length = np.full(len(day), HOUR_S)
        if given or part.any():
            length = (
                np.full(len(day), given) if given else _part_lengths(part, number, day, reading)
            )
        first = _first_hour(column, number, table, reading)
    else:
        first = min(1, int(number.min()))
        step = length = _period_lengths(column, _tops(number - first + 1, day), reading)[day]
    seconds = (number - first) * step + np.maximum(part - 1, 0) * length
    for minutes in found[Role.MINUTE][:1] if is_hours and not part.any() else []:
        seconds, length = seconds + 60 * _ordinals(table, minutes, reading)[0], None
    if (outside := (seconds < 0) | (seconds >= DAY_S + HOUR_S)).any():
        fault = "lies outside the day. Correct it, or check --labels and --interval-min."
        raise cell_error(table, column, int(outside.argmax()), fault, reading)
    return Counted(seconds, is_repeat > 0, length, not is_hours)


def _ordinals(table: Table, column: Column, reading: Reading) -> NDArray[np.int64]:
    parsed = [parse_ordinal(re.sub(r"^\d+ ?- ?", "", cell)) for cell in column.values]
    if None in parsed:
        row = int(np.argmax(column.codes == parsed.index(None)))
        raise cell_error(table, column, row, "is not a whole number. Correct the row.", reading)
    return np.array(parsed, np.int64)[column.codes].T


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


def _tops(numbers: Seconds, day: NDArray[np.intp]) -> Seconds:
    """The highest of each day's numbers."""
    tops = np.full(day.max() + 1, numbers.min())
    np.maximum.at(tops, day, numbers)
    return tops


def _part_lengths(part: Seconds, hour: Seconds, day: NDArray[np.intp], reading: Reading) -> Seconds:
    """A day that runs past its first hour shows how many intervals its hours have."""
    is_shown = _tops(hour, day) > -_tops(-hour, day)
    top = np.where(is_shown, _tops(part, day), part.max())
    is_whole = (is_shown | is_shown.any()) & np.isin(top, (2, 6) if part.max() == 1 else (1, 2, 6))
    lengths = HOUR_S // np.where(is_whole, top, np.where(top <= 4, 4, 12))
    reading.note(f"The intervals within an hour are taken as {_minutes(lengths)} minutes each.")
    return lengths[day]


def _period_lengths(column: Column, counts: Seconds, reading: Reading) -> Seconds:
    """The length of each day's periods. Markets shorten them over the years."""
    sizes = np.array([HOUR_S, 1800, 900, 300])
    fits = np.isin(counts[:, None] * sizes, (DAY_S - HOUR_S, DAY_S, DAY_S + HOUR_S))
    own = np.where(fits.any(axis=1), sizes[fits.argmax(axis=1)], DAY_S)
    if says.HALF_HOUR(column.name) and counts.max() <= 50:
        own[:] = 1800
    before = np.minimum.accumulate(own)
    is_whole = (own == before) & (own < DAY_S)
    given = 60 * (reading.interval_min or 0)
    if given and len(set(own[is_whole])) < 2:
        return np.full(len(own), given)
    # A part of a day is like the whole days on both sides. Fewer periods than on the day before
    # may be longer ones, or a day cut short.
    after = np.maximum.accumulate(np.where(is_whole, own, 0)[::-1])[::-1]
    like = np.where(before < DAY_S, before, after)
    is_like = (own == DAY_S) & (like > 0) & ((after == like) | (after == 0))
    is_open = ~is_whole & ~(is_like & (counts * like <= DAY_S + HOUR_S))
    if is_open.any() and not given:
        reading.ask(
            f"How long is a period of {quote(column.name)} on a day that stops at period "
            f"{counts[is_open][0]}? Give --interval-min with one of 5, 15, 30, 60."
        )
    lengths = np.where(is_open, given or 60, like)
    reading.note(f"Periods of {_minutes(lengths)} minutes are counted from midnight.")
    return lengths


def _minutes(lengths: Seconds) -> str:
    return " and ".join(str(length // 60) for length in dict.fromkeys(lengths.tolist()))
