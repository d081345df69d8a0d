"""The supervising side: starts a worker, watches it, and leaves nothing of it behind."""

import os
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from cosim.errors import InputError, RunError
from cosim.isolation.channel import Channel, ClosedError
from cosim.isolation.worker import TAPE_FILE
from cosim.job import Job
from cosim.tape import Activity, Tape

_POLL_S = 0.1
_STARTING_TIMEOUT_S = 300.0
# The worker sees the modules that this process sees, in the same order.
_LAUNCH = (
    "import pathlib, sys; sys.path[:] = sys.argv[2:]; "
    "from cosim.isolation.worker import serve; serve(pathlib.Path(sys.argv[1]))"
)


class Worker:
    """A new process for each run, so that no FMU meets what an earlier one left in memory."""

    def __init__(self) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="coldloop-"))
        # Linear algebra on matrices this small is faster, and repeatable, on one thread.
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "TMPDIR": str(self.scratch)}
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-c", _LAUNCH, str(self.scratch), *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,  # Ctrl-C then reaches us alone, and we end the worker in order.
        )
        assert process.stdin
        assert process.stdout
        self._channel = Channel(process.stdout, process.stdin)
        self.close = weakref.finalize(self, _end, process, self.scratch)

    def start(self, job: Job) -> None:
        self.tape = Tape(job.layout, self.scratch / TAPE_FILE)
        self._patience = {
            Activity.STARTING: (_STARTING_TIMEOUT_S, ""),
            Activity.PLANT: (job.scenario.fmu.timeout_s, "fmu.timeout_s"),
            Activity.CONTROLLER: (job.scenario.controller.timeout_s, "controller.timeout_s"),
        }
        try:
            self.answer(job)
        except (TypeError, AttributeError, ValueError) as error:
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
                if self._process.poll() is not None:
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
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        status = self._process.returncode or 0
        if status < 0:
            return self._failure("crashed", f"{signal.strsignal(-status)} (signal {-status}).")
        return self._failure("crashed", f"it ended the process with status {status}.")

    def _failure(self, verb: str, cause: str) -> RunError:
        who = {Activity.PLANT: "FMU", Activity.CONTROLLER: "controller"}
        subject = who.get(self.tape.activity, "simulation process")
        return RunError(f"The {subject} {verb} at {self.tape.time_s:.10g} s: {cause}")


def _end(process: subprocess.Popen[bytes], scratch: Path) -> None:
    """Kill the worker and whatever it started, and remove its folder."""
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
    if process.stdin:
        with suppress(OSError):
            process.stdin.close()
    shutil.rmtree(scratch, ignore_errors=True)
