"""How cold an overloaded case may be kept, for the power that one case is allowed to cost."""

import numpy as np

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.interface import Setup
from optimizers.estimation.case_models import AIR
from optimizers.watching.twin import Twin

# The rises above the limit that are tried.
_RISES_K = np.linspace(0.0, 20.0, 81)[:, None]
# A door lets in less as the case warms, so the aim moves slowly and by a bounded step.
_SETTLE_S, _STEP_K = 200.0, 1.0


class Allowance:
    """The cost is that of the heat, and of any lower pressure that all the cases then pay for."""

    def __init__(self, setup: Setup, twin: Twin, sample_s: float, floats_suction: bool) -> None:
        self._setup, self._twin, self._floats_suction = setup, twin, floats_suction
        self._weight = min(sample_s / _SETTLE_S, 1.0)
        self._upper_degC = setup.limits.by_case(setup.design.cases).air_max_degC
        self._rise_K = np.zeros(setup.design.cases)

    def rise_K(self, is_overloaded: Flags, is_held: Flags, time_s: float) -> Floats:
        """How far above its limit each case is to be kept."""
        over_K = self._twin.state[AIR] - self._upper_degC
        rise_K = self._rise_K
        if is_overloaded.any():
            gap_K = self._affordable_K(is_overloaded | is_held, time_s) - rise_K
            rise_K = rise_K + self._weight * np.clip(gap_K, -_STEP_K, _STEP_K)
            rise_K = np.minimum(rise_K, over_K + _STEP_K)
        self._rise_K = np.maximum(np.where(is_held, over_K, rise_K * is_overloaded), 0.0)
        return np.where(is_held, over_K, self._rise_K)

    def _affordable_K(self, is_apart: Flags, time_s: float) -> Floats:
        twin, upper, setup = self._twin, self._upper_degC, self._setup
        evaporators, exchange = twin.evaporators, setup.design.exchange_W_K
        refrigerant, air = evaporators.refrigerant, upper + _RISES_K
        around = np.where(is_apart, twin.state[AIR], upper)
        holding_W = evaporators.holding_W(twin.state, air) + exchange @ around
        holding_W += exchange.diagonal() * (air - around)
        needed_bar = refrigerant.bar_at(evaporators.evaporation_degC(holding_W, air))

        usual_bar = needed_bar[0].min(
            where=~is_apart, initial=setup.limits.suction_max_bar.at(time_s)
        )
        if not (self._floats_suction and evaporators.stores_cold):
            usual_bar = twin.bar
        usual_W = (evaporators.holding_W(twin.state, upper) - twin.extra_W * is_apart).sum()
        extra_W = twin.extra_W - evaporators.leak_W_K * _RISES_K
        bar = np.minimum(needed_bar, usual_bar)
        work_kJ = (usual_W + extra_W) * refrigerant.work_kJ_kg(bar)
        work_kJ -= usual_W * refrigerant.work_kJ_kg(usual_bar)
        fits = work_kJ <= setup.control.watch.overload_kW * evaporators.cooling_J_kg(usual_bar)
        if not (self._floats_suction and evaporators.stores_cold):
            fits &= needed_bar >= usual_bar
        fits[-1] = True
        affordable: Floats = _RISES_K[fits.argmax(axis=0), 0]
        return affordable
