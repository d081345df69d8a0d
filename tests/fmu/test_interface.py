"""The built-in FMU as an importer meets it."""

import shutil
import zipfile

import casadi
import fmpy
import numpy as np
import pytest
from fmpy.build import build_platform_binary
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from tests.conftest import ROOT
from tests.fmu.rig import PLANTS

RUNNING = {"valve": [1, 0] * 5, "compressor": [1, 1] + [0] * 8}


@pytest.mark.parametrize("plant", PLANTS)
def test_the_validator_finds_nothing(plant, fmus):
    assert validate_fmu(str(fmus[plant])) == []


def test_the_boundary_has_its_names_and_units(fmus):
    description = fmpy.read_model_description(fmus["detailed"])
    assert description.modelName.startswith("Coldloop")

    def units(causality):
        variables = (v for v in description.modelVariables if v.causality == causality)
        return " ".join(dict.fromkeys(f"{v.name.partition('[')[0]}:{v.unit}" for v in variables))

    assert units("input") == (
        "valve:1 compressor:1 QLoad:W GDoor:W/K mStock:kg/s TStock:K mExtra:kg/s"
    )
    assert units("output") == (
        "TWall:K mRefrigerant:kg TAir:K TFood:K pSuction:Pa PCompressor:W ECompressor:J"
    )
    (conductance,) = (u.baseUnit for u in description.unitDefinitions if u.name == "W/K")
    assert (conductance.kg, conductance.m, conductance.s, conductance.K) == (1, 2, -3, -1)


def test_only_the_power_follows_an_input_at_once(fmus):
    direct = {
        output.variable.name
        for output in fmpy.read_model_description(fmus["detailed"]).outputs
        if any(known.causality == "input" for known in output.dependencies)
    }
    assert direct == {"PCompressor"}


def test_results_do_not_depend_on_the_communication_step(fmus, start):
    ends = [start(fmus["detailed"], **RUNNING).step(3600 / n, n)["TAir"] for n in (1, 7, 3600)]
    assert np.ptp(ends, axis=0).max() < 1e-5


def test_instances_are_independent_and_repeatable(fmus, start):
    first, second = (start(fmus["detailed"], **RUNNING) for _ in range(2))
    for _ in range(50):
        first.step(3)
        # Reading in between must not change the course.
        assert first["PCompressor"] > 0
    assert second.step(3, 50)["TAir"].tolist() == first["TAir"].tolist()


def test_a_saved_state_and_a_reset_repeat_the_run(fmus, start):
    slave = start(fmus["detailed"], **RUNNING)
    saved = slave.fmu.getFMUstate()
    end = slave.step(100)["TAir"].tolist()
    slave.fmu.setFMUstate(saved)
    slave.fmu.freeFMUstate(saved)
    slave.time = 0
    assert slave.step(100)["TAir"].tolist() == end
    slave.fmu.reset()
    assert (slave["TAir"] == 276.15).all()
    assert not slave["valve"].any()


def test_model_exchange_agrees_with_co_simulation(fmus, start):
    values = {"valve[1]": 1, "compressor[1]": 1, "mAir": 70}
    result = fmpy.simulate_fmu(
        str(fmus["detailed"]), fmi_type="ModelExchange", stop_time=300, start_values=values
    )
    slave = start(fmus["detailed"], valve=np.eye(10)[0], compressor=np.eye(10)[0], mAir=70)
    assert result["TAir[1]"][-1] == pytest.approx(slave.step(300)["TAir"][0], abs=1e-3)


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"mAir": 60}, "mAir cannot be set after initialization"),
        ({"pSuction": 1e5}, "pSuction is calculated"),
        ({"valve": [1] * 9 + [2]}, "valve[10] cannot be 2"),
        ({"valve": 1.000001}, "valve[1] cannot be 1.000001"),
        ({"GDoor": -1}, "GDoor[1] cannot be -1"),
        ({"mExtra": np.nan}, "mExtra cannot be nan"),
    ],
)
def test_a_refused_setting_is_named_and_changes_nothing(values, complaint, fmus, start):
    slave = start(fmus["paper"])
    (name,) = values
    before = slave[name]
    with pytest.raises(FMICallException):
        slave.set(**values)
    assert complaint in slave.log[0]
    assert np.array_equal(slave[name], before)
    slave.step(1)


@pytest.mark.parametrize("values", [{"mAir": 0}, {"etaVolumetric": 1.1}, {"pSuction_start": 1.4}])
def test_a_parameter_out_of_bounds_is_refused(values, fmus, start):
    with pytest.raises(FMICallException, match="fmi2SetReal"):
        start(fmus["paper"], **values)


