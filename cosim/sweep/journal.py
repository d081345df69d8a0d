"""Runs a grid into one folder, from which an interrupted sweep goes on where it stopped."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cosim.errors import InputError, Interrupted, RunError
from cosim.files import folder as files
from cosim.running.progress import Progress
from cosim.sweep.grid import SEED, Axis, Point, points
from cosim.sweep.sweep_table import Sweep, as_csv
from cosim.workers.parcel import Packer, digest_of
from cosim.workers.pool import Kpis, Pool

MANIFEST, JOURNAL, TABLE = "sweep.json", "runs.jsonl", "sweep.csv"
SWEEP_FILES = (MANIFEST, JOURNAL, TABLE, files.REPORT)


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
    manifest = _manifest(axes, grid)
    sweep = Sweep(folder, axes, grid, _resume(folder, manifest, force))
    left = {n: p.parcel for n, p in enumerate(grid, 1) if n not in sweep.results}
    if sweep.results:
        progress.say(f"{len(sweep.results)} of {len(grid)} runs are in {folder} already.")
    try:
        with progress.bar("sweep", len(grid)) as tell:
            tell(len(sweep.results))
            for number, kpis in pool.run(left, packer.contents):
                sweep.results[number] = kpis
                _record(folder, {"grid": manifest["grid"], "run": number, "kpis": kpis})
                tell(len(sweep.results))
    except KeyboardInterrupt:
        raise Interrupted(f"Interrupted. {_how_to_resume(sweep)}") from None
    except (RunError, OSError) as error:
        raise RunError(f"{error}\n{_how_to_resume(sweep)}") from None
    finally:
        is_complete = len(sweep.results) == len(grid) and not sweep.failures
        files.write_whole(folder / TABLE, as_csv(sweep))
        files.write_whole(folder / MANIFEST, files.as_json(manifest | {"complete": is_complete}))
    from cosim.sweep.sweep_page import render  # Matplotlib is slow to load.

    files.write_whole(folder / files.REPORT, render(sweep))
    return sweep


def _manifest(axes: Sequence[Axis], grid: Sequence[Point]) -> dict[str, Any]:
    return {
        "complete": False,
        "coldloop_version": version("coldloop"),
        "scenario": grid[0].parcel.scenario.name,
        "axes": {axis.key: list(axis.values) for axis in axes},
        "runs": len(grid),
        "grid": digest_of(" ".join(point.parcel.identity for point in grid)),
    }


def _resume(folder: Path, manifest: Mapping[str, Any], force: bool) -> dict[int, Kpis]:
    """Claim the folder, and return the sound results of this very sweep that it holds."""
    if force or not (folder / MANIFEST).is_file():
        files.claim(folder, SWEEP_FILES, force, manifest)
        return {}
    differences = {
        "coldloop_version": "another version of coldloop",
        "axes": "another grid",
        "grid": "another scenario, FMU, ports file, controller file or prices",
    }
    earlier = files.read_json(folder / MANIFEST, differences)
    for key, difference in differences.items():
        if earlier[key] != manifest[key]:
            raise InputError(
                f"{folder} holds a sweep with {difference}. Give another --out, or add --force to "
                "replace it."
            )
    (folder / files.REPORT).unlink(missing_ok=True)  # It would be out of date if this stopped.
    results, journal = {}, folder / JOURNAL
    for line in journal.read_bytes().splitlines() if journal.exists() else ():
        with suppress(ValueError, KeyError, TypeError):  # A line cut short is a run to repeat.
            entry = json.loads(line)
            is_ours = entry["grid"] == manifest["grid"] and 1 <= entry["run"] <= manifest["runs"]
            if is_ours and entry["kpis"]["complete"]:
                results[entry["run"]] = entry["kpis"]
    return results


def _record(folder: Path, entry: Mapping[str, Any]) -> None:
    with (folder / JOURNAL).open("a+b") as journal:
        journal.seek(max(journal.tell() - 1, 0))
        opening = b"" if journal.read(1) in (b"", b"\n") else b"\n"
        journal.write(opening + json.dumps(entry).encode() + b"\n")


def _how_to_resume(sweep: Sweep) -> str:
    return (
        f"{len(sweep.results)} of {len(sweep.grid)} runs are kept. To go on, give the same "
        f"command with --out {sweep.folder}."
    )
