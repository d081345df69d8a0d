import csv
import json
import signal
import tempfile
import threading
import time
from contextlib import contextmanager

import psutil
import pytest

CONTROLLER = """
import json, os, pathlib, psutil, signal, time
from optimizers.controllers.bilevel import Bilevel
from optimizers.boundary.settings import BilevelSettings

BOARD = pathlib.Path({board!r})


class Trapped:
    sample_s = 20

    def __init__(self, setup):
        settings = BilevelSettings(predictor="wall", sample_s=20, suction_bar=1.5)
        self.greedy = Bilevel(setup, settings, "greedy")
        self.trap = BOARD / f"trap-{{setup.limits.air_max_degC:g}}"
        with (BOARD / "starts").open("a") as log:
            log.write(json.dumps([setup.limits.air_max_degC, os.getpid(), __file__]) + "\\n")

    def step(self, measured):
        try:
            trap = json.loads(self.trap.read_text())
            is_capped = measured.power_cap_kW < float("inf")
            if measured.time_s >= trap["at_s"] and is_capped == trap["capped"]:
                self.trap.rename(BOARD / "sprung")  # Only one store can do this.
                self.spring(**trap)
        except FileNotFoundError:
            pass
        return self.greedy.step(measured)

    def spring(self, do, workers=(), files=(), **_):
        for file in files:
            os.remove(file)
        if do == "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        for parent in psutil.Process().parents() if do == "kill its worker" else ():
            if parent.pid in workers:
                parent.kill()
        if do in ("hang", "kill its worker"):
            time.sleep(600)
"""


class Board:
    """A user's controller file, which is `greedy` until it meets a trap that a test has set."""

    def __init__(self, folder):
        self.folder = folder / "board"
        self.folder.mkdir()
        self.file = folder / "trapped.py"
        self.file.write_text(CONTROLLER.format(board=str(self.folder)))

    def trap(self, do, at_s, air_max_degC=5, capped=False, **more):
        """It springs once, in a store with that air limit."""
        content = {"do": do, "at_s": at_s, "capped": capped, **more}
        (self.folder / f"trap-{air_max_degC:g}").write_text(json.dumps(content))

    @property
    def has_sprung(self):
        return (self.folder / "sprung").exists()

    @property
    def starts(self):
        """The air limit, the process and the file of each controller that has been made."""
        return list(map(json.loads, (self.folder / "starts").read_text().splitlines()))

    def wait_for_processes_to_end(self):
        pids = {pid for _, pid, _ in self.starts}
        self.wait(lambda: not any(map(_is_alive, pids)))

    @staticmethod
    def wait(is_so):
        deadline = time.monotonic() + 120
        while not is_so():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    @contextmanager
    def ctrl_c_once_sprung(self, but_first=lambda: None):
        def press():
            self.wait(lambda: self.has_sprung or is_over.is_set())
            try:
                but_first()
            finally:
                if not is_over.is_set():
                    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

        is_over, thread = threading.Event(), threading.Thread(target=press)
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        thread.start()
        try:
            yield
        finally:
            is_over.set()
            thread.join()
            signal.signal(signal.SIGINT, before)


def _is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def board(tmp_path):
    return Board(tmp_path)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The folder in which a command makes its temporary folders."""
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
def rows():
    def read(path):
        with open(path, encoding="utf-8", newline="") as file:  # noqa: PTH123
            return list(csv.DictReader(file))

    return read


@pytest.fixture
def listening():
    """The addresses on which these processes, and those that they started, accept connections."""

    def addresses(*pids):
        found = set()
        for root in map(psutil.Process, pids):
            for process in (root, *root.children(recursive=True)):
                try:
                    connections = process.net_connections()
                except psutil.NoSuchProcess:
                    continue
                found |= {c.laddr for c in connections if c.status == psutil.CONN_LISTEN}
        return found

    return addresses
