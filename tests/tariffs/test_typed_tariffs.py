"""Each bill is worked by hand. June 2024 has 720 hours, and begins on a Saturday."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.prices import read_prices

# 10 kW, but for an hour at 50 kW on Saturday at 03:00, and one at 30 kW on Monday at 17:00.
JUNE = np.full(720, 10.0)
JUNE[[3, 48 + 17]] = 50, 30
KWH, EVENING_KWH = 7260, 1520
TWO_RATES = 0.1 * KWH + 0.2 * EVENING_KWH
HEAD = "from,to,energy ($/kWh)"
BILLS = {
    "a column": (f"{HEAD},demand ($/kW)|21,16,0.1,0|16,21,0.3,20", TWO_RATES, 600, 0),
    "in every row": (f"{HEAD},Demand charge|21,16,0.1,20|16,21,0.3,20", TWO_RATES, 1000, 0),
    "two columns": (f"{HEAD},peak $/kW,all $/kW|21,16,0.1,,5|16,21,0.3,20,5", TWO_RATES, 850, 0),
    "one on top of another": (
        f"{HEAD},usd_per_kw|0:00,24:00,0.1,5|16:00,21:00,,5",
        *(726, 250 + 150, 0),
    ),
    "rows with units": (
        "name,from,to,rate,unit|night,21:00,16:00,0.1,$/kWh|day,16:00,21:00,0.3,$/kWh|"
        "grid,,,5,$/kW|supply,,,5,$/kW|meter,,,40,$/month",
        *(TWO_RATES, 500, 40),
    ),
    "units in cells": ("hours,price|0-24,10 ct/kWh|16-21,€20/kW|all,50 ct/day", 726, 600, 15),
    "no times": ("energy ($/kWh),demand ($/kW),fixed ($/month)|0.1,20,35", 726, 1000, 35),
    "starts": ("from,$/kWh,$/kW|16:00,0.3,20|21:00,0.1,", TWO_RATES, 600, 0),
    "months": ("months,$/kWh|Oct-May,9|June to September,0.1", 726, 0, 0),
    "months by number": ("month,from,to,$/kWh|7-5,0,24,9|6,21,16,0.1|6,16,21,0.3", TWO_RATES, 0, 0),
    "first and last month": ("from month,to month,$/kWh|Oct,May,9|Jun,Sep,0.1", 726, 0, 0),
    "a season": ("season;€/kWh;€/kW|Okt-Mai;9;9|Jun-Sep;0,1;20,5", 726, 1025, 0),
    "days": ("days,$/kWh,$/kW|Mon-Fri,0.1,20|Sat-Sun,0.1,", 726, 600, 0),
    "days across": ("from,to,weekday $/kWh,weekend $/kWh,$/kW|0,24,0.1,0.1,2", 726, 100, 0),
    "tiers": ("up to (kWh),$/kWh|5000,0.2|,0.1", 1000 + 226, 0, 0),
    "tiers by the day": ("up to (kWh/day),$/kWh|100,0.2|,0.1", 600 + 426, 0, 0),
    "hours of use": ("up to (kWh/kW),$/kWh|100,0.2|,0.1", 1000 + 226, 0, 0),
    "tiers of demand": ("$/kWh,$/kW,up to (kW)|0.1,10,20|,5,", 726, 200 + 150, 0),
    "by the day": ("p/kWh,p/kVA/day|10,8", 726, 120, 0),
    "by the year": ("ct/kWh;Leistungspreis €/kW/a|10;120", 726, 500, 0),
}


@pytest.mark.parametrize(("text", "energy", "demand", "fixed"), BILLS.values(), ids=BILLS)
def test_a_month_s_bill(tariff, billed, text, energy, demand, fixed):
    (bill,) = billed(tariff(text), "2024-06-01", JUNE, 3600)
    assert bill == pytest.approx((energy, demand, fixed))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("p/kWh,p/kVA/day|10,8", "power factor"),
        ("from,to,$/kWh|0,24,0.1|plus 9 $/kW of peak", "plus 9"),
        ("ct/kWh,€/kW/year|10,120", "twelfth"),
        ("$/kWh,$/kW,ratchet %|0.1,5,80", "ratchet"),
        ("$/kWh,$/kW,reactive $/kVAr|0.1,5,0.4", "reactive"),
        ("$/kWh,minimum charge $/month,$/kW|0.1,50,5", "minimum"),
        ("Demand charge: 18.50 $/kW||from,to,$/kWh|0,24,0.1", "18.50"),
    ],
)
def test_what_is_simplified_or_left_out_is_named(tariff, text, named):
    lines = tariff(text).describe().splitlines()
    assert [line for line in lines if named in line and ("bill" in line)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("months,$/kWh|summer,1|Oct-May,2", "line 2.*'summer' is not whole months"),
        ("months,$/kWh|15 Jun-Sep,1", "not whole months"),
        ("months,from,to,$/kWh|Jan,0,12,1|,12,24,2", "line 3.*not whole months"),
        ("months,$/kWh|Jan-Jun,1|Jun-Dec,2", "line 2 and line 3: both give a price"),
        ("from,to,$/kWh,$/kW|0,17,1,1|16,24,2,1", "both give a price for 16:00"),
        ("up to (kWh),$/kWh|5000,0.2", "highest tier has a limit"),
        ("$/kWh,summer $/kW,winter $/kW|1,2,3", "says when it holds"),
        ("name,$/kWh,$/kW|all,1,|summer,,9|winter,,5", "'summer' names a season"),
        ("up to (kWh),$/kWh|5000,n/a|,0.1", "line 2: it has no price"),
        ("$/kWh,€/kW|1,2", "one currency"),
        ("from,to,$/kWh,$/kW|0,24,1,lots", "'lots' is not a price"),
        ("from,to,$/kW|0,24,5", "no price of energy"),
    ],
)
def test_what_is_unclear_is_refused(tariff, text, message):
    with pytest.raises(InputError, match=message):
        tariff(text)


def test_a_month_with_no_price_is_a_gap(tariff):
    prices = tariff("months,$/kWh|Jun,1")
    for start in ("2024-06-30T12:00", "2024-05-31T12:00", "2024-01-01"):
        with pytest.raises(InputError, match="gap in the prices"):
            prices.window(start, 86400)


def test_each_month_has_its_own_peak_by_the_local_clock(tariff, billed):
    prices = tariff("months,$/kWh,$/kW|Oct,1,31|Nov-Sep,2,60", timezone="Europe/Berlin")
    october, november = billed(prices, "2024-10-31", np.repeat([10.0, 20.0], 24), 3600)
    assert october == pytest.approx((240, 310 * 24 / 745, 0))  # One of its days has 25 hours.
    assert november == pytest.approx((960, 1200 / 30, 0))


@pytest.mark.parametrize(("minutes", "peak_kW"), [(5, 40), (15, 20), (60, 12.5)])
def test_the_peak_is_a_window_s_mean(tariff, billed, minutes, peak_kW):
    load_kW = np.full(288, 10.0)
    load_kW[100] = 40
    (bill,) = billed(tariff(f"$/kWh,$/kW,window (min)|0,30,{minutes}"), "2024-06-01", load_kW, 300)
    assert bill.demand_cost == pytest.approx(peak_kW)


@given(st.lists(st.floats(0, 100), min_size=1, max_size=40), st.integers(2, 40), st.integers(0, 59))
def test_a_bill_does_not_depend_on_how_the_readings_are_cut(
    tariff, billed, load_kW, blocks, minute
):
    prices = tariff("up to (kWh),$/kWh,$/kW|5000,0.2,7|,0.1,7")
    whole, cut = (
        billed(prices, f"2024-06-30T22:{minute:02}", load_kW, 420, n) for n in (1, blocks)
    )
    assert np.array(cut) == pytest.approx(np.array(whole))


@pytest.mark.parametrize(
    ("name", "weekend", "per_kW"),
    [("tariff_demand.csv", 0.31, 24.5), ("urdb_tou.json", 0.11, 18.5)],
)
def test_the_shared_samples(shared, billed, name, weekend, per_kW):
    prices = read_prices(shared / "prices/faults" / name, timezone="America/Los_Angeles")
    energy = 0.11 * KWH + 0.2 * 1020 + (weekend - 0.11) * 500
    demand = per_kW * (30 if name.endswith("csv") else 50)
    assert billed(prices, "2024-06-01", JUNE, 3600) == [pytest.approx((energy, demand, 0))]


@pytest.mark.parametrize(("night", "said"), [("0.1", "No gaps."), ("", "Gap: from 2001-01-01T21")])
def test_a_gap_over_midnight_is_named(tmp_path, night, said):
    (file := tmp_path / "tariff.csv").write_text(f"{HEAD}\n21:00,16:00,{night}\n16:00,21:00,0.3\n")
    assert read_prices(file, timezone="UTC").describe().splitlines()[-1].startswith(said)
