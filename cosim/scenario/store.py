"""The `[store]` and `[start]` tables, and the FMU parameter that each of their keys sets."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optimizers.boundary.design import Design
from optimizers.boundary.settings import Celsius, Count, NonNegative, Number, Positive, Section

MAX_CASES = 10_000
KELVIN = 273.15

# Two rows of five: each case touches those beside it and the one behind it.
_UNIT = [(i, i + 1) for i in (1, 2, 3, 4, 6, 7, 8, 9)] + [(i, i + 5) for i in range(1, 6)]


@dataclass(frozen=True)
class Sets:
    """Marks a key that sets a parameter of our FMUs, to `value * scale + offset`."""

    parameter: str
    description: str
    plant: str | None = None
    per_case: bool = False
    """The parameter is an array."""
    scale: float = 1.0
    offset: float = 0.0
    by: Literal["case", "compressor"] | None = None
    """The parameter is one number, and an array of `factors` tells these parts apart."""

    @property
    def factors(self) -> str:
        return f"{self.parameter}Factor"


Positives = Positive | list[Positive] | None


class Store(Section):
    """An unset physical key takes its value from the Modelica library."""

    plant: Literal["paper", "detailed", "supermarket"] = Field(
        "paper", description="The evaporator model, or a real store from data sheets"
    )
    cases: Annotated[Count, Field(le=MAX_CASES)] = Field(10, description="Display cases")
    compressors: Annotated[Count, Field(le=MAX_CASES)] | None = Field(
        None, description="Compressors; unset is one for each case"
    )
    neighbours: Literal["units", "row"] | list[tuple[Count, Count]] = Field(
        "units", description='"units" of two rows of five, one "row", or pairs: [[1, 2], [2, 3]]'
    )
    food_kg: Annotated[Positives, Sets("mFood", "Food in a case", per_case=True)] = None
    food_J_kgK: Annotated[Positives, Sets("cFood", "Specific heat of food", by="case")] = None
    air_kg: Annotated[Positives, Sets("mAir", "Air in a case", by="case")] = None
    air_J_kgK: Annotated[Positive | None, Sets("cAir", "Specific heat of air")] = None
    wall_kg: Annotated[Positives, Sets("mWall", "Evaporator wall", "detailed", by="case")] = None
    wall_J_kgK: Annotated[Positive | None, Sets("cWall", "Its specific heat", "detailed")] = None
    food_air_W_K: Annotated[Positives, Sets("GFoodAir", "Conductance, food to air", by="case")] = (
        None
    )
    ambient_W_K: Annotated[
        NonNegative | list[NonNegative] | None, Sets("GAmbient", "Shop to air", by="case")
    ] = None
    neighbour_W_K: Annotated[NonNegative | None, Sets("GNeighbour", "Between neighbours")] = None
    air_evaporator_W_K: Annotated[
        Positives, Sets("GAirEvaporator", "Air to evaporator", "paper", by="case")
    ] = None
    air_wall_W_K: Annotated[Positives, Sets("GAirWall", "Air to wall", "detailed", by="case")] = (
        None
    )
    wall_refrigerant_W_K: Annotated[
        Positives, Sets("GWallRefrigerant", "Wall to a full charge", "detailed", by="case")
    ] = None
    ambient_degC: Annotated[Celsius | None, Sets("TAmbient", "The shop's air", offset=KELVIN)] = (
        None
    )
    refrigerant_kg: Annotated[
        Positives, Sets("mRefrigerantMax", "An evaporator's full charge", by="case")
    ] = None
    fill_s: Annotated[Positive | None, Sets("tFill", "Time constant of filling", "detailed")] = None
    flow_s: Annotated[Positive | None, Sets("tFlow", "The Δt of the flow m / Δt", "paper")] = None
    manifold_m3: Annotated[Positive | None, Sets("VSuction", "Suction manifold volume")] = None
    compressor_m3_s: Annotated[
        Positives, Sets("VCompressor_flow", "Displacement of one compressor", by="compressor")
    ] = None
    volumetric_efficiency: Annotated[
        Annotated[Positive, Field(le=1)] | None, Sets("etaVolumetric", "Of each compressor")
    ] = None

    @property
    def rack_size(self) -> int:
        return self.compressors or self.cases

    def count(self, part: str | None) -> int:
        """How many values a list by this part has. Unless it is by compressor, it is by case."""
        return self.rack_size if part == "compressor" else self.cases

    @property
    def pairs(self) -> tuple[tuple[int, int], ...]:
        if self.neighbours == "row":
            return tuple((i, i + 1) for i in range(1, self.cases))
        if self.neighbours == "units":
            offsets = range(0, self.cases, 10)
            return tuple((a + o, b + o) for o in offsets for a, b in _UNIT if b + o <= self.cases)
        return tuple(self.neighbours)

    def design(self) -> Design:
        """The data sheet that controllers get."""
        known = {
            key: tuple(value) if isinstance(value, list) else value
            for key, _ in parameter_keys(self)
            if (value := getattr(self, key)) is not None
        }
        values: dict[str, object] = {"manifold_m3": float(self.cases), **known}
        values["evaporator"] = "paper" if self.plant == "paper" else "wall"
        return Design(self.cases, self.rack_size, neighbours=self.pairs, **values)  # type: ignore[arg-type]

    @model_validator(mode="after")
    def _pairs_exist(self) -> Self:
        seen = set()
        for pair in self.pairs:
            if max(pair) > self.cases or pair[0] == pair[1]:
                raise ValueError(
                    f"neighbours {list(pair)} must be two different cases from 1 to {self.cases}"
                )
            if frozenset(pair) in seen:
                raise ValueError(f"neighbours {list(pair)} stand twice; list each pair once")
            seen.add(frozenset(pair))
        return self


Temperatures = Celsius | list[Celsius] | None


class Start(Section):
    """The state at time 0: one value for all cases, or a list by case."""

    air_degC: Annotated[
        Temperatures, Sets("TAir_start", "Air at the start", per_case=True, offset=KELVIN)
    ] = None
    food_degC: Annotated[
        Temperatures, Sets("TFood_start", "Food at the start", per_case=True, offset=KELVIN)
    ] = None
    wall_degC: Annotated[
        Temperatures,
        Sets("TWall_start", "Walls at the start", "detailed", per_case=True, offset=KELVIN),
    ] = None
    refrigerant_kg: Annotated[
        NonNegative | list[NonNegative] | None,
        Sets("mRefrigerant_start", "Charge at the start", "detailed", per_case=True),
    ] = None
    suction_bar: Annotated[
        Annotated[Number, Field(gt=0.2, lt=3.3)] | None,
        Sets("pSuction_start", "Pressure at the start", scale=1e5),
    ] = None


def parameter_keys(section: Section) -> Iterator[tuple[str, Sets]]:
    for key, field in type(section).model_fields.items():
        yield from ((key, mark) for mark in field.metadata if isinstance(mark, Sets))
