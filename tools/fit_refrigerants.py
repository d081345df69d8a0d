"""Fits the refrigerants of the Modelica library to CoolProp: `python tools/fit_refrigerants.py`.

Each fit's form is stated by its function in Coldloop.Refrigerants.PartialRefrigerant.
"""

import itertools
import math
import textwrap
from collections.abc import Sequence
from pathlib import Path

import CoolProp
import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

FOLDER = Path(__file__).parents[1] / "modelica" / "Coldloop" / "Refrigerants"
KELVIN = 273.15
# CoolProp's name, what it is, and the temperature near the critical point that scales the fits.
FLUIDS = {
    "R134a": ("R134a", "Tetrafluoroethane", 374.2),
    "R22": ("R22", "Chlorodifluoromethane", 369.3),
    "R290": ("R290", "Propane", 369.9),
    "R404A": ("R404A", "A blend with almost no glide", 345.3),
    "R448A": ("R448A.mix", "A blend with a glide of about 6 K", 356.0),
    "R449A": ("R449A.mix", "A blend with a glide of about 6 K", 355.0),
    "R744": ("R744", "Carbon dioxide", 304.13),
}
LOWEST_K, MOST_SUPERHEAT_K, EXCESS_J_KG = KELVIN - 55, 70, 1e5


class Exact:
    """CoolProp's values in SI. Saturated liquid at 0 °C has 200 kJ/kg, as the IIR has it."""

    def __init__(self, name: str) -> None:
        self._state = CoolProp.AbstractState("HEOS", FLUIDS[name][0])
        self._zero = 0.0
        self._zero = self.liquid_enthalpy(KELVIN) - 2e5

    def dew_pressure(self, T: float) -> float:
        self._state.update(CoolProp.QT_INPUTS, 1, T)
        return float(self._state.p())

    def glide(self, T: float) -> float:
        self._state.update(CoolProp.PQ_INPUTS, self.dew_pressure(T), 0)
        return float(T - self._state.T())

    def liquid_enthalpy(self, T: float) -> float:
        self._state.update(CoolProp.QT_INPUTS, 0, T)
        return float(self._state.hmass() - self._zero)

    def dense_enthalpy(self, p: float, T: float) -> float:
        self._state.update(CoolProp.PT_INPUTS, p, T)
        return float(self._state.hmass() - self._zero)

    def vapour(self, p: float, T: float) -> tuple[float, float, float]:
        """Enthalpy, density and entropy."""
        state = self._state
        state.specify_phase(CoolProp.iphase_gas)
        state.update(CoolProp.PT_INPUTS, p, T)
        state.unspecify_phase()
        return state.hmass() - self._zero, state.rhomass(), state.smass()

    def work(self, p: float, T: float, discharge: float) -> float:
        """Of isentropic compression."""
        h, _, s = self.vapour(p, T)
        hot = T * (discharge / p) ** 0.4 + 20
        cold = hot
        while self.vapour(discharge, cold)[2] > s:
            hot, cold = cold, cold - 2
        end = brentq(lambda T: self.vapour(discharge, T)[2] - s, cold, hot)
        return self.vapour(discharge, end)[0] - h


def fit(inputs: Sequence[ArrayLike], degrees: Sequence[int], values: ArrayLike) -> list[float]:
    """Coefficients, the constant first and the last input's power running fastest."""
    powers = np.array(list(itertools.product(*(range(degree + 1) for degree in degrees))))
    terms = np.prod(np.array(inputs).T[:, None, :] ** powers, axis=2)
    return list(np.linalg.lstsq(terms, np.array(values), rcond=None)[0])


def spread(low: float, high: float, count: int) -> list[float]:
    """Closer at the ends, where a least-squares polynomial errs most."""
    return list(low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2)


