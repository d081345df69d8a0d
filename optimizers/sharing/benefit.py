"""What each further compressor is worth to a store, by its own prediction of its air."""

import numpy as np
from scipy.linalg import expm

from optimizers.boundary.design import Design, mean
from optimizers.boundary.settings import Limits
from optimizers.estimation.case_models import AIR, FOOD, LOAD, WALL
from optimizers.estimation.observer import Estimate
from optimizers.sharing.coordinator import Bid

# Short, since a compressor is won for one period only. A longer one leaves the stores warmer.
_HORIZON_S, _POINTS = 120.0, 6
# Further below its pressure limit than this, a store's rack is not what holds its cooling back.
_SHORT_BAR = 0.05


class Bidder:
    """Predicts the store's average case, with the rack's cooling taken straight from its wall.

    The valves only move cooling between cases, so they play no part in the store's total.
    """

    def __init__(self, design: Design, limits: Limits) -> None:
        self._design = d = design.average
        self._limits = limits
        # The states are food, air, wall, the heat into the air, and the heat out of the wall.
        heat = np.zeros((5, 5))
        for one, other, W_K in ((FOOD, AIR, d.food_air_W_K), (AIR, WALL, d.air_wall_W_K)):
            heat[np.ix_([one, other], [one, other])] += W_K * np.array([[-1, 1], [1, -1]])
        heat[AIR, AIR] -= d.ambient_W_K
        heat[AIR, LOAD], heat[WALL, -1] = 1, -1
        a = heat / np.array([[d.food_J_K.mean(), d.air_J_K, d.wall_J_K, 1, 1]]).T
        times_s = np.linspace(0, _HORIZON_S, _POINTS + 1)[1:]
        self._air = expm(a * times_s[:, None, None])[:, AIR]

    def bid(self, estimate: Estimate, time_s: float, running: int) -> Bid:
        """The benefit of a compressor is the fall in J, the squared excess, that it brings."""
        d, bar = self._design, estimate.suction_bar
        # A store that is short of compressors runs at its pressure limit.
        limit_bar = self._limits.suction_max_bar.at(time_s)
        state = estimate.cases[: LOAD + 1].mean(axis=1)
        if not state[LOAD]:  # Readings alone say nothing of the load.
            state[LOAD] = d.load_W
        state[LOAD] += d.ambient_W_K * d.ambient_degC
        drawn_kg_s = np.arange(d.compressors + 1) * d.compressor_kg_s(limit_bar)
        boiled_kg_s = np.maximum(drawn_kg_s - estimate.unknown_kg_s, 0.0)
        cooling_W = boiled_kg_s * d.refrigerant.latent_J_kg(limit_bar) / d.cases
        air = self._air[:, :-1] @ state + np.outer(cooling_W, self._air[:, -1])
        excess = np.maximum(air - mean(self._limits.air_max_degC), 0.0)
        violation_K2s = d.cases * _HORIZON_S * (excess**2).mean(axis=1)
        return Bid(
            d.cases,
            running,
            bar > limit_bar - _SHORT_BAR,
            d.compressor_kW(bar),
            d.compressor_kW(max(bar, limit_bar)),
            tuple((-np.diff(violation_K2s)).tolist()),
        )
