"""The rows that every benchmark returns, and the Markdown tables that they print."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Row(NamedTuple):
    work: str
    measured: str
    target: str
    met: bool


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def show(rows: Iterable[Row]) -> None:
    cells = [(row.work, row.measured, row.target, "yes" if row.met else "NO") for row in rows]
    print(markdown(["Work", "Measured", "Target", "Met"], cells), end="\n\n", flush=True)
