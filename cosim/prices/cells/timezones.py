"""Time zones by name, and wall-clock times to UTC across clock changes."""

import difflib
import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.prices.cells.vocabulary import words
from cosim.prices.choices import quote

Seconds = NDArray[np.int64]
HOUR_S = 3600
DAY_S = 86400
# A tariff with no dates is laid from Monday, 1 January 2001, when no market's clock changed.
NOMINAL_DAY = 11323 * DAY_S

ABBREVIATIONS = {
    name: round(hours * HOUR_S)
    for hours, names in {
        0: "z utc gmt wet",
        1: "cet mez bst west",
        2: "cest mesz eet",
        3: "eest",
        8: "awst",
        9: "jst kst",
        9.5: "acst",
        10: "aest",
        11: "aedt",
        12: "nzst",
        13: "nzdt",
        -4: "edt",
        -5: "est cdt",
        -6: "cst mdt",
        -7: "mst pdt",
        -8: "pst",
    }.items()
    for name in names.split()
}
# Names of clocks that follow summer time. European markets write CET for both seasons.
_PREVAILING = {
    "cet|cest|mez|mesz": "CET",
    "eet|eest": "EET",
    "wet": "WET",
    "bst|uk time": "Europe/London",
    "ept|et|edt|eastern (prevailing )?time": "America/New_York",
    "cpt|cdt|central (prevailing )?time": "America/Chicago",
    "mpt|mdt|mountain (prevailing )?time": "America/Denver",
    "ppt|pdt|pacific (prevailing )?time": "America/Los_Angeles",
    "aedt": "Australia/Sydney",
    "nzdt": "Pacific/Auckland",
}
_COMMON = (*_PREVAILING.values(), "Australia/Adelaide", "America/Halifax")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+−])(\d\d?)(?::?([0-5]\d))?")


def parse_offset(text: str) -> int | None:
    """Seconds east of UTC, from lower-case text such as `+01:00`, `utc-6` or `cest`."""
    if found := _OFFSET.fullmatch(text):
        seconds = int(found[2]) * HOUR_S + int(found[3] or 0) * 60
        return None if seconds > 14 * HOUR_S else seconds if found[1] == "+" else -seconds
    return ABBREVIATIONS.get(text)


def fixed(offset: int) -> tzinfo:
    return timezone(timedelta(seconds=offset)) if offset else UTC


@cache
def _database() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}}


def named_zone(name: str) -> tzinfo:
    """The zone for a --timezone. `str` of the result is again such a name."""
    key = name.strip().lower()
    for pattern, zone in _PREVAILING.items():
        if re.fullmatch(pattern, key) or re.fullmatch(f"({pattern})/({pattern})", key):
            return ZoneInfo(zone)
    if (offset := parse_offset(key)) is not None:
        return fixed(offset)
    key = key.replace(" ", "_")
    if key in _database():
        return ZoneInfo(_database()[key])
    close = [known for known in _database() if known.endswith("/" + key)]
    close = close or difflib.get_close_matches(key, _database(), 3, 0.75)
    examples = [_database()[known] for known in close] or ["America/Chicago", "Europe/Berlin"]
    raise InputError(
        f"--timezone {quote(name)} is not known. Give a name such as {' or '.join(examples)}, "
        "or a fixed offset such as UTC or UTC-05:00."
    )


def find_zone(text: str) -> tzinfo | None:
    """The zone that a header or a title names, if it names one."""
    for name in re.findall(r"[A-Za-z]+/[A-Za-z_]+", text):
        if name.lower() in _database():
            return named_zone(name)
    found = re.search(r"(utc|gmt) ?[-+−]\d\d?(:?\d\d)?", text.lower())
    if found and (offset := parse_offset(found[0])) is not None:
        return fixed(offset)
    plain = re.sub(r"(?<=\w)(utc|gmt)\b", r" \1", words(text))
    for pattern, zone in _PREVAILING.items():
        # "et" is also a French word.
        if re.search(rf"\b({pattern})\b", plain if "ET" in text else plain.replace(" et ", " ")):
            return ZoneInfo(zone)
    # CST is also China's, and "west" and "z" are common in other senses.
    names = set(plain.split()) & ABBREVIATIONS.keys() - {"cst", "west", "z"}
    return fixed(ABBREVIATIONS[names.pop()]) if len(names) == 1 else None


