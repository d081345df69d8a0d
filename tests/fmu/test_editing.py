"""The built-in route really compiles the .mo files."""

import codecs
import math

import pytest

from fmu.export import ExportError, Store, build, library_hash
from tests.fmu.rig import edit

SMALL = Store("paper", 1, 1, ())
CASE = "Components/DisplayCase.mo"

HEATER = """within Coldloop.Components;
model Heater "Warms up, and radiates"
  parameter Real power = 500;
  Interfaces.HeatPort port;
  Real glow(start=0, fixed=true);
equation
  der(glow) = (1 - glow)/10;
  port.Q_flow = -power*glow + (if port.T > 200 then 1e-7*port.T^4 else 0);
end Heater;
"""


def test_an_edited_equation_default_and_component_reach_the_fmu(library, start):
    edit(library / "Stores/PartialStore.mo", "GAmbient = 275", "GAmbient = 100")
    edit(library / "Components/PaperEvaporator.mo", "air.Q_flow = G*(", "air.Q_flow = 2*G*(")
    (library / "Components/Heater.mo").write_text(HEATER)
    wiring = "Components.Heater heater; equation connect(heater.port, cases[1].air);"
    edit(library / "Stores/Paper.mo", "annotation(\n    Icon", f"{wiring} annotation(Icon")

    slave = start(build(SMALL, "builtin").path, **{"heater.power": 900})
    assert slave.step(10)["heater.glow"] == pytest.approx(1 - 1 / math.e)
    air = slave.step(1e5)["TAir"]
    balance = 100 * (293.15 - air) - 450 * (air - 273.15) + 900 - 1e-7 * air**4
    assert balance == pytest.approx(0, abs=0.01)


def test_files_saved_on_windows_compile_to_the_same_fmu(library):
    before, digest = build(SMALL, "builtin"), library_hash()
    for file in library.rglob("*.mo"):
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    assert library_hash() == digest
    for file in library.rglob("*.mo"):
        file.write_bytes(codecs.BOM_UTF8 + file.read_bytes())
    assert build(SMALL, "builtin").path.read_bytes() == before.path.read_bytes()


@pytest.mark.parametrize(
    ("file", "old", "new", "complaint"),
    [
        (CASE, "air.T = TAir;", "air.T = TAir", r"(?s)syntax error.*DisplayCase\.mo:\d+"),
        (CASE, "air.T = TAir;", "air.T = TAyr;", r"(?s)TAyr.*DisplayCase\.mo:\d+"),
        (CASE, "air.T = TAir;", "air.T^3 = TAir;", r"my library.*DisplayCase\.mo:\d+ .*nonlinear"),
        (CASE, "air.T = TAir;", "", "one equation"),
        ("Stores/Paper.mo", "PartialStore(", "PartialStore(mAyr=3, ", r"Paper\.mo:\d+ .*no mAyr"),
    ],
)
def test_a_mistake_is_reported_in_the_users_file(file, old, new, complaint, library):
    edit(library / file, old, new)
    with pytest.raises(ExportError, match=complaint):
        build(SMALL, "builtin")


def test_a_file_in_another_encoding_is_named(library):
    (library / CASE).write_text((library / CASE).read_text(), encoding="utf-16")
    with pytest.raises(ExportError, match=r"DisplayCase\.mo is not UTF-8"):
        build(SMALL, "builtin")


def test_a_wrong_library_folder_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("COLDLOOP_LIBRARY", str(tmp_path))
    with pytest.raises(ExportError, match=r"COLDLOOP_LIBRARY.*no package\.mo"):
        build(SMALL, "builtin")
