"""The master against plain FMPy on one replay, and the cost of whole commands."""

import contextlib
import io
import os
import subprocess
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import fmpy
import numpy as np

import cosim
from benchmarks.measuring import COLDLOOP, ROOT, command_cost, fastest
from benchmarks.scoring import on_builtin
from benchmarks.table import Row, show
from cosim.loop.playback import Recording, read_actions
from cosim.plant.building import build_fmu
from cosim.running.launch import Launcher
from cosim.running.session import Session

DAY_S, RELEASE = 86400, "dc3c9d8"
BUILTIN = ("--compiler", "builtin")
INPUTS = [f"{name}[{i}]" for name in ("valve", "compressor") for i in range(1, 11)]


def bare_loop(fmu: Path, recording: Recording, folder: Path) -> None:
    """The master's calls and nothing else: no check, no score and no file."""
    description = fmpy.read_model_description(fmpy.extract(fmu, folder), validate=False)
    references = {v.name: v.valueReference for v in description.modelVariables}
    inputs = [references[name] for name in INPUTS]
    outputs = [v.valueReference for v in description.modelVariables if v.causality == "output"]
    plant = fmpy.instantiate_fmu(str(folder), description)
    plant.setupExperiment()
    plant.enterInitializationMode()
    plant.exitInitializationMode()
    times = recording.times_s.astype(int).tolist()
    actions = np.hstack([recording.valves, recording.compressors]).astype(float).tolist()
    for start, end, action in zip(times, times[1:], actions, strict=False):
        plant.setReal(inputs, action)
        plant.getReal(outputs)
        for time_s in range(start, end):
            plant.doStep(time_s, 1.0)
            plant.getReal(outputs)
    plant.terminate()
    plant.freeInstance()


def simulate_fmu(fmu: Path, recording: Recording) -> None:
    # FMPy holds an input only between two rows that repeat its value.
    actions = np.hstack([recording.valves, recording.compressors])[:-1].repeat(2, axis=0)
    table = np.column_stack([recording.times_s.repeat(2)[1:-1], actions])
    signals = np.rec.fromarrays(list(table.T), dtype=[(name, float) for name in ["time", *INPUTS]])
    with contextlib.redirect_stdout(io.StringIO()):  # It warns of each load that is left at zero.
        fmpy.simulate_fmu(
            fmu, validate=False, stop_time=recording.times_s[-1], output_interval=1.0, input=signals
        )


def against_fmpy(scratch: Path, hours: int) -> list[Row]:
    scenario = on_builtin("paper", {"duration_s": 3600 * hours})
    fmu = build_fmu(scenario).path
    source = cosim.run(scenario, "greedy", out=scratch / "source", force=True)
    recording = read_actions(source.folder / "trajectory.csv", 10, 10)

    stepping_s = []

    def master() -> None:
        session = Session(Launcher().launch(scenario, recording), scratch / "replay", True)
        began = time.perf_counter()
        session.advance()
        stepping_s.append(time.perf_counter() - began)

    ours, bare = fastest(master, lambda: bare_loop(fmu, recording, scratch / "bare"))
    (theirs,) = fastest(lambda: simulate_fmu(fmu, recording), repeats=1)
    return [
        *(
            Row(
                f"A replay of {hours} h {span}, against a bare FMPy loop",
                f"{seconds / bare:.2f} times the time ({seconds:.2f} s, {bare:.2f} s)",
                "1.3 times",
                seconds <= 1.3 * bare,
            )
            for span, seconds in (("once started", min(stepping_s)), ("with its start", ours))
        ),
        Row(
            "The same against `fmpy.simulate_fmu`",
            f"{theirs / ours:.1f} times faster ({theirs:.1f} s)",
            "faster",
            ours < theirs,
        ),
    ]


def long_run(scratch: Path) -> Row:
    short, long = (
        command_cost(*COLDLOOP, "run", *BUILTIN, f"--set=duration_s={days * DAY_S}", "--out", out)
        for days, out in ((3, scratch / "3"), (30, scratch / "30"))
    )
    report_mb = (scratch / "30/report.html").stat().st_size / 1e6
    return Row(
        "`coldloop run` for 30 days against 3",
        f"{long.seconds / short.seconds:.1f} times the time ({long.seconds:.0f} s); "
        f"{long.megabytes:.0f} MB against {short.megabytes:.0f} MB; report {report_mb:.2f} MB",
        "11 times; flat memory; 5 MB",
        long.seconds <= 11 * short.seconds and long.megabytes < 1.1 * short.megabytes
        and report_mb < 5,
    )  # fmt: skip


def commands(scratch: Path) -> list[Row]:
    compare = command_cost(*COLDLOOP, "compare", *BUILTIN, "--out", scratch / "compare")
    help_s = min(command_cost(*COLDLOOP, "--help").seconds for _ in range(3))
    return [
        Row(
            "`make cosim` with a built FMU",
            f"{compare.seconds:.0f} s, {compare.megabytes:.0f} MB",
            "60 s, 500 MB",
            compare.seconds < 60 and compare.megabytes < 500,
        ),
        Row("`coldloop --help`", f"{help_s:.2f} s", "0.5 s", help_s < 0.5),
    ]


def against_release(scratch: Path) -> list[Row]:
    """The same commands from a copy of the first release, out of this checkout's history."""
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False
    )
    if archive.returncode:
        print(f"Skipped the comparison with {RELEASE}: this copy has no such commit.\n")
        return []
    (released := scratch / "released").mkdir()
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=released, check=True)

    def call(tree: Path, *arguments: str) -> None:
        command = [*COLDLOOP, *arguments, *BUILTIN, "--force", f"--out={tree.name}-{arguments[0]}"]
        environment = os.environ | {"PYTHONPATH": str(tree)}
        subprocess.run(command, cwd=scratch, env=environment, capture_output=True, check=True)

    rows = []
    for title, arguments in (
        ("`make cosim`", ["compare"]),
        ("`coldloop run larsen-2 --controller pi`", ["run", "larsen-2", "--controller=pi"]),
    ):
        works = (partial(call, tree, *arguments) for tree in (ROOT, released))
        now, then = fastest(*works, repeats=3)
        measured = f"{now / then:.0%} of the time ({now:.1f} s, {then:.1f} s)"
        rows.append(Row(f"{title}, against {RELEASE}", measured, "60 %", now <= 0.6 * then))
    return rows


def measure() -> list[Row]:
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        # The replays come first, and leave the FMU in the cache for the commands.
        replays = [row for hours in (8, 72) for row in against_fmpy(scratch, hours)]
        return [*replays, long_run(scratch), *commands(scratch), *against_release(scratch)]


if __name__ == "__main__":
    show(measure())
