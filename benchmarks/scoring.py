"""The scenarios that the closed-loop benchmarks run, and their tables of scores."""

from collections.abc import Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from benchmarks.measuring import SHARED
from benchmarks.table import markdown
from cosim import load_scenario
from cosim.running.direct import score
from cosim.scenario.schema import Scenario

Kpis = dict[str, Any]
JULY_FILE = SHARED / "prices" / "ercot_hourly_rt_2023-07-02_04.csv"
JULY_PRICES: dict[str, object] = {
    "prices.file": JULY_FILE,
    "prices.zone": "LZ_AEN",
    "prices.timezone": "America/Chicago",
    "prices.unit": "USD/MWh",
}


def on_builtin(name: str, keys: Mapping[str, object] | None = None) -> Scenario:
    """A shipped scenario on the built-in FMU, so that figures do not depend on having omc."""
    return load_scenario(name, {"fmu.compiler": "builtin", **(keys or {})})


def score_all(runs: Iterable[tuple[Scenario, str]]) -> list[Kpis]:
    """The scores of many runs, on every core."""
    with ProcessPoolExecutor() as pool:
        return list(pool.map(score, *zip(*runs, strict=True)))


def show_scores(title: str, scores: Mapping[str, Kpis], columns: Mapping[str, str]) -> None:
    """`columns` gives each heading a format string over the scores."""
    lines = [[name, *(f.format(**kpis) for f in columns.values())] for name, kpis in scores.items()]
    print(f"### {title}\n\n{markdown(['Controller', *columns], lines)}\n", flush=True)
