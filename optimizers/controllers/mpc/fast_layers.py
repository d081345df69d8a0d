"""What one suction group knows and aims at, whether its valves and compressors switch or not."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, NamedTuple

from optimizers.boundary.arrays import Floats
from optimizers.boundary.interface import Action, Diagnostics, Measurement, Setup
from optimizers.boundary.settings import BilevelSettings, MpcSettings
from optimizers.controllers.mpc.aims import BEHIND_K, Aims, Orders
from optimizers.controllers.mpc.envelope import Envelope
from optimizers.controllers.rack import Rack
from optimizers.estimation.case_models import AIR
from optimizers.estimation.evaporators import evaporators_of
from optimizers.estimation.observer import Estimate, Observer
from optimizers.watching.watch import Findings, Watch

# A rack whose sheet shows no effect of the head must not be sent to its cut-out to spare the fans.
_LEAST_PER_K = 0.01


class Rating(NamedTuple):
    """The rack at its present head, against its data sheet."""

    head_degC: float
    cooling: float = 1.0
    power: float = 1.0
    work_per_K: float = 0.0
    """The share by which each kelvin of head makes its cooling dearer."""


class GroupLayers(ABC):
    """At each sample, `observe` and then `act`."""

    def __init__(self, setup: Setup, settings: MpcSettings, shared: BilevelSettings) -> None:
        self.design = design = setup.design
        self._settings, self._sample_s = settings, settings.sample_s
        self.evaporators = evaporators_of(design, shared.predictor)
        self.rack = Rack(design.sizes, settings.compressor_min_on_s, settings.compressor_min_off_s)
        self.envelope = Envelope(setup, self.evaporators, self._sample_s, shared)
        self._watch = Watch(setup, self._sample_s, floats_suction=True)
        self._observer = Observer(setup, self.evaporators.model, self._sample_s)
        self._expected_bar: float | None = None
        self.rating = Rating(design.by_head.head_degC)
        self.capacity = 0.0
        """What runs."""
        self.found: Findings
        self.estimate: Estimate

    @property
    def cooling_kW(self) -> float:
        bar = self.estimate.suction_bar
        kg_s = self.capacity * self.rating.cooling * self.design.compressor_kg_s(bar)
        return float(kg_s * self.evaporators.cooling_J_kg(bar)) / 1000

    @property
    def power_kW(self) -> float:
        return (
            self.capacity * self.rating.power * self.design.compressor_kW(self.estimate.suction_bar)
        )

    def observe(self, measured: Measurement, head_degC: float | None, fed_kW: float) -> None:
        self.found = found = self._watch.check(measured)
        design, bar = self.design, measured.suction_bar
        if head_degC is not None:
            boils_degC = design.refrigerant.evaporation_degC(bar)
            cooling, power = design.by_head.factors(boils_degC, head_degC)
            weaker, dearer = design.by_head.factors(boils_degC, head_degC + 1)
            per_K = max(dearer / weaker * cooling / power - 1, _LEAST_PER_K)
            self.rating = Rating(head_degC, cooling, power, per_K)
        valves = self._in_force()
        fed_kg_s = 1000 * fed_kW / self.evaporators.cooling_J_kg(bar)
        drawing = self.capacity * self.rating.cooling - fed_kg_s / design.compressor_kg_s(bar)
        self.estimate = self._observer.update(found.measured, valves, drawing)

    def act(self, orders: Orders, fed_kW: float, fallback: bool) -> Action:
        """`fed_kW` is what a lower stage sends from now on."""
        found, envelope, bar = self.found, self.envelope, self.found.measured.suction_bar
        fed_kg_s = 1000 * fed_kW / self.evaporators.cooling_J_kg(bar)
        unknown_kg_s = self.estimate.unknown_kg_s + fed_kg_s
        estimate = replace(self.estimate, unknown_kg_s=unknown_kg_s)
        envelope.suction.learn(estimate.suction_bar, bar - (self._expected_bar or bar))
        aims = envelope.update(
            found, estimate, orders, self._levels, self.capacity, self.rating.cooling
        )
        action, self._expected_bar = self._decide(estimate, aims)
        is_hopeless = (
            (estimate.cases[AIR] - found.air_max_degC) * ~found.recovering
        ).mean() > BEHIND_K
        is_hopeless |= (
            self._expected_bar > aims.pressures.limit_bar + 2 * envelope.suction.margin_bar
        )
        return replace(action, diagnostics=Diagnostics(bool(is_hopeless), fallback))

    @property
    @abstractmethod
    def _levels(self) -> Floats:
        """The capacities at which the rack can run."""

    @abstractmethod
    def _in_force(self) -> Any:
        """The valves since the last sample. It brings `capacity` up to date."""

    @abstractmethod
    def _decide(self, estimate: Estimate, aims: Aims) -> tuple[Action, float]:
        """And the pressure that this should give at the next sample. It sets `capacity`."""
