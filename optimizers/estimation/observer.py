"""Estimates what is not measured, from air temperatures and suction pressure alone.

Between samples the estimate follows the controller's own model of the cases. At each sample a
Kalman filter corrects food, air, wall and an unknown heat load from the air reading, and a second
one corrects pressure and an unknown refrigerant flow. The two unknowns are integrators, so a wrong
parameter leaves no lasting offset in what is measured. Where the data sheet has timetables, the
load also steps with those, so that lifting the night covers is no surprise.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import expm

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.interface import ROUTINE_SLOT_S, Measurement, Setup
from optimizers.estimation.case_models import AIR, FOOD, LOAD, ROWS, WALL, CaseModel

# Variance that the model gathers each second, and variance at the start, for food, air, wall (K²)
# and load (W²); then for pressure (bar²) and the unknown flow ((kg/s)² for each case).
_CASE_DRIFT = (1e-6, 1e-5, 2e-3, 150.0)
_CASE_DOUBT = (1.0, 1.0, 4.0, 4e6)
_MANIFOLD_DRIFT = (2e-6, 1e-7)
_MANIFOLD_DOUBT = (1.0, 1e-2)
_QUIETEST_K, _QUIETEST_BAR = 0.02, 0.001


@dataclass(frozen=True)
class Estimate:
    cases: Floats
    """One column for each case, with the rows that `optimizers.estimation.case_models` names."""
    suction_bar: float
    unknown_kg_s: float = 0.0
    """Flow into the manifold that the model of the cases does not explain."""


class Observer:
    def __init__(self, setup: Setup, model: CaseModel, sample_s: float) -> None:
        self._design, self._model, self._sample_s = setup.design, model, sample_s
        self._case_filter = _Gains(
            model.alone(),
            AIR,
            np.array(_CASE_DRIFT),
            np.array(_CASE_DOUBT),
            max(setup.air_noise_K, _QUIETEST_K),
            sample_s,
        )
        per_case = np.array([1, setup.design.cases])
        self._manifold_filter = _Gains(
            np.array([[[0, 1 / setup.design.manifold_kg_bar(1.5)], [0, 0]]]),
            0,
            per_case * _MANIFOLD_DRIFT,
            per_case * _MANIFOLD_DOUBT,
            max(setup.suction_noise_bar, _QUIETEST_BAR),
            sample_s,
        )
        self._estimate: Estimate | None = None
        self._routine, self._slot = setup.routine, -1
        design, limit_degC = setup.design, setup.limits.by_case(setup.design.cases).air_max_degC
        self._from_shop_W = design.ambient_W_K * (design.ambient_degC - limit_degC)
        self.scheduled_W: Floats = np.full(design.cases, design.load_W)
        """The load that the data sheet expects now, beside the model's own from the shop."""

    def update(self, measured: Measurement, valves: Flags, compressors: float) -> Estimate:
        """Take in one sample. `valves` and `compressors` are those in force since the last one.

        `compressors` counts one of the mean size as 1.
        """
        return self.correct(self.predict(measured, valves, compressors), measured)

    def predict(self, measured: Measurement, valves: Flags, compressors: float) -> Estimate:
        """The first half of `update`: what the model expects, before the temperatures are read."""
        before_W, slot = self.scheduled_W, int(measured.time_s // ROUTINE_SLOT_S)
        if self._routine and slot != self._slot:
            expected_W = self._routine(np.array([measured.time_s])).load_W[0]
            self._slot, self.scheduled_W = slot, expected_W - self._from_shop_W
        if self._estimate is None:
            prior = as_measured(measured)
            prior.cases[LOAD] = self.scheduled_W
        else:
            prior = self._advance(self._estimate, valves, compressors, measured.suction_bar)
            prior.cases[LOAD] += self.scheduled_W - before_W
        return prior

    def correct(self, prior: Estimate, measured: Measurement) -> Estimate:
        """The second half."""
        cases = prior.cases.copy()
        cases[: LOAD + 1] += self._case_filter.next().T * (measured.air_degC - cases[AIR])
        if measured.food_degC is not None:
            cases[FOOD] = measured.food_degC
        surprise_bar = measured.suction_bar - prior.suction_bar
        pressure, flow = self._manifold_filter.next()[0] * surprise_bar
        self._estimate = Estimate(cases, prior.suction_bar + pressure, prior.unknown_kg_s + flow)
        return self._estimate

    def _advance(
        self, last: Estimate, valves: Flags, compressors: float, end_bar: float
    ) -> Estimate:
        design, seconds = self._design, self._sample_s
        cases, boiled_kg = self._model.advance(
            last.cases, valves, last.suction_bar, end_bar, seconds
        )
        mean_bar = (last.suction_bar + end_bar) / 2
        net_kg_s = last.unknown_kg_s - compressors * design.compressor_kg_s(mean_bar)
        rise = (boiled_kg.sum() + net_kg_s * seconds) / design.manifold_kg_bar(mean_bar)
        return replace(last, cases=cases, suction_bar=last.suction_bar + float(rise))


def as_measured(measured: Measurement) -> Estimate:
    """The readings themselves. What has no sensor is taken to be as warm as the air, and dry."""
    cases = np.zeros((ROWS, len(measured.air_degC)))
    cases[[FOOD, AIR, WALL]] = measured.air_degC
    if measured.food_degC is not None:
        cases[FOOD] = measured.food_degC
    return Estimate(cases, measured.suction_bar)


class _Gains:
    """The sequence of Kalman gains for each of a stack of systems x' = Ax, one state measured."""

    def __init__(
        self, a: Floats, measured: int, drift: Floats, doubt: Floats, noise: float, sample_s: float
    ) -> None:
        self._transition: Floats = expm(a * sample_s)
        pieces = math.ceil(sample_s / 5)
        piece = expm(a * sample_s / pieces)
        self._drift = np.zeros_like(a)
        for _ in range(pieces):
            self._drift = piece @ self._drift @ piece.mT + np.diag(drift) * sample_s / pieces
        self._covariance: Floats = np.zeros_like(a) + np.diag(doubt)
        self._measured, self._variance = measured, noise**2

    def next(self) -> Floats:
        column = self._covariance[:, self._measured]
        gain: Floats = column / (column[:, self._measured, None] + self._variance)
        corrected = self._covariance - gain[:, :, None] * column[:, None, :]
        predicted = self._transition @ corrected @ self._transition.mT + self._drift
        self._covariance = (predicted + predicted.mT) / 2
        return gain
