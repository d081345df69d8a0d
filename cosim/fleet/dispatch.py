"""The caps of one run of a fleet, from the notice through the event to the return."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cosim.fleet.ledger import UNCAPPED
from cosim.fleet.state import Fleet
from cosim.workers.shard import COLUMNS, Reply
from optimizers import Schedule
from optimizers.boundary.arrays import Floats
from optimizers.sharing.coordinator import Coordinator, Sharing

# Once no rack has been refused anything for this long, the ceiling is lifted from one after another
# over as long again. Racks that are freed together start together.
_CALM_S = 600.0
# It rises with the uncapped run's mean over this long, or a fleet could not open its doors.
_BASELINE_S = 1800.0
# Real racks track to within about this share, either way, so they are aimed as far under a cap.
_REAL_MARGIN = 0.005
# Stores that have the same notice start to cool ahead at the same moment, and take all on offer.
_OVERBOOKING_AHEAD = 0.02
_METER, _RACK = COLUMNS.index("mean_power_kW"), COLUMNS.index("mean_rack_kW")


class Dispatch:
    """For each period, call `share` if it `is_capped`, and then `settle`."""

    def __init__(self, fleet: Fleet, rule: Sharing) -> None:
        self._rule, self._clock, self._event = rule, fleet.clock, fleet.request.event
        clock, uncapped = fleet.clock, fleet.records[UNCAPPED]
        cases = [len(group.cases) for store in fleet.stores for group in store.scenario.groups]
        # A frozen case needs far more power than a chilled one. No rack goes without a claim.
        usual_kW = np.maximum(uncapped.event_racks_kW, uncapped.event_racks_kW.mean() / 100 or 1.0)
        self._claims = usual_kW if fleet.is_real else np.array(cases, dtype=float)
        self._coordinator = Coordinator(rule, self._claims, clock.period_s, _OVERBOOKING_AHEAD)

        power_kW = uncapped.column(self._event.column)
        self.caps_kW = np.full(clock.periods, math.inf)
        """The whole fleet's, by period."""
        if (ceiling := self._event.ceiling_percent or math.inf) < math.inf:
            half = round(_BASELINE_S / 2 / clock.period_s)
            around = sliding_window_view(np.pad(power_kW, half, "reflect"), 2 * half + 1)
            baseline_kW = np.maximum(around.mean(axis=1), power_kW[clock.event].mean())
            self.caps_kW[clock.notice :] = ceiling / 100 * baseline_kW[clock.notice :]
        self.caps_kW[clock.event] = fleet.cap_kW
        # What the capped power holds beside the racks: as it usually is, and later as it was last.
        self._others_kW = float((power_kW - uncapped.column("mean_rack_kW"))[clock.event].mean())
        self._calm_s, self._aim = 0.0, 1 - _REAL_MARGIN * fleet.is_real

    def is_capped(self, period: int) -> bool:
        return period < len(self.caps_kW) and bool(self.caps_kW[period] < math.inf)

    def notices(self, period: int) -> list[Schedule]:
        """Each rack's expected share, in the one period in which that is announced."""
        event = self._clock.event
        if not period == self._clock.notice < event.start:
            return []
        times_s = 0.0, self._clock.time_s(event.start), self._clock.time_s(event.stop)
        shares_kW = self._left_kW(event.start) * self._claims / self._claims.sum()
        return [Schedule(times_s, (math.inf, kW, math.inf)) for kW in shares_kW.tolist()]

    def share(self, period: int, last: Reply) -> Floats:
        if period in (self._clock.event.start, self._clock.event.stop):
            # What went unused under one cap says nothing of the next.
            self._coordinator = Coordinator(self._rule, self._claims, self._clock.period_s)
        if self._event.cap_kW and len(last.rows):
            self._others_kW = float((last.rows[:, _METER] - last.rows[:, _RACK]).sum())
        caps_kW = self._coordinator.share(last.bids, self._aim * self._left_kW(period))
        caps_kW[: max(int(len(caps_kW) * (self._calm_s / _CALM_S - 1)), 0)] = math.inf
        return caps_kW

    def settle(self, period: int, reply: Reply) -> None:
        self._coordinator.settle(reply.racks_kW)
        if period >= self._clock.event.stop:
            is_calm = self._calm_s >= _CALM_S or not self._coordinator.is_pressed
            self._calm_s = self._calm_s + self._clock.period_s if is_calm else 0.0
            if self._calm_s >= 2 * _CALM_S:
                self.caps_kW[period + 1 :] = math.inf

    def _left_kW(self, period: int) -> float:
        return max(float(self.caps_kW[period]) - self._others_kW, 0.0)
