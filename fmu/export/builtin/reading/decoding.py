"""From rumoca's JSON to a flat model that holds only what is read later."""

import json
import sys
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from fmu.export.builtin.reading import marks
from fmu.export.builtin.reading.flat import Node, Span
from fmu.export.builtin.reading.folding import Folds
from fmu.export.builtin.reading.unfolding import element_of
from fmu.export.refusal import ExportError

# A sum comes nested two levels for each term.
_DEEPEST_NESTING = 12_000
_DECLARED = """source_span variability causality flow dims start fixed min max nominal quantity unit
display_unit description binding is_protected"""


def decode(text: str, sources: Mapping[int, str], folds: Folds) -> Node:
    """The flat model that rumoca made from these `sources`.

    Declarations gain `is_real` and `is_frozen`. Equations and assertions gain their `scope`, and
    equations the `indices` of their loops. The marks become nodes of their own.
    """
    model = _parse(text, sources, folds)
    # rumoca has already used these to pick a branch or a size, so they cannot change.
    structural = {
        name
        for selection in model.get("parameter_branch_selections", [])
        for reference in selection["references"]
        for name in reference
    }
    real = model["predefined_types"]["real"]
    for name, node in model["variables"].items():
        is_frozen = (
            node["evaluate"] or model["variable_final_flags"].get(name) or name in structural
        )
        model["variables"][name] = {key: node[key] for key in _DECLARED.split()} | {
            "is_real": model["effective_types"][str(node["type_id"])]["canonical_type"] == real,
            "is_frozen": bool(is_frozen),
        }
    for prefix in ("", "initial_"):
        model[f"{prefix}equations"] = list(_equations(model, prefix))
    for assertion in model["assert_equations"]:
        assertion["scope"] = _scope(assertion.pop("origin"))
    return model


def _parse(text: str, sources: Mapping[int, str], folds: Folds) -> Node:
    lines = {number: marks.Lines(source.encode()) for number, source in sources.items()}

    def slim(node: Node) -> Any:
        if len(node) == 3 and "source" in node and "start" in node:
            source = node["source"]
            return Span(source, lines[source].at(node["start"]) if source in lines else 0)
        node.pop("component_ref", None)
        call = node.get("FunctionCall")
        name = call.get("name") if isinstance(call, dict) else None
        if call and name and name["name"] in marks.ALL:
            number, *arguments = call["args"]
            number = number["Literal"]["value"]["Integer"]
            if name["name"] in (marks.ELEMENT, marks.ELEMENTS):
                return element_of(folds.elements[number], *arguments)
            kind = "Link" if name["name"] == marks.LINK else "Pick"
            return {kind: {"id": number, "values": arguments[0]}}
        return node

    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _DEEPEST_NESTING))
    try:
        return dict(json.loads(text, object_hook=slim))
    except RecursionError as error:
        raise ExportError("A sum has too many terms. Split it.") from error
    finally:
        sys.setrecursionlimit(limit)


def _equations(model: Node, prefix: str) -> Iterator[Node]:
    # For some loops rumoca lists zeros in place of most equations, and keeps a template.
    from_template: dict[int, tuple[Node | None, dict[str, int]]] = {}
    for loop in model.pop(f"{prefix}structured_equations"):
        if loop["interiors_materialized"]:
            continue
        ranges = {
            b["display_name"]: range(b["lower"], b["upper"] + (b["step"] > 0 or -1), b["step"])
            for b in loop["domain"]["binders"]
        }
        points = (dict(zip(ranges, point, strict=True)) for point in product(*ranges.values()))
        bodies = loop["template"]["body"] if loop["template"] else [None]
        rows = ((body, point) for point in points for body in bodies)
        from_template.update(enumerate(rows, loop["first_equation_index"]))
    for at, equation in enumerate(model[f"{prefix}equations"]):
        # With the connections lifted out, rumoca takes every flow to be unconnected.
        if "UnconnectedFlow" not in equation["origin"]:
            residual, indices = from_template.get(at, (equation["residual"], {}))
            scope = _scope(equation["origin"])
            yield {
                "residual": residual,
                "indices": indices,
                "span": equation["span"],
                "scope": scope,
            }


def _scope(origin: Node) -> str:
    ((_, details),) = origin.items()
    return str(details.get("component", ""))
