"""`mpc` and `ideal` on the shipped real stores, and what their data sheet says against the FMU."""

from functools import cache

import numpy as np
import pytest

from cosim import load_scenario
from cosim.running.direct import score
from optimizers import make

# With the day's heat behind it, no cold is stored for the hours after the run.
AFTERNOON = {
    "calendar.start": "2023-07-18T15:00",
    "duration_s": 3 * 3600,
    "fmu.compiler": "builtin",
}


@cache
def run(controller, store="supermarket"):
    return score(load_scenario(store, AFTERNOON), controller)


@pytest.mark.parametrize("store", ["supermarket", "supermarket-co2"])
def test_mpc_takes_less_than_conventional_inside_the_limits(store):
    base, ours = run("conventional", store), run("mpc", store)
    assert ours["settled_energy_kWh"] < 0.99 * base["settled_energy_kWh"]
    assert ours["compressor_switches"] < base["compressor_switches"]
    assert ours["food_excess_Kh"] == ours["fallback_steps"] == 0
    assert ours["suction_excess_fraction"] < 0.02
    assert ours["alarms"] == []


def test_ideal_takes_less_still_and_has_no_switches_to_count():
    ours, best = run("mpc"), run("ideal")
    assert best["settled_energy_kWh"] < ours["settled_energy_kWh"]
    assert best["food_excess_Kh"] == 0
    assert best["compressor_switches"] is None


def test_on_detailed_ideal_comes_near_the_floor_that_can_be_worked_by_hand():
    keys = {"start.air_degC": 4.9, "start.food_degC": 4.9, "start.suction_bar": 1.7}
    scenario = load_scenario("detailed", keys | {"duration_s": 3600, "fmu.compiler": "builtin"})
    design = scenario.store.design()
    kg_s = 10 * 275 * (20 - 5) / design.refrigerant.latent_J_kg(1.7)
    floor_kW = kg_s * design.refrigerant.work_kJ_kg(1.7)
    assert score(scenario, "ideal")["settled_energy_kWh"] == pytest.approx(floor_kW, rel=0.015)


@pytest.mark.parametrize("month", ["01", "07"])
def test_the_data_sheet_foretells_loads_defrosts_and_the_racks_power(month):
    sheets, seen = {}, {}

    class Logged:
        def __init__(self, setup):
            self.inner, self.group = make("conventional", setup), setup.group
            sheets[setup.group], self.sample_s = setup, self.inner.sample_s

        def step(self, measured):
            seen.setdefault(self.group, []).append(measured)
            return self.inner.step(measured)

    keys = {"calendar.start": f"2023-{month}-17T05:00", "weather.typical": True}
    kpis = score(load_scenario("supermarket", AFTERNOON | keys | {"duration_s": 5 * 3600}), Logged)
    cooling_kWh = cases_kWh = 0.0
    for name, setup in sheets.items():
        design, rows = setup.design, seen[name][1:]
        expected = setup.routine(np.array([row.time_s - 1 for row in rows]))
        is_thawing = np.array([row.defrosting for row in rows])
        assert is_thawing.any()
        assert (expected.thawing_W[is_thawing] > 0).all()
        assert (expected.thawing_W > 0).mean() < 1.2 * is_thawing.mean()
        cooling_kWh += expected.load_W.sum() * 30 / 3.6e6
        cases_kWh += expected.power_W.sum() * 30 / 3.6e6
        bars, heads = np.array([(row.suction_bar, row.condensing_degC) for row in rows]).T
        factors = design.by_head.factors(design.refrigerant.evaporation_degC(bars), heads)[1]
        running = np.array([row.compressors_on for row in rows]) @ design.sizes
        told_kW = (running * design.compressor_kW(bars) * factors).sum()
        assert told_kW == pytest.approx(sum(row.power_kW for row in rows), rel=0.03)
    assert cooling_kWh == pytest.approx(kpis["cooling_kWh"] - kpis["cold_gained_kWh"], rel=0.08)
    assert cases_kWh == pytest.approx(kpis["case_kWh"], rel=0.05)
