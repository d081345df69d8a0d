"""Ports files: which of an FMU's variables stand for which signal of a store."""

from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from cosim.files.complaints import validate
from cosim.files.toml import read_toml
from cosim.plant.unpacking import conversion
from optimizers.boundary.settings import Section

BLANK = "FILL IN"
"""What a drafted file holds where it cannot tell."""


class Port(Section):
    name: str | list[str]
    """One variable, an array, a pattern with `{i}`, or a list with one name for each case."""
    unit: str | None = None
    first: Annotated[int, Field(strict=True, ge=0)] = 1
    """The value of `{i}` for the first case or compressor. Unset, 0 is taken if the FMU has it."""

    @model_validator(mode="after")
    def _filled_in(self) -> Self:
        if not self.name:
            raise ValueError("name a variable, or remove the line if it is optional")
        if BLANK in (self.name, self.unit):
            what = "variable's name" if self.name == BLANK else "unit"
            raise ValueError(f"write the {what} in place of {BLANK!r}")
        return self

    def names(self, count: int) -> list[str]:
        if isinstance(self.name, list):
            return self.name
        if not self.is_pattern:
            return [self.name]
        pattern = self.name.replace("{j}", "{i}")
        return [pattern.replace("{i}", str(self.first + k)) for k in range(count)]

    @property
    def is_pattern(self) -> bool:
        return isinstance(self.name, str) and ("{i}" in self.name or "{j}" in self.name)


Written = Annotated[Port, BeforeValidator(lambda v: v if isinstance(v, dict) else {"name": v})]


class Inputs(Section):
    valve: Written
    compressor: Written
    air_load: Written | None = None
    door: Written | None = None
    goods_flow: Written | None = None
    goods_temperature: Written | None = None
    extra_flow: Written | None = None


class Outputs(Section):
    air: Written
    food: Written | None = None
    wall: Written | None = None
    refrigerant: Written | None = None
    suction: Written
    power: Written
    energy: Written | None = None


class Ports(Section):
    format_version: Literal[1] = 1
    inputs: Inputs
    outputs: Outputs


class Signal(NamedTuple):
    quantity: conversion.Quantity
    per: Literal["case", "compressor", "store"]
    boundary: str
    """Its name in our own FMUs."""

    def is_boundary(self, name: str) -> bool:
        """Whether a variable has that name. It is then in SI, even with no unit declared."""
        return name.partition("[")[0] == self.boundary.partition("[")[0]


SIGNALS = {
    "valve": Signal(conversion.SHARE, "case", "valve[{i}]"),
    "compressor": Signal(conversion.SHARE, "compressor", "compressor[{i}]"),
    "air_load": Signal(conversion.POWER, "case", "QLoad[{i}]"),
    "door": Signal(conversion.CONDUCTANCE, "case", "GDoor[{i}]"),
    "goods_flow": Signal(conversion.MASS_FLOW, "case", "mStock[{i}]"),
    "goods_temperature": Signal(conversion.TEMPERATURE, "case", "TStock[{i}]"),
    "extra_flow": Signal(conversion.MASS_FLOW, "store", "mExtra"),
    "air": Signal(conversion.TEMPERATURE, "case", "TAir[{i}]"),
    "food": Signal(conversion.TEMPERATURE, "case", "TFood[{i}]"),
    "wall": Signal(conversion.TEMPERATURE, "case", "TWall[{i}]"),
    "refrigerant": Signal(conversion.MASS, "case", "mRefrigerant[{i}]"),
    "suction": Signal(conversion.PRESSURE, "store", "pSuction"),
    "power": Signal(conversion.POWER, "store", "PCompressor"),
    "energy": Signal(conversion.ENERGY, "store", "ECompressor"),
}


def read_ports(path: Path) -> Ports:
    return validate(Ports, read_toml(path, "ports"), f"The ports file {path}")


def boundary_ports(names: set[str]) -> Ports:
    """The ports of our own boundary, less the optional ones that are not among `names`."""

    def table(model: type[Section]) -> dict[str, str]:
        return {
            key: pattern
            for key, field in model.model_fields.items()
            if (pattern := SIGNALS[key].boundary).replace("{i}", "1") in names
            or pattern.removesuffix("[{i}]") in names
            or field.is_required()
        }

    return Ports.model_validate({"inputs": table(Inputs), "outputs": table(Outputs)})
