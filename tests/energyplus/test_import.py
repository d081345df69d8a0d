import json
import sys
import tomllib
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from cosim.energyplus.idf import LIMIT_BYTES
from cosim.energyplus.importer import import_store
from cosim.errors import InputError
from cosim.scenario.supermarket.outfit import Supermarket

idfkit = pytest.importorskip("idfkit")
SHOP = Path(__file__).with_name("corner-shop.idf")


def market_of(imported):
    return Supermarket.model_validate(tomllib.loads(imported.toml)["supermarket"])


def changed(tmp_path, old="", new="", **options):
    text = SHOP.read_text()
    assert old in text
    (tmp_path / "shop.idf").write_text(text.replace(old, new, 1) if old else text + new, "utf-8")
    return import_store(tmp_path / "shop.idf", tmp_path, **options)


@pytest.fixture(scope="module")
def imported():
    return import_store(SHOP, SHOP.parent)


@pytest.fixture(scope="module")
def market(imported):
    return market_of(imported)


def day_of(market, timed, day):
    times_s, values = market.timetable(timed).over(day, 1)
    return dict(zip((times_s / 60).tolist(), values.tolist(), strict=True))


def test_each_system_is_a_group_at_its_coldest_coil(market):
    groups = market.groups
    assert {name: group.evaporating_degC for name, group in groups.items()} == {
        "Plug-in": -1, "Pack": -8, "Booster MT": -8, "Booster LT": -31,
    }  # fmt: skip
    assert groups["Booster LT"].discharges_into == "Booster MT"
    assert (groups["Pack"].refrigerant, len(groups["Pack"].compressors)) == ("R404A", 2)
    assert [case.name for case in market.each_case if case.lineup.group == "Pack"] == [
        "Dairy", "Cold room",
    ]  # fmt: skip
    assert market.condensers["Plug-in"].zone == "Shop"
    assert market.condensers["Roof"].kW_K == pytest.approx(1 - 0.0717)  # It stands at 1000 m.
    assert market.condensers["Gas cooler"].receiver_bar == 38


def test_a_case_keeps_its_rated_balance(market):
    drinks, dairy = market.case_types["Drinks"], market.case_types["Dairy"]
    # Rated with other fans and lights than it has, and with a heater that is never on.
    assert drinks.shop_W_m == pytest.approx(500 * 0.8 * 0.9 - 40 - 50)
    assert (drinks.fans_W_m, drinks.lights_W_m, drinks.anti_sweat) == (30, 20, None)
    assert dairy.shop_W_m == pytest.approx(1000 * 0.7 * 0.8 - 40 - 50 * 0.8 - 30 * 0.5)
    assert [drinks.latent_curve.at(rh) for rh in (0, 45, 55)] == pytest.approx(
        [0, 0.78, 1], abs=1e-5
    )
    assert [dairy.latent_curve.at(rh) for rh in (0, 50, 99)] == pytest.approx(
        [0.1, 0.9, 1.5], abs=2e-3
    )


def test_a_walk_in_faces_its_zones_and_the_ground(market):
    room = market.walk_in_types["Cold room"]
    (door,), (walls, floor) = room.doors, room.surfaces
    assert (walls.zone, walls.area_m2 * walls.U_W_m2K, door.protection) == ("Back", 13.5, 0.9)
    assert day_of(market, market.zones[floor.zone].degC, date(2023, 7, 1)) == {0: 20}
    assert (room.defrost.ends_when_clear, room.defrost.heater_W) == (True, 1500)


def test_compressor_curves_keep_their_values(market):
    def ahri(ten, s, d):
        return np.dot(ten, [1, s, d, s * s, s * d, d * d, s**3, s * s * d, s * d * d, d**3])

    x, y = -7, 31
    terms = [1, x, x * x, y, y * y, x * y, x**3, y**3, x * x * y, x * y * y]
    bicubic = np.dot([7000, 240, 3, -60, 0.1, -2, 0.01, 0.002, -0.03, 0.004], terms)
    assert ahri(market.compressor_types["Piston 1"].capacity, x, y) == pytest.approx(bicubic)
    hot = market.compressor_types["High 1"].transcritical
    assert ahri(hot.capacity, -8, 300) == pytest.approx(22000 - 2000 - 0.05 * 300e3)
    assert (ahri(hot.power, -8, 90), hot.discharge_bar) == (pytest.approx(2900), (75, 120))


def test_schedules_follow_days_seasons_and_the_time_step(market):
    sunday, monday = date(2023, 1, 1), date(2023, 1, 2)
    assert day_of(market, "Trading", sunday) == {0: 0, 600: 1, 960: 0}
    assert day_of(market, "Trading", monday) == {0: 0, 420: 1, 1260: 0}
    assert day_of(market, "Covers", monday) == {0: 0.5, 360: 1, 1320: 0.5}
    assert day_of(market, "Covers", sunday) == day_of(market, "Covers", date(2023, 6, 1)) == {0: 1}
    assert day_of(market, "Melt", monday) == {0: 0, 180: 1, 197: 0}
    assert day_of(market, "Drip", monday) == {0: 0, 180: 1, 210: 0}


def test_it_lists_what_it_assumed_and_left_out(imported):
    assumed, left_out = "\n".join(imported.notes).split("Left out:")
    assert "45 % relative humidity all year" in assumed
    assert "Refrigeration:Case 'Spare'" in left_out
    assert tomllib.loads(imported.toml)["calendar"] == {"start": "2023-07-03"}


