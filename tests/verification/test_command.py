"""`coldloop verify` as users meet it."""

import json
import re
from pathlib import Path

import pytest

from cosim.verification.references import bundled

pytestmark = pytest.mark.usefixtures("no_omc")

PAPER = bundled.FOLDER / "paper-open-loop.csv"


@pytest.fixture
def finished(cli, monkeypatch):
    """The folder of a run whose actions are those of the stored reference."""
    monkeypatch.setattr("cosim.api.write_report", lambda *_: None)
    assert cli("replay", "--actions", PAPER, "--set", "duration_s=600", "--out", "run")[0] == 0
    return Path("run")


def test_a_failure_is_told_in_the_status_the_table_the_json_and_the_report(cli):
    name = "<b>$x^$</b>"
    status, out, _ = cli(
        "verify", "--set", "store.ambient_W_K=280.5", "--set", f"name={name}", "--out", "v"
    )
    assert status == 1
    assert "Reference: stored for paper, made by OpenModelica" in out
    assert "Differs from the reference: store.ambient_W_K is 280.5, not 275." in out
    assert re.search(r"air, °C +air_\d+_degC .* FAIL \(10 of 10\)", out)

    result = json.loads(Path("v/verification.json").read_text())
    signals = result["checks"][0]["signals"]
    assert (result["format_version"], result["passed"]) == (1, False)
    assert (signals["air_1_degC"]["passed"], signals["suction_bar"]["passed"]) == (False, True)
    page = Path("v/report.html").read_text()
    assert page.count('src="data:image/png') == 2
    assert name not in page
    assert "&lt;b&gt;" in page
    assert not re.search("https?:|<script", page)

    assert cli("verify", "--out", "v")[0] == 2
    status, _, err = cli(
        "verify", "--out", "v", "--force", "--reference", "v/open-loop-reference.csv"
    )
    assert (status, "would replace" in err) == (2, True)
    assert json.loads(Path("v/verification.json").read_text()) == result


def test_a_run_that_breaks_down_fails_and_says_what_differs(cli):
    status, out, _ = cli("verify", "--set", "store.compressor_m3_s=1e-6", "--out", "v")
    assert status == 1
    assert "store.compressor_m3_s is 1e-06, not 0.02" in out
    assert "The FMU failed at" in Path("v/report.html").read_text()


def test_the_bands_can_be_changed(cli, in_process, monkeypatch):
    monkeypatch.setattr("cosim.verification.judging.verify_page.write_report", lambda *_: None)
    changed = [
        "verify",
        "--reference",
        PAPER,
        "--set",
        "start.air_degC=3.1",
        "--set",
        "duration_s=100",
    ]
    wide = ["--band", "air=0.11", "--band", "food=2%"]
    assert [cli(*changed, *more)[0] for more in ([], wide[:2], wide)] == [1, 1, 0]
    assert "time band of 2.5 s" in cli(*changed, "--time-band", 2.5)[1]


def test_a_finished_run_is_compared_as_it_stands(cli, verify, finished):
    assert verify(finished, reference=PAPER, halve_step=True).passed
    for arguments, message in [([], "No stored reference has"), (["--fmu", "a.fmu"], "no effect")]:
        status, _, err = cli("verify", finished, *arguments)
        assert (status, message in err) == (2, True)

    file = finished / "trajectory.csv"
    rows = file.read_text().splitlines(keepends=True)
    cells = rows[9].split(",")
    cells[1], cells[21] = str(1 - int(cells[1])), "9"
    file.write_text("".join([*rows[:9], ",".join(cells), *rows[10:]]))
    signals = verify(finished, reference=PAPER).content()["checks"][0]["signals"]
    assert {name for name, s in signals.items() if not s["passed"]} == {"valve_1", "air_1_degC"}

    file.write_text("".join(rows[:-1]))
    status, _, err = cli("verify", finished, "--reference", PAPER)
    assert (status, "short of duration_s" in err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--reference", "gone.mat"], "does not exist"),
        (["--reference", ""], "is a folder"),
        (["--reference", "none"], "Add --halve-step"),
        (["--reference-ports", "ports.toml"], "Add --reference"),
        (["--reference", PAPER, "--set", "store.cases=12"], "set store.cases"),
        (["--time-band", "nan"], "--time-band must lie"),
        (["--time-band", "-1"], "--time-band must lie"),
        (["--band", "aire=1"], "Did you mean air?"),
        (["."], "not a run's folder"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, arguments, message):
    status, out, err = cli("verify", *arguments)
    assert (status, out) == (2, "")
    assert message in err
    assert not list(Path().iterdir())
