"""What an evaporator can do, and what a pulse gives: the one with a wall, or the paper's."""

from abc import ABC, abstractmethod
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import expm

from optimizers.boundary.arrays import Flags, Floats, NumberOrEach
from optimizers.boundary.design import Design
from optimizers.estimation.case_models import (
    AIR,
    FOOD,
    LIQUID,
    LOAD,
    WALL,
    CaseModel,
    PaperCases,
    WallCases,
)


class Trial(NamedTuple):
    """What some pulses would do. The last two axes are those of the pulses, and of the cases."""

    vapour_kg: Floats
    """Summed from now until the end of each step."""
    air_degC: Floats
    """At the end of the last."""
    liquid_kg: Floats | float
    """Likewise."""


class Evaporators(ABC):
    """A `state` has the rows of `optimizers.estimation.case_models`, and a column for each case."""

    model: CaseModel
    """The observer's model."""
    leak_W_K: NumberOrEach
    """How much more cooling a case needs for each kelvin that it is kept colder."""
    lag_s: NumberOrEach
    """How long the evaporator goes on cooling once it is dry."""
    stores_cold: bool
    """Whether the coil holds cold. Only then does the pressure that a case needs follow physics."""
    _SPARE: float

    def __init__(self, design: Design) -> None:
        self.design, self.refrigerant = design.plain, design.refrigerant

    @cached_property
    def quick_J_K(self) -> Floats:
        """What each case holds in its air and coil for each kelvin that it is kept colder."""
        d = self.design
        wall_K = 1 + (self.leak_W_K + d.food_air_W_K) / d.air_wall_W_K
        return np.full(d.cases, d.air_J_K + self.stores_cold * d.wall_J_K * wall_K)

    def gained_W(self, state: Floats) -> Floats:
        """Heat into the air from the shop and the unknown load, were the air at 0 °C."""
        gained: Floats = state[LOAD] + self.design.ambient_W_K * self.design.ambient_degC
        return gained

    def holding_W(self, state: Floats, air_degC: Floats | float) -> Floats:
        """The cooling that holds the air at `air_degC`, with the food as it is now."""
        from_food = self.design.food_air_W_K * (state[FOOD] - air_degC)
        holding: Floats = self.gained_W(state) + from_food - self.leak_W_K * air_degC
        return holding

    def stored_J(self, state: Floats, air_degC: Floats) -> Floats:
        """How much colder air and coil are than they need be to hold the air at `air_degC`."""
        d = self.design
        wall_K = air_degC - self.holding_W(state, air_degC) / d.air_wall_W_K - state[WALL]
        stored: Floats = (
            d.air_J_K * (air_degC - state[AIR]) + self.stores_cold * d.wall_J_K * wall_K
        )
        return stored

    def evaporation_degC(self, cooling_W: Floats, air_degC: Floats, spare: float = 0.0) -> Floats:
        """The warmest evaporation that gives `cooling_W` with a valve open for 1 / `spare`."""
        return self._evaporation_degC(cooling_W, air_degC, spare or self._SPARE)

    def coldest_degC(self, state: Floats, bar: float, spare: float) -> Floats:
        """The inverse: the air that each case can hold at `bar`, with its food as it is."""
        zeros = np.zeros(self.design.cases)
        at_zero, at_one = (
            self.evaporation_degC(self.holding_W(state, air), air, spare)
            for air in (zeros, zeros + 1)
        )
        return np.asarray((self.refrigerant.evaporation_degC(bar) - at_zero) / (at_one - at_zero))

    @abstractmethod
    def cooling_J_kg(self, bar: Any) -> Any:
        """The heat that a case loses for each kilogram of vapour."""

    @abstractmethod
    def full_W(self, bar: float, air_degC: Floats) -> Floats:
        """The steady cooling of each valve that stays open."""

    def most_W(self, state: Floats, bar: float) -> Floats:
        """What each valve could give if it stayed open, with the air as it is."""
        return np.maximum(self.full_W(bar, state[AIR]), 0.0) * self._SPARE

    @abstractmethod
    def opening(self, state: Floats, bar: float, cooling_W: Floats, within_s: float) -> Floats:
        """The share by which each valve must be open to give `cooling_W` in so much time."""

    @abstractmethod
    def _evaporation_degC(self, cooling_W: Floats, air_degC: Floats, spare: float) -> Floats: ...

    @abstractmethod
    def trial(self, state: Floats, bars: Floats, shares: Floats, step_s: float) -> Trial:
        """`shares` has the part of each step for which each valve is open, in each pulse.

        `bars` is a column of steady pressures, one for each pulse.
        """

    @abstractmethod
    def can_use(
        self,
        state: Floats,
        bar: float,
        band_degC: tuple[Floats, Floats],
        pulse_kg: Floats,
        closed_s: Floats,
    ) -> Flags:
        """Whether a pulse does a case less harm than getting nothing for `closed_s`."""


