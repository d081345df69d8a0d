"""The supervising side: hands a worker its job, and tells a crash or a hang from its messages."""

import pickle
import queue
import signal
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from cosim.errors import InputError, RunError
from cosim.loop.job import Job
from cosim.loop.tape import Activity, Tape
from cosim.running.isolation import child
from cosim.running.isolation.channel import ClosedError
from cosim.running.isolation.process import Process

HANDOVER_S = 10.0
"""A slow run hands its rows over this often, full tape or not, to be checked and kept."""
_POLL_S = 0.1
_STARTING_TIMEOUT_S = 300.0


class Worker:
    """A new process for each run, so that no FMU meets what an earlier one left in memory."""

    def __init__(self) -> None:
        self._process = process = Process(child.__name__)
        self.scratch, self.close, self._channel = process.scratch, process.end, process.channel

    def start(self, job: Job) -> None:
        self.tape = Tape(job.layout, self.scratch / child.TAPE_FILE)
        self._patience = {
            Activity.STARTING: (_STARTING_TIMEOUT_S, ""),
            Activity.PLANT: (job.scenario.fmu.timeout_s, "fmu.timeout_s"),
            Activity.CONTROLLER: (job.scenario.controller.timeout_s, "controller.timeout_s"),
        }
        try:
            self.answer((job, HANDOVER_S))
        except (TypeError, AttributeError, ValueError, RuntimeError, pickle.PicklingError) as error:
            raise InputError(
                f"The controller cannot be sent to the process that runs it ({error}). Pass its "
                "class instead of an instance, and open files or sockets in its constructor."
            ) from None

    def answer(self, content: object = None) -> None:
        with suppress(ClosedError):  # The next `listen` reports it.
            self._channel.send(content)

    def listen(self, while_waiting: Callable[[float], None]) -> tuple[str, Any]:
        """The worker's next message. `while_waiting` is told the simulated time now and then."""
        progress, stalled_s = None, 0.0
        while True:
            while_waiting(self.tape.time_s)
            try:
                kind, content = self._channel.receive(_POLL_S)
            except ClosedError:
                raise self._crashed() from None
            except queue.Empty:
                if self._process.status() is not None:
                    raise self._crashed() from None
                # Polls are counted rather than the clock read, so a suspended run is no hang.
                now = self.tape.time_s, self.tape.activity
                progress, stalled_s = now, stalled_s + _POLL_S if now == progress else 0.0
                limit_s, key = self._patience[self.tape.activity]
                if stalled_s >= limit_s:
                    remedy = f" If it is only slow, raise {key}." if key else ""
                    raise self._failure("hung", f"no answer for {limit_s:g} s.{remedy}") from None
                continue
            if kind != "failed":
                return kind, content
            name, message = content
            if name == InputError.__name__:
                raise InputError(message)
            ours = name in ("FmuError", "ControllerError")
            raise self._failure("failed", message if ours else f"{name}: {message}")

    def _crashed(self) -> RunError:
        if (status := self._process.status(5)) is None:
            return self._failure("failed", "it closed files that are not its own.")
        if status < 0:
            return self._failure("crashed", f"{signal.strsignal(-status)} (signal {-status}).")
        return self._failure("crashed", f"it ended the process with status {status}.")

    def _failure(self, verb: str, cause: str) -> RunError:
        who = {Activity.PLANT: "FMU", Activity.CONTROLLER: "controller"}
        subject = who.get(self.tape.activity, "simulation process")
        return RunError(f"The {subject} {verb} at {self.tape.time_s:.10g} s: {cause}")
