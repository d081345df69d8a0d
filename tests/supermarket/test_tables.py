"""The tables under [supermarket]: what they mean, what is refused, and what is warned of."""

import datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim import load_scenario
from cosim.errors import InputError
from cosim.loop.surroundings import Surroundings
from cosim.plant.building import build_fmu, modelica_plant
from cosim.scenario.supermarket.machinery import CompressorType, ten_at
from cosim.scenario.supermarket.shortfalls import shortfalls
from cosim.scenario.supermarket.timetable import Timetable
from cosim.weather import Calendar, Weather
from fmu.export import store_source

SHOP = Path(__file__).with_name("corner-shop.toml")
MONDAY = datetime.date(2023, 7, 3)


def changed(source=SHOP, **keys):
    return load_scenario(source, {f"supermarket.{key}": value for key, value in keys.items()})


def test_cases_and_compressors_are_numbered_as_they_stand():
    scenario = changed("supermarket", **{"cases.dairy.count": 1})
    chilled, frozen = scenario.groups
    assert scenario.case_names[:3] == ("dairy", "meat 1", "meat 2")
    assert (scenario.store.cases, frozen.cases[0], frozen.compressors) == (33, 22, (5, 6, 7, 8))
    assert chilled.limits.food_max_degC[:2] == (5, 4)
    ceiling = frozen.limits.suction_max_bar.at(0)
    assert frozen.design.refrigerant.evaporation_degC(ceiling) == pytest.approx(-27, abs=0.05)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("cases.well.group", "frozn", "cases.well.group names 'frozn'.*Did you mean frozen"),
        ("cases.well.lenght_m", 3, "cases.well.lenght_m: unknown key. Did you mean length_m"),
        ("cases.room.length_m", 3, "is a walk-in"),
        ("cases.room.count", 0, "groups.chilled cools no case"),
        ("case_types.well.lights", "evenings", "lights names 'evenings'"),
        ("case_types.well.lights", {"7am": 1}, "'7am' is no time of day"),
        ("case_types.well.lights", [{"days": ["mon"], "07:00": 1}], "says nothing of a tue"),
        ("case_types.well.exposure", 45, "exposure must stay between 0 and 3"),
        ("case_types.well.rated_W_m", 0.5, "rated_W_m: should be greater than or equal to 20"),
        ("case_types.well.fans_W_m", 400, "more than its rated sensible load"),
        ("case_types.well.food", "dairy", "outside the food's limits"),
        ("case_types.well.defrost.heater_W", 900, "remove heater_W"),
        ("zones.shop.humidity_percent", 0.55, "give it in percent"),
        ("zones.shop.degC", 75, "degC must stay between"),
        ("zones.shop.degC", {"every_min": 60, "values": [22] * 23}, "do not fill whole days"),
        ("compressor_types.piston.units", "degC-kW", "which no compressor does"),
        ("compressor_types.piston.units", "degF-Btu/h", "which no compressor does"),
        ("compressor_types.piston.power", [1, 2, 3], "at least 10 items"),
        ("compressor_types.piston.power", [-56100, -2000, *[0] * 8], "draws no power at the -28"),
        ("compressor_types.piston.cop", 2, "remove cop"),
        ("compressor_types.rack.cop_curve.coefficients", [-0.02, -1.7], "put the constant first"),
        ("groups.frozen.refrigerant", "R410A", "R448A"),
        ("groups.frozen.refrigerant", "R744", "needs kind = .gas-cooler"),
        ("groups.frozen.condenser", "indoors", "would mix R290 and R404A"),
        ("groups.frozen.low_cutout_bar", 5, "must be 10 % below its design 2.20 bar"),
        ("condensers.yard.kind", "evaporative", "'air-cooled' or 'gas-cooler'"),
        ("condensers.yard.receiver_bar", 35, "remove receiver_bar"),
    ],
)
def test_a_wrong_unit_curve_or_name_is_refused_with_its_cause(key, value, cause):
    with pytest.raises(InputError, match=cause):
        changed(**{key: value})


@pytest.mark.parametrize("key", ["store.cases", "store.food_kg", "limits.suction_max_bar"])
def test_a_key_of_the_other_plants_is_refused(key):
    with pytest.raises(InputError, match=f"{key} follows from the cases and groups"):
        load_scenario(SHOP, {key: 2})


def test_a_day_replaces_a_day_whole():
    scenario = changed("supermarket", **{"zones.shop.degC": {"08:00": 25, "20:00": 19}})
    assert set(scenario.supermarket.zones["shop"].degC.values) == {25, 19}


@given(st.floats(-40, 10), st.floats(10, 60))
def test_coefficients_in_fahrenheit_and_btu_give_the_same_curve(S, D):
    btu = [90000, 2100, -400, 18, -7, 0.3, 0.05, -0.04, 0.004, 0.001]
    watts = [2000, -10, 55, -0.4, 0.5, -0.1, 0.001, 0.002, 0.001, 0.0005]
    envelope = {"evaporating_degC": (-20, 0), "condensing_degC": (25, 55), "rated_superheat_K": 11}
    sheet = CompressorType(capacity=btu, power=watts, units="degF-Btu/h", **envelope)
    capacity, power = (ten_at(curve, S, D) for curve in sheet.curves_in_SI)
    assert capacity * 3.412142 == pytest.approx(ten_at(btu, 1.8 * S + 32, 1.8 * D + 32), abs=1)
    assert power == pytest.approx(ten_at(watts, 1.8 * S + 32, 1.8 * D + 32), abs=1e-6)


