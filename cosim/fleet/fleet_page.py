"""A fleet's table and report: tracking, rebound and the worst store, with limits beside power."""

import math
from collections.abc import Mapping
from functools import reduce
from operator import getitem
from typing import Any

import numpy as np

from cosim.fleet.ledger import UNCAPPED
from cosim.fleet.state import Fleet, is_real
from cosim.outputs.report.page import data_url, fill
from cosim.outputs.report.plots import EVENT, INK, LIMIT, png, stacked
from cosim.outputs.report.score_table import (
    AIR_EXCESS_ALLOWED_K,
    TIME_OVER_ALLOWED,
    Cell,
    Row,
    Table,
    shared,
)
from cosim.workers.shard import COLUMNS
from optimizers import Limits
from optimizers.boundary.arrays import Floats

TRACKING_ALLOWED = 0.02
_COLOURS = {UNCAPPED: "0.55", "benefit": INK, "turns": "#e08a00", "equal": "#2e8b57"}
_PANELS = {
    "mean_rack_kW": "Racks, kW",
    "mean_power_kW": "Whole meter, kW",
    "mean_air_excess_K": "Air excess, K",
    "max_air_degC": "Warmest air, °C",
    "max_food_degC": "Warmest food, °C",
    "mean_food_degC": "Mean food, °C",
    "max_food_above_K": "Food over limit, K",
    "max_suction_bar": "Highest bar",
}


def table(fleet: Fleet) -> Table:
    rows = []
    limits = _common_limits(fleet)

    def add(label: str, path: str, form: str, most: float | None = None, shown: str = "g") -> None:
        values: list[Any] = [
            reduce(getitem, path.split("."), scores) for scores in fleet.scores.values()
        ]
        cells = [
            Cell("–") if v is None else Cell(format(v, form), most is not None and v > most)
            for v in values
        ]
        if any(value is not None for value in values):
            rows.append(Row(label, "" if most is None else f"≤ {most:{shown}}", cells))

    food_degC = shared(limits.food_max_degC) if limits else None
    if on_racks := _is_on_racks(fleet):
        add("Rack power in the event, kW", "event_rack_kW", ".1f")
    else:
        add("Power in the event, kW", "event_power_kW", ".1f")
    add("  against the cap", "mean_tracking_error", "+z.1%", TRACKING_ALLOWED, ".0%")
    add("  highest minute", "max_tracking_error", "+z.1%", TRACKING_ALLOWED, ".0%")
    add("  lowest minute", "min_tracking_error", "+z.1%")
    add("Share of rack power shed", "rack_shed_fraction", "z.1%")
    if _has_others(fleet):
        add("  of the whole meter", "meter_shed_fraction", "z.1%")
    if on_racks:
        add("Whole meter in the event, kW", "event_power_kW", ".1f")
    add("Extra energy ahead, kWh", "ahead_kWh", "z.1f")
    add("Energy shed, kWh", "shed_kWh", "z.1f")
    add("Rebound energy, kWh", "rebound_kWh", "z.1f")
    add("Highest minute before, of usual", "ahead_peak_fraction", ".1%")
    add("Highest minute after, of usual", "rebound_peak_fraction", ".1%")
    add("  in kW", "rebound_peak_kW", ".1f")
    add("Ceiling held after the event, s", "ceiling_held_s", ".0f")
    add("Mean food over uncapped, at most, K", "max_food_warmer_K", "z.3f")
    add("  at the end", "end_food_warmer_K", "z.3f")
    add("Mean air excess, K", "mean_air_excess_K", ".3f", AIR_EXCESS_ALLOWED_K)
    add("  in the event", "event_air_excess_K", ".3f")
    add("Worst store", "worst_store.number", "d")
    add("  its mean air excess, K", "worst_store.mean_air_excess_K", ".3f", AIR_EXCESS_ALLOWED_K)
    add("Warmest air, °C", "max_air_degC", ".2f")
    add("Warmest food, °C", "max_food_degC", ".2f", food_degC)
    if food_degC is None:
        add("Food above its own limit, K", "max_food_above_K", ".3f", 0)
    add("Food below its own limit, K", "max_food_below_K", ".3f", 0)
    add("Stores with food outside its limits", "stores_with_food_outside", "d", 0)
    add("Highest pressure, bar", "max_suction_bar", ".2f")
    add("Time above its limit", "suction_excess_fraction", ".1%", TIME_OVER_ALLOWED, ".0%")
    add("Compressor switches", "compressor_switches", ".0f")
    add("  starts", "compressor_starts", ".0f")
    if any(scores["alarm_count"] for scores in fleet.scores.values()):
        add("Alarms", "alarm_count", ".0f")
    return Table(list(fleet.scores), rows)


