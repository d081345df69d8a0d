"""Refrigeration:Case and Refrigeration:WalkIn as the data sheets of a scenario."""

from dataclasses import dataclass

from cosim.energyplus.idf import Building, Item, Table
from cosim.energyplus.idf_curves import polynomial, value_of
from cosim.energyplus.idf_schedules import Timetables

CASE, WALK_IN = "Refrigeration:Case", "Refrigeration:WalkIn"
GROUND = "ground under the floor"
_USUAL_APPROACH_K = 5.0
_DOOR_OPEN = 0.05
# Controllers keep the air just under its upper limit, so that limit is EnergyPlus's value.
_AIR_BAND_K = 4.0
_ANTI_SWEAT = {
    "Constant": "constant",
    "Linear": "humidity",
    "DewpointMethod": "dew-point",
    "HeatBalanceMethod": "heat-balance",
}
_PROTECTION = {"None": 0.0, "AirCurtain": 0.5, "StripCurtain": 0.9}


def evaporating_degC(load: Item) -> float:
    """The warmest suction that it can work with."""
    if load.kind == WALK_IN:
        return load.number("rated_cooling_source_temperature")
    usual = load.number("case_operating_temperature") - _USUAL_APPROACH_K
    return load.number("design_evaporator_temperature_or_brine_inlet_temperature", usual)


def rated_kW(load: Item) -> float:
    if load.kind == WALK_IN:
        return load.number("rated_coil_cooling_capacity") / 1000
    per_metre = load.number("rated_total_cooling_capacity_per_unit_length")
    return per_metre * load.number("case_length") / 1000


