"""A supermarket's tables as the layout, the parameters and the timed inputs of its FMU."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.scenario.schema import Scenario
from cosim.scenario.supermarket import sizing
from cosim.scenario.supermarket.cabinets import CaseType
from cosim.scenario.supermarket.fluids import KELVIN
from cosim.scenario.supermarket.machinery import CompressorType, CondenserSheet, GroupSheet
from cosim.scenario.supermarket.outfit import Case, Supermarket
from cosim.scenario.supermarket.quantities import Curve
from cosim.scenario.supermarket.steady import cutouts_Pa
from fmu.export.circuits import Circuits, Cooler, Line
from fmu.export.top_model import DESCRIPTION, description_of

Values = dict[str, Any]

_ARRAYS = ("cases", "walls", "doors")
_NO_END_DEGC = 80.0


def circuits(market: Supermarket) -> Circuits:
    zone, group, condenser = (
        {name: number for number, name in enumerate(table, 1)}
        for table in (market.zones, market.groups, market.condensers)
    )
    lines = (
        Line(
            sheet.refrigerant,
            tuple(market.compressor_types[kind].kind for kind in sheet.compressors),
            condenser[market.condenser_of(name)],
            group.get(sheet.discharges_into or ""),
        )
        for name, sheet in market.groups.items()
    )
    coolers = (
        Cooler(
            market.groups[market.groups_on(name)[0]].refrigerant,
            sheet.fan_control,
            zone.get(sheet.zone or ""),
        )
        for name, sheet in market.condensers.items()
    )
    return Circuits(
        len(zone),
        tuple((group[case.lineup.group], zone[case.lineup.zone]) for case in market.each_case),
        tuple((case, zone[faces]) for case, faces, _ in market.each_surface),
        tuple((case, zone[faces]) for case, faces, _ in market.each_door),
        tuple(lines),
        tuple(coolers),
    )


def is_its_plant(market: Supermarket, description: Any, name: str, notes: list[str]) -> bool:
    """Whether the FMU `name` was exported from a store of this layout."""
    said = description.description or ""
    if said == description_of(circuits(market)):
        return True
    if said.startswith(f"{DESCRIPTION} (layout"):
        raise InputError(
            f"{name} was exported from a store with other cases, groups, zones or kinds of "
            "machines. Leave out --fmu, or export this scenario with `coldloop fmu`."
        )
    notes.append(
        f"{name} was not exported from this store, so [supermarket] only informs the controllers: "
        "its data, its schedules and the weather do not reach the plant."
    )
    return False


def parameters(scenario: Scenario, market: Supermarket) -> dict[str, float | list[float]]:
    """By their dotted names, in SI. One of an array of components is a list with one for each."""
    designs = {group.name: group.design for group in scenario.groups}
    gains = {name: d.refrigerant.latent_J_kg(d.suction_bar or 0) for name, d in designs.items()}
    cases = [_case(case, gains[case.lineup.group]) for case in market.each_case]
    parts: dict[str, Values] = {
        "cases": {key: [case[key] for case in cases] for key in cases[0]},
        "walls": {"G": [wall.area_m2 * wall.U_W_m2K for *_, wall in market.each_surface]},
        "doors": {
            name: [getattr(door, key) for *_, door in market.each_door]
            for name, key in (("A", "area_m2"), ("H", "height_m"), ("protection", "protection"))
        },
    }
    for key, degC in (("TAir", scenario.start.air_degC), ("TFood", scenario.start.food_degC)):
        if degC is not None:
            parts["cases"][f"contents.{key}_start"] = (KELVIN + np.full(len(cases), degC)).tolist()
    for g, (name, group) in enumerate(market.groups.items(), 1):
        parts[f"line{g}"] = {
            "V": designs[name].manifold_m3,
            "dTSuperheat": group.superheat_K,
            "T_start": KELVIN + group.evaporating_degC,
        }
        low, high = cutouts_Pa(market, name)
        for j, kind in zip(market.compressor_numbers(name), group.compressors, strict=True):
            own = _compressor(market.compressor_types[kind], group)
            parts[f"compressor{j}"] = own | {"pLow": low, "pHigh": high}
    for c, sheet in enumerate(market.condensers.values(), 1):
        parts[f"condenser{c}"] = _condenser(sheet)
    return {
        f"{part}.{key}": value
        for part, values in parts.items()
        for key, value in values.items()
        if value != []
    }


def one_by_one(values: Mapping[str, float | list[float]]) -> Iterator[tuple[str, float]]:
    """Those parameters under the names that they have in the FMU."""
    for name, value in values.items():
        part, _, key = name.partition(".")
        if not isinstance(value, list):
            yield name, value
        elif part in _ARRAYS:
            yield from ((f"{part}[{i}].{key}", item) for i, item in enumerate(value, 1))
        else:
            yield from ((f"{name}[{i}]", item) for i, item in enumerate(value, 1))


def timed_inputs(market: Supermarket) -> dict[str, list[str]]:
    """The inputs that weather and schedules drive, each with its elements."""
    by_case = ("exposure", "lights", "inUse", "defrost", "drip", "PAppliances")
    counts = dict.fromkeys(by_case, len(market.each_case))
    counts |= dict.fromkeys(("TZone", "phiZone"), len(market.zones))
    counts["opening"] = len(market.each_door)
    arrays = {name: [f"{name}[{i + 1}]" for i in range(n)] for name, n in counts.items() if n}
    return {"TOutdoor": ["TOutdoor"], **arrays}


def _case(case: Case, gain_J_kg: float) -> Values:
    sheet, size, heaters = case.sheet, sizing.sizes(case), sizing.anti_sweat(case)
    defrost, operating = sheet.defrost, KELVIN + sheet.operating_degC
    latent = sizing.latent_curve(sheet) if isinstance(sheet, CaseType) else None
    thawing = defrost.curve if defrost else None
    return {
        "GShop": size.shop_W_K,
        "QLatent_flow": size.latent_W,
        "TOperating": operating,
        "latentByDewPoint": float(bool(latent and latent.of == "dew-point")),
        **_curve("latentCurve", latent),
        "PFans": size.fans_W,
        "fansInDefrost": float(not defrost or defrost.keeps_fans),
        "PLights": size.lights_W,
        "lightsInside": size.lights_inside,
        "PAntiSweat0": heaters.constant,
        "PAntiSweatByHumidity": heaters.by_humidity,
        "PAntiSweatByDewPoint": heaters.by_dew_point,
        "PAntiSweatByShop": heaters.by_shop,
        "PAntiSweatMin": heaters.least,
        "PAntiSweatMax": heaters.most,
        "antiSweatInside": heaters.inside,
        "QHeater_flow": size.heater_W,
        "heaterByDewPoint": float(bool(thawing and thawing.of == "dew-point")),
        **_curve("heaterCurve", thawing),
        "hotGas": float(bool(defrost and defrost.kind == "hot-gas")),
        "contents.mFood": size.food_kg,
        "contents.cFood": sheet.specific_heat_J_kgK,
        "contents.mAir": size.air_kg,
        "contents.cAir": sizing.AIR_J_KGK,
        "contents.GFoodAir": size.food_air_W_K,
        "contents.TAir_start": operating,
        "contents.TFood_start": operating,
        "coil.GAirWall": size.air_wall_W_K,
        "coil.GWallRefrigerant": size.wall_refrigerant_W_K,
        "coil.CWall": size.wall_kg * sizing.METAL_J_KGK,
        "coil.mMax": sizing.charge_kg(case, gain_J_kg),
        "coil.hLatent": gain_J_kg,
        "coil.QMax_flow": size.valve_W,
        "coil.tFill": sizing.FILL_S,
        "coil.mFrostMax": size.frost_kg,
        "coil.frostLoss": sheet.frost_loss,
        "coil.TEnd": KELVIN + ((defrost and defrost.end_degC) or _NO_END_DEGC),
        "coil.endsWhenClear": float(bool(defrost and defrost.ends_when_clear)),
        "coil.TWall_start": KELVIN + (sheet.operating_degC + sheet.evaporating_degC) / 2,
    }


def _compressor(sheet: CompressorType, group: GroupSheet) -> Values:
    values: Values = {"dTSuction": group.suction_loss_K, "dTDischarge": group.discharge_loss_K}
    if sheet.kind == "cop":
        return values | {
            "QRated_flow": 1000 * (sheet.capacity_kW or 0),
            "TRated": KELVIN + group.evaporating_degC,
            "COP": sheet.cop,
            **_curve("factor", sheet.cop_curve),
        }
    if sheet.kind == "displacement":
        volumetric, isentropic = sheet.efficiencies
        values["V_flow"] = (sheet.displacement_m3_h or 0) / 3600
        return values | _curve("volumetric", volumetric) | _curve("isentropic", isentropic)
    if above := sheet.transcritical:
        values |= {
            "cCapacityTranscritical": above.capacity,
            "cPowerTranscritical": above.power,
            "hRange": list(above.enthalpy_kJ_kg),
            "pRange": list(above.discharge_bar),
        }
    gas, liquid = sheet.rated_return_degC, sheet.rated_liquid_degC
    return values | {
        **dict(zip(("cCapacity", "cPower"), sheet.curves_in_SI, strict=True)),
        "SRange": list(sheet.evaporating_degC or ()),
        "DRange": list(sheet.condensing_degC or ()),
        "dTSuperheatRated": sheet.rated_superheat_K or 0.0,
        "TReturnRated": 0.0 if gas is None else KELVIN + gas,
        "dTSubcoolingRated": sheet.rated_subcooling_K or 0.0,
        "TLiquidRated": 0.0 if liquid is None else KELVIN + liquid,
    }


def _condenser(sheet: CondenserSheet) -> Values:
    values: Values = {
        "G": 1000 * sheet.kW_K,
        "PFans": 1000 * sheet.fan_kW,
        "TLeast": KELVIN + sheet.least_degC,
        "TDefault": KELVIN + sheet.usual_degC,
    }
    if sheet.fan_control == "curve":
        values |= _curve("fanCurve", sheet.fan_curve)
    else:
        values["leastAir"] = sheet.least_air
    if not sheet.is_gas_cooler:
        span = list(sheet.range_K or (0.01, 200))
        return values | {"dTSubcooling": sheet.subcooling_K, "dTRange": span}
    return values | {
        "dTApproach": sheet.approach_K,
        "dTSubcritical": sheet.subcritical_K,
        "TTransition": KELVIN + sheet.transition_degC,
        "pReceiver": 1e5 * sheet.receiver_bar,
        "effectiveness": sheet.exchanger,
    }


def _curve(name: str, curve: Curve | None) -> Values:
    curve = curve or Curve(coefficients=[1.0])
    values = (*[*curve.coefficients, 0.0, 0.0, 0.0][:4], *curve.range)
    keys = ("a0", "a1", "a2", "a3", "uMin", "uMax")
    return {f"{name}.{key}": value for key, value in zip(keys, values, strict=True)}
