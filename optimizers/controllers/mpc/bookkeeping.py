"""What one group has taken in and drawn, and what the plan should therefore expect of it."""

import math

import numpy as np

from optimizers.boundary.arrays import Floats, column
from optimizers.boundary.interface import ROUTINE_SLOT_S, Routine, Setup
from optimizers.controllers.mpc.aims import LONG_S, SLOW_S, SPARE, weight
from optimizers.controllers.mpc.fast_layers import GroupLayers
from optimizers.controllers.mpc.forecast import Yesterday
from optimizers.controllers.mpc.plan import Kinds, Loads, Machine, Outlook, Prospect
from optimizers.estimation.case_models import AIR, FOOD
from optimizers.estimation.kinds import kinds

# The air is planned to stay this far above its lower limit, which leaves room for the pulses.
_ROOM_K = 0.7
# A kelvin colder adds at least this share to a load, or the plan would hold cold for no reason.
_LEAST_LEAK = 0.01


class Accounts:
    """The data sheet says what to expect, and the observer and the power meter correct it."""

    def __init__(self, setup: Setup, layers: GroupLayers, sample_s: float) -> None:
        self._layers, self._setup, self._sample_s = layers, setup, sample_s
        self._design = design = setup.design
        self.members = np.zeros((len(sorts := kinds(setup)), design.cases))
        """A row for each kind, with 1 for each of its cases."""
        for row, cases in zip(self.members, sorts, strict=True):
            row[cases] = 1.0
        self._limit_degC = setup.limits.by_case(design.cases).air_max_degC
        self._ratios, self._past = np.ones(len(sorts)), Yesterday(len(sorts))
        self._loads_W = np.zeros((2, len(sorts)))
        self._drawn_kW = self._rated_kW = self._others_kW = 0.0
        self.rejected_kW = self.kW_K = 0.0
        """Lately: the heat that leaves the rack, and what a kelvin of head adds to its power."""

    def machine(self, feeds: int | None) -> Machine:
        design, evaporators = self._design, self._layers.evaporators
        highest = max(self._setup.limits.suction_max_bar.values)
        bars = np.linspace(min(self._lowest_bar(0.0), 0.6 * highest), highest, 9)
        columns = (
            design.refrigerant.evaporation_degC(bars),
            design.compressor_kg_s(bars) * evaporators.cooling_J_kg(bars) / 1000,
            design.compressor_kW(bars),
        )
        boils, cooling, power = (tuple(np.polyfit(bars, values, 2).tolist()) for values in columns)
        return Machine(
            len(self.members), boils, cooling, power, design.by_head, design.condenser, feeds
        )

    @property
    def dearness(self) -> float:
        """What the rack draws, over what its data sheet says at the same head."""
        return self._drawn_kW / self._rated_kW if self._rated_kW and self._drawn_kW > 0 else 1.0

    def record_rack(self) -> None:
        """At every sample."""
        layers, design = self._layers, self._design
        if design.suction_bar is None:
            return
        measured, bar = layers.found.measured, layers.estimate.suction_bar
        now, long = (weight(measured.time_s, self._sample_s, s) for s in (SLOW_S, LONG_S))
        rated_kW = layers.capacity * design.compressor_kW(bar) * layers.rating.power
        self._rated_kW += long * (rated_kW - self._rated_kW)
        self._drawn_kW += long * (measured.power_kW - self._drawn_kW)
        self.rejected_kW += now * (layers.cooling_kW + measured.power_kW - self.rejected_kW)
        self.kW_K += now * (measured.power_kW * layers.rating.work_per_K - self.kW_K)

    def record_loads(self) -> float:
        """Once in each slot. It returns what the cases themselves should draw now."""
        layers = self._layers
        time_s, state = layers.found.measured.time_s, layers.estimate.cases
        load_W, shop_W_K, _, power_W = (each[0] for each in self._routine(np.array([time_s])))
        seen_W = layers.evaporators.gained_W(state) - layers.evaporators.leak_W_K * state[AIR]
        seen_W -= shop_W_K * (self._limit_degC - state[AIR])
        # The observer starts from the data sheet's loads, and needs a slot to find the true ones.
        share = weight(time_s - ROUTINE_SLOT_S, ROUTINE_SLOT_S, LONG_S / 4) * (time_s > 0)
        loads_W = (
            np.array([seen_W, np.maximum(load_W, 1.0)]) * ~layers.found.recovering @ self.members.T
        )
        self._loads_W += share * (loads_W - self._loads_W)
        taken_W, rated_W = self._loads_W
        np.divide(taken_W, rated_W, out=self._ratios, where=rated_W > 0)
        self._past.record(time_s, self._ratios)
        # What the rack carries beside that: other users, defrost heat and the model's own error.
        J_kg = layers.evaporators.cooling_J_kg(layers.estimate.suction_bar)
        others_W = layers.estimate.unknown_kg_s * J_kg
        others_W += (seen_W - load_W * (self._ratios @ self.members)) @ layers.found.recovering
        self._others_kW += share / 2 * (others_W / 1000 - self._others_kW)
        return float(power_W.sum()) / 1000

    def prospect(
        self, times_s: Floats, steps: Floats, outdoor_degC: Floats, caps_kW: Floats
    ) -> tuple[Prospect, Floats]:
        """And what the cases draw at `times_s`. `steps` averages those times into steps."""
        layers, design, expected = self._layers, self._design, self._routine(times_s)
        ratios = self._past.ahead(times_s, self._ratios, LONG_S) @ self.members
        load_W = np.maximum(np.maximum(expected.load_W, 1.0) * ratios, 0.0)
        thawed_K = expected.thawing_W / (design.food_air_W_K + expected.shop_W_K)
        leak_W_K = np.maximum(expected.shop_W_K, _LEAST_LEAK * load_W)
        gained_W = load_W + leak_W_K * self._limit_degC
        gained_kW, leak_kW_K, thawed_K = (
            self.members @ (steps @ each).T for each in (gained_W / 1000, leak_W_K / 1000, thawed_K)
        )
        loads = Loads(gained_kW, leak_kW_K, thawed_K / column(self.members.sum(axis=1)))
        starts_s = times_s[steps.argmax(axis=1)].tolist()
        highest_bar = np.array([*map(layers.envelope.suction.highest_bar, starts_s)])
        highest_bar -= layers.envelope.suction.headroom_bar * layers.evaporators.stores_cold
        least_degC = np.full(len(steps), layers.rating.head_degC)
        if design.condenser:
            is_fixed = not self._setup.control.conventional.floating_head
            floated_degC = design.condenser.least_head_degC(outdoor_degC)
            least_degC = np.maximum(floated_degC, least_degC if is_fixed else -math.inf)
        outlook = Outlook(
            self._others_kW,
            self.dearness,
            layers.rack.levels[-1],
            caps_kW,
            np.minimum(self._lowest_bar(times_s[0]), highest_bar),
            highest_bar,
            outdoor_degC,
            least_degC,
        )
        return Prospect(self._kinds(), loads, outlook), expected.power_W.sum(axis=1) / 1000

    def _lowest_bar(self, time_s: float) -> float:
        highest = self._layers.envelope.suction.highest_bar(time_s)
        return highest * (0.6 if self._layers.evaporators.stores_cold else 1.0)

    def _routine(self, times_s: Floats) -> Routine:
        if self._setup.routine:
            return self._setup.routine(times_s)
        d, each = self._design, np.ones((len(times_s), self._design.cases))
        leak_W_K = self._layers.evaporators.leak_W_K * each
        load_W = d.ambient_W_K * d.ambient_degC + d.load_W - leak_W_K * self._limit_degC
        least_W_K = 5 * _LEAST_LEAK * d.air_wall_W_K
        return Routine(load_W, np.maximum(leak_W_K, least_W_K), 0 * each, 0 * each)

    def _kinds(self) -> Kinds:
        layers, d = self._layers, self._design
        evaporators, state, food = layers.evaporators, layers.estimate.cases, layers.envelope.food

        def total(values: Floats) -> Floats:
            return column(self.members @ np.full(d.cases, values))

        def mean(values: Floats) -> Floats:
            return np.asarray(total(values) / total(np.ones(d.cases)))

        coil_K_W = -evaporators.evaporation_degC(np.ones(d.cases), np.zeros(d.cases), SPARE)
        upper, lower = mean(food.steady_degC), mean(food.lower_degC) + _ROOM_K
        air = mean(np.where(layers.found.recovering, state[FOOD], state[AIR]))
        return Kinds(
            total(d.food_J_K) / 3.6e6,
            total(evaporators.quick_J_K) / 3.6e6,
            total(d.food_air_W_K) / 1000,
            1000 / total(1 / coil_K_W) * evaporators.stores_cold,
            # Air that is colder already cannot be helped, and must not fail the plan.
            np.minimum(np.minimum(lower, upper), np.minimum(air, mean(state[FOOD]))) - 1e-3,
            upper,
            np.minimum(air, upper),
            mean(state[FOOD]),
        )
