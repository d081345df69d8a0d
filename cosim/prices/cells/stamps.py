"""One cell's date, time of day, or range of them."""

import re
import unicodedata
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from cosim.prices.cells.timezones import DAY_S, HOUR_S, parse_offset

ABSENT = -(10**6)
FIXED_ORDER, EITHER_ORDER, DOTTED = range(3)


class Stamp(NamedTuple):
    """`date` is yyyymmdd. Unless `order` is fixed, its mm and dd stand as the cell had them."""

    date: int = ABSENT
    order: int = FIXED_ORDER
    seconds: int = ABSENT
    offset: int = ABSENT
    is_repeat: bool = False


Span = tuple[Stamp, Stamp]
NO_STAMP = Stamp()

_MONTH_NAMES = (
    "jan ene,feb fév,mar mär mrz,apr abr avr,may mai maj,jun juin,jul juil,aug ago aoû,sep,"
    "oct okt,nov,dec dez dic déc"
)
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES.split(","), 1)
    for name in names.split()
}
_MONTH = rf"(?P<name>{'|'.join(_MONTHS)})[^\W\d]*\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d(?![\d:]))"
_DATES = [
    r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)日?",
    rf"(?P<month>\d\d?)(?P<mark>[-/.]) ?(?P<day>\d\d?)(?P=mark) ?{_YEAR}",
    r"(?P<year>(?:19|20)\d\d)(?P<month>0\d|1[012])(?P<day>[0-3]\d)(?![.,]\d)",
    rf"{_DAY}[-./ ]*{_MONTH}[-/, ]*{_YEAR}",
    rf"{_MONTH}[- ]*{_DAY}[-, ]+{_YEAR}",
]
_WEEKDAY = r"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? )?"
_DATE_PATTERNS = [re.compile(_WEEKDAY + pattern) for pattern in _DATES]
_CLOCK = re.compile(
    r"(?:t|,? (?:at |um |klo? )?|:|_)?(?P<hour>\d\d?)(?:(?P<pass>[ab])(?=:))?"
    r"(?:(?P<mark>[:.h]?)(?P<minute>[0-5]\d)(?:(?P=mark)(?P<second>[0-5]\d)(?:[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|h|uhr)?(?P<repeat>[*xb])?"
    r" ?\(?(?P<zone>[-+−a-z][-+−a-z\d:]*)?\)?(?:\[[\w/]+\])?"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d([-+]\d\d:\d\d)?)?Z?")
_SERIAL = re.compile(r"[1-9]\d*([.,]\d*)?(e\+?\d\d)?")
_RANGE_MARK = re.compile(r" ?(?:[-–—~/]|\bto\b|\bbis\b|\buntil\b) ?")
_ORDINAL = re.compile(
    r"(?:(?:values?_|price_)?(?:he|h|hr|hour|hour ending|stunde|hora|sp|period)[ _]?)?"
    r"(\d{1,3})(?:[.,]0+)? ?(?:a|([bx*]))?(?:[ _]?q([1-4]))?"
)


def plain(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)
    return " ".join(cell[:100].lower().split())


def parse_span(cell: str, *, is_time: bool = False, ranges_first: bool = False) -> Span | None:
    """A stamp and `NO_STAMP`, or both ends of a range. None if the cell is neither.

    With `is_time`, a bare number may be an hour, Unix time or a spreadsheet's day count.
    With `ranges_first`, `2024-01-01 04:00-05:00` is a range and not a time with an offset.
    """
    if _ISO.fullmatch(cell):  # the commonest form, which large files need to be quick
        clock = _clock(cell[10:].lower(), True, True)
        date = int(cell[:4] + cell[5:7] + cell[8:10])
        return (Stamp(date, FIXED_ORDER, *clock), NO_STAMP) if clock else None
    text = plain(cell)
    whole = (_serial(text) if is_time else None) or _stamp(text, is_time)
    if whole is None or ranges_first:
        for mark in _RANGE_MARK.finditer(text):
            first, last = text[: mark.start()], text[mark.end() :]
            if (start := _stamp(first, True)) and (end := _stamp(last, True)):
                # In "4-9 pm", the second time's half of the day holds for both.
                if last.endswith("pm") and first[-1] != "m" and start.seconds < end.seconds - 43200:
                    start = start._replace(seconds=start.seconds + 43200)
                return start, end
    return None if whole is None else (whole, NO_STAMP)


