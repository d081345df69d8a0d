"""The data sheets of display cases and walk-ins, and where they stand."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, StrictBool, model_validator

from cosim.scenario.supermarket.quantities import Band, Curve, Name, Share, check_keys, within
from cosim.scenario.supermarket.timetable import ALWAYS, NEVER, Timed, Timetable, clock_s
from optimizers.boundary.settings import Celsius, Number, Section


class Food(NamedTuple):
    J_kgK: float
    degC: tuple[float, float]


FOODS = {
    "dairy": Food(3600, (0, 5)),
    "meat": Food(3300, (-1, 4)),
    "produce": Food(3900, (2, 8)),
    "drinks": Food(4000, (1, 8)),
    "frozen": Food(2000, (-30, -18)),
    "ice-cream": Food(2200, (-32, -20)),
}
_AIR_BAND_K, _FOOD_BAND_K = 2.0, 3.0

PerMetre = Annotated[Number, within(0, 10_000)]
Watts = Annotated[Number, within(0, 1e6)]
Minutes = Annotated[Number, within(0, 720)]
Percent = Annotated[Number, within(0, 100)]


def _clock(text: str) -> str:
    clock_s(text)
    return text


class HumidityCurve(Curve):
    of: Literal["humidity", "dew-point"] = Field(description="Of the shop, in % or in °C")


class Defrost(Section):
    kind: Literal["off-cycle", "electric", "hot-gas"] = Field(description="What melts the frost")
    times: list[Annotated[str, AfterValidator(_clock)]] | None = Field(
        None, description='When it starts each day: ["02:00", "14:00"]'
    )
    minutes: Annotated[Minutes, Field(ge=1)] = Field(30.0, description="How long it may heat")
    drip_minutes: Minutes = Field(0.0, description="How much longer the valve stays shut")
    schedule: Timed | None = Field(None, description="In place of times: 1 while it may heat")
    drip_schedule: Timed | None = Field(None, description="With that: 1 while the coil drips")
    heater_W_m: PerMetre | None = Field(None, description="The heater of a display case")
    heater_W: Watts | None = Field(None, description="The heater of a walk-in")
    end_degC: Annotated[Number, within(2, 60)] | None = Field(
        None, description="The heater stops at this coil temperature"
    )
    ends_when_clear: StrictBool = Field(False, description="It stops as the last frost goes")
    curve: HumidityCurve | None = Field(None, description="The share of its heat that is used")
    fans: StrictBool | None = Field(None, description="Whether fans run; unset, if off-cycle")

    @property
    def keeps_fans(self) -> bool:
        return self.kind == "off-cycle" if self.fans is None else self.fans

    @property
    def timetables(self) -> tuple[Timetable | str, Timetable | str]:
        """When it may heat, and when else the valve stays shut."""
        if self.schedule is not None:
            return self.schedule, self.drip_schedule or NEVER
        starts_s, heating_s = [clock_s(time) for time in self.times or ()], 60 * self.minutes
        shut = Timetable.pulses(starts_s, heating_s + 60 * self.drip_minutes)
        return Timetable.pulses(starts_s, heating_s), shut

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.schedule is None:
            check_keys(self, "a defrost with no schedule", ["times"], ["drip_schedule"])
        else:
            check_keys(self, "a defrost with a schedule", [], ["times", "minutes", "drip_minutes"])
        if self.kind == "off-cycle":
            heating = ["heater_W_m", "heater_W", "end_degC", "ends_when_clear", "curve"]
            check_keys(self, "an off-cycle defrost", [], heating)
        return self


class AntiSweat(Section):
    W_m: PerMetre = Field(description="At the rating conditions")
    control: Literal["constant", "humidity", "dew-point", "heat-balance"] = Field(
        "constant", description="What lowers it in a drier shop"
    )
    least_W_m: PerMetre = Field(0.0, description="It never falls below this")
    off_percent: Annotated[Number, within(-100, 100)] = Field(
        0.0, description="With humidity control, the humidity at which it would be off"
    )
    height_m: Annotated[Number, within(0.1, 10)] = Field(1.5, description="For the heat balance")
    inside: Share = Field(0.7, description="The share of its heat that enters the case")


class _Cabinet(Section):
    """What display cases and walk-ins share."""

    operating_degC: Celsius = Field(description="The air's temperature, at which it is rated")
    evaporating_degC: Celsius = Field(description="The coil gives its rated capacity at this")
    food: Literal["dairy", "meat", "produce", "drinks", "frozen", "ice-cream"] | None = Field(
        None, description="Sets the food's specific heat and limits"
    )
    food_J_kgK: Annotated[Number, within(500, 10_000)] | None = Field(
        None, description="Unset is the food's, or 3500, or 2000 below -5 °C"
    )
    food_lag_h: Annotated[Number, within(0.1, 100)] = Field(
        2.5, description="The time constant with which the food follows the air"
    )
    food_degC: Band | None = Field(None, description="Its limits; unset is the food's, or ±3 K")
    air_degC: Band | None = Field(None, description="The air's limits; unset is operating ±2 K")
    lights: Timed = Field(ALWAYS, description="The share of the lights that is on")
    in_use: Timed = Field(ALWAYS, description="0 while it is switched off and takes no heat")
    defrost: Defrost | None = None
    frost_loss: Annotated[Number, within(0, 0.9)] = Field(
        0.3, description="The share of its conductance that a fully frosted coil has lost"
    )
    coil_kg: Annotated[Number, within(1, 1e5)] | None = Field(
        None, description="The metal of one coil; unset follows from its conductance"
    )
    charge_kg: Annotated[Number, within(0.01, 1e3)] | None = Field(
        None, description="The liquid in one full coil; unset is a minute of the rated capacity"
    )

    @property
    def air_band(self) -> tuple[float, float]:
        return self.air_degC or self._around(_AIR_BAND_K)

    @property
    def food_band(self) -> tuple[float, float]:
        return self.food_degC or (
            FOODS[self.food].degC if self.food else self._around(_FOOD_BAND_K)
        )

    @property
    def specific_heat_J_kgK(self) -> float:
        usual = 2000 if self.operating_degC < -5 else 3500
        return self.food_J_kgK or (FOODS[self.food].J_kgK if self.food else usual)

    def _around(self, kelvin: float) -> tuple[float, float]:
        return self.operating_degC - kelvin, self.operating_degC + kelvin

    def _check_heater(self, what: str, own: str, other: str) -> None:
        if self.defrost and self.defrost.kind != "off-cycle":
            check_keys(self.defrost, f"the {self.defrost.kind} defrost of {what}", [own], [other])

    @model_validator(mode="after")
    def _can_be_cooled(self) -> Self:
        if self.evaporating_degC > self.operating_degC - 1:
            raise ValueError("evaporating_degC must be at least 1 K below operating_degC")
        for part, (low, high) in (("air", self.air_band), ("food", self.food_band)):
            if not low <= self.operating_degC <= high:
                raise ValueError(
                    f"operating_degC is {self.operating_degC:g}, outside the {part}'s limits of "
                    f"{low:g} to {high:g} °C; change it, or set {part}_degC"
                )
        return self


class CaseType(_Cabinet):
    rated_W_m: Annotated[Number, within(20, 10_000)] = Field(description="Rated cooling capacity")
    runtime: Annotated[Number, within(0.05, 1)] = Field(
        0.85, description="The load at the rating conditions, as a share of that capacity"
    )
    latent_share: Annotated[Number, within(0, 0.9)] = Field(
        0.15, description="The share of that load that is moisture"
    )
    latent_curve: HumidityCurve | None = Field(
        None, description="Times the latent load; unset follows the vapour pressure"
    )
    rated_shop_degC: Annotated[Number, within(5, 45)] = Field(25.0, description="Rating conditions")
    rated_shop_percent: Annotated[Number, within(5, 100)] = Field(
        60.0, description="Their relative humidity"
    )
    fans_W_m: PerMetre = Field(0.0, description="Fans")
    lights_W_m: PerMetre = Field(0.0, description="Lights")
    lights_inside: Share = Field(1.0, description="The share of their heat that enters the case")
    rated_fans_W_m: PerMetre | None = Field(None, description="If it was rated with other fans")
    rated_lights_W_m: PerMetre | None = Field(None, description="If it was rated with other lights")
    anti_sweat: AntiSweat | None = None
    exposure: Timed = Field(
        ALWAYS, description="Times the heat and moisture from the shop: night covers, shut doors"
    )
    stocking_W_m: Timed = Field(NEVER, description="The heat that new goods bring")
    food_kg_m: Annotated[Number, within(1, 5000)] = Field(150.0, description="Food")

    @property
    def shop_W_m(self) -> float:
        """The rated sensible load, less what the case's own equipment gives."""
        fans, lights = self.rated_fans_W_m, self.rated_lights_W_m
        own = self.fans_W_m if fans is None else fans
        own += (self.lights_W_m if lights is None else lights) * self.lights_inside
        own += self.anti_sweat.W_m * self.anti_sweat.inside if self.anti_sweat else 0
        return self.rated_W_m * self.runtime * (1 - self.latent_share) - own

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        self._check_heater("a display case", "heater_W_m", "heater_W")
        if self.rated_shop_degC < self.operating_degC + 1:
            raise ValueError("rated_shop_degC must be at least 1 K above operating_degC")
        if self.shop_W_m < 0:
            raise ValueError(
                f"its fans, lights and heaters give {-self.shop_W_m:.0f} W/m more than its rated "
                "sensible load; check that all are in W for each metre"
            )
        if self.anti_sweat and self.anti_sweat.off_percent >= self.rated_shop_percent:
            raise ValueError("anti_sweat.off_percent must be below rated_shop_percent")
        return self


