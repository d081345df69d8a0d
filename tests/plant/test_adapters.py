"""Each back end, FMI version and interface gives the specimen's closed-form answer."""

import importlib.util
import sys

import numpy as np
import pytest

from cosim.errors import InputError
from cosim.plant.adapters.instance import FmuError
from cosim.plant.stepping import Plant
from tests.plant.specimen import FOREIGN, PORTS, SIZE, Var, assert_right, changed


@pytest.mark.parametrize("inputs", ["Real", "Integer", "Boolean"])
def test_our_boundary_needs_no_ports_file(specimen, rows_of, backend, kind, inputs):
    """The Model Exchange specimen takes inputs in event mode only, and has events of its own."""
    fmu = specimen(*kind, **changed("valve compressor", type=inputs))
    rows = rows_of(specimen.scenario(fmu, fmu__backend=backend))
    assert rows["time_s"].tolist() == list(range(0, 61, 5))
    assert_right(rows)
    np.testing.assert_allclose(rows["food_2_degC"] - rows["air_2_degC"], 1, atol=1e-6)


def test_other_names_and_units_with_no_food_and_no_energy(specimen, rows_of, backend, kind):
    rows = rows_of(specimen.scenario(specimen(*kind, **FOREIGN), PORTS, fmu__backend=backend))
    assert_right(rows)
    assert "food_1_degC" not in rows.dtype.names


@pytest.mark.parametrize("inputs", ["Float32", "UInt8", "Int64"])
def test_the_types_of_fmi_3(specimen, rows_of, backend, inputs):
    fmu = specimen(3, "me", **changed("valve", type=inputs), **changed("air", type="Float32"))
    assert_right(rows_of(specimen.scenario(fmu, fmu__backend=backend)), within=1e-4)


@pytest.mark.parametrize("interface", ["cs", "me"])
@pytest.mark.parametrize("inputs", ["Real", "Boolean"])
def test_fmi_3_arrays(specimen, rows_of, interface, inputs):
    arrays = changed("valve compressor", array=True, type=inputs) | changed("air food", array=True)
    assert_right(rows_of(specimen.scenario(specimen(3, interface, **arrays))))


def test_parameters_take_effect_and_a_difference_gets_no_offset(specimen, rows_of, backend, kind):
    parameters = {"shop": 288.15, "dT": 5, "stages": 3}
    scenario = specimen.scenario(specimen(*kind), fmu__backend=backend, fmu__parameters=parameters)
    assert_right(rows := rows_of(scenario), ambient_degC=15)
    np.testing.assert_allclose(rows["food_1_degC"] - rows["air_1_degC"], 5, atol=1e-6)


def test_a_string_can_be_set(specimen, rows_of, backend, kind):
    keys = {"fmu__backend": backend, "fmu__parameters": {"site": "Málaga"}}
    assert_right(rows_of(specimen.scenario(specimen(*kind), **keys)), ambient_degC=15)
    with pytest.raises(InputError, match="did not take the value given for site"):
        rows_of(specimen.scenario(specimen(*kind, "deaf"), **keys))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"site": 3}, "site: it is a String"), ({"shop": "280"}, "shop: it is Real, and takes no")],
)
def test_text_and_numbers_are_not_mixed_up(specimen, blueprint, parameters, message):
    with pytest.raises(InputError, match=message):
        blueprint(specimen.scenario(specimen(), fmu__parameters=parameters))


def test_the_specimen_knows_a_forbidden_call(specimen, blueprint, breaches):
    plant = Plant(blueprint(specimen.scenario(specimen()))[1])
    plant.apply({"valve": [1, 0, 1]})
    with pytest.raises(FmuError):
        plant.read()
    assert breaches.read_text().startswith("a value was read after one was set")
    breaches.write_text("")


@pytest.mark.parametrize(
    ("version", "interface", "fault"),
    [(2, "me", "from-zero"), (2, "me", "balk"), (2, "cs", "pending"), (3, "cs", "chatty")],
)
def test_what_fmi_allows_an_fmu(specimen, rows_of, version, interface, fault):
    """An indicator rises from exactly 0, a trial is discarded, a step runs on, calls are logged."""
    assert_right(rows_of(specimen.scenario(specimen(version, interface, fault, 20))))


@pytest.mark.parametrize("needs", [True, False])
def test_an_fmu_hears_of_each_integrator_step_if_it_must(specimen, blueprint, capfd, needs):
    says = {"ModelExchange": {"completedIntegratorStepNotNeeded": not needs}}
    fmu = specimen(2, "me", says=says, **changed("energy", signal="STEPS"))
    plant = Plant(blueprint(specimen.scenario(fmu))[1])
    plant.step(0.0, 1.0)
    assert (plant.read()[-1] > 1) == needs
    assert capfd.readouterr() == ("", "")


def test_a_warning_is_shown_once_with_the_variables_name(specimen, rows_of, kind, backend, capfd):
    keys = {"fmu__backend": backend, "fmu__parameters": {"shop": 283.15}}
    if (backend, kind[1]) == ("pyfmi", "me"):
        pytest.skip("PyFMI takes a warning from the derivatives for an error")
    assert_right(rows_of(specimen.scenario(specimen(*kind, "warn", 20), **keys)))
    assert capfd.readouterr().err == "The FMU warns: shop is #1\n"


