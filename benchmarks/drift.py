"""One real store through a year of Chicago, the other of Phoenix, and on into the next.

A typical year's weather recurs, so a store with no drift repeats its second week a year later.
"""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import cosim
from benchmarks.measuring import COLDLOOP, SHARED, command_cost
from benchmarks.supermarket import MEGABYTES, STORES, WEEK_S
from benchmarks.table import Row, show

CLIMATES = dict(zip(("chicago", "phoenix"), STORES, strict=True))
YEAR_S = 365 * 86400
# Each span is a whole week, so both have every weekday once, though not on the same dates.
FIRST, AGAIN = [WEEK_S, 2 * WEEK_S], [YEAR_S + WEEK_S, YEAR_S + 2 * WEEK_S]
ENERGY_SHARE, FOOD_K = 0.01, 0.1


def year_rows(name: str, weather: Path, folder: Path) -> Iterator[Row]:
    keys = (f"duration_s={AGAIN[1]}", "rows_s=none", f"periods={{first={FIRST}, again={AGAIN}}}")
    options = ("--compiler", "builtin", "--controller", "conventional", "--weather", weather)
    settings = (word for key in keys for word in ("--set", key))
    dated = ("--start", "2025-01-01", "--out", folder)
    cost = command_cost(*COLDLOOP, "run", name, *options, *dated, *settings)
    result = cosim.load(folder)
    assert isinstance(result, cosim.Result)
    first, again = (result.kpis["periods"][span] for span in ("first", "again"))
    share = again["energy_kWh"] / first["energy_kWh"] - 1
    warmer_K = again["mean_food_degC"] - first["mean_food_degC"]
    where = f"`{name}` in {weather.stem.title()}"
    yield Row(
        f"{where}: 379 days",
        f"{cost.text}; food outside its limits {result.kpis['food_excess_Kh']:.2f} Kh; "
        f"{result.kpis['alarm_count']} alarms",
        f"under {MEGABYTES} MB",
        cost.megabytes < MEGABYTES,
    )
    yield Row(
        f"{where}: the second week, a year on",
        f"energy {share:+z.2%}, mean food {warmer_K:+z.3f} K",
        f"within {ENERGY_SHARE:.0%} and {FOOD_K} K",
        abs(share) < ENERGY_SHARE and abs(warmer_K) < FOOD_K,
    )


def measure(climates: Iterable[str] = CLIMATES) -> list[Row]:
    rows: list[Row] = []
    for weather in (SHARED / "energyplus" / f"{climate}.epw" for climate in climates):
        if not weather.exists():
            sys.exit(f"This needs {weather}, a typical year from energyplus.net/weather.")
        with TemporaryDirectory() as scratch:
            rows += year_rows(CLIMATES[weather.stem], weather, Path(scratch) / "run")
    return rows


if __name__ == "__main__":
    show(measure(sys.argv[1:] or CLIMATES))
