"""Have rumoca flatten a model, with its connections lifted out and its arrays folded."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import rumoca

from fmu.export.builtin.reading import marks
from fmu.export.builtin.reading.decoding import decode
from fmu.export.builtin.reading.flat import Flat, Source, Span
from fmu.export.builtin.reading.folding import Folds, fold
from fmu.export.builtin.reading.hazards import hazards
from fmu.export.builtin.reading.links import lift
from fmu.export.builtin.reading.modifiers import faulty_modifiers
from fmu.export.builtin.reading.unfolding import UnlikeError, unfold
from fmu.export.classes import files_in_use, missing_libraries, top_names
from fmu.export.refusal import ExportError
from fmu.export.tokens import Code

_FAILURES = (rumoca.RumocaError, RuntimeError, OSError)
_BUILTIN = re.compile(r'\bexternal +"builtin" +(\w+) *= *')


def flatten(source: str, model: str, libraries: Sequence[Path], scratch: Path) -> Flat:
    """Flatten `model`, refusing what rumoca would get wrong without a word."""
    # rumoca gets a copy of the classes in use: it stops at any flaw in any file of a library.
    roots = {
        library: scratch / str(at) / (top_names(library)[0] if library.is_dir() else "file.mo")
        for at, library in enumerate(libraries)
        if top_names(library)
    }
    top = Path(f"{model}.mo")
    files = {top: (top, Code(source))}
    for path, code in files_in_use(source, [*roots]).items():
        library = max((root for root in roots if path.is_relative_to(root)), key=str)
        files[roots[library] / path.relative_to(library)] = (path, _without_builtins(code))
    copies = {_source_number(str(copy)): copy for copy in files}
    codes = {number: files[copy][1] for number, copy in copies.items()}
    sources = {n: Source(str(files[copy][0]), codes[n].text) for n, copy in copies.items()}
    _screen(codes, Flat(sources))

    def attempt(*, folded: bool) -> Flat:
        revisions = {number: marks.Revision(code) for number, code in codes.items()}
        links = lift(revisions)
        folds = fold(revisions.values()) if folded else Folds()
        texts = {number: revision.text() for number, revision in revisions.items()}
        # Without its connections the model lacks equations, which only a partial one may.
        main = _source_number(str(top))
        # rumoca loads a library only if this text names it, be it in a comment.
        names = " ".join(name for library in roots for name in top_names(library))
        texts[main] = f"partial {texts[main]}{marks.DEFINITIONS}\n// {names}\n"
        for number, copy in copies.items():
            if number != main:
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(texts[number].encode())
        session = rumoca.Session(roots=[str(root) for root in roots.values() if root.exists()])
        loaded = session.loads(texts[main], model=model, filename=str(top))
        flat = decode(loaded.to_json("flat", pretty=False), texts, folds)
        unfold(flat, folds, model)
        return Flat(sources, flat | {"links": links})

    with suppress(UnlikeError, *_FAILURES):
        return attempt(folded=True)
    try:
        return attempt(folded=False)
    except _FAILURES as error:
        message = str(error)
        for library, root in roots.items():
            message = message.replace(str(root), str(library))
        raise _explain(message, codes, Flat(sources)) from error


def _without_builtins(code: Code) -> Code:
    """The standard library's `sin` and its like are external only in name."""
    text, count = _BUILTIN.subn(r"algorithm \1 := .", code.text)
    return Code(text) if count else code


def _screen(codes: dict[int, Code], flat: Flat) -> None:
    for number, code in codes.items():
        for at, construct in hazards(code):
            raise flat.refusal(_span(number, code, at), construct)
    for number, at, fault in faulty_modifiers(codes):
        raise ExportError(f"{flat.locate(_span(number, codes[number], at))}: {fault}.")


def _span(number: int, code: Code, at: int) -> Span:
    return Span(number, code.text.count("\n", 0, code.starts[at]))


def _source_number(name: str) -> int:
    """rumoca numbers a source by the 64-bit FNV-1a hash of its path."""
    number = 0xCBF29CE484222325
    for byte in name.replace("\\", "/").encode():
        number = (number ^ byte) * 0x100000001B3 % 2**64
    return number


def _explain(message: str, codes: dict[int, Code], flat: Flat) -> ExportError:
    """Add a place to rumoca's message, which mostly has none."""
    for name, text in flat.sources.values():
        for finding in rumoca.validate_source(text, filename=name):
            if finding.rule == "syntax-error":
                # The first finding has the place. Those after it only follow from it.
                first = finding.message[max(finding.message.find("×"), 0) :].split("╰────\n")[0]
                return ExportError(f"{name} has a syntax error:\n  {first.rstrip()}")
    message = message.partition("\nRelated failures")[0].strip()
    for name in missing_libraries([*codes.values()]):
        if name in message:
            return ExportError(
                f"{_occurrences(name, codes, flat)[0].removeprefix('see ')}: this uses the library "
                f"{name}, which the built-in compiler does not have. Give its folder as --library, "
                "or use --compiler omc with that library installed."
            )
    quoted = [] if ".mo:" in message else re.findall(r"['`]([\w.\[\]]+)['`]", message)
    # A name as written, or else the last part of a name that flattening has made longer.
    names = [*quoted, *(name.rpartition(".")[2] for name in quoted)]
    hints = next((found for name in names if (found := _occurrences(name, codes, flat))), [])
    return ExportError("\n  ".join([f"The Modelica model does not compile: {message}", *hints[:3]]))


def _occurrences(name: str, codes: dict[int, Code], flat: Flat) -> list[str]:
    wanted = Code(name).words
    places = (
        f"see {flat.locate(_span(number, code, at))}"
        for number, code in codes.items()
        for at in range(len(code.words))
        if code.words[at : at + len(wanted)] == wanted
    )
    return list(dict.fromkeys(places))
