"""The report of a sweep: each score against the first key that is varied, and the table."""

from collections import defaultdict
from importlib.metadata import version

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.colors import to_hex

from cosim.outputs.report.page import data_url, fill
from cosim.outputs.report.plots import LIMIT, png, stacked
from cosim.sweep.grid import SEED, Axis, describe
from cosim.sweep.sweep_table import HEADLINES, ROWS_SHOWN, Sweep, shown, upper_limits

_MOST_LINES, _MOST_TICKS, _TICK_CHARACTERS = 20, 12, 16
_COLOURS = [to_hex(colormaps["tab20"](i)) for i in (*range(0, 20, 2), *range(1, 20, 2))]

Lines = dict[str, dict[str, list[dict[str, float]]]]
"""By line and then by value on the x axis, the scores of each seed."""


def render(sweep: Sweep) -> str:
    across = next((a for a in sweep.axes if len(a.values) > 1), sweep.axes[0])
    lines: Lines = defaultdict(lambda: defaultdict(list))
    for _, point, kpis in sweep.runs():
        if kpis["complete"]:
            others = {k: text for k, text in point.settings.items() if k not in (across.key, SEED)}
            lines[describe(others)][point.settings[across.key]].append(kpis)
    drawn = dict(list(lines.items())[:_MOST_LINES])
    scenarios = [point.parcel.scenario for point in sweep.grid]
    return fill(
        "sweep.html",
        sweep=sweep,
        name=scenarios[0].name,
        has_paper=any(s.store.plant == "paper" and not s.fmu.is_given for s in scenarios),
        failures=list(sweep.failures.items()),
        across=across.key,
        picture=data_url(_picture(sweep, across, drawn)) if drawn else None,
        legend=[(name, colour) for name, colour in zip(drawn, _COLOURS, strict=False) if name],
        lines_left=len(lines) - len(drawn),
        rows=shown(sweep),
        rows_left=max(len(sweep.grid) - ROWS_SHOWN, 0),
        version=version("coldloop"),
    )


# A value with $ in it is no formula.
@rc_context({"text.parse_math": False})
def _picture(sweep: Sweep, across: Axis, lines: Lines) -> bytes:
    numbers = {t: v for t, v in across.values.items() if isinstance(v, int | float)}
    is_numeric = len(numbers) == len(across.values) and np.isfinite([*numbers.values()]).all()
    places = numbers if is_numeric else {text: i for i, text in enumerate(across.values)}
    limits = [upper_limits(point.parcel.scenario.store_limits) for point in sweep.grid]
    figure, panels = stacked(len(sweep.headlines))
    for key, panel in zip(sweep.headlines, panels, strict=True):
        heading, form = HEADLINES[key]
        scale = 100 if form.endswith("%") else 1
        for line, colour in zip(lines.values(), _COLOURS, strict=False):
            texts = sorted(line, key=places.__getitem__)
            seeds = [
                scale * np.array([kpis.get(key) for kpis in line[t]], dtype=float) for t in texts
            ]
            x, style = [places[text] for text in texts], "o-" if is_numeric else "o"
            panel.plot(x, [each.mean() for each in seeds], style, color=colour, markersize=4)
            panel.vlines(x, [each.min() for each in seeds], [each.max() for each in seeds], colour)
        for limit in {each[key] for each in limits if key in each}:
            panel.axhline(scale * limit, color=LIMIT, linestyle="--", linewidth=1)
        panel.set_ylabel(heading + ", %" * (scale > 1), fontsize=9)
        panel.ticklabel_format(axis="y", useOffset=False)
    if not is_numeric:
        texts = list(places)[:: -(-len(places) // _MOST_TICKS)]
        panels[-1].set_xticks([places[t] for t in texts], [t[-_TICK_CHARACTERS:] for t in texts])
    panels[-1].set_xlabel(across.key)
    return png(figure)
