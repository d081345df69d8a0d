"""The cold that a store holds at the end against the start, so that ending warm is no saving."""

import numpy as np

from cosim.outputs.steps import Steps
from optimizers import Design
from optimizers.boundary.arrays import Floats

_J_PER_KWH = 3.6e6


class StoredCold:
    """By the data sheet: in food, air and walls, and in vapour that the rack has yet to draw.

    Liquid in an evaporator does not count, since the rack pays for it only once it has boiled.
    """

    def __init__(self, design: Design) -> None:
        self._design = design
        self._first: dict[str, Floats] = {}
        self._last: dict[str, Floats] = {}

    def add(self, steps: Steps) -> None:
        self._first = self._first or {key: rows[0].copy() for key, rows in steps.states.items()}
        self._last = {key: rows[-1] for key, rows in steps.states.items()}

    def result(self, energy_kWh: float) -> dict[str, float | None]:
        first, last, design = self._first, self._last, self._design
        bars = [float(state["suction"][0]) for state in (first, last) if state]
        # Outside the fits, an FMU has another refrigerant, and the data sheet is not its own.
        low, high = design.refrigerant.range_bar
        if not bars or not all(low <= bar <= high for bar in bars):
            return {"cold_gained_kWh": None, "settled_energy_kWh": None}
        bar = sum(bars) / 2
        latent_J_kg = design.refrigerant.latent_J_kg(bar)
        J_per_unit = {
            "food": design.food_J_K,
            "air": design.air_J_K,
            "wall": design.wall_J_K,
            "suction": design.manifold_kg_bar(bar) * latent_J_kg,
        }
        gained_J = sum(np.sum((first[k] - last[k]) * J) for k, J in J_per_unit.items() if k in last)
        gained_kWh = float(gained_J) / _J_PER_KWH
        cop = design.compressor_kg_s(bar) * latent_J_kg / (1000 * design.compressor_kW(bar))
        return {"cold_gained_kWh": gained_kWh, "settled_energy_kWh": energy_kWh - gained_kWh / cop}
