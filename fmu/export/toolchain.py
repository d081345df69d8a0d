"""Find a C compiler and make a shared library with it."""

import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import fmpy

from fmu.export.refusal import ExportError

_INSTALL = (
    "Install one (Debian, Ubuntu: `sudo apt install build-essential`; Fedora: `sudo dnf install "
    "gcc`; macOS: `xcode-select --install`), or coldloop's extra `cc` (`pip install ziglang`), "
    "which brings its own."
)
# No fused multiply-add, so that results do not depend on the processor.
_FLAGS = ["-std=c99", "-fPIC", "-fvisibility=hidden", "-ffp-contract=off", "-g0"]
_FLAGS += ["-DFMI2_OVERRIDE_FUNCTION_PREFIX"]  # A shared library has FMI's plain names.
# The generated equations have no loops and no repeated terms: -O2 only takes longer.
_LEVELS = {"equations": "-O1", "preparation": "-O0"}


def find() -> list[str]:
    """The command of $CC, else of cc, gcc or clang, else of the ziglang package."""
    if chosen := os.environ.get("CC", "").strip():
        try:
            program, *options = [chosen] if shutil.which(chosen) else shlex.split(chosen)
        except ValueError:
            program, options = chosen, []
        if found := shutil.which(program):
            return [str(Path(found).absolute()), *options]
        raise ExportError(
            f"The C compiler that CC names, {chosen!r}, was not found. Correct or unset CC, "
            f"if you have another. If not: {_INSTALL}"
        )
    for name in ("cc", "gcc", "clang"):
        if found := shutil.which(name):
            return [str(Path(found).absolute())]
    if importlib.util.find_spec("ziglang"):
        return [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline"]
    raise ExportError(f"Building an FMU needs a C compiler, and none was found. {_INSTALL}")


def link_library(compiler: list[str], units: list[str], library: str, folder: Path) -> None:
    """Compile the C files `units` in `folder` into the shared `library` beside them."""
    headers = Path(fmpy.__file__).parent / "c-code"

    def compile_unit(unit: str) -> str:
        level = _LEVELS.get(unit.rstrip(".c0123456789"), "-O2")
        _run([*compiler, *_FLAGS, level, f"-I{headers}", "-c", unit, "-o", f"{unit}.o"], folder)
        return f"{unit}.o"

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        objects = list(pool.map(compile_unit, units))
    _run([*compiler, "-shared", "-O2", *objects, "-o", library, "-lm"], folder)
    if not (folder / library).is_file():
        raise ExportError(f"{shlex.join(compiler)} made no library. Set CC to a C compiler.")


def _run(command: list[str], folder: Path) -> None:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            # The compiler's own temporary files then go when the scratch folder does.
            env=os.environ | {"TMPDIR": str(folder)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            check=False,
        )
    except OSError as error:
        raise ExportError(f"{command[0]} does not start: {error.strerror}. {_INSTALL}") from error
    if done.returncode:
        raise ExportError(
            f"The C compiler failed: {shlex.join(command)}\n{done.stderr[-2000:]}\n"
            f"It must work like gcc and have the C library's headers. {_INSTALL}"
        )
