"""The tables of docs/faults.md: `python -m benchmarks.faults [PART ...]`."""

import sys
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import numpy as np

from benchmarks.scoring import Kpis, on_builtin, score_all
from benchmarks.seeded_stores import seeded_store
from benchmarks.table import Row, markdown, show
from cosim.scenario.schema import Scenario

DRAWS, AFTER_S = 8, 5400
WATCHED = ("conventional", "linear", "greedy", "exact", "mpc")
# For each fault: its keys from a size between 0 and 1, and the alarm that it must raise.
FAULTS: dict[str, tuple[Callable[[float], dict[str, Any]], str | None]] = {
    "Valve stuck shut": (
        lambda _: {"kind": "valve-stuck", "state": "closed"},
        "valve-stuck-closed",
    ),
    "Valve stuck open": (lambda _: {"kind": "valve-stuck", "state": "open"}, None),
    "Sensor stuck, −5 to 15 °C": (
        lambda size: {"kind": "sensor-stuck", "value_degC": round(20 * size - 5, 1)},
        "sensor-stuck",
    ),
    "Sensor lost": (lambda _: {"kind": "sensor-lost"}, "sensor-lost"),
    "Sensor off by −6 to 10 K": (
        lambda size: {"kind": "sensor-bias", "bias_K": round(16 * size - 6, 1)},
        None,
    ),
}


def faulty_store(draw: int, keys: Callable[[float], dict[str, Any]]) -> Scenario:
    """A seeded store with no other event. The sizes of the draws cover their range."""
    # `exact` is slow beyond twelve cases.
    seed = [seed for seed in range(5 * DRAWS) if seeded_store(seed).store.cases <= 12][draw]
    random, cases = np.random.default_rng([seed, 1]), seeded_store(seed).store.cases
    at_s, case = round(random.uniform(600, 3600)), int(random.integers(1, cases + 1))
    fault = {"at_s": at_s, "cases": [case], **keys((3 * draw % DRAWS + random.random()) / DRAWS)}
    return seeded_store(seed, {"events": [fault], "duration_s": at_s + AFTER_S})


def single() -> list[Row]:
    lines, dearer, others, coldest, waits = [], [], [], [], []
    for title, (keys, alarm) in FAULTS.items():
        stores = [faulty_store(draw, keys) for draw in range(DRAWS)]
        runs = list(product(stores, WATCHED))
        scores = score_all(runs)
        energy = np.reshape([kpis["energy_kWh"] for kpis in scores], (DRAWS, -1))
        ratios = energy[:, WATCHED.index("mpc")] / energy[:, 0] - 1
        pairs = [(store, kpis) for (store, _), kpis in zip(runs, scores, strict=True)]
        dearer.append(ratios.max())
        others.append(max(_others_outside_K(*pair) for pair in pairs))
        food = min(kpis["min_food_degC"] for kpis in scores)
        coldest += [food] if title.startswith("Sensor") else []
        wait = max(_wait_min(*pair, alarm) for pair in pairs) if alarm else None
        waits += [wait] if wait is not None else []
        alarmed = sum(any(a["case"] == s.events[0].cases[0] for a in k["alarms"]) for s, k in pairs)
        lines.append(
            [
                title,
                f"{ratios.min():+.1%} to {ratios.max():+.1%}",
                f"{others[-1]:.2f}",
                f"{food:.1f}",
                f"{alarmed} of {len(runs)}" + (f", within {wait:.0f} min" if alarm else ""),
            ]
        )
    header = ["Fault", "`mpc` against `conventional`", "Other cases' food outside its limits, K"]
    print(markdown([*header, "Coldest food, °C", "Runs with an alarm"], lines), end="\n\n")
    return [
        Row("`mpc` above `conventional`", f"{max(dearer):+.1%}", "10 %", max(dearer) <= 0.1),
        Row("Other cases' food", f"{max(others):.2f} K", "0.2 K", max(others) <= 0.2),
        Row("Coldest food, sensor faults", f"{min(coldest):.1f} °C", "0 °C", min(coldest) >= 0),
        Row("Latest alarm", f"{max(waits):.0f} min", "20 min", max(waits) <= 20),
    ]


def door() -> list[Row]:
    """The rise is that of the mean power from 30 minutes after the door opens."""
    names, allowances_kW = ("conventional", "greedy", "mpc"), (1.0, 2.5, 4.0)
    span = {"duration_s": 9000, "periods": {"open": [3600, 9000]}}

    def store(layout: object, W_K: float, kW: float) -> Scenario:
        event = {"kind": "door", "at_s": 1800, "duration_s": 7200, "cases": [3], "door_W_K": W_K}
        keys = {"store.neighbours": layout, "controller.watch.overload_kW": kW}
        return on_builtin("detailed", span | keys | {"events": [event] if W_K else []})

    def power_kW(stores: list[Scenario]) -> Any:
        scores = score_all(product(stores, names))
        return np.reshape([k["periods"]["open"]["mean_power_kW"] for k in scores], (-1, len(names)))

    lines, shares = [], []
    for title, layout in (("Two rows of five", "units"), ("Apart", [])):
        (usual,) = power_kW([store(layout, 0, 0)])
        for kW in allowances_kW:
            rises = (power_kW([store(layout, W_K, kW) for W_K in (400, 800)]) - usual).max(axis=0)
            lines.append([title, f"{kW:g}", *(f"{rise:.2f}" for rise in rises)])
            # Neighbours cool a case even with its valve shut, so no setting gets under that cost.
            shares += [rises.max() / kW] if kW > 1 or not layout else []
    print(markdown(["Cases", "`overload_kW`", *(f"`{n}`" for n in names)], lines), end="\n\n")
    return [
        Row("A door's cost over its allowance", f"{max(shares):.0%}", "100 %", max(shares) <= 1)
    ]


def pressure() -> list[Row]:
    keys = {"duration_s": 7200, "events": [{"kind": "sensor-bias", "at_s": 0, "bias_bar": -0.05}]}
    stores = [on_builtin("detailed", keys | {"sensors.tolerance_bar": bar}) for bar in (0, 0.05)]
    scores = score_all(product(stores, WATCHED))
    before, after = np.reshape([k["suction_excess_fraction"] for k in scores], (2, -1)).max(axis=1)
    measured = f"{after:.1%} of the time, and {before:.0%} with no tolerance"
    return [Row("Above the limit, sensor 0.05 bar low", measured, "1 %", after <= 0.01)]


PARTS = {part.__name__: part for part in (single, door, pressure)}


def measure(parts: Iterable[str] = PARTS) -> list[Row]:
    return [row for part in parts for row in PARTS[part]()]


def _others_outside_K(store: Scenario, kpis: Kpis) -> float:
    limits, (faulty,) = store.limits, store.events[0].cases
    return max(
        max(c["max_food_degC"] - limits.food_max_degC, limits.food_min_degC - c["min_food_degC"], 0)
        for c in kpis["by_case"]
        if c["case"] != faulty
    )


def _wait_min(store: Scenario, kpis: Kpis, kind: str) -> float:
    fault = store.events[0]
    times = (a["time_s"] for a in kpis["alarms"] if (a["kind"], [a["case"]]) == (kind, fault.cases))
    return float(min(times, default=np.inf) - fault.at_s) / 60


if __name__ == "__main__":
    show(measure(sys.argv[1:] or PARTS))
