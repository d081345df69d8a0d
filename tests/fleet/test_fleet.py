import json
from pathlib import Path

import numpy as np
import pytest

from cosim import load_scenario
from cosim.cli import main
from cosim.fleet.variations import make_stores
from cosim.running.direct import score
from cosim.running.progress import Progress
from cosim.workers.parcel import Packer
from tests.plant.specimen import CASES, COMPRESSORS, Specimens

SHORT = ("--at", 40, "--for", 80, "--set", "duration_s=400", "--workers", 1, "--out", "out")
RULES = ("benefit", "turns", "equal")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("fleet")
    options = "--stores 6 --cut 25 --at 240 --for 480 --set duration_s=840 --workers 1"
    sharing = [f"--sharing={rule}" for rule in RULES]
    assert main(["fleet", *options.split(), *sharing, "--out", str(out)]) == 0
    return out


def test_a_fleet_follows_its_cap_and_rebounds(folder, rows):
    facts = json.loads((folder / "fleet.json").read_text())
    assert (facts["format_version"], facts["complete"]) == (1, True)
    assert facts["cap_kW"] == pytest.approx(0.75 * facts["usual_power_kW"])
    uncapped, benefit, turns, equal = facts["runs"].values()
    for run in (benefit, turns):
        assert -7 < run["event_power_kW"] - facts["cap_kW"] < 1, "within one compressor"
        assert run["rebound_kWh"] > 0
        assert run["rebound_peak_kW"] > uncapped["rebound_peak_kW"]
        assert run["suction_excess_fraction"] == 0
    assert equal["max_tracking_error"] <= 0
    for other in (turns, equal):
        assert benefit["mean_air_excess_K"] < other["mean_air_excess_K"]
    assert uncapped["mean_air_excess_K"] < benefit["mean_air_excess_K"]

    # The scores again, from the stores' own rows.
    own = [row for row in rows(folder / "store-rows.csv") if row["sharing"] == "benefit"]
    power, excess = (
        np.array([float(row[key]) for row in own]).reshape(-1, 6)
        for key in ("mean_power_kW", "mean_air_excess_K")
    )
    minutes = power[12:36].sum(axis=1).reshape(-1, 3).mean(axis=1) / facts["cap_kW"] - 1
    assert benefit["max_tracking_error"] == pytest.approx(minutes.max())
    assert benefit["min_tracking_error"] == pytest.approx(minutes.min())
    assert benefit["mean_air_excess_K"] == pytest.approx(excess[12:].mean())
    assert benefit["worst_store"]["number"] == excess[12:].mean(axis=0).argmax() + 1

    # Every rule gets the same stores, in the same state.
    by_rule = {}
    for row in rows(folder / "store-rows.csv"):
        if float(row["end_s"]) <= 240:
            by_rule.setdefault(row.pop("sharing"), []).append(row)
    assert all(by_rule[rule] == by_rule["uncapped"] for rule in RULES)

    # With no cap, a store in a fleet is that store on its own.
    worst = benefit["worst_store"]["number"]
    scenario = load_scenario(folder / "worst-store.toml", {"periods": {"scored": [240, 840]}})
    alone = score(scenario, "greedy")["periods"]["scored"]
    within = rows(folder / "stores.csv")[worst - 1]
    for key in ("mean_power_kW", "max_air_degC", "max_suction_bar", "compressor_switches"):
        assert float(within[key]) == pytest.approx(alone[key], rel=1e-9)

    report = (folder / "report.html").read_text()
    assert f"The worst store under benefit: {worst} " in report
    assert report.count("data:image/png") == 2


