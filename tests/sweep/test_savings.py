import csv
from pathlib import Path
from types import SimpleNamespace

import pytest

import cosim
from cosim.sweep.grid import CONTROLLER, Point, read_axes
from cosim.sweep.sweep_table import Sweep, as_csv, as_text


def test_each_run_is_set_against_conventional_under_the_same_settings():
    parcel = SimpleNamespace(scenario=cosim.load_scenario())
    used = {("1", "mpc"): 9, ("1", "conventional"): 10, ("2", "mpc"): 21, ("2", "conventional"): 20}
    grid = [Point({"store.air_kg": kg, CONTROLLER: name}, parcel) for kg, name in used]
    results = {
        number: {"complete": True, "error": None, "energy_kWh": kWh, "alarms": []}
        for number, kWh in enumerate(used.values(), 1)
    }
    axes = read_axes(["store.air_kg=1,2"], ["mpc", "conventional"], None)
    sweep = Sweep(Path(), axes, grid, results)
    rows = list(csv.DictReader(as_csv(sweep).splitlines()))
    assert [float(row["energy_saved_fraction"]) for row in rows] == pytest.approx(
        [0.1, 0, -0.05, 0]
    )
    assert "alarms" not in rows[0]
    assert "-5.0%" in as_text(sweep)
