"""FMUs whose binary is missing, or needs something that is."""

import ctypes
import subprocess
import sys
from unittest.mock import Mock

import fmpy
import pytest

from cosim.errors import InputError
from cosim.plant.adapters import binary, fmpy_instance
from tests.plant.specimen import assert_right, binary_name, compile_library, description, sources

XML = "modelDescription.xml"
BUILD = """<fmiBuildDescription fmiVersion="{version}.0">
<BuildConfiguration modelIdentifier="specimen" platform="aarch32-other"/>{fallback}
<BuildConfiguration modelIdentifier="specimen" {platform}>
<SourceFileSet language="C99"><SourceFile name="all.c"/><SourceFile name="stubs.c"/>
<PreprocessorDefinition name="NEEDED" value="2"/><IncludeDirectory name="inner"/>
</SourceFileSet></BuildConfiguration></fmiBuildDescription>"""
FALLBACK = '<BuildConfiguration modelIdentifier="specimen"/>'
ALL = "#if NEEDED == 2\n#define FMI3_FUNCTION_PREFIX specimen_\n#include <specimen.c>\n#endif\n"

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it is linked in Linux's way")


def test_fmi_2_sources_are_compiled_once_and_quietly(
    specimen, rows_of, backend, capfd, monkeypatch
):
    members = {XML: description()} | {f"sources/{name}": text for name, text in sources().items()}
    scenario = specimen.scenario(specimen.pack(members), fmu__backend=backend)
    assert_right(rows_of(scenario))
    monkeypatch.setenv("CC", "false")
    assert_right(rows_of(scenario))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("version", "fallback", "platform"),
    [(2, "", ""), (3, FALLBACK, f'platform="{fmpy.platform_tuple}"')],
    ids=["for any platform", "for this one"],
)
def test_sources_follow_their_build_description(specimen, rows_of, version, fallback, platform):
    build = BUILD.format(version=version, fallback=fallback, platform=platform)
    files = {"buildDescription.xml": build, "all.c": ALL, "stubs.c": sources()["stubs.c"]}
    files["inner/specimen.c"] = sources()["specimen.c"]
    members = {XML: description(version)} | {
        f"sources/{name}": text for name, text in files.items()
    }
    assert_right(rows_of(specimen.scenario(specimen.pack(members))))


@pytest.mark.parametrize("text", ["", "<cut", '<?xml version="1.0" encoding="no"?><a/>'])
def test_a_binary_needs_no_readable_build_description(specimen, rows_of, text):
    fmu = specimen.pack(specimen.members() | {"sources/buildDescription.xml": text})
    assert_right(rows_of(specimen.scenario(fmu)))


def test_sources_that_do_not_compile(specimen, blueprint):
    members = {XML: description(), "sources/specimen.c": "#error not today", "sources/stubs.c": ""}
    with pytest.raises(InputError, match=r"(?s)did not compile.*not today"):
        blueprint(specimen.scenario(specimen.pack(members)))


def test_with_no_sources_the_platforms_are_listed(specimen, blueprint):
    others = {"binaries/x86-windows/specimen.dll": "", "binaries/ppc64-aix/specimen.so": ""}
    with pytest.raises(
        InputError, match="It has binaries for ppc64-aix, x86-windows, and lists no"
    ):
        blueprint(specimen.scenario(specimen.pack({XML: description(3)} | others)))


@on_linux
def test_a_library_that_it_needs(specimen, rows_of, backend, tmp_path):
    """It is named when missing, and found beside the binary, where the loader does not look."""
    for name, text in (sources() | {"props.c": "int props;"}).items():
        (tmp_path / name).write_text(text)
    name = f"libprops-{backend}.so"
    needed = compile_library(tmp_path, name, "props.c", f"-Wl,-soname,{name}")
    binary = compile_library(tmp_path, "needy", *sources(), "-Wl,--no-as-needed", name)
    members = {XML: description(), binary_name(): binary}
    with pytest.raises(InputError, match=f"needs the library {name}"):
        rows_of(specimen.scenario(specimen.pack(members), fmu__backend=backend))
    members[f"{binary_name().rpartition('/')[0]}/{name}"] = needed
    assert_right(rows_of(specimen.scenario(specimen.pack(members), fmu__backend=backend)))


