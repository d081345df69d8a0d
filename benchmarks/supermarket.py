"""The shipped real stores: the time of an export, and the time and memory of a week."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

from benchmarks.measuring import COLDLOOP, command_cost
from benchmarks.table import Row, show

STORES = ("supermarket", "supermarket-co2")
WEEK_S = 7 * 86400
EXPORT_S, RUN_S, MEGABYTES = 15, 20, 500


def store_rows(name: str, folder: Path) -> list[Row]:
    plant = (name, "--compiler", "builtin")
    export = command_cost(*COLDLOOP, "fmu", *plant)
    options = ("--controller", "conventional", "--out", folder / name, "--force")
    command_cost(*COLDLOOP, "run", *plant, *options, "--set", "duration_s=60")  # Fills the cache.
    week = command_cost(*COLDLOOP, "run", *plant, *options, "--set", f"duration_s={WEEK_S}")
    return [
        Row(f"Export of `{name}`", export.text, f"under {EXPORT_S} s", export.seconds < EXPORT_S),
        Row(
            f"A week of `{name}` under `conventional`, with all rows and the report",
            week.text,
            f"under {RUN_S} s and {MEGABYTES} MB",
            week.seconds < RUN_S and week.megabytes < MEGABYTES,
        ),
    ]


def measure() -> list[Row]:
    rows = []
    for name in STORES:
        # An empty cache, so that the export is really made.
        with TemporaryDirectory() as scratch, mock.patch.dict(os.environ, COLDLOOP_CACHE=scratch):
            rows += store_rows(name, Path(scratch))
    return rows


if __name__ == "__main__":
    show(measure())
