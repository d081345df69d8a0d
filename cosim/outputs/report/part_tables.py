"""The tables of one run with a row for each group, case and compressor."""

from collections.abc import Mapping, Sequence
from typing import Any

from cosim.outputs.report.score_table import (
    AIR_EXCESS_ALLOWED_K,
    TIME_OVER_ALLOWED,
    Cell,
    Kpis,
    Row,
    Table,
    ceiling_text,
)
from optimizers import Limits

ROWS_SHOWN = 50
_COLUMNS = {
    "min_food_degC": ("Coldest food, °C", ".2f"),
    "mean_food_degC": ("Mean food, °C", ".2f"),
    "max_food_degC": ("Warmest food, °C", ".2f"),
    "food_excess_Kh": ("Food outside, Kh", ".3f"),
    "max_air_degC": ("Warmest air, °C", ".2f"),
    "mean_air_excess_K": ("Air excess, K", ".3f"),
    "defrost_fraction": ("Defrost", ".0%"),
    "open_fraction": ("Valve open", ".0%"),
    "openings_per_h": ("Openings an hour", ".1f"),
    "on_fraction": ("Running", ".0%"),
    "starts_per_h": ("Starts an hour", ".1f"),
    "shortest_run_s": ("Shortest run, s", ".0f"),
    "compressor_kWh": ("Compressors, kWh", ".1f"),
    "mean_suction_bar": ("Mean suction, bar", ".2f"),
    "max_suction_bar": ("Highest suction, bar", ".2f"),
    "suction_excess_fraction": ("Above its limit", ".1%"),
    "mean_condensing_degC": ("Mean condensing, °C", ".1f"),
    "max_discharge_bar": ("Highest discharge, bar", ".1f"),
    "outside_envelope_s": ("Curves held, s", ".0f"),
}
_ALLOWED = {"food_excess_Kh": 0.0, "mean_air_excess_K": AIR_EXCESS_ALLOWED_K}
_MARKED = _ALLOWED | {"suction_excess_fraction": TIME_OVER_ALLOWED}


def group_table(kpis: Kpis) -> Table | None:
    if not (groups := kpis.get("by_group")):
        return None
    ceilings = [ceiling_text(group["suction_limits_bar"]) for group in groups]
    return _table("group", groups, ceilings, ["suction_excess_fraction"])


def case_table(kpis: Kpis, limits: Limits) -> Table:
    """Of a large store, the cases that fared worst."""
    cases = kpis["by_case"]
    bands = limits.by_case(len(cases))
    ranges = [
        f"{low:g} to {high:g}"
        for low, high in zip(bands.food_min_degC, bands.food_max_degC, strict=True)
    ]
    return _table("case", cases, ranges, list(_ALLOWED))


def compressor_table(kpis: Kpis) -> Table:
    """Of a large rack, those that started most."""
    rack = kpis["by_compressor"]
    return _table("compressor", rack, [""] * len(rack), ["starts_per_h"])


def _table(
    part: str, scores: Sequence[Mapping[str, Any]], limits: list[str], worst_by: list[str]
) -> Table:
    def cell(key: str, value: float | None) -> Cell:
        if value is None:
            return Cell("–")
        return Cell(format(value, _COLUMNS[key][1]), value > _MARKED.get(key, value))

    def label(each: Mapping[str, Any]) -> str:
        number, name = each[part], each.get("name")
        return str(number) if name in (None, f"{part} {number}") else f"{number}: {name[:40]}"

    keys = [key for key in _COLUMNS if key in scores[0]]
    worst = sorted(scores, key=lambda each: [-(each.get(key) or 0) for key in worst_by])[
        :ROWS_SHOWN
    ]
    rows = [
        Row(label(each), limits[each[part] - 1], [cell(key, each[key]) for key in keys])
        for each in sorted(worst, key=lambda each: each[part])
    ]
    return Table([_COLUMNS[key][0] for key in keys], rows)
