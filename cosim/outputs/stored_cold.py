"""The cold that a store holds at the end against the start, so that ending warm is no saving."""

from collections.abc import Sequence

import numpy as np

from cosim.outputs.steps import Steps
from cosim.scenario.groups import Group
from optimizers.boundary.arrays import Floats

_J_PER_KWH = 3.6e6


class StoredCold:
    """By the data sheet: in food, air and walls, and in vapour that the rack has yet to draw.

    Liquid in an evaporator does not count, since the rack pays for it only once it has boiled.
    """

    def __init__(self, groups: Sequence[Group]) -> None:
        self._groups = groups
        self._first: dict[str, Floats] = {}
        self._last: dict[str, Floats] = {}

    def add(self, steps: Steps) -> None:
        self._first = self._first or {key: rows[0].copy() for key, rows in steps.states.items()}
        self._last = {key: rows[-1] for key, rows in steps.states.items()}

    def result(self, energy_kWh: float) -> dict[str, float | None]:
        gains = [gain for at in range(len(self._groups)) if self._last and (gain := self._gain(at))]
        if len(gains) < len(self._groups):
            return {"cold_gained_kWh": None, "settled_energy_kWh": None}
        return {
            "cold_gained_kWh": sum(kWh for kWh, _ in gains),
            "settled_energy_kWh": energy_kWh - sum(kWh / cop for kWh, cop in gains),
        }

    def _gain(self, at: int) -> tuple[float, float] | None:
        """One group's cold in kWh, and the COP at which its rack makes cold."""
        first, last, group = self._first, self._last, self._groups[at]
        design, bars = group.design, [float(state["suction"][at]) for state in (first, last)]
        # Outside the fits, an FMU has another refrigerant, unless the data sheet was made for it.
        low, high = design.refrigerant.range_bar
        if design.suction_bar is None and not all(low <= bar <= high for bar in bars):
            return None
        bar = min(max(sum(bars) / 2, low), high)
        J_K = {"food": design.food_J_K, "air": design.air_J_K, "wall": design.wall_J_K}
        cases = group.case_places
        gained_J = sum(np.sum((first[k] - last[k])[cases] * J) for k, J in J_K.items() if k in last)
        J_bar = design.manifold_kg_bar(bar) * design.refrigerant.latent_J_kg(bar)
        return float(gained_J + (bars[0] - bars[1]) * J_bar) / _J_PER_KWH, group.cop(bar)
