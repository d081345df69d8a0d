"""The figure of a store with suction groups, which has too many cases to give each a line."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cosim.outputs.report import plots
from cosim.outputs.report.plots import COLOURS, INK, Overview, Panel, Trace, plain
from cosim.outputs.report.score_table import Kpis, worst_first
from cosim.scenario.schema import Scenario
from optimizers import Schedule

_MOST_GROUPS, _WORST_CASES, _MOST_NAMES, _NAME_CHARACTERS = 8, 4, 120, 20
_MAP_K, _ROW_HEIGHT, _MEAN_S = 4.0, 0.068, 900.0
_WEATHER, _FOOD, _AIR, _DEFROST = "0.15", "#a0522d", "#8fb8d6", "0.72"
_PARTS = {"case_energy": ("Cases", "#9aa7b1"), "condenser_energy": ("Condenser fans", "#2e8b57")}


def store_figure(
    overviews: Mapping[str, Overview], scenario: Scenario, kpis: Mapping[str, Kpis]
) -> Figure:
    """Power by part, the weather, each group's pressures, a map of the cases, and the worst."""
    drawing = _Drawing(scenario, [kpis[name] for name in overviews], next(iter(overviews.values())))
    figure = plots.side_by_side(overviews, scenario, kpis, drawing.panels, drawing.draw)
    # Each panel has its title or its key above it, and the map needs room for names.
    room = 0.22 * len(drawing.panels) / (1.45 * sum(p.height for p in drawing.panels.values()))
    top = figure.subplotpars.top - 0.2 / figure.get_figheight()
    figure.subplots_adjust(left=0.135, top=top, hspace=room)
    # The one time axis is far below most panels, so its ticks are drawn across them.
    *above, last = figure.axes[: len(drawing.panels)]
    ticks = [tick for tick in last.get_xticks() if 0 < tick < last.get_xlim()[1]]
    for panel in above:
        across = panel.get_xaxis_transform()
        panel.vlines(ticks, 0, 1, "0.3", alpha=0.25, linewidth=0.6, transform=across)
    return figure


