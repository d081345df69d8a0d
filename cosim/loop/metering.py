"""A tariff as a controller sees it: the marginal prices, and the peaks that the meter shows."""

import numpy as np

from cosim.prices.tariffs.billing import Meter, Period, Usage
from optimizers import DemandCharge, Schedule


class MeterDisplay:
    """It is brought up to date at the first reading after the end of each window."""

    def __init__(self, meter: Meter, first_tier: Schedule) -> None:
        self._meter, self._first_tier = meter, first_tier
        self.per_kWh = first_tier
        """With tiers, those of the tier in which the month would end at its mean power so far."""
        self.demand_charges: tuple[DemandCharge, ...] = ()
        self._times_s, self._energy_kWh = list[float](), list[float]()
        self._due_s, self._at = 0.0, 0
        self._tiers: object = None

    def read(self, time_s: float, power_kW: float, energy_kWh: float | None) -> None:
        """Where the plant meters no energy, the power stands for the time since the last call."""
        times_s, used_kWh, periods = self._times_s, self._energy_kWh, self._meter.periods
        if energy_kWh is None:
            energy_kWh = used_kWh[-1] + power_kW * (time_s - times_s[-1]) / 3600 if times_s else 0.0
        times_s.append(time_s)
        used_kWh.append(energy_kWh)
        if time_s < self._due_s:
            return
        if len(times_s) > 1:
            self._meter.add(np.array(times_s), np.array(used_kWh))
        del times_s[:-1], used_kWh[:-1]
        while time_s >= periods[self._at].stop_s and self._at + 1 < len(periods):
            self._at += 1
        period, usage = periods[self._at], self._meter.so_far(self._at)
        self._due_s = min(self._meter.next_edge_s(time_s), period.stop_s)
        self._show_demand(period, usage)
        self._show_energy(period, usage)

    def _show_demand(self, period: Period, usage: Usage) -> None:
        month, window_s = period.month, float(self._meter.window_s)
        share = (period.stop_s - period.start_s) / (month.end - month.start)
        self.demand_charges = tuple(
            DemandCharge(share * c.marginal(kW, month.days), applies, window_s, kW, period.ends_s)
            for c, applies, kW in zip(period.charges, period.applies, usage.readings, strict=True)
            if c.kind == "demand"
        )

    def _show_energy(self, period: Period, usage: Usage) -> None:
        month = period.month
        month_kWh = usage.energy_kWh * (month.end - month.start) / max(usage.seconds, 1)
        extras = {
            at: charge.marginal(month_kWh, month.days, usage.peak_demand_kW) - charge.tiers[0].price
            for at, charge in enumerate(period.charges)
            if charge.kind == "energy"
        }
        if (tiers := (self._at, extras)) != self._tiers:
            self._tiers, self.per_kWh = tiers, self._first_tier
            if any(extras.values()):
                times_s, prices = map(np.array, (self.per_kWh.times_s, self.per_kWh.values))
                prices += sum(e * period.applies[at].over(times_s) for at, e in extras.items())
                self.per_kWh = Schedule(self.per_kWh.times_s, tuple(prices.tolist()))
