"""The files within a zip or gzip download, unpacked in memory and within limits."""

import gzip
import re
import zipfile
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import IO

from cosim.errors import InputError
from cosim.files.text import open_bytes

__all__ = ["read_members"]

Member = tuple[str, str, IO[bytes]]
"""A member's name, how a message calls it, and its bytes."""

_MAX_MEMBERS = 100_000  # a year of quarter hours, each zipped, has 70,080
_MAX_DEPTH = 3
_NOT_DATA = re.compile(r"(?i)(^|/)(\.[^./]|__MACOSX/|readme)|(/|\.(pdf|docx?|png|jpg|html?|xsd))$")
_OFFICE = {"[Content_Types].xml", "mimetype"}


def read_members(path: Path, what: str, limit_bytes: int) -> Generator[Member, None, None]:
    """Each data file of an archive, or the file itself, with no name, if it is no archive."""
    with open_bytes(path, what, limit_bytes) as stream:
        yield from _Unpacker(f"The {what} file {path}", limit_bytes).members(stream, "", 0)


class _Unpacker:
    def __init__(self, file: str, limit_bytes: int) -> None:
        self._file, self._limit = file, limit_bytes
        self._bytes = self._count = 0

    def members(self, stream: IO[bytes], name: str, depth: int) -> Iterator[Member]:
        file = f"{self._file}, member {name!r}," if name else self._file
        magic = stream.read(4)
        stream.seek(0)
        with _reporting_damage(file):
            archive = zipfile.ZipFile(stream) if magic == b"PK\x03\x04" else None
            if magic.startswith(b"\x1f\x8b"):
                yield from self._inside(gzip.GzipFile(fileobj=stream), name, depth)
                return
            if archive and not any(n in _OFFICE or n[:3] == "xl/" for n in archive.namelist()):
                for info in archive.infolist():
                    if not _NOT_DATA.search(info.filename):
                        inner = f"{name}/{info.filename}".lstrip("/")
                        yield from self._inside(archive.open(info), inner, depth)
                return
        stream.seek(0)
        yield name, file, stream

    def _inside(self, packed: IO[bytes] | gzip.GzipFile, name: str, depth: int) -> Iterator[Member]:
        content = BytesIO()
        with packed:  # The size that an archive declares is not trusted.
            while self._bytes <= self._limit and (chunk := packed.read(1 << 20)):
                self._bytes += content.write(chunk)
        self._count += 1
        if self._bytes > self._limit or self._count > _MAX_MEMBERS or depth >= _MAX_DEPTH:
            raise InputError(
                f"{self._file} unpacks to more than {self._limit / 1e6:,g} MB, {_MAX_MEMBERS:,} "
                f"files or {_MAX_DEPTH} levels of archives. Unpack the part that you need."
            )
        content.seek(0)
        yield from self.members(content, name, depth + 1)


@contextmanager
def _reporting_damage(file: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # each method of packing raises errors of its own
        raise InputError(
            f"{file} is a damaged or locked archive ({error}). Download it again, or unpack it."
        ) from error
