"""Tariffs typed by hand. Expected rows are `start,end,price` in UTC, on or from 15 July 2024."""

import pytest

TARIFFS = {
    "from and to": (
        "from,to,price (EUR/kWh)|2024-07-15 00:00,2024-07-15 06:30,0.1|"
        "2024-07-15 06:30,2024-07-15 24:00,-0.25",
        "00:00,06:30,0.1|06:30,00:00,-0.25",
    ),
    "inclusive ends": (
        "Date,Start,End,EUR/kWh|15 July 2024,0:00,5:59,0.1|15 July 2024,6:00,23:59,0.3",
        "00:00,06:00,0.1|06:00,00:00,0.3",
    ),
    "units in cells": (
        "Zeit;Preis|15.07.24 10:00;12,5 ct/kWh|15.07.24 11:00;0,2 €/kWh|15.07.24 12:00;-€30/MWh",
        "10:00,11:00,0.125|11:00,12:00,0.2|12:00,13:00,-0.03",
    ),
    "signs in cells": (
        "time,price per kWh|2024-07-15 10:00,$0.12|2024-07-15 11:00,($0.02)|2024-07-15 12:00,9¢",
        "10:00,11:00,0.12|11:00,12:00,-0.02|12:00,13:00,0.09",
    ),
    "unit in the title": (
        "Our tariff in p/kWh||When,Rate|Mon 15 Jul 2024 9am,20|Mon 15 Jul 2024 10am,30",
        "09:00,10:00,0.2|10:00,11:00,0.3",
    ),
    "unit below the header": (
        "time,price|UTC,EUR/MWh|2024-07-15T10:00,50|2024-07-15T10:30,60|Average,55",
        "10:00,10:30,0.05|10:30,11:00,0.06",
    ),
    "irregular starts": (
        "start,EUR/kWh|2024-07-15 00:00,1|2024-07-15 06:00,2|2024-07-15 17:00,3|2024-07-15 21:00,4",
        "00:00,06:00,1|06:00,17:00,2|17:00,21:00,3|21:00,00:00,4",
    ),
    "irregular ends": (
        "interval ending,EUR/kWh|2024-07-15 10:05,1|2024-07-15 10:10,2|2024-07-15 10:12,3|"
        "2024-07-15 10:15,4",
        "10:00,10:05,1|10:05,10:10,2|10:10,10:12,3|10:12,10:15,4",
    ),
    "a missing row": (
        "time,EUR/kWh|2024-07-15 00:00,1|2024-07-15 01:00,2|2024-07-15 03:00,3|2024-07-15 04:00,4",
        "00:00,01:00,1|01:00,02:00,2|03:00,04:00,3|04:00,05:00,4",
    ),
    "a blank price": (
        "time,EUR/kWh|2024-07-15 00:00,|2024-07-15 01:00,2|2024-07-15 02:00,n/a|2024-07-15 03:00,4",
        "01:00,02:00,2|03:00,04:00,4",
    ),
    "ranges that look like offsets": (
        "period,EUR/kWh|2024-07-15 00:00-06:00,1|2024-07-15 06:00-09:00,2",
        "00:00,06:00,1|06:00,09:00,2",
    ),
    "offsets": (
        ",EUR/kWh|2024-07-15 00:00-06:00,1|2024-07-15 01:00-06:00,2",
        "06:00,07:00,1|07:00,08:00,2",
    ),
    "date given once": (
        "Date,Hour,EUR/kWh|2024-07-15,0,1|,1,2|,2,3",
        "00:00,01:00,1|01:00,02:00,2|02:00,03:00,3",
    ),
    "date in parts": (
        "Year,Month,Day,Hour,Minute,EUR/kWh|2024,7,15,0,0,1|2024,7,15,0,30,2",
        "00:00,00:30,1|00:30,01:00,2",
    ),
    "date in the title": (
        "Prices for 15 July 2024|Time,EUR/kWh|10:00 - 12:00,1|12:00 - 13:00,2",
        "10:00,12:00,1|12:00,13:00,2",
    ),
    "no header": (
        "2024-07-15 10:00,0.5 EUR/kWh|2024-07-15 11:00,0.6 EUR/kWh",
        "10:00,11:00,0.5|11:00,12:00,0.6",
    ),
    "aligned with spaces": (
        "start time         EUR/kWh|2024-07-15 10:00   0,5|2024-07-15 11:00   0,6",
        "10:00,11:00,0.5|11:00,12:00,0.6",
    ),
    "spreadsheet day counts": (
        "date,EUR/kWh|45488.5,1|45488.541666667,2",
        "12:00,13:00,1|13:00,14:00,2",
    ),
    "named bands and remarks": (
        "# typed from the bill|name,from,to,EUR/kWh,note|"
        "off-peak,2024-07-15 00:00,2024-07-15 07:00,1,|"
        "peak,2024-07-15 07:00,2024-07-15 09:00,2,ask the supplier|Source: the bill",
        "00:00,07:00,1|07:00,09:00,2",
    ),
    "a row twice": (
        "time,EUR/kWh|2024-07-15 10:00,1|2024-07-15 11:00,2|time,EUR/kWh|2024-07-15 11:00,2",
        "10:00,11:00,1|11:00,12:00,2",
    ),
    "a market's name that sounds like a time": (
        "Price date,Day-ahead EUR/kWh|2024-07-15 10:00,12.30|2024-07-15 11:00,14",
        "10:00,11:00,12.3|11:00,12:00,14",
    ),
    "a title that only sounds like a convention": (
        "Week ending Sunday - 20 per cent off|time,EUR/kWh|2024-07-15 10:00,1|2024-07-15 11:00,2",
        "10:00,11:00,1|11:00,12:00,2",
    ),
    "a zone typed in two ways": (
        "time,zone,EUR/kWh|2024-07-15 10:00,DK1,1|2024-07-15 11:00,dk1,2",
        "10:00,11:00,1|11:00,12:00,2",
    ),
    "durations": (
        'start,duration (h),EUR/kWh|"July 15, 2024 at 10:00",0.5,1|"July 15, 2024 at 10:30",2,2',
        "10:00,10:30,1|10:30,12:30,2",
    ),
    "thousands": (
        "time;HUF/MWh|2024-07-15 10:00;41.250|2024-07-15 11:00;999,5",
        "10:00,11:00,41.25|11:00,12:00,0.9995",
    ),
}
DAILY = {
    "over midnight": "from,to,EUR/kWh|22:00,06:00,1|06:00,22:00,2",
    "starts": "from,EUR/kWh|06:00,2|22:00,1",
    "whole hours": "from,to,EUR/kWh|0,6,1|6,22,2|22,24,1",
    "ranges": "hours,EUR/kWh|0-6,1|6-22,2|22-24,1",
    "in words": "Period,Time,Rate (€/kWh)|Peak,6am to 10pm,2|Off-peak,10 p.m. – 6 a.m.,1",
    "with points": "von;bis;ct/kWh|6.00 Uhr;22.00 Uhr;200|22.00 Uhr;6.00 Uhr;100",
}


