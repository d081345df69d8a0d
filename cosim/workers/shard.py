"""Some stores of a fleet, stepped one after another in one process."""

import mmap
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cosim.errors import InputError
from cosim.loop import catalogue
from cosim.loop.job import Job, Loop
from cosim.loop.sensors import Sensors
from cosim.loop.tape import Activity, Layout, Tape
from cosim.loop.timeline import ticks
from cosim.outputs.scores import Scores
from cosim.outputs.steps import Decoder, Steps
from cosim.scenario.groups import Group
from cosim.scenario.schema import Scenario
from cosim.workers.parcel import Contents, Parcel
from optimizers import Schedule
from optimizers.boundary.arrays import Floats
from optimizers.controllers.bilevel import Bilevel
from optimizers.estimation.observer import as_measured
from optimizers.sharing.benefit import Bidder
from optimizers.sharing.coordinator import Bid

# The scores of one store over one period, named as in kpis.json where that has them.
COLUMNS = (
    "mean_power_kW",
    "mean_air_excess_K",
    "max_air_degC",
    "max_food_degC",
    "max_suction_bar",
    "suction_excess_fraction",
    "compressor_switches",
    "cost",
    "alarm_count",
    "max_food_above_K",
    "max_food_below_K",
    "mean_food_degC",
    "mean_rack_kW",
    "compressor_starts",
)


class Order(NamedTuple):
    """Run until `end_s`, each rack under its cap."""

    end_s: float
    caps_kW: Floats
    """One for each suction group, store after store, as in all but `Reply.rows`."""
    wants_bids: bool
    notices: Sequence[Schedule] = ()
    """They are given once, and hold from then on."""


class Reply(NamedTuple):
    rows: Floats
    """One for each store, with `COLUMNS`. NaN stands for a score that does not apply."""
    racks_kW: Floats
    bids: list[Bid]


class Beacon:
    """Which store is being stepped, its time and its activity, in a file that two processes map."""

    def __init__(self, folder: Path) -> None:
        with (folder / "beacon").open("a+b") as file:
            file.truncate(24)
            self.values = memoryview(mmap.mmap(file.fileno(), 24)).cast("d")

    def unmap(self) -> None:
        self.values = memoryview(bytearray(self.values)).cast("d")

    def read(self) -> tuple[int, float, Activity]:
        store, time_s, activity = self.values
        return int(store), time_s, Activity(int(activity))


class Shard:
    def __init__(
        self, parcels: Sequence[Parcel], contents: Contents, period_s: float, folder: Path
    ) -> None:
        beacon = Beacon(folder)
        # All unpacking comes first, since it writes over libraries that stores will share.
        jobs = []
        for index, parcel in enumerate(parcels):
            beacon.values[0] = index
            jobs.append(_job(parcel, contents, folder, index))
        self._stores = [_Store(job, period_s, beacon, index) for index, job in enumerate(jobs)]

    def advance(self, order: Order) -> Reply:
        """An order that ends at 0 s steps nothing, and gets the first bids."""
        rows, racks_kW, bids, first = [], [], [], 0
        for store in self._stores:
            own = slice(first, first := first + len(store.groups))
            if order.end_s:
                rows.append(store.advance(order.end_s, order.caps_kW[own], order.notices[own]))
                racks_kW += store.racks_kW
            if order.wants_bids:
                bids += store.bids()
        table = np.array(rows, dtype=float).reshape(-1, len(COLUMNS))
        return Reply(table, np.array(racks_kW), bids)


def _job(parcel: Parcel, contents: Contents, folder: Path, index: int) -> Job:
    launch = parcel.open(contents, folder)
    job = launch.job(folder / f"fmu-{launch.fmu.parent.name}")
    model = job.blueprint.description
    interface = model.modelExchange if job.blueprint.model_exchange else model.coSimulation
    if interface.canBeInstantiatedOnlyOncePerProcess:
        return launch.job(folder / f"copy-{index}")
    return job


def _own_share(scenario: Scenario, group: Group) -> float:
    """Of the power that its cooling takes. A booster's heat must pass a second rack as well."""
    into = scenario.supermarket and scenario.supermarket.groups[group.name].discharges_into
    if not into:
        return 1.0
    upper = next(other for other in scenario.groups if other.name == into)
    own, upper_cop = (each.cop(each.limits.suction_max_bar.at(0.0)) for each in (group, upper))
    return 1 / (1 + (own + 1) / upper_cop)


