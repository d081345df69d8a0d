"""Repeat the one element of each folded array, so that the flat model is whole again."""

import itertools
import re
from collections.abc import Callable, Iterator
from typing import Any

from fmu.export.builtin.reading.flat import Node
from fmu.export.builtin.reading.folding import NUMBERS, Folds

# A variable, an equation or an assertion, after the name of the component that it belongs to.
Item = tuple[str, Node]
# Makes a node's counterpart in the element with this number.
Stamp = Callable[[int], Any]


class UnlikeError(Exception):
    """The elements of an array may differ in more than the values of Real scalars."""


def element_of(array: str, subscript: Node, of_first: Node) -> Node:
    """The expression `array[subscript].x`, from the same for the first element."""
    ((kind, node),) = of_first.items()
    if kind == "Index":
        return {kind: node | {"base": element_of(array, subscript, node["base"])}}
    name = node["name"]["name"] if kind == "VarRef" else ""
    if not (parts := re.fullmatch(rf"((?:.*\.)?{array})\[1\]\.(.+)", name)):
        raise UnlikeError
    whole = {"VarRef": {"name": {"name": parts[1]}, "subscripts": []}}
    element = {"Index": {"base": whole, "subscripts": [{"Expr": {"expr": subscript}}]}}
    member = {"Member": {"base": element, "field": parts[2]}}
    return {"Index": {"base": member, "subscripts": node["subscripts"]}}


def unfold(model: Node, folds: Folds, top: str) -> None:
    """Expand the flat model of the class `top` in place."""
    if not folds.names:
        return
    variables: dict[str, Node] = model["variables"]
    for declaration in variables.values():
        is_real_scalar = declaration["is_real"] and not declaration["dims"]
        if not is_real_scalar and _has_pick([*declaration.values()]):
            raise UnlikeError
    sizes = {
        name.removesuffix(NUMBERS): declaration["dims"][0]
        for name, declaration in variables.items()
        if name.endswith(NUMBERS)
    }
    repeat = _Repeater(folds, sizes, top).repeat
    model["variables"] = dict(repeat(list(variables.items())))
    for key in ("equations", "initial_equations", "assert_equations"):
        items = [(f"{node['scope']}.", node) for node in model[key]]
        model[key] = [node | {"scope": scope[:-1]} for scope, node in repeat(items)]


def _has_pick(node: Any) -> bool:
    if isinstance(node, dict):
        return "Pick" in node or _has_pick([*node.values()])
    return isinstance(node, list) and any(map(_has_pick, node))


class _Repeater:
    def __init__(self, folds: Folds, sizes: dict[str, int], top: str) -> None:
        self._folds, self._sizes, self._top = folds, sizes, top
        self._element = re.compile(rf"(?<![^.])({'|'.join(folds.names)})\[\d+\]\.")

    def repeat(self, items: list[Item], after: int = 0) -> Iterator[Item]:
        """The items with each folded array expanded that their names hold from `after` on."""

        def array_of(item: Item) -> str:
            found = self._element.search(item[0], after)
            return item[0][: found.end(1)] if found else ""

        for array, group in itertools.groupby(items, array_of):
            if not array:
                yield from group
                continue
            size = self._sizes.get(self._element.sub(r"\1[1].", array))
            if size is None:
                raise UnlikeError
            first = f"{array}[1]"
            stamps = [(name[len(first) :], node, self._stamp(node, array)) for name, node in group]
            for k in range(1, size + 1):
                own = f"{array}[{k}]"
                copies = [(own + rest, stamp(k) if stamp else node) for rest, node, stamp in stamps]
                yield from self.repeat(copies, len(own))

    def _stamp(self, node: Any, array: str) -> Stamp | None:
        """None for a node that is the same in all elements, which then share it."""
        if isinstance(node, str):
            # A variable's name, or the result of getInstanceName().
            for start in (array, f"{self._top}.{array}"):
                if f"{node}.".startswith(f"{start}[1]."):
                    return _naming(start, node)
            return None
        if not isinstance(node, dict | list):
            return None
        pick = node.get("Pick") if isinstance(node, dict) else None
        if pick and self._folds.picks[pick["id"]] == array.rpartition(".")[2]:
            shared = {"Shared": pick["values"]}
            return lambda k: {"Index": {"base": shared, "subscripts": [{"Index": {"value": k}}]}}
        # A function that belongs to an element is defined only for the first.
        if call := node.get("FunctionCall") if isinstance(node, dict) else None:
            arguments = self._stamp(call["args"], array)
            return arguments and (lambda k: {"FunctionCall": call | {"args": arguments(k)}})
        children = node.items() if isinstance(node, dict) else enumerate(node)
        varying = [(key, stamp) for key, child in children if (stamp := self._stamp(child, array))]

        def copy(k: int) -> Any:
            made = node.copy()
            for key, stamp in varying:
                made[key] = stamp(k)
            return made

        return copy if varying else None


def _naming(start: str, name: str) -> Stamp:
    rest = name[len(start) + 3 :]
    return lambda k: f"{start}[{k}]{rest}"
