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
from cosim.outputs.steps import Decoder
from cosim.workers.parcel import Contents, Parcel
from optimizers.boundary.arrays import Floats
from optimizers.controllers.bilevel import Bilevel
from optimizers.estimation.observer import as_measured
from optimizers.sharing.benefit import Bidder
from optimizers.sharing.coordinator import Bid, pooled

# The scores of one store over one period, named as in kpis.json.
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
)


class Order(NamedTuple):
    """Run until `end_s`, each store under its cap."""

    end_s: float
    caps_kW: Floats
    wants_bids: bool


class Reply(NamedTuple):
    rows: Floats
    """One for each store, with `COLUMNS`. NaN stands for a score that does not apply."""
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
        capped = zip(self._stores, order.caps_kW.tolist(), strict=True)
        rows = [store.advance(order.end_s, cap_kW) for store, cap_kW in capped if order.end_s]
        bids = [store.bid() for store in self._stores if order.wants_bids]
        return Reply(np.array(rows, dtype=float).reshape(-1, len(COLUMNS)), bids)


def _job(parcel: Parcel, contents: Contents, folder: Path, index: int) -> Job:
    launch = parcel.open(contents, folder)
    job = launch.job(folder / f"fmu-{launch.fmu.parent.name}")
    model = job.blueprint.description
    interface = model.modelExchange if job.blueprint.model_exchange else model.coSimulation
    if interface.canBeInstantiatedOnlyOncePerProcess:
        return launch.job(folder / f"copy-{index}")
    return job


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
        self._groups = groups = scenario.groups
        self._bidders = [Bidder(catalogue.setup_of(scenario, g).design, g.limits) for g in groups]
        self._decoder = Decoder(job.layout, outputs, job.prices)
        ceilings_bar = [group.limits.suction_max_bar for group in groups]
        self._new_scores = partial(Scores, scenario.store_limits, ceilings_bar)
        self._scores, self._alarms = self._new_scores(), 0

    def advance(self, end_s: float, share_kW: float) -> list[float | None]:
        self._tape.activity = Activity.PLANT
        self._loop.sensors.share_kW, self._scores = share_kW, self._new_scores()
        next(time_s for time_s in self._loop.steps if ticks(time_s) >= ticks(end_s))
        self._score()
        before, self._alarms = self._alarms, self._tape.alarms.count
        scores = self._scores.result() | {"alarm_count": self._alarms - before}
        return [scores[column] for column in COLUMNS]

    def bid(self) -> Bid:
        """From the controllers' own estimates where they have any, and else the last readings."""
        loop, bids = self._loop, []
        seen = loop.sensors.last or self._first
        each = zip(self._groups, self._bidders, seen, cycle(loop.panel.controllers))
        for group, bidder, measured, controller in each:
            # A case that cannot be read, or that defrosts, bids as one at its limit.
            unknown = np.isnan(measured.air_degC)
            unknown |= False if measured.defrosting is None else measured.defrosting
            air_degC = np.where(unknown, group.limits.air_max_degC, measured.air_degC)
            estimate = controller.estimate if isinstance(controller, Bilevel) else None
            estimate = estimate or as_measured(replace(measured, air_degC=air_degC))
            running = int(loop.plant.compressors_on[group.rack_places].sum())
            bids.append(bidder.bid(estimate, measured.time_s, running))
        if (store_kW := seen[0].store_kW) is None:
            return bids[0]
        return pooled(bids, store_kW - sum(measured.power_kW for measured in seen))

    def _score(self) -> None:
        steps, error = self._decoder.decode(self._tape.take())
        if error:
            raise error
        if steps:
            self._scores.add(steps)
