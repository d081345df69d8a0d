"""From a case's data sheet to its masses and conductances, and an estimate of its load."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cosim.scenario.supermarket.cabinets import CaseType, Door, HumidityCurve
from cosim.scenario.supermarket.outfit import Case, Supermarket
from cosim.scenario.supermarket.timetable import Timetable

METAL_J_KGK, AIR_J_KGK, FILL_S = 700.0, 1000.0, 30.0
# Of the rated difference between air and refrigerant, this share lies across the air side.
_AIR_SIDE = 0.75
_WALL_S, _CHARGE_S, _SHELVES_J_K_W = 30.0, 60.0, 40.0
_VALVE_RESERVE, _FROST_KG_W = 3.0, 0.006
# EnergyPlus's resistance of the air film on a glass door.
_FILM_M2K_W = 0.3169


@dataclass(frozen=True)
class Sizes:
    """What no data sheet gives is scaled from the rated capacity."""

    rated_W: float
    shop_W_K: float
    latent_W: float
    fans_W: float
    lights_W: float
    lights_inside: float
    heater_W: float
    food_kg: float
    food_air_W_K: float
    air_kg: float
    air_wall_W_K: float
    wall_refrigerant_W_K: float
    wall_kg: float
    valve_W: float
    frost_kg: float


class AntiSweatLaw(NamedTuple):
    """Watts, linear in the shop's state and held between two ends."""

    constant: float = 0.0
    by_humidity: float = 0.0
    by_dew_point: float = 0.0
    by_shop: float = 0.0
    least: float = 0.0
    most: float = 0.0
    inside: float = 0.0


class Load(NamedTuple):
    """At the operating temperature."""

    shop_W_K: float
    shop_degC: float
    total_W: float
    power_W: float
    """Of its fans, lights, anti-sweat heaters and appliances."""
    latent_W: float


Reader = Callable[[Timetable | str], float]


def sizes(case: Case) -> Sizes:
    sheet, defrost, length = case.sheet, case.sheet.defrost, case.lineup.length_m or 0.0
    if isinstance(sheet, CaseType):
        rated, latent_share, inside = (
            sheet.rated_W_m * length,
            sheet.latent_share,
            sheet.lights_inside,
        )
        shop = sheet.shop_W_m * length / (sheet.rated_shop_degC - sheet.operating_degC)
        latent = rated * sheet.runtime * latent_share
        fans, lights, food = (
            length * x for x in (sheet.fans_W_m, sheet.lights_W_m, sheet.food_kg_m)
        )
    else:
        rated, latent_share, inside, shop, latent = 1000 * sheet.rated_kW, 0.0, 1.0, 0.0, 0.0
        fans, lights, food = sheet.fans_W, sheet.lights_W, sheet.food_kg or 300 * sheet.rated_kW
    coil = rated / (sheet.operating_degC - sheet.evaporating_degC)
    # The rating holds half way between two defrosts.
    air_side = coil * (1 - latent_share) / _AIR_SIDE / (1 - sheet.frost_loss / 2)
    boiling = coil / (1 - _AIR_SIDE)
    return Sizes(
        rated_W=rated,
        shop_W_K=shop,
        latent_W=latent,
        fans_W=fans,
        lights_W=lights,
        lights_inside=inside,
        heater_W=(defrost.heater_W or (defrost.heater_W_m or 0) * length) if defrost else 0,
        food_kg=food,
        food_air_W_K=food * sheet.specific_heat_J_kgK / (3600 * sheet.food_lag_h),
        air_kg=_SHELVES_J_K_W * rated / AIR_J_KGK,
        air_wall_W_K=air_side,
        wall_refrigerant_W_K=boiling,
        wall_kg=sheet.coil_kg or _WALL_S * (air_side + boiling) / METAL_J_KGK,
        valve_W=_VALVE_RESERVE * rated,
        frost_kg=_FROST_KG_W * rated,
    )


def charge_kg(case: Case, latent_J_kg: float) -> float:
    return case.sheet.charge_kg or _CHARGE_S * sizes(case).rated_W / latent_J_kg


