"""A column of stamps as arrays, with the order of day and month settled by evidence."""

from dataclasses import dataclass
from datetime import date
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.stamps import ABSENT, DOTTED, FIXED_ORDER, NO_STAMP, Stamp, parse_span
from cosim.prices.cells.timezones import DAY_S, HOUR_S, Seconds
from cosim.prices.choices import Reading, quote
from cosim.prices.layout.long_form import Column, Table

_EPOCH = date(1970, 1, 1).toordinal()
_ORDERS = {"dmy": "day first", "mdy": "month first"}


@dataclass(frozen=True)
class Stamps:
    """The fields of `Stamp`, for each row."""

    column: Column
    date: NDArray[np.int32]
    order: NDArray[np.int32]
    seconds: NDArray[np.int32]
    offset: NDArray[np.int32]
    is_repeat: NDArray[np.int32]


def cell_error(table: Table, column: Column, row: int, fault: str, reading: Reading) -> Exception:
    place = f"{table.place(row)}, column {quote(column.name)}"
    return reading.error(f"{quote(column.cell(row))} {fault}", place)


def read_stamps(table: Table, column: Column, reading: Reading) -> tuple[Stamps, Stamps | None]:
    """The column's stamps, and the ends too if its cells are ranges."""
    is_time = says.is_temporal(column.name)

    def parse(ranges_first: bool) -> NDArray[np.int32]:
        spans = (
            parse_span(cell, is_time=is_time, ranges_first=ranges_first) or (NO_STAMP, NO_STAMP)
            for cell in column.values
        )
        fields = np.fromiter(chain.from_iterable(chain.from_iterable(spans)), np.int32)
        return fields.reshape(-1, 2, len(Stamp._fields))

    fields = parse(False)
    is_range = (fields[:, 1] != NO_STAMP).any(axis=1)
    offsets = fields[:, 0, 3][fields[:, 0, 3] != ABSENT]
    if offsets.size and offsets.max() < 0 and (is_range.any() or np.ptp(offsets) > HOUR_S):
        fields = parse(True)
        is_range = (fields[:, 1] != NO_STAMP).any(axis=1)
    is_dated = fields[:, 0, 0] != ABSENT
    bad = (fields[:, 0] == NO_STAMP).all(axis=1)
    bad |= (is_range != is_range.any()) | (is_dated != is_dated.any())
    if bad.any():
        fault = "is not a time like the others. Write each as 2024-07-03 14:00, or remove the row."
        raise cell_error(table, column, int(bad[column.codes].argmax()), fault, reading)
    starts = Stamps(column, *fields[column.codes, 0].T)
    return starts, Stamps(column, *fields[column.codes, 1].T) if is_range.any() else None


def _midnight(packed: int, is_swapped: bool) -> int:
    year, month, day = packed // 10000, packed // 100 % 100, packed % 100
    try:
        found = date(year, day, month) if is_swapped else date(year, month, day)
    except ValueError:
        return ABSENT
    return (found.toordinal() - _EPOCH) * DAY_S if 1970 <= year < 2200 else ABSENT


def midnights(stamps: Stamps, order: str) -> Seconds:
    """The wall-clock time at which each row's date begins, or ABSENT if it has no valid one."""
    swapped = (stamps.order != FIXED_ORDER) & (order == "dmy")
    keys, which = np.unique(stamps.date * 2 + swapped, return_inverse=True)
    return np.array([_midnight(key // 2, key % 2) for key in keys.tolist()], np.int64)[which]


def settle_order(table: Table, dated: list[Stamps], has_hours: bool, reading: Reading) -> str:
    """`dmy` or `mdy`, under which every date is valid."""
    orders = [reading.date_order] if reading.date_order else list(_ORDERS)
    days = {order: np.concatenate([midnights(s, order) for s in dated]) for order in orders}
    present = np.concatenate([stamps.date != ABSENT for stamps in dated])
    invalid = {order: present & (days[order] == ABSENT) for order in orders}
    best = min(orders, key=lambda order: invalid[order].sum())
    loose = np.flatnonzero(dated[0].order != FIXED_ORDER)
    if invalid[best].any():
        which, row = divmod(int(invalid[best].argmax()), len(table.lines))
        how = f", read {_ORDERS[best]}" if loose.size else ""
        remedy = "Correct it, or --date-order." if reading.date_order else "Correct it."
        fault = f"is not a date between 1970 and 2199{how}. {remedy}"
        raise cell_error(table, dated[which].column, row, fault, reading)
    valid = {o: np.unique(days[o][present]) // DAY_S for o in orders if not invalid[o].any()}
    if not loose.size or (len(valid) == 2 and (days["dmy"] == days["mdy"]).all()):
        return best
    close = [order for order, found in valid.items() if np.ptp(found) < 2 * len(found)]
    if len(valid) == 1:
        reason = "as --date-order says" if reading.date_order else "since only that is valid"
    elif (dated[0].order[loose] == DOTTED).all():
        best, reason = "dmy", "as is the custom with points"
    elif len(close) == 1 and has_hours:
        best, reason = close[0], "since only that gives successive days"
    else:
        reading.ask(
            f"Day or month first in {quote(dated[0].column.cell(int(loose[0])))}? "
            "Give --date-order with one of dmy, mdy."
        )
        return best
    reading.note(f"Dates are read {_ORDERS[best]}, {reason}.")
    return best
