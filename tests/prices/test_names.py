"""A word in a name is not taken for a unit, a time, a separator or the choice of a column."""

import pytest

from cosim.errors import InputError

TIMES = ["2024-07-15T10:00Z", "2024-07-15T11:00Z"]
ZONES = ["Kr.sand", "Kr. sand", "CT", "RS", "Øre Sund", "Cent-Nord", "FIN", "AB", "PUN", "SPP"]
ZONES += ["Price Hill", "Tarifa"]


@pytest.mark.parametrize("title", ["Prices in USD/MWh", "USD/MWh"])
@pytest.mark.parametrize("zone", ZONES)
def test_a_zone_is_only_a_zone(read, zone, title):
    lines = [title, f"time,SE3,{zone}", *(f"{time},11.41,21.37" for time in TIMES)]
    with pytest.raises(InputError, match=f"--zone.*'SE3', '{zone}'"):
        read(*lines)
    prices = read(*lines, zone=zone)
    assert (prices.per_kwh.tolist(), prices.currency) == (pytest.approx([0.02137] * 2), "USD")


@pytest.mark.parametrize("name", ["CT ($/MWh)", "Price Kr.sand USD/MWh", "Ore Mountains [$/MWh]"])
def test_a_zone_beside_a_unit(read, name):
    assert read(f"time,{name}", *(f"{time},50" for time in TIMES)).per_kwh[0] == 0.05


@pytest.mark.parametrize(
    "name", ["PRICE_CT_KWH", "Preis CT/KWH", "Ct. pro kWh", "ct-kWh", "ct je kWh"]
)
def test_cents_are_still_cents(read, name):
    assert read(f"time,{name}", *(f"{time},50" for time in TIMES)).per_kwh[0] == 0.5


def test_zones_in_rows_that_look_like_money(read):
    rows = [f"{time},{zone},{n}" for time in TIMES for n, zone in enumerate(["CT", "RS"])]
    assert read("time,zone,EUR/kWh", *rows, zone="RS").per_kwh.tolist() == [1, 1]


def test_columns_that_no_unit_tells_apart_are_asked_for_by_name(read):
    with pytest.raises(InputError, match="--column with one of"):
        read("time,spot ($/kWh),other ($)", *(f"{time},1,2" for time in TIMES))


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("label", ["BZN|DK2", "North;West", "A|B|C"])
def test_a_separator_within_a_label(read, separator, label):
    label = label.replace(separator, "|")
    rows = [["time", "Area", "EUR/kWh"], *([time, label, "1.5"] for time in TIMES)]
    assert read(*map(separator.join, rows), zone=label).per_kwh.tolist() == [1.5, 1.5]


def test_a_demand_charge_beside_dates_is_refused_unless_the_energy_price_is_named(read):
    lines = ["time,energy ($/kWh),demand ($/kW)", *(f"{time},0.11,24.5" for time in TIMES)]
    for options in ({}, {"unit": "USD/kWh"}, {"column": "demand"}):
        with pytest.raises(InputError, match="is a demand charge"):
            read(*lines, **options)
    assert "left out of every cost" in read(*lines, column="energy").describe()


@pytest.mark.parametrize("name", ["Price Hill", "Fort Price", "Pristina"])
def test_a_place_that_sounds_like_a_price_is_asked_for(read, name):
    with pytest.raises(InputError, match=f"--zone.*'Downtown', '{name}'"):
        read(f"time,Downtown,{name}", *(f"{time},1.5,2.5" for time in TIMES), unit="USD/MWh")
