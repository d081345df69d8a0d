"""The built-in route: rumoca flattens, CasADi solves, a C compiler makes the FMU."""

import gc
import hashlib
import zipfile
from collections.abc import Sequence
from pathlib import Path

import fmpy

from fmu.export import toolchain
from fmu.export.builtin.reading.flattening import flatten
from fmu.export.builtin.solving.lowering import lower
from fmu.export.builtin.writing.c_sources import c_sources
from fmu.export.builtin.writing.model_description import model_description
from fmu.export.classes import top_names
from fmu.export.refusal import ExportError

__all__ = ["export"]


def export(source: str, model: str, libraries: Sequence[Path], scratch: Path) -> Path:
    """Export the model named `model` in `source`, and return the FMU's path in `scratch`."""
    collects = gc.isenabled()
    # The collector would walk millions of nodes again and again, and find no cycle.
    gc.disable()
    try:
        return _export(source, model, libraries, scratch)
    except ExportError as error:
        for library in libraries[:-1]:  # The last is the model's own.
            if (
                str(library) in str(error)
                and "Coldloop" not in top_names(library)
                and "--library" not in str(error)
            ):
                raise ExportError(
                    f"{error}\nThe cause lies in the library {top_names(library)[0]}, of which the "
                    "built-in compiler takes only a part. Use --compiler omc."
                ) from error
        raise
    finally:
        if collects:
            gc.enable()


def _export(source: str, model: str, libraries: Sequence[Path], scratch: Path) -> Path:
    compiler = toolchain.find()
    system = lower(flatten(source, model, libraries, scratch))

    sources = c_sources(system, model)
    for path in sorted((Path(__file__).parent / "runtime").glob("*.[ch]")):
        sources[path.name] = path.read_text(encoding="utf-8")
    guid = hashlib.sha256("".join(sources.values()).encode()).hexdigest()[:32]
    sources["model.h"] += f'#define MODEL_GUID "{guid}"\n'
    for name, text in sources.items():
        (scratch / name).write_text(text, encoding="utf-8")

    units = [name for name in sources if name.endswith(".c")]
    binary = model + fmpy.sharedLibraryExtension
    toolchain.link_library(compiler, units, binary, scratch)
    # FMI 2's own names, such as darwin64, mean x86. Other processors are named as in FMI 3.
    platform = fmpy.platform if fmpy.architecture.startswith("x86") else fmpy.platform_tuple
    members = {
        "modelDescription.xml": model_description(system, model, guid, units),
        f"binaries/{platform}/{binary}": (scratch / binary).read_bytes(),
        **{f"sources/{name}": text.encode() for name, text in sources.items()},
    }
    made = scratch / f"{model}.fmu"
    with zipfile.ZipFile(made, "w") as archive:
        for name, content in members.items():
            # A bare ZipInfo has a fixed date, so that equal builds give equal files.
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return made
