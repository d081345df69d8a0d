"""Calls that stand in the text for what rumoca is not to work out, and the edits that put them in.

They are external functions, so rumoca carries them into the flat model with their names resolved
and their loops unrolled, and fails if it needs the value of one.
"""

import bisect
import re
from dataclasses import dataclass, field

from fmu.export.tokens import Code

ALL = tuple(f"ColdloopMarks.{name}" for name in ("link", "pick", "element", "elements"))
LINK, PICK, ELEMENT, ELEMENTS = ALL
DEFINITIONS = """
package ColdloopMarks
  function link
    input Integer id; input Integer subscripts[:]; output Real y;
    external "C" y = link(id, subscripts);
  end link;
  function pick
    input Integer id; input Real values[:]; output Real y;
    external "C" y = pick(id, values);
  end pick;
  function element
    input Integer id; input Integer subscript; input Real ofFirst; output Real y;
    external "C" y = element(id, subscript, ofFirst);
  end element;
  function elements
    input Integer id; input Integer subscripts[:]; input Real ofFirst;
    output Real y[size(subscripts, 1)];
    external "C" elements(id, subscripts, ofFirst, y);
  end elements;
end ColdloopMarks;
"""


@dataclass
class Revision:
    """A text and changes to it, which leave every other word on its line."""

    code: Code
    _changes: list[tuple[int, int, str]] = field(default_factory=list)

    def replace(self, places: range, new: str) -> None:
        """Put `new` where these words are."""
        self._changes.append((self.code.starts[places[0]], self.code.end(places[-1]), new))

    def enclose(self, places: range, before: str, after: str) -> None:
        """Add text on both sides of these words."""
        start, end = self.code.starts[places[0]], self.code.end(places[-1])
        self._changes += [(start, start, before), (end, end, after)]

    def text(self) -> str:
        """The text with the changes made."""
        old, pieces, done = self.code.text, [], 0
        for start, end, new in sorted(self._changes, key=lambda change: change[:2]):
            pieces += [old[done:start], new, "\n" * old.count("\n", start, end)]
            done = end
        return "".join([*pieces, old[done:]])


class Lines:
    """Finds the line of an offset in a text."""

    def __init__(self, text: str | bytes) -> None:
        ends = re.finditer("\n", text) if isinstance(text, str) else re.finditer(b"\n", text)
        self._ends = [end.start() for end in ends]

    def at(self, offset: int) -> int:
        """The line, counted from 0."""
        return bisect.bisect_left(self._ends, offset)
