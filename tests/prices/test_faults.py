"""The small files of ../shared/prices/faults, each with its right values."""

from datetime import datetime

import numpy as np
import pytest

from cosim.errors import InputError
from cosim.prices import read_prices

NEW_YORK, PACIFIC = {"timezone": "America/New_York"}, {"timezone": "America/Los_Angeles"}
RIGHT = {
    "nordpool_krsand.csv": (
        {"timezone": "Europe/Oslo", "zone": "Kr.sand"},
        ("2018-01-14T23:00Z", 60, [0.0503, 0.0513, 0.0523, 0.0533], "EUR"),
    ),
    "nyiso_part_day.csv": (NEW_YORK, ("2022-08-16T04:00Z", 5, np.arange(41, 47) / 1e3, "USD")),
    "isone_24_hours.csv": (
        NEW_YORK | {"unit": "USD/MWh"},
        ("2023-03-12T05:00Z", 60, np.r_[21.5, 23.5:45, 51.5:75] / 1e3, "USD"),
    ),
    "smard_spring.csv": (
        {"timezone": "Europe/Berlin"},
        ("2024-03-30T22:00Z", 60, [0.0411, 0.0422, 0.0433, 0.0444, 0.0455], "EUR"),
    ),
    "pse_2a.csv": (
        {"timezone": "Europe/Warsaw", "unit": "PLN/MWh"},
        ("2023-10-28T22:00Z", 60, np.arange(400.5, 425) / 1e3, "PLN"),
    ),
    "entsoe_unquoted.csv": ({}, ("2025-01-14T23:00Z", 60, np.arange(60.5, 66) / 1e3, "EUR")),
    "echarts.json": ({}, ("2024-07-15T00:00Z", 60, [0.0715, -0.00225, 0.064], "EUR")),
    "entsoe_a03.xml": ({}, ("2025-10-13T22:00Z", 15, [0.0815, 0.07725, 0.07725, -0.0015], "EUR")),
}


@pytest.mark.parametrize("name", RIGHT)
def test_right_values(shared, name):
    options, (first, minutes, values, currency) = RIGHT[name]
    prices = read_prices(shared / "prices/faults" / name, **options)
    edges = datetime.fromisoformat(first).timestamp() + 60 * minutes * np.arange(len(values) + 1)
    assert (prices.start.tolist(), prices.end.tolist()) == (list(edges[:-1]), list(edges[1:]))
    assert prices.per_kwh == pytest.approx(values)
    assert prices.currency == currency


def test_weekdays(shared, hourly):
    prices = read_prices(shared / "prices/faults/tariff_weekdays.csv", **PACIFIC)
    weekday = [0.11] * 16 + [0.31] * 5 + [0.11] * 3
    assert hourly(prices, "2024-07-15T00:00", 168) == weekday * 5 + [0.09] * 48


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("nordpool_krsand.csv", "--zone.*'SE3', 'Oslo', 'Kr.sand'"),
    ],
)
def test_asked_or_refused_by_name(shared, name, message):
    with pytest.raises(InputError, match=message):
        read_prices(shared / "prices/faults" / name, **PACIFIC)
