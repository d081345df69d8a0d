"""Our controllers on the shipped real store."""

import pytest

from cosim import load_scenario
from cosim.running.direct import score
from optimizers.controllers.factory import NAMES


def run(controller, duration_s, keys=None):
    keys = {"duration_s": duration_s, "fmu.compiler": "builtin"} | (keys or {})
    return score(load_scenario("supermarket", keys), controller)


@pytest.mark.parametrize("controller", NAMES)
def test_each_keeps_the_food_through_the_first_defrosts(controller):
    kpis = run(controller, 1800)
    assert kpis["food_excess_Kh"] == kpis["fallback_steps"] == kpis["alarm_count"] == 0
    assert kpis["mean_air_excess_K"] < 0.1
    assert all(group["compressor_kWh"] > 0 for group in kpis["by_group"])


def test_a_floating_head_saves_more_at_the_fans_than_it_costs_at_the_racks():
    floating, fixed = (
        run("conventional", 3600, {"controller.conventional.floating_head": floats})
        for floats in (True, False)
    )
    assert floating["compressor_kWh"] > fixed["compressor_kWh"]
    assert floating["energy_kWh"] < 0.95 * fixed["energy_kWh"]
