"""What each further step of its rack is worth to a group, by its own prediction of its air."""

import numpy as np
from scipy.linalg import expm

from optimizers.boundary.design import Design, mean
from optimizers.boundary.settings import Limits
from optimizers.estimation.case_models import AIR, FOOD, LOAD, WALL
from optimizers.estimation.observer import Estimate
from optimizers.sharing.coordinator import Bid
from optimizers.sharing.draw import Draw, steps, steps_in

# Short, since a compressor is won for one period only. A longer one leaves the stores warmer.
_HORIZON_S, _POINTS = 120.0, 6
# Further below its pressure limit than this, a store's rack is not what holds its cooling back.
_SHORT_BAR = 0.05
# A real group looks further ahead, or its steps would change hands all the time. Its air counts
# from about so many kelvins under the limit, so that cooling ahead is worth something too.
_REAL_HORIZON_S, _SOFT_K = 1800.0, 1.0
# Its wet coils boil on after their valves have shut, and need this share of what is running.
_STILL_NEEDED = 0.6


class Bidder:
    """Predicts the store's average case, with the rack's cooling taken straight from its wall.

    The valves only move cooling between cases, so they play no part in the store's total.
    """

    def __init__(self, design: Design, limits: Limits, worth: float = 1.0) -> None:
        """`worth` is the rack's own share of all the power that its cooling takes."""
        self._is_real, self._worth = design.suction_bar is not None, worth
        self._horizon_s = _REAL_HORIZON_S if self._is_real else _HORIZON_S
        self._design = d = design.average
        self._limits, self._steps = limits, steps(tuple(design.sizes))
        self.draw = Draw(design)
        # The states are food, air, wall, the heat into the air, and the heat out of the wall.
        heat = np.zeros((5, 5))
        for one, other, W_K in ((FOOD, AIR, d.food_air_W_K), (AIR, WALL, d.air_wall_W_K)):
            heat[np.ix_([one, other], [one, other])] += W_K * np.array([[-1, 1], [1, -1]])
        heat[AIR, AIR] -= d.ambient_W_K
        heat[AIR, LOAD], heat[WALL, -1] = 1, -1
        a = heat / np.array([[d.food_J_K.mean(), d.air_J_K, d.wall_J_K, 1, 1]]).T
        times_s = np.linspace(0, self._horizon_s, _POINTS + 1)[1:]
        self._air = expm(a * times_s[:, None, None])[:, AIR]

    def bid(self, estimate: Estimate, time_s: float, capacity: float) -> Bid:
        """The benefit of a step is the fall in J, the squared excess, that it brings."""
        d, bar = self._design, estimate.suction_bar
        # A store that is short of compressors runs at its pressure limit.
        limit_bar = self._limits.suction_max_bar.at(time_s)
        state = estimate.cases[: LOAD + 1].mean(axis=1)
        if not state[LOAD]:  # Readings alone say nothing of the load.
            state[LOAD] = d.load_W
        state[LOAD] += d.ambient_W_K * d.ambient_degC
        if self._is_real:  # Nor of the coil, which is as cold as that load needs.
            state[WALL] = state[AIR] - (state[LOAD] - d.ambient_W_K * state[AIR]) / d.air_wall_W_K
        drawn_kg_s = np.cumsum([0, *self._steps]) * d.compressor_kg_s(limit_bar)
        boiled_kg_s = np.maximum(drawn_kg_s - estimate.unknown_kg_s, 0.0)
        cooling_W = boiled_kg_s * d.refrigerant.latent_J_kg(limit_bar) / d.cases
        air = self._air[:, :-1] @ state + np.outer(cooling_W, self._air[:, -1])
        above_K = air - mean(self._limits.air_max_degC)
        if self._is_real:
            excess = _SOFT_K * np.logaddexp(0.0, above_K / _SOFT_K)
        else:
            excess = np.maximum(above_K, 0.0)
        violation_K2s = self._worth * d.cases * self._horizon_s * (excess**2).mean(axis=1)
        return Bid(
            steps_in(capacity, self._steps),
            # A real group's pressure floats, and so does not show what it lacks.
            bar > limit_bar - _SHORT_BAR or self._is_real,
            self.draw.kW(bar),
            self.draw.most_kW(bar, limit_bar),
            self._steps,
            tuple((-np.diff(violation_K2s)).tolist()),
            int((np.cumsum(self._steps) <= _STILL_NEEDED * capacity).sum()) * self._is_real,
        )
