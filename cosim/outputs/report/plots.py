"""The figures of a report, drawn from the overviews of its runs."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from io import BytesIO
from itertools import cycle, islice
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from cosim.outputs.report.score_table import Kpis, baseline
from cosim.scenario.schema import Scenario
from optimizers import Limits, Schedule
from optimizers.boundary.arrays import Floats

INK, LIMIT, BAND, EVENT = "#1f5f8b", "#c0392b", "#e6f2e6", "#fdf0d5"
_CASES_NAMED = 10
_POINTS = 960  # Across all runs: about one for each pixel.
_GAP = 0.06  # Between two runs, as a share of the width of one.
_OVERLAY_IN = 2.6
COLOURS = (INK, "#e08a00", "#2e8b57", "#8e44ad", "#17a2b8", "#a0522d", "#d6336c", "0.4")

Overview = Mapping[str, Floats]


class Panel(NamedTuple):
    label: str
    height: float = 1.0


class Trace(NamedTuple):
    """One run, in as many buckets as it has pixels, and where it lies on the time axis."""

    overview: Overview
    time: Floats
    start: float
    end: float


def run_figure(
    overviews: Mapping[str, Overview], scenario: Scenario, kpis: Mapping[str, Kpis]
) -> Figure:
    """The paper's plots. Each trace spans the extremes within its pixel."""
    first = next(iter(overviews))
    currency = plain(str(kpis[first]["currency"])) if "cost" in overviews[first] else None
    labels = {"price": f"{currency}/kWh"} if currency else {}
    labels |= {"food": "Food, °C"} if "food_min" in overviews[first] else {}
    labels |= {"air": "Air, °C", "compressors": "Compressors on", "suction": "Suction, bar"}
    labels |= {"power": "Power, kW"} | ({"cost": f"Cost, {currency}"} if currency else {})
    panels = {key: Panel(label) for key, label in (labels | {"valves": "Valve open"}).items()}
    return side_by_side(overviews, scenario, kpis, panels, partial(_draw_run, scenario))


