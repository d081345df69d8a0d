import json
import os
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim import load_scenario
from cosim.files.safe_csv import csv_text
from cosim.running.direct import score
from cosim.sweep.grid import read_axes

SHORT = ("sweep", "detailed", "--set", "duration_s=200", "--out", "out")
NAME = "=1+1<b>$\\x$"


def test_a_failing_run_is_a_row_and_the_others_equal_the_serial_ones(cli, board, rows):
    board.trap("crash", at_s=40)
    status, out, err = cli(
        *SHORT,
        *("--set", "sensors.noise_K=0.2", "--vary", f"name={NAME}", "--workers", 2),
        *("--controller", board.file, "--seeds", 3),
    )
    assert status == 1
    assert "1 of 3 runs failed" in err
    table = rows("out/sweep.csv")
    (failed,) = [row for row in table if row["complete"] == "false"]
    assert "controller crashed at 40 s" in failed["error"]
    assert failed["mean_power_kW"] == ""
    assert "failed!" in out

    assert [row["seed"] for row in table] == ["0", "1", "2"]
    assert len({row["mean_air_degC"] for row in table}) == 3
    journal = map(json.loads, Path("out/runs.jsonl").read_text().splitlines())
    finished = {entry["run"]: entry["kpis"] for entry in journal if entry["kpis"]["complete"]}
    assert len(finished) == 2
    for run, kpis in finished.items():
        keys = {"duration_s": 200, "sensors.noise_K": 0.2, "seed": run - 1}
        serial = score(load_scenario("detailed", keys), "greedy")
        assert all(kpis[key] == value for key, value in serial.items() if not key.endswith("_ms"))

    assert {row["name"] for row in table} == {f"'{NAME}"}
    report = Path("out/report.html").read_text()
    assert "=1+1&lt;b&gt;" in report
    assert "<b>" not in report
    assert "data:image/png" in report
    manifest = json.loads(Path("out/sweep.json").read_text())
    assert (manifest["format_version"], manifest["complete"]) == (1, False)


def test_an_interrupted_sweep_leaves_nothing_behind_and_resumes(
    cli, board, rows, scratch, listening
):
    command = (*SHORT, "--controller", board.file, "--workers", 1)
    grid = ("--vary", "limits.air_max_degC=-0.5,6", "--set", "limits.air_min_degC=-5")
    board.trap("hang", at_s=40, air_max_degC=6)
    before, during = listening(os.getpid()), []

    def look():
        during.append(listening(os.getpid()))
        board.wait(Path("out/runs.jsonl").exists)

    with board.ctrl_c_once_sprung(look):
        status, _, err = cli(*command, *grid)
    assert status == 1
    assert "1 of 2 runs are kept" in err
    assert during == [before], "local workers must open no port"
    board.wait_for_processes_to_end()
    assert list(scratch.iterdir()) == []
    assert [row["complete"] for row in rows("out/sweep.csv")] == ["true", "false"]

    with Path("out/runs.jsonl").open("a") as journal:
        journal.write('{"grid": "cut short by a power fail')
    assert cli(*command, *grid)[0] == 0
    assert [limit for limit, _, _ in board.starts] == [-0.5, 6, 6]
    cold, warm = rows("out/sweep.csv")
    assert cold["limits.air_max_degC"] == "-0.5"
    assert "Mean air above -0.5 °C" in cold["outside_limits"]
    assert warm["outside_limits"] == ""
    assert json.loads(Path("out/runs.jsonl").read_text().splitlines()[-1])["run"] == 2

    def refusal(*more):
        status, _, err = cli(*command, *more)
        assert status == 2
        assert {path: path.read_bytes() for path in Path("out").iterdir()} == kept
        return err

    kept = {path: path.read_bytes() for path in Path("out").iterdir()}
    assert "another grid" in refusal("--vary", "limits.air_max_degC=4,6")
    assert "another scenario" in refusal(*grid, "--set", "store.food_kg=100")
    board.file.write_text(board.file.read_text() + "# edited")
    assert "controller file" in refusal(*grid)


def test_a_sweep_knows_its_fmu_by_content_and_not_by_path(tmp_path):
    from cosim.plant.building import build_fmu
    from cosim.running.progress import Progress
    from cosim.workers.parcel import Packer

    def identity(name, content):
        (tmp_path / name).write_bytes(content)
        scenario = load_scenario("detailed", {"fmu.file": str(tmp_path / name)})
        return Packer(Progress(), remote=False).pack(scenario).identity

    content = build_fmu(load_scenario("detailed")).path.read_bytes()
    assert identity("a.fmu", content) == identity("b.fmu", content)
    assert identity("a.fmu", content) != identity("a.fmu", content + b"\0")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "nothing to sweep"),
        ("--vary seed", "KEY=A,B,C"),
        ("--vary seed=1,,2", "KEY=A,B,C"),
        ("--vary store.neighbours=[[1,2]", "KEY=A,B,C"),
        ("--vary seed=1,1", "twice"),
        ("--vary seed=1,2 --seeds 2", "varied twice"),
        ("--vary duration_s=1,2", "both varied and set"),
        ("--vary store.food_kg=100,-1", "With store.food_kg=-1"),
        ("--vary store.fod_kg=1,2", "Did you mean food_kg"),
        ("--vary fmu.parameters.nothing=1,2", "no such parameter"),
        ("--controller pi --controller gredy", "Did you mean greedy"),
        ("--controller pi --controller greedy --seeds 5001", "limit is 10,000"),
        ("--seeds 2 --workers 0", "--workers"),
        ("--seeds 2 --workers 2 --scheduler tcp://127.0.0.1:0", "Leave it out"),
    ],
)
def test_a_bad_grid_is_refused_before_anything_runs(cli, options, words):
    status, _, err = cli(*SHORT, *options.split())
    assert status == 2
    assert words in err
    assert not Path("out").exists()


def test_without_dask_a_scheduler_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "cosim.workers.cluster", raising=False)
    status, _, err = cli(*SHORT, "--seeds", 2, "--scheduler", "tcp://127.0.0.1:0")
    assert status == 2
    assert "pip install distributed" in err


_VALUES = st.recursive(
    st.integers(-9, 9) | st.text('a,[]{}"\\ ', max_size=5),
    lambda inner: st.lists(inner),
    max_leaves=4,
)


@given(st.lists(_VALUES, min_size=1, max_size=4, unique_by=repr))
def test_commas_within_a_value_do_not_part_it(values):
    (axis,) = read_axes([f"key={','.join(map(json.dumps, values))}"], [], None)
    assert list(axis.values.values()) == values


def test_only_text_that_a_spreadsheet_would_run_is_marked():
    cells = ["-1.5", "-1+A1", " @x", "a=b", -2.0, None, float("nan")]
    assert csv_text([cells]) == "-1.5,'-1+A1,' @x,a=b,-2,,\r\n"
