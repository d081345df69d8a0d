"""A sweep's results as one table, with a row for each run and the limits beside the power."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from textwrap import fill

import numpy as np

from cosim.files.safe_csv import csv_text
from cosim.loop.catalogue import label
from cosim.outputs.report.score_table import (
    AIR_EXCESS_ALLOWED_K,
    BASELINE,
    TIME_OVER_ALLOWED,
    Cell,
    broken_limits,
    caveat,
    saved,
)
from cosim.sweep.grid import CONTROLLER, SEED, Axis, Point
from cosim.workers.pool import Kpis, failed
from optimizers import Limits

ROWS_SHOWN = 500
# What people see of each run: the key in kpis.json, its heading and its format.
HEADLINES = {
    "mean_power_kW": ("Power, kW", ".2f"),
    "cost": ("Cost", ".2f"),
    "energy_saved_fraction": ("Energy saved", "z.1%"),
    "cost_saved_fraction": ("Cost saved", "z.1%"),
    "mean_air_excess_K": ("Air excess, K", ".3f"),
    "max_food_degC": ("Warmest food, °C", ".2f"),
    "max_food_above_K": ("Food above, K", ".2f"),
    "max_suction_bar": ("Highest bar", ".2f"),
    "suction_excess_fraction": ("Time above", ".1%"),
    "compressor_switches": ("Switches", "d"),
}
_SAVINGS = {"energy_saved_fraction": "energy_kWh", "cost_saved_fraction": "cost"}
_FOOD_ABOVE = "max_food_above_K"
_NOT_RUN = failed("It has not been run yet.")
_NOT_SCORES = {"format_version", "complete", "error", "controller"}


@dataclass(frozen=True)
class Sweep:
    folder: Path
    axes: Sequence[Axis]
    grid: Sequence[Point]
    results: dict[int, Kpis]
    """By run number, from 1."""

    @property
    def failures(self) -> dict[int, str]:
        return {n: kpis["error"] for n, kpis in sorted(self.results.items()) if kpis["error"]}

    @property
    def headlines(self) -> list[str]:
        scores = [kpis for _, _, kpis in self.runs()]
        # The warmest food of a store with chilled and frozen cases says nothing of the frozen.
        is_grouped = any("by_group" in kpis for kpis in scores)
        keys = (k for k in HEADLINES if k != ("max_food_degC" if is_grouped else _FOOD_ABOVE))
        return [key for key in keys if any(kpis.get(key) is not None for kpis in scores)]

    @property
    def caveats(self) -> list[str]:
        texts = (caveat(_name(point), kpis) for _, point, kpis in self.runs())
        return list(dict.fromkeys(filter(None, texts)))

    def runs(self) -> Iterator[tuple[int, Point, Kpis]]:
        """Each with its savings against the baseline under the same settings, if that is swept."""
        runs = [(n, p, self.results.get(n, _NOT_RUN)) for n, p in enumerate(self.grid, 1)]
        bases = {_rest(p): kpis for _, p, kpis in runs if p.settings.get(CONTROLLER) == BASELINE}
        for number, point, kpis in runs:
            base = bases.get(_rest(point))
            savings = {name: saved(kpis, base, key) for name, key in _SAVINGS.items() if base}
            yield number, point, {**kpis, **savings}


def _name(point: Point) -> str:
    return point.settings.get(CONTROLLER) or label(point.parcel.scenario.controller.name)


def _rest(point: Point) -> tuple[str, ...]:
    return tuple(text for key, text in point.settings.items() if key != CONTROLLER)


def upper_limits(limits: Limits) -> dict[str, float]:
    return {
        "mean_air_excess_K": AIR_EXCESS_ALLOWED_K,
        "max_food_degC": float(np.max(limits.food_max_degC)),
        _FOOD_ABOVE: 0.0,
        "suction_excess_fraction": TIME_OVER_ALLOWED,
    }


def as_csv(sweep: Sweep) -> str:
    keys = [axis.key for axis in sweep.axes if axis.key not in (CONTROLLER, SEED)]
    found = (
        key
        for _, _, kpis in sweep.runs()
        for key, value in kpis.items()
        if key not in _NOT_SCORES and not isinstance(value, list | dict)
    )
    leading = (key for key in HEADLINES if key not in (*_SAVINGS, _FOOD_ABOVE))
    scores = list(dict.fromkeys([*leading, *found]))
    # A key such as duration_s is also the name of a score.
    scores = [key for key in scores if key not in keys]
    rows: list[list[object]] = [
        ["run", *keys, "controller", "seed", "complete", "outside_limits", *scores, "error"]
    ]
    for number, point, kpis in sweep.runs():
        scenario, name = point.parcel.scenario, _name(point)
        rows.append(
            [
                number,
                *(point.settings[key] for key in keys),
                *(name, scenario.seed, kpis["complete"], "; ".join(_broken(point, kpis))),
                *map(kpis.get, scores),
                kpis["error"],
            ]
        )
    return csv_text(rows)


def shown(sweep: Sweep) -> list[list[Cell]]:
    """The headings, and the first rows."""
    headlines = sweep.headlines
    headings = [*(axis.key for axis in sweep.axes), *(HEADLINES[key][0] for key in headlines)]
    rows = [list(map(Cell, ["Run", *headings, "Limits"]))]
    for number, point, kpis in list(sweep.runs())[:ROWS_SHOWN]:
        highest = upper_limits(point.parcel.scenario.store_limits)
        cells = list(map(Cell, [str(number), *point.settings.values()]))
        for key in headlines:
            if (value := kpis.get(key)) is None:
                cells.append(Cell("–"))
            else:
                cells.append(
                    Cell(format(value, HEADLINES[key][1]), value > highest.get(key, value))
                )
        verdict = "failed" if kpis["error"] else "broken" if _broken(point, kpis) else "held"
        rows.append([*cells, Cell(verdict, verdict != "held")])
    return rows


def as_text(sweep: Sweep) -> str:
    rows = [[cell.text + ("!" if cell.outside else " ") for cell in row] for row in shown(sweep)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [" ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
    if _SAVINGS.keys() & sweep.headlines:
        lines.append(f"Savings are against {BASELINE}, under the same settings.")
    if len(sweep.grid) > ROWS_SHOWN:
        lines.append(f"The other {len(sweep.grid) - ROWS_SHOWN:,} runs are in sweep.csv.")
    return "\n".join([*lines, *(fill(t, 100, subsequent_indent="  ") for t in sweep.caveats)])


def _broken(point: Point, kpis: Kpis) -> list[str]:
    """Each limit that the run broke, as its own report would mark it."""
    rows = broken_limits(kpis, point.parcel.scenario.store_limits)
    return [f"{row.label} {row.limit}" for row in rows]
