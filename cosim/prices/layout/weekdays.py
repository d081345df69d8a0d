"""Days of the week and months by name. A week is laid on the first of 2001, from Monday."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.money import find_unit, is_demand_charge
from cosim.prices.cells.stamps import has_date, month_number
from cosim.prices.choices import Reading, quote
from cosim.prices.layout.long_form import Column, Table, unfold

_DAYS = (
    "mo|mon|monday|montag|lundi|lunes",
    "tu|tues?|tuesday|di|dienstag|mardi|martes",
    "we|wed|wednesday|mi|mittwoch|mercredi|miércoles",
    "th|thu|thurs?|thursday|do|donnerstag|jeudi|jueves",
    "fr|fri|friday|freitag|vendredi|viernes",
    "sa|sat|saturday|samstag|samedi|sábado",
    "su|sun|sunday|so|sonntag|dimanche|domingo",
)
_SPANS = {
    "week ?days?|work(ing)? ?days?|business days?|wochentags?|m-f": "mo-fr",
    "week-? ?ends?|wochenende": "sa-su",
    "all( days| week)?|daily|every ?day|täglich": "mo-su",
}
_YEARS = {"all( months| year)?|any|every ?month|year[- ]round|ganzjährig": "1-12"}
_UNTIL = r"\.? *(–|—|\bto\b|\bthrough\b|\bthru\b|\bbis\b|-) *"


def parse_days(cell: str) -> set[int]:
    """The days that a cell such as `Mon-Fri, Sun` names, from 0. Empty if it says more or less."""

    def day_of(word: str) -> int:
        return next((n for n, names in enumerate(_DAYS) if re.fullmatch(f"({names})s?", word)), -1)

    return _named(cell, _SPANS, day_of, 7)


def parse_months(cell: str) -> set[int]:
    """As `parse_days`, for `Oct-May` or `6-9`, from 1."""
    return {n + 1 for n in _named(cell, _YEARS, lambda word: month_number(word) - 1, 12)}


def _named(cell: str, spans: Mapping[str, str], place: Callable[[str], int], size: int) -> set[int]:
    text = cell[:100].lower()
    for pattern, span in {**spans, _UNTIL: "-"}.items():
        text = re.sub(pattern, span, text)
    found: set[int] = set()
    for part in re.findall(r"[\w-]+", re.sub(r"\b(and|und)\b", " ", text)):
        ends = [place(end) for end in part.split("-")]
        if -1 in ends or len(ends) > 2:
            return set()
        found |= {(ends[0] + i) % size for i in range((ends[-1] - ends[0]) % size + 1)}
    return found


def has_dates(table: Table) -> bool:
    return any(
        (says.YEAR(c.name) and not find_unit(c.name)) or any(map(has_date, c.values[:3]))
        for c in table.columns
    )


def with_days_down(table: Table, reading: Reading) -> Table:
    """With one column of days, where the table has a column of prices for each."""
    heads = [
        re.sub(r"(?i)[\[(].*|\S*/.*|price|rate|preis", "", c.name).strip() for c in table.columns
    ]
    across = {
        i: head
        for i, head in enumerate(heads)
        if parse_days(head) and not is_demand_charge(table.columns[i].name)
    }
    if len(across) < 2 or reading.column is not None:
        return table
    title = table.title + [table.columns[i].name for i in across]
    columns = [replace(c, name=across.get(i, c.name)) for i, c in enumerate(table.columns)]
    return unfold(replace(table, columns=columns, title=title), list(across), "days")


def days_column(column: Column) -> bool:
    days = [] if says.ZONE(column.name) else [parse_days(cell) for cell in column.values[:200]]
    # "FR" and "SA" are also zones, and "all" says nothing by itself.
    named = [cell for cell, found in zip(column.values, days, strict=False) if 0 < len(found) < 7]
    return bool(named) and (says.DAY(column.name) or max(map(len, named)) > 2)


def spread_over_week(table: Table, reading: Reading) -> Table:
    """The table with a row and a date for each day named, if it names days and has no dates."""
    if has_dates(table):
        return table
    table = with_days_down(table, reading)
    for at, column in enumerate(table.columns):
        if not days_column(column):
            continue
        if not all(days := [parse_days(cell) for cell in column.values]):
            raise reading.error(
                f"{quote(column.values[days.index(set())])} is not days of the week. Write them as "
                "Mon-Fri or Sat, Sun. For holidays, write rows with dates.",
                table.place(int(np.argmax(column.codes == days.index(set())))),
            )
        holds = np.array([[day in found for day in range(7)] for found in days])[column.codes]
        day, rows = np.nonzero(holds.T)
        dates = Column(column.name, [f"2001-01-0{d + 1}" for d in range(7)], day.astype(np.int32))
        table = replace(table.take(rows), is_weekly=True)
        table.columns[at] = dates.take(np.arange(len(rows)))
        break
    return table
