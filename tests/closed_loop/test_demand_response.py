import shutil

import numpy as np
import pytest

import cosim
from cosim.running.direct import score

PRICES = """start_utc,end_utc,price_per_kWh,currency
2024-01-01T00:00:00Z,2024-01-01T00:10:07Z,0.1,EUR
2024-01-01T00:10:07Z,2024-01-01T00:20:00Z,0.3,EUR
2024-01-01T00:20:00Z,2024-01-01T01:00:00Z,-0.02,EUR
"""


@pytest.fixture
def priced(tmp_path):
    (tmp_path / "p.csv").write_text(PRICES)
    return {"prices.file": tmp_path / "p.csv", "duration_s": 1800}


def test_a_high_price_caps_the_valves_and_the_folder_stands_alone(priced, tmp_path):
    controllers = ["linear", "greedy", "exact"]
    comparison = cosim.compare("paper", controllers, overrides=priced, out=tmp_path / "c")
    for result in comparison.results.values():
        opened = result.trajectory.set_index("time_s").filter(like="valve_").sum(axis=1)
        assert opened.loc[660:1140].max() == 7
        assert opened.loc[:600].max() > 7
        assert opened.loc[1200:].max() > 7
        (event,) = result.kpis["events"]
        assert (event["start_s"], event["end_s"]) == (607, 1200)
        assert event["after"]["duration_s"] == 600
    report = (comparison.folder / "report.html").read_text()
    assert "Demand-response events" in report
    assert "Prices: p.csv." in report

    priced["prices.file"].unlink()
    moved = shutil.move(result.folder, tmp_path / "moved")
    again = cosim.load_scenario(moved / "scenario.toml")
    assert score(again, "exact")["cost"] == result.kpis["cost"]


def test_the_shipped_prices_are_called_synthetic(cli):
    status, _, err = cli("run", "demand-response", "--set", "duration_s=60", "--out", "r")
    assert status == 0
    assert "Prices: a synthetic day" in err
    assert "Prices: a synthetic day" in cosim.load("r").folder.joinpath("report.html").read_text()


def test_cost_is_exact_across_price_changes_inside_a_sample(priced):
    def until(seconds):
        keys = priced | {"duration_s": seconds, "fmu.step_s": 60}
        return score(cosim.load_scenario("paper", keys), "greedy")

    energy = [0] + [until(seconds)["energy_kWh"] for seconds in (607, 1200, 1800)]
    assert until(1800)["cost"] == pytest.approx(np.diff(energy) @ [0.1, 0.3, -0.02], rel=1e-9)


@pytest.mark.parametrize("plant", ["paper", "detailed"])
def test_a_power_cap_holds_and_so_does_the_pressure(plant):
    cap = [[0, float("inf")], [600, 8], [1200, 0], [1500, float("inf")]]
    keys = {"duration_s": 2400, "limits.power_cap_kW": cap}
    kpis = score(cosim.load_scenario(plant, keys), "greedy")
    assert kpis["power_excess_fraction"] == 0
    assert 0 < kpis["events"][0]["during"]["max_power_kW"] <= 8
    assert kpis["suction_excess_fraction"] < 0.01
    assert kpis["events"][0]["after"]["mean_power_kW"] > 11


def test_the_baseline_ignores_a_cap_and_is_scored_for_it():
    keys = {"duration_s": 900, "limits.power_cap_kW": 8}
    assert score(cosim.load_scenario("paper", keys), "pi")["power_excess_fraction"] > 0.2


def test_greedy_saves_what_the_paper_claims_on_a_real_july_day(shared):
    keys = {
        "prices.file": shared / "prices" / "ercot_hourly_rt_2023-07-02_04.csv",
        "prices.zone": "LZ_AEN",
        "prices.timezone": "America/Chicago",
        "prices.unit": "USD/MWh",
        "prices.start": "2023-07-03T10:00",
    }
    scenario = cosim.load_scenario("demand-response", keys)
    kpis = score(scenario, "greedy")
    assert kpis["cost"] <= (1 - 0.143) * score(scenario, "pi")["cost"]
    assert kpis["max_food_degC"] < 5.5
