"""Odd rows at a change of the clocks, put right where their neighbours leave no doubt."""

import numpy as np
from numpy.typing import NDArray

from cosim.prices.cells.timezones import HOUR_S, Seconds

Mask = NDArray[np.bool_]
_NEAR_S = 3 * HOUR_S
_NEAR_ROWS = 200
_ROUNDING = 6e-6  # per kWh, of a mean that is written to a cent per MWh


def evened(utc: Seconds, wall: Seconds, skipped: Mask) -> tuple[Seconds, Mask]:
    """The instants, in the file's order, and which rows lie in a stretch that was put right.

    Where rows around a change collide, or name a time that is skipped, they are laid evenly
    between their neighbours, if that moves each by exactly an hour or not at all.
    """
    utc, settled = utc.copy(), np.zeros(len(utc), bool)
    for at in np.flatnonzero((np.diff(wall - utc) != 0) & (abs(np.diff(utc)) < _NEAR_S)).tolist():
        rows = np.arange(max(0, at - _NEAR_ROWS), min(len(utc), at + _NEAR_ROWS))
        far = np.cumsum(abs(utc[rows] - utc[at]) > _NEAR_S)
        rows = rows[far == far[at - rows[0]]]
        rows = rows[abs(utc[rows] - utc[at]) <= _NEAR_S]
        found = utc[rows]
        if len(rows) < 3 or (len(np.unique(found)) == len(rows) and not skipped[rows].any()):
            continue
        even = np.linspace(found[0], found[-1], len(rows))
        step = abs(even[1] - even[0])
        if step and HOUR_S % step == 0 and np.isin(abs(even - found), (0, HOUR_S)).all():
            utc[rows], settled[rows] = even, True
    return utc, settled


def mended_ends(start: Seconds, end: Seconds, offset: Seconds) -> Seconds:
    """The ends. Beside a change, one that cannot be right follows the length of the row before."""
    order = np.argsort(start, kind="stable")
    start, end, jumps = start[order], end[order], np.diff(offset[order]) != 0
    following = np.append(start[1:], end[-1:])
    is_odd = (end <= start) | ((end > following) & (following > start))
    sound = np.flatnonzero(~is_odd)
    jumps &= np.diff(start) <= HOUR_S
    rows = np.flatnonzero(is_odd & (np.append(jumps, False) | np.append(False, jumps)))
    if sound.size:
        length = (end - start)[sound[np.maximum(np.searchsorted(sound, rows) - 1, 0)]]
        end[rows] = np.where(length <= HOUR_S, start[rows] + length, end[rows])
    return end[np.argsort(order)]


def find_filler(
    wall: Seconds, prices: NDArray[np.float64], hours: list[int]
) -> NDArray[np.bool_] | None:
    """The rows of whichever of two hours only fills spring's day up to 24, by the look of them.

    Publishers leave it out, or write zero, a copy or the mean of the prices beside it.
    """

    def at(hour: int) -> NDArray[np.float64]:
        rows = np.flatnonzero((wall // HOUR_S == hour // HOUR_S) & ~np.isnan(prices))
        return prices[rows[np.argsort(wall[rows])]]

    looks = []  # by how plainly the hour is a filler, then by the order of `hours`
    for choice, hour in enumerate(hours):
        before, own, after = (at(hour + i * HOUR_S) for i in (-1, 0, 1))
        if not before.size == after.size > 0:
            continue
        if not own.any():
            looks.append((0, choice))
        elif own.size == after.size:
            line = np.linspace(before[-1], after[0], own.size + 2)[1:-1]
            made_up = (before, after, before[-1], after[0], line, (before + after) / 2)
            if any((abs(own - filler) < _ROUNDING).all() for filler in made_up):
                looks.append((1, choice))
    return wall // HOUR_S == hours[min(looks)[1]] // HOUR_S if looks else None
