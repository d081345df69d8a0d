"""The wheel, unpacked away from the checkout, and the promises that its names make."""

import os
import subprocess
import sys
import zipfile
from collections import Counter
from pathlib import Path

import cosim
import optimizers

ROOT = Path(__file__).parents[1]


def test_the_wheel_runs_in_an_empty_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert "fmu/__init__.py" not in wheel.namelist()
        wheel.extractall(site := tmp_path / "site")
    (empty := tmp_path / "empty").mkdir()

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=empty, env=environment, text=True)

    places = python("-c", "import cosim, fmu.export as e; print(cosim.__file__, e.library_path())")
    assert places.count(str(site)) == 2
    assert "Cost, USD" in python("-m", "cosim", "run", "demand-response", "--set", "duration_s=300")
    assert (empty / "runs/demand-response-greedy/report.html").exists()


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs/python.md").read_text()
    for package in (cosim, optimizers):
        for name in package.__all__:
            assert getattr(package, name).__name__ == name
            assert f"`{name}" in manual


def test_no_two_modules_share_a_name():
    folders = ("cosim", "optimizers", "fmu/export")
    names = Counter(file.stem for folder in folders for file in (ROOT / folder).rglob("[!_]*.py"))
    assert [name for name, count in names.items() if count > 1] == []