def test_the_first_day_that_fits_holds_and_starts_with_its_last_value():
    table = Timetable.of(
        [
            {"dates": ["12-24", "07-03"], "00:00": 5},
            {"days": ["wed"], "09:00": 3, "12:00": 2},
            {"07:00": 1, "22:00": 0},
        ]
    )
    times_s, values = table.over(MONDAY, 3)
    assert (times_s / 3600).tolist() == [0, 24, 31, 46, 48, 57, 60]
    assert values.tolist() == [5, 0, 1, 0, 2, 3, 2]


def test_a_series_counts_from_1_january_and_a_leap_day_repeats_the_day_before():
    table = Timetable.of({"every_min": 1440, "values": list(range(365))})
    times_s, values = table.over(datetime.date(2024, 2, 28), 3)
    assert ((times_s / 86400).tolist(), values.tolist()) == ([0, 2], [58, 59])


def test_defrosts_are_staggered_on_the_stores_clock_across_midnight_and_summer_time():
    keys = {"cases.well.count": 2, "cases.well.defrost_stagger_min": 1410}
    market = changed(
        **keys, **{"walk_in_types.room.stocking_W": {"06:00": 50, "07:00": 0}}
    ).supermarket
    saturday = datetime.datetime(2023, 3, 24, 23, tzinfo=datetime.UTC)
    calendar = Calendar(int(saturday.timestamp()), "Europe/Berlin")
    around = Surroundings(market, calendar, Weather.made_up(calendar, 2e5), 2e5)
    minutes = np.arange(3000)
    seen = [around.at(60.0 * minute) for minute in minutes]

    def edges(name, place):
        values = [now[name][place] for now in seen]
        return minutes[np.flatnonzero(np.diff(values, prepend=0))].tolist()

    assert edges("defrost", 0) == [20, 30, 1460, 1470, 2840, 2850]
    assert edges("drip", 1) == [0, 5, 1430, 1445, 2810, 2825]
    assert edges("stocking", 2) == [360, 420, 1740, 1800]
    assert {60.0 * minute for minute in edges("drip", 1)} <= set(around.changes_s())
    assert around.at(0)["TOutdoor"] == seen[0]["TOutdoor"] < seen[900]["TOutdoor"]


@pytest.mark.parametrize("name", ["supermarket", "supermarket-co2"])
def test_the_shipped_stores_carry_a_day_of_45_degC_and_less_rack_does_not(name):
    market = load_scenario(name).supermarket
    assert shortfalls(market, 45) == []
    fewer = changed(
        name, **{"groups.chilled.compressors": market.groups["chilled"].compressors[:-1]}
    )
    assert shortfalls(fewer.supermarket, 20) == []
    (said,) = shortfalls(fewer.supermarket, 46)
    assert said.startswith("The rack of chilled cannot carry its load in air of 46.0 °C")


def test_a_small_condenser_and_a_warm_suction_are_told_before_the_run(cli):
    keys = ["condensers.yard.kW_K=0.1", "groups.frozen.evaporating_degC=-21"]
    options = [word for key in keys for word in ("--set", f"supermarket.{key}")]
    status, _, said = cli("run", SHOP, *options, "--set", "duration_s=60", "--compiler", "builtin")
    assert status == 0
    assert "The rack of frozen reaches its high-pressure cut-out" in " ".join(said.split())
    assert "The coil of well cannot hold its air at -18 °C" in " ".join(said.split())


def test_names_never_become_modelica(tmp_path):
    name = 'x"); end X; //'
    text = SHOP.read_text()
    for word in ("well", "frozen", "yard", "piston", "shop"):
        text = text.replace(f'"{word}"', repr(name)).replace(f"\n{word} =", f"\n{name!r} =")
        text = text.replace(f".{word}]", f".{name!r}]")
    for case in ("length_m = 10", 'group = "chilled"'):
        text = text.replace(f"{case} }}", f"{case}, zone = {name!r} }}")
    (file := tmp_path / "odd.toml").write_text(text)
    odd, plain = (modelica_plant(load_scenario(s), baked=True) for s in (file, SHOP))
    assert store_source(odd) == store_source(plain)


def test_an_fmu_of_another_layout_is_refused(cli):
    fmu = build_fmu(load_scenario(SHOP, {"fmu.compiler": "builtin"})).path
    other = "supermarket.groups.chilled.refrigerant=R22"
    status, _, said = cli("run", SHOP, "--fmu", fmu, "--set", other)
    assert status == 2
    assert "was exported from a store with other" in " ".join(said.split())


def test_the_manuals_example_is_a_store_that_copes(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "supermarket.md").read_text()
    (file := tmp_path / "example.toml").write_text(page.split("```toml")[1].split("```")[0])
    assert shortfalls(load_scenario(file).supermarket, 35) == []
