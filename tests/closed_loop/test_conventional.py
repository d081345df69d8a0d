"""The baseline, and every controller on a store whose cases and compressors differ."""

import pytest

from cosim import load_scenario
from cosim.running.direct import score

UNEQUAL = {
    "store.cases": 4,
    "store.neighbours": [],
    "store.compressor_m3_s": [0.004, 0.02, 0.004, 0.01],
    "store.wall_kg": [260, 150, 300, 260],
    "store.air_kg": [50, 30, 100, 50],
    "store.ambient_W_K": [275, 100, 200, 275],
    "loads.air_W": [0, 1500, 0, 0],
    "limits.air_max_degC": [5, 5, 3.5, 8],
    "limits.food_max_degC": [5, 5, 3.5, 8],
}


def run(keys, controller="conventional", duration_s=3600, **settings):
    keys = keys | {"controller.conventional": settings, "fmu.compiler": "builtin"}
    return score(load_scenario("detailed", keys | {"duration_s": duration_s}), controller)


def assert_inside_limits(kpis):
    assert kpis["food_excess_Kh"] == 0
    assert kpis["mean_air_excess_K"] <= 0.05
    assert kpis["suction_excess_fraction"] <= 0.01
    assert kpis["alarms"] == []


def test_it_is_as_good_as_the_best_ordinary_control_that_we_know():
    kpis = run({}, duration_s=28800)
    assert_inside_limits(kpis)
    assert kpis["mean_power_kW"] <= 10.88
    assert kpis["compressor_switches"] <= 131
    assert kpis["shortest_run_s"] >= 60
    shares = [each["on_fraction"] for each in kpis["by_compressor"]]
    assert max(shares) < 1.3 * min(shares)


def test_noise_does_not_make_it_restless_and_one_key_calms_it():
    quiet, noisy = run({}), run({"sensors.noise_K": 0.2, "sensors.noise_bar": 0.015})
    assert_inside_limits(noisy)
    assert noisy["compressor_switches"] <= 1.2 * quiet["compressor_switches"]
    assert noisy["valve_switches"] <= 1.05 * quiet["valve_switches"]
    assert run({}, switches_per_hour=10)["compressor_switches"] < 0.7 * quiet["compressor_switches"]


def test_the_suction_floats_down_for_a_case_that_needs_it():
    cold = {"limits.air_max_degC": [5, -4], "limits.air_min_degC": -9, "limits.food_min_degC": -9}
    keys = {"store.cases": 2, "store.neighbours": [], "periods": {"late": [2400, 3600]}}
    late = run(keys | cold)["periods"]["late"]
    assert late["mean_suction_bar"] < 1.4
    assert late["mean_air_excess_K"] < 0.1


def test_it_obeys_a_power_cap_and_the_pressure_limit_together():
    kpis = run({"limits.power_cap_kW": 8}, duration_s=900)
    assert kpis["max_power_kW"] <= 8
    assert kpis["max_suction_bar"] < 1.75


@pytest.mark.parametrize("controller", ["conventional", "linear", "greedy", "exact", "mpc"])
def test_each_case_of_an_unequal_store_is_held_just_under_its_own_limit(controller):
    kpis = run(UNEQUAL, controller)
    assert_inside_limits(kpis)
    for case, limit in zip(kpis["by_case"], UNEQUAL["limits.food_max_degC"], strict=True):
        assert limit - 1.5 < case["max_food_degC"] <= limit


@pytest.mark.parametrize("keys", [{"store.cases": 1}, {"loads.air_W": -3500}])
def test_mpc_is_no_dearer_with_one_case_or_a_light_load(keys):
    baseline, mpc = (run(keys, name, 7200) for name in ("conventional", "mpc"))
    assert mpc["compressor_switches"] <= baseline["compressor_switches"]
    assert mpc["settled_energy_kWh"] <= 1.01 * baseline["settled_energy_kWh"]
