"""From a Store to its Modelica model."""

import tempfile
from pathlib import Path

import casadi as ca
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fmu.export import ExportError, Store, build, library_path, store_source
from fmu.export.builtin.reading.flattening import flatten
from fmu.export.builtin.solving.lowering import lower

PAIRS = st.tuples(st.integers(1, 5), st.integers(1, 5)).filter(lambda pair: pair[0] != pair[1])


@settings(max_examples=6)
@example(pairs=[])
@given(pairs=st.lists(PAIRS, max_size=8))
def test_heat_passes_between_the_listed_neighbours_only(pairs):
    source = store_source(Store("paper", 5, 1, tuple(pairs)), "Trial")
    with tempfile.TemporaryDirectory() as scratch:
        system = lower(flatten(source, "Trial", [library_path()], Path(scratch)))
    value = {variable.name: variable.value for variable in system.variables}
    air, slope = (
        ca.vcat([value[form.format(f"cases[{i}].TAir")] for i in range(1, 6)])
        for form in ("{}", "der({})")
    )
    coupling = ca.jacobian(ca.vec(ca.jacobian(slope, air)), value["GNeighbour"])
    masses = ca.vertcat(*ca.symvar(coupling))
    found = ca.evalf(ca.substitute(coupling, masses, ca.DM.ones(masses.shape)))

    expected = np.zeros((5, 5))
    for pair in pairs:
        difference = np.eye(5)[pair[0] - 1] - np.eye(5)[pair[1] - 1]
        expected -= np.outer(difference, difference)
    assert found.full().reshape(5, 5) == pytest.approx(expected)


def test_given_parameters_become_start_values_that_can_still_be_set(start):
    air = np.linspace(270, 281, 12)
    path = build(
        Store("detailed", 12, 3, ((12, 1),), {"TAir_start": air, "mAir": 7}), "builtin"
    ).path
    slave = start(path)
    assert slave["TAir"].tolist() == air.tolist()
    assert (slave["mAir"], slave["VSuction"], *slave["mFood"][9:]) == (7, 12, 235, 211, 182)
    assert (start(path, TAir_start=275)["TAir"] == 275).all()


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"plant": "fridge"}, "no plant 'fridge'"),
        ({"cases": 0}, "number of cases"),
        ({"compressors": 1.5}, "number of compressors"),
        ({"neighbours": ((1, 3),)}, "from 1 to 2"),
        ({"neighbours": ((2, 2),)}, "two different cases"),
        ({"parameters": {"mAir=1); end X; //": 1}}, "not a Modelica name"),
        ({"parameters": {"mAir": "1); end X;"}}, "finite numbers"),
        ({"parameters": {"mAir": float("inf")}}, "finite numbers"),
        ({"parameters": {"mair": 1}}, "Did you mean mAir"),
        ({"parameters": {"tFill": 1}}, "paper plant has no parameter tFill"),
        ({"parameters": {"mFood": [1, 2, 3]}}, "mFood needs a list of 2"),
        ({"parameters": {"mAir": [1, 2]}}, "mAir needs one value"),
        ({"parameters": {"mAir": -1}}, "mAir is -1, but its min"),
    ],
)
def test_a_wrong_store_is_refused(changes, complaint):
    fields = {"plant": "paper", "cases": 2, "compressors": 1, "neighbours": ()} | changes
    with pytest.raises(ExportError, match=complaint):
        build(Store(**fields), "builtin")
