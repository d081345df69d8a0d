"""What the file leaves open is asked, what it contradicts is refused, and faults are located."""

import pytest

from cosim.errors import InputError
from cosim.prices import read_prices
from cosim.prices.choices import LIMIT_BYTES

TWO_HOURS = ["2024-07-15 10:00,1", "2024-07-15 11:00,2"]


def test_every_open_choice_comes_in_one_message(read):
    rows = [f"7/3/2023,{hour},{zone},20" for hour in (10, 11) for zone in ("NORTH", "WEST")]
    with pytest.raises(InputError) as caught:
        read("Date,Hour,Zone,Price", *rows)
    for part in ("--zone", "'NORTH', 'WEST'", "--unit", "--timezone", "--date-order", "--labels"):
        assert part in str(caught.value)
    options = {"unit": "USD/MWh", "timezone": "UTC", "date_order": "dmy", "labels": "end"}
    prices = read("Date,Hour,Zone,Price", *rows, zone="WEST", **options)
    assert "from 2023-03-07T09:00Z to 2023-03-07T11:00Z" in prices.describe()


@pytest.mark.parametrize(
    ("dates", "first"), [(("7/2", "7/3"), "2023-07-02"), (("7/2", "8/2"), "2023-02-07")]
)
def test_successive_days_settle_the_order_of_day_and_month(read, printed, dates, first):
    prices = read("time (UTC),EUR/kWh", *(f"{d}/2023 {h}:00,1" for d in dates for h in range(24)))
    assert printed(prices)[0].startswith(first)
    assert "successive days" in prices.describe()


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,EUR/kWh|01/01/2024,1|02/01/2024,2|03/01/2024,3", {}, "--date-order"),
        ("time,EUR/kWh|2024-07-15 10:00,1", {}, "--interval-min"),
        ("date,period,EUR/kWh|2024-07-15,1,1|2024-07-15,2,1", {}, "--interval-min"),
        ("time;HUF/MWh|2024-07-15 10:00;41.250|2024-07-15 11:00;999", {}, "--decimal"),
        ("time,A,B|2024-07-15 10:00,1,2|2024-07-15 11:00,1,2", {}, "--zone.*'A', 'B'"),
        ("time,Load MW|" + "|".join(TWO_HOURS), {"unit": "EUR/kWh"}, "--column"),
        ("time,kr/kWh|" + "|".join(TWO_HOURS), {}, "DKK/kWh, NOK/kWh, SEK/kWh"),
        ("time,Price (EUR)|" + "|".join(TWO_HOURS), {}, "EUR/MWh, EUR/kWh"),
        ("time,EUR/MWh|" + "|".join(TWO_HOURS), {"unit": "USD/MWh"}, "in EUR/MWh, but --unit"),
        ("time,EUR/MWh|" + "|".join(TWO_HOURS), {"unit": "EUR/kWh"}, "in EUR/MWh, but --unit"),
        ("time,price|" + "|".join(TWO_HOURS), {"unit": "=1+1/MWh"}, "not a unit"),
        ("time,price|" + "|".join(TWO_HOURS), {"timezone": "Chicago"}, "America/Chicago"),
        ("time,price|" + "|".join(TWO_HOURS), {"column": "cost"}, "--column with one of 'price'"),
        ("time,zone,EUR/kWh|2024-07-15 10:00,A,1", {"zone": "B"}, "no zone 'B'.*'A'"),
        ("time,EUR/kWh|2024-07-15 10:00,1|2024-07-15 11:00,about 2", {}, "line 3.*'about 2'"),
        ("time,EUR/kWh|2024-07-15 10:00,1|2024-07-15 11:00,inf", {}, "line 3.*'inf'"),
        ("time,EUR/kWh|2024-07-15 10:00,1|2024-07-15 1o:00,2", {}, "line 3.*not a time"),
        ("time,EUR/kWh|2024-07-15 10:00,1|2024-02-30 11:00,2", {}, "line 3.*not a date"),
        ("time,EUR/kWh|2024-07-15 10:00,1|2024-07-15 11:00,2,5", {}, "line 3: 3 cells"),
        ("time,EUR/kWh|" + "|".join(TWO_HOURS) + "|2024-07-15 10:00,3", {}, "line 2 and line 4"),
        ("time,per kWh|2024-07-15 10:00,€1|2024-07-15 11:00,£2", {}, "mix EUR and GBP"),
        ("from,to,EUR/kWh|2024-07-15 10:00,2024-07-14 10:00,1", {}, "line 2.*not end after"),
        ("time,EUR/kWh|2024-03-31 01:00,1|2024-03-31 02:00,2", {"timezone": "CET"}, "line 3.*skip"),
        ("date,hour,EUR/kWh|2024-07-15,24,1|2024-07-15,25,2", {}, "line 3.*no 25th hour"),
        ("time,EUR/kWh", {}, "no prices"),
        ('{"data": [1, 2]}', {}, "JSON"),
    ],
)
def test_refusal_names_the_cause(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(*text.split("|"), **{"timezone": "UTC"} | options)


def test_the_files_own_time_zone_outranks_the_option(read, printed):
    prices = read("time (CET/CEST),EUR/kWh", *TWO_HOURS, timezone="Europe/London")
    assert printed(prices)[0].startswith("2024-07-15T08:00:00Z")
    assert "--timezone applies only to --start" in prices.describe()
    assert prices.window("2024-07-15T10:00", 60).per_kwh.tolist() == [2]


def test_time_zone_in_a_column(read):
    rows = [f"{row},Europe/London" for row in TWO_HOURS]
    assert read("time,EUR/kWh,tz", *rows).timezone == "Europe/London"


def test_local_time_beside_utc_gives_the_zone_of_the_start(read):
    rows = ["2024-07-15 08:00,2024-07-15 10:00,1", "2024-07-15 09:00,2024-07-15 11:00,2"]
    prices = read("UTC,Local time,EUR/kWh", *rows)
    assert prices.window("2024-07-15T11:00", 60).per_kwh.tolist() == [2]


@pytest.mark.parametrize(
    ("header", "unit", "currency", "first"),
    [
        ("$/MWh", None, "USD", 0.001),
        ("$/MWh", "AUD/MWh", "AUD", 0.001),
        ("cents/kWh", "USD/kWh", "USD", 0.01),
        ("price", "eur cents/kwh", "EUR", 0.01),
        ("price", "try/mwh", "TRY", 0.001),
        ("DollarsPerMegawattHour", "NZD/MWh", "NZD", 0.001),
        ("öre/kWh", None, "SEK", 0.01),
        ("price_eur_per_mwh", None, "EUR", 0.001),
    ],
)
def test_unit_from_header_and_option(read, header, unit, currency, first):
    prices = read(f"time (UTC),{header}", *TWO_HOURS, unit=unit)
    assert (prices.currency, prices.per_kwh[0]) == (currency, first)


def test_unit_picks_among_rows_in_several_currencies(read):
    rows = [
        f"{row}{n},{currency}" for row in TWO_HOURS for n, currency in enumerate(["EUR", "PLN"])
    ]
    assert read("UTC,price,currency", *rows, unit="PLN/kWh").per_kwh.tolist() == [11, 21]
    with pytest.raises(InputError, match=r"EUR/MWh.*PLN/MWh"):
        read("UTC,price,currency", *rows)


def test_a_formula_in_the_currency_column_never_reaches_the_output(read, printed):
    rows = [f"{row},=SUM(A1)" for row in TWO_HOURS]
    assert printed(read("UTC,price,currency", *rows, unit="EUR/kWh"))[0].endswith("Z,1,EUR")


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    assert LIMIT_BYTES >= 200 * 2**20
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(LIMIT_BYTES + 1)
    with pytest.raises(InputError, match="limit of 250 MB"):
        read_prices(tmp_path / "huge.csv")