def constants(name: str) -> dict[str, float | list[float]]:
    exact, critical, is_co2 = Exact(name), FLUIDS[name][2], name == "R744"
    highest, suction = KELVIN + (30 if is_co2 else 65), KELVIN + (15 if is_co2 else 20)
    p_min, p_suction, p_max = map(exact.dew_pressure, (LOWEST_K, suction, highest))
    p_discharge = 140e5 if is_co2 else p_max

    def z(p: ArrayLike) -> ArrayLike:
        return np.log(np.divide(p, p_suction))

    T = np.array(spread(LOWEST_K, highest, 60))
    u, p = np.sqrt(1 - T / critical), np.array([exact.dew_pressure(t) for t in T])
    glide = np.round([exact.glide(t) for t in T], 6)
    bubble = T - glide
    found: dict[str, float | list[float]] = {
        "TMin": LOWEST_K,
        "TMax": highest,
        "TCritical": critical,
        "pMin": p_min,
        "pSuctionMax": p_suction,
        "pMax": p_max,
        "cPressure": fit([u], [7], z(p)),
        "cTemperature": fit([z(p)], [6], T),
        "cLiquid": fit(
            [np.sqrt(1 - bubble / critical)], [6], [*map(exact.liquid_enthalpy, bubble)]
        ),
        "cGlide": fit([u], [3], glide),
    }
    dews, vapours, works = [], [], []
    for dew in spread(LOWEST_K, suction, 15):
        low = exact.dew_pressure(dew)
        h0, d0, _ = exact.vapour(low, dew)
        dews.append((z(low), h0, math.log(d0)))
        for superheat in spread(0.2, MOST_SUPERHEAT_K, 9):
            h, d, _ = exact.vapour(low, dew + superheat)
            e = (h - h0) / EXCESS_J_KG
            vapours.append((z(low), superheat / 100, (h - h0) / superheat, e, (d0 / d - 1) / e))
            for rise in spread(0.05, math.log(p_discharge / low), 7):
                work = exact.work(low, dew + superheat, low * math.exp(rise))
                works.append((z(low), e, rise, work * d / (low * rise)))
    at, enthalpy, density = np.array(dews).T
    found |= {"cEnthalpy": fit([at], [5], enthalpy), "cDensity": fit([at], [5], density)}
    at, warmth, heat, excess, expansion = np.array(vapours).T
    found["cSuperheat"] = fit([at, warmth], [4, 4], heat)
    found["cExpansion"] = fit([at, excess], [4, 4], expansion)
    *inputs, ratio = np.array(works).T
    found["cWork"] = fit(inputs, [3, 2, 3], ratio)
    if is_co2:
        cool, hot = np.array(spread(15, 30.34, 30)), np.array(spread(30.34, 56, 40))
        dense = [exact.dense_enthalpy(75e5, KELVIN + t) for t in cool]
        found["cDense"] = fit([np.sqrt(31.5 - cool)], [5], dense)
        line = [exact.dense_enthalpy(1e5 * (2.3083 * (t - 3) + 11.9), KELVIN + t) for t in hot]
        found["cSupercritical"] = fit([np.sqrt(hot - 29.5)], [5], line)
    return found


def source(name: str) -> str:
    values = constants(name)
    lines = []
    for key, value in values.items():
        text = ", ".join(f"{number:.10g}" for number in np.atleast_1d(value))
        line = f"{key}={{{text}}}" if isinstance(value, list) else f"{key}={text}"
        lines.append(textwrap.fill(line, 100, initial_indent=" " * 4, subsequent_indent=" " * 6))
    return (
        f'within Coldloop.Refrigerants;\npackage {name} "{FLUIDS[name][1]}"\n'
        "  extends PartialRefrigerant(\n" + ",\n".join(lines) + ");\n\n"
        '  annotation(\n    Documentation(info="<html>\n'
        f"<p>Fitted to CoolProp {CoolProp.__version__} by <code>tools/fit_refrigerants.py</code>, "
        f'which writes this file.</p>\n</html>"));\nend {name};\n'
    )


if __name__ == "__main__":
    for fluid in FLUIDS:
        (FOLDER / f"{fluid}.mo").write_text(source(fluid), encoding="utf-8")
