"""Racks and condensers against cycles worked out with CoolProp, and against their balances."""

from pathlib import Path

import numpy as np
import pytest

from cosim.scenario.supermarket.fluids import fluid
from cosim.scenario.supermarket.machinery import ten_at

CP = pytest.importorskip("CoolProp.CoolProp")
SHOP = Path(__file__).with_name("corner-shop.toml")
CO2 = "supermarket-co2"
# Equal efficiencies let the rack be worked out as one compressor.
FLAT = {
    f"supermarket.compressor_types.{kind}.isentropic_efficiency": 0.65
    for kind in ("chilled-4", "chilled-8", "chilled-15", "chilled-21", "frozen-3", "frozen-5")
}


def cooling_W(store, group):
    return sum(store[f"cases[{i}].coil.QBoil_flow"] for i in store.scenario.groups[group].cases)


def booster_W(outdoor, chilled_Pa, frozen_Pa, chilled_W, frozen_W):
    """The cycle of supermarket-co2 from its loads, by CoolProp alone."""

    def co2(wanted, *state):
        return CP.PropsSI(wanted, *state, "CO2")

    def work(p, h, discharge):
        return (co2("H", "P", discharge, "S", co2("S", "P", p, "H", h)) - h) / 0.65

    if outdoor > 25:
        T, high = 273.15 + outdoor + 3, 1e5 * max(75, 2.3083 * outdoor + 11.9)
        cooled = co2("H", "P", high, "T", T)
    else:
        T = 273.15 + min(max(outdoor + 6, 10), 30)
        high, cooled = co2("P", "T", T, "Q", 0), co2("H", "T", T, "Q", 0)
    liquid, flash = (co2("H", "P", 38e5, "Q", quality) for quality in (0, 1))
    warm, cold = (
        co2("H", "P", p, "T", co2("T", "P", p, "Q", 1) + 8) for p in (chilled_Pa, frozen_Pa)
    )
    exchanged, low_work = 0.0, work(frozen_Pa, cold, chilled_Pa)
    for _ in range(30):
        quality = max(0, (cooled - exchanged - liquid) / (flash - liquid))
        fed = min(liquid, cooled - exchanged)
        chilled, frozen = chilled_W / (warm - fed), frozen_W / (cold - fed)
        total = (chilled + frozen) / (1 - quality)
        mixed = (chilled * warm + frozen * (cold + low_work) + quality * total * flash) / total
        exchanged = 0.2 * max(0, co2("H", "P", chilled_Pa, "T", T) - mixed)
    return total * work(chilled_Pa, mixed + exchanged, high), frozen * low_work


def test_the_boosters_steady_power_is_within_two_percent_from_0_to_40_degC(plant):
    store = plant(CO2, FLAT)
    for outdoor in (0, 10, 20, 24.5, 25.5, 30, 40):
        on = [0, 0, 1, outdoor > 20, outdoor > 30, 0, 1, 1, 0]
        store.set(TOutdoor=273.15 + outdoor, valve=1, compressor=on)
        store.step(2400)
        exact = booster_W(outdoor, *store["pSuction"], cooling_W(store, 0), cooling_W(store, 1))
        assert store["PGroup"] == pytest.approx(exact, rel=0.02), outdoor
        assert (store["pDischarge"][0] > 73.8e5) == (outdoor > 25)


@pytest.mark.parametrize(("name", "outdoor_K"), [("supermarket", 275), (CO2, 305)])
def test_energy_and_mass_balance_to_a_thousandth(plant, name, outdoor_K):
    """Over ten minutes of switching and a defrost, with the flows summed by trapezoids."""
    store, random, is_co2 = plant(name), np.random.default_rng(1), name == CO2
    store.set(TOutdoor=outdoor_K, opening=0.2)
    gas = fluid("R744" if is_co2 else "R448A")
    fed = gas.liquid_enthalpy(
        gas.dew_temperature(38e5) if is_co2 else gas.bubble_temperature(293.15) - 2
    )
    rooms = [case - 1 for case, *_ in store.scenario.supermarket.each_door]
    walls = store.scenario.supermarket.each_surface
    walled = np.array([case - 1 for case, *_ in walls])

    def each(array, name, count=40):
        references = [store.references[f"{array}[{i + 1}].{name}"][0] for i in range(count)]
        return np.array(store.fmu.getReal(references))

    def stored():
        heat = each("cases", "coil.CWall") @ each("cases", "coil.TWall")
        heat += 1000 * each("cases", "contents.mAir") @ store["TAir"]
        heat += each("cases", "contents.mFood") * each("cases", "contents.cFood") @ store["TFood"]
        heat += store["ECooling"] - 334e3 * each("cases", "coil.mFrost").sum()
        circuit = sum(store[f"line{g}.M"] * (store[f"line{g}.h"] - fed) for g in (1, 2))
        circuit += (
            300 * store["condenser1.QRejected_flow"] - store["ECooling"] - store["ECompressor"]
        )
        return np.array([heat, circuit, store["line1.M"] + store["line2.M"]])

    def flows():
        shop = 295.15 - store["TAir"]
        gains = each("cases", "contents.GDoor") @ shop + each("cases", "contents.QLoad").sum()
        gains += (
            each("cases", "coil.QHeater_flow").sum() + 2.501e6 * each("cases", "coil.mWater").sum()
        )
        gains += (
            each("walls", "G", 12) @ shop[walled] + 1006 * each("doors", "m_flow", 4) @ shop[rooms]
        )
        drawn = sum(store[f"compressor{j}.m_flow"] for j in range(1, 6 if is_co2 else 9))
        drawn *= 1 - store["condenser1.quality"] if is_co2 else 1
        boiled = store["line1.mCoils_flow"] + store["line2.mCoils_flow"]
        return np.array([gains, -store["condenser1.QRejected_flow"], boiled - drawn, boiled])

    before, total = stored(), np.zeros(4)
    for minute in range(10):
        store.set(valve=random.random(40) < 0.6, defrost=(np.arange(40) % 7 == 1) * (minute > 4))
        store.set(compressor=random.random(len(store["compressor"])) < 0.5)
        rates = [flows(), *(store.step(2) and flows() for _ in range(30))]
        total += np.trapezoid(rates, dx=2, axis=0)
    passed = np.abs(total[[0, 1, 3]])
    assert (np.abs(stored() - before - total[:3]) < 1e-3 * passed).all()
    assert store["ETotal"] == pytest.approx(
        sum(store[f"E{x}"] for x in ("Compressor", "Condenser", "Case"))
    )


