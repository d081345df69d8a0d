"""What the time after the horizon costs: the rack as an inventory of cold.

A load between two whole counts makes the rack cycle. The higher count builds up a reserve, in
colder cases or a lower pressure, and the lower count uses it up. Holding a reserve wastes power and
switching wears, so the best depth of the cycle follows from the economic lot size formula.
"""

import math
from dataclasses import dataclass

import numpy as np

from optimizers.boundary.arrays import Floats


@dataclass(frozen=True)
class Cycle:
    low: int
    """The lower of the two counts."""
    duty: float
    """The share of the time that one more runs, strictly between 0 and 1."""
    compressor_kg_s: float
    holding_kW_kg: float
    """The power that is wasted for each kilogram of vapour drawn ahead of need."""
    switch_kJ: float

    @property
    def depth_kg(self) -> float:
        built_kg_s = self.compressor_kg_s * self.duty * (1 - self.duty)
        return math.sqrt(4 * self.switch_kJ * built_kg_s / self.holding_kW_kg)

    def cost_to_go_kJ(self, reserve_kg: Floats, counts: Floats) -> Floats:
        """All future waste and wear beyond that of the best cycle, from its deepest point."""
        short_kg = self.depth_kg - np.maximum(reserve_kg, 0.0)
        square = self.holding_kW_kg * short_kg**2 / (2 * self.compressor_kg_s)
        using = square / self.duty
        building = self.switch_kJ + np.where(short_kg > 0, -square / (1 - self.duty), using)
        cost: Floats = np.minimum(
            using + self.switch_kJ * np.abs(counts - self.low),
            building + self.switch_kJ * np.abs(counts - self.low - 1),
        )
        return cost