def side_by_side(
    overviews: Mapping[str, Overview],
    scenario: Scenario,
    kpis: Mapping[str, Kpis],
    rows: Mapping[str, Panel],
    draw: Callable[[Mapping[str, Axes], Trace], None],
) -> Figure:
    """The runs beside one another, on one axes for each signal."""
    count, first = len(overviews), next(iter(overviews))
    heights = [row.height for row in rows.values()]
    figure, panels = stacked(len(rows), _OVERLAY_IN if count > 1 else 0.0, heights)
    axes = dict(zip(rows, panels, strict=True))
    unit_s, unit = (86400, "days") if scenario.duration_s > 4 * 86400 else (3600, "h")
    length = scenario.duration_s / unit_s
    starts = np.arange(count) * length * (1 + _GAP)

    for key, panel in axes.items():
        panel.set_ylabel(rows[key].label)
        panel.yaxis.set_major_locator(MaxNLocator(4, integer=key in ("compressors", "valves")))
        panel.xaxis.set_visible(panel is panels[-1])  # Ticks are most of the cost of drawing.
    for (name, overview), start in zip(overviews.items(), starts.tolist(), strict=True):
        thinned = _thinned(overview, _POINTS // count)
        end = start + thinned["seconds"].sum() / unit_s
        draw(axes, Trace(thinned, start + thinned["time_s"] / unit_s, start, end))
        spans = [
            (start + event["start_s"] / unit_s, (event["end_s"] - event["start_s"]) / unit_s)
            for event in kpis[name]["events"]
        ]
        for panel in (panel for panel in panels if spans and not panel.images):
            across = panel.get_xaxis_transform()
            panel.broken_barh(spans, (0, 1), transform=across, color=EVENT, zorder=0.5)
    panels[-1].set(xlabel=f"Time, {unit}", xlim=(0, starts[-1] + length))
    if count > 1:
        ticks = [t for t in MaxNLocator(3).tick_values(0, length) if 0 <= t < 0.9 * length]
        panels[-1].set_xticks(
            np.add.outer(starts, ticks).ravel(), [f"{t:g}" for t in ticks] * count
        )
        for name, start, colour in zip(overviews, starts, cycle(COLOURS)):
            title, across = plain(name[: 110 // count]), panels[0].get_xaxis_transform()
            above = 1.06 + 0.2 / heights[0] * bool(panels[0].get_title("left"))
            panels[0].text(start, above, title, transform=across, color=colour, weight="bold")
        currency = plain(str(kpis[first]["currency"])) if "cost" in overviews[first] else None
        _overlay(figure, overviews, baseline(kpis), currency, (unit_s, unit), scenario.store_limits)
    return figure


def draw_spans(
    panel: Axes, trace: Trace, key: str, colours: Sequence[str], columns: Any = slice(None)
) -> None:
    """For each column of a signal, the area between its extremes. The first lies on top."""
    overview, time = trace.overview, trace.time
    low, high = (overview[f"{key}_{end}"].reshape(len(time), -1) for end in ("min", "max"))
    edges = np.vstack([low, high[::-1]]).T[columns]
    outlines = [np.column_stack([np.append(time, time[::-1]), edge]) for edge in edges]
    colours = list(islice(cycle(colours), len(edges)))
    panel.add_collection(PolyCollection(outlines[::-1], color=colours[::-1], linewidth=0.6))
    panel.autoscale()


def draw_limit(panel: Axes, trace: Trace, schedule: Schedule) -> None:
    if np.isfinite(values := schedule.over(trace.overview["time_s"])).any():
        panel.step(trace.time, values, color=LIMIT, linestyle="--", linewidth=1)


def _draw_run(scenario: Scenario, axes: Mapping[str, Axes], trace: Trace) -> None:
    limits, (overview, time, _, _) = scenario.store_limits, trace
    by_case = [*(f"C{case}" for case in range(_CASES_NAMED)), "0.8"]
    for key in axes.keys() - {"cost", "valves"}:
        is_single = overview[f"{key}_min"].size == len(time)
        draw_spans(axes[key], trace, key, [INK] if is_single else by_case)
    for key in axes.keys() & {"food", "air"}:
        low, high = (getattr(limits, f"{key}_{end}_degC") for end in ("min", "max"))
        axes[key].fill_between(time[[0, -1]], np.min(low), np.max(high), color=BAND, zorder=0)
        for each in np.unique(high)[-_CASES_NAMED:].tolist():
            draw_limit(axes[key], trace, Schedule.of(each))
    draw_limit(axes["suction"], trace, limits.suction_max_bar)
    draw_limit(axes["power"], trace, limits.power_cap_kW)
    window = np.ones(max(len(time) // 24, 1))
    mean = [np.convolve(overview[key], window, "same") for key in ("energy", "seconds")]
    axes["power"].plot(time, 3600 * mean[0] / mean[1], color="#e08a00", linewidth=1.5)
    if "cost" in axes:
        draw_limit(axes["price"], trace, Schedule.of(scenario.controller.price_threshold_per_kWh))
        axes["cost"].plot(time, overview["cost"].cumsum(), color=INK)
    share = (overview["open_s"] / overview["seconds"][:, None]).T
    draw_map(axes["valves"], trace, share, cmap="Blues", vmin=0, vmax=1.2)


def draw_map(panel: Axes, trace: Trace, by_case: Any, **colouring: Any) -> AxesImage:
    """`by_case` has a row for each case and a column for each bucket."""
    extent = (trace.start, trace.end, len(by_case) + 0.5, 0.5)
    panel.grid(False)
    return panel.imshow(by_case, aspect="auto", extent=extent, interpolation="nearest", **colouring)


def _overlay(
    figure: Figure,
    overviews: Mapping[str, Overview],
    base: str,
    currency: str | None,
    unit: tuple[int, str],
    limits: Limits,
) -> None:
    """All runs on top of one another: what each has saved so far, and how warm that made it."""
    height = figure.get_figheight()
    bottom, tall = 1 - (_OVERLAY_IN - 0.85) / height, (_OVERLAY_IN - 1.2) / height
    saving, warmest = (_styled(figure.add_axes((x, bottom, 0.41, tall))) for x in (0.085, 0.575))
    key = "cost" if currency else "energy"
    signal = "food" if "food_max" in overviews[base] else "air"
    # Chilled and frozen cases can be compared only by their own limits.
    is_grouped = "judged_s" in overviews[base]
    zero_degC = getattr(limits, f"{signal}_max_degC") if is_grouped else 0.0
    for overview, colour in zip(overviews.values(), cycle(COLOURS)):
        shared = min(len(overview[key]), len(overviews[base][key]))
        saved = (overviews[base][key][:shared] - overview[key][:shared]).cumsum()
        time, style = overview["time_s"] / unit[0], {"color": colour, "linewidth": 1}
        saving.plot(time[:shared], saved, **style)  # type: ignore[arg-type]
        warmest.plot(time, (overview[f"{signal}_max"] - zero_degC).max(axis=1), **style)  # type: ignore[arg-type]
    warmth = f"Warmest {signal}{' against its limit, K' if is_grouped else ', °C'}"
    titles = f"Saved against {plain(base[:24])}, {currency or 'kWh'}", warmth
    for panel, title in zip((saving, warmest), titles, strict=True):
        panel.set_title(title, fontsize=10, y=1)
        panel.set_xlabel(f"Time, {unit[1]}")
        panel.locator_params(nbins=4)


def _thinned(overview: Overview, most: int) -> Overview:
    """In at most so many buckets, with the extremes and the sums intact."""
    count = len(overview["time_s"])
    firsts = np.arange(0, count, -(-count // max(most, 1)))
    folds = {"min": np.fmin, "max": np.fmax}
    thinned = {
        key: folds.get(key.rpartition("_")[2], np.add).reduceat(values, firsts)
        for key, values in overview.items()
    }
    return thinned | {"time_s": thinned["time_s"] / np.diff(firsts, append=count)}


def plain(text: str) -> str:
    """So that Matplotlib sees no formula in it."""
    return text.replace("$", r"\$")


def stacked(
    count: int, room_above_in: float = 0.0, heights: Sequence[float] | None = None
) -> tuple[Figure, list[Axes]]:
    """Panels above one another that share their x axis."""
    height = 1.45 * (sum(heights) if heights else count) + 0.6 + room_above_in
    figure = Figure(figsize=(9, height), dpi=120)
    grid = figure.subplots(count, sharex=True, squeeze=False, height_ratios=heights)
    panels = list(map(_styled, grid[:, 0]))
    top = 1 - (0.1 + room_above_in) / height
    figure.subplots_adjust(0.085, 0.5 / height, 0.985, top, hspace=0.13)
    return figure, panels


def _styled(panel: Axes) -> Axes:
    panel.grid(alpha=0.25)
    panel.spines[["top", "right"]].set_visible(False)
    panel.yaxis.set_label_coords(-0.06, 0.5)
    return panel


def png(figure: Figure) -> bytes:
    """In full colour: a palette would be smaller, but can turn the pale bands grey."""
    # A name in a script that the font lacks is no cause for alarm.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        figure.savefig(file := BytesIO(), format="png", dpi="figure", metadata={"Software": None})
    return file.getvalue()
