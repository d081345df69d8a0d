import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.loop.playback import read_actions


@pytest.mark.parametrize("plant", ["paper", "detailed"])
def test_replay_matches_the_independent_reference(cli, shared, plant):
    file = shared / "reference" / f"{plant}_open_loop.csv"
    assert cli("replay", plant, "--actions", file, "--out", "r")[0] == 0
    ours, theirs = cosim.load("r").trajectory, pd.read_csv(file)
    assert list(ours) == list(theirs)
    error = (ours - theirs).abs()
    assert error.iloc[:-1].max().max() < 1e-3
    assert error.filter(regex="degC|bar|kg|kWh").max().max() < 1e-3


def test_replaying_a_run_gives_that_run(tmp_path):
    overrides = {"duration_s": 300, "controller.sample_s": 12.5}
    first = cosim.run("detailed", overrides=overrides, out=tmp_path / "a")
    second = cosim.replay("detailed", first.folder / "trajectory.csv", out=tmp_path / "b")
    pd.testing.assert_frame_equal(first.trajectory, second.trajectory)
    with pytest.raises(cosim.InputError, match="ends at 300 s"):
        cosim.replay("detailed", first.folder / "trajectory.csv", overrides={"duration_s": 301})


@given(
    st.lists(st.tuples(st.integers(1, 9999), st.booleans(), st.booleans()), min_size=2, max_size=9),
    st.sampled_from([(",", "."), (";", ","), ("\t", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_a_resaved_actions_file_reads_the_same(tmp_path, rows, marks, encoding, line_end):
    table = pd.DataFrame(rows, columns=["time_s", "valve_1", "compressor_1"]).astype(int)
    table["time_s"] = (table["time_s"].cumsum() - table["time_s"][0]) / 4
    options = {"sep": marks[0], "decimal": marks[1], "lineterminator": line_end}
    table.to_csv(tmp_path / "a.csv", index=False, encoding=encoding, **options)
    recording = read_actions(tmp_path / "a.csv", 1, 1)
    read = np.column_stack([recording.times_s, recording.valves, recording.compressors])
    assert read.tolist() == table.to_numpy().tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,valve_1,compressor_1\n0,1,1\n60,1,1", "no time_s column"),
        ("time_s,valve_1,compressor_1\n5,1,1\n60,1,1", "a row at time_s 0"),
        ("time_s,valve_1,compressor_1\n0,1,1\n60,1,1\n30,1,1", "from 60 to 30"),
        ("time_s,valve_1,compressor_1\n0,1,1\n60,0.5,1", "valve_1 is 0.5 at 60 s"),
        ("time_s,valve_1,valve_2,compressor_1\n0,1,1,1\n60,1,1,1", "valve_2 is extra"),
        ("time_s,valve_1\n0,1\n60,1", "compressor_1 is missing"),
    ],
)
def test_a_faulty_actions_file_is_explained(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(cosim.InputError, match=re.escape(message)):
        read_actions(tmp_path / "a.csv", 1, 1)


def test_swapping_two_compressors_leaves_the_power_of_that_row(tmp_path):
    keys = {"store.cases": 1, "store.compressors": 2, "store.compressor_m3_s": 0.002}
    header = "time_s,valve_1,compressor_1,compressor_2\n0,1,1,0\n"
    power = []
    for name, later in (("kept", "1,1,0"), ("swapped", "1,0,1")):
        (file := tmp_path / f"{name}.csv").write_text(f"{header}60,{later}\n90,{later}\n")
        result = cosim.replay("paper", file, overrides=keys, out=tmp_path / name)
        power.append(result.trajectory["power_kW"].tolist())
    assert power[0] == power[1]
