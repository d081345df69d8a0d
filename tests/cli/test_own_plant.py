"""`--model`, and what an FMU from our library tells."""

import json
import os
import shutil
import tempfile
import zipfile
from pathlib import Path

import pytest

import cosim
from cosim.running.launch import Launcher
from cosim.workers.parcel import Packer
from fmu.export import Model, build
from fmu.export.cache import cache_path

CORNER = """\
model Corner
  extends Coldloop.Stores.Detailed(nCases=3, nCompressors=2, nPairs=1, GFoodAir=Values.G,
    final mWall=200);
equation
  connect(neighbours[1].port_a, cases[3].air);
  connect(neighbours[1].port_b, cases[1].air);
end Corner;
"""
OWN = ("--library", "Values.mo", "--compiler", "builtin")
SHORT = ("--set", "duration_s=600")


@pytest.fixture
def corner(cli, monkeypatch):
    """The model's FMU, with its sources in the current folder."""
    monkeypatch.setattr("cosim.api.write_report", lambda *_: None)
    monkeypatch.setattr("cosim.verification.judging.verify_page.write_report", lambda *_: None)
    Path("Corner.mo").write_text(CORNER)
    Path("Values.mo").write_text("package Values constant Real G = 330; end Values;")
    return build(Model("Corner.mo", libraries=["Values.mo"]), "builtin").path


def load(overrides, source="detailed"):
    return Launcher().load(source, {"duration_s": 900, **overrides})


def test_a_stored_run_of_a_model_runs_again_without_its_sources(cli, corner):
    assert cli("fmu", "Corner.mo", *OWN)[:2] == (0, f"{corner}\n")
    status, _, err = cli("run", "--model", "Corner.mo", *OWN, *SHORT, "--out", "first")
    assert status == 0
    assert "From Corner.mo: cases = 3, compressors = 2, neighbours = 1–3." in err
    assert "assumes what Corner.mo does not tell: wall_kg = 260." in err
    result = cosim.load("first")
    assert result.kpis["notes"][-1] in err
    assert (result.scenario.store.plant, result.scenario.store.food_air_W_K) == ("detailed", 330)

    rows = Path("first/trajectory.csv").read_bytes()
    Path("Corner.mo").unlink()
    Path("Values.mo").write_text("edited since")
    Path("first").rename("moved")
    status, _, err = cli("run", "moved/scenario.toml", "--out", "moved", "--force")
    assert (status, "change the plant" in err) == (0, False)
    assert Path("moved/trajectory.csv").read_bytes() == rows
    assert Path("moved/run-model/Corner.mo").read_text() == CORNER


def test_an_fmu_is_controlled_with_its_own_layout(corner):
    for scenario in (
        load({"fmu.file": corner}),
        load({"fmu.file": corner, "store.neighbours": "row"}),
        load({}, cosim.load_scenario("detailed", {"fmu.file": corner})),
    ):
        job = Launcher().launch(scenario).job(Path(tempfile.mkdtemp(dir=".")))
        assert job.scenario.store.design().neighbours == ((1, 3),)
        assert any("layout is fixed" in n for n in job.blueprint.notes) == (
            scenario.store.neighbours == "row"
        )
    with pytest.raises(cosim.InputError, match="has 3 cases, which no scenario can change"):
        load({"fmu.file": corner, "store.cases": 5})


def test_an_option_replaces_the_files_plant_and_a_model_travels_as_its_fmu(corner, tmp_path):
    Path("s.toml").write_text('[fmu]\nmodel = "Corner.mo"\nlibraries = ["Values.mo"]')
    assert load({"fmu.file": corner}, "s.toml").fmu.model is None
    with pytest.raises(cosim.InputError, match="give one"):
        load({"fmu.file": corner, "fmu.model": "Corner.mo"})
    packer = Packer(Launcher().progress, remote=True)
    parcel = packer.pack(packer.load("s.toml", {"fmu.compiler": "builtin"}))
    Path("Corner.mo").unlink()
    job = parcel.open(packer.contents, tmp_path).job(tmp_path / "unpacked")
    assert job.scenario.store.pairs == ((1, 3),)


def test_verify_asks_for_a_reference_and_names_the_overrides(cli, corner):
    status, out, err = cli("verify", "detailed", "--fmu", corner)
    assert (status, out, "--reference FILE" in err) == (2, "", True)
    assert not Path("runs").exists()

    plant = ("detailed", "--fmu", corner, *SHORT)
    assert cli("verify", *plant, "--halve-step", "--out", "step")[0] == 0
    (check,) = json.loads(Path("step/verification.json").read_text())["checks"]
    assert check["name"] == "half-step"

    changes = ("--set", "store.food_air_W_K=400", "--set", "store.wall_kg=200")
    status, out, err = cli(
        "verify", *plant, *changes, "--reference", "step/half-step-reference.csv"
    )
    assert status == 1
    assert "changed the plant: store.food_air_W_K = 400 in place of 330. " in out
    assert "change the plant itself" in err
    assert "data sheet only: store.wall_kg" in err


def test_a_model_has_no_stored_reference(cli, corner, monkeypatch):
    which = shutil.which
    monkeypatch.setattr(shutil, "which", lambda name: None if name == "omc" else which(name))
    status, _, err = cli("verify", "Corner.mo", *OWN)
    assert (status, "needs OpenModelica" in err) == (2, True)


def test_the_frosted_example_agrees_with_openmodelicas_result(cli, corner):
    folder = Path(__file__).parents[2] / "examples" / "own_model"
    command = ("verify", folder / "Frosted.mo", "--reference", folder / "Frosted-reference.csv")
    assert cli(*command, "--compiler", "builtin")[0] == 0
    assert cli(*command, "--compiler", "builtin", "--set", "fmu.parameters.humidity=0.7")[0] == 1


def test_the_cache_is_listed_and_pruned(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("COLDLOOP_CACHE", str(tmp_path))
    cache_path().mkdir()
    old, new, other = (f"{n}.fmu" for n in (f"source-{'a' * 24}", f"A-omc-{'b' * 24}", "mine"))
    for name in (old, new, other):
        zipfile.ZipFile(cache_path() / name, "w").close()
        if name != new:
            os.utime(cache_path() / name, (0, 0))

    def listed(*options):
        return [line.split()[-1] for line in cli("cache", *options)[1].splitlines()]

    assert listed() == [new, old]
    assert cli("cache", "--days", "0")[0] == 2
    assert listed("--prune") == [old]
    assert listed("--prune", "--days", "0") == [new]
    assert [path.name for path in cache_path().iterdir()] == [other]
