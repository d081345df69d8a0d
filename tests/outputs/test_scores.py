"""Scores against the same sums done by hand on a trajectory with a row at every plant step."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.loop.timeline import intervals
from cosim.running.direct import score
from optimizers import Action


@pytest.fixture(scope="module")
def larsen(tmp_path_factory):
    return cosim.run("larsen-2", "pi", out=tmp_path_factory.mktemp("larsen"))


@pytest.mark.parametrize(("period", "start", "limit"), [("day", 0, 1.7), ("night", 7200, 1.9)])
def test_the_benchmark_scores_follow_their_definitions(larsen, period, start, limit):
    rows, kpis = larsen.trajectory.iloc[start : start + 7201], larsen.kpis["periods"][period]
    air, over = rows.filter(like="air_").to_numpy(), (rows["suction_bar"] - limit).clip(lower=0)
    violation = over**2 + ((air - air.clip(2, 5)) ** 2).mean(axis=1)
    flips = larsen.trajectory.diff().abs().iloc[start : start + 7200].sum()
    switches = flips.filter(like="compressor").sum() + flips.filter(like="valve").sum() / 100
    assert kpis["gamma_con"] == pytest.approx(np.trapezoid(violation) / 7200)
    assert kpis["gamma_switch"] == pytest.approx(switches / 7200)
    assert kpis["gamma_pow_kW"] == pytest.approx(rows["power_kW"][:-1].mean(), rel=2e-3)
    assert kpis["suction_excess_fraction"] == pytest.approx((over > 0).mean(), abs=1e-3)
    assert kpis["mean_air_excess_K"] == pytest.approx((air - 5).clip(0).mean(), rel=0.02)
    assert kpis["max_air_degC"] == pytest.approx(air.max())


def test_the_overview_keeps_the_peaks(larsen):
    with np.load(larsen.folder / "overview.npz") as overview:
        assert len(overview["time_s"]) < len(larsen.trajectory) / 5
        assert overview["suction_max"].max() == larsen.kpis["max_suction_bar"]
        assert overview["air_min"].min() == larsen.kpis["min_air_degC"]
        assert overview["energy"].sum() == pytest.approx(larsen.kpis["energy_kWh"])


def test_scores_do_not_depend_on_the_sample_time():
    class Constant:
        def step(self, measured):
            return Action([1, 0] * 5, [1] + [0] * 9)

    scores = [
        pd.Series(score(cosim.load_scenario("paper", keys), Constant)).filter(
            regex="K$|degC|bar|kW"
        )
        for keys in ({"duration_s": 900, "controller.sample_s": s} for s in (1, 900))
    ]
    assert scores[0]["mean_air_excess_K"] > 0
    pd.testing.assert_series_equal(*(s.astype(float) for s in scores))


tenths = st.integers(1, 900).map(lambda n: n / 10)


@given(tenths, tenths, tenths, st.lists(tenths, max_size=5))
def test_intervals_tile_the_run_and_hit_every_instant(sample, longest, duration, changes):
    found = list(intervals(sample, [sorted(changes)], duration, longest))
    assert [i.start_s for i in found] + [duration] == [0] + [i.end_s for i in found]
    assert all(i.step_s <= longest + 1e-12 for i in found)
    assert sum(i.steps * i.step_s for i in found) == pytest.approx(duration)
    assert {i.start_s for i in found if i.changes} == {t for t in changes if t < duration}
    decisions = [i.start_s for i in found if i.decides]
    assert decisions == pytest.approx(np.arange(0, duration - 1e-9, sample))