def has_date(cell: str) -> bool:
    """Whether the cell holds a date, be it as Unix time or a spreadsheet's day count."""
    span = parse_span(cell, is_time=True)
    return span is not None and span[0].date != ABSENT


def parse_ordinal(cell: str) -> tuple[int, bool, int] | None:
    """The number of an hour or a period, whether it is the repeat (3B, 02X), and its quarter."""
    found = _ORDINAL.fullmatch(plain(cell))
    return (int(found[1]), bool(found[2]), int(found[3] or 0)) if found else None


def find_dates(text: str) -> set[str]:
    """The dates within a title."""
    text = plain(text)
    return {m[0] for form in _DATES for m in re.finditer(rf"(?<![\w.]){form}(?!\w)", text)}


def _stamp(text: str, bare_hour: bool) -> Stamp | None:
    for pattern in _DATE_PATTERNS:
        if found := pattern.match(text):
            date, rest = _date(found[0], pattern), text[found.end() :]
            clock = _clock(rest, True, True) if rest else (ABSENT, ABSENT, False)
            return Stamp(date[0], date[1], *clock) if clock else None
    clock = _clock(text, bare_hour, False)
    return Stamp(ABSENT, FIXED_ORDER, *clock) if clock else None


@lru_cache(maxsize=1024)
def _date(text: str, pattern: re.Pattern[str]) -> tuple[int, int]:
    parts = next(pattern.finditer(text)).groupdict()
    year = int(parts["year"])
    year += 0 if len(parts["year"]) == 4 else 2000 if year < 70 else 1900
    month = _MONTHS[parts["name"]] if "name" in parts else int(parts["month"])
    order = FIXED_ORDER if "mark" not in parts else DOTTED if parts["mark"] == "." else EITHER_ORDER
    return year * 10000 + month * 100 + int(parts["day"]), order


@lru_cache(maxsize=8192)
def _clock(text: str, bare_hour: bool, has_date: bool) -> tuple[int, int, bool] | None:
    found = _CLOCK.fullmatch(text.replace("noon", "12pm").replace("midnight", "12am"))
    if not found or not (bare_hour or found["mark"] == ":" or found["half"]):
        return None
    hour, zone = int(found["hour"]), found["zone"]
    if found["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (found["half"] == "p")
    seconds = hour * HOUR_S + int(found["minute"] or 0) * 60 + int(found["second"] or 0)
    offset = parse_offset(zone) if zone else ABSENT
    if offset is None or seconds > DAY_S or (zone and zone[0] == "-" and not has_date):
        return None
    return seconds, offset, bool(found["repeat"]) or found["pass"] == "b"


def _serial(text: str) -> Stamp | None:
    if not _SERIAL.fullmatch(text):
        return None
    number = float(text.replace(",", "."))
    if 30_000 < number < 80_000:
        seconds, offset = round((number - 25569) * DAY_S), ABSENT
    elif 6e8 < number < 5e9 or 6e11 < number < 5e12:
        seconds, offset = round(number if number < 5e9 else number / 1000), 0
    else:
        return None
    day = datetime(1970, 1, 1) + timedelta(seconds=seconds)
    return Stamp(day.year * 10000 + day.month * 100 + day.day, FIXED_ORDER, seconds % DAY_S, offset)


def month_number(word: str) -> int:
    """From 1, for a month's name or number in lower case. It is 0 for any other word."""
    if word.isdecimal():
        return int(word) if len(word) < 3 and int(word) <= 12 else 0
    endings = "uary|uar|ruary|ruar|ch|z|il|e|i|y|ust|t|tember|ober|ember"
    found = re.fullmatch(f"({'|'.join(_MONTHS)})({endings})?", word)
    return _MONTHS[found[1]] if found else 0
