"""Take the connect-equations out of the text, for solving/connections.py to make.

rumoca needs time in the square of their number, ignores one past the end of an array, and joins
the wrong ports if a subscript comes from a parameter.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fmu.export.builtin.reading.flat import Span
from fmu.export.builtin.reading.marks import LINK, Lines, Revision
from fmu.export.tokens import Code


class Part(NamedTuple):
    """A name in a reference. A subscript is a number, or None if the mark carries it."""

    name: str
    subscripts: tuple[int | None, ...]


class Link(NamedTuple):
    """One connect-equation."""

    sides: tuple[tuple[Part, ...], ...]
    span: Span


@dataclass
class Links:
    """The runs of connect-equations that the marks stand for, and what their names may be."""

    runs: list[list[Link]] = field(default_factory=list)
    conditional: set[str] = field(default_factory=set)
    arrays: set[str] = field(default_factory=set)
    nested: set[tuple[str, str]] = field(default_factory=set)
    """The names of a connector and of a connector inside it."""


def lift(revisions: Mapping[int, Revision]) -> Links:
    """Replace each run of connect-equations by one equation `0 = link(run, subscripts)`."""
    links = Links()
    for source, revision in revisions.items():
        code, lines = revision.code, Lines(revision.code.text)
        at = 0
        while code[at]:
            first, run, carried = at, [], ["0"]
            while code[at] == "connect" and code[at + 1] == "(":
                sides = tuple(_reference(code, side, carried) for side in code.items(at + 1))
                if len(sides) != 2 or not all(sides) or not _is_whole(code, at):
                    break
                run.append(Link(sides, Span(source, lines.at(code.starts[at]))))
                at = code.find(at, ";") + 1
            if run:
                mark = f"0 = .{LINK}({len(links.runs)}, {{{', '.join(carried)}}});"
                revision.replace(range(first, at), mark)
                links.runs.append(run)
            at = max(at, first + 1)
    _read_declarations([revision.code for revision in revisions.values()], links)
    return links


def _is_whole(code: Code, at: int) -> bool:
    """Whether only a description and an annotation follow. If not, rumoca names the flaw."""
    after, end = code.partner(at + 1) + 1, code.find(at, ";")
    rest = code.words[after:end]
    return code[end] == ";" and all(w[0] == '"' or w in ("+", "annotation") for w in rest)


def _reference(code: Code, places: range, carried: list[str]) -> tuple[Part, ...]:
    parts, at = [], places.start
    while code.is_name(at):
        subscripts = [code.spelled(item) for item in code.items(at + 1) if code[at + 1] == "["]
        carried += [text for text in subscripts if not text.isdecimal()]
        parts.append(Part(code[at], tuple(int(s) if s.isdecimal() else None for s in subscripts)))
        at = code.past(at + 1, "[")
        if code[at] != ".":
            return tuple(parts) if at == places.stop else ()
        at += 1
    return ()


def _read_declarations(codes: list[Code], links: Links) -> None:
    members: dict[str, set[str]] = {}
    declared = set()
    for code in codes:
        inside: set[str] = set()
        for at, word in enumerate(code):
            if word in ("connector", "end"):
                is_long = word == "connector" and code[at + 2] != "="
                inside = members.setdefault(code[at + 1], set()) if is_long else set()
            elif word == "if" and (code.is_name(at - 1) or code[at - 1][-1] in ")]}0123456789"):
                # Only a declaration's condition follows the end of a name or an expression.
                links.conditional.add(_conditional_name(code, at))
            elif code.is_name(at):
                inside.add(word)
                if code.is_declared(at):
                    declared.add((code[at - 1], word))
                if code[at + 1] == "[" or code[at - 1] == "]":
                    links.arrays.add(word)
    links.nested = {(name, part) for of_type, name in declared for part in members.get(of_type, ())}


def _conditional_name(code: Code, condition: int) -> str:
    """The component whose declaration the `if` at this place belongs to."""
    at = condition - 1
    while code[at] and not (code.is_name(at) and (code.is_name(at - 1) or code[at - 1] in ",]")):
        at = min(at, code.partner(at)) - 1
    return code[at]
