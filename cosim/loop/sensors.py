"""All that a controller gets to see: readings, what is on, the price, and the power cap."""

import numpy as np

from cosim.loop.faults import SensorFaults
from cosim.plant.matching.wiring import Bundle
from cosim.plant.stepping import Plant
from cosim.scenario.schema import Scenario
from optimizers import Measurement, Schedule
from optimizers.boundary.arrays import Floats


class Sensors:
    def __init__(
        self, scenario: Scenario, plant: Plant, outputs: Bundle, prices: Schedule | None
    ) -> None:
        self.outputs, self._plant, self._prices = outputs, plant, prices
        self._broken = SensorFaults(scenario)
        self._forecast = prices if scenario.prices.forecast == "day-ahead" else None
        self.power_cap_kW = scenario.limits.power_cap_kW
        spans, sensors = outputs.spans, scenario.sensors
        self._air, self._food = spans["air"], spans.get("food") if sensors.food else None
        self._suction, self._power = spans["suction"].start, spans["power"].start
        self._deviation = np.zeros(len(outputs.places))
        self._deviation[self._air] = self._deviation[self._food or self._air] = sensors.noise_K
        self._deviation[self._suction] = sensors.noise_bar
        self._random = np.random.default_rng(scenario.seed) if self._deviation.any() else None

    def measure(self, time_s: float, reading: Floats) -> Measurement:
        values = self.outputs.ours(reading)
        if self._random:
            values += self._deviation * self._random.standard_normal(len(values))
        if self._broken.faults:
            self._broken.distort(time_s, values[self._air], values[self.outputs.spans["suction"]])
        # Copies, so that no array leads back to the states that have no sensor.
        return Measurement(
            time_s,
            values[self._air].copy(),
            values[self._food].copy() if self._food else None,
            values.item(self._suction),
            values.item(self._power),
            self._prices.at(time_s) if self._prices else None,
            self.power_cap_kW.at(time_s),
            self._forecast,
            self._plant.valves_open,
            self._plant.compressors_on,
        )
