"""JSON and XML as one kind of tree, whose leaves are text."""

import json
import re
from collections import Counter
from typing import IO, TypeAlias
from xml.etree import ElementTree

from cosim.errors import InputError
from cosim.files.decimals import with_one_reading
from cosim.files.text import decoded

__all__ = ["Tree", "read_tree"]

Tree: TypeAlias = "str | list[Tree] | dict[str, Tree]"

LIMIT_CHARACTERS = 50_000_000  # a tree takes some ten times the memory of its text
_MAX_DEPTH = 50
_BEGINNING = re.compile(r'\s*(<[?!a-zA-Z]|\{\s*["}]|\[\s*[\[{\]])')
_SPACE = re.compile(r"\s*")


def read_tree(stream: IO[bytes], file: str) -> "Tree | None":
    """The tree of a document, or None if the bytes are neither JSON nor XML."""
    if stream.read(2) == b"PK":
        return None
    with decoded(stream, file) as lines:
        text = lines.read(1000)
        if not _BEGINNING.match(text):
            return None
        text = (text + lines.read(LIMIT_CHARACTERS)).lstrip()
    kind = "XML" if text[0] == "<" else "JSON"
    if len(text) > LIMIT_CHARACTERS:
        raise InputError(
            f"{file} has over {LIMIT_CHARACTERS / 1e6:g} MB of {kind}. "
            "Download a shorter span, or CSV."
        )
    if re.search(r"(?i)<(!doctype )?(html|table)\b", text[:1000]) and kind == "XML":
        raise InputError(f"{file} is a web page. Save its table as CSV or xlsx.")
    # Entities can be declared only within a DOCTYPE, so none is ever expanded or fetched.
    if "<!DOCTYPE" in text and kind == "XML":
        raise InputError(f"{file} has a DOCTYPE, which is not read for safety. Remove it.")
    try:
        return _as_text(_from_xml(text) if kind == "XML" else _from_json(text), 0)
    except (ValueError, ElementTree.ParseError, RecursionError) as error:
        raise InputError(
            f"{file} is not sound {kind}: {error}. Download it again, or correct it."
        ) from None


def _from_json(text: str) -> object:
    """One document, or a list of the documents that follow each other, as in JSON Lines."""
    decoder = json.JSONDecoder(
        parse_float=with_one_reading, parse_int=str, parse_constant=str, object_pairs_hook=_object
    )
    documents, at = [], 0
    while at < len(text):
        document, at = decoder.raw_decode(text, at)
        documents.append(document)
        at = next(_SPACE.finditer(text, at)).end()
    return documents if len(documents) > 1 else documents[0]


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(found := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {key[:80]!r} stands twice in one object")
    return found


def _from_xml(text: str) -> object:
    root = ElementTree.fromstring(text)
    # An element that repeats anywhere is a list everywhere.
    repeating = {
        tag
        for parent in root.iter()
        if len(parent) > 1
        for tag, count in Counter(child.tag for child in parent).items()
        if count > 1
    }

    def convert(element: ElementTree.Element) -> object:
        groups: dict[str, list[object]] = {tag: [value] for tag, value in element.attrib.items()}
        for child in element:
            groups.setdefault(child.tag, []).append(convert(child))
        node = {
            tag.rpartition("}")[2]: items if tag in repeating else items[0]
            for tag, items in groups.items()
            if "XMLSchema-instance" not in tag
        }
        text = (element.text or "").strip()
        return text if not node else {"": text} | node if text else node

    return convert(root)


def _as_text(node: object, depth: int) -> Tree:
    """The tree with words for its booleans, so that they are not taken for 1 and 0."""
    if isinstance(node, str):
        return node
    if depth > _MAX_DEPTH:
        raise ValueError(f"it has over {_MAX_DEPTH} levels")
    if isinstance(node, list):
        return [_as_text(item, depth + 1) for item in node]
    if isinstance(node, dict):
        return {key: _as_text(item, depth + 1) for key, item in node.items()}
    return "" if node is None else "yes" if node else "no"
