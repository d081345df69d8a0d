"""The FMU cache. An entry appears whole or not at all, whoever builds and however they end."""

import os
import re
import shutil
import tempfile
import time
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import platformdirs

from fmu.export.refusal import ExportError

_KEY = re.compile(r"([\w-]+-omc|[\w-]+-builtin|source)-[0-9a-f]{24}")


class Entry(NamedTuple):
    """A cached FMU, its size in bytes, and when it was last used, in seconds since the epoch."""

    path: Path
    size: int
    used: float


def cache_path() -> Path:
    """The folder that holds built FMUs."""
    root = os.environ.get("COLDLOOP_CACHE") or platformdirs.user_cache_dir("coldloop")
    return Path(root).expanduser().resolve() / "fmu"


def fetch(key: str, make: Callable[[Path], Path]) -> tuple[Path, bool]:
    """The entry `key` and whether it was there. `make` builds it in the folder it is given."""
    entry = cache_path() / f"{key}.fmu"
    if _is_intact(entry):
        with suppress(OSError):  # Many disks keep no time of access by themselves.
            os.utime(entry, ns=(time.time_ns(), entry.stat().st_mtime_ns))
        return entry, True
    try:
        return entry, _fill(entry, make)
    except OSError as error:
        raise ExportError(
            f"Cannot build an FMU in {entry.parent}: {error.strerror or error}. "
            "Set COLDLOOP_CACHE to a writable folder with free space."
        ) from error


def entries() -> list[Entry]:
    """The cached FMUs, from the one used last."""
    found = []
    for path in cache_path().glob("*.fmu"):
        with suppress(FileNotFoundError):
            if _KEY.fullmatch(path.stem):
                facts = path.stat()
                found.append(Entry(path, facts.st_size, max(facts.st_atime, facts.st_mtime)))
    return sorted(found, key=lambda entry: -entry.used)


def prune(unused_s: float) -> list[Entry]:
    """Remove the entries that have lain unused this long, and what killed builds have left."""
    from filelock import FileLock, Timeout

    old = {entry.path: entry for entry in entries() if entry.used <= time.time() - unused_s}
    for path in old:
        path.unlink(missing_ok=True)
    _sweep(cache_path())
    for lock in cache_path().glob("*.lock"):
        if _KEY.fullmatch(lock.stem) and not lock.with_suffix(".fmu").exists():
            with suppress(Timeout, OSError), FileLock(lock, timeout=0):
                lock.unlink()
    return list(old.values())


def _sweep(folder: Path) -> None:
    """A scratch folder is in use only while its key is locked, and a lock dies with its process."""
    from filelock import FileLock, Timeout

    for left in folder.glob("*.scratch"):
        owner = folder / f"{left.name.partition('.')[0]}.lock"
        with suppress(Timeout), FileLock(owner, timeout=0):
            shutil.rmtree(left, ignore_errors=True)


def _fill(entry: Path, make: Callable[[Path], Path]) -> bool:
    # Imported here because it loads asyncio, which a cache hit should not wait for.
    from filelock import FileLock

    folder = entry.parent
    folder.mkdir(parents=True, exist_ok=True)
    _sweep(folder)
    with FileLock(entry.with_suffix(".lock")):
        if _is_intact(entry):
            return True
        with tempfile.TemporaryDirectory(
            prefix=f"{entry.stem}.", suffix=".scratch", dir=folder, ignore_cleanup_errors=True
        ) as scratch:
            make(Path(scratch)).replace(entry)
    return False


def _is_intact(entry: Path) -> bool:
    try:
        with zipfile.ZipFile(entry) as archive:
            return "modelDescription.xml" in archive.namelist() and archive.testzip() is None
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return False
