"""The rack as the keeper of an inventory of cold.

A load between two capacities makes the rack cycle. The larger builds up a reserve, in colder cases
or a lower pressure, and the smaller uses it up. Holding a reserve wastes power and switching wears,
so the best depth of the cycle follows from the economic lot size formula.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.design import mean
from optimizers.boundary.settings import MpcSettings
from optimizers.controllers.mpc.aims import BEHIND_K, FAST_S, SLOW_S, Aims
from optimizers.controllers.mpc.suction import LOWEST_BAR
from optimizers.controllers.rack import Rack
from optimizers.estimation.evaporators import Evaporators

# Air that is a kelvin too warm costs this many times the rack's power, and rises with its square.
_EXCESS = 2.0
# Cases take this much of a surplus where the manifold is twice as dear a store. Where it is the
# cheaper, a case waits until it is heading at most this far above its aim.
_FLOOR_K, _CREST_K = 0.8, 0.2
# The air lags its coil, which lets the reserve be overdrawn for so many times that lag.
_OVERDRAFT = 1.35


class Stock(NamedTuple):
    """The inventory, in kilograms of vapour that the rack has drawn ahead of need."""

    reserve_kg: float
    room_kg: float
    """What the cases take of it. The rest lowers the pressure."""
    in_cases: float
    """The power that each kilogram wastes there, in kW."""
    in_manifold: float

    def waste_kW(self, kg: Any) -> Any:
        beyond_kg = np.maximum(kg - self.room_kg, 0.0)
        return self.in_cases * (kg - beyond_kg) + self.in_manifold * beyond_kg

    def depth_kg(self, built_kg_s: float, turn_kJ: float) -> float:
        """For a cycle that builds `built_kg_s` over its period, and pays `turn_kJ` at each end."""
        wear = 4 * turn_kJ * built_kg_s
        if wear < self.in_cases * self.room_kg**2:
            return math.sqrt(wear / self.in_cases)
        dearer = self.in_manifold - self.in_cases
        return math.sqrt((wear + dearer * self.room_kg**2) / self.in_manifold)


class Cycle(NamedTuple):
    stock: Stock
    depth_kg: float
    cost_kW: float
    """Of the best cycle, in waste and wear. That is also the waste at its deepest."""
    warm_kW_kg2: float
    """The charge on a reserve that is overdrawn."""
    floor_K: float
    """A case that is heading further than this below its aim gets no pulse."""


class Staging:
    def __init__(self, evaporators: Evaporators, rack: Rack, settings: MpcSettings) -> None:
        self._evaporators, self._rack, self._sample_s = evaporators, rack, settings.sample_s
        self._switch_kJ, self._sizes = 3600 * settings.switch_kWh, evaporators.design.sizes
        self._dwell_s = max(min(rack.min_on_s, rack.min_off_s), settings.sample_s)
        self._step, self._is_equal = float(self._sizes.min()), not np.ptp(self._sizes)
        d, self._quick_J_K = evaporators.design.average, float(evaporators.quick_J_K.sum())
        self._lag_s = _OVERDRAFT / (d.air_wall_W_K * (1 / d.air_J_K + 1 / d.wall_J_K))
        if not evaporators.stores_cold:
            self._lag_s = -3 * settings.sample_s  # With no coil to bridge it, the rack must lead.
        self._leak_W_K = d.cases * mean(evaporators.leak_W_K)
        # A load is taken to last for about twice SLOW_S. Food and shop take a reserve away.
        edges_s = np.append(0.0, np.geomspace(10.0, 6 * SLOW_S, 32))
        self._times_s = (edges_s[1:] + edges_s[:-1]) / 2
        self._weights_s = -2 * SLOW_S * np.diff(np.exp(-edges_s / (2 * SLOW_S)))
        self._fades_s = self._quick_J_K / (self._leak_W_K + d.cases * d.food_air_W_K)

    def choose(self, time_s: float, bar: float, aims: Aims) -> tuple[Flags, float]:
        """The compressors that should run, and `Cycle.floor_K`."""
        rack, cycle = self._rack, self._cycle(bar, aims)
        if bar < LOWEST_BAR / 2:  # The cut-out.
            return np.zeros_like(rack.on), cycle.floor_K
        gaining_kg_s = (rack.capacity - aims.need) * aims.one_kg_s
        next_kg = cycle.stock.reserve_kg + gaining_kg_s * self._sample_s / 2
        is_inside = next_kg >= 0 and cycle.stock.waste_kW(next_kg) <= cycle.cost_kW
        # A whole compressor too many may never reach the turn, as a low pressure weakens it.
        if self._is_equal and bar < 0.85 * aims.pressures.working_bar:
            is_inside &= rack.capacity - aims.need <= 1
        if is_inside and rack.capacity <= aims.wished:
            return rack.on, cycle.floor_K
        options = rack.options(time_s)
        if options[0] @ self._sizes > aims.pressures.most:
            options = rack.options(time_s, may_cut_short=True)
        capacities = options @ self._sizes
        # Each step past the two nearest capacities is a switch that must be undone as well.
        switches = (options != rack.on).sum(axis=1) + np.abs(capacities - aims.need) // self._step
        cost_kJ = self._switch_kJ * switches
        cost_kJ += self._until_the_turn_kJ(cycle, (capacities - aims.need) * aims.one_kg_s)
        wished = aims.wished
        if time_s < FAST_S and self._is_equal:  # The load is not known well enough to run ahead.
            wished = min(wished, max(math.ceil(aims.need), 1))
        best = np.lexsort((cost_kJ, np.maximum(capacities - wished, 0.0)))[0]
        return options[best], cycle.floor_K

    def _cycle(self, now_bar: float, aims: Aims) -> Cycle:
        evaporators, bar = self._evaporators, aims.pressures.working_bar
        J_kg, kg_bar = evaporators.cooling_J_kg(bar), evaporators.design.manifold_kg_bar(bar)
        work_kJ_kg, lower_kJ_kg = map(evaporators.refrigerant.work_kJ_kg, (bar, bar - 0.1))
        work_kJ_kg = max(work_kJ_kg, 1e-6)
        load_kg_s, kg_K = max(aims.need, self._step / 2) * aims.one_kg_s, self._quick_J_K / J_kg
        # Neither store is ever quite free, even on a rack whose power ignores its pressure.
        in_cases = work_kJ_kg * max(self._leak_W_K / self._quick_J_K, 1e-6)
        in_manifold = max(
            load_kg_s * (lower_kJ_kg - work_kJ_kg) / (0.1 * kg_bar), 1e-6 * work_kJ_kg
        )
        # A low pressure costs only as much as runs against it, so cold goes first into the cases
        # while the rack is ahead, and comes first out of them while it is behind.
        dearer = in_manifold / in_cases * self._rack.capacity * aims.one_kg_s / load_kg_s
        floor_K = min(max(_FLOOR_K * (dearer - 1), -_CREST_K), BEHIND_K) * evaporators.stores_cold

        # A load near a whole count would have a cycle without end. Among unequal compressors,
        # the next capacity is as a rule two switches away.
        duty, turn = (min(max(aims.need % 1, 0.05), 0.95), 1) if self._is_equal else (0.5, 2)
        built_kg_s = self._step * aims.one_kg_s * duty * (1 - duty)
        levels = self._rack.levels
        short = aims.need - levels[max(int(np.searchsorted(levels, aims.need)) - 1, 0)]
        overdraft_kg = min(self._lag_s * max(short, 0.0) * aims.one_kg_s, BEHIND_K * kg_K)
        reserve_kg = (bar - now_bar) * kg_bar + overdraft_kg
        reserve_kg += aims.stored_J / J_kg * evaporators.stores_cold
        room_K = (
            min(max(_FLOOR_K * (in_manifold / in_cases - 1), 0.0), BEHIND_K)
            * evaporators.stores_cold
        )
        stock = Stock(reserve_kg, max(room_K * kg_K + overdraft_kg, 0.0), in_cases, in_manifold)
        depth_kg = stock.depth_kg(built_kg_s, turn * self._switch_kJ)
        depth_kg = max(depth_kg, 2 * self._dwell_s * built_kg_s)
        cost_kW = stock.waste_kW(depth_kg)
        if reserve_kg > depth_kg / 2 and aims.pressures.sunk_bar > 0:
            # A pressure that stays low shows that the cases take no more.
            room_kg = max(reserve_kg - aims.pressures.sunk_bar * kg_bar, 0.0)
            stock = stock._replace(room_kg=min(room_kg, stock.room_kg))
        # Where the cases are the cheap store, their floor moves down with the cycle.
        floor_K += min(aims.below_K, aims.below_K * room_K / BEHIND_K) * evaporators.stores_cold
        return Cycle(stock, depth_kg, cost_kW, _EXCESS * load_kg_s * work_kJ_kg / kg_K**2, floor_K)

    def _until_the_turn_kJ(self, cycle: Cycle, gaining_kg_s: Floats) -> Floats:
        """Waste beyond that of the best cycle, until the reserve leaves it at the other end."""
        stock, now_kg = cycle.stock, cycle.stock.reserve_kg
        fades_s = self._fades_s * max(now_kg / (stock.room_kg + 1e-3), 1.0)
        settled_kg = gaining_kg_s[:, None] * fades_s
        kg = settled_kg + (now_kg - settled_kg) * np.exp(-self._times_s / fades_s)
        warm_kW = cycle.warm_kW_kg2 * kg**2 - stock.in_manifold * kg
        waste_kW = np.where(kg < 0, warm_kW, stock.waste_kW(kg) - cycle.cost_kW)
        has_left = kg < 0 if now_kg > cycle.depth_kg / 2 else (kg > 0) & (waste_kW > 0)
        waste_kW[has_left & (self._times_s > self._dwell_s)] = 0.0
        return np.asarray(waste_kW @ self._weights_s)
