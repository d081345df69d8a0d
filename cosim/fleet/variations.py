"""The stores of a fleet: users' scenarios, or seeded variations that fit the same FMU."""

from collections.abc import Sequence

import numpy as np

from cosim.errors import InputError
from cosim.scenario.case_loads import scaled
from cosim.scenario.load import load_scenario
from cosim.scenario.schema import Scenario
from cosim.workers.parcel import Packer, Parcel
from optimizers.boundary.arrays import Floats

DEFAULT_STORES = 20


def make_stores(
    scenarios: Sequence[Scenario], count: int | None, seed: int, packer: Packer
) -> list[Parcel]:
    """Several scenarios and no `count` are the stores. Otherwise they take turns to be varied."""
    if count is None and len(scenarios) > 1:
        return [packer.pack(scenario) for scenario in scenarios]
    bases = [packer.completed(scenario) for scenario in scenarios]
    return [
        packer.pack(variation(bases[index % len(bases)], seed, index + 1))
        for index in range(count or DEFAULT_STORES)
    ]


def variation(base: Scenario, seed: int, number: int) -> Scenario:
    """Store `number` of the fleet `seed`, however many stores that fleet has.

    `base` must have been completed from its FMU.
    """
    store, start = base.store, base.start
    if (
        store.food_kg is None
        or store.ambient_W_K is None
        or store.ambient_degC is None
        or start.air_degC is None
        or start.food_degC is None
        or start.suction_bar is None
    ):
        raise InputError(
            f"The masses, loads and start of {base.name} cannot be varied: its FMU is not one of "
            "coldloop's, or fmu.parameters fixes them. List one scenario file for each store, "
            "two or more, and leave --stores out."
        )
    random = np.random.default_rng([seed, number])

    def by_case(low: float, high: float) -> Floats:
        return random.uniform(low, high, store.cases)

    stock, load = random.uniform(0.6, 1.4), random.uniform(0.8, 1.2)
    warmth_K, air_W = random.uniform(-0.5, 1.5), base.loads.air_W
    changes = {
        "name": f"{base.name[:180]}-{number}",
        "seed": int(random.integers(2**62)),
        "store.food_kg": (stock * by_case(0.85, 1.15) * store.food_kg).tolist(),
        "store.ambient_degC": store.ambient_degC + random.uniform(-2, 2),
        "store.ambient_W_K": np.multiply(load, store.ambient_W_K).tolist(),
        "loads.air_W": scaled(air_W, load),
        "start.air_degC": (warmth_K + by_case(-0.5, 0.5) + start.air_degC).tolist(),
        "start.food_degC": (warmth_K + by_case(-0.5, 0.5) + start.food_degC).tolist(),
        "start.suction_bar": start.suction_bar + random.uniform(-0.1, 0.1),
    }
    return load_scenario(base, changes)