def clock_times(lines):
    return "|".join(f"{x[11:16]},{x[32:37]},{x.split(',')[2]}" for x in lines)


@pytest.mark.parametrize(("text", "expected"), TARIFFS.values(), ids=TARIFFS)
def test_dated_tariff(read, printed, text, expected):
    lines = printed(read(*text.split("|"), timezone="UTC"))
    assert lines[0].startswith("2024-07-15")
    assert clock_times(lines) == expected


@pytest.mark.parametrize("text", DAILY.values(), ids=DAILY)
def test_daily_tariff(read, printed, text):
    prices = read(*text.split("|"), timezone="UTC")
    assert "repeats daily" in prices.describe()
    assert clock_times(printed(prices)) == "00:00,06:00,1|06:00,22:00,2|22:00,00:00,1"


def test_markdown_table(read):
    lines = [
        "| time | EUR/kWh |",
        "|:--|--:|",
        "| 2024-07-15 10:00 | 1 |",
        "| 2024-07-15 11:00 | 2 |",
    ]
    assert read(*lines, timezone="UTC").per_kwh.tolist() == [1, 2]


def test_hours_down_and_days_across(read):
    rows = [f"{hour},{hour},{hour + 24}" for hour in range(1, 25)]
    prices = read("Hour,2024-07-15,2024-07-16", *rows, timezone="UTC", unit="EUR/kWh")
    assert prices.per_kwh.tolist() == list(range(1, 49))
    assert (prices.start[1:] == prices.end[:-1]).all()


@pytest.mark.parametrize("last_of_june", ["2024-06-30", "2024-07-01"])
def test_monthly_prices_with_either_kind_of_last_day(read, printed, last_of_june):
    lines = ["from,to,EUR/kWh", f"2024-06-01,{last_of_june},1", "2024-07-01,2024-07-31,2"]
    assert printed(read(*lines, timezone="UTC"))[0].startswith("2024-06-01T00:00:00Z,2024-07-01T")


def test_a_daily_price_lasts_25_hours_in_autumn(read):
    prices = read("date,EUR/kWh", "2024-10-26,1", "2024-10-27,2", timezone="Europe/Berlin")
    assert ((prices.end - prices.start) / 3600).tolist() == [24, 25]


def test_a_change_from_hours_to_quarter_hours_leaves_no_gap(read):
    minutes = [*range(0, 360, 60), *range(360, 600, 15)]
    rows = [f"2024-07-15T{m // 60:02}:{m % 60:02}Z,1" for m in minutes]
    prices = read("time,EUR/kWh", *rows)
    assert ((prices.end - prices.start) / 60).tolist() == [60] * 6 + [15] * 16


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("flags", ["     ", "NNYNN", "YYNNN"], ids=["none", "repeat", "summer"])
def test_repeated_hour_in_either_direction(read, flags, step):
    rows = [f"2024-10-27 0{h}:00,{n},{flags[n]}" for n, h in enumerate([1, 2, 2, 3, 4])]
    prices = read("time,EUR/kWh,DST", *rows[::step], timezone="Europe/Berlin")
    assert prices.per_kwh.tolist() == [0, 1, 2, 3, 4]
    assert (prices.start[1:] == prices.end[:-1]).all()
