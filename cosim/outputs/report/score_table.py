"""The table of scores, with the limits beside the power. One column for each controller."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from optimizers import Limits
from optimizers.boundary.arrays import NumberOrEach

Kpis = Mapping[str, Any]

BASELINE = "conventional"

# Air and pressure cross their limits briefly under any ON/OFF control. These much count as held.
AIR_EXCESS_ALLOWED_K = 0.05
TIME_OVER_ALLOWED = 0.01
_MARKED = "! outside the limit: weigh that controller's power against this."


class Cell(NamedTuple):
    text: str
    outside: bool = False


class Row(NamedTuple):
    label: str
    limit: str
    cells: list[Cell]


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: list[Row]


def shared(limit: NumberOrEach) -> float | None:
    """The limit of all cases, or None where they differ."""
    return None if np.ptp(limit) else float(np.max(limit))


def ceiling_text(limits_bar: Iterable[float]) -> str:
    return "/".join(f"{round(bar, 3):g}" for bar in list(dict.fromkeys(limits_bar))[:3])


def worst_first(cases: Sequence[Kpis], limits: Limits) -> list[Kpis]:
    """By food outside its limits, then by air excess, and then by how near the limit it came."""
    bands = limits.by_case(max(case["case"] for case in cases))

    def badness(case: Kpis) -> tuple[float, ...]:
        part = "food" if "max_food_degC" in case else "air"
        near_K = case[f"max_{part}_degC"] - getattr(bands, f"{part}_max_degC")[case["case"] - 1]
        return case.get("food_excess_Kh", 0.0), round(case["mean_air_excess_K"], 3), near_K

    return sorted(cases, key=badness, reverse=True)


def baseline(runs: Mapping[str, Kpis]) -> str:
    """The run that savings are against: present-day practice, or else the first real one."""
    if BASELINE in runs and runs[BASELINE].get("complete"):
        return BASELINE
    return min(runs, key=lambda name: is_best_case(runs[name]))


def is_best_case(kpis: Kpis) -> bool:
    """Whether the controller was told the future. Such a run is shown, but never ranked."""
    return bool(kpis.get("foresees"))


def caveat(name: str, kpis: Kpis) -> str | None:
    """What must be said wherever a controller that foresees or modulates is shown."""
    sentences = []
    if is_best_case(kpis):
        gifts = "perfect foresight" + " and no switching" * bool(kpis.get("modulates"))
        sentences.append(
            f"{name} is a best case with {gifts}, not a proven bound and not a controller that "
            "one can buy."
        )
    if kpis.get("modulates"):
        sentences.append(
            f"{'It' if sentences else name} runs valves and compressors at any fraction, so it "
            "has no switches, starts or openings to count (–)."
        )
    return " ".join(sentences) or None


def saved(kpis: Kpis, base: Kpis, key: str) -> float | None:
    """As a share of the baseline's. Only complete runs can be compared."""
    ours, theirs = (run.get(key) if run.get("complete", True) else None for run in (kpis, base))
    return (theirs - ours) / abs(theirs) if theirs and ours is not None else None


def broken_limits(kpis: Kpis, limits: Limits) -> list[Row]:
    rows = score_table({"": kpis}, limits).rows
    return [row for row in rows if row.limit and row.cells[0].outside]


