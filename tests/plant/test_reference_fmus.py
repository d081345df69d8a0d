"""The adapters on the Modelica Association's Reference FMUs, which are not stores.

COLDLOOP_REFERENCE_FMUS names a folder that holds them as 2/NAME.fmu and 3/NAME.fmu.
"""

import math
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest

from cosim.plant.adapters import binary
from cosim.plant.matching.wiring import Bundle, Wiring
from cosim.plant.prepare import Blueprint
from cosim.plant.stepping import Plant
from cosim.plant.unpacking.archive import unpack
from cosim.plant.unpacking.variables import read_variables
from tests.plant.specimen import pack

FOLDER = os.environ.get("COLDLOOP_REFERENCE_FMUS")
pytestmark = pytest.mark.skipif(not FOLDER, reason="COLDLOOP_REFERENCE_FMUS is not set")


def bundle(key, variables):
    size = sum(variable.size for variable in variables)
    return Bundle(variables, np.arange(size), np.ones(size), np.zeros(size), {key: slice(0, size)})


@pytest.fixture
def start(backend, kind, tmp_path):
    def call(name, outputs, inputs=(), *, from_source=False):
        version, exchange = kind[0], kind[1] == "me"
        file, folder = Path(FOLDER, str(version), f"{name}.fmu"), tmp_path / "fmu"
        if from_source:
            with zipfile.ZipFile(file) as whole:
                kept = {n: whole.read(n) for n in whole.namelist() if "binaries" not in n}
            file = pack(tmp_path / "source.fmu", kept)
        variables = read_variables(description := unpack(file, folder))
        assert binary.provide(file, folder, description, exchange) == from_source
        wiring = Wiring(
            bundle("valve", [variables[name] for name in inputs]),
            bundle("power", [variables[name] for name in outputs]),
        )
        return Plant(Blueprint(folder, description, wiring, [], backend, exchange, 0.1))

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
