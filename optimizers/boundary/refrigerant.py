"""The controllers' own table of a refrigerant's properties against suction pressure in bar."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from optimizers.boundary.arrays import Floats

T = TypeVar("T")


@dataclass(frozen=True)
class Refrigerant:
    """Polynomials, highest power first. They take arrays and CasADi symbols as well as floats."""

    evaporation: tuple[float, ...]
    latent: tuple[float, ...]
    density: tuple[float, ...]
    density_slope: tuple[float, ...]
    work: tuple[float, ...]
    range_bar: tuple[float, float]

    def evaporation_degC(self, bar: T) -> T:
        return _polynomial(bar, self.evaporation)

    def latent_J_kg(self, bar: T) -> T:
        return _polynomial(bar, self.latent)

    def density_kg_m3(self, bar: T) -> T:
        return _polynomial(bar, self.density)

    def density_slope_kg_m3bar(self, bar: T) -> T:
        return _polynomial(bar, self.density_slope)

    def work_J_m3(self, bar: T) -> T:
        """Compression work for each cubic metre drawn from the manifold."""
        return _polynomial(bar, self.work)

    def work_kJ_kg(self, bar: Any) -> Any:
        return self.work_J_m3(bar) / (1000 * self.density_kg_m3(bar))

    def in_unit(self, unit_bar: float) -> "Refrigerant":
        """The same fits, for pressures that are counted in `unit_bar`."""

        def scaled(fit: tuple[float, ...], factor: float = 1.0) -> tuple[float, ...]:
            return tuple(factor * c * unit_bar ** (len(fit) - k) for k, c in enumerate(fit, 1))

        return Refrigerant(
            scaled(self.evaporation),
            scaled(self.latent),
            scaled(self.density),
            scaled(self.density_slope, unit_bar),
            scaled(self.work),
            (self.range_bar[0] / unit_bar, self.range_bar[1] / unit_bar),
        )

    def bar_at(self, evaporation_degC: Any) -> Any:
        """The inverse of `evaporation_degC`, held at the ends of the range."""
        return np.interp(evaporation_degC, self._evaporations_degC, self.bars)

    @cached_property
    def bars(self) -> Floats:
        """A grid over the range, for reading a fit backwards."""
        return np.linspace(*self.range_bar, 311)

    @cached_property
    def _evaporations_degC(self) -> Floats:
        return self.evaporation_degC(self.bars)


R134A = Refrigerant(
    evaporation=(-4.3544, 29.2240, -51.2005),
    latent=(0.0217e5, -0.1704e5, 2.2988e5),
    density=(4.6073, 0.3798),
    density_slope=(-0.0329, 0.2161, -0.4742, 5.4817),
    work=(0.0265e5, -0.4346e5, 2.4923e5, 1.2189e5),
    range_bar=(0.2, 3.3),
)
"""The fits of Larsen, Izadi-Zamanabadi and Wisniewski (2007), as Yang quotes them."""


def _polynomial(x: T, coefficients: tuple[float, ...]) -> T:
    total: Any = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total  # type: ignore[no-any-return]
