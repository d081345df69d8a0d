"""Reads a price file: table, roles of columns, one series, time labels, intervals in UTC."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, tzinfo
from pathlib import Path
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.prices.cells.money import given_unit, is_demand_charge
from cosim.prices.cells.stamps import ABSENT
from cosim.prices.cells.timezones import (
    DAY_S,
    HOUR_S,
    NOMINAL_DAY,
    Seconds,
    find_zone,
    named_zone,
    offsets_at,
    to_utc,
    zone_with,
)
from cosim.prices.choices import Reading, listing, quote
from cosim.prices.layout.long_form import Column, Table, load_table
from cosim.prices.layout.records import OpenEiError
from cosim.prices.layout.roles import Role, assign_roles, drop_remarks
from cosim.prices.layout.weekdays import has_dates, spread_over_week
from cosim.prices.picking.by_zone import pick_series
from cosim.prices.series import Prices
from cosim.prices.tariffs.charges import Rates
from cosim.prices.tariffs.openei import read_openei
from cosim.prices.tariffs.typed import is_tariff, read_typed
from cosim.prices.timing.intervals import Timeline
from cosim.prices.timing.labels import Labels, read_labels, time_columns

_Read = TypeVar("_Read")


def read_prices(
    path: Path,
    *,
    zone: str | None = None,
    timezone: str | None = None,
    unit: str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    labels: Literal["start", "end"] | None = None,
    column: str | None = None,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    interval_min: int | None = None,
) -> Prices:
    """Read one series of prices from CSV, xlsx, JSON or XML, which may be zipped.

    Each keyword is the command line's option of that name, and is needed only where the file
    leaves the matter open. Then an `InputError` lists every open choice with its options.
    """
    reading = Reading(
        Path(path), zone, timezone, unit, date_order, labels, column, sheet, decimal, interval_min
    )
    return read_series(reading)


def read_series(reading: Reading) -> Prices:
    """`read_prices`, for a run, which may know the store's clock."""
    return _settled(reading, _read)


def read_rates(path: Path, timezone: str) -> Rates:
    """A tariff that is charged on top of other prices, and so need not price energy."""

    def read(reading: Reading) -> Rates:
        if isinstance(rates := _load(reading, is_on_top=True), Table):
            raise reading.error("it has dates. Give it as --prices, or leave the dates out.")
        if rates.timezone != str(named_zone(timezone)):
            raise reading.error("it names a time zone, but follows the store's clock. Remove that.")
        return rates

    return _settled(Reading(path, what="tariff", store_timezone=timezone), read)


def _settled(reading: Reading, read: Callable[[Reading], _Read]) -> _Read:
    _check_options(reading)
    try:
        prices = read(reading)
    except InputError:
        # A fault that follows an open choice may be the stand-in's.
        if not reading.questions:
            raise
    else:
        if not reading.questions:
            return prices
    raise reading.open_choices()


def _check_options(reading: Reading) -> None:
    given_unit(reading)
    if reading.timezone is not None:
        named_zone(reading.timezone)
    for flag, value, options in (
        ("--date-order", reading.date_order, ["dmy", "mdy"]),
        ("--labels", reading.labels, ["start", "end"]),
        ("--decimal", reading.decimal, [".", ","]),
    ):
        if value is not None and value not in options:
            raise InputError(f"{flag} cannot be {quote(value)}. Give one of {listing(options)}.")
    if reading.interval_min is not None and not 1 <= reading.interval_min <= 527_040:
        raise InputError("--interval-min must be between 1 minute and a year.")


def _load(reading: Reading, is_on_top: bool = False) -> Table | Rates:
    """A tariff, or else the table of a plain series."""
    try:
        table = load_table(reading)
    except OpenEiError:
        if (rates := read_openei(reading)) is None:
            raise
        return replace(rates, timezone=str(_known(reading.timezone, reading, is_daily=True)))
    above = [text for text in table.title if is_demand_charge(text) and re.search(r"\d", text)]
    caveats = tuple(f"Left out of the bill, as it is in no row: {quote(text)}." for text in above)
    if not (is_tariff(table) or (is_on_top and not has_dates(table))):
        reading.notes.extend(caveats)
        return table
    rates, times = read_typed(table, reading)
    zone = clock_zone(times.labels, table, reading) if times.labels else None
    clock = _known(str(zone) if zone else reading.timezone, reading, is_daily=True)
    return replace(rates, timezone=str(clock), caveats=rates.caveats + caveats)


def _known(timezone: str | None, reading: Reading, is_daily: bool) -> tzinfo:
    if timezone is None and is_daily and (timezone := reading.store_timezone):
        reading.note("The file states no time zone, so it follows the store's clock.")
    if timezone is None:
        reading.ask(
            "Which time zone? (the file states none) Give --timezone with a name such as "
            "America/Chicago or Europe/Berlin, or an offset such as UTC or UTC+10:00."
        )
    return UTC if timezone is None else named_zone(timezone)


def _repeats(days: int) -> str:
    how = {1: "daily. It is shown on", 7: "weekly. It is shown from Monday,"}
    shown = how.get(days, "yearly. It is shown from Monday,")
    return f"The file has no dates, so it repeats {shown} 1 January 2001."


