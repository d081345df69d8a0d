import numpy as np
import pytest

from cosim.errors import InputError
from cosim.plant.matching.ports import Port
from cosim.plant.unpacking.variables import Variable
from cosim.scenario.store import Store
from cosim.verification.traces.naming import BOUNDARY, TRAJECTORY, Naming, read_trace

STORE = Store(cases=2, compressors=1)
RESULT = {
    "time": [0, 60, 60 + 1e-9, 120],
    "valve[1]": [0, 0, 1, 1],
    "valve[2]": [1, 1, 1, 1],
    "compressor[1]": [1, 1, 0, 0],
    "TAir[1]": [276.15, 277.15, 277.15, 275.15],
    "TAir[2]": [273.15] * 4,
    "ECompressor": [3.6e6, 7.2e6, 7.2e6, 7.2e6],
}
AIR = [[3, 0], [4, 0], [4, 0], [2, 0]]
OWN = {
    "valve": Port(name="c[{i}].open"),
    "compressor": Port(name="rack"),
    "air": Port(name=["left", "right"]),
    "suction": Port(name="p"),
}
OWN_RESULT = {
    "time": [0, 60],
    "c[0].open": [0, 1],
    "c[1].open": [1, 1],
    "rack[1]": [1, 1],
    "left": [32, 41],
    "right": [50, 59],
}
FAHRENHEIT = {name: Variable(name, 0, "Real", "output", unit="degF") for name in ("left", "right")}


def read(file, *namings):
    return read_trace(file, STORE, *(namings or (BOUNDARY, TRAJECTORY))).trace


def without(*names):
    return {name: values for name, values in RESULT.items() if name not in names}


def test_the_boundary_is_read_in_our_units(write_csv):
    trace = read(write_csv(RESULT))
    assert trace.signals["air"] == pytest.approx(np.array(AIR))
    assert trace.signals["energy"][:, 0] == pytest.approx([0, 1, 1, 1])


def test_the_last_row_of_an_event_holds_from_then_on(write_csv):
    trace = read(write_csv(RESULT))
    assert trace.instants.tolist() == [0, 60, 120]
    assert trace.at(trace.instants).signals["valve"][:, 0].tolist() == [0, 1, 1]


def test_a_trace_written_as_csv_reads_back(write_csv, tmp_path):
    trace = read(write_csv(RESULT))
    (tmp_path / "copy.csv").write_text(trace.as_csv().upper())
    again = read(tmp_path / "copy.csv")
    for key, values in trace.at(trace.instants).signals.items():
        assert again.signals[key] == pytest.approx(values)


def test_the_plant_may_be_a_component_of_a_test_bench(write_csv):
    def under(prefix):
        return {prefix * (name != "time") + name: values for name, values in RESULT.items()}

    assert read(write_csv(under("shop.plant."))).signals["air"] == pytest.approx(np.array(AIR))
    with pytest.raises(InputError, match=r"valves under a\. and b\."):
        read(write_csv(under("a.") | under("b.")))


def test_a_file_with_no_units_takes_the_fmus(write_csv):
    trace = read(write_csv(OWN_RESULT), Naming(OWN, FAHRENHEIT))
    assert trace.signals["air"] == pytest.approx(np.array([[0, 10], [5, 15]]))
    with pytest.raises(InputError, match="left has no unit"):
        read(write_csv(OWN_RESULT), Naming(OWN))


def test_a_unit_in_the_file_comes_before_the_fmus(write_csv):
    exported = {f"{n} (degC)" if n == "left" else n: v for n, v in OWN_RESULT.items()}
    trace = read(write_csv(exported), Naming(OWN, FAHRENHEIT))
    assert trace.signals["air"] == pytest.approx(np.array([[32, 10], [41, 15]]))


def test_a_name_in_the_references_own_ports_file_must_be_there(write_csv):
    with pytest.raises(InputError, match="suction: it has no p"):
        read(write_csv(OWN_RESULT), Naming(OWN, FAHRENHEIT, exact=True))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (without("TAir[1]", "TAir[2]", "ECompressor"), "no signal to compare"),
        (without("valve[1]"), "inputs cannot be replayed"),
        (without("compressor[1]"), r"no compressor\[1\]"),
        (without("TAir[2]"), r"no TAir\[2\]"),
        (RESULT | {"valve[3]": [0] * 4}, "Set store.cases"),
        (RESULT | {"valve[2]": [1, 0.5, 1, 1]}, r"valve\[2\] is 0.5 at 60 s"),
        (RESULT | {"TAir[2]": [1, 2, 3, np.nan]}, r"TAir\[2\] is nan at 120 s"),
        (RESULT | {"TAir[2]": [1, 2, 3, np.inf]}, r"TAir\[2\] is inf at 120 s"),
        (RESULT | {"time": [0, 60, 50, 120]}, "goes back from 60 to 50"),
        (RESULT | {"time": [0, 60, np.nan, 120]}, "no number"),
        (RESULT | {"time": [30, 60, 60, 120]}, "starts at 30 s"),
        (RESULT | {"time": [0, 0, 0, 0]}, "covers no time"),
    ],
)
def test_a_result_that_cannot_prove_anything_is_refused(write_mat, columns, message):
    variables = dict(columns)
    with pytest.raises(InputError, match=message):
        read(write_mat(variables.pop("time"), variables))
