"""A user's own Modelica class as the plant."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from fmu.export.classes import (
    Definition,
    base_places,
    definitions,
    models_in,
    top_file,
    top_names,
    within,
)
from fmu.export.library import library_path
from fmu.export.refusal import ExportError
from fmu.export.tokens import Code, read_source
from fmu.export.top_model import MODEL_NAME, modifiers

_NAME = r"[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*"
_MOST_LISTED = 12


@dataclass(frozen=True)
class Model:
    """A class in a .mo file or in a package's folder.

    `name` may be left out where one class is plainly the plant. `libraries` are further files or
    folders that it uses. `parameters` are as those of a `Store`.
    """

    path: str | PathLike[str]
    name: str | None = None
    libraries: Sequence[str | PathLike[str]] = ()
    parameters: Mapping[str, float | Sequence[float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Located:
    """A model's full name, and the user's libraries that it needs, with its own last."""

    name: str
    given: tuple[Path, ...]

    @property
    def libraries(self) -> tuple[Path, ...]:
        """With Coldloop first, unless one of the user's is a copy that stands for it."""
        has_copy = any("Coldloop" in top_names(library) for library in self.given)
        return self.given if has_copy else (library_path(), *self.given)


def split(text: str) -> tuple[str, str | None]:
    """The path and the class in `PATH[:Class]`."""
    path, colon, name = text.rpartition(":")
    is_class = colon and re.fullmatch(_NAME, name, re.ASCII) and not name.endswith(".mo")
    return (path, name) if is_class else (text, None)


def locate(model: Model) -> Located:
    """Find the class, and the package that its file belongs to."""
    given = _existing(model.path, "model")
    own = _library_of(given)
    further = [_library_of(_existing(path, "library")) for path in model.libraries]
    libraries = (*dict.fromkeys(path for path in further if path != own), own)
    homes: dict[str, Path] = {}
    for library in libraries:
        for name in top_names(library):
            if homes.setdefault(name, library) != library:
                raise ExportError(f"Both {homes[name]} and {library} define {name}. Give only one.")
    return Located(_choose(given, own, model.name), libraries)


def model_source(model: Model, full_name: str, name: str = MODEL_NAME) -> str:
    """The Modelica model `name`, which extends the user's class."""
    changes = ", ".join(modifiers(model.parameters))
    base = f"{full_name}({changes})" if changes else full_name
    return f'model {name} "The model {full_name}"\n  extends {base};\nend {name};\n'


def _existing(path: str | PathLike[str], what: str) -> Path:
    try:
        found = Path(path).resolve()
        is_there = top_file(found).is_file()
    except (OSError, ValueError, RuntimeError):
        is_there = False
    if not is_there:
        raise ExportError(
            f"There is no Modelica {what} at {path}. "
            "Give a .mo file, or a folder with a package.mo."
        )
    if top_file(found).suffix != ".mo":
        remedy = "Give an FMU as --fmu." if found.suffix == ".fmu" else "Give a .mo file."
        raise ExportError(f"{path} is not Modelica source. {remedy}")
    return found.parent if found.name == "package.mo" else found


def _library_of(path: Path) -> Path:
    """The outermost package's folder for a file that is `within` one, and else the path itself."""
    around = within(Code(read_source(top_file(path))))
    if not around:
        return path
    if len(around) > len(path.parents) or not top_file(path.parents[len(around) - 1]).is_file():
        raise ExportError(
            f"{path} is `within {'.'.join(around)}`, but does not lie in that package's folder. "
            "Put it there, or remove that line and write the names in it in full."
        )
    return path.parents[len(around) - 1]


def _choose(given: Path, library: Path, wanted: str | None) -> str:
    models = models_in(library if wanted else given)
    usable = [name for name, (found, _) in models.items() if not found.is_partial]
    if wanted:
        fitting = [wanted] if wanted in models else [n for n in models if n.endswith(f".{wanted}")]
    else:
        stores = _stores(models)
        bases = {base for found, code in models.values() for base in _bases(found, code)}
        tiers = (
            [name for name in usable if name.rpartition(".")[2] == given.stem],
            [name for name in usable if name in stores],
            [name for name in usable if name.rpartition(".")[2] not in bases],
        )
        fitting = next(filter(None, tiers), [])
    if len(fitting) == 1 and fitting[0] in usable and re.fullmatch(_NAME, fitting[0], re.ASCII):
        return fitting[0]
    raise ExportError(_no_choice(given, wanted, fitting, usable))


def _no_choice(given: Path, wanted: str | None, fitting: list[str], usable: list[str]) -> str:
    if len(fitting) == 1:
        return f"{fitting[0]} in {given} is partial, or has a quoted name. Give another class."
    if not usable:
        kinds = [f"the {d.kind} {d.name}" for d in definitions(Code(read_source(top_file(given))))]
        return (
            f"{given} holds no model that can be simulated, only "
            f"{', '.join(kinds) or 'other text'}. Write one that extends Coldloop.Stores.Detailed."
        )
    near = difflib.get_close_matches(wanted or "", usable, n=1, cutoff=0.5)
    options = fitting or usable
    listed = ", ".join(options[:_MOST_LISTED]) + ", ..." * (len(options) > _MOST_LISTED)
    cause = "holds several models" if fitting or not wanted else f"has no model {wanted}"
    return f"{given} {cause}. Name one of {listed}, as in {given.name}:{(near or options)[0]}."


def _bases(found: Definition, code: Code) -> set[str]:
    """The last names of the classes that a class extends."""
    return {code[at] for at in base_places(found, code)}


def _stores(models: Mapping[str, tuple[Definition, Code]]) -> set[str]:
    """Those that extend one of Coldloop's stores, by whatever path."""
    known = {path.stem for path in (library_path() / "Stores").glob("*.mo")}
    stores: set[str] = set()
    while new := {name for name, m in models.items() if name not in stores and _bases(*m) & known}:
        stores |= new
        known |= {name.rpartition(".")[2] for name in new}
    return stores
