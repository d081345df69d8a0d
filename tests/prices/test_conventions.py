"""Ways of writing time that differ at a clock change, or that only evidence tells apart."""

from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from cosim.errors import InputError

BERLIN, NEW_YORK = ZoneInfo("Europe/Berlin"), ZoneInfo("America/New_York")
CHANGES = {BERLIN: ("2024-03-31", "2024-10-27"), NEW_YORK: ("2024-03-10", "2024-11-03")}
HOUR = timedelta(hours=1)


def day(date, zone, minutes):
    """The intervals of a local day, each as its start and its end on the local clock."""
    begin = datetime.fromisoformat(date).replace(tzinfo=zone)
    begin, finish = (moment.astimezone(UTC) for moment in (begin, begin + 24 * HOUR))
    step = timedelta(minutes=minutes)
    edges = [(begin + i * step).astimezone(zone) for i in range((finish - begin) // step + 1)]
    return list(zip(edges, edges[1:], strict=False))  # noqa: RUF007


def on_clock_of(other, moment):
    return moment.astimezone(timezone(other.utcoffset()))


def is_change(start, end):
    return start.utcoffset() != end.utcoffset()


def with_wrong_offset(start, end):
    before = (start.astimezone(UTC) - (end.astimezone(UTC) - start)).astimezone(start.tzinfo)
    return start.replace(tzinfo=timezone(before.utcoffset())).isoformat()


SPELLINGS = {
    "ends on the new clock": ("interval ending", lambda s, e: f"{e:%F %R}"),
    "ends on the old clock": ("interval ending", lambda s, e: f"{on_clock_of(s, e):%F %R}"),
    "ends on summer's clock": (
        "interval ending",
        lambda s, e: f"{on_clock_of(max(s, e, key=datetime.utcoffset), e):%F %R}",
    ),
    "ends on winter's clock": (
        "interval ending",
        lambda s, e: f"{on_clock_of(min(s, e, key=datetime.utcoffset), e):%F %R}",
    ),
    "a start with the offset of the row before": ("start", with_wrong_offset),
    "an end on the wrong day": (
        "from,to",
        lambda s, e: f"{s:%F %R},{on_clock_of(s, e) - 24 * HOUR * is_change(s, e):%F %R}",
    ),
    "an end with its start's offset": (
        "from,to",
        lambda s, e: f"{s.isoformat()},{e.replace(tzinfo=timezone(s.utcoffset())).isoformat()}",
    ),
    "the repeat marked with a": ("start", lambda s, e: f"{s:%F %H}{'a' * s.fold}:{s:%M}"),
    "ends beside ranges": ("dtime,period", lambda s, e: f"{e:%F %T},{s:%R} - {e:%R}"),
}


def check(prices, intervals):
    assert prices.start.tolist() == [start.timestamp() for start, _ in intervals]
    assert prices.end.tolist() == [end.timestamp() for _, end in intervals]
    assert prices.per_kwh.tolist() == [n * n for n in range(len(intervals))]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize("zone", CHANGES, ids=str)
@pytest.mark.parametrize(("header", "write"), SPELLINGS.values(), ids=SPELLINGS)
def test_both_changes_of_a_year(read, header, write, zone, minutes, order):
    intervals = [interval for date in CHANGES[zone] for interval in day(date, zone, minutes)]
    rows = [f"{write(*interval)},{n * n}" for n, interval in enumerate(intervals)]
    check(read(f"{header},EUR/kWh", *rows[::order], timezone=str(zone)), intervals)


@pytest.mark.parametrize(
    "hours",
    [
        [1, 2, "2A", *range(3, 25)],
        [1, 2, 2, *range(3, 25)],
        [1, 2, 3, "3a", *range(4, 25)],
        [f"{hour:02}-{hour + 1:02}" for hour in range(25)],
    ],
    ids=["2A", "2 twice", "3a", "ranges to 25"],
)
def test_the_25_hours_of_autumn(read, hours):
    rows = [f"2024-10-27,{hour},{n * n}" for n, hour in enumerate(hours)]
    check(read("date,hour,EUR/kWh", *rows, timezone="CET"), day("2024-10-27", BERLIN, 60))


def test_the_passes_of_the_repeated_hour_may_have_different_stamps(read):
    times = ["01:30", "02:00", "02:30", "02:00", "02:10", "02:30", "03:00"]
    prices = read(
        "start,EUR/kWh", *(f"2024-10-27 {t},{n}" for n, t in enumerate(times)), timezone="CET"
    )
    assert prices.per_kwh.tolist() == list(range(7))


@pytest.mark.parametrize(
    ("at", "filler"), [(1, ""), (1, 0), (1, 5), (1, 7), (1, 6), (2, 0), (2, 7), (2, 9.5)]
)
def test_a_filler_in_spring_is_left_out(read, at, filler):
    real = [5 + n * (n + 1) + (n == 2) for n in range(23)]
    cells = [*real[:at], filler, *real[at:]]
    rows = [f"2024-03-10,{hour},{cell}" for hour, cell in enumerate(cells, 1)]
    prices = read("Date,Hour Ending,USD/kWh", *rows, timezone=str(NEW_YORK))
    assert prices.per_kwh.tolist() == real
    assert prices.start.tolist() == [s.timestamp() for s, _ in day("2024-03-10", NEW_YORK, 60)]
    assert ("filler" in prices.describe()) == (filler != "")


@pytest.mark.parametrize("first", [[10, 20, 30, 40], [10, 20, 30, 30]], ids=["a ramp", "a plateau"])
def test_the_mean_in_hour_2_is_the_filler_though_hour_3_looks_like_one(read, first):
    rows = [f"2024-03-10,{hour},{cell}" for hour, cell in enumerate(first + [7] * 20, 1)]
    prices = read("Date,Hour,USD/kWh", *rows, timezone=str(NEW_YORK))
    assert prices.per_kwh[:3].tolist() == [10, *first[2:]]


def test_24_prices_of_their_own_in_spring_are_not_guessed_at(read):
    rows = [f"2024-03-10,{hour},{hour * hour}" for hour in range(1, 25)]
    with pytest.raises(InputError, match=r"line 4.*Do not give --timezone a fixed offset unless"):
        read("Date,Hour Ending,USD/kWh", *rows, timezone=str(NEW_YORK))


def test_two_prices_for_a_time_near_a_change_are_still_an_error(read):
    rows = [f"2024-10-27 0{hour}:00,{n}" for n, hour in enumerate([0, 1, 1, 2, 2, 3, 4])]
    with pytest.raises(InputError, match="line 3 and line 4"):
        read("time,EUR/kWh", *rows, timezone="CET")


def periods(*counts):
    return [
        f"2025-09-{10 + d},{n},{n}" for d, count in enumerate(counts) for n in range(1, count + 1)
    ]


@pytest.mark.parametrize("name", ["Period", "Hora"])
def test_periods_that_get_shorter(read, name):
    prices = read(f"Date,{name},EUR/kWh", *periods(24, 24, 96, 10), timezone="CET")
    assert ((prices.end - prices.start) / 60).tolist() == [60] * 48 + [15] * 106
    assert (prices.start[1:] == prices.end[:-1]).all()


def test_intervals_within_the_hour_that_get_shorter(read):
    rows = [
        f"2025-09-{date},{hour},{part},1"
        for date, parts in ((10, 4), (11, 12))
        for hour in range(1, 25)
        for part in range(1, parts + 1)
    ]
    prices = read("Date,Hour,Interval,EUR/kWh", *rows, timezone="CET")
    assert ((prices.end - prices.start) / 60).tolist() == [15] * 96 + [5] * 288


@pytest.mark.parametrize("counts", [(96, 24), (24, 10, 96), (24, 40)])
def test_a_day_whose_periods_could_be_of_either_length_is_asked_about(read, counts):
    with pytest.raises(InputError, match="--interval-min"):
        read("Date,Period,EUR/kWh", *periods(*counts), timezone="CET")


def stamps(first, minutes, count, offset=""):
    begin = datetime.fromisoformat(f"2024-01-15 {first}")
    return [f"{begin + timedelta(minutes=minutes * n):%F %R}{offset},{n}" for n in range(count)]


@pytest.mark.parametrize(
    "rows",
    [
        stamps("00:05", 5, 6),
        stamps("00:30", 30, 4),
        stamps("10:15", 15, 8),
        stamps("01:00", 60, 30),
        stamps("01:00", 60, 24, "+01:00"),
        stamps("23:15", 15, 96, "Z"),
    ],
    ids=lambda rows: rows[0],
)
def test_stamps_that_begin_one_step_late_are_asked_about(read, rows):
    with pytest.raises(InputError, match="--labels with one of start, end"):
        read("time,EUR/kWh", *rows, timezone="CET")
    starts, ends = (read("time,EUR/kWh", *rows, timezone="CET", labels=x) for x in ("start", "end"))
    assert np.array_equal(starts.start, ends.end)


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize(("minutes", "first"), [(5, "14:55"), (60, "15:00")])
def test_nyiso_marks_ends_in_real_time_and_starts_a_day_ahead(read, printed, minutes, first, count):
    lines = ["Time Stamp,LBMP ($/MWHr)", *stamps("10:00", minutes, count)]
    prices = read(*lines, timezone="EPT", interval_min=minutes if count == 1 else None)
    assert printed(prices)[0].startswith(f"2024-01-15T{first}")


def test_cet_in_every_row_has_summer_time(read, printed):
    prices = read("time,EUR/kWh,timezone", "2024-07-15 10:00,1,CET", "2024-07-15 11:00,2,CET")
    assert printed(prices)[0].startswith("2024-07-15T08:00")
