"""An FMU is run on its own terms: its start time, stop time, tolerance and step."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.loop.timeline import intervals
from cosim.plant.adapters.instance import FmuError
from cosim.plant.stepping import Plant
from tests.plant.specimen import Var, assert_right, changed, description

JULY_S = 181 * 86400 + 0.1
CONSTANT = {"canHandleVariableCommunicationStepSize": False}


def fixed(step_s):
    return {"CoSimulation": CONSTANT, "DefaultExperiment": {"stepSize": step_s}}


def on_grid(step_s):
    return {"CoSimulation": {"fixedInternalStepSize": step_s}}


@pytest.fixture
def shown(specimen, blueprint, backend, kind):
    """What the specimen has as `signal`, after the first second of a minute's run."""

    def call(signal, says=(), **keys):
        fmu = specimen(*kind, says=says, **changed("energy", signal=signal))
        plant = Plant(blueprint(specimen.scenario(fmu, fmu__backend=backend, **keys))[1], 60)
        plant.step(0.0, 1.0)
        return plant.read()[-1]

    return call


def test_a_model_set_up_for_july_runs_in_july(specimen, rows_of, shown, backend, kind):
    july = {"DefaultExperiment": {"startTime": JULY_S}}
    rows = rows_of(specimen.scenario(specimen(*kind, says=july), fmu__backend=backend))
    assert rows["time_s"].tolist() == list(range(0, 61, 5))
    assert_right(rows)
    assert shown("TIME", july) == JULY_S + 1
    assert shown("TIME", july, fmu__start_s=0) == 1


def test_the_run_says_when_it_starts(specimen, blueprint):
    fmu = specimen(says={"DefaultExperiment": {"startTime": JULY_S}})
    note = blueprint(specimen.scenario(fmu))[1].notes[0]
    assert "its own start time, 15638400.1 s" in note
    assert note not in blueprint(specimen.scenario(fmu, fmu__start_s=5))[1].notes


def test_the_stop_time_and_the_tolerance(shown, kind):
    assert shown("STOP", fmu__start_s=100) == (math.inf if kind[1] == "me" else 160)
    assert (shown("TOLERANCE"), shown("TOLERANCE", fmu__tolerance=1e-5)) == (0, 1e-5)


def test_an_fmu_that_wants_otherwise_of_the_stop_time(specimen, rows_of, backend, kind):
    """The specimen takes no step past its stop time, not even by rounding."""
    tell = kind[1] == "me"
    fmu = specimen(*kind, "finite" if tell else "endless")
    keys = {"fmu__backend": backend, "fmu__step_s": 0.7}
    with pytest.raises(FmuError, match=f"(?s)cannot end like that.*stop_time={tell}".lower()):
        rows_of(specimen.scenario(fmu, **keys))
    assert_right(rows_of(specimen.scenario(fmu, fmu__stop_time=tell, **keys)))


def test_an_fmu_may_ask_to_end_when_the_run_does(specimen, rows_of, backend, kind):
    assert_right(rows_of(specimen.scenario(specimen(*kind, "quit", 60), fmu__backend=backend)))


def test_a_steady_start_is_under_the_first_loads(specimen, rows_of, backend, kind):
    fmu = specimen(*kind, "steady", load=Var("QLoad[{i}]", "LOAD", "input", "W", start="0"))
    held = {"QLoad[1]": 200}
    for keys, air_degC in (({"loads__air_W": 300}, 13), ({"fmu__parameters": held}, 12)):
        rows = rows_of(specimen.scenario(fmu, fmu__backend=backend, duration_s=5, **keys))
        assert rows["air_1_degC"][0] == pytest.approx(air_degC)


def test_an_input_with_no_port_is_held_from_the_start(specimen, rows_of, backend, kind):
    fmu = specimen(*kind, "steady", load=Var("heater", "LOAD", "input", "W", start="0"))
    scenario = specimen.scenario(fmu, fmu__backend=backend, fmu__parameters={"heater": 200})
    assert rows_of(scenario)["air_1_degC"][0] == pytest.approx(12)


