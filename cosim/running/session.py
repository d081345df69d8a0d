"""One supervised run, from scenario to folder. However it ends, the rows so far are kept."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from cosim.errors import InputError, Interrupted, RunError
from cosim.loop import catalogue
from cosim.loop.job import Job, Tariff
from cosim.outputs import saving
from cosim.outputs.recorder import Recorder
from cosim.plant.prepare import prepare
from cosim.running.isolation.interrupts import deferred_interrupts
from cosim.running.isolation.supervisor import Worker
from cosim.running.launch import find_fmu
from cosim.running.progress import Progress
from cosim.scenario.schema import Scenario
from optimizers import Measurement


class Session:
    """Call `advance` until it returns None; `kpis` then holds the scores.

    With no `folder`, nothing is written. The folder is touched only once the FMU and the
    controller have started, so that bad input never costs an earlier run.
    """

    def __init__(
        self,
        scenario: Scenario,
        controller: catalogue.ControllerLike,
        tariff: Tariff | None,
        folder: Path | None,
        force: bool,
        progress: Progress,
    ) -> None:
        name = catalogue.locate(controller)
        keys = scenario.controller.model_copy(update={"name": name})
        scenario = scenario.model_copy(update={"controller": keys})
        self._folder, self._tariff = folder, tariff
        self.kpis: dict[str, Any] = {}
        self._progress = progress
        try:
            with ExitStack() as undo:
                with deferred_interrupts():
                    self._worker = worker = Worker()
                    undo.callback(worker.close)
                file = find_fmu(scenario, progress)
                scenario, blueprint = prepare(scenario, file, worker.scratch / "fmu")
                for note in blueprint.notes:
                    progress.say(note)
                sent = name if isinstance(controller, str) else controller
                self.job = Job(scenario, blueprint, sent, tariff.per_kWh if tariff else None)
                worker.start(self.job)
                worker.listen(lambda _: None)
                with deferred_interrupts():
                    if folder:
                        saving.open_run(folder, self.job, tariff, force)
                    self.recorder = Recorder(self.job, folder)
                undo.pop_all()
        except KeyboardInterrupt:
            raise Interrupted("Interrupted at 0 s, before the first step.") from None
        except OSError as error:
            raise RunError(_disk_failure(error, 0.0)) from None

    def advance(
        self, action: object = None, tell_time: Callable[[float], None] = lambda _: None
    ) -> Measurement | None:
        """Run to the end. For a controller outside, run to its next measurement and return that."""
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

    def _serve(self, action: object, watch: Callable[[float], None]) -> Measurement | None:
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
                return content if isinstance(content, Measurement) else None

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
        self.kpis = saving.run_kpis(self.job, self._tariff, self.recorder, error)
        if self._folder:
            saving.close_run(self._folder, self.recorder, self.kpis)


def _disk_failure(error: OSError, time_s: float) -> str:
    where = f" ({error.filename})" if error.filename else ""
    return (
        f"Writing failed at {time_s:.10g} s: {error.strerror or error}{where}. "
        "Free some space, or choose another disk with --out and TMPDIR."
    )
