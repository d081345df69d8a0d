"""Every table in a price file, whatever its format and packing."""

import re
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain, groupby, islice

from cosim.files.downloads import read_members
from cosim.files.rows import Sheet, sheets_in
from cosim.files.trees import read_tree
from cosim.prices.choices import Reading
from cosim.prices.layout.records import record_sheets


def price_sheets(reading: Reading) -> Generator[Sheet, None, None]:
    """The tables, each named after the member that holds it. Read one before the next."""
    with closing(read_members(reading.path, reading.what, reading.limit_bytes)) as members:
        for member, file, stream in members:
            if (tree := read_tree(stream, file)) is not None:
                sheets = record_sheets(tree, reading)
            else:
                sheets = chain.from_iterable(
                    map(_sections, sheets_in(stream, file, reading.limit_bytes))
                )
            for sheet in sheets:
                yield replace(sheet, name=f"{member}/{sheet.name}".strip("/"))


def _sections(sheet: Sheet) -> Iterator[Sheet]:
    """The tables of an AEMO report, where each row begins with a letter and its table's name."""
    head = list(islice(sheet.rows, 3))
    rows = chain(head, sheet.rows)
    if not re.fullmatch("C*ID[CDI]*", "".join(cells[0] for _, cells in head)):
        yield replace(sheet, rows=rows)
        return
    kept = (row for row in rows if row[1][0] != "C")
    for name, section in groupby(kept, lambda row: " ".join(row[1][1:3]).strip()):
        yield Sheet(name, sheet.separator, ((line, cells[4:]) for line, cells in section))
