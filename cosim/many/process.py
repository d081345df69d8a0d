"""Starts the process of a shard, with a scratch folder and a warden, and ends it without trace."""

import os
import shutil
import signal
import sys
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen, TimeoutExpired

from cosim.isolation import warden
from cosim.isolation.channel import Channel
from cosim.isolation.relay import Relay

_LAUNCH = "import sys; sys.path[:] = sys.argv[2:]; import {0}; {0}.serve(sys.argv[1])"


class Process:
    """Calls `serve(scratch)` of a module. It ends on `end`, or when this object is dropped."""

    def __init__(self, module: str) -> None:
        scratch, children = tempfile.mkdtemp(prefix="coldloop-"), list[Popen[bytes]]()
        self.scratch, self.end = Path(scratch), weakref.finalize(self, _end, children, scratch)
        command = [sys.executable, "-IS", warden.__file__, scratch]
        children.append(guard := Popen(command, stdin=PIPE, stdout=DEVNULL, start_new_session=True))
        command = [sys.executable, "-Pu", "-c", _LAUNCH.format(module), scratch, *sys.path]
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "TMPDIR": scratch}
        self._child = child = Popen(
            command, stdin=PIPE, stdout=PIPE, stderr=PIPE, env=environment, start_new_session=True
        )
        children.insert(0, child)
        assert guard.stdin and child.stdin and child.stdout and child.stderr  # noqa: PT018
        os.write(guard.stdin.fileno(), b"%d" % child.pid)
        Relay(child.stderr)
        self.channel = Channel(child.stdout, child.stdin)

    def status(self, wait_s: float = 0.0) -> int | None:
        try:
            return self._child.wait(wait_s)
        except TimeoutExpired:
            return None


def _end(children: list[Popen[bytes]], scratch: str) -> None:
    for child in children:
        with suppress(AttributeError, OSError):  # Windows has no process groups.
            os.killpg(child.pid, signal.SIGKILL)
        child.kill()
        child.wait()
        with suppress(OSError):
            assert child.stdin
            child.stdin.close()
        shutil.rmtree(scratch, ignore_errors=True)