def test_a_binary_that_is_none(specimen, rows_of, backend):
    fmu = specimen.pack({XML: description(), binary_name(): "MZ" * 100})
    with pytest.raises(InputError, match="cannot be loaded here"):
        rows_of(specimen.scenario(fmu, fmu__backend=backend))


def test_a_binary_without_the_functions(specimen, rows_of, tmp_path):
    (tmp_path / "empty.c").write_text("int nothing;")
    fmu = specimen.pack(
        {XML: description(), binary_name(): compile_library(tmp_path, "e", "empty.c")}
    )
    with pytest.raises(InputError, match=r"lacks a function .*fmi2"):
        rows_of(specimen.scenario(fmu))


@pytest.fixture
def on_arm(monkeypatch):
    """FMPy's view of an ARM machine. The binaries that run are still this machine's."""
    monkeypatch.setattr(fmpy, "architecture", "aarch64")
    monkeypatch.setattr(fmpy, "platform_tuple", f"aarch64-{fmpy.system}")


def test_on_arm_the_folder_for_arm_comes_first(specimen, rows_of, backend, on_arm):
    members = specimen.members()
    members |= {binary_name(3): members[binary_name(2)], binary_name(2): "for x86"}
    assert_right(rows_of(specimen.scenario(specimen.pack(members), fmu__backend=backend)))


@pytest.mark.parametrize(
    ("x86", "arm"),
    [
        (b"\x7fELF" + bytes(14) + b"\x3e\0", b"\x7fELF" + bytes(14) + b"\xb7\0"),
        (b"\xcf\xfa\xed\xfe\x07\0\0\x01", b"\xcf\xfa\xed\xfe\x0c\0\0\x01"),
        (b"MZ" + bytes(126) + b"PE\0\0\x64\x86", b"MZ" + bytes(126) + b"PE\0\0\x64\xaa"),
    ],
    ids=["Linux", "macOS", "Windows"],
)
def test_on_arm_the_x86_folder_counts_only_with_an_arm_binary(
    specimen, blueprint, on_arm, x86, arm
):
    blueprint(specimen.scenario(specimen.pack({XML: description(), binary_name(): arm})))
    with pytest.raises(InputError, match=r"no binary for this machine \(aarch64-"):
        blueprint(specimen.scenario(specimen.pack({XML: description(), binary_name(): x86})))


def test_where_fmpy_has_no_cvode_co_simulation_serves(specimen, blueprint, monkeypatch):
    both, exchange = specimen(2, "me cs", tool="OpenModelica"), specimen(2, "me")
    monkeypatch.setattr(fmpy, "platform_tuple", "aarch64-linux")
    assert not blueprint(specimen.scenario(both))[1].model_exchange
    with pytest.raises(InputError, match="needs CVode"):
        blueprint(specimen.scenario(exchange))


def test_where_fmpy_has_no_logger_an_fmu_still_runs(specimen, rows_of, monkeypatch):
    class Unloadable:
        def __getattr__(self, name):
            raise OSError("wrong ELF class")

    monkeypatch.setitem(sys.modules, "fmpy.logging", Unloadable())
    monkeypatch.setattr(fmpy_instance, "_callbacks", fmpy_instance._callbacks.__wrapped__)
    assert_right(rows_of(specimen.scenario(specimen())))


def test_on_linux_for_arm_fmpy_keeps_off_standard_output():
    arm = "import platform, sys; platform.machine = lambda: 'aarch64'; "
    arm += "sys.modules['fmpy.logging'] = None"
    command = [sys.executable, "-c", f"{arm}; import cosim.plant, fmpy.fmi2"]
    assert subprocess.run(command, capture_output=True, check=True).stdout == b""


def test_on_macos_a_missing_library_is_named_too(tmp_path, monkeypatch):
    said = "dlopen(specimen.dylib, 0x0006): Library not loaded: @rpath/libfluid.dylib\n  Referenced"
    monkeypatch.setattr(ctypes, "CDLL", Mock(side_effect=OSError(said)))
    missing = pytest.raises(InputError, match=r"library libfluid\.dylib.* DYLD_LIBRARY_PATH")
    with missing, binary.loaded(tmp_path / "specimen.dylib"):
        pass
