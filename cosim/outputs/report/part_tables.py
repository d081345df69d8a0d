"""The tables of one run with a row for each case, and for each compressor."""

from collections.abc import Mapping, Sequence
from typing import Any

from cosim.outputs.report.score_table import AIR_EXCESS_ALLOWED_K, Cell, Kpis, Row, Table
from optimizers import Limits

ROWS_SHOWN = 50
_COLUMNS = {
    "min_food_degC": ("Coldest food, °C", ".2f"),
    "mean_food_degC": ("Mean food, °C", ".2f"),
    "max_food_degC": ("Warmest food, °C", ".2f"),
    "food_excess_Kh": ("Food outside, Kh", ".3f"),
    "max_air_degC": ("Warmest air, °C", ".2f"),
    "mean_air_excess_K": ("Air excess, K", ".3f"),
    "open_fraction": ("Valve open", ".0%"),
    "openings_per_h": ("Openings an hour", ".1f"),
    "on_fraction": ("Running", ".0%"),
    "starts_per_h": ("Starts an hour", ".1f"),
    "shortest_run_s": ("Shortest run, s", ".0f"),
}
_ALLOWED = {"food_excess_Kh": 0.0, "mean_air_excess_K": AIR_EXCESS_ALLOWED_K}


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
        return Cell(format(value, _COLUMNS[key][1]), value > _ALLOWED.get(key, value))

    keys = [key for key in _COLUMNS if key in scores[0]]
    worst = sorted(scores, key=lambda each: [-each.get(key, 0) for key in worst_by])[:ROWS_SHOWN]
    rows = [
        Row(str(each[part]), limits[each[part] - 1], [cell(key, each[key]) for key in keys])
        for each in sorted(worst, key=lambda each: each[part])
    ]
    return Table([_COLUMNS[key][0] for key in keys], rows)
