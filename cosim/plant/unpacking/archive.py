"""Unpacks an FMU safely, and reads what it says about itself."""

import errno
import gc
import math
import os
import re
import shutil
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path, PureWindowsPath
from typing import IO, Any
from xml.etree import ElementTree

import fmpy
from fmpy.model_description import read_build_description

from cosim.errors import InputError
from cosim.plant.unpacking.printable import printable

MAX_UNPACKED_BYTES = 4 * 2**30
MAX_MEMBERS = 100_000
MAX_XML_BYTES = 200 * 2**20
MAX_XML_TAGS = 4_000_000
MAX_VALUES = 10_000_000

_DESCRIPTION, _BUILD = "modelDescription.xml", "sources/buildDescription.xml"
_DAMAGED = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, RuntimeError, ValueError)
_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)

_Members = dict[str, zipfile.ZipInfo]


def describe(file: Path) -> Any:
    """FMPy's model description. Nothing is extracted."""
    with _opened(file) as (archive, members):
        return _description(file, archive, members)


def unpack(file: Path, folder: Path) -> Any:
    """Extract `file` into `folder`, and return FMPy's model description."""
    with _opened(file) as (archive, members):
        description = _description(file, archive, members)
        for name, member in members.items():
            target = folder / name
            if name.endswith("/"):
                target.mkdir(parents=True, exist_ok=True)
                continue
            target.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as packed, target.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
            if member.external_attr >> 16 & 0o100:  # Some FMUs start a program that they carry.
                target.chmod(0o700)
    return description


@contextmanager
def _opened(file: Path) -> Iterator[tuple[zipfile.ZipFile, _Members]]:
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder. Give the .fmu file itself, still zipped.")
        if not file.is_file():
            raise InputError(f"There is no FMU file at {file}. Check the path.")
        with file.open("rb") as stream:
            _check_size(file, 0, _declared_members(stream))
            with zipfile.ZipFile(stream) as archive:
                yield archive, _members(file, archive.infolist())
    except InputError:
        raise
    except (*_DAMAGED, OSError) as error:
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            raise
        cause = printable(str(getattr(error, "strerror", None) or error))
        raise InputError(
            f"{file} cannot be read as an FMU, which is a zip archive ({cause}). Export it again."
        ) from None


def _declared_members(stream: IO[bytes]) -> int:
    """From the Zip64 end record, since zipfile takes seconds to list a million members."""
    stream.seek(max(stream.seek(0, os.SEEK_END) - 2**17, 0))
    record = re.search(rb"PK\x06\x06.{28}(.{8}).{16}PK\x06\x07.{16}PK\x05\x06", stream.read(), re.S)
    return int.from_bytes(record[1], "little") if record else 0


def _members(file: Path, listed: list[zipfile.ZipInfo]) -> _Members:
    # zipfile never writes more than a member declares, so the declared sizes are a true bound.
    _check_size(file, sum(member.file_size for member in listed), len(listed))
    members = {}
    for member in listed:
        name = member.filename.replace("\\", "/")  # As some tools on Windows write it.
        if name[:1] == "/" or ".." in name.split("/") or PureWindowsPath(name).drive:
            raise InputError(
                f"{file} holds {member.filename[:200]!r}, which lies outside its own folder. "
                "No sound FMU does; get another copy."
            )
        # zipfile unpacks the other methods in memory, with no bound.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(
                f"{file} is compressed by another method than deflate, the only one that FMI "
                "allows. Zip it again with the default settings."
            )
        members[name.removeprefix("./")] = member
    members.pop("", None)
    return members


