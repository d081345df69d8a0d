"""A typed table with months, tiers, or charges other than on energy, as a tariff."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cosim.files.decimals import Decimals
from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.money import find_unit, is_amount, is_demand_charge, split_amount
from cosim.prices.cells.timezones import DAY_S
from cosim.prices.choices import Reading, quote
from cosim.prices.layout.long_form import Column, Table
from cosim.prices.layout.roles import Role
from cosim.prices.layout.weekdays import has_dates, parse_days, parse_months, with_days_down
from cosim.prices.picking.amounts import read_amounts
from cosim.prices.picking.by_column import price_column
from cosim.prices.picking.by_zone import named_rows
from cosim.prices.tariffs.charges import KVA, Charge, Kind, Rates, Spans, Tier, gathered, joined
from cosim.prices.tariffs.when import Times, months_column, read_times
from cosim.prices.timing.dates import cell_error

_MOST_ROWS = 5000
_PER = r"(?:/|-|\b(?:per|pro|je|a) ) ?"
_BASIS = re.compile(rf"(?i){_PER}(kw|kva|months?|mo|monat|days?|tag|d|years?|yr|jahr|a)\b")
_NO_LIMIT = re.compile(r"(?i)inf\w*|∞|rest|above|more|all|unlimited")
_YEARLY = "A yearly demand charge is billed as a twelfth on each month's peak, which costs less."


class _Entry(NamedTuple):
    """One price of the table."""

    row: int
    column: int
    kind: Kind
    tier: Tier
    is_daily: bool = False


def is_tariff(table: Table) -> bool:
    """Whether it has no dates, and more to say than a price for each time of the week."""
    if has_dates(table):
        return False
    texts = (text for column in table.columns for text in (column.name, *column.values[:200]))
    has_charges = any(_kind(text) != "energy" for text in texts)
    return has_charges or any(months_column(c) or _is_limit(c) for c in table.columns)


def read_typed(table: Table, reading: Reading) -> tuple[Rates, Times]:
    """The tariff, on the clock of UTC, and the times of its rows."""
    if len(table.lines) > _MOST_ROWS:
        raise reading.error(f"it has no dates and over {_MOST_ROWS:,} rows. Give each row a date.")
    table = _without_remarks(with_days_down(table, reading), reading)
    if reading.zone:
        roles = [Role.AMOUNT if is_amount(c.values[0]) else Role.LABEL for c in table.columns]
        table, unmatched = named_rows(table, roles, reading)
        reading = replace(reading, zone=unmatched)
    times = read_times(table, [c for c in table.columns if not _is_money(c)], reading)
    prices = _Prices(table, times, reading)
    charges = gathered([*_charges(prices.entries, month, times, reading)] for month in range(1, 13))
    return Rates(charges, prices.currency, "UTC", prices.window_s, tuple(prices.caveats)), times


def _without_remarks(table: Table, reading: Reading) -> Table:
    kept = []
    for row in range(len(table.lines)):
        cells = [cell for column in table.columns if (cell := column.cell(row))] or ["#"]
        is_text = len(cells) == 1 and not is_amount(_BASIS.sub("", cells[0]))
        if cells[0].startswith("#"):
            continue
        if is_text or says.words(cells[0]) in ("total", "sum", "average"):
            text = quote(" ".join(cells))
            reading.note(f"Left out of the bill, as a remark: {table.place(row)} ({text}).")
        else:
            kept.append(row)
    if not kept:
        raise reading.error("it holds no prices. Write each as a number.")
    return table.take(np.array(kept))


def _kind(text: str) -> Kind:
    if re.search("(?i)kwh ?(/|per) ?kw", text):
        return "energy"
    if is_demand_charge(text) or (says.words(text) == "demand"):
        return "demand"
    unit = find_unit(text)
    is_periodic = _BASIS.search(text.replace("_", " ")) and (unit.currencies or unit.cents)
    return "fixed" if (says.FIXED_CHARGE(text) or is_periodic) and not unit.energy else "energy"


def _is_limit(column: Column) -> bool:
    unit = find_unit(column.name)
    return says.TIER_LIMIT(column.name) and not (unit.currencies or unit.cents)


def _is_money(column: Column) -> bool:
    return _kind(column.name) != "energy" or _is_limit(column) or says.WINDOW(column.name)


class _Prices:
    """Sorts the numbers of a table into prices on energy, on demand, and fixed."""

    def __init__(self, table: Table, times: Times, reading: Reading) -> None:
        self._table, self._reading, self._decimals = table, reading, Decimals(reading.decimal)
        self.caveats: dict[str, None] = {}
        self.currency, self.window_s = "", 900
        rest = {at: c for at, c in enumerate(table.columns) if c not in times.columns}
        self._limits = [(c, self._numbers(c)) for c in rest.values() if _is_limit(c)]
        for column in rest.values():
            if says.WINDOW(column.name):
                self._read_window(column)
        rest = {at: c for at, c in rest.items() if not (_is_limit(c) or says.WINDOW(c.name))}
        amounts = {at: c for at, c in rest.items() if _has_amounts(c)}
        self._labels = [column for at, column in rest.items() if at not in amounts]
        self._check_heads(amounts, times)
        cells = [(row, at) for at, c in amounts.items() for row in range(len(table.lines))]
        cells = [(row, at) for row, at in cells if not says.is_blank(amounts[at].cell(row))]
        if bare := set(range(len(table.lines))) - {row for row, _ in cells}:
            raise reading.error(
                "it has no price. Write one, or remove the row.", table.place(min(bare))
            )
        others = [(*cell, text) for cell in cells if _kind(text := self._text(*cell)) != "energy"]
        taken = {(row, at) for row, at, _ in others}
        numbers = self._decimals.parse([self._bare(row, at) for row, at, _ in others])
        energy = self._energy([cell for cell in cells if cell not in taken])
        if not energy and (example := self._decimals.settle(table.separator)):
            reading.ask(f"Which decimal mark? {quote(example)} has two readings. Give --decimal.")
        found = zip(others, numbers.tolist(), strict=True)
        self.entries = [
            *(self._limited(entry) for entry in energy),
            *(self._limited(self._other(*cell, price)) for cell, price in found if price),
        ]

    def _check_heads(self, amounts: dict[int, Column], times: Times) -> None:
        for column in amounts.values():
            words = re.sub(r"[\[(].*", "", column.name).split()
            is_timed = any(
                len(parse_months(w)) % 12 or len(parse_days(w)) % 7 for w in words if w[0].isalpha()
            )
            is_seasonal = says.SEASON_NAME(column.name) and not times.has_months
            if _kind(column.name) != "energy" and (is_timed or is_seasonal):
                raise self._reading.error(
                    f"the column {quote(column.name)} says when it holds. Put that in columns "
                    "named months and days, with a row for each charge."
                )
        for label in () if times.has_months else self._labels:
            if label.values[1:] and (season := next(filter(says.SEASON_NAME, label.values), None)):
                raise self._reading.error(
                    f"{quote(season)} names a season. Add a column named months, with cells such "
                    "as Jun-Sep."
                )

    def _text(self, row: int, at: int) -> str:
        """The nearest words that say what a cell is a price of."""
        column = self._table.columns[at]
        labels = [label.cell(row) for label in self._labels]
        units = [label for label in labels if _BASIS.search(label) or find_unit(label)]
        texts = [column.cell(row), column.name, *units, *labels]
        for count, text in enumerate(texts, 1):
            if _kind(text) != "energy":
                return " ".join([*texts[:count], *units * (count < 3 and not find_unit(text))])
            if find_unit(text).energy:
                break
        return ""

    def _bare(self, row: int, at: int) -> str:
        return split_amount(_BASIS.sub("", self._table.columns[at].cell(row)).strip())[0]

    def _energy(self, cells: list[tuple[int, int]]) -> list[_Entry]:
        """They are read as those of any other price file."""
        if not cells:
            return []
        table, reading = self._table, self._reading
        places = sorted({at for _, at in cells})
        columns = [table.columns[at] for at in places]
        roles = [Role.AMOUNT] * len(places) + [
            Role.UNIT if says.words(label.name) in ("unit", "units", "currency") else Role.LABEL
            for label in self._labels
        ]
        table = replace(table, columns=[*columns, *self._labels])
        chosen, zone = price_column(table, roles, reading.zone or "", reading)
        if zone:
            raise reading.error(f"it has no zone {quote(zone)}. Leave out --zone.")
        for column in columns:
            if column is not columns[chosen] and not re.match("(?i)tier|block", column.name):
                self.caveats[f"Left out of the bill: the column {quote(column.name)}."] = None
        rows = [row for row, at in cells if at == places[chosen]]
        table = table.take(np.array(rows))
        prices, unit = read_amounts(table, roles, table.columns[chosen], self._decimals, reading)
        self.currency = unit.currency
        found = zip(rows, prices.tolist(), strict=True)
        return [_Entry(row, places[chosen], "energy", Tier(price)) for row, price in found]

    def _other(self, row: int, at: int, text: str, price: float) -> _Entry:
        def fault(message: str) -> Exception:
            return cell_error(self._table, self._table.columns[at], row, message, self._reading)

        if not abs(price) < 1e12:
            raise fault("is not a price. Write a number, or leave it empty.")
        kind, unit = _kind(text), find_unit(text)
        bases = {basis.lower() for basis in _BASIS.findall(text.replace("_", " "))}
        if self.currency and unit.currencies and self.currency not in unit.currencies:
            raise fault(f"is not in {self.currency}, as the rest is. Use one currency.")
        self.currency = self.currency or unit.currency
        if kind == "fixed" and not bases:
            raise fault("is a fixed charge for no stated time. Name it as $/month or $/day.")
        if re.search(r"(?i)kvar|reactive|ratchet|coincident|minimum|\bmw\b", text):
            self.caveats[f"Left out of the bill: {quote(text)}."] = None
            price = 0.0
        if is_yearly := bool(bases & {"year", "years", "yr", "jahr", "a"}):
            self.caveats |= dict.fromkeys([_YEARLY] * (kind == "demand"))
        self.caveats |= dict.fromkeys([KVA] * ("kva" in bases))
        price /= (100 if unit.cents else 1) * (12 if is_yearly else 1)
        return _Entry(row, at, kind, Tier(price), bool(bases & {"day", "days", "tag", "d"}))

    def _numbers(self, column: Column) -> NDArray[np.float64]:
        """By the column's distinct cells. They are final once the decimal mark is settled."""
        cells = [re.sub(r"(?i) ?(kwh?|min).*", "", cell) for cell in column.values]
        numbers = self._decimals.parse(cells)
        for code, cell in enumerate(cells):
            if says.is_blank(cell) or _NO_LIMIT.fullmatch(cell):
                numbers[code] = math.inf
            elif not numbers[code] > 0:
                row, fault = int(np.argmax(column.codes == code)), "is not a number above 0."
                fault += " Correct it, or leave it empty."
                raise cell_error(self._table, column, row, fault, self._reading)
        return numbers

    def _read_window(self, column: Column) -> None:
        minutes = set(self._numbers(column).tolist()) - {math.inf} or {15}
        if len(minutes) > 1 or min(minutes) % 1 or 60 % min(minutes):
            raise self._reading.error(
                f"{quote(column.name)} must hold one number of minutes that divides an hour."
            )
        self.window_s = round(60 * minutes.pop())

    def _limited(self, entry: _Entry) -> _Entry:
        tier = entry.tier
        for column, numbers in self._limits if entry.kind != "fixed" else ():
            text = f"{column.name} {column.cell(entry.row)}".lower()
            limit = float(numbers[column.codes[entry.row]]) * (1000 if "mwh" in text else 1)
            of = "energy" if re.search("[km]wh", text) else "demand" if "kw" in text else None
            if of in (entry.kind, None) and limit < math.inf:
                is_per_kW = bool(re.search("kwh ?(/|per) ?kw", text))
                limits = (tier.up_to, limit) if is_per_kW else (limit, tier.up_to_per_kW)
                tier = Tier(tier.price, *limits, bool(re.search("day|daily", text)))
        return entry._replace(tier=tier)


