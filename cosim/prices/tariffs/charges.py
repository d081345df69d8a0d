"""What a tariff charges for, and in which months and hours."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cosim.prices.cells.timezones import DAY_S, NOMINAL_DAY, Seconds, named_zone, to_utc

Kind = Literal["energy", "demand", "fixed"]
Spans = tuple[tuple[int, int], ...]
"""Seconds from Monday 00:00 by the wall clock. They are in order, and do not overlap."""

WEEK_S = 7 * DAY_S
ALWAYS: Spans = ((0, WEEK_S),)
ALL_YEAR = tuple(range(1, 13))
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_DESCRIBED = 20
KVA = "A charge on kVA is billed on kW, as if the power factor were 1."


class Tier(NamedTuple):
    """A price that holds up to so many kWh in a month, or up to so many kW."""

    price: float
    up_to: float = math.inf
    up_to_per_kW: float = math.inf
    """A second limit on energy, in kWh for each kW of the month's peak. The lower holds."""
    is_daily: bool = False
    """The limits are for each day of the month."""


@dataclass(frozen=True)
class Charge:
    """A price on the energy of some hours, on their peak, or on being a customer."""

    kind: Kind
    tiers: tuple[Tier, ...]
    months: tuple[int, ...] = ALL_YEAR
    spans: Spans = ALWAYS
    is_daily: bool = False
    """The price of a demand or a fixed charge is for each day, and not for the month."""

    def cost(self, amount: float, days: int, peak_kW: float = 0.0) -> float:
        """Of a whole month with so many kWh, or with such a peak. The last tier has no end."""
        steps = np.diff(np.minimum([0, *self._limits(days, peak_kW)], max(amount, 0.0)))
        return float(steps @ [tier.price for tier in self.tiers]) * self._times(days)

    def marginal(self, amount: float, days: int, peak_kW: float = 0.0) -> float:
        at = int(np.searchsorted(self._limits(days, peak_kW), amount, "right"))
        return self.tiers[at].price * self._times(days)

    def _times(self, days: int) -> int:
        return days if self.is_daily else 1

    def _limits(self, days: int, peak_kW: float) -> NDArray[np.float64]:
        limits = [
            min(tier.up_to, tier.up_to_per_kW * max(peak_kW, 1e-9)) * (days if tier.is_daily else 1)
            for tier in self.tiers[:-1]
        ]
        return np.maximum.accumulate([*limits, math.inf])

    def describe(self, currency: str) -> str:
        unit = {"energy": "kWh", "demand": "kW", "fixed": ""}[self.kind]
        tiers = ", then ".join(
            f"{tier.price:.6g}" + (_limit_text(tier, unit) if at < len(self.tiers) else "")
            for at, tier in enumerate(self.tiers, 1)
        )
        per = f"{currency}/{unit}".rstrip("/")
        if self.kind != "energy":
            per += " a day" if self.is_daily else " a month"
        months = "" if self.months == ALL_YEAR else _ranges(self.months, MONTH_NAMES, 1)
        when = ", ".join(filter(None, [months, _hours_text(self.spans)])) or "at all times"
        return f"{self.kind.capitalize()} charge, {per}: {tiers} ({when})."


class Month(NamedTuple):
    """A billing period, in UTC seconds."""

    year: int
    number: int
    start: int
    end: int

    @property
    def days(self) -> int:
        return round((self.end - self.start) / DAY_S)

    def __str__(self) -> str:
        return f"{self.year}-{self.number:02}"


