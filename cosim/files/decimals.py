"""Numbers as people and spreadsheets spell them, with the decimal mark taken from evidence."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

__all__ = ["Decimals", "is_number", "with_one_reading"]

_WORDS = {
    **dict.fromkeys(("true", "wahr", "vrai", "on"), "1"),
    **dict.fromkeys(("false", "falsch", "faux", "off"), "0"),
}
_TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?(e[-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def _plain(cell: str) -> str:
    """The cell with ASCII digits and spaces, and its sign in front."""
    text = cell.strip().lower()
    if not text.isascii():
        text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text))
    if text[:1] == "(" and text[-1] == ")":
        return "-" + text[1:-1].strip()
    if text[-1:] == "-":
        return "-" + text[:-1]
    return _WORDS.get(text, text)


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    text = _plain(cell)
    return any(spelling.fullmatch(text) for spelling in _SPELLINGS.values())


def with_one_reading(number: str) -> str:
    """A number whose point is known to be decimal, spelt so that it cannot group thousands."""
    return number + "0" if _TWO_READINGS.fullmatch(number) else number


class Decimals:
    """Reads the numbers of one file. Cells such as 1,234 get their final value in `settle`."""

    def __init__(self, mark: str | None = None) -> None:
        self._given = mark
        self._seen: set[str] = {mark} if mark else set()
        self._has_small_integers = False
        self._is_ungrouped = False
        self._open: list[tuple[NDArray[np.float64], str, list[int], str]] = []

    def observe(self, cells: Iterable[str]) -> None:
        """Take evidence of the decimal mark from cells whose values are not needed."""
        for cell in cells:
            self._read(_plain(cell))

    def parse(self, cells: Sequence[str]) -> NDArray[np.float64]:
        """The cells' values, with NaN for each that is not a finite number."""
        values = self._parse_at_once(cells)
        if values is None:
            values = np.empty(len(cells))
            undecided: dict[str, list[int]] = {".": [], ",": []}
            for index, cell in enumerate(cells):
                values[index], mark = self._read(_plain(cell))
                if mark:
                    undecided[mark].append(index)
            self._open += [(values, m, at, cells[at[0]]) for m, at in undecided.items() if at]
        values[np.isinf(values)] = np.nan
        return values

    def settle(self, separator: str) -> str | None:
        """Correct the parsed arrays in place. Returns a cell that still has two readings."""
        for values, mark, indices, example in self._open:
            if len(self._seen) == 1 and mark not in self._seen:
                values[indices] = np.round(values[indices] * 1000)
            elif len(self._seen) == 2 or not (self._seen or self._is_decimal(mark, separator)):
                return example.strip()
        return None

    def _is_decimal(self, mark: str, separator: str) -> bool:
        """With no cell to prove it, whether the file's other habits make the mark a decimal."""
        if self._is_ungrouped:
            return True
        if mark == ",":
            return separator == ";"
        # 900 beside 1.200 is how the countries that use semicolons group thousands.
        return not (separator == ";" and self._has_small_integers)

    def _parse_at_once(self, cells: Sequence[str]) -> NDArray[np.float64] | None:
        joined = "\n".join(cells)
        if "_" in joined or any(mark in joined and self._seen != {mark} for mark in ".,"):
            return None
        try:
            plain = joined.replace(",", ".").split("\n") if "," in joined else cells
            values = np.array(plain, dtype=np.float64)
        except ValueError:
            return None
        return values if len(values) == len(cells) else None

    def _read(self, text: str) -> tuple[float, str]:
        """A value, and the mark in it if that may yet turn out to group thousands."""
        if found := _TWO_READINGS.fullmatch(text):
            return float(text.replace(",", ".")), found[1]
        marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]
        if not marks or (self._given and self._given not in marks):
            return math.nan, ""
        value = float(re.sub(rf"[^-+\de{marks[0]}]", "", text).replace(",", "."))
        if len(marks) == 1:
            self._seen.add(marks[0])
        elif text.isdigit():
            self._is_ungrouped |= value >= 1000
            self._has_small_integers |= value < 1000
        return value, ""
