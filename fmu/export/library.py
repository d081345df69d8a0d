"""Where the Modelica library is, and what it holds."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from fmu.export.errors import ExportError

# External functions and tables, which a package keeps in its folder Resources.
_RESOURCES = (".c", ".h", ".txt", ".csv", ".mat")


def library_path() -> Path:
    """The folder of the Modelica package Coldloop."""
    if chosen := os.environ.get("COLDLOOP_LIBRARY"):
        folder = Path(chosen).expanduser().resolve()
        if not (folder / "package.mo").is_file():
            raise ExportError(
                f"COLDLOOP_LIBRARY is {chosen}, which holds no package.mo. "
                "Point it at a copy of the folder modelica/Coldloop, or unset it."
            )
        return folder
    here = Path(__file__).resolve().parent
    packaged = here / "modelica" / "Coldloop"
    return packaged if packaged.is_dir() else here.parents[1] / "modelica" / "Coldloop"


def library_hash() -> str:
    """A hash of the library's .mo files that does not depend on their place or line ends."""
    folder = library_path()
    return content_hash(folder, files_below(folder, (".mo",)))


def sources_hash(library: Path) -> str:
    """A hash of all that a compiler may read in a package's folder, or of a lone file's content."""
    if library.is_dir():
        names = files_below(library, (".mo", *_RESOURCES))
        return content_hash(library, (n for n in names if n[-3:] == ".mo" or "Resources/" in n))
    return hashlib.sha256(_content(library)).hexdigest()


def files_below(folder: Path, suffixes: tuple[str, ...]) -> list[str]:
    """Names relative to `folder`, in order, without the hidden files that editors leave."""
    found, skip = [], len(str(folder)) + 1
    for parent, _, names in os.walk(folder):
        below = f"{parent}/"[skip:].replace(os.sep, "/")
        found += [below + name for name in names if name.endswith(suffixes) and name[0] != "."]
    return sorted(found)


def content_hash(folder: Path, names: Iterable[str]) -> str:
    """A hash of the names and contents of text files in `folder`."""
    digest = hashlib.sha256()
    for name in names:
        content = _content(folder / name)
        digest.update(f"{name}\0{len(content)}\0".encode() + content)
    return digest.hexdigest()


def _content(file: Path) -> bytes:
    try:
        return file.read_bytes().replace(b"\r\n", b"\n")
    except OSError as error:
        raise ExportError(f"Cannot read {file}: {error.strerror}.") from error
