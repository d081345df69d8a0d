"""From the scores of runs to the bills of months, the savings, and the year's totals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from cosim.outputs.report.score_table import saved
from cosim.prices.tariffs.billing import Usage
from cosim.workers.pool import Kpis
from cosim.year.itinerary import Stretch

Account = dict[str, float | None]
"""The figures of a month or a year. None stands for one that a run lacks."""

SAVINGS = {
    "saved_by_less_energy": "less energy",
    "saved_by_shifted_energy": "shifted energy",
    "saved_by_lower_peaks": "lower peaks",
}
RACKS = "compressor_and_condenser_kWh"
"""What control can change. It hardly moves the cases' fans, lights and heaters."""
NO_GAIN = 0.001
"""A saving below this share of the bill is too small to take a share of."""
_AVERAGED = ("mean_air_excess_K", "suction_excess_fraction")
_SUMMED = ("compressor_kWh", "condenser_kWh", "case_kWh", "settled_energy_kWh", "food_excess_Kh")
_HIGHEST = ("max_food_above_K", "max_food_below_K", "max_starts_per_h", "max_openings_per_h")
_COUNTED = {
    "compressor_starts": ("by_compressor", "starts_per_h"),
    "valve_openings": ("by_case", "openings_per_h"),
}


def month_account(stretch: Stretch, runs: Sequence[Kpis], base: Sequence[Kpis] | None) -> Account:
    """`runs` has the scores of each part of the month, and `base` those of the baseline."""
    weights = [part.weight for part in stretch.parts]
    usage = _usage(stretch, runs)
    bill = usage.bill(stretch.charges, stretch.month)
    account: Account = {"bill": sum(bill), **bill._asdict()}
    if base:
        before = _usage(stretch, base)
        was = before.bill(stretch.charges, stretch.month)
        # The baseline's own pattern over the hours, at this controller's kWh.
        scaled = _scaled(before, usage.energy_kWh / (before.energy_kWh or 1), stretch)
        between = scaled.bill(stretch.charges, stretch.month).energy_cost
        parts = was.energy_cost - between, between - bill.energy_cost
        split = dict(zip(SAVINGS, [*parts, was.demand_cost - bill.demand_cost], strict=True))
        account |= {"saved": sum(split.values()), **split}
    account |= {"energy_kWh": usage.energy_kWh, "peak_demand_kW": usage.peak_demand_kW}
    for key in _SUMMED:
        account[key] = _of_all(lambda v: float(np.dot(v, weights)), [run.get(key) for run in runs])
    account[RACKS] = _of_all(sum, [account["compressor_kWh"], account["condenser_kWh"]])
    hours = [part.weight * (part.stop_s - part.start_s) / 3600 for part in stretch.parts]
    account["hours"] = sum(hours)
    account |= {key: _mean([run.get(key) for run in runs], hours) for key in _AVERAGED}
    for key, (parts_key, rate) in _COUNTED.items():
        counts = [_count(run, parts_key, rate) for run in runs]
        account[key] = _of_all(lambda v: float(np.dot(v, weights)), counts)
    account |= {key: _of_all(max, [run.get(key) for run in runs]) for key in _HIGHEST}
    return account | {"alarm_count": sum(run.get("alarm_count", 0) for run in runs)}


def total(months: Sequence[Account]) -> Account:
    """Empty if a month is missing, since part of a year would be read as all of it."""
    keys = months[0] if all(months) else {}
    highest = (*_HIGHEST, "peak_demand_kW")
    year = {k: _of_all(max if k in highest else sum, [m.get(k) for m in months]) for k in keys}
    hours = [month.get("hours") or 0.0 for month in months]
    return year | {k: _mean([m[k] for m in months], hours) for k in _AVERAGED if k in keys}


def with_shares(own: Account, base: Account, ideal: Account | None) -> Account:
    """With its savings as shares of the baseline's figures, and of what `ideal` gains."""
    if not (own and base):
        return own
    shares: Account = {}
    for key, name in (
        ("bill", "bill"),
        ("energy_kWh", "energy"),
        (RACKS, "compressor_and_condenser"),
        ("settled_energy_kWh", "settled_energy"),
    ):
        shares[f"{name}_saved_fraction"] = saved(own, base, key)
    if ideal is not None:
        gain, ours = saved(ideal, base, "bill") or 0.0, shares["bill_saved_fraction"] or 0.0
        shares["share_of_ideal_gain"] = ours / gain if gain > NO_GAIN else None
    return own | shares


def _mean(values: list[Any], hours: list[float]) -> float | None:
    return _of_all(lambda known: float(np.average(known, weights=hours)), values)


def _of_all(combine: Callable[[list[float]], float], values: list[Any]) -> float | None:
    return None if None in values else combine(values)


def _count(run: Mapping[str, Any], parts: str, rate: str) -> float | None:
    if parts not in run or run.get("modulates"):
        return None
    return float(sum(part[rate] for part in run[parts]) * run["duration_s"] / 3600)


def _usage(stretch: Stretch, runs: Sequence[Kpis]) -> Usage:
    """Energy adds up by the weights, and a peak is the highest that any part had."""
    whole = Usage([0.0] * len(stretch.charges))
    for part, run in zip(stretch.parts, runs, strict=True):
        (metered,) = run["by_month"]
        own = Usage(**{field.name: metered[field.name] for field in fields(Usage)})
        own = _scaled(own, part.weight, stretch)
        whole.seconds += part.weight * own.seconds
        whole.energy_kWh += own.energy_kWh
        whole.first_tier_cost += own.first_tier_cost + part.price_gap_per_kWh * own.energy_kWh
        whole.peak_demand_kW = max(whole.peak_demand_kW, own.peak_demand_kW)
        each = zip(stretch.charges, whole.readings, own.readings, strict=True)
        whole.readings = [a + b if c.kind == "energy" else max(a, b) for c, a, b in each]
    return whole


def _scaled(usage: Usage, factor: float, stretch: Stretch) -> Usage:
    """With so much more energy in every hour, and the same peaks."""
    each = zip(stretch.charges, usage.readings, strict=True)
    return replace(
        usage,
        readings=[reading * (factor if c.kind == "energy" else 1) for c, reading in each],
        energy_kWh=factor * usage.energy_kWh,
        first_tier_cost=factor * usage.first_tier_cost,
    )