class Walled(Evaporators):
    stores_cold = True
    _SPARE = 1.5
    # The air is predicted at these times. A pulse's dip lies among the first few.
    _COAST_S = np.array([20.0, 40, 60, 90, 120, 180, 240, 360, 600])
    _DIP = 5
    _COLD_MARGIN_K = 0.2

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self.model = model = WallCases(design)
        self.leak_W_K, self.lag_s = design.ambient_W_K, design.wall_J_K / design.air_wall_W_K
        self._dry, self._by_step = model.walled(0.0), cache(self._for_a_step)

    @cached_property
    def _coasting(self) -> Floats:
        """Each state's weight in the air's temperature, by time, state and case."""
        return np.array([expm(self._dry * t)[:, AIR].T for t in self._COAST_S])

    def cooling_J_kg(self, bar: Any) -> Any:
        return self.refrigerant.latent_J_kg(bar)

    def full_W(self, bar: float, air_degC: Floats) -> Floats:
        d, lift_K = self.design, air_degC - self.refrigerant.evaporation_degC(bar)
        return np.asarray(lift_K / (1 / d.air_wall_W_K + 1 / d.wall_refrigerant_W_K))

    def _evaporation_degC(self, cooling_W: Floats, air_degC: Floats, spare: float) -> Floats:
        d = self.design
        resistance_K_W = 1 / d.air_wall_W_K + spare / d.wall_refrigerant_W_K
        return np.asarray(air_degC - cooling_W * resistance_K_W)

    def opening(self, state: Floats, bar: float, cooling_W: Floats, within_s: float) -> Floats:
        d, lift_K = self.design, state[WALL] - self.refrigerant.evaporation_degC(bar)
        wetted_W_Kkg, widest_K, *_ = self._by_step(within_s)
        wanted_kg = cooling_W / (wetted_W_Kkg * np.clip(lift_K, 0.01, widest_K))
        boiled_kg_s = np.maximum(cooling_W, 0.0) / self.refrigerant.latent_J_kg(bar)
        fed_kg_s = (wanted_kg - state[LIQUID]) / within_s + boiled_kg_s
        open_kg_s = (d.refrigerant_kg - state[LIQUID]) / d.fill_s + boiled_kg_s
        return np.asarray(np.clip(fed_kg_s / np.maximum(open_kg_s, 1e-9), 0.0, 1.0))

    def trial(self, state: Floats, bars: Floats, shares: Floats, step_s: float) -> Trial:
        """By the implicit midpoint rule, with temperatures counted from the evaporation."""
        d, boils_degC = self.design, self.refrigerant.evaporation_degC(bars)
        kg_W, full_kg = step_s / self.refrigerant.latent_J_kg(bars), d.refrigerant_kg
        wetted_W_Kkg, widest_K, wall_W_K, air_W_K, links_W_K = self._by_step(step_s)
        air, wall, liquid = state[AIR] - boils_degC, state[WALL] - boils_degC, state[LIQUID]
        gained_W, vapour_kg = self.holding_W(state, boils_degC), np.empty(shares.shape)
        for step, (is_shut, filled) in enumerate(
            zip(1 - shares, -np.expm1(-shares * (step_s / d.fill_s)), strict=True)
        ):
            fed_W_Kkg = wetted_W_Kkg * (wall > 0) / np.maximum(wall / widest_K, 1.0)
            fed_kg, dries = (full_kg - liquid) * filled, fed_W_Kkg * wall * kg_W * is_shut
            boil_W_K = fed_W_Kkg * (liquid + fed_kg / 2) / (1 + dries * (0.5 + dries / 6))
            middle = (wall_W_K * wall + d.air_wall_W_K * air) / (
                wall_W_K + d.air_wall_W_K + boil_W_K
            )
            vapour_kg[step] = boiled_kg = boil_W_K * middle * kg_W
            liquid = np.maximum(liquid + fed_kg - is_shut * boiled_kg, 0.0)
            air = air + (gained_W + d.air_wall_W_K * middle - links_W_K * air) / air_W_K
            wall = 2 * middle - wall
        return Trial(vapour_kg.cumsum(axis=0), air + boils_degC, liquid)

    def can_use(
        self,
        state: Floats,
        bar: float,
        band_degC: tuple[Floats, Floats],
        pulse_kg: Floats,
        closed_s: Floats,
    ) -> Flags:
        lower, upper = band_degC
        kelvin_per_kg = self.refrigerant.latent_J_kg(bar) / self.design.wall_J_K
        # Whatever liquid is in an evaporator boils off soon, valve open or not.
        wall = state[WALL] - kelvin_per_kg * state[LIQUID]
        # Neighbours pull each other level, except where they are meant to differ.
        gained_W = self.gained_W(state) + self.model.exchange @ upper
        start = np.array([state[FOOD], state[AIR], wall, gained_W])
        air = (self._coasting * start).sum(axis=1)
        pulsed = air - self._coasting[:, WALL] * (kelvin_per_kg * pulse_kg)
        too_cold_K = lower + self._COLD_MARGIN_K - pulsed[: self._DIP].min(axis=0)
        late = np.searchsorted(self._COAST_S[:-1], closed_s + self._COAST_S[0])
        too_warm_K = air[late, np.arange(len(late))] - upper
        return np.asarray(too_cold_K < np.maximum(too_warm_K, 0.0))

    def _for_a_step(self, step_s: float) -> tuple[Floats, ...]:
        d = self.design
        links_W_K = d.ambient_W_K + d.food_air_W_K + d.air_wall_W_K
        parts = (
            d.wall_refrigerant_W_K / d.refrigerant_kg,
            np.where(d.valve_W, d.valve_W / d.wall_refrigerant_W_K, np.inf),
            2 * d.wall_J_K / step_s,
            d.air_J_K / step_s + links_W_K / 2,
            links_W_K,
        )
        return tuple(np.full(d.cases, part) for part in parts)


