"""The FMU cache. An entry appears whole or not at all, whoever builds and however they end."""

import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import platformdirs

from fmu.export.errors import ExportError


def cache_path() -> Path:
    """The folder that holds built FMUs."""
    root = os.environ.get("COLDLOOP_CACHE") or platformdirs.user_cache_dir("coldloop")
    return Path(root).expanduser().resolve() / "fmu"


def fetch(key: str, make: Callable[[Path], Path]) -> tuple[Path, bool]:
    """The entry `key` and whether it was there. `make` builds it in the folder it is given."""
    entry = cache_path() / f"{key}.fmu"
    if _is_intact(entry):
        return entry, True
    try:
        return entry, _fill(entry, make)
    except OSError as error:
        raise ExportError(
            f"Cannot build an FMU in {entry.parent}: {error.strerror or error}. "
            "Set COLDLOOP_CACHE to a writable folder with free space."
        ) from error


def _fill(entry: Path, make: Callable[[Path], Path]) -> bool:
    # Imported here because it loads asyncio, which a cache hit should not wait for.
    from filelock import FileLock, Timeout

    folder = entry.parent
    folder.mkdir(parents=True, exist_ok=True)
    # A scratch folder is in use only while its key is locked, and a lock dies with its process.
    for left in folder.glob("*.scratch"):
        owner = folder / f"{left.name.partition('.')[0]}.lock"
        with suppress(Timeout), FileLock(owner, timeout=0):
            shutil.rmtree(left, ignore_errors=True)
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
