"""Picks the column of prices from the columns of numbers."""

import re
from collections.abc import Callable
from itertools import combinations

from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.money import ask_currency, find_unit, given_unit
from cosim.prices.choices import Reading, listing, quote
from cosim.prices.layout.long_form import Table
from cosim.prices.layout.roles import Role, label_columns


def price_column(table: Table, roles: list[Role], zone: str, reading: Reading) -> tuple[int, str]:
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
        labels = label_columns(table, roles, Role.LABEL)
        is_labelled = any(says.PRICE(value) for c in labels for value in c.values[:10])
        # Under a title such as "Prices in EUR/MWh", no word makes one column more of a price.
        is_titled = any(says.PRICE(text) and find_unit(text).energy for text in table.title)
        if not (likely := _likely_prices(names, is_labelled, is_titled)):
            reading.ask(
                f"Which column? None is named as a price. Give --column with one of {every}."
            )
        names = likely or dict([names.popitem()])
    given = given_unit(reading)
    names = {i: name for i, name in names.items() if find_unit(name).admits(given)} or names
    exact = {i: name for i, name in names.items() if find_unit(name) == given and given}
    names = exact or names
    units = [find_unit(name) for name in names.values()]
    # --unit can only tell the columns apart if no answer fits two of them.
    is_distinct = all(
        not (a.admits(b) or b.admits(a)) or (a.energy and b.energy and a != b)
        for a, b in combinations(units[:50], 2)
    )
    if len(names) > 1 and is_distinct:
        ask_currency(units, reading)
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
        lambda name: says.mentions(name, wanted),
        lambda name: not wanted.isascii() and wanted in name,  # scripts without spaces
    ]
    matches = ({i: name for i, name in names.items() if test(name)} for test in tests)
    return next(filter(None, matches), {})


def _likely_prices(names: dict[int, str], is_labelled: bool, is_titled: bool) -> dict[int, str]:
    def those(among: dict[int, str], test: Callable[[str], object]) -> dict[int, str]:
        return {i: name for i, name in among.items() if test(name)}

    def is_priced(name: str, is_sure: bool = False) -> bool:
        unit = find_unit(name)
        is_rate = bool(unit.energy) and re.search(r"(?i)(/|per) ?[km]wh", name) is not None
        is_named = says.is_only_a_price(name) if is_sure else says.PRICE(name)
        return is_named or bool(unit.currencies) or unit.cents or is_rate

    plausible = those(names, lambda name: is_priced(name) or not says.QUANTITY(name))
    if any(map(says.SURCHARGE, plausible.values())):
        wholes = those(plausible, lambda name: not (says.SURCHARGE(name) or says.ENERGY_PART(name)))
        if not wholes:
            return plausible
        plausible = those(wholes, says.TOTAL) or wholes
    priced = those(plausible, lambda name: is_priced(name, is_sure=True) or says.TOTAL(name))
    if is_titled:
        priced = those(plausible, lambda name: says.words(name) in ("price", "rate"))
    # Where a label says that a row is a price, its column may be named after a quantity.
    return priced or plausible or (names if is_labelled else {})
