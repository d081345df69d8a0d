"""A foreign plant of two suction groups. Each is one of our stores, so each has a known answer."""

import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cosim
from cosim.fleet.variations import variation
from cosim.gym import StoreEnv
from cosim.loop.cap_sharing import CapSharing
from cosim.loop.catalogue import create
from cosim.loop.playback import read_actions
from cosim.plant.building import build_fmu, modelica_plant
from cosim.running.direct import direct_run, score
from cosim.running.launch import Launcher
from optimizers import Action, Alarm, Diagnostics, Measurement, make

TWO_RACKS = Path(__file__).with_name("two-racks.toml")
DAIRY, MEAT = tomllib.loads(TWO_RACKS.read_text())["fmu"]["groups"]


@pytest.fixture(scope="module")
def two():
    loaded = Launcher().load(TWO_RACKS, {})
    return lambda **keys: cosim.load_scenario(loaded, keys)


def ran(scenario, controller, folder):
    """The controllers, the scores and the rows of a run in this process."""
    folder.mkdir(exist_ok=True)
    with direct_run(scenario, controller, folder) as run:
        run.advance_to(scenario.duration_s)
        run.recorder.finish()
    rows = pd.read_csv(path) if (path := folder / "trajectory.csv").exists() else None
    return run.loop.panel.controllers, run.recorder.kpis(), rows


class Simple:
    """Written for a store of one group."""

    def __init__(self, setup):
        self.setup, self.seen = setup, []

    def step(self, measured):
        self.seen.append(measured)
        limits, rack = self.setup.limits, np.arange(self.setup.design.compressors)
        running = measured.suction_bar > limits.suction_max_bar.at(0) - 0.3 + 0.2 * rack
        return Action(measured.air_degC > limits.air_max_degC - 1, running)


class Whole:
    whole_store = True

    def __init__(self, setups):
        self.parts = [Simple(setup) for setup in setups]

    def step(self, measured):
        return [part.step(own) for part, own in zip(self.parts, measured, strict=True)]


class Floating(Simple):
    """The meat's condenser is too hot from 600 s to 640 s, and left alone before 300 s."""

    def step(self, measured):
        action, time_s = super().step(measured), measured.time_s
        degC = None if time_s < 300 else 55 if 600 <= time_s < 640 else 20 + time_s / 70
        rack = [1, 0, 0][: len(action.compressors)] if degC == 55 else action.compressors
        return Action(action.valves | (degC == 55), rack, condensing_degC=degC)


@pytest.mark.parametrize("controller", [Simple, "conventional", "greedy"])
def test_each_group_runs_as_the_same_store_does_alone(two, controller, tmp_path):
    _, kpis, rows = ran(two(), controller, tmp_path / "both")
    for group, air_degC, bar in zip(kpis["by_group"], (5, 4), (1.7, 1.5), strict=True):
        keys = {"store.cases": len(group["cases"]), "store.neighbours": [], "store.food_kg": 200}
        keys |= {"limits.air_max_degC": air_degC, "limits.suction_max_bar": bar}
        alone = cosim.load_scenario("detailed", keys | {"duration_s": 1200, "fmu.step_s": 2})
        _, expected, own = ran(alone, controller, tmp_path / group["name"])
        assert rows[f"valve_{group['cases'][1]}"].tolist() == own["valve_2"].tolist()
        assert rows[f"suction_{group['group']}_bar"].to_numpy() == pytest.approx(
            own["suction_bar"], abs=1e-3
        )
        for key in ("mean_suction_bar", "max_suction_bar", "suction_excess_fraction"):
            assert group[key] == pytest.approx(expected[key], abs=2e-3)
        assert group["compressor_kWh"] == pytest.approx(expected["energy_kWh"], rel=2e-3)
        assert not expected.keys() & {"by_group", "compressor_kWh"}
    for key in ("max_suction_bar", "suction_excess_fraction"):
        assert kpis[key] == max(group[key] for group in kpis["by_group"])
    assert (kpis["condenser_kWh"], kpis["case_kWh"]) == pytest.approx((0.6 / 3, 0.5 / 3))
    assert kpis["energy_kWh"] == pytest.approx(rows["energy_kWh"].iloc[-1])


def test_one_controller_may_take_the_whole_store(two):
    assert score(two(), Whole)["by_case"] == score(two(), Simple)["by_case"]
    one = cosim.load_scenario("larsen-2", {"duration_s": 300})
    assert score(one, Whole)["energy_kWh"] == score(one, Simple)["energy_kWh"]


