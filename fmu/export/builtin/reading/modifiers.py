"""Find the modifiers that rumoca would drop or let pass, in an `extends` or a `redeclare`.

Classes and components go by their last names, and two of one name are taken together.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fmu.export.classes import base_places, definitions
from fmu.export.tokens import Code

_Path = tuple[str, ...]


class _Modifier(NamedTuple):
    path: _Path
    at: int
    is_final: bool
    is_redeclared: bool


def faulty_modifiers(codes: Mapping[int, Code]) -> Iterator[tuple[int, int, str]]:
    """Each by its source's key and its place, with what is wrong."""
    index = _Index()
    clauses = [(key, at) for key, code in codes.items() for at in index.add(code)]
    for key, at in clauses:
        yield from ((key, *fault) for fault in index.faults(codes[key], at))


def _modifiers(code: Code, opening: int, around: _Path = ()) -> Iterator[_Modifier]:
    """Those in the brackets that open here, if any do, each before those nested in it."""
    for item in code.items(opening) if code[opening] == "(" else ():
        end = code.find(item.start, "(", "[", "=", ",", ")", ".")
        names = [at for at in range(item.start, end) if code.is_name(at)]
        if is_redeclared := code[item.start] == "redeclare":
            end = code.find(item.start, "(", "[", "=", ",", ")")
            names = [at for at in range(item.start, end) if code.is_declared(at)]
        for at in names[:1]:
            path = (*around, code[at])
            yield _Modifier(path, at, "final" in code.words[item.start : at], is_redeclared)
            yield from _modifiers(code, code.past(at + 1, "["), path)


class _Index:
    def __init__(self) -> None:
        self._members: dict[str, set[str]] = defaultdict(set)
        self._parents: dict[str, set[str]] = defaultdict(set)
        self._types: dict[str, set[str]] = defaultdict(set)
        self._earlier: dict[tuple[str, _Path], list[tuple[Code, _Modifier]]] = defaultdict(list)

    def add(self, code: Code) -> Iterator[int]:
        """Take in a text, and yield the place of each class that it extends."""
        for at, word in enumerate(code):
            if code.is_declared(at):
                self._types[word].add(code[at - 1])
        for found in (pending := definitions(code)):
            pending += found.inner
            at, own = found.places.start, list[_Modifier]()
            while at < found.places.stop:
                self._members[found.name].add(code[at])
                if code.is_declared(at):
                    own += _modifiers(code, code.past(at + 1, "["), (code[at],))
                at = max(at, code.partner(at)) + 1
            for at in base_places(found, code):
                self._parents[found.name].add(code[at])
                own += _modifiers(code, at + 1)
                yield at
            for modifier in own if found.kind != "package" else ():
                self._earlier[found.name, modifier.path].append((code, modifier))

    def faults(self, code: Code, base: int) -> Iterator[tuple[int, str]]:
        lines: dict[_Path, list[str]] = {(): self._ancestry({code[base]})}
        for modifier in _modifiers(code, base + 1):
            path, at, name = modifier.path, modifier.at, modifier.path[-1]
            types = {code[at - 1]} if modifier.is_redeclared else self._types[name]
            line, lines[path] = lines[path[:-1]], self._ancestry(types)
            if line and not any(name in self._members[owner] for owner in line):
                yield at, f"the class that is modified has no {name}. Correct the name"
            for owner in lines[()]:
                for source, earlier in self._earlier[owner, path]:
                    if source is code and earlier.at == at:
                        continue
                    if earlier.is_final:
                        yield at, f"{'.'.join(path)} is final in {owner}. Set what it derives from"
                    if earlier.is_redeclared and modifier.is_redeclared:
                        bases = " and ".join(sorted(self._parents[owner])) or "its base"
                        yield at, f"{owner} has redeclared {name} already. Extend {bases} instead"

    def _ancestry(self, classes: set[str]) -> list[str]:
        """These and all that they extend. Nothing if one is unknown, as `Real` is."""
        for name in (line := sorted(classes)):
            line += sorted(self._parents[name] - {*line})
        return line if all(name in self._members for name in line) else []
