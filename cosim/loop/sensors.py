"""All that a controller gets to see: readings, what is on, the price, and the power cap."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from cosim.loop.cap_sharing import CapSharing
from cosim.loop.faults import SensorFaults
from cosim.loop.metering import MeterDisplay
from cosim.plant.matching.wiring import Bundle
from cosim.plant.stepping import Plant
from cosim.scenario.schema import Scenario
from optimizers import Measurement, Schedule
from optimizers.boundary.arrays import Floats


class _Places(NamedTuple):
    """Where one group's single values stand among the outputs."""

    suction: int
    power: int
    outdoor: int | None
    condensing: int | None

    @classmethod
    def of(cls, spans: dict[str, slice], group: int) -> "_Places":
        return cls(
            spans["suction"].start + group,
            spans.get("group_power", spans["power"]).start + group,
            spans["outdoor"].start if "outdoor" in spans else None,
            spans["condensing"].start + group if "condensing" in spans else None,
        )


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
        self.shares_kW: Sequence[float] = [math.inf] * len(scenario.groups)
        """Each rack's part of a fleet's cap. The lower of the two holds."""
        self.notices: Sequence[Schedule] = ()
        """What each rack has been told to expect of that cap."""
        self.last: Sequence[Measurement] = ()
        self.outdoor_forecast: Schedule | None = None
        spans, sensors = outputs.spans, scenario.sensors
        self._air, self._food = spans["air"], spans.get("food") if sensors.food else None
        self._suction, self._power = spans["suction"], spans["power"].start
        self._groups, self._sharing = scenario.groups, CapSharing(scenario.groups)
        self._places = [_Places.of(spans, at) for at in range(len(self._groups))]
        self._defrosting = spans.get("defrosting")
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
        price = self._prices.at(time_s) if self._prices else None
        cap_kW = self.power_cap_kW.at(time_s)
        if not self._is_plain:
            self.last = self._capped(self._by_group(time_s, values, price), cap_kW)
            return self.last
        # Copies, so that no array leads back to the states that have no sensor.
        whole = Measurement(
            time_s,
            values[self._air].copy(),
            values[self._food].copy() if self._food else None,
            values.item(self._suction.start),
            values.item(self._power),
            price,
            min(cap_kW, self.shares_kW[0]),
            self._forecast,
            self._plant.valves_open,
            self._plant.compressors_on,
        )
        if self.notices:
            whole = replace(whole, cap_notice=self.notices[0])
        self.last = (replace(whole, demand_charges=display.demand_charges) if display else whole,)
        return self.last

    def _capped(self, seen: Sequence[Measurement], meter_kW: float) -> Sequence[Measurement]:
        caps_kW = self.shares_kW
        if meter_kW < math.inf:
            others_kW = (seen[0].store_kW or 0.0) - sum(own.power_kW for own in seen)
            caps_kW = list(map(min, caps_kW, self._sharing.caps_kW(meter_kW - others_kW, seen)))
        if min(caps_kW) == math.inf and not self.notices:
            return seen
        told = zip_longest(seen, caps_kW, self.notices)
        return tuple(replace(own, power_cap_kW=kW, cap_notice=notice) for own, kW, notice in told)

    def _by_group(
        self, time_s: float, values: Floats, price: float | None
    ) -> Sequence[Measurement]:
        valves, rack, defrosting = self._plant.valves_open, self._plant.compressors_on, None
        if self._defrosting:
            defrosting = values[self._defrosting] > 0.5
            valves = valves > defrosting  # Told to open, and not held shut.
        air, food = values[self._air], values[self._food] if self._food else None
        item, seen = values.item, []
        store_kW = item(self._power)
        for group, places in zip(self._groups, self._places, strict=True):
            cases, (suction, power, outdoor, condensing) = group.case_places, places
            own = Measurement(
                time_s,
                air.take(cases),
                None if food is None else food.take(cases),
                item(suction),
                item(power),
                price,
                math.inf,
                self._forecast,
                valves.take(cases),
                rack.take(group.rack_places),
                None if outdoor is None else item(outdoor),
                None if defrosting is None else defrosting.take(cases),
                None if condensing is None else item(condensing),
                store_kW,
                self._display.demand_charges if self._display else (),
                self.outdoor_forecast,
            )
            seen.append(own)
        return tuple(seen)
