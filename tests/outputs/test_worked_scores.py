"""Every score of a run that is short enough to score on paper.

Its steps last 10, 30 and 60 s. In a mean over its 100 s, the trapezoidal rule gives the four
instants the weights 0.05, 0.2, 0.45 and 0.3.
"""

import pytest

from cosim.outputs.scores import Scores
from optimizers import Diagnostics, Limits, Schedule
from tests.outputs.taping import decision, decoded

TIMES_S = [0, 10, 40, 100]
SIGNALS = {
    "air": [[4, 6], [7, 1], [3, 5.5], [0, 4]],
    "food": [[3, 4], [2, 6], [1, 5], [3.5, 4.5]],
    "suction": [1.75, 2.05, 1.85, 2.5],
    "power": [0, 6, 8, 4],
}
DECISIONS = {
    0: decision([1, 0], [1, 0, 0], 4, 2.0, Diagnostics(True, False, 9, 0.9, 1.0, 1)),
    10: decision([0, 1], [1, 1, 0], 12, 50.0, Diagnostics(True, True, 9, 0.5, 0.8, 4)),
    40: decision([1, 1], [0, 0, 1], 2, 0.3, Diagnostics(bound=0.4)),
}
PRICES = Schedule.of([[0, 0.2], [10, -0.1], [40, 0.5]])
LIMITS = Limits(
    air_min_degC=2,
    suction_max_bar=[[0, 1.75], [40, 2.0]],
    power_cap_kW=[[0, 5], [10, 12], [40, 3]],
)


def scored(decisions=DECISIONS, span_s=(0, 100), limits=LIMITS, **changes):
    given = {key: value for key, value in (SIGNALS | changes).items() if value is not None}
    scores = Scores(limits)
    for steps, _ in decoded(TIMES_S, decisions, **given):
        if part := steps.between(*span_s):
            scores.add(part)
    return scores


def assert_scores(scores, **expected):
    result = scores.result()
    assert {key: result[key] for key in expected} == pytest.approx(expected)


@pytest.fixture(params=[(), (10, 40)], ids=["one block", "three blocks"])
def run(request):
    return scored(prices=PRICES, cuts=request.param)


def test_energy_power_and_cost(run):
    # The steps go from 4 to 6, 12 to 8 and 2 to 4 kW, and so use 50, 300 and 180 kJ.
    assert_scores(
        run,
        duration_s=100,
        energy_kWh=530 / 3600,
        mean_power_kW=5.3,
        gamma_pow_kW=5.3,
        max_power_kW=12,
        cost=(0.2 * 50 - 0.1 * 300 + 0.5 * 180) / 3600,
        mean_price_per_kWh=(0.2 * 10 - 0.1 * 30 + 0.5 * 60) / 100,
        # The first and the last end above their caps. The second only touches its own.
        power_excess_fraction=(10 + 60) / 100,
    )


def test_switches_count_each_unit_after_time_0(run):
    assert_scores(
        run,
        compressor_switches=1 + 3,
        valve_switches=2 + 1,
        gamma_switch=(4 + 3 / 100) / 100,
        max_compressors_on=2,
    )


def test_food_extremes_are_those_of_one_case_and_not_of_the_mean(run):
    assert_scores(
        run,
        min_food_degC=1,
        max_food_degC=6,
        mean_food_degC=0.05 * 3.5 + 0.2 * 4 + 0.45 * 3 + 0.3 * 4,
    )


def test_food_beyond_either_of_its_limits():
    assert_scores(
        scored(limits=Limits(food_min_degC=2.5, food_max_degC=[3.25, 4])),
        max_food_above_K=2,
        max_food_below_K=1.5,
        food_excess_Kh=(20 * (0.5 + 2) + 45 * (1.5 + 1) + 30 * (0.25 + 0.5)) / 2 / 3600,
    )
    within = scored(limits=Limits(food_max_degC=7))
    assert_scores(within, max_food_above_K=0, max_food_below_K=0, food_excess_Kh=0)


def test_air_and_its_excess(run):
    assert_scores(
        run,
        min_air_degC=0,
        max_air_degC=7,
        mean_air_degC=0.05 * 5 + 0.2 * 4 + 0.45 * 4.25 + 0.3 * 2,
        mean_air_excess_K=(0.05 * 1 + 0.2 * 2 + 0.45 * 0.5) / 2,
    )


def test_each_case_is_held_to_its_own_limit():
    own = scored(limits=Limits(air_max_degC=[3, 5.5]))
    assert_scores(own, mean_air_excess_K=(0.05 * (1 + 0.5) + 0.2 * 4) / 2)


def test_both_ends_of_a_step_are_held_to_that_steps_pressure_limit(run):
    # The excesses are 0 and 0.3, then 0.3 and 0.1, then 0 and 0.5 bar.
    assert_scores(
        run,
        min_suction_bar=1.75,
        max_suction_bar=2.5,
        mean_suction_bar=0.05 * 1.75 + 0.2 * 2.05 + 0.45 * 1.85 + 0.3 * 2.5,
        suction_excess_fraction=(5 + 30 + 30) / 100,
    )


def test_gamma_con_squares_the_pressure_excess_and_both_sides_of_the_air_band(run):
    pressure = 5 * 0.3**2 + 15 * (0.3**2 + 0.1**2) + 30 * 0.5**2
    air = (5 * 1**2 + 20 * (2**2 + 1**2) + 45 * 0.5**2 + 30 * 2**2) / 2
    assert_scores(run, gamma_con=(pressure + air) / 100)
    assert run.total("violation") == pytest.approx(pressure + air)


