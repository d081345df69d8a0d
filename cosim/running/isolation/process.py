"""The worker as a process: started with a scratch folder and a warden, and ended without trace."""

import os
import signal
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

from cosim.running.isolation import child, warden, windows
from cosim.running.isolation.channel import Channel
from cosim.running.isolation.relay import Relay

# Windows cannot fork, and the system libraries of macOS do not survive it.
FORKS = sys.platform == "linux"


def warm_up(as_copy: bool = False) -> None:
    """Have the workers' libraries loaded while this process gets on with other things.

    `as_copy` takes them from this process, which must then hold nothing of a user's.
    """
    if FORKS:
        from cosim.running.isolation import nursery

        nursery.start(as_copy)


class Process:
    """Does the `work` of `child.serve`. It ends on `end`, or when this object is dropped.

    Both children stand apart from the terminal, so that Ctrl-C reaches the supervisor alone.
    """

    def __init__(self, work: str, preload: Iterable[str] = ()) -> None:
        with ExitStack() as undo:
            self.scratch = Path(tempfile.mkdtemp(prefix="coldloop-"))
            self.unmap: list[Callable[[], None]] = []
            """Called before the scratch folder goes: Windows removes no file that is mapped."""
            remove = undo.callback(partial(_remove, self.scratch, self.unmap))
            guard = subprocess.Popen(
                [sys.executable, "-I", "-S", warden.__file__, str(self.scratch)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                **windows.apart(),
            )
            undo.callback(_kill, guard)
            undo.callback(remove)  # While the warden is still there to finish the job.
            self._popen = worker = _start(work, self.scratch, preload)
            assert guard.stdin
            undo.callback(Relay(worker.stderr).finish)
            undo.callback(_kill, worker)
            os.write(guard.stdin.fileno(), b"%d" % worker.pid)
            self.channel = Channel(worker.stdout, worker.stdin)
            self.end = weakref.finalize(self, _end, undo.pop_all(), os.getpid())

    def status(self, wait_s: float = 0.0) -> int | None:
        """The exit status, or None while it runs."""
        with suppress(subprocess.TimeoutExpired):
            self._popen.wait(wait_s)
        status: int | None = self._popen.returncode
        return status


def _start(work: str, scratch: Path, preload: Iterable[str]) -> Any:
    environment = child.environment() | {"TMPDIR": str(scratch)}
    if windows.is_here():
        environment |= {"TMP": str(scratch), "TEMP": str(scratch)}
    if FORKS:
        from cosim.running.isolation import nursery

        return nursery.Forked(work, scratch, environment, preload)
    command, pipe = child.command(child.__name__, work, str(scratch)), subprocess.PIPE
    return subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment, **windows.apart()
    )


def _remove(scratch: Path, unmap: list[Callable[[], None]]) -> None:
    while unmap:
        unmap.pop()()
    warden.remove(str(scratch))


def _end(undo: ExitStack, owner: int) -> None:
    if os.getpid() == owner:  # A forked copy of the user's program must leave the run alone.
        undo.close()


def _kill(process: subprocess.Popen[bytes]) -> None:
    """End a process and whatever it started, which on Windows its job sees to."""
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
    if process.stdin:
        with suppress(OSError):
            process.stdin.close()
