import shutil
from datetime import datetime, timedelta

import pytest

from cosim.errors import InputError
from cosim.outputs import saving
from cosim.running.conditions import Almanac
from cosim.running.launch import Launcher
from cosim.running.progress import QUIET
from cosim.scenario.load import load_scenario
from cosim.weather import Calendar

HOURS = [datetime(2023, 7, 3) + timedelta(hours=n) for n in range(48)]


@pytest.fixture
def files(tmp_path):
    """Each price is its hour in UTC, and each temperature its hour in Chicago."""
    prices = [f"{t.isoformat()}Z,{t.hour}" for t in HOURS]
    weather = [f"{t.isoformat()}-05:00,{t.hour}" for t in HOURS]
    (tmp_path / "p.csv").write_text("\n".join(["start,USD/kWh", *prices]))
    (tmp_path / "w.csv").write_text("\n".join(["time,outdoor_degC", *weather]))
    return {"prices.file": tmp_path / "p.csv", "weather.file": tmp_path / "w.csv"}


def laid(source, overrides=None):
    return Almanac(QUIET).conditions(load_scenario(source, overrides))


@pytest.mark.parametrize("key", ["calendar.start", "prices.start"])
def test_prices_and_weather_start_at_one_instant(files, key):
    found = laid("paper", files | {key: "2023-07-03T10:00"})
    assert (found.calendar.local().hour, found.weather.outdoor_degC(1800)) == (10, 10.5)
    assert found.tariff.per_kWh.at(0) == 15


def test_weather_needs_no_prices(files):
    found = laid("paper", {"weather.file": files["weather.file"], "calendar.start": "2023-07-04"})
    assert (found.tariff, found.calendar.local().weekday()) == (None, 1)
    with pytest.raises(InputError, match="--weather FILE"):
        laid("paper", {"weather.unit": "F"})


def test_with_no_file_the_weather_says_that_it_is_made_up():
    weather = laid("paper", {"duration_s": 86400}).weather
    assert "made up" in weather.source
    assert weather.outdoor_degC([3 * 3600, 15 * 3600]).tolist() == [18, weather.hottest_degC]


def test_the_store_keeps_summer_time():
    calendar = Calendar(int(datetime.fromisoformat("2023-03-11T06:00Z").timestamp()), "CST6CDT")
    _, *days = calendar.midnights(3 * 86400 - 7200)
    assert calendar.weekday(days).tolist() == [5, 6, 0]
    assert (calendar.run_s([day + 8 * 3600 for day in days]) / 3600).tolist() == [8, 31, 55]


def test_a_folder_runs_again_without_the_files(files, tmp_path):
    scenario = load_scenario("paper", files | {"calendar.start": "2023-07-03T10:20"})
    job = Launcher().launch(scenario).job(tmp_path / "fmu")
    saving.open_run(tmp_path / "run", job, force=False)
    for file in files.values():
        file.unlink()
    again = laid(shutil.move(tmp_path / "run", tmp_path / "moved") / "scenario.toml")
    assert (again.calendar, again.tariff.per_kWh) == (job.calendar, job.prices)
    assert again.weather.csv(again.calendar) == job.weather.csv(job.calendar)
    assert again.weather.hottest_degC == 23
