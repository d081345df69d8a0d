"""A run inside this process, which spares tests and benchmarks the start of a worker."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cosim.loop.catalogue import ControllerLike
from cosim.loop.job import Job, Loop
from cosim.loop.tape import Tape
from cosim.outputs.recorder import Recorder
from cosim.running.launch import Launcher
from cosim.scenario.schema import Scenario


class DirectRun:
    """The same master and recorder as a `Session`, with no guard against a crash or a hang."""

    def __init__(self, job: Job, folder: Path | None = None) -> None:
        self._tape = Tape(job.layout, when_full=self._record)
        self.loop = Loop(job, self._tape)
        self.recorder = Recorder(job, folder, self._tape)

    def advance_to(self, time_s: float) -> None:
        """Run until the first instant at or after `time_s`, or to the end."""
        next((reached for reached in self.loop.steps if reached >= time_s), None)
        self._record()

    def _record(self) -> None:
        self.recorder.add(self._tape.take())


@contextmanager
def direct_run(
    scenario: Scenario, controller: ControllerLike, folder: Path | None = None
) -> Iterator[DirectRun]:
    with TemporaryDirectory(prefix="coldloop-") as scratch:
        run = DirectRun(Launcher().launch(scenario, controller).job(Path(scratch)), folder)
        yield run
        run.loop.plant.close()


def score(scenario: Scenario, controller: ControllerLike) -> dict[str, Any]:
    """The scores of one whole run. Nothing is written."""
    with direct_run(scenario, controller) as run:
        run.advance_to(scenario.duration_s)
        return run.recorder.kpis()