@pytest.mark.parametrize(
    ("version", "fault", "at_s", "says", "keys"),
    [
        (2, "fixed", 5, fixed(5), {}),
        (2, "fixed", 2.5, fixed(2.5), {"fmu__step_s": 5}),
        (2, "fixed", 1 / 30, fixed(0.0333333), {}),
        (2, "fixed", 1 / 30, {}, {"fmu__step_s": 1 / 30}),
        (2, "fixed", 0.1, {"CoSimulation": CONSTANT}, {"fmu__step_s": 0.1, "duration_s": 10.3}),
        (3, "grid", 2.5, on_grid(2.5), {}),
        (3, "grid", 0.2, on_grid(0.2), {"fmu__step_s": 1.5}),
    ],
)
def test_the_declared_step_is_kept(specimen, rows_of, version, fault, at_s, says, keys):
    fmu = specimen(version, "cs", fault, at_s, says=says)
    assert_right(rows_of(specimen.scenario(fmu, **keys)))


def test_a_fixed_step_that_is_not_declared_is_noted(specimen, blueprint):
    _, plan = blueprint(specimen.scenario(specimen(says={"CoSimulation": CONSTANT})))
    assert "declares none, so they are 1 s" in plan.notes[0]


@pytest.mark.parametrize(
    ("step_s", "keys", "message"),
    [
        (10, {}, r"multiples of 10 s, .* decides every 5 s\. .*controller\.sample_s.* to 10 s"),
        (2, {}, "decides every 5 s.* to 4 or 6 s"),
        (5, {"duration_s": 62}, "Set duration_s to 60 or 65 s"),
        (5, {"periods": {"late": [33, 60]}}, "changes at 33 s. Move that to 30 or 35 s"),
        (5, {"fmu__step_s": 1}, "fixed step of 5 s, and cannot take one of 1 s"),
        (1e-7, {}, "more than 100,000,000"),
        ("soon", {}, "stepSize, 'soon', is no number"),
    ],
)
def test_a_time_that_does_not_fit_the_step_is_refused(specimen, rows_of, step_s, keys, message):
    with pytest.raises(InputError, match=message):
        rows_of(specimen.scenario(specimen(says=fixed(step_s)), **keys))


counts = st.integers(1, 200)


@given(st.sampled_from(["1/30", "1/1000", "7/10", "60"]), counts, counts, counts, st.lists(counts))
def test_steps_on_a_grid_tile_the_run(grid, sample, longest, duration, changes):
    grid_s = float(Fraction(grid))
    times = sample * grid_s, [np.sort(changes) * grid_s], duration * grid_s, longest * grid_s
    found = list(intervals(*times, grid_s))
    steps = np.repeat([i.step_s for i in found], [i.steps for i in found]) / grid_s
    assert steps == pytest.approx(steps.round().clip(1, longest))
    assert steps.sum() == pytest.approx(duration)
    assert [i.start_s for i in found[1:]] == [i.end_s for i in found[:-1]]
    assert [round(i.start_s / grid_s) for i in found if i.decides] == [*range(0, duration, sample)]
    changed_at = {round(i.start_s / grid_s) for i in found if i.changes}
    assert changed_at == {at for at in changes if at < duration}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('causality="independent"', 'causality="independent" unit="h"', "counts time in h"),
        (
            "</ModelVariables>",
            '<Clock name="tick" valueReference="1" causality="input"/></ModelVariables>',
            "input clock tick",
        ),
    ],
)
def test_time_that_we_would_drive_wrongly_is_refused(specimen, blueprint, old, new, message):
    members = specimen.members(3) | {"modelDescription.xml": description(3).replace(old, new)}
    with pytest.raises(InputError, match=message):
        blueprint(specimen.scenario(specimen.pack(members)))
