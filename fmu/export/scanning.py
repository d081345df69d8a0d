"""Modelica text as tokens, for the checks that come before any compiler."""

import codecs
import re
from pathlib import Path

from fmu.export.errors import ExportError
from fmu.export.library import modelica_files

_TOKEN = re.compile(rb"""//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\w+|\S""", re.S)


def tokens(text: bytes) -> list[re.Match[bytes]]:
    """The words, strings and signs of Modelica text, without its comments."""
    return [token for token in _TOKEN.finditer(text) if not token[0].startswith((b"//", b"/*"))]


def read_source(path: Path) -> bytes:
    """A .mo file's UTF-8 text, without the byte-order mark that some editors add."""
    text = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    try:
        text.decode()
    except UnicodeDecodeError:
        text = b"\0"
    if b"\0" in text:
        raise ExportError(f"{path} is not UTF-8 text. Save it as UTF-8.")
    return text


def files_in_use(source: bytes, library: Path) -> dict[Path, bytes]:
    """The library's files for the classes that `source` names, those that they name, and so on."""
    files_of: dict[bytes, list[Path]] = {}
    for path in sorted(modelica_files(library)):
        defines = path.parent.name if path.name == "package.mo" else path.stem
        is_root = path == library / "package.mo"
        files_of.setdefault(b"Coldloop" if is_root else defines.encode(), []).append(path)
    used = {}
    texts = [source]
    for text in texts:
        for token in tokens(text):
            for path in files_of.pop(token[0], []):
                used[path] = read_source(path)
                texts.append(used[path])
    return used