def score_table(runs: Mapping[str, Kpis], limits: Limits) -> Table:
    scores, base = list(runs.values()), baseline(runs)
    rows: list[Row] = []

    def add(
        label: str,
        key: str,
        form: str,
        limit: str = "",
        holds: Callable[[float], bool] = bool,
        of: Sequence[Kpis] = (),
        always: bool = False,
    ) -> None:
        values = [kpis.get(key) for kpis in of or scores]
        cells = [
            Cell("–") if v is None else Cell(format(v, form), bool(limit) and not holds(v))
            for v in values
        ]
        if always or any(value is not None for value in values):
            rows.append(Row(label, limit, cells))

    def add_if_any(label: str, key: str, form: str) -> None:
        if any(kpis.get(key) for kpis in scores):
            add(label, key, form)

    def saving(key: str, label: str = f"saved against {base}") -> None:
        shares = {name: saved(kpis, runs[base], key) for name, kpis in runs.items()}
        if shares[base] is not None and len(runs) > 1:
            texts = {name: "–" if v is None else f"{v:z.1%}" for name, v in shares.items()}
            rows.append(Row(f"  {label}", "", list(map(Cell, (texts | {base: ""}).values()))))

    def rarely(share: float) -> bool:
        return share <= TIME_OVER_ALLOWED

    if not all(kpis.get("complete", True) for kpis in scores):
        cells = [Cell("yes") if kpis["complete"] else Cell("no", True) for kpis in scores]
        rows.append(Row("Ran to the end", "", cells))
    add("Mean power, kW", "mean_power_kW", ".2f")
    add("Energy, kWh", "energy_kWh", ".1f")
    add("  compressors", "compressor_kWh", ".1f")
    add("  condenser fans", "condenser_kWh", ".1f")
    add("  cases' fans, lights, heaters", "case_kWh", ".1f")
    saving("energy_kWh")
    saving("settled_energy_kWh", "with stored cold counted")
    add(f"Cost, {scores[0].get('currency') or ''}".rstrip(", "), "cost", ".2f")
    if any(kpis.get("demand_cost") for kpis in scores):
        add("  for energy", "energy_cost", ".2f")
        add("  for demand", "demand_cost", ".2f")
    saving("cost")
    add_if_any("Fixed charges, on top", "fixed_cost", ".2f")
    if any(kpis.get("demand_cost") for kpis in scores):
        add("Peak demand, kW", "peak_demand_kW", ".1f")
    add("Cooling, kWh", "cooling_kWh", ".1f")
    add("Cold gained by the end, kWh", "cold_gained_kWh", "z.2f")
    if min(limits.power_cap_kW.values) < float("inf"):
        add("Time above the power cap", "power_excess_fraction", ".1%", "≤ 1%", rarely)
    if (warmest := shared(limits.food_max_degC)) is None:
        add("Warmest food, °C", "max_food_degC", ".2f")
        add("Food above its own limit, K", "max_food_above_K", ".2f", "≤ 0", lambda v: v <= 0)
    else:
        add("Warmest food, °C", "max_food_degC", ".2f", f"≤ {warmest:g}", lambda v: v <= warmest)
    add("Mean food, °C", "mean_food_degC", ".2f")
    if (coldest := shared(limits.food_min_degC)) is None:
        add("Coldest food, °C", "min_food_degC", ".2f")
        add("Food below its own limit, K", "max_food_below_K", ".2f", "≤ 0", lambda v: v <= 0)
    else:
        add("Coldest food, °C", "min_food_degC", ".2f", f"≥ {coldest:g}", lambda v: v >= coldest)
    add("Food outside its limits, Kh", "food_excess_Kh", ".3f")
    air_degC = shared(limits.air_max_degC)
    add("Warmest air, °C", "max_air_degC", ".2f")
    add(
        f"Mean air above {'its limit' if air_degC is None else f'{air_degC:g} °C'}, K",
        "mean_air_excess_K",
        ".3f",
        f"≤ {AIR_EXCESS_ALLOWED_K}",
        lambda v: v <= AIR_EXCESS_ALLOWED_K,
    )
    by_group: list[list[Kpis]] = [kpis.get("by_group", []) for kpis in scores]
    groups = max(by_group, key=len)
    for at, group in enumerate(groups if len(groups) > 1 else ()):
        own = [each[at] if each else {} for each in by_group]
        label = f"{group['name'][:30]} above {ceiling_text(group['suction_limits_bar'])} bar"
        add(f"Time of {label}", "suction_excess_fraction", ".1%", "≤ 1%", rarely, own)
    if len(groups) < 2:
        add("Highest pressure, bar", "max_suction_bar", ".2f")
        ceilings = ceiling_text(limits.suction_max_bar.values)
        add(f"Time above {ceilings} bar", "suction_excess_fraction", ".1%", "≤ 1%", rarely)
    modulates = any(kpis.get("modulates") for kpis in scores)
    add("Compressor switches", "compressor_switches", "d", always=modulates)
    add("  most starts an hour", "max_starts_per_h", ".1f")
    add("  shortest run, s", "shortest_run_s", ".0f")
    add("Most compressors on", "max_compressors_on", "d")
    add("Valve switches", "valve_switches", "d", always=modulates)
    add("  most openings an hour", "max_openings_per_h", ".1f")
    add_if_any("Alarms", "alarm_count", "d")
    add_if_any("Infeasible steps", "infeasible_steps", "d")
    add_if_any("Fallback steps", "fallback_steps", "d")
    add("Proven bound, least", "min_bound", ".3f")
    add("Audited ratio, least", "min_true_ratio", ".3f")
    add("Audited ratio, mean", "mean_true_ratio", ".3f")
    add("Audited extra valves, mean", "mean_extra_valves", ".3f")
    add("Median decision, ms", "median_decision_ms", ".2f")
    for period in scores[0].get("periods", {}):
        for name, key in (
            ("con", "gamma_con"),
            ("switch", "gamma_switch"),
            ("pow, kW", "gamma_pow_kW"),
        ):
            values = [kpis.get("periods", {}).get(period, {}).get(key) for kpis in scores]
            cells = [Cell("–" if value is None else f"{value:.4g}") for value in values]
            rows.append(Row(f"{period}: γ_{name}", "", cells))
    return Table(list(runs), rows)


def as_text(table: Table, marked: str = _MARKED) -> str:
    """Plain aligned text, which no terminal's width wraps or cuts short."""
    lines = [["", "limit ", *(f"{name} " for name in table.columns)]]
    for label, limit, cells in table.rows:
        lines.append([label, f"{limit} ", *(c.text + ("!" if c.outside else " ") for c in cells)])
    if not any(row.limit for row in table.rows):
        lines = [[label, *cells] for label, _, *cells in lines]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    text = [
        "  ".join([line[0].ljust(first), *map(str.rjust, line[1:], widths)]).rstrip()
        for line in lines
    ]
    if any(cell.outside for row in table.rows for cell in row.cells):
        text.append(marked)
    return "\n".join(text)
