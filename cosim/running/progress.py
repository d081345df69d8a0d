"""Messages and progress bars, on standard error."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class Progress:
    """Threads may share one."""

    def __init__(self, shown: bool = False) -> None:
        self._shown, self._lock = shown, threading.Lock()
        self._said: set[str] = set()
        self._bars: Any = None
        self._open = 0

    def say(self, message: str) -> None:
        """Each message is shown once, however many runs repeat it."""
        with self._lock:
            if self._shown and message not in self._said:
                self._said.add(message)
                print(message, file=sys.stderr, flush=True)

    @contextmanager
    def bar(self, label: str, total: float) -> Iterator[Callable[[float], None]]:
        """Yields a function that takes how much is done. Only a terminal shows the bar."""
        if not (self._shown and sys.stderr.isatty()):
            yield lambda _: None
            self.say(f"{label}: done")
            return
        with self._lock:
            bars = self._bars = self._bars if self._open else _start_bars()
            self._open += 1
        try:
            task = bars.add_task(label, total=total)
            yield lambda done: bars.update(task, completed=done)
        finally:
            with self._lock:
                self._open -= 1
                if not self._open:
                    bars.stop()


QUIET = Progress()


def _start_bars() -> Any:
    from rich import progress
    from rich.console import Console

    bars = progress.Progress(
        progress.TextColumn("{task.description:<12}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
    )
    bars.start()
    return bars
