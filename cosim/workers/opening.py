"""Opens the pool that the options ask for."""

from collections.abc import Iterator
from contextlib import contextmanager

from cosim.errors import InputError
from cosim.running.progress import Progress
from cosim.running.threads import cores
from cosim.workers.local import Local
from cosim.workers.pool import Pool


@contextmanager
def open_pool(workers: int | None, scheduler: str | None, progress: Progress) -> Iterator[Pool]:
    if scheduler is None:
        with Local(workers or cores()) as local:
            yield local
        return
    if workers is not None:
        raise InputError("--workers counts local processes. Leave it out, or --scheduler.")
    try:
        from cosim.workers.cluster import connect
    except ImportError as error:
        raise InputError(
            f"--scheduler needs Dask ({error}). Install it with `pip install distributed`, "
            "or leave --scheduler out to use local processes."
        ) from None
    with connect(scheduler, progress) as cluster:
        yield cluster
