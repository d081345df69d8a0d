"""The slow layer: a linear programme for the least bill of the whole store.

For each kind of case it plans the air, and for each group the evaporation temperature, with racks
that can run at any fraction. Air and coil are taken to settle within a step, and the food to lag.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizers.boundary.arrays import Floats, Indices
from optimizers.boundary.settings import MpcSettings
from optimizers.controllers.mpc.programme import Programme, Term

# The air is planned to stay this far above its lower limit, which leaves room for the pulses.
_ROOM_K = 1.0
# Air that is too warm costs this many times the dearest energy that it can save.
_EXCESS_WEIGHT = 10.0


class Kinds(NamedTuple):
    """A group's kinds of case, each as one large case. Every field is a column over the kinds."""

    food_kWh_K: Floats
    quick_kWh_K: Floats
    """Of air and coil."""
    lag_h: Floats
    leak_kW_K: Floats
    coil_K_kW: Floats
    """How far below the air the refrigerant must boil."""
    lower_degC: Floats
    upper_degC: Floats
    air_degC: Floats
    food_degC: Floats


class Prospect(NamedTuple):
    """What one group expects, in each step."""

    kinds: Kinds
    gained_kW: Floats
    """Heat into each kind, were its air at 0 °C."""
    work: Floats
    """The rack's power for each kW of cooling, at the highest pressure."""
    dearer_kW_K: Floats
    """Its rise for each kelvin of evaporation below that."""
    warmest_degC: float
    """The evaporation at that pressure; infinite where the pressure is not the plan's to choose."""
    spare_K: float
    """How much lower the evaporation may go for the sake of cooling ahead."""
    most_kW: Floats
    """The most cooling that the rack can give."""
    step_kW: float
    """The cooling of one compressor."""


class Peak(NamedTuple):
    price: float
    """Of one more kW, in kWh at the usual price."""
    applies: Floats
    reached_kW: float


class Tariff(NamedTuple):
    """For each step."""

    hours: Floats
    prices: Floats
    """Relative to the usual one."""
    others_kW: Floats
    """What the meter carries beside the racks' work for the cases."""
    caps_kW: Floats
    peaks: Sequence[Peak]


class Course(NamedTuple):
    """The plan for one group: by kind and step."""

    air_degC: Floats
    cooling_kW: Floats


def solve(
    tariff: Tariff, prospects: Sequence[Prospect], settings: MpcSettings
) -> tuple[list[Course], list[float]]:
    """Each group's course, and the peak that is planned for each demand charge."""
    programme, hours = Programme(), tariff.hours
    dearest = max(float(np.abs(tariff.prices).max()), 1.0) + sum(p.price for p in tariff.peaks)
    groups = [_add_group(programme, tariff, each, dearest, settings) for each in prospects]
    power = [term for _, _, terms in groups for term in terms]
    programme.pay(*((np.asarray(kW) * hours * tariff.prices, unknowns) for kW, unknowns in power))

    def at_most(kW: Floats, steps: Indices, *more: Term) -> None:
        picked = [(np.broadcast_to(k, u.shape)[..., steps], u[..., steps]) for k, u in power]
        programme.require(kW[steps], *picked, *more)

    left_kW = np.maximum(tariff.caps_kW - tariff.others_kW, 0.0)
    at_most(left_kW, np.flatnonzero(left_kW < math.inf))
    peaks = [programme.unknowns((1,), peak.reached_kW) for peak in tariff.peaks]
    for peak, unknown in zip(tariff.peaks, peaks, strict=True):
        at_most(-tariff.others_kW, np.flatnonzero(peak.applies), (-1.0, unknown))
        programme.pay((peak.price, unknown))

    x = programme.solve(settings.plan_iterations, settings.time_limit_s)
    courses = [Course(x[air], x[cooling]) for air, cooling, _ in groups]
    return courses, [float(x[peak][0]) for peak in peaks]


