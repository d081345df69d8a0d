"""Our plants as OpenModelica exports them, with no option set."""

import re
import shutil
import zipfile

import numpy as np
import pytest

from cosim import load_scenario
from cosim.loop.playback import read_actions
from cosim.plant.building import build_fmu
from cosim.running.direct import score
from tests.plant.specimen import pack

pytestmark = [
    pytest.mark.skipif(not shutil.which("omc"), reason="omc is not on PATH"),
    pytest.mark.parametrize("plant", ["paper", "detailed"]),
]
CHANGED = {"store.food_kg": 120, "store.ambient_W_K": 300, "start.air_degC": 4.5}


def scenario(plant, compiler, **more):
    return load_scenario(plant, {"fmu.compiler": compiler, "duration_s": 1800} | more)


@pytest.fixture
def largest_gap_K(rows_of, tmp_path):
    """Runs the built-in FMU closed loop, and replays its actions on another."""

    def measure(plant, file, **keys):
        ours = scenario(plant, "builtin", **{k: v for k, v in keys.items() if k != "fmu.backend"})
        wanted = rows_of(ours, "greedy", build_fmu(ours).path)
        (trajectory,) = tmp_path.glob("*/trajectory.csv")
        recording = read_actions(trajectory, ours.store.cases, ours.store.rack_size)
        got = rows_of(scenario(plant, "omc", **keys), recording, file)
        np.testing.assert_allclose(got["energy_kWh"][-1], wanted["energy_kWh"][-1], rtol=1e-3)
        assert got["air_1_degC"][0] == pytest.approx(keys.get("start.air_degC", 3))
        return max(abs(got[n] - wanted[n]).max() for n in got.dtype.names if n.endswith("degC"))

    return measure


def test_it_runs_closed_loop(plant, backend):
    ours = score(scenario(plant, "builtin"), "greedy")
    theirs = score(scenario(plant, "omc", **{"fmu.backend": backend}), "greedy")
    assert theirs["duration_s"] == 1800
    assert theirs["energy_kWh"] == pytest.approx(ours["energy_kWh"], rel=0.05)
    assert theirs["mean_food_degC"] == pytest.approx(ours["mean_food_degC"], abs=0.05)


def test_it_agrees_with_the_built_in_fmu_under_other_parameters(plant, backend, largest_gap_K):
    file = build_fmu(scenario(plant, "omc")).path
    assert largest_gap_K(plant, file, **CHANGED, **{"fmu.backend": backend}) < 0.01


def test_its_euler_stepping_is_right_when_that_is_all_it_has(plant, largest_gap_K, tmp_path):
    with zipfile.ZipFile(build_fmu(scenario(plant, "omc")).path) as whole:
        members = {name: whole.read(name) for name in whole.namelist()}
    members["modelDescription.xml"], found = re.subn(
        rb"(?s)<ModelExchange.*</ModelExchange>", b"", members["modelDescription.xml"]
    )
    assert found
    assert largest_gap_K(plant, pack(tmp_path / "euler.fmu", members)) < 0.01
