"""The fast layers of `ideal`: each valve and the rack take just the fraction that is needed."""

from functools import cached_property

import numpy as np

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import Action
from optimizers.controllers.mpc.aims import Aims
from optimizers.controllers.mpc.fast_layers import GroupLayers
from optimizers.estimation.observer import Estimate

# The cold in a case comes to its aim in so many samples, each of which is predicted in steps.
_SAMPLES, _STEPS = 3, 4


class Modulating(GroupLayers):
    _opened: Floats | float = 0.0

    @cached_property
    def _levels(self) -> Floats:
        return np.linspace(0.0, self.design.compressors, 100 * self.design.compressors + 1)

    def _in_force(self) -> Floats:
        return np.full(self.design.cases, self._opened)

    def _decide(self, estimate: Estimate, aims: Aims) -> tuple[Action, float]:
        evaporators, sample_s = self.evaporators, self._sample_s
        state, bar, is_free = estimate.cases, aims.pressures.ceiling_bar, ~self.found.held
        J_kg, weights = evaporators.cooling_J_kg(bar), evaporators.quick_J_K * is_free
        wanted_W = evaporators.holding_W(state, aims.upper_degC)
        wanted_W += evaporators.model.exchange @ aims.upper_degC
        wanted_W -= evaporators.stored_J(state, aims.upper_degC) / (_SAMPLES * sample_s)
        wanted_W = np.clip(wanted_W, 0.0, evaporators.most_W(state, bar)) * is_free
        one_kg_s = self.design.compressor_kg_s(bar) * self.rating.cooling
        gathered_kg_s = estimate.unknown_kg_s
        gathered_kg_s += (estimate.suction_bar - bar) * self.design.manifold_kg_bar(bar) / sample_s
        most = min(aims.wished, self.design.compressors)
        # What the rack may not draw is taken from all cases alike, in kelvins.
        short_W = wanted_W.sum() - (most * one_kg_s - estimate.unknown_kg_s) * J_kg
        wanted_W -= max(short_W, 0.0) * weights / max(weights.sum(), 1.0)
        self._opened = evaporators.opening(state, bar, wanted_W, sample_s) * is_free
        shares = np.broadcast_to(self._opened, (_STEPS, 1, self.design.cases))
        trial = evaporators.trial(state, np.array([[bar]]), shares, sample_s / _STEPS)
        needed = float(trial.vapour_kg[-1].sum() / sample_s + gathered_kg_s) / one_kg_s
        self.capacity = min(max(needed, 0.0), aims.pressures.most, self.design.compressors)
        # The largest compressors are as a rule the most efficient, so they are filled first.
        sizes, order = self.design.sizes, np.argsort(-self.design.sizes, kind="stable")
        before = (sizes[order].cumsum() - sizes[order])[order.argsort()]
        return Action(self._opened, np.clip((self.capacity - before) / sizes, 0.0, 1.0)), bar
