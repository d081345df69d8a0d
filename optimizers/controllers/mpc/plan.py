"""The slow layer: a nonlinear programme for the least bill of the whole store.

In each step it chooses the air of each kind of case, the suction of each group and the head of each
condenser, with racks that can run at any fraction. Air and coil are taken to settle within a step,
and the food to lag.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import casadi
import numpy as np
from casadi import horzcat, repmat, sum1

from optimizers.boundary.arrays import Floats
from optimizers.boundary.design import ByHead, Condenser
from optimizers.boundary.settings import MpcSettings
from optimizers.controllers.mpc.programme import Programme, Symbol

# Passing a cap, or what a rack or a coil can do, costs this many times the dearest energy.
_EXCESS_WEIGHT = 10.0
# Waste is never priced under this share of the usual price, or a negative one would reward it.
_LEAST_PRICE = 0.02
# No head is planned further than this above what the rated heat needs.
_WIDEST_LIFT_K = 20.0
_NO_CAP_KW = 1e4


class Machine(NamedTuple):
    """What never changes about a group. The fits are polynomials in its pressure."""

    kinds: int
    evaporation_degC: tuple[float, ...]
    cooling_kW: tuple[float, ...]
    """Of a compressor of the mean size, as is the next."""
    power_kW: tuple[float, ...]
    by_head: ByHead
    condenser: Condenser | None
    feeds: int | None
    """The group into which it discharges."""


class Kinds(NamedTuple):
    """A group's kinds of case, each as one large case. Every field is a column over the kinds."""

    food_kWh_K: Floats
    quick_kWh_K: Floats
    """Of air and coil."""
    food_kW_K: Floats
    coil_K_kW: Floats
    """How far below the air the refrigerant must boil."""
    lower_degC: Floats
    upper_degC: Floats
    air_degC: Floats
    food_degC: Floats


class Loads(NamedTuple):
    """By kind and step."""

    gained_kW: Floats
    """Were the air at 0 °C."""
    leak_kW_K: Floats
    thawed_K: Floats
    """How much warmer the defrosts make the air that the food feels."""


class Outlook(NamedTuple):
    """Of a group, by step."""

    others_kW: Floats | float
    """The cooling that its rack does for other users."""
    dearness: Floats | float
    """What the rack draws, over what its data sheet says."""
    capacity: Floats | float
    cap_kW: Floats | float
    lowest_bar: Floats | float
    highest_bar: Floats | float
    outdoor_degC: Floats | float
    least_head_degC: Floats | float


class Prospect(NamedTuple):
    kinds: Kinds
    loads: Loads
    outlook: Outlook


class Peak(NamedTuple):
    price: float
    """Of one more kW, in kWh at the usual price."""
    applies: Floats
    reached_kW: float


class Tariff(NamedTuple):
    """For each step."""

    prices: Floats
    """Relative to the usual one."""
    others_kW: Floats
    """What the meter carries beside racks and condensers."""
    caps_kW: Floats
    peaks: Sequence[Peak]


class Course(NamedTuple):
    """The plan for one group, by step."""

    air_degC: Floats
    """By kind as well."""
    bar: Floats
    head_degC: Floats
    power_kW: Floats


def solve(
    hours: tuple[float, ...],
    machines: tuple[Machine, ...],
    prospects: Sequence[Prospect],
    tariff: Tariff,
    settings: MpcSettings,
) -> tuple[list[Course], list[float]]:
    """Each group's course, and the peak that is planned for each demand charge."""
    caps_kW = [tariff.caps_kW, *(prospect.outlook.cap_kW for prospect in prospects)]
    is_capped = any(np.isfinite(each).any() for each in caps_kW)
    limits = settings.switch_kWh, settings.plan_iterations, settings.time_limit_s
    programme = _written(hours, machines, len(tariff.peaks), is_capped, *limits)
    dearest = max(float(np.abs(tariff.prices).max()), 1.0) + sum(p.price for p in tariff.peaks)
    data: dict[object, Any] = {
        "prices": np.maximum(tariff.prices, _LEAST_PRICE),
        "rebates": np.maximum(_LEAST_PRICE - tariff.prices, 0.0) * (tariff.prices < 0),
        "others_kW": tariff.others_kW,
        "caps_kW": np.minimum(tariff.caps_kW, _NO_CAP_KW),
        "excess": _EXCESS_WEIGHT * dearest,
    }
    ranges: dict[object, Any] = {}
    for at, peak in enumerate(tariff.peaks):
        data |= {("price", at): peak.price, ("applies", at): peak.applies > 0}
        ranges["peak", at] = peak.reached_kW, peak.reached_kW, math.inf
    for at, (kinds, loads, outlook) in enumerate(prospects):
        outlook = outlook._replace(cap_kW=np.minimum(outlook.cap_kW, _NO_CAP_KW))
        for part in (kinds, loads, outlook):
            data |= {(name, at): value for name, value in part._asdict().items()}
        least_degC = outlook.least_head_degC
        condenser = machines[at].condenser
        rated_K = condenser.rated_kW / condenser.kW_K if condenser else 0.0
        most_degC = np.add(least_degC, rated_K + _WIDEST_LIFT_K)
        ranges |= {
            ("air", at): (kinds.lower_degC, kinds.upper_degC, kinds.upper_degC),
            ("food", at): (-math.inf, kinds.upper_degC, math.inf),
            ("bar", at): (outlook.lowest_bar, outlook.highest_bar, outlook.highest_bar),
            ("head", at): (least_degC, np.add(least_degC, rated_K), most_degC),
            ("power", at): (-math.inf, 0.0, math.inf),
        }
    found = programme.solve(data, ranges)
    courses = [
        Course(
            found["air", at],
            *(found[name, _owner(machines, at, name)][0] for name in ("bar", "head", "power")),
        )
        for at in range(len(machines))
    ]
    return courses, [found["peak", at].item() for at in range(len(tariff.peaks))]


