"""All that a controller gets to see: readings, what is on, the price, and the power cap."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cosim.loop.cap_sharing import CapSharing
from cosim.loop.faults import SensorFaults
from cosim.loop.metering import MeterDisplay
from cosim.plant.matching.wiring import Bundle
from cosim.plant.stepping import Plant
from cosim.scenario.schema import Scenario
from optimizers import Measurement, Schedule
from optimizers.boundary.arrays import Floats


class Sensors:
    def __init__(
        self,
        scenario: Scenario,
        plant: Plant,
        outputs: Bundle,
        prices: Schedule | None,
        display: MeterDisplay | None = None,
    ) -> None:
        self.outputs, self._plant, self._prices = outputs, plant, prices
        self._broken, self._display = SensorFaults(scenario), display
        self._forecast = prices if scenario.prices.forecast == "day-ahead" else None
        self.power_cap_kW = scenario.limits.power_cap_kW
        self.share_kW = math.inf
        """The store's part of a fleet's cap. The lower of the two holds."""
        self.last: Sequence[Measurement] = ()
        spans, sensors = outputs.spans, scenario.sensors
        self._air, self._food = spans["air"], spans.get("food") if sensors.food else None
        self._suction, self._power = spans["suction"], spans["power"].start
        self._groups, self._sharing = scenario.groups, CapSharing(scenario.groups)
        self._is_plain = not spans.keys() & {"group_power", "outdoor", "defrosting", "condensing"}
        self._deviation = np.zeros(len(outputs.places))
        self._deviation[self._air] = self._deviation[self._food or self._air] = sensors.noise_K
        self._deviation[self._suction] = sensors.noise_bar
        self._random = np.random.default_rng(scenario.seed) if self._deviation.any() else None

    def measure(self, time_s: float, reading: Floats) -> Sequence[Measurement]:
        """One for each group."""
        values = self.outputs.ours(reading)
        if self._random:
            values += self._deviation * self._random.standard_normal(len(values))
        if self._broken.faults:
            self._broken.distort(time_s, values[self._air], values[self._suction])
        if display := self._display:
            meter = self.outputs.spans.get("energy")
            display.read(time_s, values.item(self._power), meter and values.item(meter.start))
            self._prices, self._forecast = display.per_kWh, self._forecast and display.per_kWh
        cap_kW = self.power_cap_kW.at(time_s)
        # Copies, so that no array leads back to the states that have no sensor.
        whole = Measurement(
            time_s,
            values[self._air].copy(),
            values[self._food].copy() if self._food else None,
            values.item(self._suction.start),
            values.item(self._power),
            self._prices.at(time_s) if self._prices else None,
            cap_kW if cap_kW < self.share_kW else self.share_kW,
            self._forecast,
            self._plant.valves_open,
            self._plant.compressors_on,
        )
        if display:
            whole = replace(whole, demand_charges=display.demand_charges)
        self.last = (whole,) if self._is_plain else self._by_group(whole, values)
        return self.last

    def _by_group(self, whole: Measurement, values: Floats) -> tuple[Measurement, ...]:
        spans, groups, store_kW = self.outputs.spans, self._groups, whole.power_kW

        def listed(key: str, absent: Any = None) -> list[Any]:
            return values[spans[key]].tolist() if key in spans else [absent] * len(groups)

        valves, defrosting = self._plant.valves_open, None
        if "defrosting" in spans:
            defrosting = values[spans["defrosting"]] > 0.5
            valves = valves & ~defrosting
        bars, racks_kW = listed("suction"), listed("group_power", store_kW)
        caps_kW, outdoor_degC = [math.inf] * len(groups), listed("outdoor")[0]
        if whole.power_cap_kW < math.inf:
            left_kW = whole.power_cap_kW - (store_kW - sum(racks_kW))
            caps_kW = self._sharing.caps_kW(left_kW, replace(whole, defrosting=defrosting), bars)
        return tuple(
            Measurement(
                whole.time_s,
                whole.air_degC.take(group.case_places),
                None if whole.food_degC is None else whole.food_degC.take(group.case_places),
                bar,
                rack_kW,
                whole.price_per_kWh,
                cap_kW,
                whole.price_forecast,
                valves.take(group.case_places),
                self._plant.compressors_on.take(group.rack_places),
                outdoor_degC,
                None if defrosting is None else defrosting.take(group.case_places),
                condensing_degC,
                store_kW,
                demand_charges=whole.demand_charges,
            )
            for group, bar, rack_kW, cap_kW, condensing_degC in zip(
                groups, bars, racks_kW, caps_kW, listed("condensing"), strict=True
            )
        )
