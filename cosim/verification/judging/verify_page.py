"""Draws each check, and writes the folder of a verification."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from cosim.files import folder as files
from cosim.outputs.report.page import data_url, fill
from cosim.outputs.report.plots import BAND, INK, LIMIT, png
from cosim.verification.judging.outcome import HEADINGS, Check, Verification, label
from cosim.verification.traces.trace import ACTIONS

_REFERENCE = "#f0b860"


def write_report(verification: Verification, folder: Path) -> None:
    pictures = {c.name: data_url(png(check_figure(c))) for c in verification.checks if c.matches}
    page = fill("verify.html", verification=verification, pictures=pictures, headings=HEADINGS)
    files.write_whole(folder / files.REPORT, page)


def check_figure(check: Check) -> Figure:
    """A row for each quantity: its worst signal in both runs, and their difference in its band."""
    height = 1.15 * len(check.matches) + 0.6
    figure = Figure(figsize=(9, height), dpi=120)
    panels = figure.subplots(len(check.matches), 2, squeeze=False)
    figure.subplots_adjust(0.085, 0.5 / height, 0.985, 1 - 0.25 / height, 0.2, 0.3)
    for match, (left, right) in zip(check.matches, panels, strict=True):
        _, column = match.worst
        minutes = match.time_s / 60
        style = "steps-post" if match.key in ACTIONS else "default"
        reference, actual = match.reference[:, column], match.actual[:, column]
        left.plot(minutes, reference, color=_REFERENCE, linewidth=2.5, drawstyle=style)
        left.plot(minutes, actual, color=INK, linewidth=0.8, drawstyle=style)
        left.set_ylabel(label(match.key))
        left.set_title(match.name(column), fontsize=8, loc="left", y=1, pad=2)

        difference, outside = actual - reference, match.outside[:, column]
        low, high = match.low[:, column] - reference, match.high[:, column] - reference
        right.fill_between(minutes, low - match.width, high + match.width, color=BAND)
        right.plot(minutes, difference, color=INK, linewidth=0.8, drawstyle=style)
        right.plot(minutes[outside], difference[outside], ".", color=LIMIT, markersize=3)
        reach = max(2 * match.width, 1.1 * float(np.abs(difference).max())) or 1.0
        right.set_ylim(-reach, reach)
        for panel in (left, right):
            panel.set_xlim(0, check.matches[0].time_s[-1] / 60)
            panel.spines[["top", "right"]].set_visible(False)
            panel.locator_params(nbins=4)
            panel.tick_params(labelsize=8, labelbottom=match is check.matches[-1])
        left.yaxis.set_label_coords(-0.13, 0.5)
    for panel in panels[-1]:
        panel.set_xlabel("Time, min")
    panels[0, 1].set_title("co-simulation less reference", fontsize=8, loc="right", y=1, pad=2)
    return figure