@pytest.mark.parametrize(
    ("inputs", "limit", "words"),
    [({"compressor": 1}, 0.2e5, "fell below 0.2 bar"), ({"valve": 1}, 3.3e5, "rose above 3.3 bar")],
)
def test_leaving_the_range_of_the_fits_stops_the_run_there(inputs, limit, words, fmus, start):
    slave = start(fmus["paper"], **inputs)
    with pytest.raises(FMICallException):
        slave.step(1e4)
    assert f"In ColdloopStore.manifold: the suction pressure {words}" in slave.log[0]
    assert slave["pSuction"] == pytest.approx(limit)
    with pytest.raises(FMICallException):
        slave.step(1)


def test_trial_steps_do_not_fire_the_assertion(fmus, start):
    """The first trial takes the whole day in one step, and lands far outside the range."""
    slave = start(fmus["paper"], valve=1, compressor=[1] * 5 + [0] * 5).step(86400)
    assert slave["pSuction"] / 1e5 == pytest.approx((0.2 / 0.081 - 0.3798) / 4.6073, abs=1e-5)


def test_a_stiff_store_keeps_its_accuracy(fmus, start):
    """With ten grams of air, the air follows the food within milliseconds."""
    slave = start(fmus["paper"], mAir=0.01, mFood=200).step(1, 300)
    settled = 20 * 275 / 500
    food = settled + (3 - settled) * np.exp(-300 * (300 * 500 / 800) / 200e3)
    assert slave["TFood"] - 273.15 == pytest.approx(food, abs=1e-3)


def test_a_step_from_the_wrong_time_is_refused(fmus, start):
    slave = start(fmus["paper"]).step(0.1, 30)
    slave.fmu.doStep(3.0, 1)
    with pytest.raises(FMICallException):
        slave.fmu.doStep(3.0, 1)
    assert "the time is 4 s" in slave.log[0]


def test_after_half_a_year_a_late_step_is_still_refused(fmus, start):
    slave = start(fmus["paper"], mFood=1e9, mAir=1e9).step(182 * 86400)
    with pytest.raises(FMICallException):
        slave.fmu.doStep(slave.time + 1e-3, 1)


def test_an_input_just_past_its_bound_is_at_it(fmus, start):
    slave = start(fmus["paper"])
    slave.set(valve=[1 + 1e-12, -1e-12] * 5)
    assert slave["valve"].tolist() == [1, 0] * 5


def test_a_step_that_takes_no_time_changes_nothing(fmus, start):
    plain, glanced = (start(fmus["detailed"], **RUNNING) for _ in range(2))
    assert glanced.step(1e-30).step(60)["TAir"].tolist() == plain.step(60)["TAir"].tolist()


def test_casadi_evaluates_it_at_states_of_its_choice(fmus, tmp_path):
    model = casadi.DaeBuilder("store", str(fmpy.extract(fmus["paper"], tmp_path)))
    rates = model.create("rates", ["x", "u"], ["ode"])
    states = {name: 1.4e5 if name.endswith(".p") else 280.0 for name in model.x()}
    food = model.x().index("cases[1].TFood")
    values = np.array([*states.values()]) + np.eye(len(states))[food]
    kg, J_kgK, W_K = model.start(["mFood[1]", "cFood", "GFoodAir"])
    cooling = float(rates(values, model.start(model.u()))[food])
    assert cooling == pytest.approx(-W_K / (kg * J_kgK))  # The food is 1 K above its air.


def test_the_archive_has_the_licence(fmus):
    with zipfile.ZipFile(fmus["paper"]) as archive:
        text = archive.read("documentation/licenses/license.txt").decode()
    assert text.endswith((ROOT / "LICENSE").read_text(encoding="utf-8"))


def test_on_arm_the_binary_goes_into_a_folder_for_arm(export, monkeypatch):
    monkeypatch.setattr(fmpy, "architecture", "aarch64")
    monkeypatch.setattr(fmpy, "platform_tuple", "aarch64-darwin")
    with zipfile.ZipFile(export("Real x(start = 1, fixed = true); equation der(x) = -x;")) as fmu:
        (binary,) = (name for name in fmu.namelist() if name.startswith("binaries"))
        assert "#define FMI2_FUNCTION_PREFIX Trial_\n" in fmu.read("sources/model.h").decode()
    assert binary.startswith("binaries/aarch64-darwin/")


@pytest.mark.skipif(not (shutil.which("cmake") and shutil.which("make")), reason="FMPy needs cmake")
def test_fmpy_recompiles_the_sources(fmus, start, tmp_path):
    folder = tmp_path / "unpacked"
    fmpy.extract(fmus["paper"], folder)
    shutil.rmtree(folder / "binaries")
    build_platform_binary(folder)
    original, rebuilt = (start(path, **RUNNING).step(60) for path in (fmus["paper"], folder))
    assert rebuilt["TAir"] == pytest.approx(original["TAir"], abs=1e-6)
