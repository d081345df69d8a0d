"""Picks one series from a table of many: its column, its zone and its currency."""

import difflib
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from cosim.files.decimals import Decimals
from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.money import (
    Unit,
    ask_currency,
    find_unit,
    given_unit,
    is_demand_charge,
    label_unit,
    split_amount,
)
from cosim.prices.choices import Reading, listing, quote
from cosim.prices.layout.long_form import Column, Table
from cosim.prices.layout.roles import NOT_TIME, Role, label_columns
from cosim.prices.picking.amounts import read_amounts
from cosim.prices.picking.by_column import price_column


@dataclass(frozen=True)
class Series:
    """The rows of one series. A price is NaN where the file leaves it blank."""

    table: Table
    per_kwh: NDArray[np.float64]
    unit: Unit
    zone: str


def pick_series(table: Table, roles: list[Role], reading: Reading) -> Series:
    _refuse_demand_charges(table, roles, reading)
    decimals = Decimals(reading.decimal)
    for column, role in zip(table.columns, roles, strict=True):
        if role is Role.AMOUNT and not reading.decimal:
            decimals.observe(split_amount(cell)[0] for cell in column.sample())
    columns = zip(table.columns, roles, strict=True)
    table = replace(table, columns=[_merged(c) if r is Role.LABEL else c for c, r in columns])
    table, unmatched = named_rows(table, roles, reading)
    at, unmatched = price_column(table, roles, unmatched, reading)
    zones = _zone_names(table, roles)
    if unmatched and not any(says.mentions(text, unmatched) for text in zones + table.title):
        if zones:
            close = difflib.get_close_matches(unmatched.upper(), zones[:20_000], 5)
            options = zones if len(zones) <= 40 else list(dict.fromkeys(close + zones))
            raise reading.error(
                f"it has no zone {quote(unmatched)}. Give --zone with one of {listing(options)}."
            )
        reading.note(f"The file names no zone, so --zone {quote(unmatched)} selects nothing.")
    table = _single_series(table, roles, reading)
    per_kwh, unit = read_amounts(table, roles, table.columns[at], decimals, reading)
    zones = _zone_names(table, roles)
    return Series(table, per_kwh, unit, zones[0] if zones else "")


def _refuse_demand_charges(table: Table, roles: list[Role], reading: Reading) -> None:
    """Refuse dated rows with a charge on power, unless an option picks another part of it."""
    picked = f"{reading.column or ''} {reading.zone or ''}".strip()
    texts = [text for column in table.columns for text in (column.name, *column.values[:50])]
    for text in filter(is_demand_charge, texts):
        if (
            not picked
            or says.mentions(text, picked)
            or not any(says.mentions(t, picked) for t in texts)
        ):
            raise reading.error(
                f"{quote(text)} is a demand charge, which is not read from rows with dates. Name "
                "the energy prices with --column, and add it by --demand-charge or --tariff."
            )
        reading.note(f"The demand charge {quote(text)} is left out of every cost.")


def _folded(label: str) -> str:
    return normalize("NFKC", label).strip().rstrip(".").casefold()


def _merged(column: Column) -> Column:
    """The column with labels that differ only in how they were typed as one."""
    first: dict[str, int] = {}
    same = [first.setdefault(_folded(value), code) for code, value in enumerate(column.values)]
    if len(first) == len(same):
        return column
    merged = Column(column.name, column.values, np.array(same, np.int32)[column.codes])
    return merged.take(np.arange(len(column.codes)))


def _zone_rank(column: Column) -> tuple[bool, bool, bool]:
    """Orders labels so that the one that best names the zone comes first."""
    is_zone = says.ZONE(column.name) or says.words(column.name).endswith("name")
    return says.KIND(column.name), not is_zone, column.values[0].isdecimal()


def _zone_names(table: Table, roles: list[Role]) -> list[str]:
    for column in sorted(label_columns(table, roles, Role.LABEL), key=_zone_rank):
        if not any(_zone_rank(column)[:2]) and not all(map(says.TARIFF_BAND, column.values)):
            return sorted(filter(None, column.values))
    names = (column.name for column in table.columns)  # such as BZN|PL or entryPerArea.SE3
    return [name for name in names if re.search(r"\||(?i:area|zone|region)s?\.\w", name)]


def _where(column: Column, test: Callable[[str], bool]) -> NDArray[np.bool_]:
    return np.array([test(value) for value in column.values])[column.codes]


