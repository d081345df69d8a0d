"""A real Dask scheduler and two workers on loopback, each in a folder and a cache of its own."""

import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from cosim import load_scenario
from cosim.plant.building import build_fmu
from cosim.running.direct import score
from cosim.scenario.load import SHIPPED

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
FLEET = ("fleet", "--stores", 3, "--cap", 22, "--at", 40, "--for", 120, "--set", "duration_s=200")
PORTS = """
inputs = { valve = "valve[{i}]", compressor = "compressor[{i}]" }
outputs = { air = "TAir[{i}]", suction = "pSuction", power = "PCompressor" }
"""


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, role, *arguments):
        (home := self.folder / f"{role}-{len(self.processes)}").mkdir()
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments]
        environment = {**os.environ, "COLDLOOP_CACHE": str(home / "cache"), "TMPDIR": str(home)}
        with (home / "log").open("w") as log:
            self.processes.append(
                subprocess.Popen(
                    [*command, "--scheduler-file", self.folder / "scheduler.json"],
                    cwd=home,
                    env=environment,
                    stderr=log,
                )
            )

    @property
    def workers(self):
        return [process.pid for process in self.processes[1:] if process.poll() is None]

    def grow_to(self, count):
        """Returns the option that names this cluster."""
        for _ in range(count - len(self.workers)):
            self.start("worker", "--no-nanny", "--nthreads", "1")
        file = str(self.folder / "scheduler.json")
        with distributed.Client(scheduler_file=file, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
            return "--scheduler", client.scheduler.address


@pytest.fixture(autouse=True)
def _no_plots(monkeypatch):
    """The client draws them, so the local tests cover them."""
    for module in ("sweep.sweep_page", "fleet.fleet_page"):
        monkeypatch.setattr(f"cosim.{module}.render", lambda _: "")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    started = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        started.start("scheduler", "--port", "0")
        yield started
    finally:
        for process in started.processes:
            process.kill()
            process.wait()


def test_a_sweep_needs_no_shared_files_and_a_killed_worker_costs_no_result(
    cli, cluster, board, rows, listening
):
    scheduler = cluster.grow_to(2)
    assert {ip for ip, _ in listening(*(p.pid for p in cluster.processes))} == {"127.0.0.1"}
    fmu = shutil.copy(build_fmu(load_scenario("detailed")).path, "plant.fmu")
    prices = shutil.copy(SHIPPED / "synthetic-prices.csv", "prices.csv")
    Path("ports.toml").write_text(PORTS)
    keys = {"duration_s": 200, "fmu.file": fmu, "fmu.ports": "ports.toml", "prices.file": prices}
    serial = [
        score(load_scenario("detailed", keys | {"limits.air_max_degC": limit}), "greedy")
        for limit in (3, 4)
    ]

    # The run that kills its worker first deletes every file of the client's.
    files = [str(Path(file).resolve()) for file in (fmu, prices, "ports.toml", board.file)]
    board.trap("kill its worker", 60, air_max_degC=4, workers=cluster.workers, files=files)
    status, _, err = cli(
        *("sweep", "detailed", *(f"--set={key}={value}" for key, value in keys.items())),
        *("--vary", "limits.air_max_degC=3,4", "--controller", board.file, "--out", "out"),
        *scheduler,
    )
    assert status == 0, err
    assert len(cluster.workers) == 1
    assert [limit for limit, _, _ in board.starts].count(4) == 2
    for row, expected in zip(rows("out/sweep.csv"), serial, strict=True):
        for key in ("mean_power_kW", "cost", "max_air_degC", "valve_switches"):
            assert row[key] == f"{expected[key]:.10g}"
        assert row["max_food_degC"] == "", "the ports file names no food"
    assert not list(cluster.folder.glob("*/cache")), "no worker builds an FMU"
    board.wait_for_processes_to_end()


def test_a_fleet_recovers_from_a_lost_worker_with_the_rows_of_a_serial_run(cli, cluster, board):
    command = (*FLEET, "--controller", board.file)
    assert cli(*command, "--workers", 1, "--out", "serial")[0] == 0
    scheduler = cluster.grow_to(2)
    board.trap("kill its worker", at_s=100, capped=True, workers=cluster.workers)
    status, _, err = cli(*command, *scheduler, "--out", "spread")
    assert status == 0, err
    assert "was lost at 100 s" in err
    assert len(cluster.workers) == 1
    for name in ("store-rows.csv", "fleet.csv", "stores.csv", "fleet.json"):
        assert Path("spread", name).read_bytes() == Path("serial", name).read_bytes()
    board.wait_for_processes_to_end()


def test_ctrl_c_ends_the_run_on_the_worker(cli, cluster, board):
    scheduler = cluster.grow_to(1)
    board.trap("hang", at_s=20)
    with board.ctrl_c_once_sprung():
        status, _, err = cli("sweep", "detailed", "--controller", board.file, *scheduler)
    assert status == 1
    assert "0 of 1 runs are kept" in err
    board.wait_for_processes_to_end()


def test_a_fleet_that_loses_every_worker_stops_and_keeps_its_rows(
    cli, cluster, board, rows, monkeypatch
):
    monkeypatch.setattr("cosim.workers.cluster.NO_WORKERS_TIMEOUT_S", 0.4)
    scheduler = cluster.grow_to(1)
    board.trap("kill its worker", at_s=60, workers=cluster.workers)
    status, _, err = cli(*FLEET, "--controller", board.file, *scheduler, "--out", "out")
    assert status == 1
    assert "stopped at 60 s" in err
    assert "has had no worker" in err
    assert len(rows("out/fleet.csv")) == 3
    assert json.loads(Path("out/fleet.json").read_text())["complete"] is False


def test_a_scheduler_that_does_not_answer_is_bad_input(cli, monkeypatch):
    monkeypatch.setattr("cosim.workers.cluster.CONNECT_TIMEOUT_S", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        status, _, err = cli(*FLEET, "--scheduler", address)
    assert status == 2
    assert f"No Dask scheduler answers at {address}" in err
    assert "Traceback" not in err