@dataclass(frozen=True)
class Cabinets:
    building: Building
    timetables: Timetables

    def sheet(self, load: Item, suction_degC: float) -> tuple[Table, Table]:
        """Its type, and the keys that say where it stands."""
        self.building.assume(
            "Each coil gives its rated capacity at its group's evaporating temperature and loses "
            "none to frost, since EnergyPlus caps it there whatever the suction"
        )
        self.building.assume(
            f"The air's limits are the operating temperature and {_AIR_BAND_K:g} K less. Food, "
            "coil masses and charges have their defaults, since EnergyPlus has none"
        )
        is_case = load.kind == CASE
        key = "case_operating_temperature" if is_case else "operating_temperature"
        degC = load.number(key)
        sheet: Table = {"operating_degC": degC, "evaporating_degC": suction_degC}
        sheet["air_degC"] = [degC - _AIR_BAND_K, degC]
        own, place = self._case(load) if is_case else self._walk_in(load)
        in_use = self.timetables.of(load, "availability_schedule_name", 1)
        return sheet | own | {"in_use": in_use, "frost_loss": 0}, place

    def zone(self, owner: Item) -> str:
        return self.building.named_by(owner, "zone_name", "Zone").name

    def _case(self, case: Item) -> tuple[Table, Table]:
        timed, rated_fans = (
            self.timetables.of,
            case.number("standard_case_fan_power_per_unit_length"),
        )
        fans = case.number("operating_case_fan_power_per_unit_length", rated_fans)
        rated_lights = case.number("standard_case_lighting_power_per_unit_length")
        lights = case.number("installed_case_lighting_power_per_unit_length", rated_lights)
        sheet = {
            "rated_W_m": case.number("rated_total_cooling_capacity_per_unit_length"),
            "runtime": case.number("rated_runtime_fraction"),
            "latent_share": case.number("rated_latent_heat_ratio"),
            "latent_curve": self._humidity_curve(case, "latent_case_credit_curve"),
            "rated_shop_degC": case.number("rated_ambient_temperature"),
            "rated_shop_percent": case.number("rated_ambient_relative_humidity"),
            "fans_W_m": fans,
            "rated_fans_W_m": None if rated_fans == fans else rated_fans,
            "lights_W_m": lights,
            "rated_lights_W_m": None if rated_lights == lights else rated_lights,
            "lights_inside": case.number("fraction_of_lighting_energy_to_case"),
            "lights": timed(case, "case_lighting_schedule_name", 1),
            "exposure": timed(case, "case_credit_fraction_schedule_name", 1),
            "stocking_W_m": timed(case, "refrigerated_case_restocking_schedule_name", 0),
            "anti_sweat": _anti_sweat(case),
            "defrost": self._case_defrost(case),
        }
        return sheet, {"zone": self.zone(case), "length_m": case.number("case_length")}

    def _humidity_curve(self, case: Item, stem: str) -> Table | None:
        if (method := case.choice(f"{stem}_type")) == "None":
            return None
        curve = polynomial(self.building, case, f"{stem}_name")
        if method != "CaseTemperatureMethod":
            return {"of": "dew-point" if method == "DewpointMethod" else "humidity"} | curve
        # Its value at the case's temperature is the change for each percent of humidity.
        slope = value_of(curve, case.number("case_operating_temperature"))
        constant = 1 - case.number("rated_ambient_relative_humidity") * slope
        driest = max(0.0, -constant / slope) if slope > 0 else 0.0
        return {"of": "humidity", "coefficients": [constant, slope], "range": [driest, 100]}

    def _case_defrost(self, case: Item) -> Table | None:
        if (kind := case.choice("case_defrost_type")) == "None":
            return None
        defrost = self._defrost(case, kind, "case_defrost")
        if kind != "OffCycle":
            defrost["heater_W_m"] = case.number("case_defrost_power_per_unit_length")
        if kind.endswith("Termination"):
            defrost["curve"] = self._humidity_curve(case, "defrost_energy_correction_curve")
        return defrost

    def _defrost(self, load: Item, kind: str, stem: str) -> Table:
        ours = {"El": "electric", "Ho": "hot-gas"}.get(kind[:2], "off-cycle")
        return {
            "kind": ours,
            "schedule": self.timetables.of(load, f"{stem}_schedule_name"),
            "drip_schedule": self.timetables.of(load, f"{stem}_drip_down_schedule_name", 0) or None,
        }

    def _walk_in(self, room: Item) -> tuple[Table, Table]:
        timed, sides = self.timetables.of, room.rows()
        if not sides:
            raise room.unfit("it faces no zone. Add one.")
        surfaces = [
            {
                "area_m2": side.number("total_insulated_surface_area_facing_zone"),
                "U_W_m2K": side.number("insulated_surface_u_value_facing_zone"),
                "zone": self.zone(side),
            }
            for side in sides
        ]
        floor = room.number("insulated_floor_surface_area"), room.number("insulated_floor_u_value")
        surfaces.append({"area_m2": floor[0], "U_W_m2K": floor[1], "zone": GROUND})
        heaters = timed(room, "heating_power_schedule_name", 1)
        appliances: list[Table] = [
            {"W": room.number("rated_total_heating_power"), "on": heaters},
            {"W": room.number("rated_circulation_fan_power")},
        ]
        # EnergyPlus stops a walk-in's coil and its fans by the schedule, whatever the type.
        kind = room.choice("defrost_type")
        defrost = self._defrost(room, kind, "defrost") | {"fans": False}
        if defrost["kind"] != "off-cycle":
            defrost["heater_W"] = room.number("defrost_power")
            defrost["ends_when_clear"] = room.choice("defrost_control_type") != "TimeSchedule"
        sheet = {
            "rated_kW": rated_kW(room),
            "fans_W": room.number("rated_cooling_coil_fan_power"),
            "lights_W": room.number("rated_total_lighting_power"),
            "lights": timed(room, "lighting_schedule_name", 1),
            "stocking_W": timed(room, "restocking_schedule_name", 0),
            "appliances": [appliance for appliance in appliances if appliance["W"]] or None,
            "surfaces": [surface for surface in surfaces if surface["area_m2"]],
            "doors": [door for side in sides for door in self._doors(side)] or None,
            "defrost": defrost,
        }
        return sheet, {"zone": self.zone(sides[0])}

    def _doors(self, side: Item) -> list[Table]:
        stocking = side.choice("stocking_door_opening_protection_type_facing_zone")
        return [
            {
                "area_m2": side.number(f"area_of_{door}s_facing_zone"),
                "height_m": side.number(f"height_of_{door}s_facing_zone"),
                "U_W_m2K": side.number(f"{door}_u_value_facing_zone"),
                "open": self.timetables.of(
                    side, f"{door}_opening_schedule_name_facing_zone", _DOOR_OPEN
                ),
                "protection": _PROTECTION[protection],
                "zone": self.zone(side),
            }
            for door, protection in (
                ("glass_reach_in_door", "AirCurtain"),
                ("stocking_door", stocking),
            )
            if side.number(f"area_of_{door}s_facing_zone")
        ]


def _anti_sweat(case: Item) -> Table | None:
    if (control := case.choice("anti_sweat_heater_control_type")) == "None":
        return None
    heater = {
        "W_m": case.number("case_anti_sweat_heater_power_per_unit_length"),
        "control": _ANTI_SWEAT[control],
        "inside": case.number("fraction_of_anti_sweat_heater_energy_to_case"),
    }
    if control != "Constant":
        heater["least_W_m"] = case.number("minimum_anti_sweat_heater_power_per_unit_length")
    if control == "Linear":
        heater["off_percent"] = case.number("humidity_at_zero_anti_sweat_heater_energy")
    if control == "HeatBalanceMethod":
        heater["height_m"] = case.number("case_height")
    return heater
