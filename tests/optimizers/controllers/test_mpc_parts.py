"""The parts of `mpc`, each against an independent calculation."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimizers import DemandCharge, Design, Measurement, Schedule, Setup
from optimizers.boundary.interface import Routine
from optimizers.controllers.mpc.food import FoodGuard
from optimizers.controllers.mpc.forecast import Forecast
from optimizers.controllers.mpc.peak_guard import PeakGuard
from optimizers.controllers.mpc.staging import Stock
from optimizers.controllers.rack import Rack
from optimizers.estimation.case_models import AIR, FOOD, LIQUID, ROWS, WALL
from optimizers.estimation.evaporators import Walled
from optimizers.selection.greedy_selection import greedy, greedy_order
from optimizers.selection.problem import Problem, Response


@given(st.floats(1, 500), st.floats(0, 20), st.floats(0.001, 0.2))
def test_the_cycle_has_the_depth_of_least_cost(switch_kJ, room_kg, in_cases):
    stock, built_kg_s = Stock(0.0, room_kg, in_cases, in_manifold=0.2), 0.03
    depths = np.linspace(0, 400, 40001)[1:]
    waste_kW = stock.waste_kW(depths).cumsum() / np.arange(1, len(depths) + 1)
    cost_kW = 2 * switch_kJ * built_kg_s / depths + waste_kW
    depth = stock.depth_kg(built_kg_s, switch_kJ)
    assert depth == pytest.approx(depths[cost_kW.argmin()], rel=0.02)
    assert stock.waste_kW(depth) == pytest.approx(cost_kW.min(), rel=0.02)


@given(st.floats(-8, 3), st.floats(0, 0.8), st.sampled_from([10.0, 20.0]), st.floats(1.2, 1.9))
def test_the_vapour_of_a_pulse_is_close_to_the_full_model(wall, liquid, open_s, bar):
    evaporators = Walled(Design(1, 1, 1.0))
    state = np.zeros((ROWS, 1))
    state[[FOOD, AIR, WALL, LIQUID], 0] = 4.0, 4.0, wall, liquid
    model = evaporators.model
    opened, first_kg = model.advance(state, np.array([True]), bar, bar, open_s)
    _, second_kg = model.advance(opened, np.array([False]), bar, bar, 10.0)
    shares = 1.0 * (5 * np.arange(open_s / 5 + 2) < open_s).reshape(-1, 1, 1)
    vapour_kg = evaporators.trial(state, np.array([[bar]]), shares, 5.0).vapour_kg[[-3, -1], 0, 0]
    assert vapour_kg == pytest.approx(np.cumsum([*first_kg, *second_kg]), rel=0.1)


@given(st.lists(st.tuples(st.floats(-1, 3), st.floats(0.1, 2)), min_size=1, max_size=8))
def test_the_valves_are_taken_in_the_order_of_the_papers_greedy(cases):
    excess, drops = np.array(cases).T
    problem = Problem(Response.apart(len(cases)), excess[:, None], drops)
    order = greedy_order(problem, np.ones(len(cases)))
    for count in range(len(cases) + 1):
        ours = np.isin(np.arange(len(cases)), order[:count])
        assert problem.violation(ours) == pytest.approx(greedy(problem, None, count).violation)


def test_a_valve_that_takes_more_vapour_for_the_same_gain_comes_later():
    problem = Problem(Response.apart(3), np.ones((3, 1)), np.ones(3))
    assert greedy_order(problem, np.array([2.0, 1.0, 0.0])).tolist() == [1, 0]


@given(
    st.lists(st.sampled_from([0.5, 1.0, 1.5]), min_size=1, max_size=5),
    st.floats(0, 200),
    st.floats(0, 200),
    st.randoms(use_true_random=False),
)
def test_any_option_of_a_rack_keeps_the_minimum_times(sizes, min_on_s, min_off_s, random):
    rack, changed_s = Rack(np.array(sizes), min_on_s, min_off_s), np.full(len(sizes), -np.inf)
    assert rack.options(0) @ sizes == pytest.approx(rack.levels)
    for time_s in np.arange(0.0, 300, 30):
        before = rack.on
        rack.switch(np.array(random.choice(rack.options(time_s).tolist())), time_s)
        changed = rack.on != before
        assert (time_s - changed_s >= np.where(before, min_on_s, min_off_s) - 1e-5)[changed].all()
        changed_s[changed] = time_s
        assert not rack.options(time_s, may_cut_short=True)[0].any()


def test_of_equal_compressors_the_one_that_has_run_least_is_offered_first():
    rack, none = Rack(np.ones(3)), np.zeros(3, dtype=bool)
    for time_s, on in ((0, [1, 1, 0]), (50, [1, 0, 1]), (200, [0, 0, 0])):
        rack.prepare(time_s, 0, none, np.array(on, dtype=bool))
    assert rack.options(200)[1:3].tolist() == [[False, True, False], [False, True, True]]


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


def test_the_air_leaves_the_food_just_the_room_that_its_next_defrost_takes():
    design = Design(1, 1, 1.0, food_kg=3000.0, ambient_W_K=100.0)

    def routine(times_s):
        each = np.ones((len(times_s), 1))
        is_thawing = ((times_s >= 14400) & (times_s < 16200))[:, None]
        return Routine(2400 * each, 100 * each, 2400.0 * is_thawing, 0 * each)

    state, food_degC = np.full((ROWS, 1), 4.5), 4.5
    guard = FoodGuard(Setup(design, routine=routine), Walled(design))
    air_degC = guard.upper_degC(0.0, state, np.zeros(1)).item()
    for time_s in range(0, 16200, 10):  # With no cooling, the air rises by 2400 W over 400 W/K.
        food_degC += 10 * 300 / 3e6 * (air_degC + 6 * (time_s >= 14400) - food_degC)
    assert food_degC == pytest.approx(4.9, abs=0.03)
    assert FoodGuard(Setup(design), Walled(design)).upper_degC(0.0, state, np.zeros(1)) == 5


def test_what_a_window_is_over_must_be_made_up_before_it_ends():
    def room_kW(time_s, store_kW, ends_s=86400.0):
        charge = DemandCharge(1.0, Schedule.of(1), 900.0, 40.0, ends_s)
        seen = Measurement(time_s, np.zeros(1), None, 1.5, 0, demand_charges=(charge,))
        return guard.room_kW(replace(seen, store_kW=store_kW), [50.0])

    guard = PeakGuard(30.0)
    rooms_kW = [room_kW(time_s, 54.0) for time_s in range(0, 451, 30)]
    assert [rooms_kW[0], rooms_kW[-1]] == pytest.approx([-4, -8])
    # A new billing period counts its windows from another end.
    assert room_kW(900, 45.0, ends_s=30 * 86400.0) == pytest.approx(5)
