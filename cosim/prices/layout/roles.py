"""What each column of a price table is: a time, an amount or a label."""

import re
from collections.abc import Callable
from enum import Enum, auto

import numpy as np

from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.money import find_unit, is_amount, is_unit
from cosim.prices.cells.stamps import ABSENT, parse_ordinal, parse_span, plain
from cosim.prices.cells.timezones import parse_offset
from cosim.prices.choices import Reading, listing, quote
from cosim.prices.layout.header import UNNAMED
from cosim.prices.layout.long_form import Column, Table


class Role(Enum):
    DATED = auto()
    CLOCK = auto()
    YEAR = auto()
    MONTH = auto()
    DAY = auto()
    HOUR = auto()
    PERIOD = auto()
    MINUTE = auto()
    DURATION = auto()
    OFFSET = auto()
    CLOCK_CHANGE = auto()
    AMOUNT = auto()
    UNIT = auto()
    LABEL = auto()
    UNUSED = auto()


NOT_TIME = (Role.AMOUNT, Role.UNIT, Role.LABEL, Role.UNUSED)
YES, NO = ("y", "yes", "true", "1"), ("n", "no", "false", "0", "")


def assign_roles(table: Table, reading: Reading) -> list[Role]:
    has_start = any(says.START(c.name) and says.is_temporal(c.name) for c in table.columns)
    roles = [role_of(column, has_start) for column in table.columns]
    if not {Role.DATED, Role.CLOCK, Role.HOUR, Role.PERIOD, Role.DAY} & set(roles):
        first = [f"{column.name}: {column.cell(0)}" for column in table.columns]
        raise reading.error(
            f"no column holds times ({listing(first)}). Write them as 2024-07-03 14:00, "
            "or as a date beside a column named hour.",
            table.place(0),
        )
    return roles


def role_of(column: Column, has_start: bool) -> Role:
    name = column.name
    cells = [cell for cell in column.sample() if not says.is_blank(cell) and cell != name]
    cells = cells or [cell for cell in column.values[:200] if not says.is_blank(cell)]

    def mostly(test: Callable[[str], object]) -> bool:
        passing = {cell for cell in set(cells) if test(cell)}
        return 2 * sum(cell in passing for cell in cells) >= len(cells)

    if not cells:
        return Role.UNUSED
    if says.CLOCK_CHANGE(name) and mostly(lambda cell: plain(cell) in YES + NO):
        return Role.CLOCK_CHANGE
    if says.DURATION(name) and (says.MINUTE(name) or says.HOUR(name)):
        return Role.DURATION
    is_time = says.is_temporal(name)
    if is_time and mostly(parse_ordinal) and (role := _counter(name, has_start)):
        return role
    if is_time and any(re.fullmatch("24 ?- ?25", cell) for cell in column.values[:50]):
        return Role.HOUR  # These ranges count the day's hours, and ignore the clock.
    # 6.30 may be a time of day, but 21.37 is a price, even under a name such as FIN or AB.
    is_time = is_time and not any(re.fullmatch(r"\d\d?[.,]\d[1-36-8]", cell) for cell in cells)
    if mostly(lambda cell: parse_span(cell, is_time=is_time)):
        if says.ISSUED(name):
            return Role.UNUSED
        spans = filter(None, (parse_span(cell, is_time=is_time) for cell in cells))
        return Role.DATED if any(start.date != ABSENT for start, _ in spans) else Role.CLOCK
    if says.YEAR(name) and mostly(lambda cell: len(cell) == 4 and cell.isdecimal()):
        return Role.YEAR
    names_offset = says.TIME(name) or says.words(name) in ("tz", "offset")
    names_offset |= set(cells) == {"CET", "CEST"}
    if names_offset and mostly(lambda cell: parse_offset(plain(cell)) is not None):
        return Role.OFFSET
    if mostly(is_amount):
        if says.PRICE(name) or find_unit(name):
            return Role.AMOUNT
        is_whole = all(cell.removesuffix(".0").isdecimal() for cell in cells)
        is_label = says.IDENTIFIER(name) or says.ZONE(name) or name == f"{UNNAMED}1"
        return Role.LABEL if is_whole and is_label else Role.AMOUNT
    return Role.UNIT if mostly(is_unit) or says.words(name) == "currency" else Role.LABEL


