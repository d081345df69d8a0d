"""Draws the README's picture: `python -m benchmarks.picture`."""

from matplotlib.figure import Figure

from benchmarks.measuring import ROOT
from benchmarks.scoring import on_builtin
from cosim.outputs.report.plots import INK, LIMIT, png
from cosim.running.direct import direct_run

CONTROLLERS = ("pi", "conventional", "greedy", "mpc")
SIGNALS = {"air": "Air, °C", "suction": "Suction, bar", "compressors": "Compressors"}


def draw() -> Figure:
    scenario = on_builtin("detailed", {"duration_s": 7200})
    limits = {"air": scenario.limits.air_max_degC, "suction": scenario.limits.suction_max_bar.at(0)}
    figure = Figure(figsize=(10, 3.8), dpi=110, layout="constrained")
    panels = figure.subplots(len(SIGNALS), len(CONTROLLERS), sharex=True, sharey="row")
    for column, controller in zip(panels.T, CONTROLLERS, strict=True):
        with direct_run(scenario, controller) as run:
            run.advance_to(scenario.duration_s)
        overview = run.recorder.overview.result()
        hours = overview["time_s"] / 3600
        for panel, key in zip(column, SIGNALS, strict=True):
            panel.plot(hours, overview[f"{key}_max"], color=INK, linewidth=0.6)
            panel.spines[["top", "right"]].set_visible(False)
            if key in limits:
                panel.axhline(limits[key], color=LIMIT, linestyle="--", linewidth=1)
        column[0].set_title(controller)
        column[-1].set_xlabel("Time, h")
    for panel, label in zip(panels[:, 0], SIGNALS.values(), strict=True):
        panel.set_ylabel(label)
    return figure


if __name__ == "__main__":
    (ROOT / "docs/img/detailed.png").write_bytes(png(draw()))
