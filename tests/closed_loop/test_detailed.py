"""The wall predictor and the observer, in closed loop with no food sensor."""

import numpy as np
import pytest

from cosim import InputError, load_scenario
from cosim.loop.disturbances import Disturbances
from cosim.running.direct import direct_run, score
from optimizers import Action
from optimizers.estimation.case_models import AIR, FOOD, LOAD, WALL, WallCases
from optimizers.estimation.observer import Observer


def test_greedy_beats_the_baseline_inside_the_limits():
    scenario = load_scenario("detailed")
    assert not scenario.sensors.food
    kpis = score(scenario, "greedy")
    assert kpis["energy_kWh"] < score(scenario, "pi")["energy_kWh"]
    assert kpis["mean_air_excess_K"] < 0.05
    assert kpis["suction_excess_fraction"] < 0.01


@pytest.mark.parametrize(
    ("controller", "error"), [("greedy", -0.2), ("greedy", 0.2), ("linear", -0.2)]
)
def test_noise_and_wrong_conductances_leave_little_excess(controller, error):
    keys = {"duration_s": 7200, "sensors.noise_K": 0.1, "controller.conductance_error": error}
    kpis = score(load_scenario("detailed", keys), controller)
    assert kpis["mean_air_excess_K"] < 0.15
    assert kpis["suction_excess_fraction"] < 0.01
    assert kpis["mean_air_degC"] > 4


@pytest.mark.parametrize("name", ["paper", "detailed", "larsen-2"])
def test_the_tuned_baseline_keeps_the_limits_and_costs_less(name):
    scenario = load_scenario(name, {"duration_s": 14400})
    tuned = score(scenario, "pi-tuned")
    assert tuned["energy_kWh"] < score(scenario, "pi")["energy_kWh"]
    assert tuned["mean_air_excess_K"] <= 0.05
    assert tuned["suction_excess_fraction"] <= 0.01


class Watching:
    """A thermostat with an observer beside it."""

    def __init__(self, setup):
        self.observer = Observer(setup, WallCases(setup.design), setup.sample_s)
        self.valves, self.running, self.estimates, self.seen = np.zeros(10, bool), 0, [], []

    def step(self, measured):
        self.seen.append(measured)
        self.estimates.append(self.observer.update(measured, self.valves, self.running))
        self.valves = (measured.air_degC > 4.3) & (measured.air_degC > np.median(measured.air_degC))
        self.running = int(np.clip((measured.suction_bar - 1.1) / 0.2, 0, 10))
        return Action(self.valves, np.arange(10) < self.running)


def watch(**keys):
    scenario = load_scenario("detailed", {"duration_s": 5400, **keys})
    with direct_run(scenario, Watching) as run:
        run.advance_to(scenario.duration_s - 20)
        outputs = run.loop.sensors.outputs
        truth = outputs.ours(run.loop.plant.read())
        run.advance_to(scenario.duration_s)
    return run.loop.controller, {key: truth[span] for key, span in outputs.spans.items()}


def test_the_observer_finds_food_wall_and_unknown_loads():
    hidden = {"loads.air_W": 600, "loads.extra_flow_kg_s": 0.05, "start.food_degC": 7}
    watcher, truth = watch(**hidden)
    assert watcher.seen[0].food_degC is None
    first, last = watcher.estimates[0], watcher.estimates[-1]
    assert np.abs(first.cases[FOOD] - 7).min() > 3
    assert last.cases[FOOD] == pytest.approx(truth["food"], abs=0.05)
    assert last.cases[WALL] == pytest.approx(truth["wall"], abs=0.15)
    assert last.cases[LOAD] == pytest.approx(600, abs=60)
    assert last.unknown_kg_s == pytest.approx(0.05, abs=0.01)


def test_a_wrong_parameter_leaves_no_lasting_offset():
    watcher, truth = watch(**{"controller.conductance_error": 0.2, "sensors.noise_K": 0.1})
    pairs = list(zip(watcher.estimates, watcher.seen, strict=True))[-90:]
    assert abs(np.mean([e.cases[AIR] - m.air_degC for e, m in pairs])) < 0.005
    assert abs(np.mean(watcher.estimates[-1].cases[FOOD] - truth["food"])) < 0.05


def test_noise_follows_the_seed_and_never_reaches_the_scores():
    def readings(seed):
        watcher, _ = watch(**{"duration_s": 100, "sensors.noise_K": 1.0, "seed": seed})
        return np.array([measured.air_degC for measured in watcher.seen])

    assert (readings(1) == readings(1)).all()
    assert (readings(1) != readings(2)).all()
    keys = {"duration_s": 1, "sensors.noise_K": 5.0}
    assert score(load_scenario("detailed", keys), "pi")["min_air_degC"] == pytest.approx(
        3, abs=0.01
    )


@pytest.mark.parametrize(("kind", "signal"), [("door", "air"), ("restock", "food")])
def test_an_event_warms_its_own_case_while_it_lasts(kind, signal):
    event = {"kind": kind, "at_s": 30.5, "duration_s": 60, "cases": [3]}
    _, calm = watch(duration_s=40)
    _, barely = watch(duration_s=40, events=[event])
    assert barely[signal].tolist() == calm[signal].tolist()
    rise = watch(duration_s=100, events=[event])[1][signal] - watch(duration_s=100)[1][signal]
    assert rise.argmax() == 2
    assert rise[2] > 1


def test_day_and_night_loads_repeat():
    keys = {
        "duration_s": 7200,
        "loads.air_W": {"repeat_s": 3600, "steps": [[0, 0], [1800, -2500]]},
        "periods": {"day": [3600, 5400], "night": [5400, 7200]},
    }
    periods = score(load_scenario("detailed", keys), "greedy")["periods"]
    assert periods["night"]["mean_power_kW"] < 0.6 * periods["day"]["mean_power_kW"]


def test_a_load_needs_an_input_to_drive():
    with pytest.raises(InputError, match=r"air_load \(for loads.air_W\)"):
        Disturbances(load_scenario("larsen-2"), {"extra_flow"})
