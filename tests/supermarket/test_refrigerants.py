"""The library's fits, as compiled and as the data sheets read them, against CoolProp."""

import math

import numpy as np
import pytest

from cosim.scenario.supermarket.fluids import fluid
from fmu.export import builtin, library_path
from tests.fmu.rig import Slave

pytest.importorskip("CoolProp")
from tools.fit_refrigerants import FLUIDS, Exact

CALLS = {
    "dewPressure": "T",
    "dewTemperature": "p",
    "bubbleTemperature": "T",
    "liquidEnthalpy": "TLiquid",
    "vapourEnthalpy": "pLow, dT",
    "vapourDensity": "pLow, h",
    "isentropicWork": "pLow, h, pHigh",
    "gasCoolerEnthalpy": "TOutlet",
}


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    inputs = "".join(
        f"input Real {x}(start=300);"
        for x in ["T", "p", "TLiquid", "pLow", "dT", "h", "pHigh", "TOutlet"]
    )
    outputs = "".join(
        f"output Real {name}_{call} = Coldloop.Refrigerants.{name}.{call}({arguments});"
        for name in FLUIDS
        for call, arguments in CALLS.items()
    )
    folder = tmp_path_factory.mktemp("fits")
    source = (
        f"model Fits {inputs}{outputs} Real x(start=0, fixed=true); equation der(x)=1; end Fits;"
    )
    return Slave(builtin.export(source, "Fits", [library_path()], folder), folder / "unpacked")


@pytest.mark.parametrize("name", FLUIDS)
def test_each_fit_is_within_half_a_percent_over_its_range(name, compiled):
    exact, ours, is_co2 = Exact(name), fluid(name), name == "R744"
    top, suction = (303.15, 288.15) if is_co2 else (338.15, 293.15)
    corners = [(a, b, c) for a in (0, 1) for b in (0, 1) for c in (0, 1)]
    for a, b, c in [*corners, *np.random.default_rng(0).random((12, 3))]:
        T, dew, dT = 218.15 + a * (top - 218.15), 218.15 + a * (suction - 218.15), 70 * b
        p, low = exact.dew_pressure(T), exact.dew_pressure(dew)
        bubble = T - exact.glide(T)
        highest = 140e5 if is_co2 else exact.dew_pressure(top)
        high = low * math.exp(0.1 + c * (math.log(highest / low) - 0.1))
        h, density, _ = exact.vapour(low, dew + dT)
        liquid, outlet = max(bubble, 218.15), 288.15 + 41 * a
        compiled.set(T=T, p=p, TLiquid=liquid, pLow=low, dT=dT, h=h, pHigh=high, TOutlet=outlet)
        cases = [
            ("dewPressure", ours.dew_pressure(T), p),
            ("dewTemperature", ours.dew_temperature(p), T),
            ("bubbleTemperature", ours.bubble_temperature(T), bubble),
            ("liquidEnthalpy", ours.liquid_enthalpy(liquid), exact.liquid_enthalpy(liquid)),
            ("vapourEnthalpy", ours.vapour_enthalpy(low, dT), h),
            ("vapourDensity", ours.density(low, h), density),
            ("isentropicWork", ours.isentropic_work(low, h, high), exact.work(low, dew + dT, high)),
        ]
        if is_co2:
            dense = exact.dense_enthalpy(ours.gas_cooler_pressure(outlet), outlet)
            cases.append(("gasCoolerEnthalpy", ours.gas_cooler_enthalpy(outlet), dense))
        for call, read, true in cases:
            allowed = 0.02 if call.endswith("Temperature") else 0.005 * true
            assert compiled[f"{name}_{call}"] == pytest.approx(true, abs=allowed), call
            assert compiled[f"{name}_{call}"] == pytest.approx(read, rel=1e-9), call


def test_a_fit_is_held_outside_its_range(compiled):
    compiled.set(T=400)
    assert compiled["R448A_dewPressure"] == pytest.approx(fluid("R448A").p_max, rel=1e-3)
