"""Each suction group of a real store, with the data sheet that its controller gets."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from cosim.scenario.groups import Group
from cosim.scenario.supermarket import sizing
from cosim.scenario.supermarket.fluids import KELVIN, fluid
from cosim.scenario.supermarket.outfit import Supermarket
from cosim.scenario.supermarket.steady import Duty, HighSide, duty, high_side
from optimizers.boundary.arrays import Each, Floats
from optimizers.boundary.design import ByHead, Condenser, Design
from optimizers.boundary.refrigerant import Refrigerant
from optimizers.boundary.schedule import Schedule
from optimizers.boundary.settings import Bands, Limits

USUAL_OUTDOOR_DEGC = 20.0
# The suction line's time constant with every valve open.
_SUCTION_S = 12.0


def suction_groups(market: Supermarket, limits: Limits) -> tuple[Group, ...]:
    groups, bands = [], limits.by_case(len(market.each_case))
    for (name, sheet), design in zip(market.groups.items(), _designs(_Same(market)), strict=True):
        cases = market.case_numbers(name)
        own: dict[str, object] = {
            key: Each(band[np.array(cases) - 1].tolist())
            for key, band in zip(Bands._fields, bands, strict=True)
        }
        ceiling = fluid(sheet.refrigerant).dew_pressure(KELVIN + sheet.ceiling_degC) / 1e5
        own["suction_max_bar"] = Schedule.of(round(ceiling, 3))
        rack = market.compressor_numbers(name)
        groups.append(Group(name, cases, rack, limits.model_copy(update=own), design))
    return tuple(groups)


def balance(
    market: Supermarket, condenser: str, air_degC: float
) -> tuple[HighSide, float, dict[str, float]]:
    """On a busy day: the high side, the heat rejected, and the heat that each rack must carry."""
    served = sorted(market.groups_on(condenser), key=lambda g: bool(market.groups[g].condenser))
    loads = dict.fromkeys(served, 0.0)
    for case in market.each_case:
        if case.lineup.group in loads:
            loads[case.lineup.group] += max(0, sizing.busy_load(case, market).total_W)
    rejected = 1.4 * sum(loads.values())
    for _ in range(4):
        high, carried, rejected = high_side(market, condenser, air_degC, rejected), dict(loads), 0
        for name in served:  # A booster's frozen stage comes first.
            group = market.groups[name]
            rack = duty(market, name, group.evaporating_degC, high)
            heat = carried[name] * (1 + rack.W.sum() / max(rack.kg_s.sum() * rack.gain_J_kg, 1))
            if group.discharges_into:
                carried[group.discharges_into] += heat
            else:
                rejected += heat
    return high, rejected, carried


@dataclass(frozen=True, eq=False)
class _Same:
    """Equal only for the very same store, which is far quicker to tell than an equal one."""

    market: Supermarket

    def __hash__(self) -> int:
        return id(self.market)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.market is self.market


@lru_cache(maxsize=256)
def _designs(same: _Same) -> tuple[Design, ...]:
    market, sides = same.market, {}
    for name, sheet in market.condensers.items():
        air = USUAL_OUTDOOR_DEGC
        if sheet.zone:
            air = market.timetable(market.zones[sheet.zone].degC).mean
        high, rejected_W, _ = balance(market, name, air)
        is_variable = sheet.fan_control == "variable-speed"
        told = Condenser(sheet.least_degC, sheet.kW_K, sheet.fan_kW, rejected_W / 1000, is_variable)
        if sheet.is_gas_cooler:
            lifts_K = sheet.subcritical_K, sheet.approach_K
            told = replace(told, approaches_K=lifts_K, transition_degC=sheet.transition_degC)
        sides[name] = high, replace(told, name=name)
    return tuple(_design(market, name, *sides[market.condenser_of(name)]) for name in market.groups)


def _design(market: Supermarket, name: str, high: HighSide, condenser: Condenser) -> Design:
    group, gas = market.groups[name], fluid(market.groups[name].refrigerant)
    cases = [case for case in market.each_case if case.lineup.group == name]
    sizes = [sizing.sizes(case) for case in cases]
    loads = [sizing.busy_load(case, market) for case in cases]
    shop_degC = float(np.median([load.shop_degC for load in loads]))
    design = duty(market, name, group.evaporating_degC, high)
    low, above = (gas.dew_pressure(KELVIN + group.evaporating_degC + step) for step in (0, 0.1))
    stored_J_m3K = design.gain_J_kg * (gas.dew_density(above) - gas.dew_density(low)) / 0.1
    open_W_K = sum(size.wall_refrigerant_W_K for size in sizes)
    swept = design.kg_s / gas.dew_density(low)
    return Design(
        cases=len(cases),
        compressors=len(swept),
        manifold_m3=group.suction_m3 or _SUCTION_S * open_W_K / stored_J_m3K,
        food_kg=Each(size.food_kg for size in sizes),
        food_J_kgK=Each(case.sheet.specific_heat_J_kgK for case in cases),
        air_kg=Each(size.air_kg for size in sizes),
        air_J_kgK=sizing.AIR_J_KGK,
        wall_kg=Each(size.wall_kg for size in sizes),
        wall_J_kgK=sizing.METAL_J_KGK,
        food_air_W_K=Each(size.food_air_W_K for size in sizes),
        ambient_W_K=Each(load.shop_W_K for load in loads),
        neighbour_W_K=0.0,
        air_evaporator_W_K=Each(
            1 / (1 / s.air_wall_W_K + 1 / s.wall_refrigerant_W_K) for s in sizes
        ),
        air_wall_W_K=Each(size.air_wall_W_K for size in sizes),
        wall_refrigerant_W_K=Each(size.wall_refrigerant_W_K for size in sizes),
        ambient_degC=shop_degC,
        refrigerant_kg=Each(sizing.charge_kg(case, design.gain_J_kg) for case in cases),
        fill_s=sizing.FILL_S,
        compressor_m3_s=Each(swept),
        volumetric_efficiency=1.0,
        refrigerant=_effective(market, name, lambda t: duty(market, name, t, high), swept.mean()),
        load_W=Each(
            load.total_W - load.shop_W_K * (shop_degC - case.sheet.operating_degC)
            for case, load in zip(cases, loads, strict=True)
        ),
        suction_bar=low / 1e5,
        valve_W=Each(size.valve_W for size in sizes),
        condenser=None if group.discharges_into else condenser,
        by_head=_by_head(market, name, high, condenser),
        discharges_into=group.discharges_into,
    )


def _by_head(market: Supermarket, name: str, usual: HighSide, condenser: Condenser) -> ByHead:
    """Fitted over the heads of all weathers, or over the suctions of the stage above."""
    group = market.groups[name]
    if group.discharges_into:
        rated = market.groups[group.discharges_into].evaporating_degC
        highs = [usual._replace(degC=rated + up) for up in (-6, -3, 3, 6)]
        usual = usual._replace(degC=rated)
    else:
        sheet, heat_W = market.condenser_of(name), 1000 * condenser.rated_kW
        highs = [high_side(market, sheet, air, heat_W) for air in range(0, 50, 6)]
    fit, rows, logs = ByHead(float(usual.degC), group.evaporating_degC), [], []
    for degC in (group.evaporating_degC - 1, group.ceiling_degC):
        duties = [duty(market, name, degC, high, high.degC) for high in (usual, *highs)]
        sums = np.maximum([(d.kg_s.sum() * d.gain_J_kg, d.W.sum()) for d in duties], 1.0)
        rows += [fit.terms(degC, high.degC) for high in highs]
        logs += [*np.log(sums[1:] / sums[0])]
    cooling, power = np.linalg.lstsq(np.array(rows), np.array(logs), rcond=1e-6)[0].T.tolist()
    return replace(fit, cooling=tuple(cooling), power=tuple(power))


def _effective(
    market: Supermarket, name: str, duty_at: Callable[[float], Duty], swept_m3_s: float
) -> Refrigerant:
    """Polynomials from the cut-out to a standstill, which are truest where the rack works."""
    group, gas = market.groups[name], fluid(market.groups[name].refrigerant)
    design, top = group.evaporating_degC, gas.dew_temperature(gas.p_suction_max) - KELVIN - 0.2
    ends = max(design - 12, gas.T_min - KELVIN), min(max(group.ceiling_degC + 15, 5), top)
    degC = np.concatenate([np.linspace(*ends, 12), np.linspace(design - 3, group.ceiling_degC, 5)])
    weights = np.where(np.arange(len(degC)) < 12, 1.0, 10.0)
    Pa = np.array([gas.dew_pressure(KELVIN + t) for t in degC])
    duties = [duty_at(t) for t in degC]

    def fitted(values: Floats | list[float], degree: int) -> tuple[float, ...]:
        fit = np.polynomial.Polynomial.fit(Pa / 1e5, values, degree, w=weights)
        return tuple(fit.convert().coef[::-1].tolist())

    return Refrigerant(
        evaporation=fitted(degC, 5),
        latent=fitted([each.gain_J_kg for each in duties], 3),
        density=fitted([each.kg_s.mean() / swept_m3_s for each in duties], 3),
        density_slope=tuple(np.polyder(fitted([gas.dew_density(p) for p in Pa], 3)).tolist()),
        work=fitted([each.W.mean() / swept_m3_s for each in duties], 3),
        range_bar=(float(Pa.min() / 1e5), float(Pa.max() / 1e5)),
    )