def _has_amounts(column: Column) -> bool:
    is_named = _kind(column.name) != "energy" or find_unit(column.name).energy
    return bool(is_named) or any(is_amount(_BASIS.sub("", c).strip()) for c in column.values)


def _charges(entries: list[_Entry], month: int, times: Times, reading: Reading) -> Iterator[Charge]:
    """Rows with the same hours are the tiers of one charge."""
    ladders: dict[tuple[Kind, int, bool, Spans], list[_Entry]] = {}
    with_energy = {entry.row for entry in entries if entry.kind == "energy"}
    for entry in entries:
        if (spans := times.spans(entry.row, month)) and (entry.kind == "energy" or entry.tier[0]):
            hours = Charge.spans if entry.kind == "fixed" else spans
            ladder = ladders.setdefault((entry.kind, entry.column, entry.is_daily, hours), [])
            # A charge that stands beside each price of energy is still one charge.
            if entry.row not in with_energy or entry.tier not in [e.tier for e in ladder]:
                ladder.append(entry)
    _check_apart(
        [(s, found) for (kind, *_, s), found in ladders.items() if kind == "energy"], times, reading
    )
    charges: list[tuple[int, Charge]] = []
    for (kind, column, is_daily, spans), ladder in ladders.items():
        charge = Charge(kind, _tiers(ladder, times, reading), spans=spans, is_daily=is_daily)
        # One price in several rows is one charge, so that it is paid on one peak.
        for at, (own, other) in enumerate(charges):
            both = joined([*spans, *other.spans])
            is_apart = _seconds(both) == _seconds(spans) + _seconds(other.spans)
            if own == column and is_apart and replace(other, spans=spans) == charge:
                charges[at] = column, replace(charge, spans=both)
                break
        else:
            charges.append((column, charge))
    return (charge for _, charge in charges)