class Surface(Section):
    """A wall, ceiling, floor or door of a walk-in."""

    area_m2: Annotated[Number, within(0.01, 1e5)] = Field(description="Its area")
    U_W_m2K: Annotated[Number, within(0, 20)] = Field(0.3, description="Its U-value, when shut")
    zone: Name | None = Field(None, description="What it faces; unset is the walk-in's zone")


class Door(Surface):
    height_m: Annotated[Number, within(0.3, 10)] = Field(2.0, description="Its height")
    open: Timed = Field(Timetable.of(0.05), description="The share of the time that it is open")
    protection: Share = Field(0.0, description="0.5 for an air curtain, 0.9 for strips")


class Appliance(Section):
    W: Watts = Field(description="Its electric power, all of which heats the walk-in")
    on: Timed = Field(ALWAYS, description="The share of it that is on")


class WalkInType(_Cabinet):
    rated_kW: Annotated[Number, within(0.1, 500)] = Field(description="Rated cooling capacity")
    fans_W: Watts = Field(0.0, description="The coil's fans")
    lights_W: Watts = Field(0.0, description="Lights")
    appliances: list[Appliance] = Field([], description="Heaters and further fans: W and on")
    surfaces: Annotated[list[Surface], Field(min_length=1, max_length=50)] = Field(
        description="Walls, ceiling and floor: area_m2, U_W_m2K and zone"
    )
    doors: Annotated[list[Door], Field(max_length=50)] = Field(
        [], description="Those keys, and height_m, open and protection"
    )
    stocking_W: Timed = Field(NEVER, description="The heat that new goods bring")
    food_kg: Annotated[Number, within(1, 1e7)] | None = Field(
        None, description="Food; unset is 300 kg for each rated kW"
    )

    @model_validator(mode="after")
    def _has_its_heater(self) -> Self:
        self._check_heater("a walk-in", "heater_W", "heater_W_m")
        return self


class Lineup(Section):
    """Some equal cases or walk-ins."""

    type: Name = Field(description="One of case_types or walk_in_types")
    group: Name = Field(description="The suction group that cools them")
    count: Annotated[int, Field(strict=True, ge=0, le=1000)] = Field(1, description="How many")
    length_m: Annotated[Number, within(0.3, 500)] | None = Field(
        None, description="Of each display case"
    )
    zone: Name = Field("shop", description="Where they stand")
    defrost_delay_min: Annotated[Number, within(0, 1440)] = Field(
        0.0, description="The first defrosts this long after its type's times"
    )
    defrost_stagger_min: Annotated[Number, within(0, 1440)] = Field(
        0.0, description="Each further one defrosts this much later again"
    )


class Zone(Section):
    """Air that the cases do not change: the shop, a back room, or the ground under a floor."""

    degC: Timed = Field(Timetable.of(22), description="Its temperature")
    humidity_percent: Timed = Field(Timetable.of(45), description="Its relative humidity")
