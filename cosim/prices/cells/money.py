"""Units of price: a currency, whole or in hundredths, for each kWh or MWh."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from cosim.errors import InputError
from cosim.files.decimals import is_number
from cosim.prices.cells import vocabulary as says
from cosim.prices.choices import Reading, quote

_CODES = (
    "eur|usd|gbp|dkk|nok|sek|isk|chf|pln|czk|huf|ron|bgn|hrk|rsd|uah|rub|aud|nzd|cad|sgd|hkd|twd"
    "|jpy|cny|krw|inr|php|thb|myr|brl|mxn|clp|zar|ils|aed"
)
_DOLLARS = ("USD", "AUD", "CAD", "NZD", "SGD", "HKD", "TWD", "MXN", "CLP")
# A sign, the currencies that use it, and whether the first of them is its usual meaning.
_SIGNS: dict[str, tuple[tuple[str, ...], bool]] = {
    r"€|\beuros?\b|\beuroc": (("EUR",), True),
    r"£|\bpence\b|\bp\b(?= ?(/|per|kwh))": (("GBP",), True),
    r"\bus ?\$": (("USD",), True),
    r"\bau?\$": (("AUD",), True),
    r"\bca?\$": (("CAD",), True),
    r"\bnz\$": (("NZD",), True),
    r"\br\$": (("BRL",), True),
    r"\$|¢|\bdollars?\b": (_DOLLARS, True),
    "円|\\byen\\b": (("JPY",), True),
    "¥": (("JPY", "CNY"), False),
    "zł": (("PLN",), True),
    "kč": (("CZK",), True),
    r"₹|\brs\b": (("INR",), True),
    r"\brp\b|\brappen\b": (("CHF",), True),
    r"\böre\b": (("SEK",), True),
    r"\bkr\b|\b[øo]re\b": (("DKK", "NOK", "SEK", "ISK"), False),
    r"\bct\b|\bsnt\b": (("EUR", *_DOLLARS), True),
}
_CENTS = re.compile(
    rf"¢|\b({_CODES}|euro)? ?(cents?|cts?)\b|\b(pence|[öøo]re|rp|rappen|snt)\b|\bc€"
    rf"|\b({_CODES})c\b|\b[cp]\b(?= ?(/|per|kwh))"
)
# A word for money is a place's where it is a bare code, as CT, or runs on into a name, as Kr.sand.
_WORD = "kr|ct|rs|rp|[öøo]re|cent|dollar|euro|yen"
_PLACE = re.compile(
    r"\b(CT|RS|KR|RP|ORE|CENT)\b(?!\.? ?(/|(?i:per|pro|[km]wh)))"
    rf"|(?i:(^({_WORD})[ .-]+|\b({_WORD})[.-])(?!p(er|ro|ri|re)|je\b|[km]wh|cent|ct)(?=[^\W\d]))"
)
_PER_POWER = re.compile(r"(?i)(/|\b(per|pro|je) ) ?k(w|var?)(?![a-z]| ?h\b|-h)")
_UNIT_WORDS = re.compile(
    rf"(({_CODES}|euros?|dollars?|yen|cents?|cts?|pence|[öøo]re|rp|rappen|snt|kr|rs|zł|kč|[cp]"
    r"|(us|au?|ca|nz|r)\$|[€£$¢¥円₹]|[km]whr?|per|pro|[/. ])){0,8}"
)
_AMOUNT = re.compile(r"([-+−–(]?)([^\d.,(+−–-]*)([-+−–(]?[.,]?\d(?:.*\d)?[.,]?)(.*?)([-)]?)")


@dataclass(frozen=True)
class Unit:
    """As much of a unit as some text states."""

    currencies: tuple[str, ...] = ()
    is_usual: bool = False
    cents: bool = False
    energy: str = ""

    def __bool__(self) -> bool:
        return bool(self.currencies or self.cents or self.energy)

    def __or__(self, other: "Unit") -> "Unit":
        """This unit, with what it leaves open taken from the other."""
        fits = not self.currencies or other.currency in self.currencies
        money = other if fits and len(self.currencies) != 1 and other.currencies else self
        cents = self.cents if self.currencies or self.cents else other.cents
        return Unit(money.currencies, money.is_usual, cents, self.energy or other.energy)

    def __str__(self) -> str:
        money = self.currency or " or ".join(self.currencies)
        text = f"{money} {'cents' if self.cents else ''}".strip()
        return f"{text}/{self.energy}" if text and self.energy else text or f"per {self.energy}"

    @property
    def currency(self) -> str:
        return self.currencies[0] if self.is_usual else ""

    @property
    def divisor(self) -> int:
        """What a price in this unit is divided by to give whole currency per kWh."""
        return (100 if self.cents else 1) * (1000 if self.energy == "MWh" else 1)

    def admits(self, other: "Unit") -> bool:
        return not (self.currencies and other.currencies) or other.currencies[0] in self.currencies


@lru_cache(maxsize=4096)
def find_unit(text: str) -> Unit:
    """What a header, a title or a label says of the unit."""
    text = unicodedata.normalize("NFKC", text).strip(" .")
    text = _PLACE.sub(" ", text.replace("_", " "))
    any_code = re.search(r"\b([A-Z]{3})(?: cents)? ?/ ?(?i:[km]wh)", text)
    text = re.sub(r"(?i)(?:(k)ilo|(m)ega)watt[- _]?hours?", r"\1\2wh", text)
    text = re.sub(r"(?i)([km])(?:wh| wh\b)", lambda found: f" {found[1].lower()}wh", text)
    text = " ".join(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower().split())
    energies = set(re.findall(r"([km])wh", text))
    energy = {"k": "kWh", "m": "MWh"}[energies.pop()] if len(energies) == 1 else ""
    unit = Unit(cents=_CENTS.search(text) is not None, energy=energy)
    if code := re.search(rf"(?:\b|(?<=price))({_CODES})(?:c|ct|cents?)?\b", text):
        return replace(unit, currencies=(code[1].upper(),), is_usual=True)
    for sign, (currencies, is_usual) in _SIGNS.items():
        if re.search(sign, text):
            return replace(unit, currencies=currencies, is_usual=is_usual)
    if any_code and any_code[1] not in ("LMP", "RRP", "SPP", "VAT"):
        return replace(unit, currencies=(any_code[1],), is_usual=True)
    return unit


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether the text is a unit, or a part of one, and nothing else."""
    plain = unicodedata.normalize("NFKC", text).lower().strip("[]() ")
    return _UNIT_WORDS.fullmatch(plain) is not None and bool(find_unit(text))


