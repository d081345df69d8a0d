"""What a real store's data sheets say it cannot do, to be told before a run."""

from collections.abc import Iterator

import numpy as np

from cosim.scenario.supermarket import sizing
from cosim.scenario.supermarket.designs import balance
from cosim.scenario.supermarket.outfit import Supermarket
from cosim.scenario.supermarket.steady import cutouts_Pa, duty


def shortfalls(market: Supermarket, hottest_degC: float) -> list[str]:
    return [*_racks(market, hottest_degC), *_coils(market)]


def _racks(market: Supermarket, hottest_degC: float) -> Iterator[str]:
    for condenser, sheet in market.condensers.items():
        air = hottest_degC
        if sheet.zone:
            air = float(np.max(market.timetable(market.zones[sheet.zone].degC).values))
        high, _, carried = balance(market, condenser, air)
        for name, load_W in carried.items():
            group, cutout = market.groups[name], cutouts_Pa(market, name)[1]
            rack = duty(market, name, group.evaporating_degC, high)
            if group.condenser and high.Pa > 0.97 * cutout:
                yield (
                    f"The rack of {name} reaches its high-pressure cut-out of {cutout / 1e5:.1f} "
                    f"bar in air of {air:.1f} °C. Give condensers.{condenser} a higher kW_K."
                )
            elif (capacity_W := rack.kg_s.sum() * rack.gain_J_kg) < load_W:
                yield (
                    f"The rack of {name} cannot carry its load in air of {air:.1f} °C: it gives "
                    f"{capacity_W / 1000:.1f} kW at {group.evaporating_degC:g} °C, and a busy day "
                    f"needs {load_W / 1000:.1f} kW. Add a compressor to it."
                )


def _coils(market: Supermarket) -> Iterator[str]:
    for name, lineup in market.cases.items():
        for case in [case for case in market.each_case if case.lineup is lineup][:1]:
            sheet, size = case.sheet, sizing.sizes(case)
            suction, warmest = market.groups[lineup.group].evaporating_degC, sheet.air_band[1]
            per_K = size.rated_W / (sheet.operating_degC - sheet.evaporating_degC)
            capacity_W = min(max(0, per_K * (warmest - suction)), size.valve_W)
            load = sizing.busy_load(case, market)
            load_W = load.total_W - load.shop_W_K * (warmest - sheet.operating_degC)
            if capacity_W < load_W:
                yield (
                    f"The coil of {name} cannot hold its air at {warmest:g} °C: it gives "
                    f"{capacity_W:.0f} W with {lineup.group} at {suction:g} °C, and a busy day "
                    f"needs {load_W:.0f} W. Put it on a colder group, or check its data sheet."
                )
