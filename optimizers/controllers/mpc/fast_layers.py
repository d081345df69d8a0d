"""The observer and the two fast layers of one suction group."""

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import Action, Diagnostics, Measurement, Setup
from optimizers.boundary.settings import BilevelSettings, MpcSettings
from optimizers.controllers.dwell import Bank
from optimizers.controllers.mpc.envelope import Envelope
from optimizers.controllers.mpc.staging import Staging
from optimizers.controllers.mpc.valves import Valves
from optimizers.controllers.rack import Rack
from optimizers.estimation.evaporators import evaporators_of
from optimizers.estimation.observer import Estimate, Observer
from optimizers.watching.watch import Findings, Watch

# A pressure under this share of the working one means a surplus of capacity.
_LOW = 0.95


class GroupLayers:
    """At each sample, `observe` and then `act`."""

    def __init__(self, setup: Setup, settings: MpcSettings, shared: BilevelSettings) -> None:
        design, self._sample_s = setup.design, settings.sample_s
        self.evaporators = evaporators_of(design, shared.predictor)
        self._watch = Watch(setup, self._sample_s, floats_suction=True)
        self._valves = Bank(
            design.cases, settings.valve_min_on_s, settings.valve_min_off_s, settings.valve_cycle_s
        )
        self._rack = Rack(design.sizes, settings.compressor_min_on_s, settings.compressor_min_off_s)
        self._observer = Observer(setup, self.evaporators.model, self._sample_s)
        self.envelope = Envelope(setup, self.evaporators, self._rack, self._sample_s, shared)
        self._staging = Staging(self.evaporators.average, self._rack, settings)
        self._low_s, self._patience_s = 0.0, 4 * settings.compressor_min_on_s
        self._expected_bar: float | None = None
        self.found: Findings
        self.estimate: Estimate

    def observe(self, measured: Measurement) -> None:
        self.found = found = self._watch.check(measured)
        self.estimate = self._observer.update(found.measured, found.valves, self._rack.capacity)
        self._rack.prepare(measured.time_s, self.envelope.need, found.failed, found.running)

    def act(self, ahead_K: Floats | None, caps_kW: Floats, fallback: bool) -> Action:
        """`ahead_K` is how far below its limit the plan wants each case."""
        found, estimate, rack = self.found, self.estimate, self._rack
        time_s, bar = found.measured.time_s, found.measured.suction_bar
        surprise_bar = bar - (self._expected_bar or bar)
        aims = self.envelope.update(found, estimate, surprise_bar, ahead_K, caps_kW)
        # No schedule of counts can leave a compressor that is too large for a smaller one.
        self._low_s = (self._low_s + self._sample_s) * (
            estimate.suction_bar < _LOW * aims.working_bar
        )
        if self._low_s > self._patience_s:
            rack.trim(time_s)
        stages, infeasible = self._staging.choose(time_s, estimate, aims)
        valves = Valves(self.evaporators, self._valves, self._sample_s, found, estimate)
        count = round(rack.count_for(stages.capacities[0]))
        if count < rack.count and valves.overflows(stages, aims.limit_bar):
            count = min(rack.count, aims.most)  # A stop waits until the valves have made room.
        rack.switch_to(count, time_s)
        self._expected_bar = valves.switch(aims, stages, rack.capacity)
        notes = Diagnostics(infeasible and not np.any(ahead_K), fallback)
        return self._watch.guard(Action(self._valves.on, rack.on, notes))
