"""Loads, frost and defrosts of single cases, and the food with no cooling."""

from pathlib import Path

import numpy as np
import pytest

SHOP = Path(__file__).with_name("corner-shop.toml")
RATED = {"TZone": 297.15, "phiZone": 0.55}


def hold(store, seconds, degC, step_s=20):
    """Thermostats, on suction lines too large to move."""
    for _ in range(round(seconds / step_s)):
        store.set(valve=store["TAir"] > 273.15 + np.array(degC))
        store.step(step_s)


def still(plant, source, changes=None):
    return plant(source, changes, **{"line1.V": 1e9, "line2.V": 1e9})


def test_at_its_rating_a_case_takes_its_rated_load_and_draws_its_rated_power(plant):
    store = still(plant, SHOP, {"supermarket.case_types.well.frost_loss": 0})
    store.set(**RATED)
    well = "cases[1]"
    sensible = store[f"{well}.contents.GDoor"] * 44 + store[f"{well}.contents.QLoad"]
    assert sensible == pytest.approx(5000 * 0.8 * 0.9)
    assert 2.501e6 * store[f"{well}.coil.mWater"] == pytest.approx(5000 * 0.8 * 0.1)
    assert store[f"{well}.P"] == pytest.approx(300 + 400 + 1000, rel=1e-4)
    store.set(phiZone=0.3, exposure=0.5, lights=0)
    assert 2.501e6 * store[f"{well}.coil.mWater"] == pytest.approx(400 * 0.5 * 0.5)
    # The glass is kept at the dew point: 14.4 °C at the rating, and 5.3 °C now.
    glass = (100 + 1.5 / 0.3169 * (24 - 14.39)) / (14.39 + 20)
    heaters = 10 * (glass * (5.33 + 20) - 1.5 / 0.3169 * (24 - 5.33))
    assert store[f"{well}.P"] == pytest.approx(300 + heaters, abs=5)


def test_a_walk_ins_door_lets_in_what_gosney_and_olama_give(plant):
    store = plant(SHOP)
    store.set(**RATED, opening=0.1)
    inside, outside = 1.2748, 1.1686  # Dry air at 2 °C and 90 %, and at 24 °C and 55 %, in kg/m³.
    full = 0.221 * 2 * inside * (1 - outside / inside) ** 0.5 * (9.81 * 2) ** 0.5
    flow = full * (2 / (1 + (inside / outside) ** (1 / 3))) ** 1.5 * 0.8 * 0.1 * 0.5
    assert store["doors[1].m_flow"] == pytest.approx(flow, rel=0.01)
    assert store["cases[2].coil.mWater"] == pytest.approx(flow * (0.01025 - 0.00392), rel=0.02)


@pytest.mark.parametrize("kind", ["electric", "hot-gas"])
def test_frost_builds_and_a_defrost_clears_it_and_must_be_paid_back(plant, kind):
    store = still(plant, SHOP, {"supermarket.case_types.well.defrost.kind": kind})
    store.set(**RATED, inUse=[1, 0])
    hold(store, 6 * 3600, [-20, 2])
    frost, before = store["cases[1].coil.mFrost"], store["ECooling"]
    assert frost == pytest.approx(400 * 6 * 3600 / 2.501e6, rel=0.1)
    hold(store, 3600, [-20, 2])
    usual, before, metered = store["ECooling"] - before, store["ECooling"], store["ECase"]
    store.set(defrost=[1, 0], valve=1)
    store.step(1200)
    assert store["defrosting"][0] == 1
    assert store["cases[1].coil.mFrost"] < 0.02 * frost
    assert store["TAir"][0] > 263
    heater_W = 9000 * (kind == "electric")
    assert store["ECase"] - metered == pytest.approx(1200 * (1400 + heater_W), rel=1e-3)
    assert store["condenser1.QHotGas"] == 9000 - heater_W
    store.set(defrost=0)
    hold(store, 2400, [-20, 2])
    assert store["ECooling"] - before > 1.1 * usual


def test_a_defrost_ends_at_its_temperature(plant):
    store = plant("supermarket")
    store.set(defrost=1)
    store.step(2400)
    assert store["cases[29].coil.TWall"] < 283.15
    assert store["cases[29].coil.QHeater_flow"] < 0.2 * store["cases[29].QHeater_flow"]


def test_with_no_cooling_the_food_warms_as_in_the_published_test_and_a_rebound_follows(plant):
    """An open chilled case at Oak Ridge warmed by 5.5 K in 2.5 h, and recovered in 3.5 h."""
    store = still(plant, "supermarket")
    store.set(**RATED, inUse=np.arange(40) == 0)
    hold(store, 3600, 2.5, 30)
    start, before = store["TFood"][0], store["ECooling"]
    hold(store, 3600, 2.5, 30)
    usual = store["ECooling"] - before
    store.set(valve=0)
    rise = store.step(9000)["TFood"][0] - start
    before = store["ECooling"]
    hold(store, 3600, 0.5, 30)
    rebound, hours = (store["ECooling"] - before) / usual, 1
    while store["TFood"][0] > start + 0.5 and hours < 12:
        hold(store, 900, 0.5, 30)
        hours += 0.25
    assert rise == pytest.approx(5.5, rel=0.15)
    assert hours == pytest.approx(3.5, rel=0.3)
    assert rebound > 1.2
