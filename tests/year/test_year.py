"""Years of the small `paper` store, under controllers that decide seldom."""

import json
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.loop.job import Conditions
from cosim.prices.tariffs.billing import Usage
from cosim.prices.tariffs.charges import Charge, Rates, Tier
from cosim.running.progress import QUIET
from cosim.weather import Calendar
from cosim.weather.observations import made_up_year
from cosim.workers.parcel import Packer
from cosim.year.accounts import SAVINGS, month_account, total, with_shares
from cosim.year.itinerary import Stretch, Wish, plan
from cosim.year.stand_ins import StandIn, stand_ins
from tests.plant.specimen import SIZE, Specimens

CONTROLLERS = """
import pathlib
import numpy as np
from optimizers import Action

class Steady:
    sample_s = 900
    def __init__(self, setup):
        self.rack = np.arange(setup.design.compressors)
    def step(self, measured):
        return Action(np.arange(len(measured.air_degC)) < 4, self.rack < self.count(measured))
    def count(self, measured):
        return 2

class Shifting(Steady):
    def count(self, measured):
        if pathlib.Path(__file__).with_name("broken").exists() and measured.price_per_kWh > 0.2:
            raise RuntimeError("too dear")
        return 1 if measured.price_per_kWh > 0.15 else 2

class Oracle(Steady):
    modulates = foresees = True
    def step(self, measured):
        return Action(super().step(measured).valves, np.where(self.rack < 2, 0.6, 0))
"""
YEAR = ("year", "paper", "--set", "fmu.step_s=900", "--controller", "ours.py:Steady")


@pytest.fixture
def year(cli):
    Path("ours.py").write_text(CONTROLLERS)

    def run(*options, out="out"):
        status, text, messages = cli(*YEAR, "--no-ideal", *options, "--out", out)
        file = Path(out, "year.json")
        return status, text + messages, json.loads(file.read_text()) if file.exists() else None

    return run


def test_a_year_resumes_and_its_parts_add_up(year, rows, open_in_browser):
    options = ("--controller", "ours.py:Shifting", "--months", "2,7", "--days", 1)
    Path("broken").touch()
    status, text, found = year(*options)
    assert (status, found["complete"], found["totals"]["Shifting"]) == (1, False, {})
    assert "Shifting from 2023-07" in text
    assert "saves" not in text

    Path("broken").unlink()
    status, text, found = year(*options)
    assert (status, found["complete"], found["format_version"]) == (0, True, 1)
    assert "3 of 4 runs are in out already" in text
    base, own = found["totals"].values()
    assert own["saved"] == pytest.approx(base["bill"] - own["bill"])
    assert own["saved"] == pytest.approx(sum(own[key] for key in SAVINGS))
    assert own["compressor_starts"] == pytest.approx(28 + 31)
    assert sum(float(row["bill"]) for row in rows("out/year.csv")[2:]) == pytest.approx(own["bill"])
    assert "other --days" in year(*options[:-1], 2)[1]
    page = open_in_browser(Path("out/report.html").resolve())
    for words in ("made up", "more compressor starts", "Only 1 day of each month"):
        assert words in page


def test_a_best_case_is_the_yardstick_and_no_offer(year, rows):
    others = ("--controller", "ours.py:Oracle", "--controller", "ours.py:Shifting")
    status, text, found = year(*others, "--months", 7, "--days", 1)
    text, (_, best, own) = " ".join(text.split()), found["totals"].values()
    assert (status, found["best_cases"]) == (0, ["Oracle"])
    assert 0 < own["share_of_ideal_gain"] == pytest.approx(own["saved"] / best["saved"])
    assert (best["compressor_starts"], rows("out/year.csv")[1]["valve_openings"]) == (None, "")
    assert found["verdict"][0].startswith("Shifting saves")
    assert f"worth at most {best['saved']:,.0f} USD" in text
    assert "Oracle is a best case" in text
    assert best["mean_air_excess_K"] > found["totals"]["Steady"]["mean_air_excess_K"]
    assert "more air above its limit" in next(v for v in found["verdict"] if "Oracle has" in v)


def test_ideal_joins_a_comparison_if_the_plant_can_take_it(tmp_path, tmp_path_factory):
    def planned(names, with_ideal=True, **keys):
        wish = Wish.of("paper", keys, names, 1, "7", with_ideal)
        return plan(wish, Packer(QUIET, remote=False))

    two = ["pi", "greedy"]
    assert planned(two).controllers == [*two, "ideal"]
    assert planned(["ideal", "pi"]).controllers == ["ideal", "pi"]
    assert (planned(["pi"]).controllers, planned(two, False).controllers) == (["pi"], two)
    foreign = SIZE | {"fmu.file": str(Specimens(tmp_path_factory.getbasetemp(), tmp_path)())}
    without = planned(two, **foreign)
    assert without.controllers == two
    assert "may read 0.4 as off" in without.notes[0]
    with pytest.raises(InputError, match="ideal gives fractions"):
        planned(["pi", "ideal"], **foreign)


