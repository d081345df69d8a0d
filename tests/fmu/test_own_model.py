"""Finding a user's class and its libraries. Nothing here is compiled to the end."""

import math

import pytest

from fmu.export import ExportError, Model, build, cache
from fmu.export.builtin.reading.flattening import flatten
from fmu.export.builtin.solving.lowering import lower
from fmu.export.own_model import locate, split
from fmu.export.routes import sources

STORE = "extends Coldloop.Stores.Detailed(nCases=2);"
REDECLARED = "redeclare Coldloop.Components.PaperEvaporator evaporators"
FILES = {
    "One.mo": f"model Part Real x = 1; end Part;\nmodel Shop {STORE} end Shop;",
    "Two.mo": f"package Two model A {STORE} end A; model B {STORE} end B; end Two;",
    "Chain/package.mo": "package Chain end Chain;",
    "Chain/North/package.mo": "within Chain; package North end North;",
    "Chain/North/Shop.mo": f"within Chain.North; model Shop {STORE} Parts.Lamp lamp; end Shop;",
    "Parts.mo": "package Parts model Lamp Real x; equation\nwhen time > 1 then x = 1; end when; "
    "end Lamp; end Parts;",
    "Lost.mo": f"within Chain.South; model Lost {STORE} end Lost;",
    "Half.mo": f"partial model Half {STORE} end Half;",
    "Msl.mo": f"model Msl {STORE}\nModelica.Blocks.Sources.Sine sine; end Msl;",
    "Twin.mo": "package Parts end Parts;",
}


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize(
    ("typed", "name", "library"),
    [
        ("One.mo", "Shop", "One.mo"),
        ("Two.mo:B", "Two.B", "Two.mo"),
        ("Chain", "Chain.North.Shop", "Chain"),
        ("Chain/package.mo:Chain.North.Shop", "Chain.North.Shop", "Chain"),
        ("Chain/North/Shop.mo", "Chain.North.Shop", "Chain"),
    ],
)
def test_the_class_and_its_package_are_found(typed, name, library):
    found = locate(Model(*split(typed)))
    assert (found.name, [path.name for path in found.libraries]) == (name, ["Coldloop", library])


@pytest.mark.parametrize(
    ("typed", "libraries", "message"),
    [
        ("None.mo", [], "There is no Modelica model at None.mo"),
        ("Two.mo", [], "holds several models. Name one of Two.A, Two.B"),
        ("One.mo:Shpo", [], "has no model Shpo.*One.mo:Shop"),
        ("Half.mo:Half", [], "is partial"),
        ("Lost.mo", [], "does not lie in that package's folder"),
        ("Msl.mo", [], "Msl.mo:2.*uses the library Modelica.*--compiler omc"),
        ("Chain", [], "uses the library Parts.*--library"),
        ("Chain", ["Parts.mo"], "(?s)Parts.mo:2.*The cause lies in the library Parts"),
        ("Chain", ["Parts.mo", "Twin.mo"], "Both .* define Parts"),
    ],
)
def test_what_cannot_be_built_is_explained(typed, libraries, message):
    with pytest.raises(ExportError, match=message):
        build(Model(*split(typed), libraries), "builtin")


@pytest.mark.parametrize(
    ("base", "modifier", "message"),
    [
        ("Detailed", "mMax=2", "has no mMax"),
        ("Detailed", "rack(size=2)", "has no size"),
        ("Detailed", "cases(each GFoodAir=3)", "cases.GFoodAir is final in PartialStore"),
        ("Detailed", f"{REDECLARED}(each G=1)", "redeclared evaporators already. Extend PartialS"),
        ("PartialStore", f"{REDECLARED}(each G=1, each tFill=9)", "has no tFill"),
        ("Detaled", "nCases=2", "Detaled` does not exist"),
    ],
)
def test_a_modifier_that_would_be_lost_is_refused(tmp_path, base, modifier, message):
    (tmp_path / "M.mo").write_text(f"model M extends Coldloop.Stores.{base}({modifier}); end M;")
    with pytest.raises(ExportError, match=message):
        build(Model("M.mo"), "builtin")


def test_the_standard_librarys_builtin_functions_are_taken(tmp_path):
    (tmp_path / "M.mo").write_text(
        "package M function asin input Real u; output Real y;\n"
        'external "builtin" y = asin(u); end asin;\n'
        "model Pi output Real y = 2*M.asin(1.0); end Pi; end M;"
    )
    source, libraries = sources(Model("M.mo"), "Top")
    system = lower(flatten(source, "Top", libraries, tmp_path))
    assert [float(x.value) for x in system.variables if x.name == "y"] == [pytest.approx(math.pi)]


def test_a_build_is_named_by_content(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "fetch", lambda key, _: (key, True))

    def key(place="Chain"):
        return build(Model(place, libraries=["Parts.mo"]), "builtin").path

    first = key()
    (tmp_path / "Chain/runs").mkdir()
    (tmp_path / "Chain/runs/Shop.mo").write_text("a run's copy")
    (tmp_path / "Chain").rename("Chain 1.0")
    assert key("Chain 1.0") == first
    keys = {first}
    for file in ("Parts.mo", "Chain 1.0/North/Shop.mo"):
        (tmp_path / file).write_text((tmp_path / file).read_text() + " ")
        keys.add(key("Chain 1.0"))
    assert len(keys) == 3
