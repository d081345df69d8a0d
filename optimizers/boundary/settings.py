"""The limits of a store and the settings of the controllers, as a scenario spells them."""

import math
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    StrictBool,
    model_validator,
)

from optimizers.boundary.arrays import Each, Floats, NumberOrEach
from optimizers.boundary.schedule import Schedule


class Section(BaseModel):
    """One table of settings. Unknown keys, infinities and NaN are refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def between(low: float, high: float) -> AfterValidator:
    """Bound every value of a schedule."""

    def check(schedule: Schedule) -> Schedule:
        if not all(low <= value <= high for value in schedule.values):
            raise ValueError(f"every value must lie between {low:g} and {high:g}")
        return schedule

    return AfterValidator(check)


Number = Annotated[float, Field(strict=True)]
Positive = Annotated[Number, Field(gt=0, le=1e9)]
NonNegative = Annotated[Number, Field(ge=0, le=1e9)]
Celsius = Annotated[Number, Field(ge=-60, le=60)]
Count = Annotated[int, Field(strict=True, ge=1)]
Interval = Annotated[Number, Field(ge=0.1, le=3600)]
# The refrigerant's property fits hold over this range only.
Pressures = Annotated[Schedule, between(0.2, 3.3)]


if TYPE_CHECKING:
    ByCase = NumberOrEach
else:
    ByCase = Annotated[
        Celsius | Annotated[list[Celsius], Field(min_length=1), AfterValidator(Each)],
        PlainSerializer(lambda value: np.asarray(value).tolist()),
    ]


class Bands(NamedTuple):
    """The temperature limits, with one value for each case."""

    air_min_degC: Floats
    air_max_degC: Floats
    food_min_degC: Floats
    food_max_degC: Floats


class Limits(Section):
    """What every controller is held to, and scored against. A temperature may be by case."""

    air_min_degC: ByCase = Field(0.0, description="Lower end of the air band")
    air_max_degC: ByCase = Field(5.0, description="Upper end of the air band")
    food_min_degC: ByCase = Field(0.0, description="Food freezes below this")
    food_max_degC: ByCase = Field(5.0, description="Food is unsafe above this")
    suction_max_bar: Pressures = Field(Schedule.of(1.7), description="Highest suction pressure")
    power_cap_kW: Annotated[Schedule, between(0, math.inf)] = Field(
        Schedule.of(math.inf), description="Highest rack power; inf is no cap"
    )

    def by_case(self, cases: int) -> Bands:
        return Bands(*(np.full(cases, getattr(self, key), dtype=float) for key in Bands._fields))

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for part in ("air", "food"):
            low, high = (np.array(getattr(self, f"{part}_{end}_degC")) for end in ("min", "max"))
            comparable = not (low.ndim and high.ndim) or low.size == high.size
            if comparable and (low >= high).any():
                raise ValueError(f"{part}_min_degC must be below {part}_max_degC")
        return self


class PiSettings(Section):
    """Thermostats and a PI rack. The defaults are Table 1 of the paper."""

    valve_s: Interval = Field(1.0, description="Time between thermostat decisions")
    rack_s: Interval = Field(60.0, description="Time between rack decisions")
    open_margin_K: NonNegative = Field(
        0.0, description="A valve opens this far below the upper air limit"
    )
    differential_K: Positive | None = Field(
        None, description="It closes this much colder; unset is the lower air limit"
    )
    suction_bar: Pressures = Field(Schedule.of(1.4), description="Pressure set point")
    dead_band_bar: NonNegative = Field(0.3, description="Smaller errors count as zero")
    gain_percent_bar: NonNegative = Field(0.1, description="Proportional gain")
    integral_percent_bar_s: NonNegative = Field(1.25, description="Integral gain")
    integrate: Literal["each-valve-step", "each-rack-step"] = Field(
        "each-valve-step", description="How often the error is added to the integral"
    )
    dead_band_on: Literal["both", "integral"] = Field(
        "both", description="Which terms the dead band silences"
    )


class BilevelSettings(Section):
    """The settings that `linear`, `greedy` and `exact` share."""

    sample_s: Interval = Field(
        60.0, description="Time between decisions of linear, greedy, exact and your own"
    )
    threshold_K2s: NonNegative = Field(1.0, description="The paper's Δ, per ten cases and period")
    horizon: Annotated[Count, Field(le=20)] = Field(1, description="Periods planned (Remark 2)")
    predictor: Literal["paper", "wall"] = Field(
        "paper", description="The paper's model, or one with the evaporator wall's lag"
    )
    observer: bool = Field(
        True, description="Estimate unknown loads; always on when a state is not measured"
    )
    rack: Literal["literal", "banded"] = Field("banded", description="The rack rule")
    suction_bar: Pressures = Field(Schedule.of(1.4), description="Pressure reference")
    band_bar: Positive = Field(0.15, description="Half width of the banded rule")
    price_threshold_per_kWh: Number = Field(0.1, description="Above this price, shed load")
    high_price_valve_share: Annotated[Number, Field(ge=0, le=1)] = Field(
        0.7, description="Share of the valves that may then open"
    )
    audit: bool = Field(False, description="Check each linear or greedy decision against exact")
    time_limit_s: Positive = Field(10.0, description="Limit on one exact solve")


Dwell = Annotated[NonNegative, Field(le=3600)]


class MpcSettings(Section):
    """The settings of `mpc`."""

    sample_s: Annotated[Number, Field(ge=1, le=60)] = Field(
        10.0, description="Time between decisions"
    )
    switch_kWh: Annotated[NonNegative, Field(le=100)] = Field(
        0.028, description="The energy that is worth one compressor switch; higher means fewer"
    )
    compressor_min_on_s: Dwell = Field(60.0, description="Shortest run of a compressor")
    compressor_min_off_s: Dwell = Field(60.0, description="Shortest rest of a compressor")
    valve_min_on_s: Dwell = Field(10.0, description="Shortest time that a valve is open")
    valve_min_off_s: Dwell = Field(20.0, description="Shortest time that it is closed")
    valve_cycle_s: Dwell = Field(60.0, description="Shortest time from one opening to the next")
    plan_s: Annotated[NonNegative, Field(le=86400)] = Field(
        7200.0, description="How far the plan looks ahead; 0 neither cools ahead nor holds a peak"
    )
    plan_iterations: Annotated[Count, Field(le=10**9)] = Field(
        500, description="Limit on the solver's iterations for one plan"
    )
    time_limit_s: Positive = Field(30.0, description="Limit on the time of one plan")


class ConventionalSettings(Section):
    """The settings of `conventional`. Its gains and its zone follow from the data sheet."""

    sample_s: Annotated[Number, Field(ge=0.1, le=60)] = Field(
        2.0, description="Time between decisions"
    )
    pulse_s: Annotated[Number, Field(ge=4, le=3600)] = Field(
        80.0, description="Time from one opening of a valve to the next"
    )
    switches_per_hour: Annotated[Number, Field(ge=0.1, le=3600)] = Field(
        22.0, description="The neutral zone is sized for at most so many compressor switches"
    )
    suction_bar: Pressures | None = Field(
        None, description="Highest top of the neutral zone; unset is just under the limit"
    )
    floating_suction: StrictBool = Field(
        True, description="False centres the zone on a group's design pressure, and holds it there"
    )
    floating_head: StrictBool = Field(
        True, description="Whether the condensing temperature follows the outdoor air"
    )
    compressor_min_on_s: Dwell = Field(60.0, description="Shortest run of a compressor")
    compressor_min_off_s: Dwell = Field(60.0, description="Shortest rest of a compressor")

    @model_validator(mode="after")
    def _pulses_fit(self) -> Self:
        if self.pulse_s < 4 * self.sample_s:
            raise ValueError("pulse_s must be at least four times sample_s")
        return self


class WatchSettings(Section):
    """The watch over sensors and actuators."""

    enabled: StrictBool = Field(True, description="Whether controllers look for faults")
    overload_kW: NonNegative = Field(
        2.5, description="The most by which one overloaded case may raise the store's power"
    )


class Control(BilevelSettings):
    """The settings of all our controllers."""

    pi: PiSettings = PiSettings()
    pi_tuned: PiSettings = PiSettings()
    conventional: ConventionalSettings = ConventionalSettings()
    mpc: MpcSettings = MpcSettings()
    watch: WatchSettings = WatchSettings()
