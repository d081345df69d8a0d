"""Wear, scores by case, stored cold and the verdict, each worked out on paper."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.outputs.equipment import Equipment
from cosim.outputs.report.part_tables import ROWS_SHOWN, case_table
from cosim.outputs.report.score_table import as_text, score_table
from cosim.outputs.report.verdict import verdict
from cosim.outputs.scores import Scores
from cosim.outputs.stored_cold import StoredCold
from cosim.scenario.groups import Group
from optimizers import Design, Limits
from tests.outputs.taping import decision, decoded

# Half an hour. The trapezoidal rule weighs the instants with 50, 150, 250, 400, 600 and 350 s.
TIMES_S = [0, 100, 300, 600, 1100, 1800]
DECISIONS = {
    0: decision([1, 0], [1, 0, 0], 1),
    100: decision([0, 0], [0, 1, 0], 1),
    300: decision([1, 0], [1, 0, 0], 1),
    600: decision([0, 1], [1, 1, 0], 1),
    1100: decision([1, 1], [0, 1, 0], 1),
}
SIGNALS = {
    "air": [[4, 3], [6, 3], [4, 3], [4, 7], [4, 3], [2, 4]],
    "food": [[3, 1], [3, 1], [6, 1], [3, -1], [3, 2.5], [4, 1.5]],
    "wall": [[0, 0]] * 5 + [[-1, -3]],
    "suction": [1.6, 1, 1, 1, 1, 1.4],
    "power": [1] * 6,
}
LIMITS = Limits(food_max_degC=[5, 2], air_max_degC=[5, 6])


def fed(scorer, cuts=(), times_s=TIMES_S, decisions=DECISIONS, signals=SIGNALS):
    for steps, _ in decoded(times_s, decisions, cuts=cuts, **signals):
        scorer.add(steps)
    return scorer


@pytest.fixture(params=[(), (100, 300, 600)], ids=["one block", "four blocks"])
def cuts(request):
    return request.param


def test_starts_and_runs_count_only_what_was_seen_whole(cuts):
    scores = fed(Equipment(LIMITS, 2, 3), cuts).result()
    # The first compressor's run from time 0 and the second's run to the end have no known length.
    assert [list(each.values()) for each in scores["by_compressor"]] == [
        [1, 2, 800, 900 / 1800],
        [2, 4, 200, 1400 / 1800],
        [3, 0, None, 0],
    ]
    assert (scores["max_starts_per_h"], scores["shortest_run_s"]) == (4, 200)
    assert scores["max_openings_per_h"] == 4


def test_each_case_is_scored_against_its_own_limits(cuts):
    first, second = fed(Equipment(LIMITS, 2, 3), cuts).result()["by_case"]
    assert first == pytest.approx(
        {
            "case": 1,
            "openings_per_h": 4,
            "open_fraction": 1100 / 1800,
            "max_air_degC": 6,
            "mean_air_excess_K": 150 / 1800,
            "min_food_degC": 3,
            "mean_food_degC": 3 + (3 * 250 + 350) / 1800,
            "max_food_degC": 6,
            "food_excess_Kh": 250 / 3600,
        }
    )
    assert second["openings_per_h"] == 2
    assert second["mean_air_excess_K"] == pytest.approx(400 / 1800)
    assert second["food_excess_Kh"] == pytest.approx((400 + 0.5 * 600) / 3600)
    store = fed(Scores(LIMITS), cuts).result()
    assert store["food_excess_Kh"] == pytest.approx((250 + 700) / 2 / 3600)
    assert (store["max_food_above_K"], store["max_food_below_K"]) == pytest.approx((1, 1))


@given(st.lists(st.booleans(), min_size=1, max_size=30), st.sets(st.integers(1, 29)))
def test_the_shortest_run_is_that_of_a_plain_count_however_the_tape_is_cut(on, cuts):
    times_s = list(range(len(on) + 1))
    signals = dict.fromkeys(["air", "suction", "power"], [1] * len(times_s))
    decisions = {t: decision([0], [flag, not flag], 1) for t, flag in enumerate(on)}
    scores = fed(Equipment(Limits(), 1, 2), cuts, times_s, decisions, signals).result()
    text = "".join(f"{flag:d}" for flag in on)
    for rest, found in zip("01", scores["by_compressor"], strict=True):
        runs = [len(run) for run in text.split(rest)[1:-1] if run]
        assert found["shortest_run_s"] == min(runs, default=None)


def cold_of(design):
    return StoredCold([Group("store", (1, 2), (1, 2, 3), LIMITS, design)])


def test_stored_cold_and_the_energy_that_it_is_worth(cuts):
    design = Design(2, 3, manifold_m3=2.0, food_kg=(100, 400))
    scores = fed(cold_of(design), cuts).result(10.0)
    # At 1.5 bar: 5.14559 kg/(m³ bar), 209.2025 kJ/kg, 7.29075 kg/m³ and 406.894 kJ/m³.
    food_kJ, air_kJ, wall_kJ = -100 * 1 - 400 * 0.5, 50 * (2 - 1), 100.1 * (1 + 3)
    gained_kWh = (food_kJ + air_kJ + wall_kJ + 2 * 0.2 * 5.14559 * 209.2025) / 3600
    cop = 7.29075 * 209.2025 / 406.894
    assert scores["cold_gained_kWh"] == pytest.approx(gained_kWh, rel=1e-4)
    assert 10 - scores["settled_energy_kWh"] == pytest.approx(gained_kWh / cop, rel=1e-4)


def test_another_refrigerant_gets_no_figure_for_stored_cold():
    cold = fed(cold_of(Design(2, 3, 2.0)), signals=SIGNALS | {"suction": [30] * 6})
    assert set(cold.result(10.0).values()) == {None}


def test_the_table_of_a_large_store_keeps_its_worst_case():
    cases = [{"case": i, "food_excess_Kh": float(i == 90)} for i in range(1, 101)]
    rows = case_table({"by_case": cases}, Limits()).rows
    assert len(rows) == ROWS_SHOWN
    assert [row.label for row in rows if row.cells[0].outside] == ["90"]


def run(kWh, settled=None, **more):
    scores = {"complete": True, "energy_kWh": kWh, "mean_power_kW": kWh / 2, "cost": None}
    return scores | {"settled_energy_kWh": settled or kWh, "max_food_degC": 4.0} | more


def said(**runs):
    return [line.text for line in verdict(runs, Limits())]


def test_savings_are_against_conventional_wherever_it_stands():
    runs = {"pi": run(125), "conventional": run(100), "mpc": run(98)}
    lines = [line.split() for line in as_text(score_table(runs, Limits())).splitlines()]
    assert ["saved", "against", "conventional", "-25.0%", "2.0%"] in lines
    assert said(**runs) == [
        "mpc is cheapest, 2.0% less than conventional: 98.0 kWh, at a mean of 49.00 kW.",
        "Food, air and pressure stayed within their limits under pi, conventional and mpc.",
    ]


def test_the_verdict_sees_through_warm_food_a_warm_end_and_a_run_cut_short():
    lines = said(a=run(100), b=run(80, max_food_degC=6.0), c=run(90, 101), d=run(1, complete=False))
    assert lines[0] == "d did not run to the end."
    assert lines[1].endswith("Within the limits, c is cheapest, 10.0% less than a.")
    assert "c ended warmer than a" in lines[2]
    assert "1.0% more energy, not 10.0% less" in lines[2]
    assert lines[-1] == "b broke a limit. Warmest food, °C: 6.00, not ≤ 5."
    assert "ended warmer" in said(a=run(100, 101))[1]
    assert "ended" not in said(a=run(100, 100.1))[1]


def test_with_prices_the_cheapest_is_by_cost():
    runs = {"a": run(100, cost=20.0, currency="EUR"), "b": run(110, cost=15.0, currency="EUR")}
    assert said(**runs)[0].startswith("b is cheapest, 25.0% less than a: 110.0 kWh for 15.00 EUR")