class _WatchedTape(Tape):
    """Repeats on the beacon what the master writes here."""

    def __init__(self, layout: Layout, beacon: Beacon, index: int) -> None:
        super().__init__(layout)
        self._beacon, self._index = beacon.values, index

    @property
    def activity(self) -> Activity:
        return Activity(int(self._beacon[2]))

    @activity.setter
    def activity(self, activity: Activity) -> None:
        self._beacon[0], self._beacon[1], self._beacon[2] = self._index, self.time_s, activity

    def write_state(self, time_s: float, reading: Floats) -> None:
        super().write_state(time_s, reading)
        self._beacon[1] = time_s


class _Store:
    def __init__(self, job: Job, period_s: float, beacon: Beacon, index: int) -> None:
        scenario, outputs = job.scenario, job.blueprint.wiring.outputs
        self._tape = _WatchedTape(job.layout, beacon, index)
        self._tape.when_full = self._score
        self._loop = loop = Loop(job, self._tape)
        if ticks(period_s) % ticks(sample_s := loop.panel.sample_s):
            raise InputError(
                f"Its controller decides every {sample_s:g} s. Give a --period that is a multiple "
                f"of that, not {period_s:g}."
            )
        # Sensors of its own, so that this early look uses up none of the run's noise.
        sensors = Sensors(scenario, loop.plant, outputs, job.prices)
        self._first = sensors.measure(0.0, loop.plant.read())
        self.groups = groups = scenario.groups
        self._bidders = [
            Bidder(catalogue.setup_of(scenario, g).design, g.limits, _own_share(scenario, g))
            for g in groups
        ]
        self._decoder = Decoder(job.layout, outputs, job.prices)
        ceilings_bar = [group.limits.suction_max_bar for group in groups]
        self._new_scores = partial(Scores, scenario.store_limits, ceilings_bar)
        self._scores, self._alarms = self._new_scores(), 0
        self._on = np.zeros((1, scenario.store.rack_size), dtype=bool)
        self._starts, self._racks_kJ = 0, np.zeros(len(groups))
        self.racks_kW: list[float] = []
        """Each group's mean over the last period."""

    def advance(self, end_s: float, caps_kW: Floats, notices: Sequence[Schedule]) -> list[float]:
        self._tape.activity, sensors = Activity.PLANT, self._loop.sensors
        sensors.shares_kW, sensors.notices = caps_kW.tolist(), notices or sensors.notices
        self._scores, self._starts, self._racks_kJ[:] = self._new_scores(), 0, 0.0
        next(time_s for time_s in self._loop.steps if ticks(time_s) >= ticks(end_s))
        self._score()
        before, self._alarms = self._alarms, self._tape.alarms.count
        scores = self._scores.result()
        racks_kW, rack_kW = self._racks_kJ / scores["duration_s"], scores["mean_power_kW"]
        if "compressor_kWh" in scores:  # Meters of energy are exact, and samples of power are not.
            rack_kW = 3600 * scores["compressor_kWh"] / scores["duration_s"]
        elif racks_kW.any():
            rack_kW = float(racks_kW.sum())
        self.racks_kW = racks_kW.tolist() if len(racks_kW) > 1 else [rack_kW]
        scores |= {
            "alarm_count": self._alarms - before,
            "mean_rack_kW": rack_kW,
            "compressor_starts": self._starts,
        }
        return [scores[column] for column in COLUMNS]

    def bids(self) -> list[Bid]:
        """From the controllers' own estimates where they have any, and else the last readings."""
        loop, bids = self._loop, []
        seen = loop.sensors.last or self._first
        each = zip(self.groups, self._bidders, seen, cycle(loop.panel.controllers))
        for group, bidder, measured, controller in each:
            # A case that cannot be read, or that defrosts, bids as one at its limit.
            unknown = np.isnan(measured.air_degC)
            unknown |= False if measured.defrosting is None else measured.defrosting
            air_degC = np.where(unknown, group.limits.air_max_degC, measured.air_degC)
            estimate = controller.estimate if isinstance(controller, Bilevel) else None
            estimate = estimate or as_measured(replace(measured, air_degC=air_degC))
            capacity = float(group.design.sizes @ loop.plant.compressors_on[group.rack_places])
            bidder.draw.read(measured)
            bids.append(bidder.bid(estimate, measured.time_s, capacity))
        return bids

    def _score(self) -> None:
        steps, error = self._decoder.decode(self._tape.take())
        if error:
            raise error
        if steps:
            self._scores.add(steps)
            self._count(steps)

    def _count(self, steps: Steps) -> None:
        on = np.vstack([self._on, steps.compressors])
        self._on, self._starts = on[-1:], self._starts + int(np.count_nonzero(on[1:] > on[:-1]))
        if "group_power" in steps.states:  # At its end, a step's power is that of its own action.
            self._racks_kJ += np.diff(steps.time_s) @ steps.states["group_power"][1:]
