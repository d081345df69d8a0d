"""Results do not depend on how an FMU steps, or on how often it is sampled."""

import numpy as np
import pytest

from cosim import load_scenario
from cosim.errors import RunError
from cosim.plant.building import build_fmu
from cosim.plant.stepping import Plant
from cosim.running.direct import score
from optimizers import Action
from tests.plant.specimen import Scripted, assert_right, changed


def test_euler_stepping_is_right_at_any_sample_time(specimen, rows_of):
    fmu = specimen(fault="euler", tool="OpenModelica Compiler")
    assert_right(rows_of(specimen.scenario(fmu)), within=0.003)


def test_a_blow_up_stops_the_run_and_its_remedy_works(specimen):
    fmu = specimen(fault="stiff")
    with pytest.raises(RunError, match=r"absurd value at \d s: air \d .*shorter fmu\.step_s"):
        score(specimen.scenario(fmu), Scripted)
    assert score(specimen.scenario(fmu, fmu__step_s=0.1), Scripted)["max_air_degC"] <= 20


def test_kelvin_taken_for_celsius_is_caught_at_once(specimen):
    with pytest.raises(RunError, match=r"at 0 s: air 1 is 276\.15 °C\. Check .* unit"):
        score(specimen.scenario(specimen(**changed("air", unit="degC"))), Scripted)


@pytest.mark.parametrize("changes", [{}, {"energy": None}], ids=["its energy", "our sum"])
def test_outputs_that_lag_shift_neither_rows_nor_energy(specimen, rows_of, changes):
    assert_right(rows_of(specimen.scenario(specimen(fault="lag", **changes))))


def test_time_does_not_drift_over_steps_that_no_float_holds(specimen, rows_of):
    """The specimen refuses a step that starts a nanosecond from where the last one ended."""
    assert_right(rows_of(specimen.scenario(specimen(), fmu__step_s=0.07, duration_s=600)))


class Held:
    def step(self, measured):
        return Action([0, 0, 0], [1, 1])


def test_scores_do_not_depend_on_the_sample_time(specimen):
    """The air of this run is at its coolest between the coarse samples."""
    fmu = specimen(energy=None)
    fine, coarse = (
        score(
            specimen.scenario(fmu, controller__sample_s=sample_s, fmu__parameters={"shop": 272}),
            Held,
        )
        for sample_s in (1, 60)
    )
    assert fine["min_food_degC"] < 3.7  # It starts at 4 °C, and ends above that.
    assert fine["energy_kWh"] == pytest.approx(3 * 60 / 3600)
    for key in ("energy_kWh", "min_food_degC", "mean_food_degC", "max_air_degC"):
        assert coarse[key] == pytest.approx(fine[key], rel=1e-12)


def test_our_fmu_outlasts_a_thousand_instances_and_400_000_steps(blueprint):
    scenario = load_scenario("detailed", {"store.cases": 1, "fmu.compiler": "builtin"})
    scenario, plan = blueprint(scenario, build_fmu(scenario).path)
    off = np.zeros(1, bool)

    def state_after(steps):
        plant = Plant(plan)
        plant.act(off, off)
        for done in range(steps):
            plant.step(float(done), 1.0)
        state = plan.wiring.outputs.ours(plant.read())
        plant.close()
        return tuple(state)

    assert len({state_after(2) for _ in range(1050)}) == 1
    assert state_after(410_000)[0] == pytest.approx(scenario.store.ambient_degC)  # Never cooled.
