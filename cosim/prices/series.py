"""Picks one series from a table of many: its column, its zone and its currency."""

import difflib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cosim.files.decimals import Decimals
from cosim.prices import vocabulary as says
from cosim.prices.reading import Reading, listing, quote
from cosim.prices.roles import NOT_TIME, Role
from cosim.prices.table import Column, Table
from cosim.prices.units import Unit, find_unit, given_unit, settle_unit, split_amount


@dataclass(frozen=True)
class Series:
    """The rows of one series. A price is NaN where the file leaves it blank."""

    table: Table
    per_kwh: NDArray[np.float64]
    unit: Unit
    zone: str


def pick_series(table: Table, roles: list[Role], reading: Reading) -> Series:
    decimals = Decimals(reading.decimal)
    for column, role in zip(table.columns, roles, strict=True):
        if role is Role.AMOUNT and not reading.decimal:
            decimals.observe(split_amount(cell)[0] for cell in column.sample())
    table, unmatched = _named_rows(table, roles, reading)
    at, unmatched = _price_column(table, roles, unmatched, reading)
    zones = _zone_names(table, roles)
    if unmatched and not any(_is_named(text, unmatched) for text in zones + table.title):
        if zones:
            close = difflib.get_close_matches(unmatched.upper(), zones[:20_000], 5)
            options = zones if len(zones) <= 40 else list(dict.fromkeys(close + zones))
            raise reading.error(
                f"it has no zone {quote(unmatched)}. Give --zone with one of {listing(options)}."
            )
        reading.note(f"The file names no zone, so --zone {quote(unmatched)} selects nothing.")
    table = _single_series(table, roles, reading)
    per_kwh, unit = _values(table, roles, table.columns[at], decimals, reading)
    zones = _zone_names(table, roles)
    return Series(table, per_kwh, unit, zones[0] if zones else "")


def _labels(table: Table, roles: list[Role], *kinds: Role) -> list[Column]:
    columns = [c for c, role in zip(table.columns, roles, strict=True) if role in kinds]
    return [*columns, table.sheets] if Role.LABEL in kinds else columns


def _zone_rank(column: Column) -> tuple[bool, bool, bool]:
    """Orders labels so that the one that best names the zone comes first."""
    is_zone = says.ZONE(column.name) or says.words(column.name).endswith("name")
    return says.KIND(column.name), not is_zone, column.values[0].isdecimal()


def _zone_names(table: Table, roles: list[Role]) -> list[str]:
    for column in sorted(_labels(table, roles, Role.LABEL), key=_zone_rank):
        if not any(_zone_rank(column)[:2]) and not all(map(says.TARIFF_BAND, column.values)):
            return sorted(filter(None, column.values))
    return [column.name for column in table.columns if "|" in column.name]  # such as BZN|PL


def _is_named(text: str, wanted: str) -> bool:
    return f" {says.words(wanted)} " in f" {says.words(text)} "


def _where(column: Column, test: Callable[[str], bool]) -> NDArray[np.bool_]:
    return np.array([test(value) for value in column.values])[column.codes]


def _named_rows(table: Table, roles: list[Role], reading: Reading) -> tuple[Table, str]:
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
    columns = sorted(_labels(table, roles, Role.LABEL), key=_zone_rank)
    key = name.strip().casefold()
    for column in columns:
        if (rows := _where(column, lambda value: value.casefold() == key)).any():
            return table.take(rows)
    for column in columns:
        close = [value for value in column.values if _is_named(value, name)]
        if len(close) == 1 and says.words(name):
            reading.note(f"--zone {quote(name)} is taken as {quote(close[0])}.")
            return table.take(column.codes == column.values.index(close[0]))
    return None


