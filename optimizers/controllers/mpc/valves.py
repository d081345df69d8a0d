"""The fast layer: hand the vapour that the rack can take to the cases that need it most."""

import math

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.controllers.dwell import Bank
from optimizers.controllers.mpc.candidates import Stages
from optimizers.controllers.mpc.envelope import Aims
from optimizers.estimation.case_models import AIR
from optimizers.estimation.evaporators import Evaporators
from optimizers.estimation.observer import Estimate
from optimizers.watching.watch import Findings

# The pressure is checked at this many instants, until so long after the shortest pulse ends.
_INSTANTS, _DRYING_S = 6, 10.0
# A pulse comes when the air is heading this far above its aim, so that the ripple lies about it.
_CREST_K = 0.03
# The longer of the two pulses, which a case this far above its limit gets whatever it uses.
_LONG_S, _BEHIND_K = 20.0, 0.5
# One sample starts no more vapour than this many times the rack's draw, plus this share of the
# manifold's room. Otherwise the valves of a large store fall into step.
_STARTS_BY_DRAW, _STARTS_BY_ROOM = 1.1, 0.25


class Valves:
    """One sample's choice of valves. Each closes as soon as it may, or gets one more pulse."""

    def __init__(
        self,
        evaporators: Evaporators,
        bank: Bank,
        sample_s: float,
        found: Findings,
        estimate: Estimate,
    ) -> None:
        self._evaporators, self._bank, self._sample_s = evaporators, bank, sample_s
        self._time_s = time_s = found.measured.time_s
        self._estimate, is_held = estimate, found.held_shut | found.held_open
        if is_held.any():
            bank.switch(np.where(is_held, found.held_open, bank.on), time_s)
        design, bar = evaporators.design, estimate.suction_bar
        self._kg_bar, self._one_kg_s = design.manifold_kg_bar(bar), design.compressor_kg_s(bar)
        short_s = max(math.ceil(bank.min_on_s / sample_s), 1) * sample_s
        pulse_s = max(short_s, math.floor(_LONG_S / sample_s) * sample_s)
        checked_s = np.arange(1, _INSTANTS + 1) * (pulse_s + _DRYING_S) / _INSTANTS
        # The next sample comes first, and last a time by which every evaporator is dry.
        times_s = np.array([sample_s, *checked_s, pulse_s + 10 * _DRYING_S])
        locked_s = np.where(is_held, times_s[-1], self._whole_samples(bank.locked_s(time_s)))
        open_s = [locked_s * bank.on, *np.where(bank.on, sample_s, [[short_s], [pulse_s]])]
        vapour_kg = evaporators.vapour_kg(estimate.cases, bar, np.array(open_s), times_s)
        without, (short, long) = vapour_kg[0], vapour_kg[1:] - vapour_kg[0]
        # Each case takes the pulse that is nearer to what it uses in one cycle of its valve.
        used_J = evaporators.holding_W(estimate.cases, estimate.cases[AIR]) * bank.cycle_s
        is_long = (used_J / evaporators.cooling_J_kg(bar)) ** 2 > short[:, -1] * long[:, -1]
        is_long |= estimate.cases[AIR] > found.air_max_degC + _BEHIND_K
        self._run_s = np.where(is_long, pulse_s, short_s)
        added_kg = np.where(is_long[:, None], long, short)
        self._free, self._times_s = locked_s == 0, times_s[:-1]
        self._added_kg, self._pulse_kg = added_kg[:, :-1], added_kg[:, -1]
        self._coming_kg = without.sum(axis=0)[:-1] + estimate.unknown_kg_s * self._times_s

    def overflows(self, stages: Stages, ceiling_bar: float) -> bool:
        """Whether the vapour that is already under way is too much for this schedule."""
        gathered_kg = self._coming_kg - self._one_kg_s * stages.running_s(self._times_s)
        return bool(gathered_kg.max() > self._room_kg(ceiling_bar))

    def switch(self, aims: Aims, stages: Stages, capacity: float) -> float:
        """Switch the bank, and return the pressure that this should give at the next sample.

        `capacity` runs until then, which is more than `stages` asks for while a stop waits.
        """
        bank, estimate, sample_s = self._bank, self._estimate, self._sample_s
        closed_s = np.where(bank.on, self._whole_samples(bank.rest_s(self._time_s)), sample_s)
        band = aims.lower_degC, aims.upper_degC
        above_K, usable = self._evaporators.demand(
            estimate.cases, estimate.suction_bar, band, self._pulse_kg, closed_s
        )
        # A stop that is planned is allowed for; a start is not relied on.
        sure = stages._replace(capacities=np.minimum.accumulate(stages.capacities))
        gathered_kg = self._coming_kg - self._one_kg_s * sure.running_s(self._times_s)
        on = bank.on & ~self._free
        asking = np.flatnonzero(self._free & usable & (above_K > _CREST_K))
        starts_kg = _STARTS_BY_DRAW * capacity * self._one_kg_s * sample_s
        starts_kg += _STARTS_BY_ROOM * max(self._room_kg(aims.limit_bar), 0.0)
        for case in asking[np.argsort(-above_K[asking], kind="stable")]:
            if starts_kg < 0 and not bank.on[case]:
                continue
            after_kg = gathered_kg + self._added_kg[case]
            if after_kg.max() > self._room_kg(aims.limit_bar):
                break  # A smaller pulse might still fit, but would take this case's turn.
            on[case], gathered_kg = True, after_kg
            if not bank.on[case]:
                starts_kg -= self._pulse_kg[case]
        bank.switch(on, self._time_s, self._run_s)
        late_kg = (capacity - stages.capacities[0]) * self._one_kg_s * sample_s
        return estimate.suction_bar + float(gathered_kg[0] - late_kg) / self._kg_bar

    def _room_kg(self, ceiling_bar: float) -> float:
        return (ceiling_bar - self._estimate.suction_bar) * self._kg_bar

    def _whole_samples(self, seconds: Floats) -> Floats:
        return np.maximum(np.ceil(seconds / self._sample_s - 1e-9), 0.0) * self._sample_s
