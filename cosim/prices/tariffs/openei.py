"""A tariff of OpenEI's Utility Rate Database (URDB), from its API or from its bulk JSON."""

import math
import re
from collections.abc import Iterator
from contextlib import closing
from itertools import pairwise

from cosim.files.downloads import read_members
from cosim.files.trees import Tree, read_tree
from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.money import find_unit, given_unit, settle_unit
from cosim.prices.cells.timezones import DAY_S, HOUR_S
from cosim.prices.choices import Reading, listing, quote
from cosim.prices.tariffs.charges import KVA, Charge, Rates, Spans, Tier, gathered, joined

Fields = dict[str, Tree]

# The bulk file spells the API's names in its own way.
_SPELLINGS = {"strux$": "structure", "sched$": "schedule", "units$": "unit", "^ratename": "name"}
_LEFT_OUT = {
    "coincident.*structure": "a charge on demand at the grid's own peak",
    "ratchet|lookbackpercent": "a ratchet on the peaks of earlier months",
    "react": "a charge on reactive power",
    "min.*charge$": "a minimum charge",
    "attrs$|^fixedkeyvals": "terms that are given only in words",
    "comments$": "the tariff's comments",
    "(charge|structure|percent|percentage|adjustments?|eaaddl)$": "a part that is not known",
}
_READ = re.compile(
    "(energyrate|demandrate|flatdemand)structure|fixed(monthlycharge|chargeeaaddl)|basicinfo.*"
)
_KW_PER_HP = 0.7457


def read_openei(reading: Reading) -> Rates | None:
    """None if the file holds no such tariff as JSON."""
    found: list[Fields] = []
    with closing(read_members(reading.path, reading.what, reading.limit_bytes)) as members:
        for _, file, stream in members:
            found += _tariffs(read_tree(stream, file) or "")
    return _Tariff(_chosen(found, reading), reading).rates() if found else None


def _tariffs(node: Tree) -> Iterator[Fields]:
    if isinstance(node, dict) and any(map(says.OPENEI, node)):
        yield {_spelled(key): value for key, value in node.items() if value}
    elif not isinstance(node, str):
        for item in node.values() if isinstance(node, dict) else node:
            yield from _tariffs(item)


def _spelled(key: str) -> str:
    key = key.lower()
    for theirs, ours in _SPELLINGS.items():
        key = re.sub(theirs, ours, key)
    return key


def _names(tariff: Fields) -> list[str]:
    bulk = tariff.get("_id")
    names = [tariff.get("label"), bulk.get("$oid") if isinstance(bulk, dict) else bulk]
    return [name for name in [*names, tariff.get("name")] if isinstance(name, str)]


def _chosen(tariffs: list[Fields], reading: Reading) -> Fields:
    if zone := reading.zone:
        exact = [t for t in tariffs if zone in _names(t)]
        named = exact or [t for t in tariffs if any(says.mentions(n, zone) for n in _names(t))]
    else:
        named = tariffs
    if len(named) != 1:
        options = listing([": ".join(_names(tariff)) for tariff in named or tariffs])
        reading.ask(f"Which tariff? Give --zone with the label or the name of one of {options}.")
    return (named or tariffs)[0]


