"""Which classes a library defines, and which of them a model uses."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fmu.export.library import package_files
from fmu.export.tokens import Code, read_source

_KINDS = {"model", "block", "class", "package", "connector", "record", "function", "type"}
_PREFIXES = "partial final encapsulated replaceable redeclare pure impure operator expandable"


@dataclass
class Definition:
    """A class in a text, with its words from the first prefix to the semicolon."""

    name: str
    kind: str
    places: range
    is_partial: bool
    inner: list["Definition"] = field(default_factory=list)


def definitions(code: Code) -> list[Definition]:
    """The outermost classes of a text. One that is never closed runs to the end."""
    whole = Definition("", "", range(0), False)
    around, at = [whole], 0
    while word := code[at]:
        if word in _KINDS and code.is_name(named := at + 1 + (code[at + 1] == "extends")):
            start = at
            while code[start - 1] in _PREFIXES.split():
                start -= 1
            is_short = code[named + 1] == "="
            stop = min(code.find(at, ";") + 1, len(code.words)) if is_short else len(code.words)
            found = Definition(
                code[named], word, range(start, stop), "partial" in code.words[start:at]
            )
            around[-1].inner.append(found)
            around += [found] * (not is_short)
        elif (word, code[at + 1], code[at + 2]) == ("end", around[-1].name, ";"):
            closed = around.pop()
            closed.places = range(closed.places.start, at + 3)
        at = max(at, code.partner(at)) + 1
    return whole.inner


def base_places(found: Definition, code: Code) -> list[int]:
    """Where the last name of each class that a class extends stands."""
    starts = [at + 1 for at in found.places if code[at] == "extends"]
    named = code.find(found.places.start, found.name)
    starts += [named + 2] * (code[named + 1] == "=")
    return [code.find(at, "(", ";", "annotation") - 1 for at in starts]


def within(code: Code) -> list[str]:
    """The packages around a file's classes, from the outermost."""
    return code.words[1 : code.find(0, ";") : 2] if code[0] == "within" else []


def top_file(library: Path) -> Path:
    """The file that opens a library, which is a package's folder or one file."""
    return library / "package.mo" if library.is_dir() else library


def top_names(library: Path) -> list[str]:
    """The names by which a model reaches into a library."""
    return [found.name for found in definitions(Code(read_source(top_file(library))))]


def files_in_use(source: str, libraries: Sequence[Path]) -> dict[Path, Code]:
    """The files that `source` needs, with the other classes in their packages blanked out.

    A class counts once its package does, if any text that counts has its name. Each file keeps
    its lines where they were.
    """
    search = _Search(source)
    for library in libraries:
        search.offer_file(top_file(library))
    return {path: Code(search.kept(code)) for path, code in search.run().items()}


class _Search:
    def __init__(self, source: str) -> None:
        self._named = set(Code(source))
        self._offers: list[tuple[str, Path, Definition | None]] = []
        self._codes: dict[Path, Code] = {}
        self._used: dict[Path, Code] = {}

    def offer_file(self, path: Path) -> None:
        self._codes[path] = Code(read_source(path))
        self._offers += [(found.name, path, found) for found in definitions(self._codes[path])]

    def run(self) -> dict[Path, Code]:
        while taken := [offer for offer in self._offers if offer[0] in self._named]:
            self._offers = [offer for offer in self._offers if offer[0] not in self._named]
            for _, path, found in taken:
                if found:
                    self._take(path, found)
                else:
                    self.offer_file(path)
                    # Even if a flaw hides its class, so that the compiler gets to name the flaw.
                    self._used[path] = self._codes[path]
        return self._used

    def kept(self, code: Code) -> str:
        text, done, pieces = code.text, 0, []
        unused = (d.places for _, path, d in self._offers if d and self._codes[path] is code)
        for places in sorted(unused, key=min):
            start, end = code.starts[places[0]], code.end(places[-1])
            pieces += [text[done:start], "\n" * text.count("\n", start, end)]
            done = end
        return "".join([*pieces, text[done:]])

    def _take(self, path: Path, found: Definition) -> None:
        code = self._used[path] = self._codes[path]
        members = found.inner if found.kind == "package" else []
        edges = [found.places.start, *(e for m in members for e in (m.places.start, m.places.stop))]
        for start, stop in zip(edges[::2], [*edges[1::2], found.places.stop], strict=True):
            self._named.update(code.words[start:stop])
        self._offers += [(member.name, path, member) for member in members]
        if path.name == "package.mo" and found.places.start <= len(within(code)) * 2 + 2:
            self._offers += [(name, file, None) for name, file in _members(path.parent)]


def _members(folder: Path) -> Iterator[tuple[str, Path]]:
    for path in sorted(folder.iterdir()):
        if path.suffix == ".mo" and path.stem != "package" and path.name[0] != ".":
            yield path.stem, path
        elif (path / "package.mo").is_file():
            yield path.name, path / "package.mo"


def models_in(library: Path) -> dict[str, tuple[Definition, Code]]:
    """Each class of a library that is not a mere package, by its full name."""
    files = [library]
    if library.is_dir():
        files = [library / name for name in package_files(library) if name.endswith(".mo")]
    found = {}
    for code in (Code(read_source(file)) for file in files):
        pending = [(within(code), definition) for definition in definitions(code)]
        for around, definition in pending:
            if definition.kind == "package":
                pending += [([*around, definition.name], inner) for inner in definition.inner]
            elif definition.kind in ("model", "block", "class"):
                found[".".join([*around, definition.name])] = (definition, code)
    return found


def missing_libraries(codes: Sequence[Code]) -> list[str]:
    """The names that begin a path like `Modelica.Units.SI`, and that nothing here defines."""
    roots, known = [], {"AssertionLevel", "StateSelect", "Connections"}
    for code in codes:
        for at, word in enumerate(code):
            begins_path = code[at + 1] == "." and code.is_name(at + 2)
            if begins_path and not (code[at - 1] == "." and code.is_name(at - 2)):
                roots += [word] * bool(re.match("[A-Z]", word))
            elif code[at - 1] in _KINDS or code.is_declared(at) or code[at - 1] in ("import", ","):
                known.add(word)
            elif code[at - 1] == "." and code[at + 1] == ";":
                known.add(word)  # The end of an import.
    return [name for name in dict.fromkeys(roots) if name not in known]
