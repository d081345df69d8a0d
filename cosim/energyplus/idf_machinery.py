"""EnergyPlus's compressors, condensers and gas coolers as the data sheets of a scenario."""

from dataclasses import dataclass

from cosim.energyplus.idf import Building, Item, Table
from cosim.energyplus.idf_curves import polynomial, ten_coefficients, value_of

_FAN_CONTROL = {
    "Fixed": "dampers",
    "FixedLinear": "cycling",
    "TwoSpeed": "two-speed",
    "VariableSpeed": "variable-speed",
}
# The differences at which EnergyPlus rates them, and the capacity that thin air costs there.
_CONDENSER_RATING_K, _GAS_COOLER_RATING_K, _LOSS_PER_M = 16.7, 3.0, 7.17e-5


@dataclass(frozen=True)
class Machinery:
    building: Building
    elevation_m: float

    def compressor(self, item: Item, is_transcritical: bool = False) -> Table:
        (capacity, *envelope), (power, *other) = (
            ten_coefficients(self.building, item, f"refrigeration_compressor_{part}_curve_name")
            for part in ("capacity", "power")
        )
        if envelope != other:
            self.building.assume("Both curves have the capacity curve's envelope", item.name)
        sheet: Table = {"capacity": capacity, "power": power}
        sheet |= dict(zip(("evaporating_degC", "condensing_degC"), envelope, strict=True))
        for ours, theirs in (
            ("rated_superheat_K", "rated_superheat"),
            ("rated_return_degC", "rated_return_gas_temperature"),
            ("rated_subcooling_K", "rated_subcooling"),
            ("rated_liquid_degC", "rated_liquid_temperature"),
        ):
            sheet[ours] = item.number(theirs) if item.has(theirs) else None
        if is_transcritical:
            key = "transcritical_compressor_{}_curve_name".format
            capacity, _, enthalpy = ten_coefficients(self.building, item, key("capacity"), 1e3)
            power, _, pressure = ten_coefficients(self.building, item, key("power"), 1e5)
            sheet["transcritical"] = {
                "capacity": capacity,
                "power": power,
                "enthalpy_kJ_kg": enthalpy,
                "discharge_bar": pressure,
            }
        return sheet

    def condenser(self, item: Item) -> Table:
        if item.kind != "Refrigeration:Condenser:AirCooled":
            raise item.unfit("only air-cooled condensers are modelled.")
        key = "rated_effective_total_heat_rejection_rate_curve_name"
        curve = polynomial(self.building, item, key)
        rating_K = min(max(_CONDENSER_RATING_K, curve["range"][0]), curve["range"][1])
        if curve["coefficients"][0] or len(curve["coefficients"]) > 2:
            self.building.assume(
                f"Heat rejection is in proportion to the difference, as at {rating_K:g} K",
                item.name,
            )
        return {
            "kW_K": self._at_elevation_kW(curve, rating_K) / rating_K,
            "range_K": curve["range"],
            "subcooling_K": item.number("rated_subcooling_temperature_difference"),
            **self._fans(item, "condenser", "air_inlet_node_name_or_zone_name"),
        }

    def gas_cooler(self, item: Item, system: Item) -> Table:
        curve = polynomial(self.building, item, "rated_total_heat_rejection_rate_curve_name")
        approach_K = item.number("transcritical_approach_temperature")
        return {
            "kind": "gas-cooler",
            "kW_K": self._at_elevation_kW(curve, _GAS_COOLER_RATING_K) / max(approach_K, 0.1),
            **self._fans(item, "gas_cooler", "air_inlet_node_name"),
            "least_degC": item.number("minimum_condensing_temperature"),
            "approach_K": approach_K,
            "subcritical_K": item.number("subcritical_temperature_difference"),
            "transition_degC": item.number("transition_temperature"),
            "receiver_bar": system.number("receiver_pressure") / 1e5,
            "exchanger": system.number("subcooler_effectiveness"),
        }

    def _at_elevation_kW(self, curve: Table, difference_K: float) -> float:
        self.building.assume(f"Condensers are rated for an elevation of {self.elevation_m:g} m")
        return value_of(curve, difference_K) * (1 - _LOSS_PER_M * self.elevation_m) / 1000

    def _fans(self, item: Item, stem: str, inlet: str) -> Table:
        zone = self.building.find(item.text(inlet), "Zone")
        return {
            "fan_kW": item.number("rated_fan_power") / 1000,
            "fan_control": _FAN_CONTROL[item.choice(f"{stem}_fan_speed_control_type")],
            "least_air": item.number("minimum_fan_air_flow_ratio"),
            "zone": zone.name if zone else None,
        }
