"""The store as one average case and its manifold, which is what the slower layers predict."""

import numpy as np
from scipy.linalg import expm

from optimizers.boundary.arrays import Floats
from optimizers.estimation.case_models import AIR, LOAD, WALL
from optimizers.estimation.evaporators import Evaporators
from optimizers.estimation.observer import Estimate

# The valves close a gap in pressure, and fill the cases with cold, over about these times.
_PRESSURE_S, _FILL_S = 20.0, 30.0


class AverageCase:
    """One exact step of food, air and wall: x ← transition x + warming gained − cooling taken.

    Heat between neighbours cancels in the mean, so the layout does not enter.
    """

    def __init__(self, evaporators: Evaporators, step_s: float) -> None:
        self._evaporators, self._step_s = evaporators, step_s
        whole = np.zeros((LOAD + 2, LOAD + 2))
        whole[:LOAD, :LOAD] = evaporators.dynamics
        for column, row in enumerate((AIR, evaporators.cooled), LOAD):
            whole[row, column] = 1 / evaporators.heat_J_K[row]
        step = expm(whole * step_s)[:LOAD]
        self.transition: Floats = step[:, :LOAD]
        self.warming_K_W: Floats = step[:, LOAD]
        self.cooling_K_W: Floats = step[:, LOAD + 1]
        # Food is left out: it is too slow to take part in the rack's cycle.
        self._quick_J_K = evaporators.heat_J_K * [0, 1, 1]

    def reserve_J(self, state: Floats, temperatures: Floats, air_degC: float) -> Floats:
        """How much colder air and wall are than they need be to hold the air at `air_degC`."""
        evaporators = self._evaporators
        wall = air_degC - evaporators.holding_W(state, air_degC) / evaporators.design.air_wall_W_K
        held_J = self._quick_J_K[AIR] * air_degC + self._quick_J_K[WALL] * wall
        reserve: Floats = held_J - self._quick_J_K @ temperatures
        return reserve

    def follow(
        self, estimate: Estimate, capacities: Floats, held_bar: float, coldest_degC: float
    ) -> tuple[Floats, Floats]:
        """Temperatures and pressures at the end of each step, for each column of `capacities`.

        The valves are taken to do what the fast layer does: pass the vapour that keeps the pressure
        at `held_bar`, as far as the evaporators can, and until the air would reach `coldest_degC`.
        """
        evaporators, design = self._evaporators, self._evaporators.design
        state = estimate.cases.mean(axis=1)
        kg_J = design.cases / evaporators.cooling_J_kg(held_bar)
        kg_bar = design.manifold_kg_bar(held_bar)
        # Both bounds on the flow are linear in the temperatures.
        at_zero_W, slope_W_K = evaporators.capacity_W(held_bar)
        full_J = self.reserve_J(state, np.zeros(LOAD), coldest_degC)
        filling_W = evaporators.holding_W(state, coldest_degC) - full_J / _FILL_S
        slopes = kg_J * np.array([self._quick_J_K / _FILL_S, [0, 0, slope_W_K]])
        offsets = kg_J * np.array([[filling_W], [at_zero_W]])
        warming = (self.warming_K_W * evaporators.gained_W(state))[:, None]
        cooling = (self.cooling_K_W / kg_J)[:, None]

        temperatures = np.empty((len(capacities), LOAD, capacities.shape[1]))
        bars = np.empty_like(capacities)
        x, bar = state[:LOAD, None], np.full(capacities.shape[1], estimate.suction_bar)
        for step, swept in enumerate(capacities * design.swept_m3_s):
            drawn = swept * design.refrigerant.density_kg_m3(bar) - estimate.unknown_kg_s
            room = drawn + (held_bar - bar) * (kg_bar / _PRESSURE_S)
            wanted, possible = slopes @ x + offsets
            flow = np.maximum(np.minimum(room, np.minimum(wanted, possible)), 0.0)
            x = temperatures[step] = self.transition @ x + warming - cooling * flow
            bar = bars[step] = np.maximum(bar + (flow - drawn) * (self._step_s / kg_bar), 0.0)
        return temperatures, bars
