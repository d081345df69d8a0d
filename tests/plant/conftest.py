import importlib.util
import tempfile
from pathlib import Path

import pytest

from cosim.loop.job import Job
from cosim.plant.prepare import prepare
from cosim.running.direct import DirectRun
from tests.plant.specimen import Scripted, Specimens, read_rows


@pytest.fixture(autouse=True)
def breaches(tmp_path_factory, monkeypatch):
    """No test ends well after a call that FMI forbids, even one that expects an error."""
    file = tmp_path_factory.getbasetemp() / "breaches"
    file.write_text("")
    monkeypatch.setenv("SPECIMEN_BREACHES", str(file))
    yield file
    assert file.read_text() == ""


@pytest.fixture
def specimen(tmp_path_factory, tmp_path):
    return Specimens(tmp_path_factory.getbasetemp(), tmp_path)


@pytest.fixture(params=["fmpy", "pyfmi"])
def backend(request):
    if importlib.util.find_spec(request.param) is None:
        pytest.skip("PyFMI is not installed")
    return request.param


@pytest.fixture(params=["2-cs", "2-me", "3-cs", "3-ev", "3-me"])
def kind(request, backend):
    if backend == "pyfmi" and request.param in ("3-cs", "3-ev"):
        pytest.skip("PyFMI has no FMI 3 Co-Simulation")
    return int(request.param[0]), request.param[2:]


@pytest.fixture
def blueprint(tmp_path):
    """Prepares a scenario's FMU: (the completed scenario, its blueprint)."""
    return lambda scenario, file=None: prepare(
        scenario, file or Path(scenario.fmu.file), Path(tempfile.mkdtemp(dir=tmp_path))
    )


@pytest.fixture
def rows_of(blueprint, tmp_path):
    """The trajectory of a run in this process."""

    def run(scenario, controller=Scripted, file=None):
        folder = Path(tempfile.mkdtemp(dir=tmp_path))
        direct = DirectRun(Job(*blueprint(scenario, file), controller), folder)
        direct.advance_to(scenario.duration_s)
        direct.recorder.finish()
        direct.loop.plant.close()
        return read_rows(folder)

    return run
