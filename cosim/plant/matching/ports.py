"""Ports files: which of an FMU's variables stand for which signal of a store."""

from collections.abc import Container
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
    condensing_set: Written | None = None


class Outputs(Section):
    air: Written
    food: Written | None = None
    wall: Written | None = None
    refrigerant: Written | None = None
    suction: Written
    power: Written
    energy: Written | None = None
    group_power: Written | None = None
    condensing: Written | None = None
    discharge: Written | None = None
    outside_envelope: Written | None = None
    defrosting: Written | None = None
    outdoor: Written | None = None
    condenser_energy: Written | None = None
    case_energy: Written | None = None
    cooling_energy: Written | None = None


class Ports(Section):
    format_version: Literal[1] = 1
    inputs: Inputs
    outputs: Outputs


class Signal(NamedTuple):
    quantity: conversion.Quantity
    per: Literal["case", "compressor", "group", "store"]
    boundary: str
    """Its name in our own FMUs of one manifold. It is empty if they have none."""
    grouped: str | None = None
    """Its name in an FMU with suction groups, where that differs."""

    def named(self, is_grouped: bool) -> str:
        return (is_grouped and self.grouped) or self.boundary

    def is_boundary(self, name: str) -> bool:
        """Whether a variable has that name. It is then in SI, even with no unit declared."""
        ours = (self.boundary, self.grouped)
        return name.partition("[")[0] in (each.partition("[")[0] for each in ours if each)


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
    "suction": Signal(conversion.PRESSURE, "group", "pSuction", "pSuction[{i}]"),
    "power": Signal(conversion.POWER, "store", "PCompressor", "PTotal"),
    "energy": Signal(conversion.ENERGY, "store", "ECompressor", "ETotal"),
    "condensing_set": Signal(conversion.TEMPERATURE, "group", "", "TCondensingSet[{i}]"),
    "group_power": Signal(conversion.POWER, "group", "", "PGroup[{i}]"),
    "condensing": Signal(conversion.TEMPERATURE, "group", "", "TCondensing[{i}]"),
    "discharge": Signal(conversion.PRESSURE, "group", "", "pDischarge[{i}]"),
    "outside_envelope": Signal(conversion.SHARE, "group", "", "outsideEnvelope[{i}]"),
    "defrosting": Signal(conversion.SHARE, "case", "", "defrosting[{i}]"),
    "outdoor": Signal(conversion.TEMPERATURE, "store", "", "TOutdoorAir"),
    "condenser_energy": Signal(conversion.ENERGY, "store", "", "ECondenser"),
    "case_energy": Signal(conversion.ENERGY, "store", "", "ECase"),
    "cooling_energy": Signal(conversion.ENERGY, "store", "", "ECooling"),
}


def has_groups(names: Container[str]) -> bool:
    """Whether these are the variables of our boundary with suction groups, be it only one."""
    return "PGroup[1]" in names or "PGroup" in names


def read_ports(path: Path) -> Ports:
    return validate(Ports, read_toml(path, "ports"), f"The ports file {path}")


def boundary_ports(names: set[str], groups: int) -> Ports:
    """The ports of our own boundary, less the optional ones that are not among `names`."""
    is_grouped, names = groups > 1 or has_groups(names), names - {""}

    def table(model: type[Section]) -> dict[str, str]:
        return {
            key: pattern
            for key, field in model.model_fields.items()
            if (pattern := SIGNALS[key].named(is_grouped)).replace("{i}", "1") in names
            or pattern.removesuffix("[{i}]") in names
            or field.is_required()
        }

    return Ports.model_validate({"inputs": table(Inputs), "outputs": table(Outputs)})
