"""What the tables of a real store are made of: names, shares, ranges and curves."""

from collections.abc import Iterable
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from optimizers.boundary.settings import Number, Section


def within(low: float, high: float) -> object:
    return Field(ge=low, le=high)


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError("give the lower end first, and then the upper")
    return ends


def _printable(name: str) -> str:
    if not (name.strip() and name.isprintable() and len(name) <= 100):
        raise ValueError(f"{name[:100]!r} is no name; use 1 to 100 printable characters")
    return name


Name = Annotated[str, AfterValidator(_printable)]
Share = Annotated[Number, within(0, 1)]
Coefficient = Annotated[Number, within(-1e12, 1e12)]
Cubic = Annotated[list[Coefficient], Field(min_length=1, max_length=4)]
Range = Annotated[tuple[Coefficient, Coefficient], AfterValidator(_rising)]
_Degrees = Annotated[Number, within(-100, 100)]
Band = Annotated[tuple[_Degrees, _Degrees], AfterValidator(_rising)]


class Curve(Section):
    coefficients: Cubic = Field(description="Of a polynomial up to a cubic, the constant first")
    range: Range = Field((-100.0, 100.0), description="Outside this, the curve is held")

    def at(self, x: float) -> float:
        return float(np.polyval(self.coefficients[::-1], np.clip(x, *self.range)))

    def check(self, name: str, low: float, high: float, ends: str) -> None:
        for x in np.linspace(*self.range, 21):
            if not low <= (y := self.at(x)) <= high:
                raise ValueError(
                    f"{name} is {y:.3g} at {x:.3g}, and must stay between {low:g} and {high:g}; "
                    f"put the constant first, or narrow {ends}"
                )


def check_keys(section: Section, kind: str, needs: Iterable[str], bars: Iterable[str]) -> None:
    """For a table whose keys depend on its kind. A barred key may stand at its default."""
    fields = type(section).model_fields
    if missing := [key for key in needs if getattr(section, key) is None]:
        raise ValueError(f"add {' and '.join(missing)}, which {kind} needs")
    if foreign := [key for key in bars if getattr(section, key) != fields[key].default]:
        raise ValueError(f"remove {' and '.join(foreign)}, which {kind} does not have")