def test_a_group_measures_its_own_parts_and_faults_go_by_store_wide_number(two, tmp_path):
    events = [
        {"kind": "sensor-stuck", "at_s": 0, "cases": [4], "value_degC": 9},
        {"kind": "sensor-bias", "at_s": 0, "bias_bar": 0.1, "groups": ["meat"]},
        {"kind": "compressor-failed", "at_s": 0, "compressors": [3]},
    ]
    scenario = two(events=events, **{"fmu.parameters.tDefrost": 300})
    (dairy, meat), _, rows = ran(scenario, Simple, tmp_path)
    row, first, second = rows.iloc[20], dairy.seen[20], meat.seen[20]
    assert (dairy.setup.group, meat.setup.design.cases) == ("dairy", 2)
    assert first.air_degC == pytest.approx(row[["air_1_degC", "air_3_degC", "air_5_degC"]].tolist())
    assert second.air_degC == pytest.approx([row["air_2_degC"], 9])
    assert first.suction_bar == pytest.approx(row["suction_1_bar"])
    assert second.suction_bar == pytest.approx(row["suction_2_bar"] + 0.1)
    assert (first.power_kW, second.power_kW) == pytest.approx(
        tuple(row[["rack_1_kW", "rack_2_kW"]])
    )
    assert second.store_kW == pytest.approx(first.power_kW + second.power_kW + 1.1)
    assert (first.outdoor_degC, first.condensing_degC) == pytest.approx((20 + 400 / 3600, 30))
    assert (second.defrosting.tolist(), second.valves_open.tolist()) == ([1, 0], [0, 1])
    assert not any(seen.compressors_on[1] for seen in dairy.seen)
    assert cosim.load_scenario(scenario).events == scenario.events


def test_alarms_and_diagnostics_come_back_for_the_whole_store(two, tmp_path):
    class Alarming(Simple):
        def __init__(self, setup):
            super().__init__(setup)
            self.sample_s = 10 * setup.design.cases

        def step(self, measured):
            action, cases = super().step(measured), self.setup.design.cases
            alarms = [Alarm("odd", "Compressor 2 shakes case 1.", 2)] * (measured.time_s == 60)
            notes = Diagnostics(cases == 2, violation_K2s=cases, bound=1 / cases)
            return Action(action.valves, action.compressors, notes, alarms)

    (dairy, meat), kpis, _ = ran(two(duration_s=120), Alarming, tmp_path)
    assert [seen.time_s for seen in dairy.seen] == [0, 30, 60, 90]
    assert [seen.time_s for seen in meat.seen] == [0, 20, 40, 60, 80, 100]
    assert [(each["group"], each["case"], each["text"]) for each in kpis["alarms"]] == [
        ("dairy", 3, "Compressor 3 shakes case 1."),
        ("meat", 4, "Compressor 4 shakes case 2."),
    ]
    notes = pd.read_csv(tmp_path / "decisions.csv").set_index("time_s")
    assert notes.loc[0, ["infeasible", "violation_K2s"]].tolist() == [1, 5]
    assert notes.loc[[0, 20], "bound"].tolist() == pytest.approx([1 / 3, 1 / 2], rel=1e-5)
    assert kpis["infeasible_steps"] == 6


def test_a_defrost_and_its_recovery_excuse_the_air_but_not_the_food(two, tmp_path):
    class Off:
        def __init__(self, setup):
            self.action = Action([0] * setup.design.cases, [0] * setup.design.compressors)

        def step(self, measured):
            return self.action

    _, kpis, rows = ran(two(duration_s=3000, **{"fmu.parameters.tDefrost": 0}), Off, tmp_path)
    defrosted, twin = kpis["by_case"][1], kpis["by_case"][3]
    late = rows[rows["time_s"] >= 2400]
    excess_K = np.trapezoid(late["air_2_degC"] - 4, late["time_s"]) / 3000
    assert defrosted["mean_air_excess_K"] == pytest.approx(excess_K, rel=0.01)
    assert twin["mean_air_excess_K"] > 3 * excess_K
    assert defrosted["food_excess_Kh"] == pytest.approx(twin["food_excess_Kh"])
    assert defrosted["defrost_fraction"] == pytest.approx(0.2, abs=1e-3)
    mean_K = np.mean([case["mean_air_excess_K"] for case in kpis["by_case"]])
    assert kpis["mean_air_excess_K"] == pytest.approx(mean_K)


