"""Tariffs in whole runs: what the controller is shown, what is billed, and what is stored."""

import numpy as np
import pytest

import cosim
from cosim.errors import InputError
from cosim.outputs.saving import open_run
from cosim.running.direct import direct_run, score
from cosim.running.launch import Launcher
from optimizers import Action

QUICK = {"duration_s": 7200, "fmu.step_s": 60, "calendar.start": "2024-06-30T23:00"}
MARKET = "time,EUR/kWh|" + "|".join(f"2024-06-30 {h}:00 +02:00,0.1" for h in (22, 23))
MARKET += "|" + "|".join(f"2024-07-01 0{h}:00 +02:00,0.2" for h in (0, 2))


class Watcher:
    """It runs two compressors for a quarter of an hour at 00:15, and otherwise one."""

    sample_s = 300

    def __init__(self):
        self.seen = {}

    def step(self, measured):
        self.seen[measured.time_s] = measured
        on = np.arange(len(measured.compressors_on)) <= (4500 <= measured.time_s < 5400)
        return Action(measured.air_degC > 3, on)


@pytest.fixture
def scenario(tmp_path):
    def load(keys=(), **files):
        for key, text in files.items():
            (tmp_path / key).write_text(text.replace("|", "\n"))
        paths = {f"prices.{key}": tmp_path / key for key in files}
        return cosim.load_scenario("paper", QUICK | paths | dict(keys))

    return load


def test_a_controller_sees_the_meter_that_is_billed(scenario):
    text = "months,from,to,$/kWh,$/kW|Jun,0,24,0.1,720|Jul-May,0,24,0.2,|Jul,0:15,6:00,,1488"
    with direct_run(scenario(file=text), watcher := Watcher()) as run:
        run.advance_to(7200)
        kpis = run.recorder.kpis()
    (june,), (new,), (july,) = (watcher.seen[t].demand_charges for t in (3300, 3600, 6900))
    assert (june.price_per_kW, june.ends_s, june.window_s) == (pytest.approx(1), 3600, 900)
    assert (new.price_per_kW, new.ends_s, new.peak_kW) == (pytest.approx(2), 3600 * 745, 0)
    assert [new.applies.at(t) for t in (3600, 4500, 7 * 3600, 25.5 * 3600)] == [0, 1, 0, 1]
    assert watcher.seen[5100].demand_charges[0].peak_kW == 0  # No window of its hours has ended.
    first, second = kpis["by_month"]
    assert july.peak_kW == pytest.approx(second["readings"][0])
    assert july.peak_kW > 0
    assert kpis["demand_cost"] == pytest.approx(first["peak_demand_kW"] + 2 * july.peak_kW)
    energy = 0.1 * first["energy_kWh"] + 0.2 * second["energy_kWh"]
    assert kpis["cost"] == pytest.approx(energy + kpis["demand_cost"])


def test_the_price_shown_is_that_of_the_month_s_last_tier(scenario):
    kpis = score(scenario(file="up to (kWh),$/kWh|72,0.3|,0.1"), watcher := Watcher())
    late = watcher.seen[6900]
    assert (late.price_per_kWh, late.price_forecast.at(80000)) == pytest.approx((0.1, 0.1))
    assert kpis["cost"] == pytest.approx(0.1 * kpis["energy_kWh"] + 0.2 * 72 * (1 / 720 + 1 / 744))


def test_a_lead_in_is_not_scored(scenario):
    keys = {"prices.file": "sample", "calendar.start": "2024-07-01T15:00"}
    whole = score(scenario(keys | {"periods": {"late": [3600, 7200]}}), Watcher())["periods"][
        "late"
    ]
    kpis = score(scenario(keys | {"lead_in_s": 3600}), watcher := Watcher())
    for key in ("duration_s", "energy_kWh", "max_air_degC", "compressor_switches"):
        assert kpis[key] == pytest.approx(whole[key])
    assert [charge.peak_kW for charge in watcher.seen[3600].demand_charges] == [0, 0]
    assert kpis["demand_cost"] == pytest.approx(22 * kpis["peak_demand_kW"] / 744)


def test_charges_on_top_of_a_market_run_again_from_the_folder(scenario, tmp_path):
    files = {"file": MARKET, "tariff": "from,to,ct/kWh,€/kW|0,6,5,744"}
    keys = {
        "prices.demand_per_kW": 3,
        "prices.timezone": "Europe/Berlin",
        "prices.interval_min": 60,
    }
    keys |= {"calendar.start": "2024-07-01"}
    with pytest.raises(InputError, match=r"gap in the prices.*fill_min"):
        score(scenario(keys, **files), "pi")
    run = cosim.run(scenario(keys | {"prices.fill_min": 60}, **files), "pi", out=tmp_path / "out")
    assert run.kpis["energy_cost"] == pytest.approx(0.25 * run.kpis["energy_kWh"])
    assert run.kpis["demand_cost"] == pytest.approx(747 * 2 / 744 * run.kpis["peak_demand_kW"])
    assert "keep the price before" in (run.folder / "report.html").read_text()
    for name in files:
        (tmp_path / name).unlink()
    assert score(run.scenario, "pi")["cost"] == pytest.approx(run.kpis["cost"])


def test_a_stored_tariff_runs_again(scenario, tmp_path):
    keys = {"prices.file": "sample", "prices.timezone": "America/Denver"}
    with direct_run(scenario(keys), "pi") as run:
        run.advance_to(7200)
    open_run(tmp_path / "out", Launcher().launch(scenario(keys)).job(tmp_path / "fmu"), False)
    again = score(cosim.load_scenario(tmp_path / "out/scenario.toml"), "pi")
    assert again["by_month"] == run.recorder.kpis()["by_month"]
