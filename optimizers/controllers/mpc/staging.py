"""The middle layer: search the rack's schedules for the least energy, wear and excess."""

import math

import numpy as np

from optimizers.boundary.settings import MpcSettings
from optimizers.controllers.mpc.average import AverageCase
from optimizers.controllers.mpc.candidates import Schedules, Stages
from optimizers.controllers.mpc.cycle import Cycle
from optimizers.controllers.mpc.envelope import Aims
from optimizers.controllers.rack import Rack
from optimizers.estimation.case_models import AIR
from optimizers.estimation.evaporators import Evaporators
from optimizers.estimation.observer import Estimate

# Charges for each case's air above its limit, and for a pressure outside its range.
# They hold for a switch of up to _USUAL_KJ, and grow for a dearer one.
_AIR_KW_K2, _PRESSURE_KW_BAR, _USUAL_KJ = 0.5, 300.0, 65.0
# Beyond this excess the charge on the air turns from square to fourth power.
_STEEP_K = 0.3
# The rack is planned to stay above the first pressure, and is stopped at the second.
_LOWEST_BAR, _CUT_OUT_BAR = 0.5, 0.35
# The air follows its wall this much later, which lets the reserve be overdrawn for so long.
_LAG_S = 50.0
# Pulses leave the mean air this far under its aim.
_RIPPLE_K = 0.3
# A prediction this far past a limit is reported as infeasible.
_HOPELESS_K, _HOPELESS_BAR = 0.5, 0.05


class Staging:
    def __init__(self, evaporators: Evaporators, rack: Rack, settings: MpcSettings) -> None:
        self._design, self._evaporators = evaporators.design, evaporators
        self._rack, self._work_kJ_kg = rack, evaporators.refrigerant.work_kJ_kg
        self._schedules = Schedules(rack, settings.sample_s)
        self._switch_kJ = 3600 * settings.switch_kWh
        self._case = AverageCase(evaporators, self._schedules.step_s)

    def choose(self, time_s: float, estimate: Estimate, aims: Aims) -> tuple[Stages, bool]:
        """The best schedule, and whether even that passes a limit."""
        design, evaporators, schedules = self._design, self._evaporators, self._schedules
        state, working = estimate.cases.mean(axis=1), aims.working_bar
        upper = float(aims.upper_degC.mean()) - aims.spread_K
        kg_J = design.cases / evaporators.cooling_J_kg(working)
        need_kg_s = kg_J * float(evaporators.holding_W(state, upper)) + estimate.unknown_kg_s
        need = need_kg_s / design.compressor_kg_s(working)
        cycle = self._cycle(need, aims)
        counts, switches = schedules.allowed(time_s, cycle, aims.most_until(schedules.ends_s))
        capacities = self._rack.ladder[counts.astype(np.intp)]

        kg_bar = design.manifold_kg_bar(working)
        held_bar, coldest = working, upper - _RIPPLE_K
        if evaporators.stores_cold:
            # Whole pulses leave the pressure up to a charge short of where it may be.
            held_bar -= min(design.refrigerant_kg / kg_bar, working / 4)
        temperatures, bars = self._case.follow(estimate, capacities, held_bar, coldest)
        air = temperatures[:, AIR]

        # Vapour that has to be moved anyway is left out: what counts is the work beyond the least
        # for each kilogram, and the heat that colder cases let in.
        least_kJ_kg = self._work_kJ_kg(working)
        drawn_kg_s = capacities * design.swept_m3_s * design.refrigerant.density_kg_m3(bars)
        cost_kW = drawn_kg_s * (self._work_kJ_kg(bars) - least_kJ_kg)
        cost_kW -= least_kJ_kg * kg_J * evaporators.leak_W_K * air
        dearer = max(self._switch_kJ / _USUAL_KJ, 1.0)
        over_K = np.maximum(air - upper, 0.0)
        outside_bar = np.maximum(np.maximum(bars - working, _LOWEST_BAR - bars), 0.0)
        air_kW_K2 = math.sqrt(dearer) * design.cases * _AIR_KW_K2
        cost_kW += air_kW_K2 * over_K**2 * (1 + (over_K / _STEEP_K) ** 2)
        cost_kW += dearer * _PRESSURE_KW_BAR * outside_bar

        in_cases_kg = kg_J * self._case.reserve_J(state, temperatures[-1], upper)
        in_cases_kg += evaporators.stores_cold * _LAG_S * cycle.duty * cycle.compressor_kg_s
        share = min(least_kJ_kg * evaporators.leak_per_s / cycle.holding_kW_kg, 1.0)
        reserve_kg = (held_bar - bars[-1]) * kg_bar + share * in_cases_kg
        cost_kJ = schedules.step_s * cost_kW.sum(axis=0) + self._switch_kJ * switches
        best = int((cost_kJ + cycle.cost_to_go_kJ(reserve_kg, counts[-1])).argmin())

        if min(estimate.suction_bar, bars[schedules.stride - 1, best]) < _CUT_OUT_BAR:
            return Stages(schedules.step_s, np.zeros(len(counts))), True
        infeasible = (
            over_K[:, best].max() > _HOPELESS_K
            or bars[:, best].max() > aims.limit_bar + _HOPELESS_BAR
        )
        return Stages(schedules.step_s, capacities[:, best]), bool(infeasible)

    def _cycle(self, need: float, aims: Aims) -> Cycle:
        """The cycle for a load of `need` compressors, with the reserve priced as pressure."""
        design, bar = self._design, aims.working_bar
        ladder, count = self._rack.ladder, float(self._rack.count_for(need))
        low = min(math.floor(count), max(aims.most - 1, 0))
        # A load near a whole count would otherwise have a cycle without end.
        duty = min(max(count - low, 0.05), 0.95)
        step = ladder[low + 1] - ladder[low] if low < self._rack.available else 1.0
        one_kg_s = design.compressor_kg_s(bar)
        dearer_kJ_kg_bar = (self._work_kJ_kg(bar - 0.1) - self._work_kJ_kg(bar)) / 0.1
        load_kg_s = (ladder[low] + duty * step) * one_kg_s
        holding_kW_kg = load_kg_s * dearer_kJ_kg_bar / design.manifold_kg_bar(bar)
        return Cycle(low, duty, step * one_kg_s, holding_kW_kg, self._switch_kJ)
