"""The controllers' own table of R134a properties against suction pressure in bar.

The fits are those of Larsen, Izadi-Zamanabadi and Wisniewski (2007), as Yang quotes them. They
use only + and ×, so they take NumPy arrays and CasADi symbols as well as floats.
"""

from typing import Any, TypeVar

T = TypeVar("T")


def evaporation_degC(bar: T) -> T:
    return _polynomial(bar, -4.3544, 29.2240, -51.2005)


def latent_J_kg(bar: T) -> T:
    return _polynomial(bar, 0.0217e5, -0.1704e5, 2.2988e5)


def density_kg_m3(bar: T) -> T:
    return _polynomial(bar, 4.6073, 0.3798)


def density_slope_kg_m3bar(bar: T) -> T:
    return _polynomial(bar, -0.0329, 0.2161, -0.4742, 5.4817)


def work_J_m3(bar: T) -> T:
    """Compression work for each cubic metre drawn from the manifold."""
    return _polynomial(bar, 0.0265e5, -0.4346e5, 2.4923e5, 1.2189e5)


def _polynomial(x: T, *coefficients: float) -> T:
    total: Any = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total  # type: ignore[no-any-return]
