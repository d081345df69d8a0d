from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from cosim.errors import InputError
from cosim.verification.traces import resultfile
from cosim.verification.traces.resultfile import read_result

TIME = [0, 60, 60, 120]
VARIABLES = {"a": [1, 2, 3, 4], "alias": [1, 2, 3, 4], "minus": [-1, -2, -3, -4], "k": [7] * 4}


def everything(_):
    return True


@given(
    rows=st.lists(st.lists(st.floats(-1e6, 1e6, width=32), min_size=4, max_size=4), min_size=1),
    transposed=st.booleans(),
    precision=st.sampled_from(["f4", "f8"]),
)
def test_every_layout_gives_the_values_back(write_mat, rows, transposed, precision):
    variables = {f"x[{i}]": row for i, row in enumerate(rows)}
    variables |= {"same": rows[0], "negated": [-v for v in rows[0]], "k": [3] * 4, "-k": [-3] * 4}
    file = write_mat(TIME, variables, transposed=transposed, precision=precision)
    result = read_result(file, variables.__contains__)
    assert result.time_s.tolist() == TIME
    assert {name: c.values.tolist() for name, c in result.columns.items()} == variables


@pytest.mark.parametrize("transposed", [True, False])
def test_units_come_from_the_descriptions(write_mat, transposed):
    units = {"a": "K|degC", "alias": "W/(m2.K)", "minus": ":#(type=Boolean)"}
    result = read_result(write_mat(TIME, VARIABLES, units=units, transposed=transposed), everything)
    assert [result.columns[name].unit for name in VARIABLES] == ["K", "W/(m2.K)", None, None]


def test_dymolas_export_of_plotted_curves(tmp_path):
    matrices = {
        "Aclass": ["Atrajectory", "1.0        "],
        "names": ["Time", "a   "],
        "data": np.column_stack([TIME, VARIABLES["a"]]).astype(float),
    }
    savemat(tmp_path / "plot.mat", matrices, format="4")
    result = read_result(tmp_path / "plot.mat", everything)
    assert result.columns["a"].values.tolist() == VARIABLES["a"]


def test_a_result_saved_with_no_constants_claims_no_stop_time(write_mat):
    file = write_mat(TIME, {"a": VARIABLES["a"]})
    assert read_result(file, everything).stop_s == 120
    result = read_result(write_mat(TIME, {"a": VARIABLES["a"]}, stop_s=False), "a".__eq__)
    assert (result.stop_s, result.columns["a"].values.tolist()) == (None, VARIABLES["a"])


def test_a_file_cut_anywhere_is_refused(write_mat):
    file = write_mat(TIME, VARIABLES)
    whole = file.read_bytes()
    for length in range(len(whole)):
        file.write_bytes(whole[:length])
        with pytest.raises(InputError, match=r"cut short|does not begin"):
            read_result(file, everything)


@given(damage=st.lists(st.tuples(st.integers(0, 500), st.integers(0, 255)), min_size=1))
def test_a_damaged_file_never_crashes_the_reader(write_mat, damage):
    file = write_mat(TIME, VARIABLES)
    content = bytearray(file.read_bytes())
    for place, byte in damage:
        content[place % len(content)] = byte
    file.write_bytes(content)
    with suppress(InputError):
        result = read_result(file, everything)
        assert all(len(column.values) == len(result.time_s) for column in result.columns.values())


def test_other_matlab_files_are_named_as_such(tmp_path):
    savemat(tmp_path / "new.mat", {"a": [1.0]})
    with pytest.raises(InputError, match="MATLAB 5"):
        read_result(tmp_path / "new.mat", everything)
    savemat(tmp_path / "dslin.mat", {"Aclass": ["AlinearSystem"], "nx": [1.0]}, format="4")
    with pytest.raises(InputError, match="not a trajectory"):
        read_result(tmp_path / "dslin.mat", everything)


def test_a_file_over_the_limit_is_not_read(write_mat, monkeypatch):
    monkeypatch.setattr(resultfile, "LIMIT_BYTES", 100)
    with pytest.raises(InputError, match="over the limit"):
        read_result(write_mat(TIME, VARIABLES), everything)


def test_headings_may_carry_units(write_csv):
    file = write_csv({"Time [min]": [0, 1], "T[1] (degC)": [3, 4], "G[2] [W/(m2.K)]": [5, 6]})
    result = read_result(file, everything)
    assert result.time_s.tolist() == [0, 60]
    assert (result.columns["T[1]"].unit, result.columns["G[2]"].unit) == ("degC", "W/(m2.K)")


def test_a_column_that_is_not_asked_for_may_hold_anything(write_csv):
    file = write_csv({"time": [0, 1], "a": [1, 2], "b": [1, np.nan]})
    assert read_result(file, "a".__eq__).names == ["a", "b", "time"]
    with pytest.raises(InputError, match="line 3, column 'b'"):
        read_result(file, everything)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,a\n0,1\n1,2\n", "no column called time"),
        ("time (weeks),a\n0,1\n1,2\n", "in 'weeks'"),
        ("time,a (K),a (degC)\n0,1,1\n1,2,2\n", "two columns for a"),
        ("time,a,b\n0,1,1\n1,2", "line 3"),
        ("", "no table"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    (tmp_path / "bad.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_result(tmp_path / "bad.csv", everything)
