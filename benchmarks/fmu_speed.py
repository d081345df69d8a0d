"""The built-in FMU: its speed beside OpenModelica's export, and how it scales with the cases."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal
from unittest import mock

import fmpy
import numpy as np
from fmpy.simulation import instantiate_fmu
from fmpy.sundials import CVodeSolver
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

from benchmarks.measuring import COLDLOOP, Cost, command_cost, fastest
from benchmarks.table import Row, show
from fmu.export import Store, build

Array = NDArray[np.float64]
# Moves an instance from a time to one sample later.
Advance = Callable[[float], object]

SAMPLE_S = 60
SAMPLES = 120
ACCURACY_K = 1e-3
UNIT = (*((i, i + 1) for i in (1, 2, 3, 4, 6, 7, 8, 9)), *((i, i + 5) for i in range(1, 6)))


def store_of(cases: int) -> Store:
    pairs = tuple((a + at, b + at) for at in range(0, cases, 10) for a, b in UNIT)
    return Store("detailed", cases, cases, pairs)


class Replay:
    """Two hours of the detailed plant under seeded random valves, on one FMU."""

    def __init__(self, cases: int, compiler: Literal["omc", "builtin"], folder: Path) -> None:
        path = build(store_of(cases), compiler).path
        self.folder = fmpy.extract(path, folder / path.stem)
        self.description = fmpy.read_model_description(self.folder, validate=False)
        named = {v.name: v.valueReference for v in self.description.modelVariables}
        self.valves, self.compressors, self.air = (
            [named[f"{name}[{i + 1}]"] for i in range(cases)]
            for name in ("valve", "compressor", "TAir")
        )
        # Every unit of ten gets the same actions, so that larger stores take the same steps.
        opened = np.random.default_rng(0).random((SAMPLES, 10)) < 0.4
        self.actions = np.tile(opened, cases // 10).astype(float).tolist()

    def stepped(self, steps: int, tolerance: float | None = None) -> tuple[float, Array]:
        """Co-Simulation with this many calls for each sample."""
        with self._instance("CoSimulation", tolerance) as fmu:
            step = SAMPLE_S / steps
            return self._run(fmu, lambda t: [fmu.doStep(t + k * step, step) for k in range(steps)])

    def solved(
        self, solver: Callable[[Any, Any, float], Advance], tolerance: float
    ) -> tuple[float, Array]:
        """Model Exchange, with the solver started afresh after each change of the inputs."""
        with self._instance("ModelExchange", tolerance) as fmu:
            integrate = solver(fmu, self.description, tolerance)

            def advance(start: float) -> None:
                fmu.newDiscreteStates()
                fmu.enterContinuousTimeMode()
                integrate(start)
                fmu.enterEventMode()

            return self._run(fmu, advance)

    @contextmanager
    def _instance(self, kind: str, tolerance: float | None) -> Iterator[Any]:
        fmu = instantiate_fmu(self.folder, self.description, kind)
        try:
            fmu.setupExperiment(tolerance=tolerance, startTime=0)
            fmu.setReal(self.compressors, [i % 5 == 0 for i in range(len(self.compressors))])
            fmu.enterInitializationMode()
            fmu.exitInitializationMode()
            yield fmu
        finally:
            fmu.freeInstance()

    def _run(self, fmu: Any, advance: Advance) -> tuple[float, Array]:
        air = []
        started = time.process_time()
        for sample, valves in enumerate(self.actions):
            fmu.setReal(self.valves, valves)
            advance(sample * SAMPLE_S)
            air.append(fmu.getReal(self.air))
        return time.process_time() - started, np.array(air)


def cvode(fmu: Any, description: Any, tolerance: float) -> Advance:
    solver = CVodeSolver(
        nx=description.numberOfContinuousStates,
        nz=description.numberOfEventIndicators,
        get_x=fmu.getContinuousStates,
        set_x=fmu.setContinuousStates,
        get_dx=fmu.getDerivatives,
        get_z=fmu.getEventIndicators,
        get_nominals=fmu.getNominalsOfContinuousStates,
        set_time=fmu.setTime,
        input=fmpy.simulation.Input(fmu, description, None),
        startTime=0,
        relativeTolerance=tolerance,
    )

    def advance(start: float) -> None:
        solver.reset(start)
        solver.step(start, start + SAMPLE_S)

    return advance


def scipy_rk45(fmu: Any, description: Any, tolerance: float) -> Advance:
    size = description.numberOfContinuousStates

    def call(function: Callable[[Any, int], None], values: Array) -> Array:
        function(np.ctypeslib.as_ctypes(values), size)
        return values

    def slopes(_time: float, states: Array) -> Array:
        call(fmu.setContinuousStates, states)
        return call(fmu.getDerivatives, np.empty(size))

    def advance(start: float) -> None:
        first = call(fmu.getContinuousStates, np.empty(size))
        solution = solve_ivp(
            slopes, (start, start + SAMPLE_S), first, rtol=tolerance, atol=tolerance
        )
        call(fmu.setContinuousStates, solution.y[:, -1].copy())

    return advance


def best_of_three(run: Callable[..., tuple[float, Array]], *settings: Any) -> float:
    return min(run(*settings)[0] for _ in range(3))


def against_rival(ours: Replay, folder: Path) -> Row:
    """Each way runs at the loosest setting that keeps the air within ACCURACY_K."""
    exact = ours.stepped(SAMPLE_S, 1e-12)[1]

    def seconds(run: Callable[..., tuple[float, Array]], ladder: list[tuple[Any, ...]]) -> float:
        for settings in ladder:
            if np.abs(run(*settings)[1] - exact).max() <= ACCURACY_K:
                return best_of_three(run, *settings)
        raise RuntimeError(f"No setting up to {ladder[-1]} is accurate to {ACCURACY_K} K.")

    tolerances = [10 ** (-k / 2) for k in range(10, 21)]
    own = seconds(ours.stepped, [(1, None)])
    if shutil.which("omc"):
        theirs = Replay(10, "omc", folder)
        rival = "OpenModelica's export"
        ways = {
            "under CVode": seconds(theirs.solved, [(cvode, t) for t in tolerances]),
            "under SciPy": seconds(theirs.solved, [(scipy_rk45, t) for t in tolerances]),
            "by its own steps": seconds(theirs.stepped, [(SAMPLE_S * 2**k,) for k in range(8)]),
        }
    else:
        rival = "SciPy on the same equations (omc is absent)"
        ways = {"by RK45": seconds(ours.solved, [(scipy_rk45, t) for t in tolerances])}
    way = min(ways, key=ways.__getitem__)
    return Row(
        f"Built-in FMU against {rival}, 10 cases, 2 h to {ACCURACY_K} K",
        f"{ways[way] / own:.1f} times faster: {own * 1e3:.1f} ms, "
        f"against {ways[way] * 1e3:.0f} ms {way}",
        "3 times faster",
        ways[way] >= 3 * own,
    )


def export_cost(cases: int) -> tuple[float, Cost]:
    """The CPU time and the cost of one export by the command, with its C compilers."""
    sizes = ("--set", f"store.cases={cases}", "--set", f"store.compressors={cases}")
    cost = command_cost(*COLDLOOP, "fmu", "detailed", "--compiler", "builtin", *sizes)
    return cost.cpu_s, cost


def export_rows() -> list[Row]:
    (small_cpu, small), (large_cpu, large) = export_cost(100), export_cost(1000)
    time_grows, memory_grows = large_cpu / small_cpu, large.megabytes / small.megabytes
    build(store_of(10), "builtin")
    (cached_s,) = fastest(lambda: build(store_of(10), "builtin"))
    return [
        Row(
            "Export of 1,000 cases",
            f"{large_cpu:.0f} s of CPU, {large.megabytes:.0f} MB",
            "under 30 s and 1 GB",
            large_cpu < 30 and large.megabytes < 1000,
        ),
        Row(
            "Export, from 100 to 1,000 cases",
            f"{time_grows:.1f} times the CPU time (from {small_cpu:.1f} s), "
            f"{memory_grows:.1f} times the memory (from {small.megabytes:.0f} MB)",
            "at most 12 times each",
            max(time_grows, memory_grows) <= 12,
        ),
        Row("Finding ten cases in the cache", f"{cached_s * 1e3:.1f} ms", "20 ms", cached_s < 0.02),
    ]


def measure() -> list[Row]:
    # An empty cache, so that the exports are really made.
    with (
        tempfile.TemporaryDirectory() as scratch,
        mock.patch.dict(os.environ, COLDLOOP_CACHE=scratch),
    ):
        folder = Path(scratch)
        exports = export_rows()
        ten, hundred, thousand = (Replay(cases, "builtin", folder) for cases in (10, 100, 1000))
        small, large = (
            best_of_three(replay.stepped, SAMPLE_S) / (SAMPLES * SAMPLE_S)
            for replay in (hundred, thousand)
        )
        return [
            against_rival(ten, folder),
            *exports,
            Row(
                "A step of 1 s, from 100 to 1,000 cases",
                f"{large / small:.1f} times: {small * 1e6:.0f} µs to {large * 1e6:.0f} µs",
                "in proportion: at most 15 times",
                large <= 15 * small,
            ),
        ]


if __name__ == "__main__":
    show(measure())