def named_rows(table: Table, roles: list[Role], reading: Reading) -> tuple[Table, str]:
    """The rows that --zone names, by one label or by several with commas, and what is left."""
    if not reading.zone:
        return table, ""
    if (found := _rows_labelled(table, roles, reading.zone, reading)) is not None:
        return found, ""
    unmatched = []
    for part in reading.zone.split(","):
        found = _rows_labelled(table, roles, part, reading)
        if found is None:
            unmatched.append(part)
        table = found or table
    return table, ",".join(unmatched)


def _rows_labelled(table: Table, roles: list[Role], name: str, reading: Reading) -> Table | None:
    columns = sorted(label_columns(table, roles, Role.LABEL), key=_zone_rank)
    for column in columns:
        if (rows := _where(column, lambda value: _folded(value) == _folded(name))).any():
            return table.take(rows)
    for column in columns:
        close = [value for value in column.values if says.mentions(value, name)]
        if len(close) == 1 and says.words(name):
            reading.note(f"--zone {quote(name)} is taken as {quote(close[0])}.")
            return table.take(column.codes == column.values.index(close[0]))
    return None


def _single_series(table: Table, roles: list[Role], reading: Reading) -> Table:
    """Narrows the rows by each label that sets apart several prices for the same time."""
    chosen = [reading.zone] if reading.zone else []
    while column := _dividing_label(table, roles):
        options = sorted(column.values, key=_folded)
        totals = [v for v in options if says.TOTAL(v) and not _is_component(v)]
        if len(totals) == 1 and any(map(_is_component, options)):
            pick = totals[0]
            reading.note(f"Of {listing(options)}, the total {quote(pick)} is read.")
        elif len(options) == 2 and _folded(options[1]) == _folded(options[0]) + "ew":
            pick = options[0]
            reading.note(
                f"The zone is listed twice. {quote(pick)} is read, not the energy-weighted "
                f"{quote(options[1])}; --zone {quote(','.join([*chosen, options[1]]))} reads that."
            )
        else:
            pick = next(filter(says.PRICE, options), options[0])
            reading.ask(
                f"Which {quote(column.name)}? Add one of {listing(options)} to --zone, "
                f"as in --zone {quote(','.join([*chosen, pick]))}."
                if chosen
                else f"Which zone? ({quote(column.name)}) "
                f"Give --zone with one of {listing(options)}."
            )
            chosen.append(pick)
        table = table.take(column.codes == column.values.index(pick))
    for at, role in enumerate(roles):
        if role is Role.UNIT:
            table = _single_currency(table, table.columns[at], reading)
    return table


def _is_component(label: str) -> bool:
    return says.SURCHARGE(label) or says.ENERGY_PART(label)


def _dividing_label(table: Table, roles: list[Role]) -> Column | None:
    labels = [
        column for column in label_columns(table, roles, Role.LABEL) if len(column.values) > 1
    ]
    if not labels:
        return None
    times = np.zeros(len(table.lines), np.int64)
    for column, role in zip(table.columns, roles, strict=True):
        if role not in NOT_TIME:
            times = np.unique(times * len(column.values) + column.codes, return_inverse=True)[1]
    for column in sorted(labels, key=lambda c: (c.values[0].isdecimal(), _zone_rank(c))):
        is_zone = says.ZONE(column.name) and not says.KIND(column.name)
        if is_zone and not all(map(says.TARIFF_BAND, column.values)):
            return column
        if len(column.values) == len(times) and column.values[0].isdecimal():
            continue  # row numbers
        # The margin lets the repeated hour of autumn carry a remark of its own.
        if len(np.unique(times * len(column.values) + column.codes)) > 1.1 * (times.max() + 1):
            return column
    return None


def _single_currency(table: Table, column: Column, reading: Reading) -> Table:
    units = [unit for unit in map(label_unit, column.values) if unit]
    if len({unit.currencies for unit in units}) < 2:
        return table
    given = given_unit(reading)
    pick = next((unit for unit in units if given and unit.admits(given)), None)
    if pick is None:
        header = next(filter(None, (find_unit(other.name) for other in table.columns)), Unit())
        ask_currency((unit | header for unit in units), reading)
    currencies = (pick or units[0]).currencies
    return table.take(_where(column, lambda cell: label_unit(cell).currencies == currencies))
