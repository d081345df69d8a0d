"""The boundary of a controller: what it is told once, what it measures, and what it returns."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, runtime_checkable

from numpy.typing import ArrayLike

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.design import Design
from optimizers.boundary.schedule import Schedule
from optimizers.boundary.settings import Control, Limits

ROUTINE_SLOT_S = 300.0


class Routine(NamedTuple):
    """What the data sheet expects by the store's clock. Rows are slots, and columns cases."""

    load_W: Floats
    """The cooling that holds the air at its upper limit."""
    shop_W_K: Floats
    thawing_W: Floats
    """The heat that the air gains while a defrost keeps the valve shut, as a mean over the slot."""
    power_W: Floats
    """Of fans, lights and heaters."""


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
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The scenario's `[controller.settings]`, which only a user's controller reads."""
    suction_tolerance_bar: float = 0.0
    """How far off the pressure sensor may read, by its data sheet."""
    control: Control = field(default_factory=Control)
    """The scenario's settings for our controllers, so that one can be made from this alone."""
    group: str = "store"
    """The name of the suction group to which `design` and `limits` belong."""
    routine: Callable[[Floats], Routine] | None = None
    """Of a real store, for the slots of `ROUTINE_SLOT_S` in which some times of the run lie."""


class DemandCharge(NamedTuple):
    """A price on the highest mean power of the whole meter in a billing period."""

    price_per_kW: float
    """Of one more kW of peak, for this run's share of the billing period."""
    applies: Schedule
    """1 while windows count, and otherwise 0, on the run's clock."""
    window_s: float
    """Power is averaged over windows of this length, which end at `ends_s` and follow on."""
    peak_kW: float
    """The highest window that has counted so far in this billing period."""
    ends_s: float
    """The end of the billing period, which may be after the run's."""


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
    valves_open: Flags | None = None
    """What is really open, which a fault can make differ from the last action."""
    compressors_on: Flags | None = None
    """What is really running."""
    outdoor_degC: float | None = None
    """This and the next two are None on a plant that has no weather, defrost or condenser."""
    defrosting: Flags | None = None
    """Cases whose valve is held shut by a defrost, or by the drip-down after it."""
    condensing_degC: float | None = None
    store_kW: float | None = None
    """The whole meter, where it holds more than `power_kW`: other groups, fans and cases."""
    demand_charges: tuple[DemandCharge, ...] = ()
    """Those of this billing period. They add up."""
    outdoor_forecast: Schedule | None = None
    """°C on the run's clock, only where the scenario grants a forecast. It can be wrong."""
    cap_notice: Schedule | None = None
    """What `power_cap_kW` is announced to be, on the run's clock. It is inf outside an event."""


class Alarm(NamedTuple):
    """Something that a controller has found wrong. It is raised once, when it is found."""

    kind: str
    text: str
    case: int | None = None
    """Counted from 1."""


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
    """A value for each valve and compressor until the next decision: ON/OFF, or else a fraction."""

    valves: ArrayLike
    compressors: ArrayLike
    diagnostics: Diagnostics | None = None
    alarms: Sequence[Alarm] = ()
    condensing_degC: float | None = None
    """The set point of the condenser's fans. None leaves the one that the scenario gives."""


@runtime_checkable
class Controller(Protocol):
    """Anything with a `step`. It may set its own pace with an attribute `sample_s`."""

    def step(self, measured: Measurement, /) -> Action: ...


class StoreController(Protocol):
    """Controls all suction groups at once. Its constructor gets a `Setup` for each."""

    whole_store: bool

    def step(self, measured: Sequence[Measurement], /) -> Sequence[Action]: ...