def _price_column(table: Table, roles: list[Role], zone: str, reading: Reading) -> tuple[int, str]:
    """The price column's index, and the --zone if it has still named nothing."""
    names = {i: table.columns[i].name for i, role in enumerate(roles) if role is Role.AMOUNT}
    if not names:
        first = [f"{column.name}: {column.cell(0)}" for column in table.columns]
        raise reading.error(
            f"no column holds prices ({listing(first)}). Write each as a number.", table.place(0)
        )
    every = listing(list(names.values()))
    if reading.column is not None and not (names := _matching(names, reading.column)):
        raise reading.error(
            f"it has no column of numbers named {quote(reading.column)}. "
            f"Give --column with one of {every}."
        )
    if zone and (matching := _matching(names, zone)):
        names, zone = matching, ""
    elif reading.column is None:
        labels = _labels(table, roles, Role.LABEL)
        is_labelled = any(says.PRICE(value) for c in labels for value in c.values[:10])
        if not (likely := _likely_prices(names, is_labelled)):
            reading.ask(
                f"Which column? None is named as a price. Give --column with one of {every}."
            )
        names = likely or dict([names.popitem()])
    given = given_unit(reading)
    names = {i: name for i, name in names.items() if find_unit(name).admits(given)} or names
    exact = {i: name for i, name in names.items() if find_unit(name) == given and given}
    names = exact or names
    units = [find_unit(name) for name in names.values()]
    if len(names) > 1 and all(units) and len(set(units)) == len(units):
        _ask_currency(units, reading)
    elif len(names) > 1:
        reading.ask(
            f"Which zone or column?{f' None is named {quote(zone)}.' if zone else ''} "
            f"Give --zone or --column with one of {listing(list(names.values()))}."
        )
    at = next(iter(names))
    reading.note(f"Prices are from column {quote(names[at])}.")
    return at, zone


def _matching(names: dict[int, str], wanted: str) -> dict[int, str]:
    """Columns by their whole name, by the name without its unit, or by a part of it."""
    key = says.words(wanted)
    tests: list[Callable[[str], bool]] = [
        lambda name: says.words(name) == key,
        lambda name: says.words(re.split(r"[\[(]", name)[0]) == key,
        lambda name: _is_named(name, wanted),
        lambda name: not wanted.isascii() and wanted in name,  # scripts without spaces
    ]
    matches = ({i: name for i, name in names.items() if test(name)} for test in tests)
    return next(filter(None, matches), {})


def _likely_prices(names: dict[int, str], is_labelled: bool) -> dict[int, str]:
    def those(among: dict[int, str], test: Callable[[str], object]) -> dict[int, str]:
        return {i: name for i, name in among.items() if test(name)}

    def is_priced(name: str) -> bool:
        unit = find_unit(name)
        is_rate = bool(unit.energy) and re.search(r"(?i)(/|per) ?[km]wh", name) is not None
        return says.PRICE(name) or bool(unit.currencies) or unit.cents or is_rate

    plausible = those(names, lambda name: is_priced(name) or not says.QUANTITY(name))
    if any(map(says.SURCHARGE, plausible.values())):
        wholes = those(plausible, lambda name: not (says.SURCHARGE(name) or says.ENERGY_PART(name)))
        if not wholes:
            return plausible
        plausible = those(wholes, says.TOTAL) or wholes
    priced = those(plausible, lambda name: is_priced(name) or says.TOTAL(name))
    # Where a label says that a row is a price, its column may be named after a quantity.
    return priced or plausible or (names if is_labelled else {})


def _ask_currency(units: Iterable[Unit], reading: Reading) -> None:
    options = sorted({str(u) if u.energy else f"{u}/MWh, {u}/kWh" for u in units})
    reading.ask(f"Which currency and unit? Give --unit with one of {', '.join(options)}.")


