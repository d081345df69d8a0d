"""Choose between the two compilers, and name a build by everything that goes into it."""

import functools
import hashlib
import shutil
import sysconfig
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fmu.export import cache, omc
from fmu.export.library import content_hash, files_below, library_path, sources_hash
from fmu.export.own_model import Model, locate, model_source
from fmu.export.refusal import ExportError
from fmu.export.top_model import MODEL_NAME, Store, store_source


@dataclass(frozen=True)
class Built:
    """An FMU in the cache, the compiler that made it, and whether it was there already."""

    path: Path
    compiler: Literal["omc", "builtin"]
    cached: bool


def build(store: Store | Model, compiler: Literal["auto", "omc", "builtin"] = "auto") -> Built:
    """Export a store as an FMI 2.0 FMU. `auto` takes OpenModelica where omc is on PATH."""
    if compiler == "auto":
        compiler = "omc" if shutil.which("omc") else "builtin"
    if compiler not in ("omc", "builtin"):
        raise ExportError(f"There is no compiler {compiler!r}. Choose auto, omc or builtin.")
    source, libraries = sources(store)
    hashes = [sources_hash(library) for library in libraries]

    def make(scratch: Path) -> Path:
        # The imports here are kept off the way to a cached FMU, which every command takes.
        from fmu.export.declared_bounds import check_parameters
        from fmu.export.licence import add_licence

        if isinstance(store, Store) and not store.circuits:
            check_parameters(store, library_path())
        if compiler == "omc":
            made = omc.export(source, MODEL_NAME, libraries, scratch)
        else:
            from fmu.export import builtin

            made = builtin.export(source, MODEL_NAME, libraries, scratch)
        add_licence(made)
        for library, before in zip(libraries, hashes, strict=True):
            if sources_hash(library) != before:
                raise ExportError(f"{library} changed during the build. Build again.")
        return made

    tool = omc.fingerprint() if compiler == "omc" else ""
    parts = (*hashes, source, _exporter_hash(), tool, sysconfig.get_platform())
    digest = hashlib.sha256("\0".join(parts).encode()).hexdigest()[:24]
    path, cached = cache.fetch(f"{_label(store)}-{compiler}-{digest}", make)
    return Built(path, compiler, cached)


def sources(store: Store | Model, name: str = MODEL_NAME) -> tuple[str, tuple[Path, ...]]:
    """The text of the top model `name`, and the libraries that it needs."""
    if isinstance(store, Store):
        return store_source(store, name), (library_path(),)
    found = locate(store)
    return model_source(store, found.name, name), found.libraries


def _label(store: Store | Model) -> str:
    if isinstance(store, Store):
        return f"{store.plant}-{store.cases}"
    return locate(store).name.replace(".", "-")[-60:]


@functools.cache
def _exporter_hash() -> str:
    here = Path(__file__).parent
    return content_hash(here, files_below(here, (".py", ".c", ".h")))
