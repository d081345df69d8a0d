"""A table of numbers under a header row: an actions file, or another tool's result."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.files.decimals import Decimals, is_number
from cosim.files.rows import Row, Sheet, read_sheets

__all__ = ["read_numbers"]

LIMIT_BYTES = 2_000_000_000
_HEAD_ROWS = 60
_BATCH_CELLS = 30_000
_UNIT = re.compile(r"[\[(].*[\])]|[-1%]?|0/1|°?[^\W\d]{1,4}(/[^\W\d]{1,3})?|units?")


def read_numbers(
    path: Path,
    what: str,
    columns: Callable[[str], bool] | None = None,
    may_lack: Callable[[str], bool] = lambda _: False,
) -> dict[str, NDArray[np.float64]]:
    """The columns that `columns` picks (all by default), by their trimmed names, in file order.

    Every value is finite, but for a cell that is empty or "nan" in a column that `may_lack` picks.
    Of a workbook, the first sheet with a picked column is read.
    The result is empty if the table has no such column.
    """
    file = f"The {what} file {path}"
    has_table = False
    with closing(read_sheets(path, what, LIMIT_BYTES)) as sheets:
        for sheet in sheets:
            head = list(islice(sheet.rows, _HEAD_ROWS))
            at = _find_header(head, columns or bool)
            if at is None:
                continue
            has_table = True
            names = [cell.strip() for cell in head[at][1]]
            picked = [i for i, name in enumerate(names) if name and (columns or bool)(name)]
            if picked:
                return _read_columns(sheet, head[at + 1 :], names, picked, file, may_lack)
    if not has_table:
        raise InputError(
            f"{file} holds no table. It needs a row of column names, then rows of numbers."
        )
    return {}


def _find_header(head: list[Row], wanted: Callable[[str], bool]) -> int | None:
    """Of the rows of words above numbers, the one that names most of the wanted columns."""
    numeric = [any(is_number(cell) for cell in cells) for _, cells in head]

    def merit(at: int) -> tuple[int, int, int]:
        names = {cell.strip() for cell in head[at][1]} - {""}
        below = next(i for i in range(at, len(head)) if numeric[i])
        fits = 2 * len(names) >= sum(bool(cell.strip()) for cell in head[below][1])
        is_units = at > 0 and not numeric[at - 1] and _is_units(head[at][1])
        return sum(map(wanted, names)) * fits, len(names), -1 if is_units else at

    rows = [at for at in range(len(head)) if not numeric[at] and any(numeric[at:])]
    return max(rows, key=merit, default=None)


def _is_units(cells: list[str]) -> bool:
    words = [cell.strip() for cell in cells if cell.strip().lower() not in ("nan", "n/a", "inf")]
    return (
        len(words) == len(cells) > 1
        and all(_UNIT.fullmatch(word) for word in words)
        and not any(is_number(word) for word in words)
    )


def _read_columns(
    sheet: Sheet,
    first: list[Row],
    names: list[str],
    picked: list[int],
    file: str,
    may_lack: Callable[[str], bool],
) -> dict[str, NDArray[np.float64]]:
    name, count = Counter(names[i] for i in picked).most_common(1)[0]
    if count > 1:
        raise InputError(f"{file} has {count} columns named {name!r}. Keep one.")
    if _is_units(first[0][1]):
        first = first[1:]
    decimals = Decimals()
    decimals.observe(cell for _, cells in first for cell in cells)
    parts: dict[int, list[NDArray[np.float64]]] = {i: [] for i in picked}
    rows = _aligned(chain(first, sheet.rows), names, file)
    while batch := list(islice(rows, 1 + _BATCH_CELLS // len(names))):
        table = list(zip(*(cells for _, cells in batch), strict=False))
        for i in picked:
            values = decimals.parse(table[i])
            if (is_bad := np.isnan(values)).any() and may_lack(names[i]):
                is_bad &= [cell.strip().lower() not in ("", "nan") for cell in table[i]]
            if is_bad.any():
                line, cells = batch[int(is_bad.argmax())]
                raise InputError(
                    f"{file}, line {line}, column {names[i]!r}: {cells[i].strip()[:40]!r} is not "
                    "a finite number. Write the number alone, or remove the row."
                )
            parts[i].append(values)
    if example := decimals.settle(sheet.separator):
        raise InputError(
            f"{file} does not show whether {example!r} has a decimal or a thousands mark. "
            "Save it with one decimal mark throughout and no thousands marks."
        )
    return {names[i]: np.concatenate(parts.pop(i)) for i in picked}


def _aligned(rows: Iterator[Row], names: list[str], file: str) -> Iterator[Row]:
    """Rows padded to the header's width. A longer row has shifted cells, so it is refused."""
    width = len(names)
    for line, cells in rows:
        if len(cells) != width:
            if cells[0].startswith("#") and len(cells) < width:
                continue
            if "".join(cells[width:]).strip():
                raise InputError(
                    f"{file}, line {line}: {len(cells)} cells under {width} column names. Name "
                    "every column, and quote numbers with commas or separate cells by semicolons."
                )
            cells += [""] * (width - len(cells))
        yield line, cells
