"""The limits of a store and the settings of the controllers, as a scenario spells them."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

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


class Limits(Section):
    """What every controller is held to, and scored against."""

    air_min_degC: Celsius = Field(0.0, description="Lower end of the air band")
    air_max_degC: Celsius = Field(5.0, description="Upper end of the air band")
    food_min_degC: Celsius = Field(0.0, description="Food freezes below this")
    food_max_degC: Celsius = Field(5.0, description="Food is unsafe above this")
    suction_max_bar: Pressures = Field(Schedule.of(1.7), description="Highest suction pressure")
    power_cap_kW: Annotated[Schedule, between(0, math.inf)] = Field(
        Schedule.of(math.inf), description="Highest rack power; inf is no cap"
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for part in ("air", "food"):
            if getattr(self, f"{part}_min_degC") >= getattr(self, f"{part}_max_degC"):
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
        60.0, description="Time between decisions; pi and mpc have their own"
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
