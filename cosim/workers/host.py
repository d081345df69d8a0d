"""A shard in a process of its own, so that an FMU that crashes or hangs takes nothing else down."""

import os
import queue
import signal
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from cosim.errors import InputError, RunError
from cosim.loop.tape import Activity
from cosim.running.isolation.channel import ClosedError, to_parent
from cosim.running.isolation.process import Process
from cosim.workers.parcel import Contents, Parcel
from cosim.workers.shard import Beacon, Order, Reply, Shard

_POLL_S = 0.1
_STARTING_TIMEOUT_S = 300.0


class Assignment(NamedTuple):
    """The stores of one shard. The first is the fleet's store number `first`."""

    parcels: Sequence[Parcel]
    first: int
    period_s: float


class Host:
    """The supervising side. The process ends on `close`, or when this object is dropped."""

    def __init__(self, assignment: Assignment, contents: Contents) -> None:
        self._assignment = assignment
        self._opening: object = (assignment.parcels, contents, assignment.period_s)
        self.orders_done = 0
        self._process = process = Process(__name__)
        self.close, self._channel = process.end, process.channel
        self._beacon = Beacon(process.scratch)

    def advance(self, order: Order, watch: Callable[[], None]) -> Reply:
        """`watch` is called while waiting, and raises to give up."""
        with suppress(ClosedError):  # `_answer` reports it.
            if not self.orders_done:
                self._channel.send(self._opening)
            self._channel.send(order)
        self.orders_done += 1
        answer = self._answer(watch)
        if isinstance(answer, Reply):
            return answer
        kind, message = answer
        if kind == InputError.__name__:
            raise InputError(f"{self._store()} cannot start. {message}")
        if kind == RunError.__name__:
            raise RunError(f"{self._store()} failed. {message}")
        is_worded = kind in ("FmuError", "ControllerError")
        raise self._failure("failed", message if is_worded else f"{kind}: {message}")

    def _answer(self, watch: Callable[[], None]) -> Reply | tuple[str, str]:
        seen, polls = None, 0
        while True:
            watch()
            try:
                answer: Reply | tuple[str, str] = self._channel.receive(_POLL_S)
            except ClosedError:
                raise self._crashed() from None
            except queue.Empty:
                if self._process.status() is not None:
                    raise self._crashed() from None
            else:
                return answer
            index, _, activity = now = self._beacon.read()
            seen, polls = now, polls + 1 if now == seen else 0
            scenario = self._assignment.parcels[index].scenario
            limit_s, remedy = _STARTING_TIMEOUT_S, ""
            if activity != Activity.STARTING:
                table = "fmu" if activity == Activity.PLANT else "controller"
                limit_s = getattr(scenario, table).timeout_s
                remedy = f" If it is only slow, raise {table}.timeout_s."
            if polls * _POLL_S >= limit_s:
                raise self._failure("hung", f"no answer for {limit_s:g} s.{remedy}")

    def _store(self) -> str:
        index, assignment = self._beacon.read()[0], self._assignment
        return f"Store {assignment.first + index} ({assignment.parcels[index].scenario.name})"

    def _crashed(self) -> RunError:
        status = self._process.status(5) or 0
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return self._failure("crashed", f"{cause}.")

    def _failure(self, verb: str, cause: str) -> RunError:
        _, time_s, activity = self._beacon.read()
        part = {Activity.PLANT: "FMU", Activity.CONTROLLER: "controller"}.get(activity, "process")
        return RunError(f"{self._store()}: its {part} {verb} at {time_s:.10g} s: {cause}")


def serve(scratch: Path) -> None:
    """The shard's side: answer each order, until this process is killed."""
    channel = to_parent()
    try:
        parcels, contents, period_s = channel.receive()
        shard = Shard(parcels, contents, period_s, scratch)
        while True:
            channel.send(shard.advance(channel.receive()))
    except Exception as error:  # noqa: BLE001 - the supervisor words it for the user.
        with suppress(ClosedError):
            channel.send((type(error).__name__, str(error)))
            channel.receive()
    os._exit(1)