class _Tariff:
    def __init__(self, fields: Fields, reading: Reading) -> None:
        self._fields, self._reading, self._caveats = fields, reading, list[str]()

    def rates(self) -> Rates:
        fields, reading = self._fields, self._reading
        title = [fields.get("utility") or fields.get("utilityname"), fields.get("name")]
        named = ", ".join(quote(part) for part in title if isinstance(part, str))
        reading.note(f"It is an OpenEI tariff{named and ': ' + named}.")
        if (given := given_unit(reading)).cents:
            raise reading.error("OpenEI's prices are not in cents. Leave out --unit.")
        currency = settle_unit(find_unit("$/kWh"), reading).currency if given else "USD"
        charges = gathered(
            [*self._energy(month), *self._demand(month), *self._fixed()] for month in range(12)
        )
        window_s = self._window_s()
        for key, value in fields.items():
            what = next((w for pattern, w in _LEFT_OUT.items() if re.search(pattern, key)), None)
            if what and not _READ.fullmatch(key) and _says_anything(value):
                self._caveats.append(f"Left out of the bill: {what} ({quote(key)}).")
        for key in ("peakkwcapacitymin", "mindemand", "demandmin"):
            if least_kW := self._number(fields.get(key, "0"), key):
                reading.note(f"The tariff is meant for peaks of {least_kW:g} kW and more.")
        return Rates(charges, currency, "UTC", window_s, tuple(dict.fromkeys(self._caveats)))

    def _energy(self, month: int) -> Iterator[Charge]:
        key = "fueladjustmentsmonthly"
        fuel = self._number(self._twelve(key)[month] or "0", key) if key in self._fields else 0.0
        for entries, spans in self._periods("energy", month):
            yield Charge("energy", self._energy_tiers(entries, fuel), spans=spans)

    def _energy_tiers(self, entries: list[Fields], fuel: float) -> tuple[Tier, ...]:
        key = "energyratestructure"
        units = [str(entry.get("unit") or "kWh").lower().strip() for entry in entries]
        if odd := [unit for unit in units if not re.fullmatch("kwh(/(kw|kva|hp))?( daily)?", unit)]:
            raise self._fault(key, f"has the unit {quote(odd[0])}, and not kWh or kWh/kW")
        tiers, block = [], math.inf
        for at, (entry, unit) in enumerate(zip(entries, units, strict=True)):
            price, limit = self._price(entry, key) + fuel, self._limit(entry, key)
            if "/" not in unit:
                tiers.append(Tier(price, limit, block, "daily" in unit))
                continue
            limit *= self._per_kW(unit)
            # A block of hours of use may only head the tiers in kWh that divide it.
            is_head = any("/" in later for later in units[at + 1 :]) and "/" not in units[at + 1]
            block = limit if is_head else math.inf
            tiers += [Tier(price, math.inf, limit, "daily" in unit)] * (not is_head)
        return self._rising(tiers, key)

    def _demand(self, month: int) -> Iterator[Charge]:
        found = [("demandrate", *period) for period in self._periods("demand", month)]
        if flat := self._structure("flatdemandstructure"):
            key = "flatdemandmonths"
            number = self._twelve(key)[month] if key in self._fields or flat[1:] else "0"
            found.append(("flatdemand", flat[self._index(number, key, flat)], Charge.spans))
        for name, entries, spans in found:
            key, fields = f"{name}structure", self._fields
            unit = str(fields.get(f"{name}unit") or fields.get("demandunit") or "kW").lower()
            if not re.fullmatch("(kw|kva|hp)( daily)?", unit):
                raise self._fault(f"{name}unit", f"is {quote(unit)}, and not kW, kVA or hp")
            if any(prices := [self._price(entry, key) for entry in entries]):
                scale = self._per_kW(unit)
                limits = (self._limit(entry, key) / scale for entry in entries)
                tiers = [Tier(p * scale, limit) for p, limit in zip(prices, limits, strict=True)]
                ladder = self._rising(tiers, key)
                yield Charge("demand", ladder, spans=spans, is_daily="daily" in unit)

    def _fixed(self) -> Iterator[Charge]:
        fields, key, unit = self._fields, "fixedmonthlycharge", "$/month"
        if "fixedchargefirstmeter" in fields:
            key, unit = "fixedchargefirstmeter", str(fields.get("fixedchargeunit", unit))
        if unit not in ("$/day", "$/month", "$/year"):
            raise self._fault("fixedchargeunits", f"is {quote(unit)}, and not $/month or $/day")
        if price := self._number(fields.get(key, "0"), key) / (12 if unit == "$/year" else 1):
            yield Charge("fixed", (Tier(price),), is_daily=unit == "$/day")

    def _window_s(self) -> int:
        minutes = self._number(self._fields.get("demandwindow", "0"), "demandwindow") or 15
        if minutes < 1 or minutes % 1 or 60 % minutes:
            self._caveats.append(f"The demand window of {minutes:g} minutes is taken as 15.")
            minutes = 15
        return round(60 * minutes)

    def _periods(self, kind: str, month: int) -> Iterator[tuple[list[Fields], Spans]]:
        """The tiers and the hours of each period that this month has."""
        structure, hours = self._structure(f"{kind}ratestructure"), dict[int, list[int]]()
        for part, days in (("weekday", range(5)), ("weekend", (5, 6))) if structure else ():
            key = f"{kind}{part}schedule"
            if not isinstance(row := self._twelve(key)[month], list) or len(row) != 24:
                raise self._fault(key, f"does not have 24 hours in month {month + 1}")
            for hour, number in enumerate(row):
                starts = hours.setdefault(self._index(number, key, structure), [])
                starts += (day * DAY_S + hour * HOUR_S for day in days)
        for period, starts in sorted(hours.items()):
            if not structure[period] and kind == "energy":
                raise self._fault("energyratestructure", f"has no rate for period {period}")
            yield structure[period], joined((start, start + HOUR_S) for start in starts)

    def _structure(self, key: str) -> list[list[Fields]]:
        periods, found = self._fields.get(key, []), []
        for period in periods if isinstance(periods, list) else [""]:
            if isinstance(period, dict):
                inner = [tiers for name, tiers in period.items() if name.endswith("Tiers")]
                period = inner[0] if inner else [period]
            if not isinstance(period, list) or not all(isinstance(t, dict) for t in period):
                raise self._fault(key, "is not a list of periods, each a list of tiers")
            found.append([tier for tier in period if isinstance(tier, dict)])
        return found

    def _twelve(self, key: str) -> list[Tree]:
        if not isinstance(months := self._fields.get(key), list) or len(months) != 12:
            raise self._fault(key, "is missing, or does not have 12 months")
        return months

    def _index(self, text: Tree, key: str, structure: list[list[Fields]]) -> int:
        if (number := self._number(text, key)) not in range(len(structure)):
            periods = f"the periods go from 0 to {len(structure) - 1}"
            raise self._fault(key, f"names period {number:g}, but {periods}")
        return int(number)

    def _price(self, entry: Fields, key: str) -> float:
        if entry and not entry.keys() & {"rate", "adj", "max", "unit", "sell"}:
            raise self._fault(key, f"has a tier with {listing(list(entry))} and no 'rate'")
        if key.startswith("energy") and not (entry.get("rate") or entry.get("adj")):
            self._caveats.append("A tier of energy states no rate, and is billed at 0.")
        return self._number(entry.get("rate", "0"), key) + self._number(
            entry.get("adj") or "0", key
        )

    def _limit(self, entry: Fields, key: str) -> float:
        """No limit is written as nothing, as 0, or as a huge number."""
        limit = self._number(entry.get("max") or "0", key, math.inf)
        return limit if 0 < limit < 1e12 else math.inf

    def _rising(self, tiers: list[Tier], key: str) -> tuple[Tier, ...]:
        for lower, upper in pairwise(tiers):
            is_alike = lower[2:] == upper[2:]
            if is_alike and lower.up_to >= upper.up_to and lower.price != upper.price:
                raise self._fault(key, "has tiers whose 'max' does not rise")
        return tuple(tiers)

    def _per_kW(self, unit: str) -> float:
        self._caveats += [KVA] * ("kva" in unit)
        return 1 / _KW_PER_HP if "hp" in unit else 1.0

    def _number(self, text: Tree, key: str, most: float = 1e12) -> float:
        try:
            if isinstance(text, str) and abs(number := float(text)) <= most:
                return number
        except ValueError:
            pass
        raise self._fault(key, f"has {quote(str(text))} in place of a number")

    def _fault(self, key: str, fault: str) -> Exception:
        return self._reading.error(f"its {key} {fault}. Correct it, or download it again.")


def _says_anything(node: Tree) -> bool:
    """Whether there is more in it than zeros and blanks."""
    if isinstance(node, str):
        return not re.fullmatch(r"[-0.\s]*|no", node)
    return any(map(_says_anything, node.values() if isinstance(node, dict) else node))
