"""A store whose cases and compressors differ, from the scenario to the FMU and the data sheet."""

import numpy as np
import pytest

import cosim
from cosim.loop.catalogue import setup_of
from cosim.plant.building import build_fmu
from optimizers import Action

UNEQUAL = {
    "store.food_J_kgK": [1000, 3000],
    "store.air_kg": [60, 40],
    "store.wall_kg": [200, 300],
    "store.food_air_W_K": [250, 400],
    "store.ambient_W_K": [0, 90],
    "store.air_wall_W_K": [450, 600],
    "store.wall_refrigerant_W_K": [3000, 5000],
    "store.refrigerant_kg": [1.5, 1.2],
    "store.compressor_m3_s": [0.02, 0.06],
    "loads.air_W": [2000, [[0, 1000], [0.5, 0]]],
    "limits.food_max_degC": [5, 1.5],
    "limits.air_max_degC": [5, 3],
}
START = {
    "start.air_degC": 4,
    "start.food_degC": 2,
    "start.wall_degC": -1,
    "start.refrigerant_kg": 0.6,
    "start.suction_bar": 1.5,
}
BRIEF = START | {"duration_s": 1, "controller.sample_s": 0.1}


class Turns:
    def step(self, measured):
        return Action([1, 1], [measured.time_s == 0, measured.time_s > 0])


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unequal")
    return cosim.run("larsen-2", Turns, overrides=UNEQUAL | BRIEF, out=folder)


def test_each_case_and_compressor_follows_its_own_values(run):
    def slope(prefix, row=0):
        return np.diff(run.trajectory.filter(regex=f"^{prefix}_"), axis=0)[row] / 0.1

    food, air, wall, boils = 2, 4, -1, -4.3544 * 1.5**2 + 29.224 * 1.5 - 51.2005
    to_food, to_wall = np.array([250, 400]) * (air - food), np.array([450, 600]) * (air - wall)
    to_air = [2000, 1000 + 90 * (20 - air)] - to_food - to_wall
    boiling = np.array([3000 * 0.6 / 1.5, 5000 * 0.6 / 1.2]) * (wall - boils)
    assert slope("food") == pytest.approx(to_food / [200e3, 600e3], rel=0.01)
    assert slope("air") == pytest.approx(to_air / [60e3, 40e3], rel=0.05)
    assert slope("wall") == pytest.approx((to_wall - boiling) / 385 / [200, 300], rel=0.01)
    assert slope("refrigerant") == pytest.approx([0.9 / 40, 0.6 / 40], rel=0.01)
    assert slope("air", 5) - slope("air", 4) == pytest.approx([0, -1000 / 40e3], abs=1e-3)
    small, large = run.trajectory["power_kW"][:2]
    assert large == pytest.approx(3 * small, rel=0.01)


def test_food_is_held_to_its_own_limit(run):
    assert run.kpis["max_food_above_K"] == pytest.approx(0.5, abs=0.01)
    assert "0.50!" in str(run)
    assert "its limit" in run._repr_html_()


def test_the_stored_scenario_and_the_data_sheet_keep_the_lists(run):
    given = cosim.load_scenario("larsen-2", UNEQUAL)
    assert (run.scenario.loads, run.scenario.limits) == (given.loads, given.limits)
    design = setup_of(run.scenario).design
    assert design.air_J_K.tolist() == [60e3, 40e3]
    assert design.sizes.tolist() == pytest.approx([0.5, 1.5])


def test_a_baked_fmu_tells_its_values_and_one_number_replaces_them(tmp_path):
    fmu = build_fmu(cosim.load_scenario("larsen-2", UNEQUAL), baked=True).path
    run = cosim.run("larsen-2", Turns, overrides=BRIEF | {"fmu.file": fmu}, out=tmp_path)
    assert run.scenario.store.air_kg == [60, 40]
    first, second = run.trajectory["power_kW"][:2]  # larsen-2 names one size of compressor.
    assert first == pytest.approx(second, rel=0.01)


@pytest.mark.parametrize(
    ("key", "part"),
    [
        ("store.air_kg", "case"),
        ("limits.air_max_degC", "case"),
        ("loads.air_W", "case"),
        ("store.compressor_m3_s", "compressor"),
    ],
)
def test_a_list_of_the_wrong_length_is_refused(key, part):
    with pytest.raises(cosim.InputError, match=f"{key} lists 3 values for 2 {part}s"):
        cosim.load_scenario("larsen-2", {key: [4, 5, 6]})
