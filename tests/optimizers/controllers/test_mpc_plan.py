"""The plan of `mpc`, on one kind of case whose answers can be worked by hand."""

import numpy as np
import pytest

from optimizers.boundary.design import ByHead, Condenser
from optimizers.boundary.settings import MpcSettings
from optimizers.controllers.mpc import plan as slow

STEPS, WORK, EACH = 8, 0.5, np.ones(8)
# The refrigerant boils at 0 °C at the highest pressure, 1.5, and each 0.1 less is 2 K and 10 %.
RACK = slow.Machine(1, (20.0, -30.0), (10.0,), (-5.0, 12.5), ByHead(), None, None)
KIND = slow.Kinds(*np.array([3.0, 0.1, 3.0, 0.0, 1.0, 5.0, 5.0, 5.0]).reshape(-1, 1, 1))
OUTLOOK = slow.Outlook(0.0, 1.0, 9.0, np.inf, 1.0, 1.5, 20.0, 25.0)


def plan(prices=1.0, gained_kW=20.0, peaks=(), caps_kW=np.inf, racks=(RACK,), **keys):
    """At its limit of 5 °C the case takes `gained_kW` − 5 × 0.2."""
    kind = KIND._replace(coil_K_kW=np.array([[keys.pop("coil_K_kW", 0.0)]]))
    loads = slow.Loads(EACH * gained_kW, 0.2 * EACH, 0 * EACH)
    prospects = [slow.Prospect(kind, loads, OUTLOOK._replace(**keys))] * len(racks)
    tariff = slow.Tariff(EACH * prices, 0 * EACH, EACH * caps_kW, peaks)
    courses, peaks_kW = slow.solve(tuple(EACH), racks, prospects, tariff, MpcSettings(switch_kWh=0))
    return *courses, peaks_kW


def test_under_a_flat_price_air_and_pressure_stay_at_their_limits():
    course, _ = plan()
    assert course.air_degC == pytest.approx(5, abs=0.01)
    assert course.bar == pytest.approx(1.5, abs=0.001)
    assert course.power_kW == pytest.approx(19 * WORK, rel=0.01)


def test_the_pressure_is_as_high_as_the_coil_allows():
    course, _ = plan(coil_K_kW=7 / 19)
    assert course.bar[:-1] == pytest.approx(1.4, abs=0.002)


def test_it_cools_ahead_of_a_dear_hour_and_not_after_it():
    course, _ = plan(np.array([1, 1, 1, 3, 1, 1, 1, 1]))
    assert course.air_degC[0, 2] == pytest.approx(1, abs=0.01)
    assert course.air_degC[0, 3:] == pytest.approx(5, abs=0.01)
    assert course.power_kW[3] < 13 * WORK


def test_a_negative_price_fills_the_store_and_wastes_no_pressure():
    course, _ = plan(np.array([-1, -1, 1, 1, 1, 1, 1, 1]))
    assert course.air_degC[0, 1] == pytest.approx(1, abs=0.01)
    assert course.bar == pytest.approx(1.5, abs=0.005)


@pytest.mark.parametrize(("reached_kW", "is_cut"), [(0.0, True), (20.0, False)])
def test_a_peak_is_cut_only_where_the_month_has_not_had_it_already(reached_kW, is_cut):
    load_kW = np.array([20, 20, 20, 20, 26, 20, 20, 20])
    course, (peak_kW,) = plan(1, load_kW, [slow.Peak(50, EACH, reached_kW)])
    assert (course.power_kW[4] < 22 * WORK) == is_cut
    assert peak_kW == pytest.approx(max(course.power_kW.max(), reached_kW), abs=0.01)


@pytest.mark.parametrize("key", ["caps_kW", "cap_kW"])
def test_a_cap_on_the_meter_or_on_the_rack_is_kept_on_stored_cold(key):
    course, _ = plan(**{key: np.array([99, 99, 99, 7.5, 99, 99, 99, 99])})
    assert course.power_kW[3] <= 7.5 + 0.01
    assert course.air_degC.max() <= 5 + 1e-6


def test_the_head_is_where_fans_and_rack_together_draw_least():
    by_head, condenser = ByHead(25, 0, power=(0.3, 0, 0, 0)), Condenser(0, 5.0, 2.0, 30)
    rack = RACK._replace(by_head=by_head, condenser=condenser)
    course, _ = plan(racks=(rack,), least_head_degC=21.0)
    heads = np.linspace(25, 45, 2001)
    rack_kW = 19 * WORK * np.exp(0.03 * (heads - 25))
    total_kW = rack_kW + 2 * ((19 + rack_kW) / 5 / (heads - 20)) ** 4
    assert course.head_degC == pytest.approx(heads[total_kW.argmin()], abs=0.1)


def test_a_case_that_loses_heat_does_not_fail_the_plan():
    course, _ = plan(gained_kW=np.array([20, 20, -5, -5, 20, 20, 20, 20]))
    assert course.power_kW[-1] == pytest.approx(19 * WORK, rel=0.02)


def test_a_boosters_high_stage_carries_the_heat_of_the_low_one():
    high, low, _ = plan(racks=(RACK, RACK._replace(feeds=0)))
    assert low.power_kW == pytest.approx(19 * WORK, rel=0.01)
    assert high.power_kW == pytest.approx((19 + 19 + 19 * WORK) * WORK, rel=0.01)
