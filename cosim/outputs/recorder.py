"""Feeds each block of the tape to the trajectory, the scores and the overview."""

import heapq
import math
from itertools import groupby
from pathlib import Path
from typing import Any

from cosim.loop.job import Job
from cosim.loop.tape import Tape
from cosim.outputs.costs import Costs
from cosim.outputs.equipment import Equipment
from cosim.outputs.group_scores import GroupScores
from cosim.outputs.overview import Overview
from cosim.outputs.scores import Scores
from cosim.outputs.steps import Decoder
from cosim.outputs.stored_cold import StoredCold
from cosim.outputs.trajectory import TrajectoryWriter
from optimizers.boundary.arrays import Floats

# How long after a demand-response event its rebound is scored.
AFTER_EVENT_S = 1800.0


class Recorder:
    def __init__(self, job: Job, folder: Path | None, tape: Tape) -> None:
        """The controller must have started. With no `folder`, no trajectory is kept."""
        scenario, outputs = job.scenario, job.blueprint.wiring.outputs
        self._decoder = Decoder(job.layout, outputs, job.prices)
        self._writer, self._traits = None, tape.traits
        if folder and scenario.rows_s != "none":
            modulates = "modulates" in self._traits
            self._writer = TrajectoryWriter(folder, job.layout, outputs, scenario.rows_s, modulates)
        groups, limits = scenario.groups, scenario.store_limits
        ceilings_bar = [group.limits.suction_max_bar for group in groups]
        self.scores, self._names = Scores(limits, ceilings_bar), scenario.case_names
        self._equipment = Equipment(limits, job.layout.cases, job.layout.compressors)
        self._cold, self._groups = StoredCold(groups), GroupScores(groups)
        self.overview = Overview(
            scenario.duration_s, job.layout.cases * ("group_power" in outputs.spans)
        )
        self._costs, self._lead_in_s = Costs(job), scenario.lead_in_s
        self._broken, self._alarms = False, tape.alarms
        self._periods, self._events = scenario.periods, _events(job)
        spans = [*self._periods.values(), *self._events, *map(_after, self._events)]
        self._parts = {span: Scores(limits, ceilings_bar) for span in spans}

    def add(self, block: Floats) -> None:
        """Raises RunError at an impossible value, once the steps before it are recorded."""
        if self._broken:
            return
        self._broken = True  # After any failure here, later rows would follow a hole.
        steps, error = self._decoder.decode(block)
        if steps:
            self.overview.add(steps)
            is_settled = steps.time_s[0] >= self._lead_in_s
            if scored := steps if is_settled else steps.between(self._lead_in_s, math.inf):
                for whole in (self.scores, self._equipment, self._cold, self._groups, self._costs):
                    whole.add(scored)
            for (start_s, end_s), scores in self._parts.items():
                overlaps = start_s < steps.time_s[-1] and end_s > steps.time_s[0]
                if overlaps and (part := steps.between(start_s, end_s)):
                    scores.add(part)
            if self._writer:
                self._writer.add(steps)
        if error:
            raise error
        self._broken = False

    def finish(self) -> None:
        if self._writer:
            self._writer.finish()

    def cost(self) -> float:
        """Of the run so far, if it has prices."""
        return float(self._costs.result(self.scores.total("cost"))["cost"])

    def kpis(self) -> dict[str, Any]:
        def part(span: tuple[float, float]) -> dict[str, Any] | None:
            scores = self._parts[span].result()
            return scores if scores["duration_s"] else None

        periods = {name: part(span) for name, span in self._periods.items()}
        whole, equipment = self.scores.result(), self._equipment.result()
        if groups := self._groups.result(whole, self.scores.pressures()):
            for case, name in zip(equipment["by_case"], self._names, strict=True):
                case["name"] = name
        return whole | {
            **self._traits,
            **self._costs.result(whole["cost"]),
            **self._cold.result(self.scores.total("energy")),
            **self._alarms.result(),
            **groups,
            **equipment,
            "periods": {name: scores for name, scores in periods.items() if scores},
            "events": [
                {
                    "start_s": span[0],
                    "end_s": span[1],
                    "during": during,
                    "after": part(_after(span)),
                }
                for span in self._events
                if (during := part(span))
            ],
        }


def _after(event: tuple[float, float]) -> tuple[float, float]:
    return event[1], event[1] + AFTER_EVENT_S


def _events(job: Job) -> list[tuple[float, float]]:
    """The spans in which the price is above the threshold, or a power cap holds."""
    scenario, prices = job.scenario, job.prices
    cap, threshold = scenario.limits.power_cap_kW, scenario.controller.price_threshold_per_kWh

    def is_event(time_s: float) -> bool:
        return cap.at(time_s) < math.inf or (prices is not None and prices.at(time_s) > threshold)

    changes = heapq.merge(*(s.changes(scenario.duration_s) for s in filter(None, [cap, prices])))
    turns = [(active, next(times)) for active, times in groupby(changes, is_event)]
    ends = [time for _, time in turns[1:]] + [scenario.duration_s]
    return [(start, end) for (active, start), end in zip(turns, ends, strict=True) if active]
