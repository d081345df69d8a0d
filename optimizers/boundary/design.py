"""What a controller is told about its store: a data sheet, which may be wrong."""

import math
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from operator import mul
from typing import Any, Literal, Self, TypeVar

import numpy as np

from optimizers.boundary.arrays import Each, Floats, NumberOrEach
from optimizers.boundary.refrigerant import R134A, Refrigerant

Bar = TypeVar("Bar", float, Floats)


@dataclass(frozen=True)
class Condenser:
    """The condenser or gas cooler that serves a group, and perhaps others as well."""

    least_degC: float
    """No set point below this is followed."""
    kW_K: float
    """Heat rejected at full air flow, for each kelvin above the outdoor air."""
    fan_kW: float
    rated_kW: float
    """The heat that all its groups reject at their rated load."""
    is_variable: bool = True
    """Whether fan power falls with the cube of the air flow, or in proportion."""
    approaches_K: tuple[float, float] = (0.0, 0.0)
    """The least lift of a gas cooler over the outdoor air, up to `transition_degC` and above."""
    transition_degC: float = 0.0
    name: str = ""
    """It tells two alike condensers from one that is shared."""

    @property
    def fan_law(self) -> int:
        """Fan power grows with this power of the heat, which grows more slowly than air flow."""
        return 4 if self.is_variable else 1

    def fans_kW(self, rejected_kW: Any, lift_K: Any) -> Any:
        """At a lift over the outdoor air that full air flow can reach."""
        return self.fan_kW * (rejected_kW / (self.kW_K * lift_K)) ** self.fan_law

    def least_head_degC(self, outdoor_degC: Floats) -> Floats:
        below_K, above_K = self.approaches_K
        approach_K = np.where(outdoor_degC > self.transition_degC, above_K, below_K)
        return np.maximum(outdoor_degC + np.maximum(approach_K, 1.0), self.least_degC)

    def best_lift_K(self, rejected_kW: float, compressors_kW_K: float) -> float:
        """The condensing temperature over the outdoor air at which fans and racks draw least.

        `compressors_kW_K` is what the racks draw more for each kelvin.
        """
        power, full_K = self.fan_law, rejected_kW / self.kW_K
        lift_K = (power * self.fan_kW * full_K**power / compressors_kW_K) ** (1 / (power + 1))
        return float(max(lift_K, full_K))


@dataclass(frozen=True)
class ByHead:
    """Factors on a rack's cooling and power, where its head is not that of the data sheet.

    The logarithm of each is a sum of `terms`. They take arrays and CasADi symbols.
    """

    head_degC: float = 0.0
    evaporation_degC: float = 0.0
    cooling: tuple[float, ...] = (0.0,) * 3
    power: tuple[float, ...] = (0.0,) * 3

    def terms(self, evaporation_degC: Any, head_degC: Any) -> tuple[Any, ...]:
        up = (head_degC - self.head_degC) / 10
        return up, up**2, up * (evaporation_degC - self.evaporation_degC) / 10

    def factors(self, evaporation_degC: Any, head_degC: Any) -> tuple[Any, Any]:
        terms = self.terms(evaporation_degC, head_degC)
        cooling, power = (sum(map(mul, fit, terms)) for fit in (self.cooling, self.power))
        return math.e**cooling, math.e**power


