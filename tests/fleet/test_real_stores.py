"""Notice, the cut of rack power and the gentle return, on the shipped real store."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from cosim import load_scenario
from cosim.cli import main
from cosim.fleet.event import Event
from cosim.running.direct import score

# It is `conventional`, and writes down what it is told.
SPY = """
import json
from optimizers import make

class Spy:
    def __init__(self, setup):
        self.inner, self.group = make("conventional", setup), setup.group

    def step(self, seen):
        told = seen.cap_notice and [seen.cap_notice.at(t) for t in (599, 600, 1199, 1200)]
        with open({path!r}, "a") as file:
            print(json.dumps([seen.time_s, self.group, told]), file=file)
        return self.inner.step(seen)
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("real")
    (out / "spy.py").write_text(SPY.format(path=str(out / "told")))
    options = "--stores 3 --at 600 --for 600 --notice 120 --set duration_s=1800 --workers 1"
    given = ["--start", "2023-07-03T15:00", "--compiler", "builtin", "--out", str(out / "fleet")]
    spy = ["--controller", str(out / "spy.py")]
    assert main(["fleet", "supermarket", *options.split(), *given, *spy]) == 0
    return out / "fleet"


def test_the_racks_shed_their_share_and_come_back_under_the_ceiling(folder, rows):
    facts = json.loads((folder / "fleet.json").read_text())
    uncapped, capped = facts["runs"].values()
    assert facts["cap_kW"] == pytest.approx(0.8 * uncapped["event_rack_kW"])
    assert 0.19 < capped["rack_shed_fraction"] < 0.26
    assert 0.1 < capped["meter_shed_fraction"] < capped["rack_shed_fraction"]
    # Among three stores, one compressor is a tenth of the power.
    assert 1 < capped["rebound_peak_fraction"] < uncapped["rebound_peak_fraction"] + 0.1
    assert capped["suction_excess_fraction"] < 0.02
    assert 0 < capped["end_food_warmer_K"] <= capped["max_food_warmer_K"]
    assert abs(2 * capped["compressor_starts"] - capped["compressor_switches"]) <= 3 * 8

    own = [row for row in rows(folder / "fleet.csv") if row["sharing"] == "turns"]
    caps, racks = (
        np.array([float(r[k] or "inf") for r in own]) for k in ("cap_kW", "mean_rack_kW")
    )
    assert np.isinf(caps[:16]).all()
    assert caps[[16, 19, 40, 59]] == pytest.approx(1.1 * facts["usual_power_kW"], rel=0.05)
    highest_kW = racks[40:].reshape(-1, 2).mean(axis=1).max()
    assert capped["rebound_peak_fraction"] == pytest.approx(highest_kW / facts["usual_power_kW"])
    assert "on its racks" in (folder / "report.html").read_text()


def test_from_the_notice_on_each_rack_is_told_its_share(folder):
    told = [json.loads(line) for line in (folder.parent / "told").read_text().splitlines()]
    uncapped, capped = told[: len(told) // 2], told[len(told) // 2 :]
    assert not any(notice for _, _, notice in uncapped)
    assert all(bool(notice) == (time_s >= 480) for time_s, _, notice in capped)
    notices = np.array([notice for time_s, _, notice in capped if time_s == 480])
    cap_kW = json.loads((folder / "fleet.json").read_text())["cap_kW"]
    assert notices.sum(axis=0) == pytest.approx([math.inf, cap_kW, cap_kW, math.inf])


def test_a_cap_in_kW_is_on_the_whole_meter(cli, folder, no_report):
    usual_kW = json.loads((folder / "fleet.json").read_text())["runs"]["uncapped"]["event_power_kW"]
    options = "--stores 3 --at 300 --for 300 --set duration_s=600 --workers 1 --compiler builtin"
    given = ["--cap", 0.85 * usual_kW, "--start", "2023-07-03T15:00", "--out", "out"]
    status, out, _ = cli("fleet", "supermarket", *options.split(), *given)
    assert (status, "on its whole meter" in out) == (0, True)
    capped = json.loads(Path("out/fleet.json").read_text())["runs"]["turns"]
    assert capped["event_power_kW"] == pytest.approx(0.85 * usual_kW, rel=0.04)


def test_conventional_keeps_a_stores_own_cap_and_its_pressure_on_a_hot_afternoon():
    keys = {"duration_s": 1800, "fmu.compiler": "builtin", "calendar.start": "2023-07-03T15:00"}
    keys |= {"limits.power_cap_kW": [[0, math.inf], [600, 42]], "periods": {"cap": [630, 1800]}}
    kpis = score(load_scenario("supermarket", keys), "conventional")["periods"]["cap"]
    assert 37 < kpis["mean_power_kW"] < 42
    assert kpis["power_excess_fraction"] < 0.1
    assert kpis["suction_excess_fraction"] < 0.05


@pytest.mark.parametrize(
    ("at_s", "notice_s", "is_real", "duration_s", "expected"),
    [
        (None, None, False, math.inf, (900, 0, math.inf)),
        (None, 600, False, math.inf, (1800, 600, math.inf)),
        (None, None, True, math.inf, (7200, 3600, 110)),
        (None, 0, True, math.inf, (7200, 0, 110)),
        (None, 7200, True, math.inf, (10800, 7200, 110)),
        (None, None, True, 3600, (900, 900, 110)),
        (300, None, True, math.inf, (300, 300, 110)),
    ],
)
def test_the_defaults_leave_room_for_the_notice(at_s, notice_s, is_real, duration_s, expected):
    event = Event.of(at_s, 1800, None, None, notice_s).with_defaults(is_real, duration_s)
    assert (event.start_s, event.notice_s, event.ceiling_percent) == expected
    assert event.end_s == event.start_s + 1800
