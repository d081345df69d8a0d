import json
import os
import tempfile
import time

import psutil
import pytest

from cosim.running.launch import Launcher
from cosim.running.progress import Progress
from cosim.running.session import Session
from tests.plant.specimen import Scripted, Specimens, assert_right, read_rows


@pytest.fixture
def specimen(tmp_path_factory, tmp_path):
    return Specimens(tmp_path_factory.getbasetemp(), tmp_path)


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    return wait


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch, wait_until):
    """The test's own TMPDIR. It must end empty, with no process left that was given it."""
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder

    def survivors():
        # A worker is a copy of the nursery, and so shows that one's environment.
        return [worker for c in psutil.Process().children() for worker in c.children()] + [
            process
            for process in psutil.process_iter(["environ"])
            if (process.info["environ"] or {}).get("TMPDIR", "").startswith(str(folder))
            and process.pid != os.getpid()
        ]

    try:
        wait_until(lambda: not survivors())
    finally:
        for process in survivors():
            process.kill()
    assert not list(folder.iterdir())


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def supervise(out):
    """A supervised run into `out`, with no report. Returns its scores."""

    def run(scenario, controller=Scripted, **options):
        session = Session(Launcher().launch(scenario, controller), out, True, Progress(True))
        session.advance(**options)
        return session.kpis

    return run


@pytest.fixture
def assert_kept(out):
    """The folder says that it is incomplete and why, and holds the right rows up to `end_s`."""

    def check(end_s, cause):
        kpis, rows = json.loads((out / "kpis.json").read_text()), read_rows(out)
        assert kpis["complete"] is False
        assert cause in kpis["error"]
        assert rows["time_s"][-1] == end_s
        assert_right(rows)

    return check
