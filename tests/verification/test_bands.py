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
    assert passes(reference, trace([1.999, -200, 0]), 0, Width(1, percent=True))
    assert not passes(reference, trace([2.001, -200, 0]), 0, Width(1, percent=True))


def test_the_envelope_of_a_zigzag():
    zigzag = trace([2, 6, -2, 10], [0, 2, 6, 8], valve=[0, 1, 1, 0])
    low, high = envelope(zigzag, "air", zigzag.time_s, 0.5)
    assert (low.ravel().tolist(), high.ravel().tolist()) == ([2, 5, -2, 7], [3, 6, 1, 10])
    # An action holds until its next row.
    low, high = envelope(zigzag, "valve", zigzag.time_s, 0.5)
    assert (low.ravel().tolist(), high.ravel().tolist()) == ([0, 0, 1, 0], [0, 1, 1, 1])


def test_the_envelope_has_every_row_of_an_event():
    spike = trace([0, 0, 7, 1, 1], [0, 1, 1, 1, 2])
    assert envelope(spike, "air", np.array([1.0]), 0)[1].tolist() == [[7]]


def two_cases(*rows):
    return Trace(np.arange(len(rows), dtype=float), {"air": np.array(rows, float)})


def test_the_gap_is_the_distance_from_the_range_and_the_worst_is_the_largest():
    reference, bands = two_cases([0, 0], [4, 0], [8, 0]), Bands(0.5, {"air": Width(0.5)})
    (match,) = compare(reference, two_cases([2.5, 0], [3, 0.25], [8, -1]), bands)
    assert (match.key, match.time_s.tolist()) == ("air", [0, 1, 2])
    assert match.gap.tolist() == [[0.5, 0], [0, 0.25], [0, 1]]
    assert np.argwhere(match.outside).tolist() == [[2, 1]]
    assert match.worst == (2, 1)
    # With every value in range, it is the largest difference.
    (match,) = compare(reference, two_cases([1, 0], [2.5, 0], [8, 0]), bands)
    assert (match.passed, match.worst) == (True, (1, 0))


def test_a_band_forgives_rounding_only():
    verdicts = [passes(trace([0, 0]), trace([0, by]), 0, Width(0)) for by in (1e-9, 2e-9)]
    assert verdicts == [True, False]


def test_only_signals_with_a_band_are_compared_and_actions_not_at_the_last_instant():
    signals = {key: [0, 0, 0] for key in ("food", "power", "valve", "compressor")}
    reference, actual = trace([0, 0, 0], wall=[0, 0, 0], **signals), trace([0, 0, 0], **signals)
    bands = Bands(0, dict.fromkeys(("air", "wall", "power"), Width(1))).with_actions()
    instants = {match.key: len(match.time_s) for match in compare(reference, actual, bands)}
    assert instants == {"air": 3, "power": 2, "valve": 2, "compressor": 2}


def test_a_change_keeps_the_other_bands():
    bands = Bands(3, {"air": Width(1), "food": Width(2)})
    assert bands.changed(None, {"air": Width(5)}) == Bands(3, {"air": Width(5), "food": Width(2)})
    assert bands.changed(0, {}) == Bands(0, bands.widths)


def test_one_instant_in_common_is_no_pass():
    with pytest.raises(RunError):
        passes(trace([0, 0], [1, 2]), trace([0, 0], [0, 2]), 0, Width(1))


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
    assert parse_widths(["air=0", "food=1e9"]) == {"air": Width(0), "food": Width(1e9)}


@pytest.mark.parametrize(
    "text",
    ["air", "air=", "air=nan", "air=inf", "air=-1", "air=1000000001", "aire=1", "1"],
)
def test_a_bad_width_is_refused(text):
    with pytest.raises(InputError, match="--band"):
        parse_widths([text])


def test_the_refusal_tells_a_bad_width_from_a_bad_signal():
    with pytest.raises(InputError, match="needs a width"):
        parse_widths(["air=1=2"])
