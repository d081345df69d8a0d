"""The boundary of a controller: what it is told once, what it measures, and what it returns."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, runtime_checkable

from numpy.typing import ArrayLike

from optimizers.boundary.arrays import Floats
from optimizers.boundary.design import Design
from optimizers.boundary.schedule import Schedule
from optimizers.boundary.settings import Limits


@dataclass(frozen=True)
class Setup:
    """Given to a controller's constructor."""

    design: Design
    limits: Limits = field(default_factory=Limits)
    air_noise_K: float = 0.0
    """Standard deviation on the temperature sensors' data sheet."""
    suction_noise_bar: float = 0.0
    sample_s: float = 60.0
    """The time between calls of `step`, unless the controller sets a `sample_s` of its own."""


@dataclass(frozen=True, slots=True)
class Measurement:
    """What the sensors read at `time_s`, before the new action applies."""

    time_s: float
    air_degC: Floats
    food_degC: Floats | None
    """None where the store has no food sensors."""
    suction_bar: float
    power_kW: float = math.nan
    price_per_kWh: float | None = None
    power_cap_kW: float = math.inf
    price_forecast: Schedule | None = None
    """Prices on the run's clock, only where the scenario says that they are known ahead."""


class Diagnostics(NamedTuple):
    """What a controller says about one decision. NaN stands for "does not apply"."""

    infeasible: bool = False
    """The threshold was out of reach."""
    fallback: bool = False
    """A solver failed or ran out of time, and a safe or best-found action was used."""
    violation_K2s: float = math.nan
    """The predicted J."""
    bound: float = math.nan
    """A proven lower bound on V(chosen) / V(best with as many valves)."""
    true_ratio: float = math.nan
    """That ratio itself, from an audit."""
    extra_valves: float = math.nan
    """Valves opened beyond the bilevel optimum, from an audit."""


@dataclass(frozen=True, slots=True)
class Action:
    """One ON/OFF value for each valve and each compressor, held until the next decision."""

    valves: ArrayLike
    compressors: ArrayLike
    diagnostics: Diagnostics | None = None


@runtime_checkable
class Controller(Protocol):
    """Anything with a `step`. It may set its own pace with an attribute `sample_s`."""

    def step(self, measured: Measurement, /) -> Action: ...
