"""Files as released versions wrote or read them. They must open in every later version."""

import shutil
from pathlib import Path

import pytest

import cosim
from cosim.running.direct import score

V1 = Path(__file__).with_name("v1")


def test_a_version_1_folder_opens_whole():
    comparison = cosim.load(V1 / "comparison")
    result = comparison.results["greedy"]
    assert comparison.table["energy_kWh"]["greedy"] == result.kpis["energy_kWh"]
    assert result.trajectory["energy_kWh"].iloc[-1] == pytest.approx(result.kpis["energy_kWh"])
    assert result.scenario.events[0].cases == [2]
    assert "Demand-response events" in comparison._repr_html_()
    assert "greedy used" in str(comparison)


@pytest.mark.parametrize("file", ["scenario.toml", "comparison/greedy/scenario.toml"])
def test_a_version_1_scenario_and_ports_file_run_again(file):
    stored = cosim.load(V1 / "comparison/greedy").kpis
    kpis = score(cosim.load_scenario(V1 / file), "greedy")
    for key in ("energy_kWh", "cost", "max_air_degC"):
        assert kpis[key] == pytest.approx(stored[key], rel=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"format_version": 2, "controller": "a", "complete": true}', "Upgrade"), ("[", "not as")],
)
def test_a_newer_or_damaged_folder_is_refused(tmp_path, text, message):
    folder = shutil.copytree(V1 / "comparison/greedy", tmp_path / "run")
    (folder / "kpis.json").write_text(text)
    with pytest.raises(cosim.InputError, match=message):
        cosim.load(folder)
