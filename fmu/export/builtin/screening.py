"""Find, in the source text, what leaves no trace or a wrong one in rumoca's flat model."""

import re
from typing import NamedTuple

_TOKEN = re.compile(
    rb"""//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\w+|\S""", re.DOTALL
)
_STATEMENT_FOLLOWS = {b";", b"equation", b"loop"}
_NEVER = {
    b"when": "when-clauses",
    b"stream": "stream connectors",
    b"expandable": "expandable connectors",
    b"external": "external functions",
}


class Hazard(NamedTuple):
    """A construct to refuse, and the byte at which it starts."""

    offset: int
    construct: str


def first_hazard(text: bytes) -> Hazard | None:
    """The first construct in a Modelica file that must not be left to rumoca."""
    tokens = [t for t in _TOKEN.finditer(text) if not t[0].startswith((b"//", b"/*"))]
    words = [token[0] for token in tokens]
    in_equations = starts_statement = in_condition = False
    open_ifs = 0
    for at, word in enumerate(words):
        construct = _NEVER.get(word)
        if word in (b"equation", b"algorithm"):
            in_equations = word == b"equation"
        elif in_equations and starts_statement:
            if word in (b"if", b"elseif"):
                open_ifs += word == b"if"
                in_condition = True
            elif words[at : at + 2] == [b"end", b"if"]:
                open_ifs -= 1
            elif word in (b"connect", b"assert") and open_ifs:
                construct = f"{word.decode()} inside an if-equation"
            elif word == b"terminate":
                construct = "terminate"
            elif word == b"connect" and not _plain_subscripts(words, at):
                construct = "connect with a subscript other than whole numbers, names, +, - and *"
        if construct:
            return Hazard(tokens[at].start(), construct)
        # `then` and `else` also occur in expressions, where no statement follows them.
        opens_branch = (word == b"then" and in_condition) or (word == b"else" and starts_statement)
        in_condition = in_condition and word != b"then"
        starts_statement = opens_branch or word in _STATEMENT_FOLLOWS
    return None


def _plain_subscripts(words: list[bytes], start: int) -> bool:
    """rumoca takes a subscript that it cannot work out to mean the whole array."""
    depth = 0
    for at in range(start, len(words)):
        word = words[at]
        if word in (b";", b"annotation"):
            break
        if word == b"]":
            depth -= 1
        elif depth:
            is_call = word == b"(" and words[at - 1][-1:].isalnum()
            if is_call or word in (b"if", b"end") or not re.fullmatch(rb"\w+|[-+*(),]", word):
                return False
        elif word == b"[":
            depth += 1
    return True
