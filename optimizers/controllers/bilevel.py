"""The paper's controller (Section 3): select the valves, then match the rack to their flow."""

import math
from functools import partial
from typing import Literal

import numpy as np

from optimizers.boundary.arrays import Flags
from optimizers.boundary.interface import Action, Diagnostics, Measurement, Setup
from optimizers.boundary.settings import BilevelSettings
from optimizers.controllers.rack import Rack, conservative_count
from optimizers.estimation.case_models import Outlook, PaperCases, WallCases
from optimizers.estimation.observer import Estimate, Observer, as_measured
from optimizers.selection.exact_selection import audit, exact_in_loop
from optimizers.selection.greedy_selection import greedy
from optimizers.selection.linear_selection import linear
from optimizers.watching.watch import Watch

Algorithm = Literal["linear", "greedy", "exact"]

# With the wall predictor: the time over which the bursts of vapour are averaged, and how far above
# that mean the rack may go on running.
_FLOW_MEMORY_S, _BURST = 240.0, 1.2
# How far below its limit the predicted pressure is kept.
_PRESSURE_MARGIN_BAR = 0.02
# A case whose valve the watch holds is left out of J, by a limit this much higher.
_OUT_OF_REACH_K = 100.0


class Bilevel:
    """`linear`, `greedy` and `exact` differ only in the algorithm that selects the valves."""

    def __init__(self, setup: Setup, settings: BilevelSettings, algorithm: Algorithm) -> None:
        design = setup.design
        self.sample_s = settings.sample_s
        self._design, self._limits, self._settings = design, setup.limits, settings
        self._walled = settings.predictor == "wall"
        self._model = WallCases(design) if self._walled else PaperCases(design)
        self._predictor = self._model.predictor(settings.sample_s, settings.horizon)
        self._observer = Observer(setup, self._model, settings.sample_s)
        timed_exact = partial(exact_in_loop, time_limit_s=settings.time_limit_s)
        self._select = {"linear": linear, "greedy": greedy}.get(algorithm, timed_exact)
        self._audited = settings.audit and algorithm != "exact"
        self._threshold = settings.threshold_K2s * design.cases / 10 * settings.horizon
        self._rack, self._watch = Rack(design.sizes), Watch(setup, settings.sample_s)
        self._margin_bar = _PRESSURE_MARGIN_BAR + setup.suction_tolerance_bar
        self._has_begun = False
        self._mean_kg_s = 0.0
        self.estimate: Estimate | None = None
        """The state on which the last decision was made."""

    def step(self, measured: Measurement) -> Action:
        found, rack = self._watch.check(measured), self._rack
        measured = found.measured
        if self._settings.observer or self._walled or measured.food_degC is None:
            estimate = self._observer.update(measured, found.valves, rack.capacity)
        else:
            estimate = as_measured(measured)
        self.estimate = estimate
        need = self._mean_kg_s / self._design.compressor_kg_s(estimate.suction_bar)
        rack.prepare(measured.time_s, need, found.failed, found.running)
        is_held = found.held
        upper = found.air_max_degC + _OUT_OF_REACH_K * is_held
        outlook = self._model.outlook(
            self._predictor, estimate.cases, estimate.suction_bar, upper, self.sample_s
        )
        if is_held.any():
            outlook = outlook.holding(found.held_shut, found.held_open)
        max_open, max_running = self._allowance(measured, estimate, outlook)
        chosen = self._select(outlook.problem, self._threshold, max_open)
        count = self._count(measured.time_s, estimate, outlook, chosen.valves)
        compressors = rack.switch_to(min(max(count, 0), max_running), measured.time_s)
        self._has_begun = True

        notes = Diagnostics(not chosen.feasible, chosen.timed_out, chosen.violation, chosen.bound)
        if self._audited:
            limit_s = self._settings.time_limit_s
            ratio, extra = audit(outlook.problem, chosen, self._threshold, max_open, limit_s)
            notes = notes._replace(true_ratio=ratio, extra_valves=extra)
        return self._watch.guard(Action(chosen.valves, compressors, notes))

    def _allowance(
        self, measured: Measurement, estimate: Estimate, outlook: Outlook
    ) -> tuple[int | None, int]:
        """The most valves and compressors that the price rule (Section 5.4) and the cap allow."""
        design, settings, bar = self._design, self._settings, estimate.suction_bar
        rack = self._rack
        max_open, price = None, measured.price_per_kWh
        if price is not None and price > settings.price_threshold_per_kWh:
            max_open = math.floor(settings.high_price_valve_share * design.cases + 1e-9)

        # A compressor draws more as the pressure rises, so the cap is judged at the ceiling, and
        # no more valves open than the allowed compressors can keep below it.
        ceiling = self._ceiling_bar(measured.time_s)
        affordable = measured.power_cap_kW / design.compressor_kW(max(bar, ceiling))
        max_running = math.floor(rack.count_for(affordable))
        if max_running == design.compressors and not self._walled:
            return max_open, max_running
        each_kg_s = design.compressor_kg_s(bar)
        relied_on = max_running
        if self._walled:
            # Cases that all want cooling at once take turns, rather than start the whole rack.
            bursts = rack.count_for(_BURST * self._mean_kg_s / each_kg_s)
            relied_on = min(max_running, math.ceil(bursts) + 1)
        drawn_kg_s = rack.ladder[relied_on] * each_kg_s - estimate.unknown_kg_s
        room_kg = (ceiling - bar) * design.manifold_kg_bar(bar) + drawn_kg_s * self.sample_s
        worst_first = np.sort(outlook.open_kg - outlook.closed_kg)[::-1]
        fitting = int((worst_first.cumsum() <= room_kg - outlook.closed_kg.sum()).sum())
        if fitting < (design.cases if max_open is None else max_open):
            max_open = fitting
        return max_open, max_running

    def _count(self, time_s: float, estimate: Estimate, outlook: Outlook, valves: Flags) -> int:
        design, settings, bar = self._design, self._settings, estimate.suction_bar
        vapour_kg = np.where(valves, outlook.open_kg, outlook.closed_kg).sum()
        flow_kg_s = float(vapour_kg) / self.sample_s + estimate.unknown_kg_s
        each_kg_s = design.compressor_kg_s(bar)
        band = settings.band_bar if settings.rack == "banded" else None
        error = bar - settings.suction_bar.at(time_s)
        weight = self.sample_s / min(time_s + self.sample_s, _FLOW_MEMORY_S + self.sample_s)
        self._mean_kg_s += weight * (flow_kg_s - self._mean_kg_s)
        rack = self._rack
        if not self._walled:
            running = rack.count if self._has_begun else None
            return conservative_count(rack.count_for(flow_kg_s / each_kg_s), error, running, band)

        # A wall gives off its vapour in bursts. Round the mean flow, and depart from that only
        # where this sample would carry the pressure through the ceiling, or far below the band.
        needed = self._mean_kg_s / each_kg_s
        held = min(rack.count, math.ceil(rack.count_for(_BURST * needed)))
        count = conservative_count(rack.count_for(needed), error, held, band)

        def reaching(target_bar: float) -> float:
            stored_kg = (target_bar - bar) * design.manifold_kg_bar(bar)
            return float(rack.count_for((flow_kg_s - stored_kg / self.sample_s) / each_kg_s))

        most = math.floor(reaching(settings.suction_bar.at(time_s) - 2 * settings.band_bar))
        return max(min(count, most), math.ceil(reaching(self._ceiling_bar(time_s))))

    def _ceiling_bar(self, time_s: float) -> float:
        limit = self._limits.suction_max_bar
        return min(limit.at(time_s), limit.at(time_s + self.sample_s)) - self._margin_bar
