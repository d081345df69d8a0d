import io

import pytest

from cosim.errors import InputError

DAY = ["time,EUR/MWh", *(f"2024-07-15 {h}:00,{h}.1" for h in (8, 9, 10, 12, 13))]
NIGHT_RATE = ["from,to,EUR/kWh", "22:00,02:30,1", "02:30,03:00,3", "03:00,22:00,2"]


def test_output_format(read):
    out = io.StringIO()
    read("UTC,EUR/MWh", "2022-03-26 23:00,118.49", "2022-03-27 00:00,-0.01").write_csv(out)
    assert out.getvalue() == (
        "start_utc,end_utc,price_per_kWh,currency\n"
        "2022-03-26T23:00:00Z,2022-03-27T00:00:00Z,0.11849,EUR\n"
        "2022-03-27T00:00:00Z,2022-03-27T01:00:00Z,-0.00001,EUR\n"
    )


@pytest.mark.parametrize("start", ["2024-07-15T08:30", "2024-07-15 06:30Z", "2024-07-15T07:30+01"])
def test_window_is_clipped_to_the_run(read, printed, start):
    assert printed(read(*DAY, timezone="Europe/Berlin").window(start, 2699.5)) == [
        "2024-07-15T06:30:00Z,2024-07-15T07:00:00Z,0.0081,EUR",
        "2024-07-15T07:00:00Z,2024-07-15T07:15:00Z,0.0091,EUR",
    ]


def test_a_gap_matters_only_if_the_run_touches_it(read):
    prices = read(*DAY, timezone="UTC")
    assert "Gap: from 2024-07-15T11:00Z to 2024-07-15T12:00Z" in prices.describe()
    assert len(prices.window(None, 3 * 3600).start) == 3
    assert len(prices.window("2024-07-15T12:00", 2 * 3600).start) == 2
    for start, duration_s in [(None, 3 * 3600 + 1), ("2024-07-15T11:15", 60)]:
        with pytest.raises(InputError, match=r"gap.*2024-07-15T11:00Z to 2024-07-15T12:00Z"):
            prices.window(start, duration_s)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("2024-07-15T07:59", "prices go only from 2024-07-15T08:00"),
        ("2024-07-15T13:30", "prices go only .* to 2024-07-15T14:00"),
        ("2024-03-31T02:30", "does not exist"),
        ("2024-10-27T02:30", r"twice.*02:30\+02:00 or 2024-10-27T02:30\+01:00"),
        ("15/07/2024", "ISO 8601"),
        ("9999-12-31T23:59", "ISO 8601"),
    ],
)
def test_bad_start(read, start, message):
    with pytest.raises(InputError, match=message):
        read(*DAY, timezone="Europe/Berlin").window(start, 3600)


@pytest.mark.parametrize(
    ("start", "hours_at_night_rate"),
    [("2024-07-15T12:00", 4.5), ("2024-03-30T12:00", 4), ("2024-10-26T12:00", 4.5)],
)
def test_daily_tariff_follows_the_local_clock(read, start, hours_at_night_rate):
    run = read(*NIGHT_RATE, timezone="Europe/Berlin").window(start, 86400)
    assert (run.start[1:] == run.end[:-1]).all()
    assert run.end[-1] - run.start[0] == 86400
    assert run.end[0] - run.start[0] == 10 * 3600
    assert (run.end - run.start)[run.per_kwh == 1].sum() == hours_at_night_rate * 3600


def test_daily_tariff_that_covers_part_of_the_day(read):
    prices = read("from,to,EUR/kWh", "10:00,14:00,1", "14:00,18:00,2", timezone="America/Chicago")
    assert prices.window(None, 8 * 3600).per_kwh.tolist() == [1, 2]
    with pytest.raises(InputError, match=r"gap in the prices from 2023-07-03T18:00-05:00"):
        prices.window("2023-07-03T10:00", 9 * 3600)
