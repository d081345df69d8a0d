"""The flat model, and the way back from its nodes to a file and a line."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fmu.export.refusal import ExportError

Node = dict[str, Any]

_SUBSET = "Rewrite it within the subset in docs/export.md, or use --compiler omc."


class Span(NamedTuple):
    """A line, counted from 0, of the source that rumoca numbers `source`."""

    source: int
    line: int


class Source(NamedTuple):
    """A text as its author wrote it, and what messages call it."""

    name: str
    text: str


class UnsupportedError(Exception):
    """A construct outside the subset. Whoever knows its place turns this into an ExportError."""


@dataclass(frozen=True)
class Flat:
    """The flat model, in the form of rumoca's JSON, with its sources."""

    sources: Mapping[int, Source]
    model: Node = field(default_factory=dict)

    def locate(self, span: Span | None) -> str:
        """`file:line`, followed by the text there."""
        if span is None or span.source not in self.sources:
            return "the generated model"
        name, text = self.sources[span.source]
        quoted = text.split("\n")[span.line].strip()
        return f"{name}:{span.line + 1} (`{quoted[:100]}`)"

    def refusal(self, span: Span | None, construct: str) -> ExportError:
        """The error for a construct that this route cannot compile."""
        return ExportError(
            f"{self.locate(span)}: the built-in compiler does not support {construct}. {_SUBSET}"
        )
