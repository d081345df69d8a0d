"""What an evaporator can do, and what a pulse gives: the one with a wall, or the paper's."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import expm

from optimizers.boundary.arrays import Flags, Floats, NumberOrEach, column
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


class Evaporators(ABC):
    """A `state` has the rows of `optimizers.estimation.case_models`, and a column for each case."""

    model: CaseModel
    """The observer's model."""
    cooled: int
    """The row of the state that the refrigerant cools."""
    leak_W_K: NumberOrEach
    """How much more cooling a case needs for each kelvin that it is kept colder."""
    lag_s: NumberOrEach
    """How long the evaporator goes on cooling once it is dry."""
    stores_cold: bool
    """Whether the cases are a cheaper place than the manifold for the rack's surplus."""

    def __init__(self, design: Design) -> None:
        self.design, self.refrigerant = design, design.refrigerant

    @cached_property
    def average(self) -> Self:
        """Those of a store whose cases are all the mean of these."""
        return self if self.design.average is self.design else type(self)(self.design.average)

    @property
    @abstractmethod
    def dynamics(self) -> Floats:
        """A for food, air and wall of the average case, with no refrigerant in it."""

    @cached_property
    def heat_J_K(self) -> Floats:
        """The heat capacities of the same three."""
        d = self.design.average
        return np.array([d.food_J_K.mean(), d.air_J_K, self.stores_cold * d.wall_J_K])

    @property
    def leak_per_s(self) -> float:
        """The share of any stored cold that the average case loses each second."""
        leak_W_K = self.average.leak_W_K
        kelvins = [1, 1, 1 + leak_W_K / self.design.average.air_wall_W_K]
        return float(leak_W_K / (self.heat_J_K @ kelvins))

    def gained_W(self, state: Floats) -> Floats:
        """Heat into the air from the shop and the unknown load, were the air at 0 °C."""
        gained: Floats = state[LOAD] + self.design.ambient_W_K * self.design.ambient_degC
        return gained

    def holding_W(self, state: Floats, air_degC: Floats | float) -> Floats:
        """The cooling that holds the air at `air_degC`, with the food as it is now."""
        from_food = self.design.food_air_W_K * (state[FOOD] - air_degC)
        holding: Floats = self.gained_W(state) + from_food - self.leak_W_K * air_degC
        return holding

    @abstractmethod
    def cooling_J_kg(self, bar: float) -> float:
        """The heat that a case loses for each kilogram of vapour."""

    @abstractmethod
    def capacity_W(self, bar: float) -> tuple[float, float]:
        """The average cooling of an open valve: its value at 0 °C of wall, and its slope."""

    @abstractmethod
    def full_W(self, bar: float, air_degC: Floats) -> Floats:
        """The steady cooling of each valve that stays open."""

    @abstractmethod
    def evaporation_degC(self, cooling_W: Floats, air_degC: Floats) -> Floats:
        """The warmest evaporation that gives `cooling_W`, with some capacity to spare."""

    @abstractmethod
    def vapour_kg(self, state: Floats, bar: float, open_s: Floats, times_s: Floats) -> Floats:
        """Vapour by case and time, summed from now, if each valve closes after `open_s`."""

    @abstractmethod
    def demand(
        self,
        state: Floats,
        bar: float,
        band_degC: tuple[Floats, Floats],
        pulse_kg: Floats,
        closed_s: Floats,
    ) -> tuple[Floats, Flags]:
        """How far above the band each case is heading, and whether it can use its pulse.

        A case that goes without `pulse_kg` now gets nothing for `closed_s`.
        """


