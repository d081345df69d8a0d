"""One run, as it is handed to the process that steps the FMU, and assembled there."""

from collections.abc import Iterator
from dataclasses import dataclass

from cosim import controllers
from cosim.actions import checking
from cosim.loads import Disturbances
from cosim.master import cosimulate
from cosim.plant.prepare import Blueprint
from cosim.plant.running import Plant
from cosim.recording import Recording
from cosim.scenario.schema import Scenario
from cosim.sensors import Sensors
from cosim.tape import Activity, Layout, Tape
from cosim.timeline import every, intervals
from optimizers import Schedule


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    blueprint: Blueprint
    controller: controllers.ControllerLike
    prices: Schedule | None = None
    """Per kWh, on the run's clock."""

    @property
    def layout(self) -> Layout:
        store = self.scenario.store
        return Layout(store.cases, store.rack_size, self.blueprint.wiring.outputs.width)


class Loop:
    """A job's plant and controller, at time 0. Iterate over `steps` to run them."""

    def __init__(self, job: Job, tape: Tape) -> None:
        scenario, wiring = job.scenario, job.blueprint.wiring
        duration_s, limits = scenario.duration_s, scenario.limits
        loads = Disturbances(scenario, wiring.inputs.spans)
        self.sensors = Sensors(scenario, wiring.outputs, job.prices)
        tape.activity = Activity.CONTROLLER
        self.controller, sample_s = controllers.create(job.controller, scenario)
        tape.activity = Activity.PLANT
        self.plant = Plant(job.blueprint)

        decisions = every(sample_s, duration_s)
        if isinstance(self.controller, Recording):
            decisions = iter(self.controller.times_s.tolist())
        # A plant step never straddles a change of price, limit or scoring period.
        schedules = filter(None, [job.prices, limits.suction_max_bar, limits.power_cap_kW])
        changes = [schedule.changes(duration_s) for schedule in schedules]
        edges = sorted(edge for period in scenario.periods.values() for edge in period)
        timeline = intervals(
            decisions, [*loads.changes_s(), *changes, edges], duration_s, job.blueprint.step_s
        )
        decide = checking(self.controller, scenario.store.cases, scenario.store.rack_size)
        self.steps: Iterator[float] = cosimulate(
            self.plant, decide, self.sensors, loads, timeline, tape
        )