def test_shares_and_means_by_hand():
    months = [
        {"bill": 10, "hours": 100, "mean_air_excess_K": 0.5},
        {"bill": 80, "hours": 400, "mean_air_excess_K": 0.0},
    ]
    own = total(months)
    assert own == {"bill": 90, "hours": 500, "mean_air_excess_K": 0.1}
    shares = [with_shares(own, {"bill": 100}, {"bill": ideal}) for ideal in (60, 99.99, 120)]
    assert [each["share_of_ideal_gain"] for each in shares] == [0.25, None, None]


def test_for_a_steady_store_one_day_gives_the_month_s_bill(year):
    """February begins with the file, and October lacks the hour that the clocks repeat."""
    hours = (datetime(2023, 2, 1) + timedelta(hours=hour) for hour in range(273 * 24))
    times = [hour for hour in hours if hour != datetime(2023, 3, 26, 2)]
    lines = (f"{time:%Y-%m-%d %H:%M},{time.day + time.hour}\n" for time in times)
    Path("market.csv").write_text("time,EUR/MWh\n" + "".join(lines))
    options = ("--prices", "market.csv", "--timezone", "Europe/Berlin", "--demand-charge", 9)
    status, text, _ = year(*options)
    assert status == 2
    assert "for all of 2023-11" in text
    options += ("--months", "Feb,Oct")
    (_, text, whole), (_, _, short) = year(*options), year(*options, "--days", 1, out="short")
    assert "keep the price before them: 1" in text
    for month, sampled in zip(
        whole["by_month"]["Steady"], short["by_month"]["Steady"], strict=True
    ):
        assert month["demand_cost"] == pytest.approx(9 * month["peak_demand_kW"])
        for key in ("energy_kWh", "energy_cost", "demand_cost"):
            assert sampled[key] == pytest.approx(month[key], rel=0.005)


@pytest.mark.parametrize(
    "options",
    [("--months", "13"), ("--set", "duration_s=60"), ("--controller", "ours.py:Steady")],
)
def test_bad_input_writes_nothing(year, options):
    assert year(*options)[::2] == (2, None)


@given(st.integers(0, 11), st.integers(1, 31))
def test_the_days_that_run_stand_for_the_whole_month(number, count):
    month = Rates(timezone="America/Chicago").months(1673000000, 1704000000)[number]
    calendar, duration_s = Calendar(month.start, "America/Chicago"), month.end - month.start
    weather = made_up_year().window(calendar, duration_s)
    days = stand_ins(Conditions(calendar, weather), duration_s, count)
    assert len(set(days)) == (count if count < month.days else 1)
    seconds = np.array([day.weight * (day.stop_s - day.start_s) for day in days])
    assert seconds.sum() == pytest.approx(duration_s)
    means = [weather.outdoor_degC(np.arange(*day[:2], 3600)).mean() for day in days]
    assert seconds @ means / duration_s == pytest.approx(weather.degC.mean(), abs=1.5)
    if len(days) > 1:
        resting = [calendar.local(day.start_s).weekday() > 4 for day in days]
        assert 7.9 < seconds @ resting / 86400 < 10.1


def test_the_saving_by_hand():
    """Less energy is worth the last tier's price, and shifting is what is left."""
    (june,) = Rates().months(1718000000, 1718000001)
    tiers, demand = Charge("energy", (Tier(0.2, 500), Tier(0.1))), Charge("demand", (Tier(10),))
    stretch = Stretch(june, (tiers, demand), [StandIn(0, 86400, 30)], ["2024-06-01"])

    def run(kWh, cost, peak_kW):
        return [{"by_month": [vars(Usage([kWh, peak_kW], 86400, kWh, cost, peak_kW))]}]

    account = month_account(stretch, run(90, 17, 6), run(100, 20, 8))
    assert [account[key] for key in SAVINGS] == pytest.approx([300 * 0.1, 30 * 1, 2 * 10])
    assert account["bill"] == pytest.approx(100 + 220 - 30 + 60)


@pytest.mark.parametrize("floats", [True, False])
def test_a_baseline_with_fixed_suction_is_named(cli, floats):
    options = ["--set", f"controller.conventional.floating_suction={str(floats).lower()}"]
    options += ["--set", "lead_in_s=0", "--controller", "conventional", "--months", 2, "--days", 1]
    status, text, _ = cli("year", "supermarket", *options, "--out", "out")
    assert (status, "holds its suction fixed" in text) == (0, not floats)
