"""Messages and progress bars, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Progress:
    def __init__(self, shown: bool = False) -> None:
        self._shown = shown
        self._said: set[str] = set()

    def say(self, message: str) -> None:
        """Each message is shown once, however many runs repeat it."""
        if self._shown and message not in self._said:
            self._said.add(message)
            print(message, file=sys.stderr, flush=True)

    @contextmanager
    def bar(self, label: str, total: float) -> Iterator[Callable[[float], None]]:
        """Yields a function that takes how much is done. Off a terminal, only the end shows."""
        if not self._shown:
            yield lambda _: None
            return
        from rich import progress
        from rich.console import Console

        columns = (
            progress.TextColumn("{task.description:<10}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
        )
        with progress.Progress(*columns, console=Console(stderr=True)) as bars:
            task = bars.add_task(label, total=total)
            yield lambda done: bars.update(task, completed=done)
