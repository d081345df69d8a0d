import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.errors import InputError, RunError
from cosim.verification.judging.bands import Bands, Width, compare, envelope, parse_widths
from cosim.verification.traces.trace import Trace

VALUES = st.lists(st.floats(-100, 100), min_size=3, max_size=20)


def trace(values, time_s=None, **others):
    time_s = np.arange(len(values)) if time_s is None else time_s
    columns = {key: np.array(v, float)[:, None] for key, v in {"air": values, **others}.items()}
    return Trace(np.array(time_s, float), columns)


def passes(reference, actual, time_s, width):
    matches = compare(reference, actual, Bands(time_s, {"air": width}).with_actions())
    return all(match.passed for match in matches)


@given(values=VALUES, place=st.integers(0), sign=st.sampled_from([-1, 1]))
def test_one_value_past_the_band_fails(values, place, sign):
    def moved(by):
        return trace(np.array(values) + sign * by * (np.arange(len(values)) == place % len(values)))

    assert passes(trace(values), moved(0.099), 0, Width(0.1))
    assert not passes(trace(values), moved(0.101), 0, Width(0.1))


@given(values=VALUES, gaps=st.randoms(), reach_s=st.floats(0, 10))
def test_the_envelope_is_the_range_of_the_curve_within_reach(values, gaps, reach_s):
    time_s = np.cumsum([0, *(gaps.randint(1, 5) for _ in values[1:])])
    low, high = envelope(trace(values, time_s), "air", time_s.astype(float), reach_s)
    for row, time in enumerate(time_s):
        corners = np.clip([-1e9, *time_s, 1e9], time - reach_s, time + reach_s)
        curve = np.interp(corners, time_s, values)
        assert (low[row, 0], high[row, 0]) == pytest.approx((curve.min(), curve.max()), abs=1e-9)


@pytest.mark.parametrize(("time_band_s", "passed"), [(2, True), (0.9, False)])
def test_the_time_band_forgives_a_late_switch(time_band_s, passed):
    def switching_at(time_s):
        return trace(np.zeros(10), valve=np.arange(10) >= time_s)

    assert passes(switching_at(4), switching_at(6), time_band_s, Width(0)) == passed


def test_both_sides_of_an_event_are_inside():
    reference = trace([0, 0, 5, 5], [0, 1, 1, 2])
    verdicts = [passes(reference, trace([0, at, 5]), 0, Width(0.1)) for at in (0, 5, 5.2)]
    assert verdicts == [True, True, False]


def test_a_percentage_is_of_the_largest_reference_value():
    reference = trace([0, -200, 0])
    assert passes(reference, trace([1.9, -200, 0]), 0, Width(1, percent=True))
    assert not passes(reference, trace([2.1, -200, 0]), 0, Width(1, percent=True))


def test_nan_is_never_inside():
    assert not passes(trace([0, 0, 0]), trace([0, np.nan, 0]), 1, Width(1e9))


def test_a_reference_that_ends_early_is_no_pass():
    with pytest.raises(RunError, match="no row at 3 s"):
        passes(trace([0, 0, 0]), trace([0, 0, 0, 0]), 0, Width(1))


def test_traces_with_no_output_in_common_are_refused():
    food = Trace(np.arange(3.0), {"food": np.zeros((3, 1)), "valve": np.zeros((3, 1))})
    with pytest.raises(InputError, match="only food"):
        passes(food, trace([0, 0, 0], valve=[0, 0, 0]), 0, Width(1))


def test_widths_are_read_from_text():
    assert parse_widths(["air=0.5", "power = 2%"]) == {"air": Width(0.5), "power": Width(2, True)}


@pytest.mark.parametrize("text", ["air", "air=", "air=nan", "air=inf", "air=-1", "aire=1", "1"])
def test_a_bad_width_is_refused(text):
    with pytest.raises(InputError, match="--band"):
        parse_widths([text])
