"""The cache survives races, kills and damage, and is keyed by content."""

import subprocess
import sys
import zipfile

import pytest

from fmu.export import ExportError, Store, build
from fmu.export.cache import fetch
from tests.fmu.rig import edit, unit

# Starts to build an entry, says so, and finishes when a line arrives.
BUILDER = """
import zipfile
from fmu.export.cache import fetch

def make(scratch):
    with zipfile.ZipFile(scratch / "made.fmu", "w") as archive:
        print("building", flush=True)
        archive.writestr("modelDescription.xml", input())
    return scratch / "made.fmu"

print("asking", flush=True)
print(fetch("key", make)[1])
"""


def builder():
    process = subprocess.Popen(
        [sys.executable, "-c", BUILDER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )
    assert process.stdout.readline() == "asking\n"
    return process


def make(scratch):
    with zipfile.ZipFile(scratch / "made.fmu", "w") as archive:
        archive.writestr("modelDescription.xml", "content" * 9)
    return scratch / "made.fmu"


def test_of_two_builds_at_once_the_second_takes_the_result_of_the_first(cache):
    with builder() as first:
        assert first.stdout.readline() == "building\n"
        with builder() as second:
            fetch("other", make)
            assert len(list(cache.glob("key.*.scratch"))) == 1
            assert not (cache / "key.fmu").exists()
            assert first.communicate("first\n")[0] == "False\n"
            assert second.communicate("second\n")[0] == "True\n"
    assert zipfile.Path(cache / "key.fmu", "modelDescription.xml").read_text() == "first"


@pytest.mark.parametrize("next_key", ["key", "other"])
def test_a_killed_build_leaves_no_entry_and_is_swept_up(next_key, cache):
    with builder() as process:
        assert process.stdout.readline() == "building\n"
        process.kill()
    assert list(cache.glob("*.scratch"))
    assert fetch(next_key, make) == (cache / f"{next_key}.fmu", False)
    assert [path.name for path in cache.iterdir() if path.suffix != ".lock"] == [f"{next_key}.fmu"]


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda data: data[:-30], lambda data: data.replace(b"tent", b"test")]
)
def test_a_damaged_entry_is_rebuilt(damage, cache):
    path, _ = fetch("key", make)
    assert fetch("key", make) == (path, True)
    path.write_bytes(damage(path.read_bytes()))
    assert fetch("key", make) == (path, False)


def test_a_cache_that_cannot_be_written_is_named(cache):
    cache.parent.write_text("a file, not a folder")
    with pytest.raises(ExportError, match="COLDLOOP_CACHE"):
        fetch("key", make)


def test_the_key_follows_the_content_and_not_the_place(fmus, library):
    again = build(unit("paper"), "builtin")
    assert (again.path, again.compiler, again.cached) == (fmus["paper"], "builtin", True)
    edit(library / "Stores/Paper.mo", "= 225", "= 226")
    assert build(unit("paper"), "builtin").path != again.path


def test_a_cache_hit_loads_no_compiler(fmus):
    script = (
        "import sys; from fmu.export import Store, build;"
        f"assert build({unit('paper')!r}, 'builtin').cached;"
        "print({'rumoca', 'casadi', 'numpy', 'cosim', 'optimizers'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_a_failed_build_leaves_nothing(cache):
    with pytest.raises(ExportError):
        build(Store("paper", 1, 1, (), {"mAir": -1}), "builtin")
    assert {path.suffix for path in cache.iterdir()} <= {".lock"}
