"""Pickled messages over a pair of pipes, between a run and its worker process."""

import errno
import os
import pickle
import queue
import threading
from typing import IO, Any

import cloudpickle


class ClosedError(Exception):
    """The other process has gone."""


class Channel:
    """A thread reads, so that a wait can time out and the other side's end is seen at once."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._outgoing = outgoing
        self._inbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=(incoming,), daemon=True).start()

    def send(self, message: object) -> None:
        # cloudpickle also carries classes that were defined in a script or a notebook.
        body = cloudpickle.dumps(message)
        try:
            self._outgoing.write(len(body).to_bytes(8, "big") + body)
            self._outgoing.flush()
        except OSError as error:
            if error.errno in (errno.EPIPE, errno.EINVAL):  # The second is Windows' word for it.
                raise ClosedError from None
            raise

    def receive(self, timeout_s: float | None = None) -> Any:
        """Raises `queue.Empty` when the time is up."""
        if (body := self._inbox.get(timeout=timeout_s)) is None:
            raise ClosedError
        return pickle.loads(body)

    def ask(self, kind: str, content: object = None) -> Any:
        self.send((kind, content))
        return self.receive()

    def _listen(self, incoming: IO[bytes]) -> None:
        with incoming:
            while len(prefix := incoming.read(8)) == 8:
                size = int.from_bytes(prefix, "big")
                if len(body := incoming.read(size)) < size:
                    break
                self._inbox.put(body)
        self._inbox.put(None)


def to_parent() -> Channel:
    """A child's end. The pipes move aside, so that whatever is printed goes to standard error."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return Channel(*pipes)
