"""Read the source text for what rumoca gets wrong without a word, or refuses with no place."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from fmu.export.scanning import tokens

_STATEMENT_FOLLOWS = {b";", b"equation", b"loop"}
_KEYWORDS_REFUSED = {
    b"when": "when-clauses",
    b"while": "while-loops",
    b"return": "return",
    b"break": "break",
    b"stream": "stream connectors",
    b"expandable": "expandable connectors",
    b"outer": "inner and outer",
    b"external": "external functions",
}
_CALLS_REFUSED = {b"sample", b"pre", b"edge", b"change", b"reinit", b"delay", b"terminate"}
_BEFORE_EXPRESSION = {
    b"equation",
    b"loop",
    b"if",
    b"elseif",
    b"then",
    b"else",
    b"and",
    b"or",
    b"not",
}


class Hazard(NamedTuple):
    """A construct to refuse, and the byte at which it starts."""

    offset: int
    construct: str


def hazards(text: bytes) -> Iterator[Hazard]:
    """The constructs in a Modelica file that must not be left to rumoca."""
    found = tokens(text)
    words = [token[0] for token in found]
    indices = {word for word, following in itertools.pairwise(words) if following == b"in"}
    in_equations = starts_statement = in_condition = False
    open_ifs = 0
    for at, word in enumerate(words):
        if word in (b"equation", b"algorithm"):
            in_equations = word == b"equation"
        elif in_equations and starts_statement:
            if word in (b"if", b"elseif"):
                open_ifs += word == b"if"
                in_condition = True
            elif words[at : at + 2] == [b"end", b"if"]:
                open_ifs -= 1
            elif word in (b"connect", b"assert") and open_ifs:
                # rumoca would make the connections of every branch, and drop the assertion.
                yield Hazard(found[at].start(), f"{word.decode()} inside an if-equation")
        if construct := _KEYWORDS_REFUSED.get(word) or _refused_call(words, at, indices):
            yield Hazard(found[at].start(), construct)
        # `then` and `else` also occur in expressions, where no statement follows them.
        opens_branch = (word == b"then" and in_condition) or (word == b"else" and starts_statement)
        in_condition = in_condition and word != b"then"
        starts_statement = opens_branch or word in _STATEMENT_FOLLOWS


def stray_modifiers(texts: dict[int, bytes]) -> Iterator[tuple[int, re.Match[bytes]]]:
    """Names that an `extends` modifies and that occur nowhere else. rumoca skips them."""
    found = {key: tokens(text) for key, text in texts.items()}
    uses = Counter(token[0] for file in found.values() for token in file)
    for key, file in found.items():
        in_extends, depth = False, 0
        for token, following in itertools.pairwise(file):
            word = token[0]
            in_extends = word == b"extends" or (in_extends and word not in (b";", b"annotation"))
            depth += (word == b"(") - (word == b")")
            if in_extends and depth == 1 and following[0] == b"=" and uses[word] == 1:
                yield key, token


def _refused_call(words: list[bytes], at: int, indices: set[bytes]) -> str | None:
    if words[at + 1 : at + 2] != [b"("]:
        return None
    # After a type's name, the same word declares a component with modifiers.
    declares = words[at - 1][-1:].isalnum() and words[at - 1] not in _BEFORE_EXPRESSION
    if words[at] in _CALLS_REFUSED and not declares and words[at - 1] != b".":
        return f"the operator {words[at].decode()}()"
    if words[at] == b"der" and not re.fullmatch(rb"[\w.]+", _arguments(words, at)[0]):
        return "der() of an expression"
    if words[at] == b"connect":
        # rumoca takes a subscript that it cannot work out to mean the whole array, and even a
        # parameter's name can be too much for it.
        for word in _arguments(words, at)[1]:
            if not (re.fullmatch(rb"\d+|[-+*(),]", word) or word in indices):
                return "connect with a subscript other than whole numbers, loop indices, +, - and *"
    return None


def _arguments(words: list[bytes], call: int) -> tuple[bytes, list[bytes]]:
    """What is between a call's parentheses: the text outside subscripts, the words inside."""
    outside, inside = [], []
    parentheses = brackets = 0
    for at in range(call + 2, len(words)):
        word = words[at]
        parentheses += (word == b"(") - (word == b")")
        if parentheses < 0:
            break
        brackets -= word == b"]"
        if brackets:
            inside.append(word)
        elif word not in (b"[", b"]"):
            outside.append(word)
        brackets += word == b"["
    return b"".join(outside), inside
