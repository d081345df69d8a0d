"""The watch, in closed loop with a real FMU that has something wrong in it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from cosim import load_scenario
from cosim.energyplus.importer import import_store
from cosim.running.direct import score
from optimizers import Action, Watch, make

AT_S = 600
SMALL = {"store.cases": 4, "fmu.compiler": "builtin", "controller.conventional.sample_s": 5}
APART = {"store.neighbours": []}


def run(controller, fault=None, keys=None, duration_s=2100, name="detailed"):
    where = {} if not fault or {"compressors", "bias_bar"} & set(fault) else {"cases": [2]}
    events = [{"at_s": AT_S, **where, **fault}] if fault else []
    keys = SMALL | {"duration_s": duration_s, "events": events} | (keys or {})
    return score(load_scenario(name, keys), controller)


@cache
def healthy(controller):
    return run(controller)


def alarms(kpis):
    return [(alarm["kind"], alarm["case"]) for alarm in kpis["alarms"]]


def others_warmest(kpis):
    return max(case["max_food_degC"] for case in kpis["by_case"] if case["case"] != 2)


@pytest.mark.parametrize("name", ["paper", "detailed"])
def test_with_no_fault_the_papers_algorithm_is_untouched(name):
    door = {"kind": "door", "duration_s": 120}
    on, off = (
        run("greedy", door, {"controller.watch.enabled": is_on, "sensors.noise_K": 0.1}, name=name)
        for is_on in (True, False)
    )
    assert on["alarms"] == []
    assert (on["energy_kWh"], on["by_case"]) == (off["energy_kWh"], off["by_case"])


@pytest.mark.parametrize("controller", ["conventional", "greedy", "mpc"])
def test_a_valve_stuck_shut_is_named_and_the_store_does_not_pay_for_it(controller):
    kpis = run(controller, {"kind": "valve-stuck", "state": "closed"})
    assert alarms(kpis) == [("valve-stuck-closed", 2)]
    assert kpis["alarms"][0]["time_s"] <= AT_S + 1200
    assert kpis["settled_energy_kWh"] < 1.05 * healthy(controller)["settled_energy_kWh"]
    assert others_warmest(kpis) < 5.2


def test_it_is_found_by_temperatures_alone_and_cooled_again_once_it_moves():
    class NoFeedback:
        def __init__(self, setup):
            self.inner = make("greedy", setup)

        def step(self, measured):
            NoFeedback.last = measured.air_degC
            return self.inner.step(replace(measured, valves_open=None))

    fault = {"kind": "valve-stuck", "state": "closed", "duration_s": 1200}
    kpis = run(NoFeedback, fault, APART, 4200)
    assert alarms(kpis)[0] == ("valve-stuck-closed", 2)
    assert kpis["max_air_degC"] > 10
    assert NoFeedback.last[1] < 5.5


def test_a_valve_stuck_open_is_told_from_a_sensor_that_reads_low():
    assert alarms(run("greedy", {"kind": "valve-stuck", "state": "open"})) == [
        ("valve-stuck-open", 2)
    ]
    low = run("greedy", {"kind": "sensor-bias", "bias_K": -3}, {"store.cases": 10})
    assert alarms(low) == [("sensor-bias", 2)]


@pytest.mark.parametrize(
    ("controller", "fault"),
    [
        ("conventional", {"kind": "sensor-stuck", "value_degC": 8}),
        ("greedy", {"kind": "sensor-stuck", "value_degC": 4.9}),
        ("greedy", {"kind": "sensor-stuck", "value_degC": 25, "at_s": 0}),
        ("linear", {"kind": "sensor-lost"}),
        ("exact", {"kind": "sensor-lost", "at_s": 0}),
        ("mpc", {"kind": "sensor-lost"}),
        ("greedy", {"kind": "sensor-bias", "bias_K": 7}),
        ("greedy", {"kind": "sensor-bias", "bias_K": 7, "at_s": 0}),
    ],
)
def test_a_case_with_a_bad_sensor_keeps_its_food_in_the_band(controller, fault):
    kpis = run(controller, fault, APART | {"sensors.noise_K": 0.05}, 2400)
    assert alarms(kpis) == [(fault["kind"], 2)]
    assert kpis["alarms"][0]["time_s"] <= fault.get("at_s", AT_S) + 1200
    assert 1 < kpis["min_food_degC"] < kpis["max_food_degC"] < 5.2


def test_without_the_watch_that_sensor_freezes_the_food():
    keys = APART | {"controller.watch.enabled": False}
    assert run("greedy", {"kind": "sensor-stuck", "value_degC": 8}, keys, 2400)["min_food_degC"] < 0


def test_a_blind_case_follows_a_change_in_the_others_load():
    keys = APART | {"loads.air_W": [[0, 0], [1200, -2500]]}
    assert run("greedy", {"kind": "sensor-lost"}, keys, 3600)["min_food_degC"] > 2.5


@pytest.mark.parametrize("controller", ["conventional", "greedy"])
@pytest.mark.parametrize("start_degC", [[3, 9, 3, 3], [3, 18, 3, 3], 12])
def test_a_warm_start_is_no_fault_of_a_sensor(controller, start_degC):
    warm = {"start.air_degC": start_degC, "start.food_degC": start_degC}
    kinds = {kind for kind, _ in alarms(run(controller, None, APART | warm, 1200))}
    assert kinds <= {"overload"}


def test_a_sensor_that_reads_in_coarse_steps_is_not_stuck():
    class Coarse:
        def __init__(self, setup):
            self.inner = make("greedy", setup)

        def step(self, measured):
            return self.inner.step(replace(measured, air_degC=measured.air_degC.round(1)))

    assert run(Coarse)["alarms"] == []


@pytest.mark.parametrize("kW", [0.8, 2.0])
def test_an_open_door_costs_no_more_than_its_allowance(kW):
    door = {"kind": "door", "door_W_K": 800, "duration_s": 9000}
    keys = APART | {"controller.watch.overload_kW": kW, "periods": {"late": [2400, 4800]}}
    opened, shut = (run("conventional", fault, keys, 4800) for fault in (door, None))
    assert alarms(opened) == [("overload", 2)]
    rise_kW = opened["periods"]["late"]["mean_power_kW"] - shut["periods"]["late"]["mean_power_kW"]
    assert kW / 2 < rise_kW <= kW


class FirstTwo:
    """A user's controller that knows of no fault, behind the watch."""

    sample_s = 10

    def __init__(self, setup):
        self.watch = Watch(setup, self.sample_s)

    def step(self, measured):
        found = self.watch.check(measured)
        rack = found.measured.suction_bar > np.array([1.45, 1.65, np.inf, np.inf])
        return self.watch.guard(Action(found.measured.air_degC > found.air_max_degC - 0.3, rack))


