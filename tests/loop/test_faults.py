"""Faults and alarms, seen from a controller and from the run's folder."""

import numpy as np
import pytest

import cosim
from cosim.gym import StoreEnv
from cosim.loop.actions import ControllerError, check
from cosim.loop.alarm_log import MOST_ALARMS
from cosim.running.direct import score
from optimizers import Action, Alarm

EVENTS = [
    {"kind": "valve-stuck", "at_s": 25, "duration_s": 50, "cases": [1], "state": "closed"},
    {"kind": "valve-stuck", "at_s": 0, "cases": [2], "state": "open"},
    {"kind": "compressor-failed", "at_s": 45, "compressors": [2]},
    {"kind": "sensor-lost", "at_s": 60, "duration_s": 20, "cases": [2]},
]
KEYS = {"duration_s": 100, "controller.sample_s": 20, "events": EVENTS}


class Witness:
    """Asks for the same all along, and reports what it finds."""

    def step(self, measured):
        on = "".join(f"{flag:d}" for flag in (*measured.valves_open, *measured.compressors_on))
        lost = [
            Alarm("lost", "<b>\x1b", i + 1) for i in np.flatnonzero(np.isnan(measured.air_degC))
        ]
        return Action([1, 0], [1, 1], alarms=[Alarm("on", on), *lost])


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return cosim.run("larsen-2", Witness, overrides=KEYS, out=tmp_path_factory.mktemp("faults"))


def test_the_rows_hold_what_was_really_on_from_the_instant_of_each_fault(run):
    rows = run.trajectory.set_index("time_s")
    assert rows.index.tolist() == [0, 20, 25, 40, 45, 60, 75, 80, 100]
    assert rows["valve_1"].tolist() == [1, 1, 0, 0, 0, 0, 1, 1, 1]
    assert rows["valve_2"].all()
    assert rows["compressor_2"].tolist() == [1, 1, 1, 1, 0, 0, 0, 0, 0]
    assert rows["power_kW"][45] == pytest.approx(rows["power_kW"][40] / 2, rel=0.05)
    assert rows["refrigerant_1_kg"][75] < rows["refrigerant_1_kg"][25]
    assert np.isfinite(rows.to_numpy()).all()
    assert (run.kpis["valve_switches"], run.kpis["compressor_switches"]) == (2, 1)
    assert run.scenario.events == cosim.load_scenario("larsen-2", KEYS).events


def test_the_controller_sees_it_and_its_alarms_are_kept(run):
    alarms = run.kpis["alarms"]
    seen = [alarm["text"] for alarm in alarms if alarm["kind"] == "on"]
    assert seen == ["0000", "1111", "0111", "0110", "1110"]
    assert [a for a in alarms if a["case"]] == [
        {"time_s": 60, "case": 2, "kind": "lost", "text": "<b> "}
    ]
    assert "Witness raised 6 alarms. At 0.0 min, on: 0000." in str(run)
    assert "1.0 min, case 2, lost: &lt;b&gt;" in (run.folder / "report.html").read_text("utf-8")


def test_a_replay_needs_no_fault_to_repeat_the_run(run, tmp_path):
    again = cosim.replay("larsen-2", run.folder / "trajectory.csv", out=tmp_path)
    assert again.trajectory.to_numpy() == pytest.approx(run.trajectory.to_numpy())
    assert again.kpis["alarms"] == []


def test_sensor_faults_change_the_readings_and_not_the_plant():
    def readings(events):
        seen = []

        class Reader:
            def step(self, measured):
                seen.append([*measured.air_degC, measured.suction_bar])
                return Action([1, 0], [1, 0])

        kpis = score(cosim.load_scenario("larsen-2", KEYS | {"events": events}), Reader)
        return np.array(seen), kpis["max_air_degC"]

    true, warmest = readings([])
    true[1:3, 0] += 2
    true[2:, 1] = 8
    true[4:, 2] -= 0.05
    faults = [
        {"kind": "sensor-stuck", "at_s": 40, "cases": [2], "value_degC": 8},
        {"kind": "sensor-bias", "at_s": 10, "duration_s": 50, "cases": [1], "bias_K": 2},
        {"kind": "sensor-bias", "at_s": 80, "bias_bar": -0.05},
    ]
    assert readings(faults) == (pytest.approx(true), warmest)


def test_a_flood_of_alarms_is_counted_and_cut():
    class Loud:
        def step(self, measured):
            return Action([1, 0], [1, 0], alarms=[Alarm("a", "b")] * 300)

    kpis = score(cosim.load_scenario("larsen-2", KEYS), Loud)
    assert (kpis["alarm_count"], len(kpis["alarms"])) == (1500, MOST_ALARMS)


@pytest.mark.parametrize("alarms", ["fire", [("a", "b", 1)], [Alarm("a", "b", 0)], [Alarm(1, "b")]])
def test_what_is_no_alarm_is_refused(alarms):
    with pytest.raises(ControllerError, match="alarm"):
        check(Action([1], [1], alarms=alarms), 1, 1)


def test_gymnasium_holds_a_lost_reading_and_says_so():
    with StoreEnv("larsen-2", overrides=KEYS) as env:
        seen = [env.reset()[0], *(env.step([1, 0, 1, 1])[0] for _ in range(4))]
        assert all(observation in env.observation_space for observation in seen)
    assert [each["air_lost"][1] for each in seen] == [0, 0, 0, 1, 0]
    assert seen[3]["air_degC"][1] == seen[2]["air_degC"][1] != seen[4]["air_degC"][1]
    assert seen[3]["compressors_on"].tolist() == [1, 0]


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ({"kind": "valve-stuck", "cases": [1]}, "add state"),
        ({"kind": "sensor-lost", "cases": [1], "bias_K": 1}, "remove bias_K"),
        ({"kind": "sensor-bias", "cases": [1], "bias_bar": 0.1}, "bias_bar alone"),
        ({"kind": "compressor-failed", "compressors": [3]}, "use compressors from 1 to 2"),
    ],
)
def test_a_fault_takes_the_keys_of_its_kind(event, message):
    with pytest.raises(cosim.InputError, match=message):
        cosim.load_scenario("larsen-2", {"events": [event | {"at_s": 0}]})
