"""What a controller is told of the weather and the prices ahead."""

import numpy as np
import pytest

import cosim
from cosim.running.direct import direct_run
from cosim.scenario.load import load_scenario
from optimizers import Action

HOUR_S = 3600


class Listener:
    def __init__(self, setup):
        self.setup = setup

    def step(self, measured):
        self.seen = measured
        return Action(measured.valves_open, measured.compressors_on)


class Oracle(Listener):
    foresees = True


def told(scenario, controller=Listener):
    with direct_run(scenario, controller) as run:
        run.advance_to(1)
        return run.loop.controller


@pytest.fixture
def dated(tmp_path):
    """Keys for a run of half an hour. Hour h has the price h/100, and warms from h/2 °C."""

    def keys(hours):
        times = [f"2023-07-{1 + h // 24:02}T{h % 24:02}:00:00Z" for h in range(72)]
        rows = {
            "weather": ["time,temperature_degC", *(f"{times[h]},{h / 2}" for h in hours)],
            "prices": ["start,EUR/kWh", *(f"{times[h]},{h / 100}" for h in hours)],
        }
        for name, lines in rows.items():
            (tmp_path / f"{name}.csv").write_text("\n".join(lines))
        return {f"{name}.file": str(tmp_path / f"{name}.csv") for name in rows} | {
            "duration_s": 1800
        }

    return keys


@pytest.mark.parametrize(
    ("hours", "steps", "last_price"),
    [(range(72), 25, 0.24), (range(10), 9, 0.09), ([*range(5), *range(15, 72)], 4, 0.04)],
)
def test_forecasts_reach_a_day_past_the_run_or_up_to_a_gap(dated, hours, steps, last_price):
    seen = told(load_scenario("supermarket", dated(hours))).seen
    weather = seen.outdoor_forecast
    assert weather.times_s == tuple(HOUR_S * np.arange(steps))
    assert weather.values[:4] == pytest.approx([0.25, 0.75, 1.25, 1.75])
    assert seen.price_forecast.values[-1] == last_price


def test_a_folder_grants_the_same_forecasts_as_its_run(dated, tmp_path):
    keys = dated(range(72)) | {"duration_s": 60, "weather.forecast": "past"}
    stored = cosim.run("supermarket", "pi", overrides=keys, out=tmp_path / "run").scenario
    assert told(stored).seen.outdoor_forecast is None
    first, again = (told(s, Oracle).seen for s in (load_scenario("supermarket", keys), stored))
    assert first.outdoor_forecast == again.outdoor_forecast
    assert first.price_forecast == again.price_forecast
    assert again.price_forecast.times_s[-1] == again.outdoor_forecast.times_s[-1] == 24 * HOUR_S


def test_a_controller_that_foresees_is_spared_every_error(dated):
    errors = {"sensors.noise_K": 0.5, "sensors.noise_bar": 0.05, "controller.conductance_error": 1}
    errors |= {"prices.forecast": "past", "weather.forecast": "past"}
    true, wrong = (load_scenario("supermarket", dated(range(30)) | keys) for keys in ({}, errors))
    exact, oracle, mortal = told(true), told(wrong, Oracle), told(wrong)
    assert repr(oracle.seen) == repr(exact.seen)
    assert repr(oracle.setup.design) == repr(exact.setup.design)
    assert (oracle.setup.air_noise_K, mortal.setup.air_noise_K) == (0, 0.5)
    assert (mortal.seen.outdoor_forecast, mortal.seen.price_forecast) == (None, None)
    assert repr(mortal.setup.design) != repr(exact.setup.design)
    assert mortal.seen.suction_bar != exact.seen.suction_bar


def test_a_plant_that_feels_no_weather_gets_no_forecast():
    assert told(load_scenario("detailed", {"duration_s": 60})).seen.outdoor_forecast is None
