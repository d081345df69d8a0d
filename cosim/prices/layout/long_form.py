"""A price file as one long table: its header found, its sheets joined, wide layouts unfolded."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain, count, islice
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from cosim.files.rows import Row, Sheet
from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.money import find_unit, is_demand_charge
from cosim.prices.cells.timezones import find_zone
from cosim.prices.choices import Reading, listing, quote
from cosim.prices.layout.header import Header, find_header
from cosim.prices.layout.records import refuse_openei
from cosim.prices.layout.sources import price_sheets

SHEET = "sheet"
Rows = NDArray[np.intp] | NDArray[np.bool_]
_HEAD_ROWS = 60
_BATCH_CELLS = 5_000


@dataclass(frozen=True, eq=False)
class Column:
    """Each distinct cell is stored and parsed once; `codes` gives each row's."""

    name: str
    values: list[str]
    codes: NDArray[np.int32]

    def cell(self, row: int) -> str:
        return self.values[int(self.codes[row])]

    def take(self, rows: Rows) -> "Column":
        codes = self.codes[rows]
        used = np.zeros(len(self.values), bool)
        used[codes] = True
        values = [self.values[code] for code in np.flatnonzero(used).tolist()]
        return Column(self.name, values, (np.cumsum(used, dtype=np.int32) - 1)[codes])

    def sample(self) -> list[str]:
        """The cells of up to 200 rows, spread over the table."""
        rows = np.linspace(0, len(self.codes) - 1, min(200, len(self.codes))).astype(int)
        return [self.values[code] for code in self.codes[rows].tolist()]


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    lines: NDArray[np.int32]
    sheets: Column
    title: list[str]
    separator: str
    row_word: str
    is_weekly: bool = False

    def take(self, rows: Rows) -> "Table":
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows], sheets=self.sheets.take(rows))

    def place(self, row: int) -> str:
        sheet = self.sheets.cell(row)
        return f"{sheet and f'sheet {quote(sheet)}, '}{self.row_word} {self.lines[row]}"


