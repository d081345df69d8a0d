"""Where the Modelica library is, and what it holds."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from fmu.export.errors import ExportError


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
    return content_hash(folder, modelica_files(folder))


def modelica_files(folder: Path) -> list[Path]:
    """The sources of a package, without the hidden files that editors leave beside them."""
    return [path for path in folder.rglob("*.mo") if not path.name.startswith(".")]


def content_hash(folder: Path, files: Iterable[Path]) -> str:
    """A hash of text files' contents and of their names below `folder`."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in files):
        try:
            content = (folder / name).read_bytes().replace(b"\r\n", b"\n")
        except OSError as error:
            raise ExportError(f"Cannot read {folder / name}: {error.strerror}.") from error
        digest.update(f"{name}\0{len(content)}\0".encode() + content)
    return digest.hexdigest()
