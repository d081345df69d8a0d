"""`mpc` in closed loop with a real FMU."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

from cosim import load_scenario
from cosim.running.direct import score
from optimizers import Schedule, make


class Run(NamedTuple):
    kpis: dict
    time_s: np.ndarray
    air: np.ndarray
    power_kW: np.ndarray
    valves: np.ndarray
    compressors: np.ndarray

    def actions(self, until_s=np.inf):
        return np.hstack([self.valves, self.compressors])[self.time_s < until_s]

    def mean_air(self, at_s):
        return np.interp(at_s, self.time_s, self.air.mean(axis=1))


def run(duration_s, keys=None, name="detailed", tell=lambda measured: measured, **mpc):
    scenario = load_scenario(
        name,
        {"duration_s": duration_s, "fmu.compiler": "builtin", "controller.mpc": mpc} | (keys or {}),
    )
    log = []

    class Logged:
        def __init__(self, setup):
            self.inner = make("mpc", setup)
            self.sample_s = self.inner.sample_s

        def step(self, measured):
            action = self.inner.step(tell(measured))
            seen = measured.time_s, measured.air_degC, measured.power_kW
            log.append((*seen, action.valves, action.compressors))
            return action

    return Run(score(scenario, Logged), *map(np.array, zip(*log, strict=True)))


@cache
def usual():
    return run(2400)


def assert_inside_limits(kpis):
    assert kpis["max_air_degC"] <= 5.5
    assert kpis["mean_air_excess_K"] <= 0.05
    assert 0 <= kpis["min_food_degC"] <= kpis["max_food_degC"] <= 5
    assert kpis["suction_excess_fraction"] <= 0.01


def spells(time_s, on):
    """The lengths of all finished on spells, off spells and cycles."""
    on_s, off_s, cycle_s = [], [], []
    for unit in on.T:
        edges = time_s[np.diff(unit.astype(int), prepend=0) != 0]
        on_s += list(np.diff(edges)[::2])
        off_s += list(np.diff(edges)[1::2])
        cycle_s += list(np.diff(edges[::2]))
    return on_s, off_s, cycle_s


@pytest.fixture
def tariff(tmp_path):
    """Keys for prices that each hold for ten minutes."""

    def write(*prices, forecast="day-ahead"):
        file = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        lines = [f"2023-01-01T{k // 6:02}:{k % 6}0Z,{price}" for k, price in enumerate(prices)]
        file.write_text("\n".join(["time,price USD/kWh", *lines]))
        return {"prices.file": file, "prices.forecast": forecast}

    return write


def test_it_runs_just_inside_the_limits_and_beats_greedy():
    kpis = usual().kpis
    assert_inside_limits(kpis)
    assert kpis["mean_suction_bar"] > 1.58
    assert kpis["fallback_steps"] == kpis["infeasible_steps"] == 0
    greedy = score(
        load_scenario("detailed", {"duration_s": 2400, "fmu.compiler": "builtin"}), "greedy"
    )
    assert kpis["energy_kWh"] < 0.98 * greedy["energy_kWh"]


def test_one_key_trades_energy_against_switching():
    eager, calm = run(2400, switch_kWh=0.001).kpis, usual().kpis
    assert eager["compressor_switches"] > 1.5 * calm["compressor_switches"]
    assert eager["energy_kWh"] < calm["energy_kWh"]
    assert_inside_limits(eager)


@pytest.mark.parametrize("error", [-0.2, 0.2])
def test_limits_hold_with_noise_and_wrong_conductances(error):
    keys = {"sensors.noise_K": 0.1, "sensors.noise_bar": 0.01}
    assert_inside_limits(run(1200, keys | {"controller.conductance_error": error}).kpis)


def test_on_the_paper_plant_it_does_not_chase_a_low_pressure():
    kpis = run(1200, name="paper").kpis
    assert_inside_limits(kpis)
    assert 1.35 < kpis["mean_suction_bar"] < 1.55


def test_a_food_limit_below_the_air_limit_is_kept():
    kpis = run(1800, {"limits.food_max_degC": 3.5, "sensors.food": True}).kpis
    assert kpis["max_food_degC"] <= 3.5 < usual().kpis["max_food_degC"]


def test_the_pressure_comes_down_before_its_limit_does():
    kpis = run(1500, {"limits.suction_max_bar": [[0, 1.9], [900, 1.5]]}).kpis
    assert kpis["max_suction_bar"] > 1.8
    assert kpis["suction_excess_fraction"] <= 0.01


def test_it_recovers_from_a_door_and_warm_goods():
    events = [
        {"kind": "door", "at_s": 300, "cases": [1, 2], "door_W_K": 600},
        {"kind": "restock", "at_s": 600, "cases": [8]},
    ]
    result = run(1800, {"events": events})
    assert result.kpis["max_air_degC"] > 5.5
    assert result.air[result.time_s > 1200].max() < 5.5
    assert result.kpis["suction_excess_fraction"] <= 0.01


def test_minimum_times_hold_where_they_bind():
    keys = {"store.compressors": 2}
    none = dict.fromkeys(["compressor_min_on_s", "compressor_min_off_s"], 0)
    none |= dict.fromkeys(["valve_min_on_s", "valve_min_off_s", "valve_cycle_s"], 0)
    least = dict(zip(none, [255, 145, 25, 45, 95], strict=True))

    def shortest(times):
        result = run(1800, keys, switch_kWh=0, **times)
        rack = spells(result.time_s, result.compressors)[:2]
        return np.array([min(s) for s in (*rack, *spells(result.time_s, result.valves))])

    assert (shortest(none) < list(least.values())).all()
    assert (shortest(least) >= list(least.values())).all()


def test_the_low_pressure_cut_out_goes_before_a_minimum_on_time():
    keys = {"store.ambient_W_K": 50, "store.compressor_m3_s": 0.2, "start.air_degC": 8}
    result = run(1200, keys | {"start.food_degC": 8}, compressor_min_on_s=3600)
    assert 0.2 < result.kpis["min_suction_bar"] < 0.5
    assert spells(result.time_s, result.compressors)[0]


@pytest.mark.parametrize("cap_kW", [0, 9])
def test_it_cools_ahead_of_a_planned_cap_and_keeps_it(cap_kW):
    result = run(1800, {"limits.power_cap_kW": [[0, 100], [1205, cap_kW]]})
    assert result.kpis["power_excess_fraction"] == 0
    assert result.kpis["suction_excess_fraction"] <= 0.01
    assert result.mean_air(1200) < 2.5
    assert result.kpis["min_food_degC"] > 0


def test_a_lower_pressure_fits_one_more_compressor_under_a_cap():
    # Two compressors take 14 kW at the pressure limit, and one alone cannot carry the load.
    kpis = run(1200, {"limits.power_cap_kW": 13}).kpis
    assert kpis["max_power_kW"] <= 13
    assert kpis["max_compressors_on"] == 2
    assert_inside_limits(kpis)


def test_a_cap_from_outside_goes_before_a_minimum_on_time():
    def tell(measured):
        return replace(measured, power_cap_kW=0.0) if measured.time_s >= 300 else measured

    result = run(900, tell=tell, compressor_min_on_s=600)
    assert result.compressors[result.time_s == 290].any()
    assert not result.compressors[result.time_s >= 300].any()
    assert result.kpis["infeasible_steps"] > 0


def test_it_cools_ahead_of_a_cap_of_which_it_has_notice():
    notice = Schedule((0.0, 1200.0), (np.inf, 0.0))

    def tell(measured):
        cap_kW, told = notice.at(measured.time_s), notice if measured.time_s >= 300 else None
        return replace(measured, power_cap_kW=cap_kW, cap_notice=told)

    result = run(1500, tell=tell)
    assert result.mean_air(300) > 4
    assert result.mean_air(1200) < 3
    assert result.kpis["suction_excess_fraction"] <= 0.01


def test_cooling_ahead_of_a_peak_saves_money(tariff):
    keys = tariff(0.05, 0.05, 0.5, 0.5)
    ahead, plain = run(2400, keys), run(2400, keys, plan_s=0)
    assert ahead.mean_air(1200) < plain.mean_air(1200) - 2
    assert ahead.kpis["cost"] < 0.95 * plain.kpis["cost"]
    assert_inside_limits(ahead.kpis)


def test_negative_prices_freeze_nothing(tariff):
    kpis = run(1800, tariff(-0.1, -0.1, -0.1) | {"start.food_degC": 0.5}).kpis
    assert kpis["mean_air_degC"] < 2
    assert kpis["min_air_degC"] > 0
    assert_inside_limits(kpis)


@pytest.mark.parametrize("limit", [{"plan_iterations": 1}, {"time_limit_s": 1e-9}])
def test_a_failed_plan_is_counted_and_the_limits_still_hold(tariff, limit):
    keys = tariff(0.05, 0.5)
    failed = run(1200, keys, **limit)
    assert failed.kpis["fallback_steps"] == len(failed.time_s)
    assert_inside_limits(failed.kpis)


def test_a_run_repeats_exactly(tariff):
    keys = tariff(0.05, 0.5) | {"sensors.noise_K": 0.1}
    first, second = run(900, keys), run(900, keys)
    assert first.kpis["fallback_steps"] == 0
    assert np.array_equal(first.actions(), second.actions())
    assert np.array_equal(first.air, second.air)
    by_name = score(
        load_scenario("detailed", keys | {"duration_s": 900, "fmu.compiler": "builtin"}), "mpc"
    )
    assert by_name["cost"] == first.kpis["cost"]


@pytest.mark.parametrize(("forecast", "reads_ahead"), [("past", False), ("day-ahead", True)])
def test_only_day_ahead_reads_the_future(tariff, forecast, reads_ahead):
    # The two agree for 1200 s. The negative price shows that even `past` acts on what it is told.
    flat = run(2100, tariff(0.04, 0.05, 0.05, 0.05, forecast=forecast))
    wild = run(2100, tariff(0.04, 0.05, 0.5, -0.5, forecast=forecast))
    assert np.array_equal(flat.actions(1200), wild.actions(1200)) != reads_ahead
    assert not np.array_equal(flat.actions(), wild.actions())
