"""CompressorRack, System and TranscriticalSystem as the suction groups of a scenario."""

import re
from typing import get_args

from cosim.energyplus.idf import Building, Item, Table, Unfit
from cosim.energyplus.idf_cases import CASE, WALK_IN, Cabinets, evaporating_degC, rated_kW
from cosim.energyplus.idf_curves import polynomial
from cosim.energyplus.idf_machinery import Machinery
from cosim.energyplus.idf_schedules import Timetables
from cosim.scenario.supermarket.machinery import GroupSheet

RACK, SYSTEM = "Refrigeration:CompressorRack", "Refrigeration:System"
BOOSTER = "Refrigeration:TranscriticalSystem"
_REFRIGERANTS = get_args(GroupSheet.model_fields["refrigerant"].annotation)
_RACK_STEPS, _RACK_MARGIN = 4, 1.25
# What a system may name that has no counterpart here.
_NOT_MODELLED = {
    "refrigeration_transfer_load_or_transferload_list_name": "cascades and secondary loops are",
    "mechanical_subcooler_name": "subcoolers are",
    "liquid_suction_heat_exchanger_subcooler_name": "subcoolers are",
    "high_stage_compressor_or_compressorlist_name": "two-stage compression is",
}


class Systems:
    """Builds `[supermarket]`, and collects in `problems` all that stands in the way."""

    def __init__(self, building: Building, elevation_m: float) -> None:
        self._building, timetables = building, Timetables(building)
        self._cabinets = Cabinets(building, timetables)
        self._machinery = Machinery(building, elevation_m)
        self._served: dict[Item, Item] = {}
        names = ("groups", "cases", "case_types", "walk_in_types", "condensers", "compressor_types")
        self.tables: dict[str, Table] = {name: {} for name in names}
        self.tables["schedules"] = timetables.written
        self.problems: list[str] = []
        self.floats_suction: list[bool] = []
        for system in building.all(RACK, SYSTEM, BOOSTER):
            build = {RACK: self._rack, SYSTEM: self._system, BOOSTER: self._booster}[system.kind]
            try:
                self.problems += self._not_modelled(system)
                build(system)
            except Unfit as problem:
                self.problems.append(str(problem))

    def _not_modelled(self, system: Item) -> list[str]:
        problems = []
        for key, what in _NOT_MODELLED.items():
            if system.has(key):
                found = self._building.find(system.text(key), "Refrigeration:")
                named = [str(found or repr(system.text(key)))]
                if found and found.kind == "Refrigeration:TransferLoadList":
                    members = (row.text(next(iter(row.schema))) for row in found.rows())
                    named = [str(self._building.find(n, "Refrigeration:") or n) for n in members]
                problems.append(f"{system}: it has {', '.join(named)}, and {what} not modelled.")
        problems += [
            f"{system}: heat gains of suction piping are not modelled. Set its Sum UA to 0."
            for key in system.schema
            if key.startswith("sum_ua_suction_piping") and system.number(key)
        ]
        return problems

    def _rack(self, rack: Item) -> None:
        if (cooling := rack.choice("condenser_type")) != "AirCooled":
            raise rack.unfit(f"it is {cooling}, and only air-cooled condensers are modelled.")
        loads = self._loads(
            rack, "refrigeration_case_name_or_walkin_name_or_caseandwalkinlist_name"
        )
        zone = None
        if rack.choice("heat_rejection_location") == "Zone":
            has_walk_in = any(load.kind == WALK_IN for load in loads)
            owner, key = (
                (rack, "heat_rejection_zone_name") if has_walk_in else (loads[0], "zone_name")
            )
            zone = self._building.named_by(owner, key, "Zone").name
        self._building.assume(
            f"A rack with only a COP has {_RACK_STEPS} equal steps of R404A, together "
            f"{_RACK_MARGIN:g} times its rated load. Its COP does not change with its pressures",
            rack.name,
        )
        capacity_kW, cop = sum(map(rated_kW, loads)), rack.number("design_compressor_rack_cop")
        key = "compressor_rack_cop_function_of_temperature_curve_name"
        step = {
            "capacity_kW": round(capacity_kW * _RACK_MARGIN / _RACK_STEPS, 3),
            "cop": cop,
            "cop_curve": polynomial(self._building, rack, key),
        }
        key = "condenser_fan_power_function_of_temperature_curve_name"
        condenser = {
            # It sets only the pressure that is shown: 10 K above its air at the rated load.
            "kW_K": round(max(capacity_kW * (1 + 1 / max(cop, 0.2)) / 10, 0.01), 3),
            "fan_kW": rack.number("design_condenser_fan_power") / 1000,
            "fan_control": "curve",
            "fan_curve": polynomial(self._building, rack, key) if rack.has(key) else None,
            "least_degC": 25,
            "zone": zone,
        }
        steps = [self._add("compressor_types", f"{rack.name} step", step)] * _RACK_STEPS
        group = {"refrigerant": "R404A", "compressors": steps}
        self._group(
            rack.name, loads, group | {"condenser": self._add("condensers", rack.name, condenser)}
        )

    def _system(self, system: Item) -> None:
        item = self._building.named_by(
            system, "refrigeration_condenser_name", "Refrigeration:Condenser:"
        )
        least_degC = system.number("minimum_condensing_temperature")
        sheet = self._machinery.condenser(item) | {"least_degC": least_degC}
        shared = self.tables["condensers"].setdefault(item.name, sheet)
        if shared["least_degC"] != least_degC:
            shared["least_degC"] = max(shared["least_degC"], least_degC)
            self._building.assume(
                "A shared condenser keeps its systems' highest minimum", item.name
            )
        key = "refrigerated_case_or_walkin_or_caseandwalkinlist_name"
        if not system.has(key) and self._not_modelled(system):
            return
        loads = self._loads(system, key)
        control = system.choice("suction_temperature_control_type")
        self.floats_suction.append(control == "FloatSuctionTemperature")
        group = {
            "refrigerant": _refrigerant(system),
            "compressors": self._compressors(system, "compressor_or_compressorlist_name"),
            "condenser": item.name,
            "superheat_K": 4,
            "suction_loss_K": 1,
            "discharge_loss_K": 0.5,
        }
        self._building.assume(
            "4 K of superheat, and line losses of 1 K and 0.5 K, as EnergyPlus fixes them",
            system.name,
        )
        self._group(system.name, loads, group)

    def _booster(self, system: Item) -> None:
        item = self._building.named_by(
            system, "refrigeration_gas_cooler_name", "Refrigeration:GasCooler:AirCooled"
        )
        if item.name in self.tables["condensers"]:
            raise item.unfit("a gas cooler that several systems share is not modelled.")
        self.tables["condensers"][item.name] = self._machinery.gas_cooler(item, system)
        self._building.assume("10 K of superheat, as EnergyPlus fixes it", system.name)
        common = {"refrigerant": _refrigerant(system), "superheat_K": 10}
        loads = "{}_temperature_refrigerated_case_or_walkin_or_caseandwalkinlist_name".format
        racks = "{}_pressure_compressor_or_compressorlist_name".format
        upper = {"compressors": self._compressors(system, racks("high")), "condenser": item.name}
        chilled = self._group(
            f"{system.name} MT", self._loads(system, loads("medium")), common | upper
        )
        if system.choice("system_type") == "TwoStage":
            lower = {
                "compressors": self._compressors(system, racks("low")),
                "discharges_into": chilled,
            }
            self._group(f"{system.name} LT", self._loads(system, loads("low")), common | lower)

    def _members(self, system: Item, key: str, listing: str, *kinds: str) -> list[Item]:
        """One object, or those of a list."""
        found = self._building.named_by(system, key, listing, *kinds)
        if found.kind != listing:
            return [found]
        named = [(row, next(iter(row.schema))) for row in found.rows()]
        if members := [
            self._building.named_by(*row, *kinds) for row in named if row[0].has(row[1])
        ]:
            return members
        raise found.unfit("it is empty. Fill it in.")

    def _loads(self, system: Item, key: str) -> list[Item]:
        chiller = "Refrigeration:AirChiller"
        loads = self._members(
            system, key, "Refrigeration:CaseAndWalkInList", CASE, WALK_IN, chiller
        )
        for load in loads:
            if load.kind == chiller:
                raise system.unfit(f"it cools {load}, and refrigerated zones are not modelled.")
            if load in self._served:
                raise load.unfit(f"{self._served[load]} and {system} both cool it. Keep one.")
            self._served[load] = system
        return loads

    def _compressors(self, system: Item, key: str) -> list[str]:
        """Equal compressors share the type that is named after the first."""
        names = []
        kinds = "Refrigeration:CompressorList", "Refrigeration:Compressor"
        for item in self._members(system, key, *kinds):
            sheet = self._machinery.compressor(item, key.startswith("high_pressure"))
            same = (
                name for name, known in self.tables["compressor_types"].items() if known == sheet
            )
            names.append(next(same, None) or self._add("compressor_types", item.name, sheet))
        return names

    def _group(self, name: str, loads: list[Item], keys: Table) -> str:
        suction_degC = min(map(evaporating_degC, loads))
        name = self._add("groups", name, {"evaporating_degC": suction_degC} | keys)
        for load in loads:
            try:
                sheet, place = self._cabinets.sheet(load, suction_degC)
            except Unfit as problem:
                self.problems.append(str(problem))
                continue
            own = self._add("cases", load.name, lineup := Table())
            self.tables["case_types" if load.kind == CASE else "walk_in_types"][own] = sheet
            lineup |= {"type": own, "group": name} | place
        return name

    def _add(self, table: str, name: str, sheet: Table) -> str:
        """Objects of different kinds may have one name in EnergyPlus."""
        while name in self.tables[table]:
            name += " again"
        self.tables[table][name] = sheet
        return name


def _refrigerant(system: Item) -> str:
    given = system.text("refrigeration_system_working_fluid_type")
    plain = re.sub(r"[-_ ]", "", given).upper().replace("CO2", "R744")
    if found := next((name for name in _REFRIGERANTS if name.upper() == plain), None):
        return str(found)
    raise system.unfit(f"its refrigerant {given!r} is not one of {', '.join(_REFRIGERANTS)}.")