class Direct(Evaporators):
    """The paper's evaporator. It has no wall, so that state is inert."""

    stores_cold = False
    _SPARE = 1.15

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self.model = PaperCases(design)
        self.leak_W_K, self.lag_s = design.ambient_W_K + design.air_evaporator_W_K, 0.0
        self._open_kg_s = design.refrigerant_kg / design.flow_s

    def cooling_J_kg(self, bar: Any) -> Any:
        d = self.design.average
        cooling_W = -d.air_evaporator_W_K * self.refrigerant.evaporation_degC(bar)
        return cooling_W * d.flow_s / d.refrigerant_kg

    def full_W(self, bar: float, air_degC: Floats) -> Floats:
        cooling_W = -self.design.air_evaporator_W_K * self.refrigerant.evaporation_degC(bar)
        return np.full(air_degC.shape, cooling_W)

    def _evaporation_degC(self, cooling_W: Floats, air_degC: Floats, spare: float) -> Floats:
        return np.asarray(-spare * cooling_W / self.design.air_evaporator_W_K)

    def opening(self, state: Floats, bar: float, cooling_W: Floats, within_s: float) -> Floats:
        return np.clip(cooling_W / np.maximum(self.full_W(bar, state[AIR]), 1.0), 0.0, 1.0)

    def trial(self, state: Floats, bars: Floats, shares: Floats, step_s: float) -> Trial:
        d = self.design
        links_W_K = self.leak_W_K + d.food_air_W_K
        kept, air = np.exp(-links_W_K / d.air_J_K * step_s), state[AIR]
        cooling_W = -d.air_evaporator_W_K * self.refrigerant.evaporation_degC(bars)
        for share in shares:
            settled = (self.holding_W(state, 0.0) - share * cooling_W) / links_W_K
            air = settled + kept * (air - settled)
        return Trial(shares.cumsum(axis=0) * step_s * self._open_kg_s, air, 0.0)

    def can_use(
        self,
        state: Floats,
        bar: float,
        band_degC: tuple[Floats, Floats],
        pulse_kg: Floats,
        closed_s: Floats,
    ) -> Flags:
        d, (lower, upper), air = self.design, band_degC, state[AIR]
        links_W_K = self.leak_W_K + d.food_air_W_K
        warming_W = self.holding_W(state, air) + d.exchange_W_K @ air
        rise_K = -warming_W / links_W_K * np.expm1(-links_W_K / d.air_J_K * closed_s)
        return np.asarray((air + rise_K > upper) & (air > lower))


def evaporators_of(design: Design, predictor: str) -> Evaporators:
    """`predictor` is the scenario's setting of that name."""
    return Walled(design) if predictor == "wall" else Direct(design)
