"""Decides when to plan, gathers the forecasts for it, and keeps the course."""

import math
from collections.abc import Sequence

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import Measurement, Setup
from optimizers.boundary.settings import MpcSettings
from optimizers.controllers.mpc.bookkeeping import LONG_S, MEAN_S, Accounts
from optimizers.controllers.mpc.forecast import Forecast, Yesterday
from optimizers.controllers.mpc.plan import Peak, Tariff, solve
from optimizers.controllers.mpc.programme import PlanError

_SHORTEST_S, _LONGEST_S = 300.0, 900.0
# So many steps have the first length. Later ones are four times as long.
_FINE_STEPS = 8
_METER_S, _NEAR_PEAK = 240.0, 0.98
# A smaller dip below the limit is not worth following.
_AHEAD_K = 0.3


class Planner:
    def __init__(
        self, setups: Sequence[Setup], accounts: Sequence[Accounts], settings: MpcSettings
    ) -> None:
        self._accounts, self._settings, self._limits = accounts, settings, setups[0].limits
        lag_s = np.median(
            np.concatenate([s.design.food_J_K / s.design.food_air_W_K for s in setups])
        )
        # The slower the food, the less a short step can add.
        self._step_s = step_s = _LONGEST_S if lag_s > 4 * _LONGEST_S else _SHORTEST_S
        count = math.ceil(settings.plan_s / step_s)
        fine = count if count <= 3 * _FINE_STEPS else _FINE_STEPS
        places = np.minimum(np.arange(count), fine + (np.arange(count) - fine) // 4)
        places[:fine] = np.arange(fine)
        within = places == np.unique(places)[:, None]
        self._hours = within.sum(axis=1) * step_s / 3600
        self._steps = within / within.sum(axis=1, keepdims=True)
        self._middles_s = step_s * (np.arange(count) + 0.5)
        self._prices, self._past, self._now = Forecast(), Yesterday(2), np.zeros(2)
        self._period, self._start_s = -1, 0.0
        self._dips_K: list[Floats | None] = [None] * len(setups)
        self._peak_kW, self._store_kW, self._followed = math.inf, 0.0, 1.0
        self.has_failed = False

    def update(self, measured: Sequence[Measurement]) -> None:
        first, sample_s = measured[0], self._settings.sample_s
        self._prices.record(first)
        if first.outdoor_degC is not None and first.store_kW is not None:
            now = first.outdoor_degC, first.store_kW - sum(each.power_kW for each in measured)
            self._now += sample_s / min(first.time_s + sample_s, MEAN_S) * (now - self._now)
            self._past.record(first.time_s, self._now)
        # Cooling ahead gives way as the meter nears the planned peak, whatever the forecast said.
        store_kW = first.power_kW if first.store_kW is None else first.store_kW
        self._store_kW += min(sample_s / _METER_S, 1.0) * (store_kW - self._store_kW)
        is_near = self._store_kW > _NEAR_PEAK * self._peak_kW
        self._followed += sample_s / self._step_s * (-2 if is_near else 1)
        self._followed = min(max(self._followed, 0.0), 1.0)
        period = math.floor(first.time_s / self._step_s)
        if period > self._period and len(self._hours):
            self._period, self._start_s = period, first.time_s
            self._dips_K, self.has_failed = [None] * len(measured), False
            try:
                self._plan(measured)
            except PlanError:
                self.has_failed = True  # The other layers still keep every limit.

    def ahead_K(self, group: int, time_s: float) -> Floats | None:
        """How far below its limit each case should be now."""
        if (dips_K := self._dips_K[group]) is None:
            return None
        share = min((time_s - self._start_s) / _SHORTEST_S, 1.0)
        now_K: Floats = (dips_K[0] + share * (dips_K[1] - dips_K[0])) * self._followed
        return now_K

    def _plan(self, measured: Sequence[Measurement]) -> None:
        first, steps = measured[0], self._steps
        times_s = first.time_s + self._middles_s
        prices = steps @ self._prices.relative(first, times_s)
        caps_kW = self._limits.power_cap_kW.over(times_s)
        caps_kW = np.where(steps > 0, caps_kW, math.inf).min(axis=1)
        is_flat = np.isinf(caps_kW).all() and (prices > 0).all() and np.ptp(prices) < 1e-9
        if is_flat and first.outdoor_degC is None and not first.demand_charges:
            return  # Nothing lies ahead to prepare for.
        outdoor_degC = steps @ self._past.ahead(times_s, self._now)[:, 0]
        others_kW = steps @ self._past.ahead(times_s, self._now, LONG_S)[:, 1]
        caps_kW[0] = min(caps_kW[0], others_kW[0] + sum(each.power_cap_kW for each in measured))
        prospects = []
        for account in self._accounts:
            prospect, more_kW = account.prospect(times_s, steps, outdoor_degC - self._now[0])
            prospects.append(prospect)
            others_kW += more_kW
        peaks = [
            Peak(
                charge.price_per_kW / self._prices.usual,
                steps @ (charge.applies.over(times_s) * (times_s < charge.ends_s)),
                charge.peak_kW,
            )
            for charge in first.demand_charges
        ]
        tariff = Tariff(self._hours, prices, others_kW, caps_kW, peaks)
        courses, peaks_kW = solve(tariff, prospects, self._settings)
        counting = (kW for kW, peak in zip(peaks_kW, peaks, strict=True) if peak.applies[0])
        self._peak_kW = min(counting, default=math.inf)
        for at, (course, prospect) in enumerate(zip(courses, prospects, strict=True)):
            kinds = prospect.kinds
            dips_K = (kinds.upper_degC - np.hstack([kinds.air_degC, course.air_degC[:, :1]])).T
            is_ahead = (dips_K[1] > _AHEAD_K) & (course.cooling_kW[:, 0] > 1e-3 * prospect.step_kW)
            if is_ahead.any():
                self._dips_K[at] = (dips_K * is_ahead) @ self._accounts[at].members
