"""How cold an overloaded case may be kept, for the power that one case is allowed to cost."""

import numpy as np

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.interface import Setup
from optimizers.estimation.case_models import AIR
from optimizers.watching.twin import Twin

# The rises above the limit that are tried.
_RISES_K = np.linspace(0.0, 20.0, 81)
# The rest of the allowance is for the rack's cycle and the errors of the model.
_USED = 0.75
# The aim moves slowly and by a bounded step, since the load answers to it.
_SETTLE_S, _STEP_K, _LEAST_DRAUGHT_K = 200.0, 1.0, 5.0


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
        rise_K = self._rise_K.copy()
        for case in np.flatnonzero(is_overloaded):
            gap_K = self._affordable_K(int(case), is_overloaded | is_held, time_s) - rise_K[case]
            rise_K[case] += self._weight * min(max(gap_K, -_STEP_K), _STEP_K)
        rise_K = np.minimum(rise_K, over_K + _STEP_K)
        self._rise_K = np.maximum(np.where(is_held, over_K, rise_K * is_overloaded), 0.0)
        return np.asarray(np.where(is_held, over_K, self._rise_K))

    def _affordable_K(self, case: int, is_apart: Flags, time_s: float) -> float:
        """The least rise that fits the allowance, or else the cheapest.

        The warmer the case, the less its own coil must do and the more its neighbours' must.
        """
        twin, upper, setup = self._twin, self._upper_degC, self._setup
        evaporators, refrigerant = twin.evaporators, twin.evaporators.refrigerant
        air = np.tile(np.where(is_apart, twin.state[AIR], upper), (len(_RISES_K), 1))
        air[:, case] = upper[case] + _RISES_K
        holding_W = evaporators.holding_W(twin.state, air) + air @ setup.design.exchange_W_K
        # The extra load is taken to be a door's, which lets in less as the case warms.
        shop_degC = setup.design.ambient_degC
        door_W_K = twin.extra_W[case] / max(shop_degC - twin.state[AIR, case], _LEAST_DRAUGHT_K)
        eased_W = door_W_K * (air[:, case] - twin.state[AIR, case])
        holding_W[:, case] -= eased_W
        needed_bar = refrigerant.bar_at(evaporators.evaporation_degC(holding_W, air))
        own_bar, others_bar = (
            needed_bar[:, case],
            needed_bar.min(1, where=~is_apart, initial=np.inf),
        )

        usual_W = (evaporators.holding_W(twin.state, upper) - twin.extra_W * is_apart).sum()
        extra_W = twin.extra_W[case] - np.full(len(upper), evaporators.leak_W_K)[case] * _RISES_K
        extra_W -= eased_W
        if self._floats_suction and evaporators.stores_cold:
            usual_bar = min(others_bar[0], setup.limits.suction_max_bar.at(time_s))
            bar = np.minimum(np.minimum(own_bar, others_bar), usual_bar)
            is_possible = np.ones(len(air), dtype=bool)
        else:
            usual_bar = bar = twin.bar
            is_possible = own_bar >= bar
        work = (usual_W + extra_W) * refrigerant.work_kJ_kg(bar)
        work -= usual_W * refrigerant.work_kJ_kg(usual_bar)
        cost_kW = np.where(is_possible, work / evaporators.cooling_J_kg(usual_bar), np.inf)
        # Beyond the rise at which its valve stays shut, the case gets no warmer.
        cost_kW[1:][holding_W[:-1, case] < 0] = np.inf
        allowed_kW = max(_USED * setup.control.watch.overload_kW, cost_kW.min())
        return float(_RISES_K[np.argmax(cost_kW <= allowed_kW) if allowed_kW < np.inf else -1])
