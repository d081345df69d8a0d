"""Modelica text as tokens, for the work that comes before any compiler."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from fmu.export.refusal import ExportError

_TOKEN = re.compile(r"""//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\w+|\S""", re.S)
_RESERVED = """algorithm and annotation block break class connect connector constant constrainedby
der discrete each else elseif elsewhen encapsulated end enumeration equation expandable extends
external false final flow for function if import impure in initial inner input loop model not
operator or outer output package parameter partial protected public pure record redeclare
replaceable return stream then true type when while within"""
_KEYWORDS = frozenset(_RESERVED.split())


class Code:
    """The words, strings and signs of a text, without its comments and annotations."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.words: list[str] = []
        self.starts: list[int] = []
        self._partners: dict[int, int] = {}
        opened: list[int] = []
        skipping = 0
        for token in _TOKEN.finditer(text):
            word = token[0]
            if word.startswith(("//", "/*")):
                continue
            if skipping or (word == "(" and self[len(self.words) - 1] == "annotation"):
                skipping += (word == "(") - (word == ")")
                continue
            if word in ("(", "[", "{"):
                opened.append(len(self.words))
            elif word in (")", "]", "}") and opened:
                self._partners |= {opened[-1]: len(self.words), len(self.words): opened.pop()}
            self.words.append(word)
            self.starts.append(token.start())

    def __getitem__(self, at: int) -> str:
        """A word, or nothing beyond either end."""
        return self.words[at] if 0 <= at < len(self.words) else ""

    def __iter__(self) -> Iterator[str]:
        return iter(self.words)

    def is_name(self, at: int) -> bool:
        """Whether the word is an identifier."""
        word = self[at]
        return (word.isidentifier() and word not in _KEYWORDS) or word.startswith("'")

    def is_declared(self, at: int) -> bool:
        """Whether the word is a component's name that follows its type's."""
        return self.is_name(at) and self.is_name(at - 1)

    def partner(self, at: int) -> int:
        """The other bracket of a pair. Any other word is its own partner."""
        return self._partners.get(at, at)

    def past(self, at: int, opening: str) -> int:
        """The place after the brackets that open at `at`, if they are of this kind."""
        return self.partner(at) + 1 if self[at] == opening else at

    def find(self, at: int, *wanted: str) -> int:
        """The first of these words from `at` on, outside any brackets that open on the way."""
        while at < len(self.words) and self[at] not in wanted:
            at = max(at, self.partner(at)) + 1
        return at

    def items(self, opening: int) -> list[range]:
        """What the commas separate between a bracket and its partner."""
        found, at, last = [], opening + 1, self.partner(opening)
        while at < last:
            found.append(range(at, self.find(at, ",", self[last])))
            at = found[-1].stop + 1
        return found

    def end(self, at: int) -> int:
        """The offset in the text just after a word."""
        return self.starts[at] + len(self[at])

    def spelled(self, places: range) -> str:
        """These words on one line, with a space wherever the text has a gap."""
        return "".join(
            " " * (at > places.start and self.starts[at] > self.end(at - 1)) + self[at]
            for at in places
        )


def read_source(path: Path) -> str:
    """A .mo file's UTF-8 text, without the byte-order mark that some editors add."""
    try:
        text = path.read_bytes().removeprefix(codecs.BOM_UTF8).decode()
    except OSError as error:
        raise ExportError(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise ExportError(f"{path} is not UTF-8 text. Save it as UTF-8.")
    return text
