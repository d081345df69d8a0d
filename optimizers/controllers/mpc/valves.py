"""The fast layer: hand the vapour that the rack can take to the cases that need it most."""

import math

import numpy as np

from optimizers.boundary.arrays import Floats, Indices, column
from optimizers.controllers.dwell import Bank
from optimizers.controllers.mpc.aims import BEHIND_K, SPARE, Aims
from optimizers.estimation.case_models import AIR, LOAD
from optimizers.estimation.evaporators import Evaporators
from optimizers.estimation.observer import Estimate
from optimizers.selection.greedy_selection import greedy_order
from optimizers.selection.problem import Problem, Response
from optimizers.watching.watch import Findings

# The longer of the two pulses. The vapour is followed for as long again, or for a sample.
_LONG_S = 20.0
# An open valve counts as this much warmer, or by a third of the floor, which spares switches.
_KEEP_K = 0.1
# The share of a pulse's cold that has reached the air by the end of the trial.
_SHOWN = 0.3


class Valves:
    """One sample's choice of valves. Each closes as soon as it may, or gets one more pulse."""

    def __init__(
        self,
        evaporators: Evaporators,
        bank: Bank,
        sample_s: float,
        found: Findings,
        estimate: Estimate,
        aims: Aims,
    ) -> None:
        self._evaporators, self._bank, self._sample_s = evaporators, bank, sample_s
        self._time_s = time_s = found.measured.time_s
        self._estimate, self._aims, is_held = estimate, aims, found.held
        if is_held.any():
            bank.switch(np.where(is_held, found.held_open, bank.on), time_s)
        state, bar = estimate.cases.copy(), aims.pressures.ceiling_bar
        # Neighbours pull each other level, except where they are meant to differ.
        state[LOAD] += evaporators.model.exchange @ aims.upper_degC
        short_s = max(math.ceil(bank.min_on_s / sample_s), 1) * sample_s
        long_s = max(short_s, math.floor(_LONG_S / sample_s) * sample_s)
        step_s = min(max(sample_s / 2, 5.0), 15.0)
        starts_s = np.arange(0.0, long_s + max(sample_s, _LONG_S), step_s)
        self._times_s = times_s = starts_s + step_s
        locked_s = np.where(is_held, times_s[-1], self._whole_samples(bank.locked_s(time_s)))
        self._free, kept_s = locked_s == 0, locked_s * bank.on
        open_s = np.array([kept_s, kept_s, *np.where(bank.on, sample_s, [[short_s], [long_s]])])
        shares = np.minimum(np.maximum(open_s - starts_s[:, None, None], 0.0) / step_s, 1.0)
        # Closed, closed at 1 % less pressure, and with either pulse.
        trial = evaporators.trial(state, bar * np.array([[1], [0.99], [1], [1]]), shares, step_s)
        fed_kg = trial.vapour_kg[-1] + trial.liquid_kg
        short_kg, long_kg = fed_kg[2:] - fed_kg[0]
        # Each case takes the pulse that is nearer to what it uses in one cycle of its valve.
        used_J = evaporators.holding_W(state, state[AIR]) * bank.cycle_s
        is_long = (used_J / evaporators.cooling_J_kg(bar)) ** 2 > short_kg * long_kg
        is_long |= trial.air_degC[0] > found.air_max_degC + BEHIND_K
        self._run_s = np.where(is_long, long_s, short_s)
        self._pulse_kg = np.where(is_long, long_kg, short_kg)
        self._closed_degC = trial.air_degC[0]

        # A higher pressure boils less and is drawn off faster, so what gathers is soon forgotten.
        closed, lower, short, long = trial.vapour_kg.swapaxes(0, 1)
        self._kg_bar = kg_bar = evaporators.design.manifold_kg_bar(bar)
        easing_kg_s = 100 * (lower[-1] - closed[-1]).sum() / times_s[-1]
        per_s = max((easing_kg_s + aims.need * aims.one_kg_s) / (bar * kg_bar), 1e-6)
        ago_s = times_s[:, None] - times_s
        kept = np.exp(-per_s * np.abs(ago_s)) * (ago_s >= 0) * -math.expm1(-per_s * step_s)
        kept[:, :-1] -= kept[:, 1:].copy()
        rise = kept / (per_s * step_s * kg_bar)
        self._added_bar = (rise @ (np.where(is_long, long, short) - closed)).T
        self._drawn_bar = rise @ times_s * aims.one_kg_s
        self._coming_bar = rise @ (closed.sum(axis=1) + estimate.unknown_kg_s * times_s)
        self._coming_bar += bar + (estimate.suction_bar - bar) * np.exp(-per_s * times_s)

    def overflows(self, capacity: float) -> bool:
        """Whether the vapour that is already under way is too much for this capacity."""
        highest_bar = (self._coming_bar - capacity * self._drawn_bar).max()
        return bool(highest_bar > self._aims.pressures.limit_bar)

    def switch(self, wanted: float, running: float, floor_K: float) -> float:
        """Switch the bank, and return the pressure that this should give at the next sample.

        The capacity `running` is more than the one `wanted` while a stop waits.
        """
        bank, estimate, aims = self._bank, self._estimate, self._aims
        (limit_bar, ceiling_bar, *_), order = aims.pressures, self._order(floor_K)
        on, bars = bank.on & ~self._free, self._coming_bar - wanted * self._drawn_bar
        # The first that does not fit ends the round: a smaller pulse would take its turn.
        after = bars + self._added_bar[order].cumsum(axis=0)
        # A case that is behind need not wait for a pressure that is being lowered for its sake.
        is_behind = self._closed_degC[order] > aims.upper_degC[order] + BEHIND_K
        highest_bar = column(np.where(is_behind, limit_bar, ceiling_bar))
        fits = (after <= np.maximum(highest_bar, np.minimum(bars, limit_bar))).all(axis=1)
        # Feeding much more than the rack draws would leave nothing for the next sample, and the
        # valves would fall into step.
        fed_kg = (SPARE * wanted * aims.one_kg_s - estimate.unknown_kg_s) * self._sample_s
        fed_kg += max(wanted - aims.need, 0.0) * aims.one_kg_s * self._evaporators.design.fill_s
        fed_kg += max(ceiling_bar - estimate.suction_bar, 0.0) * self._kg_bar
        fits &= self._pulse_kg[order].cumsum() - self._pulse_kg[order] < fed_kg
        fitting = order[: np.count_nonzero(fits.cumprod())]
        on[fitting] = True
        bank.switch(on, self._time_s, self._run_s)
        bars += self._added_bar[fitting].sum(axis=0) - (running - wanted) * self._drawn_bar
        return float(np.interp(self._sample_s, [0, *self._times_s], [estimate.suction_bar, *bars]))

    def _order(self, floor_K: float) -> Indices:
        """By the paper's greedy rule: the fall in J for each kilogram of vapour."""
        evaporators, bank, aims = self._evaporators, self._bank, self._aims
        state, bar = self._estimate.cases, self._estimate.suction_bar
        closed_s = np.where(bank.on, self._whole_samples(bank.rest_s(self._time_s)), self._sample_s)
        band = aims.lower_degC, aims.upper_degC
        is_offered = self._free & evaporators.can_use(state, bar, band, self._pulse_kg, closed_s)
        above_K = self._closed_degC - aims.upper_degC + floor_K
        # J weighs each case by the cold that it holds, and only part of a pulse shows by then.
        weights = np.sqrt(evaporators.quick_J_K)
        excess = column(weights * (above_K + max(_KEEP_K, floor_K / 3) * bank.on))
        drops = _SHOWN * self._pulse_kg * evaporators.cooling_J_kg(bar) / weights
        problem = Problem(Response.apart(len(weights)), excess, drops)
        return greedy_order(problem, self._pulse_kg * is_offered)

    def _whole_samples(self, seconds: Floats) -> Floats:
        return np.maximum(np.ceil(seconds / self._sample_s - 1e-9), 0.0) * self._sample_s
