"""Where the work is done: local processes, which open no port, or a Dask cluster."""

import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Protocol

from cosim.errors import InputError, RunError
from cosim.many.host import Assignment, Host
from cosim.many.parcel import Contents, Parcel
from cosim.many.shard import Order, Reply
from cosim.progress import Progress
from cosim.session import Session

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


@contextmanager
def open_pool(workers: int | None, scheduler: str | None, progress: Progress) -> Iterator[Pool]:
    if scheduler is None:
        with Local(workers or _cores()) as local:
            yield local
        return
    if workers is not None:
        raise InputError("--workers counts local processes. Leave it out, or --scheduler.")
    try:
        from cosim.many.cluster import connect
    except ImportError as error:
        raise InputError(
            f"--scheduler needs Dask ({error}). Install it with `pip install distributed`, "
            "or leave --scheduler out to use local processes."
        ) from None
    with connect(scheduler, progress) as cluster:
        yield cluster


def run_parcel(
    parcel: Parcel, contents: Contents, watch: Callable[[], None], within: str | None = None
) -> Kpis:
    """One run in a process of its own. A failure is a result: `error` says what it was."""
    with TemporaryDirectory(prefix="coldloop-", dir=within) as scratch:
        scenario, session = parcel.open(contents, Path(scratch)), None
        try:
            name = scenario.controller.name
            session = Session(scenario, name, parcel.tariff, None, False, Progress())
            session.advance(tell_time=lambda _: watch())
        except (InputError, RunError) as error:
            return failed(str(error))
        finally:
            if session:
                session.close()
        return session.kpis


def failed(error: str) -> Kpis:
    """It has no scores, since those of part of a run would be read as those of all of it."""
    return {"complete": False, "error": error}


class Local:
    """Each thread only watches a process."""

    is_remote = False

    def __init__(self, size: int) -> None:
        self.size = size
        self._threads, self._stopping = ThreadPoolExecutor(size), threading.Event()

    def __enter__(self) -> "Local":
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._threads.shutdown(cancel_futures=True)

    def run(self, parcels: Mapping[int, Parcel], contents: Contents) -> Iterator[tuple[int, Kpis]]:
        numbers = {
            self._threads.submit(run_parcel, parcel, contents, self._watch): number
            for number, parcel in parcels.items()
        }
        for future in as_completed(numbers):
            yield numbers[future], future.result()

    @contextmanager
    def shards(self, assignments: Sequence[Assignment], contents: Contents) -> Iterator[Advance]:
        with ExitStack() as stack:
            hosts = [Host(assignment, contents) for assignment in assignments]
            for host in hosts:
                stack.callback(host.close)
            yield lambda orders: list(
                self._threads.map(lambda h, order: h.advance(order, self._watch), hosts, orders)
            )

    def _watch(self) -> None:
        if self._stopping.is_set():
            raise AbandonedError


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
