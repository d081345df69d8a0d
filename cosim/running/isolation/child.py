"""How a worker process begins, and how it tells its supervisor that it has failed."""

import ctypes
import io
import os
import pkgutil
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from cosim.running.isolation import windows
from cosim.running.isolation.channel import ClosedError, to_parent

PRELOADED = "cosim.running.single"
"""The module whose imports every worker needs."""


def environment() -> dict[str, str]:
    """Linear algebra on matrices this small is faster, and repeatable, on one thread."""
    return {"OPENBLAS_NUM_THREADS": "1", **os.environ}


def command(module: str, *arguments: str) -> list[str]:
    """Calls the module's `serve` in an interpreter that sees the modules that this one sees."""
    cut = len(arguments) + 1
    code = f"import sys; sys.path[:] = sys.argv[{cut}:]; import {module} as m; "
    # -u unbuffers C's streams too, so that an FMU's last words are not lost in a crash.
    launch = [sys.executable, "-Pu", "-c", f"{code}m.serve(*sys.argv[1:{cut}])"]
    return [*launch, *arguments, *map(str, sys.path)]


def become_new(path: list[str], variables: Mapping[str, str]) -> None:
    """Make a forked process what `command` would have started."""
    sys.path[:] = path
    sys.path_importer_cache.clear()
    os.environ.clear()
    os.environ.update(variables)
    tempfile.tempdir = None
    libc, unbuffered = ctypes.CDLL(None), 2
    libc.setvbuf(ctypes.c_void_p.in_dll(libc, "stdout"), None, unbuffered, 0)
    if random := sys.modules.get("numpy.random"):
        random.seed()


def serve(work: str, scratch: str) -> NoReturn:
    """Call `module:function` with a channel and the scratch folder, and wait to be killed."""
    if sys.platform == "win32":
        windows.bind_children(ctypes.WinDLL("kernel32"))
    channel = to_parent()
    # The relay reads UTF-8, whatever the locale.
    sys.stdout, sys.stderr = (
        io.TextIOWrapper(io.FileIO(n, "w", False), "utf-8", "replace", write_through=True)
        for n in (1, 2)
    )
    try:
        pkgutil.resolve_name(work)(channel, Path(scratch))
    except BaseException as error:  # noqa: BLE001 - whatever it is, the supervisor must hear of it.
        outcome: tuple[str, object] = ("failed", (type(error).__name__, str(error)))
    else:
        outcome = ("closed", None)
    with suppress(ClosedError):
        channel.ask(*outcome)
    os._exit(1)
