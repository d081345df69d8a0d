"""A scenario's loads and events, as the FMU inputs that they drive."""

from collections.abc import Container, Iterable

import numpy as np

from cosim.errors import InputError
from cosim.loop.surroundings import Surroundings
from cosim.loop.timeline import TICKS_PER_S
from cosim.scenario.schema import Scenario
from optimizers.boundary.arrays import Floats


class Disturbances:
    def __init__(
        self, scenario: Scenario, inputs: Container[str], around: Surroundings | None = None
    ) -> None:
        """`inputs` are the signals that the FMU has a port for."""
        self._scenario, self._events, self._around = scenario, scenario.load_events, around
        kinds = {event.kind for event in self._events}
        causes = {
            "air_load": any(scenario.loads.air_W.values) and "loads.air_W",
            "extra_flow": any(scenario.loads.extra_flow_kg_s.values) and "loads.extra_flow_kg_s",
            "door": "door" in kinds and "a door event",
            "goods_flow": "restock" in kinds and "a restock event",
            "goods_temperature": "restock" in kinds and "a restock event",
        }
        self._driven = [signal for signal, cause in causes.items() if cause]
        if missing := [f"{s} (for {causes[s]})" for s in self._driven if s not in inputs]:
            raise InputError(
                f"The FMU has no input for {', '.join(missing)}. Name one under [inputs] in the "
                "ports file, or take that load out of the scenario."
            )

    def changes_s(self) -> list[Iterable[float]]:
        scenario = self._scenario
        edges = [t for e in self._events for t in (e.at_s, e.end_s)]
        schedules = scenario.loads.air_W, scenario.loads.extra_flow_kg_s
        steps = [schedule.changes(scenario.duration_s) for schedule in schedules]
        return [sorted(edges), *steps, self._around.changes_s() if self._around else []]

    def at(self, time_s: float) -> dict[str, Floats | float]:
        time_s += 0.5 / TICKS_PER_S  # An edge that was rounded down to this instant has passed.
        values = self._stated(time_s) if self._driven else {}
        if self._around:
            values |= self._around.at(time_s)
            values["air_load"] = values.get("air_load", 0) + values.pop("stocking") / 1000
        return values

    def _stated(self, time_s: float) -> dict[str, Floats | float]:
        loads = self._scenario.loads
        door, flow, warmth = np.zeros((3, self._scenario.store.cases))
        for event in self._events:
            if event.at_s <= time_s < event.end_s:
                hit = np.array(event.cases) - 1
                if event.kind == "door":
                    door[hit] += event.door_W_K
                else:
                    flow[hit] += event.goods_kg / event.length_s
                    warmth[hit] += event.goods_kg / event.length_s * event.goods_degC
        values: dict[str, Floats | float] = {
            "air_load": loads.air_W.at(time_s) / 1000,
            "extra_flow": loads.extra_flow_kg_s.at(time_s),
            "door": door,
            "goods_flow": flow,
            "goods_temperature": warmth / np.where(flow > 0, flow, 1.0),
        }
        return {signal: values[signal] for signal in self._driven}
