"""The cells of the price column as prices per kWh."""

import numpy as np
from numpy.typing import NDArray

from cosim.files.decimals import Decimals
from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.money import (
    Unit,
    ask_currency,
    find_unit,
    given_unit,
    label_unit,
    settle_unit,
    split_amount,
)
from cosim.prices.choices import Reading, listing, quote
from cosim.prices.layout.long_form import Column, Table
from cosim.prices.layout.roles import Role, label_columns


def read_amounts(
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
    stated = []
    for column in label_columns(table, roles, Role.UNIT):
        found = set(filter(None, map(label_unit, column.values)))
        if len(found) > 1:
            raise reading.error(f"its rows mix the units {listing(column.values)}. Use one unit.")
        # A unit of another size belongs to another column.
        stated += [u for u in found if not (u.energy and unit.energy) or u.energy == unit.energy]
    money = [u for u in stated if u.currencies and u.energy] or [u for u in stated if u.currencies]
    money = [u for u in money if u.admits(given_unit(reading))] or money
    if not all(money[0].admits(other) or other.admits(money[0]) for other in money):
        ask_currency(money, reading)
    for label in stated:
        if not money or money[0].admits(label) or label.admits(money[0]):
            if not unit.admits(label):
                reading.note(f"The header says {unit}, but each row says {label}, which is used.")
            elif unit.cents:  # a currency column names the currency of the header's cents
                label = Unit(label.currencies, label.is_usual, True, label.energy)
            unit = label | unit
    labels = [c.values[0] for c in label_columns(table, roles, Role.LABEL) if len(c.values) == 1]
    for texts in (filter(says.PRICE, labels), table.title):
        found = {u for u in map(find_unit, texts) if (u.energy if u.cents else u.currencies)}
        if len(found) == 1 and unit.admits(outer := found.pop()):
            unit |= outer
    return unit