def _from_rates(rates: Rates, reading: Reading) -> Prices:
    days = rates.cycle_days
    span = to_utc(NOMINAL_DAY + np.array([0, days * DAY_S]), named_zone(rates.timezone))[0]
    start, end, per_kwh = rates.energy(*span.tolist())
    if not start.size:
        raise reading.error(
            "it has no price of energy. Add one, or give it as --tariff on top of --prices."
        )
    notes = (f"Time zone: {rates.timezone}.", *reading.notes, _repeats(days))
    return Prices(start, end, per_kwh, rates.currency, rates.timezone, True, notes, days, rates)


def _read(reading: Reading) -> Prices:
    if isinstance(table := _load(reading), Rates):
        return _from_rates(table, reading)
    table = spread_over_week(table, reading)
    roles = assign_roles(table, reading)
    series = pick_series(drop_remarks(table, roles, reading), roles, reading)
    table = series.table
    best, *others = time_columns(table, roles)
    labels = read_labels(table, best, reading)
    clock = clock_zone(labels, table, reading) or _known(None, reading, labels.is_daily)
    start, end, per_kwh = Timeline(table, series.per_kwh, clock, reading).intervals(labels)
    local = local_zone(labels, clock, others, table, reading)
    edge = "ends" if labels.marks_end else "starts" if labels.end is None else "starts and ends"
    zone = series.zone or reading.zone
    notes = [
        f"Zone: {quote(zone) if zone else 'none named'}. Unit: {series.unit}. Time zone: {local}.",
        f"The {edge} of intervals are from {listing([c.name for c in labels.columns])}.",
        *reading.notes,
    ]
    days = 7 if table.is_weekly else 1
    notes += [_repeats(days)] * labels.is_daily
    currency = series.unit.currency
    return Prices(start, end, per_kwh, currency, str(local), labels.is_daily, tuple(notes), days)


def clock_zone(labels: Labels, table: Table, reading: Reading) -> tzinfo | None:
    """The zone in which the labels that carry no offset are written, if anything tells it."""
    if (labels.offset != ABSENT).all():
        return UTC
    given = None if reading.timezone is None else named_zone(reading.timezone)
    constants = [c.values[0] for c in table.columns if len(c.values) == 1 and "/" in c.values[0]]
    in_title = {str(zone) for zone in map(find_zone, table.title + constants) if zone}
    stated = labels.zone or (named_zone(in_title.pop()) if len(in_title) == 1 else None)
    if stated and given:
        days = np.unique(labels.wall // DAY_S) * DAY_S
        offsets = offsets_at(np.append(days, days + DAY_S), stated)
        if (offsets == offsets_at(np.append(days, days + DAY_S), given)).all():
            return given
        # A few files mean CET all year, which only the user can know.
        if given.utcoffset(None) is not None and str(stated) in ("CET", "EET"):
            winter = offsets_at(np.array([0]), stated)[0]
            if offsets_at(np.array([0]), given)[0] == winter:
                reading.note(f"The file's {stated} is read with no summer time, by --timezone.")
                return given
    return stated or given


def local_zone(
    labels: Labels,
    clock: tzinfo,
    others: list[dict[Role, list[Column]]],
    table: Table,
    reading: Reading,
) -> tzinfo:
    """The zone of a --start with no offset: the option, or else the file's local time."""
    has_offsets = (labels.offset != ABSENT).all()
    if reading.timezone is not None:
        given = named_zone(reading.timezone)
        if given != clock and not labels.is_daily:
            own = "their own offsets" if has_offsets else f"{clock}, as the file says"
            reading.note(f"Times are read in {own}; --timezone applies only to --start.")
        return clock if labels.is_daily else given  # a daily tariff repeats by its own clock
    if str(clock) != "UTC":
        return clock
    offsets = labels.offset if has_offsets else 0 * labels.wall
    utc = labels.wall - offsets
    for found in others if not offsets.any() else []:
        try:
            local = read_labels(table, found, replace(reading, notes=[], questions=[]))
        except InputError:  # these columns are only a hint
            continue
        wall, rows = _on_the_clock(local, utc)
        is_comparable = not local.is_daily and local.marks_end == labels.marks_end
        if is_comparable and (zone := zone_with(utc[rows], (wall - utc)[rows])):
            names = listing([column.name for column in local.columns])
            reading.note(f"Times are read in UTC. The time zone is one that fits {names}.")
            return zone
    return zone_with(utc, offsets) or UTC


def _on_the_clock(labels: Labels, utc: Seconds) -> tuple[Seconds, NDArray[np.bool_]]:
    """Wall-clock times, and the rows for which they are sure.

    Numbered hours may part from the clock when it changes, but meet it at both ends of the day.
    """
    every = np.ones(len(utc), bool)
    if labels.midnight is None:
        return labels.wall, every
    seconds, day = labels.wall - labels.midnight, np.unique(labels.midnight, return_inverse=True)[1]
    latest = np.zeros(day.max() + 1, np.int64)
    np.maximum.at(latest, day, utc)
    is_last = (utc == latest[day]) & (seconds >= DAY_S - HOUR_S)
    rows = (seconds == 0) | is_last
    return labels.wall - HOUR_S * (seconds >= DAY_S), rows if rows.any() else every
