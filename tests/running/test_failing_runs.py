"""An FMU or a controller that fails: one message with cause and time, and the rows so far."""

import os
import threading
import time

import numpy as np
import pytest

import cosim
from cosim.errors import InputError, RunError
from cosim.running.isolation import relay
from optimizers import Action, Alarm
from tests.plant.specimen import SIZE, Scripted, assert_right, read_rows


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("exit", "The FMU crashed at 22 s: it ended the process with status 0"),
        ("litter", "The FMU crashed at 22 s: Segmentation fault"),
        (
            "hang",
            "The FMU hung at 22 s: no answer for 2 s. If it is only slow, raise fmu.timeout_s",
        ),
        (
            "error",
            "The FMU failed at 22 s: fmi2DoStep returned error\n  It logged: the oil ran out",
        ),
        ("nan", "The FMU gave a non-finite value at 23 s: air 2 is nan"),
    ],
)
def test_a_fault_in_mid_run(specimen, supervise, assert_kept, fault, message):
    with pytest.raises(RunError, match="marked incomplete") as failure:
        supervise(specimen.scenario(specimen(fault=fault, at_s=22), fmu__timeout_s=2))
    assert str(failure.value).startswith(message)
    assert_kept(22, message)


def test_the_command_exits_1_with_one_message_after_the_fmus_last_words(specimen, cli, out):
    sizes = [f"--set={key}={value}" for key, value in SIZE.items()]
    fmu = specimen(fault="abort", at_s=22)
    status, printed, err = cli("run", "--fmu", fmu, *sizes, "--controller", "pi", "--out", out)
    assert (status, printed) == (1, "")
    assert "my last words\n" in err
    assert err.splitlines()[-2:] == [
        "coldloop: The FMU crashed at 22 s: Aborted (signal 6).",
        f"The rows so far are in {out}, marked incomplete.",
    ]
    assert "incomplete" in (out / "report.html").read_text(encoding="utf-8").lower()


@pytest.mark.parametrize(("fault", "verb"), [("crash-first", "crashed"), ("hang-first", "hung")])
def test_a_fault_in_instantiation_costs_no_earlier_run(specimen, supervise, out, fault, verb):
    out.mkdir()
    (out / "kpis.json").write_text("earlier")
    with pytest.raises(RunError, match=f"The FMU {verb} at 0 s"):
        supervise(specimen.scenario(specimen(fault=fault), fmu__timeout_s=2))
    assert (out / "kpis.json").read_text() == "earlier"


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ("hang-last", "did not shut down well. The FMU hung at 60 s"),
        ("crash-last", "did not shut down well. The FMU crashed at 60 s"),
        ("error-last", "the log cannot be closed"),
        ("farewell", "terminated\n"),
    ],
)
def test_a_finished_run_is_complete_however_the_fmu_ends(
    specimen, supervise, out, capfd, fault, said
):
    kpis = supervise(specimen.scenario(specimen(fault=fault), fmu__timeout_s=2))
    assert (kpis["complete"], kpis["duration_s"]) == (True, 60)
    assert_right(read_rows(out))
    assert said in capfd.readouterr().err


class Raising(Scripted):
    def step(self, measured):
        return 1 / 0 if measured.time_s == 20 else super().step(measured)


class Hanging(Scripted):
    def step(self, measured):
        time.sleep(600 * (measured.time_s == 20))
        return super().step(measured)


class Leaving(Scripted):
    def step(self, measured):
        return os._exit(3) if measured.time_s == 20 else super().step(measured)


@pytest.mark.parametrize(
    ("controller", "message"),
    [
        (Raising, "The controller failed at 20 s: it raised ZeroDivisionError"),
        (Hanging, "The controller hung at 20 s: no answer for 3 s"),
        (Leaving, "The controller crashed at 20 s: it ended the process with status 3"),
    ],
)
def test_a_controller_that_fails(specimen, supervise, assert_kept, controller, message):
    with pytest.raises(RunError, match=message):
        supervise(specimen.scenario(specimen(), controller__timeout_s=3), controller)
    assert_kept(20, message)


def test_a_controller_that_cannot_leave_this_process(specimen, supervise):
    controller = Scripted()
    controller.lock = threading.Lock()
    with pytest.raises(InputError, match="Pass its class"):
        supervise(specimen.scenario(specimen()), controller)


def test_a_flood_of_junk_is_cut_short_and_kept_off_standard_output(specimen, supervise, out, capfd):
    assert supervise(specimen.scenario(specimen(fault="flood")))["complete"]
    assert_right(read_rows(out))
    printed, err = capfd.readouterr()
    assert printed == ""
    assert "more characters of output are left out" in err
    assert len(err) < 1.1 * relay.MAX_SHOWN_CHARACTERS
    assert not {"\x1b", "\0"} & set(err)


def test_a_slow_run_is_no_hang_and_writes_its_rows_as_it_goes(
    specimen, supervise, out, monkeypatch
):
    monkeypatch.setattr("cosim.running.session.HANDOVER_S", 0.1)
    sizes = set()
    scenario = specimen.scenario(specimen(fault="slow"), duration_s=120, fmu__timeout_s=2)
    supervise(scenario, tell_time=lambda _: sizes.add((out / "trajectory.csv").stat().st_size))
    assert len(sizes) > 5
    assert_right(read_rows(out))


def test_no_process_gets_a_second_instance(specimen, supervise):
    scenario = specimen.scenario(specimen(fault="second-instance"))
    assert all(supervise(scenario)["complete"] for _ in range(2))


def test_a_run_of_over_400_000_steps_loses_no_row(specimen, supervise, out):
    class Steady:
        def step(self, measured):
            return [1, 0, 0], [1, 1]

    scenario = specimen.scenario(specimen(), duration_s=420_000, controller__sample_s=600)
    assert supervise(scenario, Steady)["energy_kWh"] == pytest.approx(3 * 420_000 / 3600)
    assert read_rows(out)["time_s"].tolist() == list(range(0, 420_001, 600))


def test_faults_act_on_a_foreign_fmu_and_alarms_outlive_its_crash(specimen, out):
    class Worried:
        sample_s = 5

        def step(self, measured):
            on = np.ones_like(measured.valves_open), np.ones_like(measured.compressors_on)
            return Action(*on, alarms=[Alarm("shut", "")] * (not measured.valves_open[0]))

    stuck = {"kind": "valve-stuck", "at_s": 12, "cases": [1], "state": "closed"}
    scenario = specimen.scenario(specimen(fault="abort", at_s=22), events=[stuck])
    with pytest.raises(RunError, match="crashed at 22 s"):
        cosim.run(scenario, Worried, out=out)
    result = cosim.load(out)
    assert result.trajectory.set_index("time_s")["valve_1"].idxmin() == 12
    assert [alarm["time_s"] for alarm in result.kpis["alarms"]] == [0, 15, 20]
