"""rumoca's flat model, and the way back from its nodes to a file and a line."""

import gc
import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import rumoca

from fmu.export.builtin.screening import hazards, stray_modifiers
from fmu.export.errors import ExportError
from fmu.export.scanning import files_in_use, tokens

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


def flatten(source: str, model: str, library: Path, scratch: Path) -> Flat:
    """Flatten `model`, refusing what rumoca would get wrong without a word."""
    top = f"{model}.mo"
    sources = {_source_number(top): (top, source.encode())}
    # rumoca gets a copy of the files in use: it stops at any flaw in any file of a library.
    root = scratch / "Coldloop"
    for path, text in files_in_use(source.encode(), library).items():
        copy = root / path.relative_to(library)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(text)
        sources[_source_number(str(copy))] = (str(path), text)
    unflattened = Flat({}, sources)
    for number, (_, text) in sources.items():
        for offset, construct in hazards(text):
            raise unflattened.refusal(Span(number, offset, offset), construct)
    for number, name in stray_modifiers({number: text for number, (_, text) in sources.items()}):
        raise ExportError(
            f"{unflattened.locate(Span(number, *name.span()))}: the class that is extended has no "
            f"{name[0].decode()}. Correct the name."
        )
    try:
        session = rumoca.Session(roots=[str(root)] if root.exists() else [])
        loaded = session.loads(source, model=model, filename=top)
    except (rumoca.RumocaError, RuntimeError, OSError) as error:
        raise _explain(str(error).replace(str(root), str(library)), unflattened) from error
    return Flat(_parse(loaded.to_json("flat", pretty=False)), sources)


def _parse(text: str) -> Node:
    def slim(node: Node) -> Node | Span:
        # Most of the JSON is never read, and would take gigabytes for a large store.
        if len(node) == 3 and "source" in node and "start" in node:
            return Span(node["source"], node["start"], node["end"])
        node.pop("component_ref", None)
        return node

    limit, collects = sys.getrecursionlimit(), gc.isenabled()
    sys.setrecursionlimit(max(limit, _DEEPEST_NESTING))
    # The collector would walk millions of nodes again and again, and find no cycle.
    gc.disable()
    try:
        return dict(json.loads(text, object_hook=slim))
    except RecursionError as error:
        raise ExportError("Too many ports meet in one connection. Split the store.") from error
    finally:
        sys.setrecursionlimit(limit)
        if collects:
            gc.enable()


def _source_number(name: str) -> int:
    """rumoca numbers a source by the 64-bit FNV-1a hash of its path."""
    number = 0xCBF29CE484222325
    for byte in name.replace("\\", "/").encode():
        number = (number ^ byte) * 0x100000001B3 % 2**64
    return number


def _explain(message: str, flat: Flat) -> ExportError:
    """Add a place to rumoca's message, which mostly has none."""
    for name, text in flat.sources.values():
        for finding in rumoca.validate_source(text.decode(), filename=name):
            if finding.rule == "syntax-error":
                # The first finding has the place. Those after it only follow from it.
                first = finding.message[max(finding.message.find("×"), 0) :].split("╰────\n")[0]
                return ExportError(f"{name} has a syntax error:\n  {first.rstrip()}")
    message = message.partition("\nRelated failures")[0].strip()
    quoted = [] if ".mo:" in message else re.findall(r"['`]([\w.\[\]]+)['`]", message)
    # A name as written, or else the last part of a name that flattening has made longer.
    names = [*quoted, *(name.rpartition(".")[2] for name in quoted)]
    hints = next((found for name in names if (found := _occurrences(name, flat))), [])
    if "unbalanced" in message:
        hints = ["each variable needs one equation: look for one that was added or removed"]
    return ExportError("\n  ".join([f"The Modelica model does not compile: {message}", *hints[:3]]))


def _occurrences(name: str, flat: Flat) -> list[str]:
    wanted = [token[0] for token in tokens(name.encode())]
    places = []
    for number, (_, text) in flat.sources.items():
        found = tokens(text)
        words = [token[0] for token in found]
        for at, token in enumerate(found):
            if words[at : at + len(wanted)] == wanted:
                places.append(f"see {flat.locate(Span(number, *token.span()))}")
    return list(dict.fromkeys(places))
