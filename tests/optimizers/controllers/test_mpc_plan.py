"""The plan of `mpc`, on one kind of case whose answers can be worked by hand."""

import numpy as np
import pytest

from optimizers.boundary.settings import MpcSettings
from optimizers.controllers.mpc.plan import Kinds, Peak, Prospect, Tariff, solve

STEPS, WORK = 8, 0.5


def plan(prices=1.0, gained_kW=20.0, peaks=(), caps_kW=np.inf):
    """At its limit of 5 °C the case takes `gained_kW` − 5 × 0.2."""
    sheet = [3.0, 0.1, 1.0, 0.2, 0.0, 0.0, 5.0, 5.0, 5.0]
    each = np.ones(STEPS)
    kinds = Kinds(*(np.array([[value]]) for value in sheet))
    prospect = Prospect(kinds, (each * gained_kW)[None], each * WORK, each, -20, 1, each * 99, 10)
    tariff = Tariff(each, each * prices, 0 * each, each * caps_kW, peaks)
    (course,), peaks_kW = solve(tariff, [prospect], MpcSettings(switch_kWh=0))
    return course.air_degC[0], course.cooling_kW[0], peaks_kW


def test_under_a_flat_price_the_air_stays_at_its_limit():
    air, cooling_kW, _ = plan()
    assert air == pytest.approx(5)
    assert cooling_kW == pytest.approx(19)


def test_it_cools_ahead_of_a_dear_hour_and_not_after_it():
    air, cooling_kW, _ = plan(np.array([1, 1, 1, 3, 1, 1, 1, 1]))
    assert air[2] == pytest.approx(1)
    assert air[3:] == pytest.approx(5)
    assert cooling_kW[3] < 13


@pytest.mark.parametrize(("reached_kW", "is_cut"), [(0.0, True), (20.0, False)])
def test_a_peak_is_cut_only_where_the_month_has_not_had_it_already(reached_kW, is_cut):
    load_kW = np.array([20, 20, 20, 20, 26, 20, 20, 20])
    _, cooling_kW, (peak_kW,) = plan(1, load_kW, [Peak(50, np.ones(STEPS), reached_kW)])
    assert (cooling_kW[4] < 22) == is_cut
    assert peak_kW == pytest.approx(max(WORK * cooling_kW.max(), reached_kW))


def test_a_cap_is_kept_on_stored_cold():
    air, cooling_kW, _ = plan(caps_kW=np.array([99, 99, 99, 7.5, 99, 99, 99, 99]))
    assert WORK * cooling_kW[3] <= 7.5 + 1e-6
    assert air.max() <= 5 + 1e-6
