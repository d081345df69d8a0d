"""What one group has taken in and drawn, and what the plan should therefore expect of it."""

import math
from typing import Any

import numpy as np

from optimizers.boundary.arrays import Floats, column
from optimizers.boundary.interface import Setup
from optimizers.controllers.mpc.fast_layers import GroupLayers
from optimizers.controllers.mpc.forecast import Yesterday
from optimizers.controllers.mpc.plan import Kinds, Prospect
from optimizers.estimation.case_models import AIR, FOOD
from optimizers.estimation.kinds import kinds

# A compressor's work grows with this power of its temperature lift.
_LIFT_POWER = 1.3
# A real rack loses more to a low pressure than a line through its working point says.
_SPARE_K = 0.5
# The present load is a mean over the first of these. The rack's efficiency is learnt over the
# second, and in that time today's load is also taken to return to yesterday's.
MEAN_S, LONG_S = 600.0, 7200.0


class Accounts:
    """The data sheet holds for one condensing temperature, so the power meter corrects it."""

    def __init__(self, setup: Setup, layers: GroupLayers, sample_s: float) -> None:
        self._layers, self._design, self._sample_s = layers, setup.design, sample_s
        self._is_real = setup.design.suction_bar is not None
        self.members = np.zeros((len(sorts := kinds(setup)), setup.design.cases))
        """A row for each kind, with 1 for each of its cases."""
        for row, cases in zip(self.members, sorts, strict=True):
            row[cases] = 1.0
        self._loads = Yesterday(len(sorts))
        self._gained_kW = np.zeros(len(sorts))
        self.cooling_kW = self.power_kW = self._rated_kW = self._drawn_kW = 0.0
        self.lift_K = 1.0
        """From evaporation to condensing, or 1 where the group has no condenser of its own."""

    @property
    def dearness(self) -> float:
        """What the rack draws, over what its data sheet says."""
        return float(self._factor(self.lift_K))

    @property
    def kW_K(self) -> float:
        """What it draws more for each kelvin of condensing."""
        return _LIFT_POWER * self.power_kW / self.lift_K

    def record(self) -> None:
        layers, design = self._layers, self._design
        measured, state, bar = (
            layers.found.measured,
            layers.estimate.cases,
            layers.estimate.suction_bar,
        )
        fast, slow = (
            self._sample_s / min(measured.time_s + self._sample_s, span)
            for span in (MEAN_S, LONG_S)
        )
        gained_kW = self.members @ layers.evaporators.gained_W(state) / 1000
        self._gained_kW += fast * (gained_kW - self._gained_kW)
        self._loads.record(measured.time_s, self._gained_kW)
        running = float(design.sizes @ layers.found.running)
        cooling_kW = running * design.compressor_kg_s(bar) * design.refrigerant.latent_J_kg(bar)
        self.cooling_kW += fast * (cooling_kW / 1000 - self.cooling_kW)
        if self._is_real:
            self.lift_K = self._lift_K(measured.condensing_degC, bar)
            self.power_kW += fast * (measured.power_kW - self.power_kW)
            rated_kW = running * design.compressor_kW(bar) * self.lift_K**_LIFT_POWER
            self._rated_kW += slow * (rated_kW - self._rated_kW)
            self._drawn_kW += slow * (measured.power_kW - self._drawn_kW)

    def prospect(self, times_s: Floats, steps: Floats, warmer_K: Floats) -> tuple[Prospect, Floats]:
        """And the rack's power for other users' vapour. `steps` averages `times_s` into steps.

        `warmer_K` is how much warmer than now it is expected to be outdoors.
        """
        layers, design = self._layers, self._design
        evaporators, estimate, refrigerant = layers.evaporators, layers.estimate, design.refrigerant
        bar = layers.envelope.highest_bar(layers.found.measured.time_s)
        lift_K = self.lift_K + warmer_K * bool(design.condenser)
        factor = np.broadcast_to(self._factor(np.maximum(lift_K, self.lift_K / 2)), warmer_K.shape)
        J_kg, evaporation = evaporators.cooling_J_kg(bar), refrigerant.evaporation_degC(bar)
        work = 1000 * refrigerant.work_kJ_kg(bar) / J_kg * factor
        colder = refrigerant.work_kJ_kg(
            refrigerant.bar_at(evaporation - 1)
        ) / refrigerant.work_kJ_kg(bar)
        sorts = self._kinds()
        gained_kW = (steps @ self._loads.ahead(times_s, self._gained_kW, LONG_S)).T
        others_kW = max(estimate.unknown_kg_s, 0.0) * J_kg / 1000
        usual_kW = np.maximum((gained_kW - sorts.leak_kW_K * sorts.upper_degC).sum(axis=0), 0.0)
        one_kW = design.compressor_kg_s(bar) * J_kg / 1000
        most_kW = layers.envelope.most(float(usual_kW.max() + others_kW) / one_kW) * one_kW
        return Prospect(
            sorts,
            gained_kW,
            work,
            (colder - 1) * work * (usual_kW + others_kW),
            evaporation if evaporators.stores_cold else math.inf,
            _SPARE_K if self._is_real else math.inf,
            np.full(len(work), max(most_kW - others_kW, 0.0)),
            one_kW,
        ), work * others_kW

    def _kinds(self) -> Kinds:
        layers, d = self._layers, self._design
        evaporators, state = layers.evaporators, layers.estimate.cases

        def total(values: Floats) -> Floats:
            return column(self.members @ np.full(d.cases, values))

        def mean(values: Floats) -> Floats:
            return np.asarray(total(values) / total(np.ones(d.cases)))

        wall_J_K = evaporators.stores_cold * d.wall_J_K * (1 + d.ambient_W_K / d.air_wall_W_K)
        coil_K_W = -evaporators.evaporation_degC(np.ones(d.cases), np.zeros(d.cases))
        lower, upper = layers.envelope.band_degC(state[FOOD])
        return Kinds(
            total(d.food_J_K) / 3.6e6,
            total(d.air_J_K + wall_J_K) / 3.6e6,
            total(d.food_J_K) / total(d.food_air_W_K) / 3600,
            total(evaporators.leak_W_K) / 1000,
            1000 / total(1 / coil_K_W),
            mean(lower),
            mean(upper),
            mean(np.minimum(state[AIR], upper)),
            mean(state[FOOD]),
        )

    def _lift_K(self, condensing_degC: float | None, bar: float) -> float:
        if condensing_degC is None or not self._design.condenser:
            return 1.0
        return max(condensing_degC - self._design.refrigerant.evaporation_degC(bar), 5.0)

    def _factor(self, lift_K: Any) -> Any:
        if not self._rated_kW:
            return 1.0
        return self._drawn_kW / self._rated_kW * lift_K**_LIFT_POWER
