"""An existing Dask cluster. Files go to its workers as bytes, and results come back the same way.

A task only watches a process that it starts, so no FMU is ever loaded into a Dask worker.
"""

import asyncio
import logging
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from itertools import count, islice
from typing import Any

import distributed
import numpy as np

from cosim.errors import InputError, RunError
from cosim.running.progress import Progress
from cosim.workers.host import Assignment, Host
from cosim.workers.parcel import Contents, Parcel
from cosim.workers.pool import AbandonedError, Advance, Kpis, failed, run_parcel
from cosim.workers.shard import Order, Reply

CONNECT_TIMEOUT_S = 5.0
NO_WORKERS_TIMEOUT_S = 60.0
_POLL_S = 0.5
_MOST_SUBMITTED = 1000
_MOST_MOVES = 3


@contextmanager
def connect(address: str, progress: Progress) -> Iterator["Cluster"]:
    # Dask would print a traceback beside each of our messages, and advise against sending an FMU.
    level = logging.root.manager.disable
    logging.disable()
    try:
        with warnings.catch_warnings(), _client(address) as client:
            warnings.filterwarnings("ignore", "Sending large graph")
            yield Cluster(client, address, progress)
    finally:
        logging.disable(level)


def _client(address: str) -> Any:
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        if (kind := asyncio.run(_kind_of_server(address))) != "Scheduler":
            raise ValueError(f"that is a {kind}")
        return distributed.Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:  # noqa: BLE001 - a stranger's answer can fail to parse in any way.
        cause = str(error) or f"nothing in {CONNECT_TIMEOUT_S:g} s"
        raise InputError(
            f"No Dask scheduler answers at {address} ({cause}). Give the address that "
            "`dask scheduler` prints, such as tcp://HOST:8786, or leave --scheduler out."
        ) from None


async def _kind_of_server(address: str) -> object:
    """A `Client` would wait for ever on a port that takes its call and then says nothing."""
    dask: Any = distributed
    security = dask.Security().get_connection_args("client")
    async with dask.rpc(address, connection_args=security) as server:
        return (await asyncio.wait_for(server.identity(), CONNECT_TIMEOUT_S))["type"]


class Cluster:
    is_remote = True

    def __init__(self, client: Any, address: str, progress: Progress) -> None:
        self._client, self._address, self.progress = client, address, progress
        self._shared: dict[str, Any] = {}
        self.size = sum(self.workers().values())
        ours = version("coldloop")
        with self._contact():
            found = client.run(version, "coldloop", on_error="return")
        try:
            found["the scheduler"] = client.run_on_scheduler(version, "coldloop")
        except ImportError:
            found["the scheduler"] = None
        for machine, theirs in found.items():
            # A worker that has just died answers with an OSError, and is no reason to stop.
            if theirs != ours and not isinstance(theirs, OSError):
                has = f"coldloop {theirs}" if isinstance(theirs, str) else "no coldloop"
                raise InputError(
                    f"In the cluster, {machine} has {has}. Install coldloop {ours} on the "
                    "scheduler and on every worker."
                )

    def workers(self) -> dict[str, int]:
        """The threads of each worker, by its address. Waits a while if there is none."""
        deadline = time.monotonic() + NO_WORKERS_TIMEOUT_S
        while time.monotonic() < deadline:
            with self._contact():
                if threads := self._client.nthreads():
                    return dict(threads)
            self.progress.say(f"Waiting for the cluster at {self._address} to have a worker.")
            time.sleep(_POLL_S)
        raise RunError(
            f"The cluster at {self._address} has had no worker for {NO_WORKERS_TIMEOUT_S:g} s. "
            "Start one with `dask worker`."
        )

    def submit(self, task: Callable[..., object], *futures: object, on: str | None = None) -> Any:
        with self._contact():
            return self._client.submit(task, *futures, pure=False, workers=on and [on])

    def share(self, parcels: Sequence[Parcel], contents: Contents) -> dict[str, Any]:
        """Their files, each sent once. As the result of a task, one outlives any worker."""
        digests = {digest for parcel in parcels for digest, _ in parcel.files.values()}
        for digest in digests - self._shared.keys():
            self._shared[digest] = self.submit(partial(bytes, contents[digest]))
        return {digest: self._shared[digest] for digest in digests}

    def run(self, parcels: Mapping[int, Parcel], contents: Contents) -> Iterator[tuple[int, Kpis]]:
        waiting, numbers = iter(parcels.items()), dict[Any, int]()
        while True:
            for number, parcel in islice(waiting, _MOST_SUBMITTED - len(numbers)):
                numbers[self.submit(partial(_run, parcel), self.share([parcel], contents))] = number
            if not numbers:
                return
            with self._contact():
                done = [future for future in numbers if future.done()]
            for future in done:
                with self._contact():
                    try:
                        kpis = _outcome(future, 10 * _POLL_S)
                    except TimeoutError:  # It went down with its worker, and is being run again.
                        continue
                    except (_LostError, RunError) as error:
                        kpis = failed(str(error))
                yield numbers.pop(future), kpis
            if not done:
                time.sleep(_POLL_S / 2)
                self.workers()

    @contextmanager
    def shards(self, assignments: Sequence[Assignment], contents: Contents) -> Iterator[Advance]:
        threads = self.workers()
        places = [w for turn in range(max(threads.values())) for w in threads if turn < threads[w]]
        shards = [
            _Remote(self, each, self.share(each.parcels, contents), places[index % len(places)])
            for index, each in enumerate(assignments)
        ]

        def advance(orders: Sequence[Order]) -> list[Reply]:
            with self._contact():
                for shard, order in zip(shards, orders, strict=True):
                    shard.send(order)
                return [shard.receive() for shard in shards]

        try:
            yield advance
        finally:
            for shard in shards:
                shard.release()

    @contextmanager
    def _contact(self) -> Iterator[None]:
        lost = RunError(f"The connection to the Dask scheduler at {self._address} was lost.")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except (OSError, CancelledError, distributed.client.ClosedClientError):
            raise lost from None


