"""The report of a year: the verdict, the totals, and each month drawn and listed."""

from importlib.metadata import version
from itertools import cycle

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from cosim.outputs.report.page import data_url, fill
from cosim.outputs.report.plots import COLOURS, png, stacked
from cosim.prices.tariffs.charges import MONTH_NAMES
from cosim.year.accounts import SAVINGS, Account
from cosim.year.statement import Statement
from cosim.year.year_table import months_table, totals_table

_SHADES = (1.0, 0.55, 0.25)


def render(year: Statement) -> str:
    tariff = year.itinerary.conditions.tariff
    is_drawn = any(any(months) for months in year.months.values())
    return fill(
        "year.html",
        year=year,
        totals=totals_table(year),
        months={name: months_table(year, name) for name in year.months},
        picture=data_url(_picture(year)) if is_drawn else None,
        legend=list(zip(year.months, cycle(COLOURS))),
        charges=tariff.rates.describe() if tariff and tariff.rates else [],
        days=year.as_json()["days_run"],
        version=version("coldloop"),
    )


@rc_context({"text.parse_math": False})
def _picture(year: Statement) -> bytes:
    bill = {"energy_cost": "energy", "demand_cost": "demand"}
    if any(month.get("fixed_cost") for months in year.months.values() for month in months):
        bill["fixed_cost"] = "fixed"
    panels = {f"Bill, {year.currency}": bill}
    if len(year.months) > 1:
        words = ("less energy", "shifted energy", "lower peaks")
        panels[f"Saved, {year.currency}"] = dict(zip(SAVINGS, words, strict=True))
    panels |= {"Peak, kW": {"peak_demand_kW": ""}, "Food excess, Kh": {"food_excess_Kh": ""}}
    heights = [1.4 if len(parts) > 1 else 0.8 for parts in panels.values()]
    figure, axes = stacked(len(panels), heights=heights)
    places, width = np.arange(len(year.itinerary.stretches)), 0.8 / len(year.months)
    for (title, parts), panel in zip(panels.items(), axes, strict=True):
        for at, (months, colour) in enumerate(zip(year.months.values(), cycle(COLOURS))):
            _stack(
                panel, list(places - 0.4 + (at + 0.5) * width), width, months, list(parts), colour
            )
        panel.set_ylabel(title, fontsize=9)
        panel.set_axisbelow(True)
        panel.grid(axis="x", visible=False)
        low, high = panel.get_ylim()
        panel.set_ylim(low if low < -0.1 * high or len(parts) > 1 else 0, high)
        if len(parts) > 1:
            keys = [Patch(color="0.2", alpha=a, lw=0) for a in _SHADES[: len(parts)]]
            panel.set_ylim(top=high + 0.2 * (high - low))
            panel.legend(keys, parts.values(), ncols=3, loc="upper left", frameon=False, fontsize=9)
    names = [MONTH_NAMES[stretch.month.number - 1] for stretch in year.itinerary.stretches]
    axes[-1].set_xticks(places, names)
    return png(figure)


def _stack(
    panel: Axes, x: list[float], width: float, months: list[Account], keys: list[str], colour: str
) -> None:
    """Gains pile up from zero, and losses down."""
    above, below = np.zeros((2, len(months)))
    for key, shade in zip(keys, _SHADES, strict=False):
        values = np.array([month.get(key) or 0.0 for month in months])
        panel.bar(x, values, width, np.where(values < 0, below, above), color=colour, alpha=shade)
        above, below = above + values.clip(0), below + values.clip(None, 0)
