"""A tariff on the clock of one run, the meter that is read for it, and the bill."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cosim.prices.tariffs.charges import Charge, Month, Rates
from optimizers import Schedule
from optimizers.boundary.arrays import Floats

AHEAD_S = 86400
"""A controller that plans is told the tariff and the weather for this long after the run."""


class Bill(NamedTuple):
    energy_cost: float
    demand_cost: float
    fixed_cost: float


@dataclass
class Usage:
    """What a meter has shown in one month."""

    readings: list[float]
    """For each charge of the month: the kWh of its hours, or their peak in kW."""
    seconds: float = 0.0
    energy_kWh: float = 0.0
    first_tier_cost: float = 0.0
    peak_demand_kW: float = 0.0

    def bill(self, charges: Sequence[Charge], month: Month) -> Bill:
        """Part of a month pays its share of a whole month that goes on in the same way.

        Tiers count the kWh of all hours, and the hours of each charge have their part of each.
        """
        share = self.seconds / (month.end - month.start)
        costs = {"energy": self.first_tier_cost, "demand": 0.0, "fixed": 0.0}
        for charge, reading in zip(charges, self.readings, strict=True):
            if charge.kind != "energy":
                amount = reading if charge.kind == "demand" else 1.0
                costs[charge.kind] += share * charge.cost(amount, month.days)
            elif self.energy_kWh > 0:
                month_kWh = self.energy_kWh / share
                mean = charge.cost(month_kWh, month.days, self.peak_demand_kW) / month_kWh
                costs["energy"] += reading * (mean - charge.tiers[0].price)
        return Bill(*costs.values())


class Period(NamedTuple):
    """The part of a month that a run has. A lead-in is a period of its own."""

    month: Month
    start_s: float
    stop_s: float
    ends_s: float
    """Of the month or the lead-in, which may be after the run."""
    charges: tuple[Charge, ...]
    applies: tuple[Schedule, ...]


class Meter:
    def __init__(self, rates: Rates, start_utc: int, duration_s: float, lead_in_s: float) -> None:
        self.window_s = rates.window_s
        parts = [(0.0, lead_in_s, lead_in_s)] * (lead_in_s > 0)
        self.periods = [
            _period(rates, month, start_utc, start_s, stop_s, ends_s)
            for start_s, stop_s, ends_s in [*parts, (lead_in_s, duration_s, math.inf)]
            for month in rates.months(start_utc + start_s, start_utc + stop_s)
        ]
        self._usages = [Usage([0.0] * len(period.charges)) for period in self.periods]
        self._has_window = [False] * len(self.periods)
        self._origin_s = self.periods[0].month.start - start_utc
        self._edges: Floats = np.empty((2, 0))
        """The time and the kWh at which the open window began."""

    def next_edge_s(self, time_s: float) -> float:
        return time_s + self.window_s - (time_s - self._origin_s) % self.window_s

    def add(self, time_s: Floats, energy_kWh: Floats, per_kWh: Floats | None = None) -> None:
        """Instants that follow on from the last call's, and the price between each two."""
        middle_s, mean_kW = self._close_windows(time_s, energy_kWh)
        for at, (period, usage) in enumerate(zip(self.periods, self._usages, strict=True)):
            if period.start_s >= time_s[-1] or period.stop_s < time_s[0] - self.window_s:
                continue
            own_s = time_s.clip(period.start_s, period.stop_s)
            used_kWh = np.diff(np.interp(own_s, time_s, energy_kWh))
            usage.seconds += float(own_s[-1] - own_s[0])
            usage.energy_kWh += float(used_kWh.sum())
            usage.first_tier_cost += 0.0 if per_kWh is None else float(per_kWh @ used_kWh)
            for place, charge in enumerate(period.charges):
                if charge.kind == "energy":
                    counts = period.applies[place].over((own_s[:-1] + own_s[1:]) / 2)
                    usage.readings[place] += float(counts @ used_kWh)
            if (own := (middle_s >= period.start_s) & (middle_s < period.stop_s)).any():
                self._has_window[at] = True
                _note_peaks(period, usage, middle_s[own], mean_kW[own])

    def so_far(self, at: int) -> Usage:
        """Of the period at this place, with only whole windows among its peaks."""
        return self._usages[at]

    def usages(self) -> list[tuple[Period, Usage]]:
        """Of each period that was metered. With no whole window, its mean stands for one."""
        found = []
        for period, usage, has in zip(self.periods, self._usages, self._has_window, strict=True):
            if usage.seconds and not has:
                usage = replace(usage, readings=list(usage.readings))
                middle_s = np.array([period.start_s + usage.seconds / 2])
                mean_kW = np.array([3600 * usage.energy_kWh / usage.seconds])
                _note_peaks(period, usage, middle_s, mean_kW)
            found += [(period, usage)] * (usage.seconds > 0)
        return found

    def _close_windows(self, time_s: Floats, energy_kWh: Floats) -> tuple[Floats, Floats]:
        """The middle and the mean power of each window that these instants complete."""
        last_s = self._edges[0, -1] if self._edges.size else time_s[0] - 1e-3
        edges_s = np.arange(self.next_edge_s(last_s), time_s[-1] + 1e-3, self.window_s).round()
        edges = np.hstack([self._edges, [edges_s, np.interp(edges_s, time_s, energy_kWh)]])
        self._edges = edges[:, -1:]
        return edges[0, 1:] - self.window_s / 2, np.diff(edges[1]) * 3600 / self.window_s


def _note_peaks(period: Period, usage: Usage, middle_s: Floats, mean_kW: Floats) -> None:
    usage.peak_demand_kW = max(usage.peak_demand_kW, float(mean_kW.max()))
    for place, charge in enumerate(period.charges):
        if charge.kind == "demand":
            counted_kW = mean_kW * period.applies[place].over(middle_s)
            usage.readings[place] = max(usage.readings[place], float(counted_kW.max()))


def _period(
    rates: Rates, month: Month, start_utc: int, start_s: float, stop_s: float, ends_s: float
) -> Period:
    start_s, stop_s = max(start_s, month.start - start_utc), min(stop_s, month.end - start_utc)
    begin, finish = start_utc + int(start_s), start_utc + math.ceil(stop_s) + AHEAD_S
    charges, applies = rates.of_month(month), []
    for charge in charges:
        starts, ends, _ = rates.hours(charge.spans, begin, finish)
        steps = {0: 0.0} | dict.fromkeys((ends - start_utc).tolist(), 0.0)
        steps |= dict.fromkeys((starts - start_utc).tolist(), 1.0)
        times_s = sorted(steps)
        applies.append(Schedule(tuple(map(float, times_s)), tuple(steps[t] for t in times_s)))
    ends_s = min(ends_s, month.end - start_utc)
    return Period(month, float(start_s), float(stop_s), float(ends_s), charges, tuple(applies))