def anti_sweat(case: Case) -> AntiSweatLaw:
    sheet, length = case.sheet, case.lineup.length_m or 0.0
    if not isinstance(sheet, CaseType) or (heater := sheet.anti_sweat) is None:
        return AntiSweatLaw()
    full, cold = heater.W_m * length, sheet.operating_degC
    law = AntiSweatLaw(least=min(heater.least_W_m * length, full), most=full, inside=heater.inside)
    dew = _dew_degC(sheet.rated_shop_degC, sheet.rated_shop_percent)
    if heater.control == "humidity":
        slope = full / (sheet.rated_shop_percent - heater.off_percent)
        return law._replace(constant=-slope * heater.off_percent, by_humidity=100 * slope)
    if heater.control == "constant" or dew <= cold:
        return law._replace(constant=full)
    # The heat balance keeps the glass at the dew point, and counts what the shop gives it.
    film = heater.height_m * length / _FILM_M2K_W if heater.control == "heat-balance" else 0.0
    glass = (full + film * (sheet.rated_shop_degC - dew)) / (dew - cold)
    return law._replace(constant=-glass * cold, by_dew_point=glass + film, by_shop=-film)


def latent_curve(sheet: CaseType) -> HumidityCurve:
    """The data sheet's, or else in proportion to the vapour pressure above that in the case."""
    if sheet.latent_curve:
        return sheet.latent_curve
    dews, inside = np.linspace(-10, 30, 9), 0.9 * _saturated_Pa(sheet.operating_degC)
    rated = sheet.rated_shop_percent / 100 * _saturated_Pa(sheet.rated_shop_degC)
    ratios = [(_saturated_Pa(dew) - inside) / max(rated - inside, 200) for dew in dews]
    coefficients = np.polyfit(dews, ratios, 3)[::-1].tolist()
    return HumidityCurve(of="dew-point", coefficients=coefficients, range=(-10, 30))


def busy_load(case: Case, market: Supermarket) -> Load:
    """With the shop at its warmest and dampest, covers off, lights on and the usual stocking."""

    def high(timed: Timetable | str) -> float:
        table = market.timetable(timed)
        return float(np.percentile(table.values, 95 if table.series else 100))

    return load(case, market, high, lambda timed: market.timetable(timed).mean)


def load(case: Case, market: Supermarket, level: Reader, flow: Reader) -> Load:
    """`flow` gives the values of stocking and doors, and `level` those of the other timetables."""
    sheet, size, cold = case.sheet, sizes(case), case.sheet.operating_degC

    def air(zone: str | None) -> tuple[float, float]:
        found = market.zones[zone or case.lineup.zone]
        return level(found.degC), level(found.humidity_percent)

    degC, percent = air(None)
    own = size.fans_W + size.lights_W * size.lights_inside * level(sheet.lights)
    power = size.fans_W + size.lights_W * level(sheet.lights)
    if isinstance(sheet, CaseType):
        law, curve, dew = anti_sweat(case), latent_curve(sheet), _dew_degC(degC, percent)
        heaters = min(max(np.dot(law[:4], (1, percent / 100, dew, degC)), law.least), law.most)
        own += law.inside * heaters
        own += flow(sheet.stocking_W_m) * (case.lineup.length_m or 0)
        damp = max(0, curve.at(dew if curve.of == "dew-point" else percent))
        conductance = size.shop_W_K * level(sheet.exposure)
        own += (latent := size.latent_W * damp * level(sheet.exposure))
        return Load(conductance, degC, own + conductance * (degC - cold), power + heaters, latent)
    appliances = sum(each.W * level(each.on) for each in sheet.appliances)
    own += flow(sheet.stocking_W) + appliances
    conductance = latent = 0.0
    for surface in (*sheet.surfaces, *sheet.doors):
        outside, damp = air(surface.zone)
        path = surface.area_m2 * surface.U_W_m2K
        if isinstance(surface, Door):
            kg_s = _doorway_kg_s(surface, outside, cold) * flow(surface.open)
            vapour_Pa = damp / 100 * _saturated_Pa(outside) - 0.9 * _saturated_Pa(cold)
            wet = 2.5e6 * kg_s * max(0, 0.622 * vapour_Pa / 1e5)
            path, own, latent = path + 1006 * kg_s, own + wet, latent + wet
        conductance, own = conductance + path, own + path * (outside - cold)
    return Load(conductance, degC, own, power + appliances, latent)


def _doorway_kg_s(door: Door, outside_degC: float, inside_degC: float) -> float:
    """Coldloop.Cabinets.Doorway when open, in dry air and for a small difference in density."""
    buoyancy = abs(outside_degC - inside_degC) / (273.15 + outside_degC) * 9.81 * door.height_m
    density = 353 / (273.15 + inside_degC)
    return 0.8 * 0.221 * door.area_m2 * density * math.sqrt(buoyancy) * (1 - door.protection)


def _saturated_Pa(degC: float) -> float:
    return 610.94 * math.exp(17.625 * degC / (degC + 243.04))


def _dew_degC(degC: float, percent: float) -> float:
    exponent = math.log(max(percent / 100, 0.001) * _saturated_Pa(degC) / 610.94)
    return 243.04 * exponent / (17.625 - exponent)
