"""Decides when to plan, gathers the forecasts for it, and keeps the course."""

import math
from collections.abc import Sequence

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import ROUTINE_SLOT_S, Measurement, Setup
from optimizers.boundary.settings import MpcSettings
from optimizers.controllers.mpc.aims import LONG_S, weight
from optimizers.controllers.mpc.bookkeeping import Accounts
from optimizers.controllers.mpc.forecast import Forecast, Yesterday
from optimizers.controllers.mpc.plan import Course, Peak, Tariff, solve
from optimizers.controllers.mpc.programme import PlanError

# The first steps are short. A plan is followed for those, and each later step is so many of them.
_FINE_STEPS, _COARSE = 8, 4
# A smaller dip below the limit is not worth following.
_AHEAD_K = 0.1


class Planner:
    def __init__(
        self,
        setups: Sequence[Setup],
        accounts: Sequence[Accounts],
        feeds: Sequence[int | None],
        settings: MpcSettings,
    ) -> None:
        self._accounts, self._settings, self._limits = accounts, settings, setups[0].limits
        self._machines = tuple(map(Accounts.machine, accounts, feeds))
        lag_s = np.concatenate([s.design.food_J_K / s.design.food_air_W_K for s in setups])
        # The slower the food, the less a short step can add.
        slots = 3 if np.median(lag_s) > 3600 else 1
        self._step_s = step_s = slots * ROUTINE_SLOT_S
        count = np.arange(math.ceil(settings.plan_s / step_s))
        fine = len(count) if len(count) <= 3 * _FINE_STEPS else _FINE_STEPS
        places = np.minimum(count, fine + (count - fine) // _COARSE)
        places[:fine] = count[:fine]
        self._every_s = step_s * max(min(_FINE_STEPS, len(count) // 3), 1)
        self._places = np.repeat(places, slots)
        within = self._places == np.unique(places)[:, None]
        self._hours = tuple((within.sum(axis=1) * ROUTINE_SLOT_S / 3600).tolist())
        self._steps = within / within.sum(axis=1, keepdims=True)
        self._middles_s = ROUTINE_SLOT_S * (np.arange(len(self._places)) + 0.5)
        self._prices, self._past, self._now = Forecast(), Yesterday(2), np.zeros(2)
        self._slot, self._start_s, self._due_s = -1, 0.0, 0.0
        self._told: tuple[object, ...] = ()
        self._air_degC: list[Floats | None] = [None] * len(setups)
        self._courses: list[Course] = []
        self.peaks_kW: list[float] = []
        self.has_failed = False

    def update(self, measured: Sequence[Measurement], fans_kW: float) -> None:
        first, time_s = measured[0], measured[0].time_s
        if not self._hours:
            return
        if (slot := int(time_s // ROUTINE_SLOT_S)) > self._slot:
            self._slot = slot
            self._prices.record(first)
            cases_kW = sum(each.record_loads() for each in self._accounts)
            if first.outdoor_degC is not None and first.store_kW is not None:
                rest_kW = first.store_kW - sum(m.power_kW for m in measured) - fans_kW - cases_kW
                share = weight(time_s, ROUTINE_SLOT_S, LONG_S) * (time_s > 0)
                self._now[:] = first.outdoor_degC, self._now[1] + share * (rest_kW - self._now[1])
                self._past.record(time_s, self._now)
        # News calls for a plan at once: a notice, or a price that nobody announced.
        told = (
            *(m.cap_notice for m in measured),
            first.price_forecast is None and first.price_per_kWh,
        )
        if time_s < self._due_s and told == self._told:
            return
        self._told, self._start_s = told, time_s // self._step_s * self._step_s
        self._due_s = (time_s // self._every_s + 1) * self._every_s
        if not time_s:  # The first plan has only the data sheet to go by.
            self._due_s = min(self._due_s, 3 * ROUTINE_SLOT_S)
        self._air_degC, self.peaks_kW, self.has_failed = [None] * len(measured), [], False
        try:
            self._plan(measured)
        except PlanError:
            self.has_failed = True  # The other layers still keep every limit.

    def aims(self, group: int, time_s: float) -> tuple[Floats | float, float]:
        """The air and the pressure for now. Each is infinite where the plan cools nothing ahead."""
        if (air_degC := self._air_degC[group]) is None:
            return math.inf, math.inf
        slot = min(int((time_s - self._start_s) // ROUTINE_SLOT_S), len(self._places) - 1)
        if air_degC[step := self._places[slot]].min() == math.inf:
            return math.inf, math.inf
        return air_degC[step], float(self._courses[group].bar[step])

    def _plan(self, measured: Sequence[Measurement]) -> None:
        first, steps = measured[0], self._steps
        times_s = self._start_s + self._middles_s

        def lowest(values: Floats) -> Floats:
            return np.asarray(np.where(steps > 0, values, math.inf).min(axis=1))

        prices = steps @ self._prices.relative(first, np.maximum(times_s, first.time_s))
        outdoor_degC = self._past.ahead(times_s, self._now)[:, 0]
        if forecast := first.outdoor_forecast:
            off_K = self._now[0] - forecast.at(first.time_s)
            outdoor_degC = forecast.over(times_s) + off_K * np.exp(-self._middles_s / LONG_S * 4)
        others_kW, prospects = self._past.ahead(times_s, self._now, LONG_S)[:, 1], []
        for account, seen in zip(self._accounts, measured, strict=True):
            caps_kW = lowest(
                seen.cap_notice.over(times_s) if seen.cap_notice else times_s + math.inf
            )
            prospect, cases_kW = account.prospect(times_s, steps, steps @ outdoor_degC, caps_kW)
            prospects.append(prospect)
            others_kW = others_kW + cases_kW
        peaks = [
            Peak(
                charge.price_per_kW / self._prices.usual,
                steps @ (charge.applies.over(times_s) * (times_s < charge.ends_s)),
                charge.peak_kW,
            )
            for charge in first.demand_charges
        ]
        tariff = Tariff(
            prices, steps @ others_kW, lowest(self._limits.power_cap_kW.over(times_s)), peaks
        )
        self._courses, self.peaks_kW = solve(
            self._hours, self._machines, prospects, tariff, self._settings
        )
        for at, (course, prospect) in enumerate(zip(self._courses, prospects, strict=True)):
            is_ahead = course.air_degC < prospect.kinds.upper_degC - _AHEAD_K
            kind = self._accounts[at].members.argmax(axis=0)
            self._air_degC[at] = np.where(is_ahead, course.air_degC, math.inf)[kind].T
