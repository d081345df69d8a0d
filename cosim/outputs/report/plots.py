"""The figures of a report, drawn from a run's overview."""

from collections.abc import Mapping
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cosim.scenario.schema import Scenario
from optimizers import Schedule
from optimizers.boundary.arrays import Floats

INK, LIMIT, BAND, EVENT = "#1f5f8b", "#c0392b", "#e6f2e6", "#fdf0d5"
_CASES_NAMED = 10


def run_figure(
    overview: Mapping[str, Floats], scenario: Scenario, kpis: Mapping[str, Any]
) -> Figure:
    """The paper's plots, on one time axis. Each trace spans the extremes within its pixel."""
    priced = "price_min" in overview
    names = ["price"] * priced + ["food"] * ("food_min" in overview)
    names += ["air", "compressors", "suction", "power", *["cost"] * priced, "valves"]
    figure, panels = stacked(len(names))
    axes = dict(zip(names, panels, strict=True))
    limits, time_s = scenario.limits, overview["time_s"]
    unit_s, unit = (86400, "days") if scenario.duration_s > 4 * 86400 else (3600, "h")
    time = time_s / unit_s

    def trace(key: str, label: str) -> None:
        low, high = (overview[f"{key}_{end}"].reshape(len(time), -1) for end in ("min", "max"))
        several = low.shape[1] > 1
        if low.shape[1] > _CASES_NAMED:
            axes[key].fill_between(time, low[:, -1], high[:, -1], color="0.8", linewidth=0)
        for case in range(min(low.shape[1], _CASES_NAMED)):
            colour = f"C{case}" if several else INK
            axes[key].fill_between(
                time, low[:, case], high[:, case], color=colour, linewidth=0.6, step="mid"
            )
        axes[key].set_ylabel(label)

    def limit(key: str, schedule: Schedule) -> None:
        axes[key].step(time, schedule.over(time_s), color=LIMIT, linestyle="--", linewidth=1)

    for key in axes.keys() & {"food", "air"}:
        low, high = (getattr(limits, f"{key}_{end}_degC") for end in ("min", "max"))
        axes[key].axhspan(np.min(low), np.max(high), color=BAND, zorder=0)
        for each in np.unique(high)[-_CASES_NAMED:].tolist():
            limit(key, Schedule.of(each))
        trace(key, f"{key.capitalize()}, °C")
    trace("compressors", "Compressors on")
    axes["compressors"].yaxis.set_major_locator(MaxNLocator(5, integer=True))
    trace("suction", "Suction, bar")
    limit("suction", limits.suction_max_bar)
    trace("power", "Power, kW")
    limit("power", limits.power_cap_kW)
    window = np.ones(max(len(time) // 24, 1))
    mean = [np.convolve(overview[key], window, "same") for key in ("energy", "seconds")]
    axes["power"].plot(time, 3600 * mean[0] / mean[1], color="#e08a00", linewidth=1.5)
    if priced:
        currency = str(kpis["currency"]).replace("$", r"\$")
        trace("price", f"{currency}/kWh")
        limit("price", Schedule.of(scenario.controller.price_threshold_per_kWh))
        axes["cost"].plot(time, overview["cost"].cumsum(), color=INK)
        axes["cost"].set_ylabel(f"Cost, {currency}")

    share = (overview["open_s"] / overview["seconds"][:, None]).T
    extent = (0, (time_s[-1] + time_s[0]) / unit_s, len(share) + 0.5, 0.5)
    axes["valves"].imshow(share, cmap="Blues", vmin=0, vmax=1.2, aspect="auto", extent=extent,
                          interpolation="nearest")  # fmt: skip
    axes["valves"].set(ylabel="Valve open", xlabel=f"Time, {unit}", xlim=extent[:2])
    axes["valves"].yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes["valves"].grid(False)
    events = [(e["start_s"] / unit_s, (e["end_s"] - e["start_s"]) / unit_s) for e in kpis["events"]]
    for panel in panels[:-1]:
        across = panel.get_xaxis_transform()
        panel.broken_barh(events, (0, 1), transform=across, color=EVENT, zorder=0.5)
    return figure


def stacked(count: int) -> tuple[Figure, list[Axes]]:
    """Panels above one another that share their x axis."""
    height = 1.45 * count + 0.6
    figure = Figure(figsize=(9, height), dpi=120)
    panels = list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])
    figure.subplots_adjust(0.085, 0.5 / height, 0.985, 1 - 0.1 / height, hspace=0.13)
    for panel in panels:
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
        panel.yaxis.set_label_coords(-0.06, 0.5)
    return figure, panels


def png(figure: Figure) -> bytes:
    """In full colour: a palette would be smaller, but can turn the pale bands grey."""
    figure.savefig(file := BytesIO(), format="png", dpi="figure", metadata={"Software": None})
    return file.getvalue()
