"""Read the source text for what rumoca gets wrong without a word, or refuses with no place."""

import re
from collections.abc import Iterator

from fmu.export.tokens import Code

_STATEMENT_FOLLOWS = {";", "equation", "loop"}
_KEYWORDS_REFUSED = {
    "when": "when-clauses",
    "while": "while-loops",
    "return": "return",
    "break": "break",
    "stream": "stream connectors",
    "expandable": "expandable connectors",
    "outer": "inner and outer",
    "external": "external functions",
}
_CALLS_REFUSED = {"sample", "pre", "edge", "change", "reinit", "delay", "terminate"}


def hazards(code: Code) -> Iterator[tuple[int, str]]:
    """The constructs that must not be left to rumoca, each after the place of its first word."""
    in_equations = starts_statement = in_condition = False
    open_ifs = 0
    for at, word in enumerate(code):
        if word in ("equation", "algorithm"):
            in_equations = word == "equation"
        elif in_equations and starts_statement:
            if word in ("if", "elseif"):
                open_ifs += word == "if"
                in_condition = True
            elif (word, code[at + 1]) == ("end", "if"):
                open_ifs -= 1
            elif word in ("connect", "assert") and open_ifs:
                # rumoca would make the connections of every branch, and drop the assertion.
                yield at, f"{word} inside an if-equation"
        if construct := _KEYWORDS_REFUSED.get(word) or _refused_call(code, at):
            yield at, construct
        # `then` and `else` also occur in expressions, where no statement follows them.
        opens_branch = (word == "then" and in_condition) or (word == "else" and starts_statement)
        in_condition = in_condition and word != "then"
        starts_statement = opens_branch or word in _STATEMENT_FOLLOWS


def _refused_call(code: Code, at: int) -> str | None:
    if code[at + 1] != "(":
        return None
    inside = code.words[at + 2 : code.partner(at + 1)] if code[at] in ("der", "connect") else []
    # After a type's name, the same word declares a component with modifiers.
    if code[at] in _CALLS_REFUSED and not code.is_declared(at) and code[at - 1] != ".":
        return f"the operator {code[at]}()"
    if code[at] == "der" and not re.fullmatch(r"([\w.]|\[[^\]]*\]+)+", "".join(inside)):
        return "der() of an expression"
    if code[at] == "connect" and {":", "{", "end"} & {*inside}:
        return "connect with a slice or with `end` as a subscript"
    return None
