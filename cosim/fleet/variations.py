"""The stores of a fleet: users' scenarios, or seeded variations that fit the same FMU."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from cosim.errors import InputError
from cosim.scenario.case_loads import scaled
from cosim.scenario.load import load_scenario
from cosim.scenario.schema import Scenario
from cosim.scenario.supermarket.outfit import Supermarket
from cosim.workers.parcel import Packer, Parcel
from optimizers.boundary.arrays import Floats

DEFAULT_STORES = 20
# Days of ordinary control leave real food about this far under the upper limits of its air and of
# itself. From its operating temperature it takes half a day, and would meet the event cooled ahead.
_UNDER_AIR_K, _UNDER_FOOD_K = 0.1, 0.8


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
    random = np.random.default_rng([seed, number])
    stock, load = random.uniform(0.6, 1.4), random.uniform(0.8, 1.2)
    warmth_K = random.uniform(-0.5, 1.5)
    changes = {"name": f"{base.name[:180]}-{number}", "seed": int(random.integers(2**62))}
    if base.supermarket:
        changes["supermarket"] = _of_supermarket(base.supermarket, random, stock)
        if base.start.air_degC is None and base.start.food_degC is None:
            bands = base.store_limits.by_case(base.store.cases)
            degC = np.minimum(
                bands.air_max_degC - _UNDER_AIR_K, bands.food_max_degC - _UNDER_FOOD_K
            )
            changes |= dict.fromkeys(["start.air_degC", "start.food_degC"], degC.tolist())
    else:
        changes |= _of_store(base, random, stock, load, warmth_K)
    return load_scenario(base, changes)


def _of_supermarket(market: Supermarket, random: Generator, stock: float) -> dict[str, Any]:
    """Its equipment stays as it was sized. The load follows the air of its zones."""
    warmer_K, damper, later_min = (
        random.uniform(-2, 2),
        random.uniform(0.85, 1.15),
        random.uniform(0, 1440),
    )
    return {
        "case_types": {
            name: {"food_kg_m": float(np.clip(stock * sheet.food_kg_m, 1, 5000))}
            for name, sheet in market.case_types.items()
        },
        "cases": {
            name: {"defrost_delay_min": (lineup.defrost_delay_min + round(later_min)) % 1440}
            for name, lineup in market.cases.items()
        },
        "zones": {
            name: {
                "degC": _mapped(market.timetable(zone.degC).written, lambda degC: degC + warmer_K),
                "humidity_percent": _mapped(
                    market.timetable(zone.humidity_percent).written,
                    lambda percent: min(damper * percent, 100),
                ),
            }
            for name, zone in market.zones.items()
        },
    }


def _mapped(written: Any, change: Callable[[float], float]) -> Any:
    """A timetable as a scenario writes it, with each of its values changed."""
    if isinstance(written, dict):
        return {key: v if key == "every_min" else _mapped(v, change) for key, v in written.items()}
    if isinstance(written, list):
        return [_mapped(item, change) for item in written]
    return written if isinstance(written, str) else change(written)


def _of_store(
    base: Scenario, random: Generator, stock: float, load: float, warmth_K: float
) -> dict[str, Any]:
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

    def by_case(low: float, high: float) -> Floats:
        return random.uniform(low, high, store.cases)

    return {
        "store.food_kg": (stock * by_case(0.85, 1.15) * store.food_kg).tolist(),
        "store.ambient_degC": store.ambient_degC + random.uniform(-2, 2),
        "store.ambient_W_K": np.multiply(load, store.ambient_W_K).tolist(),
        "loads.air_W": scaled(base.loads.air_W, load),
        "start.air_degC": (warmth_K + by_case(-0.5, 0.5) + start.air_degC).tolist(),
        "start.food_degC": (warmth_K + by_case(-0.5, 0.5) + start.food_degC).tolist(),
        "start.suction_bar": start.suction_bar + random.uniform(-0.1, 0.1),
    }