@pytest.mark.parametrize(("fault", "verb"), [("crash", "crashed"), ("hang", "hung")])
def test_an_fmu_that_fails_stops_the_fleet_and_the_rows_are_kept(
    cli, rows, scratch, tmp_path_factory, fault, verb
):
    fmu = Specimens(tmp_path_factory.getbasetemp(), Path.cwd())(fault=fault, at_s=70)
    Path("theirs.toml").write_text(
        f'name = "<i>"\nfmu = {{ file = "{fmu.name}", timeout_s = 1.5 }}\n'
        f"store = {{ cases = {CASES}, compressors = {COMPRESSORS} }}\ncontroller.sample_s = 20"
    )
    status, _, err = cli("fleet", "detailed", "theirs.toml", *SHORT)
    assert status == 1
    assert f"Store 2 (<i>): its FMU {verb} at 70 s" in err
    assert "marked incomplete" in err
    facts = json.loads(Path("out/fleet.json").read_text())
    assert not facts["complete"]
    assert "stopped at 60 s" in facts["error"]
    assert [row["end_s"] for row in rows("out/fleet.csv")] == ["20", "40", "60"]
    report = Path("out/report.html").read_text()
    assert "incomplete" in report
    assert "<i>" not in report
    assert list(scratch.iterdir()) == []


def test_ctrl_c_keeps_the_rows_and_leaves_no_process(cli, board, rows, scratch):
    board.trap("hang", at_s=60)
    with board.ctrl_c_once_sprung():
        status, _, err = cli("fleet", "--stores", 1, "--controller", board.file, *SHORT)
    assert status == 1
    assert "stopped at 60 s. Interrupted." in err
    assert len(rows("out/fleet.csv")) == 3
    board.wait_for_processes_to_end()
    assert list(scratch.iterdir()) == []
    assert "earlier results" in cli("fleet", *SHORT)[2]

    # Even with --force, input that proves bad only in a store's process costs no result.
    status, _, err = cli("fleet", "--stores", 1, "--period", 10, "--force", *SHORT)
    assert status == 2
    assert "decides every 20 s" in err
    assert len(rows("out/fleet.csv")) == 3


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--cap 10 --cut 10", "Give one of them"),
        ("--cap nan", "--cap is nan"),
        ("--cut 100", "--cut is 100"),
        ("--at -1", "--at is -1"),
        ("--for 0", "--for is 0"),
        ("--notice -1", "--notice is -1"),
        ("--notice 1000 --at 900", "before the run starts"),
        ("--ceiling 10", "--ceiling is 10"),
        ("--ceiling nan", "--ceiling is nan"),
        ("--at 30", "Make --at a multiple"),
        ("--period 0", "--period is 0"),
        ("--period inf", "--period is inf"),
        ("--set duration_s=600", "after the run's 600 s"),
        ("--sharing equl", "Did you mean equal"),
        ("--stores 0", "--stores"),
        ("--set fmu.parameters.TAmbient=290", "cannot be varied"),
        ("detailed absent.toml", "absent.toml"),
    ],
)
def test_bad_options_are_refused(cli, options, words):
    status, _, err = cli("fleet", *options.split(), "--out", "out")
    assert status == 2
    assert words in err
    assert not Path("out").exists()


def test_stores_differ_and_depend_on_the_seed_and_their_number_only():
    packer = Packer(Progress(), remote=False)

    def stores(count, seed):
        made = make_stores([load_scenario("detailed")], count, seed, packer)
        return [parcel.scenario for parcel in made]

    assert stores(2, 0) == stores(4, 0)[:2]
    assert len({store.store.ambient_W_K for store in stores(4, 0) + stores(4, 1)}) == 8
    assert len(packer.contents) == 1, "one FMU serves them all"


def test_the_ceiling_trims_the_rebound_and_is_lifted_once_nobody_presses_on_it(
    cli, rows, no_report
):
    options = "--stores 3 --cut 30 --at 600 --for 240 --set duration_s=2700 --workers 1 --out out"
    assert cli("fleet", *options.split(), "--ceiling", 160)[0] == 0
    capped = json.loads(Path("out/fleet.json").read_text())["runs"]["benefit"]
    assert capped["rebound_peak_fraction"] < 1.7
    assert 1200 < capped["ceiling_held_s"] < 1860
    held = [row for row in rows("out/fleet.csv") if row["cap_kW"]]
    assert float(held[-1]["end_s"]) == 840 + capped["ceiling_held_s"]
