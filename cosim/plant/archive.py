"""Unpacks an FMU safely, and reads what it says about itself."""

import zipfile
import zlib
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

import fmpy

from cosim.errors import InputError

MAX_UNPACKED_BYTES = 4 * 2**30
MAX_MEMBERS = 100_000


def unpack(file: Path, folder: Path) -> Any:
    """Extract `file` into `folder`, and return FMPy's model description."""
    if not file.is_file():
        raise InputError(f"There is no FMU file at {file}. Check the path given as --fmu.")
    try:
        with zipfile.ZipFile(file) as archive:
            _check(file, archive.infolist())
            archive.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, PermissionError) as error:
        raise InputError(
            f"{file} cannot be read as an FMU, which is a zip archive ({error}). Export it again."
        ) from None
    try:
        description = fmpy.read_model_description(folder, validate=False)
    except Exception as error:  # noqa: BLE001 - FMPy raises the base class for a faulty file.
        raise InputError(
            f"{file} has no readable modelDescription.xml ({error}). Export it again."
        ) from None
    if description.fmiVersion[0] not in "23":
        raise InputError(f"{file} is FMI {description.fmiVersion}. Export it as FMI 2.0 or 3.0.")
    return description


def _check(file: Path, members: list[zipfile.ZipInfo]) -> None:
    for member in members:
        for path in (PurePosixPath(member.filename), PureWindowsPath(member.filename)):
            if path.anchor or ".." in path.parts:
                raise InputError(
                    f"{file} holds {member.filename!r}, which lies outside its own folder. "
                    "No sound FMU does; get another copy."
                )
    # zipfile never writes more than a member declares, so the declared sizes are a true bound.
    size = sum(member.file_size for member in members)
    if size > MAX_UNPACKED_BYTES or len(members) > MAX_MEMBERS:
        raise InputError(
            f"{file} unpacks to {size / 2**30:.1f} GiB in {len(members):,} files, past the limit "
            f"of {MAX_UNPACKED_BYTES // 2**30} GiB and {MAX_MEMBERS:,} files. Export it with fewer "
            "resources."
        )
