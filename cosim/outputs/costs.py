"""What a run costs: its energy, its peaks, and its bill for each month."""

from typing import Any

from cosim.loop.job import Job
from cosim.outputs.steps import Steps


class Costs:
    def __init__(self, job: Job) -> None:
        self._meter, self._tariff = job.meter(), job.tariff
        self._is_itemised = bool(job.scenario.lead_in_s or (job.tariff and job.tariff.rates))

    def add(self, steps: Steps) -> None:
        self._meter.add(steps.time_s, steps.energy_kWh, steps.price_per_kWh)

    def result(self, first_tier_cost: float | None) -> dict[str, Any]:
        """Fixed charges are no part of `cost`, since no controller can change them."""
        months = [
            {"month": str(period.month), **usage.bill(period.charges, period.month)._asdict()}
            | vars(usage)
            for period, usage in self._meter.usages()
        ]
        scores: dict[str, Any] = dict.fromkeys(["cost", "energy_cost", "demand_cost"])
        scores["peak_demand_kW"] = max((month["peak_demand_kW"] for month in months), default=None)
        if self._tariff and first_tier_cost is not None:
            tiers = sum(month["energy_cost"] - month["first_tier_cost"] for month in months)
            energy, demand = first_tier_cost + tiers, sum(m["demand_cost"] for m in months)
            scores |= {"cost": energy + demand, "energy_cost": energy, "demand_cost": demand}
            if self._is_itemised:
                scores |= {"fixed_cost": sum(m["fixed_cost"] for m in months), "by_month": months}
        if self._tariff and self._tariff.caveats:
            scores["price_notes"] = list(self._tariff.caveats)
        return scores
