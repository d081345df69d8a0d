"""Runs that are stopped from outside, by a signal to the real command or by a full disk."""

import json
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from cosim.errors import RunError
from tests.plant.specimen import SIZE, assert_right, read_rows

resource = pytest.importorskip("resource", reason="these signals and limits are those of POSIX")


@pytest.fixture
def start(out, tmp_path):
    """Starts `coldloop run`, and returns when the FMU says that it hangs."""
    started = []

    def call(fmu, *options):
        keys = SIZE | {"controller.sample_s": 5, "fmu.timeout_s": 600}
        command = [sys.executable, "-m", "cosim", "run", "--fmu", fmu, "--out", out, *options]
        command += ["--controller", "tests.plant.specimen:Scripted"]
        command += [f"--set={key}={value}" for key, value in keys.items()]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(process := subprocess.Popen(command, cwd=Path(__file__).parents[2], **pipes))
        assert "hanging\n" in process.stderr
        return process

    yield call
    for process in started:
        with process:
            process.kill()


def ending(process, number):
    process.send_signal(number)
    printed, err = process.communicate(timeout=120)
    assert (process.returncode, printed) == (1, "")
    assert "Traceback" not in err
    (message,) = re.findall(r"^coldloop: (.*)", err, re.M)
    return message


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP], ids=str)
def test_a_signal_in_mid_run(specimen, start, assert_kept, number):
    if signal.getsignal(number) == signal.SIG_IGN and number == signal.SIGHUP:
        pytest.skip("the tests run under nohup")
    assert ending(start(specimen(fault="hang", at_s=22)), number) == "Interrupted at 22 s."
    assert_kept(22, "Interrupted")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
def test_a_signal_during_start_up(specimen, start, out, number):
    assert ending(start(specimen(fault="hang-first")), number).startswith("Interrupted at 0 s")
    assert not out.exists()


@pytest.mark.parametrize("backend", ["fmpy", "pyfmi"])
def test_a_killed_command_leaves_its_rows_and_nothing_else(
    specimen, start, out, temporary, wait_until, backend
):
    """Under PyFMI, the hanging FMU holds Python's lock."""
    pytest.importorskip(backend, reason="PyFMI is not installed")
    process = start(specimen(fault="hang", at_s=9000), "--backend", backend)
    wait_until(lambda: "\n8000," in (out / "trajectory.csv").read_text())
    assert list(temporary.iterdir())
    process.kill()
    wait_until(lambda: not list(temporary.iterdir()))
    assert json.loads((out / "kpis.json").read_text())["complete"] is False
    assert_right(read_rows(out)[:1000], last_holds=False)


@contextmanager
def filling_disk():
    """Yields a function after whose call no file of this process grows past the given size."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    try:
        yield lambda size: resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_disk_that_fills_in_mid_run(specimen, supervise, out):
    scenario = specimen.scenario(specimen(), duration_s=20_000)
    message = r"(?s)Writing failed at \d+ s: File too large.*marked incomplete"
    with pytest.raises(RunError, match=message), filling_disk() as limit:
        supervise(scenario, tell_time=lambda _: limit(150_000))
    assert json.loads((out / "kpis.json").read_text())["complete"] is False
    assert 149_000 < (out / "trajectory.csv").stat().st_size <= 150_000
    assert_right(read_rows(out), last_holds=False)


def test_a_disk_that_is_full_from_the_start(specimen, supervise, out):
    scenario = specimen.scenario(specimen())
    with filling_disk() as limit:
        limit(1000)
        with pytest.raises(RunError, match=r"Writing failed at 0 s.*TMPDIR"):
            supervise(scenario)
    assert not out.exists()


@pytest.fixture(autouse=True)
def _ctrl_c_is_heeded():
    """A shell's background job ignores it, and the commands would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
