"""What sweeps and fleets need from their workers, and the run that each kind of worker makes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Protocol

from cosim.errors import InputError, RunError
from cosim.running.session import Session
from cosim.workers.host import Assignment
from cosim.workers.parcel import Contents, Parcel
from cosim.workers.shard import Order, Reply

Kpis = dict[str, Any]
Advance = Callable[[Sequence[Order]], list[Reply]]
"""Gives each shard its order, and waits for all of them."""


class AbandonedError(Exception):
    """Nobody waits for this work any more."""


class Pool(Protocol):
    is_remote: bool
    size: int
    """How many runs or shards it works on at once."""

    def run(self, parcels: Mapping[int, Parcel], contents: Contents) -> Iterator[tuple[int, Kpis]]:
        """The scores of each parcel, under its number, in the order in which they finish."""

    def shards(
        self, assignments: Sequence[Assignment], contents: Contents
    ) -> AbstractContextManager[Advance]:
        """New shards at time 0, which end with the context."""


def run_parcel(
    parcel: Parcel, contents: Contents, watch: Callable[[], None], within: str | None = None
) -> Kpis:
    """One run in a process of its own. A failure is a result: `error` says what it was."""
    with TemporaryDirectory(prefix="coldloop-", dir=within) as scratch:
        try:
            session = Session(parcel.open(contents, Path(scratch)))
            session.complete(watch=watch)
        except (InputError, RunError) as error:
            return failed(str(error))
        return session.kpis


def failed(error: str) -> Kpis:
    """It has no scores, since those of part of a run would be read as those of all of it."""
    return {"complete": False, "error": error}
