"""The supervising side: talks to a worker, and tells a crash or a hang from its messages."""

import queue
import signal
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from cosim.errors import InputError, RunError
from cosim.loop.tape import Activity
from cosim.running.isolation.channel import ClosedError
from cosim.running.isolation.process import Process
from cosim.scenario.schema import Scenario

_POLL_S = 0.1
_STARTING_TIMEOUT_S = 300.0
_WINDOWS_FAULTS = 0xC0000000
_PARTS = {Activity.PLANT: ("FMU", "fmu"), Activity.CONTROLLER: ("controller", "controller")}


class Pulse(NamedTuple):
    """What a worker is doing, read from memory that it shares."""

    scenario: Scenario
    time_s: float
    activity: Activity


class Supervisor(ABC):
    """Each has a new process, so that no FMU meets what an earlier one left in memory."""

    def __init__(self, work: Callable[..., None], preload: Iterable[str]) -> None:
        self._process = process = Process(f"{work.__module__}:{work.__name__}", preload)
        self.scratch, self.close, self._channel = process.scratch, process.end, process.channel

    @abstractmethod
    def pulse(self) -> Pulse: ...

    def whose(self) -> str:
        """What opens each error, where it must say which store it is about."""
        return ""

    def answer(self, content: object = None) -> None:
        with suppress(ClosedError):  # The next `listen` reports it.
            self._channel.send(content)

    def listen(self, while_waiting: Callable[[float], None]) -> tuple[str, Any]:
        """The worker's next message. `while_waiting` is told the simulated time now and then."""
        seen, stalled_s = None, 0.0
        while True:
            while_waiting(self.pulse().time_s)
            try:
                kind, content = self._channel.receive(_POLL_S)
            except ClosedError:
                raise self._crashed() from None
            except queue.Empty:
                if self._process.status() is not None:
                    raise self._crashed() from None
                # Polls are counted rather than the clock read, so a suspended run is no hang.
                now = self.pulse()
                seen, stalled_s = now, stalled_s + _POLL_S if now == seen else 0.0
                self._check_patience(now, stalled_s)
                continue
            if kind != "failed":
                return kind, content
            raise self._reported(*content)

    def _check_patience(self, now: Pulse, stalled_s: float) -> None:
        limit_s, remedy = _STARTING_TIMEOUT_S, ""
        if now.activity in _PARTS:
            table = _PARTS[now.activity][1]
            limit_s = getattr(now.scenario, table).timeout_s
            remedy = f" If it is only slow, raise {table}.timeout_s."
        if stalled_s >= limit_s:
            raise self._failure("hung", f"no answer for {limit_s:g} s.{remedy}") from None

    def _reported(self, name: str, message: str) -> Exception:
        for kind, verb in ((InputError, "cannot start"), (RunError, "failed")):
            if name == kind.__name__:
                return kind(f"{self.whose()} {verb}. {message}" if self.whose() else message)
        is_worded = name in ("FmuError", "ControllerError")
        return self._failure("failed", message if is_worded else f"{name}: {message}")

    def _crashed(self) -> RunError:
        if (status := self._process.status(5)) is None:
            return self._failure("failed", "it closed files that are not its own.")
        if status < 0:
            return self._failure("crashed", f"{signal.strsignal(-status)} (signal {-status}).")
        if status >= _WINDOWS_FAULTS:
            return self._failure("crashed", f"Windows exception 0x{status:X}.")
        return self._failure("crashed", f"it ended the process with status {status}.")

    def _failure(self, verb: str, cause: str) -> RunError:
        _, time_s, activity = self.pulse()
        part = _PARTS.get(activity, ["simulation process"])[0]
        owner = f"{self.whose()}: its" if self.whose() else "The"
        return RunError(f"{owner} {part} {verb} at {time_s:.10g} s: {cause}")
