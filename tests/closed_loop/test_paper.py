"""The paper's claims, in closed loop on its own plant."""

import pytest

from cosim import load_scenario
from cosim.plant.building import build_fmu
from cosim.plant.prepare import prepare
from cosim.running.direct import score


@pytest.fixture(scope="module")
def baseline():
    return score(load_scenario("paper"), "pi")


def test_each_controller_saves_energy_and_switches_with_safe_food(baseline):
    for controller in ("linear", "greedy", "exact"):
        kpis = score(load_scenario("paper"), controller)
        assert kpis["energy_kWh"] <= (1 - 0.075) * baseline["energy_kWh"], controller
        assert kpis["compressor_switches"] <= 92, controller
        assert kpis["max_food_degC"] <= 5, controller


def briefly(controller, **keys):
    overrides = {f"controller.{key}": value for key, value in keys.items()}
    return score(load_scenario("paper", {"duration_s": 1800, **overrides}), controller)


def test_the_literal_rack_chatters_more_than_the_banded():
    switches = [
        briefly("greedy", rack=rack)["compressor_switches"] for rack in ("literal", "banded")
    ]
    assert switches[0] > 2 * switches[1]


def test_an_audit_puts_the_true_gap_beside_the_bound_and_changes_nothing():
    plain, audited = briefly("linear"), briefly("linear", audit=True)
    assert plain["min_true_ratio"] is None
    assert audited["min_bound"] <= audited["min_true_ratio"] < 1
    assert audited["mean_extra_valves"] > 0
    assert audited["energy_kWh"] == plain["energy_kWh"]


def test_exact_counts_the_steps_at_which_time_ran_out():
    assert briefly("exact", horizon=2, time_limit_s=1e-9)["fallback_steps"] > 20


@pytest.mark.parametrize("controller", ["linear", "greedy"])
def test_a_longer_horizon_acts_differently_and_holds_the_limit(controller):
    longer = briefly(controller, horizon=3)
    assert longer["energy_kWh"] != briefly(controller)["energy_kWh"]
    assert longer["mean_air_excess_K"] < 0.05


def test_a_store_that_cannot_be_held_counts_infeasible_steps():
    hot = load_scenario("paper", {"duration_s": 600, "store.ambient_degC": 45})
    assert score(hot, "greedy")["infeasible_steps"] >= 8


@pytest.mark.parametrize("plant", ["paper", "detailed"])
def test_the_default_data_sheet_is_that_of_the_library(plant, tmp_path):
    scenario = load_scenario(plant, {"store.food_kg": 200})
    completed, _ = prepare(scenario, build_fmu(scenario).path, tmp_path)
    assert completed.store.ambient_W_K is not None
    assert completed.store.design() == scenario.store.design()