def _add_group(
    programme: Programme, tariff: Tariff, prospect: Prospect, dearest: float, settings: MpcSettings
) -> tuple[Indices, Indices, list[Term]]:
    """The unknowns of air and cooling, and the terms of the rack's power."""
    kinds, hours, shape = prospect.kinds, tariff.hours, prospect.gained_kW.shape
    lower = np.minimum(kinds.lower_degC + _ROOM_K, kinds.upper_degC)
    # Air that is colder already cannot be helped, and must not fail the plan.
    lower = np.minimum(lower, np.minimum(kinds.air_degC, kinds.food_degC))
    gained_kW = np.maximum(prospect.gained_kW, kinds.leak_kW_K * lower)

    def from_now(now: Floats, low: Floats | float) -> tuple[Indices, Indices]:
        unknowns = np.hstack(
            [programme.unknowns(now.shape, now, now), programme.unknowns(shape, low)]
        )
        return unknowns[:, :-1], unknowns[:, 1:]

    air_before, air = from_now(kinds.air_degC, lower)
    food_before, food = from_now(kinds.food_degC, -math.inf)
    cooling, excess = programme.unknowns(shape), programme.unknowns(shape)
    kept = np.exp(-hours / kinds.lag_h)
    programme.require(0 * kept, (1, food), (-kept, food_before), (kept - 1, air), exactly=True)
    food_kW_K, quick_kW_K = kinds.food_kWh_K / hours, kinds.quick_kWh_K / hours
    programme.require(
        gained_kW,
        *((1, cooling), (kinds.leak_kW_K + quick_kW_K, air), (-quick_kW_K, air_before)),
        *((food_kW_K, food), (-food_kW_K, food_before)),
        exactly=True,
    )
    programme.require(np.broadcast_to(kinds.upper_degC, shape), (1, air), (-1, excess))
    programme.require(prospect.most_kW, (1, cooling))
    power: list[Term] = [(prospect.work, cooling)]
    if prospect.warmest_degC < math.inf:
        # Cooling ahead may lower the pressure only a little further than holding the limits does.
        holding_kW = gained_kW - kinds.leak_kW_K * kinds.upper_degC
        holding_kW = holding_kW + food_kW_K * (1 - kept) * np.maximum(
            kinds.food_degC - kinds.upper_degC, 0
        )
        needed_K = prospect.warmest_degC - (kinds.upper_degC - kinds.coil_K_kW * holding_kW).min(0)
        deepest_K = np.maximum(needed_K, 0.0) + prospect.spare_K
        drop = programme.unknowns(hours.shape, 0.0, deepest_K)
        boiling = (kinds.coil_K_kW, cooling), (-1, air), (-1, drop)
        programme.require(np.full(shape, -prospect.warmest_degC), *boiling)
        # Under a negative price, a lower pressure must not pass for a gain.
        programme.pay((prospect.dearer_kW_K * hours * 2 * np.maximum(-tariff.prices, 0), drop))
        power.append((prospect.dearer_kW_K, drop))

    # A change of one compressor's cooling is a switch.
    switches = programme.unknowns((len(hours) - 1,))
    for sign in (1, -1):
        change = (sign, cooling[:, 1:]), (-sign, cooling[:, :-1]), (-prospect.step_kW, switches)
        programme.require(np.zeros(switches.shape), *change)
    held_kWh_K = kinds.quick_kWh_K + kinds.food_kWh_K * (1 - kept) + kinds.leak_kW_K * hours
    # Without a credit for the cold that is left, every plan would end by coasting.
    left = tariff.prices[-1] * prospect.work[-1]
    programme.pay(
        (settings.switch_kWh, switches),
        (_EXCESS_WEIGHT * dearest * prospect.work * held_kWh_K, excess),
        (left * kinds.food_kWh_K, food[:, -1:]),
        (left * kinds.quick_kWh_K, air[:, -1:]),
    )
    return air, cooling, power
