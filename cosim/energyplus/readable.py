"""Writes an imported scenario as TOML that a person can read: one short table for each thing."""

import textwrap
from collections.abc import Iterable, Iterator

from cosim.energyplus.idf import Table
from cosim.scenario.write import inline, toml_key

_WIDTH = 100


def readable_toml(comments: Iterable[str], tables: Table) -> str:
    """A key whose value is None is left out."""
    top = [f"# {line}".rstrip() for text in comments for line in wrapped(text)]
    plain = _rounded(tables)
    market = plain.pop("supermarket")
    lines = [*top, *_keys({k: v for k, v in plain.items() if not isinstance(v, dict)})]
    for name, table in plain.items():
        if isinstance(table, dict) and table:
            lines += ["", f"[{name}]", *_keys(table)]
    for name, entries in market.items():
        if name in ("cases", "schedules") and entries:
            lines += ["", f"[supermarket.{name}]", *_keys(entries)]
            continue
        for entry, table in entries.items():
            lines += ["", f"[supermarket.{name}.{toml_key(entry)}]", *_keys(table)]
    return "\n".join(lines) + "\n"


def wrapped(text: str) -> list[str]:
    """A file's names may hold anything, and must stay within their comment."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    indent = "  " * printable.startswith("- ")
    return textwrap.wrap(
        printable, _WIDTH - 2, subsequent_indent=indent, break_on_hyphens=False
    ) or [""]


def _rounded(tables: Table) -> Table:
    def tidy(value: object) -> object:
        if isinstance(value, dict):
            return _rounded(value)
        if isinstance(value, list):
            return [tidy(item) for item in value]
        if isinstance(value, float):
            return int(value) if value.is_integer() and abs(value) < 1e9 else float(f"{value:.7g}")
        return value

    return {key: tidy(value) for key, value in tables.items() if value is not None}


def _keys(table: Table) -> Iterator[str]:
    for name, value in table.items():
        line = f"{toml_key(name)} = {inline(value)}"
        if isinstance(value, dict) and "every_min" in value:
            series = value["values"]
            yield f"{toml_key(name)}.every_min = {value['every_min']}"
            yield f"{toml_key(name)}.values = ["
            yield from (
                f"{inline(series[at : at + 24])[1:-1]}," for at in range(0, len(series), 24)
            )
            yield "]"
        elif len(line) > _WIDTH and isinstance(value, list) and isinstance(value[0], dict | str):
            yield from (f"{toml_key(name)} = [", *(f"    {inline(item)}," for item in value), "]")
        else:
            yield line
