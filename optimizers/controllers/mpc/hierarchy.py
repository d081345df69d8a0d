"""Joins the observer and the three layers into one controller."""

import math

import numpy as np

from optimizers.boundary.interface import Action, Diagnostics, Measurement, Setup
from optimizers.boundary.settings import BilevelSettings, MpcSettings
from optimizers.controllers.dwell import Bank
from optimizers.controllers.mpc.envelope import Aims, Envelope
from optimizers.controllers.mpc.forecast import Forecast
from optimizers.controllers.mpc.plan import STEP_S, Course, Plan, PlanError
from optimizers.controllers.mpc.staging import Staging
from optimizers.controllers.mpc.valves import Valves
from optimizers.controllers.rack import Rack
from optimizers.estimation.evaporators import evaporators_of
from optimizers.estimation.observer import Estimate, Observer
from optimizers.watching.watch import Watch


class Mpc:
    """`shared` names the evaporator model, and the pressure to hold with the paper's."""

    def __init__(self, setup: Setup, settings: MpcSettings, shared: BilevelSettings) -> None:
        design, self.sample_s = setup.design, settings.sample_s
        self._limits = setup.limits
        self._evaporators = evaporators_of(design, shared.predictor)
        self._watch = Watch(setup, self.sample_s, floats_suction=True)
        self._valves = Bank(
            design.cases, settings.valve_min_on_s, settings.valve_min_off_s, settings.valve_cycle_s
        )
        self._rack = Rack(design.sizes, settings.compressor_min_on_s, settings.compressor_min_off_s)
        self._observer = Observer(setup, self._evaporators.model, self.sample_s)
        self._envelope = Envelope(setup, self._evaporators, self._rack, self.sample_s, shared)
        self._forecast = Forecast()
        self._plan = Plan(self._evaporators.average, settings)
        self._staging = Staging(self._evaporators.average, self._rack, settings)
        self._expected_bar: float | None = None
        self._period = -1
        self._course: Course | None = None
        self._fallback = False

    def step(self, measured: Measurement) -> Action:
        time_s, rack, found = measured.time_s, self._rack, self._watch.check(measured)
        measured = found.measured
        estimate = self._observer.update(measured, found.valves, rack.capacity)
        rack.prepare(time_s, self._envelope.need, found.failed, found.running)
        surprise_bar = measured.suction_bar - (self._expected_bar or measured.suction_bar)
        aims = self._envelope.update(found, estimate, surprise_bar)
        self._forecast.record(measured)
        if (period := math.floor(time_s / STEP_S)) > self._period:
            self._period = period
            try:
                self._course, self._fallback = self._replan(measured, estimate, aims), False
            except PlanError:
                # With no plan the other layers still keep every limit, but do not cool ahead.
                self._course, self._fallback = None, True

        stages, infeasible = self._staging.choose(time_s, estimate, aims, self._course)
        valves = Valves(self._evaporators, self._valves, self.sample_s, found, estimate)
        count = round(rack.count_for(stages.capacities[0]))
        if count < rack.count and valves.overflows(stages, aims.limit_bar):
            count = min(rack.count, aims.most)  # A stop waits until the valves have made room.
        rack.switch_to(count, time_s)
        self._expected_bar = valves.switch(aims, self._course, stages, rack.capacity)
        notes = Diagnostics(infeasible, self._fallback)
        return self._watch.guard(Action(self._valves.on, rack.on, notes))

    def _replan(self, measured: Measurement, estimate: Estimate, aims: Aims) -> Course | None:
        if not self._plan.steps:
            return None
        middles_s = measured.time_s + STEP_S * (np.arange(self._plan.steps) + 0.5)
        prices = self._forecast.relative(measured, middles_s)
        caps_kW = self._limits.power_cap_kW.over(middles_s)
        if np.isinf(caps_kW).all() and (prices > 0).all() and not np.diff(prices).any():
            return None  # Nothing lies ahead to prepare for.
        caps_kW[0] = min(caps_kW[0], measured.power_cap_kW)
        most = self._envelope.capacity(caps_kW, aims.working_bar)
        return self._plan.solve(measured.time_s, estimate, aims, prices, most)