def test_a_note_is_averaged_over_the_decisions_that_give_it(run):
    assert_scores(
        run,
        infeasible_steps=2,
        fallback_steps=1,
        min_bound=0.4,
        mean_bound=0.6,
        min_true_ratio=0.8,
        mean_true_ratio=0.9,
        mean_extra_valves=2.5,
        max_decision_ms=50,
    )


@pytest.mark.parametrize(
    ("times_ms", "median_ms"),
    [((2, 50, 0.3), 2), ((900, 900, 3), 900), ((0.02, 70, 0.02), 0.02), ((8, 3), 3), ((0,), 1e-6)],
)
def test_the_median_decision_time_is_the_lower_middle_one_to_one_percent(times_ms, median_ms):
    timed = {t: decision([1, 1], [1], 4, ms) for t, ms in zip(TIMES_S, times_ms, strict=False)}
    for cuts in ((), (10, 40)):
        found = scored(timed, cuts=cuts).result()["median_decision_ms"]
        assert found == pytest.approx(median_ms, rel=0.01)


def test_a_change_by_a_fault_has_no_decision_time():
    faulted = {0: decision([1, 1], [1], 4, 3.0), 10: decision([1, 1], [0], 0, float("nan"))}
    assert_scores(scored(faulted), max_decision_ms=3, compressor_switches=1)


def test_a_period_has_its_own_steps_and_the_switches_at_its_start():
    assert_scores(
        scored(span_s=(40, 100), prices=PRICES),
        duration_s=60,
        mean_power_kW=3,
        max_power_kW=4,
        cost=0.5 * 180 / 3600,
        compressor_switches=3,
        max_compressors_on=1,
        max_air_degC=5.5,
        mean_bound=0.4,
    )
    assert_scores(scored(span_s=(0, 10)), energy_kWh=50 / 3600, valve_switches=0, max_power_kW=6)


def test_a_duration_is_given_to_the_microsecond():
    ((steps, _),) = decoded([0, 1, 2, 3.0000014], DECISIONS, **SIGNALS)
    scores = Scores(LIMITS)
    scores.add(steps)
    assert scores.result()["duration_s"] == 3.000001


def test_a_score_that_does_not_apply_is_none():
    bare = scored({0: decision([1, 1], [0], 4)}, span_s=(10, 100), food=None)
    absent = {key for key, value in bare.result().items() if value is None}
    assert absent >= {"cost", "mean_price_per_kWh", "min_food_degC", "mean_food_degC"}
    assert absent >= {"min_bound", "mean_bound", "median_decision_ms", "max_decision_ms"}
    assert bare.total("cost") == 0


def test_a_run_of_no_steps_has_no_means():
    assert_scores(
        Scores(LIMITS),
        duration_s=0,
        energy_kWh=0,
        max_compressors_on=0,
        mean_power_kW=None,
        gamma_switch=None,
    )


def test_each_group_has_its_own_pressure_limit_and_the_store_has_the_worst():
    ((steps, _),) = decoded(
        TIMES_S, DECISIONS, **SIGNALS | {"suction": [[4, 1], [5, 2], [4, 1], [3, 2.5]]}
    )
    scores = Scores(Limits(air_min_degC=-9, air_max_degC=9), [Schedule.of(4.5), Schedule.of(1.5)])
    assert scores.result()["max_suction_bar"] is None
    scores.add(steps)
    assert [list(group.values()) for group in scores.pressures()] == [
        pytest.approx([3, 3.9, 5, 0.2]),
        pytest.approx([1, 1.65, 2.5, 0.5]),
    ]
    assert_scores(
        scores,
        min_suction_bar=1,
        mean_suction_bar=3.9,
        max_suction_bar=5,
        suction_excess_fraction=0.5,
        gamma_con=0.2 * 0.25 + 0.2 * 0.25 + 0.3,
    )


@pytest.mark.parametrize("cuts", [(), (40,)])
def test_the_compressors_drew_what_fans_and_cases_did_not(cuts):
    meters = {"energy": [5, 6, 9, 15], "cooling_energy": [2, 3, 12, 22], "cuts": cuts}
    fans, cases = {"condenser_energy": [1, 1.5, 1.75, 2]}, {"case_energy": [4, 5, 6, 7]}
    for parts, kWh in ((fans | cases, (6, 1, 3)), (fans, (9, 1, 0)), (cases, (7, 0, 3))):
        expected = dict(zip(("compressor_kWh", "condenser_kWh", "case_kWh"), kWh, strict=True))
        assert_scores(scored(**meters, **parts), cooling_kWh=20, **expected)
    assert not scored().result().keys() & {"compressor_kWh", "cooling_kWh"}


@pytest.mark.parametrize("cuts", [(), (100,), (200,), (200, 1900)])
def test_air_is_excused_in_a_defrost_and_for_half_an_hour_after(cuts):
    # The air is 2 K too warm throughout. Only the first 75 s and the last 0.5 s count.
    times_s, scores = [0, 50, 100, 200, 1900, 1901], Scores(Limits())
    signals = {"air": [[7, 7]] * 6, "suction": [1] * 6, "power": [1] * 6}
    defrosting = [[0, 0], [0, 0], [1, 0], [0, 0], [0, 0], [0, 0]]
    for steps, _ in decoded(times_s, DECISIONS, cuts=cuts, defrosting=defrosting, **signals):
        scores.add(steps)
    assert_scores(scores, mean_air_excess_K=1 + 75.5 / 1901, max_air_degC=7)


def test_set_points_reach_the_steps():
    ((steps, _),) = decoded(TIMES_S, {0: (*DECISIONS[0], [21.5, 30])}, **SIGNALS)
    assert steps.condensing_set_degC[0].tolist() == [21.5, 30]
