"""The few days of a month that are run in place of all of them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cosim.loop.job import Conditions
from cosim.prices.cells.timezones import DAY_S
from optimizers.boundary.arrays import Floats

_SAMPLE_S = 300


class StandIn(NamedTuple):
    """A part of a month that is run, on the month's own clock."""

    start_s: float
    stop_s: float
    weight: float = 1.0
    """The time that it stands for, over its own."""
    price_gap_per_kWh: float = 0.0
    """The mean price of the time that it stands for, less its own."""


def stand_ins(month: Conditions, duration_s: float, count: int) -> list[StandIn]:
    """Weekdays and weekends are each sorted by warmth, and cut into groups of like days.

    Each group gets the day nearest its mean in weather and prices. The hottest weekday, which
    tends to set the peak, is a group of its own once weekdays have two.
    """
    calendar = month.calendar
    midnights = calendar.midnights(duration_s - 1)[1:]
    if count >= len(midnights):
        return [StandIn(0.0, duration_s)]
    edges_s = calendar.run_s(np.append(midnights, midnights[-1] + DAY_S))
    traits = np.array([_traits(month, *span) for span in pairwise(edges_s)])
    mean_degC, hottest_degC, mean_price, _ = traits.T
    # A kelvin changes the bill about as much as 2 % on the price does.
    scaled = traits * [1, 0.5, *np.array([50, 25]) / max(np.abs(mean_price).mean(), 1e-9)]
    is_weekday = calendar.weekday(midnights) < 5
    by_warmth = np.argsort(mean_degC, kind="stable")
    groups = [by_warmth]
    if count > 1:
        weekdays, weekends = by_warmth[is_weekday[by_warmth]], by_warmth[~is_weekday[by_warmth]]
        resting = max(round(count * len(weekends) / len(midnights)), 1)
        groups = np.array_split(weekends, resting)
        if (working := count - resting) > 1:
            hottest = weekdays[[hottest_degC[weekdays].argmax()]]
            groups, weekdays = [*groups, hottest], weekdays[weekdays != hottest]
        groups += np.array_split(weekdays, max(working - 1, 1))
    seconds, chosen = np.diff(edges_s), []
    for group in groups:
        able = group[is_weekday[group]] if is_weekday[group].any() else group
        day = able[np.linalg.norm(scaled[able] - scaled[group].mean(axis=0), axis=1).argmin()]
        gap = np.average(mean_price[group], weights=seconds[group]) - mean_price[day]
        weight = seconds[group].sum() / seconds[day]
        chosen.append(StandIn(*map(float, (edges_s[day], edges_s[day + 1], weight, gap))))
    return sorted(chosen)


def _traits(month: Conditions, start_s: float, stop_s: float) -> list[float]:
    times_s: Floats = np.arange(start_s + _SAMPLE_S / 2, stop_s, _SAMPLE_S)
    degC = month.weather.outdoor_degC(times_s)
    prices = month.tariff.per_kWh.over(times_s) if month.tariff else 0 * times_s
    return [float(value) for value in (degC.mean(), degC.max(), prices.mean(), prices.std())]