def _owner(machines: Sequence[Machine], at: int, name: str = "head") -> int:
    """The first of the groups that share this one's condenser holds the unknown head."""
    condenser = machines[at].condenser
    if name != "head" or condenser is None:
        return at
    return [machine.condenser for machine in machines].index(condenser)


@lru_cache(maxsize=16)
def _written(
    hours: tuple[float, ...],
    machines: tuple[Machine, ...],
    peaks: int,
    is_capped: bool,
    switch_kWh: float,
    iterations: int,
    time_limit_s: float,
) -> Programme:
    programme, steps, lengths_h = Programme(), len(hours), casadi.DM(hours).T

    def row(name: object) -> Symbol:
        return programme.given(name, 1, steps)

    def chosen(name: object) -> Symbol:
        return programme.unknown(name, 1, steps)

    store_kW, cost = row("others_kW"), 0.0
    fed_kW: dict[int, Symbol] = {}
    rejected_kW: dict[int, Symbol] = {}
    # A booster's low stage comes first, since the high one carries its heat.
    for at, machine in sorted(enumerate(machines), key=lambda each: each[1].feeds is None):
        bar, power_kW = chosen(("bar", at)), chosen(("power", at))
        head_degC = chosen(("head", _owner(machines, at)))
        if machine.feeds is not None:
            head_degC = _fit(
                machines[machine.feeds].evaporation_degC, chosen(("bar", machine.feeds))
            )
        boils_degC = _fit(machine.evaporation_degC, bar)
        cases_kW = _add_cases(programme, at, machine.kinds, lengths_h, boils_degC)
        cooling_kW = cases_kW + row(("others_kW", at)) + fed_kW.get(at, 0.0)
        stronger, dearer = machine.by_head.factors(boils_degC, head_degC)
        running = cooling_kW / (_fit(machine.cooling_kW, bar) * stronger)
        drawn_kW = running * _fit(machine.power_kW, bar) * dearer * row(("dearness", at))
        programme.require(power_kW, drawn_kW, exactly=True)
        over = programme.slack(steps)
        programme.require(running, row(("capacity", at)) + over)
        if is_capped:
            programme.require(power_kW, row(("cap_kW", at)) + over)
        store_kW += power_kW
        into = fed_kW if machine.feeds is not None else rejected_kW
        place = _owner(machines, at) if machine.feeds is None else machine.feeds
        into[place] = into.get(place, 0.0) + cooling_kW + power_kW
        # A change of one compressor's power is a switch.
        best_bar = row(("highest_bar", at))
        one_kW = _fit(machine.power_kW, best_bar)
        cost += switch_kWh * casadi.sumsqr(casadi.diff(power_kW / one_kW, 1, 1))
        useful_kW = cases_kW * one_kW / _fit(machine.cooling_kW, best_bar)
        cost -= casadi.dot(row("rebates"), lengths_h * useful_kW)

    for at, heat_kW in rejected_kW.items():
        if condenser := machines[at].condenser:
            lift_K = chosen(("head", at)) - row(("outdoor_degC", at))
            programme.require(heat_kW / condenser.kW_K, lift_K + programme.slack(steps))
            store_kW += condenser.fans_kW(heat_kW, lift_K)
    if is_capped:
        programme.require(store_kW, row("caps_kW") + programme.slack(steps))
    for at in range(peaks):
        peak_kW = programme.unknown(("peak", at), 1, 1)
        programme.require(store_kW * row(("applies", at)), peak_kW + 1e-3)
        cost += programme.given(("price", at), 1, 1) * peak_kW
    excess = programme.given("excess", 1, 1) * sum(programme.slacks)
    cost += casadi.dot(lengths_h, row("prices") * store_kW + excess)
    programme.minimise(cost, iterations, time_limit_s)
    return programme


def _add_cases(
    programme: Programme, at: int, count: int, hours: Symbol, boils_degC: Symbol
) -> Symbol:
    """The balances of one group's kinds. It returns the cooling that they take together."""
    steps = hours.numel()
    kinds = Kinds(*(programme.given((name, at), count, 1) for name in Kinds._fields))
    loads = Loads(*(programme.given((name, at), count, steps) for name in Loads._fields))
    air, food = (programme.unknown((name, at), count, steps) for name in ("air", "food"))
    air_before = horzcat(kinds.air_degC, air[:, :-1])
    food_before = horzcat(kinds.food_degC, food[:, :-1])
    kept = casadi.exp(-(kinds.food_kW_K / kinds.food_kWh_K) @ hours)
    programme.require(food, kept * food_before + (1 - kept) * (air + loads.thawed_K), exactly=True)
    cooling_kW = loads.gained_kW - loads.leak_kW_K * air
    cooling_kW -= (kinds.quick_kWh_K @ (1 / hours)) * (air - air_before)
    cooling_kW -= (kinds.food_kWh_K @ (1 / hours)) * (food - food_before)
    programme.require(-repmat(programme.slack(steps), count, 1), cooling_kW)
    # What the food takes up in a defrost, the coils of the other cases must take out.
    coil_kW = cooling_kW + repmat(kinds.food_kW_K, 1, steps) * loads.thawed_K
    coil_K = repmat(kinds.coil_K_kW, 1, steps) * coil_kW
    programme.require(coil_K + repmat(boils_degC - programme.slack(steps), count, 1), air)
    return sum1(cooling_kW)


def _fit(coefficients: tuple[float, ...], bar: Symbol) -> Symbol:
    return casadi.polyval(casadi.DM(coefficients), bar)
