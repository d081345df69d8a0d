"""The `[controller.mpc]` table."""

from typing import Annotated

from pydantic import Field

from optimizers.boundary.settings import Count, NonNegative, Number, Positive, Section

Dwell = Annotated[NonNegative, Field(le=3600)]


class MpcSettings(Section):
    """The settings of `mpc`."""

    sample_s: Annotated[Number, Field(ge=1, le=60)] = Field(
        10.0, description="Time between decisions"
    )
    switch_kWh: Annotated[NonNegative, Field(le=100)] = Field(
        0.018, description="The energy that is worth one compressor switch; more switches less"
    )
    compressor_min_on_s: Dwell = Field(60.0, description="Shortest run of a compressor")
    compressor_min_off_s: Dwell = Field(60.0, description="Shortest rest of a compressor")
    valve_min_on_s: Dwell = Field(20.0, description="Shortest time that a valve is open")
    valve_min_off_s: Dwell = Field(20.0, description="Shortest time that it is closed")
    valve_cycle_s: Dwell = Field(60.0, description="Shortest time from one opening to the next")
    plan_s: Annotated[NonNegative, Field(le=86400)] = Field(
        7200.0, description="How far the plan looks for prices and caps; 0 never cools ahead"
    )
    plan_iterations: Annotated[Count, Field(le=10**9)] = Field(
        10_000, description="Limit on the simplex iterations of one plan"
    )
    time_limit_s: Positive = Field(30.0, description="Limit on the time of one plan")
