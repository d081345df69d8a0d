"""A year of `supermarket`: its time, and how far a few days of each month are from the whole."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import COLDLOOP, SHARED, Cost, command_cost
from benchmarks.table import Row, show

WHOLE_S, SAMPLED_S = 600, 300
TARIFF = SHARED / "prices/faults/urdb_tou.json"
COMPARED = {"bill": "bill", "energy_kWh": "energy", "demand_cost": "demand charge"}

Totals = dict[str, float]


def weather(city: str) -> tuple[str, ...]:
    """The options for a typical year. Where the file is absent, `year` makes up its own."""
    file = SHARED / f"energyplus/{city}.epw"
    return ("--weather", str(file)) if file.exists() else ()


def year(*options: str) -> tuple[Cost, dict[str, Totals]]:
    """Of `coldloop year` on two workers: its cost, and each controller's totals."""
    with TemporaryDirectory() as scratch:
        out = Path(scratch, "year")
        cost = command_cost(*COLDLOOP, "year", *options, "--workers", "2", "--out", out)
        return cost, json.loads((out / "year.json").read_text())["totals"]


def measure() -> list[Row]:
    given = (*weather("chicago"), "--prices", str(TARIFF) if TARIFF.exists() else "sample")
    whole_cost, whole = year(*given, "--controller", "conventional")
    sampled_cost, sampled = year(*given, "--days", "2", "--no-ideal")
    errors = {
        words: sampled["conventional"][key] / whole["conventional"][key] - 1
        for key, words in COMPARED.items()
    }
    return [
        Row(
            "A whole year under `conventional`",
            whole_cost.text,
            f"under {WHOLE_S} s",
            whole_cost.seconds < WHOLE_S,
        ),
        Row(
            "`--days 2` under `conventional` and `mpc`",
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