class _LostError(Exception):
    """A worker is gone, and what it was doing with it."""


def _outcome(future: Any, timeout_s: float) -> Any:
    """Tells what went wrong on a worker from what goes wrong with the connection."""
    try:
        return future.result(timeout_s)
    except distributed.KilledWorker:
        raise _LostError("Several Dask workers died while they had this run.") from None
    except Exception as error:
        if future.status != "error":
            raise
        raise RunError(f"A Dask worker failed: {type(error).__name__}: {error}") from None


@dataclass
class _Remote:
    """A shard that stays on one worker. If that is lost, another repeats every order so far."""

    cluster: Cluster
    assignment: Assignment
    files: dict[str, Any]
    worker: str
    orders: list[Order] = field(default_factory=list)
    last: Reply | None = None
    host: Any = None
    pending: Any = None

    def send(self, order: Order) -> None:
        self.orders.append(order)
        self._submit(len(self.orders) - 1)

    def receive(self) -> Reply:
        for moves in count():
            with suppress(_LostError):
                if moves:
                    self._catch_up()
                self.last = self._result()
                return self.last
            if moves == _MOST_MOVES:
                break
        raise RunError(
            f"Dask workers were lost {_MOST_MOVES + 1} times in a row. See their logs for why."
        )

    def release(self) -> None:
        """The worker drops the `Host`, which ends its process."""
        for future in filter(None, [self.pending, self.host]):
            future.release()
        self.host = self.pending = None

    def _catch_up(self) -> None:
        self.release()
        lost, self.worker = self.worker, list(self.cluster.workers())[-1]
        reached_s = self.orders[-2].end_s if self.last else 0.0
        self.cluster.progress.say(
            f"The worker {lost} was lost at {reached_s:.10g} s. Its stores start again on "
            f"{self.worker}, and catch up."
        )
        for index in range(len(self.orders) - 1):
            self._submit(index)
            again = self._result()
        if self.last and not np.array_equal(again.rows, self.last.rows, equal_nan=True):
            raise RunError(
                f"The worker {lost} was lost, and its stores did not repeat their run on another. "
                "Seed any randomness in the controller, and use workers of one kind."
            )
        self._submit(len(self.orders) - 1)

    def _submit(self, index: int) -> None:
        submit = partial(self.cluster.submit, on=self.worker)
        self.host = self.host or submit(partial(Host, self.assignment), self.files)
        self.pending = submit(partial(_advance, index, self.orders[index]), self.host)

    def _result(self) -> Reply:
        while True:
            with suppress(TimeoutError):
                outcome: Reply | Exception = _outcome(self.pending, _POLL_S)
                if isinstance(outcome, Exception):
                    raise outcome
                return outcome
            if self.worker not in self.cluster.workers():
                raise _LostError


# What follows runs on a worker.


def _run(parcel: Parcel, contents: Contents) -> Kpis:
    try:
        # Dask clears its own folder of what a killed worker leaves there.
        return run_parcel(parcel, contents, _watch, distributed.get_worker().local_directory)
    except AbandonedError:
        return failed("Its sweep was stopped.")


def _advance(index: int, order: Order, host: Host) -> Reply | Exception:
    """An error is returned, since Dask would keep the host alive in a raised one's traceback."""
    if host.orders_done != index:  # Dask has made the host anew, on a worker that was restarted.
        return _LostError()
    try:
        return host.advance(order, _watch)
    except (AbandonedError, InputError, RunError) as error:
        host.close()
        return type(error)(str(error))


def _watch() -> None:
    """Dask cannot stop a task that its client has given up, so the task looks for itself."""
    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    if task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed"):
        raise AbandonedError
