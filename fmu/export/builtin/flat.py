"""rumoca's flat model, and the way back from its nodes to a file and a line."""

import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import rumoca

from fmu.export.builtin.screening import first_hazard
from fmu.export.errors import ExportError
from fmu.export.library import modelica_files

Node = dict[str, Any]

_SUBSET = "Rewrite it within the subset in docs/export.md, or use --compiler omc."
# The flows of a connection set come as one sum, nested two levels for each port.
_DEEPEST_NESTING = 12_000


class Span(NamedTuple):
    """A range of bytes in the source that rumoca numbers `source`."""

    source: int
    start: int
    end: int


class UnsupportedError(Exception):
    """A construct outside the subset. Whoever knows its place turns this into an ExportError."""


@dataclass(frozen=True)
class Flat:
    """The flat model as rumoca's JSON has it, with each source's name and bytes."""

    model: Node
    sources: dict[int, tuple[str, bytes]]

    def locate(self, span: Span | None) -> str:
        """`file:line`, followed by the text there."""
        if span is None or span.source not in self.sources:
            return "the generated model"
        name, text = self.sources[span.source]
        line = text.count(b"\n", 0, span.start)
        quoted = text.split(b"\n")[line].decode(errors="replace").strip()
        return f"{name}:{line + 1} (`{quoted[:100]}`)"

    def refusal(self, span: Span | None, construct: str) -> ExportError:
        """The error for a construct that this route cannot compile."""
        return ExportError(
            f"{self.locate(span)}: the built-in compiler does not support {construct}. {_SUBSET}"
        )


def flatten(source: str, model: str, library: Path) -> Flat:
    """Flatten `model`, refusing what rumoca would get wrong without a word."""
    texts = {str(path): path.read_bytes() for path in sorted(modelica_files(library))}
    texts[f"{model}.mo"] = source.encode()
    sources = {_source_number(name): (name, text) for name, text in texts.items()}
    try:
        session = rumoca.Session(roots=[str(library)])
        loaded = session.loads(source, model=model, filename=f"{model}.mo")
    except (rumoca.RumocaError, RuntimeError, OSError) as error:
        raise _explain(str(error), Flat({}, sources)) from error

    used: set[int] = set()

    def slim(node: Node) -> Node | Span:
        # Most of the JSON is never read, and would take gigabytes for a large store.
        if len(node) == 3 and "source" in node and "start" in node:
            used.add(node["source"])
            return Span(node["source"], node["start"], node["end"])
        node.pop("component_ref", None)
        return node

    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _DEEPEST_NESTING))
    try:
        flat = Flat(json.loads(loaded.to_json("flat", pretty=False), object_hook=slim), sources)
    except RecursionError as error:
        raise ExportError("Too many ports meet in one connection. Split the store.") from error
    finally:
        sys.setrecursionlimit(limit)

    for number in sorted(used & sources.keys()):
        if hazard := first_hazard(sources[number][1]):
            raise flat.refusal(Span(number, hazard.offset, hazard.offset), hazard.construct)
    return flat


def _source_number(name: str) -> int:
    """rumoca numbers a source by the 64-bit FNV-1a hash of its path."""
    number = 0xCBF29CE484222325
    for byte in name.replace("\\", "/").encode():
        number = (number ^ byte) * 0x100000001B3 % 2**64
    return number


def _explain(message: str, flat: Flat) -> ExportError:
    """Add a place to rumoca's message, which mostly has none."""
    for name, text in flat.sources.values():
        try:
            findings = rumoca.validate_source(text.decode(), filename=name)
        except UnicodeDecodeError:
            return ExportError(f"{name} is not UTF-8 text. Save it as UTF-8.")
        for finding in findings:
            if finding.level == "error" and finding.rule == "syntax-error":
                return ExportError(f"{name}:{finding.line}: {finding.message}")
    places = [
        flat.locate(Span(number, *found.span()))
        for word in re.findall(r"['`]([\w.]+)['`]", message)[:1]
        for number, (_, text) in flat.sources.items()
        if (found := re.search(rf"\b{re.escape(word)}\b".encode(), text))
    ]
    where = "".join(f"\n  see {place}" for place in places[:3])
    return ExportError(f"The Modelica model does not compile: {message}{where}")
