"""Joins one plan for the store, and the fast layers of each of its groups, into one controller."""

from collections.abc import Sequence
from dataclasses import replace

from optimizers.boundary.interface import Action, Measurement, Setup
from optimizers.boundary.settings import BilevelSettings, MpcSettings
from optimizers.controllers.mpc.bookkeeping import Accounts
from optimizers.controllers.mpc.envelope import CAP_TIMES_S
from optimizers.controllers.mpc.fast_layers import GroupLayers
from optimizers.controllers.mpc.steering import Planner
from optimizers.controllers.rescaling import rescaled


class StoreMpc:
    """`shared` names the evaporator model, and the pressure to hold with the paper's."""

    whole_store = True

    def __init__(
        self, setups: Sequence[Setup], settings: MpcSettings, shared: BilevelSettings
    ) -> None:
        self.sample_s, self._limits = settings.sample_s, setups[0].limits
        setups, self._units_bar = zip(*map(rescaled, setups), strict=True)
        self._groups = [GroupLayers(setup, settings, shared) for setup in setups]
        self._accounts = [
            Accounts(*pair, self.sample_s) for pair in zip(setups, self._groups, strict=True)
        ]
        self._condensers = [setup.design.condenser for setup in setups]
        self._floats_head = setups[0].control.conventional.floating_head
        self._planner = Planner(setups, self._accounts, settings)

    def step(self, measured: Sequence[Measurement]) -> list[Action]:
        for at, seen in enumerate(measured):
            self._groups[at].observe(
                replace(seen, suction_bar=seen.suction_bar / self._units_bar[at])
            )
            self._accounts[at].record()
        self._planner.update(measured)
        return [self._act(at, seen) for at, seen in enumerate(measured)]

    def _act(self, at: int, measured: Measurement) -> Action:
        caps_kW = self._limits.power_cap_kW.over(measured.time_s + CAP_TIMES_S)
        if measured.store_kW is not None and measured.outdoor_degC is not None:
            caps_kW[:] = measured.power_cap_kW  # The stated cap is the whole meter's.
        elif measured.power_cap_kW < caps_kW[0]:
            # A cap from outside comes with no end time, so it is taken to last.
            caps_kW = caps_kW.clip(max=measured.power_cap_kW)
        planner = self._planner
        action = self._groups[at].act(
            planner.ahead_K(at, measured.time_s),
            caps_kW / self._accounts[at].dearness,
            planner.has_failed,
        )
        condenser = self._condensers[at]
        if not (condenser and self._floats_head) or measured.outdoor_degC is None:
            return action
        served = [
            a for a, c in zip(self._accounts, self._condensers, strict=True) if c == condenser
        ]
        rejected_kW = sum(each.cooling_kW + each.power_kW for each in served)
        lift_K = condenser.best_lift_K(rejected_kW, max(sum(each.kW_K for each in served), 1e-9))
        head_degC = max(round(measured.outdoor_degC + lift_K, 1), condenser.least_degC)
        return replace(action, condensing_degC=head_degC)


class Mpc:
    """The same for a store of one group."""

    def __init__(self, setup: Setup, settings: MpcSettings, shared: BilevelSettings) -> None:
        self._store, self.sample_s = StoreMpc([setup], settings, shared), settings.sample_s

    def step(self, measured: Measurement) -> Action:
        return self._store.step([measured])[0]
