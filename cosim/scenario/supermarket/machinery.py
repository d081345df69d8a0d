"""The data sheets of compressors and condensers, and the suction groups that they serve."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from cosim.scenario.supermarket.quantities import (
    Band,
    Coefficient,
    Cubic,
    Curve,
    Name,
    Range,
    Share,
    check_keys,
    within,
)
from optimizers.boundary.settings import Celsius, Number, Section

Ten = Annotated[list[Coefficient], Field(min_length=10, max_length=10)]
Kelvin = Annotated[Number, within(0, 60)]
Efficiency = Annotated[Number, within(0.1, 1)] | Cubic

_KEYS = {
    "curves": (
        *("capacity", "power", "evaporating_degC", "condensing_degC", "units", "transcritical"),
        *("rated_superheat_K", "rated_return_degC", "rated_subcooling_K", "rated_liquid_degC"),
    ),
    "displacement": (
        *("displacement_m3_h", "volumetric_efficiency", "isentropic_efficiency"),
        "pressure_ratio",
    ),
    "cop": ("cop", "capacity_kW", "cop_curve"),
}
_NEEDED = {"curves": 4, "displacement": 3, "cop": 2}
_POWERS = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3))
_W_IN_BTU_H = 0.29307107

RefrigerantName = Literal["R134a", "R22", "R290", "R404A", "R448A", "R449A", "R744"]


def ten_at(coefficients: list[float], S: float, D: float) -> float:
    return float(sum(c * S**i * D**j for c, (i, j) in zip(coefficients, _POWERS, strict=True)))


def _by_celsius(by_fahrenheit: list[float]) -> list[float]:
    """The same polynomial, with 1.8 x + 32 put in for each of its variables."""

    def part(old: int, new: int) -> float:
        return math.comb(old, new) * 1.8**new * 32.0 ** (old - new)

    terms = list(zip(by_fahrenheit, _POWERS, strict=True))
    return [sum(c * part(i, m) * part(j, n) for c, (i, j) in terms) for m, n in _POWERS]


class Transcritical(Section):
    """Ten coefficients each, in W, with S the evaporating temperature in °C."""

    capacity: Ten = Field(description="D is the enthalpy after the gas cooler in kJ/kg (IIR)")
    power: Ten = Field(description="D is the discharge pressure in bar")
    enthalpy_kJ_kg: Range = Field(description="The envelope of the capacity")
    discharge_bar: Range = Field(description="The envelope of the power")


class CompressorType(Section):
    """By ten coefficients, by displacement and efficiencies, or as a share of a rack with a COP."""

    capacity: Ten | None = Field(
        None, description="AHRI 540 or EN 12900: of 1, S, D, S², SD, D², S³, S²D, SD², D³"
    )
    power: Ten | None = Field(None, description="Likewise")
    units: Literal["degC-W", "degC-kW", "degF-Btu/h"] = Field(
        "degC-W", description="Of those curves; with Btu/h, power is in W"
    )
    evaporating_degC: Band | None = Field(None, description="The curves' envelope in S")
    condensing_degC: Band | None = Field(None, description="Their envelope in D")
    rated_superheat_K: Kelvin | None = Field(None, description="The suction gas of the rating")
    rated_return_degC: Celsius | None = Field(None, description="Or its temperature")
    rated_subcooling_K: Kelvin | None = Field(None, description="The rating's liquid; unset is 0")
    rated_liquid_degC: Celsius | None = Field(None, description="Or its temperature")
    transcritical: Transcritical | None = None
    displacement_m3_h: Annotated[Number, within(0.2, 5000)] | None = Field(
        None, description="Swept volume"
    )
    volumetric_efficiency: Efficiency | None = Field(
        None, description="A number, or a polynomial in the pressure ratio, the constant first"
    )
    isentropic_efficiency: Efficiency | None = Field(None, description="Likewise, with the motor")
    pressure_ratio: Range = Field((1.2, 20.0), description="The envelope of those polynomials")
    capacity_kW: Annotated[Number, within(0.05, 2000)] | None = Field(
        None, description="With a COP: its cooling at the group's evaporating_degC"
    )
    cop: Annotated[Number, within(0.2, 20)] | None = Field(None, description="The rack's COP")
    cop_curve: Curve | None = Field(None, description="Times that, by the condenser's air in °C")

    @property
    def kind(self) -> str:
        given = (kind for kind, keys in _KEYS.items() if getattr(self, keys[0]) is not None)
        return next(given, "")

    @property
    def curves_in_SI(self) -> tuple[list[float], list[float]]:
        """Capacity and power in W, by °C."""
        capacity, power = self.capacity or [], self.power or []
        if self.units == "degF-Btu/h":
            return [_W_IN_BTU_H * c for c in _by_celsius(capacity)], _by_celsius(power)
        scale = 1000 if self.units == "degC-kW" else 1
        return [scale * c for c in capacity], [scale * c for c in power]

    @property
    def efficiencies(self) -> list[Curve]:
        """Volumetric and isentropic."""
        return [
            Curve(coefficients=np.atleast_1d(given or 0.0).tolist(), range=self.pressure_ratio)
            for given in (self.volumetric_efficiency, self.isentropic_efficiency)
        ]

    def rated_at(self, S: float, D: float) -> tuple[float, float]:
        """Capacity and power by the subcritical curves, held at their envelope."""
        S = float(np.clip(S, *self.evaporating_degC or (S, S)))
        D = float(np.clip(D, *self.condensing_degC or (D, D)))
        capacity, power = self.curves_in_SI
        return ten_at(capacity, S, D), ten_at(power, S, D)

    def _check_curves(self) -> None:
        """At the middle of the envelope, a wrong unit or order gives what no compressor does."""
        envelope = self.evaporating_degC or (0.0, 0.0), self.condensing_degC or (0.0, 0.0)
        S, D = ((low + high) / 2 for low, high in envelope)
        capacity, power = self.rated_at(S, D)
        points = [("", capacity, power, D)]
        if above := self.transcritical:
            capacity = ten_at(above.capacity, S, sum(above.enthalpy_kJ_kg) / 2)
            power = ten_at(above.power, S, sum(above.discharge_bar) / 2)
            points.append(("transcritical ", capacity, power, 35))
        for which, capacity, power, hot in points:
            carnot = (273.15 + S) / max(hot - S, 1)
            if not (100 <= capacity <= 2e6 and power > 0 and 0.15 < capacity / power / carnot < 1):
                raise ValueError(
                    f"in the middle of their envelope its {which}curves give {capacity:.4g} W of "
                    f"cooling for {power:.4g} W, which no compressor does; check their units, "
                    "the order of the coefficients, and that the envelope is in °C"
                )

    @model_validator(mode="after")
    def _of_one_kind(self) -> Self:
        if not (kind := self.kind):
            raise ValueError("give capacity and power, or displacement_m3_h, or cop")
        others = [key for other, keys in _KEYS.items() if other != kind for key in keys]
        what = f"a compressor given by {_KEYS[kind][0]}"
        check_keys(self, what, _KEYS[kind][: _NEEDED[kind]], others)
        if kind == "curves" and (self.rated_superheat_K is None) == (
            self.rated_return_degC is None
        ):
            raise ValueError("give one of rated_superheat_K and rated_return_degC")
        if self.rated_subcooling_K is not None and self.rated_liquid_degC is not None:
            raise ValueError("give only one of rated_subcooling_K and rated_liquid_degC")
        if kind == "curves":
            self._check_curves()
        elif kind == "displacement":
            for name, curve in zip(("volumetric", "isentropic"), self.efficiencies, strict=True):
                curve.check(f"{name}_efficiency", 0.05, 1, "pressure_ratio")
        elif self.cop_curve:
            self.cop_curve.check("cop_curve", 0.05, 10, "its range")
        return self


class CondenserSheet(Section):
    """An air-cooled condenser, or the gas cooler and receiver of a CO₂ plant."""

    kind: Literal["air-cooled", "gas-cooler"] = Field("air-cooled", description="Its kind")
    kW_K: Annotated[Number, within(0.01, 2000)] = Field(
        description="Heat rejected at full air flow, for each kelvin above its air"
    )
    range_K: Range | None = Field(None, description="Outside this, fans see that rating held")
    fan_kW: Annotated[Number, within(0, 500)] = Field(description="All its fans at full speed")
    fan_control: Literal["variable-speed", "two-speed", "cycling", "dampers", "curve"] = Field(
        "variable-speed", description="How the air flow is lowered"
    )
    least_air: Share = Field(0.2, description="The least share of the full air flow")
    fan_curve: Curve | None = Field(None, description="The share of fan_kW, by its air in °C")
    least_degC: Annotated[Number, within(-10, 55)] = Field(
        description="The least condensing temperature"
    )
    set_degC: Annotated[Number, within(-10, 55)] | None = Field(
        None, description="Its set point where no controller gives one; unset is the least"
    )
    subcooling_K: Annotated[Number, within(0, 30)] = Field(0.0, description="Of its liquid")
    zone: Name | None = Field(None, description="Whose air cools it; unset is the outdoor air")
    approach_K: Annotated[Number, within(0.5, 15)] = Field(
        3.0, description="A gas cooler's outlet above its air, when transcritical"
    )
    subcritical_K: Annotated[Number, within(0.5, 20)] = Field(
        10.0, description="Its condensing temperature above its air, when subcritical"
    )
    transition_degC: Annotated[Number, within(15, 31)] = Field(
        27.0, description="It is transcritical in air that is warmer than this"
    )
    receiver_bar: Annotated[Number, within(25, 50)] = Field(40.0, description="Its receiver")
    exchanger: Share = Field(
        0.0, description="Effectiveness of the heat exchanger from its outlet to the suction gas"
    )

    @property
    def is_gas_cooler(self) -> bool:
        return self.kind == "gas-cooler"

    @property
    def usual_degC(self) -> float:
        return self.least_degC if self.set_degC is None else self.set_degC

    @model_validator(mode="after")
    def _of_its_kind(self) -> Self:
        if self.is_gas_cooler:
            check_keys(self, "a gas cooler", [], ["range_K", "subcooling_K"])
        else:
            keys = ["approach_K", "subcritical_K", "transition_degC", "receiver_bar", "exchanger"]
            check_keys(self, "an air-cooled condenser", [], keys)
        if self.fan_control != "curve":
            check_keys(self, f"the fan control {self.fan_control}", [], ["fan_curve"])
        if self.set_degC is not None and self.set_degC < self.least_degC:
            raise ValueError("set_degC must not be below least_degC")
        return self


class GroupSheet(Section):
    """One suction line and its rack."""

    refrigerant: RefrigerantName = Field(description="Temperatures of blends are dew points")
    evaporating_degC: Annotated[Number, within(-48, 15)] = Field(description="By design")
    highest_degC: Annotated[Number, within(-48, 20)] | None = Field(
        None, description="The highest that is allowed; unset is 4 K more"
    )
    compressors: Annotated[list[Name], Field(min_length=1, max_length=30)] = Field(
        description="One of compressor_types for each"
    )
    condenser: Name | None = Field(None, description="One of condensers")
    discharges_into: Name | None = Field(
        None, description="Or, for the frozen stage of a CO₂ booster, the chilled group"
    )
    superheat_K: Annotated[Number, within(0, 30)] = Field(8.0, description="After the coils")
    suction_loss_K: Annotated[Number, within(0, 5)] = Field(
        0.0, description="The suction line's pressure drop, as saturation temperature"
    )
    discharge_loss_K: Annotated[Number, within(0, 5)] = Field(0.0, description="Likewise")
    suction_m3: Annotated[Number, within(0.001, 1000)] | None = Field(
        None, description="The suction side's effective volume; unset follows from the coils"
    )
    low_cutout_bar: Annotated[Number, within(0.1, 50)] | None = Field(
        None, description="The rack stops at this suction; unset is 12 K below design"
    )
    high_cutout_bar: Annotated[Number, within(5, 150)] | None = Field(
        None, description="And at this discharge; unset is 65 °C, 135 bar, or the receiver's"
    )

    @property
    def ceiling_degC(self) -> float:
        return self.evaporating_degC + 4 if self.highest_degC is None else self.highest_degC

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.condenser is None) == (self.discharges_into is None):
            raise ValueError("give one of condenser and discharges_into")
        if self.ceiling_degC < self.evaporating_degC:
            raise ValueError("highest_degC must not be below evaporating_degC")
        return self