def _seconds(spans: Spans) -> int:
    return sum(end - start for start, end in spans)


def _tiers(ladder: list[_Entry], times: Times, reading: Reading) -> tuple[Tier, ...]:
    ladder = sorted(ladder, key=lambda entry: (entry.tier.up_to_per_kW, entry.tier.up_to))
    tiers = [entry.tier for entry in ladder]
    if ladder[0].kind != "energy" and all(tier.up_to == math.inf for tier in tiers):
        return (Tier(sum(tier.price for tier in tiers)),)
    for one, other in pairwise(ladder):
        if one.tier[1:3] == other.tier[1:3]:
            raise _clash(one, other, "the same hours", times, reading)
    if min(tiers[-1][1:3]) < math.inf:
        raise reading.error(
            "its highest tier has a limit. Add a row with the same times, an empty limit, and the "
            "price above it.",
            times.table.place(ladder[-1].row),
        )
    return tuple(tiers)


def _check_apart(ladders: list[tuple[Spans, list[_Entry]]], times: Times, reading: Reading) -> None:
    spans = sorted((span, ladder[0]) for spans, ladder in ladders for span in spans)
    for ((_, end), one), ((start, _), other) in pairwise(spans):
        if start < end:
            clock = f"{start % DAY_S // 3600:02}:{start // 60 % 60:02}"
            raise _clash(one, other, clock, times, reading)


def _clash(one: _Entry, other: _Entry, when: str, times: Times, reading: Reading) -> Exception:
    return reading.error(
        f"both give a price for {when} of the same day. Tell them apart by a column named months, "
        "days or 'up to (kWh)', or choose by a label with --zone.",
        " and ".join(times.table.place(row) for row in sorted([one.row, other.row])),
    )
