"""Finding omc and a C compiler, and doing without."""

import importlib.util
import shutil
import sys

import pytest

from fmu.export import ExportError, Store, build

SMALL = Store("paper", 1, 1, ())


@pytest.fixture
def bare(cache, tmp_path, monkeypatch):
    """A machine with nothing on PATH."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)


def test_a_missing_c_compiler_says_what_to_install(bare, monkeypatch):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(ExportError, match=r"needs a C compiler.*apt install.*ziglang"):
        build(SMALL)


def test_a_wrong_cc_is_named(bare, monkeypatch):
    monkeypatch.setenv("CC", "no-such-cc -O2")
    with pytest.raises(ExportError, match="CC names, 'no-such-cc -O2', was not found"):
        build(SMALL)


def test_a_failing_c_compiler_is_reported(cache, monkeypatch):
    monkeypatch.setenv("CC", f'"{sys.executable}" -c "exit(\'no stdio.h\')"')
    with pytest.raises(ExportError, match=r"(?s)C compiler failed.*\nno stdio\.h"):
        build(SMALL, "builtin")


def test_a_missing_omc_is_named(bare):
    with pytest.raises(ExportError, match=r"omc is not on PATH.*--compiler builtin"):
        build(SMALL, "omc")


@pytest.mark.skipif(not importlib.util.find_spec("ziglang"), reason="the extra cc is not installed")
def test_ziglang_stands_in_for_a_c_compiler(bare, start):
    assert not shutil.which("cc")
    built = build(SMALL)
    assert built.compiler == "builtin"
    assert start(built.path).step(1e5)["TAir"] == pytest.approx(273.15 + 11)
