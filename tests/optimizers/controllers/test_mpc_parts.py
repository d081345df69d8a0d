"""The parts of `mpc`, each against an independent calculation."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimizers import Design, Measurement
from optimizers.controllers.mpc.candidates import Schedules
from optimizers.controllers.mpc.cycle import Cycle
from optimizers.controllers.mpc.forecast import Forecast
from optimizers.controllers.rack import Rack
from optimizers.estimation.case_models import AIR, FOOD, LIQUID, ROWS, WALL
from optimizers.estimation.evaporators import Walled


@given(st.floats(0.1, 0.9), st.floats(1, 500))
def test_the_cycle_has_the_depth_of_least_cost(duty, switch_kJ):
    cycle = Cycle(1, duty, 0.13, 0.05, switch_kJ)
    depths = np.geomspace(0.1, 200, 5000)
    period_s = depths / (0.13 * duty) + depths / (0.13 * (1 - duty))
    cost_kW = 2 * switch_kJ / period_s + 0.05 * depths / 2
    assert cycle.depth_kg == pytest.approx(depths[cost_kW.argmin()], rel=0.01)
    # At either end of the cycle, the count that must go costs exactly one switch more.
    for reserve, going, coming in ((0.0, 1, 2), (cycle.depth_kg, 2, 1)):
        costs = cycle.cost_to_go_kJ(np.full(2, reserve), np.array([going, coming]))
        assert costs[0] - costs[1] == pytest.approx(switch_kJ)


@given(st.floats(-8, 3), st.floats(0, 0.8), st.sampled_from([10.0, 20.0]), st.floats(1.2, 1.9))
def test_the_vapour_of_a_pulse_is_close_to_the_full_model(wall, liquid, open_s, bar):
    evaporators = Walled(Design(1, 1, 1.0))
    state = np.zeros((ROWS, 1))
    state[[FOOD, AIR, WALL, LIQUID], 0] = 4.0, 4.0, wall, liquid
    model = evaporators.model
    opened, first_kg = model.advance(state, np.array([True]), bar, bar, open_s)
    _, second_kg = model.advance(opened, np.array([False]), bar, bar, 10.0)
    times_s = np.array([open_s, open_s + 10])
    vapour_kg = evaporators.vapour_kg(state, bar, np.array([open_s]), times_s)[0]
    assert vapour_kg == pytest.approx(np.cumsum([*first_kg, *second_kg]), rel=0.1)


@given(st.integers(1, 4), st.floats(0, 200), st.floats(0, 200), st.randoms(use_true_random=False))
def test_any_allowed_schedule_keeps_the_minimum_times(size, min_on_s, min_off_s, random):
    bank = Rack(np.ones(size), min_on_s, min_off_s)
    schedules, changed_s = Schedules(bank, 10.0), np.full(size, -np.inf)
    most = np.full(len(schedules.ends_s), float(size))
    for time_s in np.arange(0.0, 300, 10):
        counts, _ = schedules.allowed(time_s, Cycle(size // 2, 0.5, 1, 1, 1), most)
        before = bank.on
        bank.switch_to(int(random.choice(counts[0].tolist())), time_s)
        changed = bank.on != before
        least_s = np.where(before, min_on_s, min_off_s) - 1e-5
        assert (time_s - changed_s >= least_s)[changed].all()
        changed_s[changed] = time_s


def test_the_guess_from_the_past_repeats_the_changes_of_the_day_before():
    def measured(hour):
        price = 0.3 if 16 <= hour < 17 else 0.1 + 0.05 * (hour >= 24)
        return Measurement(hour * 3600, np.zeros(1), None, 1.5, price_per_kWh=price)

    forecast, guesses = Forecast(), {}
    for hour in np.arange(0, 40 * 12) / 12:
        forecast.record(measured(hour))
        guess = forecast.relative(measured(hour), 3600 * (hour + np.array([0.01, 1.5, 2.5])))
        guesses[hour] = guess / guess[0] * measured(hour).price_per_kWh
    assert guesses[15] == pytest.approx([0.1, 0.1, 0.1])
    assert guesses[39] == pytest.approx([0.15, 0.35, 0.15])


def test_reading_the_settings_loads_no_solver():
    code = "import sys, cosim.loop.catalogue; sys.exit('mpc.plan' in str(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
