"""A series of electricity prices in UTC, and the part of it that a run needs."""

import math
from dataclasses import dataclass, replace
from datetime import UTC
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.prices.cells.timezones import (
    DAY_S,
    NOMINAL_DAY,
    instant_of,
    local_text,
    named_zone,
    to_utc,
)
from cosim.prices.tariffs.charges import Rates, recurring

_LISTED_GAPS = 5
_BATCH_ROWS = 50_000
_LONGEST_RUN_S = 100 * 365 * DAY_S


@dataclass(frozen=True)
class Prices:
    """Each price holds from `start` up to `end`, in UTC seconds since 1970.

    Intervals are in time order and do not overlap, but may leave gaps. `timezone` is the local
    time for a start with no offset. If `daily`, the intervals are those of `days` days from
    1 January 2001, and `window` repeats them by the local clock.
    `notes` say how the file was understood. A tariff with seasons, tiers or other charges has
    them in `rates`, and `per_kwh` is then the price of its first tier.
    """

    start: NDArray[np.int64]
    end: NDArray[np.int64]
    per_kwh: NDArray[np.float64]
    currency: str
    timezone: str
    daily: bool = False
    notes: tuple[str, ...] = ()
    days: int = 1
    rates: Rates | None = None

    def describe(self) -> str:
        """What was understood, a sentence to a line."""
        count, shortest, longest = len(self.start), *np.sort(self.end - self.start)[[0, -1]] / 60
        minutes = f"{shortest:g}" if shortest == longest else f"{shortest:g} to {longest:g}"
        following = self.start[1:]
        if self.daily:  # The first price follows the last.
            following = np.append(following, self.start[0] + self.days * DAY_S)
        gaps = np.flatnonzero(following > self.end[: len(following)])
        lines = [
            f"{count:,} price{'s' * (count > 1)} of {minutes} minutes, "
            f"{self._span(self.start[0], self.end[-1])}, between {_decimal(self.per_kwh.min())} "
            f"and {_decimal(self.per_kwh.max())} {self.currency}/kWh.",
            *self.notes,
            *(self.rates.describe() if self.rates else ()),
            *(f"Gap: {self._span(self.end[i], following[i])}." for i in gaps[:_LISTED_GAPS]),
        ]
        if len(gaps) > _LISTED_GAPS:
            lines.append(f"There are {len(gaps):,} gaps in all.")
        return "\n".join(lines if gaps.size else [*lines, "No gaps."])

    def write_csv(self, out: TextIO) -> None:
        """Write a table that `read_prices` reads with no options."""
        out.write("start_utc,end_utc,price_per_kWh,currency\n")
        for first in range(0, len(self.start), _BATCH_ROWS):
            rows = slice(first, first + _BATCH_ROWS)
            starts, ends = (
                np.datetime_as_string(edge[rows].astype("datetime64[s]")).tolist()
                for edge in (self.start, self.end)
            )
            out.writelines(
                f"{start}Z,{end}Z,{_decimal(price)},{self.currency}\n"
                for start, end, price in zip(starts, ends, self.per_kwh[rows].tolist(), strict=True)
            )

    def window(self, start: str | None, duration_s: float) -> "Prices":
        """The prices of a run, with no gap, from `start` (ISO 8601) or from the first price.

        The result begins at the run's start, and ends at its end, rounded up to a second.
        """
        if not 0 < duration_s <= _LONGEST_RUN_S:
            raise InputError(f"A run of {duration_s} s cannot be priced. Check duration_s.")
        zone = named_zone(self.timezone)
        begin = int(self.start[0]) if start is None else instant_of(start, zone)
        finish = begin + math.ceil(duration_s)
        known = self._repeated(begin, finish) if self.daily else self
        run = f"The run lasts {self._span(begin, finish)}"
        if not self.daily and (begin < self.start[0] or finish > self.end[-1]):
            raise InputError(
                f"{run}, but the prices go only {self._span(self.start[0], self.end[-1])}. "
                "Choose another --start, shorten duration_s, or give more prices."
            )
        gap_starts, gap_ends = known.end[:-1], known.start[1:]
        touched = (gap_starts < gap_ends) & (gap_starts < finish) & (gap_ends > begin)
        if touched.any():
            gap = self._span(gap_starts[touched][0], gap_ends[touched][0])
            raise InputError(
                f"{run}, but there is a gap in the prices {gap}. "
                "Choose another --start, shorten duration_s, fill the gap in the file, or let the "
                "price before it hold with --set prices.fill_min=MINUTES."
            )
        kept = (known.end > begin) & (known.start < finish)
        starts, ends = known.start[kept].clip(begin), known.end[kept].clip(None, finish)
        return replace(self, start=starts, end=ends, per_kwh=known.per_kwh[kept], daily=False)

    def filled(self, longest_s: float) -> "tuple[Prices, list[str]]":
        """With each short gap taken up by the price before it, and a note if there was one."""
        gaps_s = self.start[1:] - self.end[:-1]
        at = np.flatnonzero((gaps_s > 0) & (gaps_s <= longest_s) & (not self.daily))
        if not at.size:
            return self, []
        end = self.end.copy()
        end[at] = self.start[at + 1]
        first = self._span(self.end[at[0]], end[at[0]])
        note = f"Gaps in the prices that keep the price before them: {at.size:,}, first {first}."
        return replace(self, end=end), [note]

    def led_in(self, begin: int, lead_in_s: float) -> "Prices":
        """If only a lead-in comes before the first price, the first day repeats in it."""
        if self.daily or not 0 < self.start[0] - begin <= lead_in_s:
            return self
        first = self.start < self.start[0] + DAY_S
        back = np.arange(-math.ceil(lead_in_s / DAY_S), 0)[:, None] * DAY_S
        ends = self.end[first].clip(None, self.start[0] + DAY_S)
        start, end = (
            np.append(self.start[first] + back, self.start),
            np.append(ends + back, self.end),
        )
        prices = np.append(np.tile(self.per_kwh[first], len(back)), self.per_kwh)
        return replace(self, start=start, end=end, per_kwh=prices)

    def lasts_s(self, time: int, longest_s: int) -> int:
        """For how long there are prices after a time that ends a priced span."""
        known = self._repeated(time - 1, time + longest_s) if self.daily else self
        stops = known.end[np.append(known.start[1:] > known.end[:-1], True)]
        return min(int(stops[stops >= time][0] - time), longest_s)

    def plus(self, rates: Rates) -> "Prices":
        """These prices, which have no gap, and those that a tariff adds to them."""
        start, end, added = rates.energy(int(self.start[0]), int(self.end[-1]))
        edges = np.unique(np.concatenate([self.start, self.end[-1:], start, end]))
        at = np.searchsorted(start, edges[:-1], "right")
        extra = np.append(0, added)[at] * (edges[:-1] < np.append(0, end)[at])
        own = self.per_kwh[np.searchsorted(self.start, edges[:-1], "right") - 1]
        return replace(self, start=edges[:-1], end=edges[1:], per_kwh=own + extra)

    def _span(self, begin: float, finish: float) -> str:
        """Local times, and UTC beside them where that differs."""
        local, utc = (
            f"{local_text(begin, zone)} to {local_text(finish, zone)}"
            for zone in (named_zone(self.timezone), UTC)
        )
        return f"from {local}" if local == utc else f"from {local} ({utc})"

    def _repeated(self, begin: int, finish: int) -> "Prices":
        """The repeating tariff on every day of a run, and on some days to either side."""
        if self.rates:
            start, end, prices = self.rates.energy(begin, finish)
            # Empty intervals at both ends, so that a run which begins in a gap shows it.
            start, end = (np.concatenate([[begin], edge, [finish]]) for edge in (start, end))
            prices = np.pad(prices, 1)
            return replace(self, start=start, end=end, per_kwh=prices)
        zone = named_zone(self.timezone)
        edges = np.stack([self.start, self.end], 1) - to_utc(np.array([NOMINAL_DAY]), zone)[0]
        start, end, at = recurring(edges, self.days * DAY_S, begin, finish, zone)
        return replace(self, start=start, end=end, per_kwh=self.per_kwh[at])


def _decimal(price: float) -> str:
    """Twelve significant digits, which drops the noise of dividing by 1000, and no exponent."""
    text = f"{price + 0.0:.12g}"
    return np.format_float_positional(float(text), trim="-") if "e" in text else text
