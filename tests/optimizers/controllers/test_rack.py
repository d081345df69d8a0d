from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimizers import Design, Measurement, Setup
from optimizers.boundary.settings import PiSettings
from optimizers.controllers.pi import Pi
from optimizers.controllers.rack import Rack, conservative_count


@pytest.mark.parametrize(
    ("error", "running", "band", "count"),
    [
        (-0.01, 2, None, 1),
        (0.0, 1, None, 2),
        (-0.01, 2, 0.1, 2),
        (0.09, 1, 0.1, 1),
        (0.1, 1, 0.1, 1),
        (0.11, 1, 0.1, 2),
        (-0.11, 2, 0.1, 1),
        (0.0, None, 0.1, 2),
    ],
)
def test_the_rack_rule_rounds_towards_the_reference(error, running, band, count):
    assert conservative_count(1.4, error, running, band) == count


@given(st.lists(st.integers(0, 6), min_size=2, max_size=60))
def test_spreading_hours_costs_no_extra_switch(counts):
    rack = Rack(np.ones(6))
    states = [rack.switch_to(count, 60.0 * k) for k, count in enumerate(counts)]
    assert [state.sum() for state in states] == counts
    assert [(a != b).sum() for a, b in pairwise(states)] == np.abs(np.diff(counts)).tolist()


def test_run_hours_even_out():
    rack = Rack(np.ones(10))
    minutes = sum(rack.switch_to(1 + k // 5 % 2, 60.0 * k).astype(int) for k in range(2000))
    assert minutes.max() - minutes.min() <= 20


def test_the_least_used_compressor_starts_and_the_most_used_stops():
    rack = Rack(np.ones(3))
    counts = {0: 1, 0.5: 0, 100: 2, 130: 1, 140: 2, 160: 1, 161: 2}
    running = [np.flatnonzero(rack.switch_to(n, t)).tolist() for t, n in counts.items()]
    # By 160 s the three have run for 20.5, 30 and 60 s.
    assert running == [[0], [], [1, 2], [2], [0, 2], [0], [0, 1]]
    # A late second counts for no more than an early one.
    *_, last = (rack.switch_to(n, t) for t, n in ((161, 0), (1000, 1), (1001, 0), (1002, 1)))
    assert (last.dtype, last.tolist()) == (bool, [True, False, False])


def test_of_equally_used_compressors_the_first_start():
    rack = Rack(np.ones(40))
    rack.switch_to(15, 0)
    rack.switch_to(0, 60)
    assert np.flatnonzero(rack.switch_to(28, 60)).tolist() == [0, 1, 2, *range(15, 40)]


def baseline(**settings):
    controller = Pi(Setup(Design(1, 10, 1.0)), PiSettings(**settings))
    return lambda time_s, air, bar: controller.step(Measurement(time_s, np.array([air]), None, bar))


def test_the_thermostat_holds_its_state_inside_the_band():
    step = baseline()
    opened = [step(t, air, 1.4).valves[0] for t, air in enumerate([3, 5.1, 3, -0.1, 3])]
    assert opened == [False, True, True, False, False]


def test_the_pi_rack_stages_up_outside_the_dead_band_once_a_minute():
    quiet, high = baseline(), baseline()
    assert not any(quiet(t, 3, 1.69).compressors.any() for t in range(200))
    running = [high(t, 3, 1.8).compressors.sum() for t in range(121)]
    # 1.25 %/(bar s) of 0.4 bar is 30 % a minute, or three of ten compressors.
    assert running == [0] * 60 + [3] * 60 + [6]


def test_the_integral_does_not_wind_up():
    step = baseline()
    for t in range(3600):
        step(t, 3, 2.4)
    assert [step(t, 3, 0.4).compressors.sum() for t in range(3600, 3721)][-1] == 0
