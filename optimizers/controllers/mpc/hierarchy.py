"""Joins one plan for the store, and the fast layers of each of its groups, into one controller."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import Action, Measurement, Setup
from optimizers.boundary.settings import BilevelSettings, MpcSettings, WatchSettings
from optimizers.controllers.mpc.aims import CAP_TIMES_S, Orders
from optimizers.controllers.mpc.bookkeeping import Accounts
from optimizers.controllers.mpc.fast_layers import GroupLayers
from optimizers.controllers.mpc.modulating import Modulating
from optimizers.controllers.mpc.peak_guard import PeakGuard
from optimizers.controllers.mpc.steering import Planner
from optimizers.controllers.mpc.switching import Switching
from optimizers.controllers.rescaling import rescaled


class StoreMpc:
    """`shared` names the evaporator model, and the pressure to hold with the paper's."""

    whole_store = True
    _layers: type[GroupLayers] = Switching

    def __init__(
        self, setups: Sequence[Setup], settings: MpcSettings, shared: BilevelSettings
    ) -> None:
        self.sample_s, self._limits = settings.sample_s, setups[0].limits
        setups, self._units_bar = zip(*map(rescaled, setups), strict=True)
        self._groups = [self._layers(setup, settings, shared) for setup in setups]
        self._accounts = [
            Accounts(*pair, self.sample_s) for pair in zip(setups, self._groups, strict=True)
        ]
        places = {setup.group: at for at, setup in enumerate(setups)}
        self._feeds = [places.get(setup.design.discharges_into or "") for setup in setups]
        # A booster's low stage comes first, since the high one must take its vapour.
        self._order = sorted(range(len(setups)), key=lambda at: self._feeds[at] is None)
        self._condensers = [setup.design.condenser for setup in setups]
        self._floats_head = setups[0].control.conventional.floating_head
        self._planner = Planner(setups, self._accounts, self._feeds, settings)
        self._guard = PeakGuard(self.sample_s)

    def step(self, measured: Sequence[Measurement]) -> list[Action]:
        seen = [
            replace(each, suction_bar=each.suction_bar / unit_bar)
            for each, unit_bar in zip(measured, self._units_bar, strict=True)
        ]
        for at in self._order:
            head_degC = seen[at].condensing_degC
            if (above := self._feeds[at]) is not None:
                refrigerant = self._groups[above].design.refrigerant
                head_degC = refrigerant.evaporation_degC(seen[above].suction_bar)
            self._groups[at].observe(seen[at], head_degC, self._fed_kW(at))
            self._accounts[at].record_rack()
        heads_degC, fans_kW = self._heads(measured)
        self._planner.update(measured, fans_kW)
        room_kW, actions = self._guard.room_kW(measured[0], self._planner.peaks_kW), {}
        for at in self._order:
            group, planner = self._groups[at], self._planner
            dearness = self._accounts[at].dearness * group.rating.power
            orders = Orders(
                *planner.aims(at, seen[at].time_s),
                self._caps_kW(seen[at]) / dearness,
                (seen[at].power_kW + room_kW) / dearness if room_kW < math.inf else math.inf,
                self._guard.left,
            )
            before = group.capacity
            action = group.act(orders, self._fed_kW(at), planner.has_failed)
            one_kW = group.design.compressor_kW(seen[at].suction_bar) * dearness
            room_kW -= (group.capacity - before) * one_kW
            actions[at] = replace(action, condensing_degC=heads_degC[at])
        return [actions[at] for at in range(len(seen))]

    def _fed_kW(self, at: int) -> float:
        each = zip(self._groups, self._feeds, strict=True)
        return sum(group.cooling_kW + group.power_kW for group, above in each if above == at)

    def _caps_kW(self, measured: Measurement) -> Floats:
        times_s = measured.time_s + CAP_TIMES_S
        caps_kW = self._limits.power_cap_kW.over(times_s)
        if measured.store_kW is not None and measured.outdoor_degC is not None:
            caps_kW[:] = measured.power_cap_kW  # The stated cap is the whole meter's.
        elif measured.power_cap_kW < caps_kW[0]:
            # A cap from outside comes with no end time, so it is taken to last.
            caps_kW = caps_kW.clip(max=measured.power_cap_kW)
        if (notice := measured.cap_notice) and notice.at(measured.time_s) == math.inf:
            caps_kW = np.minimum(caps_kW, notice.over(times_s))  # So the valves can lead the stop.
        return caps_kW

    def _heads(self, measured: Sequence[Measurement]) -> tuple[list[float | None], float]:
        """The plan's trade of fans against racks, solved again for the present load and air.

        And what the fans should draw now.
        """
        heads_degC: list[float | None] = [None] * len(measured)
        fans_kW, outdoor_degC = 0.0, measured[0].outdoor_degC
        for condenser in dict.fromkeys(self._condensers):
            if condenser is None or outdoor_degC is None:
                continue
            served = [at for at, each in enumerate(self._condensers) if each == condenser]
            rejected_kW = sum(self._accounts[at].rejected_kW for at in served)
            kW_K = max(sum(self._accounts[at].kW_K for at in served), 1e-9)
            head_degC = round(outdoor_degC + condenser.best_lift_K(rejected_kW, kW_K), 1)
            for at in served if self._floats_head else ():
                heads_degC[at] = max(head_degC, condenser.least_degC)
            lift_K = (measured[served[0]].condensing_degC or head_degC) - outdoor_degC
            fans_kW += min(condenser.fans_kW(rejected_kW, max(lift_K, 1.0)), condenser.fan_kW)
        return heads_degC, fans_kW


class Ideal(StoreMpc):
    """The same plan with perfect foresight, over valves and compressors that take any fraction."""

    modulates = foresees = True
    _layers = Modulating

    def __init__(self, setups: Sequence[Setup]) -> None:
        control, unwatched = setups[0].control, WatchSettings(enabled=False)
        told = control.model_copy(update={"watch": unwatched})
        settings = control.mpc.model_copy(update={"sample_s": min(2 * control.mpc.sample_s, 60.0)})
        super().__init__([replace(setup, control=told) for setup in setups], settings, control)


class OneGroup:
    """A controller of the whole store, for a store that is a single group."""

    def __init__(self, store: StoreMpc) -> None:
        self._store, self.sample_s = store, store.sample_s
        self.modulates = self.foresees = isinstance(store, Ideal)

    def step(self, measured: Measurement) -> Action:
        return self._store.step([measured])[0]
