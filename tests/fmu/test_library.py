"""The library's own validation models, and its tidiness."""

import re

import fmpy
import numpy as np
import pytest

from fmu.export import ExportError, library_path

LIBRARY = library_path()
CHECKS = sorted(
    file.stem for file in (LIBRARY / "Validation").glob("*.mo") if "experiment(" in file.read_text()
)


@pytest.fixture(scope="module")
def validation(export):
    """All validation models side by side in one FMU, for the longest time that all can run."""
    path = export("".join(f"Coldloop.Validation.{name} {name.lower()};" for name in CHECKS))
    names = [f"{name.lower()}.{side}" for name in CHECKS for side in ("simulated", "exact")]
    return fmpy.simulate_fmu(str(path), stop_time=400, output_interval=20, output=names)


@pytest.mark.parametrize("name", CHECKS)
def test_validation_model(name, validation):
    simulated, exact = (validation[f"{name.lower()}.{side}"] for side in ("simulated", "exact"))
    assert np.ptp(exact) > 1
    assert simulated == pytest.approx(exact, abs=1e-5)


def test_the_closed_loop_examples_are_refused_for_their_when_clauses(export):
    with pytest.raises(ExportError, match=r"Controls.*when-clauses.*--compiler omc"):
        export("extends Coldloop.Examples.DetailedBaseline;")


def test_each_package_order_lists_its_classes():
    for package in LIBRARY.rglob("package.mo"):
        members = {p.stem for p in package.parent.iterdir() if p.is_dir() or p.suffix == ".mo"}
        members |= set(re.findall(r"constant \S+ (\w+)", package.read_text()))
        listed = package.with_suffix(".order").read_text().split()
        assert sorted(listed) == sorted(members - {"package"}), package


def test_each_class_is_documented_and_its_links_resolve():
    for file in LIBRARY.rglob("*.mo"):
        text = file.read_text()
        assert "Documentation(info=" in text, file
        for link in re.findall(r"modelica://Coldloop\.([\w.]+)", text):
            target = LIBRARY.joinpath(*link.split("."))
            assert target.is_dir() or target.with_suffix(".mo").is_file(), (file, link)
