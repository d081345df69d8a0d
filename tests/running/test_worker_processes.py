"""A worker is forked on Linux and spawned elsewhere. Windows and its calls are only mocked."""

import ctypes
import errno
import io
import os
import signal
import struct
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

from cosim.errors import RunError
from cosim.running.isolation import process, warden, windows
from cosim.running.isolation.channel import Channel, ClosedError
from cosim.running.isolation.interrupts import deferred_interrupts
from cosim.workers.shard import Beacon
from tests.plant.specimen import assert_right, read_rows

LOOK = """import os, sys
def around(channel, scratch):
    channel.ask("seen", (os.getcwd(), dict(os.environ), sys.path, os.getppid()))
"""
WITHOUT_CLOSE_RANGE = """import contextlib, os, pathlib, sys
from cosim.running.isolation import child, nursery, process

def closerange(low, high, close=os.closerange):
    assert high - low <= 2**20, "this would take minutes"
    close(low, high)

def files(channel, scratch):
    held = []
    for pid in (os.getpid(), os.getppid()):
        for link in pathlib.Path(f"/proc/{pid}/fd").iterdir():
            with contextlib.suppress(FileNotFoundError):
                held.append(os.readlink(link))
    channel.ask("held", held)

os.closerange, nursery._DESCRIPTORS, child.PRELOADED = closerange, pathlib.Path(sys.argv[1]), "os"
os.dup2(os.open(__file__, os.O_RDONLY), 200)
process.warm_up(as_copy=True)
worker = process.Process("__main__:files")
held = worker.channel.receive(120)[1]
worker.end()
print(held.count(os.path.realpath(__file__)), sum(name.count("socket:") for name in held))
"""

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's fork or /proc")


@pytest.fixture
def look_around(tmp_path, monkeypatch):
    """What a worker sees: its folder, environment, module path and parent."""
    (tmp_path / "look.py").write_text(LOOK)

    def call():
        monkeypatch.syspath_prepend(tmp_path)
        worker = process.Process("look:around")
        try:
            kind, seen = worker.channel.receive(120)
        finally:
            worker.end()
        assert kind == "seen"
        return seen

    return call


@on_linux
def test_a_forked_worker_sees_the_caller_as_it_is_now(look_around, tmp_path, monkeypatch):
    monkeypatch.setenv("GONE", "soon")
    *_, nursery = look_around()
    (here := tmp_path / "hère").mkdir()
    monkeypatch.chdir(here)
    monkeypatch.syspath_prepend(here)
    monkeypatch.delenv("GONE")
    monkeypatch.setenv("SHOP", "Málaga")
    folder, environment, path, parent = look_around()
    assert parent == nursery != os.getpid()
    assert (folder, path) == (str(here), sys.path)
    assert (environment.get("GONE"), environment["SHOP"]) == (None, "Málaga")


@on_linux
@pytest.mark.parametrize("listing", ["/proc/self/fd", "absent"])
def test_inherited_files_are_closed_without_trying_every_number(listing, tmp_path):
    (script := tmp_path / "caller.py").write_text(WITHOUT_CLOSE_RANGE)
    done = subprocess.run(
        [sys.executable, script, tmp_path / listing],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # Only a lone thread is copied.
        capture_output=True,
        text=True,
        check=False,
    )
    # Neither holds the caller's file, and only the nursery holds its socket.
    assert done.stdout.split() == ["0", "1"], done.stderr


def test_a_spawned_worker_runs_and_crashes_alike(
    specimen, supervise, assert_kept, out, monkeypatch, capfd
):
    class Talking:
        def step(self, measured):
            from tests.plant.specimen import Scripted

            print(f"{os.getppid()} °C")
            return Scripted().step(measured)

    monkeypatch.setattr(process, "FORKS", False)
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert supervise(specimen.scenario(specimen()), Talking)["complete"]
    assert_right(read_rows(out))
    assert f"{os.getpid()} °C" in capfd.readouterr().err.splitlines()
    with pytest.raises(RunError, match="The FMU crashed at 22 s"):
        supervise(specimen.scenario(specimen(fault="litter", at_s=22)))
    assert_kept(22, "crashed")


def mapped_in(folder):
    return str(folder) in Path("/proc/self/maps").read_text()


@on_linux
def test_nothing_is_mapped_when_its_folder_goes(specimen, supervise, assert_kept, monkeypatch):
    remove, mapped = warden.remove, []
    monkeypatch.setattr(warden, "remove", lambda at: (mapped.append(mapped_in(at)), remove(at)))
    with pytest.raises(RunError):
        supervise(specimen.scenario(specimen(fault="crash", at_s=22)))
    assert set(mapped) == {False}
    assert_kept(22, "crashed")


@on_linux
def test_a_beacon_lets_go_of_its_file(tmp_path):
    beacon = Beacon(tmp_path)
    beacon.values[1] = 22
    assert mapped_in(tmp_path / "beacon")
    beacon.unmap()
    assert (mapped_in(tmp_path / "beacon"), beacon.read()[1]) == (False, 22)


def test_on_windows_children_stand_apart_and_use_the_scratch_folder(look_around, monkeypatch):
    popen, flags = subprocess.Popen, []

    def start(command, creationflags, **options):
        flags.append(creationflags)
        return popen(command, **options)

    monkeypatch.setattr(windows, "is_here", lambda: True)
    monkeypatch.setattr(process, "FORKS", False)
    monkeypatch.setattr(subprocess, "Popen", start)
    _, environment, *_ = look_around()
    assert flags == [0x08000200] * 2  # CREATE_NO_WINDOW and CREATE_NEW_PROCESS_GROUP
    assert environment["TMP"] == environment["TEMP"] == environment["TMPDIR"]


@pytest.mark.skipif(ctypes.sizeof(ctypes.c_void_p) != 8, reason="the sizes are those of 64 bits")
def test_on_windows_a_worker_joins_a_job_that_ends_with_it():
    kernel = Mock(**{"CreateJobObjectW.return_value": 2**40})
    windows.bind_children(kernel)
    job, kind, limits, size = kernel.SetInformationJobObject.call_args.args
    assert (job.value, kind, size) == (2**40, 9, 144)
    assert struct.unpack_from("I", limits, 16)[0] & 0x2000  # JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
    assert kernel.AssignProcessToJobObject.call_args.args[0] is job


@pytest.mark.parametrize(("number", "raised"), [(errno.EINVAL, ClosedError), (errno.EIO, OSError)])
def test_on_windows_a_closed_pipe_is_an_invalid_argument(number, raised):
    with pytest.raises(raised):
        Channel(io.BytesIO(), Mock(**{"write.side_effect": OSError(number, "")})).send(None)


def test_on_windows_a_crash_has_a_code(specimen, supervise, monkeypatch):
    monkeypatch.setattr(
        process.Process, "status", lambda _, wait_s=0: 0xC0000005 if wait_s else None
    )
    with pytest.raises(RunError, match=r"crashed at 22 s: Windows exception 0xC0000005\."):
        supervise(specimen.scenario(specimen(fault="crash", at_s=22)))


@on_linux
def test_on_windows_ctrl_break_asks_for_a_stop(monkeypatch):
    monkeypatch.setattr(signal, "SIGBREAK", signal.SIGWINCH, raising=False)  # Else it is ignored.
    with pytest.raises(KeyboardInterrupt), deferred_interrupts():
        signal.raise_signal(signal.SIGBREAK)
