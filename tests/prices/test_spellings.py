"""Properties: any spelling of a series reads back as that series, and no text crashes."""

import contextlib
import io
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.errors import InputError

FORMS = [
    "%Y-%m-%d %H:%M",
    "%Y-%m-%dT%H:%M:%S%z",
    "%d.%m.%Y %H:%M:%S",
    "%m/%d/%Y %I:%M %p",
    "%d-%b-%y %H:%M",
    "%Y%m%dT%H%M%S",
]
# Each lies three hours before a clock change in one of the zones.
BEGINS = ["2024-03-30T22:00Z", "2024-10-26T22:00Z", "2021-03-14T05:00Z", "2024-04-06T13:00Z"]
WORDS = (
    "time|from|to|Date|Hour|Interval|Hour Ending|HE 1|HE 2|HE 3|zone|price|EUR/MWh|"
    "DSTFlag|currency|UTC|year|month|day|minute|Time Zone|total|loss|LMP|MCC|EUR|A|B"
)
VALUES = (
    "2024-10-27 02:00|2024-03-31 02:30|2024-10-27|1/2/2024|2024-10-27T01:00Z|24:00|"
    "02:00-03:00|6pm|0|1|2|3B|24|25|2024|1,5|1.234|-7|€3|1e999|45488.5|Y|N|CET|n/a|"
)


@st.composite
def tables(draw):
    """Columns of a few values each, so that many tables come close to making sense."""
    height = draw(st.integers(1, 5))
    columns = []
    for _ in range(draw(st.integers(2, 5))):
        value = st.sampled_from(VALUES.split("|")) | st.sampled_from("012") | st.text(max_size=3)
        cells = st.sampled_from(draw(st.lists(value, min_size=1, max_size=3)))
        name = draw(st.sampled_from(WORDS.split("|")))
        columns.append([name, *draw(st.lists(cells, min_size=height, max_size=height))])
    return [";".join(row) for row in zip(*columns, strict=True)]


@given(
    cents=st.lists(st.integers(-50_000, 900_000), min_size=8, max_size=40),
    begin=st.sampled_from(BEGINS),
    minutes=st.sampled_from([15, 30, 60]),
    zone=st.sampled_from(["Europe/Berlin", "America/Chicago", "Australia/Adelaide", "UTC"]),
    form=st.sampled_from(FORMS),
    marks=st.sampled_from([",.", ";,", ";.", "\t,", "\t.", "|."]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    above=st.sampled_from([[], ["Prices of the week", ""]]),
    step=st.sampled_from([1, -1]),
)
def test_round_trip(read, cents, begin, minutes, zone, form, marks, encoding, above, step):
    first = datetime.fromisoformat(begin).astimezone(UTC)
    starts = [first + timedelta(minutes=minutes * i) for i in range(len(cents))]
    rows = [
        f"{start.astimezone(ZoneInfo(zone)):{form}}{marks[0]}"
        + f"{price / 100:.2f}".replace(".", marks[1])
        for start, price in zip(starts, cents, strict=True)
    ]
    lines = [*above, f"Start{marks[0]}Price (€/MWh)", *rows[::step]]
    order = "mdy" if form.startswith("%m") else None

    prices = read(*lines, encoding=encoding, timezone=zone, date_order=order)

    assert prices.start.tolist() == [start.timestamp() for start in starts]
    assert set(prices.end - prices.start) == {60 * minutes}
    assert prices.per_kwh == pytest.approx(np.array(cents) / 1e5)
    out = io.StringIO()
    prices.write_csv(out)
    again = read(out.getvalue())
    assert (again.start == prices.start).all()
    assert (again.end == prices.end).all()
    assert again.per_kwh == pytest.approx(prices.per_kwh, rel=1e-11)


@settings(max_examples=150)
@given(tables())
def test_any_table_gives_sound_prices_or_an_input_error(read, rows):
    with contextlib.suppress(InputError):
        prices = read(*rows, timezone="Europe/Berlin", unit="EUR/MWh")
        assert (prices.end > prices.start).all()
        assert (prices.start[1:] >= prices.end[:-1]).all()
        assert np.isfinite(prices.per_kwh).all()
        assert prices.window(None, 1).per_kwh[0] == prices.per_kwh[0]