def is_demand_charge(text: str) -> bool:
    """Whether a name or a label is that of a charge on power, and not on energy."""
    is_per_power = _PER_POWER.search(text.replace("_", " ")) is not None
    return is_per_power or (says.DEMAND_CHARGE(text) and not find_unit(text).energy)


def split_amount(cell: str) -> tuple[str, str]:
    """The number and the unit of a cell such as `-€12,50/MWh`. Other cells come back whole."""
    if len(cell) > 60 or (cell[-1:].isdigit() and cell.lstrip("-")[:1].isdigit()):
        return cell, ""
    found = _AMOUNT.fullmatch(cell)
    if not found:
        return cell, ""
    # A lone p, c or CT is a unit only beside a number, so it gets the stroke that marks it as one.
    unit = re.sub(r"(?i)^([pc]|ct|kr|rs|rp)$", r"\1/", f"{found[2]} {found[4]}".strip())
    return (found[1] + found[3] + found[5], unit) if is_unit(unit) else (cell, "")


def is_amount(cell: str) -> bool:
    return is_number(split_amount(cell)[0])


def given_unit(reading: Reading) -> Unit:
    """The --unit option."""
    if reading.unit is None:
        return Unit()
    unit = find_unit(reading.unit)
    if not (unit.currencies or unit.cents):
        unit = find_unit(reading.unit.upper())
    if not (unit.energy and (unit.currency or unit.cents)):
        raise InputError(
            f"--unit {quote(reading.unit)} is not a unit of price. Give a currency code and MWh or "
            "kWh, such as USD/MWh, EUR/kWh or 'EUR cents/kWh'."
        )
    return unit


def settle_unit(stated: Unit, reading: Reading) -> Unit:
    """The whole unit. The option fills in what the file leaves out, and may not contradict it."""
    given = given_unit(reading)
    if given and (
        not stated.admits(given)
        or stated.energy not in ("", given.energy)
        or (given.cents and stated.currencies and not stated.cents)
    ):
        raise reading.error(
            f"its prices are in {stated}, but --unit says {quote(reading.unit or '')}. --unit "
            "describes the file and converts nothing: correct it, or leave it out."
        )
    unit = stated | given
    if not (unit.currency and unit.energy):
        cents = " cents" * unit.cents
        options = [
            repr(f"{currency}{cents}/{energy}") if cents else f"{currency}/{energy}"
            for currency in (
                [unit.currency] if unit.currency else unit.currencies or ("USD", "EUR")
            )
            for energy in ([unit.energy] if unit.energy else ["MWh", "kWh"])
        ]
        known = f"the file says only {unit}" if unit else "the file states none"
        others = "" if unit.currencies else ", or the like in another currency"
        reading.ask(f"Which unit? ({known}) Give --unit with one of {', '.join(options)}{others}.")
    elif len(unit.currencies) > 1:
        reading.note(f"The currency's sign is read as {unit.currency}; --unit names another.")
    if given and stated.cents and not given.cents:
        reading.note("The file's prices are in hundredths, so --unit gives only the currency.")
    return unit


def ask_currency(units: Iterable[Unit], reading: Reading) -> None:
    options = sorted({str(u) if u.energy else f"{u}/MWh, {u}/kWh" for u in units})
    reading.ask(f"Which currency and unit? Give --unit with one of {', '.join(options)}.")


def label_unit(cell: str) -> Unit:
    """The unit in a column of units or currencies, where any three capitals are a code."""
    is_code = re.fullmatch("[A-Z]{3}", cell) is not None
    return find_unit(cell) or (Unit((cell,), True) if is_code else Unit())
