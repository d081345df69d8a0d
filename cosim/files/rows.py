"""Rows of text cells from delimited text or an xlsx workbook, streamed."""

import csv
import re
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import IO

from cosim.errors import InputError
from cosim.files.text import decoded, open_bytes
from cosim.files.workbook import read_workbook

__all__ = ["Row", "Sheet", "read_sheets", "sheets_in"]

Row = tuple[int, list[str]]
"""A line number and that line's cells, which may be padded with spaces."""

# The comma comes last, since it is also a decimal mark.
_SEPARATORS = "\t;|,"
_VALUE = re.compile(r"\s*[^\w\s;|,]*\d[^\t;|,]*(,\d[^\t;|,]*)?")
_DECORATION = re.compile(r"\s*(```.*|[-=+|:\s]{3,}|\x1a)\s*")


@dataclass(frozen=True)
class Sheet:
    """One table. Text has a separator and no name; a workbook's sheet has only a name."""

    name: str
    separator: str
    rows: Iterator[Row]
    row_word: str = "line"


def read_sheets(path: Path, what: str, limit_bytes: int) -> Generator[Sheet, None, None]:
    """Each table of a file, without its empty rows. Read a sheet before asking for the next."""
    with open_bytes(path, what, limit_bytes) as stream:
        yield from sheets_in(stream, f"The {what} file {path}", limit_bytes)


def sheets_in(stream: IO[bytes], file: str, limit_bytes: int) -> Iterator[Sheet]:
    """As `read_sheets`, for open bytes that messages call `file`."""
    stream.seek(0)
    if stream.read(4) == b"PK\x03\x04":
        for name, rows in read_workbook(stream, file, limit_bytes):
            yield Sheet(name, "", rows)
        return
    lines = _lines(stream, file)
    try:
        head = list(islice(lines, 200))
        declared = re.match(r'"?sep=(.)', head[0], re.IGNORECASE) if head else None
        if declared and declared[1] in _SEPARATORS:
            head[0], separator = "\n", declared[1]
        else:
            separator = _separator(head)
        yield Sheet("", separator, _rows(chain(head, lines), separator, file))
    finally:
        lines.close()


def _lines(stream: IO[bytes], file: str) -> Generator[str, None, None]:
    with decoded(stream, file) as text:
        for line in text:
            yield "\n" if line[0] in "`-=+|\x1a" and _DECORATION.fullmatch(line) else line


def _separator(head: list[str]) -> str:
    """The separator that most lines hold outside quotes, or spaces if there is none."""
    bare = re.sub(
        r'"([^"]?)[^"]*"',
        lambda cell: "0x" if cell[1].isdigit() else "x",
        "".join(line[:100_000] for line in head),
    )
    lines = [line.strip(" ") for line in bare.split("\n") if line.strip() and line[0] != "#"]
    counts = Counter({mark: sum(mark in line for line in lines) for mark in _SEPARATORS})
    # A comma between digits on every line but the header is a decimal mark among spaces.
    if not any(re.search(r"\D,|,\D", line) for line in lines) and all(" " in x for x in lines):
        counts[","] *= counts[","] == len(lines)
    common = max(2 * max(counts.values()), len(lines) / 2)
    marks = [mark for mark in _SEPARATORS if counts[mark] and 3 * counts[mark] > common]
    # A mark that never sets a number or a time apart stands within a label, as in BZN|DK2.
    apart = (m for m in marks if any(_VALUE.fullmatch(c) for x in lines for c in x.split(m)))
    if marks:
        return next(apart, marks[0])
    return "  " if 2 * sum("  " in line for line in lines) > len(lines) else " "


def _rows(lines: Iterable[str], separator: str, file: str) -> Iterator[Row]:
    if separator == "  ":
        lines, separator = (re.sub(" {2,}", "\t", line.strip()) for line in lines), "\t"
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line + 5:
                raise csv.Error("a quoted cell runs on over many lines")
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{file} is not a table at line {line}: {error}. Look for a quote that is not closed."
        ) from None