def offsets_at(utc: Seconds, zone: tzinfo) -> Seconds:
    """The zone's offset at each instant. Only on days of a change is each one looked up."""

    def look_up(instants: Seconds) -> Seconds:
        epoch = datetime.fromtimestamp(0, UTC)
        moments = ((epoch + timedelta(seconds=t)).astimezone(zone) for t in instants.tolist())
        return np.array([(m.utcoffset() or timedelta()).total_seconds() for m in moments], np.int64)

    days, which = np.unique(utc // DAY_S * DAY_S, return_inverse=True)
    at_midnight = look_up(days)
    offsets = at_midnight[which]
    changing = (at_midnight != look_up(days + DAY_S))[which]
    offsets[changing] = look_up(utc[changing])
    return offsets


def to_utc(wall: Seconds, zone: tzinfo) -> tuple[Seconds, Seconds, NDArray[np.bool_]]:
    """The earlier and the later instant of each wall-clock time, and which times are skipped.

    The two differ only in the repeated hour. A skipped time counts on from the old clock.
    """
    old = wall - offsets_at(wall - DAY_S, zone)
    new = wall - offsets_at(wall + DAY_S, zone)
    near = old != new
    old_holds, new_holds = ~near, ~near
    old_holds[near] = (old[near] + offsets_at(old[near], zone)) == wall[near]
    new_holds[near] = (new[near] + offsets_at(new[near], zone)) == wall[near]
    early = np.where(new_holds & ~old_holds, new, old)
    return early, np.where(new_holds, new, early), ~(old_holds | new_holds)


def zone_with(utc: Seconds, offsets: Seconds) -> tzinfo | None:
    """A zone that has these offsets at these instants: fixed if they never change."""
    if (offsets == offsets[0]).all():
        return fixed(int(offsets[0])) if abs(offsets[0]) <= 14 * HOUR_S else None
    zones = (ZoneInfo(name) for name in _COMMON)
    return next((zone for zone in zones if (offsets_at(utc, zone) == offsets).all()), None)


def local_text(utc: float, zone: tzinfo) -> str:
    """An instant in the form that --start takes."""
    moment = datetime.fromtimestamp(0, UTC) + timedelta(seconds=int(utc))
    text = moment.astimezone(zone).isoformat(timespec="seconds" if utc % 60 else "minutes")
    return text.replace("+00:00", "Z")


def instant_of(text: str, zone: tzinfo) -> int:
    """A --start in UTC. With no offset of its own, it is by the clock of `zone`."""
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        moment = datetime.min
    if not 1970 <= moment.year < 2200:
        raise InputError(
            f"--start {quote(text)} is not an ISO 8601 time between 1970 and 2199. "
            "Write it as 2023-07-03T10:00, or with an offset as 2023-07-03T10:00-05:00."
        )
    wall = (moment.replace(tzinfo=None) - datetime(1970, 1, 1)) // timedelta(seconds=1)
    if (offset := moment.utcoffset()) is not None:
        return wall - round(offset.total_seconds())
    (early,), (late,), (skipped,) = to_utc(np.array([wall]), zone)
    if skipped:
        raise InputError(
            f"--start {quote(text)} does not exist in {zone}, where the clocks skip it. "
            f"Give another time, such as {local_text(early, zone)}."
        )
    if early != late:
        raise InputError(
            f"--start {quote(text)} occurs twice in {zone}, as the clocks go back. "
            f"Give {local_text(early, zone)} or {local_text(late, zone)}."
        )
    return int(early)