def test_ten_coefficients_are_corrected_to_the_real_suction_gas(plant):
    store = plant(SHOP, **{"line1.V": 1e9})
    store.set(TOutdoor=303.15, compressor=[1, 0])
    sheet, hot = store.scenario.supermarket.compressor_types["piston"], 303.15
    low = CP.PropsSI("P", "T", 245.15, "Q", 1, "R404A")
    rated, real = (CP.PropsSI(["H", "D"], "P", low, "T", T, "R404A") for T in (291.45, 249.15))
    liquid = CP.PropsSI("H", "P", CP.PropsSI("P", "T", hot, "Q", 1, "R404A"), "Q", 0, "R404A")
    flow = ten_at(sheet.capacity, -28, 30) / (rated[0] - liquid) * real[1] / rated[1]
    assert store["compressor1.m_flow"] == pytest.approx(flow, rel=2e-3)
    assert store["PGroup"][0] == pytest.approx(ten_at(sheet.power, -28, 30), rel=1e-3)
    assert store["outsideEnvelope"][0] == 0
    store.set(TOutdoor=328.15)
    assert store["PGroup"][0] == pytest.approx(ten_at(sheet.power, -28, 50), rel=1e-3)
    assert store["outsideEnvelope"][0] == 1


def test_a_rack_with_a_cop_follows_the_air_of_its_zone(plant):
    store = plant(SHOP, **{"line2.V": 1e9})
    store.set(TZone=298.15, TOutdoor=250, compressor=[0, 1])
    store.step(600)
    assert store["PGroup"][1] == pytest.approx(5000 / (2.5 * (1.7 - 0.02 * 25)))
    assert store["condenser2.P"] == pytest.approx(400 * (0.3 + 0.02 * 25))


@pytest.mark.parametrize("name", ["supermarket", CO2, SHOP])
def test_the_data_sheet_gives_the_racks_flow_and_power(plant, name):
    """But for a booster's chilled rack, whose suction gas the frozen rack warms."""
    store = plant(name, **{"line1.V": 1e9, "line2.V": 1e9})
    store.set(TOutdoor=293.15, TZone=297.15, compressor=1)
    for g, group in list(enumerate(store.scenario.groups))[name == CO2 :]:
        design, bar = group.design, store["pSuction"][g] / 1e5
        if cooler := design.condenser:
            usual = max(
                cooler.least_degC,
                (24 if g and name == SHOP else 20) + cooler.rated_kW / cooler.kW_K,
            )
            store.set(TCondensingSet=273.15 + usual)
        flows = np.array([store[f"compressor{j}.m_flow"] for j in group.compressors])
        assert bar == pytest.approx(design.suction_bar, rel=1e-4)
        assert design.compressor_kg_s(bar) * design.sizes == pytest.approx(flows, rel=0.01)
        power_kW = store["PGroup"][g] / 1000 / len(flows)
        assert design.compressor_kW(bar) == pytest.approx(power_kW, rel=0.01)


def test_a_shared_condenser_follows_the_lowest_set_point_and_its_fans_slow_down(plant):
    store = plant("supermarket")
    store.set(TOutdoor=283.15, valve=1, compressor=[1, 1, 0, 0, 1, 1, 0, 0])
    store.step(1800)
    seen = []
    for asked_degC in ([0, 0], [5, 40], [0, 30], [35, 33]):
        store.set(TCondensingSet=[degC and 273.15 + degC for degC in asked_degC])
        seen.append((store["TCondensing"][1] - 273.15, store["PCondenser"]))
    assert [degC for degC, _ in seen] == pytest.approx([20, 20, 30, 33])
    share = store["condenser1.QRejected_flow"] / (16e3 * 10)
    assert seen[0][1] == pytest.approx(7000 * max(0.2, share**1.58) ** 2.5)
    store.set(TOutdoor=313.15)
    assert store["PCondenser"] == 7000


@pytest.mark.parametrize("name", ["supermarket", CO2])
def test_cut_outs_keep_the_pressures_in_bounds_whatever_is_switched(plant, name):
    store = plant(name)
    store.set(compressor=1, valve=0)
    lowest = [store["compressor1.pLow"], store["compressor8.pLow"]]
    assert store.step(1800)["pSuction"] == pytest.approx(lowest, rel=1e-3)
    assert store["PCompressor"] < 100
    store.set(valve=1, TOutdoor=335, compressor=np.arange(len(store["compressor"])) > 4)
    store.step(3600)
    assert store["pDischarge"][1] > 0.97 * store["compressor8.pHigh"]
    if name == CO2:  # With its chilled rack off, the frozen one has nowhere to discharge.
        assert store["PGroup"][1] == 0
    else:
        assert store["TCondensing"][1] < 273.15 + 65
        assert 0 < store["compressor8.running"] < 1
