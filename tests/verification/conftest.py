import shutil
import struct
from itertools import count

import numpy as np
import pytest

from cosim.running.direct import DirectRun
from cosim.running.launch import Launcher
from cosim.verification import procedure
from cosim.verification.checks import Options
from cosim.verification.trials.cosimulation import Run, Runner

_MAT_TYPES = {"f8": 0, "f4": 10, "i4": 20, "u1": 51}


@pytest.fixture
def no_omc(monkeypatch):
    """As on a machine with no OpenModelica."""
    which = shutil.which
    monkeypatch.setattr(
        shutil,
        "which",
        lambda name, *rest, **more: None if name == "omc" else which(name, *rest, **more),
    )


@pytest.fixture
def in_process(monkeypatch, tmp_path_factory):
    """The same master and trajectory, with no worker process."""

    def run(self, name, scenario, controller):
        folder = self.folder / name
        folder.mkdir(parents=True)
        job = (
            Launcher(self.progress).launch(scenario, controller).job(tmp_path_factory.mktemp("fmu"))
        )
        direct = DirectRun(job, folder)
        direct.advance_to(scenario.duration_s)
        direct.recorder.finish()
        direct.loop.plant.close()
        return Run(folder, job.scenario, job.blueprint.step_s, None, job.blueprint.overrides)

    monkeypatch.setattr(Runner, "run", run)


@pytest.fixture
def verify(in_process, tmp_path):
    """`verify("paper", {"store.air_kg": 51}, reference=file)` gives the outcome, with no report."""
    folders = (tmp_path / f"verified-{number}" for number in count())

    def call(source, overrides=None, reference=None, **options):
        chosen = Options(reference=reference and str(reference), **options)
        return procedure.verify(str(source), overrides or {}, chosen, next(folders))[0]

    return call


@pytest.fixture
def write_csv(tmp_path):
    def write(columns, name="result.csv"):
        header = ",".join(f'"{heading}"' for heading in columns)
        table = np.column_stack(list(columns.values()))
        np.savetxt(tmp_path / name, table, "%.16g", ",", header=header, comments="")
        return tmp_path / name

    return write


@pytest.fixture
def write_mat(tmp_path):
    """Writes a result as Modelica tools do, sharing a column wherever they would.

    `stop_s=False` leaves data_1 empty, as Dymola does when it saves chosen variables.
    """

    def write(time_s, variables, *, transposed=True, precision="f8", units=None, stop_s=None):
        ends = [time_s[0], time_s[-1] if stop_s is None else stop_s]
        blocks, places = {1: [np.array(ends, float)], 2: [np.array(time_s, float)]}, [(0, 1)]
        for given in variables.values():
            values = np.array(given, float)
            block, column = (1, values[[0, 0]]) if (values == values[0]).all() else (2, values)
            shared = [
                sign * place
                for place, kept in enumerate(blocks[block], 1)
                for sign in (1, -1)
                if np.array_equal(sign * kept, column)
            ]
            blocks[block] += [] if shared else [column]
            places.append((block, shared[0] if shared else len(blocks[block])))
        fill = b"\0" if transposed else b" "

        def text(rows):
            rows = [row.encode() for row in rows]
            width = max(map(len, rows)) + 1
            return np.array([list(row.ljust(width, fill)) for row in rows], "u1")

        described = [f"Température [{u}]" if (u := (units or {}).get(n)) else "" for n in variables]
        matrices = {
            "name": text(["Time", *variables]),
            "description": text(["Time in [s]", *described]),
            "dataInfo": np.array([(*place, 0, -1) for place in places], "i4"),
            "data_1": np.column_stack(blocks[1]).astype(precision),
            "data_2": np.column_stack(blocks[2]).astype(precision),
        }
        if stop_s is False:
            matrices["data_1"] = np.zeros((0, 0))
        kind = text(["Atrajectory", "1.1", "", "binTrans" if transposed else "binNormal"])
        content = _matrix("Aclass", kind) + b"".join(
            _matrix(name, matrix.T if transposed else matrix) for name, matrix in matrices.items()
        )
        (tmp_path / "result.mat").write_bytes(content)
        return tmp_path / "result.mat"

    return write


def _matrix(name, values):
    header = struct.pack("<5i", _MAT_TYPES[values.dtype.str[1:]], *values.shape, 0, len(name) + 1)
    return header + name.encode() + b"\0" + values.tobytes("F")
