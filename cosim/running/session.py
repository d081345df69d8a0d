"""One supervised run, from scenario to folder. However it ends, the rows so far are kept."""

import pickle
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from cosim.errors import InputError, Interrupted, RunError
from cosim.loop.job import Job
from cosim.loop.tape import Tape
from cosim.outputs import saving
from cosim.outputs.recorder import Recorder
from cosim.running.isolation.interrupts import deferred_interrupts
from cosim.running.isolation.supervisor import Pulse, Supervisor
from cosim.running.launch import Launch
from cosim.running.progress import QUIET, Progress
from cosim.running.single import TAPE_FILE, run_job
from optimizers import Measurement
from optimizers.controllers import factory

HANDOVER_S = 10.0
"""A slow run hands its rows over this often, full tape or not, to be checked and kept."""


class _Worker(Supervisor):
    def start(self, job: Job) -> None:
        self._scenario, self.tape = job.scenario, Tape(job.layout, self.scratch / TAPE_FILE)
        self._process.unmap.append(self.tape.unmap)
        try:
            self.answer((job, HANDOVER_S))
        except (TypeError, AttributeError, ValueError, RuntimeError, pickle.PicklingError) as error:
            raise InputError(
                f"The controller cannot be sent to the process that runs it ({error}). Pass its "
                "class instead of an instance, and open files or sockets in its constructor."
            ) from None
        self.listen(lambda _: None)

    def pulse(self) -> Pulse:
        return Pulse(self._scenario, self.tape.time_s, self.tape.activity)


class Session:
    """Call `complete`, or `advance` until it returns None; `kpis` then holds the scores.

    With no `folder`, nothing is written. The folder is touched only once the FMU and the
    controller have started, so that bad input never costs an earlier run.
    """

    def __init__(
        self,
        launch: Launch,
        folder: Path | None = None,
        force: bool = False,
        progress: Progress = QUIET,
    ) -> None:
        self._folder, self._progress = folder, progress
        self.kpis: dict[str, Any] = {}
        try:
            with ExitStack() as undo:
                with deferred_interrupts():
                    modules = factory.modules([launch.scenario.controller.name])
                    self._worker = worker = _Worker(run_job, modules)
                    undo.callback(worker.close)
                self.job = launch.job(worker.scratch / "fmu", progress)
                worker.start(self.job)
                with deferred_interrupts():
                    if folder:
                        saving.open_run(folder, self.job, force, launch.model)
                    self.recorder = Recorder(self.job, folder, worker.tape)
                undo.pop_all()
        except KeyboardInterrupt:
            raise Interrupted("Interrupted at 0 s, before the first step.") from None
        except OSError as error:
            raise RunError(_disk_failure(error, 0.0)) from None

    def complete(self, label: str = "", watch: Callable[[], None] = lambda: None) -> None:
        """Run to the end under a progress bar. `watch` may raise to give up."""
        try:
            with self._progress.bar(label, self.job.scenario.duration_s) as tell:

                def tell_time(time_s: float) -> None:
                    tell(time_s)
                    watch()

                self.advance(tell_time=tell_time)
        finally:
            self.close()

    def advance(
        self, action: object = None, tell_time: Callable[[float], None] = lambda _: None
    ) -> tuple[Measurement, ...] | None:
        """Run to the end. For a controller outside, return the groups' next measurements."""
        with deferred_interrupts() as stop_asked:

            def watch(time_s: float) -> None:
                tell_time(time_s)
                if stop_asked():
                    raise KeyboardInterrupt

            try:
                return self._serve(action, watch)
            except KeyboardInterrupt:
                time_s = self._worker.tape.time_s
                raise Interrupted(self._salvage(f"Interrupted at {time_s:.10g} s.")) from None
            except (RunError, InputError) as error:
                raise RunError(self._salvage(str(error))) from None
            except OSError as error:
                reached_s = self.recorder.scores.total("seconds")
                raise RunError(self._salvage(_disk_failure(error, reached_s))) from None

    def close(self) -> None:
        """Give up a run that has not reached its end."""
        if not self.kpis:
            self._salvage(f"Stopped at {self._worker.tape.time_s:.10g} s.")

    def _serve(
        self, action: object, watch: Callable[[float], None]
    ) -> tuple[Measurement, ...] | None:
        worker = self._worker
        worker.answer(action)
        while True:
            kind, content = worker.listen(watch)
            if kind != "done":
                watch(worker.tape.time_s)
            block = worker.tape.take()
            if kind == "full":
                worker.answer()  # The plant runs on while this block is scored and written.
            self.recorder.add(block)
            if kind == "done":
                self._finish(None)
                self._dismiss(watch)
            if kind != "full":
                return content if kind == "measured" else None

    def _dismiss(self, watch: Callable[[float], None]) -> None:
        """Let the FMU terminate. Every row is in, so nothing that it does now spoils the run."""
        try:
            self._worker.listen(watch)
        except RunError as error:
            self._progress.say(f"The run is complete, but the FMU did not shut down well. {error}")
        except KeyboardInterrupt:
            pass  # It is raised again once the worker is gone.
        finally:
            self._worker.close()

    def _salvage(self, cause: str) -> str:
        """End the worker, keep what is on the tape, and return the message for the user."""
        self._worker.close()
        try:
            self.recorder.add(self._worker.tape.take())
        except RunError as impossible:
            cause = str(impossible)  # It came first, and whatever failed next was its victim.
        except OSError:
            pass  # The rows end here, and the folder has said "incomplete" from the start.
        with suppress(OSError):
            self._finish(cause)
        kept = f"\nThe rows so far are in {self._folder}, marked incomplete."
        return cause + (kept if self._folder else "")

    def _finish(self, error: str | None) -> None:
        self.kpis = saving.run_kpis(self.job, self.recorder, error)
        if self._folder:
            saving.close_run(self._folder, self.recorder, self.kpis)


def _disk_failure(error: OSError, time_s: float) -> str:
    where = f" ({error.filename})" if error.filename else ""
    return (
        f"Writing failed at {time_s:.10g} s: {error.strerror or error}{where}. "
        "Free some space, or choose another disk with --out and TMPDIR."
    )
