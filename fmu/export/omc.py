"""The OpenModelica route: run omc scripts with the library loaded."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from fmu.export.classes import files_in_use, missing_libraries, top_file
from fmu.export.library import library_path
from fmu.export.refusal import ExportError

__all__ = ["quote", "run_script", "version"]

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r"})
_LOADED = "coldloop: sources loaded"
_BUILD_FAILED = "Error building simulator. Build log:"
_MEND = "Mend what it names, or use --compiler builtin."


def quote(text: str | Path) -> str:
    """`text` as a Modelica string literal."""
    plain = text.as_posix() if isinstance(text, Path) else text
    return f'"{plain.translate(_ESCAPES)}"'


def run_script(
    script: str, folder: Path, sources: Sequence[str] = (), libraries: Sequence[Path] = ()
) -> str:
    """Run `script` in the scratch `folder` and return what omc printed for it.

    The `libraries`, by default Coldloop alone, and the Modelica texts in `sources` are loaded
    first. omc reports a failed command only through `getErrorString()`, so print that and check
    for the files you expect. A failure of its C tools is then raised here.
    """
    files = [top_file(library) for library in libraries or [library_path()]]
    for number, source in enumerate(sources, 1):
        files.append(folder.resolve() / f"source{number}.mo")
        files[-1].write_text(source, encoding="utf-8")
    loads = " and ".join(f"loadFile({quote(file)})" for file in files)
    prologue = f"if not ({loads}) then print(getErrorString()); exit(1); end if;\n"
    (folder / "script.mos").write_text(
        f'{prologue}print("{_LOADED}");\n{script}\n', encoding="utf-8"
    )
    printed = _run("script.mos", folder).partition(_LOADED)[2].strip()
    if _BUILD_FAILED in printed:
        # make repeats each long command, and the same complaint for each file.
        lines = printed.partition(_BUILD_FAILED)[2].splitlines()
        log = "\n".join(dict.fromkeys(line for line in lines if line and " -c -o " not in line))
        raise ExportError(
            f"OpenModelica could not compile its C code:\n{log[-2000:]}\nIt needs make, cmake, "
            "zip and a C compiler, which is the one that CC names if that is set."
        )
    return printed


def version() -> str:
    """The version that omc reports."""
    return _run("--version", None).strip()


def fingerprint() -> str:
    """Text that changes when another omc is installed, found without starting it."""
    program = Path(_program()).resolve()
    return f"{program} {program.stat().st_mtime_ns} {os.environ.get('OPENMODELICALIBRARY', '')}"


def export(source: str, model: str, libraries: Sequence[Path], scratch: Path) -> Path:
    """Export the model named `model` in `source`, and return the FMU's path in `scratch`."""
    script = f'buildModelFMU({model}, version="2.0", fmuType="me_cs");\nprint(getErrorString());'
    try:
        printed = run_script(script, scratch, [source], libraries)
    except ExportError as error:
        raise ExportError(f"{error}\n{_MEND}") from None
    made = scratch / f"{model}.fmu"
    if not made.is_file():
        for name in missing_libraries([*files_in_use(source, libraries).values()]):
            if f"{name}." in printed:
                raise ExportError(
                    f"OpenModelica could not export the store:\n{printed[-3000:]}\nIf it lacks the "
                    f"library {name}, install that, or give its folder as --library."
                )
        raise ExportError(f"OpenModelica could not export the store:\n{printed[-3000:]}\n{_MEND}")
    return made


def _program() -> str:
    if program := shutil.which("omc"):
        return str(Path(program).absolute())
    raise ExportError(
        "omc is not on PATH. Install OpenModelica (https://openmodelica.org, or "
        "`conda install -c conda-forge omcompiler`), or use --compiler builtin."
    )


def _environment() -> dict[str, str]:
    """For conda's omc, what activating its environment would set.

    Without CC, it calls the compiler by the path that it had on the packager's machine.
    """
    environment, tools = dict(os.environ), Path(_program()).resolve().parent
    if compiler := min(tools.glob("*-conda-*-cc"), default=None):
        environment["CC"] = environment.get("CC", "").strip() or compiler.name
        environment["PATH"] = os.pathsep.join([str(tools), *os.get_exec_path()])
    return environment


def _run(argument: str, folder: Path | None) -> str:
    try:
        done = subprocess.run(
            [_program(), argument],
            cwd=folder,
            env=_environment(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
    except OSError as error:
        raise ExportError(f"{_program()} does not start: {error.strerror}.") from error
    if done.returncode:
        raise ExportError(f"omc stopped with status {done.returncode}:\n{done.stdout[-3000:]}")
    return done.stdout
