"""Where the Modelica library is, and what it holds."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from fmu.export.refusal import ExportError

# Of a package's folder Resources, only these are sure to be no table or external function.
_DOCUMENTS = (".png", ".jpg", ".svg", ".gif", ".pdf", ".html")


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
        return content_hash(library, package_files(library))
    return hashlib.sha256(_content(library)).hexdigest()


def package_files(folder: Path) -> list[str]:
    """A package's classes and resources. Other folders in it, such as runs/, are no part of it."""
    found = []
    for path in sorted(folder.glob("[!.]*")):
        if (path / "package.mo").is_file():
            found += [f"{path.name}/{name}" for name in package_files(path)]
        elif path.name == "Resources":
            names = files_below(path, ("",))
            found += [f"Resources/{name}" for name in names if not name.endswith(_DOCUMENTS)]
        elif path.suffix == ".mo" or path.name == "package.order":
            found.append(path.name)
    return found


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
