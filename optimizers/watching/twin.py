"""The watch's own model of the cases, and the heat in each that the model cannot explain."""

import math
from dataclasses import replace

import numpy as np

from optimizers.boundary.arrays import Flags, Floats
from optimizers.boundary.interface import Measurement, Setup
from optimizers.estimation.case_models import AIR, FOOD, LOAD, WALL
from optimizers.estimation.evaporators import evaporators_of
from optimizers.estimation.kinds import kinds
from optimizers.estimation.observer import Estimate, Observer, as_measured
from optimizers.watching.symptoms import Sample

# The observer settles, a load is averaged, and a case's usual load is remembered, for so long.
_SETTLE_S, _MEAN_S, _USUAL_S = 300.0, 40.0, 900.0


class Twin:
    """Call `expect` and then `learn` at every sample.

    A load that all cases share, or an error that all their data sheets share, is no fault. So each
    case is measured against its timetable, the others of its kind, and its own past.
    """

    def __init__(self, setup: Setup, sample_s: float) -> None:
        self.evaporators = evaporators_of(
            setup.design, setup.design.evaporator or setup.control.predictor
        )
        self._observer = Observer(setup, self.evaporators.model, sample_s)
        self._design, self._bands = setup.design, setup.limits.by_case(setup.design.cases)
        self._sample_s, self._age_s = sample_s, 0.0
        self._weight = -math.expm1(-sample_s / _MEAN_S)
        self._food_weight = -np.expm1(-sample_s * setup.design.food_air_W_K / setup.design.food_J_K)
        self.apart_W, self.usual_W, self.taken_W = np.zeros((3, setup.design.cases))
        """Each case's load beyond the others', the same as a rule, and the heat its air loses."""
        self._shared_W, self._kinds = np.zeros(setup.design.cases), kinds(setup)
        self.is_troubled = np.zeros(setup.design.cases, dtype=bool)
        """Cases whose present load must not be learnt as usual."""
        self.bar = math.nan
        """The suction pressure, as a mean."""
        self.state: Floats
        self._read: Floats
        self._prior: Estimate
        self._correction: Floats

    @property
    def extra_W(self) -> Floats:
        """The load that is new in each case, and that the others do not have."""
        return self.apart_W - self.usual_W

    def expect(self, sample: Sample) -> Floats:
        """The air temperatures by the model. At the start, those of the other cases."""
        measured, upper = sample.measured, self._bands.air_max_degC
        if self._age_s:
            self._prior = self._observer.predict(measured, sample.valves, 0.0)
            expected: Floats = self._prior.cases[AIR]
            return expected
        over_K = measured.air_degC - upper
        over_K = over_K[np.isfinite(over_K)]
        expected = upper + (_typical(over_K) if len(over_K) else 0.0)
        start = np.clip(expected, self._bands.air_min_degC, upper)
        first = Measurement(measured.time_s, start, None, measured.suction_bar)
        self._prior, self.bar = self._observer.predict(first, sample.valves, 0.0), first.suction_bar
        return expected

    def retract(self, cases: Flags) -> None:
        """Forget what the last readings of these cases taught."""
        self._prior.cases[:, cases] -= self._correction[:, cases]

    def learn(self, sample: Sample, air_degC: Floats, usable: Flags, is_suspect: Flags) -> None:
        measured, prior = sample.measured, self._prior
        air = np.where(usable, air_degC, prior.cases[AIR])
        reading = Measurement(measured.time_s, air, measured.food_degC, measured.suction_bar)
        state = self._observer.correct(prior, reading).cases
        if self._age_s:
            self._balance(air)
        else:
            state[[AIR, WALL] if measured.food_degC is not None else [FOOD, AIR, WALL]] = air
            self._read = as_measured(replace(reading, food_degC=None)).cases
            self._read[LOAD] = self._observer.scheduled_W
        self.state, self._correction = state, state - prior.cases
        self._age_s += self._sample_s
        self.bar += self._weight * (measured.suction_bar - self.bar)
        self._compare(
            usable,
            usable & ~is_suspect,
            (sample.pressed_s + sample.overcooled_s == 0) & ~sample.is_thawing,
            sample.is_thawing,
        )

    def _balance(self, air_degC: Floats) -> None:
        """What the air loses, by its readings alone, with no word of the valve."""
        read, design = self._read, self._design
        middle = (read[AIR] + air_degC) / 2
        gained_W = self.evaporators.holding_W(read, middle) + design.exchange_W_K @ middle
        stored_W = design.air_J_K * (air_degC - read[AIR]) / self._sample_s
        read[FOOD] += self._food_weight * (middle - read[FOOD])
        read[AIR], read[LOAD] = air_degC, self._observer.scheduled_W
        self.taken_W += self._weight * (gained_W - stored_W - self.taken_W)

    def _compare(self, usable: Flags, trusted: Flags, is_calm: Flags, is_thawing: Flags) -> None:
        load_W, scheduled_W = self.state[LOAD], self._observer.scheduled_W
        beyond_W = load_W - scheduled_W
        for kin in self._kinds:
            if trusted[kin].all():
                compared = kin[~is_thawing[kin]]
                self._shared_W[kin] = _typical(beyond_W[compared]) if len(compared) > 1 else 0.0
            else:
                is_calm[kin] = False
                if len(compared := kin[trusted[kin] & ~is_thawing[kin]]):
                    self._shared_W[kin] = _typical((beyond_W - self.usual_W)[compared])
        if self._age_s > _SETTLE_S:
            weight = self._sample_s / min(self._age_s - _SETTLE_S + self._sample_s, _USUAL_S)
            self.usual_W += min(weight, 1.0) * (is_calm & ~self.is_troubled) * self.extra_W
        beyond_W = np.where(usable, beyond_W, self.usual_W + self._shared_W)
        load_W[:] = beyond_W + scheduled_W
        self.apart_W += self._weight * (beyond_W - self._shared_W - self.apart_W)


def _typical(values: Floats) -> float:
    """The median. Of two it is the lower, since nearly every fault makes a case look warmer."""
    return float(np.partition(values, middle := (len(values) - 1) // 2)[middle])
