"""An unpacked FMU's shared library: finding it, compiling it from its sources, loading it."""

import ctypes
import hashlib
import os
import re
import shutil
import subprocess
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import fmpy

from cosim.errors import InputError
from cosim.plant.unpacking.printable import printable
from fmu.export import ExportError, cache

# As the loaders of Linux and macOS word it.
_NOT_FOUND = re.compile(r"^(.+?): cannot open shared object file|Library not loaded: (\S+)")
_FMPY = Path(fmpy.__file__).parent
_HEADERS = _FMPY / "c-code"
# The start of an ELF, Mach-O or Windows library for x86-64.
_X86 = re.compile(
    rb"\x7fELF.{14}\x3e\0|\xcf\xfa\xed\xfe\x07\0\0\x01|MZ.*?PE\0\0\x64\x86", re.DOTALL
)


def has_cvode() -> bool:
    return Path(_FMPY, "sundials", fmpy.platform_tuple).is_dir()


def library_path(folder: Path, description: Any, model_exchange: bool) -> Path:
    """Where the back ends look, which for FMI 2 on ARM is not where FMI has it."""
    platform = fmpy.platform if description.fmiVersion[0] == "2" else fmpy.platform_tuple
    name = identifier(description, model_exchange)
    return Path(folder, "binaries", platform, name + fmpy.sharedLibraryExtension).absolute()


def identifier(description: Any, model_exchange: bool) -> str:
    interface = description.modelExchange if model_exchange else description.coSimulation
    name = interface.modelIdentifier or ""
    if not re.fullmatch(r"\w[\w .+-]{0,200}", name) or description.guid is None:
        raise InputError(
            f"The FMU lacks its GUID, or its modelIdentifier {name[:80]!r} is not a plain name. "
            "Export it again."
        )
    return name


def provide(file: Path, folder: Path, description: Any, model_exchange: bool) -> bool:
    """See that the library for this machine is in `folder`. Returns whether it is from source."""
    library = library_path(folder, description, model_exchange)
    if _gather(library):
        return False
    platform = fmpy.platform_tuple if fmpy.architecture == "aarch64" else library.parent.name
    builds = description.buildConfigurations
    build = next((b for b in builds if b.modelIdentifier == library.stem), None)
    others = {p.parent.name for p in folder.glob("binaries/*/*") if p.stem == library.stem}
    lack = f"The FMU {file} has no binary for this machine ({platform}). It has " + (
        f"binaries for {printable(', '.join(sorted(others)))}" if others else "none at all"
    )
    remedy = f"Export it again for {platform}."
    if build is None:
        raise InputError(f"{lack}, and lists no C sources. {remedy}")

    def make(scratch: Path) -> Path:
        _compile(folder.absolute() / "sources", build, scratch / library.name)
        with zipfile.ZipFile(made := scratch / "made.fmu", "w") as entry:
            entry.write(folder / "modelDescription.xml", "modelDescription.xml")
            entry.write(scratch / library.name, library.name)
        return made

    with file.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256")
    digest.update(f"{fmpy.platform_tuple} {library.name}".encode())
    try:
        cached, _ = cache.fetch(f"source-{digest.hexdigest()[:24]}", make)
    except ExportError as error:
        raise InputError(f"{lack}, and its sources did not compile. {remedy}\n{error}") from None
    with zipfile.ZipFile(cached) as entry:
        entry.extract(library.name, library.parent)
    return True


def _gather(library: Path) -> bool:
    """Whether the FMU has a binary for this machine. It is then at `library`.

    FMI 2's `linux64` and `darwin64` mean x86, and other processors have folders named as in FMI 3.
    Older tools put their ARM binaries under the first names all the same.
    """
    named = library.parents[1] / fmpy.platform_tuple
    is_arm = fmpy.architecture == "aarch64"
    if named == library.parent:
        return library.is_file()
    if (named / library.name).is_file() and (is_arm or not library.is_file()):
        shutil.rmtree(library.parent, ignore_errors=True)
        shutil.copytree(named, library.parent)
        return True
    if not library.is_file():
        return False
    with library.open("rb") as stream:
        return not (is_arm and _X86.match(stream.read(1024)))


@contextmanager
def loaded(library: Path) -> Iterator[None]:
    """Hold the library in memory, with those that it needs from its own folder.

    A back end then finds it loaded. Left to themselves, they do not say what is missing.
    """
    with ExitStack() as handles:
        _load(library, handles, set())
        yield


def _load(library: Path, handles: ExitStack, tried: set[str]) -> None:
    while True:
        try:
            handles.callback(fmpy.freeLibrary, ctypes.CDLL(str(library))._handle)
        except OSError as error:
            cause = str(error).replace(f"{library.parent}{os.sep}", "")
        else:
            return
        if not (found := _NOT_FOUND.search(cause)):
            raise InputError(
                f"The FMU's binary cannot be loaded here: {printable(cause)}. Export it again on "
                "a machine like this one, or with its C sources."
            )
        needed = Path(found[1] or found[2]).name
        if needed in tried or not (library.parent / needed).is_file():
            variable = "LD_LIBRARY_PATH" if found[1] else "DYLD_LIBRARY_PATH"
            raise InputError(
                f"The FMU needs the library {printable(needed)}, which is not on this machine. "
                f"Install it, or add its folder to {variable}."
            )
        tried.add(needed)
        _load(library.parent / needed, handles, tried)


def _compile(sources: Path, build: Any, library: Path) -> None:
    from fmu.export import toolchain  # Slow to load, and most FMUs have their binary.

    command = [*toolchain.find(), "-shared", "-fPIC", "-O1", "-w", f"-I{_HEADERS}", f"-I{sources}"]
    # With these, the functions get the plain names that a shared library must have.
    command += ["-DFMI2_OVERRIDE_FUNCTION_PREFIX", "-DFMI3_OVERRIDE_FUNCTION_PREFIX"]
    for files in build.sourceFileSets:
        command += [f"-I{sources / str(name)}" for name in files.includeDirectories]
        command += [
            f"-D{macro.name}" + ("" if macro.value is None else f"={macro.value}")
            for macro in files.preprocessorDefinitions
            if not macro.optional
        ]
        command += [str(sources / str(name)) for name in files.sourceFiles]
        if (files.language or "").startswith("C++"):
            command.append("-lstdc++")
    done = subprocess.run(
        [*command, "-o", str(library), "-lm"],
        cwd=library.parent,
        env=os.environ | {"TMPDIR": str(library.parent)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
        check=False,
    )
    if done.returncode or not library.is_file():
        lines = done.stderr.replace(f"{sources}{os.sep}", "").splitlines()[:12]
        raise ExportError("\n  ".join(["The compiler said:", *map(printable, lines)]))