@dataclass(frozen=True)
class Design:
    """Nominal values of one store. Defaults are from Yang's Table 1 and Larsen et al. (2007)."""

    cases: int
    compressors: int
    manifold_m3: float
    neighbours: tuple[tuple[int, int], ...] = ()
    """Pairs of case numbers, counted from 1."""
    food_kg: float | tuple[float, ...] = 200.0
    food_J_kgK: NumberOrEach = 1000.0
    air_kg: NumberOrEach = 50.0
    air_J_kgK: float = 1000.0
    wall_kg: NumberOrEach = 260.0
    wall_J_kgK: float = 385.0
    food_air_W_K: NumberOrEach = 300.0
    ambient_W_K: NumberOrEach = 275.0
    neighbour_W_K: float = 500.0
    air_evaporator_W_K: NumberOrEach = 225.0
    air_wall_W_K: NumberOrEach = 500.0
    wall_refrigerant_W_K: NumberOrEach = 4000.0
    ambient_degC: float = 20.0
    refrigerant_kg: NumberOrEach = 1.0
    fill_s: float = 40.0
    flow_s: float = 50.0
    compressor_m3_s: NumberOrEach = 0.02
    volumetric_efficiency: float = 0.81
    refrigerant: Refrigerant = R134A
    load_W: NumberOrEach = 0.0
    """The rated heat into a case beside that by `ambient_W_K`: fans, lights and moisture."""
    suction_bar: float | None = None
    """The pressure for which the coils and the rack were sized, where the data sheet has one."""
    condenser: Condenser | None = None
    evaporator: Literal["paper", "wall"] | None = None
    """Which it has, whichever predictor a controller is set to use."""
    valve_W: NumberOrEach = 0.0
    """The most that a case's valve can feed, however warm its coil. 0 is no limit."""
    by_head: ByHead = ByHead()
    discharges_into: str | None = None
    """The group whose suction takes this one's vapour, and whose evaporation is its head."""

    def __post_init__(self) -> None:
        for key in _BY_UNIT:
            if np.ndim(value := getattr(self, key)):
                object.__setattr__(self, key, Each(map(float, value)))

    @cached_property
    def average(self) -> Self:
        """The same store with every case, and every compressor, as the mean of them."""
        means: dict[str, Any] = {key: mean(getattr(self, key)) for key in _BY_UNIT}
        unequal = any(isinstance(getattr(self, key), Each) for key in means)
        return replace(self, **means) if unequal else self

    @cached_property
    def plain(self) -> Self:
        """The same with an array for each `Each`, on which arithmetic is several times quicker."""
        if self.average is self:
            return self
        arrays = {key: np.asarray(v) for key, v in vars(self).items() if isinstance(v, Each)}
        vars(twin := copy(self)).update(arrays, average=self.average, plain=twin)
        return twin

    @cached_property
    def sizes(self) -> Floats:
        """Each compressor's displacement against the mean, to which the figures below belong."""
        return np.full(self.compressors, self.compressor_m3_s / mean(self.compressor_m3_s))

    @cached_property
    def food_J_K(self) -> Floats:
        each: Floats = np.full(self.cases, self.food_kg, dtype=np.float64) * self.food_J_kgK
        return each

    @cached_property
    def air_J_K(self) -> NumberOrEach:
        return self.air_kg * self.air_J_kgK

    @cached_property
    def wall_J_K(self) -> NumberOrEach:
        return self.wall_kg * self.wall_J_kgK

    @cached_property
    def exchange_W_K(self) -> Any:
        """The sparse matrix from air temperatures to each case's heat from its neighbours."""
        from scipy import sparse  # It is slow to load, and most controllers do without.

        first, second = np.array(self.neighbours, dtype=np.intp).reshape(-1, 2).T - 1
        links = sparse.coo_array(
            (np.full(len(first), self.neighbour_W_K), (first, second)), shape=(self.cases,) * 2
        )
        links = links + links.T
        return sparse.csr_array(links - sparse.diags_array(links.sum(axis=1)))

    def compressor_kg_s(self, suction_bar: Bar) -> Bar:
        return self.refrigerant.density_kg_m3(suction_bar) * self.swept_m3_s

    def compressor_kW(self, suction_bar: Bar) -> Bar:
        return self.refrigerant.work_J_m3(suction_bar) * self.swept_m3_s / 1000

    def manifold_kg_bar(self, suction_bar: float) -> float:
        return self.manifold_m3 * self.refrigerant.density_slope_kg_m3bar(suction_bar)

    def with_conductances_times(self, factor: float) -> Self:
        """The same data sheet with every conductance wrong by one factor."""
        wrong = {key: value * factor for key, value in vars(self).items() if key in _CONDUCTANCES}
        return replace(self, **wrong)

    @cached_property
    def swept_m3_s(self) -> float:
        return mean(self.compressor_m3_s) * self.volumetric_efficiency


_CONDUCTANCES = {name for name in Design.__dataclass_fields__ if name.endswith("_W_K")}
_BY_UNIT = [key for key, field in Design.__dataclass_fields__.items() if field.type is NumberOrEach]


def mean(value: NumberOrEach) -> float:
    """Of equal values, exactly that value."""
    return float(np.mean(value) if np.ptp(value) else np.max(value))
