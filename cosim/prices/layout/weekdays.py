"""A tariff by days of the week, laid on the first week of 2001, which begins on a Monday."""

import re
from dataclasses import replace

import numpy as np

from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.stamps import has_date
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
    r"\.? *(–|—|\bto\b|\bthrough\b|\bthru\b|\bbis\b|-) *": "-",
}


def parse_days(cell: str) -> set[int]:
    """The days that a cell such as `Mon-Fri, Sun` names, from 0. Empty if it says more or less."""
    text = cell[:100].lower()
    for pattern, span in _SPANS.items():
        text = re.sub(pattern, span, text)
    days: set[int] = set()
    for part in re.findall(r"[\w-]+", re.sub(r"\b(and|und)\b", " ", text)):
        ends = [
            next((day for day, names in enumerate(_DAYS) if re.fullmatch(f"({names})s?", end)), -1)
            for end in part.split("-")
        ]
        if -1 in ends or len(ends) > 2:
            return set()
        days |= {(ends[0] + i) % 7 for i in range((ends[-1] - ends[0]) % 7 + 1)}
    return days


def spread_over_week(table: Table, reading: Reading) -> Table:
    """The table with a row and a date for each day named, if it names days and has no dates."""
    if any(says.YEAR(c.name) or any(map(has_date, c.values[:3])) for c in table.columns):
        return table
    heads = [re.sub(r"(?i)[\[(].*|price|rate|preis", "", c.name).strip() for c in table.columns]
    across = {i: head for i, head in enumerate(heads) if parse_days(head)}
    if len(across) > 1 and reading.column is None:
        title = table.title + [table.columns[i].name for i in across]
        columns = [replace(c, name=across.get(i, c.name)) for i, c in enumerate(table.columns)]
        table = unfold(replace(table, columns=columns, title=title), list(across), "days")
    for at, column in enumerate(table.columns):
        days = [] if says.ZONE(column.name) else [parse_days(c) for c in column.values[:200]]
        # "FR" and "SA" are also zones, and "all" says nothing by itself.
        named = [
            cell for cell, found in zip(column.values, days, strict=False) if 0 < len(found) < 7
        ]
        if not named or not (says.DAY(column.name) or max(map(len, named)) > 2):
            continue
        if not all(days := [parse_days(cell) for cell in column.values]):
            raise reading.error(
                f"{quote(column.values[days.index(set())])} is not days of the week. Write them as "
                "Mon-Fri or Sat, Sun. For holidays and seasons, write rows with dates.",
                table.place(int(np.argmax(column.codes == days.index(set())))),
            )
        holds = np.array([[day in found for day in range(7)] for found in days])[column.codes]
        day, rows = np.nonzero(holds.T)
        dates = Column(column.name, [f"2001-01-0{d + 1}" for d in range(7)], day.astype(np.int32))
        table = replace(table.take(rows), is_weekly=True)
        table.columns[at] = dates.take(np.arange(len(rows)))
        break
    return table
