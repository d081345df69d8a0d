"""JSON or XML as tables: a row for each innermost record that has a time.

A row also gets the labels of the records around it, such as a zone or a unit, and their times
where it has no date of its own. It never gets their numbers, which are totals and averages.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from cosim.errors import InputError
from cosim.files.rows import Sheet
from cosim.files.trees import Tree
from cosim.prices.cells import vocabulary as says
from cosim.prices.cells.money import is_amount
from cosim.prices.cells.stamps import has_date, parse_ordinal, parse_span
from cosim.prices.choices import Reading
from cosim.prices.layout.curves import curve_points

Fields = dict[str, str]
_MAX_FIELDS = 2000


@dataclass(frozen=True, slots=True)
class Record:
    path: str
    own: Fields
    outer: Fields


def record_sheets(tree: Tree, reading: Reading) -> Iterator[Sheet]:
    """A table for each list of records that may be prices."""
    tables: dict[str, list[Record]] = {}
    for record in _records(_plain({"": tree}, "", reading), "", {}, {}):
        tables.setdefault(record.path, []).append(record)
    paths = [path for path, rows in tables.items() if any(_is_price(r.own) for r in rows)]
    paths = [path for path in paths if not says.SUMMARY(path)] or paths
    # A lone record is about the document, unless it is like those of a longer list.
    kinds = {frozenset(tables[path][0].own) for path in paths if len(tables[path]) > 1}
    for path in [path for path in paths if frozenset(tables[path][0].own) in kinds] or paths:
        names = list(dict.fromkeys(chain.from_iterable(r.own | r.outer for r in tables[path])))
        if len(names) > _MAX_FIELDS:
            raise reading.error(f"its records have {len(names):,} fields. Keep those you need.")
        fields = (record.outer | record.own for record in tables[path])
        rows = ([row.get(name, "") for name in names] for row in fields)
        yield Sheet(path, "", enumerate(chain([names], rows)), "record")


class OpenEiError(InputError):
    """The file is no table, but a tariff that has a reader of its own."""


def refuse_openei(names: Iterable[str], reading: Reading) -> None:
    if any(map(says.OPENEI, names)):
        advice = "it is an OpenEI tariff, and those are read only as prices, and from JSON."
        raise OpenEiError(str(reading.error(f"{advice} Download the one tariff as JSON.")))


def _plain(node: dict[str, Tree], curve_type: str, reading: Reading) -> dict[str, Tree]:
    """The node with each way of writing a series turned into a list of records."""
    curve_type = str(node.get("curveType", curve_type))
    if "Point" in node and "resolution" in node:
        return node | {"Point": curve_points(node, curve_type, reading)}
    refuse_openei(node, reading)
    plain: dict[str, Tree] = {}
    side_by_side: dict[int, dict[str, list[Tree]]] = {}
    for key, item in node.items():
        if isinstance(item, dict) and item and all(k == str(i) for i, k in enumerate(item)):
            item = list(item.values())
        elif isinstance(item, dict) and item and all(parse_span(k, is_time=True) for k in item):
            item = [{"time": time, "": value} for time, value in item.items()]
        if isinstance(item, str):
            plain[key] = item
        elif isinstance(item, dict):
            plain[key] = _plain(item, curve_type, reading)
        elif all(isinstance(cell, str) for cell in item):
            side_by_side.setdefault(len(item), {})[key] = item
        else:
            records = (row if isinstance(row, dict) else _named(row, node) for row in item)
            plain[key] = [_plain(record, curve_type, reading) for record in records]
    for columns in side_by_side.values():
        rows = zip(*columns.values(), strict=True)
        plain[", ".join(columns)] = [dict(zip(columns, row, strict=True)) for row in rows]
    return plain


def _named(row: str | list[Tree], parent: dict[str, Tree]) -> dict[str, Tree]:
    """A bare row as a record, by the list of names beside the rows if there is one."""
    cells: list[Tree] = [row] if isinstance(row, str) else row
    heads = parent.get("fields") or parent.get("columns")
    if isinstance(heads, list) and len(heads) == len(cells):
        names = [str(h.get("name", h) if isinstance(h, dict) else h) for h in heads]
    else:
        names = ["time", *(f"column {i + 1}" for i in range(1, len(cells)))]
    return dict(zip(names, cells, strict=False))


def _records(node: Tree, path: str, labels: Fields, times: Fields) -> list[Record]:
    own: Fields = {}
    lists: dict[str, list[Tree]] = {}
    _flatten(node, "", own, lists)
    if any(_is_time(name, cell) and has_date(cell) for name, cell in own.items()):
        times = {}
    record = Record(path, own, labels | times if times else labels)
    if not lists:
        return [record]
    times = times | {name: cell for name, cell in own.items() if _is_time(name, cell)}
    labels = labels | {name: cell for name, cell in own.items() if _is_label(name, cell)}
    inner = [
        [found for item in items for found in _records(item, _join(path, key), labels, times)]
        for key, items in lists.items()
    ]
    timed = [rows for rows in inner if any(_is_time(*f) for r in rows for f in r.own.items())]
    # A short list with no times breaks down the record's own price. A long one is a series.
    if not timed and _has_amount(own) and max(map(len, inner)) < 23:
        return [record]
    return list(chain.from_iterable(timed or inner))


def _flatten(node: Tree, name: str, fields: Fields, lists: dict[str, list[Tree]]) -> None:
    """Gather the fields of a record and of its parts. A part with a list is a record itself."""
    if isinstance(node, str):
        fields[name or "value"] = node
        return
    for key, item in node.items() if isinstance(node, dict) else ():
        if isinstance(item, list) or _holds_list(item):
            lists[_join(name, key)] = item if isinstance(item, list) else [item]
        else:
            _flatten(item, _join(name, key), fields, lists)


def _holds_list(node: Tree) -> bool:
    return isinstance(node, list) or (
        isinstance(node, dict) and any(map(_holds_list, node.values()))
    )


def _join(path: str, key: str) -> str:
    return f"{path}.{key}".strip(".")


def _is_time(name: str, cell: str) -> bool:
    if says.is_temporal(name):
        is_part = parse_ordinal(cell) or re.fullmatch(r"\d{4}", cell)
        return bool(parse_span(cell, is_time=True) or is_part) and not says.ISSUED(name)
    return parse_span(cell) is not None and not says.ISSUED(name)


def _is_label(name: str, cell: str) -> bool:
    if is_amount(cell):
        return cell.isdecimal() and (says.IDENTIFIER(name) or says.ZONE(name))
    return not parse_span(cell)


def _is_price(fields: Fields) -> bool:
    """A bare number is none, since nothing says which interval its place in a list stands for."""
    return len(fields) > 1 and _has_amount(fields)


def _has_amount(fields: Fields) -> bool:
    return any(
        is_amount(cell) and not (_is_time(name, cell) or _is_label(name, cell))
        for name, cell in fields.items()
    )
