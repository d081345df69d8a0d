"""`run`, `compare` and `replay`: what the commands of those names do."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from cosim.errors import InputError, RunError
from cosim.files import folder as files
from cosim.loop.catalogue import ControllerLike, label, locate
from cosim.loop.job import Tariff
from cosim.loop.playback import read_actions
from cosim.outputs.results import Comparison, Result, load_run, write_report
from cosim.running.launch import read_tariff
from cosim.running.progress import Progress
from cosim.running.session import Session
from cosim.scenario.load import ScenarioLike, load_scenario
from cosim.scenario.schema import Scenario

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
    loaded, shown = load_scenario(scenario, overrides), Progress(progress)
    chosen = loaded.controller.name if controller is None else controller
    name = label(locate(chosen))
    folder = files.choose(out, f"{loaded.name}-{name}")
    files.check(folder, files.RUN_FILES, force)
    return _run(loaded, chosen, read_tariff(loaded, shown), folder, force, shown)


def compare(
    scenario: ScenarioLike = "paper",
    controllers: Iterable[ControllerLike] | None = None,
    *,
    overrides: Overrides = None,
    out: files.PathArgument | None = None,
    force: bool = False,
    progress: bool = False,
) -> Comparison:
    """Run each controller on the same plant, start and limits, and write one report over all.

    A run that fails does not stop the others; RunError is raised once the report is written.
    """
    loaded, shown = load_scenario(scenario, overrides), Progress(progress)
    listed = [controllers] if isinstance(controllers, str) else list(controllers or ())
    named = _named(listed or loaded.controller.compare)
    folder = files.choose(out, loaded.name)
    files.check(folder, files.COMPARISON_FILES, force)
    for name in named:
        files.check(folder / name, files.RUN_FILES, force)
    tariff = read_tariff(loaded, shown)

    results, failures = {}, []
    for name, controller in named.items():
        try:
            results[name] = _run(loaded, controller, tariff, folder / name, force, shown)
        except RunError as error:
            failures.append(f"{name}: {error}")
            with suppress(InputError):  # It failed before it had a folder.
                if not (partial := load_run(folder / name)).kpis["complete"]:
                    results[name] = partial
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
    loaded = load_scenario(scenario, overrides)
    recording = read_actions(Path(actions), loaded.store.cases, loaded.store.rack_size)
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
    scenario: Scenario,
    controller: ControllerLike,
    tariff: Tariff | None,
    folder: Path,
    force: bool,
    progress: Progress,
) -> Result:
    session = Session(scenario, controller, tariff, folder, force, progress)
    try:
        with progress.bar(label(session.job.scenario.controller.name), scenario.duration_s) as tell:
            session.advance(tell_time=tell)
    except RunError:
        with suppress(OSError, InputError):  # A full disk leaves no room for a report.
            write_report(load_run(folder))
        raise
    finally:
        session.close()
    result = load_run(folder)
    write_report(result)
    return result
