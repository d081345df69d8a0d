"""Fresh references. Each costs a compilation, so each test covers much."""

import shutil
from pathlib import Path

import pytest

import cosim
from cosim.plant.building import build_fmu
from fmu.export import omc

pytestmark = pytest.mark.skipif(not shutil.which("omc"), reason="omc is not on PATH")

SCENARIO = {
    "name": 'x"; end ColdloopReference; system("touch gone");',
    "duration_s": 905.5,
    "fmu.compiler": "builtin",
    "loads.air_W": {"repeat_s": 400, "steps": [[0, 3000], [133.3, 2000]]},
    "controller.pi.suction_bar": [[0, 1.5], [450, 1.2]],
    "controller.pi.valve_s": 2,
    "controller.pi.rack_s": 45,
    "events": [
        {"kind": "door", "at_s": 100.25, "cases": [2]},
        {"kind": "restock", "at_s": 200, "cases": [1, 2]},
    ],
}


def test_any_scenario_passes_in_open_and_closed_loop(verify):
    opened, closed = verify("larsen-2", SCENARIO | {"store.food_air_W_K": 306}).checks
    for check in (opened, closed):
        assert (check.error, check.passed, check.reference.source) == (None, True, "fresh")
        assert max(s["max_difference"] for s in check.content()["signals"].values()) < 1e-3
    assert "store.food_air_W_K is 306, not 300" in opened.notes[0]


def test_a_changed_export_does_not_change_the_reference(verify):
    keys = {"store.food_air_W_K": 306, "fmu.compiler": "builtin"}
    changed = build_fmu(cosim.load_scenario("larsen-2", keys), baked=True)
    with pytest.raises(cosim.InputError, match="food_air_W_K is 306, not 300"):
        verify("larsen-2", {"fmu.file": changed.path, "duration_s": 900})


def test_a_model_that_uses_the_standard_library_tells_its_layout_and_passes(verify, tmp_path):
    if "true" not in omc.run_script("loadModel(Modelica);", tmp_path):
        pytest.skip("omc has no Modelica Standard Library")
    model = Path(__file__).parents[2] / "examples" / "own_model" / "Shelved.mo"
    keys = {"duration_s": 600, "store.food_air_W_K": 400, "fmu.parameters.mWall": 200}
    run = cosim.run(model, "pi", overrides=keys, out=tmp_path / "run")
    assert "OpenModelica" in run.kpis["fmu_tool"]
    assert (run.scenario.store.cases, run.scenario.store.pairs) == (3, ((1, 3),))
    (check,) = verify(run.folder).checks
    assert (check.error, check.passed, check.differences) == (None, True, [])
    assert check.reference.description.endswith("from the model Shelved")


def test_every_row_of_a_finished_run_is_verified(verify, tmp_path):
    keys = {"duration_s": 1800, "fmu.compiler": "builtin"}
    run = cosim.run("detailed", "pi", overrides=keys, out=tmp_path / "run")
    (check,) = verify(run.folder).checks
    assert (check.error, check.passed) == (None, True)
    assert check.content()["instants"] == len(run.trajectory) == 1801

    (check,) = verify(run.folder, {"store.food_air_W_K": 306, "duration_s": 900}).checks
    assert (check.passed, check.differences) == (False, ["store.food_air_W_K is 300, not 306"])


def test_openmodelicas_euler_export_passes_and_a_long_step_is_caught(verify):
    euler = {"fmu.compiler": "omc", "fmu.interface": "co-simulation", "duration_s": 1200}
    assert verify("detailed", euler, "stored", halve_step=True).passed
    assert not verify("detailed", euler | {"fmu.step_s": 1}, "none", halve_step=True).passed


@pytest.mark.parametrize(
    ("example", "scenario"), [("DetailedBaseline", "detailed"), ("Larsen2", "larsen-2")]
)
def test_the_librarys_examples_are_tuned_as_pi_is(verify, tmp_path, example, scenario):
    model = f"Coldloop.Examples.{example}"
    omc.run_script(f"simulate({model}, stopTime=900, tolerance=1e-10);", tmp_path)
    keys = {"duration_s": 900, "fmu.compiler": "builtin"}
    run = cosim.run(scenario, "pi", overrides=keys, out=tmp_path / "run")
    (check,) = verify(run.folder, reference=tmp_path / f"{model}_res.mat").checks
    assert check.passed
    assert {"valve_1", "compressor_1"} <= check.content()["signals"].keys()
