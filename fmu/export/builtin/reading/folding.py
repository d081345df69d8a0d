"""Cut each array of components down to one element, so that rumoca flattens its class once.

Elements differ only by the modifiers that are not `each`. So, for `Case cases[n](m=masses)`:

    Case cases[1](m={pick(masses)}); final parameter Integer cases__numbers[n] = 1:n;
    cases[i].T    becomes    element(i, cases[1].T)
    cases.T       becomes    elements(cases__numbers, cases[1].T)

unfolding.py then repeats the element. An array that is named in any other way is left whole.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

from fmu.export.builtin.reading.marks import ELEMENT, ELEMENTS, PICK, Revision
from fmu.export.tokens import Code

NUMBERS = "__numbers"
# A modifier with one of these words does not simply give each element a Real value.
_NOT_A_NUMBER = {"each", "redeclare", "replaceable", "fixed", "unit", "displayUnit", "quantity"}


@dataclass(frozen=True)
class Folds:
    """The names of the folded arrays, and the name that each `pick` and `element` belongs to."""

    names: frozenset[str] = frozenset()
    picks: dict[int, str] = field(default_factory=dict)
    elements: dict[int, str] = field(default_factory=dict)


def fold(revisions: Iterable[Revision]) -> Folds:
    """Make the changes for every array that allows them."""
    survey = _Survey(list(revisions))
    names = frozenset(survey.candidates - survey.whole)
    for name, change in survey.changes:
        if name in names:
            change()
    picks, elements = (
        {number: name for number, name in enumerate(owners) if name in names}
        for owners in (survey.picks, survey.elements)
    )
    return Folds(names, picks, elements)


class _Survey:
    """Goes by names alone: each use of a word must suit an array of components, wherever it is."""

    def __init__(self, revisions: list[Revision]) -> None:
        words = [(r.code, at) for r in revisions for at in range(len(r.code.words))]
        classes = {code[at + 1] for code, at in words if code[at] in ("model", "block")}
        arrays = [(code, at) for code, at in words if code.is_declared(at) and code[at + 1] == "["]
        self._arrays = {code[at] for code, at in arrays}
        self._sizes: dict[str, set[str]] = {}
        for code, at in arrays:
            if code[at - 1] in classes and code[at].isidentifier():
                self._sizes.setdefault(code[at], set()).add(_subscript(code, at))
        self._unfit = _NOT_A_NUMBER | _structural(words)
        self.candidates = set(self._sizes)
        self.whole: set[str] = set()
        self.changes: list[tuple[str, Callable[[], None]]] = []
        self.picks: list[str] = []
        self.elements: list[str] = []
        for revision in revisions:
            self._read(revision)

    def _read(self, revision: Revision) -> None:
        code, connect_ends = revision.code, 0
        for at, word in enumerate(code):
            if word == "connect":
                connect_ends = code.partner(at + 1)
            elif (
                word == "sum"
                and code[at + 3] == ")"
                and at > connect_ends
                and code[at + 2] not in self._unfit
            ):
                # rumoca would write it out, and overflow its stack on thousands of terms.
                revision.enclose(range(at + 2, at + 3), "1*", "")
            elif word == "[":
                # A subscript is copied as it stands.
                self.whole |= self.candidates & {*code.words[at : code.partner(at)]}
            elif word in self.candidates and at > connect_ends and not self._use(revision, at):
                self.whole.add(word)

    def _use(self, revision: Revision, at: int) -> bool:
        code = revision.code
        if code.is_declared(at):
            return self._declaration(revision, at)
        if code[at + 1] == "(" and code[at - 1] in ("(", ",", "each", "final"):
            return self._modifiers(revision, code[at], at + 1)
        return code[code.past(at + 1, "[")] == "." and self._reference(revision, at)

    def _declaration(self, revision: Revision, at: int) -> bool:
        code = revision.code
        name, size, after = code[at], _subscript(code, at), code.past(at + 1, "[")
        start = at
        while code[start - 1] not in (";", "(", ",", ""):
            start -= 1
        if "redeclare" in code.words[start:at]:
            suits = not size or self._sizes[name] == {size}
        else:
            end = code.find(at, ";")
            suits = bool(size and code[end]) and len(code.items(at + 1)) == 1
            sibling = f" final parameter Integer {name}{NUMBERS}[{size}] = 1:({size});"
            self._plan(name, revision.enclose, range(end, end + 1), "", sibling)
        if size:
            self._plan(name, revision.replace, range(at + 1, after), "[1]")
        openings = [after]
        if code[constraint := code.find(at, "constrainedby", ";", ",", ")")] == "constrainedby":
            openings.append(code.find(constraint, "(", ";", ",", ")"))
        modified = [self._modifiers(revision, name, o) for o in openings if code[o] == "("]
        return suits and all(modified) and code[code.past(after, "(")] != "="

    def _modifiers(self, revision: Revision, name: str, opening: int, depth: int = 0) -> bool:
        code, suits = revision.code, True
        for item in code.items(opening):
            head = range(item.start, code.find(item.start, "(", "=", ",", ")"))
            words = set(code.words[head.start : head.stop])
            equals = code.find(item.start, "=", ",", ")")
            is_plain = "(" not in code.words[item.start : item.stop]
            if ("each" in words and not depth) or ("redeclare" in words and is_plain):
                suits &= code[equals] != "=" or bool({"each", "package", "model"} & words)
                continue
            # On the way through a further array, a modifier has more than one dimension.
            passed = {code[at] for at in head if code[at + 1] in ("(", ".")} & self._arrays
            self.whole |= passed
            suits &= not passed and not words & self._unfit
            if code[head.stop] == "(":
                suits &= self._modifiers(revision, name, head.stop, depth + 1)
            if code[equals] == "=" and equals + 1 < item.stop:
                mark = f"{{.{PICK}({len(self.picks)}, "
                self._plan(name, revision.enclose, range(equals + 1, item.stop), mark, ")}")
                self.picks.append(name)
        return suits

    def _reference(self, revision: Revision, at: int) -> bool:
        code, first = revision.code, at
        while code[first - 1] == "." and code.is_name(first - 2):
            first -= 2
        rest = end = code.past(at + 1, "[")
        while code[end] == "." and code.is_name(end + 1):
            end = code.past(end + 2, "[")
        if code[first - 1] == "." or end == rest or self.candidates & {*code.words[first:at]}:
            return False
        array, subscript = code.spelled(range(first, at + 1)), _subscript(code, at)
        inside = code.words[at + 1 : rest]
        mark = ELEMENT if subscript and ":" not in inside else ELEMENTS
        chosen = subscript if subscript.strip(":") else array + NUMBERS
        head = f".{mark}({len(self.elements)}, {chosen}, {array}[1]"
        self._plan(code[at], revision.replace, range(first, rest), head)
        self._plan(code[at], revision.enclose, range(rest, end), "", ")")
        self.elements.append(code[at])
        return "end" not in inside

    def _plan(self, name: str, change: Callable[..., None], *arguments: object) -> None:
        self.changes.append((name, partial(change, *arguments)))


def _structural(words: list[tuple[Code, int]]) -> set[str]:
    """The names that may decide a size, a loop, a branch of equations or a component's presence."""
    found: set[str] = set()
    given: dict[str, set[str]] = {}
    for code, at in words:
        start, ends = at + 1, ("then", "loop", ";", ",", ")", "]", "}")
        if code[at] == "[":
            found.update(code.words[at : code.partner(at)])
        elif code[at] in ("in", "elseif") or (code[at] == "if" and code[at - 1] not in "=(,"):
            found.update(code.words[start : code.find(start, *ends)])
        elif code.is_name(at) and code[at - 1] not in (";", "equation", "loop"):
            equals = code.past(code.past(start, "["), "(")
            if code[equals] == "=":
                value = code.words[equals : code.find(equals, ";", ",", ")")]
                given.setdefault(code[at], set()).update(value)
    while named := found & given.keys():
        found.update(*map(given.pop, named))
    return {word for word in found if word.isidentifier()} - {"final"}


def _subscript(code: Code, at: int) -> str:
    """What stands in the square brackets after a name, if there are any."""
    return code.spelled(range(at + 2, code.past(at + 1, "[") - 1))
