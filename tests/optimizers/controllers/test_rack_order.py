"""Which compressors run, where they differ in size, must wait, or have failed."""

import numpy as np
import pytest

from optimizers.controllers.rack import Rack

SIZES = np.array([0.5, 2.0, 0.25, 1.25])


def flags(*numbers):
    return np.isin(np.arange(4), numbers)


def running(rack, count, time_s):
    return np.flatnonzero(rack.switch_to(count, time_s)).tolist()


@pytest.mark.parametrize(
    ("on", "need", "ladder"),
    [
        ((), 0.1, [0, 0.25, 0.75, 2, 4]),
        ((), 1.9, [0, 1.25, 1.75, 2, 4]),
        ((), 2.0, [0, 2, 2.25, 2.75, 4]),
        ((), 2.6, [0, 2, 2.5, 2.75, 4]),
        ((0,), 1.8, [0, 0.5, 1.75, 2, 4]),
        ((0, 1, 2, 3), 2.0, [0, 1.25, 1.75, 2, 4]),
        ((0, 1, 2, 3), 3.4, [0, 2, 3.25, 3.5, 4]),
    ],
)
def test_the_largest_that_does_not_overshoot_goes_next_or_else_the_smallest(on, need, ladder):
    for count, capacity in enumerate(ladder):
        rack = Rack(SIZES)
        rack.prepare(0, need, flags(), flags(*on))
        assert rack.ladder.tolist() == ladder
        rack.switch_to(count, 0)
        assert rack.capacity == capacity


def test_a_capacity_between_two_rungs_is_a_fraction_of_a_count():
    rack = Rack(SIZES)
    assert rack.count_for(2.5) == 2.5
    rack.prepare(0, 2.6, flags(), flags())
    assert rack.count_for([1, 2.25, 9]).tolist() == [0.5, 1.5, 4]


def test_with_no_need_known_the_smallest_starts():
    assert running(Rack(SIZES), 1, 0) == [2]


@pytest.mark.parametrize(
    ("sizes", "ladder"), [(np.ones(4), [0, 1, 2, 3]), (SIZES, [0, 2, 3.25, 3.5])]
)
def test_a_failed_compressor_is_left_out_until_it_is_mended(sizes, ladder):
    rack = Rack(sizes)
    rack.prepare(0, 4, flags(0), flags())
    assert (rack.available, rack.ladder.tolist(), rack.count_for(9)) == (3, ladder, 3)
    assert running(rack, 4, 0) == running(rack, 4, 30) == [1, 2, 3]
    rack.prepare(60, 4, flags(), flags(1, 2, 3))
    assert (rack.available, running(rack, 4, 60)) == (4, [0, 1, 2, 3])


def test_hours_are_those_that_a_compressor_really_ran():
    rack = Rack(np.ones(4))
    assert running(rack, 1, 0) == [0]
    rack.prepare(10, 1, flags(), flags(1, 2, 3))
    rack.switch_to(0, 15)
    assert running(rack, 1, 15) == [1]


def test_without_minimum_times_none_waits():
    rack = Rack(SIZES)
    assert [running(rack, count, 0) for count in (1, 0, 1, 2, 1)] == [[2], [], [2], [0, 2], [2]]


@pytest.mark.parametrize(("time_s", "started"), [(129.5, [3]), (130, [1])])
def test_a_compressor_that_must_still_rest_starts_last(time_s, started):
    rack = Rack(SIZES, min_on_s=10, min_off_s=100)
    rack.prepare(0, 2, flags(), flags(1))
    rack.switch_to(0, 30)
    rack.prepare(time_s, 2, flags(), flags())
    assert (rack.available, rack.ladder[-1]) == (4, 4)
    assert running(rack, 1, time_s) == started


@pytest.mark.parametrize(("time_s", "left"), [(299, [0]), (300, [1])])
def test_a_compressor_that_must_still_run_stops_last(time_s, left):
    rack = Rack(np.ones(4), min_on_s=100)
    rack.prepare(0, 1, flags(), flags(0))
    rack.prepare(150, 1, flags(), flags(1))
    rack.prepare(200, 1, flags(), flags(0, 1))
    assert running(rack, 1, time_s) == left
