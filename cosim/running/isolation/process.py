"""The worker as a process: started with a scratch folder and a warden, and ended without trace."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import weakref
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from cosim.running.isolation import warden
from cosim.running.isolation.channel import Channel
from cosim.running.isolation.relay import Relay

# The worker sees the modules that this process sees, in the same order.
_LAUNCH = (
    "import pathlib, sys; sys.path[:] = sys.argv[2:]; "
    "from {module} import serve; serve(pathlib.Path(sys.argv[1]))"
)


class Process:
    """Calls `serve(scratch)` of a module. It ends on `end`, or when this object is dropped.

    Both children have sessions of their own, so that Ctrl-C reaches the supervisor alone.
    """

    def __init__(self, module: str) -> None:
        launch = _LAUNCH.format(module=module)
        with ExitStack() as undo:
            self.scratch = Path(tempfile.mkdtemp(prefix="coldloop-"))
            remove = undo.callback(partial(shutil.rmtree, self.scratch, ignore_errors=True))
            guard = subprocess.Popen(
                [sys.executable, "-I", "-S", warden.__file__, str(self.scratch)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            undo.callback(_kill, guard)
            undo.callback(remove)  # While the warden is still there to finish the job.
            # Linear algebra on matrices this small is faster, and repeatable, on one thread.
            environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "TMPDIR": str(self.scratch)}
            # -u unbuffers C's streams too, so that an FMU's last words are not lost in a crash.
            self._popen = worker = subprocess.Popen(
                [sys.executable, "-Pu", "-c", launch, str(self.scratch), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=environment,
                start_new_session=True,
            )
            assert guard.stdin and worker.stdin and worker.stdout and worker.stderr  # noqa: PT018
            undo.callback(Relay(worker.stderr).finish)
            undo.callback(_kill, worker)
            os.write(guard.stdin.fileno(), b"%d" % worker.pid)
            self.channel = Channel(worker.stdout, worker.stdin)
            self.end = weakref.finalize(self, _end, undo.pop_all(), os.getpid())

    def status(self, wait_s: float = 0.0) -> int | None:
        """The exit status, or None while it runs."""
        with suppress(subprocess.TimeoutExpired):
            self._popen.wait(wait_s)
        return self._popen.returncode


def _end(undo: ExitStack, owner: int) -> None:
    if os.getpid() == owner:  # A forked copy of the user's program must leave the run alone.
        undo.close()


def _kill(process: subprocess.Popen[bytes]) -> None:
    """End a process and whatever it started."""
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
    if process.stdin:
        with suppress(OSError):
            process.stdin.close()