class _Drawing:
    def __init__(self, scenario: Scenario, runs: Sequence[Kpis], overview: Overview) -> None:
        groups, self._names = scenario.groups, scenario.case_names
        self._groups, self._limits = groups[:_MOST_GROUPS], scenario.store_limits
        self._bands = self._limits.by_case(len(self._names))
        self._rows = np.concatenate([group.case_places for group in groups])
        self._borders = np.cumsum([len(group.cases) for group in groups[:-1]]) + 0.5
        ranked = worst_first([case for run in runs for case in run["by_case"]], self._limits)
        self._worst = list(dict.fromkeys(case["case"] - 1 for case in ranked))[:_WORST_CASES]
        panels = {"price": Panel("", 0.7)} if "cost" in overview else {}
        panels["power"] = Panel("Power, kW", 1.2)
        if overview.keys() & {"outdoor_min", "condensing_min"}:
            panels["weather"] = Panel("°C")
        if "discharge_min" in overview:
            panels["discharge"] = Panel("bar", 0.8)
        panels |= {f"suction {at}": Panel("bar", 0.8) for at in range(len(self._groups))}
        panels["map"] = Panel("", max(_ROW_HEIGHT * min(len(self._rows), _MOST_NAMES), 1.0) + 0.3)
        self.panels = panels | {f"case {case}": Panel("°C", 0.9) for case in self._worst}
        self._currency = plain(str(runs[0]["currency"]))

    def draw(self, axes: Mapping[str, Axes], trace: Trace) -> None:
        overview = trace.overview
        if "price" in axes:
            plots.draw_spans(axes["price"], trace, "price", [INK])
            _title(axes["price"], f"Price, {self._currency}/kWh")
        self._draw_power(axes["power"], trace)
        key = []
        if "condensing_min" in overview:
            drawn = self._draw_high_side(axes["weather"], trace, "condensing")
            key += [(f"condensing: {name}", colour) for name, colour in drawn]
        if "outdoor_min" in overview:
            plots.draw_spans(axes["weather"], trace, "outdoor", [_WEATHER])
            key.insert(0, ("outdoors", _WEATHER))
        if key:
            _title(axes["weather"], "Weather", key)
        if "discharge" in axes:
            drawn = self._draw_high_side(axes["discharge"], trace, "discharge")
            _title(axes["discharge"], "Discharge pressure", drawn)
        for at, (group, colour) in enumerate(zip(self._groups, cycle(COLOURS))):
            plots.draw_spans(panel := axes[f"suction {at}"], trace, "suction", [colour], [at])
            plots.draw_limit(panel, trace, group.limits.suction_max_bar)
            _title(panel, f"Suction pressure of {plain(group.name)}")
        self._draw_map(axes["map"], trace)
        for case in self._worst:
            self._draw_case(axes[f"case {case}"], trace, case)

    def _draw_high_side(self, panel: Axes, trace: Trace, key: str) -> list[tuple[str, str]]:
        """Groups that share a condenser share a line. Returns each line's name and colour."""
        sharing: dict[bytes, list[int]] = {}
        for at in range(len(self._groups)):
            sharing.setdefault(trace.overview[f"{key}_max"][:, at].tobytes(), []).append(at)
        firsts = [places[0] for places in sharing.values()]
        colours = [COLOURS[at % len(COLOURS)] for at in firsts]
        plots.draw_spans(panel, trace, key, colours, firsts)
        names = [", ".join(self._groups[at].name for at in each) for each in sharing.values()]
        return list(zip(names, colours, strict=True))

    def _draw_power(self, panel: Axes, trace: Trace) -> None:
        """In moving means, since the racks' switching would hide the parts."""
        overview = trace.overview
        buckets = min(round(_MEAN_S / overview["seconds"].mean()), len(trace.time) // 12)
        window = np.ones(max(buckets, 1))
        hours = np.convolve(overview["seconds"], window, "same") / 3600
        parts = {look: overview[key] for key, look in _PARTS.items() if key in overview}
        parts["Compressors", INK] = overview["energy"] - sum(parts.values())
        kW = [np.convolve(kWh, window, "same") / hours for kWh in parts.values()]
        panel.stackplot(trace.time, kW, colors=[colour for _, colour in parts], linewidth=0)
        plots.draw_limit(panel, trace, self._limits.power_cap_kW)
        _title(panel, "Power by part", list(parts)[::-1])

    def _draw_map(self, panel: Axes, trace: Trace) -> None:
        overview, is_first = trace.overview, not panel.images
        judged_s = np.ma.masked_less(overview["judged_s"], overview["seconds"][:, None] / 2)
        above_K = (overview["judged_air"] / judged_s - self._bands.air_max_degC).T[self._rows]
        colours = colormaps["RdBu_r"].with_extremes(bad=_DEFROST)
        plots.draw_map(panel, trace, above_K, cmap=colours, vmin=-_MAP_K, vmax=_MAP_K)
        if not is_first:
            return
        panel.hlines(self._borders, 0, 1, "0.1", linewidth=1, transform=panel.get_yaxis_transform())
        panel.set_yticks([])
        style = {"size": 6.5, "ha": "right", "va": "center"}
        for row in range(0, len(self._rows), -(-len(self._rows) // _MOST_NAMES)):
            name = plain(_short(self._names[self._rows[row]]))
            panel.text(-0.005, row + 1, name, style, transform=panel.get_yaxis_transform())
        key = [
            (f"{K:+g} K", colours(0.5 + K / _MAP_K / 2)) for K in (-_MAP_K, -2, -1, 1, 2, _MAP_K)
        ]
        _title(panel, "Air against its upper limit", [*key, ("defrost, recovery", _DEFROST)])

    def _draw_case(self, panel: Axes, trace: Trace, case: int) -> None:
        signals = {"air": _AIR} | ({"food": _FOOD} if "food_min" in trace.overview else {})
        for signal, colour in signals.items():
            plots.draw_spans(panel, trace, signal, [colour], [case])
        low, high = (getattr(self._bands, f"{signal}_{end}_degC")[case] for end in ("min", "max"))
        panel.fill_between(trace.time[[0, -1]], low, high, color=plots.BAND, zorder=0)
        plots.draw_limit(panel, trace, Schedule.of(float(high)))
        name = plain(self._names[case][:60])
        title = name if name == f"case {case + 1}" else f"{name} (case {case + 1})"
        _title(panel, title, list(signals.items()) if case == self._worst[0] else ())


def _title(panel: Axes, text: str, key: Sequence[tuple[str, Any]] = ()) -> None:
    if panel.get_title("left"):
        return
    panel.set_title(text, {"size": 9, "weight": "bold"}, "left", pad=3, y=1)
    if patches := [Patch(color=colour) for _, colour in key]:
        panel.legend(
            patches,
            [f" {plain(_short(name, 100 // len(key) + 4))}" for name, _ in key],
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=len(key),
            fontsize=7.5,
            frameon=False,
            borderpad=0.1,
            borderaxespad=0.1,
            handletextpad=0.1,
            handlelength=0.9,
            columnspacing=0.9,
        )


def _short(name: str, most: int = _NAME_CHARACTERS) -> str:
    """Its end stays, since that is what tells a row of like cases apart."""
    return name if len(name) <= most else f"{name[: most - 7]}…{name[-6:]}"
