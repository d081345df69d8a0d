"""From the tape to plant steps: actions, power, energy, and values that cannot be."""

import math

import numpy as np
import pytest

from optimizers import Schedule
from tests.outputs.taping import decision, decoded

TIMES_S = [0, 10, 20, 30, 40]
in_blocks = pytest.mark.parametrize("cuts", [(), (20,), (10, 20, 30)], ids=str)


def joined(blocks, field):
    return np.concatenate([getattr(steps, field) for steps, _ in blocks]).tolist()


@in_blocks
def test_an_action_holds_until_the_next_decision(cuts):
    decisions = {0: decision([1, 0], [0, 1, 1], 1), 20: decision([1, 1], [1, 0, 1], 1)}
    blocks = decoded(TIMES_S, decisions, cuts=cuts, power=[1] * 5)
    assert joined(blocks, "decided") == [1, 0, 1, 0]
    assert joined(blocks, "valves") == [[1, 0], [1, 0], [1, 1], [1, 1]]
    assert joined(blocks, "compressors") == [[0, 1, 1], [0, 1, 1], [1, 0, 1], [1, 0, 1]]
    assert joined(blocks, "valve_switches") == [0, 0, 1, 0]
    assert joined(blocks, "compressor_switches") == [0, 0, 2, 0]


@in_blocks
@pytest.mark.parametrize(
    ("shown_kW", "start_kW"),
    [
        pytest.param([2, 4, 1, 6], [2, 4, 1, 6], id="answers at once"),
        pytest.param([0, 3, 5, 6], [3, 5, 5, 6], id="answers a step late"),
        pytest.param([2, 3, 5, 6], [2, 3, 5, 6], id="has answered at once before"),
        pytest.param([0, 3, 1, 6], [3, 5, 1, 6], id="first answers at once later"),
        pytest.param([math.nan, 3, math.inf, 6], [3, 5, 6, 6], id="cannot be read"),
    ],
)
def test_the_power_at_the_start_of_a_step_is_under_its_action(cuts, shown_kW, start_kW):
    """The rack changes at 0 and 10 s, and only a valve at 20 s."""
    actions = [([0], [1, 0]), ([0], [1, 1]), ([1], [1, 1]), ([1], [1, 1])]
    decisions = {t: decision(*a, kW) for t, a, kW in zip(TIMES_S, actions, shown_kW, strict=False)}
    blocks = decoded(TIMES_S, decisions, cuts=cuts, air=[9] * 5, power=[0, 3, 5, 6, 8])
    assert joined(blocks, "power_kW") == pytest.approx(start_kW)


@in_blocks
def test_energy_is_the_fmus_own_integral_where_it_has_one(cuts):
    def used_kWh(**meter):
        power = [0, 720, 360, 360, 1080]
        blocks = decoded(TIMES_S, {0: decision([1], [1], 1440)}, cuts=cuts, power=power, **meter)
        return [blocks[0][0].energy_kWh[0], *(e for s, _ in blocks for e in s.energy_kWh[1:])]

    assert used_kWh() == pytest.approx([0, 3, 4.5, 5.5, 7.5])
    assert used_kWh(energy=[50, 51, 53, 56, 60]) == pytest.approx([0, 1, 3, 6, 10])


def test_each_step_has_the_price_that_holds_during_it():
    prices = Schedule.of([[0, 0.1], [10, 0.2], [20, 0.3], [30, 0.4], [40, 0.5]])
    blocks = decoded(TIMES_S, {0: decision([1], [1], 1)}, prices=prices, power=[1] * 5)
    assert joined(blocks, "price_per_kWh") == [0.1, 0.2, 0.3, 0.4]


def test_a_span_takes_the_steps_that_start_in_it_but_for_rounding():
    ((steps, _),) = decoded([0, 0.3, 0.6, 0.9], {0: decision([1], [1], 1)}, power=[1] * 4)
    assert steps.between(0.1 * 3, 0.1 * 6).time_s.tolist() == [0.3, 0.6]
    assert steps.between(0.3001, 5).time_s.tolist() == [0.6, 0.9]
    assert steps.between(0, 0.3001).time_s.tolist() == [0, 0.3, 0.6]
    assert steps.between(0.9, 5) is None


def spoiled(row, key, value):
    signals = {"power": np.ones(5), "air": np.ones((5, 2)), "suction": np.ones(5)}
    signals[key][row] = value
    (block,) = decoded(TIMES_S, {0: decision([1, 1], [1], 1)}, **signals)
    return block


def test_the_ends_of_the_plausible_range_are_sound():
    steps, error = spoiled(2, "air", [-100, 150])
    assert (len(steps.time_s), error) == (5, None)


@pytest.mark.parametrize(
    ("row", "key", "value", "words"),
    [
        (0, "air", [276.15, 276.15], "gave an absurd value at 0 s: air 1 is 276.15 °C. Check this"),
        (1, "air", [1, -101], "gave an absurd value at 10 s: air 2 is -101 °C. Its solver"),
        (2, "suction", 0, "gave an absurd value at 20 s: suction is 0 bar. Its solver"),
        (4, "power", math.nan, "gave a non-finite value at 40 s: power is nan kW. Its solver"),
    ],
)
def test_the_steps_end_before_the_first_impossible_value(row, key, value, words):
    steps, error = spoiled(row, key, value)
    assert words in str(error)
    assert (steps and steps.time_s.tolist()) == (TIMES_S[:row] if row > 1 else None)
