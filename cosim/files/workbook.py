"""The cells of an xlsx workbook as text, so that one reader serves CSV and xlsx."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from typing import IO, Any

from cosim.errors import InputError
from cosim.files.decimals import with_one_reading

__all__ = ["read_workbook"]

_MAX_ROWS = 1 << 20  # Excel's own limit
_MAX_PACKING = 100  # real workbooks pack about tenfold


def read_workbook(
    stream: IO[bytes], file: str, limit_bytes: int
) -> Iterator[tuple[str, Iterator[tuple[int, list[str]]]]]:
    """The name and the numbered, non-empty rows of each visible sheet."""
    import openpyxl  # slow to import, and most files are text

    with _reporting_damage(file):
        _check_archive(stream, file, limit_bytes)
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            yield sheet.title, _rows(sheet, file, limit_bytes)


@contextmanager
def _reporting_damage(file: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, not of values
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            f"{file} is a damaged workbook ({error}). Download it again, or save it as CSV."
        ) from error


def _check_archive(stream: IO[bytes], file: str, limit_bytes: int) -> None:
    with zipfile.ZipFile(stream) as archive:
        members = archive.infolist()
    if not any(m.filename.startswith("xl/") and m.filename.endswith(".xml") for m in members):
        raise InputError(f"{file} is an archive, not xlsx. Unpack it, or save it as CSV or xlsx.")
    size = sum(member.file_size for member in members)
    allowed = min(4 * limit_bytes, 10_000_000 + _MAX_PACKING * stream.seek(0, 2))
    if size > allowed:
        raise InputError(
            f"{file} unpacks to {size / 1e6:,.0f} MB, over the limit of {allowed / 1e6:,.0f} MB "
            "for a workbook of its size. Save the sheet that you need as CSV."
        )


def _rows(sheet: Any, file: str, limit_bytes: int) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some writers declare a wrong size
    rows = enumerate(islice(sheet.iter_rows(values_only=True), _MAX_ROWS), 1)
    cell_count = 0
    while True:
        with _reporting_damage(file):
            batch = [(line, [_text(cell) for cell in row]) for line, row in islice(rows, 256)]
        if not batch:
            return
        # One far cell in each row costs the file a few bytes and the reader 16,384 cells.
        cell_count += sum(len(cells) for _, cells in batch)
        if cell_count > limit_bytes // 4:
            raise InputError(f"{file} has too many cells. Save the table that you need as CSV.")
        yield from ((line, cells) for line, cells in batch if "".join(cells).strip())


def _text(cell: object) -> str:
    """A cell in a spelling that has one reading. Times are rounded, as Excel stores fractions."""
    if cell is None:
        return ""
    if isinstance(cell, float):
        return with_one_reading(f"{cell:.15g}")
    if isinstance(cell, datetime) and cell.year <= 1900:  # 24:00 in a cell for times of day
        cell -= datetime(1899, 12, 31)
    if isinstance(cell, datetime):
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
