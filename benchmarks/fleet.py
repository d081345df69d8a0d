"""Fleets shed 20 % of their rack power for 30 minutes: 200 of `detailed`, and 50 real stores.

`python -m benchmarks.fleet supermarket` runs only the fleets of one scenario. Each run of 50
stores takes about a minute of one core under `conventional`, and six under `mpc`.
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.table import Row, markdown, show
from cosim.fleet.event import Event
from cosim.fleet.fleet_page import TRACKING_ALLOWED, summary, table
from cosim.fleet.lockstep import run_fleet
from cosim.fleet.state import Fleet, Request
from cosim.running.progress import Progress
from cosim.workers.opening import open_pool

DETAILED = Request(
    Event(start_s=900, end_s=2700, cap_kW=None, cut_percent=20),
    overrides={"duration_s": 3600, "fmu.compiler": "builtin"},
    stores=200,
    sharing=("benefit", "turns", "equal"),
)
# A controller, its notice and its rules. The last has the targets, and the others show what the
# simpler things give.
REAL = {
    "supermarket": (
        ("conventional", 0, ("benefit", "turns", "equal")),
        ("mpc", 3600, ("turns",)),
    ),
    "supermarket-co2": (("conventional", 0, ("benefit",)), ("mpc", 3600, ("turns",))),
}
SHED, REBOUND = 0.2, 1.15


def measure(scenarios: Sequence[str] = ("detailed", *REAL)) -> list[Row]:
    return [row for name in scenarios for row in (_real(name) if name in REAL else _detailed())]


def real_fleet(scenario: str, controller: str, notice_s: float, rules: Sequence[str]) -> Fleet:
    print(f"`{scenario}` under `{controller}`", end="\n\n")
    event = Event.of(None, 1800, None, 100 * SHED, notice_s)
    overrides = {"controller.name": controller, "fmu.compiler": "builtin"}
    return _printed(Request(event, [scenario], overrides, stores=50, sharing=rules))


def _printed(request: Request) -> Fleet:
    progress = Progress(shown=True)
    with TemporaryDirectory() as folder, open_pool(None, None, progress) as pool:
        fleet = run_fleet(request, pool, Path(folder), False, progress)
    scores = table(fleet)
    lines = [[row.label, *(cell.text for cell in row.cells)] for row in scores.rows]
    print(summary(fleet), markdown(["", *scores.columns], lines), sep="\n\n", end="\n\n")
    return fleet


def _real(scenario: str) -> list[Row]:
    *_, fleet = [real_fleet(scenario, *run) for run in REAL[scenario]]
    scores, name = fleet.scores["turns"], f"{len(fleet.stores)} of `{scenario}`"
    shed, peak = scores["rack_shed_fraction"], scores["rebound_peak_fraction"]
    outside = scores["stores_with_food_outside"]
    return [
        Row(f"{name}: rack power shed", f"{shed:.1%}", f"{SHED:.0%}", shed >= SHED),
        Row(f"{name}: stores with food outside its limits", str(outside), "0", not outside),
        Row(f"{name}: highest minute after", f"{peak:.1%}", f"under {REBOUND:.0%}", peak < REBOUND),
    ]


def _detailed() -> list[Row]:
    fleet = _printed(DETAILED)
    benefit = fleet.scores["benefit"]
    low, high = benefit["min_tracking_error"], benefit["max_tracking_error"]
    rows = [
        Row(
            f"{len(fleet.stores)} stores: each minute's power against the cap",
            f"{low:+.1%} to {high:+.1%}",
            f"within {TRACKING_ALLOWED:.0%}",
            max(-low, high) <= TRACKING_ALLOWED,
        )
    ]
    for rule in ("equal", "turns"):
        ours, theirs = benefit["mean_air_excess_K"], fleet.scores[rule]["mean_air_excess_K"]
        measured = f"{ours:.3f} K against {theirs:.3f} K"
        rows.append(
            Row(f"Mean air excess, `benefit` and `{rule}`", measured, "less", ours < theirs)
        )
    return rows


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - {"detailed", *REAL}:
        sys.exit(
            f"There is no fleet of {', '.join(unknown)}. Choose from detailed, {', '.join(REAL)}."
        )
    show(measure(sys.argv[1:]) if sys.argv[1:] else measure())
