"""`run` and `compare` from the outside: the folder, its files, and bad input."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cosim

SHORT = ("--set", "duration_s=600")
REQUIRED = """format_version mean_power_kW energy_kWh cost compressor_switches valve_switches
max_compressors_on max_air_degC mean_air_excess_K min_food_degC mean_food_degC max_food_degC
max_suction_bar suction_excess_fraction infeasible_steps median_decision_ms max_decision_ms"""


def test_a_run_writes_its_folder_and_repeats_from_it(cli):
    noisy = ("--set", "sensors.noise_K=0.1", "--set", "duration_s=610", "--set", "store.air_kg=60")
    status, out, err = cli("run", "detailed", *noisy, "--out", "a")
    assert status == 0, err
    assert "Mean power" in out
    assert "exported by" in err
    kpis = json.loads(Path("a/kpis.json").read_text())
    assert kpis.keys() >= set(REQUIRED.split())
    assert (kpis["complete"], kpis["cost"]) == (True, None)

    result = cosim.load("a")
    rows = result.trajectory
    assert rows["time_s"].tolist() == [*range(0, 610, 20), 610]
    assert rows["energy_kWh"].iloc[-1] == pytest.approx(kpis["energy_kWh"])
    assert np.abs(np.diff(rows.filter(like="valve_"), axis=0)).sum() == kpis["valve_switches"]
    assert result.scenario.store.food_kg[:2] == [211, 182]
    assert "<img" in result._repr_html_()
    assert len(result.plot().axes) == 6

    assert cli("run", "a/scenario.toml")[0] == 0
    again = Path("runs/detailed-greedy/trajectory.csv")
    assert again.read_bytes() == Path("a/trajectory.csv").read_bytes()


def test_results_are_replaced_only_when_asked(cli):
    both = ("--controller", "pi", "--controller", "exact", *SHORT, "--out", "c")
    status, out, _ = cli("compare", *both)
    assert status == 0
    assert re.search(r"saved against pi +-?\d+\.\d%", out)
    assert cosim.load("c").table["controller"].tolist() == ["pi", "exact"]
    Path("c/pi/notes.txt").write_text("mine")
    before = Path("c/pi/kpis.json").read_bytes()

    for arguments in (("compare", *both), ("run", "--out", "c/pi")):
        status, _, err = cli(*arguments)
        assert (status, "--force" in err) == (2, True)
    assert cli("run", "--controller", "no.such:Class", "--out", "c/pi", "--force")[0] == 2
    assert Path("c/pi/kpis.json").read_bytes() == before

    assert cli("run", *SHORT, "--out", "c/pi", "--force")[0] == 0
    assert cosim.load("c/pi").kpis["controller"] == "greedy"
    assert Path("c/pi/notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run papper", "Did you mean paper?"),
        ("run missing.toml", "missing.toml"),
        ("run --controller gredy", "Did you mean greedy?"),
        ("compare --controller pi --controller nothing.py:A", "no controller file"),
        ("run --set store.cases=many", "store.cases"),
        ("run --fmu missing.fmu", "missing.fmu"),
        ("run --backend other", "'fmpy' or 'pyfmi'"),
        ("run --start 2023-07-03", "--prices"),
        ("run --prices missing.csv", "missing.csv"),
        ("run demand-response --set duration_s=90000", "2001-07-04"),
        ("run --out taken/below", "is a file"),
        ("replay --actions missing.csv", "missing.csv"),
        ("fmu --out taken", "not an FMU from coldloop"),
        ("init taken", "exists already"),
        ("init --base detaild", "Did you mean detailed?"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_writes_nothing(cli, arguments, message):
    Path("taken").write_text("mine")
    status, out, err = cli(*arguments.split())
    assert (status, out, err.count("coldloop: ")) == (2, "", 1)
    assert message in err
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("taken", "mine")]


def test_an_exported_fmu_carries_the_scenario_and_the_controller_is_told(cli):
    small = ("--set", "store.cases=2", "--set", "store.compressor_m3_s=0.005")
    status, out, err = cli("fmu", *small, "--compiler", "builtin", "--out", "x/two.fmu")
    assert (status, out.strip()) == (0, str(Path("x/two.fmu")))
    assert "built-in" in err
    result = cosim.run(overrides={"fmu.file": "x/two.fmu", "store.cases": 2, "duration_s": 120})
    assert result.scenario.store.compressor_m3_s == 0.005


def test_a_failed_assertion_exits_1_and_keeps_the_rows(cli):
    status, _, err = cli("run", "--controller", "pi", "--set", "loads.extra_flow_kg_s=2.5")
    assert status == 1
    assert re.search(r"failed at \d+ s", err)
    assert "the suction pressure rose above" in err
    result = cosim.load("runs/paper-pi")
    assert not result.kpis["complete"]
    assert result.trajectory["suction_bar"].iloc[-1] > 3.2
    assert "is incomplete" in (result.folder / "report.html").read_text()


def test_a_walled_fmu_under_the_paper_scenario_gets_a_warning(cli):
    cli("fmu", "detailed", "--out", "d.fmu")
    for scenario, warned in (("paper", True), ("detailed", False)):
        status, _, err = cli("run", scenario, "--fmu", "d.fmu", "--set", "duration_s=60")
        assert (status, "will misjudge it" in err) == (0, warned)


def test_help_and_version_load_nothing_heavy(cli):
    assert re.fullmatch(r"coldloop \d\S+\n", cli("--version")[1])
    script = "import sys, cosim.cli; cosim.cli.main(['run', '--help']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "--controller" in loaded
    assert not {"numpy", "casadi", "fmpy", "matplotlib"} & set(loaded)


def test_a_comparison_side_by_side_gives_the_rows_of_one_in_turn(cli, tmp_path):
    both = ["compare", "--controller=pi", "--controller=conventional", "--set=duration_s=600"]
    for workers in (1, 2):
        assert (
            cli(*both, "--set=sensors.noise_K=0.1", "--workers", workers, "--out", workers)[0] == 0
        )
    for name in ("pi", "conventional"):
        in_turn, together = ((tmp_path / n / name / "trajectory.csv").read_text() for n in "12")
        assert in_turn == together
