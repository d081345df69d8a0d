"""Every key of a scenario, with its default and its bounds."""

import tomllib
from collections.abc import Sized
from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import (
    AfterValidator,
    Field,
    SerializerFunctionWrapHandler,
    StrictBool,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from cosim.scenario.case_loads import AirLoad
from cosim.scenario.events import Event
from cosim.scenario.groups import Group, whole_limits
from cosim.scenario.own_groups import FmuGroup, partition_problems
from cosim.scenario.store import Start, Store, parameter_keys
from cosim.scenario.supermarket import implied
from cosim.scenario.supermarket.designs import suction_groups
from cosim.scenario.supermarket.outfit import Supermarket
from optimizers.boundary.schedule import Schedule
from optimizers.boundary.settings import (
    Bands,
    Control,
    Count,
    Limits,
    NonNegative,
    Number,
    Positive,
    Section,
    between,
)

FORMAT_VERSION = 1
MAX_STEPS = 100_000_000


def _storable(settings: dict[str, Any]) -> dict[str, Any]:
    """As a stored scenario would give them, so that a second run gets the same."""
    try:
        return tomllib.loads(tomli_w.dumps(settings))
    except (TypeError, ValueError, RecursionError) as error:
        raise ValueError(f"give only numbers, text, booleans, lists and tables ({error})") from None


class Controllers(Control):
    name: str = Field("greedy", description="The controller that `run` uses")
    compare: Annotated[list[str], Field(min_length=1)] = Field(
        ["conventional", "pi", "pi-tuned", "linear", "greedy", "exact"],
        description="Those that `compare` uses; savings are against conventional, or the first",
    )
    conductance_error: Annotated[Number, Field(gt=-1, le=10)] = Field(
        0.0, description="0.2 tells the controller conductances 20 % above the plant's"
    )
    timeout_s: Positive = Field(120.0, description="A longer decision counts as a hang")
    settings: Annotated[dict[str, Any], AfterValidator(_storable)] = Field(
        {}, description="Anything for your own controller, which gets it as setup.settings"
    )


class Sensors(Section):
    food: StrictBool = Field(True, description="Whether controllers may read food temperatures")
    noise_K: Annotated[NonNegative, Field(le=10)] = Field(
        0.0, description="Standard deviation of each temperature reading"
    )
    noise_bar: Annotated[NonNegative, Field(le=0.2)] = Field(
        0.0, description="Standard deviation of the pressure reading"
    )
    tolerance_bar: Annotated[NonNegative, Field(le=0.5)] = Field(
        0.0, description="How far off it may read; controllers stay this much under the limit"
    )


class Loads(Section):
    air_W: AirLoad = Field(
        Schedule.of(0),
        description="Heat into each case's air, beside the shop's, or a list by case",
    )
    extra_flow_kg_s: Annotated[Schedule, between(0, 1e4)] = Field(
        Schedule.of(0), description="Vapour into the manifold from other users"
    )


class PriceSource(Section):
    file: str | None = Field(None, description='CSV, xlsx, JSON or XML, or "sample"')
    start: str | None = Field(None, description="The run's start, unless calendar.start is set")
    zone: str | None = Field(None, description="Which zone or node of the file")
    timezone: str | None = Field(None, description="The time zone of its times")
    unit: str | None = Field(None, description="Its unit, such as USD/MWh")
    date_order: Literal["dmy", "mdy"] | None = Field(None, description="Day or month first")
    labels: Literal["start", "end"] | None = Field(None, description="What a lone time stamp marks")
    column: str | None = Field(None, description="Which column holds the price")
    sheet: str | None = Field(None, description="Which sheet of a workbook")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark")
    interval_min: Count | None = Field(None, description="Length of an interval, in minutes")
    tariff: str | None = Field(None, description="A tariff that is charged on top of the prices")
    demand_per_kW: Annotated[NonNegative, Field(le=1e9)] | None = Field(
        None, description="A charge on each month's peak, on top of the prices"
    )
    window_min: Literal[1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60] | None = Field(
        None, description="What a peak is the mean of; unset is the tariff's, or 15"
    )
    fill_min: NonNegative | None = Field(
        None, description="A gap in the prices of up to this length keeps the price before it"
    )
    forecast: Literal["day-ahead", "past"] = Field(
        "day-ahead", description="Whether controllers know prices ahead, or only so far"
    )


class WeatherSource(Section):
    file: str | None = Field(None, description="EPW, or a table; unset is a made-up summer day")
    unit: Literal["C", "F", "K"] | None = Field(None, description="Of a table's temperatures")
    column: str | None = Field(None, description="Which column holds the outdoor temperature")
    timezone: str | None = Field(None, description="The time zone of a table's times")
    date_order: Literal["dmy", "mdy"] | None = Field(None, description="Day or month first")
    sheet: str | None = Field(None, description="Which sheet of a workbook")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark")
    typical: StrictBool | None = Field(
        None, description="Whether its days stand for any year's; with no file, a made-up year"
    )
    hottest_degC: Annotated[Number, Field(ge=-70, le=60)] | None = Field(
        None, description="What the racks are checked for; unset is the file's highest"
    )
    forecast: Literal["day-ahead", "past"] = Field(
        "day-ahead", description="Whether controllers know the weather ahead, or only so far"
    )


class Dates(Section):
    start: str | None = Field(
        None, description="ISO 8601 time of the run's start; unset is the first price or weather"
    )
    timezone: str | None = Field(
        None, description="Of the store's clock; unset is that of the prices or the weather"
    )


class FmuSource(Section):
    file: str | None = Field(None, description="Another FMU; unset builds the scenario's own")
    model: str | None = Field(None, description="Your own Modelica model: FILE.mo[:Class]")
    libraries: list[str] | None = Field(None, description="Further libraries that the model uses")
    ports: str | None = Field(None, description="The ports file that ties it in")
    compiler: Literal["auto", "omc", "builtin"] = Field("auto", description="What builds the FMU")
    backend: Literal["fmpy", "pyfmi"] = Field("fmpy", description="The library that loads it")
    interface: Literal["auto", "co-simulation", "model-exchange"] = Field(
        "auto", description="The FMI interface to use"
    )
    step_s: Annotated[Number, Field(ge=1e-3, le=3600)] | None = Field(
        None, description="Longest plant step; unset is 1 s, or what the FMU needs"
    )
    start_s: Annotated[Number, Field(ge=-1e10, le=1e10)] | None = Field(
        None, description="The FMU's own time at the start; unset is the one it declares"
    )
    stop_time: StrictBool | None = Field(
        None, description="Whether the FMU is told when the run ends; unset, in Co-Simulation"
    )
    tolerance: Annotated[Number, Field(ge=1e-13, le=0.1)] | None = Field(
        None, description="Relative tolerance; unset is the FMU's own, or 1e-9 in Model Exchange"
    )
    timeout_s: Positive = Field(30.0, description="A longer plant step counts as a hang")
    parameters: dict[str, StrictBool | Number | list[Number] | str] = Field(
        {}, description="FMU parameters to set, by their own names and in their own units"
    )
    groups: Annotated[list[FmuGroup], Field(min_length=1)] | None = None

    @property
    def is_given(self) -> bool:
        """Whether the plant is the user's."""
        return bool(self.file or self.model)

    @model_validator(mode="after")
    def _one_plant(self) -> Self:
        if self.file and self.model:
            raise ValueError("both a file (--fmu) and a model (--model) are given; give one")
        if self.file and self.file.endswith(".mo"):
            raise ValueError(f"{self.file} is Modelica source, not an FMU; give it as --model")
        if self.libraries and not self.model:
            raise ValueError("libraries (--library) serve a model; give that as --model")
        return self


class Scenario(Section):
    """A store, its limits, its loads and the settings of every controller."""

    format_version: Literal[1] = Field(1, description="The version of this file format")
    name: Annotated[str, Field(min_length=1, max_length=200)] = Field(
        "scenario", description="The title of reports"
    )
    duration_s: Annotated[Positive, Field(ge=0.1)] = Field(28800.0, description="Length of a run")
    lead_in_s: NonNegative = Field(0.0, description="The first part of it, which is not scored")
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**63)] = Field(
        0, description="Seed of the sensor noise"
    )
    rows_s: Positive | Literal["none"] | None = Field(
        None, description='Time between rows of trajectory.csv, or "none"; unset is each decision'
    )
    periods: dict[str, tuple[NonNegative, Positive]] = Field(
        {}, description="Spans to score on their own as well: {day = [0, 7200]}"
    )
    supermarket: Supermarket | None = None
    store: Store = Field(Store(), validate_default=True)
    start: Start = Start()
    limits: Limits = Field(Limits(), validate_default=True)
    controller: Controllers = Controllers()
    sensors: Sensors = Sensors()
    loads: Loads = Loads()
    calendar: Dates = Dates()
    weather: WeatherSource = WeatherSource()
    prices: PriceSource = PriceSource()
    fmu: FmuSource = FmuSource()
    events: list[Event] = Field([])

    @property
    def groups(self) -> tuple[Group, ...]:
        """It is worked out at each call."""
        if self.supermarket:
            return suction_groups(self.supermarket, self.limits)
        store, design = self.store, self.store.design()
        if self.fmu.groups:
            return tuple(group.cut_from(self.limits, design) for group in self.fmu.groups)
        cases, rack = (tuple(range(1, count + 1)) for count in (store.cases, store.rack_size))
        return (Group("store", cases, rack, self.limits, design),)

    @property
    def store_limits(self) -> Limits:
        """What the whole store is scored against, gathered from its groups."""
        return whole_limits(self.groups, self.limits.power_cap_kW)

    @property
    def case_names(self) -> tuple[str, ...]:
        if self.supermarket:
            return tuple(case.name for case in self.supermarket.each_case)
        return tuple(f"case {number}" for number in range(1, self.store.cases + 1))

    @property
    def faults(self) -> list[Event]:
        """In the order of their starts."""
        return sorted((e for e in self.events if e.is_fault), key=lambda event: event.at_s)

    @property
    def load_events(self) -> list[Event]:
        return [event for event in self.events if not event.is_fault]

    def without_faults(self) -> Self:
        return self.model_copy(update={"events": self.load_events})

    def foreseen(self) -> Self:
        """As a controller that foresees has it: true forecasts, readings and data sheet."""
        exact: dict[str, dict[str, object]] = {
            "prices": {"forecast": "day-ahead"},
            "weather": {"forecast": "day-ahead"},
            "sensors": {"noise_K": 0.0, "noise_bar": 0.0},
            "controller": {"conductance_error": 0.0},
        }
        tables = {key: getattr(self, key).model_copy(update=keys) for key, keys in exact.items()}
        return self.model_copy(update=tables)

    @field_validator("store", "limits")
    @classmethod
    def _with_what_is_implied(cls, table: Store | Limits, info: ValidationInfo) -> Section:
        market = info.data.get("supermarket")
        return implied.filled_in(table, market) if market else table

    @model_serializer(mode="wrap")
    def _without_what_is_implied(self, write: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Written out, it would go stale as soon as a case is added."""
        tables: dict[str, Any] = write(self)
        if self.supermarket:
            for name in tables.keys() & {"store", "limits"}:
                for key in implied.KEYS - getattr(self, name).model_fields_set:
                    tables[name].pop(key, None)
            if "supermarket" in tables:
                tables["supermarket"] = tables.pop("supermarket")  # The longest goes last.
        return tables

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if misplaced := [*implied.misplaced(self.supermarket, self.store, self.start, self.limits)]:
            raise ValueError("\n  ".join(misplaced))
        if self.supermarket and (self.fmu.groups or any(self.loads.extra_flow_kg_s.values)):
            raise ValueError(
                "a supermarket has no fmu.groups or loads.extra_flow_kg_s; remove that"
            )
        cases, problems = self.store.cases, []
        lists: list[tuple[str, object, str]] = [
            *((f"limits.{key}", getattr(self.limits, key), "case") for key in Bands._fields),
            ("loads.air_W", self.loads.air_W, "case"),
        ]
        for table, section in (("store", self.store), ("start", self.start)):
            for key, sets in parameter_keys(section):
                value = getattr(section, key)
                lists.append((f"{table}.{key}", value, sets.by or "case"))
                if value is not None and sets.plant not in (None, self.store.plant):
                    problems.append(
                        f"{table}.{key} belongs to the {sets.plant} plant; "
                        f'remove it, or set store.plant = "{sets.plant}"'
                    )
        problems += [
            f"{key} lists {len(value)} values for {count} {part}s; "
            f"give one number, or one for each {part}"
            for key, value, part in lists
            if isinstance(value, Sized) and len(value) != (count := self.store.count(part))
        ]
        problems += [
            f"the {event.kind} event at {event.at_s:g} s names {key[:-1]} {last}; "
            f"use {key} from 1 to {count}"
            for event in self.events
            for key, count in (("cases", cases), ("compressors", self.store.rack_size))
            if (last := max(getattr(event, key), default=0)) > count
        ]
        problems += [
            f"periods.{name} must end after it starts"
            for name, (start, end) in self.periods.items()
            if end <= start
        ]
        if self.fmu.groups:
            problems += partition_problems(self.fmu.groups, cases, self.store.rack_size)
        if not problems and (named := [key for e in self.events for key in e.groups or ()]):
            names = [group.name for group in self.groups]
            problems += [
                f"a sensor-bias event names the group {key!r}; use {', '.join(map(repr, names))}, "
                f"or a number from 1 to {len(names)}"
                for key in named
                if key not in (*names, *range(1, len(names) + 1))
            ]
        if self.lead_in_s >= self.duration_s:
            problems.append("lead_in_s is a part of duration_s, and must be shorter than that")
        control = self.controller
        paces = (self.fmu.step_s or 1.0, control.sample_s, control.pi.valve_s)
        if self.duration_s / min(paces) > MAX_STEPS:
            problems.append(
                f"the run would take more than {MAX_STEPS:,} plant steps; "
                "shorten duration_s, or lengthen fmu.step_s and the sample times"
            )
        if problems:
            raise ValueError("\n  ".join(problems))
        return self
