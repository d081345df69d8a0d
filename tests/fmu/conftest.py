import shutil
import tempfile
from pathlib import Path

import pytest

from fmu.export import build, builtin, library_path
from tests.fmu.rig import PLANTS, Slave, unit


@pytest.fixture(scope="session")
def fmus():
    """The built-in FMU of each plant's unit of ten cases."""
    return {plant: build(unit(plant), "builtin").path for plant in PLANTS}


@pytest.fixture
def start(tmp_path):
    """Makes an initialized instance of an FMU, with the given parameters."""
    started = []

    def make(path, **parameters):
        started.append(Slave(path, tempfile.mkdtemp(dir=tmp_path), **parameters))
        return started[-1]

    yield make
    for slave in started:
        slave.fmu.freeInstance()


@pytest.fixture(scope="session")
def export(tmp_path_factory):
    """Exports the body of a model by the built-in route."""

    def make(body):
        source = f"model Trial\n{body}\nend Trial;\n"
        return builtin.export(source, "Trial", [library_path()], tmp_path_factory.mktemp("export"))

    return make


@pytest.fixture
def library(tmp_path, monkeypatch):
    """A copy of the library to edit, which builds then use."""
    copy = Path(shutil.copytree(library_path(), tmp_path / "my library" / "Coldloop"))
    monkeypatch.setenv("COLDLOOP_LIBRARY", str(copy))
    return copy


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache."""
    monkeypatch.setenv("COLDLOOP_CACHE", str(tmp_path / "my cache"))
    return tmp_path / "my cache" / "fmu"
