"""A whole verification, from a scenario or a run's folder to the folder of its results."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from cosim.errors import InputError
from cosim.files import folder as files
from cosim.running.launch import Launcher
from cosim.running.progress import Progress
from cosim.scenario.load import is_model, load_scenario, shipped_names
from cosim.verification.checks import NAMES, NONE, Checker, Options
from cosim.verification.judging.bands import MAX_TIME_BAND_S
from cosim.verification.judging.outcome import Verification
from cosim.verification.trials.cosimulation import Runner, finished_run

RESULT = "verification.json"
_COPIES = {name: f"{name}-reference.csv" for name in NAMES}
_FILES = (RESULT, files.REPORT, *_COPIES.values())


def verify(
    source: str,
    overrides: Mapping[str, object],
    options: Options,
    out: Path | None = None,
    force: bool = False,
    progress: bool = False,
) -> tuple[Verification, Path]:
    """Returns the outcome and its folder, which has all but the report."""
    _check_options(options)
    run_folder = _run_folder(source, overrides)
    if run_folder:
        scenario = load_scenario(run_folder / files.SCENARIO, overrides)
    else:
        scenario = Launcher().load(source, overrides)
    if "duration_s" in overrides:
        options = replace(options, until_s=scenario.duration_s)
    folder = files.choose(out, f"verify-{scenario.name}")
    _check_folder(folder, force, [options.file, run_folder and run_folder / files.TRAJECTORY])

    checker = Checker(options, Runner(folder, force, Progress(progress)))
    if run_folder:
        checks = checker.of_run(finished_run(run_folder, options.until_s), scenario)
    else:
        checks = checker.of_scenario(scenario)
    verification = Verification(str(run_folder or scenario.name), checks)
    files.claim(folder, _FILES, force, verification.content())
    for check in checks:
        if check.reference and check.matches:
            compared = check.reference.trace.at(check.matches[0].time_s)
            files.write_whole(folder / _COPIES[check.name], compared.as_csv())
    return verification, folder


def _check_options(options: Options) -> None:
    if options.reference == NONE and not options.halve_step:
        raise InputError("--reference none leaves nothing to check. Add --halve-step.")
    if options.reference_ports and not options.file:
        raise InputError("--reference-ports names the variables of a file. Add --reference FILE.")
    if not 0 <= (options.time_band_s or 0) <= MAX_TIME_BAND_S:
        raise InputError(f"--time-band must lie between 0 and {MAX_TIME_BAND_S:g} s.")


def _run_folder(source: str, overrides: Mapping[str, object]) -> Path | None:
    folder = Path(source)
    if source in shipped_names() or not os.path.isdir(source):  # noqa: PTH112 - never raises
        return None
    if not (folder / files.KPIS).exists():
        if is_model(source):
            return None
        runs = sorted(str(kpis.parent) for kpis in folder.glob(f"*/{files.KPIS}"))
        such_as = f", such as {runs[0]}" if runs else ""
        raise InputError(f"{folder} is not a run's folder. Give a scenario, or one run{such_as}.")
    if keys := [key for key in overrides if key.startswith("fmu.")]:
        raise InputError(
            f"The run in {folder} is compared as it stands, so {keys[0]} would have no effect. "
            f"Leave that out, or verify {folder / files.SCENARIO}."
        )
    return folder


def _check_folder(folder: Path, force: bool, inputs: list[Path | None]) -> None:
    files.check(folder, _FILES, force)
    replaced = [folder / name for name in _FILES]
    for name in NAMES:
        files.check(folder / name, files.RUN_FILES, force)
        replaced.append(folder / name / files.TRAJECTORY)
    for path in filter(None, inputs):
        if os.path.realpath(path) in map(os.path.realpath, replaced):
            raise InputError(f"The results would replace {path}. Give another --out.")
