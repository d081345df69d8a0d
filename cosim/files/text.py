"""The one place where a user's bytes become text."""

import codecs
import io
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TextIO

from cosim.errors import InputError

__all__ = ["decoded", "open_bytes", "open_text", "read_head", "read_text"]

_HEAD_BYTES = 1 << 18
# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# With no mark, wide encodings show by where the zero bytes of ASCII characters fall.
_ZERO_BYTES = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an office document. Unpack it, or save it as plain text",
    b"\x1f\x8b": "a gzip archive. Unpack it first",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file. Save it as plain text or xlsx",
    b"%PDF-": "a PDF. Copy its content into a plain text file",
    b"{\\rtf": "rich text. Save it as plain text",
}
_WESTERN = re.compile(r"[\x00-\x7fÀ-ÿŠšŽžŒœ€£¥¢°µ²³§©®±·«»–—…\u2018\u2019“”„•\xa0]*")


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows-1252, where that gives plausible Western text."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    text = error.object[error.start : error.end].decode("cp1252", "replace")
    # Other scripts show as long runs of high bytes, which Western words do not have.
    run = error.object[error.start : error.start + 4]
    if not _WESTERN.fullmatch(text) or (len(run) == 4 and min(run) > 0xA0):
        raise error
    return text, error.end


codecs.register_error("coldloop-western", _as_western)


def open_bytes(path: Path, what: str, limit_bytes: int) -> IO[bytes]:
    """Open a file that exists, can be read and is within the limit."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder. Give the {what} file itself.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is a pipe or a device. Save the {what} to a file first.")
        if status.st_size > limit_bytes:
            raise InputError(
                f"The {what} file {path} has {status.st_size / 1e6:,.1f} MB, over the limit of "
                f"{limit_bytes / 1e6:,g} MB. Check that it is the right file, or cut it down."
            )
        return path.open("rb")
    except FileNotFoundError:
        raise InputError(f"The {what} file {path} does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(
            f"The {what} file {path} cannot be read: {error.strerror}. "
            "Check the path and its permissions."
        ) from None


def read_head(path: Path, what: str, limit_bytes: int) -> bytes:
    """The first bytes of a file."""
    with open_bytes(path, what, limit_bytes) as stream:
        return stream.read(_HEAD_BYTES)


def _is_japanese(head: bytes) -> bool:
    """Whether the bytes are Shift JIS, which kana tell apart from other code pages."""
    if "\ufffd" not in head.decode("utf-8", "replace")[:-1]:
        return False
    text = head.decode("cp932", "replace")[:-1]
    return "\ufffd" not in text and re.search("[\u3041-\u30fc]{2}", text) is not None


def _encoding(head: bytes) -> str:
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    zeros = tuple(2 * head[i::4].count(0) > len(head[i::4]) for i in range(4))
    for pattern, name in _ZERO_BYTES.items():
        if zeros == pattern:
            return name
    return "cp932" if _is_japanese(head) else "utf-8-sig"


@contextmanager
def decoded(stream: IO[bytes], file: str) -> Iterator[TextIO]:
    """The text of bytes in any usual encoding, from their start. Lines end in a line feed."""
    stream.seek(0)
    head = stream.read(_HEAD_BYTES)
    stream.seek(0)
    for magic, kind in _NOT_TEXT.items():
        if head.startswith(magic):
            raise InputError(f"{file} is {kind}.")
    encoding = _encoding(head)
    sample = head.decode(encoding, "replace")
    if len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", sample)) > 2 + len(sample) // 20:
        raise InputError(f"{file} is binary, not text. Check that it is the one.")
    errors = "coldloop-western" if encoding == "utf-8-sig" else "strict"
    text = io.TextIOWrapper(stream, encoding, errors)
    try:
        yield text
    except UnicodeDecodeError as error:
        near = error.object[max(0, error.start - 20) : error.end + 20].decode("ascii", "replace")
        raise InputError(
            f"{file} is damaged or in an encoding that cannot be told, "
            f"near {near!r}. Save it as UTF-8."
        ) from None
    finally:
        if not stream.closed:
            text.detach()  # The bytes stay open for their owner.


@contextmanager
def open_text(path: Path, what: str, limit_bytes: int) -> Iterator[TextIO]:
    """Open a text file for streaming."""
    with (
        open_bytes(path, what, limit_bytes) as stream,
        decoded(stream, f"The {what} file {path}") as text,
    ):
        yield text


def read_text(path: Path, what: str, limit_bytes: int = 10_000_000) -> str:
    """The whole text of a file. `what` names the file in errors, such as "scenario"."""
    with open_text(path, what, limit_bytes) as text:
        return text.read()
