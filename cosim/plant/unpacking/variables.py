"""An FMU's variables, in the one form that FMI 2 and FMI 3 share."""

import math
from dataclasses import dataclass
from typing import Any

from cosim.plant.unpacking.conversion import Definition

_OUT_OF_REACH = ("Binary", "Clock")


@dataclass(frozen=True)
class Variable:
    name: str
    reference: int
    type: str
    """As FMI spells it in its get and set functions: Real, Integer, String, Float64, Int32..."""
    causality: str
    size: int = 1
    is_array: bool = False
    start: tuple[float, ...] | None = None
    settable: bool = False
    """Whether its start value may be changed before a run."""
    unit: str | None = None
    definition: Definition | None = None
    relative: bool = False
    """Whether it is a difference, to which a unit's offset does not apply."""
    description: str = ""

    @property
    def is_real(self) -> bool:
        return self.type.startswith(("Real", "Float"))


def read_variables(description: Any) -> dict[str, Variable]:
    definitions = {
        unit.name: Definition((b.kg, b.m, b.s, b.K, b.A, b.mol, b.cd), b.factor, b.offset)
        for unit in description.unitDefinitions
        if (b := unit.baseUnit) is not None
    }
    enumeration = "Integer" if description.fmiVersion.startswith("2") else "Int64"
    variables = {}
    for v in description.modelVariables:
        if v.type in _OUT_OF_REACH:
            continue
        size = math.prod(v.shape or ())
        unit = v.unit or (v.declaredType and v.declaredType.unit) or None
        variables[v.name] = Variable(
            name=v.name,
            reference=v.valueReference,
            type=enumeration if v.type == "Enumeration" else v.type,
            causality=v.causality or "local",
            size=size,
            is_array=bool(v.shape),
            start=None if v.type == "String" else _start(v.start, size),
            settable=(v.start is not None or v.causality in ("parameter", "input"))
            and v.variability != "constant"
            and v.causality != "structuralParameter"
            and v.initial not in ("calculated", "approx"),
            unit=unit,
            definition=definitions.get(unit),
            relative=bool(
                v.relativeQuantity or (v.declaredType and v.declaredType.relativeQuantity)
            ),
            description=v.description or "",
        )
    return variables


def _start(text: str | None, size: int) -> tuple[float, ...] | None:
    if text is None:
        return None
    words = text.lower().replace("true", "1").replace("false", "0").split()
    try:
        values = tuple(map(float, words))
    except ValueError:
        return None
    if len(values) == 1:
        return values * size
    return values if len(values) == size else None
