import pytest

from cosim.errors import InputError

WEEK = ([1] * 6 + [2] * 16 + [1] * 2) * 5 + [3] * 48
TARIFFS = {
    "ranges": "days,from,to,$/kWh|Mon-Fri,22:00,06:00,1|Mon-Fri,06:00,22:00,2|Sat-Sun,0:00,24:00,3",
    "words": "type;hours;$/kWh|Weekdays;6-22;2|Weekdays;22-6;1|Weekend;0-24;3",
    "lists": "Tage;von;bis;$/kWh|Mo bis Do, Fr;6;22;2|Mo.–Fr.;22;6;1|Sa und So;0;24;3",
    "starts": "day,from,$/kWh|M-F,00:00,1|M-F,06:00,2|M-F,22:00,1|Saturday,00:00,3",
    "across": "from,to,weekday ($/kWh),weekend ($/kWh)|06:00,22:00,2,3|22:00,06:00,1,3",
}


@pytest.mark.parametrize("text", TARIFFS.values(), ids=TARIFFS)
def test_a_week_repeats_by_the_local_clock(read, hourly, text):
    prices = read(*text.split("|"), timezone="Pacific/Auckland")
    assert "repeats weekly" in prices.describe()
    assert hourly(prices, "2024-07-18T00:00", 336) == (WEEK * 3)[72:408]
    # The weekend on which the clocks go back has 49 hours.
    assert hourly(prices, "2024-04-06T00:00", 56) == [3] * 49 + WEEK[:7]


def test_whole_days(read, hourly):
    prices = read("day,$/kWh", "Mon-Sat,2", "Sun,1", timezone="UTC")
    assert hourly(prices, "2024-07-20T23:00", 26) == [2] + [1] * 24 + [2]


def test_days_that_are_not_named_are_a_gap(read):
    prices = read("days,from,to,$/kWh", "Mon-Fri,00:00,24:00,1", timezone="UTC")
    with pytest.raises(InputError, match="gap in the prices from 2024-07-20T00:00Z"):
        prices.window("2024-07-19T12:00", 86400)


def test_holidays_are_refused(read):
    with pytest.raises(InputError, match="line 3: 'Sun and holidays' is not days of the week"):
        read("days,$/kWh", "Mon-Sat,2", "Sun and holidays,1", timezone="UTC")


def test_a_weekday_beside_a_date_is_only_a_remark(read):
    prices = read("day,time,$/kWh", "Mon,2024-07-15T10:00Z,1", "Mon,2024-07-15T11:00Z,2")
    assert not prices.daily
