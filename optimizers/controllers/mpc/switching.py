"""The fast layers of `mpc`: which compressors run, and which valves get their vapour."""

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.interface import Action, Setup
from optimizers.boundary.settings import BilevelSettings, MpcSettings
from optimizers.controllers.dwell import Bank
from optimizers.controllers.mpc.aims import Aims
from optimizers.controllers.mpc.fast_layers import GroupLayers
from optimizers.controllers.mpc.staging import Staging
from optimizers.controllers.mpc.valves import Valves
from optimizers.estimation.observer import Estimate


class Switching(GroupLayers):
    def __init__(self, setup: Setup, settings: MpcSettings, shared: BilevelSettings) -> None:
        super().__init__(setup, settings, shared)
        times_s = settings.valve_min_on_s, settings.valve_min_off_s, settings.valve_cycle_s
        self._valves = Bank(setup.design.cases, *times_s)
        self._staging = Staging(self.evaporators, self.rack, settings)

    @property
    def _levels(self) -> Floats:
        return self.rack.levels

    def _in_force(self) -> Flags:
        found = self.found
        self.rack.prepare(found.measured.time_s, 0.0, found.failed, found.running)
        self.capacity = self.rack.capacity
        return found.valves

    def _decide(self, estimate: Estimate, aims: Aims) -> tuple[Action, float]:
        found, rack = self.found, self.rack
        on, floor_K = self._staging.choose(found.measured.time_s, estimate.suction_bar, aims)
        wanted = float(self.design.sizes @ on)
        valves = Valves(self.evaporators, self._valves, self._sample_s, found, estimate, aims)
        # A stop waits until the valves have made room.
        must_wait = wanted < self.capacity <= aims.pressures.most and valves.overflows(wanted)
        if on is not rack.on and not must_wait:
            rack.switch(on, found.measured.time_s)
        self.capacity = rack.capacity
        # Where other users alone would overflow it, closed valves cannot make room for the stop.
        # A rated group has no such users: its unknown flow is the model's error.
        if self.design.suction_bar is None and wanted * aims.one_kg_s < estimate.unknown_kg_s:
            wanted = self.capacity
        expected_bar = valves.switch(wanted, self.capacity, floor_K)
        return self._watch.guard(Action(self._valves.on, rack.on)), expected_bar