def test_a_load_reaches_its_input(specimen, rows_of, backend, kind):
    fmu = specimen(*kind, load=Var("QLoad[{i}]", "LOAD", "input", "W", start="0"))
    rows = rows_of(specimen.scenario(fmu, fmu__backend=backend, loads__air_W=300))
    assert_right(rows, load_W=300)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"ignored": 2}, "did not take the value given for ignored"),
        ({"shop": -1}, "(?s)refused the value .* shop.*below absolute zero"),
    ],
)
def test_a_parameter_without_effect_is_named(specimen, rows_of, backend, kind, parameters, message):
    scenario = specimen.scenario(specimen(*kind), fmu__backend=backend, fmu__parameters=parameters)
    with pytest.raises(InputError, match=message):
        rows_of(scenario)


@pytest.mark.parametrize(
    ("fault", "logged"), [("error", "the oil ran out"), ("unlicensed", "no licence was found")]
)
def test_a_refusal_carries_what_the_fmu_logged(specimen, rows_of, backend, kind, fault, logged):
    with pytest.raises(FmuError, match=logged):
        rows_of(specimen.scenario(specimen(*kind, fault, 20), fmu__backend=backend))


@pytest.mark.parametrize(
    ("version", "interface", "fault", "message"),
    [
        (2, "cs", "discard", "fmi2DoStep returned discard"),
        (2, "me", "restless", "does not settle"),
        (2, "me", "nan", "CVode cannot integrate"),
    ],
)
def test_a_step_cut_short_is_an_error(
    specimen, rows_of, backend, version, interface, fault, message
):
    with pytest.raises(FmuError, match=message):
        rows_of(specimen.scenario(specimen(version, interface, fault, 20), fmu__backend=backend))


def test_an_fmu_that_asks_to_end_is_terminated(specimen, rows_of, backend, kind, capfd):
    with pytest.raises(FmuError, match="asked to end"):
        rows_of(specimen.scenario(specimen(*kind, "quit", 20), fmu__backend=backend))
    assert capfd.readouterr().out == "terminated\n"


def test_an_early_return_that_was_not_allowed_is_an_error(specimen, rows_of):
    with pytest.raises(FmuError, match="returned early"):
        rows_of(specimen.scenario(specimen(3, "cs", "hasty", 20)))


def test_an_fmi_3_slave_at_another_time_is_reported_once(specimen, rows_of, capfd):
    rows_of(specimen.scenario(specimen(3, "cs", "coarse", 10)))
    (warning,) = capfd.readouterr().err.splitlines()
    assert "its time is 10 s after a step to 1 s" in warning


def test_a_tool_that_the_fmu_needs_is_named(specimen, rows_of, backend):
    says = {"CoSimulation": {"needsExecutionTool": True}}
    fmu = specimen(fault="unlicensed", tool="Frost 7", says=says)
    with pytest.raises(FmuError, match="needs Frost 7 on this machine"):
        rows_of(specimen.scenario(fmu, fmu__backend=backend))


def test_the_working_folder_is_left_alone(specimen, rows_of, backend, kind, tmp_path, monkeypatch):
    (here := tmp_path / "here").mkdir()
    monkeypatch.chdir(here)
    rows_of(specimen.scenario(specimen(*kind), fmu__backend=backend))
    assert here.samefile(".")
    assert not list(here.iterdir())


def test_an_instance_still_logs_after_a_later_one_is_freed(specimen, blueprint, backend):
    _, plan = blueprint(specimen.scenario(specimen(fault="error"), fmu__backend=backend))
    first = Plant(plan)
    Plant(plan).close()
    with pytest.raises(FmuError, match="the oil ran out"):
        first.step(0.0, 1.0)


@pytest.mark.parametrize(
    ("kinds", "tool", "asked", "exchange", "step_s"),
    [
        ("me cs", "a test", "auto", False, 1),
        ("me cs", "a test", "model-exchange", True, 1),
        ("me cs", "OpenModelica Compiler", "auto", True, 1),
        ("cs", "OpenModelica Compiler", "auto", False, 0.04),
    ],
)
def test_the_choice_of_interface(specimen, blueprint, kinds, tool, asked, exchange, step_s):
    _, plan = blueprint(specimen.scenario(specimen(2, kinds, tool=tool), fmu__interface=asked))
    assert (plan.model_exchange, plan.step_s) == (exchange, step_s)


def test_an_interface_that_the_fmu_lacks(specimen, blueprint):
    with pytest.raises(
        InputError, match=r"no model-exchange\. Set fmu\.interface to co-simulation"
    ):
        blueprint(specimen.scenario(specimen(), fmu__interface="model-exchange"))


def test_without_pyfmi_the_command_says_how_to_get_it(specimen, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyfmi", None)
    sizes = [f"--set={key}={value}" for key, value in SIZE.items()]
    status, out, err = cli("run", "--fmu", specimen(), *sizes, "--backend", "pyfmi")
    assert (status, out) == (2, "")
    assert "conda-forge" in err


@pytest.mark.skipif(not importlib.util.find_spec("pyfmi"), reason="PyFMI is not installed")
def test_what_pyfmi_cannot_do_is_said_beforehand(specimen, blueprint):
    assert blueprint(specimen.scenario(specimen(3, "me cs"), fmu__backend="pyfmi"))[
        1
    ].model_exchange
    for fmu in (specimen(3, "cs"), specimen(3, "me", **changed("air", array=True))):
        with pytest.raises(InputError, match=r"PyFMI has no .* Use --backend fmpy"):
            blueprint(specimen.scenario(fmu, fmu__backend="pyfmi"))
