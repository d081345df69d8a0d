"""Seeded stores that differ from `detailed`, to show that a result is not tuned to one."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from cosim import load_scenario
from cosim.scenario.schema import Scenario

STORES = 20
_LAYOUTS = ("units", "row", "apart", "random")


def seeded_store(seed: int, more: Mapping[str, object] | None = None) -> Scenario:
    """Each layout meets both signs of the error."""
    random = np.random.default_rng(seed)
    cases, layout = int(random.integers(5, 21)), _LAYOUTS[seed // 2 % len(_LAYOUTS)]
    pairs = random.permutation(list(combinations(range(1, cases + 1), 2)))[:cases].tolist()
    doors = [
        {"kind": "door", "at_s": round(at_s), "duration_s": 120, "cases": [int(case)]}
        for at_s, case in zip(
            random.uniform(0, 28000, 6), random.integers(1, cases + 1, 6), strict=True
        )
    ]
    restock = {"kind": "restock", "at_s": round(random.uniform(3600, 20000)), "cases": [1]}
    keys = {
        "seed": seed,
        "fmu.compiler": "builtin",
        "store.cases": cases,
        "store.neighbours": {"apart": [], "random": pairs}.get(layout, layout),
        "store.food_kg": random.uniform(100, 350, cases).round().tolist(),
        "store.wall_kg": round(random.uniform(200, 320)),
        "store.ambient_W_K": round(random.uniform(200, 300)),
        "store.ambient_degC": round(random.uniform(17, 24)),
        "loads.air_W": [[7200 * k, round(random.uniform(0, 600))] for k in range(4)],
        "events": [*doors, restock],
        "sensors.noise_K": round(random.uniform(0.02, 0.2), 2),
        "sensors.noise_bar": round(random.uniform(0.002, 0.015), 3),
        "controller.conductance_error": 0.2 if seed % 2 else -0.2,
    }
    return load_scenario("detailed", {**keys, **(more or {})})