@dataclass(frozen=True)
class Rates:
    """A tariff. It is billed by calendar months, on the clock of `timezone`."""

    charges: tuple[Charge, ...] = ()
    currency: str = ""
    timezone: str = "UTC"
    window_s: int = 900
    caveats: tuple[str, ...] = ()
    """What a bill leaves out or simplifies, a sentence each."""

    def of_month(self, month: Month) -> tuple[Charge, ...]:
        """The charges that a price for each kWh does not already cover."""
        return tuple(charge for charge in self._beyond_prices() if month.number in charge.months)

    def months(self, begin: float, finish: float) -> list[Month]:
        """Those that share any time with this span."""
        first, last = (datetime.fromtimestamp(t, UTC) for t in (begin, finish))
        counts = np.arange(12 * first.year + first.month - 2, 12 * last.year + last.month + 2)
        wall = (counts - 12 * 1970).astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)
        edges = to_utc(wall, named_zone(self.timezone))[0].tolist()
        return [
            Month(count // 12, count % 12 + 1, start, end)
            for count, start, end in zip(counts.tolist(), edges, edges[1:], strict=False)
            if end > begin and start < finish
        ]

    def hours(self, spans: Spans, begin: int, finish: int) -> tuple[Seconds, Seconds, Seconds]:
        """The spans in UTC, cut to this time, and the place in `spans` of each."""
        edges = np.array(spans, np.int64).reshape(-1, 2)
        start, end, at = recurring(edges, WEEK_S, begin, finish, named_zone(self.timezone))
        kept = (end > begin) & (start < finish)
        return start[kept].clip(begin), end[kept].clip(None, finish), at[kept]

    def energy(self, begin: int, finish: int) -> tuple[Seconds, Seconds, NDArray[np.float64]]:
        """Starts, ends and prices of the first tier. Hours with no price are gaps."""
        parts = []
        for month in self.months(begin, finish):
            priced = sorted(
                (span, charge.tiers[0].price)
                for charge in self.charges
                if charge.kind == "energy" and month.number in charge.months
                for span in charge.spans
            )
            spans = tuple(span for span, _ in priced)
            start, end, at = self.hours(spans, max(begin, month.start), min(finish, month.end))
            parts.append((start, end, np.array([price for _, price in priced])[at]))
        start, end, prices = map(np.concatenate, zip(*parts, strict=True))
        return start, end, prices

    @property
    def cycle_days(self) -> int:
        """After how many days the prices of energy come again."""
        energy = [charge for charge in self.charges if charge.kind == "energy"]
        if any(charge.months != ALL_YEAR for charge in energy):
            return 365
        return 7 if any(len(_by_hours(charge.spans)) > 1 for charge in energy) else 1

    def describe(self) -> list[str]:
        charges = self._beyond_prices()
        lines = [charge.describe(self.currency) for charge in charges[:_DESCRIBED]]
        if charges[_DESCRIBED:]:
            lines.append(f"There are {len(charges) - _DESCRIBED} more charges.")
        if any(charge.kind == "demand" for charge in charges):
            lines.append(f"Demand is the highest mean over {self.window_s // 60} minutes.")
        return [*lines, *self.caveats]

    def _beyond_prices(self) -> list[Charge]:
        return [c for c in self.charges if c.kind != "energy" or len(c.tiers) > 1]


def recurring(
    edges: Seconds, cycle_s: int, begin: int, finish: int, zone: tzinfo
) -> tuple[Seconds, Seconds, Seconds]:
    """Spans of a day or a week in UTC, for this time and a little more, and the row of each."""
    first, last = ((time - NOMINAL_DAY) // cycle_s for time in (begin, finish))
    cycles = NOMINAL_DAY + np.arange(first - 2, last + 3)[:, None] * cycle_s
    utc = to_utc((cycles + edges.ravel()).ravel(), zone)[0]
    # An edge in the skipped hour must not pass the edges that follow it.
    utc = np.minimum.accumulate(utc[::-1])[::-1]
    kept = utc[1::2] > utc[::2]
    return utc[::2][kept], utc[1::2][kept], np.tile(np.arange(len(edges)), len(cycles))[kept]


def joined(spans: Iterable[tuple[int, int]]) -> Spans:
    whole: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if whole and start <= whole[-1][1]:
            whole[-1] = whole[-1][0], max(end, whole[-1][1])
        else:
            whole.append((start, end))
    return tuple(whole)


def gathered(monthly: Iterable[Sequence[Charge]]) -> tuple[Charge, ...]:
    """The charges of January to December, each stated once with all its months."""
    months: dict[tuple[Charge, int], list[int]] = {}
    for number, charges in enumerate(monthly, 1):
        for at, charge in enumerate(charges):  # Two equal charges of one month stay two.
            months.setdefault((charge, charges[:at].count(charge)), []).append(number)
    return tuple(replace(charge, months=tuple(found)) for (charge, _), found in months.items())


def _limit_text(tier: Tier, unit: str) -> str:
    limits = {unit: tier.up_to, "kWh/kW": tier.up_to_per_kW}
    text = " and ".join(f"{limit:,.10g} {per}" for per, limit in limits.items() if limit < math.inf)
    return f" up to {text}" + " a day" * tier.is_daily


def _by_hours(spans: Spans) -> dict[Spans, list[int]]:
    """The days of the week that share each set of hours."""
    days: dict[Spans, list[int]] = {}
    for day in range(7):
        moved = ((max(a - day * DAY_S, 0), min(b - day * DAY_S, DAY_S)) for a, b in spans)
        days.setdefault(tuple((a, b) for a, b in moved if b > a), []).append(day)
    return days


def _hours_text(spans: Spans) -> str:
    def clock(seconds: int) -> str:
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}"

    parts = (
        (_ranges(days, _DAY_NAMES, 0) + " ") * (len(days) < 7)
        + " and ".join(f"{clock(start)}-{clock(end)}" for start, end in hours)
        for hours, days in _by_hours(spans).items()
        if hours
    )
    return "" if spans == ALWAYS else "; ".join(parts)


def _ranges(numbers: Sequence[int], names: Sequence[str], first: int) -> str:
    def runs() -> Iterator[str]:
        for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
            named = [names[number - first] for _, number in run]
            yield "-".join(dict.fromkeys([named[0], named[-1]]))

    return " and ".join(runs())
