"""References that users give as files."""

import numpy as np
import pytest

from cosim.errors import InputError
from cosim.plant.matching.ports import SIGNALS
from cosim.scenario.load import load_scenario
from cosim.verification.references import bundled
from cosim.verification.traces.naming import TRAJECTORY, read_trace

pytestmark = pytest.mark.usefixtures("no_omc")

LARSEN = bundled.FOLDER / "larsen-2-open-loop.csv"
STORE = load_scenario("larsen-2").store
EVENTS = [
    {"kind": "door", "at_s": 100, "duration_s": 200, "cases": [2]},
    {"kind": "restock", "at_s": 200, "duration_s": 100, "cases": [1], "goods_kg": 50},
]


def as_modelica(file, until_s=600):
    """A trajectory under the boundary's names, in SI, with two rows at each instant."""
    trace = read_trace(file, STORE, TRAJECTORY).trace.until(until_s)
    variables = {}
    for key, values in trace.signals.items():
        quantity = SIGNALS[key].quantity
        scale, offset = quantity.units[quantity.si]
        for i, column in enumerate((values.T - offset) / scale, 1):
            rows = column.repeat(2)
            held = key in ("valve", "compressor")
            variables[SIGNALS[key].boundary.format(i=i)] = rows[:-1] if held else rows[1:]
    return trace.time_s.repeat(2)[1:], variables


@pytest.mark.parametrize(
    "name",
    [
        "paper_open_loop.csv",
        "detailed_open_loop.csv",
        "detailed_openmodelica_res.csv",
        "detailed_openmodelica_res.mat",
    ],
)
def test_runs_of_an_independent_implementation_pass(verify, shared, name):
    (check,) = verify(name.partition("_")[0], reference=shared / "reference" / name).checks
    assert check.passed
    assert (check.content()["end_s"], check.content()["instants"]) == (7200, 121)


def test_a_result_in_single_precision_passes(verify, write_mat):
    (check,) = verify("larsen-2", reference=write_mat(*as_modelica(LARSEN), precision="f4")).checks
    assert (check.passed, check.notes) == (True, [])


def test_the_signal_that_is_off_is_named(verify, write_mat):
    time_s, variables = as_modelica(LARSEN)
    variables["TFood[2]"] += 0.01 * (time_s >= 400)
    (check,) = verify("larsen-2", reference=write_mat(time_s, variables)).checks
    failed = {
        n: s["first_outside_s"] for n, s in check.content()["signals"].items() if not s["passed"]
    }
    assert failed == {"food_2_degC": 400}


def test_a_reference_may_have_a_ports_file_of_its_own(verify, write_csv, tmp_path):
    time_s, variables = as_modelica(LARSEN)
    renamed = {f"my_{name}": values for name, values in variables.items()}
    file = write_csv({"Time": time_s, **renamed, "p": variables["pSuction"] / 1000})
    (ports := tmp_path / "ports.toml").write_text(
        '[inputs]\nvalve = "my_valve[{i}]"\ncompressor = "my_compressor"\n[outputs]\n'
        'air = {name = "my_TAir", unit = "K"}\nsuction = {name = "p", unit = "kPa"}\n'
        'power = {name = "my_PCompressor", unit = "W"}\n'
    )
    (check,) = verify("larsen-2", reference=file, reference_ports=ports).checks
    assert check.passed
    assert check.notes == [
        "Not compared: food, wall, refrigerant, energy, which the reference lacks."
    ]


def test_the_loads_in_a_reference_are_replayed(verify, write_mat, tmp_path):
    loaded = {
        "events": EVENTS,
        "loads.air_W": [[[0, 2000], [400, 2500]], 2200],
        "loads.extra_flow_kg_s": 0.1,
    }
    verify("larsen-2", loaded | {"duration_s": 600}, LARSEN)
    time_s, variables = as_modelica(tmp_path / "verified-0" / "open-loop" / "trajectory.csv")
    assert not verify("larsen-2", reference=write_mat(time_s, variables)).passed

    since_s, zero = np.append(0, time_s[:-1]), np.zeros(len(time_s))
    variables |= {
        "QLoad[1]": np.where(since_s < 400, 2000, 2500),
        "QLoad[2]": zero + 2200,
        **dict.fromkeys(["GDoor[1]", "mStock[2]"], zero),
        **dict.fromkeys(["TStock[1]", "TStock[2]"], zero + 285.15),
        "GDoor[2]": 275 * ((since_s >= 100) & (since_s < 300)),
        "mStock[1]": 0.5 * ((since_s >= 200) & (since_s < 300)),
        "mExtra": zero + 0.1,
    }
    others = {"events": [{"kind": "door", "at_s": 0, "cases": [1]}]}
    (check,) = verify("larsen-2", others, write_mat(time_s, variables)).checks
    assert check.passed
    assert "loads are replayed in place of the scenario's" in check.notes[0]


@pytest.mark.parametrize(
    ("loads", "message"),
    [
        ({"mStock[1]": 1, "mStock[2]": 0}, "no temperature of the goods"),
        ({"mExtra": -1}, "loads cannot be replayed"),
    ],
)
def test_loads_that_no_scenario_can_state_are_refused(verify, write_mat, loads, message):
    time_s, variables = as_modelica(LARSEN)
    variables |= {name: np.full(len(time_s), value) for name, value in loads.items()}
    with pytest.raises(InputError, match=message):
        verify("larsen-2", reference=write_mat(time_s, variables))


def test_switches_with_no_event_row_are_pointed_out(verify, write_mat):
    time_s, variables = as_modelica(LARSEN)
    file = write_mat(time_s[::2], {name: values[::2] for name, values in variables.items()})
    assert "with no event row" in verify("larsen-2", reference=file).checks[0].notes[0]


def test_a_reference_must_cover_the_time_claimed(verify, write_mat):
    file = write_mat(*as_modelica(LARSEN), stop_s=7200)
    with pytest.raises(InputError, match="ends at 600 s, short of its own stop time, 7200 s"):
        verify("larsen-2", reference=file)
    with pytest.raises(InputError, match="short of duration_s, 900 s"):
        verify("larsen-2", {"duration_s": 900}, file)
    with pytest.raises(InputError, match="no row to compare within 5 s"):
        verify("larsen-2", {"duration_s": 5}, file)
    assert verify("larsen-2", {"duration_s": 310}, file).content()["checks"][0]["end_s"] == 300
