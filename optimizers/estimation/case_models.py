"""The controllers' own models of the display cases: the paper's, and one with the wall's lag."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from optimizers.boundary.arrays import Flags, Floats, NumberOrEach
from optimizers.boundary.design import Design
from optimizers.selection.predictor import Predictor
from optimizers.selection.problem import Problem

# Rows of a state: °C, °C, °C, unknown heat into the air in W, and liquid refrigerant in kg.
FOOD, AIR, WALL, LOAD, LIQUID = range(5)
ROWS = 5


@dataclass(frozen=True)
class Outlook:
    """The coming sample, as the valve selection and the rack need to see it."""

    problem: Problem
    closed_kg: Floats
    """Vapour that each case sends to the manifold during the sample if its valve is closed."""
    open_kg: Floats
    """The same if it is open."""

    def holding(self, shut: Flags, opened: Flags) -> "Outlook":
        """The same sample with these valves out of the choice."""
        problem, periods = self.problem, self.problem.response.periods
        is_free = np.tile(~(shut | opened), periods)
        rest = Problem(
            problem.response, problem.excess(np.tile(opened, periods)), problem.gains * is_free
        )
        closed_kg = np.where(opened, self.open_kg, self.closed_kg)
        return Outlook(rest, closed_kg, np.where(shut, self.closed_kg, self.open_kg))


class CaseModel(ABC):
    """Food and air, which both models treat alike. A subclass adds its evaporator."""

    def __init__(self, design: Design) -> None:
        self.design = design.plain
        # A dense product is several times faster for a small store.
        self.exchange = design.exchange_W_K.toarray() if design.cases < 100 else design.exchange_W_K

    @abstractmethod
    def alone(self) -> Floats:
        """A for food, air, wall and load of each case on its own, for the observer's gains.

        Cases that differ in nothing but their food share one matrix, with the mean food.
        """

    @abstractmethod
    def predictor(self, sample_s: float, periods: int) -> Predictor: ...

    @abstractmethod
    def outlook(
        self,
        predictor: Predictor,
        state: Floats,
        bar: float,
        upper_degC: NumberOrEach,
        sample_s: float,
    ) -> Outlook: ...

    @abstractmethod
    def _rates(self, state: Floats, valves: Flags, bar: float) -> tuple[Floats, Floats]:
        """The state's derivative, and each case's flow into the manifold."""

    def advance(
        self, state: Floats, valves: Flags, start_bar: float, end_bar: float, seconds: float
    ) -> tuple[Floats, Floats]:
        """The state after `seconds` (midpoint rule), and the vapour that each case gave off."""
        steps = math.ceil(seconds * self._fastest_per_s(min(start_bar, end_bar)))
        h, rise = seconds / steps, (end_bar - start_bar) / steps
        vapour_kg = np.zeros(self.design.cases)
        for step in range(steps):
            slope, _ = self._rates(state, valves, start_bar + step * rise)
            slope, flow = self._rates(
                state + h / 2 * slope, valves, start_bar + (step + 0.5) * rise
            )
            state = state + h * slope
            vapour_kg += h * flow
        return state, vapour_kg

    def _fastest_per_s(self, bar: float) -> float:
        """A rate that no mode of the model much exceeds, which sets the step of `advance`."""
        return self._fastest_heat_per_s

    @cached_property
    def _fastest_heat_per_s(self) -> float:
        d = self.design
        evaporator = np.maximum(d.air_evaporator_W_K, d.air_wall_W_K)
        links = evaporator + d.food_air_W_K + d.ambient_W_K - 2 * self.exchange.diagonal().min()
        return float(2 * max(np.max(links / d.air_J_K), np.max(d.food_air_W_K / d.food_J_K)))

    def _food_and_air(self, state: Floats, removed_W: Floats) -> Floats:
        d, air = self.design, state[AIR]
        from_food = d.food_air_W_K * (state[FOOD] - air)
        gained = d.ambient_W_K * (d.ambient_degC - air) + self.exchange @ air + state[LOAD]
        slope = np.zeros_like(state)
        slope[FOOD] = -from_food / d.food_J_K
        slope[AIR] = (from_food + gained - removed_W) / d.air_J_K
        return slope

    def _alone(self, evaporator_W_K: NumberOrEach) -> Floats:
        d = self.design
        is_equal = d.average is d
        a = np.zeros((1 if is_equal else d.cases, LOAD + 1, LOAD + 1))
        a[:, FOOD, AIR] = d.food_air_W_K / (d.food_J_K.mean() if is_equal else d.food_J_K)
        a[:, FOOD, FOOD] = -a[:, FOOD, AIR]
        a[:, AIR, FOOD] = d.food_air_W_K / d.air_J_K
        a[:, AIR, AIR] = -(d.food_air_W_K + d.ambient_W_K + evaporator_W_K) / d.air_J_K
        a[:, AIR, LOAD] = 1 / d.air_J_K
        return a

    def _linear_model(
        self, alone: Floats, cooled: int, input_: NumberOrEach
    ) -> tuple[object, object, Floats]:
        """A, B and C for the store, with the states stacked by kind. A valve drives `cooled`."""
        d, kinds = self.design, alone.shape[-1]
        each = np.array(np.broadcast_to(alone, (d.cases, kinds, kinds)))
        each[:, FOOD, AIR] = d.food_air_W_K / d.food_J_K
        each[:, FOOD, FOOD] = -each[:, FOOD, AIR]
        blocks = [[sparse.diags_array(entry) for entry in row] for row in each.transpose(1, 2, 0)]
        exchange = d.exchange_W_K.tocoo()
        exchange.data = exchange.data / np.full(d.cases, d.air_J_K)[exchange.row]
        blocks[AIR][AIR] = blocks[AIR][AIR] + exchange
        b = sparse.diags_array(
            np.full(d.cases, input_), offsets=-cooled * d.cases, shape=(kinds * d.cases, d.cases)
        )
        c = np.zeros((kinds, d.cases))
        c[AIR] = d.ambient_W_K * d.ambient_degC / d.air_J_K
        return sparse.block_array(blocks, format="csr"), b, c.ravel()

    def _air_rows(self) -> range:
        return range(AIR * self.design.cases, (AIR + 1) * self.design.cases)

    def _forcing(self, state: Floats, kinds: int) -> Floats:
        forcing = np.zeros((kinds, self.design.cases))
        forcing[AIR] = state[LOAD] / self.design.air_J_K
        return forcing.ravel()


class PaperCases(CaseModel):
    """Equations (2.1) and (2.2), with a flow of m_max / Δt from each open valve."""

    def alone(self) -> Floats:
        a = self._alone(self.design.air_evaporator_W_K)
        a[:, WALL, WALL] = -1.0  # This model has no wall; the row only has to be stable.
        return a

    def predictor(self, sample_s: float, periods: int) -> Predictor:
        # B is for an evaporation temperature of −1 °C, and `outlook` scales it to the real one.
        cooling = -self.design.air_evaporator_W_K / self.design.air_J_K
        model = self._linear_model(self.alone()[:, :WALL, :WALL], AIR, cooling)
        return Predictor(*model, self._air_rows(), sample_s, periods=periods)

    def outlook(
        self,
        predictor: Predictor,
        state: Floats,
        bar: float,
        upper_degC: NumberOrEach,
        sample_s: float,
    ) -> Outlook:
        d = self.design
        problem = predictor.problem(
            state[:WALL].ravel(),
            upper_degC,
            gains=max(-d.refrigerant.evaporation_degC(bar), 0.0),
            forcing=self._forcing(state, WALL),
        )
        open_kg = np.full(d.cases, d.refrigerant_kg / d.flow_s * sample_s)
        return Outlook(problem, np.zeros(d.cases), open_kg)

    def _rates(self, state: Floats, valves: Flags, bar: float) -> tuple[Floats, Floats]:
        d = self.design
        removed = d.air_evaporator_W_K * (state[AIR] - d.refrigerant.evaporation_degC(bar) * valves)
        flow_kg_s = valves * (d.refrigerant_kg / d.flow_s)
        return self._food_and_air(state, removed), flow_kg_s


class WallCases(CaseModel):
    """Air cooled by a wall, which is cooled by boiling refrigerant (Larsen et al., 2007).

    Boiling is not linear. The linear predictor stands in for it with a lagged heat flow out of the
    wall, whose size is set at each sample so that it takes the heat that the full model would.
    """

    # The lag of that flow, and how far past the plan J is summed so that its effect shows.
    _BOIL_LAG_S, _COAST_S = 10.0, 30.0

    def alone(self) -> Floats:
        d = self.design
        # In a typical duty cycle the evaporator holds about a tenth of its full charge.
        return self.walled(0.1 * d.wall_refrigerant_W_K)

    def predictor(self, sample_s: float, periods: int) -> Predictor:
        # The fourth state is the wall's rate of cooling in K/s. A unit gain takes 1 K off the wall.
        a = self.walled(0.0)
        a[:, :, 3] = [0, 0, 1, -1 / self._BOIL_LAG_S]
        return Predictor(
            *self._linear_model(a, 3, -1 / (self._BOIL_LAG_S * sample_s)),
            self._air_rows(),
            sample_s,
            periods=periods,
            coast=round(self._COAST_S / sample_s),
            points=min(math.ceil(sample_s / 10), 6),
        )

    def outlook(
        self,
        predictor: Predictor,
        state: Floats,
        bar: float,
        upper_degC: NumberOrEach,
        sample_s: float,
    ) -> Outlook:
        d = self.design
        kelvin_per_kg = d.refrigerant.latent_J_kg(bar) / d.wall_J_K
        _, closed_kg = self.advance(state, np.zeros(d.cases, dtype=bool), bar, bar, sample_s)
        opened, open_kg = self.advance(state, np.ones(d.cases, dtype=bool), bar, bar, sample_s)
        # Whatever liquid is in an evaporator boils off sooner or later, valve open or not.
        injected_kg = np.maximum(open_kg + opened[LIQUID] - state[LIQUID], 0.0)
        cooling = -kelvin_per_kg * state[LIQUID] / self._BOIL_LAG_S
        problem = predictor.problem(
            np.concatenate([*state[: WALL + 1], cooling]),
            upper_degC,
            gains=kelvin_per_kg * injected_kg,
            forcing=self._forcing(state, 4),
        )
        return Outlook(problem, closed_kg, open_kg)

    def walled(self, boiling_W_K: NumberOrEach) -> Floats:
        """`alone` with a given conductance from the wall to the refrigerant."""
        d = self.design
        a = self._alone(d.air_wall_W_K)
        a[:, AIR, WALL] = d.air_wall_W_K / d.air_J_K
        a[:, WALL, AIR] = d.air_wall_W_K / d.wall_J_K
        a[:, WALL, WALL] = -(d.air_wall_W_K + boiling_W_K) / d.wall_J_K
        return a

    def _fastest_per_s(self, bar: float) -> float:
        refrigerant, (wetted_W_Kkg, rest) = self.design.refrigerant, self._fastest_parts
        widest_K = max(5.0 - refrigerant.evaporation_degC(bar), 5.0)
        boiling_W_kg = self._fed_W_kg or 0.7 * wetted_W_Kkg * widest_K
        return max(boiling_W_kg / refrigerant.latent_J_kg(bar), rest)

    @cached_property
    def _fed_W_kg(self) -> float:
        return float(np.max(self.design.valve_W / self.design.refrigerant_kg))

    @cached_property
    def _fastest_parts(self) -> tuple[float, float]:
        d = self.design
        wall = np.max((d.wall_refrigerant_W_K + d.air_wall_W_K) / d.wall_J_K)
        rest = max(self._fastest_heat_per_s, 2 * wall, 2 / d.fill_s)
        return float(np.max(d.wall_refrigerant_W_K / d.refrigerant_kg)), float(rest)

    def _rates(self, state: Floats, valves: Flags, bar: float) -> tuple[Floats, Floats]:
        d = self.design
        to_wall = d.air_wall_W_K * (state[AIR] - state[WALL])
        wetted = state[LIQUID] * (d.wall_refrigerant_W_K / d.refrigerant_kg)
        boiling = wetted * np.maximum(state[WALL] - d.refrigerant.evaporation_degC(bar), 0.0)
        if self._fed_W_kg:
            boiling = np.minimum(boiling, state[LIQUID] / d.refrigerant_kg * d.valve_W)
        flow = boiling / d.refrigerant.latent_J_kg(bar)
        slope = self._food_and_air(state, to_wall)
        slope[WALL] = (to_wall - boiling) / d.wall_J_K
        slope[LIQUID] = np.where(valves, (d.refrigerant_kg - state[LIQUID]) / d.fill_s, -flow)
        if valves.dtype.kind == "f":  # Valves that are open in part.
            slope[LIQUID] = valves * (slope[LIQUID] + flow) - flow
        return slope, flow
