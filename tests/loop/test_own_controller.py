import re
import runpy
import warnings
from pathlib import Path

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import cosim
from cosim.gym import StoreEnv
from cosim.loop.actions import ControllerError, check
from cosim.loop.catalogue import create
from cosim.running.direct import score
from optimizers import Action

EXAMPLES = Path(__file__).parents[2] / "examples"
MODULE = """
class Simple:
    def step(self, measured):
        print("chatter")
        return measured.air_degC > 4.5, [1] + [measured.suction_bar > 1.4] + [0] * 8
"""


def test_a_module_and_a_file_are_scored_beside_ours(cli):
    Path("mine.py").write_text(MODULE)
    names = ["mine:Simple", "mine.py", f"{EXAMPLES / 'own_controller.py'}:TakeTurns"]
    options = [word for name in names for word in ("--controller", name)]
    status, out, err = cli("compare", "detailed", *options, "--set", "duration_s=600", "--out", "c")
    assert status == 0, err
    assert "chatter" not in out
    energy = cosim.load("c").table["energy_kWh"]
    assert energy["Simple"] == energy["mine"] != energy["TakeTurns"]
    assert cosim.load("c/TakeTurns").trajectory["time_s"][1] == 10


def test_a_wrapper_takes_settings_keeps_them_and_sees_what_is_on(tmp_path):
    wrapper = f"{EXAMPLES / 'wrapped_controller.py'}:Guarded"
    keys = {"duration_s": 300, "controller.settings.inner": "pi"}
    scenario = cosim.load_scenario("larsen-2", keys | {"controller.settings.coldest_degC": -9})
    assert score(scenario, wrapper)["energy_kWh"] == score(scenario, "pi")["energy_kWh"]

    keys["controller.settings.coldest_degC"] = 50
    keys["events"] = [{"kind": "compressor-failed", "at_s": 0, "compressors": [1]}]
    result = cosim.run("larsen-2", wrapper, overrides=keys, out=tmp_path)
    assert not result.trajectory.filter(like="valve_").any(axis=None)
    assert "Compressor 1 is off." in [alarm["text"] for alarm in result.kpis["alarms"]]
    assert result.scenario.controller.settings == {"inner": "pi", "coldest_degC": 50}
    with pytest.raises(cosim.InputError, match=r"controller\.settings: give only numbers"):
        cosim.load_scenario("paper", {"controller.settings.gain": object()})


def test_one_failing_controller_does_not_stop_a_comparison(tmp_path):
    class Wrong:
        def step(self, measured):
            return Action(np.ones(10) * (1 if measured.time_s < 120 else 0.5), [1] + [0] * 9)

    with pytest.raises(cosim.RunError, match=r"Wrong: The controller failed at 120 s.*0 or 1"):
        cosim.compare("paper", [Wrong, "linear"], overrides={"duration_s": 300}, out=tmp_path)
    assert cosim.load(tmp_path).table["complete"].tolist() == [False, True]


@pytest.mark.parametrize(
    "action",
    [
        None,
        [1, 0],
        ([1], [0]),
        ([1, 2], [0]),
        ([1, np.nan], [0]),
        (["1", "0"], [0]),
        ([1, [0]], [0]),
    ],
)
def test_what_is_not_an_action_is_refused(action):
    with pytest.raises(ControllerError, match=r"Return optimizers|each 0 or 1"):
        check(action, 2, 1)


@pytest.mark.parametrize(
    ("source", "suffix", "message"),
    [
        (MODULE, ":Simpel", "Did you mean Simple?"),
        ("class A:\n    def __init__(self, a, b): pass", ":A", "method step"),
        ("def make(): return 1", ":make", "int is no controller"),
        ("x = (", ":A", "SyntaxError"),
        (MODULE + MODULE.replace("Simple", "Other"), "", "2 classes"),
        (MODULE + "    sample_s = 0", "", "sample_s is 0"),
    ],
)
def test_a_controller_that_cannot_be_made_is_explained(tmp_path, source, suffix, message):
    (tmp_path / "c.py").write_text(source)
    with pytest.raises(cosim.InputError, match=re.escape(message)):
        create(f"{tmp_path / 'c.py'}{suffix}", cosim.load_scenario())


def test_the_environment_passes_the_gymnasium_checker():
    keys = {"duration_s": 300, "sensors.noise_K": 0.1, "store.compressor_m3_s": 0.005}
    with StoreEnv("demand-response", overrides=keys) as env, warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env, skip_render_check=True)
        assert set(env.observation_space) >= {"air_degC", "food_degC", "price_per_kWh"}


def test_the_environment_gives_the_scores_of_a_run():
    def rule(air, bar):
        return np.concatenate([air > 4.5, bar > 1.3 + 0.2 * np.arange(10)])

    class Rule:
        def step(self, measured):
            return tuple(np.split(rule(measured.air_degC, measured.suction_bar), 2))

    keys = {"duration_s": 600, "sensors.noise_K": 0.1, "seed": 7}
    with StoreEnv("detailed", overrides=keys, penalty=0.5) as env:
        (seen, info), total, ended = env.reset(seed=7), 0.0, False
        with pytest.raises(cosim.InputError, match="each 0 or 1"):
            env.step([2] * 20)
        while not ended:
            seen, reward, _, ended, info = env.step(rule(seen["air_degC"], seen["suction_bar"]))
            total += reward
    kpis = score(cosim.load_scenario("detailed", keys), Rule)
    for table in ("by_case", "by_compressor"):
        assert info["kpis"][table] == list(map(pytest.approx, kpis.pop(table)))
    for key in kpis.keys() - {"median_decision_ms", "max_decision_ms"}:
        assert info["kpis"][key] == pytest.approx(kpis[key]), key
    assert total == pytest.approx(-kpis["energy_kWh"] - 0.5 * 600 * kpis["gamma_con"])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("compare", "conventional"),
        ("any_thermal_model", "exact: cool"),
        ("gym_episode", "mean power"),
    ],
)
def test_the_examples_run(name, expected, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    assert expected in capsys.readouterr().out
