"""The months, days and hours in which each row of a typed tariff holds."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC

import numpy as np

from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.money import find_unit
from cosim.prices.cells.timezones import DAY_S, NOMINAL_DAY
from cosim.prices.choices import Reading, quote
from cosim.prices.layout.long_form import Column, Table
from cosim.prices.layout.roles import NOT_TIME, Role, role_of
from cosim.prices.layout.weekdays import days_column, parse_days, parse_months
from cosim.prices.tariffs.charges import ALL_YEAR, Spans, joined
from cosim.prices.timing.dates import cell_error
from cosim.prices.timing.intervals import Timeline
from cosim.prices.timing.labels import Labels, read_labels, time_columns

_ALL_DAY = re.compile(r"(?i)(all|any)( ?(day|hours|times?))?|always|24 ?h|24/7")


@dataclass(frozen=True)
class Times:
    table: Table
    columns: list[Column]
    """Those that tell them."""
    months: list[set[int]]
    days: list[set[int]]
    timed: list[int]
    """The rows that `labels` has. The others hold all day."""
    labels: Labels | None
    reading: Reading
    _hours: dict[tuple[int, ...], dict[int, Spans]] = field(default_factory=dict)

    @property
    def has_months(self) -> bool:
        return any(len(months) < 12 for months in self.months)

    def spans(self, row: int, month: int) -> Spans:
        if month not in self.months[row]:
            return ()
        return joined(
            (day * DAY_S + start, day * DAY_S + end)
            for day in self.days[row]
            for start, end in self._of_day(row, month, day)
        )

    def _of_day(self, row: int, month: int, day: int) -> Spans:
        if (labels := self.labels) is None or row not in self.timed:
            return ((0, DAY_S),)
        own = self.timed.index(row)
        places: tuple[int, ...] = (own,)
        if labels.end is None and labels.length is None:  # It holds until the day's next row.
            rows = enumerate(self.timed)
            places = tuple(at for at, r in rows if month in self.months[r] and day in self.days[r])
        if places not in self._hours:
            # A row's time stands in for its price, so that tiers, which share one, do not clash.
            at = np.array(places)
            table, marks = self.table.take(np.array(self.timed)[at]), labels.wall[at] * 1.0
            timeline = Timeline(table, marks, UTC, replace(self.reading, notes=[]))
            found: dict[int, Spans] = {}
            for start, end, mark in zip(*timeline.intervals(labels.take(at)), strict=True):
                span = int(start - NOMINAL_DAY), int(end - NOMINAL_DAY)
                found[int(mark)] = (*found.get(int(mark), ()), span)
            self._hours[places] = found
        return self._hours[places].get(int(labels.wall[own]), ())


def months_column(column: Column) -> bool:
    unit = find_unit(column.name)
    if unit or says.PRICE(column.name) or says.TIER_LIMIT(column.name):
        return False
    if says.MONTHS(column.name):
        return True
    # MAR and DEC may be zones, but hardly most of them.
    named = [cell for cell in column.values[:50] if not says.is_blank(cell)]
    some = [cell for cell in named if cell[0].isalpha() and 0 < len(parse_months(cell)) < 12]
    return bool(some) and 2 * len(some) >= len(named) and not says.ZONE(column.name)


def read_times(table: Table, candidates: list[Column], reading: Reading) -> Times:
    seasons = [column for column in candidates if months_column(column)]
    rest = [column for column in candidates if column not in seasons]
    weekdays = [c for c in rest if days_column(c) or says.words(c.name) == "days"][:1]
    hours = [
        replace(column, values=["" if _ALL_DAY.fullmatch(c) else c for c in column.values])
        for column in rest
        if column not in weekdays
    ]
    has_start = any(says.START(c.name) and says.is_temporal(c.name) for c in hours)
    roles = [role_of(column, has_start) for column in hours]
    clocks = [(c, role) for c, role in zip(hours, roles, strict=True) if role not in NOT_TIME]
    if odd := [c.name for c, role in clocks if role in (Role.DAY, Role.DATED, Role.YEAR)]:
        raise reading.error(
            f"{quote(odd[0])} gives days of a month. Write full dates, as 2024-07-03, or days of "
            "the week, as Mon-Fri."
        )
    rows = range(len(table.lines))
    timed = [row for row in rows if any(column.cell(row) for column, _ in clocks)]
    labels = None
    if timed:
        own = replace(table, columns=[column for column, _ in clocks]).take(np.array(timed))
        labels = read_labels(own, time_columns(own, [role for _, role in clocks])[0], reading)
        if labels.end is not None and (labels.end > NOMINAL_DAY + DAY_S).any() and weekdays:
            reading.note("Hours over midnight are the morning and evening of each day named.")
    for column in hours:
        is_clock = says.is_temporal(column.name) and says.words(column.name) != "period"
        if is_clock and any(column.values) and column.name not in [c.name for c, _ in clocks]:
            row = next(row for row in rows if column.cell(row))
            raise cell_error(table, column, row, "is not a time. Write it as 16:00.", reading)

    def read(column: Column, parse: Callable[[str], set[int]], form: str) -> list[set[int]]:
        """An empty cell might mean the one above, unless its whole row names no time."""
        found = [parse(cell) for cell in column.values]
        for row in rows:
            is_open = row not in timed and not any(c.cell(row) for c in seasons + weekdays)
            if not found[column.codes[row]] and not is_open:
                raise cell_error(table, column, row, f"is not {form}.", reading)
        return [found[code] or parse("all") for code in column.codes.tolist()]

    months, days = [set(ALL_YEAR)] * len(rows), [set(range(7))] * len(rows)
    form = "whole months. Write them as Jun-Sep, Oct-May or all"
    if len(seasons) == 2 and says.START(seasons[0].name) and says.END(seasons[1].name):
        ends = zip(*(read(column, parse_months, form) for column in seasons), strict=True)
        months = [parse_months(f"{min(first)}-{max(last)}") for first, last in ends]
    elif len(seasons) > 1:
        raise reading.error(
            f"both {quote(seasons[0].name)} and {quote(seasons[1].name)} give months. Keep one."
        )
    elif seasons:
        months = read(seasons[0], parse_months, form)
    if weekdays:
        days = read(weekdays[0], parse_days, "days of the week. Write Mon-Fri, Sat, Sun or all")
    names = {column.name for column, _ in clocks}
    used = [*seasons, *weekdays, *(column for column in rest if column.name in names)]
    return Times(table, used, months, days, timed, labels, reading)