def summary(fleet: Fleet) -> str:
    event, count = fleet.request.event, len(fleet.stores)
    cap = "a cap" if fleet.cap_kW is None else f"a cap of {fleet.cap_kW:.1f} kW"
    if _has_others(fleet):
        cap += " on its racks" if _is_on_racks(fleet) else " on its whole meter"
    text = (
        f"A fleet of {count} store{'s' * (count != 1)} under {cap} from {event.start_s:g} s to "
        f"{event.end_s:g} s."
    )
    if fleet.usual_kW is not None:
        text += f" Its usual {'rack ' * _is_on_racks(fleet)}power is {fleet.usual_kW:.1f} kW."
    if real := [store for store in fleet.stores if is_real(store.scenario)]:
        began = real[0].conditions.calendar.local(event.start_s)
        text += f" The event starts at {began:%H:%M on %Y-%m-%d}."
    if event.notice_s:
        text += f" It is announced {event.notice_s:g} s ahead."
    if (event.ceiling_percent or math.inf) < math.inf:
        when = "From then on, and after it," if event.notice_s else "After it,"
        text += f" {when} a ceiling of {event.ceiling_percent:g} % of the usual power holds."
    return text


def _has_others(fleet: Fleet) -> bool:
    """Whether the meter shows more than the racks."""
    usual = fleet.scores.get(UNCAPPED)
    return not math.isclose(usual["event_rack_kW"], usual["event_power_kW"]) if usual else False


def _is_on_racks(fleet: Fleet) -> bool:
    return _has_others(fleet) and not fleet.request.event.cap_kW


def render(fleet: Fleet) -> str:
    records = {name: record for name, record in fleet.records.items() if record.rows}
    whole = {name: {key: r.column(key) for key in COLUMNS} for name, r in records.items()}
    caps_kW = {name: np.array(r.caps_kW) for name, r in records.items() if name != UNCAPPED}
    worst = None
    if capped := [name for name in fleet.scores if name != UNCAPPED]:
        store = fleet.scores[capped[0]]["worst_store"]
        traces = {name: record.store_rows(store["number"]) for name, record in records.items()}
        limits = fleet.stores[store["number"] - 1].scenario.store_limits
        worst = {**store, "sharing": capped[0], "picture": _picture(fleet, traces, limits, {})}
    return fill(
        "fleet.html",
        facts=fleet.manifest(),
        summary=summary(fleet),
        is_on_racks=_is_on_racks(fleet),
        has_paper=any(
            p.scenario.store.plant == "paper" and not p.scenario.fmu.is_given for p in fleet.stores
        ),
        table=table(fleet),
        picture=_picture(fleet, whole, _common_limits(fleet), caps_kW) if whole else None,
        worst=worst,
    )


def _common_limits(fleet: Fleet) -> Limits | None:
    first = fleet.stores[0].scenario.store_limits
    return first if all(parcel.scenario.store_limits == first for parcel in fleet.stores) else None


def _picture(
    fleet: Fleet,
    traces: Mapping[str, Mapping[str, Floats]],
    limits: Limits | None,
    caps_kW: Mapping[str, Floats],
) -> str:
    # Where each case has its own limits, the warmest of all says nothing.
    left_out = {"max_air_degC", "max_food_degC"} if fleet.is_real else {"max_food_above_K"}
    left_out |= set() if _has_others(fleet) else {"mean_rack_kW"}
    keys = [k for k in _PANELS if k not in left_out and np.isfinite(traces[UNCAPPED][k]).any()]
    figure, panels = stacked(len(keys))
    axes = dict(zip(keys, panels, strict=True))
    edges_s = np.array([fleet.clock.time_s(k) for k in range(fleet.clock.periods + 1)])
    start, end = fleet.request.event.start_s / 60, fleet.request.event.end_s / 60
    for key, panel in axes.items():
        panel.axvspan(start, end, color=EVENT, zorder=0)
        for name, columns in traces.items():
            minutes = edges_s[: len(columns[key]) + 1] / 60
            # Until the notice all runs are one, and show as the uncapped.
            first = 0 if name == UNCAPPED else fleet.clock.notice
            if len(values := columns[key][first:]):
                colour = _COLOURS[name]
                panel.stairs(values, minutes[first:], baseline=None, color=colour, label=name)
        panel.set_ylabel(_PANELS[key], fontsize=9)
    levels = {}
    if limits:
        levels = {
            "max_air_degC": np.full(len(edges_s), np.max(limits.air_max_degC)),
            "max_food_degC": np.full(len(edges_s), np.max(limits.food_max_degC)),
            "max_suction_bar": limits.suction_max_bar.over(edges_s),
        }
    dashed = {"color": LIMIT, "linestyle": "--", "linewidth": 1}
    for key in levels.keys() & axes.keys():
        axes[key].step(edges_s / 60, levels[key], where="post", **dashed)  # type: ignore[arg-type]
    capped = axes.get(fleet.request.event.column, panels[0])
    for kW in caps_kW.values():
        minutes = edges_s[: len(kW) + 1] / 60
        capped.stairs(kW, minutes, baseline=None, zorder=3, **dashed)  # type: ignore[arg-type]
    axes["mean_air_excess_K"].legend(loc="upper left", fontsize=8, frameon=False)
    panels[-1].set(xlabel="Time, min", xlim=(0, edges_s[-1] / 60))
    return data_url(png(figure))