def test_a_replay_repeats_the_set_points_too(two, tmp_path):
    _, kpis, rows = ran(two(), Floating, tmp_path / "run")
    assert rows["condensing_set_2_degC"].isna().sum() == 15
    assert rows["condensing_2_degC"][[15, 16]].tolist() == pytest.approx([30, 24.286])
    assert [group["outside_envelope_s"] for group in kpis["by_group"]] == [0, 40]
    rows.to_csv(tmp_path / "resaved.csv", sep=";", decimal=",", index=False)
    for file in (tmp_path / "run/trajectory.csv", tmp_path / "resaved.csv"):
        _, _, again = ran(two(), read_actions(file, 5, 5, 2), tmp_path / file.stem)
        assert again.equals(rows)
    with pytest.raises(cosim.InputError, match="Give the columns condensing_set_degC, or none"):
        read_actions(tmp_path / "resaved.csv", 5, 5, 1)


def test_fewer_rows_or_none_change_no_score(two, tmp_path):
    runs = [ran(two(rows_s=s), Simple, tmp_path / str(s)) for s in (None, 290, "none")]
    (_, whole, rows), (_, _, fewer), (_, _, none) = runs
    for _, kpis, _ in runs:
        assert {key for key in kpis if kpis[key] != whole[key] and "_ms" not in key} == set()
    assert none is None
    assert fewer["time_s"].tolist() == [0, 300, 580, 880, 1160, 1200]
    assert fewer.equals(rows.loc[fewer["time_s"] // 20, fewer.columns].reset_index(drop=True))
    with pytest.raises(cosim.InputError, match="rows_s"):
        read_actions(tmp_path / "290/trajectory.csv", 5, 5, 2)


def test_the_whole_meter_stays_under_a_cap(two):
    usual_kW = score(two(), "greedy")["max_power_kW"]
    capped = score(two(**{"limits.power_cap_kW": 16}), "greedy")
    assert 12 < capped["max_power_kW"] <= 16 < usual_kW
    assert all(group["compressor_kWh"] > 0.5 for group in capped["by_group"])


def test_a_cap_goes_to_the_group_that_has_use_for_it_and_then_to_the_warmer(two):
    sharing, one_kW = CapSharing(groups := two().groups), groups[0].design.compressor_kW(1.7) + 0.5

    def taker(bars, meat_degC):
        seen = [
            Measurement(0, np.full(len(g.cases), degC), None, bar, compressors_on=0 * g.rack_places)
            for g, degC, bar in zip(groups, (4, meat_degC), bars, strict=True)
        ]
        caps_kW = sharing.caps_kW(one_kW, seen)
        assert sum(caps_kW) == pytest.approx(one_kW)
        return groups[np.argmax(caps_kW)].name

    assert taker([1.7, 1.5], 4) == taker([1.7, 1.2], 9) == "dairy"
    assert taker([1.2, 1.5], 4) == taker([1.7, 1.5], 9) == "meat"


def test_a_ports_file_orders_the_groups_and_the_draft_finds_them(two, cli, tmp_path):
    status, draft, _ = cli("ports", fmu := build_fmu(two()).path)
    assert (status, "2 [[fmu.groups]] tables" in draft) == (0, True)
    for name in ("pSuction", "PGroup", "TCondensing", "TCondensingSet", "outsideEnvelope"):
        assert f'"{name}[{{i}}]"' in draft
        draft = draft.replace(f'"{name}[{{i}}]"', f'["{name}[2]", "{name}[1]"]')
    Path("ports.toml").write_text(draft)
    keys = {"fmu.file": fmu, "fmu.ports": "ports.toml", "fmu.groups": [MEAT, DAIRY]}
    swapped, plain = score(two(**keys), Simple), score(two(), Simple)
    assert swapped["by_case"] == plain["by_case"]
    assert swapped["by_group"][0] | {"group": 2} == plain["by_group"][1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fmu.groups": None}, "give each suction group an [[fmu.groups]] table"),
        ({"fmu.groups": [DAIRY]}, "lists case 2 0 times"),
        ({"fmu.groups": [DAIRY, MEAT | {"compressors": [1, 2, 4]}]}, "compressor 1 2 times"),
        ({"fmu.groups": [DAIRY, MEAT | {"cases": [2, 4, 6]}]}, "names case 6; use 1 to 5"),
        ({"fmu.groups": [DAIRY, MEAT | {"name": "dairy"}]}, "2 groups called 'dairy'"),
        ({"fmu.groups": [DAIRY, MEAT | {"suction_max_bar": 14}]}, "name the group's refrigerant"),
        ({"fmu.groups": [DAIRY, MEAT | {"refrigerant": "R744"}]}, "give a suction_max_bar from"),
        ({"events": [{"kind": "sensor-bias", "at_s": 0, "bias_bar": 1, "groups": [3]}]}, "'meat'"),
    ],
)
def test_wrong_groups_are_refused(two, keys, message):
    with pytest.raises(cosim.InputError, match=re.escape(message)):
        score(two(**keys), Simple)


def test_a_named_refrigerant_gives_a_data_sheet_at_its_own_pressures(two):
    meat = two(**{"fmu.groups": [DAIRY, MEAT | {"refrigerant": "R744", "suction_max_bar": 30}]})
    group = meat.groups[1]
    # Tables of CO₂ have 26.49 bar at -10 °C. Between that and 25 °C, Carnot's COP is 7.5.
    assert group.design.refrigerant.evaporation_degC(26.49) == pytest.approx(-10, abs=0.2)
    assert 0.3 * 7.5 < group.cop(26.49) < 0.65 * 7.5


def test_a_variation_of_a_supermarket_keeps_its_fmu_and_its_hours():
    base = cosim.load_scenario("supermarket")
    one, other = (variation(base, 0, number) for number in (1, 2))
    assert modelica_plant(one, baked=False) == modelica_plant(other, baked=False)
    assert one.groups[0].design.food_kg != other.groups[0].design.food_kg
    old, new = (store.supermarket.zones["shop"].degC.written for store in (base, one))
    assert 0 < abs(new["07:00"] - old["07:00"]) <= 2
    assert new["07:00"] - old["07:00"] == pytest.approx(new["22:00"] - old["22:00"])


def test_one_instance_cannot_serve_two_groups(two):
    with pytest.raises(cosim.InputError, match="One ready-made Simple cannot control 2"):
        create(Simple(None), two())
    assert len(create(lambda setup: make("pi", setup), two()).controllers) == 2


def test_the_report_names_groups_and_the_worst_case_as_text(two, tmp_path, open_in_browser):
    groups = [DAIRY | {"name": "_<b>$\\frac{$"}, MEAT]
    scenario = two(**{"fmu.parameters.tDefrost": 300, "fmu.groups": groups, "rows_s": "none"})
    result = cosim.run(scenario, Floating, out=tmp_path)
    text = open_in_browser(tmp_path / "report.html")
    assert "The worst case under Floating is case 2, with food from" in text
    assert "outside the envelope of their curves: meat for 0.7 min" in text
    assert "Time of _<b>$\\frac{$ above 1.7 bar" in text
    assert "condenser fans" in text
    panels = {panel.get_title("left"): panel for panel in result.plot().axes}
    assert next(title for title in panels if title.startswith("case")) == "case 2"
    excused = panels["Air against its upper limit"].images[0].get_array().mask
    assert excused.mean(axis=1) == pytest.approx([0, 0, 0, 0.75, 0], abs=0.01)
    with pytest.raises(cosim.InputError, match='rows_s = "none"'):
        _ = result.trajectory


def test_gymnasium_gets_the_scores_of_a_run(two):
    env = StoreEnv(scenario := two(duration_s=200))
    seen, ended = env.reset()[0], False
    while not ended:
        assert seen in env.observation_space
        bars = seen["suction_bar"][[0, 1, 0, 1, 0]]
        action = np.append(seen["air_degC"] > [4, 3, 4, 3, 4], bars > [1.4, 1.2, 1.6, 1.4, 1.8])
        seen, _, _, ended, info = env.step(action)
    env.close()
    for ours, expected in zip(
        info["kpis"]["by_case"], score(scenario, Simple)["by_case"], strict=True
    ):
        assert ours == pytest.approx(expected)
    assert seen["outdoor_degC"] == pytest.approx(20 + 200 / 3600)


def test_a_fleet_holds_its_cap_and_counts_alarms(cli):
    lost = 'events=[{kind="sensor-lost", at_s=320, cases=[1]}]'
    options = ["--at", 300, "--for", 600, "--set", "duration_s=900", "--set", lost, "--workers", 1]
    status, out, err = cli("fleet", *[TWO_RACKS] * 4, *options, "--out", "f")
    assert status == 0, err
    capped = json.loads(Path("f/fleet.json").read_text())["runs"]["benefit"]
    assert capped["mean_tracking_error"] < 0.02
    assert capped["alarm_count"] == 4
    assert "Alarms" in out
