"""`run`, `compare` and `replay`: what the commands of those names do."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from cosim.errors import InputError, RunError
from cosim.files import folder as files
from cosim.loop.catalogue import ControllerLike, label, locate
from cosim.loop.playback import read_actions
from cosim.outputs.results import (
    Comparison,
    Result,
    load_plotting_meanwhile,
    load_run,
    write_report,
)
from cosim.running.isolation import process
from cosim.running.launch import Launch, Launcher
from cosim.running.progress import Progress
from cosim.running.session import Session
from cosim.running.threads import side_by_side
from cosim.scenario.load import ScenarioLike, load_scenario

Overrides = Mapping[str, object] | None


def run(
    scenario: ScenarioLike = "paper",
    controller: ControllerLike | None = None,
    *,
    overrides: Overrides = None,
    out: files.PathArgument | None = None,
    force: bool = False,
    progress: bool = False,
) -> Result:
    """Run one controller and write its folder: `out`, or a new one under runs/.

    `controller` is a name as on the command line, a class, or an instance. It runs in a process of
    its own, so an instance is copied there and yours does not change. `overrides` maps dotted
    scenario keys to values. `force` replaces an earlier run in `out`.
    """
    launcher = Launcher(shown := Progress(progress))
    loaded = launcher.load(scenario, overrides)
    chosen = loaded.controller.name if controller is None else controller
    name = label(locate(chosen))
    folder = files.choose(out, f"{loaded.name}-{name}")
    files.check(folder, files.RUN_FILES, force)
    process.warm_up()
    return _run(launcher.launch(loaded, chosen), folder, force, shown)


def compare(
    scenario: ScenarioLike = "paper",
    controllers: Iterable[ControllerLike] | None = None,
    *,
    overrides: Overrides = None,
    out: files.PathArgument | None = None,
    force: bool = False,
    progress: bool = False,
    workers: int | None = None,
) -> Comparison:
    """Run each controller on the same plant, start and limits, and write one report over all.

    Up to `workers` run side by side: by default, one for each core. A run that fails does not stop
    the others; RunError is raised once the report is written.
    """
    launcher = Launcher(shown := Progress(progress))
    loaded = launcher.load(scenario, overrides)
    listed = [controllers] if isinstance(controllers, str) else list(controllers or ())
    named = _named(listed or loaded.controller.compare)
    folder = files.choose(out, loaded.name)
    files.check(folder, files.COMPARISON_FILES, force)
    for name in named:
        files.check(folder / name, files.RUN_FILES, force)
    process.warm_up()
    runs = {
        name: partial(
            _run, launcher.launch(loaded, controller), folder / name, force, shown, is_alone=False
        )
        for name, controller in named.items()
    }

    results, failures = {}, []
    for name, outcome in side_by_side(runs, workers).items():
        if isinstance(outcome, Result):
            results[name] = outcome
            continue
        failures.append(f"{name}: {outcome}")
        with suppress(InputError):  # It failed before it had a folder.
            if not (stopped := load_run(folder / name)).kpis["complete"]:
                results[name] = stopped
    comparison = Comparison(folder, results)
    if results:
        files.claim(folder, files.COMPARISON_FILES, force, {"controllers": list(results)})
        write_report(comparison)
    if failures:
        written = [f"The report is {folder / files.REPORT}."] if results else []
        raise RunError("\n".join(failures + written))
    return comparison


def replay(
    scenario: ScenarioLike,
    actions: files.PathArgument,
    *,
    overrides: Overrides = None,
    out: files.PathArgument | None = None,
    force: bool = False,
    progress: bool = False,
) -> Result:
    """Apply the valves and compressors of a trajectory.csv, open loop.

    It lasts until the file's last row, unless `overrides` gives a shorter `duration_s`.
    """
    loaded = Launcher().load(scenario, overrides)
    sizes = loaded.store.cases, loaded.store.rack_size, len(loaded.groups)
    recording = read_actions(Path(actions), *sizes)
    end_s = float(recording.times_s[-1])
    if "duration_s" not in (overrides or {}):
        loaded = load_scenario(loaded, {"duration_s": end_s})
    if loaded.duration_s > end_s:
        raise InputError(f"{actions} ends at {end_s:g} s. Give a duration_s no longer than that.")
    return run(loaded, recording, out=out, force=force, progress=progress)


def _named(controllers: Iterable[ControllerLike]) -> dict[str, ControllerLike]:
    named: dict[str, ControllerLike] = {}
    for controller in controllers:
        name = stem = files.slug(label(locate(controller)))
        while name.casefold() in map(str.casefold, named):
            name = f"{stem}-{len(named) + 1}" if name == stem else f"{name}-2"
        named[name] = controller
    return named


def _run(
    launch: Launch,
    folder: Path,
    force: bool,
    progress: Progress,
    watch: Callable[[], None] = lambda: None,
    is_alone: bool = True,
) -> Result:
    """One of several gets its picture when all have ended."""
    session = Session(launch, folder, force, progress)
    load_plotting_meanwhile()
    try:
        session.complete(label(launch.scenario.controller.name), watch)
    except RunError:
        with suppress(OSError, InputError):  # A full disk leaves no room for a report.
            write_report(load_run(folder), is_alone)
        raise
    result = load_run(folder)
    write_report(result, is_alone)
    return result