class _Builder:
    """Collects the rows of the sheets that share a header."""

    def __init__(self, header: Header, first: Sheet) -> None:
        self.header, self._first = header, first
        self.sheets: list[str] = []
        self.dates: list[str] = []
        self._sizes: list[int] = []
        self._lines: list[NDArray[np.int32]] = []
        self._codes: list[list[NDArray[np.int32]]] = [[] for _ in header.names]
        self._known: list[dict[str, int]] = [defaultdict(count().__next__) for _ in header.names]

    def add(self, sheet: str, header: Header, rows: Iterator[Row]) -> int:
        size = 0
        while batch := list(islice(rows, 50 + _BATCH_CELLS // len(header.names))):
            lines, cells = zip(*batch, strict=True)
            size += len(lines)
            self._lines.append(np.array(lines, np.int32))
            columns = zip(*cells, strict=False)
            for known, codes, column in zip(self._known, self._codes, columns, strict=False):
                codes.append(np.fromiter(map(known.__getitem__, column), np.int32, len(lines)))
        self.sheets.append(sheet)
        self.dates.append(header.date)
        self._sizes.append(size)
        return size

    def finish(self) -> Table:
        columns = [
            _tidy(name, self._known.pop(0), np.concatenate(self._codes.pop(0)))
            for name in self.header.names
        ]
        which = np.repeat(np.arange(len(self.sheets), dtype=np.int32), self._sizes)
        if all(self.dates):
            columns.append(_tidy("date above the table", self.dates, which))
        sheets = Column(SHEET, self.sheets, which)
        header, first, lines = self.header, self._first, np.concatenate(self._lines)
        table = Table(columns, lines, sheets, header.title, first.separator, first.row_word)
        return unfold(table, header.across, header.across_name) if header.across else table


def _tidy(name: str, cells: Iterable[str], codes: NDArray[np.int32]) -> Column:
    """A column in which cells that differ only in padding or Unicode form are one."""
    known: dict[str, int] = defaultdict(count().__next__)
    same = np.fromiter((known[normalize("NFC", cell.strip().strip("\0"))] for cell in cells), "i4")
    return Column(name, list(known), same[codes])


def load_table(reading: Reading) -> Table:
    builders: dict[object, _Builder] = {}
    names, unread, cells_read = [], [], 0
    with closing(price_sheets(reading)) as sheets:
        for sheet in sheets:
            names.append(sheet.name)
            wanted = sheet.name if reading.sheet is None else reading.sheet
            if not f"/{sheet.name}".casefold().endswith(f"/{wanted}".casefold()):
                continue
            head = reading.opening(list(islice(sheet.rows, _HEAD_ROWS)))
            refuse_openei(head[0][1] if head else [], reading)
            if header := find_header([cells for _, cells in head]):
                # Only the first sheet's title is kept, so the others' must say the same.
                stated = {(find_unit(text), find_zone(text)) for text in ["", *header.title]}
                key = (*(name.casefold() for name in header.names), frozenset(stated))
                rows = _aligned(chain(head[header.data_row :], sheet.rows), header, reading)
                builder = builders.setdefault(key, _Builder(header, sheet))
                cells_read += builder.add(sheet.name, header, rows) * len(header.names)
                if cells_read > reading.limit_bytes:
                    raise reading.error("it has too many cells. Keep the part that you need.")
            elif sheet.name and head:
                unread.append(sheet.name)
    if unread:
        reading.note(f"Sheets that hold no prices are left out: {listing(unread)}.")
    if not builders:
        if reading.sheet is not None:
            raise reading.error(
                f"it has no sheet {quote(reading.sheet)} with prices. "
                + (f"Give --sheet with one of {listing(names)}." if any(names) else "Omit --sheet.")
            )
        raise reading.error(
            "it holds no prices. It needs rows, or records of JSON or XML, that each have a time "
            "and a price."
        )
    if len(builders) > 1:
        groups = [{name.rpartition("/")[2] for name in b.sheets} for b in builders.values()]
        names = [name for builder in builders.values() for name in builder.sheets]
        if sum(map(len, groups)) == len(set().union(*groups)):  # the last part tells them apart
            names = list(dict.fromkeys(name.rpartition("/")[2] for name in names))
        reading.ask(
            f"Which sheet? Columns or units differ. Give --sheet with one of {listing(names)}."
        )
    return next(iter(builders.values())).finish()


def _aligned(rows: Iterator[Row], header: Header, reading: Reading) -> Iterator[Row]:
    """Rows padded to the header's width. A longer row has shifted cells, so it is refused."""
    width = len(header.names)
    for line, cells in rows:
        if len(cells) != width:
            if "".join(cells[width:]).strip() and not cells[0].startswith("#"):
                raise reading.error(
                    f"{len(cells)} cells stand under {width} column names. Name every column, and "
                    "quote numbers that hold commas or separate the cells by semicolons.",
                    f"line {line}",
                )
            cells += [""] * (width - len(cells))
        yield line, cells


def unfold(table: Table, indices: list[int], name: str) -> Table:
    """One row for each cell of the columns that are headed by hours or by days."""
    across = [table.columns[i] for i in indices]
    size, width = len(table.lines), len(across)
    firsts = np.cumsum([0] + [len(column.values) for column in across[:-1]])
    codes = np.stack([column.codes for column in across], axis=1) + firsts.astype(np.int32)
    prices = _tidy("price", chain.from_iterable(c.values for c in across), codes.ravel())
    heads = np.tile(np.arange(width, dtype=np.int32), size)
    times = _tidy(name, [column.name for column in across], heads)
    # Columns after the prices are sums and averages, unless they are the date or a tariff's.
    terms = (is_demand_charge, says.FIXED_CHARGE, says.TIER_LIMIT, says.MONTHS)
    after = [
        c
        for c in table.columns[indices[0] :]
        if says.words(c.name).startswith("date") or any(term(c.name) for term in terms)
    ]
    kept = table.columns[: indices[0]] + [c for c in after if c not in across]
    long = replace(table, columns=kept).take(np.repeat(np.arange(size), width))
    return replace(long, columns=[*long.columns, times, prices])