@pytest.mark.parametrize("controller", ["conventional", "greedy", "mpc", FirstTwo])
def test_others_stand_in_for_failed_compressors_until_they_run_again(controller):
    fault = {"kind": "compressor-failed", "compressors": [1, 2], "at_s": 0, "duration_s": 900}
    kpis = run(controller, fault)
    assert alarms(kpis) == [("compressor-failed", None)] * 2
    assert kpis["max_food_degC"] < 5
    assert kpis["max_suction_bar"] < 2.2
    assert kpis["by_compressor"][0]["on_fraction"] > 0


def test_a_users_controller_gets_an_estimate_for_a_lost_sensor():
    kpis = run(FirstTwo, {"kind": "sensor-lost"}, APART)
    assert alarms(kpis) == [("sensor-lost", 2)]
    assert kpis["max_food_degC"] < 5


@pytest.mark.parametrize("controller", ["conventional", "greedy", "mpc"])
def test_a_stated_tolerance_keeps_a_low_reading_under_the_pressure_limit(controller):
    fault = {"kind": "sensor-bias", "bias_bar": -0.1, "at_s": 0}
    trusting, wary = (
        run(controller, fault, {"sensors.tolerance_bar": bar}, 900) for bar in (0.0, 0.1)
    )
    assert trusting["suction_excess_fraction"] > 0.03
    assert wary["suction_excess_fraction"] < 0.01


def test_on_a_real_store_defrosts_raise_no_alarm_and_a_stuck_valve_raises_one():
    stuck = {"kind": "valve-stuck", "state": "closed", "at_s": 3600, "cases": [5]}
    keys = {"duration_s": 3 * 3600, "fmu.compiler": "builtin", "events": [stuck]}
    kpis = score(load_scenario("supermarket", keys), "conventional")
    assert alarms(kpis) == [("valve-stuck-closed", 5)]
    assert kpis["alarms"][0]["time_s"] <= 2 * 3600


def test_night_covers_lifted_on_time_are_no_overload(shared, tmp_path):
    """At 07:00 the open well of this store takes five times the heat, with little coil to spare."""
    pytest.importorskip("idfkit")
    store = tmp_path / "store.toml"
    store.write_text(import_store(shared / "energyplus/Supermarket_Detailed.idf", tmp_path).toml)
    keys = {
        "calendar.start": "2029-07-13T05:00",
        "duration_s": 3 * 3600,
        "fmu.compiler": "builtin",
        "weather.file": str(shared / "energyplus/chicago.epw"),
        "prices.file": str(shared / "prices/faults/urdb_tou.json"),
    }
    assert alarms(score(load_scenario(store, keys), "mpc")) == []
