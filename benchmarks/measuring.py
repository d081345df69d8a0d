"""Time and memory, measured the same way by every benchmark."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
COLDLOOP = (sys.executable, "-m", "cosim")


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """Peak resident memory of the command and its children together."""
    cpu_s: float
    """Of the command and its children. Other work on the machine changes it far less."""

    @property
    def text(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_s:.1f} s of CPU), {self.megabytes:.0f} MB"


def fastest(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """The least time of each piece of work. They take turns, so that load hits them alike."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for index, work in enumerate(works):
            began = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - began)
    return best


def command_cost(*command: str | os.PathLike[str]) -> Cost:
    began, peak, before = time.perf_counter(), 0, sum(os.times()[2:4])
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        parent = psutil.Process(process.pid)
        while process.poll() is None:
            peak = max(peak, _resident([parent, *parent.children(recursive=True)]))
            time.sleep(0.05)
        if process.returncode:
            raise RuntimeError(process.communicate()[1].decode())
    return Cost(time.perf_counter() - began, peak / 1e6, sum(os.times()[2:4]) - before)


def _resident(processes: Sequence[psutil.Process]) -> int:
    try:
        return sum(process.memory_info().rss for process in processes)
    except psutil.NoSuchProcess:
        return 0