def _check_size(file: Path, size: int, count: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        excess = f"{size / 2**30:,.1f} GiB, past the limit of {MAX_UNPACKED_BYTES // 2**30} GiB"
    elif count > MAX_MEMBERS:
        excess = f"{count:,} files, past the limit of {MAX_MEMBERS:,}"
    else:
        return
    raise InputError(f"{file} unpacks to {excess}. Export it with fewer resources.")


def _description(file: Path, archive: zipfile.ZipFile, members: _Members) -> Any:
    if _DESCRIPTION not in members:
        nested = any(name.endswith(f"/{_DESCRIPTION}") for name in members)
        remedy = "Zip the folder's content, not the folder." if nested else "Export it again."
        raise InputError(f"{file} has no {_DESCRIPTION} at its top. {remedy}")
    texts = {n: _xml(file, archive, members[n]) for n in (_DESCRIPTION, _BUILD) if n in members}
    # FMPy then parses exactly the bytes that were checked.
    checked = _zipped(_DESCRIPTION, texts[_DESCRIPTION])
    try:
        with _without_collection():
            description = fmpy.read_model_description(checked, validate=False)
        if _BUILD in texts:  # Since FMI 2.0.4, it overrules the list of source files there too.
            description.buildConfigurations[:0] = _builds(texts[_BUILD])
        _mark_differences(description, texts[_DESCRIPTION])
    except Exception as error:  # noqa: BLE001 - FMPy raises the base class for a faulty file.
        lacking = isinstance(error, AttributeError | TypeError | LookupError)
        cause = "a part that FMI requires is missing" if lacking else printable(str(error))
        raise InputError(
            f"{file} has no readable {_DESCRIPTION} ({cause}). Export it again."
        ) from None
    if description.fmiVersion[0] not in "23":
        raise InputError(f"{file} is FMI {description.fmiVersion}. Export it as FMI 2.0 or 3.0.")
    shapes = [variable.shape or () for variable in description.modelVariables]
    if sum(map(math.prod, shapes)) > MAX_VALUES or any(min(s, default=0) < 0 for s in shapes):
        raise InputError(
            f"{file} has an array of negative size, or passes the limit of {MAX_VALUES:,} values. "
            "Export it with fewer variables shown."
        )
    return description


def _builds(text: bytes) -> list[Any]:
    """The ways to compile it on this machine, best first. FMPy heeds no platform, and no FMI 2."""
    try:
        root = ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError, LookupError):
        return []  # An FMU with a binary needs none.
    root.set("fmiVersion", "3.0")
    platforms = (fmpy.platform_tuple, fmpy.platform, None)
    root[:] = [build for name in platforms for build in root if build.get("platform") == name]
    return list(read_build_description(_zipped(_BUILD, ElementTree.tostring(root)), validate=False))


def _zipped(name: str, text: bytes) -> BytesIO:
    with zipfile.ZipFile(archive := BytesIO(), "w") as copy:
        copy.writestr(name, text)
    return archive


@contextmanager
def _without_collection() -> Iterator[None]:
    """Looking for garbage among the variables read so far takes nearly half of a large read."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _xml(file: Path, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """An XML file's bytes, if parsing them takes bounded time and memory."""
    too_large = InputError(
        f"{member.filename} in {file} passes the limit of {MAX_XML_BYTES // 2**20} MiB and "
        f"{MAX_XML_TAGS:,} tags. Export the FMU with fewer variables shown."
    )
    if member.file_size > MAX_XML_BYTES:
        raise too_large
    chunks, tags = [], 0
    with archive.open(member) as stream:
        while chunk := stream.read(2**20):
            chunks.append(chunk)
            if (tags := tags + chunk.count(b"<")) > MAX_XML_TAGS:
                raise too_large
    text = b"".join(chunks)
    # lxml has limits of its own, for an encoding in which this cannot be seen.
    if b"<!ENTITY" in text:
        raise InputError(
            f"{member.filename} in {file} declares XML entities, which can expand without bound. "
            "No FMU needs them; get another copy."
        )
    return text


def _mark_differences(description: Any, text: bytes) -> None:
    """FMPy reads `relativeQuantity` from a declared type, but not from the variable itself."""
    if b"relativeQuantity" not in text:
        return
    names = {
        variable.get("name")
        for variable in ElementTree.fromstring(text).iterfind("ModelVariables/*")
        if any(part.get("relativeQuantity") in ("true", "1") for part in variable.iter())
    }
    for variable in description.modelVariables:
        variable.relativeQuantity = (variable.alias or variable).name in names