def test_epjson_gives_the_same_store(tmp_path, market):
    idfkit.save_epjson(idfkit.load_idf(str(SHOP)), tmp_path / "shop.epJSON")
    assert market_of(import_store(tmp_path / "shop.epJSON", tmp_path)) == market
    content = json.loads((tmp_path / "shop.epJSON").read_text())
    content["Refrigeration:Case"]["Dairy"]["case_lenght"] = 9
    (tmp_path / "shop.epJSON").write_text(json.dumps(content))
    with pytest.raises(InputError, match="Did you mean case_length"):
        import_store(tmp_path / "shop.epJSON", tmp_path)


def test_names_stay_text(tmp_path):
    name = 'Käse "x" = [1] # \\n'
    text = SHOP.read_text().replace("Dairy", name)
    (tmp_path / "a\nb = 1.idf").write_text(text, "utf-16")
    assert name in market_of(import_store(tmp_path / "a\nb = 1.idf", tmp_path)).cases


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("RackFan,AirCooled", "RackFan,EvaporativelyCooled", "'Plug-in': it is Evapor"),
        ("Condenser:AirCooled,Roof,Rejection,2,VariableSpeed,600,0.25", "Condenser:Cascade,Roof,-4",
         "Condenser:Cascade 'Roof'"),
        ("24,R404a;", "24,R404a,,,Cooler;Refrigeration:Subcooler,Cooler;", "Subcooler 'Cooler'"),
        ("24,R404a;", "24,R404a,,,,25,Back;", "suction piping"),
        ("R404a", "R410A", "'R410A' is not one of"),
        ("", "Coil:Heating:Desuperheater,Reclaim,,,,,Refrigeration:Condenser:AirCooled,Roof;",
         "'Reclaim': heat recovery"),
        ("", "EnergyManagementSystem:Actuator,Dim,Trading,Schedule:Compact,Value;", "'Dim'"),
        ("Schedule:Constant,Always,,1", "Schedule:File,Always,,on.csv,1,0", "File 'Always'"),
        ("Curve:Linear,RackFan,", "Curve:Exponent,RackFan,1,", "Curve:Exponent 'RackFan'"),
        ("Chilled,Dairy", "Chilled,Diary", "'Diary', which the file does not hold.*Dairy"),
        ("Chilled,Dairy", "Chilled,Meat", "both cool it"),
        ("Until: 16:00,1", "Until: 09:00,1", "'Trading': '09:00' is not a later time"),
        ("24,55,1000,", "24,55,1 kW,", "'1 kW'. Write a number"),
        ("24,55,1000,", "24,55,1,", "Dairy.rated_W_m"),
        ("0.3,R744;", "0.3,R7", "ends within an object"),
        ("Version,25.2", "Version,7.2", "not of a version from"),
    ],
    ids=range(16),
)  # fmt: skip
def test_what_cannot_be_modelled_is_refused_by_name(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        changed(tmp_path, old, new)


def results(path, days, zones=("SHOP", "BACK")):
    variables = ["Zone Mean Air Temperature [C]", "Zone Air Relative Humidity [%]"]
    names = [f"{zone}:{variable}(Hourly)" for zone in zones for variable in variables]
    rows = [
        f" {day}  {hour:02}:00:00" + f",{degC + hour / 10},{40 + hour}" * len(zones)
        for day, degC in days
        for hour in range(1, 25)
    ]
    path.write_text("\n".join([",".join(["Date/Time", *names]), *rows]))
    return path


def test_results_give_each_zone_its_hours(tmp_path):
    design_day, run = ("03/02", 30), [("03/01", 20), ("03/02", 22)]
    imported = changed(tmp_path, results=results(tmp_path / "out.csv", [design_day, *run]))
    market, top = market_of(imported), tomllib.loads(imported.toml)
    assert (top["calendar"]["start"], top["duration_s"]) == ("2023-03-01", 2 * 86400)
    second = day_of(market, market.zones["Shop"].degC, date(2023, 3, 2))
    assert (second[0], second[23 * 60]) == (22.1, 24.4)
    assert day_of(market, market.zones["Back"].degC, date(2023, 9, 9))[0] == 21.1
    with pytest.raises(InputError, match="Zone Mean Air Temperature of the zone 'Back'"):
        changed(tmp_path, results=results(tmp_path / "out.csv", run, ["SHOP"]))


def test_the_command_never_overwrites_and_has_limits(cli, tmp_path, monkeypatch):
    status, out, err = cli("import", SHOP, "--out", "shop.toml")
    assert (status, out, "Left out:" in err) == (0, "shop.toml\n", True)
    (tmp_path / "shop.toml").write_text("mine")
    assert cli("import", SHOP, "--out", "shop.toml")[0] == 2
    assert (tmp_path / "shop.toml").read_text() == "mine"
    with (tmp_path / "huge.idf").open("wb") as file:
        file.truncate(LIMIT_BYTES + 1)
    assert "limit of 50 MB" in cli("import", "huge.idf", "--out", "new.toml")[2]
    monkeypatch.setitem(sys.modules, "idfkit", None)
    assert "pip install 'idfkit" in cli("import", SHOP, "--out", "new.toml")[2]
    assert not (tmp_path / "new.toml").exists()


def test_an_older_version_of_energyplus_gives_the_same_store(shared):
    old, new = (
        market_of(import_store(shared / f"energyplus/Supermarket_Detailed{version}.idf", shared))
        for version in ("-9.4", "")
    )
    assert old == new
    assert len(old.each_case) == 9
