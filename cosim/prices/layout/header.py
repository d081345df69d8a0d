"""Finds the header among the first rows of a price table, below titles and above units."""

import re
from dataclasses import dataclass

from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.money import find_unit, is_amount, is_demand_charge
from cosim.prices.cells.stamps import ABSENT, find_dates, parse_ordinal, parse_span
from cosim.prices.cells.timezones import find_zone

UNNAMED = "column "


@dataclass(frozen=True)
class Header:
    """In a wide table, `across` holds the columns that are headed by hours or by dates."""

    names: list[str]
    data_row: int
    title: list[str]
    date: str
    across: list[int]
    across_name: str


def find_header(head: list[list[str]]) -> Header | None:
    """The header of a table that begins with these rows, or None if they hold no prices."""
    rows = [[cell.strip() for cell in cells] for cells in head]
    valued = [any(is_amount(cell) or parse_span(cell) for cell in row) for row in rows]
    is_data = [v and sum(map(bool, row)) > 1 for v, row in zip(valued, rows, strict=True)]
    candidates = [at for at in range(len(rows)) if any(is_data[at + 1 :])]
    wide = next((at for at in candidates if _across(rows[at])[0]), None)
    named = [at for at in candidates if not valued[at] and _fits(rows[at], rows[at + 1 :])]
    at = wide if wide is not None else max(named, key=lambda i: _merit(rows[i]), default=None)
    if at is None:
        return _without_names(rows, is_data)
    # A row with a time and no price is data too, though it has but one cell.
    data_row = valued.index(True, at + 1)
    across, across_name = _across(rows[at]) if wide is not None else ([], "")
    names = _names(rows, at, data_row)
    if not (across or _is_timed(names, rows[data_row:])):
        return None
    above = rows[:at] + rows[at + 1 : data_row]
    title = [
        cell
        for row in above
        if not says.ISSUED(next(filter(None, row), ""))
        for cell in row
        if cell and not says.ISSUED(cell)
    ]
    dates = set().union(*(find_dates(cell) for cell in title if not says.START(cell)))
    is_dated = across_name == "date" or any(
        (span := parse_span(cell, is_time=says.TIME(name))) and span[0].date != ABSENT
        for name, cell in zip(names, rows[data_row], strict=False)
    )
    date = dates.pop() if len(dates) == 1 and not (is_dated or any(map(says.YEAR, names))) else ""
    return Header(names, data_row, title, date, across, across_name)


def _fits(row: list[str], below: list[list[str]]) -> bool:
    """A header names two columns at least, or one beside an unnamed index of times."""
    filled = sum(map(bool, row))
    return filled > 1 or (filled == 1 and not row[0] and len(row) == len(below[0]))


def _merit(row: list[str]) -> tuple[bool, int, int]:
    names = set(row) - {""}
    known = [name for name in names if says.is_temporal(name) or says.PRICE(name)]
    return not any(map(says.ISSUED, row[:1])) or len(names) > 2, len(names), len(known)


def _is_timed(names: list[str], rows: list[list[str]]) -> bool:
    """A tariff that holds at all times need not say so."""
    if any(says.is_temporal(n) or says.TIER_LIMIT(n) or is_demand_charge(n) for n in names):
        return True
    return any(parse_span(c) or is_demand_charge(c) for row in rows for c in row) or any(
        says.words(name) == "season" for name in names
    )


def _names(rows: list[list[str]], at: int, data_row: int) -> list[str]:
    """The header's cells, joined with units below them and, if not unique, with names above."""
    names = []
    for i, name in enumerate(rows[at]):
        parts = [name]
        if at and rows[at].count(name) > 1:
            parts.insert(0, "".join(rows[at - 1][i : i + 1]))
        for row in rows[at + 1 : data_row]:
            below = "".join(row[i : i + 1])
            if find_unit(below) or find_zone(below) or says.PRICE(below):
                parts.append(below)
        names.append(" ".join(" ".join(parts).split()) or f"{UNNAMED}{i + 1}")
    return names


def _across(row: list[str]) -> tuple[list[int], str]:
    """The columns that a row heads with successive hours or dates, and a name for those."""
    ordinals = {i: found for i, cell in enumerate(row) if (found := parse_ordinal(cell))}
    numbers = [number for number, _, _ in ordinals.values()]
    is_counting = bool(numbers) and sorted(set(numbers)) == list(range(numbers[0], numbers[-1] + 1))
    is_worded = all(row[i][0].isalpha() for i in ordinals)
    if is_counting and numbers[0] <= 1 and len(set(numbers)) >= (3 if is_worded else 23):
        first = row[min(ordinals)]
        is_hours = numbers[-1] <= 25 and not says.PERIOD(first)
        ending = " ending" * bool(re.match("(?i)he|hour ending", first))
        return list(ordinals), f"hour{ending}" if is_hours else "period"
    spans = {i: span[0] for i, cell in enumerate(row) if (span := parse_span(cell))}
    if len(set(spans.values())) < 2 or any(map(is_amount, row)):
        return [], ""
    if all(stamp.date == ABSENT for stamp in spans.values()):
        return (list(spans), "time") if len(spans) > 3 else ([], "")
    is_dates = all(stamp.date != ABSENT and stamp.seconds <= 0 for stamp in spans.values())
    heads_hours = min(spans) > 0 and (not row[0] or says.HOUR(row[0]) or says.TIME(row[0]))
    return (list(spans), "date") if is_dates and heads_hours else ([], "")


def _without_names(rows: list[list[str]], is_data: list[bool]) -> Header | None:
    if not any(is_data):
        return None
    data_row = is_data.index(True)
    first = rows[data_row]
    names = [f"{UNNAMED}{i + 1}" for i in range(len(first))]
    if len(first) > 4 and re.fullmatch(r"(19|20)\d\d( \d\d?){2} \d{1,3}", " ".join(first[:4])):
        names[:4] = "year", "month", "day", "period"
    if not _is_timed(names, rows[data_row:]):
        return None
    title = [cell for row in rows[:data_row] for cell in row if cell and not says.ISSUED(cell)]
    return Header(names, data_row, title, "", [], "")
