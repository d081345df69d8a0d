"""A controller that modulates, from its action to the report."""

import numpy as np
import pandas as pd
import pytest

import cosim
from cosim.loop.actions import ControllerError, check
from cosim.loop.playback import read_actions
from cosim.running.direct import direct_run, score
from cosim.scenario.load import load_scenario
from optimizers import Action

SHORT = {"duration_s": 600}


class Dimmer:
    """Proportional control of each case's air, and of the pressure."""

    modulates = True

    def __init__(self, setup):
        self.limits, self.seen = setup.limits, []

    def step(self, measured):
        self.seen.append(measured)
        valves = (measured.air_degC - self.limits.air_max_degC + 3) / 7
        rack = measured.suction_bar / self.limits.suction_max_bar.at(0) - 0.7
        return Action(valves.clip(0, 1), np.clip([rack] * len(measured.compressors_on), 0, 1))


class Oracle(Dimmer):
    foresees = True


def holding(valves, rack):
    class Holding:
        modulates = True

        def step(self, measured):
            return Action([valves] * len(measured.air_degC), rack)

    return Holding


def test_two_compressors_at_half_do_the_work_of_one():
    scenario = load_scenario("detailed", {"duration_s": 60, "store.compressors": 2})
    halves, one = (score(scenario, holding(0.2, rack)) for rack in ([0.5, 0.5], [1, 0]))
    assert halves["energy_kWh"] == pytest.approx(one["energy_kWh"])
    assert halves["by_compressor"][0]["on_fraction"] == pytest.approx(0.5)
    assert halves["by_case"][0]["open_fraction"] == pytest.approx(0.2)
    assert score(scenario, holding(0.02, [1, 0]))["mean_air_degC"] > one["mean_air_degC"]
    # Even where it happens to give only 0 and 1.
    uncounted = ("compressor_switches", "valve_switches", "gamma_switch", "max_starts_per_h")
    assert [one[key] for key in (*uncounted, "max_openings_per_h")] == [None] * 5


@pytest.mark.parametrize("name", ["detailed", "supermarket"])
def test_faults_act_on_fractions_and_a_replay_repeats_them(tmp_path, name):
    events = [
        {"kind": "valve-stuck", "at_s": 90, "cases": [1], "state": "open"},
        {"kind": "compressor-failed", "at_s": 90, "compressors": [2]},
    ]

    def ran(controller, folder, **keys):
        folder.mkdir()
        with direct_run(load_scenario(name, SHORT | keys), controller, folder) as run:
            run.advance_to(600)
            run.recorder.finish()
        return run, pd.read_csv(folder / "trajectory.csv")

    run, rows = ran(Dimmer, tmp_path / "a", events=events)
    before, after = rows[rows.time_s < 90], rows[rows.time_s >= 90]
    assert before[["valve_1", "compressor_2"]].stack().between(0, 1, "neither").all()
    assert (after.valve_1 == 1).all()
    assert (after.compressor_2 == 0).all()
    on = run.loop.controller.seen[-1].compressors_on
    assert (on.dtype, on[:2].tolist()) == (bool, [True, False])
    scenario = load_scenario(name)
    sizes = scenario.store.cases, scenario.store.rack_size, len(scenario.groups)
    again, same = ran(read_actions(tmp_path / "a/trajectory.csv", *sizes), tmp_path / "b")
    pd.testing.assert_frame_equal(rows, same, check_exact=True)
    assert again.recorder.kpis()["valve_switches"] is None


def test_only_a_controller_that_modulates_may_give_fractions():
    with pytest.raises(ControllerError, match="each 0 or 1"):
        check(Action([0.4], [1]), 1, 1)
    assert check(Action([-1e-9, 1 + 1e-9], [True]), 2, 1, True).valves.tolist() == [0, 1]
    for wrong in ([1.01], [-0.01], [np.nan], [np.inf], ["0.5"], [0.5, 0.5], [[0], [0, 1]]):
        with pytest.raises(ControllerError, match="each from 0 to 1"):
            check(Action(wrong, [1]), 1, 1, True)


def test_a_best_case_is_shown_with_dashes_and_never_wins(tmp_path):
    both = cosim.compare("detailed", [Oracle, "pi", "greedy"], overrides=SHORT, out=tmp_path)
    cheapest = min(both.results, key=lambda name: both.results[name].kpis["energy_kWh"])
    assert cheapest == "Oracle"
    for text in (" ".join(str(both).split()), (tmp_path / "report.html").read_text()):
        assert "Oracle is cheapest" not in text
        assert "Wear under Oracle" not in text
        assert "Oracle is a best case with perfect foresight and no switching, not a" in text
    assert "Valve switches – " in " ".join(str(both.results["Oracle"]).split())
