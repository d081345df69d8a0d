"""TOML files, with errors that name the line and the usual slip behind it."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.files.text import read_text

__all__ = ["read_toml"]

# The first pattern that the faulty line matches gives the remedy.
_REMEDIES = {
    r"[“”„\u2018\u2019«»]": 'Replace the curly quotes with straight ones (").',
    r"[\xa0\u2000-\u200b\u202f\u3000\ufeff]": (
        "The line holds a no-break or invisible space. Type it again with ordinary spaces."
    ),
    r'"[^"]*\\': "Write a Windows path with forward slashes, or in single quotes: 'C:\\data'.",
    r"=\s*[−–—]": "Write the minus sign as a plain hyphen (-).",
    r"=\s*[-+]?[\d.]+,\d": "Write numbers with a decimal point and no thousands marks: 1234.5.",
    r"=\s*[-+]?(\.\d|\d+\.(\s|$))": "Put a digit on both sides of the point: 0.5, 2.0.",
    r"=\s*(True|False|TRUE|FALSE|[Yy]es|[Nn]o)\s*(#|$)": "Write true or false, in lower case.",
    r"=\s*(#|$)": "Give the key a value, or remove the line.",
    r"=\s*[-+]?[\d.]+\s*[^\d\s.#_:-]": "Write the number alone, with no unit.",
    r"=\s*[^\W\d]": 'Put text in quotes: key = "text".',
    r"^\s*```": "Remove the code fence.",
    r"^\s*(;|//)": "Begin a comment with #.",
    r"^[^=\[]*$": "Write each setting as key = value.",
}
# In double quotes, C:\temp\new is valid TOML that holds a tab and a line feed.
_ESCAPED_PATH = re.compile(r"[\b\f\t\r]|^([A-Za-z]:|\.{1,2})\n|\n[^\n ]*\.\w{3,4}\Z")


def read_toml(path: Path, what: str) -> dict[str, Any]:
    """The tables of a TOML file. `what` names the file in errors, such as "scenario"."""
    text = unicodedata.normalize("NFC", read_text(path, what))
    lines = text.split("\n")
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"The {what} file {path} is nested too deeply. Flatten it.") from None
    except ValueError as error:
        found = re.search(r"at line (\d+)", str(error))
        number = int(found[1]) if found else len(text.rstrip().split("\n"))
        line, cause = lines[number - 1], str(error).split(" (at ")[0]
        raise InputError(
            f"The {what} file {path} is not valid TOML at line {number}, "
            f"{line.strip()[:80]!r}: {cause}. {_remedy(line, cause)}"
        ) from None
    for number, line in enumerate(lines, 1):
        if _has_escaped_path(line):
            raise InputError(
                f"The {what} file {path}, line {number}: in double quotes, a backslash begins a "
                "control character. Write the path with forward slashes, or in single quotes."
            )
    return tables


def _remedy(line: str, cause: str) -> str:
    if "overwrite" in cause or "twice" in cause:
        return "Give each key and each [table] once."
    for pattern, remedy in _REMEDIES.items():
        if re.search(pattern, line[:500]):
            return remedy
    return "Check the quotes and brackets on this line and the one before."


def _has_escaped_path(line: str) -> bool:
    if "\\" not in line:
        return False
    try:
        values = tomllib.loads(line).values()
    except tomllib.TOMLDecodeError:  # a part of a value that spans lines
        return False
    return any(isinstance(value, str) and _ESCAPED_PATH.search(value) for value in values)
