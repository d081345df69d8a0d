"""The library's refrigerant fits, read from its own files for data sheets and checks.

Each method is the function of Coldloop.Refrigerants.PartialRefrigerant with that name, in SI.
"""

import math
import re
from functools import cache
from pathlib import Path

import numpy as np
from numpy.polynomial.polynomial import polyval, polyval2d, polyval3d

from cosim.errors import InputError
from fmu.export import library_path

KELVIN = 273.15
_EXCESS_J_KG = 1e5


class Fluid:
    def __init__(self, source: str) -> None:
        found = re.findall(r"(\w+)=(?:\{([^}]*)\}|([-+.\de]+))", source)
        self._c = {key: np.array((many or one).split(","), float) for key, many, one in found}
        self.T_min, self.T_max, self.p_min, self.p_suction_max, self.p_max = (
            float(self._c[key][0]) for key in ("TMin", "TMax", "pMin", "pSuctionMax", "pMax")
        )

    def dew_pressure(self, T: float) -> float:
        return self.p_suction_max * math.exp(self._by_temperature("cPressure", T))

    def dew_temperature(self, p: float) -> float:
        return float(polyval(self._z(p, self.p_max), self._c["cTemperature"]))

    def liquid_enthalpy(self, T: float) -> float:
        return self._by_temperature("cLiquid", T)

    def bubble_temperature(self, T: float) -> float:
        return T - self._by_temperature("cGlide", T)

    def vapour_enthalpy(self, p: float, superheat: float) -> float:
        z = self._z(p, self.p_suction_max)
        slope = polyval2d(z, min(max(superheat, 0), 70) / 100, self._c["cSuperheat"].reshape(5, 5))
        return float(polyval(z, self._c["cEnthalpy"]) + superheat * slope)

    def dew_density(self, p: float) -> float:
        return math.exp(polyval(self._z(p, self.p_suction_max), self._c["cDensity"]))

    def density(self, p: float, h: float) -> float:
        z, e = self._z(p, self.p_suction_max), self._excess(p, h)
        expansion = polyval2d(z, e, self._c["cExpansion"].reshape(5, 5))
        return float(self.dew_density(p) / (1 + e * expansion))

    def isentropic_work(self, p: float, h: float, discharge: float) -> float:
        z, rise = self._z(p, self.p_suction_max), math.log(max(discharge / p, 1))
        ratio = polyval3d(z, self._excess(p, h), rise, self._c["cWork"].reshape(4, 3, 4))
        return float(p / self.density(p, h) * rise * ratio)

    def gas_cooler_pressure(self, T: float) -> float:
        return 1e5 * max(75, 2.3083 * (min(T - KELVIN, 56) - 3) + 11.9)

    def gas_cooler_enthalpy(self, T: float) -> float:
        degC = min(max(T - KELVIN, 15), 56)
        if degC < 30.34:
            return float(polyval(math.sqrt(31.5 - degC), self._c["cDense"]))
        return float(polyval(math.sqrt(degC - 29.5), self._c["cSupercritical"]))

    def _by_temperature(self, key: str, T: float) -> float:
        held = min(max(T, self.T_min), self.T_max)
        return float(polyval(math.sqrt(1 - held / self._c["TCritical"][0]), self._c[key]))

    def _z(self, p: float, highest: float) -> float:
        return math.log(min(max(p, self.p_min), highest) / self.p_suction_max)

    def _excess(self, p: float, h: float) -> float:
        dew = self.vapour_enthalpy(p, 0)
        return (min(max(h, dew), self.vapour_enthalpy(p, 70)) - dew) / _EXCESS_J_KG


def fluid(name: str) -> Fluid:
    return _read(library_path() / "Refrigerants" / f"{name}.mo")


@cache
def _read(path: Path) -> Fluid:
    try:
        return Fluid(path.read_text(encoding="utf-8"))
    except (OSError, KeyError, ValueError) as error:
        raise InputError(f"{path} holds no refrigerant fits ({error}). Restore it.") from None
