"""A rack at one steady point, for the controllers' data sheet and the check before a run."""

from typing import NamedTuple

import numpy as np

from cosim.scenario.supermarket.fluids import KELVIN, Fluid, fluid
from cosim.scenario.supermarket.machinery import CompressorType, GroupSheet, ten_at
from cosim.scenario.supermarket.outfit import Supermarket
from optimizers.boundary.arrays import Floats


class HighSide(NamedTuple):
    air_degC: float
    degC: float
    """The condensing temperature, or a gas cooler's outlet."""
    Pa: float
    J_kg: float
    """At the outlet."""


class Duty(NamedTuple):
    """With each of a group's compressors running."""

    kg_s: Floats
    """What each takes from the suction line, less the flash gas that it causes."""
    W: Floats
    gain_J_kg: float
    """In the coils."""


def high_side(market: Supermarket, condenser: str, air_degC: float, rejected_W: float) -> HighSide:
    sheet = market.condensers[condenser]
    gas = fluid(market.groups[market.groups_on(condenser)[0]].refrigerant)
    if not sheet.is_gas_cooler:
        degC = max(sheet.usual_degC, air_degC + rejected_W / (1000 * sheet.kW_K))
    elif air_degC <= sheet.transition_degC:
        degC = min(max(sheet.usual_degC, air_degC + sheet.subcritical_K), gas.T_max - KELVIN)
    else:
        T = KELVIN + air_degC + sheet.approach_K
        return HighSide(
            air_degC, T - KELVIN, gas.gas_cooler_pressure(T), gas.gas_cooler_enthalpy(T)
        )
    liquid = gas.liquid_enthalpy(gas.bubble_temperature(KELVIN + degC) - sheet.subcooling_K)
    return HighSide(air_degC, degC, gas.dew_pressure(KELVIN + degC), liquid)


def duty(
    market: Supermarket,
    name: str,
    evaporating_degC: float,
    high: HighSide,
    between_degC: float | None = None,
) -> Duty:
    """A booster's chilled stage is taken as if no frozen stage discharged into it.

    The frozen one discharges at `between_degC`, or else at the chilled stage's design.
    """
    group, cooler = market.groups[name], market.condensers[market.condenser_of(name)]
    gas = fluid(group.refrigerant)
    low = gas.dew_pressure(KELVIN + evaporating_degC)
    drawn = after_coils = gas.vapour_enthalpy(low, group.superheat_K)
    liquid, flash = high.J_kg, 0.0
    if cooler.is_gas_cooler:
        receiver = 1e5 * cooler.receiver_bar
        liquid = gas.liquid_enthalpy(gas.dew_temperature(receiver))
        dew, warmest = gas.vapour_enthalpy(receiver, 0), high.degC - evaporating_degC
        for _ in range(0 if group.discharges_into else 4):
            mixed = after_coils + flash * (dew - after_coils)
            drawn = mixed + cooler.exchanger * max(0, gas.vapour_enthalpy(low, warmest) - mixed)
            flash = max(0, (high.J_kg - (drawn - mixed) - liquid) / (dew - liquid))
    if group.discharges_into:
        degC = market.groups[group.discharges_into].evaporating_degC
        degC = degC if between_degC is None else between_degC
        high = high._replace(degC=degC, Pa=gas.dew_pressure(KELVIN + degC))
    running = {
        kind: _running(market.compressor_types[kind], group, evaporating_degC, drawn, high)
        for kind in set(group.compressors)
    }
    kg_s, W = np.array([running[kind] for kind in group.compressors]).T
    return Duty(kg_s * (1 - flash), W, after_coils - liquid)


def cutouts_Pa(market: Supermarket, name: str) -> tuple[float, float]:
    group, gas = market.groups[name], fluid(market.groups[name].refrigerant)
    low, high = gas.dew_pressure(KELVIN + group.evaporating_degC - 12), gas.p_max
    if (cooler := market.condensers[market.condenser_of(name)]).is_gas_cooler:
        high = 1e5 * (cooler.receiver_bar if group.discharges_into else 135)
    return 1e5 * (group.low_cutout_bar or 0) or low, 1e5 * (group.high_cutout_bar or 0) or high


def _running(
    sheet: CompressorType, group: GroupSheet, evaporating_degC: float, h: float, high: HighSide
) -> tuple[float, float]:
    """Mass flow and power, as the compressors of Coldloop.Machinery give them."""
    gas = fluid(group.refrigerant)
    suction, discharge = evaporating_degC - group.suction_loss_K, high.degC + group.discharge_loss_K
    low = gas.dew_pressure(KELVIN + suction)
    if sheet.kind == "curves":
        return _by_curves(sheet, gas, suction, discharge, h, high)
    if sheet.kind == "displacement":
        rise = gas.dew_pressure(KELVIN + discharge) / gas.dew_pressure(KELVIN + high.degC)
        volumetric, isentropic = (curve.at(rise * high.Pa / low) for curve in sheet.efficiencies)
        kg_s = volumetric * (sheet.displacement_m3_h or 0) / 3600 * gas.density(low, h)
        return kg_s, kg_s * gas.isentropic_work(low, h, rise * high.Pa) / isentropic
    now, rated = (
        gas.dew_density(gas.dew_pressure(KELVIN + degC))
        for degC in (evaporating_degC, group.evaporating_degC)
    )
    cooling_W = 1000 * (sheet.capacity_kW or 0) * now / rated
    cop = (sheet.cop or 0) * (sheet.cop_curve.at(high.air_degC) if sheet.cop_curve else 1)
    return cooling_W / (h - high.J_kg), cooling_W / cop


def _by_curves(
    sheet: CompressorType, gas: Fluid, suction: float, discharge: float, h: float, high: HighSide
) -> tuple[float, float]:
    low = gas.dew_pressure(KELVIN + suction)
    S = float(np.clip(suction, *sheet.evaporating_degC or (0, 0)))
    if (above := sheet.transcritical) and high.Pa > 1.02 * gas.p_max:
        cooling_W = ten_at(above.capacity, S, np.clip(high.J_kg / 1e3, *above.enthalpy_kJ_kg))
        W, liquid = ten_at(above.power, S, np.clip(high.Pa / 1e5, *above.discharge_bar)), high.J_kg
    else:
        cooling_W, W = sheet.rated_at(suction, discharge)
        T = gas.bubble_temperature(KELVIN + discharge) - (sheet.rated_subcooling_K or 0)
        stated = sheet.rated_liquid_degC
        liquid = gas.liquid_enthalpy(T if stated is None else KELVIN + stated)
    superheat = sheet.rated_superheat_K or 0
    if sheet.rated_return_degC is not None:
        superheat = max(0, sheet.rated_return_degC - suction)
    rated = gas.vapour_enthalpy(low, superheat)
    rated_kg_s = max(cooling_W, 1) / (rated - liquid)  # A curve may go below zero in a corner.
    return rated_kg_s * gas.density(low, h) / gas.density(low, rated), max(W, 0)
