"""The references that ship with the package, as a machine with no OpenModelica uses them."""

import shutil

import pytest

from cosim.errors import InputError
from cosim.plant.building import build_fmu
from cosim.scenario.load import load_scenario
from cosim.verification.checks import CLOSED_LOOP_S, STORE_S
from cosim.verification.references import bundled
from cosim.verification.references.provenance import settings
from fmu.export import library_path

pytestmark = pytest.mark.usefixtures("no_omc")

NAMES = ["paper", "detailed", "larsen-2"]
STORES = ["supermarket", "supermarket-co2"]
REMEDY = "make them again: python -m cosim.verification.regenerate"
CONDUCTANCES = [
    *((plant, key) for plant in NAMES[:2] for key in ("food_air", "ambient", "neighbour")),
    ("paper", "air_evaporator"),
    ("detailed", "air_wall"),
    ("detailed", "wall_refrigerant"),
]


@pytest.fixture
def library(tmp_path, monkeypatch):
    copy = shutil.copytree(library_path(), tmp_path / "Coldloop")
    monkeypatch.setenv("COLDLOOP_LIBRARY", str(copy))
    return copy


@pytest.mark.parametrize("name", NAMES + STORES)
def test_the_stored_references_are_of_todays_sources(name):
    scenario = load_scenario(name)
    found = bundled.find(scenario.store)
    assert (found.name, found.stale_files) == (name, ()), REMEDY
    assert settings(scenario).items() <= found.settings.items(), REMEDY
    assert "OpenModelica" in found.made_by


@pytest.mark.parametrize("name", NAMES)
def test_each_shipped_plant_passes_in_open_and_closed_loop(verify, name):
    opened, closed = verify(name).checks
    assert (opened.passed, closed.passed, closed.differences) == (True, True, [])
    assert (opened.content()["end_s"] >= 3600, closed.content()["end_s"]) == (True, CLOSED_LOOP_S)
    assert {"air", "food", "suction", "power", "energy"} <= {m.key for m in opened.matches}
    for match in closed.matches[-2:]:
        assert match.key in ("valve", "compressor")
        assert (match.reference[1:] != match.reference[:-1]).sum() >= 3


@pytest.mark.parametrize(("plant", "conductance"), CONDUCTANCES)
def test_two_percent_of_any_conductance_fails(verify, plant, conductance):
    key = f"store.{conductance}_W_K"
    value = bundled.find(load_scenario(plant).store).settings[key]
    file = bundled.FOLDER / bundled.file_name(plant, "open-loop")
    assert not verify(plant, {key: 1.02 * value, "duration_s": 1200}, file).passed


def test_a_changed_export_fails_only_against_a_reference_that_is_asked_for(verify):
    changed = build_fmu(load_scenario("larsen-2", {"store.food_air_W_K": 306}), baked=True)
    keys = {"fmu.file": changed.path, "duration_s": 1200}
    with pytest.raises(InputError, match=r"no reference for .*food_air_W_K is 306, not 300"):
        verify("larsen-2", keys)
    outcome = verify("larsen-2", keys, "stored")
    assert not outcome.passed
    assert outcome.checks[0].differences == ["store.food_air_W_K is 306, not 300"]


def test_an_edited_library_fails_and_is_stale(verify, library):
    file = library / "Stores" / "PartialStore.mo"
    file.write_text(file.read_text().replace("GFoodAir = 300", "GFoodAir = 306"))
    outcome = verify("larsen-2", {"duration_s": 1200})
    assert not outcome.passed
    assert "stale: the library has changed since, in Stores/PartialStore.mo" in str(outcome)
    assert "store.food_air_W_K is 306, not 300" in str(outcome)


def test_a_pass_against_a_stale_reference_says_so(verify, monkeypatch):
    true = bundled.source_hashes
    monkeypatch.setattr(bundled, "source_hashes", lambda files: true(files) | {"Units.mo": "0"})
    outcome = verify("paper", {"duration_s": 60})
    assert outcome.verdict.endswith("but the reference is stale.")
    assert outcome.content()["checks"][0]["stale_files"] == ["Units.mo"]


def test_a_reference_is_stale_only_by_what_its_plant_uses(library):
    with (library / "Machinery" / "GasCooler.mo").open("a") as file:
        file.write("// edited")
    stale = [bundled.find(load_scenario(name).store).stale_files for name in NAMES + STORES]
    assert stale == [(), (), (), (), ("Machinery/GasCooler.mo",)]


@pytest.mark.parametrize("name", STORES)
def test_each_shipped_store_passes(verify, name):
    (check,) = verify(name).checks
    assert (check.passed, check.differences, check.content()["end_s"]) == (True, [], STORE_S)
    assert {"air_40_degC", "suction_2_bar", "energy_kWh"} <= check.content()["signals"].keys()


def test_a_store_with_another_condenser_fails_and_says_why(verify):
    (check,) = verify("supermarket", {"supermarket.condensers.roof.kW_K": 15.7}).checks
    assert not check.passed
    assert check.differences == ["supermarket.condensers.roof.kW_K is 15.7, not 16"]


@pytest.mark.parametrize(
    "change",
    [
        {"controller.pi.integral_percent_bar_s": 1.5},
        {"controller.pi.integrate": "each-rack-step"},
        {"limits.air_max_degC": 4.8},
    ],
)
def test_another_controller_fails_the_closed_loop_alone(verify, change):
    opened, closed = verify("detailed", change | {"duration_s": 900}).checks
    assert (opened.passed, opened.differences, closed.passed) == (True, [], False)
    assert closed.differences[0].startswith(*change)


def test_sensor_noise_does_not_reach_the_closed_loop(verify):
    assert verify("paper", {"sensors.noise_K": 1, "duration_s": 300}).passed


def test_a_layout_with_no_stored_reference_is_refused(verify):
    with pytest.raises(InputError, match="No reference is stored for the paper plant with 3 cases"):
        verify("paper", {"store.cases": 3})