def _counter(name: str, has_start: bool) -> Role | None:
    """The role of a column of small whole numbers, unless they are hours on the clock."""
    if says.START(name) or (says.END(name) and has_start):
        return None
    meanings = (
        (says.HALF_HOUR, Role.PERIOD),
        (says.HOUR, Role.HOUR),
        (says.MINUTE, Role.MINUTE),
        (says.PERIOD, Role.PERIOD),
        (says.MONTH, Role.MONTH),
        (says.DAY, Role.DAY),
    )
    return next((role for term, role in meanings if term(name)), None)


def drop_remarks(table: Table, roles: list[Role], reading: Reading) -> Table:
    """The table without totals, footnotes and repeated headers, and with merged dates filled."""
    keys = (Role.DATED, Role.CLOCK, Role.YEAR, Role.HOUR, Role.PERIOD, Role.DAY)
    key = next(c for role in keys for c, r in zip(table.columns, roles, strict=True) if r is role)
    # A quick test spares parsing most cells twice. Their faults are reported later.
    odd = np.array([not (c[:1].isdigit() and (c[-1].isdigit() or ":" in c)) for c in key.values])
    for code in np.flatnonzero(odd).tolist():
        odd[code] = not (parse_span(key.values[code]) or parse_ordinal(key.values[code]))
    suspects = odd[key.codes]
    for column, role in zip(table.columns, roles, strict=True):
        if role in (Role.CLOCK, Role.HOUR):  # a day's total has a date, and a word for its hour
            suspects |= np.array([says.REMARK(cell) for cell in column.values])[column.codes]
    remarks = [row for row in np.flatnonzero(suspects).tolist() if _is_remark(table, roles, row)]
    if len(remarks) == len(table.lines):
        raise reading.error("it holds no prices. It needs rows that each have a time and a price.")
    if remarks:
        text = next(filter(None, (column.cell(remarks[0]) for column in table.columns)), "")
        reading.note(
            f"Rows of totals or remarks are left out: {len(remarks):,}, "
            f"first at {table.place(remarks[0])} ({quote(text)})."
        )
        table = table.take(np.delete(np.arange(len(table.lines)), remarks))
    if {Role.CLOCK, Role.HOUR, Role.PERIOD} & set(roles) and Role.DATED in roles:
        at = roles.index(Role.DATED)
        table.columns[at] = _filled_down(table.columns[at], reading)
    return table


def _is_remark(table: Table, roles: list[Role], row: int) -> bool:
    cells = [column.cell(row) for column in table.columns]
    times = [cell for cell, role in zip(cells, roles, strict=True) if role not in NOT_TIME]
    first = next(filter(None, cells), "#")
    if first.startswith("#") or any(map(says.REMARK, times)):
        return True
    if says.REMARK(first) and not any(times):
        return True
    return not any(is_amount(cell) or parse_span(cell) for cell in cells)


def _filled_down(dates: Column, reading: Reading) -> Column:
    if "" not in dates.values:
        return dates
    reading.note(f"An empty cell of {quote(dates.name)} takes the date above it.")
    rows = np.arange(len(dates.codes))
    return dates.take(np.maximum.accumulate(rows * (dates.codes != dates.values.index(""))))


def label_columns(table: Table, roles: list[Role], *kinds: Role) -> list[Column]:
    """The columns of these roles. The name of a row's sheet counts as a label."""
    columns = [c for c, role in zip(table.columns, roles, strict=True) if role in kinds]
    return [*columns, table.sheets] if Role.LABEL in kinds else columns
