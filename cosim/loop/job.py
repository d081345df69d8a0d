"""One run, as it is handed to the process that steps the FMU, and assembled there."""

from collections.abc import Iterator
from dataclasses import dataclass

from cosim.loop import catalogue
from cosim.loop.disturbances import Disturbances
from cosim.loop.faults import ActuatorFaults
from cosim.loop.master import cosimulate
from cosim.loop.metering import MeterDisplay
from cosim.loop.playback import Recording
from cosim.loop.sensors import Sensors
from cosim.loop.surroundings import Surroundings
from cosim.loop.tape import Activity, Layout, Tape
from cosim.loop.timeline import intervals
from cosim.plant.prepare import Blueprint
from cosim.plant.stepping import Plant
from cosim.prices.tariffs.billing import Meter
from cosim.prices.tariffs.charges import Rates
from cosim.scenario.schema import Scenario
from cosim.weather import Calendar, Weather
from optimizers import Schedule


@dataclass(frozen=True)
class Tariff:
    """The prices of one run, and of the day after it as far as they are known."""

    per_kWh: Schedule
    currency: str
    start_utc: str
    csv: str
    source: str
    """Where they are from, in words for the report."""
    rates: Rates | None = None
    """With them, `per_kWh` has the prices of the first tier."""
    caveats: tuple[str, ...] = ()
    copy: bytes | None = None
    """The file of the rates. Unless it is `prices.tariff`, it stands in place of `csv`."""


@dataclass(frozen=True)
class Conditions:
    """When a run takes place, and its weather and prices then."""

    calendar: Calendar
    weather: Weather
    tariff: Tariff | None = None


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    blueprint: Blueprint
    controller: catalogue.ControllerLike
    conditions: Conditions | None = None

    @property
    def calendar(self) -> Calendar:
        return self.conditions.calendar if self.conditions else Calendar()

    @property
    def weather(self) -> Weather:
        if self.conditions:
            return self.conditions.weather
        return Weather.made_up(self.calendar, self.scenario.duration_s)

    @property
    def tariff(self) -> Tariff | None:
        return self.conditions.tariff if self.conditions else None

    @property
    def prices(self) -> Schedule | None:
        """Per kWh, on the run's clock."""
        return self.tariff.per_kWh if self.tariff else None

    def meter(self) -> Meter:
        """A new one, at time 0."""
        scenario, calendar = self.scenario, self.calendar
        rates = (self.tariff and self.tariff.rates) or Rates(timezone=calendar.timezone)
        return Meter(rates, calendar.start_utc, scenario.duration_s, scenario.lead_in_s)

    def surroundings(self) -> Surroundings | None:
        """Of a real store, if its FMU takes them."""
        market = self.scenario.supermarket
        if market is None or "TOutdoor" not in self.blueprint.wiring.inputs.spans:
            return None
        return Surroundings(market, self.calendar, self.weather, self.scenario.duration_s)

    @property
    def layout(self) -> Layout:
        store, wiring = self.scenario.store, self.blueprint.wiring
        set_points = wiring.inputs.spans.get("condensing_set", slice(0, 0))
        return Layout(
            store.cases, store.rack_size, wiring.outputs.width, set_points.stop - set_points.start
        )


class Loop:
    """A job's plant and controller, at time 0. Iterate over `steps` to run them."""

    def __init__(self, job: Job, tape: Tape) -> None:
        scenario, wiring = job.scenario, job.blueprint.wiring
        duration_s, cap_kW = scenario.duration_s, scenario.limits.power_cap_kW
        loads = Disturbances(scenario, wiring.inputs.spans, around := job.surroundings())
        tape.activity = Activity.CONTROLLER
        told = job.layout.set_points > 0, job.calendar
        self.panel = catalogue.create(job.controller, scenario, *told)
        # Only a controller that has been made can say that it foresees.
        if self.panel.foresees and (exact := scenario.foreseen()) != scenario:
            scenario = exact
            self.panel = catalogue.create(job.controller, scenario, *told)
        if self.panel.modulates:
            job.blueprint.check_fractions(catalogue.label(scenario.controller.name))
        tape.declare(self.panel.modulates, self.panel.foresees)
        self.controller = self.panel.controllers[0]
        tape.activity = Activity.PLANT
        self.plant = Plant(job.blueprint, duration_s, loads.at(0.0))
        tariff = job.tariff
        display = MeterDisplay(job.meter(), tariff.per_kWh) if tariff and tariff.rates else None
        self.sensors = Sensors(scenario, self.plant, wiring.outputs, job.prices, display)
        if around and scenario.weather.forecast == "day-ahead":
            self.sensors.outdoor_forecast = job.weather.forecast(duration_s)
        broken = ActuatorFaults(scenario)

        decisions: float | list[float] = self.panel.sample_s
        if isinstance(self.controller, Recording):
            decisions = self.controller.times_s.tolist()
        # A plant step never straddles a change of price, limit or scoring period.
        ceilings = [group.limits.suction_max_bar for group in scenario.groups]
        schedules = filter(None, [job.prices, *ceilings, cap_kW])
        changes = [schedule.changes(duration_s) for schedule in schedules]
        edges = sorted(edge for period in scenario.periods.values() for edge in period)
        pace = job.blueprint.step_s, job.blueprint.experiment.grid_s
        instants = [*loads.changes_s(), broken.changes_s(), *changes, edges]
        instants += [[scenario.lead_in_s]] * (scenario.lead_in_s > 0)
        timeline = intervals(decisions, instants, duration_s, *pace)
        self.steps: Iterator[float] = cosimulate(
            self.plant, self.panel.decide, self.sensors, loads, broken, timeline, tape
        )