def _single_series(table: Table, roles: list[Role], reading: Reading) -> Table:
    """Narrows the rows by each label that sets apart several prices for the same time."""
    chosen = [reading.zone] if reading.zone else []
    while column := _dividing_label(table, roles):
        options = sorted(column.values)
        totals = [v for v in options if says.TOTAL(v) and not _is_component(v)]
        if len(totals) == 1 and any(map(_is_component, options)):
            pick = totals[0]
            reading.note(f"Of {listing(options)}, the total {quote(pick)} is read.")
        elif len(options) == 2 and options[1].upper() == options[0].upper() + "EW":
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
                else f"Which zone? Give --zone with one of {listing(options)}."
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
    labels = [column for column in _labels(table, roles, Role.LABEL) if len(column.values) > 1]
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
    units = [unit for unit in map(_label_unit, column.values) if unit]
    if len({unit.currencies for unit in units}) < 2:
        return table
    given = given_unit(reading)
    pick = next((unit for unit in units if given and unit.admits(given)), None)
    if pick is None:
        header = next(filter(None, (find_unit(other.name) for other in table.columns)), Unit())
        _ask_currency((unit | header for unit in units), reading)
    currencies = (pick or units[0]).currencies
    return table.take(_where(column, lambda cell: _label_unit(cell).currencies == currencies))


def _label_unit(cell: str) -> Unit:
    is_code = re.fullmatch("[A-Z]{3}", cell) is not None
    return find_unit(cell) or (Unit((cell,), True) if is_code else Unit())


def _values(
    table: Table, roles: list[Role], column: Column, decimals: Decimals, reading: Reading
) -> tuple[NDArray[np.float64], Unit]:
    numbers, affixes = [], []
    for cell in column.values:
        number, affix = split_amount(cell)
        numbers.append(number)
        affixes.append(affix)
    values = decimals.parse(numbers)
    for code in np.flatnonzero(~(np.abs(values) < 1e12)).tolist():
        if not says.is_blank(column.values[code]):
            raise reading.error(
                f"{quote(column.values[code])} is not a price. Write a number, or leave it empty.",
                f"{table.place(int(np.argmax(column.codes == code)))}, column {quote(column.name)}",
            )
    if example := decimals.settle(table.separator):
        reading.ask(
            f"Which decimal mark? {quote(example)} has two readings. "
            "Give --decimal with one of '.', ','."
        )
    if np.isnan(values).all():
        raise reading.error(f"column {quote(column.name)} is empty here. Choose another series.")
    stated = _stated_unit(table, roles, column, reading)
    used = dict.fromkeys(a for a, blank in zip(affixes, np.isnan(values), strict=True) if not blank)
    units = {affix: settle_unit(find_unit(affix) | stated, reading) for affix in used}
    if len(currencies := sorted({unit.currency for unit in units.values()} - {""})) > 1:
        raise reading.error(f"its prices mix {' and '.join(currencies)}. Use one currency.")
    divisors = {affix: unit.divisor for affix, unit in units.items()}
    values /= [divisors.get(affix, 1) for affix in affixes]
    return values[column.codes], next(iter(units.values()))


def _stated_unit(table: Table, roles: list[Role], price: Column, reading: Reading) -> Unit:
    """The unit by the file's own words, of which the nearest to the price count most."""
    unit = find_unit(price.name)
    for column in _labels(table, roles, Role.UNIT):
        found = set(filter(None, map(_label_unit, column.values)))
        if len(found) > 1:
            raise reading.error(f"its rows mix the units {listing(column.values)}. Use one unit.")
        for label in found:
            if not unit.admits(label):
                reading.note(f"The header says {unit}, but each row says {label}, which is used.")
            elif unit.cents:  # a currency column names the currency of the header's cents
                label = Unit(label.currencies, label.is_usual, True, label.energy)
            unit = label | unit
    labels = [c.values[0] for c in _labels(table, roles, Role.LABEL) if len(c.values) == 1]
    for texts in (filter(says.PRICE, labels), table.title):
        found = {u for u in map(find_unit, texts) if (u.energy if u.cents else u.currencies)}
        if len(found) == 1 and unit.admits(outer := found.pop()):
            unit |= outer
    return unit