class Walled(Evaporators):
    stores_cold = True
    cooled = WALL
    _SPARE = 1.5
    # The air is predicted at these times. A pulse's dip lies among the first few, and the cases
    # are ranked at one of them.
    _COAST_S = np.array([20.0, 40, 60, 90, 120, 180, 240, 360, 600])
    _DIP, _HEADING = 5, 1
    _COLD_MARGIN_K = 0.2

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self.model = model = WallCases(design)
        self.leak_W_K, self.lag_s = design.ambient_W_K, design.wall_J_K / design.air_wall_W_K
        self._dry = model.walled(0.0)

    @cached_property
    def dynamics(self) -> Floats:
        return self.average._dry[0, :LOAD, :LOAD]

    @cached_property
    def _coasting(self) -> Floats:
        """Each state's weight in the air's temperature, by time, state and case."""
        return np.array([expm(self._dry * t)[:, AIR].T for t in self._COAST_S])

    def cooling_J_kg(self, bar: float) -> float:
        return self.refrigerant.latent_J_kg(bar)

    def capacity_W(self, bar: float) -> tuple[float, float]:
        slope = self.design.average.wall_refrigerant_W_K / self._SPARE
        return -slope * self.refrigerant.evaporation_degC(bar), slope

    def full_W(self, bar: float, air_degC: Floats) -> Floats:
        d, lift_K = self.design, air_degC - self.refrigerant.evaporation_degC(bar)
        return np.asarray(lift_K / (1 / d.air_wall_W_K + 1 / d.wall_refrigerant_W_K))

    def evaporation_degC(self, cooling_W: Floats, air_degC: Floats) -> Floats:
        d = self.design
        resistance_K_W = 1 / d.air_wall_W_K + self._SPARE / d.wall_refrigerant_W_K
        return np.asarray(air_degC - cooling_W * resistance_K_W)

    def vapour_kg(self, state: Floats, bar: float, open_s: Floats, times_s: Floats) -> Floats:
        d, latent = self.design, self.refrigerant.latent_J_kg(bar)
        lift_K = np.maximum(state[WALL] - self.refrigerant.evaporation_degC(bar), 0.0)[:, None]
        full_kg, wall_J_K = column(d.refrigerant_kg), column(d.wall_J_K)
        wetted_W_Kkg = column(d.wall_refrigerant_W_K) / full_kg
        filling_s = np.minimum(open_s[..., None], times_s)
        missing_kg = full_kg - state[LIQUID][:, None]
        filled_kg = -missing_kg * np.expm1(-filling_s / d.fill_s)
        held_kg_s = full_kg * filling_s - filled_kg * d.fill_s
        # The wall cools as it boils the charge, which slows the boiling.
        left = np.exp(-wetted_W_Kkg / wall_J_K * held_kg_s)
        boiled_kg = (1 - left) * lift_K * (wall_J_K / latent)
        drying = -np.expm1(lift_K * left * (wetted_W_Kkg / latent) * (filling_s - times_s))
        vapour: Floats = boiled_kg + (state[LIQUID][:, None] + filled_kg) * drying
        return vapour

    def demand(
        self,
        state: Floats,
        bar: float,
        band_degC: tuple[Floats, Floats],
        pulse_kg: Floats,
        closed_s: Floats,
    ) -> tuple[Floats, Flags]:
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
        return air[self._HEADING] - upper, too_cold_K < np.maximum(too_warm_K, 0.0)


class Direct(Evaporators):
    """The paper's evaporator. It has no wall, so that state is inert."""

    stores_cold = False
    cooled = AIR
    _SPARE = 1.15

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self.model = PaperCases(design)
        self.leak_W_K, self.lag_s = design.ambient_W_K + design.air_evaporator_W_K, 0.0
        self._open_kg_s = design.refrigerant_kg / design.flow_s

    @cached_property
    def dynamics(self) -> Floats:
        return self.average.model.alone()[0, :LOAD, :LOAD]

    def cooling_J_kg(self, bar: float) -> float:
        return self.capacity_W(bar)[0] / float(self.average._open_kg_s)

    def capacity_W(self, bar: float) -> tuple[float, float]:
        return -self.design.average.air_evaporator_W_K * self.refrigerant.evaporation_degC(bar), 0.0

    def full_W(self, bar: float, air_degC: Floats) -> Floats:
        cooling_W = -self.design.air_evaporator_W_K * self.refrigerant.evaporation_degC(bar)
        return np.full(air_degC.shape, cooling_W)

    def evaporation_degC(self, cooling_W: Floats, air_degC: Floats) -> Floats:
        return np.asarray(-self._SPARE * cooling_W / self.design.air_evaporator_W_K)

    def vapour_kg(self, state: Floats, bar: float, open_s: Floats, times_s: Floats) -> Floats:
        vapour: Floats = column(self._open_kg_s) * np.minimum(open_s[..., None], times_s)
        return vapour

    def demand(
        self,
        state: Floats,
        bar: float,
        band_degC: tuple[Floats, Floats],
        pulse_kg: Floats,
        closed_s: Floats,
    ) -> tuple[Floats, Flags]:
        d, (lower, upper), air = self.design, band_degC, state[AIR]
        links_W_K = self.leak_W_K + d.food_air_W_K
        warming_W = self.holding_W(state, air) + d.exchange_W_K @ air
        rise_K = -warming_W / links_W_K * np.expm1(-links_W_K / d.air_J_K * closed_s)
        above = air + rise_K - upper
        return above, (above > 0) & (air > lower)


def evaporators_of(design: Design, predictor: str) -> Evaporators:
    """`predictor` is the scenario's setting of that name."""
    return Walled(design) if predictor == "wall" else Direct(design)
