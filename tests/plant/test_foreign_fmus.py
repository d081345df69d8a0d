"""The adapters on other people's FMUs, which are not stores.

COLDLOOP_REFERENCE_FMUS names a folder with the Modelica Association's as 2/NAME.fmu and 3/NAME.fmu.
COLDLOOP_DYMOLA_FMUS names the folder models/bin/Dymola of ThummeTo/FMIZoo.jl.
"""

import locale
import math
import os
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest

from cosim import load_scenario
from cosim.plant.adapters import binary
from cosim.plant.adapters.experiment import plan_experiment
from cosim.plant.matching.parameters import settings
from cosim.plant.matching.wiring import Bundle, Wiring
from cosim.plant.prepare import Blueprint
from cosim.plant.stepping import Plant
from cosim.plant.unpacking.archive import unpack
from cosim.plant.unpacking.variables import read_variables
from tests.plant.specimen import pack


def bundle(key, variables):
    size = sum(variable.size for variable in variables)
    spans = {key: slice(0, size), "compressor": slice(0, 0)}
    return Bundle(tuple(variables), np.arange(size), np.ones(size), np.zeros(size), spans)


def folder_of(variable):
    return Path(os.environ.get(variable) or pytest.skip(f"{variable} is not set"))


@pytest.fixture(autouse=True)
def same_locale():
    """Dymola 2022x's FMUs change the locale of the process that loads them."""
    before = locale.setlocale(locale.LC_ALL)
    yield
    locale.setlocale(locale.LC_ALL, before)


@pytest.fixture
def start(backend, kind, tmp_path):
    """`name` is that of a Reference FMU, or a path. The kind `3-cs` hides any event mode."""

    def call(name, outputs, inputs=(), *, from_source=False, **parameters):
        file, folder, exchange = name, tmp_path / "fmu", kind[1] == "me"
        if isinstance(name, str):
            file = folder_of("COLDLOOP_REFERENCE_FMUS") / f"{kind[0]}/{name}.fmu"
        if from_source:
            with zipfile.ZipFile(file) as whole:
                kept = {n: whole.read(n) for n in whole.namelist() if "binaries" not in n}
            file = pack(tmp_path / "source.fmu", kept)
        variables = read_variables(description := unpack(file, folder))
        description.coSimulation.hasEventMode &= kind[1] == "ev"
        assert binary.provide(file, folder, description, exchange) == from_source
        wiring = Wiring(
            bundle("valve", [variables[name] for name in inputs]),
            bundle("power", [variables[name] for name in outputs]),
        )
        keys = {"interface": "model-exchange" if exchange else "auto", "parameters": parameters}
        scenario = load_scenario("paper", {f"fmu.{key}": value for key, value in keys.items()})
        chosen = settings(scenario, variables, False, file.name)
        experiment = plan_experiment(description, scenario, file.name, [])
        return Plant(Blueprint(folder, description, wiring, chosen, backend, experiment), 10)

    return call


def run(plant, until_s):
    for done in range(round(until_s * 10)):
        plant.step(done / 10, 0.1)
    values = plant.read().tolist()
    plant.close()
    return values


def test_every_type_passes_through(start, kind):
    types = ["Float64_continuous", "Float64_discrete", "Int32", "Boolean", "Enumeration"]
    values = [0.25, -3.5, -7, 1, 2]
    if kind[0] == 3:
        types += ["Float32_discrete", *(f"{u}Int{n}" for u in ("", "U") for n in (8, 16, 64))]
        values += [1.5, -8, -16, -64, 200, 60_000, 2**40]
    plant = start("Feedthrough", [f"{t}_output" for t in types], [f"{t}_input" for t in types])
    plant.apply({"valve": values})
    assert run(plant, 0.1) == values


def test_state_events(start, kind):
    impact_s = math.sqrt(2 / 9.81)
    flight_s = 0.8 - impact_s
    height = 0.7 * 9.81 * impact_s * flight_s - 9.81 * flight_s**2 / 2
    within = 1e-6 if kind[1] == "me" else 0.01  # Its own solver is Euler's.
    assert run(start("BouncingBall", ["h"]), 0.8) == [pytest.approx(height, abs=within)]


def test_time_events_with_no_states_from_source(start):
    assert run(start("Stair", ["counter"], from_source=True), 3.5) == [4]


def test_resources_are_found(start):
    assert run(start("Resource", ["y"]), 1) == [ord("a")]


def test_arrays(start, kind, backend):
    if (kind[0], backend) != (3, "fmpy"):
        pytest.skip("arrays need FMI 3 and FMPy")
    plant = start("StateSpace", ["y"], ["u"])
    plant.apply({"valve": [3, -1, 2]})
    # With identity matrices, x' = x + u and y = x + u.
    assert run(plant, 1) == pytest.approx(math.e * np.array([3, -1, 2]), rel=2e-3)


@pytest.mark.parametrize("release", ["2022x", "2023x"])
@pytest.mark.parametrize("idle", [0, 2])
def test_dymola_takes_every_action_and_the_first_too(start, kind, release, idle):
    file = folder_of("COLDLOOP_DYMOLA_FMUS") / f"{release}/{kind[0]}.0/IO.fmu"
    if kind == (3, "cs") or not file.exists():
        pytest.skip("FMI 3 came with Dymola 2023x, and is run in event mode")
    outputs, inputs = ([f"{way}_{t}" for t in ("boolean", "integer", "real")] for way in "yu")
    plant = start(file, outputs, inputs, p_string="Kühlmöbel", p_enumeration=2)
    for time_s, on in enumerate([0] * idle + [1, 1, 0, 1]):
        plant.read()
        plant.apply({"valve": [on] * 3})
        plant.step(time_s, 1.0)
        assert plant.read().tolist() == [on] * 3
    plant.close()


@pytest.mark.parametrize("model", ["SpringFrictionPendulum1D", "SpringTimeFrictionPendulum1D"])
def test_dymolas_events_give_what_fmpy_gets(start, kind, model):
    file = folder_of("COLDLOOP_DYMOLA_FMUS") / f"2023x/{kind[0]}.0/{model}.fmu"
    options = {"stop_time": 3, "relative_tolerance": 1e-9, "output": ["mass.s"], "validate": False}
    second = file.parents[1] / "2.0" / file.name
    wanted = fmpy.simulate_fmu(second, fmi_type="ModelExchange", **options)["mass.s"][-1]
    assert run(start(file, ["mass.s"]), 3) == [pytest.approx(wanted, abs=2e-3)]
