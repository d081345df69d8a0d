"""Runs side by side. Each thread only watches a process, and then draws its report."""

import os
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeVar

from cosim.errors import InputError, Interrupted, RunError

T = TypeVar("T")
Watch = Callable[[], None]


def side_by_side(
    runs: Mapping[str, Callable[[Watch], T]], workers: int | None
) -> dict[str, T | RunError]:
    """The outcome of each run, in order. A run calls its `Watch`, which raises to stop it.

    Ctrl-C stops them all, and after bad input no more start. By default no more run than there
    are cores, so that a controller's decision does not wait for one.
    """
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}. Make it 1 or more.")
    stopping = threading.Event()

    def watch() -> None:
        if stopping.is_set():
            raise KeyboardInterrupt

    def attempt(run: Callable[[Watch], T]) -> T | RunError:
        try:
            return run(watch)
        except RunError as error:
            return error

    size = min(workers or cores(), len(runs))
    threads = ThreadPoolExecutor(size)
    # Lists go from the simple to the slow, and the slow must not be left to run alone at the end.
    names = list(runs) if size == 1 else reversed(list(runs))
    futures = {}
    try:
        try:
            for name in names:
                futures[name] = threads.submit(attempt, runs[name])
            for future in as_completed(futures.values()):
                future.result()
        except InputError:
            threads.shutdown(cancel_futures=True)
            raise
        finally:
            stopping.set()
            threads.shutdown(cancel_futures=True)
    except KeyboardInterrupt:
        ended = {name: f.exception() for name, f in futures.items() if not f.cancelled()}
        lines = [f"{name}: {why}" for name, why in ended.items() if isinstance(why, Interrupted)]
        raise Interrupted("\n".join(lines) or "Interrupted.") from None
    return {name: futures[name].result() for name in runs}


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
