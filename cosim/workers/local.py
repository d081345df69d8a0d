"""Workers on this machine: processes, which open no port."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager

from cosim.workers.host import Assignment, Host
from cosim.workers.parcel import Contents, Parcel
from cosim.workers.pool import AbandonedError, Advance, Kpis, run_parcel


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
