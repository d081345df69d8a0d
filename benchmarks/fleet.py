"""200 stores hold a cap 20 % below their usual power for 30 minutes, shared in three ways."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.table import Row, markdown, show
from cosim.fleet.event import Event
from cosim.fleet.fleet_page import TRACKING_ALLOWED, summary, table
from cosim.fleet.lockstep import run_fleet
from cosim.fleet.state import Request
from cosim.running.progress import Progress
from cosim.workers.opening import open_pool

REQUEST = Request(
    Event(start_s=900, end_s=2700, cap_kW=None, cut_percent=20),
    overrides={"duration_s": 3600, "fmu.compiler": "builtin"},
    stores=200,
    sharing=("benefit", "turns", "equal"),
)


def measure() -> list[Row]:
    progress = Progress(shown=True)
    with TemporaryDirectory() as folder, open_pool(None, None, progress) as pool:
        fleet = run_fleet(REQUEST, pool, Path(folder), False, progress)
    scores = table(fleet)
    lines = [[row.label, *(cell.text for cell in row.cells)] for row in scores.rows]
    print(summary(fleet), markdown(["", *scores.columns], lines), sep="\n\n", end="\n\n")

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
    show(measure())
