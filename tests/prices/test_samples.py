"""Real downloads, each compared with a direct reading that knows the file's layout."""

import csv
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from cosim.errors import InputError
from cosim.prices import read_prices

CHICAGO = ZoneInfo("America/Chicago")
ERCOT = {"zone": "LZ_AEN", "timezone": "America/Chicago", "unit": "USD/MWh"}


def records(path, delimiter=","):
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream, delimiter=delimiter))


def check(prices, expected, count, minutes, currency):
    """`expected` holds each start with its price per MWh, in any order."""
    starts, values = zip(*sorted((t.timestamp(), float(p)) for t, p in expected), strict=True)
    assert len(starts) == count
    assert prices.start.tolist() == list(starts)
    assert set(prices.end - prices.start) == {60 * minutes}
    assert prices.per_kwh * 1000 == pytest.approx(values, rel=1e-12)
    assert prices.currency == currency


@pytest.mark.parametrize(
    ("days", "first", "count"),
    [("2022-03-26_28", "2022-03-25T23:00Z", 71), ("2022-10-29_31", "2022-10-28T22:00Z", 73)],
)
def test_entsoe(shared, days, first, count):
    path = shared / f"prices/entsoe_dayahead_PL_{days}.csv"
    values = filter(None, (row["Day-ahead Price [EUR/MWh]"] for row in records(path)))
    begin = datetime.fromisoformat(first)
    expected = [(begin + timedelta(hours=i), value) for i, value in enumerate(values)]
    check(read_prices(path), expected, count, 60, "EUR")
    check(read_prices(path, zone="PL", timezone="Europe/Warsaw"), expected, count, 60, "EUR")


@pytest.mark.parametrize("currency", ["DKK", "EUR"])
@pytest.mark.parametrize(("days", "count"), [("2021-10-30_11-01", 73), ("2022-03-26_28", 71)])
def test_energinet(shared, days, count, currency):
    path = shared / f"prices/energinet_elspot_DK2_{days}.csv"
    expected = [
        (datetime.fromisoformat(r["HourUTC"] + "Z"), r["SpotPrice" + currency].replace(",", "."))
        for r in records(path, ";")
    ]
    prices = read_prices(path, unit=f"{currency}/MWh")
    check(prices, expected, count, 60, currency)
    assert prices.timezone == "CET"


@pytest.mark.parametrize("node", ["NP15SLAK_5_N001", "ZP26SLAK_5_N001"])
def test_caiso(shared, node):
    path = shared / "prices/caiso_oasis_dam_2019-11-02_04.csv"
    expected = [
        (datetime.fromisoformat(row["INTERVALSTARTTIME_GMT"]), row["MW"])
        for row in records(path)
        if (row["NODE"], row["LMP_TYPE"]) == (node, "LMP")
    ]
    prices = read_prices(path, zone=node, unit="USD/MWh")
    check(prices, expected, 73, 60, "USD")
    assert prices.timezone == "America/Los_Angeles"


@pytest.mark.parametrize(("days", "count"), [("03-11_13", 71), ("07-02_04", 72), ("11-04_06", 72)])
def test_ercot_hourly(shared, days, count):
    path = shared / f"prices/ercot_hourly_rt_2023-{days}.csv"
    expected = [
        (datetime.strptime(r["Date"], "%m/%d/%Y %I:%M:%S %p").replace(tzinfo=CHICAGO), r["Price"])
        for r in records(path)
        if r["Zone"] == "LZ_AEN"
    ]
    check(read_prices(path, **ERCOT), expected, count, 60, "USD")


def test_ercot_autumn_day_of_24_rows_has_a_gap(shared):
    prices = read_prices(shared / "prices/ercot_hourly_rt_2023-11-04_06.csv", **ERCOT)
    assert prices.window("2023-11-05T02:00", 3600).per_kwh == pytest.approx([0.025285])
    with pytest.raises(InputError, match=r"gap.*2023-11-05T07:00Z to 2023-11-05T08:00Z"):
        prices.window("2023-11-05T00:00", 4 * 3600)


def test_ercot_quarter_hours(shared):
    path = shared / "prices/ercot_rtm_spp_2010-12-01_03.csv"
    expected = [
        (
            datetime.strptime(row["Delivery Date"], "%m/%d/%Y").replace(tzinfo=CHICAGO)
            + timedelta(hours=int(row["Delivery Hour"]) - 1)
            + timedelta(minutes=15 * (int(row["Delivery Interval"]) - 1)),
            row["Settlement Point Price"],
        )
        for row in records(path)
        if row["Settlement Point Name"] == "LZ_AEN"
    ]
    check(read_prices(path, **ERCOT), expected, 288, 15, "USD")


@pytest.mark.parametrize(
    ("zone", "price"), [("LZ_AEN", 21.72), ("LZ_AEN,LZEW", 21.71), ("HB_HOUSTON", 29)]
)
def test_ercot_single_interval(shared, zone, price):
    path = shared / "prices/ercot_np6-905-cd_one_interval.csv"
    start = datetime(2026, 9, 29, 16, tzinfo=UTC)
    check(read_prices(path, **ERCOT | {"zone": zone}), [(start, price)], 1, 15, "USD")
