"""Runs a grid into one folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from cosim.files import folder as files
from cosim.running.progress import Progress
from cosim.sweep.grid import SEED, Axis, points
from cosim.sweep.sweep_table import Sweep, as_csv
from cosim.workers.journal import Journal
from cosim.workers.parcel import Packer
from cosim.workers.pool import Pool


def run_sweep(
    source: str,
    overrides: Mapping[str, object],
    axes: Sequence[Axis],
    pool: Pool,
    out: Path | None,
    force: bool,
    progress: Progress,
) -> Sweep:
    """Runs that fail are among the results. However it ends, the folder has all results so far."""
    packer = Packer(progress, pool.is_remote)
    grid = points(source, overrides, axes, packer)
    scenarios = [point.parcel.scenario for point in grid]
    is_noisy = any(s.sensors.noise_K or s.sensors.noise_bar for s in scenarios)
    if SEED in grid[0].settings and not is_noisy:
        progress.say("Seeds change only the sensor noise, and sensors.noise_K and noise_bar are 0.")
    folder = files.choose(out, f"{scenarios[0].name}-sweep")
    facts = {"axes": {axis.key: list(axis.values) for axis in axes}}
    journal = Journal("sweep", folder, [point.parcel for point in grid], facts)
    journal.open(force, {"axes": "another grid"})
    sweep = Sweep(folder, axes, grid, journal.results)
    try:
        journal.run(pool, packer.contents, progress)
    finally:
        journal.close(as_csv(sweep))
    from cosim.sweep.sweep_page import render  # Matplotlib is slow to load.

    files.write_whole(folder / files.REPORT, render(sweep))
    return sweep
