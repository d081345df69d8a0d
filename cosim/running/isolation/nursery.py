"""A process that has loaded the libraries once, and forks a fresh worker for each run.

It never loads an FMU or a user's code, so every worker starts as clean as a new interpreter.
"""

import atexit
import fcntl
import json
import os
import select
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from cosim.running.isolation import child

# Only a new interpreter heeds a change in these.
_READ_AT_START = ("LD_", "PYTHON", "OPENBLAS_", "OMP_", "MKL_", "LC_", "LANG", "TZ")
_ORDER, _SOCKET = "order.json", 3
_DESCRIPTORS = Path("/proc/self/fd")
_MOST_DESCRIPTORS = 2**16  # Assumed only where they are not listed.


class Forked:
    """A worker from the nursery, with as much of `subprocess.Popen` as a run needs."""

    returncode: int | None = None

    def __init__(
        self, work: str, scratch: Path, environment: Mapping[str, str], preload: Iterable[str]
    ) -> None:
        order = [work, list(map(str, sys.path)), dict(environment), [child.PRELOADED, *preload]]
        (scratch / _ORDER).write_text(json.dumps(order))
        (incoming, to_child), *outgoing = (os.pipe() for _ in range(4))
        self.stdin = os.fdopen(to_child, "wb")
        self.stdout, self.stderr, self._news = (os.fdopen(end, "rb") for end, _ in outgoing)
        theirs = [incoming, *(end for _, end in outgoing), os.open(".", os.O_PATH)]
        try:
            _NURSERY.send(os.fsencode(scratch), theirs)
        finally:
            for end in theirs:
                os.close(end)
        if (pid := self._hear()) is None:
            raise OSError("no process could be started for the run")
        self.pid, self._waiting = pid, threading.Lock()

    def wait(self, timeout: float | None = None) -> None:
        with self._waiting:
            if self.returncode is None and _is_readable(self._news.fileno(), timeout):
                status = self._hear()
                self.returncode = -signal.SIGKILL if status is None else status
                self._news.close()

    def kill(self) -> None:
        if self.returncode is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)

    def _hear(self) -> int | None:
        """The nursery says two numbers: the worker's id, and later its exit status."""
        said = os.read(self._news.fileno(), 8)
        return int.from_bytes(said, signed=True) if said else None


class _Nursery:
    """This process's handle on its nursery, which ends when the socket between them closes."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._lock = threading.RLock()
        self._socket: socket.socket | None = None
        self._pid, self._started_with = 0, dict[str, str]()

    def start(self, as_copy: bool = False) -> socket.socket:
        with self._lock:
            environment = child.environment()
            heeded = {k: v for k, v in environment.items() if k.startswith(_READ_AT_START)}
            if self._socket and heeded == self._started_with:
                return self._socket
            self._socket, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
            ours, self._started_with = self._socket, heeded
            with theirs:
                if as_copy and len(list(Path("/proc/self/task").glob("*"))) == 1:
                    if not (pid := os.fork()):
                        serve(theirs.fileno())
                else:
                    environment.pop("TMPDIR", None)
                    command = child.command(__name__, str(theirs.fileno()))
                    null = subprocess.DEVNULL
                    popen = subprocess.Popen(
                        command, stdin=null, stdout=null, stderr=null, env=environment,
                        pass_fds=[theirs.fileno()], start_new_session=True,
                    )  # fmt: skip
                    pid, popen.returncode = popen.pid, 0  # `stop` waits for it.
            self._pid = pid
            return ours

    def send(self, message: bytes, files: list[int]) -> None:
        with self._lock:
            try:
                socket.send_fds(self.start(), [message], files)
            except ConnectionError:  # Something has killed it.
                self.stop()
                socket.send_fds(self.start(), [message], files)

    def stop(self) -> None:
        if self._socket:
            self._socket = None
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(self._pid, signal.SIGKILL)
                os.waitpid(self._pid, 0)


_NURSERY = _Nursery()
start = _NURSERY.start
atexit.register(_NURSERY.stop)
os.register_at_fork(after_in_child=_NURSERY.forget)


def serve(descriptor: int | str) -> NoReturn:
    """The nursery's side. It holds no file of its parent's open, and outlives its workers."""
    try:
        with suppress(PermissionError):
            os.setsid()
        os.dup2(int(descriptor), _SOCKET)
        _close_from(_SOCKET + 1)
        null = os.open(os.devnull, os.O_RDWR)
        for stream in range(3):
            os.dup2(null, stream)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        _attend(socket.socket(fileno=_SOCKET))
    finally:
        os._exit(0)


def _attend(requests: socket.socket) -> None:
    news: dict[int, int] = {}
    ended, wake = os.pipe()
    fcntl.fcntl(wake, fcntl.F_SETFL, os.O_NONBLOCK)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    signal.set_wakeup_fd(wake)
    import_module(child.PRELOADED)
    heard = [ended, _SOCKET]
    while news or _SOCKET in heard:
        if ended in select.select(heard, [], [])[0]:
            os.read(ended, 4096)
            for pid in list(news):
                if (found := os.waitpid(pid, os.WNOHANG))[0]:
                    _say(news[pid], os.waitstatus_to_exitcode(found[1]))
                    os.close(news.pop(pid))
            continue
        scratch, files, _, _ = socket.recv_fds(requests, 2**14, 5)
        if not scratch:
            heard.remove(_SOCKET)
            continue
        with suppress(OSError):  # The run that asked for it hears nothing, and says so.
            pid = _fork(Path(os.fsdecode(scratch)), files)
            _say(files[3], pid)
            news[pid] = files.pop(3)
        for file in files:
            os.close(file)


def _fork(scratch: Path, files: list[int]) -> int:
    work, path, environment, preload = json.loads((scratch / _ORDER).read_text())
    for module in preload:
        with suppress(ImportError):  # The worker meets the same error, and reports it.
            import_module(module)
    if pid := os.fork():
        return pid
    try:
        os.setsid()
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for stream in range(3):
            os.dup2(files[stream], stream)
        os.fchdir(files[4])
        _close_from(3)
        child.become_new(path, environment)
        child.serve(work, str(scratch))
    finally:
        os._exit(1)


def _close_from(first: int) -> None:
    """A Python built without close_range, as conda's is, tries each number of a range in turn."""
    try:
        held = [int(link.name) for link in _DESCRIPTORS.iterdir()]
    except OSError:
        os.closerange(first, _MOST_DESCRIPTORS)
        return
    for descriptor in held:
        if descriptor >= first:
            with suppress(OSError):  # The listing's own is closed already.
                os.close(descriptor)


def _say(pipe: int, number: int) -> None:
    with suppress(BrokenPipeError):
        os.write(pipe, number.to_bytes(8, signed=True))


def _is_readable(pipe: int, timeout_s: float | None) -> bool:
    poll = select.poll()  # Unlike `select`, it takes any descriptor, however high.
    poll.register(pipe, select.POLLIN)
    return bool(poll.poll(None if timeout_s is None else 1000 * timeout_s))
