"""A year of `supermarket`: its time, and how far a few days of each month are from the whole."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import COLDLOOP, SHARED, Cost, command_cost
from benchmarks.table import Row, show

WHOLE_S, SAMPLED_S = 600, 300
WEATHER = SHARED / "energyplus/chicago.epw"
BASELINE = ("--controller", "conventional")
COMPARED = {"bill": "bill", "energy_kWh": "energy", "demand_cost": "demand charge"}


def year(folder: Path, *options: str) -> tuple[Cost, dict[str, float]]:
    weather = ("--weather", str(WEATHER)) if WEATHER.exists() else ()
    cost = command_cost(*COLDLOOP, "year", *weather, *options, "--workers", "2", "--out", folder)
    return cost, json.loads((folder / "year.json").read_text())["totals"]["conventional"]


def measure() -> list[Row]:
    with TemporaryDirectory() as scratch:
        whole_cost, whole = year(Path(scratch, "whole"), *BASELINE)
        sampled_cost, sampled = year(Path(scratch, "sampled"), "--days", "2")
    errors = {words: sampled[key] / whole[key] - 1 for key, words in COMPARED.items()}
    return [
        Row(
            "A whole year under `conventional`",
            whole_cost.text,
            f"under {WHOLE_S} s",
            whole_cost.seconds < WHOLE_S,
        ),
        Row(
            "`--days 2` under `conventional`, `mpc` and `ideal`",
            sampled_cost.text,
            f"under {SAMPLED_S} s",
            sampled_cost.seconds < SAMPLED_S,
        ),
        Row(
            "`--days 2` against the whole year, under `conventional`",
            ", ".join(f"{words} {error:+.1%}" for words, error in errors.items()),
            "the bill within 5 %",
            abs(errors["bill"]) < 0.05,
        ),
    ]


if __name__ == "__main__":
    show(measure())
