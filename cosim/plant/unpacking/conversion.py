"""Units at the FMU's edge. Inside coldloop everything is °C, bar, kW, kWh and kg."""

import math
from typing import NamedTuple


class Conversion(NamedTuple):
    """ours = theirs * scale + offset"""

    scale: float
    offset: float = 0.0


class Definition(NamedTuple):
    """An FMU's own account of a unit: SI = value * factor + offset."""

    exponents: tuple[int, ...]
    """Of kg, m, s, K, A, mol and cd."""
    factor: float
    offset: float


class Quantity(NamedTuple):
    name: str
    exponents: tuple[int, int, int, int]
    """Of kg, m, s and K."""
    units: dict[str, Conversion]
    """By name, the SI unit first."""

    @property
    def si(self) -> str:
        return next(iter(self.units))

    def conversion(self, unit: str, definition: Definition | None) -> Conversion | None:
        """A familiar name comes first, since exporters often leave out factors and offsets.

        Only a dimension that is plainly another overrules it: F is also the farad.
        """
        fits = definition is not None and definition.exponents == (*self.exponents, 0, 0, 0)
        if definition and any(definition.exponents) and not fits:
            return None
        spelling = _spelling(unit)
        for name, conversion in self.units.items():
            if _spelling(name) == spelling:
                return conversion
        if definition is None or not fits:
            return None
        if not (0 < definition.factor < math.inf and math.isfinite(definition.offset)):
            return None
        si = self.units[self.si]
        return Conversion(definition.factor * si.scale, definition.offset * si.scale + si.offset)


def _spelling(unit: str) -> str:
    """Case is ignored, but for a leading m: a milliwatt is not a megawatt."""
    plain = "".join(c for c in unit if c not in " _.*·()").replace("°", "deg").replace("º", "deg")
    plain = plain.replace("℃", "degC").replace("℉", "degF")
    return plain[:1] + plain[1:].lower() if plain[:1] in "mM" else plain.lower()


def _scaled(**scales: float) -> dict[str, Conversion]:
    return {name.replace("_", "/"): Conversion(scale) for name, scale in scales.items()}


_PSI_BAR, _ATMOSPHERE_BAR, _BTU_KWH = 0.06894757293168, 1.01325, 2.930710701722e-4
_KELVIN, _FAHRENHEIT = Conversion(1, -273.15), Conversion(5 / 9, -160 / 9)

TEMPERATURE = Quantity(
    "temperature",
    (0, 0, 0, 1),
    dict.fromkeys(["K", "kelvin", "degK"], _KELVIN)
    | _scaled(degC=1, C=1, Celsius=1)
    | dict.fromkeys(["degF", "F", "Fahrenheit"], _FAHRENHEIT)
    | dict.fromkeys(["degRk", "degR"], Conversion(5 / 9, -273.15)),
)
PRESSURE = Quantity(
    "pressure",
    (1, -1, -2, 0),
    _scaled(Pa=1e-5, N_m2=1e-5, hPa=1e-3, kPa=1e-2, MPa=10, mbar=1e-3, bar=1, bara=1)
    | _scaled(atm=_ATMOSPHERE_BAR, psi=_PSI_BAR, psia=_PSI_BAR)
    | {
        gauge: Conversion(scale, _ATMOSPHERE_BAR)
        for gauge, scale in (("barg", 1), ("kPag", 1e-2), ("psig", _PSI_BAR))
    },
)
POWER = Quantity(
    "power", (1, 2, -3, 0), _scaled(W=1e-3, J_s=1e-3, kW=1, MW=1e3, hp=0.7456998716, Btu_h=_BTU_KWH)
)
ENERGY = Quantity(
    "energy",
    (1, 2, -2, 0),
    _scaled(J=1 / 3.6e6, Ws=1 / 3.6e6, kJ=1 / 3600, MJ=1 / 3.6, GJ=1e3 / 3.6)
    | _scaled(Wh=1e-3, kWh=1, MWh=1e3, Btu=_BTU_KWH),
)
MASS = Quantity("mass", (1, 0, 0, 0), _scaled(kg=1, g=1e-3, lb=0.45359237))
MASS_FLOW = Quantity("mass flow", (1, 0, -1, 0), _scaled(kg_s=1, g_s=1e-3, kg_h=1 / 3600))
CONDUCTANCE = Quantity("conductance", (1, 2, -3, -1), _scaled(W_K=1, kW_K=1e3))
SHARE = Quantity("ON/OFF signal", (0, 0, 0, 0), {"1": Conversion(1), "%": Conversion(0.01)})
