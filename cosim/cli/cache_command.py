"""The command `cache`."""

import sys
from datetime import datetime
from typing import Annotated

import typer

from cosim.errors import InputError

_DAY_S, _USUAL_DAYS = 86_400, 30


def cache(
    prune: Annotated[bool, typer.Option("--prune", help="Remove FMUs that lie unused.")] = False,
    days: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=0,
            max=100_000,
            help=f"Unused for this long; 0 is all. Default: {_USUAL_DAYS}.",
        ),
    ] = None,
) -> None:
    """List the cached FMUs, or prune them. What is removed is built again when it is needed."""
    from fmu.export.cache import cache_path, entries
    from fmu.export.cache import prune as remove

    if days is not None and not prune:
        raise InputError("--days says what to prune. Add --prune.")
    days = _USUAL_DAYS if days is None else days
    shown = remove(days * _DAY_S) if prune else entries()
    for path, size, used in shown:
        print(f"{datetime.fromtimestamp(used):%Y-%m-%d %H:%M}  {size / 1e6:7.2f} MB  {path.name}")
    total = f"{len(shown)} FMU{'s' * (len(shown) != 1)}, {sum(e.size for e in shown) / 1e6:.1f} MB"
    if not prune:
        print(f"{total}, in {cache_path()}.", file=sys.stderr)
        return
    print(f"Removed {total}, from {cache_path()}.", file=sys.stderr)
    if kept := len(entries()):
        print(f"Kept {kept}, used in the last {days} days. --days 0 removes all.", file=sys.stderr)
