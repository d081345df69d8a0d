import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimizers import Schedule


@given(st.sets(st.integers(1, 99), max_size=6), st.sampled_from([None, 100.0]))
def test_a_schedule_changes_only_where_it_says(times, repeat):
    times = (0.0, *sorted(times))
    schedule = Schedule(times, tuple(range(len(times))), repeat)
    values = schedule.over(np.arange(350.0))
    assert values.tolist() == [schedule.at(t) for t in range(350)]
    assert set(np.flatnonzero(np.diff(values)) + 1) <= set(schedule.changes(350))
    assert values[100 + int(times[-1])] == values[int(times[-1])]


@pytest.mark.parametrize(
    "written",
    ["1", True, [], [1, 2], [[5, 1]], [[0, 1], [0, 2]], {"repeat_s": 5, "steps": [[0, 1], [9, 2]]}],
)
def test_a_malformed_schedule_is_refused(written):
    with pytest.raises(ValueError, match=r"give a number|step"):
        Schedule.of(written)
