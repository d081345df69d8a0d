"""A shard in a process of its own, so that an FMU that crashes or hangs takes nothing else down."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from cosim.running.isolation.channel import Channel
from cosim.running.isolation.supervisor import Pulse, Supervisor
from cosim.workers.parcel import Contents, Parcel
from cosim.workers.shard import Beacon, Order, Reply, Shard
from optimizers.controllers import factory


class Assignment(NamedTuple):
    """The stores of one shard. The first is the fleet's store number `first`."""

    parcels: Sequence[Parcel]
    first: int
    period_s: float


class Host(Supervisor):
    """The process ends on `close`, or when this object is dropped."""

    def __init__(self, assignment: Assignment, contents: Contents) -> None:
        names = {parcel.scenario.controller.name for parcel in assignment.parcels}
        super().__init__(run_shard, [__name__, *factory.modules(names)])
        self._assignment, self._contents = assignment, contents
        self._beacon = Beacon(self.scratch)
        self._process.unmap.append(self._beacon.unmap)
        self.orders_done = 0

    def advance(self, order: Order, watch: Callable[[], None]) -> Reply:
        """`watch` is called while waiting, and raises to give up."""
        if not self.orders_done:
            self.answer((self._assignment.parcels, self._contents, self._assignment.period_s))
        self.answer(order)
        self.orders_done += 1
        reply: Reply = self.listen(lambda _: watch())[1]
        return reply

    def pulse(self) -> Pulse:
        index, time_s, activity = self._beacon.read()
        return Pulse(self._assignment.parcels[index].scenario, time_s, activity)

    def whose(self) -> str:
        index, assignment = self._beacon.read()[0], self._assignment
        return f"Store {assignment.first + index} ({assignment.parcels[index].scenario.name})"


def run_shard(channel: Channel, scratch: Path) -> None:
    """The shard's side: answer each order, until this process is killed."""
    parcels, contents, period_s = channel.receive()
    shard, order = Shard(parcels, contents, period_s, scratch), channel.receive()
    while True:
        order = channel.ask("reply", shard.advance(order))
