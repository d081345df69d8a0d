"""The table of scores, with the limits beside the power. One column for each controller."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from optimizers import Limits
from optimizers.boundary.arrays import NumberOrEach

Kpis = Mapping[str, Any]

# Air and pressure cross their limits briefly under any ON/OFF control. These much count as held.
AIR_EXCESS_ALLOWED_K = 0.05
TIME_OVER_ALLOWED = 0.01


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


def score_table(runs: Mapping[str, Kpis], limits: Limits) -> Table:
    """Savings are against the first run, and are shown for complete runs only."""
    scores = list(runs.values())
    rows: list[Row] = []

    def add(
        label: str, key: str, form: str, limit: str = "", holds: Callable[[float], bool] = bool
    ) -> None:
        values = [kpis.get(key) for kpis in scores]
        cells = [
            Cell("–") if v is None else Cell(format(v, form), bool(limit) and not holds(v))
            for v in values
        ]
        if any(value is not None for value in values):
            rows.append(Row(label, limit, cells))

    def add_if_any(label: str, key: str, form: str) -> None:
        if any(kpis.get(key) for kpis in scores):
            add(label, key, form)

    def saving(key: str) -> None:
        values = [kpis.get(key) if kpis.get("complete", True) else None for kpis in scores]
        if (base := values[0]) and len(values) > 1:
            texts = ["–" if v is None else f"{(base - v) / abs(base):.1%}" for v in values[1:]]
            rows.append(
                Row(f"  saved against {next(iter(runs))}", "", list(map(Cell, ["", *texts])))
            )

    def rarely(share: float) -> bool:
        return share <= TIME_OVER_ALLOWED

    if not all(kpis.get("complete", True) for kpis in scores):
        cells = [Cell("yes") if kpis["complete"] else Cell("no", True) for kpis in scores]
        rows.append(Row("Ran to the end", "", cells))
    add("Mean power, kW", "mean_power_kW", ".2f")
    add("Energy, kWh", "energy_kWh", ".1f")
    saving("energy_kWh")
    add(f"Cost, {scores[0].get('currency') or ''}".rstrip(", "), "cost", ".2f")
    saving("cost")
    if min(limits.power_cap_kW.values) < float("inf"):
        add("Time above the power cap", "power_excess_fraction", ".1%", "≤ 1%", rarely)
    if (warmest := shared(limits.food_max_degC)) is None:
        add("Warmest food, °C", "max_food_degC", ".2f")
        add("  above its case's limit, K", "max_food_above_K", ".2f", "≤ 0", lambda v: v <= 0)
    else:
        add("Warmest food, °C", "max_food_degC", ".2f", f"≤ {warmest:g}", lambda v: v <= warmest)
    add("Mean food, °C", "mean_food_degC", ".2f")
    if (coldest := shared(limits.food_min_degC)) is None:
        add("Coldest food, °C", "min_food_degC", ".2f")
        add("  below its case's limit, K", "max_food_below_K", ".2f", "≤ 0", lambda v: v <= 0)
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
    add("Highest pressure, bar", "max_suction_bar", ".2f")
    ceilings = "/".join(
        f"{bar:g}" for bar in list(dict.fromkeys(limits.suction_max_bar.values))[:3]
    )
    add(f"Time above {ceilings} bar", "suction_excess_fraction", ".1%", "≤ 1%", rarely)
    add("Compressor switches", "compressor_switches", "d")
    add("Most compressors on", "max_compressors_on", "d")
    add("Valve switches", "valve_switches", "d")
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


def as_text(table: Table) -> str:
    """Plain aligned text, which no terminal's width wraps or cuts short."""
    lines = [["", "limit ", *(f"{name} " for name in table.columns)]]
    for label, limit, cells in table.rows:
        lines.append([label, f"{limit} ", *(c.text + ("!" if c.outside else " ") for c in cells)])
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    text = [
        "  ".join([line[0].ljust(first), *map(str.rjust, line[1:], widths)]).rstrip()
        for line in lines
    ]
    if any(cell.outside for row in table.rows for cell in row.cells):
        text.append("! outside the limit: weigh that controller's power against this.")
    return "\n".join(text)
